//! A far term of a recurrence that divides, by a product tree for each block of steps.
//!
//! A product of step matrices carries the product of the denominators, so it grows faster than the terms. The steps
//! therefore go in blocks whose matrix is about as large as the state, and the denominator is divided out after each.
//! The result is the solution over the rationals, wherever that is whole at the end of each block.

use super::matrix::{Matrix, height, quotients};
use super::step_matrix::StepMatrix;
use super::tree::ProductTree;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::refuse_if_too_large;
use num_bigint::BigInt;
use std::ops::Range;

const FIRST_BLOCK_STEPS: i128 = 32;
/// A block's entries get at least this large, since each block has a fixed cost.
const LEAST_BLOCK_BITS: u64 = 1 << 12;
/// The size of the result is forecast only from terms this large, since smaller ones say little about their growth.
const FORECAST_BITS: u64 = 1 << 16;

/// The state after these steps, or `None` if it is not whole.
pub fn jump(
    matrix: &StepMatrix,
    steps: Range<i128>,
    mut state: Vec<BigInt>,
    budget: &Budget,
) -> Result<Option<Vec<BigInt>>> {
    let tree = ProductTree { leaves: matrix, budget };
    let first_bits = height(&state);
    let mut index = steps.start;
    let mut length = first_length(budget);
    while index < steps.end {
        let end = steps.end.min(index + length);
        let block = tree.product(index..end)?;
        state.push(1.into());
        let mut numerators = block.apply(&state, budget)?;
        let denominator = numerators.pop().expect("a vector ends with its denominator");
        let Some(next) = quotients(numerators, &denominator, budget)? else { return Ok(None) };
        state = next;
        index = end;
        let bits = height(&state);
        if bits > FORECAST_BITS + 4 * first_bits {
            let share = (index - steps.start) as f64 / (steps.end - steps.start) as f64;
            refuse_if_too_large((bits - first_bits) as f64 / share, "roughly", budget)?;
        }
        length = next_length(length, &block, bits);
    }
    Ok(Some(state))
}

pub(super) fn first_length(budget: &Budget) -> i128 {
    if budget.forces(Shortcut::ProductTree) { 2 } else { FIRST_BLOCK_STEPS }
}

/// The steps that should give entries half as large as the state, where `length` steps gave `block`.
pub(super) fn next_length(length: i128, block: &Matrix, state_bits: u64) -> i128 {
    let wanted = i128::from((state_bits / 2).max(LEAST_BLOCK_BITS));
    (length.saturating_mul(wanted) / i128::from(block.height().max(1))).clamp(1, 4 * length).min(1 << 64)
}
