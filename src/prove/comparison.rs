//! Compares two recurrences term by term.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Recurrence;
use crate::number::Rational;
use crate::number::Residues;
use crate::recurrence::terms::Terms;
use num_bigint::{BigInt, BigUint};

/// The most steps that a search spends on exact terms. Past that, residues get much further.
const EXACT_EFFORT: u64 = 1 << 27;

/// Values are given in full up to this size.
const SHOWN_BITS: u64 = 1 << 12;

/// A recurrence, and what to call it.
type Side<'a> = (&'a str, &'a Recurrence);

pub struct Comparison<'a> {
    pub sides: [Side<'a>; 2],
    pub from: i64,
    /// The terms are known to agree from `from` to just before this index.
    agreed: i64,
    /// The same for their residues.
    congruent: i64,
}

impl<'a> Comparison<'a> {
    pub fn new(sides: [Side<'a>; 2], from: i64) -> Comparison<'a> {
        Comparison { sides, from, agreed: from, congruent: from }
    }

    /// Looks for a difference, which is an error, for about twice `steps`.
    pub fn search(&mut self, steps: u64, budget: &Budget) -> Result<()> {
        budget.attempt(steps.min(EXACT_EFFORT), |trial| self.confirm(i64::MAX, trial))?;
        let modulus = Residues::FIELD.modulus().into();
        let mut congruent = self.congruent;
        let found = budget.attempt(steps, |trial| self.scan(Some(&modulus), i64::MAX, &mut congruent, trial));
        self.congruent = congruent;
        match found?.flatten() {
            Some(residues) => Err(self.incongruent(&residues, budget)),
            None => Ok(()),
        }
    }

    /// Fails at the first difference, if there is one up to `last`.
    pub fn confirm(&mut self, last: i64, budget: &Budget) -> Result<()> {
        let mut agreed = self.agreed;
        let found = self.scan(None, last, &mut agreed, budget);
        self.agreed = agreed;
        found?.map_or(Ok(()), |values| {
            Err(difference(self.sides.map(|side| side.0), agreed, values.map(Rational::from).each_ref()))
        })
    }

    /// Raises `next` past `last`, or to the first difference and gives the values there.
    fn scan(
        &self,
        modulus: Option<&BigUint>,
        last: i64,
        next: &mut i64,
        budget: &Budget,
    ) -> Result<Option<[BigInt; 2]>> {
        let [mut left, mut right] = self.sides.map(|side| Terms::starting_at(side.1, *next, modulus, budget));
        while *next <= last {
            budget.tick()?;
            let values = [left.value(*next)?, right.value(*next)?];
            if values[0] != values[1] {
                return Ok(Some(values));
            }
            *next += 1;
        }
        Ok(None)
    }

    /// The error for residues that differ: with the exact values, if those are within reach.
    fn incongruent(&mut self, [left, right]: &[BigInt; 2], budget: &Budget) -> Diagnostic {
        let (at, [(first, _), (second, _)]) = (self.congruent, self.sides);
        let exact = self.confirm(at, &budget.trial(EXACT_EFFORT));
        exact.err().filter(|error| !error.is_limit()).unwrap_or_else(|| {
            let message = format!(
                "`{first}` and `{second}` differ at n = {at}: {left} against {right}, modulo {}",
                Residues::FIELD.modulus()
            );
            Diagnostic::error(Code::NotEqual, message)
                .note("the terms are too large to compute in full; all earlier ones have equal residues")
        })
    }

    /// The first index at which not even the residues are known to agree.
    pub fn reached(&self) -> i64 {
        self.agreed.max(self.congruent)
    }

    /// Says how far the terms agree, under an error that leaves the question open.
    pub fn with_progress(&self, mut error: Diagnostic) -> Diagnostic {
        if !error.is_limit() && error.code != Some(Code::NotConvertible) {
            return error;
        }
        let from = self.from;
        error = error.note(match self.agreed - 1 {
            last if last < from => "undecided: no term has been compared yet".into(),
            last => agreement(from, last),
        });
        if self.congruent > self.agreed {
            error = error.note(format!("modulo a large prime they agree for n = {from}..{}", self.congruent - 1));
        }
        error
    }
}

/// The note under an error that leaves the question open.
pub fn agreement(first: i64, last: i64) -> String {
    format!("undecided: the two agree for n = {first}..{last}")
}

/// The error for two objects whose first difference is at `index`.
pub fn difference([first, second]: [&str; 2], index: i64, [left, right]: [&Rational; 2]) -> Diagnostic {
    let place = format!("`{first}` and `{second}` first differ at n = {index}");
    if left.bits().max(right.bits()) <= SHOWN_BITS {
        return Diagnostic::error(Code::NotEqual, format!("{place}: {left} against {right}"));
    }
    Diagnostic::error(Code::NotEqual, format!("{place}: {} against {}", left.brief(), right.brief()))
        .note(format!("the first less the second is {}", (left.clone() - right).brief()))
        .help(format!("`count {first}({index})` prints a value in full"))
}
