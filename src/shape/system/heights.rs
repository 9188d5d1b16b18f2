//! Weights that are polynomials in the height, on steps that a path takes a bounded number of times.
//!
//! Such a step lies on no cycle of states, as in a pointed grammar. The weight of a path that is lifted by ℓ is then a
//! polynomial in ℓ of a bounded degree, and each of its coefficients has a series of its own.

use crate::algebra::Dense;
use crate::number::Rational;
use num_bigint::BigInt;

/// A polynomial in the height, over a number. It is whole wherever its step applies.
#[derive(Clone)]
pub struct Weight {
    pub top: Dense,
    pub bottom: BigInt,
}

impl Weight {
    pub fn one() -> Weight {
        Weight { top: Dense::one(), bottom: 1.into() }
    }

    pub fn at(&self, height: i64) -> BigInt {
        self.top.at(height) / &self.bottom
    }

    /// The coefficient of each power of ℓ, at the height `base` + `sign` · ℓ.
    pub fn beyond(&self, base: i64, sign: i64) -> Vec<Rational> {
        let top = self.top.composed(&Dense::linear(sign, base));
        let coefficient =
            |power| Rational::new(top.coefficient(power).clone(), self.bottom.clone()).unwrap_or_default();
        (0..=top.degree()).map(coefficient).collect()
    }
}
