//! Proves that symbolic systems have the same series. It never shows that they differ.
//!
//! Both are written as polynomials in one set of [generators], and their difference is shown to be [zero]. Large systems
//! are compared in [pairs] of equations. Each attempt has a bounded number of steps.

mod collections;
mod element;
mod euler;
mod generators;
mod guess;
mod ideal;
mod pairs;
mod partition;
mod reading;
mod slopes;
mod zero;

pub use zero::Argument;

use super::evaluation::all_terms;
use super::system::SymbolicSystem;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use element::{Element, Var};
use generators::Generators;
use reading::{Expanded, Given};
use zero::ROUTES;

/// The terms of each unknown that are found first. The proofs read only the constant term, and the others suggest pairs.
const FIRST_TERMS: usize = 10;

/// What the series of a system is claimed to be.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// That of another system, plus the polynomial with these coefficients.
    Series(&'a SymbolicSystem, &'a [Rational]),
    /// One that begins with these terms, and satisfies the recurrence from there on.
    Recurrence(&'a Operator<Shift>, &'a [Rational]),
}

/// An argument for the claim, if one is found by attempts of at most so many steps each.
pub fn argue(system: &SymbolicSystem, claim: Claim, steps: u64, budget: &Budget) -> Result<Option<Argument>> {
    let expanded = |system| {
        let terms = budget.attempt(steps, |trial| all_terms(system, FIRST_TERMS, trial))?.flatten();
        Result::Ok(terms.map(|terms| Expanded { system, terms }))
    };
    let Some(own) = expanded(system)? else { return Ok(None) };
    let (other, early) = match claim {
        Claim::Series(other, early) => (expanded(other)?, early),
        Claim::Recurrence(recurrence, first) => {
            return zero::argue(&|generators| residual(generators, &own, recurrence, first), &ROUTES, steps, budget);
        }
    };
    let Some(other) = other else { return Ok(None) };
    let difference = |generators: &mut Generators| {
        let difference = series(&own, generators)?.minus(series(&other, generators)?, generators.budget)?;
        less_polynomial(difference, early, generators.budget)
    };
    if let Some(argument) = zero::argue(&difference, &ROUTES[..1], steps, budget)? {
        return Ok(Some(argument));
    } else if early.iter().all(Rational::is_zero) && pairs::are_alike([&own, &other], steps, budget)? {
        return Ok(Some(Argument::SameEquations));
    }
    zero::argue(&difference, &ROUTES[1..], steps, budget)
}

fn series(system: &Expanded, generators: &mut Generators) -> Result<Element> {
    reading::read(&Expression::unknown(0), system, &Given::default(), generators)
}

fn less_polynomial(series: Element, coefficients: &[Rational], budget: &Budget) -> Result<Element> {
    let less = |series: Element, (term, n): (&Rational, u64)| {
        series.minus(Element::power_of_x(n).times(&term.into(), budget)?, budget)
    };
    coefficients.iter().zip(0..).try_fold(series, less)
}

/// Σ cⱼ(n)·a(n − j) is the nth term of Σ cⱼ(θ)(xʲ·F), where θ is x·d/dx. The residual is that series, less
/// the terms that `first` gives it. So it is zero if F begins with `first` and satisfies the recurrence from there on.
fn residual(
    generators: &mut Generators,
    system: &Expanded,
    recurrence: &Operator<Shift>,
    first: &[Rational],
) -> Result<Element> {
    let budget = generators.budget;
    let own = series(system, generators)?;
    let mut sum = Element::from(0);
    for (lag, coefficient) in recurrence.terms() {
        let mut pointed = own.times(&Element::power_of_x(lag as u64), budget)?;
        for (order, factor) in coefficient.coefficients().iter().enumerate() {
            if order > 0 {
                pointed = generators.derivative(&pointed)?.times(&Var::X.into(), budget)?;
            }
            sum = sum.plus(pointed.times(&(&Rational::from(factor.clone())).into(), budget)?, budget)?;
        }
    }
    budget.spend(first.iter().map(|term| (200 + term.bits()) * (1 + recurrence.order() as u64)).sum())?;
    less_polynomial(sum, &Vec::from_iter((0..first.len()).map(|n| recurrence.residual(first, n))), budget)
}
