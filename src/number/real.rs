//! Floating-point numbers of about 300 digits, with an exponent that does not overflow.

use super::Rational;
use super::wide::power_of_two;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The bits that a result keeps.
pub const PRECISION: i64 = 1024;

/// Numbers that agree in so many bits are taken to be equal. The other bits absorb the rounding errors.
pub const TRUSTED: i64 = 600;

/// `mantissa` · 2^`exponent`.
#[derive(Clone, Debug, Default)]
pub struct Real {
    mantissa: BigInt,
    exponent: i64,
}

impl Real {
    pub fn new(mantissa: &BigInt, exponent: i64) -> Real {
        Real::cut(mantissa.clone(), exponent, PRECISION)
    }

    fn cut(mantissa: BigInt, exponent: i64, bits: i64) -> Real {
        match mantissa.bits() as i64 - bits {
            _ if mantissa.is_zero() => Real::default(),
            ..=0 => Real { mantissa, exponent },
            excess => Real { mantissa: mantissa >> excess, exponent: exponent + excess },
        }
    }

    /// For a value of moderate size, to the nearest 2^-60.
    pub fn near(value: f64) -> Real {
        Real::new(&((value * power_of_two(60)) as i128).into(), -60)
    }

    /// With only so many bits, which makes products cheaper.
    pub fn shortened(self, bits: i64) -> Real {
        Real::cut(self.mantissa, self.exponent, bits)
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.mantissa.is_negative()
    }

    pub fn abs(&self) -> Real {
        Real { mantissa: self.mantissa.abs(), exponent: self.exponent }
    }

    /// The least k with |x| < 2^k. That of zero is below any other.
    pub fn magnitude(&self) -> i64 {
        if self.is_zero() { i64::MIN / 4 } else { self.exponent + self.mantissa.bits() as i64 }
    }

    /// Times 2^`power`.
    pub fn doubled(&self, power: i64) -> Real {
        Real::new(&self.mantissa, self.exponent + power)
    }

    /// The order of the two, in which those that agree in the trusted bits are equal.
    pub fn compare(&self, other: &Real) -> std::cmp::Ordering {
        match self - other {
            gap if gap.magnitude() < self.magnitude().max(other.magnitude()) - TRUSTED => std::cmp::Ordering::Equal,
            gap => gap.mantissa.cmp(&BigInt::ZERO),
        }
    }

    /// The logarithm of its absolute value to base 2, in double precision.
    pub fn log2(&self) -> f64 {
        let short = self.clone().shortened(60);
        short.mantissa.to_f64().unwrap_or(0.0).abs().log2() + short.exponent as f64
    }

    pub fn sqrt(&self) -> Real {
        let shift = 2 * PRECISION + (self.exponent & 1);
        Real::new(&(self.mantissa.abs() << shift).sqrt(), (self.exponent - shift) / 2)
    }

    pub fn exp(&self) -> Real {
        super::Complex::from(self.clone()).exp().real
    }

    /// Of a positive number, by Newton's method.
    pub fn ln(&self) -> Real {
        let step = |guess: Real, _| &(&guess + &(self * &(-&guess).exp())) - &1.into();
        (0..6).fold(Real::near(self.log2() * LN_2), step)
    }

    fn fraction(&self) -> (BigInt, BigInt) {
        (&self.mantissa << self.exponent.max(0), BigInt::one() << (-self.exponent).max(0))
    }

    /// The simple fraction that it equals in the trusted bits, if there is one among its convergents.
    pub fn as_rational(&self) -> Option<Rational> {
        let (mut top, mut bottom) = self.fraction();
        let (mut before, mut now) = ([BigInt::ZERO, BigInt::one()], [BigInt::one(), BigInt::ZERO]);
        while !bottom.is_zero() && (now[0].bits() + now[1].bits()) < TRUSTED as u64 / 3 {
            let (quotient, remainder) = top.div_mod_floor(&bottom);
            let next = [0, 1].map(|part| &quotient * &now[part] + &before[part]);
            (top, bottom, before, now) = (bottom, remainder, now, next);
            let convergent = Rational::new(now[0].clone(), now[1].clone())?;
            if self.compare(&(&convergent).into()).is_eq() {
                return Some(convergent);
            }
        }
        None
    }

    /// Rounded to so many significant digits, as in `-0.0564` or `1.25e40`. It must not be zero.
    pub fn decimal(&self, count: usize) -> String {
        let mut power = (self.log2() * std::f64::consts::LOG10_2).floor() as i64 - 1;
        let digits = loop {
            let scale = super::Complex::from(10).power(count as i64 - 1 - power).real;
            let (top, bottom) = (&(&self.abs() * &scale) + &Real::near(0.5)).fraction();
            match (top / bottom).to_string() {
                digits if digits.len() > count => power += 1,
                digits => break digits,
            }
        };
        let sign = if self.is_negative() { "-" } else { "" };
        match power {
            -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
            0.. if power + 1 < count as i64 => {
                format!("{sign}{}.{}", &digits[..=power as usize], &digits[power as usize + 1..])
            }
            _ => format!("{sign}{}.{}e{power}", &digits[..1], &digits[1..]),
        }
    }
}

impl From<i64> for Real {
    fn from(value: i64) -> Real {
        Real::new(&value.into(), 0)
    }
}

impl From<&BigInt> for Real {
    fn from(value: &BigInt) -> Real {
        Real::new(value, 0)
    }
}

impl From<&Rational> for Real {
    fn from(value: &Rational) -> Real {
        value.as_integer().map_or_else(|| &Real::from(value.numerator()) / &value.denominator().into(), Real::from)
    }
}

impl Add for &Real {
    type Output = Real;

    fn add(self, other: &Real) -> Real {
        match self.magnitude() - other.magnitude() {
            gap if gap > PRECISION => self.clone(),
            gap if gap < -PRECISION => other.clone(),
            _ => {
                let (fine, coarse) = if self.exponent < other.exponent { (self, other) } else { (other, self) };
                let aligned = &coarse.mantissa << (coarse.exponent - fine.exponent);
                Real::cut(aligned + &fine.mantissa, fine.exponent, PRECISION)
            }
        }
    }
}

impl Neg for &Real {
    type Output = Real;

    fn neg(self) -> Real {
        Real { mantissa: -&self.mantissa, exponent: self.exponent }
    }
}

impl Sub for &Real {
    type Output = Real;

    fn sub(self, other: &Real) -> Real {
        self + &-other
    }
}

impl Mul for &Real {
    type Output = Real;

    fn mul(self, other: &Real) -> Real {
        Real::cut(&self.mantissa * &other.mantissa, self.exponent + other.exponent, PRECISION)
    }
}

/// A quotient by zero is zero. Whatever is computed from one fails the checks that end every numerical method.
impl Div for &Real {
    type Output = Real;

    fn div(self, divisor: &Real) -> Real {
        let shift = PRECISION + 1 + divisor.mantissa.bits() as i64 - self.mantissa.bits() as i64;
        let quotient = (&self.mantissa << shift).checked_div(&divisor.mantissa).unwrap_or_default();
        Real::cut(quotient, self.exponent - divisor.exponent - shift, PRECISION)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_have_their_known_digits_and_undo_each_other() {
        assert_eq!(Real::from(1).exp().decimal(30), "2.71828182845904523536028747135");
        assert_eq!(Real::from(2).ln().decimal(20), "0.69314718055994530942");
        assert_eq!(Real::from(2).sqrt().decimal(20), "1.4142135623730950488");
        for power in [-100_000, -3, 1, 77, 1_000_000] {
            let value = (&Real::from(22) / &7.into()).doubled(power);
            assert!(value.ln().exp().compare(&value).is_eq() && (&value * &value).sqrt().compare(&value).is_eq());
        }
    }

    #[test]
    fn decimals_round_and_fractions_come_back() {
        let of = |top: i64, bottom: i64| &Real::from(top) / &bottom.into();
        let decimals = [of(-1, 300), of(99_999, 1000), of(1000, 1), of(1, 8_000_000)].map(|value| value.decimal(4));
        assert_eq!(decimals, ["-0.003333", "100.0", "1.000e3", "1.250e-7"]);
        assert_eq!(of(-355, 113).as_rational().unwrap().to_string(), "-355/113");
        assert_eq!(Real::from(2).sqrt().as_rational(), None);
    }
}
