//! Merges the generators that have the same definition up to the names of others that are merged.
//!
//! Suppose that the members of each class agree below xⁿ. The nth terms c of all generators satisfy c = J·c + b, where J
//! holds the constant terms of the partial derivatives, and b comes from earlier terms. The right side maps the vectors
//! that are constant on each class to such vectors. So if 1 − J is invertible, its one fixed point is such a vector too.

use super::element::{Element, Var};
use super::generators::{Generators, outside, require};
use crate::algebra::graph::{coarsest_partition, components};
use crate::algebra::linear::Echelon;
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Residues};
use rustc_hash::FxHashMap;

/// The same series, with one generator for each class.
pub fn merged(generators: &mut Generators, element: &Element) -> Result<Element> {
    let budget = generators.budget;
    require_one_solution(generators, element)?;
    let (live, position) = numbered(generators, element);
    let classes = coarsest_partition(live.len(), |nth, classes| {
        let generator = &generators.all[live[nth]];
        let operand = generator.operand.renamed(|other| classes[position[&other]], budget);
        operand.map(|operand| (generator.operation, generator.constant.clone(), operand))
    })?;
    let mut firsts = FxHashMap::default();
    let chosen = Vec::from_iter(live.iter().zip(&classes).map(|(&own, class)| *firsts.entry(class).or_insert(own)));
    let new = |generator: usize| position.get(&generator).map_or(generator, |&nth| chosen[nth]);
    for generator in 0..generators.all.len() {
        let operand = generators.all[generator].operand.renamed(new, budget)?;
        generators.define(generator, generators.all[generator].operation, operand)?;
        generators.all[generator].slope = None;
    }
    element.renamed(new, budget)
}

/// The generators that an element is defined by, in order, and the position of each among those.
fn numbered(generators: &Generators, element: &Element) -> (Vec<usize>, FxHashMap<usize, usize>) {
    let mut live = generators.behind(element);
    live.sort_unstable();
    let position = live.iter().copied().zip(0..).collect();
    (live, position)
}

/// Checks that 1 − J is invertible for the generators of an element, so that their constant terms decide the rest. It is
/// so over ℚ if each of its diagonal blocks is so modulo a prime.
pub fn require_one_solution(generators: &mut Generators, element: &Element) -> Result<()> {
    let budget = generators.budget;
    let (live, position) = numbered(generators, element);
    let mut rows: Vec<FxHashMap<usize, Rational>> = vec![FxHashMap::default(); live.len()];
    for (row, &generator) in rows.iter_mut().zip(&live) {
        if generators.is_independent(generator) {
            continue;
        }
        let equation = generators.slope_equation(generator)?;
        for other in generators.slopes_in(&equation) {
            let entry = generators.constant_term(&equation.coefficient(Var::Slope(other), budget)?)?;
            row.extend((!entry.is_zero()).then_some((position[&other], entry)));
        }
    }
    let field = Residues::FIELD;
    for block in components(&Vec::from_iter(rows.iter().map(|row| row.keys().copied().collect())), 0..live.len()) {
        let mut echelon = Echelon::new(&field, budget);
        for &row in &block {
            let entry = |&column: &usize| {
                let entry = rows[row].get(&column).cloned().unwrap_or_default();
                field.rational(&(Rational::from(i64::from(row == column)) - &entry)).ok_or_else(outside)
            };
            require(echelon.insert(&block.iter().map(entry).collect::<Result<Vec<_>>>()?)?)?;
        }
    }
    Ok(())
}
