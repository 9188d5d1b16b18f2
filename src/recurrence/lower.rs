//! A recurrence as a polynomial one.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Recurrence;
use crate::ir::recurrence::Term;
use std::borrow::Cow;

/// The same terms from a [polynomial](Recurrence::is_polynomial) recurrence, or E310 at the term in the way.
pub fn polynomial<'a>(recurrence: &'a Recurrence, _: &Budget) -> Result<Cow<'a, Recurrence>> {
    recurrence
        .parts()
        .find(|part| !part.kind.is_polynomial())
        .map_or(Ok(Cow::Borrowed(recurrence)), |part| Err(not_polynomial(part)))
}

pub fn not_polynomial(term: &Term) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "this recurrence is not polynomial")
        .label(term.span, "this is no polynomial")
}
