//! What a pass is, and what it may promise to keep.

use super::Admitted;
use crate::budget::Budget;
use crate::ir::Grammar;

/// What stays the same, beside the number of trees at each call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Keeps(u8);

impl Keeps {
    pub const COUNTS: Keeps = Keeps(0);
    /// The number of letters of each tree.
    pub const LENGTHS: Keeps = Keeps(1);
    /// The exponent of each mark in each tree.
    pub const MARKS: Keeps = Keeps(2);
    /// The word of each tree, and so its length.
    pub const WORDS: Keeps = Keeps(4 | 1);
    /// The trees themselves, node for node and in their order.
    pub const ORDER: Keeps = Keeps(8);
    pub const ALL: Keeps = Keeps::WORDS.and(Keeps::MARKS).and(Keeps::ORDER);

    pub const fn and(self, other: Keeps) -> Keeps {
        Keeps(self.0 | other.0)
    }

    pub fn includes(self, other: Keeps) -> bool {
        self.and(other) == self
    }
}

/// One rewriting. Unless it says otherwise, it needs a grammar over a tuple, in which each child has one step at most.
#[derive(Clone, Copy)]
pub struct Pass {
    /// What `plan` calls it.
    pub name: &'static str,
    pub keeps: Keeps,
    /// `None` if it has nothing to do.
    pub rewrite: fn(&Grammar, &Budget) -> Admitted<Option<Grammar>>,
}
