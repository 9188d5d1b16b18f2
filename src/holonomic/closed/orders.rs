//! What hypergeometric solutions say of the least order. A recurrence of order 1 over the rationals has one growth at
//! conjugate singularities, so these need not be told apart.

use super::search::Analysis;
use super::singularities::singularities;
use super::solutions::Places;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Holonomic, Operator, Shift};

impl Holonomic {
    /// A lower bound on the order of its recurrences. A sum of r dissimilar hypergeometric terms has order r, and any
    /// other sequence has at least 2. `None` if a singularity is too far out.
    pub(in crate::holonomic) fn order_by_terms(&self, budget: &Budget) -> Result<Option<usize>> {
        let Some(singularities) = singularities(&self.recurrence, budget)? else { return Ok(None) };
        let mut analysis = Analysis::empty(self.clone());
        analysis.include(&Places::new(&self.recurrence, &singularities, budget)?, budget)?;
        let Some(sum) = analysis.sum else { return Ok(Some(2)) };
        // Each kernel stands for its conjugates, which differ in their bases.
        let mut kernels = Vec::new();
        for each in &sum.combination.0 {
            let kernel = (each.head.kernel.base.minimal_polynomial(budget)?, &each.head.kernel.rising);
            if !kernels.contains(&kernel) {
                kernels.push(kernel);
            }
        }
        Ok(Some(kernels.iter().map(|(bases, _)| bases.degree()).sum()))
    }
}

impl Operator<Shift> {
    /// Whether it has a left factor of order 1 over the rationals, which is a right factor of its adjoint. `None` if a
    /// singularity is too far out.
    pub(in crate::holonomic) fn has_left_ratio(&self, budget: &Budget) -> Result<Option<bool>> {
        let adjoint = self.adjoint();
        let Some(singularities) = singularities(&adjoint, budget)? else { return Ok(None) };
        let solutions = Places::new(&adjoint, &singularities, budget)?.solutions(budget)?;
        Ok(Some(solutions.iter().any(|term| term.kernel.has_rational_values())))
    }
}
