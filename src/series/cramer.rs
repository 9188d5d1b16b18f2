//! A bound on the degree of a rational series, which turns a guess from enough terms into a proof.
//!
//! By Cramer's rule the series is a quotient of two determinants. Each product in them takes one entry from each
//! equation, and at most one of those is a constant term. So the sum of the degrees of the equations' coefficients,
//! plus the greatest degree of a constant term, is a bound. Each series is first divided by the power of x that
//! it starts with, so that a shift there and back costs nothing.

use super::{Id, NEVER, Op, Proper};
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::Result;
use rustc_hash::FxHashMap;

/// For an algebraic series in whose cycles no two unknowns are multiplied, a bound on the degrees of its
/// numerator and denominator.
pub fn rational_degree(proper: &Proper, series: Id, budget: &Budget) -> Result<Option<usize>> {
    let ops = &proper.system.ops;
    let mut linear = proper.system.successors();
    let mut factors = FxHashMap::default();
    for part in post_order(&linear, [series]) {
        if let Op::Product(left, right) = ops[part] {
            let (factor, main) = if proper.feeds_back(part, left) { (right, left) } else { (left, right) };
            if proper.feeds_back(part, factor) {
                return Ok(None);
            }
            linear[part] = vec![main];
            factors.insert(part, factor);
        }
    }
    let mut asked: Vec<Id> = factors.values().copied().chain([series]).collect();
    asked.sort_unstable_by_key(|&part| (proper.component[part], part));
    asked.dedup();
    let mut bounds = FxHashMap::<Id, usize>::default();
    let as_polynomial = proper.degrees();
    for start in asked {
        budget.spend(ops.len() as u64)?;
        let degrees = |part| equation_degrees(proper, part, factors.get(&part).map_or(0, |factor| bounds[factor]));
        let (own, constant): (Vec<usize>, Vec<usize>) = post_order(&linear, [start]).into_iter().map(degrees).unzip();
        let bound = own.into_iter().fold(constant.into_iter().max().unwrap_or(0), usize::saturating_add);
        let as_polynomial = Some(as_polynomial[start]).filter(|&degree| degree != usize::MAX);
        bounds.insert(
            start,
            as_polynomial.map_or(bound, |degree| bound.min(degree.saturating_sub(removed_power(proper, start)))),
        );
    }
    Ok(Some(bounds[&series].saturating_add(removed_power(proper, series))))
}

/// The power of x that a series is divided by. Any will do for zero.
fn removed_power(proper: &Proper, series: Id) -> usize {
    Some(proper.valuations[series]).filter(|&power| power != NEVER).unwrap_or(0)
}

/// The degree of an equation's coefficients, and that of its constant term.
fn equation_degrees(proper: &Proper, series: Id, of_factor: usize) -> (usize, usize) {
    let own = removed_power(proper, series);
    let gap = |of: Id, up: usize, down: usize| match proper.valuations[of] {
        NEVER => 0,
        power => (power + up).abs_diff(own + down),
    };
    match proper.system.ops[series] {
        Op::Polynomial(ref polynomial) => (0, polynomial.degree()),
        Op::Sum(ref parts) => (parts.iter().map(|&part| gap(part, 0, 0)).max().unwrap_or(0), 0),
        Op::Shift(of, power) => {
            let [up, down] = [power, -power].map(|power| power.max(0) as usize);
            (gap(of, up, down), down)
        }
        Op::Patch(of, ref values) => (gap(of, 0, 0), values.len()),
        Op::Product(..) => (of_factor, 0),
        _ => (0, 0),
    }
}
