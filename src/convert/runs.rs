//! A transducer's accepting runs as the trees of a grammar.

use crate::ir::{Grammar, Guard, Rule, Transducer};

/// One tree for each accepting run, or run tree. A run ends as soon as it accepts, and no rule fires
/// on an empty outermost stack.
pub fn runs_grammar(transducer: &Transducer) -> Grammar {
    let system = &transducer.system;
    let acceptance = transducer.acceptance();
    let height = system.structure.height();
    let has_memory = Guard::has_atom(height.saturating_sub(1)..height);
    let mut spans = vec![system.span; system.heads.len()];
    transducer.accepts.iter().rev().for_each(|accept| spans[accept.state.index()] = accept.span);
    let endings = system
        .head_ids()
        .zip(&acceptance)
        .filter(|(_, guard)| **guard != Guard::FALSE)
        .map(|(head, guard)| Rule::new(head, guard.clone(), Vec::new(), Vec::new(), spans[head.index()]));
    let moves = system.rules.iter().map(|rule| {
        let goes_on = [acceptance[rule.head.index()].clone().negated(), has_memory.clone()];
        // The rule's own guard stays in front where it safely can, since the engine dispatches on it.
        let guard = if rule.guard.can_fault(&system.structure.fields) || rule.guard.has_oracle() {
            Guard::all(goes_on.into_iter().chain([rule.guard.clone()]))
        } else {
            Guard::all([rule.guard.clone()].into_iter().chain(goes_on))
        };
        Rule { guard, ..rule.clone() }
    });
    Grammar { rules: endings.chain(moves).collect(), origin: None, ..system.clone() }
}
