//! The short words of a classical grammar whose stack can grow for ever without writing.
//!
//! No forest holds their trees. But the sets of words up to a length are finitely many, as outlines are, so
//! the fixed point of [`Bounds`] ends when it is taken over them.

use super::Subject;
use super::bounds::Bounds;
use super::outline::Domain;
use super::spellings::{Layers, joined, merged};
use crate::automaton::{WordSets, Words};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::machine::{Machine, Repeats};
use crate::ir::Item;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Sets of words by length, each known by its number.
struct ShortWords<'a, 'b> {
    sets: &'a mut WordSets<'b>,
    known: IndexSet<Layers, FxBuildHasher>,
    reach: u32,
    budget: &'a Budget,
}

impl ShortWords<'_, '_> {
    fn number(&mut self, layers: Layers) -> Result<usize> {
        self.budget.spend(1 + layers.len() as u64).map(|()| self.known.insert_full(layers).0)
    }
}

impl Domain for ShortWords<'_, '_> {
    type Value = usize;
    const NO_WORD: usize = 0;

    fn of(&mut self, letter: Option<&str>) -> Result<usize> {
        let layers = match letter {
            Some(_) if self.reach == 0 => Layers::new(),
            Some(letter) => vec![(1, self.sets.only(letter)?)],
            None => vec![(0, Words::EMPTY_WORD)],
        };
        self.number(layers)
    }

    fn of_unknown(&mut self, _: &Item) -> Result<usize> {
        let message = "the stack can grow for ever without writing, and a letter has a value in it";
        Err(Diagnostic::error(Code::TooLarge, message).help("write an alternative for each value"))
    }

    fn or(&mut self, one: usize, other: usize) -> Result<usize> {
        let layers = merged(self.known[one].iter().chain(&self.known[other]).copied(), self.sets)?;
        self.number(layers)
    }

    fn then(&mut self, first: usize, second: usize) -> Result<usize> {
        let layers = joined(&self.known[first], &self.known[second], self.reach, self.sets, self.budget)?;
        self.number(layers)
    }
}

impl Subject<'_> {
    pub(super) fn spellings_by_class(&self, reach: u32, sets: &mut WordSets) -> Result<Layers> {
        let Subject { grammar, arguments, budget } = *self;
        let machine = Machine::new(grammar, Repeats::Merged, budget);
        let mut store = machine.store();
        let root = machine.root(&mut store, arguments)?;
        let words = ShortWords { sets, known: [Layers::new()].into_iter().collect(), reach, budget };
        let mut bounds = Bounds::new(&machine, words, budget);
        let class = bounds.class(&store, root.index)?;
        let found = bounds.value(root.head, class)?;
        match bounds.fault {
            Some(fault) => Err(fault),
            None => Ok(bounds.domain.known[found].clone()),
        }
    }
}
