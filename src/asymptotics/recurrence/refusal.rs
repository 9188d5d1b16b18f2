//! Why no leading term is given.

use crate::diagnostic::{Code, Diagnostic};

pub enum NoLeadingTerm {
    /// The largest solutions turn by an angle that is no rational part of a circle. With their growth rate and
    /// their size, as text.
    Oscillation { rate: String, size: String },
    /// The period is longer than this.
    LongPeriod(usize),
    /// The last coefficient of the recurrence has a root beyond this position, so the terms may end there.
    LateRoot(usize),
    /// This many bits do not separate two roots.
    CloseRoots(i64),
    /// The values of the largest solution can't be computed.
    HugeExponent,
    /// The terms up to this index confirm no combination of the solutions.
    Unsettled(usize),
    /// Two estimates of the constant share too few digits.
    UncertainConstant,
    /// A solution with no short period is as large as the leading term, but for a power of log n.
    NoExpansion,
    /// The terms up to this index are no nearer to the expansion than its last term is large.
    Unconfirmed(usize),
}

impl NoLeadingTerm {
    /// The message is a predicate, which [`about`] completes with the name of the sequence.
    pub fn diagnostic(self) -> Diagnostic {
        let undecided = |why: &str| format!("has a leading term that can't be settled: {why}");
        let predicate = match self {
            NoLeadingTerm::Oscillation { rate, size } => format!(
                "oscillates with no period, so it has no leading term: its growth rate is {rate}, and its swings are of the order of {size}"
            ),
            NoLeadingTerm::LongPeriod(most) => format!("has a leading term with a period of more than {most}"),
            NoLeadingTerm::LateRoot(latest) => {
                undecided(&format!("its recurrence changes its nature after more than {latest} terms"))
            }
            NoLeadingTerm::CloseRoots(bits) => {
                undecided(&format!("its recurrence has roots that are too close to tell apart in {bits} bits"))
            }
            NoLeadingTerm::HugeExponent => {
                undecided("the largest solution of its recurrence has an exponent of more than 10^12")
            }
            NoLeadingTerm::Unsettled(index) => undecided(&format!("its terms up to n = {index} have not settled")),
            NoLeadingTerm::UncertainConstant => undecided("estimates of its constant do not agree"),
            NoLeadingTerm::NoExpansion => "has a second term that idx can't find: it has no short period".into(),
            NoLeadingTerm::Unconfirmed(index) => {
                format!("has an expansion that its terms up to n = {index} do not confirm")
            }
        };
        Diagnostic::error(Code::NoFormula, predicate)
    }
}

/// A refusal with its subject and its help. Any other error is left as it is.
pub fn about(name: &str, error: Diagnostic) -> Diagnostic {
    match error.code {
        Some(Code::NoFormula) => Diagnostic::error(Code::NoFormula, format!("`{name}` {}", error.message))
            .help(format!("`gf {name}` gives its generating function, and `formula {name}` may give a closed form")),
        _ => error,
    }
}
