//! Uniformly random trees: a random rank, then the tree of that rank.
//!
//! A seed must give the same trees in every release, so nothing here may change. `docs/objects.md`
//! states the method.

use super::bounds::is_classical;
use super::explore::{Tactics, grow};
use super::fast::Sampler;
use super::heads::exact_counts;
use super::random::Generator;
use super::ranking::Ranking;
use super::reading::Reading;
use super::stacks::{StackRanking, found};
use super::tally::Tally;
use super::{Audience, Lengths, Rank, Subject, Walker, repeatable};
use crate::budget::{Budget, Shortcut};
use crate::convert::sized::sized;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::Index;
use crate::ir::recurrence::{Term, TermKind};
use crate::shape::sampling::unnested;
use crate::shape::tried;
use num_bigint::BigUint;
use num_traits::Signed;

/// The steps that a forest may take, where the series of stacks may serve instead.
const FOREST_STEPS_FOR_A_SAMPLE: u64 = 200_000;
const MOST_FOREST_STEPS: u64 = 1 << 23;

/// Draws ranks among the trees of some lengths, each of which comes with its number of trees. `show` gets the length,
/// the rank within it, and the rank among all. Gives whether there is a tree to draw.
fn draw(
    totals: Vec<(u32, BigUint)>,
    seed: &BigUint,
    samples: u64,
    mut show: impl FnMut(u32, BigUint, &Rank) -> Result<()>,
) -> Result<bool> {
    // Each length, with the rank of its first tree.
    let (mut firsts, mut total) = (Vec::new(), BigUint::ZERO);
    for (length, count) in totals {
        firsts.push((length, total.clone()));
        total += count;
    }
    let mut generator = Generator::new(seed);
    for _ in (0..samples).take_while(|_| !firsts.is_empty()) {
        let rank = Rank { value: generator.below(&total), by_length: true };
        let (length, first) = &firsts[firsts.partition_point(|(_, first)| *first <= rank.value) - 1];
        show(*length, &rank.value - first, &rank)?;
    }
    Ok(!firsts.is_empty())
}

impl Subject<'_> {
    /// Shows independent samples among the trees of these lengths. Gives whether there is one to draw.
    pub fn sample_by_length(
        &self,
        lengths: &Lengths,
        seed: &BigUint,
        samples: u64,
        audience: &mut dyn Audience,
    ) -> Result<bool> {
        let (budget, may_apply) = (self.budget, StackRanking::may_apply(self));
        let tally = |budget: &Budget| {
            let forest =
                grow(self.grammar, self.arguments, Reading::Length(*lengths.end()), Tactics::default(), budget)?;
            forest.endless.as_ref().map_or(Ok(()), |endless| Err(endless.error.clone()))?;
            Tally::new(forest, None, budget)
        };
        // A forest costs more to make than the series of stacks, and less to draw from.
        let effort = FOREST_STEPS_FOR_A_SAMPLE.saturating_mul(samples).min(MOST_FOREST_STEPS);
        let is_tried = may_apply && !budget.forces(Shortcut::StackSeries);
        let small = if is_tried { found(tried(budget, effort, tally))? } else { None };
        if may_apply
            && small.is_none()
            && let Some(mut ranking) = StackRanking::new(self, lengths)?
        {
            let totals = ranking.totals.terms().to_vec();
            return draw(totals, seed, samples, |length, within, rank| {
                audience.tree(&ranking.tree(length, within)?, Some(rank))
            });
        }
        let tally = small.map_or_else(|| tally(budget), Ok)?;
        let finite = |(length, count): (u32, Option<&BigUint>)| {
            count.map(|count| (length, count.clone())).ok_or_else(|| {
                let message = format!("the words of {} have infinitely many trees", plural(length as usize, "letter"));
                Diagnostic::error(Code::InfinitelyMany, message).note(repeatable(&tally.cycle))
            })
        };
        let totals =
            tally.totals().filter(|(length, _)| lengths.contains(length)).map(finite).collect::<Result<_>>()?;
        draw(totals, seed, samples, |length, within, rank| {
            let mut walker = Walker::new(&tally, length, None, self.budget);
            walker.seek(within)?;
            audience.tree(&walker, Some(rank))
        })
    }

    /// The same among all the trees.
    pub fn sample(&self, seed: &BigUint, samples: u64, audience: &mut dyn Audience) -> Result<bool> {
        // Only the forest's bounds keep the search of a classical grammar from going on for ever.
        if !is_classical(self.grammar) && self.budget.takes(Shortcut::Ranking, true) {
            return self.sample_by_ranking(seed, samples, audience);
        }
        let tally = self.whole(None)?;
        let Some((end, Some(count))) = tally.totals().next() else { return Ok(false) };
        let (mut generator, mut walker) = (Generator::new(seed), Walker::new(&tally, end, None, self.budget));
        for _ in 0..samples {
            let rank = Rank { value: generator.below(count), by_length: false };
            walker.seek(rank.value.clone())?;
            audience.tree(&walker, Some(&rank))?;
        }
        Ok(true)
    }

    fn sample_by_ranking(&self, seed: &BigUint, samples: u64, audience: &mut dyn Audience) -> Result<bool> {
        let (mut generator, tables) = (Generator::new(seed), exact_counts(self)?);
        let mut ranking = tables.map_or_else(|| Ranking::new(self), |tables| Ranking::of_heads(self, tables))?;
        let total = ranking.total()?.clone();
        for _ in (0..samples).take_while(|_| total != BigUint::ZERO) {
            let rank = Rank { value: generator.below(&total), by_length: false };
            let show = |ranking: &Ranking, audience: &mut dyn Audience| {
                audience.tree(&ranking.tree(rank.value.clone())?, Some(&rank))
            };
            match show(&ranking, audience) {
                Err(error) if error.code == Some(Code::MissingTerm) => {
                    ranking = Ranking::new(self)?;
                    show(&ranking, audience)?;
                }
                shown => shown?,
            }
        }
        Ok(total != BigUint::ZERO)
    }

    /// Whether counts in floating point can serve. The exact method then draws for `fast` too.
    pub fn can_sample_fast(&self, lengths: Option<&Lengths>) -> bool {
        let is_linear = |factor: &Term| match &factor.kind {
            TermKind::Const(value) => !value.is_negative(),
            _ => factor.as_linear().is_some(),
        };
        !self.grammar.is_labelled
            && self.grammar.rules.iter().flat_map(|rule| &rule.factors).all(is_linear)
            && lengths.map_or(!is_classical(self.grammar), |lengths| {
                lengths.start() == lengths.end() && self.grammar.structure.height() == 0
            })
    }

    /// Whether the exact method would take seconds.
    pub fn is_large(&self, lengths: Option<&Lengths>) -> bool {
        const LARGE: i64 = 2000;
        let is_large = |start| matches!(start, Index::Tuple(fields) if fields.iter().any(|&field| field > LARGE));
        lengths.is_some_and(|lengths| i64::from(*lengths.end()) > LARGE / 4)
            || self.grammar.start_index(self.arguments).is_ok_and(is_large)
    }

    /// Samples by counts in floating point, which have no rank.
    pub fn sample_fast(
        &self,
        lengths: Option<&Lengths>,
        seed: &BigUint,
        samples: u64,
        audience: &mut dyn Audience,
    ) -> Result<bool> {
        if let Some(lengths) = lengths {
            let (grammar, arguments) =
                (&sized(self.grammar, self.budget)?, &[self.arguments, &[(*lengths.end()).into()]].concat());
            return Subject { grammar, arguments, budget: self.budget }.sample_fast(None, seed, samples, audience);
        }
        let (unnested, mut generator) = (unnested(self.grammar), Generator::new(seed));
        let Some(sampler) = Sampler::new(self, &unnested)? else { return Ok(false) };
        (0..samples).try_for_each(|_| audience.tree(&sampler.sample(&mut generator)?, None)).map(|()| true)
    }
}
