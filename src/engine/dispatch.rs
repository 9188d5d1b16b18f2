//! Finds the few rules that can apply among the many of one head, without trying each.
//!
//! A rule is passed over only if the first test of its guard is false, so nothing after that test would
//! have been evaluated, and no fault is lost.

use super::code::At;
use crate::budget::{Budget, Shortcut};
use crate::ir::{Comparison, Expr, Guard, Level};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

/// With fewer rules than this, trying each is as quick.
const FEW: usize = 16;

/// What the first test of a guard looks at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Top(Level),
    Field(usize),
}

/// The value that a guard demands before it evaluates anything else.
fn demand(guard: &Guard) -> Option<(Key, i64)> {
    match guard.conjuncts().first()? {
        Guard::Top(level, symbol) => Some((Key::Top(*level), (*symbol).into())),
        Guard::Compare(Comparison::Eq, Expr::Field(field), Expr::Const(value))
        | Guard::Compare(Comparison::Eq, Expr::Const(value), Expr::Field(field)) => Some((Key::Field(*field), *value)),
        _ => None,
    }
}

pub struct Dispatch {
    key: Key,
    /// Positions in increasing order: of the rules that demand each value, and of all the others.
    demanding: FxHashMap<i64, Vec<u32>>,
    others: Vec<u32>,
}

impl Dispatch {
    /// For guards with their positions. `None` where it would not pay.
    pub fn new<'a>(
        guards: impl ExactSizeIterator<Item = (u32, &'a Guard)> + Clone,
        budget: &Budget,
    ) -> Option<Dispatch> {
        if !budget.takes(Shortcut::Dispatch, guards.len() >= FEW) {
            return None;
        }
        let mut votes: IndexMap<Key, usize> = IndexMap::new();
        guards.clone().filter_map(|(_, guard)| demand(guard)).for_each(|(key, _)| *votes.entry(key).or_default() += 1);
        let (key, _) = votes.into_iter().max_by_key(|(_, votes)| *votes)?;
        let mut dispatch = Dispatch { key, demanding: FxHashMap::default(), others: Vec::new() };
        for (position, guard) in guards {
            match demand(guard).filter(|(demanded, _)| *demanded == key) {
                Some((_, value)) => dispatch.demanding.entry(value).or_default().push(position),
                None => dispatch.others.push(position),
            }
        }
        Some(dispatch)
    }

    /// The first position from `from` on whose guard may hold.
    pub fn next(&self, at: At, from: u32) -> Option<u32> {
        let At { store, index, height, .. } = at;
        let value = match self.key {
            Key::Top(level) => {
                store.top_stack(index, height, level).and_then(|top| store.cell(top)).map(|top| top.symbol.into())
            }
            Key::Field(field) => store.descend(index, height, 0).map(|tuple| store.fields(tuple, &mut [0])[field]),
        };
        let first =
            |positions: &Vec<u32>| positions.get(positions.partition_point(|&position| position < from)).copied();
        let demanding = value.and_then(|value| self.demanding.get(&value)).and_then(first);
        demanding.into_iter().chain(first(&self.others)).min()
    }
}
