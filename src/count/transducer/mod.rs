//! Runs of a computing transducer: step by step, or by summaries.

mod failure;
pub mod literal;
pub mod summaries;
mod summary_errors;
