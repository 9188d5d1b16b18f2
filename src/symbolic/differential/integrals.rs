//! The integrals of a system as unknowns of their own, and the search for one that can be solved.

use super::calculus::Calculus;
use super::coupled::Route;
use crate::algebra::expression::{Expression, Function, Over};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::equality::{Claim, argue};
use crate::symbolic::equation::{Means, solved};
use crate::symbolic::evaluation::{CHECKED, samples, terms_given};
use crate::symbolic::kernels::Kernels;
use crate::symbolic::simplify::simplified;
use crate::symbolic::system::{Sides, SymbolicSystem, mentions, renumbered, substituted, unknowns, with_index};
use crate::symbolic::tidy::size;

/// The steps for one attempt at one integral.
const EFFORT: u64 = 1 << 25;

/// The most integrals that are tried together, and the largest expression that is worked on.
const MOST_COUPLED: usize = 8;
const LARGEST: u64 = 2500;

/// A finite sum in an integrand is written out up to so many terms.
const MOST_WRITTEN_OUT: i64 = 32;

pub struct Solver {
    /// The equations of the unknowns that are no open integrals. They have no integral.
    pub sides: Sides,
    /// The integrand of each integral that is still open.
    pub integrands: Sides,
    /// For each integral, its value if that has been found, and else the integral as it was written.
    pub integrals: Sides,
    pub terms: Vec<Vec<Rational>>,
}

impl Solver {
    /// With an unknown in place of each integral.
    pub fn named(&mut self, expression: &Expression, budget: &Budget) -> Result<Option<Expression>> {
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
    pub fn next(&self, budget: &Budget) -> Result<Option<(usize, Expression)>> {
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
        Ok(!system.has_u()
            && argue(&system, Claim::Series(&SymbolicSystem::single(0.into()), &[]), EFFORT, budget)?.is_some())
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
        // A value that still has the integral I is an implicit equation. It is written in the unknown that is c + I.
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
                side if mentions(side, unknown) => {
                    solved(unknown, side, Means::Any, (&self.terms, &samples()[0]), budget)?
                }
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
pub fn differentiated(expression: &Expression) -> Vec<usize> {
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
