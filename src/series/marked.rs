//! The terms of a system with a mark, which are polynomials in that mark.
//!
//! A first run bounds their degrees and coefficients. Modulo each of some primes, a polynomial is then held as its
//! values at all the roots of unity of one order, so a product takes one step for each root. The kth power of a root
//! is again a root, so putting uᵏ for the mark u only moves values. An inverse transform gives the coefficients.

use super::arithmetic::{Arithmetic, not_invertible};
use super::expansion::LazyTerms;
use super::proper::Proper;
use crate::algebra::Dense;
use crate::algebra::lift::join_residues;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::distribution::{Extents, MOST_VALUE};
use crate::number::divisors::is_prime;
use crate::number::transform::Transform;
use crate::number::{Field, Magnitudes, Residues, Ring, Semiring, refuse_if_too_large};
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use std::ops::Range;

/// The coefficients of each of these terms of the root, times n! if the series is exponential. They must be natural
/// numbers. A term that is zero has the one coefficient 0.
pub fn rows(
    proper: &Proper,
    is_exponential: bool,
    indices: Range<usize>,
    budget: &Budget,
) -> Result<Vec<Vec<BigUint>>> {
    let extents = LazyTerms::new(proper, Extents, budget).counts(is_exponential, indices.clone())?;
    let extents = extents.ok_or_else(not_invertible)?;
    let bits = 1.0 + 1.0001 * extents.iter().fold(0.0, |most, (bits, _)| bits.max(most));
    let degree = extents.iter().map(|&(_, degree)| degree).max().unwrap_or(0);
    refuse_if_too_large(bits, "up to", budget)?;
    if degree > MOST_VALUE {
        return Err(Diagnostic::error(Code::TooLarge, format!("the statistic may have values above {MOST_VALUE}")));
    }
    let order = (degree as usize + 1).next_power_of_two().max(2);
    budget.reserve_items(extents.iter().map(|&(_, degree)| degree + 1).sum::<u64>(), 32 + bits as usize / 8)?;
    let mut rows = Vec::from_iter(extents.iter().map(|&(_, degree)| vec![BigInt::ZERO; degree as usize + 1]));
    let mut modulus = BigInt::one();
    let mut fields = fields_with_roots(order as u64);
    while modulus.bits() as f64 <= bits + 1.0 {
        let field = fields.next().ok_or_else(not_invertible)?;
        let transform = Transform::modulo(field, order);
        let powers = transform.powers_of_root();
        let terms = LazyTerms::new(proper, AtRoots { field, powers: &powers }, budget)
            .counts(is_exponential, indices.clone())?;
        for (row, values) in rows.iter_mut().zip(terms.ok_or_else(not_invertible)?) {
            budget.spend(order as u64 * (40 + modulus.bits() / 16))?;
            join_residues(row, &modulus, &field, transform.interpolate(&values)).ok_or_else(not_invertible)?;
        }
        modulus *= field.modulus();
    }
    let trimmed = |mut row: Vec<BigInt>| {
        while row.len() > 1 && row.pop_if(|last| last.is_zero()).is_some() {}
        row.into_iter().map(|count| count.into_parts().1).collect()
    };
    Ok(rows.into_iter().map(trimmed).collect())
}

/// No greater power of the mark is in this term of the root.
pub fn degree_bound(proper: &Proper, index: usize, budget: &Budget) -> Result<u64> {
    let extents = LazyTerms::new(proper, Extents, budget).counts(false, index..index.saturating_add(1))?;
    Ok(extents.ok_or_else(not_invertible)?[0].1)
}

/// The fields of the primes between 2^61 and 2^62 that have roots of unity of this order.
fn fields_with_roots(order: u64) -> impl Iterator<Item = Residues> {
    let candidates = ((1 << 61) / order..(1 << 62) / order).rev();
    candidates.filter_map(move |multiple| Residues::new(&(multiple * order + 1).into())).filter(is_prime)
}

impl Arithmetic for Extents {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<(f64, u64)>> {
        Some(Magnitudes.ratios(top, bottom, points)?.into_iter().map(|size| (size, 0)).collect())
    }

    fn inflated(&self, &(size, degree): &(f64, u64), power: usize) -> (f64, u64) {
        (size, degree.saturating_mul(power as u64))
    }
}

/// Polynomials modulo a prime, by their values at the powers of a root of unity.
#[derive(Clone, Copy)]
struct AtRoots<'a> {
    field: Residues,
    powers: &'a [u64],
}

impl AtRoots<'_> {
    fn everywhere(&self, value: u64) -> Vec<u64> {
        vec![value; self.powers.len()]
    }
}

impl Semiring for AtRoots<'_> {
    type Value = Vec<u64>;

    fn constant(&self, value: u128) -> Vec<u64> {
        self.everywhere(self.field.constant(value))
    }

    fn mark(&self, exponent: u64) -> Vec<u64> {
        self.inflated(&self.powers.to_vec(), exponent as usize)
    }

    fn add(&self, sum: &mut Vec<u64>, term: &Vec<u64>) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| self.field.add(sum, term));
    }

    fn multiply(&self, left: &Vec<u64>, right: &Vec<u64>) -> Vec<u64> {
        left.iter().zip(right).map(|(left, right)| self.field.multiply(left, right)).collect()
    }

    fn bits(&self, value: &Vec<u64>) -> u64 {
        64 * value.len() as u64
    }
}

impl Ring for AtRoots<'_> {
    fn integer(&self, value: &BigInt) -> Vec<u64> {
        self.everywhere(self.field.integer(value))
    }

    fn convolution_within(&self, left: &[Vec<u64>], right: &[Vec<u64>], budget: &Budget) -> Result<Vec<u64>> {
        let mut sums = self.everywhere(0);
        for (left, right) in left.iter().zip(right.iter().rev()) {
            budget.spend(sums.len() as u64)?;
            for ((sum, &left), &right) in sums.iter_mut().zip(left).zip(right) {
                *sum = self.field.product_plus(left, right, *sum);
            }
        }
        Ok(sums)
    }
}

impl Field for AtRoots<'_> {
    fn quotient(&self, dividend: &Vec<u64>, divisor: &Vec<u64>) -> Option<Vec<u64>> {
        dividend.iter().zip(divisor).map(|(dividend, divisor)| self.field.quotient(dividend, divisor)).collect()
    }
}

impl Arithmetic for AtRoots<'_> {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: Range<usize>) -> Option<Vec<Vec<u64>>> {
        Some(self.field.ratios(top, bottom, points)?.into_iter().map(|ratio| self.everywhere(ratio)).collect())
    }

    fn inflated(&self, values: &Vec<u64>, power: usize) -> Vec<u64> {
        // The order is a power of two, so a product that wraps keeps its remainder.
        (0..values.len()).map(|nth| values[nth.wrapping_mul(power) % values.len()]).collect()
    }
}
