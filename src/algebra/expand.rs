//! Multiplies out the right side of an equation.

use super::{Polynomial, Var, integer};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Term, TermKind};
use crate::source::Span;

/// A polynomial divided by a polynomial in the index alone.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl From<Polynomial> for Ratio {
    fn from(numerator: Polynomial) -> Ratio {
        Ratio { numerator, denominator: Polynomial::constant(1) }
    }
}

impl Ratio {
    pub fn as_polynomial(&self) -> Option<&Polynomial> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    pub fn plus(self, other: Ratio, budget: &Budget) -> Result<Ratio> {
        if self.denominator == other.denominator {
            return Ok(Ratio { numerator: self.numerator + other.numerator, denominator: self.denominator });
        }
        let left = self.numerator.times(&other.denominator, budget)?;
        let right = other.numerator.times(&self.denominator, budget)?;
        let denominator = self.denominator.times(&other.denominator, budget)?;
        Ratio { numerator: left + right, denominator }.lowest_terms(budget)
    }

    pub fn times(&self, other: &Ratio, budget: &Budget) -> Result<Ratio> {
        let numerator = self.numerator.times(&other.numerator, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.times(&other.denominator, budget)? })
    }

    pub fn power(&self, exponent: u64, budget: &Budget) -> Result<Ratio> {
        let numerator = self.numerator.power(exponent, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.power(exponent, budget)? })
    }

    /// Cancels the integer factor that the two parts share.
    pub fn lowest_terms(mut self, budget: &Budget) -> Result<Ratio> {
        let common = integer::gcd(&self.numerator.content(budget)?, &self.denominator.content(budget)?, budget)?;
        self.numerator.shrink(&common);
        self.denominator.shrink(&common);
        Ok(self)
    }

    pub fn shifted(&self, steps: i64, budget: &Budget) -> Result<Ratio> {
        let numerator = self.numerator.shifted(steps, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.shifted(steps, budget)? })
    }

    /// A polynomial with this in place of `var`, times the power of the denominator that clears it.
    pub fn cleared_in(&self, polynomial: Polynomial, var: Var, budget: &Budget) -> Result<Polynomial> {
        let degree = polynomial.degree_in(var);
        if degree == 0 {
            return Ok(polynomial);
        }
        polynomial.by_powers_of(var).into_iter().try_fold(Polynomial::default(), |sum, (power, part)| {
            let cleared = part.times(&self.denominator.power(degree - power, budget)?, budget)?;
            Ok(sum + cleared.times(&self.numerator.power(power, budget)?, budget)?)
        })
    }

    pub fn negated(self) -> Ratio {
        Ratio { numerator: -self.numerator, ..self }
    }
}

/// Expands the terms of one equation.
pub struct Expansion<'a> {
    /// What the equation's n stands for.
    index: Polynomial,
    shift: i64,
    budget: &'a Budget,
    /// Every divisor met. An expansion has the value of its term wherever none of these is zero.
    pub divisors: Vec<(Polynomial, Span)>,
}

impl<'a> Expansion<'a> {
    /// For an equation that defines `u(n + shift)`, with [`Var::Index`] standing for n - `origin`.
    pub fn new(shift: i64, origin: i64, budget: &'a Budget) -> Expansion<'a> {
        Expansion { index: Polynomial::index_plus(origin), shift, budget, divisors: Vec::new() }
    }

    pub fn expand(&mut self, term: &Term) -> Result<Ratio> {
        match &term.kind {
            TermKind::Const(value) => Ok(Polynomial::constant(value.clone()).into()),
            TermKind::Index => Ok(self.index.clone().into()),
            &TermKind::Earlier { sequence, offset } => {
                Ok(Polynomial::from(Var::Term { lag: self.shift - offset, sequence }).into())
            }
            TermKind::Neg(inner) => self.expand(inner).map(Ratio::negated),
            TermKind::Pow(base, exponent) => self.expand(base)?.power(*exponent, self.budget),
            TermKind::Add(left, right)
            | TermKind::Sub(left, right)
            | TermKind::Mul(left, right)
            | TermKind::Div(left, right) => {
                let operands = (self.expand(left)?, self.expand(right)?);
                self.combine(term, right, operands)
            }
        }
    }

    fn combine(&mut self, term: &Term, right_term: &Term, (left, right): (Ratio, Ratio)) -> Result<Ratio> {
        match term.kind {
            TermKind::Add(..) => left.plus(right, self.budget),
            TermKind::Sub(..) => left.plus(right.negated(), self.budget),
            TermKind::Mul(..) => left.times(&right, self.budget),
            _ if right.numerator.is_zero() => {
                Err(Diagnostic::error(Code::Arithmetic, "division by zero")
                    .label(right_term.span, "this is 0 for every n"))
            }
            _ if !right.numerator.is_univariate() => {
                Err(Diagnostic::error(Code::NotConvertible, "this recurrence is not polynomial")
                    .label(right_term.span, "it divides by a term of a sequence")
                    .note("a divisor must be a polynomial in n, so that it can be shown never to be 0"))
            }
            _ => {
                self.divisors.push((right.numerator.clone(), right_term.span));
                left.times(&Ratio { numerator: right.denominator, denominator: right.numerator }, self.budget)
            }
        }
    }
}
