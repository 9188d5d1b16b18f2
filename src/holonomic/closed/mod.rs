//! From a linear recurrence to a closed form. All of it is exact.
//!
//! | File | Its job |
//! |---|---|
//! | `exponential`, `parts` | constant coefficients |
//! | `hypergeometric` | order 1, and a term as a product of factorials |
//! | `search`, `interlacing`, `descent` | any other recurrence: sums of terms, residue classes, nested sums |
//! | `solutions`, `singularities`, `polygon`, `polynomials` | the hypergeometric solutions of a recurrence |
//! | `term`, `reduction`, `nested` | the arithmetic of terms and of their sums |
//! | `written`, `variable` | the formula that is printed |

mod descent;
mod exponential;
mod hypergeometric;
mod interlacing;
mod nested;
mod parts;
mod polygon;
mod polynomials;
mod reduction;
mod search;
mod singularities;
mod solutions;
mod term;
#[cfg(test)]
mod tests;
mod variable;
mod written;

pub use hypergeometric::FactorialForm;

use super::Holonomic;
use crate::algebra::expression::{ClosedForm, Expression};
use crate::budget::Budget;
use crate::diagnostic::Result;

/// What is known of a sequence for which no closed form is found. A sum of hypergeometric terms is meant over the
/// complex numbers, and from any index on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoClosedForm {
    /// The search was not complete.
    NotFound,
    /// It is no sum of hypergeometric terms. The search in residue classes was not complete.
    NoneAsAWhole,
    /// For no modulus is it such a sum in each residue class.
    NoneInAnyClasses,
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
            (_, 0) => Ok(exponential::sum_of_powers(&sequence, first, budget)?),
            (1, _) => Ok(hypergeometric::product(&sequence, first, budget)?),
            _ => search::sum_of_terms(&sequence, first, budget)?,
        };
        Ok(outcome.map(|(formula, from)| ClosedForm { formula, from: from as i64, is_late: from as i64 > first_index }))
    }
}
