//! The paper's normal form of a transducer.
//!
//! It has one order-1 symbol and starts on one atom. Each rule is an operation, a renaming, a push2 of
//! two symbols, a pop2, a push1 of two symbols, or a pop1 on an empty cell; only the last kind writes.
//! Exactly one rule applies in every configuration, and its operation is defined there.

mod completion;
mod frame;
mod normalizer;
mod one_symbol;
mod output;
mod start;

pub use normalizer::with_bottom_symbol;

use super::allowance::Allowance;
use crate::diagnostic::Result;
use crate::ir::Transducer;

pub fn normalize(source: &Transducer, allowance: &Allowance) -> Result<Transducer> {
    let mut draft = frame::over_two_stacks(source, allowance)?;
    start::mark_empty_stacks(&mut draft);
    one_symbol::apply(&mut draft)?;
    start::from_one_atom(&mut draft)?;
    output::only_on_pop1(&mut draft)?;
    completion::add_sink(&mut draft)?;
    Ok(draft.finish(&source.system))
}
