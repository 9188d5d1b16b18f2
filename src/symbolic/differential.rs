//! Closed forms for equations with integrals.

use super::SymbolicSystem;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;

/// A closed form for each unknown, or `None`. The system is one strongly connected component, or one equation without
/// an unknown, and has an integral. The caller simplifies the results, and checks them against the first terms.
pub fn solve(_system: &SymbolicSystem, _budget: &Budget) -> Result<Option<Vec<Expression>>> {
    Ok(None)
}
