//! The series of an expression with the square root of a number in it, such as tan(sqrt(2)·x) / sqrt(2).
//!
//! Its parts are series a + b·sqrt(d) with rational a and b, and the whole must have no b.

use super::laurent::{Laurent, Outcome, Stop, Truncation};
use crate::algebra::expression::{Expression, Function};
use crate::number::Rational;
use std::collections::BTreeSet;

/// a and b.
type Pair = [Laurent; 2];

/// The d and the odd k of sqrt(d)ᵏ, where d is no square.
fn as_surd(expression: &Expression) -> Option<(&Rational, i64)> {
    let (radicand, power) = match expression {
        Expression::Call(Function::Sqrt, inner) => (inner[0].as_number()?, 1),
        Expression::Power(parts) => (parts[0].as_number()?, (parts[1].as_number()? * &2.into()).as_i64()?),
        _ => return None,
    };
    (power % 2 != 0 && radicand.root(2).is_none()).then_some((radicand, power))
}

fn radicands(expression: &Expression) -> BTreeSet<&Rational> {
    let inner = expression.parts().into_iter().flat_map(radicands);
    inner.chain(as_surd(expression).map(|(radicand, _)| radicand)).collect()
}

/// `plain` gives the series of a part that has rational terms.
pub fn value<'a>(
    expression: &'a Expression,
    series: Truncation,
    plain: &mut dyn FnMut(&'a Expression) -> Outcome,
) -> Outcome {
    // Any other root must be within a part that has rational terms.
    for radicand in radicands(expression) {
        match (Field { radicand, series }).value(expression, plain) {
            Ok([rational, rest]) if rest.lead().is_none() => return Ok(rational.cut(rest.known)),
            Ok(_) | Err(Stop::Undefined) => {}
            Err(stop) => return Err(stop),
        }
    }
    Err(Stop::Undefined)
}

struct Field<'a> {
    radicand: &'a Rational,
    series: Truncation<'a>,
}

fn rational(series: Laurent) -> Pair {
    [series, Laurent::whole(0)]
}

impl Field<'_> {
    fn value<'a>(&self, expression: &'a Expression, plain: &mut dyn FnMut(&'a Expression) -> Outcome) -> Outcome<Pair> {
        let one = || rational(Laurent::whole(1));
        match expression {
            _ if !expression.has(&|part| as_surd(part).is_some_and(|(radicand, _)| radicand == self.radicand)) => {
                plain(expression).map(rational)
            }
            _ if let Some((_, power)) = as_surd(expression) => {
                self.power(&[Laurent::whole(0), Laurent::whole(1)], power)
            }
            Expression::Sum(parts) => parts
                .iter()
                .try_fold(rational(Laurent::whole(0)), |sum, part| self.sum(&sum, &self.value(part, plain)?)),
            Expression::Product(number, above, below) => {
                let factors = above.iter().map(|factor| (factor, 1)).chain(below.iter().map(|factor| (factor, -1)));
                factors.into_iter().try_fold(rational(number.clone().into()), |product, (factor, exponent)| {
                    self.product(&product, &self.power(&self.value(factor, plain)?, exponent)?)
                })
            }
            Expression::Power(parts) if let Some(exponent) = parts[1].as_number().and_then(Rational::as_i64) => {
                self.power(&self.value(&parts[0], plain)?, exponent)
            }
            Expression::Power(parts) => self.raised(&self.value(&parts[0], plain)?, &self.value(&parts[1], plain)?),
            Expression::Call(Function::LambertW, _) | Expression::Fold(_) | Expression::Collection(..) => {
                plain(expression).map(rational)
            }
            Expression::Call(function, inner) => {
                let argument = self.value(&inner[0], plain)?;
                match function {
                    Function::Sqrt => self.raised(&argument, &rational(Rational::fraction(1, 2).into())),
                    Function::Log => self.log(&argument),
                    Function::Exp | Function::Sin | Function::Cos => self.exponential(*function, &argument),
                    Function::Tan => {
                        let secant = self.power(&self.exponential(Function::Cos, &argument)?, -1)?;
                        self.product(&self.exponential(Function::Sin, &argument)?, &secant)
                    }
                    Function::Atan => {
                        argument.iter().try_for_each(|part| part.require_low(1))?;
                        self.integral(&argument, &self.sum(&one(), &self.power(&argument, 2)?)?)
                    }
                    Function::Integral => Ok([argument[0].integral()?, argument[1].integral()?]),
                    Function::Derivative => Ok(argument.each_ref().map(Laurent::derivative)),
                    _ => Err(Stop::Undefined),
                }
            }
            _ => Err(Stop::Undefined),
        }
    }

    fn sum(&self, [a, b]: &Pair, [c, d]: &Pair) -> Outcome<Pair> {
        Ok([self.series.sum(a, c)?, self.series.sum(b, d)?])
    }

    fn product(&self, [a, b]: &Pair, [c, d]: &Pair) -> Outcome<Pair> {
        let series = self.series;
        let by_rational = [series.product(a, c)?, series.product(b, c)?];
        self.sum(&by_rational, &[series.product(b, d)?.scaled(self.radicand), series.product(a, d)?])
    }

    fn power(&self, base: &Pair, exponent: i64) -> Outcome<Pair> {
        let mut base = base.clone();
        if exponent < 0 {
            let conjugate = [base[0].clone(), base[1].scaled(&(-1).into())];
            let [norm, _] = self.product(&base, &conjugate)?;
            base = self.product(&conjugate, &rational(self.series.power(&norm, &(-1).into())?))?;
        }
        (1..exponent.unsigned_abs())
            .try_fold(if exponent == 0 { rational(Laurent::whole(1)) } else { base.clone() }, |power, _| {
                self.product(&power, &base)
            })
    }

    fn raised(&self, base: &Pair, exponent: &Pair) -> Outcome<Pair> {
        self.exponential(Function::Exp, &self.product(&self.log(base)?, exponent)?)
    }

    /// The integral of `above`′ / `below`.
    fn integral(&self, above: &Pair, below: &Pair) -> Outcome<Pair> {
        let [a, b] = self.product(&above.each_ref().map(Laurent::derivative), &self.power(below, -1)?)?;
        Ok([a.integral()?, b.integral()?])
    }

    fn log(&self, argument: &Pair) -> Outcome<Pair> {
        self.sum(argument, &rational(Laurent::whole(-1)))?.iter().try_for_each(|part| part.require_low(1))?;
        self.integral(argument, argument)
    }

    /// exp, or sin or cos, which have every other term of it with alternating signs.
    fn exponential(&self, function: Function, argument: &Pair) -> Outcome<Pair> {
        argument.iter().try_for_each(|part| part.require_low(1))?;
        let mut sum = [Laurent::whole(0).cut(self.series.order), Laurent::whole(0).cut(self.series.order)];
        let mut term = rational(Laurent::whole(1));
        for power in 0..self.series.order {
            let sign = match function {
                Function::Exp => 1,
                _ if (power % 2 == 1) == (function == Function::Sin) => 1 - (power & 2),
                _ => 0,
            };
            sum = self.sum(&sum, &term.each_ref().map(|part| part.scaled(&sign.into())))?;
            term = self.product(&term, argument)?.map(|part| part.scaled(&Rational::fraction(1, power + 1)));
        }
        Ok(sum)
    }
}
