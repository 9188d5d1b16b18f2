//! Why the closure properties give no recurrence for a series.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// Each product of two series that are not rational is a level of recursion.
pub(super) const MOST_NESTING: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Products of series are nested more than [`MOST_NESTING`] deep.
    Nesting,
    /// A Dirichlet product.
    DivisorSum,
    /// A series at a power of x.
    Inflation,
    /// A Hadamard product that depends on itself.
    HadamardCycle,
    /// A product that depends on itself, in equations that are not algebraic, and neither factor is rational.
    ProductCycle,
    /// A summand has two sequences at different indices, and neither is seen to be hypergeometric.
    SecondSequence,
}

#[derive(Debug)]
pub enum NoRecurrence {
    /// With the place of the rule or the equation that is in the way.
    Refused(Span, Reason),
    /// The budget ran out first.
    Stopped(Diagnostic),
}

impl From<Diagnostic> for NoRecurrence {
    fn from(limit: Diagnostic) -> NoRecurrence {
        NoRecurrence::Stopped(limit)
    }
}

impl NoRecurrence {
    pub fn diagnostic(self) -> Diagnostic {
        match self {
            NoRecurrence::Refused(span, reason) => {
                Diagnostic::error(Code::NotConvertible, "no formula can be derived").label(span, reason.text())
            }
            NoRecurrence::Stopped(limit) => limit,
        }
    }
}

impl Reason {
    pub fn text(self) -> String {
        match self {
            Reason::Nesting => format!("convolutions are nested more than {MOST_NESTING} deep"),
            Reason::DivisorSum => "it sums over divisors".into(),
            Reason::Inflation => "its equation takes a series at a power of x".into(),
            Reason::HadamardCycle => "it multiplies its own terms by more than a rational function of n".into(),
            Reason::SecondSequence => {
                "idx telescopes a sum with one sequence that is not hypergeometric, and this is a second, at another index".into()
            }
            Reason::ProductCycle => "with this convolution its equations are neither algebraic nor linear".into(),
        }
    }
}
