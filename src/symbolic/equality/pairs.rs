//! Compares two systems one equation at a time.
//!
//! An unknown of the second system is paired with one of the first that begins with the same terms. If the two equations
//! of each pair agree whatever series the pairs stand for, then the solution of the first system gives one of the second,
//! with the right constant terms. The second has only one such solution. The equations of the first may be used in this.

use super::element::{Element, Var};
use super::generators::{Generators, Operation};
use super::partition::require_one_solution;
use super::reading::{Expanded, Given, read};
use super::zero::{ROUTES, argue, attempt};
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::collections::{BTreeMap, BTreeSet};

/// Whether the pairs show that the first unknowns of the two systems are equal.
pub fn are_alike([first, second]: [&Expanded; 2], steps: u64, budget: &Budget) -> Result<bool> {
    // Terms that are all zero suggest nothing.
    let telling =
        second.terms.iter().enumerate().filter(|(nth, terms)| *nth == 0 || terms.iter().any(|term| !term.is_zero()));
    let partner = |(nth, terms): (usize, &Vec<_>)| Some((nth, first.terms.iter().position(|other| other == terms)?));
    let pairs = BTreeMap::from_iter(telling.filter_map(partner));
    let has_one_solution = |generators: &mut Generators| {
        determined(&Expression::unknown(0), second, &Given::default(), generators)?;
        // The unknowns without a partner must follow from those with one.
        let [_, given] = free_series(first, &pairs, generators)?;
        pairs
            .keys()
            .try_for_each(|&own| determined(&second.system.right_sides[own], second, &given, generators).map(drop))
    };
    if pairs.get(&0) != Some(&0) || attempt(steps, budget, has_one_solution)?.is_none() {
        return Ok(false);
    }
    // All the pairs together have the steps of a few attempts.
    let all = budget.attempt(steps.saturating_mul(4), |budget| {
        for (&own, &partner) in &pairs {
            let agree = |is_solved: bool| {
                let goal = |generators: &mut Generators| {
                    difference([first, second], &pairs, [partner, own], is_solved, generators)
                };
                Result::Ok(argue(&goal, &ROUTES[1..3], steps, budget)?.is_some())
            };
            // With one pair, solving for it is the whole question again.
            if !(agree(false)? || pairs.len() > 1 && agree(true)?) {
                return Ok(false);
            }
        }
        Ok(true)
    })?;
    Ok(all == Some(true))
}

/// The difference of the right sides of one pair, with a free series for each pair. If the pair `is_solved`, it has none,
/// and this is the difference of its solutions: those of S = 1 + A·S and S = Seq(A) agree, though their right sides don't.
fn difference(
    systems: [&Expanded; 2],
    pairs: &BTreeMap<usize, usize>,
    pair: [usize; 2],
    is_solved: bool,
    generators: &mut Generators,
) -> Result<Element> {
    let mut given = free_series(systems[0], pairs, generators)?;
    let mut folds = BTreeMap::new();
    if is_solved {
        given.iter_mut().zip(pair).for_each(|(given, unknown)| drop(given.values.remove(&unknown)));
    } else {
        for (&partner, series) in &given[0].values {
            let right = read(&systems[0].system.right_sides[partner], systems[0], &given[0], generators)?;
            if right.generators().next().is_some() {
                folds.insert(partner, [right, series.clone()]);
            }
        }
    }
    let mut side = |side: usize| {
        let unknown = Expression::unknown(pair[side]);
        let expression = if is_solved { &unknown } else { &systems[side].system.right_sides[pair[side]] };
        given[side].folds = folds.values().cloned().collect();
        let series = determined(expression, systems[side], &given[side], generators)?;
        let mut others = folds.iter().filter(|(partner, _)| **partner != pair[0]);
        others.try_fold(series, |series, (_, fold)| series.folded(fold, generators.budget))
    };
    side(0)?.minus(side(1)?, generators.budget)
}

/// For each system, the series of its paired unknowns.
fn free_series(first: &Expanded, pairs: &BTreeMap<usize, usize>, generators: &mut Generators) -> Result<[Given; 2]> {
    let mut partners: BTreeMap<usize, Element> = BTreeMap::new();
    for partner in BTreeSet::from_iter(pairs.values().copied()) {
        let free = generators.open(first.terms[partner][0].clone());
        generators.define(free, Operation::Free(partner), 0.into())?;
        partners.insert(partner, Var::Series(free).into());
    }
    let owns = pairs.iter().map(|(&own, partner)| (own, partners[partner].clone())).collect();
    Ok([partners, owns].map(|values| Given { values, folds: Vec::new() }))
}

/// The series of an expression, whose equations must have one solution.
fn determined(
    expression: &Expression,
    system: &Expanded,
    given: &Given,
    generators: &mut Generators,
) -> Result<Element> {
    let series = read(expression, system, given, generators)?;
    require_one_solution(generators, &series).map(|()| series)
}
