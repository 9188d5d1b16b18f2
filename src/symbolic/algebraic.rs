//! Equations that are made of arithmetic and roots, as a system of series, from which `series::algebraic` finds the polynomial.
//! Exponentials and logarithms may be written too, by their linear differential equations.

use super::SymbolicSystem;
use super::evaluation::{CHECKED, all_terms, constant, terms_given};
use super::system::with_index;
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Id, ONE, Op, SeriesSystem, ZERO, valuation};
use crate::source::Span;

/// The highest degree of a root that is written as an equation.
const MOST_DEGREE: u32 = 16;

/// The highest index of a sum that is written out.
const MOST_TERMS: i64 = 32;

/// The system, and its series for the first unknown. `None` if an equation has any other operation.
pub fn series_system(
    system: &SymbolicSystem,
    may_integrate: bool,
    span: Span,
    budget: &Budget,
) -> Result<Option<(SeriesSystem, Id)>> {
    let is_other = |part: &Expression| match part {
        Expression::Call(Function::Exp | Function::Log, _) => !may_integrate,
        Expression::Call(function, _) => !matches!(function, Function::Sqrt | Function::Factorial),
        Expression::Unknown(nth, _) => *part != Expression::unknown(*nth),
        Expression::Fold(fold) => !matches!(fold.over, Over::Sum(_, Some(..=MOST_TERMS))),
        _ => matches!(part, Expression::Collection(..)),
    };
    if system.right_sides.iter().any(|side| side.has(&is_other)) {
        return Ok(None);
    }
    let Some(terms) = all_terms(system, CHECKED, budget)? else { return Ok(None) };
    let mut series = SeriesSystem::new(span);
    let unknowns = Vec::from_iter(system.right_sides.iter().map(|_| series.unknown()));
    let mut writer = Writer { system: series, unknowns, terms, budget };
    for (nth, side) in system.right_sides.iter().enumerate() {
        let Some(value) = writer.series(side)? else { return Ok(None) };
        writer.system.define(writer.unknowns[nth], value);
    }
    Ok(Some((writer.system, writer.unknowns[0])))
}

/// Adds the series of a rational function N / D without a pole at 0: D(0)·F = N + (D(0) − D)·F.
pub fn rational_series(function: &RationalFunction, system: &mut SeriesSystem) -> Id {
    let start = function.denominator().coefficient(0);
    let own = system.unknown();
    let numerator = system.add(Op::Polynomial(function.numerator().clone()));
    let rest = system.add(Op::Polynomial(&Dense::constant(start.clone()) - function.denominator()));
    let product = system.add(Op::Product(rest, own));
    let sum = system.add(Op::Sum(vec![numerator, product]));
    let value = system.add(Op::Weighted(sum, Dense::one(), Dense::constant(start.clone())));
    system.define(own, value);
    own
}

struct Writer<'a> {
    system: SeriesSystem,
    unknowns: Vec<Id>,
    /// The first terms of each unknown.
    terms: Vec<Vec<Rational>>,
    budget: &'a Budget,
}

impl Writer<'_> {
    fn series(&mut self, expression: &Expression) -> Result<Option<Id>> {
        self.budget.spend(500)?;
        if let Some(number) = constant(expression, self.budget)? {
            return Ok(Some(self.system.scaled(ONE, &number)));
        }
        match expression {
            Expression::Letter('x', None) => Ok(Some(self.system.add(Op::Polynomial(Dense::linear(1, 0))))),
            Expression::Unknown(nth, _) => Ok(Some(self.unknowns[*nth])),
            Expression::Sum(parts) => {
                let parts = parts.iter().map(|part| self.series(part)).collect::<Result<Option<_>>>()?;
                Ok(parts.map(|parts| self.system.add(Op::Sum(parts))))
            }
            Expression::Product(number, above, below) => {
                let powers = above
                    .iter()
                    .map(|factor| (factor, 1.into()))
                    .chain(below.iter().map(|factor| (factor, (-1).into())));
                Ok(self.product(powers)?.map(|product| self.system.scaled(product, number)))
            }
            Expression::Power(parts) if let Some(exponent) = parts[1].as_number() => {
                self.product([(&parts[0], exponent.clone())])
            }
            Expression::Fold(fold) if let Over::Sum(first, Some(last)) = fold.over => {
                let term = |index: i64| with_index(&fold.body, &fold.index, &index.into());
                self.series(&Expression::sum((first..=last).map(term)))
            }
            Expression::Call(Function::Sqrt, inner) => self.product([(&inner[0], Rational::fraction(1, 2))]),
            Expression::Call(function @ (Function::Exp | Function::Log), inner) => {
                self.integrated(*function, &inner[0])
            }
            _ => Ok(None),
        }
    }

    /// With θ = x·d/dx, the exponential E of R has θE = θR·E, and the logarithm L has θL = θR / R.
    fn integrated(&mut self, function: Function, inner: &Expression) -> Result<Option<Id>> {
        let is_log = function == Function::Log;
        let start = terms_given(inner, &self.terms, 1, self.budget)?;
        let Some(argument) = self.series(inner)?.filter(|_| start == Some(vec![i64::from(is_log).into()])) else {
            return Ok(None);
        };
        let other = if is_log { self.product([(inner, (-1).into())])? } else { Some(self.system.unknown()) };
        let Some(other) = other else { return Ok(None) };
        let slope = self.system.add(Op::Weighted(argument, Dense::linear(1, 0), Dense::one()));
        let product = self.system.add(Op::Product(slope, other));
        let integral = self.system.add(Op::Weighted(product, Dense::one(), Dense::linear(1, 0)));
        if is_log {
            return Ok(Some(integral));
        }
        let value = self.system.add(Op::Sum(vec![ONE, integral]));
        self.system.define(other, value);
        Ok(Some(other))
    }

    /// The powers of x are taken out of the divisors and roots, and put back last.
    fn product<'e>(&mut self, powers: impl IntoIterator<Item = (&'e Expression, Rational)>) -> Result<Option<Id>> {
        let mut product = ONE;
        let mut shift = 0;
        for (base, exponent) in powers {
            let Some(mut factor) = self.series(base)? else { return Ok(None) };
            let (Ok(top), Ok(degree @ ..=MOST_DEGREE)) =
                (i32::try_from(exponent.numerator()), u32::try_from(exponent.denominator()))
            else {
                return Ok(None);
            };
            if top < 0 || degree > 1 {
                let terms = terms_given(base, &self.terms, CHECKED, self.budget)?.unwrap_or_default();
                let Some(low) = valuation(&terms) else { return Ok(None) };
                let lead = if degree == 1 { Some(terms[low].clone()) } else { terms[low].root(degree) };
                let Some((lead, power)) = lead.zip((&exponent * &(low as i64).into()).as_i64()) else {
                    return Ok(None);
                };
                let inverse = |number: &Rational| Rational::from(1).over(number).expect("a leading term is not zero");
                let lowered = self.system.add(Op::Shift(factor, -(low as i64)));
                let lowered = self.system.scaled(lowered, &inverse(&terms[low]));
                let mut rest = self.system.add(Op::Patch(lowered, [0.into()].into()));
                if degree > 1 {
                    rest = self.root(rest, degree);
                }
                if top < 0 {
                    rest = self.inverse(rest);
                }
                let unit = self.system.add(Op::Sum(vec![ONE, rest]));
                factor = self.system.scaled(unit, &if top < 0 { inverse(&lead) } else { lead });
                shift += power;
            }
            let power = self.power(factor, top.unsigned_abs());
            product = self.system.add(Op::Product(product, power));
        }
        Ok(Some(self.system.add(Op::Shift(product, shift))))
    }

    fn power(&mut self, base: Id, exponent: u32) -> Id {
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(ONE, |power, bit| {
            let square = self.system.add(Op::Product(power, power));
            self.system.add(Op::Product(square, if exponent >> bit & 1 == 1 { base } else { ONE }))
        })
    }

    /// The V with 1 + V = 1 / (1 + R), where R has no constant term: V = −R − R·V.
    fn inverse(&mut self, rest: Id) -> Id {
        let own = self.system.unknown();
        let product = self.system.add(Op::Product(rest, own));
        let sum = self.system.add(Op::Sum(vec![rest, product]));
        let value = self.system.scaled(sum, &(-1).into());
        self.system.define(own, value);
        own
    }

    /// The V with (1 + V)ᵈ = 1 + R, where R has no constant term: d·V is R less the higher terms of the binomial theorem.
    fn root(&mut self, rest: Id, degree: u32) -> Id {
        let own = self.system.unknown();
        let mut higher = ZERO;
        let mut binomial = i64::from(degree);
        for exponent in 2..=degree {
            binomial = binomial * i64::from(degree + 1 - exponent) / i64::from(exponent);
            let power = self.power(own, exponent);
            let term = self.system.scaled(power, &(-binomial).into());
            higher = self.system.add(Op::Sum(vec![higher, term]));
        }
        let sum = self.system.add(Op::Sum(vec![rest, higher]));
        let value = self.system.scaled(sum, &Rational::fraction(1, degree.into()));
        self.system.define(own, value);
        own
    }
}
