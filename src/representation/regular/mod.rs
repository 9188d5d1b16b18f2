//! The route for a rational series: linear equations with natural coefficients, which are a regular grammar.
//!
//! By Soittola's theorem there are such equations if the terms are natural and the sequence is a merge of sections
//! u(p·n + r), each with one greatest characteristic root. By Berstel's there are none if a greatest root of the
//! sequence, or of a section, is not a positive number times a root of unity. Those are all the cases. Both theorems
//! are in chapter 8 of J. Berstel and C. Reutenauer, *Noncommutative Rational Series with Applications*.
//!
//! The theorems only steer the search. The equations that it finds have the series as their solution by construction.

mod block;
mod chain;
mod reductions;

use super::series::{Equations, Summand};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::{Dense, RationalFunction};
use crate::asymptotics::{Greatest, greatest_roots};
use crate::budget::Budget;
use crate::diagnostic::Result;
pub use block::is_natural;
use block::{Block, Ratio, raised, reversed};
use num_traits::{One, Signed};

/// For each round of the search: the longest stride, in periods, and how many first terms may be taken out.
const ROUNDS: [(usize, usize); 4] = [(6, 24), (24, 200), (200, 1000), (1000, 5000)];

/// The steps for a search after which there is another to try.
const SHORT_EFFORT: u64 = 1 << 26;

/// A larger grammar is of no use to a reader, and takes gigabytes.
const MOST_RULES: usize = 200_000;

/// A characteristic factor that leaves the sequence u(`step` · n + `first`) without a regular language.
pub struct Berstel {
    pub step: usize,
    pub first: usize,
    pub factor: Dense,
}

pub enum Outcome {
    /// The last unknown is the series.
    Found(Equations),
    Impossible(Berstel),
    NotFound,
}

pub fn equations(numerator: &Dense, denominator: &Dense, budget: &Budget) -> Result<Outcome> {
    let mut parts = [numerator.clone(), denominator.clone()];
    Dense::cancel(&mut parts, budget)?;
    let [numerator, denominator] = parts.each_ref().map(|part| part.scaled(&parts[1].coefficient(0).signum()));
    // By Fatou's lemma, any other constant term means that some term is not whole.
    if !denominator.coefficient(0).is_one() {
        return Ok(Outcome::NotFound);
    }
    let series = RationalFunction::new(numerator, denominator).expect("its constant term is 1");
    let factors = factors(&reversed(series.denominator()), budget)?;
    let (is_greatest, period) = match greatest_roots(&factors, budget)? {
        Greatest::Periodic { is_greatest, period } => (is_greatest, period),
        Greatest::Aperiodic(factor) => return Ok(Outcome::Impossible(Berstel { step: 1, first: 0, factor })),
        Greatest::Undecided => return Ok(Outcome::NotFound),
    };
    let (mut greatest, mut lesser) = (Vec::new(), Vec::new());
    for (factor, is_greatest) in factors.iter().zip(is_greatest) {
        if is_greatest { &mut greatest } else { &mut lesser }.push(factor.clone());
    }
    let search = Search { series: &series, factors: &factors, greatest, lesser, period };
    let mut smallest = budget.attempt(SHORT_EFFORT, |trial| search.reduced(trial))?.flatten();
    // With a period, the sections may grow at different rates, and then no one chain has them all.
    let (rounds, steps) = if period == 1 { (ROUNDS.len(), budget.remaining_steps()) } else { (2, SHORT_EFFORT) };
    for &(strides, patience) in &ROUNDS[..rounds] {
        let chained = budget.attempt(steps, |trial| search.smallest(strides, patience, trial))?.flatten();
        smallest =
            chained.into_iter().chain(smallest).min_by_key(Equations::size).filter(|found| found.size() <= MOST_RULES);
        if let Some(found) = smallest {
            return Ok(Outcome::Found(found));
        }
    }
    if period == 1 { Ok(Outcome::NotFound) } else { search.by_sections(budget) }
}

struct Search<'a> {
    series: &'a RationalFunction,
    /// Those of the characteristic polynomial.
    factors: &'a [Factor],
    /// The factors that have a root of the greatest modulus, and the others.
    greatest: Vec<Factor>,
    lesser: Vec<Factor>,
    /// The least power that makes each greatest root positive.
    period: usize,
}

impl Search<'_> {
    /// By way of series without the greatest roots.
    fn reduced(&self, budget: &Budget) -> Result<Option<Equations>> {
        if self.lesser.is_empty() {
            return Ok(None);
        } else if let Some(sum) = reductions::as_sum(self.series, &self.greatest, equations, budget)? {
            return Ok(Some(sum));
        }
        let block = Block::find(&self.greatest, self.period, 1, Ratio::Least, budget)?;
        block.map_or(Ok(None), |block| reductions::as_quotient(self.series, &block, equations, budget))
    }

    fn smallest(&self, strides: usize, patience: usize, budget: &Budget) -> Result<Option<Equations>> {
        let mut smallest: Option<Equations> = None;
        for ratio in [Ratio::Least, Ratio::Greatest] {
            for blocks in self.chains(strides, ratio, budget)? {
                let found = chain::equations(self.series, &blocks, patience, budget)?;
                smallest = smallest.into_iter().chain(found).min_by_key(Equations::size);
            }
        }
        Ok(smallest)
    }

    /// The ways to deal the factors to blocks. The innermost has each greatest root once, so the outer ones leave its
    /// terms with the sign of the series. Lesser factors either join it, which is Soittola's proof, or get blocks of
    /// their own, which mostly takes fewer rules.
    fn chains(&self, strides: usize, ratio: Ratio, budget: &Budget) -> Result<Vec<Vec<Block>>> {
        let find = |factors: &[Factor], period| Block::find(factors, period, strides, ratio, budget);
        if self.factors.iter().all(|factor| factor.period.is_some()) {
            return Ok(vec![periodic_blocks(self.factors)]);
        }
        let layer = |depth: usize| {
            let deep = self.greatest.iter().filter(move |factor| factor.multiplicity > depth);
            Vec::from_iter(deep.map(|factor| Factor { multiplicity: 1, ..factor.clone() }))
        };
        let mut repeats = Vec::new();
        for factors in (1..).map(layer).take_while(|factors| !factors.is_empty()) {
            let Some(block) = find(&factors, self.period)? else { return Ok(Vec::new()) };
            repeats.push(block);
        }
        let (cyclotomic, others): (Vec<Factor>, Vec<Factor>) =
            self.lesser.iter().cloned().partition(|own| own.period.is_some());
        let (mut joining, mut apart) = (Vec::new(), periodic_blocks(&cyclotomic));
        let mut deals = vec![(self.lesser.clone(), Vec::new()), (others.clone(), apart.clone())];
        for factor in others {
            match Block::find(&[Factor { multiplicity: 1, ..factor.clone() }], 1, ROUNDS[0].0, ratio, budget)? {
                Some(block) => apart.extend(vec![block; factor.multiplicity]),
                None => joining.push(factor),
            }
        }
        deals.push((joining, apart));
        deals.dedup_by_key(|(joining, _)| joining.len());
        let mut chains = Vec::new();
        for (joining, apart) in deals {
            let innermost = find(&[layer(0), joining].concat(), self.period)?;
            chains.extend(innermost.map(|innermost| [vec![innermost], repeats.clone(), apart].concat()));
        }
        Ok(chains)
    }

    fn by_sections(&self, budget: &Budget) -> Result<Outcome> {
        let step = self.period;
        // Each section has rules of its own, and a numerator as long as the whole denominator.
        budget.spend((step as u64).saturating_mul(1000 * self.series.denominator().degree() as u64))?;
        let denominator = raised(self.factors, step, budget)?;
        let multiple = denominator.composed(&Dense::one().times_power(step));
        let multiplier = multiple.over(self.series.denominator()).expect("it has every root of the denominator");
        let numerator = self.series.numerator().times(&multiplier, budget)?;
        let (mut merged, mut sections, mut is_whole) = (Equations::default(), Vec::new(), true);
        for first in 0..step {
            let section: Dense = numerator.coefficients().iter().skip(first).step_by(step).cloned().collect();
            match equations(&section, &denominator, budget)? {
                Outcome::Found(_) if section.is_zero() => {}
                Outcome::Found(own) => {
                    sections.push(Summand::new(Dense::one().times_power(first), [merged.append(own, step)]))
                }
                Outcome::Impossible(inner) => {
                    let berstel = Berstel { step: step * inner.step, first: first + step * inner.first, ..inner };
                    return Ok(Outcome::Impossible(berstel));
                }
                Outcome::NotFound => is_whole = false,
            }
        }
        merged.add(sections);
        Ok(if is_whole && merged.size() <= MOST_RULES { Outcome::Found(merged) } else { Outcome::NotFound })
    }
}

/// Blocks 1 - x^k that hold these cyclotomic factors between them, the shortest first.
fn periodic_blocks(factors: &[Factor]) -> Vec<Block> {
    let mut left = Vec::from_iter(factors.iter().filter_map(|factor| Some((factor.period?, factor.multiplicity))));
    let mut blocks = Vec::new();
    while let Some(longest) = left.iter().map(|&(period, _)| period).max() {
        left.iter_mut().filter(|(period, _)| longest % period == 0).for_each(|(_, times)| *times -= 1);
        left.retain(|&(_, times)| times > 0);
        blocks.push(Block::periodic(longest));
    }
    blocks.reverse();
    blocks
}
