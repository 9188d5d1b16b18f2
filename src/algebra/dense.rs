//! Polynomials in one variable over the integers: what they have beyond those over any ring.

use super::lift::lift_checked;
use super::{Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{self, Integers, Rational, Residues, Ring, Semiring};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::ops::{Add, Mul, Neg, Sub};

pub type Dense = Poly<BigInt>;

/// The ring ℤ\[x\].
pub const DENSE: PolyRing<Integers> = PolyRing(Integers);

impl Dense {
    pub fn constant(value: impl Into<BigInt>) -> Dense {
        Dense::from_iter([value.into()])
    }

    pub fn one() -> Dense {
        Dense::constant(1)
    }

    /// `slope` · x + `offset`.
    pub fn linear(slope: impl Into<BigInt>, offset: impl Into<BigInt>) -> Dense {
        Dense::from_iter([offset.into(), slope.into()])
    }

    /// The product of `slope` · x + c over each c.
    pub fn rising(slope: i64, offsets: impl IntoIterator<Item = i64>) -> Dense {
        offsets.into_iter().fold(Dense::one(), |product, offset| &product * &Dense::linear(slope, offset))
    }

    /// The polynomial with these coefficients, times their least common denominator; and that denominator.
    pub fn cleared<'a>(fractions: impl IntoIterator<Item = &'a Rational, IntoIter: Clone>) -> (Dense, BigInt) {
        let fractions = fractions.into_iter();
        let common = fractions.clone().fold(BigInt::one(), |common, each| common.lcm(each.denominator()));
        (fractions.map(|each| each.numerator() * (&common / each.denominator())).collect(), common)
    }

    /// The polynomial that has this value at a base of 3 or more, and no coefficient larger than half of that.
    pub fn with_value(mut value: BigInt, base: &BigInt, budget: &Budget) -> Result<Dense> {
        let half: BigInt = base / 2;
        let mut digits = Vec::new();
        while !value.is_zero() {
            budget.spend(50 + value.bits() / 8 * (1 + base.bits() / 64))?;
            let (rest, digit) = (value + &half).div_mod_floor(base);
            digits.push(digit - &half);
            value = rest;
        }
        Ok(digits.into())
    }

    pub fn coefficient(&self, power: usize) -> &BigInt {
        self.coefficients().get(power).unwrap_or(&BigInt::ZERO)
    }

    /// Each power that occurs, with its coefficient, from the lowest.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (usize, &BigInt)> {
        self.coefficients().iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero())
    }

    pub fn is_one(&self) -> bool {
        matches!(self.coefficients(), [only] if only.is_one())
    }

    /// The lowest power that occurs.
    pub fn valuation(&self) -> Option<usize> {
        self.terms().next().map(|(power, _)| power)
    }

    pub fn leading(&self) -> &BigInt {
        self.coefficient(self.degree())
    }

    /// Times x^`power`.
    pub fn times_power(&self, power: usize) -> Dense {
        std::iter::repeat_n(BigInt::ZERO, power).chain(self.coefficients().iter().cloned()).collect()
    }

    pub fn scaled(&self, factor: &BigInt) -> Dense {
        DENSE.scaled(self, factor)
    }

    pub fn derivative(&self) -> Dense {
        DENSE.derivative(self.coefficients())
    }

    /// With `inner` in place of the variable.
    pub fn composed(&self, inner: &Dense) -> Dense {
        PolyRing(DENSE).value(&self.image(&DENSE), inner)
    }

    /// With x / `factor` in place of x, times `factor` to a power that is at least its degree.
    pub fn stretched(&self, factor: i64, power: usize) -> Dense {
        let scaled = |(own, value): (usize, &BigInt)| value * BigInt::from(factor).pow((power - own) as u32);
        self.coefficients().iter().enumerate().map(scaled).collect()
    }

    /// With x + `steps` in place of x.
    pub fn shifted(&self, steps: i64) -> Dense {
        let mut coefficients = self.coefficients().to_vec();
        if steps != 0 {
            let point = BigInt::from(steps);
            (0..self.degree()).for_each(|done| DENSE.deflate(&mut coefficients[done..], &point));
        }
        coefficients.into()
    }

    pub fn at(&self, point: i64) -> BigInt {
        self.coefficients().iter().rev().fold(BigInt::ZERO, |sum, next| sum * point + next)
    }

    pub fn image<R: Ring>(&self, ring: &R) -> Vec<R::Value> {
        self.coefficients().iter().map(|coefficient| ring.integer(coefficient)).collect()
    }

    /// The product, for factors that may be large.
    pub fn times(&self, other: &Dense, budget: &Budget) -> Result<Dense> {
        // A product of few terms takes few steps, but holds every power up to its degree.
        let length = budget.reserve_items(self.degree() + other.degree(), size_of::<BigInt>())?;
        budget.spend(length as u64 / 16)?;
        DENSE.product(self, other, budget)
    }

    /// The quotient, if it is exact. `None` for a divisor of zero.
    pub fn over(&self, divisor: &Dense) -> Option<Dense> {
        let leading = divisor.coefficients().last()?;
        if divisor.is_one() || self.is_zero() {
            return Some(self.clone());
        }
        let mut rest = self.coefficients().to_vec();
        let mut quotient = vec![BigInt::ZERO; (rest.len() + 1).checked_sub(divisor.coefficients().len())?];
        for power in (0..quotient.len()).rev() {
            let (factor, remainder) = rest[power + divisor.degree()].div_rem(leading);
            if !remainder.is_zero() {
                return None;
            } else if !factor.is_zero() {
                divisor.terms().for_each(|(at, coefficient)| rest[power + at] -= &factor * coefficient);
            }
            quotient[power] = factor;
        }
        rest.iter().all(BigInt::is_zero).then(|| quotient.into())
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self) -> BigInt {
        self.coefficients()
            .iter()
            .fold(BigInt::ZERO, |common, next| if common.is_one() { common } else { number::gcd(&common, next) })
    }

    /// Without its content, and with a positive leading coefficient.
    pub fn primitive(&self) -> Dense {
        let divisor = self.content() * self.leading().signum();
        self.coefficients().iter().map(|coefficient| coefficient / &divisor).collect()
    }

    /// The bits of its largest coefficient.
    pub fn height(&self) -> u64 {
        self.coefficients().iter().map(BigInt::bits).max().unwrap_or(0)
    }

    /// The greatest common divisor, with a positive leading coefficient. It is found modulo primes, and
    /// then checked by division.
    pub fn gcd(&self, other: &Dense, budget: &Budget) -> Result<Dense> {
        if self.is_zero() || other.is_zero() {
            let sum = self + other;
            return Ok(sum.scaled(&sum.leading().signum()));
        }
        let content = Dense::constant(number::gcd(&self.content(), &other.content()));
        if self.degree().min(other.degree()) == 0 {
            return Ok(content);
        }
        let image = |_, field: &Residues| {
            let ring = PolyRing(*field);
            let [left, right] = [self, other].map(|side| Poly::from(side.image(field)));
            // A prime that divides a leading coefficient could hide a common factor.
            let keeps_degrees = left.degree() == self.degree() && right.degree() == other.degree();
            let Some(left) = ring.monic(&left, budget)?.filter(|_| keeps_degrees) else { return Ok(None) };
            budget.spend(50 * (self.degree() + other.degree()) as u64)?;
            Ok(Some(ring.gcd(left, right, budget)?.coefficients().to_vec()))
        };
        let divides = |common: &[BigInt]| {
            let common = Dense::from(common.to_vec());
            budget
                .spend(DENSE.cost(self, &common))
                .map(|()| [self, other].iter().all(|side| side.over(&common).is_some()))
        };
        // Only finitely many primes give an image of the wrong degree.
        let mut first = 0;
        loop {
            match lift_checked(first, image, divides, budget)? {
                Some(common) => return Ok(Dense::from(common).scaled(content.leading())),
                None => first += 1,
            }
        }
    }

    /// Divides them all by their greatest common divisor.
    pub fn cancel<'a>(parts: impl IntoIterator<Item = &'a mut Dense>, budget: &Budget) -> Result<()> {
        let mut parts: Vec<&mut Dense> = parts.into_iter().filter(|part| !part.is_zero()).collect();
        parts.sort_by_key(|part| part.degree());
        let mut common = Dense::default();
        for part in &parts {
            common = common.gcd(part, budget)?;
            if common.is_one() {
                return Ok(());
            }
        }
        for part in parts {
            budget.spend(DENSE.cost(part, &common))?;
            *part = part.over(&common).expect("a common divisor divides each");
        }
        Ok(())
    }

    /// The least natural number beyond its integer roots. It must not be zero.
    pub fn past_roots(&self, budget: &Budget) -> Result<usize> {
        let signs = self.signs(0, budget)?;
        let last = signs.windows(2).rev().find(|pair| pair[0].1 == Sign::NoSign);
        Ok(last.map_or(0, |pair| pair[1].0.to_usize().unwrap_or(usize::MAX).min(usize::MAX >> 8)))
    }

    /// The polynomial of least degree with these values at 0, 1, 2, …, as a numerator and a denominator.
    pub fn interpolating(mut values: Vec<BigInt>) -> (Dense, BigInt) {
        let mut sum = Dense::default();
        let mut falling = Dense::one();
        let mut factorial = BigInt::one();
        for order in 0..values.len() as i64 {
            let scale = BigInt::from(order.max(1));
            sum = &sum.scaled(&scale) + &falling.scaled(&values[0]);
            (factorial, falling) = (factorial * scale, &falling * &Dense::linear(1, -order));
            values = values.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        }
        (sum, factorial)
    }
}

impl Add for &Dense {
    type Output = Dense;

    fn add(self, other: &Dense) -> Dense {
        let mut sum = self.clone();
        DENSE.add(&mut sum, other);
        sum
    }
}

impl Sub for &Dense {
    type Output = Dense;

    fn sub(self, other: &Dense) -> Dense {
        DENSE.difference(self.clone(), other)
    }
}

impl Neg for &Dense {
    type Output = Dense;

    fn neg(self) -> Dense {
        DENSE.negate(self)
    }
}

impl Mul for &Dense {
    type Output = Dense;

    fn mul(self, other: &Dense) -> Dense {
        DENSE.multiply(self, other)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    fn random(rng: &mut Rng, degree: usize) -> Dense {
        let lower: Vec<BigInt> =
            (0..degree).map(|_| BigInt::from(rng.range(-9, 9)).pow(rng.below(40) as u32)).collect();
        lower.into_iter().chain([rng.range(1, 9).into()]).collect()
    }

    #[test]
    fn a_planted_factor_divides_the_gcd_and_the_gcd_divides_both() {
        let rng = &mut Rng::new(1);
        let budget = Budget::default();
        for round in 0..60 {
            let planted = random(rng, round % 5);
            let [left, right] = [3, 6].map(|degree| &planted * &random(rng, degree));
            let common = left.gcd(&right, &budget).unwrap();
            assert!(common.over(&planted).is_some(), "{common:?} and {planted:?}");
            assert_eq!(&left.over(&common).unwrap() * &common, left);
            assert!(right.over(&common).is_some());
        }
    }

    #[test]
    fn the_gcd_survives_unlucky_primes() {
        let prime = BigInt::from(crate::algebra::lift::prime_field(0).modulus());
        // Modulo the prime the first looks like x + 1, and the second like a constant.
        for planted in [Dense::linear(1, &prime + 1), Dense::linear(prime.clone(), 1)] {
            let [left, right] = [BigInt::ZERO, prime.clone()].map(|offset| &planted * &Dense::linear(1, offset));
            assert_eq!(left.gcd(&right, &Budget::default()).unwrap(), planted);
        }
    }

    #[test]
    fn shifts_and_compositions_match_the_values() {
        let rng = &mut Rng::new(2);
        for round in 0..40 {
            let polynomial = random(rng, round % 7);
            let [steps, point] = [(); 2].map(|()| rng.range(-5, 5));
            assert_eq!(polynomial.shifted(steps).at(point), polynomial.at(point + steps));
            assert_eq!(
                polynomial.composed(&Dense::rising(1, [0, steps])).at(point),
                polynomial.at(point * (point + steps))
            );
            assert_eq!(polynomial.over(&Dense::default()), None);
        }
        assert_eq!(Dense::default().over(&Dense::default()), None);
    }

    #[test]
    fn roots_and_interpolation_match_the_values() {
        let polynomial = &Dense::rising(1, [-3, -40, -41, 5]) * &Dense::linear(2, -999);
        assert_eq!(polynomial.past_roots(&Budget::default()).unwrap(), 42);
        let (numerator, denominator) = Dense::interpolating((0..8).map(|point| polynomial.at(point)).collect());
        assert_eq!(numerator, polynomial.scaled(&denominator));
    }
}
