//! The exact mean and variance at far n, against which their expansions are checked.

use super::super::constant::PRECISION;
use super::super::counts::Counts;
use super::super::development::Development;
use super::quotients::{self, Moments};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Setting;
use crate::ir::Object;
use crate::number::{Complex, Rational};
use crate::recurrence::memo::whole_counts;
use num_bigint::BigInt;
use num_traits::Zero;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The bits that the expansions must share with the exact values.
const LEAST_BITS: f64 = 4.0;

/// A first term that is only known in digits, and is so many bits smaller than the exact value, may be rounding noise.
const FAINTEST_BITS: f64 = 16.0;

/// The sizes at which a statistic is seen to be constant, and the steps for counting them.
const SAMPLED: RangeInclusive<i64> = 16..=64;
const SAMPLING_EFFORT: u64 = 1 << 28;

#[derive(Clone, Copy)]
pub enum Moment {
    Mean,
    Variance,
}

pub fn refusal(why: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::NoFormula, why)
}

/// The number of objects, the total of the statistic and the total of its square, at each n that has been asked for.
pub struct Totals<'a> {
    sequences: Vec<Object>,
    known: RefCell<BTreeMap<i64, [BigInt; 3]>>,
    setting: Setting<'a>,
}

impl<'a> Totals<'a> {
    /// From the three sequences that count them.
    pub fn new(sequences: Vec<Object>, setting: Setting<'a>) -> Totals<'a> {
        Totals { sequences, known: RefCell::default(), setting }
    }

    /// A number that is made of the three totals, at each of these n.
    pub fn map(
        &self,
        range: RangeInclusive<i64>,
        budget: &Budget,
        value: impl Fn(&[BigInt; 3]) -> BigInt,
    ) -> Result<Vec<Rational>> {
        if let Some(first) = range.clone().find(|n| !self.known.borrow().contains_key(n)) {
            let mut columns = [Vec::new(), Vec::new(), Vec::new()];
            for (sequence, column) in self.sequences.iter().zip(&mut columns) {
                whole_counts(self.setting.counter, sequence, &[first..=*range.end()], None, budget, column)?;
            }
            for (row, n) in (first..=*range.end()).enumerate() {
                let [Some(count), Some(once), Some(twice)] = columns.each_mut().map(|column| column[row].take()) else {
                    return Err(refusal("some of its counts are infinite"));
                };
                self.known.borrow_mut().insert(n, [count, once, twice]);
            }
        }
        let known = self.known.borrow();
        known.range(range).map(|(_, totals)| budget.spend(totals[2].bits()).map(|()| value(totals).into())).collect()
    }

    /// Whether the variance is 0 at each of some sizes in a row.
    pub fn seems_constant(&self) -> Result<bool> {
        let variances = |budget: &Budget| self.map(SAMPLED, budget, |totals| Moment::Variance.numerator(totals));
        Ok(self
            .setting
            .budget
            .attempt(SAMPLING_EFFORT, variances)?
            .is_some_and(|all| all.iter().all(Rational::is_zero)))
    }

    /// A note with the mean and the variance at two far n, unless those take long.
    pub fn described(&self) -> Result<Option<String>> {
        let count = |range, budget: &Budget| self.map(range, budget, |[count, ..]| count.clone());
        let last = match Counts::new(&count, self.setting.budget) {
            Err(error) if !error.is_limit() => return Ok(None),
            counts => counts?.last() as i64,
        };
        let known = self.known.borrow();
        let at = |end: i64| {
            let (n, totals) = known.range(end / 2 + 1..=end).rfind(|(_, [count, ..])| !count.is_zero())?;
            let value = |moment: Moment| Rational::new(moment.numerator(totals), totals[0].pow(moment.power()));
            let [mean, variance] = [value(Moment::Mean)?.to_f64(), value(Moment::Variance)?.to_f64()];
            Some(format!("{mean:.3} and {variance:.3} at n = {n}"))
        };
        Ok(at(last / 2)
            .zip(at(last))
            .map(|(near, far)| format!("the mean and the variance are about {near}, and {far}")))
    }

    /// Compares the expansions of the mean or the variance with the exact values, and gives the note on that.
    pub fn confirm(&self, classes: &[Option<Moments>], moment: Moment) -> Result<Option<String>> {
        let (name, budget) = (moment.name(), self.setting.budget);
        let unconfirmed = |error: Diagnostic| match error.code {
            Some(Code::NoFormula) => {
                refusal(format!("the exact values within reach do not confirm a formula for the {name}"))
            }
            _ => error,
        };
        let count = |range, budget: &Budget| self.map(range, budget, |totals| moment.numerator(totals));
        let mut numerators = Counts::new(&count, budget).map_err(unconfirmed)?;
        let at = |n: usize| classes[n % classes.len()].as_ref().map(|own| &own.values[moment as usize]);
        let with_terms = |n: usize| at(n).filter(|own| !own.scale.terms().is_empty());
        let checked = numerators.last() / 4..=numerators.last();
        let has_cancelled =
            |&n: &usize| with_terms(n).is_none() && at(n).is_some_and(|own| own.scale.known().is_some());
        let cancelled = Vec::from_iter(checked.clone().filter(has_cancelled));
        if let Some(n) = cancelled.iter().find(|&&n| !numerators.term(n).is_zero()) {
            let why = format!("every term that idx finds of the {name} cancels, and yet it is not 0 at n = {n}");
            return Err(refusal(why));
        }
        let numerator = |own: &Development, n: usize| {
            let count = Complex::integer(&self.known.borrow()[&(n as i64)][0], PRECISION);
            Ok(&own.value(n, budget)? * &count.power(moment.power().into()))
        };
        let formula = |n| with_terms(n).map_or(Ok(Complex::default()), |own| numerator(own, n));
        let agreement = numerators.confirm(classes.len(), LEAST_BITS, formula).map_err(unconfirmed)?;
        for n in agreement.n + 1 - classes.len()..=agreement.n {
            let Some(own) = with_terms(n).filter(|own| !own.first().coefficient.is_exact()) else { continue };
            let size = Complex::rational(numerators.term(n), 64).log2();
            if numerator(&quotients::leading(own), n)?.log2() < size - FAINTEST_BITS {
                return Err(refusal(format!("the leading term of the {name} is too small to be seen at n = {n}")));
            }
        }
        if !cancelled.is_empty() {
            let (first, last) = checked.into_inner();
            return Ok(Some(format!(
                "where the {name} is given as 0, each term that idx finds cancels, and it is 0 from n = {first} to {last}"
            )));
        }
        let has_terms = (0..classes.len()).any(|residue| with_terms(residue).is_some());
        Ok(has_terms.then(|| agreement.note(&format!("a longer expansion of the {name}"))))
    }
}

impl Moment {
    fn name(self) -> &'static str {
        ["mean", "variance"][self as usize]
    }

    /// The power of the number of objects that is its denominator.
    fn power(self) -> u32 {
        self as u32 + 1
    }

    fn numerator(self, [count, once, twice]: &[BigInt; 3]) -> BigInt {
        match self {
            Moment::Mean => once.clone(),
            Moment::Variance => count * twice - once * once,
        }
    }
}
