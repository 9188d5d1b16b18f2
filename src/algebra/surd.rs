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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn the_two_roots_have_the_sum_and_the_product_of_vieta() {
        let rng = &mut Rng::new(1);
        for _ in 0..50 {
            // Irreducible by Eisenstein's criterion at 2.
            let [c, b, a] = [4 * rng.range(-30, 30) + 2, 2 * rng.range(-30, 30), 2 * rng.range(-5, 5) + 1];
            let Surd { plain, factor, radicand } =
                Surd::root(&[c, b, a].map(BigInt::from).into_iter().collect()).unwrap();
            assert!(factor > 0.into());
            assert_eq!(&plain * &(2 * a).into(), (-b).into());
            assert_eq!(&(&plain * &plain - &(&(&factor * &factor) * &radicand.into())) * &a.into(), c.into());
        }
    }
}
