//! What big numbers cost in steps and in memory.
//!
//! Work is measured in products of two limbs. Counting gets [`LIMBS_PER_STEP`] of them for a step, as the
//! limit on steps promises. Algebra gets one, since its steps decide how soon an attempt is given up.

use crate::budget::{Budget, saturated};
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigInt;

/// About a thousand digits.
const LIMBS_PER_STEP: u64 = 64;

pub fn words(value: &BigInt) -> u64 {
    value.bits() / 64 + 1
}

/// The work in a product or a quotient of numbers of these many limbs. Past a few hundred limbs the
/// fast methods take over, and it grows with the longer number alone.
#[inline]
pub fn product_cost(left: u64, right: u64) -> u64 {
    left.max(right).saturating_mul(left.min(right).min(256))
}

/// Makes sure of the time and the room for a product of this many bits.
#[inline]
pub fn prepare_product(bits: u64, budget: &Budget) -> Result<()> {
    if bits > 1 << 20 {
        budget.poll()?;
        // The FFT works in several times the room of its result.
        budget.reserve(saturated(bits / 2))?;
    }
    Ok(())
}

/// Pays for a count's product of numbers of these sizes in bits, before it is made.
#[inline]
pub fn pay_for_product(left: u64, right: u64, budget: &Budget) -> Result<()> {
    prepare_product(left + right, budget)?;
    budget.spend(product_cost(left.max(right) / 64, left.min(right) / 64 + 1) / LIMBS_PER_STEP)
}

/// The size of the largest number allowed: an eighth of the memory, since a product needs room to work.
pub fn most_bits(budget: &Budget) -> u64 {
    budget.limits().max_memory as u64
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

/// Fails if the algebra can't hold a number of this size.
pub fn admit(bits: f64, budget: &Budget) -> Result<()> {
    if bits > most_bits(budget) as f64 {
        return Err(too_large("a number", bits.log2()));
    }
    Ok(())
}

/// Fails if a count of about `bits` bits is too large to compute and print within the memory limit.
/// `roughly` is "roughly", or "more than" if the estimate was cut short.
pub fn refuse_if_too_large(bits: f64, roughly: &str, budget: &Budget) -> Result<()> {
    if bits <= (budget.limits().max_memory / 2) as f64 {
        return Ok(());
    }
    let roughly = if bits < 1e300 { roughly } else { "more than" };
    let magnitude = (bits.min(1e300) * std::f64::consts::LOG10_2).log10();
    let digits = format!("{:.1} × 10^{}", (10f64.powf(magnitude.fract()) * 10.0).floor() / 10.0, magnitude.trunc());
    Err(Diagnostic::error(Code::TooLarge, format!("the count is too large to hold: it has {roughly} {digits} digits"))
        .help("add `mod 1000000007`, or any other modulus, to get its residue; `--max-memory` raises the limit"))
}
