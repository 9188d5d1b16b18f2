//! The terms of a linear recurrence in floating point.
//!
//! A recurrence can magnify rounding errors. So it is run in 53 bits and in 106: if the first run keeps a
//! few bits, the second has lost as few, and rounds to the right 53.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::wide::{Double, Wide, exponent_of, power_of_two};

/// How far the two runs may differ, as a part of the term.
const TOLERANCE: f64 = 1.0 / 64.0;

/// How many bits of a sum may cancel unseen.
const SAFE_BITS: i64 = 48;

/// `None` if the recurrence is not stable, or its numbers don't fit.
pub fn terms(sequence: &Holonomic, count: usize, budget: &Budget) -> Result<Option<Vec<Wide>>> {
    budget.reserve(count.saturating_mul(size_of::<Wide>()))?;
    let coefficients: Vec<Vec<Double>> = sequence
        .recurrence
        .coefficients()
        .iter()
        .map(|each| each.coefficients().iter().map(Double::of).collect())
        .collect();
    let initial: Vec<Double> = sequence.initial.iter().map(|term| Double::of(term.numerator())).collect();
    if initial.iter().any(|term| !term.0.is_finite()) {
        return Ok(None);
    }
    let mut terms = Vec::with_capacity(count);
    terms.extend(initial.iter().map(|term| Wide::new(term.0, 0)));
    // The latest terms, latest first.
    let mut window: Vec<Runs> =
        initial.iter().rev().take(sequence.order()).map(|term| Runs::new(*term, term.0, 0)).collect();
    let cost = 10 * coefficients.iter().map(|each| 1 + each.len() as u64).sum::<u64>();
    let mut parts = Vec::new();
    for n in terms.len()..count {
        budget.spend(cost)?;
        let at = |each: &[Double]| {
            each.iter().rev().copied().reduce(|sum, next| sum.times((n as f64).into()).plus(next)).unwrap_or_default()
        };
        parts.clear();
        for (each, earlier) in coefficients[1..].iter().zip(&window) {
            let factor = at(each);
            if factor.0 != 0.0 && earlier.fine.0 != 0.0 {
                parts.push(Runs::new(factor.times(earlier.fine), factor.0 * earlier.coarse, earlier.scale));
            }
        }
        let Some(term) = Runs::quotient(&parts, at(&coefficients[0]).times((-1.0).into())) else { return Ok(None) };
        terms.push(Wide::new(term.fine.0, term.scale));
        window.insert(0, term);
        window.pop();
    }
    Ok(Some(terms))
}

/// A number in both runs, over 2^`scale`. Each has its own scale, since one residue class of n may grow far
/// faster than another.
#[derive(Clone, Copy)]
struct Runs {
    fine: Double,
    coarse: f64,
    scale: i64,
}

impl Runs {
    fn new(fine: Double, coarse: f64, scale: i64) -> Runs {
        let own = if fine.0.is_normal() { exponent_of(fine.0) } else { 0 };
        Runs { fine, coarse, scale }.at_scale(scale + own)
    }

    fn at_scale(self, scale: i64) -> Runs {
        let unit = power_of_two(self.scale - scale);
        Runs { fine: self.fine.scaled(unit), coarse: self.coarse * unit, scale }
    }

    /// The sum of the parts over the divisor, which is a natural number. `None` if too few of its bits are right.
    fn quotient(parts: &[Runs], divisor: Double) -> Option<Runs> {
        let scale = parts.iter().map(|part| part.scale).max().unwrap_or(0);
        let aligned = parts.iter().map(|part| part.at_scale(scale));
        let (fine, coarse) =
            aligned.fold((Double::default(), 0.0), |sum, part| (sum.0.plus(part.fine), sum.1 + part.coarse));
        // Large parts that cancel can swallow a small one in both runs alike. A whole number is safe from that
        // only while the parts are small.
        let is_swallowed = fine.0.abs() < power_of_two(-SAFE_BITS) && scale - exponent_of(divisor.0) > SAFE_BITS;
        let (fine, coarse) = (fine.over(divisor), coarse / divisor.0);
        let agree = fine.0.is_finite() && (0.0..=fine.0 * TOLERANCE).contains(&(fine.0 - coarse).abs());
        (agree && !is_swallowed).then(|| Runs::new(fine, coarse, scale))
    }
}
