//! The irreducible factors of a polynomial modulo a prime, by the method of Cantor and Zassenhaus.

use super::{Monic, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Residues, Ring, Semiring};

/// The remainders on division by one polynomial.
pub struct Quotient<'a> {
    pub ring: PolyRing<Residues>,
    pub modulus: &'a Monic<u64>,
    pub budget: &'a Budget,
}

impl Quotient<'_> {
    pub fn product(&self, left: &Poly<u64>, right: &Poly<u64>) -> Result<Poly<u64>> {
        Ok(self.ring.div_rem(self.ring.product(left, right, self.budget)?, self.modulus, self.budget)?.1)
    }

    fn power(&self, base: &Poly<u64>, exponent: u64) -> Result<Poly<u64>> {
        (0..=exponent.ilog2()).rev().try_fold(self.ring.constant(1), |power, bit| {
            let square = self.product(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { Ok(square) }
        })
    }
}

/// The map that raises a remainder to the power p. It is linear, so the powers of x^p are all that it needs.
struct Frobenius {
    field: Residues,
    powers: Vec<Poly<u64>>,
}

impl Frobenius {
    fn new(remainders: &Quotient) -> Result<Frobenius> {
        let field = remainders.ring.0;
        let step = remainders.power(&remainders.ring.variable(), field.modulus())?;
        let mut powers = vec![remainders.ring.constant(1)];
        for last in 0..remainders.modulus.degree() {
            powers.push(remainders.product(&powers[last], &step)?);
        }
        Ok(Frobenius { field, powers })
    }

    fn of(&self, element: &Poly<u64>, budget: &Budget) -> Result<Poly<u64>> {
        let mut image = vec![0; self.powers.len()];
        for (factor, power) in element.coefficients().iter().zip(&self.powers) {
            self.field.add_multiple_within(&mut image, factor, power.coefficients(), budget)?;
        }
        Ok(image.into())
    }
}

/// The prime is odd, and the polynomial has no repeated factor.
pub fn factors(field: Residues, polynomial: &Monic<u64>, budget: &Budget) -> Result<Vec<Monic<u64>>> {
    let ring = PolyRing(field);
    let frobenius = Frobenius::new(&Quotient { ring, modulus: polynomial, budget })?;
    let mut rest = polynomial.clone();
    let mut power = ring.variable();
    let mut found = Vec::new();
    let mut seed = 2u64;
    for degree in 1.. {
        if rest.degree() < 2 * degree {
            break;
        }
        // The irreducible factors of x^(p^d) - x are those whose degree divides d.
        power = frobenius.of(&power, budget)?;
        let of_degree = ring.gcd(rest.clone(), ring.difference(power.clone(), &ring.variable()), budget)?;
        rest = ring.cofactor(&rest, &of_degree, budget)?;
        let mut pending = vec![of_degree];
        while let Some(part) = pending.pop() {
            if part.degree() <= degree {
                found.extend((part.degree() > 0).then_some(part));
                continue;
            }
            // The norm of an arbitrary element is a square modulo about half of the factors.
            let remainders = Quotient { ring, modulus: &part, budget };
            let mut arbitrary = || {
                seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                field.constant((seed >> 32).into())
            };
            let element: Poly<u64> = (0..part.degree()).map(|_| arbitrary()).collect();
            let norm = (1..degree)
                .try_fold(element.clone(), |norm, _| remainders.product(&frobenius.of(&norm, budget)?, &element))?;
            let character = remainders.power(&norm, field.modulus() / 2)?;
            let half = ring.gcd(part.clone(), ring.difference(character, &ring.constant(1)), budget)?;
            pending.extend([ring.cofactor(&part, &half, budget)?, half]);
        }
    }
    found.extend((rest.degree() > 0).then_some(rest));
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn factors_multiply_back_and_have_no_divisor() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let ring = PolyRing(Residues::new(&7u8.into()).unwrap());
        let monic = |coefficients: Vec<u64>| ring.monic(&coefficients.into(), budget).unwrap().unwrap();
        let linear = (0..7).map(|offset| vec![offset, 1]);
        let small = Vec::from_iter(linear.chain((0..49).map(|both| vec![both % 7, both / 7, 1])).map(monic));
        let mut tried = 0;
        for round in 0..150 {
            let whole = monic((0..1 + round % 9).map(|_| rng.below(7) as u64).chain([1]).collect());
            if ring.gcd(whole.clone(), ring.derivative(whole.coefficients()), budget).unwrap().degree() > 0 {
                continue;
            }
            let parts = factors(ring.0, &whole, budget).unwrap();
            assert_eq!(parts.iter().fold(ring.constant(1), |all, part| ring.multiply(&all, part)), *whole);
            for (part, divisor) in parts.iter().flat_map(|part| small.iter().map(move |divisor| (part, divisor))) {
                assert_eq!(ring.div_rem(Poly::clone(part), divisor, budget).unwrap().1.is_zero(), part == divisor);
            }
            tried += 1;
        }
        assert!(tried > 100);
    }
}
