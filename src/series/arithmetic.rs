//! What the terms of a system need of an arithmetic, beyond its field operations.

use crate::algebra::{Dense, horner};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::cost::product_cost;
use crate::number::lanes::Lanes;
use crate::number::transform::Relaxed;
use crate::number::{Field, Magnitudes, Rational, Rationals, Residues, Ring};
use num_traits::Zero;
use std::ops::Range;

pub fn not_invertible() -> Diagnostic {
    Diagnostic::error(Code::TooLarge, "a divisor shares a factor with a modulus that idx computes with")
}

pub trait Arithmetic: Field + Sized {
    /// `top`(n) / `bottom`(n) for each n, and 0 at a pole. One inverse does for all, by Montgomery's trick.
    /// `None` if a value of `bottom` is not zero, and yet has no inverse.
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<Self::Value>> {
        let (zero, [above, below]) = (self.constant(0), [top, bottom].map(|side| side.image(self)));
        let mut ratios: Vec<Self::Value> = points.clone().map(|n| horner(self, &above, n)).collect();
        if bottom.is_one() {
            return Some(ratios);
        }
        let (mut divisors, mut product) = (Vec::new(), self.constant(1));
        for (ratio, n) in ratios.iter_mut().zip(points) {
            let mut divisor = horner(self, &below, n);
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

/// A square has each product twice, but for the middle one.
pub fn convolution<A: Arithmetic>(
    field: &A,
    left: &[A::Value],
    right: &[A::Value],
    budget: &Budget,
) -> Result<A::Value> {
    let (pairs, sum) = if std::ptr::eq(left, right) {
        let half = left.len() / 2;
        let (mut sum, middle) =
            (field.convolution(&left[..half], &left[left.len() - half..]), &left[half..left.len() - half]);
        let once = sum.clone();
        field.add(&mut sum, &once);
        field.add(&mut sum, &field.convolution(middle, middle));
        (half, sum)
    } else {
        (left.len(), field.convolution(left, right))
    };
    let words = field.bits(&sum) / 128;
    let each = if A::IS_BOUNDED { 1 } else { 40 + product_cost(words, words) };
    budget.spend(each * pairs as u64).map(|()| sum)
}

impl Arithmetic for Rationals {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<Rational>> {
        Some(points.map(|n| Rational::new(top.at(n as i64), bottom.at(n as i64)).unwrap_or_else(|| 0.into())).collect())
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

impl Field for Magnitudes {
    fn quotient(&self, dividend: &f64, divisor: &f64) -> Option<f64> {
        divisor.is_finite().then(|| dividend - divisor)
    }

    /// Reading a logarithm's fraction as a mantissa gives 1 + f for 2^f, which is quick and never too small.
    fn convolution(&self, left: &[f64], right: &[f64]) -> f64 {
        let sizes = || left.iter().zip(right.iter().rev()).map(|(left, right)| left + right);
        let largest = sizes().fold(f64::NEG_INFINITY, |largest, size| if size > largest { size } else { largest });
        let share =
            |size: f64| f64::from_bits((((size - largest).max(-99.0) + 1023.0) * (1u64 << 52) as f64) as i64 as u64);
        if largest.is_finite() { largest + sizes().map(share).sum::<f64>().log2() } else { largest }
    }
}
