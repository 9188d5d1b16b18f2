//! The one rule on precision: it is doubled until the discs settle the question, or else the question is refused.

use super::refusal::NoLeadingTerm;
use crate::diagnostic::Result;

/// In bits. It settles all but nearly equal numbers.
pub const FIRST: i64 = 1 << 10;
pub const MOST: i64 = 1 << 17;

/// The answer at the first precision that gives one.
pub fn settle<T>(mut question: impl FnMut(i64) -> Result<Option<T>>) -> Result<T> {
    for doublings in 0..=(MOST / FIRST).ilog2() {
        if let Some(answer) = question(FIRST << doublings)? {
            return Ok(answer);
        }
    }
    Err(NoLeadingTerm::CloseRoots(MOST).diagnostic())
}
