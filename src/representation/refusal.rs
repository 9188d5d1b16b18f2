//! Why a recurrence has no grammar. Only a negative term and Berstel's theorem prove anything.

use super::regular::Berstel;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Setting;
use crate::ir::Object;
use crate::notation::formula::Notation;
use crate::number::integer::brief;
use crate::recurrence::memo::whole_counts;
use crate::source::Span;
use num_traits::Signed;
use std::ops::RangeInclusive;

/// The steps that each look at some terms may take.
const EFFORT: u64 = 1 << 18;

/// How many terms in a row are looked at far out.
const NEIGHBOURS: i64 = 8;

/// What the routes have learnt of a sequence that none of them takes.
pub enum Known {
    Nothing,
    /// Its series is rational, but the search for a regular grammar was given up.
    Rational,
    NotRegular(Berstel),
}

/// A part of an equation that can't be copied into rules. Another route may still find a grammar.
pub fn obstacle(span: Span, why: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "this can't be copied into rules").label(span, why)
}

/// Looks at the first terms, as many as `count` if they come cheaply. One that fails or is negative is an error.
pub fn check_first_terms(object: &Object, count: i64, setting: Setting) -> Result<()> {
    let first = object.first_index();
    let mut done = 0;
    while done < count && check_terms(object, first + done..=first + 2 * done + 1, setting)? {
        done = 2 * done + 2;
    }
    Ok(())
}

/// The same for a few terms after each power of two, while they come cheaply.
pub fn check_far_terms(object: &Object, setting: Setting) -> Result<()> {
    for far in (8..62).map(|doublings| object.first_index() + (1 << doublings)) {
        match check_terms(object, far..=far + NEIGHBOURS, setting) {
            Ok(true) => {}
            Err(error) if error.is_limit() || error.code == Some(Code::NotConvertible) => return Err(error),
            // So far out, an index may overflow where the sequence is sound.
            _ => break,
        }
    }
    Ok(())
}

/// Whether they were all found.
fn check_terms(object: &Object, indices: RangeInclusive<i64>, setting: Setting) -> Result<bool> {
    let mut terms = Vec::new();
    let count =
        |trial: &Budget| whole_counts(setting.counter, object, std::slice::from_ref(&indices), None, trial, &mut terms);
    let outcome = setting.budget.attempt(EFFORT, count);
    let Some((n, term)) = indices.zip(terms.iter().flatten()).find(|(_, term)| term.is_negative()) else {
        return outcome.map(|done| done.is_some());
    };
    let name = object.name();
    Err(Diagnostic::error(Code::NotConvertible, format!("`{name}` has a negative term, so it counts no objects"))
        .label(object.span(), format!("`{name}({n})` is {}", brief(term))))
}

/// `written` is the refusal of the equations as they are written.
pub fn no_grammar(object: &Object, known: Known, written: Diagnostic) -> Diagnostic {
    let name = object.name();
    let placed = |message: String| {
        let error = Diagnostic::error(Code::NotConvertible, message);
        written
            .labels
            .iter()
            .fold(error, |error, label| error.label(label.span, &label.message))
            .or_label(object.span(), "this recurrence")
    };
    let Known::NotRegular(Berstel { step, first, factor }) = known else {
        let searched = match known {
            Known::Rational => {
                "its series is rational, but the search for a regular grammar was given up: that would be very large, or a far term is negative"
            }
            _ => {
                "idx looks for natural coefficients as written or after a shift, for a rational or algebraic series, and for a product of binomials"
            }
        };
        return placed(format!("idx found no grammar for `{name}`"))
            .note("that proves nothing: no term was seen to be negative, and there may be objects that it counts")
            .note(searched)
            .help(format!(
                "if you know a sum with natural coefficients for it, declare that, and `prove` it equal to `{name}`"
            ));
    };
    let whose = match (step, first) {
        (1, _) => "it".to_string(),
        (_, 0) => format!("its section `{name}({step} * n)`"),
        _ => format!("its section `{name}({step} * n + {first})`"),
    };
    let factor = Notation::Text.descending(&factor, "x");
    placed(format!("no regular language has the counts of `{name}`"))
        .note(format!("this is Berstel's theorem: a greatest characteristic root of {whose}, a root of {factor}, is not a real number times a root of unity"))
        .note("idx found no grammar of another kind either, which proves nothing")
}
