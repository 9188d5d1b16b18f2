//! The terms of a recurrence, one after another.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::recurrence::terms::Terms;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;

/// Emits each term in `range`, or its least residue, up to the first that has no value.
pub fn terms(
    recurrence: &Recurrence,
    range: RangeInclusive<i64>,
    modulus: Option<&BigUint>,
    budget: &Budget,
    emit: &mut dyn FnMut(BigInt) -> Result<()>,
) -> Result<()> {
    let mut terms = Terms::over(recurrence, &range, modulus, budget);
    range.into_iter().try_for_each(|index| emit(terms.value(index)?))
}
