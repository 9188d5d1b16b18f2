//! What big numbers cost in steps and in memory.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};

/// Pays for a product of numbers of these sizes in bits, before it is made.
#[inline]
pub fn pay_for_product(left: u64, right: u64, budget: &Budget) -> Result<()> {
    if left + right > 1 << 20 {
        budget.poll()?;
        // The FFT works in several times the room of its result.
        budget.reserve(((left + right) / 2) as usize)?;
    }
    budget.spend(((left.max(right) >> 6) * ((left.min(right) >> 6) + 1).min(256)) >> 6)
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
