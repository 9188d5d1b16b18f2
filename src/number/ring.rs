//! Semirings, rings and fields.
//!
//! A ring is a value, such as the residues modulo one number, and its methods act on elements of its `Value` type.
//! Methods that take a [`Budget`] pay for their work. The others are for work that is small, or already paid for.

use super::Rational;
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::{BigInt, BigUint};

/// The steps for starting on a row of products.
const ROW_COST: u64 = 20;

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

    #[inline]
    fn is_zero(&self, value: &Self::Value) -> bool {
        *value == self.constant(0)
    }

    /// Adds `factor` times each of `source` to `target`, as far as both reach.
    fn add_multiple(&self, target: &mut [Self::Value], factor: &Self::Value, source: &[Self::Value]) {
        if !self.is_zero(factor) {
            for (own, other) in target.iter_mut().zip(source).filter(|(_, other)| !self.is_zero(other)) {
                self.add(own, &self.multiply(factor, other));
            }
        }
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

    /// The steps in a product of two values and a sum.
    fn cost(&self, _left: &Self::Value, _right: &Self::Value) -> u64 {
        1
    }
}

/// A commutative ring.
pub trait Ring: Semiring {
    fn integer(&self, value: &BigInt) -> Self::Value;

    fn negate(&self, value: &Self::Value) -> Self::Value {
        self.multiply(value, &self.integer(&BigInt::from(-1)))
    }

    fn difference(&self, mut left: Self::Value, right: &Self::Value) -> Self::Value {
        self.add(&mut left, &self.negate(right));
        left
    }

    /// [`Semiring::multiply`], paid for.
    fn product(&self, left: &Self::Value, right: &Self::Value, budget: &Budget) -> Result<Self::Value> {
        budget.spend(self.cost(left, right)).map(|()| self.multiply(left, right))
    }

    /// [`Semiring::add_multiple`], paid for.
    fn add_multiple_within(
        &self,
        target: &mut [Self::Value],
        factor: &Self::Value,
        source: &[Self::Value],
        budget: &Budget,
    ) -> Result<()> {
        if self.is_zero(factor) {
            return budget.tick();
        } else if Self::IS_BOUNDED {
            return budget
                .spend(ROW_COST + 2 * source.len() as u64)
                .map(|()| self.add_multiple(target, factor, source));
        }
        budget.spend(source.len() as u64)?;
        for (own, other) in target.iter_mut().zip(source).filter(|(_, other)| !self.is_zero(other)) {
            self.add(own, &self.product(factor, other, budget)?);
        }
        Ok(())
    }

    /// The sum of each of `left` times the one as far from the end of `right`.
    fn convolution(&self, left: &[Self::Value], right: &[Self::Value]) -> Self::Value {
        let mut sum = self.constant(0);
        for (left, right) in left.iter().zip(right.iter().rev()) {
            if !self.is_zero(left) && !self.is_zero(right) {
                self.add(&mut sum, &self.multiply(left, right));
            }
        }
        sum
    }

    /// [`Ring::convolution`], paid for.
    fn convolution_within(&self, left: &[Self::Value], right: &[Self::Value], budget: &Budget) -> Result<Self::Value> {
        if Self::IS_BOUNDED {
            return budget.spend(left.len() as u64).map(|()| self.convolution(left, right));
        }
        budget.spend(10 * left.len() as u64)?;
        let mut sum = self.constant(0);
        for (left, right) in left.iter().zip(right.iter().rev()) {
            if !self.is_zero(left) && !self.is_zero(right) {
                self.add(&mut sum, &self.product(left, right, budget)?);
            }
        }
        Ok(sum)
    }
}

/// A ring with division. The residues of a composite modulus also have this trait, and more of their divisions fail.
pub trait Field: Ring {
    /// `None` if the divisor has no inverse.
    fn quotient(&self, dividend: &Self::Value, divisor: &Self::Value) -> Option<Self::Value>;

    /// The inverse, paid for. `None` if there is none.
    fn reciprocal(&self, value: &Self::Value, budget: &Budget) -> Result<Option<Self::Value>> {
        budget.spend(self.cost(value, value)).map(|()| self.quotient(&self.constant(1), value))
    }

    /// `None` if the denominator has no inverse.
    fn rational(&self, value: &Rational) -> Option<Self::Value> {
        self.quotient(&self.integer(value.numerator()), &self.integer(value.denominator()))
    }

    /// Among values that are not zero, an elimination divides by one of the greatest merit.
    fn pivot_merit(&self, _value: &Self::Value) -> i64 {
        0
    }
}
