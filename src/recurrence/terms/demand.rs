//! Which terms the wanted ones depend on.
//!
//! `u(n) = u(n - 2)^2` is two sequences in one, and the even terms may be huge where the odd ones are
//! small. An initial value likewise cuts off all that lies before it. What is not needed is neither
//! computed nor forecast. The set may hold terms that are not needed, but it holds each term that one of its own reads.

use super::Plan;
use crate::ir::Recurrence;
use num_integer::Integer;
use std::ops::RangeInclusive;

/// The most flags in either table.
const MOST_FLAGS: i128 = 1 << 22;

/// Far below the wanted terms, the needed ones repeat with this period.
pub struct Classes {
    pub period: i64,
    /// For each sequence and residue, in that order.
    is_needed: Vec<bool>,
}

impl Classes {
    /// For the terms of the value at `first`, `first + step`, and so on; a step of 0 means one term.
    pub fn new(plan: &Plan, first: i64, step: i64) -> Classes {
        let sequences = plan.reads.len();
        let period = plan.period().filter(|period| period * sequences as i128 <= MOST_FLAGS).unwrap_or(1) as i64;
        let place = |sequence: usize, index: i64| sequence * period as usize + index.rem_euclid(period) as usize;
        let mut is_needed = vec![false; sequences * period as usize];
        let stride = step.gcd(&period);
        let mut pending: Vec<_> = (0..period / stride).map(|nth| (0, first % period + nth * stride)).collect();
        while let Some((sequence, index)) = pending.pop() {
            if !std::mem::replace(&mut is_needed[place(sequence, index)], true) {
                pending.extend(plan.reads[sequence].iter().map(|&(read, lag)| (read, (index - lag) % period)));
            }
        }
        Classes { period, is_needed }
    }

    pub fn has(&self, sequence: usize, index: i128) -> bool {
        self.is_needed[sequence * self.period as usize + index.rem_euclid(self.period.into()) as usize]
    }
}

pub struct Demand {
    classes: Classes,
    /// The first indices, where initial values lie, have a flag for each term.
    early: RangeInclusive<i128>,
    is_needed: Vec<Vec<bool>>,
}

impl Demand {
    /// For the terms of the value at every `step`th index of `wanted`, given that none before `start` is computed.
    pub fn new(recurrence: &Recurrence, plan: &Plan, start: i128, wanted: &RangeInclusive<i64>, step: i64) -> Demand {
        let (first, last) = (i128::from(*wanted.start()), i128::from(*wanted.end()));
        let classes = Classes::new(plan, *wanted.start(), if first == last { 0 } else { step });
        let top = last.min(i128::from(plan.settled) + plan.reach);
        let length = (top - start + 1).max(0);
        if (length + plan.longest_lag()) * plan.reads.len() as i128 > MOST_FLAGS {
            return Demand { classes, early: start..=start - 1, is_needed: Vec::new() };
        }
        let mut is_needed = vec![vec![false; length as usize]; plan.reads.len()];
        let mut pending: Vec<(usize, i128)> = (first.max(start)..=top).map(|index| (0, index)).collect();
        pending.retain(|&(_, index)| classes.has(0, index));
        for &sequence in &plan.used {
            let later = top + 1..=(top + plan.longest_lag()).min(last - plan.delay[sequence]);
            for index in later.filter(|&index| classes.has(sequence, index)) {
                pending.extend(plan.reads[sequence].iter().map(|&(read, lag)| (read, index - i128::from(lag))));
            }
        }
        while let Some((sequence, index)) = pending.pop() {
            let is_new = (start..=top).contains(&index)
                && !std::mem::replace(&mut is_needed[sequence][(index - start) as usize], true);
            if is_new && !recurrence.sequences[sequence].initial.contains_key(&(index as i64)) {
                pending.extend(plan.reads[sequence].iter().map(|&(read, lag)| (read, index - i128::from(lag))));
            }
        }
        Demand { classes, early: start..=top, is_needed }
    }

    /// The most indices in a row at which a sequence that is needed for ever is not.
    pub fn longest_gap(&self) -> i128 {
        i128::from(self.classes.period) - 1
    }

    pub fn has(&self, sequence: usize, index: i128) -> bool {
        match self.early.contains(&index) {
            true => self.is_needed[sequence][(index - self.early.start()) as usize],
            false => self.classes.has(sequence, index),
        }
    }
}
