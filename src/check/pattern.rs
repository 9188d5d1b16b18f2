//! Patterns: as arguments, as objects, and as items of a rule.
//!
//! A `regex(…)` that is to be counted becomes the rules of its minimal automaton here, so no later module
//! meets one. That automaton is deterministic, which gives each text one tree.

use super::report::{self, Report};
use super::{Body, Checker, Definition};
use crate::automaton::{Dfa, Pattern, State};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Child, Conversion, Grammar, Guard, Head, HeadId, Index, Item, Kind, Object, Operation, Rule, Start};
use crate::notation;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};
use std::sync::Arc;

/// What a generated rule counts for, against the limit on the parts of a file.
pub const PARTS_PER_RULE: usize = 20;

impl Checker<'_, '_> {
    /// A quoted text, or `regex` of one.
    pub(super) fn pattern(&mut self, written: &Expr) -> Option<Pattern> {
        match (&written.kind, written.named_call()) {
            (ExprKind::Text(text), _) => Some(Pattern::literal(text, written.span)),
            (ExprKind::Broken, _) => self.report.already_reported(),
            (_, Some((name, _, arguments))) if name == Conversion::Regex.word() => self.regex(arguments, written.span),
            _ => {
                let error = report::wrong_kind(written.span, "a pattern", written.description());
                self.report.refuse(error.help(r#"write a text, as in `"ab"`, or an expression, as in `regex("a+b")`"#))
            }
        }
    }

    fn regex(&mut self, arguments: &[Expr], span: Span) -> Option<Pattern> {
        let pattern = match arguments {
            [Expr { kind: ExprKind::Text(text), .. }] => Pattern::regex(text, span),
            _ => Err(Diagnostic::error(Code::BadPattern, "`regex` takes one quoted text")
                .label(span, r#"as in `regex("(a|bb)*")`"#)),
        };
        pattern.map_err(|error| self.report.add(error)).ok()
    }

    /// `regex("…")` as a context-free grammar.
    pub(super) fn regular_grammar(&mut self, arguments: &[Expr], span: Span) -> Option<Arc<Definition>> {
        let pattern = self.regex(arguments, span)?;
        let (heads, rules) = automaton_rules(&pattern, "S", HeadId(0), &mut self.report)?;
        let name = notation::pattern(&pattern);
        let start = Start { head: HeadId(0), index: Index::Tuple(Vec::new()), span };
        let (parameters, structure, is_labelled, marks) = Default::default();
        let grammar = Grammar {
            name: name.clone(),
            span,
            parameters,
            structure,
            heads,
            rules,
            start,
            is_labelled,
            marks,
            origin: None,
        };
        let body = Arc::new(Body::Declared(Object::Grammar(Arc::new(grammar))));
        Some(Arc::new(Definition { name, kind: Kind::Grammar, parameters: Vec::new(), body }))
    }
}

/// A non-terminal for each state, called `stem_0`, `stem_1`, … and numbered from `first`, which is the start.
pub fn automaton_rules(
    pattern: &Pattern,
    stem: &str,
    first: HeadId,
    report: &mut Report,
) -> Option<(Vec<Head>, Vec<Rule>)> {
    let (dfa, span) = (automaton(pattern).map_err(|error| report.add(error)).ok()?, pattern.span);
    // A state with no move needs no non-terminal: the rules that lead to it just end.
    let goes_on = |state: &State| *state == Dfa::START || dfa.moves(*state).next().is_some();
    let states: Vec<State> = dfa.states().filter(goes_on).collect();
    let head_of = |state| states.binary_search(&state).ok().map(|nth| HeadId(first.0 + nth as u32));
    let (mut heads, mut rules) = (Vec::new(), Vec::new());
    for (nth, &state) in states.iter().enumerate() {
        let meaning = if nth == 0 { notation::pattern(pattern) } else { format!("the rest of {stem}_0") };
        heads.push(Head { name: format!("{stem}_{nth}"), meaning: Some(meaning), stand_in: None, span });
        let step = |(character, next): (char, State)| {
            let child = head_of(next).map(|head| Item::Child(Child { head, operation: Operation::ID }));
            [Item::Letter(character.to_string().into())].into_iter().chain(child).collect()
        };
        let alternatives = dfa.accepts(state).then(Vec::new).into_iter().chain(dfa.moves(state).map(step));
        let head = HeadId(first.0 + nth as u32);
        rules.extend(alternatives.map(|items| Rule::new(head, Guard::TRUE, items, Vec::new(), span)));
    }
    report.expand(rules.len() * PARTS_PER_RULE, span)?;
    Some((heads, rules))
}

fn automaton(pattern: &Pattern) -> Result<Dfa> {
    Dfa::matching(pattern, &pattern.alphabet()?)
}
