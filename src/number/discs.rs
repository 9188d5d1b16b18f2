//! Complex discs as a field. Its laws hold for the numbers in the discs, and not for the discs themselves.

use super::{Complex, Field, Rational, Ring, Semiring};
use num_bigint::BigInt;

#[derive(Clone, Copy)]
pub struct Discs {
    /// The bits of its constants.
    pub precision: i64,
}

impl Semiring for Discs {
    type Value = Complex;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Complex {
        self.integer(&value.into())
    }

    fn add(&self, sum: &mut Complex, term: &Complex) {
        *sum = &*sum + term;
    }

    fn multiply(&self, left: &Complex, right: &Complex) -> Complex {
        left * right
    }

    /// Only the single point 0 is zero.
    fn is_zero(&self, value: &Complex) -> bool {
        value.is_zero()
    }

    fn cost(&self, _: &Complex, _: &Complex) -> u64 {
        Complex::cost(self.precision)
    }
}

impl Ring for Discs {
    fn integer(&self, value: &BigInt) -> Complex {
        Complex::integer(value, self.precision)
    }

    fn negate(&self, value: &Complex) -> Complex {
        -value
    }
}

impl Field for Discs {
    /// A divisor that only may be zero gives the whole plane.
    fn quotient(&self, dividend: &Complex, divisor: &Complex) -> Option<Complex> {
        (!divisor.is_zero()).then(|| dividend / divisor)
    }

    fn rational(&self, value: &Rational) -> Option<Complex> {
        Some(Complex::rational(value, self.precision))
    }

    fn pivot_merit(&self, value: &Complex) -> i64 {
        if value.excludes_zero() { value.magnitude() } else { i64::MIN }
    }
}
