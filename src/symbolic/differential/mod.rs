//! Takes the integrals out of equations.
//!
//! Each integral becomes an unknown of its own, which is 0 at 0 and has a differential equation. That is first tried with
//! the series whose derivatives it has as independent variables, which finds exp A and log 1 / (1 − A) while A is still
//! unknown. Then all else is written in terms of the integrals, and those are tried together. Each value follows from
//! the equations, and is checked against the first terms besides.

mod calculus;
mod coupled;
mod exponentials;
mod first_order;
mod integrals;
mod integration;
mod inversion;

pub use exponentials::with_constant_coefficients;

use super::evaluation::{CHECKED, all_terms};
use super::simplify::{derivative, simplified};
use super::system::{Sides, SymbolicSystem, renumbered, substituted, unknowns};
use super::tidy::split;
use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use integrals::{Solver, differentiated};

/// The steps for all the integrals of a system.
const WHOLE_EFFORT: u64 = 1 << 28;

/// Other right sides for the same unknowns, with fewer integrals; or `None`. Iterating them gives the same series.
/// `terms` has the first terms of each unknown, also of those that have no equation here.
pub fn integrated(equations: &Sides, terms: &[Vec<Rational>], budget: &Budget) -> Result<Option<Sides>> {
    let first = one_by_one(equations, terms, budget)?;
    // An equation such as T = x + ∫ T² is simpler as a whole than its integral is.
    let before = first.as_ref().unwrap_or(equations);
    let mut joined = before.clone();
    for (&unknown, side) in &mut joined {
        if let Some(slope) = slope(side, budget)? {
            *side = Expression::sum([terms[unknown][0].clone().into(), Function::Integral.of(slope)]);
        }
    }
    let second = if joined == *before { None } else { one_by_one(&joined, terms, budget)? };
    let has_integral = |side: &Expression| side.has(&is_integral);
    Ok(second.filter(|sides| !sides.values().any(has_integral)).or(first))
}

fn is_integral(expression: &Expression) -> bool {
    matches!(expression, Expression::Call(Function::Integral, _))
}

/// The derivative of a sum, one of whose terms is an integral of unknowns.
fn slope(side: &Expression, budget: &Budget) -> Result<Option<Expression>> {
    let terms = if let Expression::Sum(terms) = side { &terms[..] } else { std::slice::from_ref(side) };
    let is_of_unknowns = |term: &Expression| is_integral(&split(term.clone()).1) && !unknowns(term).is_empty();
    let slope = terms.iter().any(is_of_unknowns).then(|| derivative(side)).flatten();
    slope.map(|slope| simplified(&slope, budget)).transpose()
}

/// The equation of the first unknown, as one for its derivative of some order. `None` unless its right side is then
/// without integrals and derivatives.
pub fn as_differential(side: &Expression, budget: &Budget) -> Result<Option<[Expression; 2]>> {
    let mut sides = [Expression::unknown(0), side.clone()];
    while let Some(slope) = slope(&sides[1], budget)?.filter(|slope| differentiated(slope).is_empty()) {
        sides = [Function::Derivative.of(sides[0].clone()), slope];
        if !sides[1].has(&is_integral) {
            return Ok(Some(sides));
        }
    }
    Ok(None)
}

fn one_by_one(equations: &Sides, terms: &[Vec<Rational>], budget: &Budget) -> Result<Option<Sides>> {
    let mut solver =
        Solver { sides: Sides::new(), integrands: Sides::new(), integrals: Sides::new(), terms: terms.to_vec() };
    let work = |trial: &Budget| {
        for (&unknown, side) in equations {
            let Some(side) = solver.named(side, trial)? else { return Ok(()) };
            solver.sides.insert(unknown, side);
        }
        while let Some((integral, value)) = solver.next(trial)? {
            solver.integrands.remove(&integral);
            solver.integrals.insert(integral, value.clone());
            solver.sides.insert(integral, value);
        }
        Ok(())
    };
    budget.attempt(WHOLE_EFFORT, work)?;
    if solver.sides.keys().all(|unknown| equations.contains_key(unknown)) {
        return Ok(None);
    }
    let mut sides = Sides::new();
    for &unknown in equations.keys() {
        let mut side = solver.sides[&unknown].clone();
        // A value has only integrals that were still open when it was found.
        for _ in 0..solver.integrals.len() {
            side = substituted(&side, &|nth| solver.integrals.get(&nth));
        }
        if unknowns(&side).last().is_some_and(|&last| last >= terms.len()) {
            return Ok(None);
        }
        sides.insert(unknown, simplified(&side, budget)?);
    }
    Ok(converges(&sides, terms, budget)?.then_some(sides))
}

/// The polynomial with these coefficients.
fn polynomial(terms: &[Rational]) -> Expression {
    Expression::sum(terms.iter().zip(0..).map(|(term, power)| Expression::x().power(power).scaled(term)))
}

/// Whether iterating the right sides from 0 gives the terms.
fn converges(sides: &Sides, terms: &[Vec<Rational>], budget: &Budget) -> Result<bool> {
    // A division or a derivative loses some of the terms that are given.
    let count = CHECKED / 2;
    let side =
        |nth: usize| sides.get(&nth).map_or_else(|| polynomial(&terms[nth]), |side| renumbered(side, &|nth| nth + 1));
    let all = Expression::sum(sides.keys().map(|&nth| Expression::unknown(nth + 1)));
    let right_sides = Vec::from_iter([all].into_iter().chain((0..terms.len()).map(side)));
    let found = all_terms(&SymbolicSystem { names: vec![None; right_sides.len()], right_sides }, count, budget)?;
    Ok(found.is_some_and(|found| sides.keys().all(|&nth| terms[nth].starts_with(&found[nth + 1]))))
}
