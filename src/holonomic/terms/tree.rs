//! The product of the matrices of many steps, by binary splitting.
//!
//! Stepping multiplies a huge number by a small one n times. The product of matrices is associative, so it can be
//! taken in halves instead. That makes a few products of equal sizes, which the FFT does far more cheaply.

use super::matrix::Matrix;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::threads;
use num_bigint::BigInt;
use std::ops::Range;

/// Over so few steps the entries are short, and nothing is gained by halving.
const LEAF_STEPS: i128 = 64;
/// Shorter ranges stay on one thread, since waking another has a fixed cost.
const WORTH_A_THREAD_STEPS: i128 = 1024;

/// A source of matrices, one for each step.
pub trait Leaves: Sync {
    /// The product over a short range that is not empty, with the later steps on the left.
    fn leaf(&self, steps: Range<i128>, budget: &Budget) -> Result<Matrix>;
}

#[derive(Clone, Copy)]
pub struct ProductTree<'a> {
    pub leaves: &'a dyn Leaves,
    pub budget: &'a Budget,
}

impl ProductTree<'_> {
    /// The range is not empty.
    pub fn product(self, steps: Range<i128>) -> Result<Matrix> {
        let Some([earlier, later]) = self.halves(&steps) else { return self.leaves.leaf(steps, self.budget) };
        let (earlier, later) =
            threads::join_if(is_worth_a_thread(&steps), || self.product(earlier), || self.product(later));
        later?.times(&earlier?, self.budget)
    }

    /// The product times a vector. The earlier half acts on the vector itself, which is cheaper than its matrix.
    pub fn apply(self, steps: Range<i128>, vector: Vec<BigInt>) -> Result<Vec<BigInt>> {
        let Some([earlier, later]) = self.halves(&steps) else {
            return self.product(steps)?.apply(&vector, self.budget);
        };
        let (vector, later) =
            threads::join_if(is_worth_a_thread(&steps), || self.apply(earlier, vector), || self.product(later));
        later?.apply(&vector?, self.budget)
    }

    /// `None` for a leaf.
    fn halves(self, steps: &Range<i128>) -> Option<[Range<i128>; 2]> {
        let middle = steps.start.midpoint(steps.end);
        let longest_leaf = if self.budget.forces(Shortcut::ProductTree) { 2 } else { LEAF_STEPS };
        (steps.end - steps.start > longest_leaf).then_some([steps.start..middle, middle..steps.end])
    }
}

fn is_worth_a_thread(steps: &Range<i128>) -> bool {
    steps.end - steps.start > WORTH_A_THREAD_STEPS
}
