//! The field of fractions.

use super::cost::product_cost;
use super::{Field, Rational, Ring, Semiring};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigInt;

#[derive(Clone, Copy)]
pub struct Rationals;

impl Semiring for Rationals {
    type Value = Rational;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Rational {
        BigInt::from(value).into()
    }

    fn add(&self, sum: &mut Rational, term: &Rational) {
        *sum = std::mem::take(sum) + term;
    }

    fn multiply(&self, left: &Rational, right: &Rational) -> Rational {
        left * right
    }

    fn is_zero(&self, value: &Rational) -> bool {
        value.is_zero()
    }

    fn bits(&self, value: &Rational) -> u64 {
        value.bits()
    }

    /// Most of it is for the greatest common divisors, whose work is quadratic.
    fn cost(&self, left: &Rational, right: &Rational) -> u64 {
        300 + left.bits().saturating_mul(right.bits()) / 16
    }
}

impl Ring for Rationals {
    fn integer(&self, value: &BigInt) -> Rational {
        value.clone().into()
    }

    fn negate(&self, value: &Rational) -> Rational {
        -value.clone()
    }

    /// The terms of a series are mostly whole, so only products are charged, by the size of their sum.
    fn convolution_within(&self, left: &[Rational], right: &[Rational], budget: &Budget) -> Result<Rational> {
        let sum = self.convolution(left, right);
        let words = sum.bits() / 128;
        budget.spend((40 + product_cost(words, words)) * left.len() as u64).map(|()| sum)
    }
}

impl Field for Rationals {
    fn quotient(&self, dividend: &Rational, divisor: &Rational) -> Option<Rational> {
        dividend.over(divisor)
    }

    fn rational(&self, value: &Rational) -> Option<Rational> {
        Some(value.clone())
    }

    fn pivot_merit(&self, value: &Rational) -> i64 {
        -(value.bits() as i64)
    }
}
