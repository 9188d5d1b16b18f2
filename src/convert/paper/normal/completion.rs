//! Sends to the sink every configuration where no rule applies, or where the rule's step is undefined.

use super::normalizer::{Normalizer, Transition};
use crate::convert::paper::guards::otherwise;
use crate::diagnostic::Result;
use crate::ir::{Guard, HeadId};
use crate::shape::passes::simplify::operations::domain;

pub fn add_sink(draft: &mut Normalizer) -> Result<()> {
    // No rule fires without a cell, so a step has only to be defined within one.
    let cell = draft.structure.inner(draft.level + 1);
    let mut guards = vec![Vec::new(); draft.states.len()];
    for mut transition in draft.take_transitions() {
        draft.allowance.budget.spend(100 * transition.guard.size() as u64)?;
        let defined = transition.step.as_ref().map_or(Guard::TRUE, |step| domain(step, &cell));
        for condition in defined.conjuncts().iter().cloned() {
            if draft.may_hold([transition.guard.clone(), condition.clone().negated()]) {
                transition.guard = Guard::all([transition.guard, condition]);
            }
        }
        if draft.may_hold([transition.guard.clone()]) {
            guards[transition.state.index()].push(transition.guard.clone());
            draft.transitions.push(transition);
        }
    }
    let span = draft.start.span;
    let sink = draft.add_state("sink", "⊥: the run is stuck; pops every cell and does not accept".into(), span);
    for (state, guards) in (0..).map(HeadId).zip(guards) {
        let guard = otherwise(guards, &draft.structure, draft.level);
        if guard != Guard::FALSE {
            let span = draft.states[state.index()].span;
            draft.add(Transition { guard, ..Transition::silent(state, None, sink, span) })?;
        }
    }
    draft.add_drain(sink, None, sink, span)
}
