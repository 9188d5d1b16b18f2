//! The terms of a recurrence, one after another.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Recurrence;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;

pub fn terms(
    _recurrence: &Recurrence,
    _range: RangeInclusive<i64>,
    _modulus: Option<&BigUint>,
    _budget: &Budget,
    _emit: &mut dyn FnMut(BigInt) -> Result<()>,
) -> Result<()> {
    Err(Diagnostic::error(Code::MissingTerm, "not written yet"))
}
