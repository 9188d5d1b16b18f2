//! Complex numbers in floating point, each with a proved bound on its error: ball arithmetic.
//!
//! A [`Complex`] is a disc. The result of an operation holds the true result for any points of its operands, so a
//! disc that leaves out 0 proves that its number is not 0. No disc proves that a number is 0, or equal to another:
//! that takes exact arithmetic. A result keeps as many bits as the more precise of its operands.

use super::cost::product_cost;
use super::{Rational, Real};
use num_bigint::BigInt;
use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// An upper bound on a length, as its logarithm to base 2.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Bound(f64);

impl Default for Bound {
    fn default() -> Bound {
        Bound(f64::NEG_INFINITY)
    }
}

impl Bound {
    /// A little more, to cover the rounding of doubles.
    fn above(log: f64) -> Bound {
        Bound(if log.is_finite() { log + 1e-12 + log.abs() * f64::EPSILON * 2.0 } else { log })
    }

    fn plus(self, other: Bound) -> Bound {
        let (large, small) = (self.0.max(other.0), self.0.min(other.0));
        Bound::above(if large - small < 50.0 { large + (1.0 + (small - large).exp2()).log2() } else { large })
    }

    fn times(self, other: Bound) -> Bound {
        if self.0.min(other.0) == f64::NEG_INFINITY { Bound::default() } else { Bound::above(self.0 + other.0) }
    }

    /// As an integer that differences do not overflow.
    fn bits(self) -> i64 {
        (self.0.ceil() as i64).clamp(i64::MIN / 4, i64::MAX / 4)
    }
}

/// The default is exactly zero. `==` compares two discs as they are stored, and says nothing of their numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Complex {
    real: Real,
    imaginary: Real,
    /// The absolute value of the centre, to which it is nearly equal.
    size: Bound,
    radius: Bound,
    precision: i64,
}

impl Complex {
    /// A single point.
    pub fn new(real: Real, imaginary: Real, precision: i64) -> Complex {
        let scale = real.magnitude().max(imaginary.magnitude());
        let share = |part: &Real| if part.is_zero() { 0.0 } else { part.share(scale).powi(2) };
        let size = Bound::above((share(&real) + share(&imaginary)).log2() / 2.0 + scale as f64);
        Complex { real, imaginary, size, radius: Bound::default(), precision }
    }

    /// From parts that have been rounded to the precision, at most four times each.
    fn rounded(real: Real, imaginary: Real, radius: Bound, precision: i64) -> Complex {
        let centre = Complex::new(real, imaginary, precision);
        Complex { radius: radius.plus(centre.size.times(Bound(5.0 - precision as f64))), ..centre }
    }

    /// The whole plane, around this centre.
    pub fn unknown(self) -> Complex {
        Complex { radius: Bound(f64::INFINITY), ..self }
    }

    pub fn integer(value: &BigInt, precision: i64) -> Complex {
        Complex::rounded(Real::from(value.clone()).shortened(precision), Real::default(), Bound::default(), precision)
    }

    pub fn rational(value: &Rational, precision: i64) -> Complex {
        let numerator = Complex::integer(value.numerator(), precision);
        if value.as_integer().is_some() { numerator } else { numerator.over_integer(value.denominator()) }
    }

    /// The work in a product and a sum at this precision.
    pub fn cost(precision: i64) -> u64 {
        500 + 4 * product_cost(precision as u64 / 64, precision as u64 / 64)
    }

    pub fn precision(&self) -> i64 {
        self.precision
    }

    pub fn with_precision(self, precision: i64) -> Complex {
        Complex::rounded(self.real.shortened(precision), self.imaginary.shortened(precision), self.radius, precision)
    }

    /// Without its radius, for a method whose result is checked afterwards.
    pub fn centre(self) -> Complex {
        Complex { radius: Bound::default(), ..self }
    }

    /// With its radius longer by any distance in `distance`.
    pub fn widened(self, distance: &Complex) -> Complex {
        Complex { radius: self.radius.plus(distance.size).plus(distance.radius), ..self }
    }

    /// The real part of its centre.
    pub fn real(&self) -> &Real {
        &self.real
    }

    pub fn real_part(&self) -> Complex {
        Complex { radius: self.radius, ..Complex::new(self.real.clone(), Real::default(), self.precision) }
    }

    pub fn imaginary_part(&self) -> Complex {
        Complex { radius: self.radius, ..Complex::new(self.imaginary.clone(), Real::default(), self.precision) }
    }

    /// That of its centre, in double precision.
    pub fn argument(&self) -> f64 {
        let scale = self.real.magnitude().max(self.imaginary.magnitude());
        let signed = |part: &Real| match part.is_zero() {
            true => 0.0,
            false => part.share(scale).copysign(if part.is_negative() { -1.0 } else { 1.0 }),
        };
        signed(&self.imaginary).atan2(signed(&self.real))
    }

    pub fn conjugate(&self) -> Complex {
        Complex { imaginary: -self.imaginary.clone(), real: self.real.clone(), ..*self }
    }

    /// Whether it is the single point 0.
    pub fn is_zero(&self) -> bool {
        self.size.0.max(self.radius.0) == f64::NEG_INFINITY
    }

    /// All of it is within 2 to this power of 0.
    pub fn magnitude(&self) -> i64 {
        self.size.plus(self.radius).bits()
    }

    /// All of it is within 2 to this power of its centre.
    pub fn error(&self) -> i64 {
        self.radius.bits()
    }

    /// The logarithm to base 2 of the absolute value of its centre, in double precision.
    pub fn log2(&self) -> f64 {
        self.size.0
    }

    /// How many of its leading bits are sure. Zero has none.
    pub fn accuracy(&self) -> i64 {
        ((self.size.0 - self.radius.0) as i64).clamp(0, self.precision)
    }

    /// If so, none of it is nearer to 0 than half its centre.
    pub fn excludes_zero(&self) -> bool {
        self.accuracy() >= 2
    }

    /// Whether the two numbers are proved to differ.
    pub fn is_apart_from(&self, other: &Complex) -> bool {
        (self - other).excludes_zero()
    }

    /// How its real part compares with 0, if that is sure. It is never `Equal`.
    pub fn sign(&self) -> Option<Ordering> {
        let sign = if self.real.is_negative() { Ordering::Less } else { Ordering::Greater };
        self.real_part().excludes_zero().then_some(sign)
    }

    /// How many leading bits the two are sure to share. Zero shares none.
    pub fn agreement(&self, other: &Complex) -> i64 {
        (self.size.bits().min(other.size.bits()) - (self - other).magnitude()).max(0)
    }

    /// Times 2^`power`.
    pub fn doubled(&self, power: i64) -> Complex {
        let centre = Complex::new(self.real.doubled(power), self.imaginary.doubled(power), self.precision);
        Complex { radius: self.radius.times(Bound(power as f64)), ..centre }
    }

    /// A quotient by 0 is unknown.
    pub fn over_integer(&self, divisor: &BigInt) -> Complex {
        let radius = self.radius.times(Bound(1.0 - divisor.bits() as f64));
        let divisor = Real::from(divisor.clone());
        match [&self.real, &self.imaginary].map(|part| part.over(&divisor, self.precision)) {
            [Some(real), Some(imaginary)] => Complex::rounded(real, imaginary, radius, self.precision),
            _ => self.clone().unknown(),
        }
    }

    fn norm(&self, precision: i64) -> Real {
        (&self.real * &self.real).plus(&self.imaginary * &self.imaginary, precision)
    }

    pub fn abs(&self) -> Complex {
        Complex::rounded(self.norm(self.precision).sqrt(self.precision), Real::default(), self.radius, self.precision)
    }

    /// 1/z differs from 1/c by |z - c| / (|z|·|c|). The inverse of a disc that may hold 0 is unknown.
    fn inverse(&self, precision: i64) -> Complex {
        let norm = self.norm(precision);
        let [Some(real), Some(imaginary)] = [&self.real, &self.imaginary].map(|part| part.over(&norm, precision))
        else {
            return Complex { precision, ..Complex::default() }.unknown();
        };
        let inverse = Complex::rounded(real, -imaginary, self.radius.times(Bound(2.0 - 2.0 * self.size.0)), precision);
        if self.excludes_zero() { inverse } else { inverse.unknown() }
    }

    pub fn power(&self, exponent: i64) -> Complex {
        let size = exponent.unsigned_abs();
        let power = (0..u64::BITS - size.leading_zeros()).rev().fold(self.one(), |power, bit| {
            let square = &power * &power;
            if size >> bit & 1 == 1 { &square * self } else { square }
        });
        if exponent < 0 { power.inverse(self.precision) } else { power }
    }

    fn one(&self) -> Complex {
        Complex { precision: self.precision.max(64), ..1.into() }
    }

    /// The work in `exp` or `ln`, in products.
    pub fn exp_products(precision: i64) -> u64 {
        8 * precision.isqrt() as u64
    }

    /// Taylor's series at a small fraction of it, squared back. The rest of the series is less than its last term.
    pub fn exp(&self) -> Complex {
        if self.error() > 0 || self.magnitude() > 56 {
            return self.one().unknown();
        }
        let halvings = (self.magnitude() + self.precision.isqrt().max(2)).max(0);
        let small = self.doubled(-halvings);
        let mut term = self.one();
        let mut sum = self.one();
        for order in 1.. {
            term = (&term * &small).over_integer(&order.into());
            sum = &sum + &term;
            if term.magnitude() < -self.precision {
                break;
            }
        }
        (0..halvings).fold(sum.widened(&term), |power, _| &power * &power)
    }

    /// The branch that is principal at the centre x, by Newton's method. For any y, ln x is y + ln(1 + t), where t is x·exp(-y) - 1;
    /// and ln(1 + t) is within t² of t if t is less than 1/2.
    pub fn ln(&self) -> Complex {
        if !self.excludes_zero() {
            return self.one().unknown();
        }
        let guess = match self.precision {
            ..=80 => Complex::new(Real::near(self.log2() * std::f64::consts::LN_2), Real::near(self.argument()), 64),
            bits => self.clone().with_precision(bits / 2 + 32).ln(),
        };
        let guess = Complex { precision: self.precision, ..guess.centre() };
        let rest = &(self * &(-&guess).exp()) - &1.into();
        let logarithm = (&guess + &rest).widened(&(&rest * &rest));
        if rest.magnitude() < 0 { logarithm } else { logarithm.unknown() }
    }
}

/// Exactly, with a low precision that gives way to that of another operand.
impl From<i64> for Complex {
    fn from(value: i64) -> Complex {
        Complex::new(BigInt::from(value).into(), Real::default(), 64)
    }
}

impl Add for &Complex {
    type Output = Complex;

    fn add(self, other: &Complex) -> Complex {
        let precision = self.precision.max(other.precision);
        let real = self.real.clone().plus(other.real.clone(), precision);
        let imaginary = self.imaginary.clone().plus(other.imaginary.clone(), precision);
        Complex::rounded(real, imaginary, self.radius.plus(other.radius), precision)
    }
}

impl Neg for &Complex {
    type Output = Complex;

    fn neg(self) -> Complex {
        Complex { real: -self.real.clone(), imaginary: -self.imaginary.clone(), ..*self }
    }
}

impl Sub for &Complex {
    type Output = Complex;

    fn sub(self, other: &Complex) -> Complex {
        self + &-other
    }
}

impl Mul for &Complex {
    type Output = Complex;

    fn mul(self, other: &Complex) -> Complex {
        let precision = self.precision.max(other.precision);
        let real = (&self.real * &other.real).plus(-(&self.imaginary * &other.imaginary), precision);
        let imaginary = (&self.real * &other.imaginary).plus(&self.imaginary * &other.real, precision);
        let radius = self.radius.times(other.size.plus(other.radius)).plus(self.size.times(other.radius));
        Complex::rounded(real, imaginary, radius, precision)
    }
}

impl Div for &Complex {
    type Output = Complex;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "by the inverse")]
    fn div(self, divisor: &Complex) -> Complex {
        self * &divisor.inverse(self.precision.max(divisor.precision))
    }
}

impl std::iter::Sum for Complex {
    fn sum<I: Iterator<Item = Complex>>(summands: I) -> Complex {
        summands.reduce(|sum, next| &sum + &next).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn functions_have_their_known_digits() {
        let of = |value: i64| Complex::from(value).with_precision(200);
        assert_eq!(of(1).exp().real().decimal(30), "2.71828182845904523536028747135");
        assert_eq!(of(2).ln().real().decimal(20), "0.69314718055994530942");
        let diagonal = Complex::new(Real::near(1.0), Real::near(-1.0), 200);
        assert_eq!(diagonal.abs().real().decimal(20), "1.4142135623730950488");
        for power in [-100_000, -3, 1, 77, 1_000_000] {
            let value = (&of(22) / &7.into()).doubled(power);
            assert!(value.ln().exp().agreement(&value) > 130);
        }
    }

    #[test]
    fn a_quotient_by_zero_is_unknown() {
        for dividend in [0, 5].map(Complex::from) {
            assert!(dividend.over_integer(&BigInt::ZERO).error() > 1 << 50);
        }
        assert!((&Complex::from(5) / &Complex::default()).error() > 1 << 50);
    }

    #[test]
    fn a_rough_disc_holds_the_precise_result() {
        let mut sure = 0;
        for seed in 0..300 {
            let [rough, precise] = [70, 900].map(|precision| {
                let rng = &mut Rng::new(seed);
                let mut part = || Real::from(BigInt::from(rng.range(-99, 99))).doubled(rng.range(-40, 0));
                let mut values = vec![Complex::new(part(), part(), precision), Complex::new(part(), part(), precision)];
                for _ in 0..12 {
                    let (last, other) = (&values[values.len() - 1], &values[rng.below(values.len())]);
                    values.push(match rng.below(8) {
                        0 => &(last + other) - other,
                        1 => last * other,
                        2 => other / last,
                        3 => (last / &last.abs()).exp(),
                        4 => (&last.abs() + &1.into()).ln(),
                        5 => last.power(rng.range(-3, 3)),
                        6 => last.over_integer(&rng.range(1, 99).into()),
                        _ => last + other,
                    });
                }
                values
            });
            for (rough, precise) in rough.into_iter().zip(precise).filter(|pair| pair.1.error() < pair.0.error() - 99) {
                sure += usize::from(rough.accuracy() > 20);
                assert!((&precise.centre() - &rough.clone().centre()).log2() <= rough.radius.0, "{seed}");
            }
        }
        assert!(sure > 2000, "{sure}");
    }
}
