//! The limit on a stage's size.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use std::cell::Cell;

/// The share of the memory limit that one candidate rule stands for.
const BYTES_PER_CANDIDATE: usize = 256;

/// A rule that is kept weighs as much as this many candidates.
const CANDIDATES_PER_RULE: usize = 4;

const STEPS_PER_CANDIDATE: u64 = 100;

/// Stages can grow exponentially. This stops one within seconds, before it has filled the memory.
pub struct Allowance<'a> {
    pub budget: &'a Budget,
    candidates_left: Cell<usize>,
}

impl<'a> Allowance<'a> {
    pub fn new(budget: &'a Budget) -> Allowance<'a> {
        Allowance { budget, candidates_left: Cell::new(budget.limits().max_memory / BYTES_PER_CANDIDATE) }
    }

    /// Pays for looking at `count` combinations that might become rules.
    pub fn consider(&self, count: usize) -> Result<()> {
        let Some(left) = self.candidates_left.get().checked_sub(count) else {
            let most = self.budget.limits().max_memory / BYTES_PER_CANDIDATE;
            return Err(Diagnostic::error(Code::TooLarge, format!("stopped at the limit of {most} candidate rules"))
                .help("`--max-memory` raises the limit"));
        };
        self.candidates_left.set(left);
        self.budget.spend(count as u64 * STEPS_PER_CANDIDATE)
    }

    /// Pays for one rule of the result.
    pub fn keep_rule(&self) -> Result<()> {
        self.consider(CANDIDATES_PER_RULE)
    }
}

/// Whether the work stopped because of how much there was of it.
pub fn is_about_size(error: &Diagnostic) -> bool {
    matches!(error.code, Some(Code::TooLarge | Code::StepLimit | Code::MemoryLimit))
}
