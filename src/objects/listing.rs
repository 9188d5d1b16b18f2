//! Lists trees in order: all of them, or those of each length in turn.

use super::explore::Tactics;
use super::reading::Reading;
use super::tally::Tally;
use super::{Audience, Rank, Subject, Walker, repeatable};
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::{Diagnostic, Result, plural};
use num_bigint::BigUint;
use num_traits::Zero;
use std::ops::{ControlFlow, RangeInclusive};

/// The length that the first search goes to. Each later one goes half as far again, so that a listing
/// starts at once and costs what its own words need, however large `upto` is.
const FIRST_REACH: u32 = 8;

/// The numbers of letters that a command keeps to.
pub type Lengths = RangeInclusive<u32>;

/// The greatest length of all. A search can only get there a little at a time.
pub const UNBOUNDED: u32 = i32::MAX as u32;

/// How far each search goes, up to the greatest length.
pub(super) fn reaches(lengths: &Lengths, budget: &Budget) -> impl Iterator<Item = u32> + use<> {
    let (shortest, longest) = (*lengths.start(), *lengths.end());
    let first = shortest.max(if budget.forces(Shortcut::GrowingReach) { 0 } else { FIRST_REACH });
    let grows = budget.takes(Shortcut::GrowingReach, longest > first) || longest == UNBOUNDED;
    let further = move |&reach: &u32| (reach < longest).then(|| longest.min(reach + (reach / 2).max(1)));
    std::iter::successors(Some(if grows { first.min(longest) } else { longest }), further)
}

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

    /// Whether the page is full, now that there is more to show.
    pub(super) fn ends_here(&mut self) -> bool {
        self.is_cut = self.shown == self.limit;
        self.is_cut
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
        if self.ends_here() {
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
            if self.ends_here() {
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
    pub fn list(&self, lengths: Option<Lengths>, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        let (from, by_length) = (page.skip.clone(), lengths.is_some());
        let rank = |page: &Page, _: &Walker| Ok(Some(Rank { value: &from + page.shown, by_length }));
        self.batches(lengths, Some(&from + 1u8), |batch| page.fill(batch, self.budget, audience, rank))
    }

    /// Visits all the trees at once, or those of each length that has any.
    /// An endless batch comes again and again, each time with more of its trees.
    pub(super) fn batches(
        &self,
        lengths: Option<Lengths>,
        cap: Option<BigUint>,
        mut visit: impl FnMut(&Batch) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let Some(lengths) = lengths else {
            let tally = &self.whole(cap)?;
            return tally
                .totals()
                .try_for_each(|(end, count)| visit(&Batch { tally, end, count, endless: None }).map(drop));
        };
        let (mut unseen, mut patience) = (*lengths.start(), 0);
        for reach in reaches(&lengths, self.budget) {
            while unseen <= reach {
                let forest = self.forest_by(Tactics { alike: None, patience }, Reading::Length(reach))?;
                let tally = &Tally::new(forest, cap.clone(), self.budget)?;
                let endless = tally.forest.endless.as_ref();
                if let Some(endless) = endless.filter(|endless| endless.width < *lengths.start()) {
                    return Err(endless.error.clone());
                }
                for (end, count) in tally.totals().filter(|(end, _)| *end >= unseen) {
                    let endless = endless.filter(|endless| end >= endless.width).map(|endless| &endless.error);
                    if visit(&Batch { tally, end, count, endless })?.is_break() {
                        return Ok(());
                    }
                }
                (unseen, patience) = match endless {
                    Some(endless) => (endless.width, 4 * tally.forest.vertices.len()),
                    None => (reach + 1, patience),
                };
            }
        }
        Ok(())
    }
}
