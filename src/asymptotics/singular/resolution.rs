//! Refuses the equations in which the working precision could hide a difference.
//!
//! Numbers that agree to that precision are taken to be equal. Two that differ by less need a term that is as small beside
//! its sum, such as the last of a set of up to 40 parts. Such a term does no harm unless the analysis meets an equality.

use super::circuit::{Circuit, Node, Step};
use super::search;
use crate::algebra::graph::flood;
use crate::asymptotics::refusal::not_covered;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use rustc_hash::FxHashSet;

/// A term is faint if it is so many bits below another in its sum, and a sum cancels if it is so many below its terms.
const FAINT_BITS: f64 = 100.0;
const CANCELLED_BITS: f64 = 40.0;

/// The sums are looked at this far inside the singularity, where a pole does not yet outweigh the rest.
const DISTANCE: f64 = 1.0 / 64.0;

pub fn unresolved() -> Diagnostic {
    not_covered("its equations have a term so small that idx can't tell whether two of their values are equal")
}

/// Whether a sum has a faint term. If so, it is an error if a sum cancels, or if two steps are singular together.
pub fn has_faint_term(circuit: &Circuit, radius: f64, singular: &[&Step], budget: &Budget) -> Result<bool> {
    let rough = search::inside(circuit, radius, DISTANCE, 0.0, budget)?;
    let is_whole = |node: &usize| !matches!(circuit.nodes[*node], Node::Truncated(_));
    let operands = |node: usize| Vec::from_iter(circuit.nodes[node].operands().iter().copied().filter(is_whole));
    let (mut is_faint, mut cancels) = (false, false);
    for node in flood(&mut vec![false; circuit.nodes.len()], vec![circuit.root], operands) {
        if matches!(circuit.nodes[node], Node::Sum(_)) {
            let sizes = Vec::from_iter(operands(node).into_iter().map(|term| rough.of[term].abs().log2()));
            let largest = sizes.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            is_faint |= sizes.iter().any(|&size| size < largest - FAINT_BITS);
            cancels |= rough.of[node].abs().log2() < largest - CANCELLED_BITS;
        }
    }
    let source = |step: &&Step| match step {
        Step::Node(node) => circuit.guard(*node),
        Step::Block(block) => Some(block.cut[0]),
    };
    if is_faint && (cancels || FxHashSet::from_iter(singular.iter().map(source)).len() > 1) {
        return Err(unresolved());
    }
    Ok(is_faint)
}
