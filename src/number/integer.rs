//! Products of big integers that pay their cost first, and refuse a result too large to hold.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// The size of the largest number allowed: an eighth of the memory, since a product needs room to work.
pub fn most_bits(budget: &Budget) -> u64 {
    budget.limits().max_memory as u64
}

pub fn words(value: &BigInt) -> u64 {
    value.bits() / 64 + 1
}

/// The steps that a product or a quotient of numbers of these many words takes.
pub fn product_cost(left: u64, right: u64) -> u64 {
    left.max(right).saturating_mul(left.min(right).min(512))
}

/// The error for a number of 2^`log_bits` bits.
pub fn too_large(subject: &str, log_bits: f64) -> Diagnostic {
    let log_digits = (log_bits + std::f64::consts::LOG10_2.log2()) * std::f64::consts::LOG10_2;
    let digits = match log_digits {
        ..6.0 => format!("{:.0}", 10f64.powf(log_digits)),
        ..100.0 => format!("{:.1} × 10^{}", 10f64.powf(log_digits.fract()), log_digits.trunc()),
        _ => format!("10^{log_digits:.0}"),
    };
    Diagnostic::error(Code::TooLarge, format!("{subject} is too large to hold: it would have roughly {digits} digits"))
}

fn admit(bits: f64, budget: &Budget) -> Result<()> {
    if bits > most_bits(budget) as f64 {
        return Err(too_large("a number", bits.log2()));
    }
    Ok(())
}

pub fn product(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    let bits = left.bits() + right.bits();
    admit(bits as f64, budget)?;
    budget.spend(product_cost(words(left), words(right)))?;
    if bits > 1 << 20 {
        budget.reserve(bits as usize / 2)?;
    }
    Ok(super::multiply_signed(left, right))
}

pub fn power(base: &BigInt, exponent: u64, budget: &Budget) -> Result<BigInt> {
    if exponent == 0 {
        return Ok(BigInt::one());
    }
    if base.is_zero() || base.magnitude().is_one() {
        return Ok(if exponent.is_multiple_of(2) { base.abs() } else { base.clone() });
    }
    admit((base.bits() - 1) as f64 * exponent as f64, budget)?;
    let mut result = base.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = product(&result, &result, budget)?;
        if exponent >> bit & 1 == 1 {
            result = product(&result, base, budget)?;
        }
    }
    Ok(result)
}

/// The number in full, or its size if it would drown a message.
pub fn brief(value: &BigInt) -> String {
    match value.bits() {
        ..=200 => value.to_string(),
        bits => format!("a number of about {:.0} digits", bits as f64 * std::f64::consts::LOG10_2),
    }
}

/// Euclid's algorithm, which unlike the binary one is quick when one number nearly divides the other.
pub fn gcd(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    let (mut left, mut right) = (left.abs(), right.abs());
    while !right.is_zero() {
        budget.spend(40 + product_cost(words(&right), words(&left).saturating_sub(words(&right)) + 2))?;
        let remainder = &left % &right;
        left = std::mem::replace(&mut right, remainder);
    }
    Ok(left)
}
