//! Rational functions of one variable.

use super::Dense;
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

    pub fn numerator(&self) -> &Dense {
        &self.numerator
    }

    pub fn denominator(&self) -> &Dense {
        &self.denominator
    }
}
