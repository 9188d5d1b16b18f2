//! Lists trees in order: all of them, or those of each length in turn.

use super::explore::Tactics;
use super::reading::Reading;
use super::tally::Tally;
use super::{Audience, Rank, Subject, Walker, repeatable};
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::{Diagnostic, Result, plural};
use num_bigint::BigUint;
use num_traits::Zero;
use std::ops::ControlFlow;

/// The length that the first search goes to. Each later one goes half as far again, so that a listing
/// starts at once and costs what its own words need, however large `upto` is.
const FIRST_REACH: u32 = 8;

/// The trees that end at one position of a tally. There is at least one.
pub(super) struct Batch<'a> {
    pub tally: &'a Tally<'a>,
    pub end: u32,
    /// `None` if a cycle makes them infinitely many.
    pub count: Option<&'a BigUint>,
    /// If the tally holds only some of them, the reason.
    pub endless: Option<&'a Diagnostic>,
}

/// The part of a listing that is asked for, and how far the listing has got.
pub struct Page {
    /// The trees still to skip.
    pub skip: BigUint,
    limit: u64,
    pub shown: u64,
    /// There are trees past the limit.
    pub is_cut: bool,
    has_met_cycle: bool,
}

impl Page {
    pub fn new(from: &BigUint, limit: u64) -> Page {
        Page { skip: from.clone(), limit, shown: 0, is_cut: false, has_met_cycle: false }
    }

    /// Shows those trees of a batch that are on the page.
    pub(super) fn fill(
        &mut self,
        batch: &Batch,
        budget: &Budget,
        audience: &mut dyn Audience,
        mut rank: impl FnMut(&Page, &Walker) -> Result<Option<Rank>>,
    ) -> Result<ControlFlow<()>> {
        if let Some(count) = batch.count.filter(|count| batch.endless.is_none() && **count <= self.skip) {
            self.skip -= count;
            return Ok(ControlFlow::Continue(()));
        }
        self.is_cut = self.shown == self.limit;
        if self.is_cut {
            return Ok(ControlFlow::Break(()));
        } else if let Some(error) = batch.endless {
            return Err(error.clone());
        }
        let mut walker = Walker::new(batch.tally, batch.end, batch.count.is_none().then_some(0), budget);
        if batch.count.is_none() && !std::mem::replace(&mut self.has_met_cycle, true) {
            audience.note(cycles_left_out(batch));
        }
        let mut has_tree =
            walker.seek(if batch.count.is_some() { std::mem::take(&mut self.skip) } else { BigUint::ZERO })?;
        while has_tree {
            self.is_cut = self.shown == self.limit;
            if self.is_cut {
                return Ok(ControlFlow::Break(()));
            } else if self.skip.is_zero() {
                let rank = if self.has_met_cycle { None } else { rank(self, &walker)? };
                audience.tree(&walker, rank.as_ref())?;
                self.shown += 1;
            } else {
                self.skip -= 1u8;
            }
            has_tree = walker.advance()?;
        }
        Ok(ControlFlow::Continue(()))
    }
}

fn cycles_left_out(batch: &Batch) -> Diagnostic {
    let words = match batch.tally.forest.reading {
        Reading::Text(_) => "the text".to_string(),
        _ => format!("a word of {}", plural(batch.end as usize, "letter")),
    };
    Diagnostic::remark(format!(
        "{words} has infinitely many trees; those that go round a cycle with no letter are left out"
    ))
    .note(repeatable(&batch.tally.cycle))
}

impl Subject<'_> {
    /// `words` and `trees`.
    pub fn list(&self, upto: Option<u32>, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        let from = page.skip.clone();
        let rank = |page: &Page, _: &Walker| Ok(Some(Rank { value: &from + page.shown, by_length: upto.is_some() }));
        self.batches(upto, Some(&from + 1u8), |batch| page.fill(batch, self.budget, audience, rank))
    }

    /// Visits all the trees at once, or with `upto`, those of each length that has any.
    /// An endless batch comes again and again, each time with more of its trees.
    pub(super) fn batches(
        &self,
        upto: Option<u32>,
        cap: Option<BigUint>,
        mut visit: impl FnMut(&Batch) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let first_reach = if self.budget.forces(Shortcut::GrowingReach) { 0 } else { FIRST_REACH };
        let grows = upto.is_some_and(|upto| self.budget.takes(Shortcut::GrowingReach, upto > FIRST_REACH));
        let (mut unseen, mut reach, mut patience) = (0, if grows { first_reach } else { u32::MAX }, 0);
        loop {
            let tally = &match upto {
                Some(upto) => {
                    let forest = self.forest_by(Tactics { alike: None, patience }, Reading::Length(reach.min(upto)))?;
                    Tally::new(forest, cap.clone(), self.budget)?
                }
                None => self.whole(cap.clone())?,
            };
            let endless = tally.forest.endless.as_ref();
            for (end, count) in tally.totals().filter(|(end, _)| *end >= unseen) {
                let endless = endless.filter(|endless| end >= endless.width).map(|endless| &endless.error);
                if visit(&Batch { tally, end, count, endless })?.is_break() {
                    return Ok(());
                }
            }
            if let Some(endless) = endless {
                (unseen, patience) = (endless.width, 4 * tally.forest.vertices.len());
            } else if upto.is_some_and(|upto| upto > reach) {
                (unseen, reach) = (reach + 1, reach + (reach / 2).max(1));
            } else {
                return Ok(());
            }
        }
    }
}
