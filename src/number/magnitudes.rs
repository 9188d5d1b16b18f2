//! Arithmetic on the logarithms of numbers, which bounds their size before they are computed.

use super::wide::Wide;
use super::{Field, Ring, Semiring};
use num_bigint::BigInt;

/// Each number's base-2 logarithm, roughly: enough to tell whether it can be held.
/// Signs are dropped, so where terms cancel it is only an upper bound.
#[derive(Clone, Copy)]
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

impl Ring for Magnitudes {
    fn integer(&self, value: &BigInt) -> f64 {
        Wide::of(value.magnitude()).log2()
    }

    /// Reading a logarithm's fraction as a mantissa gives 1 + f for 2^f, which is quick and never too small.
    fn convolution(&self, left: &[f64], right: &[f64]) -> f64 {
        let sizes = || left.iter().zip(right.iter().rev()).map(|(left, right)| left + right);
        let largest = sizes().fold(f64::NEG_INFINITY, |largest, size| if size > largest { size } else { largest });
        let share =
            |size: f64| f64::from_bits((((size - largest).max(-99.0) + 1023.0) * (1u64 << 52) as f64) as i64 as u64);
        if largest.is_finite() { largest + sizes().map(share).sum::<f64>().log2() } else { largest }
    }
}

impl Field for Magnitudes {
    fn quotient(&self, dividend: &f64, divisor: &f64) -> Option<f64> {
        divisor.is_finite().then(|| dividend - divisor)
    }
}
