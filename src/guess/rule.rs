//! A candidate equation, and whether the terms confirm it.
//!
//! Any k terms satisfy some equation with k unknown coefficients, so only the terms beyond those are evidence: they
//! are spare. A term at which the equation reads 0 = 0 is no evidence. A term at which the divisor vanishes is not
//! predicted at all, so it and all before it are irregular, and only a few terms may be irregular.
//!
//! A rule may multiply earlier terms, so it is more general than an [`Operator`]. It is evaluated on the given terms,
//! and never on a state of its own.

use super::Search;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::holonomic::{Operator, Shift};
use crate::ir::Recurrence;
use crate::number::Rational;
use crate::number::cost::{product_cost, words};
use crate::recurrence::written;
use crate::recurrence::{Monomial, Polynomial, Ratio, Var};
use crate::source::Span;

/// No guess has fewer equations to spare.
pub const FEWEST_SPARE: usize = 2;

/// A false rule that divides soon gives a fraction, so this many further terms are tried, up to this size.
const FURTHER_TERMS: usize = 20;
const FURTHER_BITS: u64 = 1 << 16;

/// `divisor` times the term is the sum of the parts: each a polynomial in the position, times earlier terms.
#[derive(Clone)]
pub struct Rule {
    pub divisor: Dense,
    pub parts: Vec<(Dense, Monomial)>,
}

/// A rule that was fitted to some of the terms, with the number of its coefficients.
pub struct Candidate {
    pub rule: Rule,
    pub unknowns: usize,
}

impl Candidate {
    pub fn of(fit: &Fit) -> Candidate {
        Candidate { rule: fit.rule.clone(), unknowns: fit.unknowns }
    }
}

/// A rule that the terms confirm.
pub struct Fit {
    pub rule: Rule,
    /// The terms before the first that the rule gives.
    pub initial: Vec<Rational>,
    /// The number of coefficients that were fitted.
    pub unknowns: usize,
    pub confirmed: usize,
    /// What kind of equation it is, in words.
    pub class: String,
}

pub fn earlier(lag: usize) -> Var {
    Var::Term { lag: lag as i64, sequence: 0 }
}

/// Whether so many spare terms are enough. Small ones are often right by chance, or because the sequence is
/// nearly periodic, so they must be as many as the unknowns.
pub fn suffice(spare: &[&Rational], unknowns: usize) -> bool {
    let bits = spare.iter().map(|term| term.bits() as usize).sum::<usize>();
    match spare.len() {
        ..FEWEST_SPARE => false,
        FEWEST_SPARE => bits >= 64.max(6 * unknowns),
        count => count >= unknowns || bits >= 6 * unknowns,
    }
}

impl Rule {
    /// `None` unless two terms occur.
    pub fn linear(recurrence: Operator<Shift>, budget: &Budget) -> Result<Option<Rule>> {
        let recurrence = recurrence.primitive(budget)?.normalized();
        let parts = recurrence.terms().skip(1).map(|(lag, each)| (-each, Monomial::of([(earlier(lag), 1)])));
        Ok((recurrence.order() > 0).then(|| Rule { divisor: recurrence[0].clone(), parts: parts.collect() }))
    }

    pub fn order(&self) -> usize {
        self.parts.iter().flat_map(|(_, monomial)| lags(monomial)).map(|(lag, _)| lag).max().unwrap_or(0)
    }

    /// In the position.
    pub fn degree(&self) -> usize {
        self.parts.iter().map(|(each, _)| each.degree()).fold(self.divisor.degree(), usize::max)
    }

    /// With n + `steps` for n.
    pub fn shifted(&self, steps: i64) -> Rule {
        let parts = self.parts.iter().map(|(each, monomial)| (each.shifted(steps), monomial.clone())).collect();
        Rule { divisor: self.divisor.shifted(steps), parts }
    }

    /// The right side for the term that follows these, and whether any part of it is not zero.
    fn right_side(&self, before: &[Rational], budget: &Budget) -> Result<(Rational, bool)> {
        let mut sum = Rational::default();
        // A search pays as algebra does, so that a hopeless one is given up soon.
        let product = |left: &Rational, right: &Rational| {
            budget.spend(product_cost(left.bits() / 64 + 1, right.bits() / 64 + 1))?;
            left.times(right, budget)
        };
        let mut has_nonzero_part = false;
        for (coefficient, monomial) in &self.parts {
            let mut part = Rational::from(coefficient.at(before.len() as i64));
            budget.spend((1 + coefficient.degree() as u64) * (50 + words(part.numerator())))?;
            for (lag, exponent) in lags(monomial) {
                part = match (before.len().checked_sub(lag), exponent) {
                    (None, _) => Rational::default(),
                    (Some(at), 1) => product(&part, &before[at])?,
                    (Some(at), _) => product(&part, &before[at].power(exponent as i64, budget)?.unwrap_or_default())?,
                };
            }
            has_nonzero_part |= !part.is_zero();
            sum = sum.plus(&part, budget)?;
        }
        Ok((sum, has_nonzero_part))
    }

    /// The term that follows these, unless it divides by zero, or is a fraction and may not be.
    pub fn next(&self, before: &[Rational], is_rational: bool, budget: &Budget) -> Result<Option<Rational>> {
        let Some(factor) = Rational::from(self.divisor.at(before.len() as i64)).reciprocal() else { return Ok(None) };
        let term = self.right_side(before, budget)?.0.times(&factor, budget)?;
        Ok((is_rational || term.as_integer().is_some()).then_some(term))
    }

    fn stays_whole(&self, values: &[Rational], budget: &Budget) -> Result<bool> {
        if self.divisor.is_one() {
            return Ok(true);
        }
        let mut terms = values.to_vec();
        while terms.len() < values.len() + FURTHER_TERMS && terms[terms.len() - 1].bits() < FURTHER_BITS {
            let Some(next) = self.next(&terms, false, budget)? else { return Ok(false) };
            terms.push(next);
        }
        Ok(true)
    }

    /// Checks it exactly, from the last term back to where it first holds.
    pub fn confirmed(self, unknowns: usize, class: String, search: &Search) -> Result<Option<Fit>> {
        let Search { values, budget, .. } = *search;
        let latest_start = search.valuation + self.order() + search.most_irregular();
        let earliest = self.divisor.past_roots(budget)?;
        let mut from = values.len();
        let mut predicted = Vec::new();
        if earliest > latest_start.min(from) {
            return Ok(None);
        }
        while from > earliest {
            let before = &values[..from - 1];
            let term = &values[from - 1];
            let (right_side, has_nonzero_part) = self.right_side(before, budget)?;
            if right_side != term.times(&self.divisor.at(before.len() as i64).into(), budget)? {
                break;
            }
            predicted.extend(has_nonzero_part.then_some(term));
            from -= 1;
        }
        let spare = &predicted[..predicted.len().saturating_sub(unknowns)];
        let irregular = from.saturating_sub(search.valuation + self.order());
        if from > latest_start
            || spare.len() < irregular
            || !suffice(spare, unknowns)
            || !search.is_rational && !self.stays_whole(values, budget)?
        {
            return Ok(None);
        }
        let initial = values[..from.max(self.order()).max(1)].to_vec();
        Ok(Some(Fit { rule: self, initial, unknowns, confirmed: spare.len(), class }))
    }
}

fn lags(monomial: &Monomial) -> impl Iterator<Item = (usize, u64)> {
    monomial.powers().filter_map(|(var, exponent)| match var {
        Var::Term { lag, .. } => Some((lag as usize, exponent)),
        _ => None,
    })
}

impl Fit {
    pub fn of_zeros(count: usize) -> Option<Fit> {
        (count > FEWEST_SPARE + 1).then(|| Fit {
            rule: Rule { divisor: Dense::one(), parts: Vec::new() },
            initial: vec![Rational::default()],
            unknowns: 1,
            confirmed: count - 1,
            class: "the constant 0".into(),
        })
    }

    /// How many numbers it takes to write down.
    pub fn size(&self) -> usize {
        self.unknowns + self.initial.len()
    }

    /// With the term at position 0 for u(`first`).
    pub fn recurrence(
        &self,
        first: i64,
        is_rational: bool,
        name: &str,
        span: Span,
        budget: &Budget,
    ) -> Result<Recurrence> {
        let mut table = self.initial.clone();
        // An equation gives no term at a negative index.
        while first + (table.len() as i64) < 0 {
            let fraction =
                || Diagnostic::error(Code::NoGuess, "the recurrence that fits gives a fraction before n = 0");
            table.push(self.rule.next(&table, is_rational, budget)?.ok_or_else(fraction)?);
        }
        let in_index = |polynomial: &Dense| polynomial.shifted(-first).sparse(Var::Index);
        let mut numerator = Polynomial::default();
        for (coefficient, monomial) in &self.rule.parts {
            numerator.add_multiple(&in_index(coefficient), (monomial, &1.into()), budget)?;
        }
        let next = Ratio { numerator, denominator: in_index(&self.rule.divisor) };
        written::single((first, table), next, is_rational, (name, span), budget)
    }
}
