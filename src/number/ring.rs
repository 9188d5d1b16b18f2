//! The kinds of arithmetic in which a count can be evaluated.

use super::multiply;
use num_bigint::BigUint;

pub trait Semiring: Sync {
    type Value: Clone + Default + Send + Sync;

    /// Whether values stay small however large the count is.
    const IS_BOUNDED: bool = true;

    fn constant(&self, value: u128) -> Self::Value;
    fn add(&self, sum: &mut Self::Value, term: &Self::Value);
    fn multiply(&self, left: &Self::Value, right: &Self::Value) -> Self::Value;

    /// The size of a value, which is what its arithmetic costs.
    fn bits(&self, _value: &Self::Value) -> u64 {
        0
    }
}

/// The natural numbers. One that fits in a machine word takes no allocation.
pub struct Exact;

impl Semiring for Exact {
    type Value = BigUint;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> BigUint {
        u64::try_from(value).map_or_else(|_| value.into(), BigUint::from)
    }

    fn add(&self, sum: &mut BigUint, term: &BigUint) {
        *sum += term;
    }

    fn multiply(&self, left: &BigUint, right: &BigUint) -> BigUint {
        multiply(left, right)
    }

    fn bits(&self, value: &BigUint) -> u64 {
        value.bits()
    }
}

/// The integers modulo a number from 1 to 2^63, prime or not.
#[derive(Clone, Copy)]
pub struct Residues {
    modulus: u64,
    /// The modulus shifted until its top bit is set, and the reciprocal of that, for dividing by two
    /// multiplications: N. Möller and T. Granlund, "Improved division by invariant integers".
    shift: u32,
    reciprocal: u64,
}

impl Residues {
    pub fn new(modulus: &BigUint) -> Option<Residues> {
        let modulus = u64::try_from(modulus).ok().filter(|modulus| (1..=1 << 63).contains(modulus))?;
        let shift = modulus.leading_zeros();
        Some(Residues { modulus, shift, reciprocal: (u128::MAX / u128::from(modulus << shift)) as u64 })
    }

    #[inline]
    pub fn sum(&self, left: u64, right: u64) -> u64 {
        let sum = left + right;
        sum.min(sum.wrapping_sub(self.modulus))
    }

    #[inline]
    pub fn product(&self, left: u64, right: u64) -> u64 {
        let (divisor, wide) = (self.modulus << self.shift, u128::from(left << self.shift) * u128::from(right));
        let estimate = (u128::from(self.reciprocal) * (wide >> 64)).wrapping_add(wide);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let remainder = (wide as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let remainder = if remainder > estimate as u64 { remainder.wrapping_add(divisor) } else { remainder };
        remainder.min(remainder.wrapping_sub(divisor)) >> self.shift
    }
}

impl Semiring for Residues {
    type Value = u64;

    #[inline]
    fn constant(&self, value: u128) -> u64 {
        if value < self.modulus.into() { value as u64 } else { (value % u128::from(self.modulus)) as u64 }
    }

    #[inline]
    fn add(&self, sum: &mut u64, term: &u64) {
        *sum = self.sum(*sum, *term);
    }

    #[inline]
    fn multiply(&self, left: &u64, right: &u64) -> u64 {
        self.product(*left, *right)
    }
}

/// The integers modulo a number of any size.
pub struct BigResidues<'a>(pub &'a BigUint);

impl Semiring for BigResidues<'_> {
    type Value = BigUint;

    fn constant(&self, value: u128) -> BigUint {
        BigUint::from(value) % self.0
    }

    fn add(&self, sum: &mut BigUint, term: &BigUint) {
        *sum += term;
        if &*sum >= self.0 {
            *sum -= self.0;
        }
    }

    fn multiply(&self, left: &BigUint, right: &BigUint) -> BigUint {
        multiply(left, right) % self.0
    }

    fn bits(&self, value: &BigUint) -> u64 {
        value.bits()
    }
}

/// Each number's base-2 logarithm, roughly: enough to tell whether it can be held.
pub struct Magnitudes;

impl Semiring for Magnitudes {
    type Value = f64;

    fn constant(&self, value: u128) -> f64 {
        (value as f64).log2()
    }

    fn add(&self, sum: &mut f64, term: &f64) {
        let (low, high) = (sum.min(*term), sum.max(*term));
        *sum = if high - low < 53.0 { high + (1.0 + (low - high).exp2()).log2() } else { high };
    }

    fn multiply(&self, left: &f64, right: &f64) -> f64 {
        (left + right).min(f64::MAX)
    }
}
