//! The terms of a linear recurrence in floating point.
//!
//! A recurrence can magnify rounding errors. So it is run in 53 bits and in 106: if the first run keeps a
//! few bits, the second has lost as few, and rounds to the right 53.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::holonomic::Holonomic;
use crate::number::wide::{Double, Wide, exponent_of, power_of_two};

/// How far the two runs may differ, as a part of the term.
const TOLERANCE: f64 = 1.0 / 64.0;

/// `None` if the recurrence is not stable, or its numbers don't fit.
pub fn terms(sequence: &Holonomic, count: usize, budget: &Budget) -> Result<Option<Vec<Wide>>> {
    budget.reserve(count.saturating_mul(size_of::<Wide>()))?;
    let coefficients: Vec<Vec<Double>> =
        sequence.coefficients.iter().map(|each| each.coefficients().iter().map(Double::of).collect()).collect();
    let initial: Vec<Double> = sequence.initial.iter().map(|term| Double::of(term.numerator())).collect();
    if initial.iter().any(|term| !term.0.is_finite()) {
        return Ok(None);
    }
    let mut terms = Vec::with_capacity(count);
    terms.extend(initial.iter().map(|term| Wide::new(term.0, 0)));
    // The latest terms of both runs, latest first, over 2^scale.
    let mut window: Vec<(Double, f64)> =
        initial.iter().rev().take(sequence.order()).map(|term| (*term, term.0)).collect();
    let (mut scale, cost) = (0, 10 * coefficients.iter().map(|each| 1 + each.len() as u64).sum::<u64>());
    for n in terms.len()..count {
        budget.spend(cost)?;
        let at = |each: &[Double]| {
            each.iter().rev().copied().reduce(|sum, next| sum.times((n as f64).into()).plus(next)).unwrap_or_default()
        };
        let (mut fine, mut coarse) = (Double::default(), 0.0);
        for (each, earlier) in coefficients[1..].iter().zip(&window).filter(|(each, _)| !each.is_empty()) {
            let factor = at(each);
            (fine, coarse) = (fine.plus(factor.times(earlier.0)), coarse + factor.0 * earlier.1);
        }
        let divisor = at(&coefficients[0]).times((-1.0).into());
        let (fine, coarse) = (fine.over(divisor), coarse / divisor.0);
        if !(0.0..=fine.0 * TOLERANCE).contains(&(fine.0 - coarse).abs()) {
            return Ok(None);
        }
        terms.push(Wide::new(fine.0, scale));
        window.insert(0, (fine, coarse));
        window.pop();
        if exponent_of(fine.0) > 100 {
            let factor = power_of_two(-exponent_of(fine.0));
            window.iter_mut().for_each(|term| *term = (term.0.times(factor.into()), term.1 * factor));
            scale += exponent_of(fine.0);
        }
    }
    Ok(Some(terms))
}
