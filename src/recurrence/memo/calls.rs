//! The counts of the objects that a recurrence calls.

use super::Precision;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::Object;
use crate::number::Rational;
use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// Counts an object at each point of the ranges, perhaps under a modulus, and adds the counts to the list
/// until one fails. `None` is an infinite one.
pub type Counter<'a> =
    &'a dyn Fn(&Object, &[RangeInclusive<i64>], Option<&BigUint>, &Budget, &mut Vec<Option<Rational>>) -> Result<()>;

/// What a counter gives, for work that needs whole numbers. A fraction is an error.
pub fn whole_counts(
    counter: Counter,
    object: &Object,
    ranges: &[RangeInclusive<i64>],
    modulus: Option<&BigUint>,
    budget: &Budget,
    counts: &mut Vec<Option<BigInt>>,
) -> Result<()> {
    let mut found = Vec::new();
    let outcome = counter(object, ranges, modulus, budget, &mut found);
    for count in found {
        counts.push(count.map(Rational::whole).transpose()?);
    }
    outcome
}

/// An object by its address, and its arguments.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point(pub usize, pub Precision, pub Vec<i64>);

impl Point {
    /// The one whose last argument is greater by `amount`.
    fn moved(&self, amount: i64) -> Option<Point> {
        let mut moved = self.clone();
        let last = moved.2.last_mut()?;
        *last = last.checked_add(amount)?;
        Some(moved)
    }
}

pub struct Calls<'a> {
    counter: Counter<'a>,
    modulus: Option<&'a BigUint>,
    budget: &'a Budget,
    pub known: FxHashMap<Point, Result<Option<Rational>>>,
}

impl<'a> Calls<'a> {
    pub fn new(counter: Counter<'a>, modulus: Option<&'a BigUint>, budget: &'a Budget) -> Calls<'a> {
        Calls { counter, modulus, budget, known: FxHashMap::default() }
    }

    /// Counts neighbours together, since a range costs little more than its last point.
    pub fn count(&mut self, mut calls: Vec<(Point, &Object)>) -> Result<()> {
        calls.sort_by(|left, right| left.0.cmp(&right.0));
        calls.dedup_by(|left, right| left.0 == right.0);
        for run in calls.chunk_by(|before, next| before.0.moved(1).as_ref() == Some(&next.0)) {
            let (steps, (last, object)) = (self.budget.steps(), &run[run.len() - 1]);
            let is_walk = run[0].0.moved(-1).is_some_and(|before| self.known.contains_key(&before));
            if run.len() > 1 {
                self.range(object, &run[0].0, run.len() as i64, self.budget).or_else(keep_limit)?;
            }
            for (point, _) in run {
                if !self.known.contains_key(point)
                    && let Err(error) = self.range(object, point, 1, self.budget)
                {
                    keep_limit(error.clone())?;
                    self.known.insert(point.clone(), Err(error));
                }
            }
            // Where the calls walk upward, those ahead are counted too, as far as that is cheap.
            if let Some(next) = last.moved(1).filter(|next| is_walk && !self.known.contains_key(next)) {
                let trial = self.budget.trial((self.budget.steps() - steps).saturating_mul(8).saturating_add(100_000));
                let ahead = (self.known.len() as i64 / 4)
                    .clamp(2, 1 << 12)
                    .min(next.2[next.2.len() - 1].saturating_abs() / 4 + 1);
                let _ = self.range(object, &next, ahead, &trial);
                self.budget.spend(trial.steps())?;
            }
        }
        Ok(())
    }

    fn range(&mut self, object: &Object, first: &Point, length: i64, budget: &Budget) -> Result<()> {
        let mut ranges: Vec<_> = first.2.iter().map(|&argument| argument..=argument).collect();
        if let Some(last) = ranges.last_mut() {
            *last = *last.start()..=last.start().saturating_add(length - 1);
        }
        let modulus = self.modulus.filter(|_| first.1 == Precision::Residue);
        let mut counts = Vec::new();
        budget.spend(1000)?;
        let outcome = (self.counter)(object, &ranges, modulus, budget, &mut counts);
        let points = std::iter::successors(Some(first.clone()), |point| point.moved(1));
        self.known.extend(points.zip(counts.into_iter().map(Ok)));
        outcome
    }
}

fn keep_limit(error: Diagnostic) -> Result<()> {
    if error.is_limit() { Err(error) } else { Ok(()) }
}
