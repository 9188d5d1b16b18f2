//! Turns what went wrong among the summaries into the user's terms: configurations and rules.

use super::failure;
use super::literal::Run;
use super::summaries::{Frame, Summaries, Trouble};
use crate::convert::steps::State;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::code::Fault;
use crate::engine::machine::{SHOWN_ATOMS, chain};
use crate::engine::store::cut_off;
use crate::ir::{HeadId, Index, Rule};
use crate::notation;
use rustc_hash::FxHashMap;

/// How far the literal run is tried, to show a whole configuration and not only its top cell.
const LITERAL_STEPS: u64 = 2_000_000;

impl Summaries<'_> {
    /// The same error from the literal run, if that gets there soon.
    pub(super) fn confirmed(&self, error: Diagnostic, arguments: &[i64]) -> Diagnostic {
        if error.is_limit() {
            return error;
        }
        let trial = self.budget.trial(LITERAL_STEPS);
        let literal = Run::new(self.steps.transducer, arguments, &trial).and_then(|mut run| run.finish());
        literal.err().filter(|literal| literal.code == error.code).unwrap_or(error)
    }

    /// The rule that a move of the frame belongs to.
    fn rule(&self, frame: &Frame, chosen: usize) -> Option<&Rule> {
        let choice = &self.choices[self.keys.array::<2>(frame.key)[0] as usize];
        choice.moves.get(chosen)?.2.rule.map(|position| &self.steps.transducer.system.rules[position])
    }

    /// The user's state at a frame, and whether the frame is part of the way through one of its rules.
    fn state(&self, frame: &Frame) -> (HeadId, bool) {
        let state = self.choices[self.keys.array::<2>(frame.key)[0] as usize].control.state;
        let within = self.steps.point(state).map(|(rule, _)| self.steps.transducer.system.rules[rule].head);
        (within.unwrap_or(HeadId(state)), within.is_some())
    }

    /// A frame's configuration. Summaries skip the cells below the top one, so those are left out.
    fn configuration(&self, frame: &Frame) -> String {
        let system = &self.steps.transducer.system;
        let [choice, index] = self.keys.array(frame.key);
        let choice = &self.choices[choice as usize];
        let rests = std::iter::successors(Some(&self.rests[frame.rest as usize]), |rest| {
            Some(&self.rests[rest.beneath as usize])
        });
        let atoms = std::iter::once(choice.symbol.map(|symbol| (symbol, index))).chain(rests.map(|rest| rest.atom));
        let export = |(symbol, index)| (symbol, self.store.export(index, self.steps.inner.height(), SHOWN_ATOMS));
        let mut atoms: Vec<_> = atoms.map_while(|atom| atom).take(SHOWN_ATOMS + 1).map(export).collect();
        if let Some(extra) = atoms.get_mut(SHOWN_ATOMS) {
            *extra = cut_off();
        }
        let memory = match system.structure.height() {
            0 => atoms.remove(0).1,
            1 => Index::Stack(atoms),
            _ => Index::Stack(vec![(choice.control.cell, Index::Stack(atoms)), cut_off()]),
        };
        notation::node(system, self.state(frame).0, &memory)
    }

    pub(super) fn explain(&self, trouble: Trouble) -> Diagnostic {
        let transducer = self.steps.transducer;
        let frame = &self.frames[self.frames.len() - 1];
        let at = self.configuration(frame);
        let state = self.state(frame).0;
        let rule = |chosen| self.rule(frame, chosen);
        let worded = match trouble {
            Trouble::Fault(fault, chosen) => {
                let span = chosen.and_then(rule).map_or(failure::accept_span(transducer, state), |rule| rule.span);
                Some(fault.at(&format!("`{at}`"), span))
            }
            Trouble::TwoRules(first, second) => {
                rule(first).zip(rule(second)).map(|(first, second)| failure::two_rules(transducer, &at, first, second))
            }
            Trouble::Undefined(chosen) => rule(chosen).map(|rule| failure::undefined(transducer, &at, rule)),
            Trouble::NoRule => None,
        };
        let at_bottom = self.choices[self.keys.array::<2>(frame.key)[0] as usize].symbol.is_none();
        worded.unwrap_or_else(|| {
            failure::no_rule(transducer, &at, state, at_bottom && transducer.system.structure.height() == 1)
        })
    }

    /// The error for popping the last cell into a state that does not accept.
    pub(super) fn ends_badly(&self, state: State, fault: Option<Fault>) -> Diagnostic {
        let transducer = self.steps.transducer;
        let rule = self.steps.point(state).map(|(rule, _)| &transducer.system.rules[rule]);
        let head = rule.map_or(HeadId(state), |rule| rule.head);
        let at = notation::node(&transducer.system, head, &Index::Stack(Vec::new()));
        match (fault, rule) {
            (Some(fault), _) => fault.at(&format!("`{at}`"), failure::accept_span(transducer, head)),
            (None, Some(rule)) => failure::undefined(transducer, &at, rule),
            (None, None) => failure::no_rule(transducer, &at, head, true),
        }
    }

    /// Fails if a frame has led to one like it that must do the same again: one over the same rest,
    /// or over any rest if the first has not looked at its own.
    pub(super) fn inspect(&self) -> Result<()> {
        let mut by_key: FxHashMap<u32, usize> = FxHashMap::default();
        let mut by_place: FxHashMap<(u32, u32), usize> = FxHashMap::default();
        let mut repeats = vec![0u8; self.keys.len()];
        self.frames
            .iter()
            .for_each(|frame| repeats[frame.key as usize] = repeats[frame.key as usize].saturating_add(1));
        for (later, frame) in self.frames.iter().enumerate().filter(|(_, frame)| repeats[frame.key as usize] > 1) {
            self.budget.tick().map_err(|error| self.with_chain(error))?;
            let is_blind =
                |earlier: &usize| self.rests[self.frames[*earlier].rest as usize].asked < self.frames[*earlier].begun;
            let blind = by_key.insert(frame.key, later).filter(is_blind);
            if let Some(earlier) = by_place.insert((frame.key, frame.rest), later).or(blind) {
                let shown = &self.frames[earlier..self.frames.len().min(later + 2 * (later - earlier) + 1)];
                let rules =
                    self.frames[earlier..later].iter().filter_map(|frame| self.rule(frame, frame.chosen as usize));
                return Err(failure::livelock(
                    self.steps.transducer,
                    "this goes on for ever",
                    &self.chain(shown),
                    rules,
                ));
            }
        }
        Ok(())
    }

    fn chain(&self, frames: &[Frame]) -> String {
        let whole: Vec<u32> = (0..frames.len() as u32).filter(|&at| !self.state(&frames[at as usize]).1).collect();
        let is_halting = |at: &u32| self.state(&frames[*at as usize]).0.0 == self.steps.halt();
        let whole = &whole[..whole.len() - usize::from(whole.last().is_some_and(is_halting))];
        chain(whole.len(), |at| self.configuration(&frames[whole[at] as usize]))
    }

    #[cold]
    pub(super) fn with_chain(&self, error: Diagnostic) -> Diagnostic {
        let deepest = self.frames.iter().rev().find_map(|frame| self.rule(frame, frame.chosen as usize));
        match deepest.filter(|_| error.code != Some(Code::Interrupted)) {
            None => error,
            Some(rule) => error
                .or_label(rule.span, "the run was following this rule")
                .note(format!(
                    "it was at the end of a chain of {} moves:\n{}",
                    self.frames.len(),
                    self.chain(&self.frames)
                ))
                .note("if this chain has no end, a rule needs a guard that stops it"),
        }
    }
}
