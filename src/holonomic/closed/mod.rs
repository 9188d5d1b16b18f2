//! From a linear recurrence to a closed form. All of it is exact.
//!
//! | File | Its job |
//! |---|---|
//! | `exponential`, `parts` | constant coefficients |
//! | `hypergeometric` | order 1, and a term as a product of factorials |
//! | `search`, `interlacing`, `descent` | any other recurrence: sums of terms, residue classes, nested sums |
//! | `solutions`, `singularities`, `polynomials` | the hypergeometric solutions of a recurrence |
//! | `orders` | what those say of the least order |
//! | `origin` | the shift of the index that keeps factorials simple |
//! | `term`, `reduction`, `nested` | the arithmetic of terms and of their sums |
//! | `written`, `variable` | the formula that is printed |

mod descent;
mod exponential;
mod hypergeometric;
mod interlacing;
mod nested;
mod orders;
mod origin;
mod parts;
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

/// The steps for lowering the order before the search.
const LOWERING_EFFORT: u64 = 1 << 31;

/// What is known of a sequence for which no closed form is found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoClosedForm {
    pub ruled_out: RuledOut,
    /// Whether the search for a sum of hypergeometric terms ran out of steps.
    pub terms_gave_up: bool,
    /// Whether the search for a nested sum did.
    pub nested_gave_up: bool,
}

/// Where a sequence is proved to be no sum of hypergeometric terms, over the complex numbers and from any index on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuledOut {
    Nowhere,
    /// The search in residue classes was not complete.
    AsAWhole,
    /// For no modulus is it such a sum in each residue class.
    InAnyClasses,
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
        if sequence.order() > 2 && sequence.degree() > 0 {
            sequence = sequence.lowered(LOWERING_EFFORT, budget)?;
            if sequence.degree() == 0 {
                sequence = sequence.minimal(budget)?;
            }
        }
        let outcome = match (sequence.order(), sequence.degree()) {
            (_, 0) => Ok(exponential::sum_of_powers(&sequence, first, budget)?),
            (1, _) => Ok(hypergeometric::product(&sequence, first, budget)?),
            _ => search::sum_of_terms(&sequence, first, budget)?,
        };
        Ok(outcome.map(|(formula, from)| ClosedForm { formula, from: from as i64, is_late: from as i64 > first_index }))
    }
}
