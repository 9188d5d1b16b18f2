//! Polynomials in one variable, whose coefficient of x^k counts the trees on which a statistic is k.

use super::huge::to_number;
use super::{Exact, Magnitudes, Semiring, multiply};
use super::{Field, Ring};
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use num_bigint::BigInt;
use num_bigint::BigUint;
use num_traits::Zero;
use std::sync::OnceLock;

/// The greatest value of a statistic.
pub const MOST_VALUE: u64 = 10_000_000;

/// The base-2 logarithm of the sum of the coefficients, roughly, and the degree, exactly. Where terms cancel,
/// both are only upper bounds.
#[derive(Clone, Copy)]
pub struct Extents;

impl Semiring for Extents {
    type Value = (f64, u64);

    fn constant(&self, value: u128) -> (f64, u64) {
        (Magnitudes.constant(value), 0)
    }

    fn mark(&self, exponent: u64) -> (f64, u64) {
        (0.0, exponent)
    }

    fn add(&self, sum: &mut (f64, u64), term: &(f64, u64)) {
        Magnitudes.add(&mut sum.0, &term.0);
        sum.1 = sum.1.max(term.1);
    }

    fn multiply(&self, left: &(f64, u64), right: &(f64, u64)) -> (f64, u64) {
        (Magnitudes.multiply(&left.0, &right.0), left.1.saturating_add(right.1))
    }
}

impl Ring for Extents {
    fn integer(&self, value: &BigInt) -> (f64, u64) {
        (Magnitudes.integer(value), 0)
    }
}

/// The divisor is taken to be a constant.
impl Field for Extents {
    fn quotient(&self, dividend: &(f64, u64), divisor: &(f64, u64)) -> Option<(f64, u64)> {
        Some((Magnitudes.quotient(&dividend.0, &divisor.0)?, dividend.1))
    }
}

/// A polynomial as x^`low` times `rest`.
#[derive(Clone, Default, PartialEq)]
pub struct Shifted<Rest> {
    pub low: u64,
    pub rest: Rest,
}

/// A list of coefficients, multiplied term by term. Unlike `algebra::Poly` it skips the powers below the least
/// value of the statistic, and keeps coefficients that are 0 only modulo the ring's modulus.
pub struct Polynomials<'a, R> {
    pub ring: &'a R,
    pub budget: &'a Budget,
    /// A product may be long, and has no other way to fail. Once this is set, no value means anything.
    pub failure: OnceLock<Diagnostic>,
}

impl<R: Semiring> Semiring for Polynomials<'_, R> {
    type Value = Shifted<Vec<R::Value>>;

    fn constant(&self, value: u128) -> Self::Value {
        Shifted { low: 0, rest: vec![self.ring.constant(value)] }
    }

    fn natural(&self, value: &BigUint) -> Self::Value {
        Shifted { low: 0, rest: vec![self.ring.natural(value)] }
    }

    fn mark(&self, exponent: u64) -> Self::Value {
        Shifted { low: exponent, ..self.constant(1) }
    }

    fn add(&self, sum: &mut Self::Value, term: &Self::Value) {
        let below = sum.low.saturating_sub(term.low);
        sum.rest.splice(..0, std::iter::repeat_n(self.ring.constant(0), below as usize));
        sum.low -= below;
        let offset = (term.low - sum.low) as usize;
        sum.rest.resize(sum.rest.len().max(offset + term.rest.len()), self.ring.constant(0));
        sum.rest[offset..].iter_mut().zip(&term.rest).for_each(|(sum, term)| self.ring.add(sum, term));
    }

    fn multiply(&self, left: &Self::Value, right: &Self::Value) -> Self::Value {
        let (short, long) = if left.rest.len() <= right.rest.len() { (left, right) } else { (right, left) };
        let low = left.low + right.low;
        let cost = 1 + (self.bits(long) >> 8);
        if short.rest == [self.ring.constant(1)] {
            return Shifted { low, rest: long.rest.clone() };
        }
        let mut rest = vec![self.ring.constant(0); short.rest.len() + long.rest.len() - 1];
        for (offset, factor) in short.rest.iter().enumerate() {
            if let Err(limit) = self.budget.spend(cost) {
                self.failure.get_or_init(|| limit);
                break;
            }
            self.ring.add_multiple(&mut rest[offset..], factor, &long.rest);
        }
        Shifted { low, rest }
    }

    fn bits(&self, value: &Self::Value) -> u64 {
        value.rest.len() as u64 * (64 + self.ring.bits(&value.rest[value.rest.len() / 2]))
    }
}

/// A polynomial as its value at a large power of 2, which is Kronecker's substitution. A sum is then one addition,
/// and a product one multiplication.
///
/// It is right if no coefficient fills its limbs. Those of a count can't exceed its total, and those of any part
/// of the count are no larger, since nothing is subtracted.
pub struct Packed {
    /// For each coefficient.
    pub limbs: u64,
}

impl Packed {
    /// From that of x^`low` on.
    pub fn coefficients(&self, value: &Shifted<BigUint>) -> Vec<BigUint> {
        value.rest.to_u64_digits().chunks(self.limbs as usize).map(to_number).collect()
    }
}

impl Semiring for Packed {
    type Value = Shifted<BigUint>;

    fn constant(&self, value: u128) -> Self::Value {
        Shifted { low: 0, rest: Exact.constant(value) }
    }

    fn natural(&self, value: &BigUint) -> Self::Value {
        Shifted { low: 0, rest: value.clone() }
    }

    fn mark(&self, exponent: u64) -> Self::Value {
        Shifted { low: exponent, ..self.constant(1) }
    }

    fn add(&self, sum: &mut Self::Value, term: &Self::Value) {
        if sum.rest.is_zero() {
            sum.clone_from(term);
        } else if term.low > sum.low {
            sum.rest += &term.rest << (64 * self.limbs * (term.low - sum.low));
        } else {
            sum.rest <<= 64 * self.limbs * (sum.low - term.low);
            sum.rest += &term.rest;
            sum.low = term.low;
        }
    }

    fn multiply(&self, left: &Self::Value, right: &Self::Value) -> Self::Value {
        Shifted { low: left.low + right.low, rest: multiply(&left.rest, &right.rest) }
    }

    fn bits(&self, value: &Self::Value) -> u64 {
        value.rest.bits()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    /// A product of sums of monomials, each given by its coefficient and its exponent.
    fn evaluated<R: Semiring>(ring: &R, factors: &[[(u128, u64); 3]]) -> R::Value {
        factors.iter().fold(ring.constant(1), |product, terms| {
            let [mut sum, others @ ..] =
                terms.map(|(count, exponent)| ring.multiply(&ring.constant(count), &ring.mark(exponent)));
            others.iter().for_each(|term| ring.add(&mut sum, term));
            ring.multiply(&product, &sum)
        })
    }

    #[test]
    fn lists_packed_numbers_and_extents_agree() {
        let rng = &mut Rng::new(1);
        let lists = Polynomials { ring: &Exact, budget: &Budget::default(), failure: OnceLock::new() };
        for count in (0..40).map(|round| round % 5) {
            let factors =
                Vec::from_iter((0..count).map(|_| [(); 3].map(|()| (1 + rng.below(999) as u128, rng.below(6) as u64))));
            let list = evaluated(&lists, &factors);
            let packed = evaluated(&Packed { limbs: 1 }, &factors);
            assert_eq!((packed.low, &Packed { limbs: 1 }.coefficients(&packed)), (list.low, &list.rest));
            let total = evaluated(&Exact, &factors);
            assert_eq!(list.rest.iter().sum::<BigUint>(), total);
            let (size, degree) = evaluated(&Extents, &factors);
            assert!((size - total.bits() as f64).abs() <= 1.0);
            assert_eq!(degree + 1, list.low + list.rest.len() as u64);
        }
    }
}
