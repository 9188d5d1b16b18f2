//! Binary fractions with an exponent that does not overflow: the parts of a [`Complex`](super::Complex).
//!
//! An operation that rounds is told how many bits to keep, and is off by less than 2^(2 - bits) of its result.

use super::wide::power_of_two;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::ops::{Mul, Neg};

/// `mantissa` · 2^`exponent`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Real {
    mantissa: BigInt,
    exponent: i64,
}

impl Real {
    /// For a value of moderate size, to the nearest 2^-60.
    pub fn near(value: f64) -> Real {
        Real { mantissa: ((value * power_of_two(60)) as i128).into(), exponent: -60 }
    }

    /// With only so many bits.
    pub fn shortened(self, bits: i64) -> Real {
        match self.mantissa.bits() as i64 - bits {
            ..=0 => self,
            excess => Real { mantissa: self.mantissa >> excess, exponent: self.exponent + excess },
        }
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
        Real { mantissa: self.mantissa.clone(), exponent: self.exponent + power }
    }

    /// Its absolute value over 2^`scale`, in double precision. The scale is at least its magnitude.
    pub fn share(&self, scale: i64) -> f64 {
        let mut words = self.mantissa.iter_u64_digits();
        let below = 64 * (words.len() as i64 - 1);
        let (high, low) = (words.next_back().unwrap_or(0), words.next_back().unwrap_or(0));
        (high as f64 + low as f64 * power_of_two(-64)) * power_of_two(self.exponent + below - scale)
    }

    pub fn plus(self, other: Real, bits: i64) -> Real {
        match self.magnitude() - other.magnitude() {
            gap if gap > bits + 2 || other.is_zero() => self.shortened(bits),
            gap if gap < -bits - 2 => other.shortened(bits),
            _ => {
                let (fine, coarse) = if self.exponent < other.exponent { (self, other) } else { (other, self) };
                let aligned = coarse.mantissa << (coarse.exponent - fine.exponent);
                Real { mantissa: aligned + fine.mantissa, exponent: fine.exponent }.shortened(bits)
            }
        }
    }

    /// `None` if the divisor is zero.
    pub fn over(&self, divisor: &Real, bits: i64) -> Option<Real> {
        if divisor.is_zero() {
            return None;
        } else if self.is_zero() {
            return Some(Real::default());
        }
        let shift = (bits + 1 + divisor.mantissa.bits() as i64 - self.mantissa.bits() as i64).max(0);
        let mantissa = (&self.mantissa << shift) / &divisor.mantissa;
        Some(Real { mantissa, exponent: self.exponent - divisor.exponent - shift }.shortened(bits))
    }

    /// Of its absolute value.
    pub fn sqrt(&self, bits: i64) -> Real {
        let shift = 2 * bits + (self.exponent & 1);
        Real { mantissa: (self.mantissa.abs() << shift).sqrt(), exponent: (self.exponent - shift) / 2 }.shortened(bits)
    }

    /// The nearest integer.
    pub fn rounded(&self) -> BigInt {
        match self.exponent {
            0.. => &self.mantissa << self.exponent,
            _ => ((&self.mantissa >> (-self.exponent - 1)) + BigInt::one()) >> 1,
        }
    }
}

impl From<BigInt> for Real {
    fn from(mantissa: BigInt) -> Real {
        Real { mantissa, exponent: 0 }
    }
}

impl Neg for Real {
    type Output = Real;

    fn neg(self) -> Real {
        Real { mantissa: -self.mantissa, ..self }
    }
}

/// The exact product.
impl Mul for &Real {
    type Output = Real;

    fn mul(self, other: &Real) -> Real {
        if self.is_zero() || other.is_zero() {
            return Real::default();
        }
        Real { mantissa: &self.mantissa * &other.mantissa, exponent: self.exponent + other.exponent }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_round() {
        let of = |top: i64, bottom: i64| Real::from(BigInt::from(top)).over(&BigInt::from(bottom).into(), 100).unwrap();
        assert_eq!(Real::default().over(&Real::default(), 100), None);
        let decimals = [of(-1, 300), of(99_999, 1000), of(1000, 1), of(1, 8_000_000)].map(|value| value.decimal(4));
        assert_eq!(decimals, ["-0.003333", "100.0", "1.000e3", "1.250e-7"]);
        assert_eq!([of(-7, 4), of(-1, 4), of(7, 4)].map(|value| value.rounded()), [-2, 0, 2].map(BigInt::from));
    }
}
