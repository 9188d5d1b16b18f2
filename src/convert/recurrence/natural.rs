//! Rids an equation of its minus signs, or finds the term that prevents it.
//!
//! Only the parts that hold a minus sign are multiplied out, so `(a(n) + b(n))^1000` stays small.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Equation, Term, TermKind};
use crate::recurrence::expand::Expansion;
use crate::recurrence::{Monomial, Polynomial};
use crate::source::Span;
use num_traits::Signed;

/// The steps that multiplying out one part may take.
const EFFORT: u64 = 1 << 28;

/// An expression without subtraction. Its index is m, the distance from the equation's first use.
pub enum Natural {
    Expanded(Polynomial),
    Sum(Box<Natural>, Box<Natural>),
    Product(Box<Natural>, Box<Natural>),
    Power(Box<Natural>, u64),
}

/// The right side of an equation without a division, which is first used for the term at `first_use`.
pub fn right_side(equation: &Equation, first_use: i64, budget: &Budget) -> Result<Natural> {
    let shifted = Shifted { shift: equation.shift, origin: first_use - equation.shift, budget };
    if let Some(natural) = shifted.natural(&equation.value)? {
        return Ok(natural);
    }
    let error = Diagnostic::error(Code::NotConvertible, "a negative coefficient counts no objects")
        .label(shifted.culprit(&equation.value)?, "nothing cancels this negative part");
    let rule = "every coefficient must be a natural number once the equation is multiplied out";
    Err(match shifted.origin {
        0 => error.note(rule),
        origin => error.note(format!("{rule} in powers of n - {origin}, as it is first used at n = {origin}")),
    }
    .help("give a difference a sequence of its own, or give more initial values if it is a factor in n"))
}

struct Shifted<'a> {
    shift: i64,
    /// The equation's n at its first use.
    origin: i64,
    budget: &'a Budget,
}

impl Shifted<'_> {
    fn natural(&self, term: &Term) -> Result<Option<Natural>> {
        let as_written = match &term.kind {
            TermKind::Add(left, right) => self.both(left, right)?.map(sum),
            TermKind::Mul(left, right) => {
                self.both(left, right)?.map(|(left, right)| Natural::Product(left.into(), right.into()))
            }
            TermKind::Pow(base, exponent) => self.natural(base)?.map(|base| Natural::Power(base.into(), *exponent)),
            _ => None,
        };
        match as_written {
            None => Ok(self.expand(term)?.filter(Polynomial::is_natural).map(Natural::Expanded)),
            natural => Ok(natural),
        }
    }

    fn both(&self, left: &Term, right: &Term) -> Result<Option<(Natural, Natural)>> {
        let Some(left) = self.natural(left)? else { return Ok(None) };
        Ok(self.natural(right)?.map(|right| (left, right)))
    }

    fn expand(&self, term: &Term) -> Result<Option<Polynomial>> {
        self.budget.attempt(EFFORT, |trial| Ok(Expansion::new(self.shift, self.origin, trial).expand(term)?.numerator))
    }

    /// The first minus sign whose effect is left in the whole.
    fn culprit(&self, whole: &Term) -> Result<Span> {
        let total = self.expand(whole)?;
        let is_left =
            |monomial: &Monomial| total.as_ref().is_none_or(|total| negative(total).any(|left| monomial.divides(left)));
        for part in whole.parts() {
            let taken = match &part.kind {
                TermKind::Sub(_, taken) => taken,
                TermKind::Neg(_) | TermKind::Const(_) => part,
                _ => continue,
            };
            let (Some(result), Some(amount)) = (self.expand(part)?, self.expand(taken)?) else {
                continue;
            };
            if negative(&result).any(|monomial| amount.has_term(monomial) && is_left(monomial)) {
                return Ok(if result.is_univariate() { part.span } else { taken.span });
            }
        }
        Ok(whole.span)
    }
}

/// Polynomials in the index are added up, so that `n + 2` is seen as one factor.
fn sum(parts: (Natural, Natural)) -> Natural {
    match parts {
        (Natural::Expanded(left), Natural::Expanded(right)) if left.is_univariate() && right.is_univariate() => {
            Natural::Expanded(left + right)
        }
        (left, right) => Natural::Sum(left.into(), right.into()),
    }
}

fn negative(polynomial: &Polynomial) -> impl Iterator<Item = &Monomial> {
    polynomial.terms().filter(|(_, coefficient)| coefficient.is_negative()).map(|(monomial, _)| monomial)
}
