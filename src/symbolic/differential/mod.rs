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
mod integration;
mod inversion;

pub use exponentials::with_constant_coefficients;

use super::equality::{Claim, argue};
use super::equation::{Means, solved};
use super::evaluation::{CHECKED, all_terms, terms_given};
use super::kernels::Kernels;
use super::simplify::{derivative, simplified};
use super::system::{SymbolicSystem, mentions, renumbered, substituted, unknowns, with_index};
use super::tidy::{size, split};
use crate::algebra::expression::{Expression, Function, Over};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use calculus::Calculus;
use coupled::Route;
use std::collections::BTreeMap;

/// The steps for one attempt at one integral, and for them all.
const EFFORT: u64 = 1 << 25;
const WHOLE_EFFORT: u64 = 1 << 28;

/// The most integrals that are tried together, and the largest expression that is worked on.
const MOST_COUPLED: usize = 8;
const LARGEST: u64 = 2500;

/// A finite sum in an integrand is written out up to so many terms.
const MOST_WRITTEN_OUT: i64 = 32;

/// Right sides or values, by the number of their unknown.
type Sides = BTreeMap<usize, Expression>;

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

struct Solver {
    /// The equations of the unknowns that are no open integrals. They have no integral.
    sides: Sides,
    /// Those of the integrals that are still open.
    integrands: Sides,
    /// For each integral, its value if that has been found, and else the integral as it was written.
    integrals: Sides,
    terms: Vec<Vec<Rational>>,
}

impl Solver {
    /// With an unknown in place of each integral.
    fn named(&mut self, expression: &Expression, budget: &Budget) -> Result<Option<Expression>> {
        let Expression::Call(Function::Integral, inner) = expression else {
            let parts = expression.try_map(|part| self.named(part, budget).map_err(Some)?.ok_or(None));
            return parts.map_or_else(|error| error.map_or(Ok(None), Err), |parts| Ok(Some(parts)));
        };
        if let Some((&known, _)) = self.integrals.iter().find(|(_, known)| *known == expression) {
            return Ok(Some(Expression::unknown(known)));
        }
        let integrand = self.named(&written_out(&inner[0]), budget)?;
        let Some((integrand, terms)) = integrand.zip(terms_given(expression, &self.terms, CHECKED, budget)?) else {
            return Ok(None);
        };
        let new = self.terms.len();
        self.terms.push(terms);
        self.integrands.insert(new, integrand);
        self.integrals.insert(new, expression.clone());
        Ok(Some(Expression::unknown(new)))
    }

    /// An open integral and its value.
    fn next(&self, budget: &Budget) -> Result<Option<(usize, Expression)>> {
        for (&integral, integrand) in &self.integrands {
            let mut independent = differentiated(integrand);
            independent.retain(|nth| self.sides.get(nth).is_some_and(|side| !mentions(side, integral)));
            independent.retain(|nth| !self.integrals.contains_key(nth));
            let choices = [&independent[..], &[]];
            for kept in &choices[..1 + usize::from(!independent.is_empty())] {
                let Some(integrand) = self.expanded(&Sides::from([(integral, integrand.clone())]), kept, budget)?
                else {
                    continue;
                };
                let found = self.attempt(integral, budget, |calculus| {
                    let differential = calculus.differential(integral, &integrand[&integral])?;
                    calculus.solved(&differential, integral)
                })?;
                if let Some(value) = found {
                    return Ok(Some((integral, value)));
                }
            }
        }
        self.next_of_several(budget)
    }

    fn next_of_several(&self, budget: &Budget) -> Result<Option<(usize, Expression)>> {
        if !(2..=MOST_COUPLED).contains(&self.integrands.len()) {
            return Ok(None);
        }
        let Some(integrands) = self.expanded(&self.integrands, &[], budget)? else { return Ok(None) };
        let open = || self.integrands.keys().copied();
        let pairs = || open().flat_map(|one| open().filter(move |&other| other != one).map(move |other| (one, other)));
        for (one, other) in pairs().filter(|&(one, other)| other < one && self.terms[one] == self.terms[other]) {
            if self.are_equal(one, other, budget)? {
                return Ok(Some((one, Expression::unknown(other))));
            }
        }
        let alone =
            [Route::Alone, Route::Linear].into_iter().flat_map(|route| open().map(move |integral| (integral, route)));
        for (integral, route) in alone.chain(pairs().map(|(one, other)| (one, Route::Against(other)))) {
            let found = self.attempt(integral, budget, |calculus| {
                let field = calculus.field(&integrands)?;
                calculus.by_route(&field, integral, route)
            })?;
            // The root of another unknown would leave that one a harder equation than the system.
            if let Some(value) = found.filter(|value| !matches!(route, Route::Against(_)) || !has_root(value)) {
                return Ok(Some((integral, value)));
            }
        }
        Ok(None)
    }

    /// Whether two integrals are proved to be one series.
    fn are_equal(&self, one: usize, other: usize, budget: &Budget) -> Result<bool> {
        let side = |nth: usize| match self.integrands.get(&nth) {
            Some(integrand) => Function::Integral.of(integrand.clone()),
            None => self.sides.get(&nth).cloned().unwrap_or(Expression::Index),
        };
        let difference = Expression::unknown(one).minus(Expression::unknown(other));
        let sides = [difference].into_iter().chain((0..self.terms.len()).map(side));
        let right_sides = Vec::from_iter(sides.map(|side| renumbered(&side, &|nth| nth + 1)));
        let system = SymbolicSystem { names: vec![None; right_sides.len()], right_sides };
        Ok(argue(&system, Claim::Series(&SymbolicSystem::single(0.into()), &[]), EFFORT, budget)?.is_some())
    }

    /// The value that `work` finds for an integral, if it has the right first terms.
    fn attempt(
        &self,
        integral: usize,
        budget: &Budget,
        work: impl Fn(&mut Calculus) -> Result<Option<Expression>>,
    ) -> Result<Option<Expression>> {
        let found = Kernels::within(EFFORT, budget, |kernels| work(&mut Calculus { kernels, terms: &self.terms }))?;
        let Some(value) = found.flatten().filter(|value| size(value) <= LARGEST) else { return Ok(None) };
        // An implicit equation is one for the unknown that has this integral, and has to say so.
        let own = Expression::unknown(integral);
        let start = |nth: usize| Expression::from(self.terms[nth][0].clone());
        let is_holder = |&(&nth, side): &(&usize, &Expression)| *side == Expression::sum([start(nth), own.clone()]);
        let value = match self.sides.iter().find(is_holder) {
            _ if !mentions(&value, integral) => value,
            Some((&holder, _)) => {
                let shifted = Expression::unknown(holder).minus(start(holder));
                substituted(&value, &|nth| (nth == integral).then_some(&shifted))
            }
            None => return Ok(None),
        };
        let terms = terms_given(&value, &self.terms, CHECKED / 2, budget)?;
        Ok(terms.is_some_and(|terms| self.terms[integral].starts_with(&terms)).then_some(value))
    }

    /// The integrands in terms of the open integrals, the unknowns that are kept, and those that can't be solved for.
    fn expanded(&self, integrands: &Sides, kept: &[usize], budget: &Budget) -> Result<Option<Sides>> {
        let mut left = self.sides.clone();
        left.retain(|unknown, _| !kept.contains(unknown));
        let mut integrands = integrands.clone();
        let mut stuck = Vec::new();
        loop {
            let present =
                integrands.values().flat_map(unknowns).filter(|nth| left.contains_key(nth) && !stuck.contains(nth));
            let Some(unknown) = present.min_by_key(|&nth| mentions(&left[&nth], nth)) else { break };
            let value = match &left[&unknown] {
                side if mentions(side, unknown) => solved(unknown, side, Means::Any, &self.terms, budget)?,
                side => Some(side.clone()),
            };
            let Some(value) = value else {
                stuck.push(unknown);
                continue;
            };
            left.remove(&unknown);
            for side in left.values_mut().chain(integrands.values_mut()).filter(|side| mentions(side, unknown)) {
                *side = substituted(side, &|nth| (nth == unknown).then_some(&value));
                budget.spend(100 * size(side))?;
                if size(side) > LARGEST {
                    return Ok(None);
                }
            }
        }
        let simple = integrands.into_iter().map(|(nth, side)| Ok((nth, simplified(&side, budget)?)));
        simple.collect::<Result<_>>().map(Some)
    }
}

fn has_root(expression: &Expression) -> bool {
    expression.has(&|part| match part {
        Expression::Call(Function::Sqrt, _) => true,
        Expression::Power(parts) => parts[1].as_number().is_none_or(|exponent| exponent.as_integer().is_none()),
        _ => false,
    })
}

/// The unknowns whose derivatives it has.
fn differentiated(expression: &Expression) -> Vec<usize> {
    match expression {
        Expression::Call(Function::Derivative, inner) => unknowns(&inner[0]),
        _ => expression.parts().into_iter().flat_map(differentiated).collect(),
    }
}

/// With each short finite sum term by term.
fn written_out(expression: &Expression) -> Expression {
    match expression {
        Expression::Fold(fold)
            if let Over::Sum(first, Some(last)) = fold.over
                && last - first < MOST_WRITTEN_OUT =>
        {
            Expression::sum(
                (first..=last).map(|index| written_out(&with_index(&fold.body, &fold.index, &index.into()))),
            )
        }
        _ => expression.map(written_out),
    }
}
