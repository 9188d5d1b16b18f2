//! The declarations of recurrences.

use super::report::Report;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Recurrence;
use crate::syntax::ast::{Equation, Name};

/// An equation is `None` if it has a syntax error.
pub fn check(
    name: &Name,
    _equations: &[Option<Equation>],
    report: &mut Report,
) -> Option<Recurrence> {
    report.refuse(Diagnostic::error(Code::BadEquation, "not written yet").label(name.span, ""))
}
