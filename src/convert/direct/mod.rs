//! `grammar(A)` by the direct construction, which guesses nothing ahead of the run.
//!
//! A run that starts on some atoms sees the rest of their cell only by *entering* it: a pop uncovers
//! it in some control, and that cell is later popped in a state that depends on nothing else. So a
//! non-terminal describes the run on a few atoms, given the *answers* to the entries that it makes,
//! and its index is the index of those atoms. The answers are learnt one at a time, as the run asks
//! for them, and children are ordered so that each is explored only if the run gets there.
//!
//! `memory` describes pieces of memory, `claims` finds what may be true of the run on each,
//! and `assemble` writes the claims that matter as a grammar.

mod assemble;
mod cases;
mod claims;
mod foregone;
mod memory;
mod naming;
#[cfg(test)]
mod tests;

use super::steps::Steps;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Transducer};

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// The run is taken to accept, so whatever can end in one way only is taken to end in that way.
    Counting,
    /// Nothing is taken for granted, and nothing is counted.
    Acceptance,
}

/// One tree for each letter that the transducer writes, where its run accepts.
pub fn counting_grammar(transducer: &Transducer, budget: &Budget) -> Result<Grammar> {
    construct(transducer, Purpose::Counting, budget)
}

/// One tree where the run accepts, and none elsewhere. That tree evaluates all that the run does.
pub fn acceptance_grammar(transducer: &Transducer, budget: &Budget) -> Result<Grammar> {
    construct(transducer, Purpose::Acceptance, budget)
}

fn construct(transducer: &Transducer, purpose: Purpose, budget: &Budget) -> Result<Grammar> {
    let steps = Steps::new(transducer)?;
    assemble::grammar(&claims::Claims::find(&steps, purpose, budget)?, budget)
}
