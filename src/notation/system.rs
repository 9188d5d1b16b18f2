//! The declaration of a grammar or a transducer.

use super::literal::comment;
use super::naming::Vocabulary;
use super::scope::Scope;
use super::structure;
use crate::ir::{Accept, Expr, Guard, HeadId, Index, Rule, StandIn, Structure, System};
use crate::syntax::format::WIDEST_ALIGNED;
use rustc_hash::FxHashSet;
use unicode_width::UnicodeWidthStr;

/// Alternatives that would make a longer line get a line each.
const WIDEST_LINE: usize = 100;

/// Alternatives with one head and guard.
struct Line<'a> {
    comment: Option<&'a str>,
    left: String,
    alternatives: Vec<String>,
}

/// A transducer has `accepts`; a grammar has none.
pub fn declaration(system: &System, accepts: Option<&[Accept]>, name: &str) -> String {
    let structure = structure::printable(&system.structure);
    let vocabulary = Vocabulary::new(&structure);
    let scope = Scope::new(&structure, &vocabulary, &[]);
    let axiom = system.head_name(system.start.head);

    let (parameters, start) = match has_default_parameters(system) {
        true => (String::new(), axiom.to_string()),
        false => {
            let start = Scope { variables: system.parameters.clone(), ..scope }.start(system, axiom);
            let implied = system.parameters.is_empty() && structure.height() > 0;
            (if implied { String::new() } else { format!("({})", system.parameters.join(", ")) }, start)
        }
    };
    let mut body = format!("  start {start}\n");
    body.extend(system.marks.iter().map(|mark| format!("  mark {}\n", mark.name)));
    for accept in accepts.unwrap_or_default() {
        body += &format!("  accept {}\n", scope.guarded(system.head_name(accept.state), &accept.guard));
    }
    if accepts.is_some_and(<[Accept]>::is_empty) && structure.height() == 0 {
        body += &format!("  accept {axiom} if false\n");
    }
    align(&lines(system, accepts, &structure, &vocabulary), &mut body);

    let (structures, over) = structure::needed(&structure, vocabulary.used().collect(), name);
    let over = over.map(|over| format!(" over {over}")).unwrap_or_default();
    let kind = match accepts {
        Some(_) => "transducer",
        None if system.is_labelled => "labelled grammar",
        None => "grammar",
    };
    format!("{}{structures}{kind} {name}{parameters}{over} {{\n{body}}}\n", remarks(system, accepts.is_none()))
}

/// Whether the parameters are a tuple's fields, and the start index passes them on.
fn has_default_parameters(system: &System) -> bool {
    let fields = &system.structure.fields;
    system.parameters.iter().eq(fields.iter().map(|field| &field.name))
        && system.start.index == Index::Tuple((0..fields.len()).map(Expr::Var).collect())
}

fn remarks(system: &System, is_grammar: bool) -> &'static str {
    let start_has_no_rule =
        || system.rules.iter().all(|rule| rule.head != system.start.head || rule.guard == Guard::FALSE);
    if system.rules.iter().any(|rule| rule.guard.has_oracle()) {
        "# The predicates P(…) ask the original transducer, so this text can't be read back in.\n"
    } else if is_grammar && start_has_no_rule() {
        "# The language is empty.\n"
    } else {
        ""
    }
}

fn lines<'a>(
    system: &'a System,
    accepts: Option<&[Accept]>,
    structure: &Structure,
    vocabulary: &Vocabulary,
) -> Vec<Line<'a>> {
    let mut accepting = vec![false; system.heads.len()];
    for accept in accepts.unwrap_or_default() {
        accepting[accept.state.index()] = true;
    }
    let scope = |loops| Scope::new(structure, vocabulary, loops);
    let keeps_groups = keeps_groups(system);
    let alternative = |rule: &'a Rule| match keeps_groups {
        true => scope(&rule.loops).as_written(system.into(), rule),
        false => scope(&rule.loops).alternative(system, rule),
    };
    let mut lines = Vec::new();
    for ((head, rules), accepting) in system.heads.iter().zip(system.rules_by_head()).zip(accepting) {
        let first_line = lines.len();
        let mut comment = head.meaning.as_deref();
        if rules.is_empty() && !accepting {
            // A name without a rule would be taken for a misspelling.
            let nothing = if accepts.is_some() { &head.name } else { "ε" };
            lines.push(Line { comment, left: format!("{} if false", head.name), alternatives: vec![nothing.into()] });
        }
        for group in rules.chunk_by(|&first, &second| system.rules[first].guard == system.rules[second].guard) {
            let rules = group.iter().map(|&rule| &system.rules[rule]);
            lines.push(Line {
                comment: comment.take(),
                left: scope(&[]).guarded(&head.name, &system.rules[group[0]].guard),
                alternatives: rules.map(alternative).collect(),
            });
        }
        // A group's lines are made and then dropped, so that the vocabulary records the members that they name.
        if keeps_groups && head.stand_in.is_some() {
            lines.truncate(first_line);
        }
    }
    lines
}

/// Whether a declared grammar has groups, and its rules would read back the same with those in their places.
fn keeps_groups(system: &System) -> bool {
    let is_helper = |head: HeadId| system.heads[head.index()].stand_in.is_some();
    let has_groups = system.heads.iter().any(|head| matches!(head.stand_in, Some(StandIn::Group(_))));
    if system.origin.is_some() || !has_groups {
        return false;
    }
    // Printing may add primes to a field or a variable.
    let stem = |name: &str| name.trim_end_matches('\'').to_string();
    let variables = |in_helpers: bool| -> FxHashSet<String> {
        let rules = system.rules.iter().filter(|rule| match in_helpers {
            true => is_helper(rule.head),
            false => rule.children().any(|child| is_helper(child.head)),
        });
        rules.flat_map(|rule| &rule.loops).map(|each| stem(&each.name)).collect()
    };
    let loops = system.rules.iter().flat_map(|rule| &rule.loops).map(|each| &each.name);
    let fields = system.structure.fields.iter().map(|field| &field.name);
    let values: FxHashSet<String> =
        loops.chain(fields).chain(system.marks.iter().map(|mark| &mark.name)).map(|name| stem(name)).collect();
    let star_would_multiply = system.heads.iter().any(|head| values.contains(&stem(&head.name)));
    let mut children = system.rules.iter().flat_map(Rule::children);
    let group_has_index = children.any(|child| is_helper(child.head) && child.operation.reads_var());
    let variables_clash = !variables(true).is_disjoint(&variables(false));
    !(star_would_multiply || group_has_index || variables_clash)
}

fn align(lines: &[Line], out: &mut String) {
    let column = lines.iter().map(|line| line.left.width()).filter(|&width| width <= WIDEST_ALIGNED).max().unwrap_or(0);
    for line in lines {
        if let Some(text) = line.comment {
            *out += &format!("  {}\n", comment(text));
        }
        let padding = " ".repeat(column.saturating_sub(line.left.width()));
        let right: usize = line.alternatives.iter().map(|alternative| alternative.width() + 3).sum();
        let fits = 3 + column.max(line.left.width()) + right <= WIDEST_LINE;
        let separator = if fits { " | ".to_string() } else { format!("\n{}| ", " ".repeat(column + 4)) };
        *out += &format!("  {}{padding} -> {}\n", line.left, line.alternatives.join(&separator));
    }
}
