//! The terms that a guess starts from, and the limits on them.

use crate::diagnostic::{Code, Diagnostic};
use crate::number::Rational;
use std::ops::RangeInclusive;

pub const MOST_TERMS: usize = 100_000;

/// Where the first term may stand. A recurrence lists each term at a negative index as an initial value, and a
/// formula has a zero for each index before the first, so both grow with the distance from 0.
pub const FIRST_INDICES: RangeInclusive<i64> = -1000..=1_000_000;

/// Consecutive terms of a sequence.
#[derive(Clone, Debug)]
pub struct Terms {
    pub first: i64,
    pub values: Vec<Rational>,
}

pub fn too_many_terms() -> Diagnostic {
    Diagnostic::error(Code::BadTerms, format!("`guess` takes at most {MOST_TERMS} terms"))
        .help("the first few hundred are usually enough")
}
