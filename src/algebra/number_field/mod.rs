//! Exact arithmetic in a number field Q(θ).
//!
//! θ is any root of an irreducible polynomial, so one computation serves all its roots. An element has one
//! written form, so it is zero or rational exactly if it looks so.

mod adjoin;

pub use adjoin::{Adjoined, roots};

use super::lift::{lift_checked, prime_field};
use super::{Dense, PolyRing, Surd, modular};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::product_cost;
use crate::number::{self, Field, Rational, Rationals, Residues, Ring, Semiring};
use num_bigint::BigInt;
use num_traits::{One, Signed};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

/// The field of a root θ of this polynomial, which is primitive and irreducible.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberField(Arc<Dense>);

/// `numerator`(θ) / `denominator` in lowest terms, with a numerator of lower degree than the modulus.
#[derive(Clone, Debug)]
pub struct Element {
    field: NumberField,
    numerator: Dense,
    /// Positive.
    denominator: BigInt,
}

/// A number field modulo a prime at which its modulus has a root. It keeps sums and products.
pub struct Reduction {
    pub residues: Residues,
    root: u64,
}

impl Reduction {
    /// `None` if the prime divides its denominator.
    pub fn of(&self, value: &Element) -> Option<u64> {
        let numerator = PolyRing(self.residues).value(&value.numerator.image(&self.residues), &self.root);
        self.residues.quotient(&numerator, &self.residues.integer(&value.denominator))
    }
}

/// The zero of the rationals.
impl Default for Element {
    fn default() -> Element {
        Element::generator(Dense::linear(1, 0))
    }
}

/// A rational number is the same in every field.
impl PartialEq for Element {
    fn eq(&self, other: &Element) -> bool {
        self.fraction() == other.fraction() && (self.numerator.degree() == 0 || self.field == other.field)
    }
}

impl NumberField {
    pub fn rationals() -> NumberField {
        Element::default().field
    }

    pub fn degree(&self) -> usize {
        self.0.degree()
    }

    /// On average, the modulus has a root modulo at least one in so many primes as its degree.
    pub fn reduction(&self, budget: &Budget) -> Result<Reduction> {
        for residues in (0..).map(prime_field) {
            let ring = PolyRing(residues);
            if let Some(image) = ring.monic(&self.0.image(&residues).into(), budget)?
                && image.degree() == self.degree()
                && ring.gcd(image.clone(), ring.derivative(image.coefficients()), budget)?.degree() == 0
                && let Some(linear) = modular::factors(residues, &image, budget)?.iter().find(|part| part.degree() == 1)
            {
                return Ok(Reduction { residues, root: residues.negated(linear.coefficients()[0]) });
            }
        }
        unreachable!("infinitely many primes give a root")
    }

    /// The roots of another field's modulus, if both fields are quadratic and it has them here. θ is the first of its own.
    pub fn quadratic_roots(&self, other: &NumberField) -> Option<[Element; 2]> {
        let (own, others) = (Surd::root(&self.0)?, Surd::root(&other.0)?);
        let scale = self.embedded(&others.factor.over(&own.factor)?);
        let (plain, surd) = (self.embedded(&others.plain), &(&self.generator() - &self.embedded(&own.plain)) * &scale);
        (own.radicand == others.radicand).then(|| [&plain + &surd, &plain - &surd])
    }

    /// The sum of the conjugates of x. By Euler's formula it is the last coordinate of x·P′(θ), where P is the monic
    /// modulus.
    pub fn trace(&self, value: &Element, budget: &Budget) -> Result<Rational> {
        let slope = self.element(self.0.derivative(), self.0.leading().clone());
        Ok(slope.times(value, budget)?.coordinate(self.degree() - 1))
    }

    /// The denominator is not zero.
    fn element(&self, mut numerator: Dense, mut denominator: BigInt) -> Element {
        let modulus = &self.0;
        while let Some(excess) = numerator.degree().checked_sub(modulus.degree()) {
            let multiple = modulus.scaled(numerator.leading()).times_power(excess);
            numerator = &numerator.scaled(modulus.leading()) - &multiple;
            denominator *= modulus.leading();
        }
        let shared = |common: BigInt, next| if common.is_one() { common } else { number::gcd(&common, next) };
        let common = numerator.coefficients().iter().fold(denominator.abs(), shared) * denominator.signum();
        if !common.is_one() {
            numerator = numerator.coefficients().iter().map(|each| each / &common).collect();
            denominator /= common;
        }
        Element { field: self.clone(), numerator, denominator }
    }

    pub fn generator(&self) -> Element {
        self.element(Dense::linear(1, 0), BigInt::one())
    }

    fn embedded(&self, value: &Rational) -> Element {
        self.element(Dense::constant(value.numerator().clone()), value.denominator().clone())
    }
}

impl Semiring for NumberField {
    type Value = Element;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Element {
        self.integer(&value.into())
    }

    fn add(&self, sum: &mut Element, term: &Element) {
        *sum = &*sum + term;
    }

    fn multiply(&self, left: &Element, right: &Element) -> Element {
        left * right
    }

    fn is_zero(&self, value: &Element) -> bool {
        value.is_zero()
    }

    fn cost(&self, left: &Element, right: &Element) -> u64 {
        left.cost().max(right.cost())
    }
}

impl Ring for NumberField {
    fn integer(&self, value: &BigInt) -> Element {
        self.element(Dense::constant(value.clone()), BigInt::one())
    }

    fn negate(&self, value: &Element) -> Element {
        -value
    }
}

impl Field for NumberField {
    /// An inverse may take long, and this cannot be stopped: `reciprocal` can.
    fn quotient(&self, dividend: &Element, divisor: &Element) -> Option<Element> {
        Some(dividend * &divisor.inverse(&Budget::unlimited()).expect("there is no limit")?)
    }

    fn reciprocal(&self, value: &Element, budget: &Budget) -> Result<Option<Element>> {
        value.inverse(budget)
    }

    fn rational(&self, value: &Rational) -> Option<Element> {
        Some(self.embedded(value))
    }
}

impl Element {
    /// θ itself, from its minimal polynomial, which is primitive.
    pub fn generator(modulus: Dense) -> Element {
        NumberField(Arc::new(modulus)).generator()
    }

    pub fn field(&self) -> &NumberField {
        &self.field
    }

    /// The field of two operands, of which one may be a rational from elsewhere.
    fn common_field<'a>(&'a self, other: &'a Element) -> &'a NumberField {
        if other.modulus().degree() > self.modulus().degree() { &other.field } else { &self.field }
    }

    /// A rational number, in its field.
    pub fn constant(&self, value: &Rational) -> Element {
        self.field.embedded(value)
    }

    /// The minimal polynomial of θ.
    pub fn modulus(&self) -> &Dense {
        &self.field.0
    }

    pub fn fraction(&self) -> (&Dense, &BigInt) {
        (&self.numerator, &self.denominator)
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The multiple of θ^`power` in it.
    pub fn coordinate(&self, power: usize) -> Rational {
        Rational::new(self.numerator.coefficient(power).clone(), self.denominator.clone())
            .expect("the denominator is positive")
    }

    pub fn as_rational(&self) -> Option<Rational> {
        (self.numerator.degree() == 0).then(|| self.coordinate(0))
    }

    /// The work in a product with another of its size, in lowest terms.
    fn cost(&self) -> u64 {
        let words = self.numerator.height().max(self.denominator.bits()) / 64 + 1;
        let pairs = 3 * (self.numerator.degree() as u64 + 1) * self.modulus().degree() as u64;
        500 + pairs * (30 + product_cost(words, words)) + 64 * (self.denominator.bits() / 64 + 1).pow(2)
    }

    pub fn times(&self, other: &Element, budget: &Budget) -> Result<Element> {
        self.field.product(self, other, budget)
    }

    pub fn power(&self, exponent: usize, budget: &Budget) -> Result<Element> {
        (0..usize::BITS - exponent.leading_zeros()).rev().try_fold(self.constant(&1.into()), |power, bit| {
            let square = power.times(&power, budget)?;
            if exponent >> bit & 1 == 1 { square.times(self, budget) } else { Ok(square) }
        })
    }

    /// `None` for zero. The inverse is found modulo primes, and then checked.
    fn inverse(&self, budget: &Budget) -> Result<Option<Element>> {
        if let Some(value) = self.as_rational() {
            return Ok(Rational::from(1).over(&value).map(|inverse| self.constant(&inverse)));
        }
        let degree = self.modulus().degree();
        let one = self.field.constant(1);
        let image = |_, field: &Residues| {
            budget.spend(1000 * degree as u64)?;
            let ring = PolyRing(*field);
            let modulus = ring.monic(&self.modulus().image(field).into(), budget)?;
            let Some(modulus) = modulus.filter(|modulus| modulus.degree() == degree) else { return Ok(None) };
            Ok(ring.inverse_modulo(self.numerator.image(field).into(), &modulus, budget)?.map(|inverse| {
                let mut vector = inverse.into_coefficients();
                vector.resize(degree, 0);
                vector.push(1);
                vector
            }))
        };
        let element = |vector: &[BigInt]| {
            self.field
                .element(vector[..degree].iter().map(|each| each * &self.denominator).collect(), vector[degree].clone())
        };
        let is_right = |vector: &[BigInt]| Ok(self.times(&element(vector), budget)? == one);
        // Only finitely many primes give no image.
        let mut first = 0;
        loop {
            match lift_checked(first, image, is_right, budget)? {
                Some(vector) => return Ok(Some(element(&vector))),
                None => first += 1,
            }
        }
    }

    /// The sums of the powers of its conjugates give a power of it, by Newton's identities. Each is found as
    /// a [trace](NumberField::trace) is, with one product.
    pub fn minimal_polynomial(&self, budget: &Budget) -> Result<Dense> {
        if let Some(value) = self.as_rational() {
            return Ok(Dense::linear(value.denominator().clone(), -value.numerator()));
        } else if self.numerator == Dense::linear(1, 0) && self.denominator.is_one() {
            return Ok(self.modulus().clone());
        }
        let degree = self.modulus().degree();
        let mut multiple = self.field.element(self.modulus().derivative(), self.modulus().leading().clone());
        let mut sums = Vec::<Rational>::new();
        let mut descending = vec![Rational::from(1)];
        for order in 1..=degree as i64 {
            multiple = multiple.times(self, budget)?;
            budget.spend(multiple.cost())?;
            sums.push(multiple.coordinate(degree - 1));
            let total = Rationals.convolution(&descending, &sums);
            descending.push(total.over(&(-order).into()).expect("the order is positive"));
        }
        let whole = Dense::cleared(descending.iter().rev()).0.primitive();
        Ok(whole.over(&whole.gcd(&whole.derivative(), budget)?).expect("a common divisor divides each"))
    }
}

impl Add for &Element {
    type Output = Element;

    fn add(self, other: &Element) -> Element {
        let numerator = &self.numerator.scaled(&other.denominator) + &other.numerator.scaled(&self.denominator);
        self.common_field(other).element(numerator, &self.denominator * &other.denominator)
    }
}

impl Neg for &Element {
    type Output = Element;

    fn neg(self) -> Element {
        Element { field: self.field.clone(), numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Sub for &Element {
    type Output = Element;

    fn sub(self, other: &Element) -> Element {
        self + &-other
    }
}

impl Mul for &Element {
    type Output = Element;

    fn mul(self, other: &Element) -> Element {
        self.common_field(other).element(&self.numerator * &other.numerator, &self.denominator * &other.denominator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::laws::{check_field, fraction};

    pub fn dense(coefficients: &[i64]) -> Dense {
        coefficients.iter().map(|&each| each.into()).collect()
    }

    #[test]
    fn it_is_a_field() {
        for modulus in [&[-3, 2][..], &[1, 0, 1], &[-2, 1, 0, 5]] {
            let theta = Element::generator(dense(modulus));
            let ring = PolyRing(theta.field.clone());
            assert!(ring.value(&dense(modulus).image(&ring.0), &theta).is_zero());
            check_field(&theta.field, |rng| ring.value(&[(); 3].map(|()| theta.constant(&fraction(rng))), &theta));
        }
    }

    #[test]
    fn minimal_polynomials_are_the_known_ones() {
        // θ is √2 + √3, so θ² is 5 + 2·√6.
        let theta = Element::generator(dense(&[1, 0, -10, 0, 1]));
        let budget = &Budget::default();
        assert_eq!((&theta * &theta).minimal_polynomial(budget).unwrap(), dense(&[1, -10, 1]));
        let theta = Element::generator(dense(&[-2, 1, 0, 5]));
        assert_eq!(theta.inverse(budget).unwrap().unwrap().minimal_polynomial(budget).unwrap(), dense(&[-5, 0, -1, 2]));
    }
}
