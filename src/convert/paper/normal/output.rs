//! T_prod, and pop1 on empty cells alone. To write a letter, the machine copies the top cell, empties
//! the copy and pops it. Rules that write the same letter and go to the same state share those states.

use super::normalizer::{Normalizer, Transition};
use crate::diagnostic::Result;
use crate::ir::{Guard, HeadId, Step};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub fn only_on_pop1(draft: &mut Normalizer) -> Result<()> {
    let transitions = draft.take_transitions();
    let pop1 = Some(draft.pop1());
    let is_drain = |rule: &Transition| rule.guard == Guard::TRUE && rule.step == pop1 && rule.letters.len() < 2;
    let (drains, others): (Vec<_>, Vec<_>) = transitions.into_iter().partition(is_drain);
    let mut writer = Writer { draft, drains: FxHashMap::default(), writers: FxHashMap::default() };
    for Transition { state, mut letters, target, span, .. } in drains {
        let letter = letters.pop();
        writer.drains.insert((letter.clone(), target), state);
        writer.draft.add_drain(state, letter, target, span)?;
    }
    others.into_iter().try_for_each(|transition| writer.translate(transition))
}

struct Writer<'a, 'b> {
    draft: &'a mut Normalizer<'b>,
    drains: FxHashMap<(Option<Arc<str>>, HeadId), HeadId>,
    /// By the drain that they send the copy to.
    writers: FxHashMap<HeadId, HeadId>,
}

impl Writer<'_, '_> {
    fn translate(&mut self, mut transition: Transition) -> Result<()> {
        let (level, span) = (self.draft.level, transition.span);
        if transition.step == Some(self.draft.pop1()) {
            let is_in_form = transition.letters.len() < 2
                && transition.guard.where_empty(level) == Guard::TRUE
                && !self.draft.may_hold([transition.guard.clone(), Guard::Empty(level).negated()]);
            if is_in_form {
                return self.draft.add(Transition { guard: Guard::Empty(level), ..transition });
            }
            transition.target = self.drain(transition.letters.pop(), transition.target, span)?;
            transition.step = None;
        } else if !transition.letters.is_empty()
            && let Some(pop2) = transition.step.take_if(|step| *step == Step::Pop(level))
        {
            // Were the letters written after it, the state that writes them would be one more entry state.
            transition.target = self.draft.state_before(pop2, Vec::new(), transition.target, span)?;
        }
        while let Some(letter) = transition.letters.pop() {
            let drain = self.drain(Some(letter), transition.target, span)?;
            if transition.letters.is_empty() && transition.step.is_none() {
                (transition.step, transition.target) = (Some(self.draft.push1()), drain);
            } else {
                transition.target = self.writer(drain, transition.target, span)?;
            }
        }
        self.draft.add(transition)
    }

    /// The state that empties the top cell and pops it into `target`.
    fn drain(&mut self, letter: Option<Arc<str>>, target: HeadId, span: Span) -> Result<HeadId> {
        if let Some(&state) = self.drains.get(&(letter.clone(), target)) {
            return Ok(state);
        }
        let state =
            self.draft.add_state("drain", format!("empties the cell, pops it into {}", self.draft.name(target)), span);
        self.drains.insert((letter.clone(), target), state);
        self.draft.add_drain(state, letter, target, span)?;
        Ok(state)
    }

    /// The state that hands a copy of the top cell to `drain`, which returns in `target`.
    fn writer(&mut self, drain: HeadId, target: HeadId, span: Span) -> Result<HeadId> {
        if let Some(&state) = self.writers.get(&drain) {
            return Ok(state);
        }
        let state =
            self.draft.add_state("write", format!("writes a letter, then goes to {}", self.draft.name(target)), span);
        self.writers.insert(drain, state);
        self.draft.add(Transition::silent(state, Some(self.draft.push1()), drain, span))?;
        Ok(state)
    }
}
