//! Removes the stacks of a grammar one after the other, from the outside, for as long as that can be done.

use super::counter::as_counter;
use super::flat::flat;
use super::unrolled::unrolled;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::ir::{Grammar, HeadId};
use crate::shape::passes::simplify;
use crate::shape::useful::drop_useless_rules;
use crate::shape::{Admitted, Obstacle, is_refused, tried};

/// The steps that a fast path may spend on reading the rules of a grammar with stacks.
pub const REMOVAL_EFFORT: u64 = 1 << 26;

/// The steps of the first turn of the new rules, and how many times fewer the written ones get.
const FIRST_TURN: u64 = 1 << 21;
const WRITTEN_SHARE: u64 = 4;

/// A grammar with the counts, the lengths and the marks of its source, and fewer stacks.
pub struct Removal {
    pub grammar: Grammar,
    pub keeps_words: bool,
    /// Its search ends wherever the source's does.
    keeps_search: bool,
    /// The last stack became a field, so a loop of pushes is still one.
    pub has_counter: bool,
    /// What keeps the next stack from going, if one is left; or what left only a counter for the last.
    pub obstacle: Option<Obstacle>,
}

/// Which rules [`Removal::or_written`] asks for.
#[derive(Clone, Copy)]
pub enum Rules {
    WithoutStack,
    Written,
}

impl Removal {
    /// The source has a stack. It is refused if not even that one goes.
    pub fn new(source: &Grammar, budget: &Budget) -> Admitted<Removal> {
        without_stacks(source, &|_| false, budget)
    }

    /// The same within the steps that a fast path may spend.
    pub fn if_quick(source: &Grammar, budget: &Budget) -> Admitted<Removal> {
        tried(budget, REMOVAL_EFFORT, |trial| Removal::new(source, trial))
    }

    /// What `work` makes of these rules, or else of the written ones, which word each error.
    ///
    /// These may look at a child that the written ones skip, since one before it has no tree. If that search may have
    /// no end, the two take turns, each with more steps than before.
    pub fn or_written<T>(&self, budget: &Budget, mut work: impl FnMut(Rules, &Budget) -> Result<T>) -> Result<T> {
        let structure = &self.grammar.structure;
        let has_end = self.keeps_search || structure.fields.is_empty() && structure.height() == 0;
        let mut steps = if has_end || budget.forces(Shortcut::Flat) { u64::MAX } else { FIRST_TURN };
        loop {
            match (steps < u64::MAX).then(|| tried(budget, steps / WRITTEN_SHARE, |trial| work(Rules::Written, trial)))
            {
                Some(Ok(found)) => return Ok(found),
                None | Some(Err(Obstacle::Unable(_))) => {}
                Some(Err(full)) if full.is_memory() => steps = u64::MAX,
                Some(Err(error)) => return Err(error.into_refusal()),
            }
            let is_last = steps >= budget.remaining_steps() / 2;
            match tried(budget, steps, |trial| work(Rules::WithoutStack, trial)) {
                Ok(found) => return Ok(found),
                Err(limit) if limit.is_limit() => return Err(limit.into_refusal()),
                Err(Obstacle::Unable(_)) if !is_last => steps = steps.saturating_mul(8),
                Err(_) => return work(Rules::Written, budget),
            }
        }
    }

    /// The grammar, for a formula. A counter is refused as a stack is: it takes many values, and branches that share it
    /// would also share the length, which no system of series can say.
    pub fn whole(self) -> Admitted<Grammar> {
        self.obstacle.map_or(Ok(self.grammar), Err)
    }
}

/// As [`Removal::new`]. For `is_indicator`, see [`flat`].
pub fn without_stacks(source: &Grammar, is_indicator: &dyn Fn(HeadId) -> bool, budget: &Budget) -> Admitted<Removal> {
    let mut removal = without_one(source, is_indicator, budget)?;
    while removal.grammar.structure.height() > 0 && removal.obstacle.is_none() {
        match without_one(&removal.grammar, &|_| false, budget) {
            Ok(next) => {
                let (keeps_words, keeps_search) =
                    (removal.keeps_words && next.keeps_words, removal.keeps_search && next.keeps_search);
                removal = Removal { keeps_words, keeps_search, ..next };
            }
            Err(Obstacle::Error(error)) => return Err(error.into()),
            Err(refusal) => removal.obstacle = Some(refusal),
        }
    }
    Ok(removal)
}

fn without_one(source: &Grammar, is_indicator: &dyn Fn(HeadId) -> bool, budget: &Budget) -> Admitted<Removal> {
    let removed = |grammar, keeps_words, keeps_search| {
        Ok(Removal { grammar: tidied(grammar, budget)?, keeps_words, keeps_search, has_counter: false, obstacle: None })
    };
    let obstacle = match flat(source, is_indicator, budget) {
        Ok(flat) => return removed(flat.grammar, flat.keeps_words, flat.keeps_search),
        Err(refusal @ Obstacle::Unable(_)) => refusal,
        Err(error) => return Err(error),
    };
    let few_stacks = unrolled(source, budget);
    if !is_refused(&few_stacks) {
        return removed(few_stacks?, true, true);
    }
    match as_counter(source, budget) {
        Ok(grammar) => {
            Ok(Removal { grammar, keeps_words: true, keeps_search: true, has_counter: true, obstacle: Some(obstacle) })
        }
        Err(Obstacle::Unable(_)) => Err(obstacle),
        Err(error) => Err(error),
    }
}

/// With as few rules as `simplify` leaves, if it takes them.
pub fn tidied(mut grammar: Grammar, budget: &Budget) -> Admitted<Grammar> {
    if grammar.is_plain() {
        return Ok(simplify::grammar(&grammar, budget)?);
    }
    drop_useless_rules(&mut grammar);
    Ok(grammar)
}
