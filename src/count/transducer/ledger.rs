//! The summaries found so far, and the arithmetic of putting them together.

use crate::convert::steps::{Control, State};
use crate::engine::circuit::{Circuit, Factor};
use smallvec::SmallVec;
use std::ops::Range;

pub type SummaryId = u32;
type Products = SmallVec<[[Factor; 2]; 2]>;

/// How the run on an atom ends.
#[derive(Clone, Copy)]
pub enum Outcome {
    /// The cell is popped in this state.
    Returns(State),
    /// The cell itself uncovers the rest in this control, and never comes back to the atom.
    Leaves(Control),
}

/// An entry into the rest, with its answer and the number of times that it is made.
#[derive(Clone, Copy)]
pub struct Entry {
    pub control: Control,
    pub answer: State,
    pub times: Factor,
}

struct Summary {
    outcome: Outcome,
    letters: Factor,
    entries: Range<u32>,
}

#[derive(Default)]
pub struct Ledger {
    pub circuit: Circuit,
    summaries: Vec<Summary>,
    entries: Vec<Entry>,
}

impl Ledger {
    /// An upper bound on each kind of id in use.
    pub fn size(&self) -> usize {
        self.circuit.size() + self.summaries.len() + self.entries.len()
    }

    pub fn outcome(&self, summary: SummaryId) -> Outcome {
        self.summaries[summary as usize].outcome
    }

    /// The state in which the run on the atom ends.
    pub fn returns(&self, summary: SummaryId) -> State {
        match self.outcome(summary) {
            Outcome::Returns(state) | Outcome::Leaves(Control { state, .. }) => state,
        }
    }

    pub fn letters(&self, summary: SummaryId) -> Factor {
        self.summaries[summary as usize].letters
    }

    /// In the order in which the run first makes them.
    pub fn entries(&self, summary: SummaryId) -> &[Entry] {
        let Range { start, end } = self.summaries[summary as usize].entries;
        &self.entries[start as usize..end as usize]
    }

    pub fn add(&mut self, outcome: Outcome, letters: Factor, entries: &[Entry]) -> SummaryId {
        let start = self.entries.len() as u32;
        self.entries.extend_from_slice(entries);
        self.summaries.push(Summary { outcome, letters, entries: start..self.entries.len() as u32 });
        self.summaries.len() as SummaryId - 1
    }

    /// The summary of a single move.
    pub fn plain(&mut self, outcome: Outcome, letters: usize) -> SummaryId {
        let letters = self.circuit.constant(letters as u128);
        self.add(outcome, letters, &[])
    }

    /// A summary that leaves in `control`, carried on to where the cell is popped.
    pub fn answered(&mut self, summary: SummaryId, control: Control, answer: State) -> SummaryId {
        let mut entries = SmallVec::<[Entry; 2]>::from_slice(self.entries(summary));
        match entries.iter_mut().find(|entry| entry.control == control) {
            Some(entry) => entry.times = self.circuit.sum([[entry.times, Factor::ONE], [Factor::ONE; 2]]),
            None => entries.push(Entry { control, answer, times: Factor::ONE }),
        }
        self.add(Outcome::Returns(answer), self.letters(summary), &entries)
    }

    /// The letters and the entries of these summaries together, each taken so many times.
    pub fn combine(
        &mut self,
        letters: Factor,
        parts: impl Iterator<Item = (SummaryId, Factor)> + Clone,
    ) -> (Factor, SmallVec<[Entry; 2]>) {
        let written = parts.clone().map(|(part, times)| [self.summaries[part as usize].letters, times]);
        let letters = self.circuit.sum(written.chain([[letters, Factor::ONE]]));
        let mut made: SmallVec<[(Entry, Products); 2]> = SmallVec::new();
        for (part, times) in parts {
            for entry in self.entries(part) {
                match made.iter_mut().find(|(known, _)| known.control == entry.control) {
                    Some((_, products)) => products.push([entry.times, times]),
                    None => made.push((*entry, smallvec::smallvec![[entry.times, times]])),
                }
            }
        }
        (
            letters,
            made.into_iter().map(|(entry, products)| Entry { times: self.circuit.sum(products), ..entry }).collect(),
        )
    }
}
