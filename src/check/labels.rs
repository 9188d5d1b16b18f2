//! What a labelled grammar must meet.

use crate::diagnostic::{Code, Diagnostic, plural};
use crate::ir::{Child, Expr, Rule, Step, Structure};
use crate::source::Span;

/// The most items of one alternative that hold labels.
const MOST_HOLDERS: usize = 100;

/// The most parts of a child's size, once its operations are put into one another.
const LARGEST_SIZE: usize = 1000;

/// `word` is where `labelled` stands.
pub fn unfit_structure(structure: &Structure, word: Span) -> Option<Diagnostic> {
    let problem = match structure.fields.first() {
        _ if structure.height() > 0 => "its index is a stack",
        None => "it has no field",
        Some(first) if !first.natural => "its first field is an `int`",
        Some(_) => return None,
    };
    let error = Diagnostic::error(Code::BadLabels, "a labelled grammar needs a tuple whose first field is a `nat`");
    Some(error.label(word, problem).help("that field is the number of a node's labels, as with `over Nat`"))
}

pub fn unfit_rule(rule: &Rule) -> Option<Diagnostic> {
    if rule.holders().count() > MOST_HOLDERS || rule.children().any(has_long_size) {
        let label = format!("more than {MOST_HOLDERS} items hold labels, or a size has more than {LARGEST_SIZE} parts");
        return Some(Diagnostic::error(Code::SourceTooLarge, "this labelled rule is too long").label(rule.span, label));
    }
    let surplus = rule.surplus().filter(|surplus| *surplus != 0)?;
    let (labels, than) = (plural(surplus.unsigned_abs() as usize, "label"), if surplus > 0 { "more" } else { "fewer" });
    let error = Diagnostic::error(Code::BadLabels, "the sizes in this rule don't add up")
        .label(rule.span, format!("its items hold {labels} {than} than its node"));
    Some(error.help("each `label` holds one, and each child as many as its first field says"))
}

fn has_long_size(child: &Child) -> bool {
    let mut parts = rustc_hash::FxHashMap::default();
    for step in &child.operation.steps {
        let Step::Assign(values) = step else { continue };
        let grown = |(field, value): &(usize, Expr)| {
            let mut size = value.size();
            value.for_each_leaf(&mut |leaf| size += parts.get(leaf).map_or(0, |inner| inner - 1));
            (Expr::Field(*field), size.min(LARGEST_SIZE + 1))
        };
        parts.extend(values.iter().map(grown).collect::<Vec<_>>());
    }
    parts.values().any(|size| *size > LARGEST_SIZE)
}
