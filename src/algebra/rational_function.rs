//! Rational functions of one variable.

use super::Dense;

/// A quotient of polynomials over the integers, whose denominator is not zero. The two may share a factor.
#[derive(Clone, Debug)]
pub struct RationalFunction {
    numerator: Dense,
    denominator: Dense,
}

impl RationalFunction {
    /// `None` if the denominator is zero.
    pub fn new(numerator: Dense, denominator: Dense) -> Option<RationalFunction> {
        (!denominator.is_zero()).then_some(RationalFunction { numerator, denominator })
    }

    pub fn numerator(&self) -> &Dense {
        &self.numerator
    }

    pub fn denominator(&self) -> &Dense {
        &self.denominator
    }
}
