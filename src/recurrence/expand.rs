//! Multiplies out the right side of an equation.

use super::{Polynomial, Ratio, Var};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Term, TermKind};
use crate::source::Span;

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
            _ => Err(super::lower::not_polynomial(term)),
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
