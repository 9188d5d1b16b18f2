//! Rational functions of one variable.

use super::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;

/// A quotient of polynomials over the integers, whose denominator is not zero. The two may share a factor.
#[derive(Clone, Debug)]
pub struct RationalFunction {
    numerator: Dense,
    denominator: Dense,
}

impl From<Dense> for RationalFunction {
    fn from(numerator: Dense) -> RationalFunction {
        RationalFunction { numerator, denominator: Dense::one() }
    }
}

impl RationalFunction {
    /// `None` if the denominator is zero.
    pub fn new(numerator: Dense, denominator: Dense) -> Option<RationalFunction> {
        (!denominator.is_zero()).then_some(RationalFunction { numerator, denominator })
    }

    /// The polynomial with these coefficients.
    pub fn polynomial(coefficients: &[Rational]) -> RationalFunction {
        let (numerator, denominator) = Dense::cleared(coefficients);
        RationalFunction { numerator, denominator: Dense::constant(denominator) }
    }

    /// x^`power`.
    pub fn monomial(power: i64) -> RationalFunction {
        let [numerator, denominator] = [power, -power].map(|power| Dense::one().times_power(power.max(0) as usize));
        RationalFunction { numerator, denominator }
    }

    /// In lowest terms.
    fn reduced(mut numerator: Dense, mut denominator: Dense, budget: &Budget) -> Result<RationalFunction> {
        Dense::cancel([&mut numerator, &mut denominator], budget)?;
        Ok(RationalFunction { numerator, denominator })
    }

    /// In lowest terms.
    pub fn plus(&self, other: &RationalFunction, budget: &Budget) -> Result<RationalFunction> {
        let [mut own, mut others] = [self.denominator.clone(), other.denominator.clone()];
        Dense::cancel([&mut own, &mut others], budget)?;
        let numerator = &self.numerator.times(&others, budget)? + &other.numerator.times(&own, budget)?;
        RationalFunction::reduced(numerator, self.denominator.times(&others, budget)?, budget)
    }

    /// In lowest terms.
    pub fn times(&self, other: &RationalFunction, budget: &Budget) -> Result<RationalFunction> {
        let numerator = self.numerator.times(&other.numerator, budget)?;
        RationalFunction::reduced(numerator, self.denominator.times(&other.denominator, budget)?, budget)
    }

    /// `None` for a negative power of zero.
    pub fn power(&self, exponent: i64, budget: &Budget) -> Result<Option<RationalFunction>> {
        let power = |base: &Dense| {
            (0..u64::BITS - exponent.unsigned_abs().leading_zeros()).rev().try_fold(Dense::one(), |power, bit| {
                let square = power.times(&power, budget)?;
                if exponent.unsigned_abs() >> bit & 1 == 1 { square.times(base, budget) } else { Ok(square) }
            })
        };
        let (top, bottom) = (power(&self.numerator)?, power(&self.denominator)?);
        Ok(if exponent < 0 { RationalFunction::new(bottom, top) } else { RationalFunction::new(top, bottom) })
    }

    pub fn numerator(&self) -> &Dense {
        &self.numerator
    }

    pub fn denominator(&self) -> &Dense {
        &self.denominator
    }
}
