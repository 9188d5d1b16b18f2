//! What the terms of a system need of an arithmetic, beyond its field operations.

use super::truncated::convolution;
use crate::algebra::{Dense, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::lanes::Lanes;
use crate::number::transform::Relaxed;
use crate::number::{Field, Magnitudes, Rational, Rationals, Residues, Ring};
use num_traits::Zero;
use std::ops::Range;

pub fn not_invertible() -> Diagnostic {
    Diagnostic::error(Code::TooLarge, "a divisor shares a factor with a modulus that idx computes with")
}

/// The weight of a term at a pole, by the definition of [`Op::Weighted`](super::Op::Weighted). Whoever builds a
/// system patches such a term, or does not read it.
const AT_POLE: i64 = 0;

pub trait Arithmetic: Field + Copy {
    /// `top`(n) / `bottom`(n) for each n, and 0 at a pole. One inverse does for all, by Montgomery's trick.
    /// `None` if a value of `bottom` is not zero, and yet has no inverse.
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<Self::Value>> {
        let zero = self.constant(0);
        let [above, below] = [top, bottom].map(|side| side.image(self));
        let at = |side: &[Self::Value], n: usize| PolyRing(*self).value(side, &self.constant(n as u128));
        let mut ratios: Vec<Self::Value> = points.clone().map(|n| at(&above, n)).collect();
        if bottom.is_one() {
            return Some(ratios);
        }
        let mut divisors = Vec::new();
        let mut product = self.constant(1);
        for (ratio, n) in ratios.iter_mut().zip(points) {
            let mut divisor = at(&below, n);
            if divisor == zero && bottom.at(n as i64).is_zero() {
                (*ratio, divisor) = (zero.clone(), self.constant(1));
            }
            (*ratio, product) = (self.multiply(ratio, &product), self.multiply(&product, &divisor));
            divisors.push(divisor);
        }
        let mut inverse = self.quotient(&self.constant(1), &product)?;
        for (ratio, divisor) in ratios.iter_mut().zip(&divisors).rev() {
            (*ratio, inverse) = (self.multiply(ratio, &inverse), self.multiply(&inverse, divisor));
        }
        Some(ratios)
    }

    /// The value with a power of the mark in place of the mark.
    fn inflated(&self, value: &Self::Value, _power: usize) -> Self::Value {
        value.clone()
    }

    /// The term of a product that the last of each factor completes. It is asked for each in turn.
    fn next_product(
        &self,
        _: &mut Option<Relaxed>,
        left: &[Self::Value],
        right: &[Self::Value],
        budget: &Budget,
    ) -> Result<Self::Value> {
        convolution(self, left, right, budget)
    }
}

impl Arithmetic for Rationals {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<Rational>> {
        Some(points.map(|n| Rational::new(top.at(n as i64), bottom.at(n as i64)).unwrap_or(AT_POLE.into())).collect())
    }
}

impl Arithmetic for Residues {
    fn next_product(&self, relaxed: &mut Option<Relaxed>, left: &[u64], right: &[u64], budget: &Budget) -> Result<u64> {
        let Some(relaxed) = relaxed else { return convolution(self, left, right, budget) };
        let (term, steps) = relaxed.next(self, left, right);
        budget.spend(steps).map(|()| term)
    }
}

impl Arithmetic for Lanes {}

/// In this arithmetic the terms are bounds on the true ones.
impl Arithmetic for Magnitudes {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<f64>> {
        let size = |side: &Dense, n: usize| self.integer(&side.at(n as i64));
        Some(points.map(|n| self.quotient(&size(top, n), &size(bottom, n)).unwrap_or(f64::NEG_INFINITY)).collect())
    }
}
