//! Functional sets of pairs of states: T3's memories M, and T5's sets ψ and φ.

use crate::ir::HeadId;
use smallvec::SmallVec;

/// A state, and the state in which the cell that it works on is popped.
pub type Pair = (HeadId, HeadId);

/// Sorted, with no first state twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pairs(SmallVec<[Pair; 4]>);

impl From<Pair> for Pairs {
    fn from(pair: Pair) -> Pairs {
        Pairs(SmallVec::from_slice(&[pair]))
    }
}

impl std::ops::Deref for Pairs {
    type Target = [Pair];

    fn deref(&self) -> &[Pair] {
        &self.0
    }
}

impl Pairs {
    pub fn image(&self, state: HeadId) -> Option<HeadId> {
        self.binary_search_by_key(&state, |pair| pair.0).ok().map(|at| self[at].1)
    }

    /// Adds a pair whose first state is new.
    pub fn with(mut self, pair: Pair) -> Pairs {
        self.0.insert(self.partition_point(|other| *other < pair), pair);
        self
    }

    /// The union, if it is functional.
    pub fn union(&self, other: &Pairs) -> Option<Pairs> {
        other.iter().try_fold(self.clone(), |union, &pair| match self.image(pair.0) {
            None => Some(union.with(pair)),
            Some(image) => (image == pair.1).then_some(union),
        })
    }

    /// The pairs whose first state is kept.
    pub fn restricted(&self, keep: impl Fn(HeadId) -> bool) -> Pairs {
        Pairs(self.iter().copied().filter(|pair| keep(pair.0)).collect())
    }
}
