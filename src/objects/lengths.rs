//! Counts trees by the length of their words.

use super::alike::Alike;
use super::chart::Chart;
use super::explore::Tactics;
use super::forest::Forest;
use super::reading::Reading;
use super::series::Equations;
use super::{Lengths, Subject, repeatable};
use crate::budget::saturated;
use crate::budget::{Budget, Shortcut};
use crate::count::{Count, Request, Sink};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::circuit::Factor;
use crate::engine::evaluate::emit;
use crate::engine::schedule::Schedule;
use crate::ir::Grammar;
use num_bigint::{BigInt, BigUint};

/// What a search may take before its stacks are merged.
const STEPS_PER_RULE_AND_LENGTH: u64 = 100;

/// Passes on the counts of the lengths that have trees, with a 0 for each length between them.
struct Spread<'a> {
    lengths: std::vec::IntoIter<u32>,
    next: u32,
    budget: &'a Budget,
    sink: &'a mut dyn Sink,
}

impl Spread<'_> {
    fn zeros_before(&mut self, length: u32) -> Result<()> {
        (self.next..length)
            .try_for_each(|_| self.budget.tick().and_then(|()| self.sink.value(Count::Finite(BigInt::ZERO))))?;
        self.next = length + 1;
        Ok(())
    }
}

impl Sink for Spread<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        let length = self.lengths.next().unwrap_or(self.next);
        self.zeros_before(length)?;
        self.sink.value(value)
    }

    fn note(&mut self, note: Diagnostic) {
        self.sink.note(note);
    }
}

/// Passes over so many first counts.
struct Later<'a> {
    skip: u32,
    sink: &'a mut dyn Sink,
}

impl Sink for Later<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        let Some(skip) = self.skip.checked_sub(1) else { return self.sink.value(value) };
        self.skip = skip;
        Ok(())
    }

    fn note(&mut self, note: Diagnostic) {
        self.sink.note(note);
    }
}

/// Adds up counts.
struct Total {
    sum: Count,
    notes: Vec<Diagnostic>,
}

impl Sink for Total {
    fn value(&mut self, value: Count) -> Result<()> {
        match (&mut self.sum, value) {
            (Count::Finite(sum), Count::Finite(value)) => *sum += value,
            (sum, _) => *sum = Count::Infinite,
        }
        Ok(())
    }

    fn note(&mut self, note: Diagnostic) {
        self.notes.push(note);
    }
}

/// The [`ByLength`](crate::formula::ByLength) that formulas are given.
pub fn by_length(
    grammar: &Grammar,
    lengths: &Lengths,
    modulus: Option<&BigUint>,
    budget: &Budget,
    counts: &mut Vec<Option<BigInt>>,
) -> Result<()> {
    let mut found = Vec::new();
    let outcome = Subject { grammar, arguments: &[], budget }.send_by_length(lengths, modulus, &mut found);
    counts.extend(found.into_iter().map(Count::finite));
    outcome
}

impl<'a> Subject<'a> {
    /// Sends the number of trees of these lengths.
    pub fn count_by_length(&self, lengths: &Lengths, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        let mut total = Total { sum: Count::Finite(BigInt::ZERO), notes: Vec::new() };
        let outcome = self.send_by_length(lengths, modulus, &mut total);
        match total.sum {
            Count::Finite(sum) => {
                outcome?;
                sink.value(Count::Finite(
                    modulus.into_iter().fold(sum, |sum, modulus| sum % BigInt::from(modulus.clone())),
                ))
            }
            // The lengths that the search can't get to would only add to it.
            Count::Infinite => {
                outcome.or_else(|error| if error.code == Some(Code::TooLarge) { Ok(()) } else { Err(error) })?;
                total.notes.into_iter().for_each(|note| sink.note(note));
                sink.value(Count::Infinite)
            }
        }
    }

    /// Sends the count of each length from 0 to `upto`, as far as they can be known.
    pub fn lengths(&self, upto: u32, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        self.send_by_length(&(0..=upto), modulus, sink)
    }

    /// The same for each of these lengths.
    pub fn send_by_length(&self, lengths: &Lengths, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        let (first, last) = (*lengths.start(), *lengths.end());
        self.lengths_past_stacks(lengths, modulus, sink, &|subject, sink| {
            let Subject { grammar, budget, .. } = *subject;
            let request = Request { ranges: &[first.into()..=last.into()], triangle: None, modulus, budget };
            crate::count::derived_lengths(grammar, &request, sink, |sink| {
                subject.lengths_by_rules(last, modulus, &mut Later { skip: first, sink })
            })
        })
    }

    fn lengths_by_rules(&self, upto: u32, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        let (forest, structure) = (self.forest_of_lengths(upto)?, &self.grammar.structure);
        let is_context_free = structure.fields.is_empty() && structure.height() == 0;
        let equations = is_context_free.then(|| Equations::new(&forest)).flatten();
        match equations.filter(|_| self.budget.takes(Shortcut::Series, true)) {
            Some(equations) => equations.solve(modulus, self.budget, sink),
            None => self.send_lengths(forest, modulus, sink),
        }
    }

    /// Merging stacks costs a search for each, so it is kept for where they are too many.
    fn forest_of_lengths(&self, upto: u32) -> Result<Forest<'a>> {
        let Subject { grammar, budget, .. } = *self;
        let reading = Reading::Length(upto);
        let alike = budget.allows(Shortcut::MergedStacks).then(|| Alike::new(grammar, upto, budget)).flatten();
        if alike.is_none() {
            return self.forest(reading);
        }
        let size = (grammar.rules.len() as u64).saturating_mul(1 + u64::from(upto));
        let plain = match self.forest_within(STEPS_PER_RULE_AND_LENGTH.saturating_mul(size), reading) {
            Err(error) if error.code != Some(Code::StepLimit) => return Err(error),
            forest => forest.ok().filter(|forest| forest.endless.is_none()),
        };
        match (budget.takes(Shortcut::MergedStacks, plain.is_none()), plain) {
            (false, Some(forest)) => Ok(forest),
            // A loop of pushes needs the time to reach each length before it closes on itself.
            _ => self.forest_by(Tactics { alike, patience: saturated(size.saturating_mul(2)) }, reading),
        }
    }

    pub(super) fn send_lengths(&self, forest: Forest, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        let (budget, upto) = (self.budget, forest.reading.limit());
        let unknown = forest.endless.as_ref().map_or(upto + 1, |endless| endless.width);
        let chart = Chart::new(&forest, budget)?;
        let known = chart.ends[0].iter().filter(|(length, _)| *length < unknown);
        let (lengths, gates): (Vec<u32>, Vec<Factor>) =
            known.map(|(length, gate)| (*length, Factor::of_gate(*gate))).unzip();
        let schedule = Schedule::new(&chart.circuit, &gates, budget)?;
        if !schedule.cycle.is_empty() {
            let cycle = chart.cycle_text(&forest, &schedule.cycle);
            sink.note(Diagnostic::remark(format!("infinite, because {}", repeatable(&cycle))));
        }
        let mut spread = Spread { lengths: lengths.into_iter(), next: 0, budget, sink };
        emit(&chart.circuit, &schedule, &Request { ranges: &[], triangle: None, modulus, budget }, &mut spread)?;
        spread.zeros_before(unknown)?;
        let Some(endless) = forest.endless else { return Ok(()) };
        sink.value(Count::Infinite)?;
        if endless.width < upto {
            return Err(endless.error);
        }
        sink.note(Diagnostic::remark(format!("infinite, because {}", endless.error.notes.concat())));
        Ok(())
    }
}
