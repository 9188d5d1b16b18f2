//! Numbers of a quadratic field.

use super::Dense;
use crate::number::{Rational, integer};
use num_bigint::BigInt;
use num_traits::Signed;

/// `plain` + `factor` · √`radicand`.
#[derive(Clone, Debug, PartialEq)]
pub struct Surd {
    pub plain: Rational,
    pub factor: Rational,
    pub radicand: BigInt,
}

impl Surd {
    /// The root with a positive factor of an irreducible polynomial, if that is of degree 2.
    pub fn root(polynomial: &Dense) -> Option<Surd> {
        let [c, b, a] = polynomial.coefficients() else { return None };
        let discriminant: BigInt = b * b - a * c * 4;
        let (factor, radicand) = integer::square_and_rest(discriminant.abs());
        Some(Surd {
            plain: Rational::new(-b, a * 2)?,
            factor: Rational::new(factor, a.abs() * 2)?,
            radicand: radicand * discriminant.signum(),
        })
    }

    pub fn conjugate(&self) -> Surd {
        Surd { factor: -self.factor.clone(), ..self.clone() }
    }
}
