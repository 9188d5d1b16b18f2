//! Why a system of equations cannot be made proper.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Along some cycle of the equations, the nth term is read from the nth or a later one.
    Circular,
    /// The sections cannot be removed: they need infinitely many residue classes, or too many.
    Sections,
    /// A definite sum reads a series that depends on it.
    SumOfItself,
}

#[derive(Debug)]
pub enum Improper {
    /// With the place of the rule or the equation that is in the way.
    Refused(Span, Reason),
    /// The budget ran out first.
    Stopped(Diagnostic),
}

impl From<Diagnostic> for Improper {
    fn from(limit: Diagnostic) -> Improper {
        Improper::Stopped(limit)
    }
}

impl Improper {
    pub fn diagnostic(self) -> Diagnostic {
        match self {
            Improper::Refused(span, reason) => {
                Diagnostic::error(Code::NotConvertible, "no formula can be derived").label(span, reason.to_string())
            }
            Improper::Stopped(limit) => limit,
        }
    }
}

impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Reason::Circular => "through this a term depends on itself, or on a later one",
            Reason::Sections => "its indices move at different paces, or with too long a period",
            Reason::SumOfItself => "this depends on the sum that it stands in, and that sum is no convolution",
        })
    }
}
