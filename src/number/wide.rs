//! Floating point for counts: 53 bits with an exponent that does not overflow, and a pair of doubles for 106.

use super::Semiring;
use num_bigint::{BigInt, BigUint};
use num_traits::{FromPrimitive, ToPrimitive};

/// `mantissa` · 2^`exponent`. It is not negative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    mantissa: f64,
    exponent: i64,
}

/// 2^`exponent`, or 0 if that is too small for a double.
#[inline]
pub fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023).clamp(0, 2046) as u64) << 52)
}

/// The e with 2^e ≤ |`value`| < 2^(e + 1).
#[inline]
pub fn exponent_of(value: f64) -> i64 {
    (value.to_bits() >> 52 & 0x7FF) as i64 - 1023
}

impl Wide {
    pub const ONE: Wide = Wide { mantissa: 1.0, exponent: 0 };

    #[inline]
    pub fn new(value: f64, exponent: i64) -> Wide {
        let own = exponent_of(value);
        if value < f64::MIN_POSITIVE {
            Wide::default()
        } else {
            Wide { mantissa: value * power_of_two(-own), exponent: exponent.saturating_add(own) }
        }
    }

    pub fn of(value: &BigUint) -> Wide {
        let dropped = value.bits().saturating_sub(64);
        Wide::new((value >> dropped).to_f64().expect("64 bits are left"), dropped as i64)
    }

    /// Its logarithm to base 2.
    pub fn log2(self) -> f64 {
        self.mantissa.log2() + self.exponent as f64
    }

    /// The same to within 0.01, by arithmetic that is alike on every machine.
    pub fn rough_log2(self) -> f64 {
        (self.mantissa - 1.0) * (1.0 + 0.346 * (2.0 - self.mantissa)) + self.exponent as f64
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn exponent(self) -> i64 {
        self.exponent
    }

    #[inline]
    pub fn times(self, other: Wide) -> Wide {
        Wide::new(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }

    /// The quotient, as a double.
    #[inline]
    pub fn share_of(self, whole: Wide) -> f64 {
        self.mantissa / whole.mantissa * power_of_two((self.exponent - whole.exponent).min(1000))
    }
}

/// The semiring of [`Wide`] numbers. Each operation is off by one part in 2^53 at most.
pub struct Floats;

impl Semiring for Floats {
    type Value = Wide;

    fn constant(&self, value: u128) -> Wide {
        Wide::new(value as f64, 0)
    }

    fn add(&self, sum: &mut Wide, term: &Wide) {
        let (small, large) = if sum.is_zero() || !term.is_zero() && sum.exponent < term.exponent {
            (*sum, *term)
        } else {
            (*term, *sum)
        };
        *sum = Wide::new(
            large.mantissa + small.mantissa * power_of_two((small.exponent - large.exponent).min(0)),
            large.exponent,
        );
    }

    fn multiply(&self, left: &Wide, right: &Wide) -> Wide {
        left.times(*right)
    }
}

/// The sum of two doubles, of which the second is what the first leaves out. This is Dekker's arithmetic.
#[derive(Clone, Copy, Default)]
pub struct Double(pub f64, f64);

impl Double {
    pub fn of(value: &BigInt) -> Double {
        let high = value.to_f64().unwrap_or(f64::INFINITY);
        Double(high, BigInt::from_f64(high).and_then(|high| (value - high).to_f64()).unwrap_or(0.0))
    }

    #[inline]
    fn joined(large: f64, small: f64) -> Double {
        let sum = large + small;
        Double(sum, small - (sum - large))
    }

    #[inline]
    pub fn plus(self, other: Double) -> Double {
        let sum = self.0 + other.0;
        let taken = sum - self.0;
        Double::joined(sum, (self.0 - (sum - taken)) + (other.0 - taken) + self.1 + other.1)
    }

    #[inline]
    pub fn times(self, other: Double) -> Double {
        let halves = |value: f64| {
            let spread = value * 134_217_729.0;
            let high = spread - (spread - value);
            (high, value - high)
        };
        let (product, (a, b), (c, d)) = (self.0 * other.0, halves(self.0), halves(other.0));
        Double::joined(product, (a * c - product + a * d + b * c + b * d) + (self.0 * other.1 + self.1 * other.0))
    }

    /// Times a power of two.
    #[inline]
    pub fn scaled(self, unit: f64) -> Double {
        Double(self.0 * unit, self.1 * unit)
    }

    #[inline]
    pub fn over(self, divisor: Double) -> Double {
        let first = self.0 / divisor.0;
        Double::joined(first, self.plus(divisor.times((-first).into())).0 / divisor.0)
    }
}

impl From<f64> for Double {
    fn from(value: f64) -> Double {
        Double(value, 0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn floats_and_pairs_of_doubles_keep_their_bits() {
        let rng = &mut Rng::new(1);
        for _ in 0..100 {
            let [a, b, c] = [(); 3].map(|()| BigUint::from(1 + rng.below(999)).pow(rng.below(900) as u32));
            let rounded = Floats.multiply_add(&Wide::of(&a), &Wide::of(&b), &Wide::of(&c));
            assert!((rounded.share_of(Wide::of(&(a * b + c))) - 1.0).abs() < 1e-14);

            let [a, b, c] = [(); 3].map(|()| BigInt::from(rng.range(1 << 20, 1 << 30)).pow(3));
            let [x, y, z] = [&a, &b, &c].map(Double::of);
            let is_near = |Double(high, low): Double, exact: BigInt| {
                let error = BigInt::from_f64(high).unwrap() + BigInt::from_f64(low.round()).unwrap() - &exact;
                error.bits() <= exact.bits().saturating_sub(100)
            };
            assert!(is_near(x.times(y).plus(z), &a * &b + c));
            assert!(is_near(x.times(y).over(y), a));
        }
    }
}
