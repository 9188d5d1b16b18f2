//! Arithmetic modulo a number, prime or not.

use super::{Field, Ring, Semiring, multiply};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// For a modulus from 1 to 2^63. It divides by multiplying with a reciprocal.
#[derive(Clone, Copy)]
pub struct Residues {
    modulus: u64,
    /// How far the modulus must be shifted for its top bit to be set.
    shift: u32,
    /// Of the modulus if its products fit in one word, and else of the shifted modulus.
    reciprocal: u64,
}

impl Residues {
    /// A field, modulo 2^61 - 1. Its residues stand in for numbers that are too large: they refute or
    /// suggest, but never prove.
    pub const FIELD: Residues = Residues::modulo((1 << 61) - 1);

    pub fn new(modulus: &BigUint) -> Option<Residues> {
        u64::try_from(modulus).ok().filter(|modulus| (1..=1 << 63).contains(modulus)).map(Residues::modulo)
    }

    const fn modulo(modulus: u64) -> Residues {
        let shift = modulus.leading_zeros();
        let reciprocal = if shift >= 32 { u64::MAX / modulus } else { (u128::MAX / (modulus << shift) as u128) as u64 };
        Residues { modulus, shift, reciprocal }
    }

    pub fn modulus(&self) -> u64 {
        self.modulus
    }

    pub fn negated(&self, value: u64) -> u64 {
        self.sum(self.modulus - value, 0)
    }

    pub fn power(&self, base: u64, exponent: u64) -> u64 {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(self.constant(1), |result, bit| {
            let square = self.multiply(&result, &result);
            if exponent >> bit & 1 == 1 { self.multiply(&square, &base) } else { square }
        })
    }

    /// `None` if the value shares a factor with the modulus.
    pub fn inverse(&self, value: u64) -> Option<u64> {
        let (remainder, factor) = self.euclid(value, 1);
        (remainder == 1).then(|| factor.rem_euclid(self.modulus.into()) as u64)
    }

    /// A fraction that has this residue: the small one, if there is one. This is rational reconstruction.
    pub fn fraction(&self, value: u64) -> (BigInt, BigInt) {
        let (numerator, denominator) = self.euclid(value, self.modulus.isqrt() / 2);
        (numerator.into(), denominator.into())
    }

    /// Euclid's first remainder that is at most `bound`, and the factor that takes `value` to it.
    fn euclid(&self, value: u64, bound: u64) -> (i128, i128) {
        let (mut before, mut now) = ((i128::from(self.modulus), 0), (i128::from(value), 1));
        while now.0 > bound.into() {
            let quotient = before.0 / now.0;
            (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
        }
        now
    }

    #[inline]
    pub fn sum(&self, left: u64, right: u64) -> u64 {
        let sum = left + right;
        sum.min(sum.wrapping_sub(self.modulus))
    }

    /// `left * right + term`, by Barrett's reduction for a small modulus, and otherwise as in
    /// N. Möller and T. Granlund, "Improved division by invariant integers".
    #[inline]
    pub fn product_plus(&self, left: u64, right: u64, term: u64) -> u64 {
        if self.shift >= 32 {
            let whole = left * right + term;
            let quotient = ((u128::from(whole) * u128::from(self.reciprocal)) >> 64) as u64;
            return self.sum(whole - quotient * self.modulus, 0);
        }
        let divisor = self.modulus << self.shift;
        let whole = u128::from(left << self.shift) * u128::from(right) + u128::from(term << self.shift);
        let estimate = (u128::from(self.reciprocal) * (whole >> 64)).wrapping_add(whole);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let remainder = (whole as u64).wrapping_sub(quotient.wrapping_mul(divisor));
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
        self.product_plus(*left, *right, 0)
    }

    #[inline]
    fn multiply_add(&self, left: &u64, right: &u64, term: &u64) -> u64 {
        self.product_plus(*left, *right, *term)
    }

    /// The factor's quotient is found once, as by Shoup.
    fn add_multiple(&self, target: &mut [u64], &factor: &u64, source: &[u64]) {
        if factor == 0 {
            return;
        }
        let scaled = ((u128::from(factor) << 64) / u128::from(self.modulus)) as u64;
        for (own, &other) in target.iter_mut().zip(source) {
            let quotient = ((u128::from(scaled) * u128::from(other)) >> 64) as u64;
            let product = factor.wrapping_mul(other).wrapping_sub(quotient.wrapping_mul(self.modulus));
            *own = self.sum(*own, self.sum(product, 0));
        }
    }
}

impl Ring for Residues {
    fn integer(&self, value: &BigInt) -> u64 {
        value.mod_floor(&self.modulus.into()).to_u64().expect("a residue is less than its modulus")
    }

    #[inline]
    fn negate(&self, value: &u64) -> u64 {
        self.negated(*value)
    }

    /// The products are added in three words, and reduced once.
    fn convolution(&self, left: &[u64], right: &[u64]) -> u64 {
        let (mut low, mut high) = (0u128, 0u128);
        for (&left, &right) in left.iter().zip(right.iter().rev()) {
            let (sum, carry) = low.overflowing_add(u128::from(left) * u128::from(right));
            (low, high) = (sum, high + u128::from(carry));
        }
        let upper = u128::from(self.constant(high << 64 | low >> 64));
        self.constant(upper << 64 | low & u128::from(u64::MAX))
    }
}

impl Field for Residues {
    fn quotient(&self, dividend: &u64, divisor: &u64) -> Option<u64> {
        if *divisor == 1 { Some(*dividend) } else { Some(self.multiply(dividend, &self.inverse(*divisor)?)) }
    }
}

/// For a modulus of any size.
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

impl Ring for BigResidues<'_> {
    fn integer(&self, value: &BigInt) -> BigUint {
        value.mod_floor(&self.0.clone().into()).into_parts().1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_and_inverses_agree_with_num_bigint() {
        for modulus in [2u64, 12, 97, 1 << 40, Residues::FIELD.modulus] {
            let ring = Residues::modulo(modulus);
            let big = BigUint::from(modulus);
            for value in (0..40).map(|value| value * value * value % modulus) {
                assert_eq!(ring.inverse(value).map(BigUint::from), BigUint::from(value).modinv(&big));
                for exponent in [0, 1, 6, u64::MAX] {
                    assert_eq!(
                        BigUint::from(ring.power(value, exponent)),
                        BigUint::from(value).modpow(&exponent.into(), &big)
                    );
                }
            }
        }
    }

    #[test]
    fn reciprocals_agree_with_division() {
        let near = |centre: u64| [centre - 1, centre, centre + 1];
        let moduli = (1..63).flat_map(|power| near(1 << power)).chain([1_000_000_007, (1 << 63) - 1, 1 << 63]);
        for modulus in moduli {
            let ring = Residues::new(&modulus.into()).unwrap();
            let scattered = (1..12u64).map(|seed| seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
            let values: Vec<u64> =
                scattered.chain([0, 1, modulus / 2, modulus - 1]).map(|value| value % modulus).collect();
            for (&left, &right) in values.iter().flat_map(|left| values.iter().map(move |right| (left, right))) {
                for term in [0, left, modulus - 1] {
                    let expected = (u128::from(left) * u128::from(right) + u128::from(term)) % u128::from(modulus);
                    assert_eq!(u128::from(ring.product_plus(left, right, term)), expected, "mod {modulus}");
                }
            }
        }
    }
}
