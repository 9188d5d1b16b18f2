//! The exact far terms of a sequence, against which each formula is checked before it is printed.

use super::constant::PRECISION;
use super::refusal::not_covered;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Rational};
use std::ops::RangeInclusive;

/// The last n that is counted, at first and at most. It is doubled in between.
const NEAREST: usize = 64;
const USUAL: usize = 256;
const FARTHEST: usize = 8192;

/// The steps that one round of counting may take. The next round takes about `DEARER` times as many as the last.
const EFFORT: u64 = 1 << 29;
const DEARER: u64 = 8;

/// The same, once a formula is confirmed and farther terms would only sharpen that.
const SHARPENING_EFFORT: u64 = 1 << 26;

/// At least so many terms in a row are compared, so that a period that a formula lacks shows.
const WINDOW: usize = 8;

/// A formula that shares so many bits with the terms needs no further ones.
const AMPLE_BITS: f64 = 20.0;

/// A formula whose error has not fallen by so many bits while n doubled may have a wrong constant.
const LEAST_GAIN: f64 = 0.1;

/// The terms at these n.
pub type Count<'a> = &'a dyn Fn(RangeInclusive<i64>, &Budget) -> Result<Vec<Rational>>;

pub struct Counts<'a> {
    count: Count<'a>,
    /// From a quarter of `last` to that.
    terms: Vec<Rational>,
    last: usize,
    /// The steps of the last round.
    cost: u64,
    budget: &'a Budget,
}

/// A formula shares so many bits with the terms near an n.
pub struct Agreement {
    pub n: usize,
    pub bits: f64,
}

impl Agreement {
    /// `subject` is what was compared with the terms.
    pub fn note(&self, subject: &str) -> String {
        let error = match (self.bits * std::f64::consts::LOG10_2).min(15.0) as i32 {
            digits @ 3.. => format!("10^-{digits}"),
            _ => format!("{:.1}%", (1000.0 * (-self.bits).exp2()).ceil() / 10.0),
        };
        format!("{subject} agrees with the exact terms near n = {}, with a relative error below {error}", self.n)
    }
}

impl<'a> Counts<'a> {
    pub fn new(count: Count<'a>, budget: &'a Budget) -> Result<Counts<'a>> {
        let mut counts = Counts { count, terms: Vec::new(), last: NEAREST / 2, cost: 0, budget };
        while counts.last < USUAL && counts.extend(EFFORT)? {}
        if counts.terms.is_empty() {
            return Err(not_covered(format!("its first {NEAREST} terms, which must check a formula, take too long")));
        }
        Ok(counts)
    }

    /// Counts twice as far, unless that takes more than so many steps.
    fn extend(&mut self, effort: u64) -> Result<bool> {
        if self.last >= FARTHEST || self.cost * DEARER > effort {
            return Ok(false);
        }
        let last = 2 * self.last;
        let before = self.budget.steps();
        let terms = self.budget.attempt(effort, |trial| (self.count)(last as i64 / 4..=last as i64, trial))?;
        self.cost = self.budget.steps() - before;
        let Some(terms) = terms else { return Ok(false) };
        (self.terms, self.last) = (terms, last);
        Ok(true)
    }

    /// The last n that has been counted.
    pub fn last(&self) -> usize {
        self.last
    }

    /// For an n from a quarter of the last one on.
    pub fn term(&self, n: usize) -> &Rational {
        &self.terms[n - self.last / 4]
    }

    /// About the factor by which a(n), or a(n) / n!, grows in a step, between n = `last` / 2 and `last`. That is at most
    /// the last n, and at least half of it. `None` if the terms are 0 there.
    pub fn growth(&self, last: usize, is_exponential: bool) -> Option<f64> {
        let size = |n: usize| {
            let divisor: f64 = if is_exponential { (2..=n).map(|factor| (factor as f64).log2()).sum() } else { 0.0 };
            (Complex::rational(self.term(n), 64).log2() - divisor, n as f64)
        };
        let points =
            |range: RangeInclusive<usize>| Vec::from_iter(range.filter(|&n| !self.term(n).is_zero()).map(size));
        let [near, far] = [points(last / 2..=last * 5 / 8), points(last * 7 / 8..=last)];
        // With a period, the line that is wanted passes through the highest points.
        let mut slope = 0.0;
        for _ in 0..4 {
            let height = |point: &&(f64, f64)| point.0 - slope * point.1;
            let [low, high] = [&near, &far].map(|each| each.iter().max_by(|a, b| height(a).total_cmp(&height(b))));
            slope = (high?.0 - low?.0) / (high?.1 - low?.1);
        }
        Some(slope.exp2())
    }

    /// Whether the terms seem to grow faster than any power cⁿ, so that their ordinary series diverges.
    pub fn outgrows_powers(&self) -> bool {
        let [near, far] = [self.last / 2, self.last].map(|last| self.growth(last, false));
        near.zip(far).is_some_and(|(near, far)| far > 1.1 * near)
    }

    /// The fewest bits that a formula shares with the terms in a window that ends at `end`.
    fn shared_bits(&self, end: usize, width: usize, formula: &impl Fn(usize) -> Result<Complex>) -> Result<f64> {
        let mut fewest = f64::INFINITY;
        for n in end + 1 - width..=end {
            let (term, value) = (Complex::rational(self.term(n), PRECISION), formula(n)?);
            if !self.term(n).is_zero() || !value.is_zero() {
                let error = &value - &term;
                fewest = fewest.min(term.log2() - error.log2().max(error.error() as f64));
            }
        }
        Ok(fewest)
    }

    /// Compares a formula for a(n) with ever farther terms, in every residue class. It must come to share `least_bits`
    /// with them, and its error must fall as n doubles, as that of a formula with a wrong constant would not.
    pub fn confirm(
        &mut self,
        period: usize,
        least_bits: f64,
        formula: impl Fn(usize) -> Result<Complex>,
    ) -> Result<Agreement> {
        let width = period.max(WINDOW);
        loop {
            let n = self.last;
            let bits = if width <= n / 4 { self.shared_bits(n, width, &formula)? } else { 0.0 };
            let is_enough = bits >= AMPLE_BITS
                || bits >= least_bits && bits >= self.shared_bits(n / 2, width, &formula)? + LEAST_GAIN;
            let effort = if is_enough { SHARPENING_EFFORT } else { EFFORT };
            if bits < AMPLE_BITS && self.extend(effort)? {
                continue;
            }
            let why = format!("its terms up to n = {n} do not confirm the formula that its equations give");
            return if is_enough { Ok(Agreement { n, bits }) } else { Err(not_covered(why)) };
        }
    }
}
