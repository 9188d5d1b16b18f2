//! The equations of a sequence that has no linear recurrence at hand, and the choice of a method for them.

use super::counts::Counts;
use super::development::Developed;
use super::{euler, singular};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::symbolic::SymbolicSystem;

/// The equations of the series of a(n), or of a(n) / n!.
pub struct Equations {
    pub system: SymbolicSystem,
    pub is_exponential: bool,
}

/// At least so many terms of the expansion, if it has them.
pub fn developments(equations: &Equations, counts: &mut Counts, terms: usize, budget: &Budget) -> Result<Developed> {
    if !equations.is_exponential
        && let Some(developed) = euler::developed(&equations.system, counts, terms, budget)?
    {
        return Ok(developed);
    }
    singular::developments(&equations.system, equations.is_exponential, counts, terms, budget)
}
