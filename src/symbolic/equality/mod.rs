//! Proves that symbolic systems have the same series. It never shows that they differ.
//!
//! Both are written as polynomials in one set of [generators], and their difference is the goal. A [partition] merges
//! the generators that are defined alike. If the goal is not 0 by then, it may be a sum of [Euler products](euler) that
//! cancel, or lie in an [ideal] that is closed under differentiation. Each attempt has a bounded number of steps.

mod collections;
mod element;
mod euler;
mod generators;
mod guess;
mod ideal;
mod partition;
mod reading;
mod slopes;

use super::system::SymbolicSystem;
use crate::budget::Budget;
use crate::diagnostic::{Code, Result};
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use element::{Element, Var};
use generators::{Generators, Operation};

/// The greatest degree of a relation that is guessed.
const MOST_DEGREE: u64 = 3;

/// What the series of a system is claimed to be.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    /// That of another system, plus the polynomial with these coefficients.
    Series(&'a SymbolicSystem, &'a [Rational]),
    /// One that begins with these terms, and satisfies the recurrence from there on.
    Recurrence(&'a Operator<Shift>, &'a [Rational]),
}

/// Why a claim holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    SameEquations,
    RationalFunction,
    EulerProducts,
    DifferentialIdeal,
}

/// An argument for the claim, if one is found by attempts of at most so many steps each.
pub fn argue(system: &SymbolicSystem, claim: Claim, steps: u64, budget: &Budget) -> Result<Option<Argument>> {
    let attempt = |route: &dyn Fn(&mut Generators, &Element) -> Result<Argument>| {
        let outcome = budget.attempt(steps, |trial| {
            let mut generators = Generators::new(trial);
            let goal = goal(&mut generators, system, claim)?;
            let goal = partition::merged(&mut generators, &goal)?;
            if goal.is_zero() { Ok(Argument::SameEquations) } else { route(&mut generators, &goal) }
        });
        outcome.or_else(|error| if error.code == Some(Code::NotConvertible) { Ok(None) } else { Err(error) })
    };
    let mut found = attempt(&|generators, goal| {
        euler::show_zero(generators, goal)?;
        let has_product = generators.all.iter().any(|generator| generator.operation == Operation::Multiset);
        Ok(if has_product { Argument::EulerProducts } else { Argument::RationalFunction })
    })?;
    // Most proofs need only the relations of degree 2, and are slow without them.
    for degree in [2, 0, MOST_DEGREE] {
        if found.is_none() {
            found = attempt(&|generators, goal| {
                ideal::show_zero(generators, goal, degree).map(|()| Argument::DifferentialIdeal)
            })?;
        }
    }
    Ok(found)
}

/// A series that is zero if the claim holds, and only then.
fn goal(generators: &mut Generators, system: &SymbolicSystem, claim: Claim) -> Result<Element> {
    let budget = generators.budget;
    let own = reading::read(system, generators)?;
    let (series, early) = match claim {
        Claim::Series(other, early) => (own.minus(reading::read(other, generators)?, budget)?, early.to_vec()),
        // Σ cⱼ(n)·a(n − j) is the nth term of Σ cⱼ(θ)(xʲ·F), where θ is x·d/dx.
        Claim::Recurrence(recurrence, first) => {
            let mut sum = Element::from(0);
            let mut early = vec![Rational::default(); first.len()];
            for (lag, coefficient) in recurrence.terms() {
                let mut pointed = own.times(&Element::power_of_x(lag as u64), budget)?;
                for (order, factor) in coefficient.coefficients().iter().enumerate() {
                    if order > 0 {
                        pointed = generators.derivative(&pointed)?.times(&Var::X.into(), budget)?;
                    }
                    sum = sum.plus(pointed.times(&(&Rational::from(factor.clone())).into(), budget)?, budget)?;
                }
                for (n, term) in early.iter_mut().enumerate().skip(lag) {
                    budget.spend(200 + first[n - lag].bits())?;
                    *term = &first[n - lag] * &coefficient.at(n as i64).into() + term;
                }
            }
            (sum, early)
        }
    };
    early
        .iter()
        .zip(0..)
        .try_fold(series, |series, (term, n)| series.minus(Element::power_of_x(n).times(&term.into(), budget)?, budget))
}
