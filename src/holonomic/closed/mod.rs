//! From a linear recurrence to a closed form. All of it is exact.

mod exponential;
mod hypergeometric;
mod parts;
#[cfg(test)]
mod tests;

pub use hypergeometric::FactorialForm;

use super::Holonomic;
use crate::algebra::Dense;
use crate::algebra::expression::{ClosedForm, Expression};
use crate::budget::Budget;
use crate::diagnostic::Result;

/// Why no closed form is found. There may still be one.
#[derive(Clone, Debug, PartialEq)]
pub enum NoClosedForm {
    /// The coefficients depend on n, and the recurrence has this order, which is above 1.
    Order(usize),
    /// An irreducible factor of the characteristic polynomial, which is not cyclotomic and has a degree above 2.
    CharacteristicFactor(Dense),
    /// An irreducible factor of a(n) / a(n - 1), of a degree above 2.
    RatioFactor(Dense),
}

/// A formula and the index from which it holds.
type Outcome = std::result::Result<(Expression, usize), NoClosedForm>;

impl Holonomic {
    /// For the terms from `first_index` on, or from a later index if none fits them all.
    pub fn closed_form(
        &self,
        first_index: i64,
        budget: &Budget,
    ) -> Result<std::result::Result<ClosedForm, NoClosedForm>> {
        let first = first_index.max(0) as usize;
        let mut sequence = self.clone();
        if sequence.order() != 1 || sequence.degree() == 0 {
            sequence = sequence.minimal(budget)?;
        }
        if sequence.order() == 0 {
            sequence = sequence.with_ratio(budget)?.unwrap_or(sequence);
        }
        let outcome = match (sequence.order(), sequence.degree()) {
            (_, 0) => exponential::sum_of_powers(&sequence, first, budget)?,
            (1, _) => hypergeometric::product(&sequence, first, budget)?,
            (order, _) => Err(NoClosedForm::Order(order)),
        };
        Ok(outcome.map(|(formula, from)| ClosedForm { formula, from: from as i64, is_late: from as i64 > first_index }))
    }
}
