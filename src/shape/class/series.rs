//! The system of series of a class. They are exponential if the class is labelled.

use super::collections::Parts;
use super::operations::Operations;
use crate::algebra::Dense;
use crate::algebra::graph::{components, post_order, reachable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::series::{Id, ONE, Op, SeriesSystem, ZERO};
use rustc_hash::FxHashMap;

/// What the system is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// It is as small as can be.
    Terms,
    /// It is algebraic or linear where that can be had by multiplying out A(xᵏ).
    Formula,
    /// As for `Terms`, and it keeps the mark at this position.
    Statistic(usize),
}

/// Adds the series of each node that the start leads to. Any other node gets zero.
pub fn series_of_nodes(class: &Class, purpose: Purpose, system: &mut SeriesSystem, budget: &Budget) -> Result<Vec<Id>> {
    let successors = class.successors();
    let is_algebraic = if purpose == Purpose::Formula { algebraic_nodes(class, &successors) } else { Vec::new() };
    let mut series: Vec<Option<Id>> = vec![None; class.nodes.len()];
    // Pointing writes one collection many times.
    let mut collections = FxHashMap::default();
    for node in post_order(&successors, [class.start()]) {
        let size = system.ops.len();
        system.span = class.nodes[node].span;
        // An operand that comes later in this order closes a cycle, and so is an unknown.
        let operands = successors[node].iter().map(|&operand| *series[operand].get_or_insert_with(|| system.unknown()));
        let operands = Vec::from_iter(operands);
        let mut operations = Operations(system);
        let value = match &class.nodes[node].construction {
            Construction::Atom(_) => operations.polynomial(Dense::linear(1, 0)),
            Construction::Number(number) => operations.polynomial(Dense::constant(number.clone())),
            &Construction::Mark { mark, exponent } if purpose == Purpose::Statistic(mark) => {
                system.add(Op::Mark(exponent))
            }
            Construction::Mark { .. } => ONE,
            Construction::Name(_) => operands[0],
            Construction::Union(_) => operations.sum(operands),
            Construction::Product { least, .. } => product(&mut operations, operands, *least),
            Construction::Power(_, exponent) => operations.power(operands[0], *exponent),
            Construction::Collection(collection, _) => {
                let by_sections = is_algebraic.get(node) == Some(&true);
                let mut parts = Parts { system: operations, series: operands[0], by_sections };
                *collections
                    .entry((*collection, operands[0], by_sections))
                    .or_insert_with(|| parts.collected(*collection))
            }
            Construction::Copies(copies, _) => {
                let by_sections = is_algebraic.get(node) == Some(&true);
                Parts { system: operations, series: operands[0], by_sections }.copied(*copies)
            }
        };
        match series[node] {
            Some(unknown) => {
                system.spans[unknown] = system.span;
                system.define(unknown, value);
            }
            None => series[node] = Some(value),
        }
        budget.spend(100 * (1 + system.ops.len() - size) as u64)?;
    }
    Ok(series.into_iter().map(|series| series.unwrap_or(ZERO)).collect())
}

/// To hold the smallest label is to be pointed at there, so θP is θA times the other factors.
fn product(operations: &mut Operations, mut factors: Vec<Id>, least: Option<usize>) -> Id {
    if let Some(least) = least {
        factors[least] = operations.pointed(factors[least]);
    }
    // The polynomials come first, so that they are multiplied out.
    factors.sort_by_key(|&factor| operations.as_polynomial(factor).is_none());
    let product = factors.into_iter().fold(ONE, |product, factor| operations.product(product, factor));
    if least.is_some() { operations.unpointed(product) } else { product }
}

/// For each node, whether every unlabelled set or cycle that it leads to has a greatest number of parts, and is not
/// among its own parts.
fn algebraic_nodes(class: &Class, successors: &[Vec<NodeId>]) -> Vec<bool> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (node, operands) in successors.iter().enumerate() {
        operands.iter().for_each(|&operand| predecessors[operand].push(node));
    }
    let mut obstacles = Vec::new();
    for members in components(successors, [class.start()]) {
        obstacles.extend(members.iter().filter(|&&node| match class.nodes[node].construction {
            Construction::Collection(collection, _) if collection.arrangement.is_polya() => {
                collection.most.is_none() || members.len() > 1
            }
            Construction::Copies(copies, _) => copies.or_more || members.len() > 1,
            _ => false,
        }));
    }
    let leads_to_obstacle = reachable(successors.len(), obstacles, |node| predecessors[node].iter().copied());
    leads_to_obstacle.into_iter().map(|leads| !leads).collect()
}
