//! Removes the outermost stack, by the triple construction of pushdown automata with a multiset for the last state.
//!
//! Cut a tree wherever a branch first pops the atom that was on top at its root. The part above the cuts reads nothing
//! beneath that atom, so it depends on the atom alone. The non-terminals just below the cuts are its *exits*. Each
//! starts on the rest of the stack, where it is cut again. So a new non-terminal [A, f, M] has the upper parts from A
//! under the symbol f that have the multiset of exits M, and its index is that of the atom. A tree is put together
//! from its parts in one way only, so counts, lengths and marks are kept. The letters may change their order.
//!
//! Where at most one child of each alternative reads the stack, M has one member at most, and the size is polynomial.
//! Otherwise the multisets must be finitely many, as they are if the stack is shared only once its loading has ended.

mod goals;
mod start;
mod writer;

use super::pushdown::{Node, Pushdown};
use crate::budget::Budget;
use crate::ir::{Grammar, HeadId};
use crate::shape::Admitted;
use goals::Goals;
use rustc_hash::FxHashMap;

pub struct Flat {
    pub grammar: Grammar,
    /// Nothing follows the child that reads the stack, so each tree has its word too.
    pub keeps_words: bool,
    /// No child follows one that reads the stack, so its search meets only nodes that the source's meets.
    pub keeps_search: bool,
    /// How the trees of each node of the source are cut. A node or a share that is missing is in no tree of the start.
    pub shares: FxHashMap<Node, Vec<Share>>,
}

/// The upper parts that have the same exits.
pub struct Share {
    /// Heads of the source, or past those, heads that are nodes of [`Flat::shares`] only.
    pub exits: Vec<HeadId>,
    /// A head of [`Flat::grammar`].
    pub upper: HeadId,
}

/// `is_indicator` tells the heads that have at most one tree at each node in a tree. Several exits into such a head
/// count as one, which keeps only the counts.
pub fn flat(source: &Grammar, is_indicator: &dyn Fn(HeadId) -> bool, budget: &Budget) -> Admitted<Flat> {
    let indicators = source.head_ids().map(is_indicator).collect();
    writer::write(Goals::new(Pushdown::new(source, budget)?, indicators), start::atoms(source, budget)?)
}
