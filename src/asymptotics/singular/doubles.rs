//! Complex numbers in double precision, in which a singularity is searched for. No result rests on their digits.

use super::arithmetic::Analytic;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Field, Rational, Real, Ring, Semiring};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The steps for a product, and for a function such as exp.
const PRODUCT_COST: u64 = 8;
const FUNCTION_COST: u64 = 80;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Double {
    pub real: f64,
    pub imaginary: f64,
}

impl From<f64> for Double {
    fn from(real: f64) -> Double {
        Double { real, imaginary: 0.0 }
    }
}

impl From<&Complex> for Double {
    fn from(disc: &Complex) -> Double {
        let part = |part: &Real| part.share(0) * if part.is_negative() { -1.0 } else { 1.0 };
        Double { real: part(disc.real()), imaginary: part(disc.imaginary_part().real()) }
    }
}

impl Double {
    pub fn polar(radius: f64, angle: f64) -> Double {
        Double { real: radius * angle.cos(), imaginary: if angle == 0.0 { 0.0 } else { radius * angle.sin() } }
    }

    pub fn abs(self) -> f64 {
        self.real.hypot(self.imaginary)
    }

    fn angle(self) -> f64 {
        // A negative number is above the cut, whatever the sign of its zero.
        (self.imaginary + 0.0).atan2(self.real)
    }

    pub fn point(self, precision: i64) -> Complex {
        let part = |part: f64| match part.is_normal() {
            true => {
                let power = part.abs().log2().floor();
                Real::near(part / power.exp2()).doubled(power as i64)
            }
            false => Real::default(),
        };
        Complex::new(part(self.real), part(self.imaginary), precision)
    }
}

fn near(number: &Rational) -> f64 {
    match [number.numerator(), number.denominator()].map(BigInt::to_f64) {
        [Some(top), Some(bottom)] if top.is_finite() && bottom.is_finite() => top / bottom,
        _ => Double::from(&Complex::rational(number, 64)).real,
    }
}

impl Analytic for Double {
    fn number(number: &Rational) -> Double {
        near(number).into()
    }

    fn inexact(&self) -> Double {
        *self
    }

    fn plus(&self, other: &Double, _: &Budget) -> Result<Double> {
        Ok(Double { real: self.real + other.real, imaginary: self.imaginary + other.imaginary })
    }

    fn times(&self, other: &Double, budget: &Budget) -> Result<Double> {
        budget.spend(PRODUCT_COST).map(|()| Doubles.multiply(self, other))
    }

    fn power(&self, exponent: &Rational, budget: &Budget) -> Result<Double> {
        budget.spend(FUNCTION_COST)?;
        let size = near(exponent);
        Ok(match self.imaginary == 0.0 && (self.real >= 0.0 || exponent.as_integer().is_some()) {
            true => self.real.powf(size).into(),
            false => Double::polar(self.abs().powf(size), self.angle() * size),
        })
    }

    fn exp(&self, budget: &Budget) -> Result<Double> {
        budget.spend(FUNCTION_COST).map(|()| Double::polar(self.real.exp(), self.imaginary))
    }

    fn log(&self, budget: &Budget) -> Result<Double> {
        budget.spend(FUNCTION_COST).map(|()| Double { real: self.abs().ln(), imaginary: self.angle() })
    }
}

pub struct Doubles;

impl Semiring for Doubles {
    type Value = Double;

    fn constant(&self, value: u128) -> Double {
        (value as f64).into()
    }

    fn add(&self, sum: &mut Double, term: &Double) {
        sum.real += term.real;
        sum.imaginary += term.imaginary;
    }

    /// A product of real numbers stays real if it overflows.
    fn multiply(&self, left: &Double, right: &Double) -> Double {
        if left.imaginary == 0.0 && right.imaginary == 0.0 {
            return (left.real * right.real).into();
        }
        Double {
            real: left.real * right.real - left.imaginary * right.imaginary,
            imaginary: left.real * right.imaginary + left.imaginary * right.real,
        }
    }
}

impl Ring for Doubles {
    fn integer(&self, value: &BigInt) -> Double {
        near(&value.clone().into()).into()
    }

    fn negate(&self, value: &Double) -> Double {
        Double { real: -value.real, imaginary: -value.imaginary }
    }
}

impl Field for Doubles {
    fn quotient(&self, dividend: &Double, divisor: &Double) -> Option<Double> {
        let size = divisor.abs();
        let inverse = Double { real: divisor.real / size / size, imaginary: -divisor.imaginary / size / size };
        (size != 0.0).then(|| self.multiply(dividend, &inverse))
    }

    fn pivot_merit(&self, value: &Double) -> i64 {
        (16.0 * value.abs().log2()) as i64
    }
}
