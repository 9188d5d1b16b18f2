//! A tree that a command has found, and who is shown it.

use crate::answer::tree::Tree;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::Rule;
use crate::number::decimal;
use num_bigint::BigUint;

/// A drawing shows this many atoms of an index, so that its size is linear in the tree's.
pub const DRAWN_ATOMS: usize = 40;

/// `k = 2, copy 3`: the value of each `for`, and which copy it is of an alternative that has this factor.
pub fn choice_text(rule: &Rule, values: &[i64], copy: &BigUint, factor: &BigUint) -> String {
    let values = rule.loops.iter().zip(values).map(|(each, value)| format!("{} = {value}", each.name));
    let copy = (factor.bits() > 1).then(|| format!("copy {}", decimal(&(copy % factor + 1u8).into())));
    Vec::from_iter(values.chain(copy)).join(", ")
}

pub trait FoundTree {
    /// The number of letters.
    fn length(&self) -> usize;
    fn spelling(&self) -> Result<String>;
    fn drawing(&self) -> Result<Tree>;
}

/// The number of trees before a tree.
#[derive(Clone)]
pub struct Rank {
    pub value: BigUint,
    /// The order is that of a listing with `upto`.
    pub by_length: bool,
}

/// Takes the trees that a command finds.
pub trait Audience {
    /// A tree has no rank if infinitely many may come before it.
    fn tree(&mut self, tree: &dyn FoundTree, rank: Option<&Rank>) -> Result<()>;
    fn note(&mut self, note: Diagnostic);
}
