//! `simplify` of a recurrence.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::ir::recurrence::Term;
use crate::recurrence::reduce::reduce;
use crate::recurrence::system::Equations;
use crate::recurrence::written;

/// The steps that simplifying may take for each part of the recurrence.
const EFFORT: u64 = 1 << 22;

/// The same terms from fewer or shorter equations, where such can be found.
pub fn simplify(recurrence: &Recurrence, budget: &Budget) -> Result<Recurrence> {
    // Multiplying out could hide a division that is not exact, and only polynomials can be multiplied out.
    if !recurrence.is_polynomial() || right_sides(recurrence).any(|value| value.divisions().next().is_some()) {
        return Ok(recurrence.clone());
    }
    let rewritten = budget.attempt(EFFORT * size(recurrence) as u64, |trial| {
        let (first, equations) = (recurrence.first_index(), Equations::expand(recurrence, trial)?);
        let end = equations.end.max(0);
        let mut system = equations.tabulate(first, end, trial)?;
        reduce(&mut system, trial)?;
        written::recurrence(system, &recurrence.name, recurrence.span, trial)
    });
    match rewritten {
        Ok(Some(rewritten)) if size(&rewritten) < size(recurrence) => Ok(rewritten),
        Err(error) if error.is_limit() => Err(error),
        // A recurrence with a faulty term keeps it, so that the error stays where it was.
        _ => Ok(recurrence.clone()),
    }
}

fn right_sides(recurrence: &Recurrence) -> impl Iterator<Item = &Term> {
    recurrence.sequences.iter().filter_map(|sequence| Some(&sequence.general.as_ref()?.value))
}

fn size(recurrence: &Recurrence) -> usize {
    let left_sides = recurrence.sequences.iter().map(|sequence| 2 + sequence.initial.len());
    left_sides.sum::<usize>() + right_sides(recurrence).flat_map(Term::parts).count()
}
