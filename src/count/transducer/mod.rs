//! Runs of a computing transducer: step by step, or by summaries.

pub mod branching;
mod failure;
mod ledger;
pub mod literal;
pub mod summaries;
mod summary_errors;
pub mod through_grammar;
