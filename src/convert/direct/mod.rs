//! `grammar(A)` by the direct construction, which guesses nothing ahead of the run.
//!
//! A run that starts on some atoms sees the rest of their cell only by *entering* it: a pop uncovers
//! it in some control, and that cell is later popped in a state that depends on nothing else. So a
//! non-terminal describes the run on a few atoms, given the *answers* to the entries that it makes,
//! and its index is the index of those atoms. The answers are learnt one at a time, as the run asks
//! for them, and children are ordered so that each is explored only if the run gets there.
//!
//! `memory` describes pieces of memory, `claims` finds what may be true of the run on each,
//! and `assemble` writes the claims that matter as a grammar. Where that is large, `compact` is used.
//! `blueprint` tells the bijection how either form cuts a run, and orders its trees.

mod assemble;
pub mod blueprint;
mod cases;
mod claims;
mod compact;
mod fields;
mod memory;
mod naming;
mod purpose;
mod returns;
#[cfg(test)]
mod tests;

pub use purpose::Purpose;

use super::steps::Steps;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::ir::{Grammar, Transducer};
use crate::shape::Admitted;
use crate::shape::passes::simplify;
use crate::shape::stacks::without_stacks;
use rustc_hash::FxHashSet;

/// The steps that the written-out form may take, and for each rule. They come to about a quarter of a
/// second for the random transducers of the scale benchmark, and a linear construction needs a tenth.
const WRITTEN_OUT_STEPS: u64 = 1_000_000;
const WRITTEN_OUT_STEPS_PER_RULE: u64 = 5_000;

/// The written-out form where that is small, since it is the one to read; and else the compact form.
pub fn grammar(transducer: &Transducer, purpose: Purpose, budget: &Budget) -> Result<Grammar> {
    let system = &transducer.system;
    if system.structure.height() > 2 {
        return written_out(transducer, purpose, budget);
    }
    let steps = WRITTEN_OUT_STEPS + WRITTEN_OUT_STEPS_PER_RULE * system.rules.len() as u64;
    let written = budget.attempt(steps, |trial| written_out(transducer, purpose, trial))?;
    let is_small = |grammar: &Grammar| grammar.rules.len() <= 20 * system.rules.len() + 200;
    let is_forced = budget.forces(Shortcut::CompactGrammar) && budget.takes(Shortcut::CompactGrammar, true);
    match written.filter(|_| !is_forced) {
        Some(written) if is_small(&written) => Ok(written),
        written => {
            let compact = simplify::grammar(&compact::grammar(&Steps::new(transducer)?, purpose, budget)?, budget)?;
            Ok(written.filter(|written| written.rules.len() <= compact.rules.len()).unwrap_or(compact))
        }
    }
}

/// A grammar over the atoms' own indices, which may be exponentially large.
pub fn written_out(transducer: &Transducer, purpose: Purpose, budget: &Budget) -> Result<Grammar> {
    with_indicators(transducer, purpose, budget).map(|(grammar, _)| grammar)
}

/// The written-out grammar without its own stacks, which it has if the transducer has more than two.
///
/// Its rules often join several statements about the run on one stack. Each has one tree or none, so it need not be
/// made twice, and the branches that share a stack are then finitely many.
pub fn over_tuple(transducer: &Transducer, purpose: Purpose, budget: &Budget) -> Admitted<Grammar> {
    let (grammar, indicators) = with_indicators(transducer, purpose, budget)?;
    if grammar.structure.height() == 0 {
        return Ok(grammar);
    }
    without_stacks(&grammar, &|head| indicators.contains(grammar.head_name(head)), budget)?.whole()
}

/// With the names of the heads that have one tree or none. A head that `simplify` keeps has the counts that it had.
fn with_indicators(transducer: &Transducer, purpose: Purpose, budget: &Budget) -> Result<(Grammar, FxHashSet<String>)> {
    let steps = Steps::new(transducer)?;
    let (grammar, indicators) = assemble::grammar(&claims::Claims::find(&steps, purpose, budget)?, budget)?;
    Ok((simplify::grammar(&grammar, budget)?, indicators))
}
