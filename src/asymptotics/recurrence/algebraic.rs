//! Algebraic numbers as points of the complex plane, with tests that are all proofs.
//!
//! Two numbers differ if their discs are apart. They are equal if they are the same root of one minimal
//! polynomial. Real parts and moduli are equal if they are closer than two unequal ones can be.

use super::LONGEST_PERIOD;
use super::precision::{self, settle};
use crate::algebra::number_field::Element;
use crate::algebra::{Dense, roots};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Rational};
use num_bigint::BigInt;
use num_integer::Integer;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

/// A choice of θ among the roots of a field's polynomial: the finest disc around it that has been needed.
#[derive(Clone)]
pub struct Embedding(Rc<RefCell<Complex>>);

impl Embedding {
    /// For the field of an element.
    pub fn all(of: &Element, budget: &Budget) -> Result<Vec<Embedding>> {
        let discs = match of.modulus().degree() {
            // No rational number is written with θ.
            1 => vec![Complex::default()],
            _ => settle(|precision| roots::isolated(of.modulus(), precision, budget))?,
        };
        Ok(discs.into_iter().map(Embedding::of).collect())
    }

    fn of(disc: Complex) -> Embedding {
        Embedding(Rc::new(RefCell::new(disc)))
    }

    pub fn number(&self, element: Element, budget: &Budget) -> Result<Algebraic> {
        let near = self.disc(&element, precision::FIRST, budget)?;
        Ok(Algebraic { element, embedding: self.clone(), near })
    }

    pub fn disc(&self, element: &Element, precision: i64, budget: &Budget) -> Result<Complex> {
        let (numerator, denominator) = element.fraction();
        budget.spend(Complex::cost(precision) * (numerator.degree() as u64 + 1))?;
        if let Some(value) = element.as_rational() {
            return Ok(Complex::rational(&value, precision));
        }
        let theta = self.generator(element.modulus(), precision, budget)?;
        Ok(roots::value(numerator, &theta).over_integer(denominator))
    }

    fn generator(&self, modulus: &Dense, precision: i64, budget: &Budget) -> Result<Complex> {
        let mut disc = self.0.borrow_mut();
        while disc.precision() < precision {
            *disc = roots::refined(modulus, disc.clone(), budget)?;
        }
        Ok(disc.clone().with_precision(precision))
    }
}

#[derive(Clone)]
pub struct Algebraic {
    pub element: Element,
    pub embedding: Embedding,
    /// Its disc at the first precision.
    pub near: Complex,
}

impl Algebraic {
    /// A rational number, in its field.
    pub fn constant(&self, value: &Rational) -> Algebraic {
        let near = Complex::rational(value, precision::FIRST);
        Algebraic { element: self.element.constant(value), embedding: self.embedding.clone(), near }
    }

    pub fn disc(&self, precision: i64, budget: &Budget) -> Result<Complex> {
        match precision {
            precision::FIRST => Ok(self.near.clone()),
            _ => self.embedding.disc(&self.element, precision, budget),
        }
    }

    pub fn as_rational(&self) -> Option<Rational> {
        self.element.as_rational()
    }

    pub fn power(&self, exponent: usize, budget: &Budget) -> Result<Algebraic> {
        self.embedding.number(self.element.power(exponent, budget)?, budget)
    }

    pub fn plus(&self, number: &Rational, budget: &Budget) -> Result<Algebraic> {
        self.embedding.number(&self.element + &self.element.constant(number), budget)
    }

    fn conjugate(&self) -> Algebraic {
        let embedding = Embedding::of(self.embedding.0.borrow().conjugate());
        Algebraic { element: self.element.clone(), embedding, near: self.near.conjugate() }
    }

    fn equals(&self, other: &Algebraic, budget: &Budget) -> Result<bool> {
        let rationals = [self, other].map(Algebraic::as_rational);
        if rationals.iter().any(Option::is_some) {
            return Ok(rationals[0] == rationals[1]);
        } else if self.near.is_apart_from(&other.near) {
            return Ok(false);
        } else if self.element == other.element {
            let thetas = [self, other].map(|each| each.embedding.0.borrow().clone());
            if roots::are_same(self.element.modulus(), &thetas[0], &thetas[1]) == Some(true) {
                return Ok(true);
            }
        }
        let polynomial = self.element.minimal_polynomial(budget)?;
        let are_same = |precision| {
            Ok(roots::are_same(&polynomial, &self.disc(precision, budget)?, &other.disc(precision, budget)?))
        };
        Ok(polynomial == other.element.minimal_polynomial(budget)? && settle(are_same)?)
    }

    pub fn is_real(&self, budget: &Budget) -> Result<bool> {
        self.equals(&self.conjugate(), budget)
    }

    /// The least k for which its kth power is positive, up to the longest period. It is not zero.
    pub fn period(&self, budget: &Budget) -> Result<Option<usize>> {
        let longest = LONGEST_PERIOD.min(self.longest_period());
        let turn = self.turn(budget)?;
        let mut power = Complex::from(1);
        for period in 1..=longest {
            budget.spend(2 * Complex::cost(turn.precision()))?;
            power = &power * &turn;
            // The disc is so small that a real number in it is positive.
            if !power.is_apart_from(&1.into()) && self.power(period, budget)?.is_real(budget)? {
                return Ok(Some(period));
            }
        }
        Ok(None)
    }

    /// If z / |z| is a root of unity of order k, it has degree φ(k) > k / 6, and its square is the ratio of two conjugates.
    pub fn longest_period(&self) -> usize {
        12 * self.element.modulus().degree().pow(2)
    }

    /// z / |z|, for a z that is not zero.
    pub fn turn(&self, budget: &Budget) -> Result<Complex> {
        let disc = accurate(|precision| self.disc(precision, budget))?;
        Ok(&disc / &disc.abs())
    }
}

/// A disc with hundreds of sure bits, for a number that is not zero.
pub fn accurate(disc: impl Fn(i64) -> Result<Complex>) -> Result<Complex> {
    settle(|precision| Ok(Some(disc(precision)?).filter(|disc| disc.accuracy() >= precision::FIRST / 2)))
}

/// A real number that is made of z and its complex conjugate.
#[derive(Clone, Copy)]
pub enum Measure {
    RealPart,
    /// |z|².
    Norm,
}

/// A measure of a number times `scale` is an algebraic integer.
struct Integral {
    scale: BigInt,
    /// The scale, and each conjugate of the scaled measure, is less than 2 to this power.
    bits: u64,
    /// At least the number of those conjugates.
    degree: u64,
}

impl Measure {
    pub fn disc(self, of: &Algebraic, precision: i64, budget: &Budget) -> Result<Complex> {
        let disc = of.disc(precision, budget)?;
        Ok(match self {
            Measure::RealPart => disc.real_part(),
            Measure::Norm => (&disc * &disc.conjugate()).real_part(),
        })
    }

    /// A root times the leading coefficient is an algebraic integer, and by Cauchy's bound it is at most twice the
    /// largest coefficient. A conjugate of the measure is made of one root, or of a pair.
    fn integral(self, of: &Algebraic, budget: &Budget) -> Result<Integral> {
        let polynomial = of.element.minimal_polynomial(budget)?;
        let lead = polynomial.leading();
        let bits = polynomial.height() + 1;
        let roots = polynomial.degree() as u64;
        let degree = if of.is_real(budget)? { roots } else { roots * (roots - 1) / 2 };
        Ok(match self {
            Measure::RealPart => Integral { scale: lead * 2, bits: bits + 1, degree },
            Measure::Norm => Integral { scale: lead * lead, bits: 2 * bits, degree },
        })
    }

    pub fn compare(self, one: &Algebraic, other: &Algebraic, budget: &Budget) -> Result<Ordering> {
        let gap = |precision| Ok(&self.disc(one, precision, budget)? - &self.disc(other, precision, budget)?);
        if let Some(order) = gap(precision::FIRST)?.sign() {
            return Ok(order);
        } else if self.ties_by_symmetry(one, other, budget)? {
            return Ok(Ordering::Equal);
        }
        let least = least_gap(&self.integral(one, budget)?, &self.integral(other, budget)?);
        settle(|precision| {
            gap(precision).map(|gap| gap.sign().or((gap.magnitude() < least).then_some(Ordering::Equal)))
        })
    }

    /// The usual reasons for a tie, which need far less precision than [`least_gap`].
    fn ties_by_symmetry(self, one: &Algebraic, other: &Algebraic, budget: &Budget) -> Result<bool> {
        if one.equals(other, budget)? || one.equals(&other.conjugate(), budget)? {
            return Ok(true);
        } else if let Measure::Norm = self
            && let Some(own) = one.period(budget)?
            && let Some(period) = other.period(budget)?.map(|period| period.lcm(&own))
        {
            return one.power(period, budget)?.equals(&other.power(period, budget)?, budget);
        }
        Ok(false)
    }

    /// If it is rational, then its scale makes it an integer, so there is one candidate.
    pub fn as_rational(self, of: &Algebraic, budget: &Budget) -> Result<Option<Rational>> {
        let own = self.integral(of, budget)?;
        let least = least_gap(&own, &Integral { scale: 1.into(), bits: own.bits + 1, degree: 1 });
        settle(|precision| {
            let scaled = &self.disc(of, precision, budget)? * &Complex::integer(&own.scale, precision);
            if scaled.error() > -2 {
                return Ok(None);
            }
            let nearest = scaled.real().rounded();
            let gap = &scaled - &Complex::integer(&nearest, precision);
            let is_equal = (gap.magnitude() < least).then(|| Rational::new(nearest, own.scale.clone()));
            Ok(if gap.excludes_zero() { Some(None) } else { is_equal })
        })
    }
}

/// Unequal measures differ by at least 2 to this power. Their difference times both scales is an algebraic
/// integer, and if it is not 0 then the product of its conjugates is at least 1. This is Liouville's bound.
fn least_gap(one: &Integral, other: &Integral) -> i64 {
    let bits = (one.degree * other.degree).saturating_mul(one.bits + other.bits + 1);
    -i64::try_from(bits).unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roots_of(coefficients: [BigInt; 3]) -> Vec<Algebraic> {
        let theta = Element::generator(coefficients.into_iter().collect());
        let budget = &Budget::default();
        Embedding::all(&theta, budget).unwrap().iter().map(|each| each.number(theta.clone(), budget).unwrap()).collect()
    }

    /// The roots of x² - 2·a·x + n have the real part a and the norm n, if n is more than a².
    #[test]
    fn measures_compare_as_the_integers_that_they_are() {
        let budget = &Budget::default();
        for digits in [1, 20, 200, 400] {
            let large = BigInt::from(10).pow(digits);
            let pairs =
                [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(real, norm)| (&large + real, &large * &large * 3 + norm));
            let numbers =
                pairs.each_ref().map(|(real, norm): &(BigInt, BigInt)| roots_of([norm.clone(), real * -2, 1.into()]));
            for (own, one) in pairs.iter().zip(&numbers) {
                assert_eq!(Measure::RealPart.as_rational(&one[0], budget).unwrap(), Some(own.0.clone().into()));
                assert_eq!(Measure::Norm.as_rational(&one[0], budget).unwrap(), Some(own.1.clone().into()));
                for (next, other) in pairs.iter().zip(&numbers) {
                    assert_eq!(Measure::RealPart.compare(&one[0], &other[1], budget).unwrap(), own.0.cmp(&next.0));
                    assert_eq!(Measure::Norm.compare(&one[0], &other[1], budget).unwrap(), own.1.cmp(&next.1));
                }
            }
            // A root that is nearly real has no period, and one that is nearly an integer is not rational.
            let square = large.pow(2);
            assert_eq!(roots_of([&square + 1, &large * -2, 1.into()])[0].period(budget).unwrap(), None);
            assert_eq!(roots_of([square.clone(), -&large, 1.into()])[0].period(budget).unwrap(), Some(6));
            let nearly_whole = &roots_of([-square - 1, 0.into(), 1.into()])[0];
            assert_eq!(Measure::RealPart.as_rational(nearly_whole, budget).unwrap(), None);
        }
    }
}
