//! Looks for two trees with the same sequence of letters.
//!
//! Where the choices of each node start with different letters, two trees with one word would agree in
//! their first choice, and so in each later one. No word is then compared.

use super::listing::Batch;
use super::{Audience, Rank, Subject, Walker};
use crate::budget::Shortcut;
use crate::diagnostic::{Diagnostic, Result};
use num_bigint::BigUint;
use num_traits::One;
use rustc_hash::FxHashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::ControlFlow;

impl Subject<'_> {
    /// Shows the first tree whose word an earlier tree has, after that earlier one.
    pub fn find_ambiguity(&self, upto: Option<u32>, audience: &mut dyn Audience) -> Result<()> {
        // Only the ranks of longer words need the counts of a batch.
        let cap = upto.is_none().then(BigUint::one);
        let mut before = BigUint::ZERO;
        self.batches(upto.map(|upto| 0..=upto), cap, |batch| {
            if !(batch.tally.forest.is_predictable() && self.budget.takes(Shortcut::Predictable, true))
                && let Some(twins) = self.twins(batch)?
            {
                for (position, walker) in twins {
                    let is_ranked = batch.count.is_some() && batch.endless.is_none();
                    let rank = is_ranked.then(|| Rank { value: &before + position, by_length: upto.is_some() });
                    audience.tree(&walker, rank.as_ref())?;
                }
                return Ok(ControlFlow::Break(()));
            }
            before += batch.count.filter(|_| batch.endless.is_none()).unwrap_or(&BigUint::ZERO);
            Ok(ControlFlow::Continue(()))
        })
    }

    /// Two trees of a batch with one word, and their positions. Of each word only a hash is kept.
    fn twins<'b>(&'b self, batch: &Batch<'b>) -> Result<Option<[(u64, Walker<'b>); 2]>> {
        // A tree that goes round a cycle once has the word of one that does not.
        let walker_at = |position: u64| {
            let mut walker = Walker::new(batch.tally, batch.end, batch.count.is_none().then_some(1), self.budget);
            walker.seek(BigUint::ZERO)?;
            (0..position).try_for_each(|_| walker.advance().map(drop)).map(|()| walker)
        };
        let (mut walker, mut seen) = (walker_at(0)?, FxHashMap::default());
        for position in 0.. {
            let so_far =
                |error: Diagnostic| error.note(format!("it had compared {position} trees, and their words all differ"));
            self.budget.spend(walker.word().len() as u64).map_err(so_far)?;
            let mut hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(walker.word());
            while let Some(&earlier) = seen.get(&hash) {
                let other = walker_at(earlier)?;
                if other.word() == walker.word() {
                    return Ok(Some([(earlier, other), (position, walker)]));
                }
                hash = hash.wrapping_add(1);
            }
            seen.insert(hash, position);
            if !walker.advance().map_err(so_far)? {
                break;
            }
        }
        Ok(None)
    }
}
