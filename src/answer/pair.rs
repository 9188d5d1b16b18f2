//! Letters that are matched with trees.

use super::Each;
use super::tree::Tree;
use crate::diagnostic::Result;
use num_bigint::BigUint;

/// The atoms of a configuration that a program is given. Far into a run there may be more than any memory holds.
pub const MOST_ATOMS: usize = 100_000;

/// The two sides of a bijection.
pub struct Sides {
    pub transducer: String,
    pub grammar: String,
    /// What follows either name in a call: `(2, 3)`, or nothing.
    pub arguments: String,
}

/// Each pair in turn, with at most so many atoms shown in its configuration.
pub type Pairs<'a> = Box<dyn FnOnce(usize, Each<Pair>) -> Result<Extent> + 'a>;

pub struct Extent {
    /// The number of letters, and of trees.
    pub count: BigUint,
    /// There are pairs past the limit.
    pub is_cut: bool,
}

/// A letter, the step that writes it, and its tree. Each is numbered by how many come before it.
pub struct Pair {
    pub position: BigUint,
    pub letter: String,
    pub step: BigUint,
    pub configuration: String,
    pub rule: String,
    pub rank: BigUint,
    pub tree: Tree,
    /// The tree's word; `None` if the tree is abridged.
    pub word: Option<String>,
}
