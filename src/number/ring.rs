//! The kinds of arithmetic in which a count can be evaluated.

use super::wide::Wide;
use super::{multiply, multiply_signed};
use num_bigint::{BigInt, BigUint};

pub trait Semiring: Sync {
    type Value: Clone + Default + PartialEq + Send + Sync;

    /// Whether values stay small however large the count is.
    const IS_BOUNDED: bool = true;

    fn constant(&self, value: u128) -> Self::Value;
    fn add(&self, sum: &mut Self::Value, term: &Self::Value);
    fn multiply(&self, left: &Self::Value, right: &Self::Value) -> Self::Value;

    #[inline]
    fn multiply_add(&self, left: &Self::Value, right: &Self::Value, term: &Self::Value) -> Self::Value {
        let mut sum = self.multiply(left, right);
        self.add(&mut sum, term);
        sum
    }

    /// A constant of any size.
    fn natural(&self, value: &BigUint) -> Self::Value {
        let digits = value.iter_u64_digits().rev().map(|digit| self.constant(digit.into()));
        digits
            .reduce(|high, digit| self.multiply_add(&high, &self.constant(1 << 64), &digit))
            .unwrap_or_else(|| self.constant(0))
    }

    /// A power of the variable that marks a statistic. It is 1 where no statistic is kept.
    fn mark(&self, _exponent: u64) -> Self::Value {
        self.constant(1)
    }

    /// What each use of the rule at this position multiplies a tree by, unless that is 1.
    #[inline]
    fn weight(&self, _rule: usize) -> Option<&Self::Value> {
        None
    }

    /// The size of a value, which is what its arithmetic costs.
    fn bits(&self, _value: &Self::Value) -> u64 {
        0
    }
}

/// Arithmetic that also has the negative integers.
pub trait Ring: Semiring {
    fn integer(&self, value: &BigInt) -> Self::Value;
}

/// The natural numbers. One that fits in a machine word takes no allocation.
pub struct Exact;

impl Semiring for Exact {
    type Value = BigUint;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> BigUint {
        u64::try_from(value).map_or_else(|_| value.into(), BigUint::from)
    }

    fn natural(&self, value: &BigUint) -> BigUint {
        value.clone()
    }

    fn add(&self, sum: &mut BigUint, term: &BigUint) {
        *sum += term;
    }

    fn multiply(&self, left: &BigUint, right: &BigUint) -> BigUint {
        multiply(left, right)
    }

    fn bits(&self, value: &BigUint) -> u64 {
        value.bits()
    }
}

pub struct Integers;

impl Semiring for Integers {
    type Value = BigInt;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> BigInt {
        Exact.constant(value).into()
    }

    fn add(&self, sum: &mut BigInt, term: &BigInt) {
        *sum += term;
    }

    fn multiply(&self, left: &BigInt, right: &BigInt) -> BigInt {
        multiply_signed(left, right)
    }

    fn bits(&self, value: &BigInt) -> u64 {
        value.bits()
    }
}

impl Ring for Integers {
    fn integer(&self, value: &BigInt) -> BigInt {
        value.clone()
    }
}

/// Each number's base-2 logarithm, roughly: enough to tell whether it can be held.
/// Signs are dropped, so where terms cancel it is only an upper bound.
#[derive(Clone, Copy)]
pub struct Magnitudes;

impl Semiring for Magnitudes {
    type Value = f64;

    fn constant(&self, value: u128) -> f64 {
        (value as f64).log2()
    }

    fn add(&self, sum: &mut f64, term: &f64) {
        let (low, high) = (sum.min(*term), sum.max(*term));
        *sum = if high - low < 53.0 { high + (1.0 + (low - high).exp2()).log2() } else { high };
    }

    fn multiply(&self, left: &f64, right: &f64) -> f64 {
        (left + right).min(f64::MAX)
    }
}

impl Ring for Magnitudes {
    fn integer(&self, value: &BigInt) -> f64 {
        Wide::of(value.magnitude()).log2()
    }
}
