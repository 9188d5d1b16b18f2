//! Counts by length, and samples, of grammars whose stacks are too many to visit.
//!
//! Counts come from the grammar without its stack, or else from the lengths of the words of its poppers. Both keep the
//! number of trees of each length: see `shape::stacks`. Whatever fails here is left to the written rules.

mod loadings;
mod nodes;
mod sample;
mod sparse;

pub use sample::StackRanking;

use super::{Lengths, Subject};
use crate::budget::{Budget, Shortcut};
use crate::count::{Count, Finished, Request, Sink, WhenFull, after_removal, resumed};
use crate::diagnostic::Result;
use crate::shape::stacks::{LengthMaps, Loading, REMOVAL_EFFORT, Removal, Rules, is_plain_stack};
use crate::shape::{Admitted, tried};
use loadings::Loadings;
use num_bigint::BigUint;

/// A search that ends within these steps is quicker than any reading of the rules.
const AT_ONCE: u64 = 100_000;

/// `None` for a refusal, or for an error that leaves another method a chance.
pub(super) fn found<T>(outcome: Admitted<T>) -> Result<Option<T>> {
    match outcome {
        Err(limit) if limit.is_limit() => Err(limit.into_refusal()),
        outcome => Ok(outcome.ok()),
    }
}

impl Subject<'_> {
    /// Sends the count of each of these lengths. `written` does so by the grammar's own rules.
    pub(super) fn lengths_past_stacks(
        &self,
        lengths: &Lengths,
        modulus: Option<&BigUint>,
        sink: &mut dyn Sink,
        written: &dyn Fn(&Subject, &mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        let Subject { grammar, budget, .. } = *self;
        let ways = [Shortcut::Flat, Shortcut::WordLengths];
        let is_quick = || {
            let search = |budget: &Budget| written(&Subject { budget, ..*self }, &mut Vec::<Count>::new());
            found(tried(budget, AT_ONCE, search)).map(|outcome| outcome.is_some())
        };
        if grammar.structure.height() == 0
            || !ways.iter().any(|&way| budget.allows(way))
            || !ways.iter().any(|&way| budget.forces(way)) && is_quick()?
        {
            return written(self, sink);
        }
        if let Some(removal) = self.without_stack(false)? {
            return after_removal(&removal, budget, sink, &|rules, budget, sink| match rules {
                Rules::WithoutStack => {
                    Subject { grammar: &removal.grammar, budget, ..*self }.send_by_length(lengths, modulus, sink)
                }
                Rules::Written => written(&Subject { budget, ..*self }, sink),
            });
        }
        let fast = |sink: &mut dyn Sink| {
            let Some((_, maps)) = self.by_word_lengths()? else { return Ok(Finished::No) };
            let request = Request { ranges: &[], triangle: None, modulus, budget };
            Loadings::new(&maps, *lengths.end(), budget)?.send(lengths, &request, sink).map(|()| Finished::Yes)
        };
        resumed(sink, WhenFull::GoOn, fast, |sink| written(self, sink))
    }

    /// A counter is of no use here: only in a stack does a search see that a loop of pushes costs letters.
    pub(super) fn without_stack(&self, needs_words: bool) -> Result<Option<Removal>> {
        let Subject { grammar, budget, .. } = *self;
        if grammar.structure.height() == 0 || !budget.allows(Shortcut::Flat) {
            return Ok(None);
        }
        let removal = found(Removal::if_quick(grammar, budget))?;
        let serves = |removal: &Removal| !removal.has_counter && (removal.keeps_words || !needs_words);
        Ok(removal.filter(|removal| serves(removal) && budget.takes(Shortcut::Flat, true)))
    }

    /// The tables of the poppers, and the maps of their lengths, if each has one tree.
    fn by_word_lengths(&self) -> Result<Option<(nodes::Tables, LengthMaps)>> {
        let Subject { grammar, budget, .. } = *self;
        if !is_plain_stack(grammar) || !budget.allows(Shortcut::WordLengths) {
            return Ok(None);
        }
        let read = |trial: &Budget| -> Admitted<_> {
            let loading = Loading::new(grammar, trial)?;
            Ok((nodes::Tables::of_loading(&loading), loading.length_maps()?))
        };
        Ok(found(tried(budget, REMOVAL_EFFORT, read))?.filter(|_| budget.takes(Shortcut::WordLengths, true)))
    }
}
