//! The trees that spell a text, and their ranks among all trees.

use super::chart::Chart;
use super::forest::Forest;
use super::listing::{Batch, Page};
use super::reading::Reading;
use super::tally::Tally;
use super::{Audience, Rank, Subject, Walker};
use crate::automaton::{Dfa, Pattern};
use crate::convert::product;
use crate::count::Count;
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigUint;

/// Whether the trees are finitely many can't be decided. So the search for those before a parse may take
/// this many steps, and a few times as many as the search for the parse itself.
const RANKING_STEPS: u64 = 10_000_000;
const RANKING_FACTOR: u64 = 8;

pub struct Parse<'a> {
    subject: Subject<'a>,
    tally: Tally<'a>,
    ranking_steps: u64,
}

impl<'a> Subject<'a> {
    /// Whether some tree spells the text.
    pub fn has_word(&self, text: &str) -> Result<bool> {
        let forest = self.forest(Reading::Text(text))?;
        let chart = Chart::new(&forest, self.budget)?;
        let is_found = chart.ends[0].iter().any(|(end, _)| *end == forest.reading.limit());
        if is_found || forest.endless.is_none() {
            return Ok(is_found);
        }
        // Only a classical grammar is seen to be endless, and for those emptiness is decided.
        let dfa = Dfa::matching(&Pattern::literal(text, self.grammar.span), &product::alphabet(self.grammar)?)?;
        let grammar = &product::product(self.grammar, product::Automaton::Choosing(&dfa), self.budget)?;
        Ok(!Subject { grammar, ..*self }.is_empty()?)
    }

    pub fn parse(&self, text: &'a str) -> Result<Parse<'a>> {
        let before = self.budget.steps();
        let forest = self.forest(Reading::Text(text))?;
        if let Some(endless) = forest.endless {
            return Err(endless.error);
        }
        let ranking_steps = RANKING_STEPS + RANKING_FACTOR * self.budget.steps().saturating_sub(before);
        Ok(Parse { subject: *self, tally: Tally::new(forest, None, self.budget)?, ranking_steps })
    }
}

impl<'a> Parse<'a> {
    fn batch(&self) -> Option<Batch<'_>> {
        let (end, count) = self.tally.totals().find(|(end, _)| *end == self.tally.forest.reading.limit())?;
        Some(Batch { tally: &self.tally, end, count, endless: None })
    }

    pub fn count(&self) -> Count {
        match self.batch() {
            Some(Batch { count: None, .. }) => Count::Infinite,
            batch => Count::Finite(batch.and_then(|batch| batch.count).cloned().unwrap_or_default().into()),
        }
    }

    pub fn list(&self, page: &mut Page, audience: &mut dyn Audience) -> Result<()> {
        let Some(batch) = self.batch() else { return Ok(()) };
        let (mut ranker, mut is_unranked) = (Ranker { parse: self, whole: None, by_length: None }, false);
        let rank = |_: &Page, tree: &Walker| ranker.rank(tree).inspect(|rank| is_unranked |= rank.is_none());
        let _ = page.fill(&batch, self.subject.budget, audience, rank)?;
        if is_unranked {
            audience.note(Diagnostic::remark(
                "a tree has no rank where those before it are infinitely many, or too costly to count",
            ));
        }
        Ok(())
    }

    /// The tally that `count` makes of a forest, unless either can't be had.
    fn attempt(
        &self,
        reading: Reading<'a>,
        count: impl FnOnce(Forest<'a>) -> Result<Tally<'a>>,
    ) -> Result<Option<Tally<'a>>> {
        match self.subject.forest_within(self.ranking_steps, reading).and_then(count) {
            Err(error) if matches!(error.code, Some(Code::Interrupted | Code::Timeout)) => Err(error),
            outcome => Ok(outcome.ok()),
        }
    }
}

/// Ranks in the plain order if the trees are finitely many, and otherwise by length.
/// Each tally is attempted when it is first needed.
struct Ranker<'p, 'a> {
    parse: &'p Parse<'a>,
    whole: Option<Option<Tally<'a>>>,
    /// With the length that it reaches.
    by_length: Option<(u32, Option<Tally<'a>>)>,
}

impl Ranker<'_, '_> {
    fn rank(&mut self, tree: &Walker) -> Result<Option<Rank>> {
        let budget = self.parse.subject.budget;
        if self.whole.is_none() {
            self.whole = Some(self.parse.attempt(Reading::Any, |forest| Subject::finite(forest, None, budget))?);
        }
        if let Some(Some(whole)) = &self.whole {
            return Ok(Walker::new(whole, 0, None, budget)
                .rank_of(tree)?
                .map(|value| Rank { value, by_length: false }));
        }
        let length = tree.word().len() as u32;
        if self.by_length.as_ref().is_none_or(|(reach, _)| *reach < length) {
            let tally = self.parse.attempt(Reading::Length(length), |forest| Tally::new(forest, None, budget))?;
            self.by_length = Some((length, tally));
        }
        let Some((_, Some(tally))) = &self.by_length else { return Ok(None) };
        let is_infinite = tally.totals().any(|(end, count)| end <= length && count.is_none());
        if is_infinite || tally.forest.endless.as_ref().is_some_and(|endless| endless.width <= length) {
            return Ok(None);
        }
        let shorter: BigUint = tally.totals().filter(|(end, _)| *end < length).filter_map(|(_, count)| count).sum();
        let within = Walker::new(tally, length, None, budget).rank_of(tree)?;
        Ok(within.map(|within| Rank { value: shorter + within, by_length: true }))
    }
}
