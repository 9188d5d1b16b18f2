//! The exact counts behind a sample, where each head is a sequence of its own.

use super::Subject;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::ir::{Index, Object};
use crate::recurrence::memo::whole_counts;
use crate::shape::sampling::sequences;
use crate::shape::tried;
use num_bigint::BigUint;

/// Each head costs a derivation, which a search of a smaller size would not repay.
const LEAST_SIZE: i64 = 400;

/// The count of each head at each value of one field, on which alone the counts depend.
pub struct HeadCounts {
    pub field: usize,
    pub tables: Vec<Vec<BigUint>>,
}

/// For a grammar with a `for` that shares its index, the counts up to the start's index, by the quickest method.
/// `None` if one is infinite or an error, since a search might never meet that one.
pub fn exact_counts(subject: &Subject) -> Result<Option<HeadCounts>> {
    let Subject { grammar, arguments, budget } = *subject;
    let Index::Tuple(fields) = grammar.start_index(arguments)? else { return Ok(None) };
    let Some(sequences) = sequences(grammar, budget)? else { return Ok(None) };
    let size = fields[sequences.field];
    // Other fields multiply the nodes of a search, so it is then the slower method at any size but the smallest.
    let is_large = size >= LEAST_SIZE || fields.len() > 1 && size * size >= LEAST_SIZE;
    if !budget.takes(Shortcut::HeadCounts, sequences.convolves && is_large) {
        return Ok(None);
    }
    let table = |head: &Option<Object>, trial: &Budget| -> Result<Option<Vec<BigUint>>> {
        let mut counts = Vec::new();
        match head {
            Some(sequence) => whole_counts(&crate::count::called, sequence, &[0..=size], None, trial, &mut counts)?,
            None => counts = trial.collect((0..=size).map(|_| Some(0.into())))?,
        }
        Ok(counts.into_iter().map(|count| Some(count?.into_parts().1)).collect())
    };
    let all =
        |trial: &Budget| sequences.heads.iter().map(|head| table(head, trial)).collect::<Result<Option<Vec<_>>>>();
    match tried(budget, u64::MAX, all) {
        Ok(tables) => Ok(tables.map(|tables| HeadCounts { field: sequences.field, tables })),
        Err(_) => budget.poll().map(|()| None),
    }
}
