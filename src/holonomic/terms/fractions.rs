//! A far term that is a fraction, by a product tree in lowest terms.
//!
//! A product of step matrices carries the product of the denominators, where the terms may need only their least common
//! multiple: for the harmonic numbers, n log n bits against n. So each product is divided by the gcd of its entries.

use super::matrix::{Matrix, height, primitive};
use super::step_matrix::StepMatrix;
use super::stepper::Stepper;
use super::tree::ProductTree;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::{Integers, refuse_if_too_large};
use crate::threads;
use std::ops::Range;

/// Over so few steps there is little to cancel.
const UNCANCELLED_STEPS: i128 = 256;
/// A product of matrices pays the cube of their size, where a step pays only the size.
const LARGEST_MATRIX: usize = 12;
/// The size of the result is forecast only from terms this large, since smaller ones say little about their growth.
const FORECAST_BITS: u64 = 1 << 16;

/// Moves a stepper on until its next term is that at `index`, unless its own steps would be quicker.
pub fn jump(stepper: &mut Stepper<Integers>, matrix: &StepMatrix, index: i128, budget: &Budget) -> Result<()> {
    let (start, first_bits) = (stepper.index, height(stepper.state.make_contiguous()));
    if !budget.takes(Shortcut::ProductTree, index - start > UNCANCELLED_STEPS && matrix.size <= LARGEST_MATRIX) {
        return Ok(());
    }
    while stepper.index < index {
        // Each block is as long as all those before it, so its entries are about as large as the state.
        let end = index.min(2 * stepper.index - start + uncancelled_steps(budget));
        let vector = Vec::from_iter(stepper.state.drain(..).chain([std::mem::take(&mut stepper.denominator)]));
        let mut vector = primitive(product(matrix, stepper.index..end, budget)?.apply(&vector, budget)?, budget)?;
        let bits = height(&vector);
        if bits > FORECAST_BITS + 4 * first_bits {
            refuse_if_too_large(bits as f64 * (index - start) as f64 / (end - start) as f64, "roughly", budget)?;
        }
        stepper.denominator = vector.pop().expect("a vector ends with its denominator");
        (stepper.state, stepper.index) = (vector.into(), end);
    }
    Ok(())
}

fn uncancelled_steps(budget: &Budget) -> i128 {
    if budget.forces(Shortcut::ProductTree) { 2 } else { UNCANCELLED_STEPS }
}

fn product(matrix: &StepMatrix, steps: Range<i128>, budget: &Budget) -> Result<Matrix> {
    if steps.end - steps.start <= uncancelled_steps(budget) {
        return ProductTree { leaves: matrix, budget }.product(steps)?.primitive(budget);
    }
    let middle = steps.start.midpoint(steps.end);
    let (earlier, later) = threads::join_if(
        steps.end - steps.start > 4 * UNCANCELLED_STEPS,
        || product(matrix, steps.start..middle, budget),
        || product(matrix, middle..steps.end, budget),
    );
    later?.times(&earlier?, budget)?.primitive(budget)
}
