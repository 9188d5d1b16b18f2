//! The roots of a polynomial over a number field, each in the field that it generates.

use super::{Element, NumberField};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::lift::lift_checked;
use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, Monic, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Residues, Ring, Semiring};
use num_bigint::BigInt;

/// The root of one irreducible factor of a polynomial over a field, in the field that the two generate.
pub struct Adjoined {
    pub root: Element,
    /// The polynomial at the root plus y, in powers of y.
    pub taylor: Vec<Element>,
    /// What the old θ is in the new field, unless the field is the same.
    generator: Option<Element>,
}

impl Adjoined {
    /// An element of the old field, in the new one.
    pub fn carry(&self, old: &Element, budget: &Budget) -> Result<Element> {
        let Some(generator) = &self.generator else { return Ok(old.clone()) };
        (0..=old.numerator.degree()).rev().try_fold(generator.field.constant(0), |sum, power| {
            Ok(&sum.times(generator, budget)? + &generator.constant(&old.coordinate(power)))
        })
    }

    pub fn multiplicity(&self) -> usize {
        self.taylor.iter().take_while(|each| each.is_zero()).count()
    }
}

/// One for each irreducible factor of a polynomial that is not constant. Its coefficients start with the constant.
pub fn roots(polynomial: &[Element], budget: &Budget) -> Result<Vec<Adjoined>> {
    let ring = PolyRing(polynomial[0].field.clone());
    let monic = |coefficients: Vec<Element>| Ok(ring.monic(&coefficients.into(), budget)?.expect("it is not constant"));
    let whole = monic(polynomial.to_vec())?;
    let repeated = ring.gcd(whole.clone(), ring.derivative(polynomial), budget)?;
    let distinct = ring.cofactor(&whole, &repeated, budget)?;
    // A rational polynomial is first split over the rationals, which is cheap and often enough.
    let parts = match distinct.coefficients().iter().map(Element::as_rational).collect::<Option<Vec<_>>>() {
        Some(rational) => {
            let found = factors(&Dense::cleared(&rational).0, budget)?;
            found.iter().map(|factor| monic(factor.polynomial.image(&ring.0))).collect::<Result<_>>()?
        }
        None => vec![distinct],
    };
    let mut found = Vec::new();
    for part in parts {
        match part.coefficients() {
            [offset, _] => found.push(Adjoined { root: -offset, taylor: Vec::new(), generator: None }),
            _ => found.extend(adjoined(&ring, &part, budget)?),
        }
    }
    for each in &mut found {
        let carried = polynomial.iter().map(|own| each.carry(own, budget)).collect::<Result<_>>()?;
        each.taylor = PolyRing(each.root.field.clone()).taylor(carried, &each.root, budget)?;
    }
    Ok(found)
}

/// Trager's method, for a polynomial g(y) with no root twice. For nearly every integer s, the powers of
/// γ = y + s·θ are a basis of the polynomials modulo g. The factors of γ's equation then answer to those of g.
fn adjoined(ring: &PolyRing<NumberField>, polynomial: &Monic<Element>, budget: &Budget) -> Result<Vec<Adjoined>> {
    let field = &ring.0;
    let theta = field.generator();
    let size = field.0.degree() * polynomial.degree();
    let mut shift = 0;
    // The equation of γ, and θ as a polynomial in γ followed by its denominator.
    let (equation, theta_in_gamma) = loop {
        let offset = &theta * &field.constant(shift);
        let mut powers = vec![ring.constant(1)];
        for last in 0..size {
            let mut product = [&[field.constant(0)], powers[last].coefficients()].concat();
            field.add_multiple_within(&mut product, &offset, powers[last].coefficients(), budget)?;
            powers.push(ring.div_rem(product.into(), polynomial, budget)?.1);
        }
        if let Some(equation) = relation(ring, &powers[..size], &powers[size], budget)?
            && let Some(theta_in_gamma) = relation(ring, &powers[..size], &vec![-&theta].into(), budget)?
        {
            break (Dense::from(equation), theta_in_gamma);
        }
        shift += 1;
    };
    let in_field = |factor: Factor| {
        let gamma = Element::generator(factor.polynomial);
        let generator = gamma.field.element(theta_in_gamma[..size].to_vec().into(), theta_in_gamma[size].clone());
        let root = &gamma - &(&generator * &gamma.field.constant(shift));
        Adjoined { root, taylor: Vec::new(), generator: Some(generator) }
    };
    Ok(factors(&equation, budget)?.into_iter().map(in_field).collect())
}

/// Integers that combine the basis, and then `last`, to zero. They are found modulo primes, and then checked.
/// `None` if the basis is dependent over the rationals, or if a prime makes it look so.
fn relation(
    ring: &PolyRing<NumberField>,
    basis: &[Poly<Element>],
    last: &Poly<Element>,
    budget: &Budget,
) -> Result<Option<Vec<BigInt>>> {
    let image = |_, field: &Residues| {
        budget.spend(200 * (basis.len() as u64).pow(2))?;
        let coordinates = |polynomial: &Poly<Element>| {
            let mut vector = vec![0; basis.len()];
            for (slots, each) in vector.chunks_mut(ring.0.0.degree()).zip(polynomial.coefficients()) {
                let scale = field.inverse(field.integer(&each.denominator))?;
                field.add_multiple(slots, &scale, &each.numerator.image(field));
            }
            Some(vector)
        };
        let mut echelon = Echelon::new(field, budget);
        for polynomial in basis {
            if !coordinates(polynomial).map_or(Ok(false), |vector| echelon.insert(&vector))? {
                return Ok(None);
            }
        }
        let Some(last) = coordinates(last) else { return Ok(None) };
        Ok(echelon.relation(&last)?.map(|weights| [weights, vec![1]].concat()))
    };
    let is_right = |weights: &[BigInt]| {
        let mut sums = vec![ring.0.constant(0); basis.len()];
        for (polynomial, weight) in basis.iter().chain([last]).zip(weights) {
            ring.0.add_multiple_within(&mut sums, &ring.0.integer(weight), polynomial.coefficients(), budget)?;
        }
        Ok(sums.iter().all(Element::is_zero))
    };
    lift_checked(0, image, is_right, budget)
}

#[cfg(test)]
mod tests {
    use super::super::tests::dense;
    use super::*;
    use crate::support::Rng;

    #[test]
    fn planted_roots_come_back_with_their_multiplicities() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for modulus in [&[-3, 2][..], &[-2, 0, 1], &[-2, 0, 0, 5]] {
            let theta = Element::generator(dense(modulus));
            let number = |value: i64| theta.constant(&value.into());
            let first = &(&theta * &number(rng.range(1, 9))) + &number(rng.range(-9, 9));
            let second = &first + &theta.field.element(Dense::one(), BigInt::from(10).pow(20));
            let mut polynomial = vec![&theta * &number(-7), number(0), number(1)];
            for root in [&first, &first, &second] {
                polynomial.insert(0, number(0));
                for at in 1..polynomial.len() {
                    polynomial[at - 1] = &polynomial[at - 1] - &(&polynomial[at] * root);
                }
            }
            let found = roots(&polynomial, budget).unwrap();
            let count = |is_wanted: &dyn Fn(&Adjoined) -> bool| {
                Vec::from_iter(found.iter().filter(|each| is_wanted(each)).map(Adjoined::multiplicity))
            };
            assert_eq!(found.len(), 3);
            assert_eq!(count(&|each| each.root == each.carry(&first, budget).unwrap()), [2]);
            assert_eq!(count(&|each| each.root == each.carry(&second, budget).unwrap()), [1]);
            assert_eq!(
                count(&|each| &each.root * &each.root == each.carry(&(&theta * &number(7)), budget).unwrap()),
                [1]
            );
        }
    }
}
