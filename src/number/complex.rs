//! Complex floating-point numbers.

use super::real::{PRECISION, Real, TRUSTED};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[derive(Clone, Debug, Default)]
pub struct Complex {
    pub real: Real,
    pub imaginary: Real,
}

impl Complex {
    /// The work in a product and a sum.
    pub const COST: u64 = 1500;

    fn map(&self, function: impl Fn(&Real) -> Real) -> Complex {
        Complex { real: function(&self.real), imaginary: function(&self.imaginary) }
    }

    pub fn is_zero(&self) -> bool {
        self.real.is_zero() && self.imaginary.is_zero()
    }

    /// That of its larger part.
    pub fn magnitude(&self) -> i64 {
        self.real.magnitude().max(self.imaginary.magnitude())
    }

    pub fn scaled(&self, factor: &Real) -> Complex {
        self.map(|part| part * factor)
    }

    pub fn shortened(self, bits: i64) -> Complex {
        Complex { real: self.real.shortened(bits), imaginary: self.imaginary.shortened(bits) }
    }

    fn norm(&self) -> Real {
        &(&self.real * &self.real) + &(&self.imaginary * &self.imaginary)
    }

    pub fn abs(&self) -> Real {
        self.norm().sqrt()
    }

    /// The sum, with zero for a part that is no more than the rounding error of the summands.
    pub fn net(summands: impl IntoIterator<Item = Complex>) -> Complex {
        let add = |(sum, largest): (Complex, i64), next: Complex| (&sum + &next, largest.max(next.magnitude()));
        let (sum, largest) = summands.into_iter().fold((Complex::default(), Real::default().magnitude()), add);
        sum.map(|part| if part.magnitude() < largest - TRUSTED { Real::default() } else { part.clone() })
    }

    /// How many leading bits the two share. Zero shares none.
    pub fn agreement(&self, other: &Complex) -> i64 {
        (self.magnitude().min(other.magnitude()) - (self - other).magnitude()).clamp(0, PRECISION)
    }

    pub fn is_near(&self, other: &Complex) -> bool {
        Complex::net([self.clone(), -other]).is_zero()
    }

    pub fn power(&self, exponent: i64) -> Complex {
        let size = exponent.unsigned_abs();
        let power = (0..u64::BITS - size.leading_zeros()).rev().fold(Complex::from(1), |power, bit| {
            let square = &power * &power;
            if size >> bit & 1 == 1 { &square * self } else { square }
        });
        if exponent < 0 { &Complex::from(1) / &power } else { power }
    }

    /// Taylor's series at a small fraction of it, squared back.
    pub fn exp(&self) -> Complex {
        let halvings = (self.magnitude() + 24).max(0);
        let (small, mut term, mut sum) = (self.map(|part| part.doubled(-halvings)), Complex::from(1), Complex::from(1));
        for order in 1.. {
            term = (&term * &small).map(|part| part / &order.into());
            if term.magnitude() < -PRECISION {
                break;
            }
            sum = &sum + &term;
        }
        (0..halvings).fold(sum, |power, _| &power * &power)
    }
}

impl<T: Into<Real>> From<T> for Complex {
    fn from(real: T) -> Complex {
        Complex { real: real.into(), imaginary: Real::default() }
    }
}

impl Add for &Complex {
    type Output = Complex;

    fn add(self, other: &Complex) -> Complex {
        Complex { real: &self.real + &other.real, imaginary: &self.imaginary + &other.imaginary }
    }
}

impl Neg for &Complex {
    type Output = Complex;

    fn neg(self) -> Complex {
        self.map(|part| -part)
    }
}

impl Sub for &Complex {
    type Output = Complex;

    fn sub(self, other: &Complex) -> Complex {
        self + &-other
    }
}

impl Mul for &Complex {
    type Output = Complex;

    fn mul(self, other: &Complex) -> Complex {
        Complex {
            real: &(&self.real * &other.real) - &(&self.imaginary * &other.imaginary),
            imaginary: &(&self.real * &other.imaginary) + &(&self.imaginary * &other.real),
        }
    }
}

impl Div for &Complex {
    type Output = Complex;

    fn div(self, divisor: &Complex) -> Complex {
        let (conjugate, norm) =
            (Complex { real: divisor.real.clone(), imaginary: -&divisor.imaginary }, divisor.norm());
        (self * &conjugate).map(|part| part / &norm)
    }
}
