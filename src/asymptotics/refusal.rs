//! Refusals. Each message is a predicate, which [`about`] completes with the name of the sequence.

use crate::diagnostic::{Code, Diagnostic, Result};

/// A method does not apply. `why` is a clause, such as "its series is an integral".
pub fn not_covered(why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::NoFormula, format!("has a leading term that idx can't find: {why}"))
}

pub fn is_not_covered<T>(outcome: &Result<T>) -> bool {
    outcome.as_ref().is_err_and(|error| error.code == Some(Code::NoFormula))
}

/// A refusal with its subject and its help. Any other error is left as it is.
pub fn about(name: &str, help: String, error: Diagnostic) -> Diagnostic {
    if error.code != Some(Code::NoFormula) {
        return error;
    }
    let named = Diagnostic::error(Code::NoFormula, format!("`{name}` {}", error.message));
    error.notes.iter().fold(named, |named, note| named.note(note)).help(help)
}
