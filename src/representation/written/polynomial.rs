//! Rids the polynomial parts of an equation of their minus signs, or finds the one that stays.

use super::super::natural::Natural;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::recurrence::expand::Expansion;
use crate::recurrence::{Monomial, Polynomial};
use crate::source::Span;
use num_traits::Signed;

/// The steps that multiplying out one part may take.
const EFFORT: u64 = 1 << 28;

/// Multiplies out the parts of one equation, in the distance of its n from its first use.
pub struct Multiplier<'a> {
    pub shift: i64,
    /// The equation's n at its first use.
    pub origin: i64,
    pub budget: &'a Budget,
}

impl Multiplier<'_> {
    /// `None` if the term divides, is no polynomial, or is too large.
    pub fn expand(&self, term: &Term) -> Result<Option<Polynomial>> {
        if !term.parts().all(|part| part.kind.is_polynomial()) || term.divisions().next().is_some() {
            return Ok(None);
        }
        self.budget.attempt(EFFORT, |trial| Ok(Expansion::new(self.shift, self.origin, trial).expand(term)?.numerator))
    }

    /// The first minus sign whose effect is left in a polynomial.
    pub fn culprit(&self, whole: &Term) -> Result<Option<Span>> {
        let Some(total) = self.expand(whole)? else { return Ok(None) };
        let is_left = |monomial: &Monomial| negative(&total).any(|left| monomial.divides(left));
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
                return Ok(Some(if result.is_univariate() { part.span } else { taken.span }));
            }
        }
        Ok(None)
    }
}

/// Polynomials in the index are added up, so that `n + 2` is seen as one factor.
pub fn sum(left: Natural, right: Natural) -> Natural {
    match (left, right) {
        (Natural::Polynomial { polynomial: left, origin }, Natural::Polynomial { polynomial: right, .. })
            if left.is_univariate() && right.is_univariate() =>
        {
            Natural::Polynomial { polynomial: left + right, origin }
        }
        (left, right) => Natural::Sum(vec![left, right]),
    }
}

fn negative(polynomial: &Polynomial) -> impl Iterator<Item = &Monomial> {
    polynomial.terms().filter(|(_, coefficient)| coefficient.is_negative()).map(|(monomial, _)| monomial)
}
