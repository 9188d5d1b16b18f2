//! `simplify`: the same counts from fewer rules.
//!
//! A grammar keeps its words, their order, and the order in which children are tried. It gains no
//! arithmetic fault, and loses one only in an alternative that yields no tree. A transducer keeps
//! its runs, and the ways in which they fail.

mod draft;
pub mod guards;
mod inline;
mod loops;
mod merge;
pub mod operations;
mod prune;

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Accept, Grammar, Guard, Transducer};
use draft::Draft;

/// Each round is near-linear and may uncover work for the next. Few inputs need more than four.
const MOST_ROUNDS: usize = 16;

pub fn grammar(grammar: &Grammar, budget: &Budget) -> Result<Grammar> {
    let mut simplified = shrink(Draft::new(grammar, &[], budget), |draft| {
        prune::needless_tests(draft);
        prune::barren_rules(draft);
        loops::restore(draft)?;
        inline::single_alternatives(draft)?;
        inline::sole_children(draft)
    })?;
    loops::drop_idle_fields(&mut simplified.system);
    Ok(simplified.system)
}

pub fn transducer(transducer: &Transducer, budget: &Budget) -> Result<Transducer> {
    let mut simplified = shrink(Draft::new(&transducer.system, &transducer.accepts, budget), |draft| {
        draft.drop_unreachable();
        inline::forced_moves(draft)
    })?;
    // With no `accept` left, every state would accept on an empty stack.
    if let (Some(dropped), None) = (transducer.accepts.first(), simplified.accepts.first()) {
        simplified.accepts.push(Accept {
            state: simplified.system.start.head,
            guard: Guard::FALSE,
            span: dropped.span,
        });
    }
    Ok(simplified)
}

fn shrink(mut draft: Draft, rewrite: impl Fn(&mut Draft) -> Result<()>) -> Result<Transducer> {
    for _ in 0..MOST_ROUNDS {
        let size = draft.size();
        draft.tidy()?;
        rewrite(&mut draft)?;
        merge::equal_heads(&mut draft)?;
        if draft.size() == size {
            break;
        }
    }
    Ok(draft.finish())
}
