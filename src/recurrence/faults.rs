//! Why a term of a recurrence has no value, in the same words for both evaluators.

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Recurrence;
use crate::number::{Rational, integer};
use crate::source::Span;
use num_bigint::BigInt;

/// The help for a fraction where a plain recurrence needs a whole number.
pub const FRACTIONS: &str = "if its terms are meant to be fractions, declare it as a `rational recurrence`";

/// A term being computed, and the part of its equation that is in hand.
#[derive(Clone, Copy)]
pub struct Reader {
    pub sequence: usize,
    pub index: i128,
    pub span: Span,
}

pub fn name(recurrence: &Recurrence, sequence: usize, index: i128) -> String {
    format!("`{}({index})`", recurrence.sequences[sequence].name)
}

pub fn circular(recurrence: &Recurrence, sequence: usize, index: i128, reader: Reader) -> Diagnostic {
    let (name, needer) = (name(recurrence, sequence, index), name(recurrence, reader.sequence, reader.index));
    let label = if name == needer {
        "this is the term being defined".into()
    } else {
        format!("{needer} needs {name}, which needs {needer}")
    };
    Diagnostic::error(Code::CircularTerm, format!("{name} is defined in terms of itself")).label(reader.span, label)
}

pub fn missing(recurrence: &Recurrence, sequence: usize, index: i128, reader: Option<Reader>) -> Diagnostic {
    let declared = &recurrence.sequences[sequence];
    let first = recurrence.first_index();
    let term = name(recurrence, sequence, index);
    let error = Diagnostic::error(Code::MissingTerm, format!("{term} has no value"));
    let starts = format!("`{}` starts at index {first}", recurrence.name);
    match (reader, &declared.general) {
        (Some(reader), _) => {
            let needer = name(recurrence, reader.sequence, reader.index);
            let error = error.label(reader.span, format!("{needer} needs {term}"));
            if index < first.into() {
                error.note(starts).help(format!("give {needer} as an initial value"))
            } else {
                error.help(format!("give {term} as an initial value"))
            }
        }
        (None, _) if index < first.into() => error.label(recurrence.span, starts),
        (None, Some(equation)) => {
            let from = name(recurrence, sequence, equation.shift.into());
            let error = error.label(equation.span, format!("this holds for n >= 0, so from {from} on"));
            error.help(format!("give {term} as an initial value"))
        }
        (None, None) => error.label(declared.span, format!("`{}` has no general equation", declared.name)),
    }
}

/// The error for the term `name`, whose equation divides by zero at `n`.
pub fn zero_divisor(name: &str, n: BigInt, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, format!("{name} divides by zero"))
        .label(span, format!("the divisor is 0 at n = {n}"))
        .help(format!("give {name} as an initial value"))
}

/// The error for the term `name`, whose right side has this value at `n`.
/// Of a value that `is_reduced` by a modulus, only the denominator is true.
pub fn not_whole(name: &str, value: &Rational, is_reduced: bool, n: i128, span: Span) -> Diagnostic {
    let fraction = || format!("a fraction with the denominator {}", integer::brief(value.denominator()));
    Diagnostic::error(Code::InexactDivision, format!("{name} is not a whole number"))
        .label(span, format!("at n = {n} this is {}", if is_reduced { fraction() } else { value.brief() }))
        .note("a part of an equation may be a fraction, but a term may not")
        .help(FRACTIONS)
}

/// The error for a term whose denominator is not invertible.
pub fn no_residue(recurrence: &Recurrence, index: i64) -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, format!("`{}({index})` has no residue", recurrence.name))
        .label(recurrence.span, "that term's denominator shares a factor with the modulus")
        .help("count it without `mod`, or modulo a larger prime")
}
