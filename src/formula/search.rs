//! Looks for the first n at which two objects have different counts, by whatever method counts each fastest.

use super::Setting;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::number::{Rational, Residues};
use crate::prove::{Named, agreement, difference};
use num_bigint::BigUint;

/// The counts that are compared at first. Each further turn doubles them.
const FIRST_COUNTS: i64 = 16;

/// The most first values of n that are skipped because the start has a negative argument there.
const MOST_SKIPPED: i64 = 64;

const UNDECIDED: &str = "idx can't tell whether";

pub struct Search<'a> {
    sides: [Named<'a>; 2],
    setting: Setting<'a>,
    /// The least n at which each has a count.
    pub firsts: [i64; 2],
    pub from: i64,
    /// The counts agree from `from` to just before this n.
    pub agreed: i64,
    /// The same for their residues.
    congruent: i64,
    /// Residues have run out of this many steps, so a search with no more than these would end at the same place.
    too_few_steps: u64,
}

/// Whether an error is that of a search which has found nothing, and says so.
pub fn is_undecided(error: &Diagnostic) -> bool {
    error.code == Some(Code::NotConvertible) && error.message.starts_with(UNDECIDED)
}

fn first_index(object: &Object, setting: Setting) -> i64 {
    let first = object.first_index();
    let has_start = |&n: &i64| {
        let count = |trial: &Budget| (setting.counter)(object, &[n..=n], None, trial, &mut Vec::new());
        !setting.budget.attempt(1 << 20, count).is_err_and(|error| error.code == Some(Code::NegativeStart))
    };
    (first..first.saturating_add(MOST_SKIPPED)).find(has_start).unwrap_or(first)
}

impl<'a> Search<'a> {
    pub fn new(sides: [Named<'a>; 2], setting: Setting<'a>) -> Search<'a> {
        let firsts = sides.map(|(_, object)| first_index(object, setting));
        let from = firsts[0].max(firsts[1]);
        Search { sides, setting, firsts, from, agreed: from, congruent: from, too_few_steps: 0 }
    }

    /// The counts of one side, from `start` to just before `end`.
    pub fn counts(&self, side: usize, start: i64, end: i64, budget: &Budget) -> Result<Vec<Rational>> {
        self.values(side, start, end, None, budget)
    }

    fn values(
        &self,
        side: usize,
        start: i64,
        end: i64,
        modulus: Option<&BigUint>,
        budget: &Budget,
    ) -> Result<Vec<Rational>> {
        let (name, object) = self.sides[side];
        let mut counts = Vec::new();
        if start < end {
            (self.setting.counter)(object, &[start..=end - 1], modulus, budget, &mut counts)?;
        }
        let finite = |(count, n): (Option<Rational>, i64)| {
            count.ok_or_else(|| {
                Diagnostic::error(Code::InfinitelyMany, format!("`{name}` has infinitely many trees at n = {n}"))
                    .help(format!("`count {name}({n})` shows the cycle"))
            })
        };
        counts.into_iter().zip(start..).map(finite).collect()
    }

    /// Compares the counts before `end`. A difference is an error.
    pub fn confirm(&mut self, end: i64, budget: &Budget) -> Result<()> {
        let [left, right] = [self.counts(0, self.agreed, end, budget)?, self.counts(1, self.agreed, end, budget)?];
        if let Some(at) = left.iter().zip(&right).position(|(left, right)| left != right) {
            return Err(difference(self.sides.map(|(name, _)| name), self.agreed + at as i64, [&left[at], &right[at]]));
        }
        self.agreed = self.agreed.max(end);
        self.congruent = self.congruent.max(end);
        Ok(())
    }

    /// Compares up to so many counts, and the residues of up to so many, while each turn takes at most `steps`.
    pub fn run(&mut self, counts: i64, residues: i64, steps: u64) -> Result<()> {
        if steps <= self.too_few_steps {
            return Ok(());
        }
        let (budget, from) = (self.setting.budget, self.from);
        let doubled = |end: i64| from.saturating_add((2 * (end - from)).max(FIRST_COUNTS));
        while self.agreed < from.saturating_add(counts) {
            let end = doubled(self.agreed);
            if budget.attempt(steps, |trial| self.confirm(end, trial))?.is_none() {
                break;
            }
        }
        let modulus = BigUint::from(Residues::FIELD.modulus());
        while self.congruent < from.saturating_add(residues) {
            let end = doubled(self.congruent);
            let of = |side: usize, trial: &Budget| self.values(side, self.congruent, end, Some(&modulus), trial);
            let [left, right] = match budget.attempt(steps, |trial| Ok([of(0, trial)?, of(1, trial)?])) {
                Ok(Some(both)) => both,
                Err(error) if error.is_limit() => return Err(error),
                Ok(None) => {
                    self.too_few_steps = steps;
                    break;
                }
                // Not every recurrence can be taken modulo a prime.
                Err(_) => break,
            };
            if let Some(at) = left.iter().zip(&right).position(|(left, right)| left != right) {
                let n = self.congruent + at as i64;
                let known = format!("the two differ at n = {n}, and before that they agree modulo a large prime");
                return self
                    .confirm(n + 1, budget)
                    .map_err(|error| if error.is_limit() { error.note(known) } else { error });
            }
            self.congruent = end;
        }
        Ok(())
    }

    /// Says how far the counts agree, under an error that leaves the question open.
    pub fn with_progress(&self, mut error: Diagnostic) -> Diagnostic {
        if self.agreed > self.from {
            error = error.note(agreement(self.from, self.agreed - 1));
        }
        if self.congruent > self.agreed {
            error =
                error.note(format!("modulo a large prime they agree for n = {}..{}", self.from, self.congruent - 1));
        }
        error
    }

    pub fn undecided(&self) -> Diagnostic {
        let [left, right] = self.sides.map(|(name, _)| name);
        let error = Diagnostic::error(Code::NotConvertible, format!("{UNDECIDED} `{left}` and `{right}` are equal"))
            .note("proofs are found for linear recurrences, for labelled classes and closed forms, for Euler products, and for equations that are alike");
        let more = self.from.saturating_add((2 * (self.agreed - self.from)).max(FIRST_COUNTS));
        let [left, right] = [left, right].map(|name| format!("{name}({}..{more})", self.from));
        self.with_progress(error).help(format!("`assert {left} == {right}` compares more terms"))
    }
}
