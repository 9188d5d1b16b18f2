//! A *passage*: the run from a control on a piece of memory, given the answers of the rest.
//!
//! A control is a state with the order-1 symbol on top. The rest is what lies beneath the piece in its order-2 stack,
//! and its answers are the states in which runs on it pop that stack. `convert::direct` has the construction.
//!
//! It is a node of the transducer's grammar before `simplify`, with every fact about it at once: how it ends, and
//! its numbers of letters, steps and entries.

use crate::convert::blueprint::{Event, Goal};
use crate::convert::steps::{Control, State};
use crate::engine::store::IndexId;
use num_bigint::BigUint;

pub type PassageId = usize;

pub struct Passage {
    pub goal: Goal,
    pub index: IndexId,
    pub course: Course,
    /// The state in which the cell is popped; `None` if it leaves by an exit that has no answer.
    pub returns: Option<State>,
    /// The entry that the cell itself makes, and not a copy. Nothing of the passage comes after it.
    pub exit: Option<Control>,
    pub tally: Tally,
}

pub enum Course {
    /// A move on one atom. Only the first part of a rule, or accepting, is a step.
    Move { rule: Option<usize>, letters: usize, is_step: bool, then: Option<PassageId> },
    /// The run on the top cell, and then on those beneath.
    Cells { first: PassageId, then: PassageId },
    /// The run on the top atom, with that on the lower atoms in place of each entry.
    Atoms { upper: PassageId, lower: Vec<(Control, PassageId)> },
}

/// What happens in a passage, without what happens inside the rest.
#[derive(Clone, Default)]
pub struct Tally {
    pub letters: BigUint,
    pub steps: BigUint,
    pub entries: Vec<(Control, BigUint)>,
}

impl Tally {
    pub fn of(&self, event: Event) -> &BigUint {
        match event {
            Event::Letter => &self.letters,
            Event::Entry(entry) => {
                self.entries.iter().find(|(made, _)| *made == entry).map_or(&BigUint::ZERO, |(_, times)| times)
            }
        }
    }

    pub fn add(&mut self, other: &Tally, times: &BigUint) {
        self.letters += &other.letters * times;
        self.steps += &other.steps * times;
        for (entry, more) in &other.entries {
            match self.entries.iter_mut().find(|(made, _)| made == entry) {
                Some((_, sum)) => *sum += more * times,
                None => self.entries.push((*entry, more * times)),
            }
        }
    }

    /// The steps of the budget that arithmetic on it costs.
    pub fn cost(&self) -> u64 {
        let bits = self.entries.iter().map(|(_, times)| times.bits()).fold(self.steps.bits(), u64::max);
        (2 + self.entries.len() as u64) * (1 + (bits >> 8))
    }
}
