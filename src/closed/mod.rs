//! From a linear recurrence to a closed form. All of it is exact.

mod exponential;
mod hypergeometric;

use crate::algebra::Dense;
use crate::answer::expression::{ClosedForm, Expression};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::holonomic::Holonomic;
use crate::notation::formula::Notation;

/// A formula and the index from which it holds, or else why there is none.
type Outcome = std::result::Result<(Expression, usize), String>;

pub fn closed_form(sequence: &Holonomic, first_index: i64, name: &str, budget: &Budget) -> Result<ClosedForm> {
    let (mut sequence, first) = (sequence.clone(), first_index.max(0) as usize);
    if sequence.order() != 1 || sequence.degree() == 0 {
        sequence = sequence.minimal(budget)?;
    }
    if sequence.order() == 0 {
        sequence = sequence.with_ratio(budget)?.unwrap_or(sequence);
    }
    let outcome = match (sequence.order(), sequence.degree()) {
        (_, 0) => exponential::sum_of_powers(&sequence, first, budget)?,
        (1, _) => hypergeometric::product(&sequence, first, budget)?,
        (order, _) => Err(format!("its recurrence has order {order}, and coefficients that depend on n")),
    };
    let (formula, from) = outcome.map_err(|reason| {
        Diagnostic::error(Code::NoFormula, format!("no closed form is found for `{name}`"))
            .note(reason)
            .note("closed forms are found for constant coefficients whose roots are rational, quadratic or roots of unity, and for recurrences of order 1")
            .help(format!("`gf {name}` gives its generating function, and `asymptotics {name}` its growth"))
    })?;
    Ok(ClosedForm { formula, from: from as i64, is_late: from as i64 > first_index })
}

fn unsolved(whose: &str, factor: &Dense, variable: &str) -> Outcome {
    Err(format!("{whose} has the irreducible factor {}", Notation::Text.descending(factor, variable)))
}
