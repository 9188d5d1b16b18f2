//! Lets one method go on where another gave up.

use super::{Count, DigitSink, Sink};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::number::Rational;
use crate::shape::is_about_size;
use crate::shape::stacks::{Removal, Rules};

/// Whether a method gave every count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finished {
    Yes,
    No,
}

/// What a lack of memory means for the slower method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhenFull {
    /// It would need as much.
    Fail,
    /// It frees numbers one by one, so it may fit.
    GoOn,
}

/// Gives the counts by `fast` as far as that goes, and the rest by `slow`, which words each error but a limit.
pub fn resumed(
    sink: &mut dyn Sink,
    when_full: WhenFull,
    fast: impl FnOnce(&mut dyn Sink) -> Result<Finished>,
    slow: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let mut resumed = Resumed { sink, given: 0, to_skip: 0, has_failed: false };
    let is_final = |error: &Diagnostic| error.is_limit() && !(when_full == WhenFull::GoOn && is_about_size(error));
    match fast(&mut resumed) {
        Ok(Finished::Yes) => Ok(()),
        Err(error) if resumed.has_failed || is_final(&error) => Err(error),
        _ if resumed.given == 0 => slow(resumed.sink),
        _ => slow(&mut Resumed { to_skip: resumed.given, ..resumed }),
    }
}

/// Gives the counts of a grammar by its rules without a stack, as [`Removal::or_written`] does, but each count once.
pub fn after_removal(
    removal: &Removal,
    budget: &Budget,
    sink: &mut dyn Sink,
    count: &dyn Fn(Rules, &Budget, &mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let mut given = 0;
    removal.or_written(budget, |rules, trial| {
        let mut resumed = Resumed { sink: &mut *sink, given: 0, to_skip: given, has_failed: false };
        let outcome = count(rules, trial, &mut resumed);
        given = resumed.given.max(given);
        // No other method can mend an error of the sink.
        if resumed.has_failed { Ok(outcome) } else { outcome.map(Ok) }
    })?
}

/// Passes counts on, but not a second time.
struct Resumed<'a> {
    sink: &'a mut dyn Sink,
    given: u64,
    to_skip: u64,
    has_failed: bool,
}

impl Resumed<'_> {
    fn give(&mut self, send: impl FnOnce(&mut dyn Sink) -> Result<()>) -> Result<()> {
        self.given += 1;
        match self.to_skip.checked_sub(1) {
            Some(fewer) => self.to_skip = fewer,
            None => send(self.sink).inspect_err(|_| self.has_failed = true)?,
        }
        Ok(())
    }
}

impl Sink for Resumed<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.give(|sink| sink.value(value))
    }

    fn term(&mut self, term: Rational) -> Result<()> {
        self.give(|sink| sink.term(term))
    }

    fn note(&mut self, note: Diagnostic) {
        self.sink.note(note);
    }

    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        if self.sink.digit_sink().is_some() { Some(self) } else { None }
    }
}

impl DigitSink for Resumed<'_> {
    fn digits(&mut self, digits: String) -> Result<()> {
        self.give(|sink| sink.digit_sink().expect("it is one only if its own sink is").digits(digits))
    }
}
