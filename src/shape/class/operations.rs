//! Arithmetic on the series of a system that keeps small polynomials as polynomials.

use crate::algebra::{DENSE, Dense};
use crate::number::{Rational, Semiring};
use crate::series::{Id, ONE, Op, SeriesSystem};

/// A polynomial is multiplied out only up to this degree, and this many bits in a coefficient.
pub const GREATEST_DEGREE: usize = 256;
const GREATEST_HEIGHT: u64 = 1 << 10;

pub struct Operations<'a>(pub &'a mut SeriesSystem);

impl Operations<'_> {
    pub fn as_polynomial(&self, series: Id) -> Option<&Dense> {
        let Op::Polynomial(polynomial) = &self.0.ops[series] else { return None };
        (polynomial.degree() <= GREATEST_DEGREE && polynomial.height() <= GREATEST_HEIGHT).then_some(polynomial)
    }

    /// The k for which the series is xᵏ.
    pub fn as_power_of_x(&self, series: Id) -> Option<usize> {
        let polynomial = self.as_polynomial(series)?;
        polynomial.valuation().filter(|&power| power == polynomial.degree() && *polynomial.leading() == 1.into())
    }

    pub fn polynomial(&mut self, polynomial: Dense) -> Id {
        self.0.add(Op::Polynomial(polynomial))
    }

    pub fn sum(&mut self, summands: impl IntoIterator<Item = Id>) -> Id {
        let (mut polynomial, mut others) = (Dense::default(), Vec::new());
        for summand in summands {
            match self.as_polynomial(summand) {
                Some(more) => DENSE.add(&mut polynomial, more),
                None => others.push(summand),
            }
        }
        others.push(self.polynomial(polynomial));
        self.0.add(Op::Sum(others))
    }

    pub fn product(&mut self, left: Id, right: Id) -> Id {
        let op = match [left, right].map(|side| (self.as_polynomial(side), self.as_power_of_x(side))) {
            [(Some(left), _), (Some(right), _)] => Op::Polynomial(DENSE.multiply(left, right)),
            [(_, Some(power)), _] => Op::Shift(right, power as i64),
            [_, (_, Some(power))] => Op::Shift(left, power as i64),
            _ => Op::Product(left, right),
        };
        self.0.add(op)
    }

    pub fn power(&mut self, base: Id, exponent: u32) -> Id {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(ONE, |power, bit| {
            let square = self.product(power, power);
            if exponent >> bit & 1 == 1 { self.product(square, base) } else { square }
        })
    }

    /// Times `top` / `bottom`.
    pub fn scaled(&mut self, series: Id, top: i64, bottom: u32) -> Id {
        let factor = Rational::new(top.into(), bottom.into()).expect("the divisor is a number of parts");
        let whole = self.as_polynomial(series).and_then(|own| own.scaled(&top.into()).over(&Dense::constant(bottom)));
        match whole {
            Some(polynomial) => self.polynomial(polynomial),
            None => self.0.scaled(series, &factor),
        }
    }

    /// 1 / (1 − A), for an A without a constant term.
    pub fn quasi_inverse(&mut self, series: Id) -> Id {
        let own = self.0.unknown();
        let longer = self.product(series, own);
        let value = self.sum([ONE, longer]);
        self.0.define(own, value);
        own
    }

    /// x·A′, which counts the objects of A with one atom pointed at.
    pub fn pointed(&mut self, series: Id) -> Id {
        if let Some(polynomial) = self.as_polynomial(series) {
            return self.polynomial(polynomial.derivative().times_power(1));
        }
        let weighted = self.0.add(Op::Weighted(series, Dense::linear(1, 0), Dense::one()));
        // The patch lets the system see that there is no constant term.
        self.0.add(Op::Patch(weighted, [Rational::default()].into()))
    }

    /// The series without a constant term that [`Operations::pointed`] takes to this one.
    pub fn unpointed(&mut self, series: Id) -> Id {
        self.0.add(Op::Weighted(series, Dense::one(), Dense::linear(1, 0)))
    }
}
