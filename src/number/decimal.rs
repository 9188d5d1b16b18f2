//! Integers held in decimal.
//!
//! Putting a huge number into decimal costs as much as thirty products of its size. So where a few
//! products make a number that is only going to be printed, it is cheaper to make them in decimal.
//! The same goes for a list in which each number is a small combination of those before it.

use super::huge::multiply_limbs;
use super::radix::eight_digits;
use super::{Ring, Semiring};
use num_bigint::BigInt;
use std::cmp::Ordering;

const DIGITS: usize = 16;
const BASE: u64 = 10u64.pow(DIGITS as u32);

/// A sum of this many products of two limbs, and a carry, fit in 128 bits.
const LONGEST_FACTOR: usize = 3_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Decimal {
    is_negative: bool,
    /// Least first. The last is not zero.
    limbs: Vec<u64>,
}

impl Decimal {
    fn new(is_negative: bool, mut limbs: Vec<u64>) -> Decimal {
        limbs.truncate(super::limbs::trimmed(&limbs).len());
        Decimal { is_negative: is_negative && !limbs.is_empty(), limbs }
    }

    /// `None` if there is a remainder. The divisor is not zero.
    pub fn exact_quotient(mut self, divisor: i64) -> Option<Decimal> {
        let size = u128::from(divisor.unsigned_abs());
        let mut rest = 0u64;
        for limb in self.limbs.iter_mut().rev() {
            let whole = u128::from(rest) * u128::from(BASE) + u128::from(*limb);
            *limb = (whole / size) as u64;
            rest = (whole as u64).wrapping_sub(limb.wrapping_mul(size as u64));
        }
        (rest == 0).then(|| Decimal::new(self.is_negative != (divisor < 0), self.limbs))
    }

    pub fn text(&self) -> String {
        let Some((top, lower)) = self.limbs.split_last() else { return "0".to_string() };
        let mut text = format!("{}{top}", if self.is_negative { "-" } else { "" }).into_bytes();
        text.reserve_exact(DIGITS * lower.len());
        for limb in lower.iter().rev() {
            text.extend(eight_digits(limb / 100_000_000));
            text.extend(eight_digits(limb % 100_000_000));
        }
        String::from_utf8(text).expect("digits are ASCII")
    }
}

/// `sum` has room for the result.
fn add_into(sum: &mut [u64], term: &[u64]) {
    let add = |carry: u64, (limb, term): (&mut u64, &u64)| {
        let whole = *limb + term + carry;
        *limb = whole.min(whole.wrapping_sub(BASE));
        u64::from(whole >= BASE)
    };
    let (low, high) = sum.split_at_mut(term.len());
    let carry = low.iter_mut().zip(term).fold(0, add);
    high.iter_mut().try_fold(carry, |carry, limb| (carry != 0).then(|| add(carry, (limb, &0))));
}

fn difference(larger: &[u64], smaller: &[u64]) -> Vec<u64> {
    let mut borrow = 0;
    let subtract = |(at, limb): (usize, &u64)| {
        let taken = smaller.get(at).unwrap_or(&0) + borrow;
        borrow = u64::from(*limb < taken);
        limb + borrow * BASE - taken
    };
    larger.iter().enumerate().map(subtract).collect()
}

/// The two limbs of a product of two limbs, the high one first. It divides by a reciprocal.
#[inline]
fn limb_product(left: u64, right: u64) -> (u64, u64) {
    const RECIPROCAL: u128 = (1 << 117) / BASE as u128;
    let whole = u128::from(left) * u128::from(right);
    let high = ((u128::from((whole >> 43) as u64) * RECIPROCAL) >> 74) as u64;
    let low = (whole as u64).wrapping_sub(high.wrapping_mul(BASE));
    if low >= BASE { (high + 1, low - BASE) } else { (high, low) }
}

fn multiple(limbs: &[u64], times: u64) -> Vec<u64> {
    let mut carry = 0;
    let next = |limb: &u64| {
        let (high, low) = limb_product(*limb, times);
        let whole = low + carry;
        let overflow = u64::from(low + carry >= BASE);
        carry = high + overflow;
        whole - overflow * BASE
    };
    limbs.iter().chain(&[0]).map(next).collect()
}

/// By Kronecker's substitution: with 128 bits for each limb, one binary product gives every column.
fn product(left: &[u64], right: &[u64], longest: usize) -> Vec<u64> {
    if let (&[times], limbs) | (limbs, &[times]) = (left, right) {
        return multiple(limbs, times);
    }
    let mut result = Vec::with_capacity(left.len() + right.len());
    if left.len().min(right.len()) > longest {
        result.resize(left.len() + right.len(), 0);
        for (part, limbs) in left.chunks(longest).enumerate() {
            add_into(&mut result[part * longest..], &product(limbs, right, longest));
        }
        return result;
    }
    let spread = |limbs: &[u64]| limbs.iter().flat_map(|limb| [*limb, 0]).collect::<Vec<u64>>();
    let columns = multiply_limbs(&spread(left), &spread(right));
    let word = |at: usize| u128::from(*columns.get(at).unwrap_or(&0));
    let mut carry = 0;
    result.extend((0..left.len() + right.len()).map(|column| {
        let whole = (word(2 * column) | (word(2 * column + 1) << 64)) + carry;
        carry = whole / u128::from(BASE);
        (whole - carry * u128::from(BASE)) as u64
    }));
    result
}

pub struct Decimals;

impl Semiring for Decimals {
    type Value = Decimal;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Decimal {
        self.integer(&value.into())
    }

    fn add(&self, sum: &mut Decimal, term: &Decimal) {
        let mut limbs = std::mem::take(&mut sum.limbs);
        let size = limbs.len().cmp(&term.limbs.len()).then_with(|| limbs.iter().rev().cmp(term.limbs.iter().rev()));
        *sum = if sum.is_negative == term.is_negative {
            limbs.resize(limbs.len().max(term.limbs.len()) + 1, 0);
            add_into(&mut limbs, &term.limbs);
            Decimal::new(term.is_negative, limbs)
        } else if size == Ordering::Less {
            Decimal::new(term.is_negative, difference(&term.limbs, &limbs))
        } else {
            Decimal::new(sum.is_negative, difference(&limbs, &term.limbs))
        };
    }

    fn multiply(&self, left: &Decimal, right: &Decimal) -> Decimal {
        Decimal::new(left.is_negative != right.is_negative, product(&left.limbs, &right.limbs, LONGEST_FACTOR))
    }

    /// As it is spread out for a product.
    fn bits(&self, value: &Decimal) -> u64 {
        128 * value.limbs.len() as u64
    }
}

impl Ring for Decimals {
    fn integer(&self, value: &BigInt) -> Decimal {
        let text = super::decimal(value);
        let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| 10 * limb + u64::from(digit - b'0'));
        Decimal::new(text.starts_with('-'), text.trim_start_matches('-').as_bytes().rchunks(DIGITS).map(limb).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn samples() -> Vec<BigInt> {
        let powers = [(10, 0), (10, 15), (10, 16), (10, 32), (10, 400), (3, 50), (7, 300), (2, 64)];
        let near = powers
            .into_iter()
            .flat_map(|(base, exponent)| [-1, 0, 1].map(|off| BigInt::from(base).pow(exponent) + off));
        near.flat_map(|value| [-&value, value]).collect()
    }

    #[test]
    fn arithmetic_agrees_with_binary() {
        for left in samples() {
            for right in samples() {
                let (a, b) = (Decimals.integer(&left), Decimals.integer(&right));
                assert_eq!(Decimals.multiply_add(&a, &b, &a).text(), (&left * &right + &left).to_string());
                assert_eq!(product(&a.limbs, &b.limbs, 3), product(&a.limbs, &b.limbs, LONGEST_FACTOR));
                let mut sum = a;
                Decimals.add(&mut sum, &b);
                assert_eq!(sum.text(), (&left + &right).to_string());
            }
        }
    }

    #[test]
    fn every_group_of_four_digits_is_spelt_right() {
        for value in (0..10_000).flat_map(|group| [group, group * 10_000 + (9_999 - group)]) {
            assert_eq!(eight_digits(value), format!("{value:08}").as_bytes());
        }
    }
}
