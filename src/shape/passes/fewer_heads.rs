//! Merges non-terminals that have the same rules, and writes out those that are used once: see [`simplify`].
//!
//! It fires only for plain rules that are left with fewer non-terminals, since a table keeps a row for each.

use super::{composed, simplify};
use crate::budget::Budget;
use crate::ir::Grammar;
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass =
    Pass { name: "non-terminals merged or written out", keeps: Keeps::WORDS.and(Keeps::MARKS), rewrite };

fn rewrite(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let heads = source.reachable_from(source.start.head).into_iter().filter(|is_reached| *is_reached).count();
    let simplified = (heads > 1 && source.is_plain()).then(|| simplify::grammar(source, budget)).transpose()?;
    Ok(simplified.filter(|simplified| simplified.heads.len() < heads).and_then(composed::with_single_steps))
}
