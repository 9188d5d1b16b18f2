//! A linear recurrence by way of a closed form.
//!
//! Equations that are not linear may still have a solution that is made of roots, exponentials and logarithms, as those of
//! increasing trees and of their totals do.

use super::{ProvedRecurrence, Readings, Setting, as_sequence, closed, constructions, establish_hypotheses};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Object;
use crate::series::Expansions;
use crate::shape::{Admitted, tried};
use crate::symbolic::{self, CHECKED, Solution, SymbolicSystem};

const EFFORT: u64 = 1 << 28;

/// `None` if there is no such closed form, or it has no recurrence at hand.
pub fn linear_by_closed_form(object: &Object, setting: Setting) -> Result<Option<ProvedRecurrence>> {
    let derive = |budget: &Budget| -> Admitted<_> {
        let setting = Setting { budget, ..setting };
        let (object, note) = as_sequence(object, setting)?;
        let notes = [Vec::from_iter(note), establish_hypotheses(&object, setting)?].concat();
        let mut readings = Readings::new(&object, false, setting)?;
        let system = constructions::symbolic_system(&object, readings.is_exponential, setting)?;
        let Some(Solution::Closed(closed)) = system.map(|system| symbolic::solve(&system, budget)).transpose()? else {
            return Ok(None);
        };
        let proper = &mut readings.reading.proper;
        let terms = Expansions::new(proper, budget).exact(proper.root, CHECKED)?;
        let solved = SymbolicSystem::single(symbolic::spelled(&closed, budget)?);
        let Some(solved) = closed::as_series(&solved, true, &terms, object.span(), budget)? else { return Ok(None) };
        *proper = solved;
        Ok(Some(readings.proved(notes, budget)?))
    };
    Ok(constructions::found(tried(setting.budget, EFFORT, derive))?.flatten())
}
