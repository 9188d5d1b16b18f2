//! `grammar(C)`: the indexed grammar of a class, whose first field is the size.
//!
//! A union is a choice of rules, and a product shares the size among its factors. A sequence is a first part and a
//! shorter sequence. So is a labelled set, whose first part is the one with the smallest label; and a labelled cycle is
//! that part and a sequence of the others. Without labels, nothing in a rule can choose a first part.
//!
//! A child leaves each of its siblings the size of that sibling's smallest object. So it has its parent's size only
//! where it may hold all the atoms, and a well-founded class has no cycle of such places. Hence no leftmost derivation
//! is endless, which the paper's conversions need.

mod collections;
mod drafts;
mod rules;
mod sizes;

use crate::algebra::Collection;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::class::{Construction, Copies};
use crate::ir::{Class, Grammar};

pub fn grammar(class: &Class, budget: &Budget) -> Result<Grammar> {
    let is_reached = class.reachable();
    for (node, _) in class.nodes.iter().zip(&is_reached).filter(|(_, is_reached)| **is_reached) {
        if let Construction::Collection(Collection { arrangement, .. }, _)
        | Construction::Copies(Copies { arrangement, .. }, _) = node.construction
            && arrangement.is_polya()
        {
            let message = format!("idx has no construction of a grammar for `{}`", class.name);
            return Err(Diagnostic::error(Code::NotConvertible, message)
                .label(node.span, "this takes unlabelled parts up to a symmetry")
                .note("idx writes the grammar of a class that is labelled, or has no unlabelled set or cycle"));
        }
    }
    let drafts = drafts::of_class(class, &is_reached, budget)?;
    rules::grammar(class, &drafts, budget)
}
