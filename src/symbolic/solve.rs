//! Solves a system, one strongly connected component at a time, from those that need no other.
//!
//! Within a component, each unknown but one is written in terms of the others and put into their equations. Which one
//! stays decides whether the last equation can be solved, so several are tried. Where none can be, the equations that
//! substitution and division leave are kept.

use super::equation::{Means, solved};
use super::evaluation::{CHECKED, all_terms_at, samples};
use super::simplify::{is_zero, simplified, simplified_with};
use super::system::{Sides, mentions, renumbered, substituted, unknowns};
use super::tidy::{depth, size};
use super::{SymbolicSystem, differential, dilation};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::{components, post_order};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// An unknown whose value would be larger, or would have more unlabelled collections within one another, keeps its equation.
const LARGEST_VALUE: u64 = 2500;
const DEEPEST_VALUE: usize = 7;

/// How many unknowns of a component are tried as the one that stays, and the most that are eliminated at all.
const MOST_TRIED: usize = 5;
const MOST_ELIMINATED: usize = 64;

/// Each is simplified, so it may have unlabelled sets and cycles.
#[derive(Clone, Debug)]
pub enum Solution {
    /// The first unknown, as an expression in x.
    Closed(Expression),
    /// The unknowns that could not be eliminated, with the first still first.
    Equations(SymbolicSystem),
}

fn has_integral(expression: &Expression) -> bool {
    expression.has(&|part| matches!(part, Expression::Call(Function::Integral, _)))
}

fn is_small(expression: &Expression) -> bool {
    size(expression) <= LARGEST_VALUE
        && depth(expression, &|part| matches!(part, Expression::Collection(..))) <= DEEPEST_VALUE
}

pub fn solve(system: &SymbolicSystem, budget: &Budget) -> Result<Solution> {
    let successors = system.successors();
    let components = components(&successors, [0]);
    let is_polya = |part: &Expression| matches!(part, Expression::Collection(of, _) if of.arrangement.is_polya());
    let means = if system.right_sides.iter().any(|side| side.has(&is_polya)) { Means::Steady } else { Means::Any };
    let [sample, other] = samples();
    // Only 1 is the same at each of its powers, as the evaluator takes the parameter to be.
    let sample = if means == Means::Steady { 1.into() } else { sample };
    let Some(terms) = all_terms_at(system, &sample, CHECKED, budget)? else {
        return Ok(Solution::Equations(system.clone()));
    };
    let may_integrate = !system.has_u() || !system.right_sides.iter().any(has_integral) || {
        let others = all_terms_at(system, &other, CHECKED / 4, budget)?;
        let is_read = || components.iter().flatten().flat_map(|&nth| &successors[nth]);
        others.is_some_and(|others| is_read().all(|&nth| others[nth].first() == terms[nth].first()))
    };
    let solver = Solver { terms, sample, may_integrate, means, budget };
    let mut values = Sides::new();
    let mut kept = Sides::new();
    for members in components {
        let own = |&member: &usize| Ok((member, simplified_with(&system.right_sides[member], &values, budget)?));
        let (found, left) = solver.component(members.iter().map(own).collect::<Result<_>>()?)?;
        kept.extend(left);
        for (member, value) in found {
            let is_used_up = member != 0 && is_small(&value);
            if is_used_up { &mut values } else { &mut kept }.insert(member, value);
        }
    }
    Ok(match gathered(system, kept) {
        Solution::Equations(system) if system.has_u() => Solution::Equations(dilation::q_equations(system, budget)?),
        solution => solution,
    })
}

/// The equations that the first unknown leads to. If it is just another unknown, that one takes its place.
fn gathered(system: &SymbolicSystem, kept: Sides) -> Solution {
    let first = match kept[&0] {
        ref closed if unknowns(closed).is_empty() && !has_integral(closed) => return Solution::Closed(closed.clone()),
        Expression::Unknown(other, _) if kept[&0] == Expression::unknown(other) => other,
        _ => 0,
    };
    let successors = Vec::from_iter((0..system.names.len()).map(|nth| kept.get(&nth).map_or_else(Vec::new, unknowns)));
    let mut order = post_order(&successors, [first]);
    order.reverse();
    let numbers = BTreeMap::from_iter(order.iter().copied().zip(0..));
    Solution::Equations(SymbolicSystem {
        names: order.iter().map(|&nth| system.names[nth].clone()).collect(),
        right_sides: order.iter().map(|nth| renumbered(&kept[nth], &|nth| numbers[&nth])).collect(),
    })
}

struct Solver<'a> {
    /// The first terms of each unknown, where the parameter is `sample`.
    terms: Vec<Vec<Rational>>,
    sample: Rational,
    /// The constants of integration are read from those terms, so they must not depend on the parameter.
    may_integrate: bool,
    means: Means,
    budget: &'a Budget,
}

/// The values of some unknowns of a component, in terms of the others, and the equations of those.
type Reduction = (Sides, Sides);

impl Solver<'_> {
    fn component(&self, equations: Sides) -> Result<Reduction> {
        let (evident, equations) = self.evident(equations)?;
        let (mut values, left) = if equations.is_empty() { Reduction::default() } else { self.reduced(equations)? };
        for (member, value) in evident {
            let value = substituted(&value, &|nth| values.get(&nth));
            values.insert(member, value);
        }
        Ok((values, left))
    }

    /// The first terms may suggest that an unknown is a polynomial, or is equal to an earlier one. The guesses are kept
    /// only if they turn the equations of those unknowns into identities. A solution of the other equations then solves
    /// the whole component, which has only one solution with these constant terms.
    fn evident(&self, equations: Sides) -> Result<Reduction> {
        let mut values = Sides::new();
        let mut first_with = FxHashMap::default();
        for (&member, _) in equations.iter().filter(|(nth, side)| equations.len() > 1 || mentions(side, **nth)) {
            let terms = &self.terms[member];
            let first = *first_with.entry(terms).or_insert(member);
            if terms[CHECKED / 2..].iter().all(Rational::is_zero) {
                let monomial = |(term, power): (_, i64)| Expression::x().power(power).scaled(term);
                values.insert(member, Expression::sum(terms.iter().zip(0..).map(monomial)));
            } else if first != member {
                values.insert(member, Expression::unknown(first));
            }
        }
        if values.is_empty() {
            return Ok((values, equations));
        }
        let put_in = |(&nth, side)| Ok((nth, simplified_with(side, &values, self.budget)?));
        let mut left = equations.iter().map(put_in).collect::<Result<Sides>>()?;
        for (member, value) in &values {
            let excess = left[member].clone().minus(substituted(value, &|nth| left.get(&nth)));
            if !is_zero(&excess, self.budget)? {
                return Ok((Sides::new(), equations));
            }
        }
        left.retain(|member, _| !values.contains_key(member));
        Ok((values, left))
    }

    fn reduced(&self, equations: Sides) -> Result<Reduction> {
        let equations =
            match self.may_integrate && equations.len() <= MOST_ELIMINATED && equations.values().any(has_integral) {
                true => differential::integrated(&equations, &self.terms, self.budget)?.unwrap_or(equations),
                false => equations,
            };
        let is_closed = equations.values().flat_map(unknowns).all(|nth| equations.contains_key(&nth));
        if equations.len() > MOST_ELIMINATED {
            return Ok((Sides::new(), equations));
        }
        let mut best: Option<Reduction> = None;
        for &last in equations.keys().take(MOST_TRIED) {
            let reduction = self.eliminated((Sides::new(), equations.clone()), last, Means::Division)?;
            let further =
                if is_closed { self.eliminated(reduction.clone(), last, self.means)? } else { reduction.clone() };
            if further.1.is_empty() {
                return Ok(further);
            }
            // The first unknown is printed with an equation of its own, unless it is just another unknown.
            let cost = |(values, left): &Reduction| {
                let is_alias = |value: &Expression| left.keys().any(|&nth| *value == Expression::unknown(nth));
                left.len() + usize::from(values.get(&0).is_some_and(|value| !is_alias(value)))
            };
            best = best.filter(|best| cost(best) <= cost(&reduction)).or(Some(reduction));
        }
        Ok(best.expect("a component has an unknown"))
    }

    /// Eliminates unknowns for as long as it can: first those that need no solving, and `last` only when it is alone.
    fn eliminated(&self, (mut values, mut left): Reduction, last: usize, means: Means) -> Result<Reduction> {
        'next: loop {
            let mut order = Vec::from_iter(left.keys().copied().filter(|&nth| nth != last || left.len() == 1));
            order.sort_by_cached_key(|&nth| (mentions(&left[&nth], nth), size(&left[&nth])));
            for unknown in order {
                let value = match &left[&unknown] {
                    side if mentions(side, unknown) => {
                        solved(unknown, side, means, (&self.terms, &self.sample), self.budget)?
                    }
                    side => Some(side.clone()),
                };
                let Some(value) = value else { continue };
                let put_in = |sides: &Sides| -> Option<Sides> {
                    let others = sides.iter().filter(|(nth, _)| **nth != unknown);
                    let changed = others.filter(|(_, side)| mentions(side, unknown));
                    let new =
                        changed.map(|(&nth, side)| (nth, substituted(side, &|nth| (nth == unknown).then_some(&value))));
                    new.map(|(nth, side)| is_small(&side).then_some((nth, side))).collect()
                };
                let Some((new_values, new_left)) = put_in(&values).zip(put_in(&left)) else { continue };
                for (sides, new) in [(&mut values, new_values), (&mut left, new_left)] {
                    for (nth, side) in new {
                        sides.insert(nth, simplified(&side, self.budget)?);
                    }
                }
                left.remove(&unknown);
                values.insert(unknown, value);
                continue 'next;
            }
            return Ok((values, left));
        }
    }
}
