//! Splits a count by a statistic: the chart's circuit is evaluated in polynomials.

use super::chart::Chart;
use super::gauge::Gauge;
use super::reading::Reading;
use super::{Lengths, Subject, repeatable};
use crate::automaton::Matcher;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::circuit::{Circuit, Factor};
use crate::engine::evaluate::evaluate;
use crate::engine::schedule::Schedule;
use crate::number::distribution::{Extents, MOST_VALUE, Packed, Polynomials};
use crate::number::{BigResidues, Exact, Residues, Semiring, refuse_if_too_large};
use crate::shape::stacks::Rules;
use crate::shape::{self, Keeps, is_about_size};
use num_bigint::BigUint;

/// Exact coefficients of up to so many limbs are as quick as their residues.
const FEW_LIMBS: u64 = 4;

#[derive(Clone, Copy)]
pub enum Statistic<'a> {
    /// How often this occurs in the spelled word. It is not empty.
    Text(&'a str),
    /// The exponent of the grammar's nth mark.
    Mark(usize),
}

/// The number of trees on which a statistic is 0, 1, … up to its greatest value; one 0 if there is no tree.
pub type Row = Vec<BigUint>;

/// Which trees a row is about.
pub enum Among {
    All,
    These(Lengths),
    /// There is a row for each length up to this.
    EachLength(u32),
}

impl Subject<'_> {
    pub fn split(&self, statistic: Statistic, among: &Among, modulus: Option<&BigUint>) -> Result<Vec<Row>> {
        let needs = match (statistic, among) {
            (Statistic::Text(_), _) => Keeps::WORDS,
            (Statistic::Mark(_), Among::All) => Keeps::MARKS,
            (Statistic::Mark(_), _) => Keeps::MARKS.and(Keeps::LENGTHS),
        };
        if let Some(removal) = self.without_stack(needs.includes(Keeps::WORDS))? {
            return removal.or_written(self.budget, |rules, budget| match rules {
                Rules::WithoutStack => {
                    Subject { grammar: &removal.grammar, budget, ..*self }.split(statistic, among, modulus)
                }
                Rules::Written => Subject { budget, ..*self }.split_by_rules(statistic, among, modulus),
            });
        }
        if let Some(smaller) = shape::for_statistic(self.grammar, self.arguments, needs, self.budget)? {
            // An error is worded in the user's own rules, which may also need less memory.
            match (Subject { grammar: &smaller.grammar, ..*self }).split_by_rules(statistic, among, modulus) {
                Err(error) if !error.is_limit() || is_about_size(&error) => {}
                outcome => return outcome,
            }
        }
        self.split_by_rules(statistic, among, modulus)
    }

    fn split_by_rules(&self, statistic: Statistic, among: &Among, modulus: Option<&BigUint>) -> Result<Vec<Row>> {
        let budget = self.budget;
        let (reading, lengths) = match among {
            Among::All => (Reading::Any, 0..=0),
            Among::These(lengths) => (Reading::Length(*lengths.end()), lengths.clone()),
            Among::EachLength(upto) => (Reading::Length(*upto), 0..=*upto),
        };
        let mut forest = self.forest(reading)?;
        if let Some(endless) = forest.endless {
            return Err(endless.error);
        }
        if matches!(statistic, Statistic::Text(text) if text.contains(|character: char| character.is_ascii_digit())) {
            forest = forest.dealt(None, budget)?;
        }
        let gauge = match statistic {
            Statistic::Text(text) => Gauge { matcher: Some(Matcher::new(text)), ..Gauge::default() },
            Statistic::Mark(mark) => Gauge::of_mark(&forest, mark, budget)?,
        };
        if (u64::from(reading.limit()) + 1) * u64::from(gauge.states()) > 1 << 31 {
            return Err(Diagnostic::error(Code::TooLarge, "the greatest length, times that of the text, is past 2^31"));
        }
        let mut chart = Chart::gauging(&forest, &gauge, budget)?;
        let row_of =
            |(end, _): &(u32, u32)| if matches!(among, Among::EachLength(_)) { end / gauge.states() } else { 0 };
        let ends: Vec<_> =
            chart.ends[0].iter().copied().filter(|(end, _)| lengths.contains(&(end / gauge.states()))).collect();
        let (places, roots): (Vec<u32>, Vec<Factor>) = (ends.chunk_by(|one, next| row_of(one) == row_of(next)))
            .map(|row| {
                (row_of(&row[0]), chart.circuit.sum(row.iter().map(|(_, gate)| [Factor::of_gate(*gate), Factor::ONE])))
            })
            .unzip();
        let schedule = Schedule::new(&chart.circuit, &roots, budget)?;
        if !schedule.cycle.is_empty() {
            let message =
                format!("`{}` has infinitely many trees here, so no statistic splits them", self.grammar.name);
            let error = Diagnostic::error(Code::InfinitelyMany, message)
                .note(repeatable(&chart.cycle_text(&forest, &schedule.cycle)));
            let help = matches!(among, Among::All).then_some("`lengths … upto L by …` splits the trees of each length");
            return Err(help.into_iter().fold(error, Diagnostic::help));
        }
        let count = if let Among::EachLength(upto) = among { u64::from(*upto) + 1 } else { 1 };
        let count = budget.reserve_items(count, 64)?;
        let mut rows = vec![vec![BigUint::ZERO]; count];
        let found = Polynomial { circuit: &chart.circuit, schedule: &schedule, budget }.rows(modulus)?;
        places.into_iter().zip(found).for_each(|(place, row)| rows[place as usize] = row);
        Ok(rows)
    }
}

/// A circuit with marks in it, whose roots are finite.
struct Polynomial<'a> {
    circuit: &'a Circuit,
    schedule: &'a Schedule,
    budget: &'a Budget,
}

impl Polynomial<'_> {
    fn values<R: Semiring>(&self, ring: &R) -> Result<Vec<R::Value>> {
        let mut values = Vec::new();
        evaluate(ring, self.circuit, self.schedule, self.budget, &mut |value| {
            self.budget.tick().map(|()| values.extend(value))
        })?;
        Ok(values)
    }

    fn rows(&self, modulus: Option<&BigUint>) -> Result<Vec<Row>> {
        let extents = self.values(&Extents)?;
        let (bits, degree) =
            extents.iter().fold((0f64, 0), |(bits, degree), extent| (bits.max(extent.0), extent.1.max(degree)));
        if degree > MOST_VALUE {
            let message = format!("the statistic takes a value above {MOST_VALUE}, so its row is too long");
            return Err(Diagnostic::error(Code::TooLarge, message));
        }
        self.budget.reserve_items(extents.iter().map(|(_, degree)| *degree).sum::<u64>(), size_of::<BigUint>())?;
        // The logarithm is off by far less than this margin.
        let limbs = ((bits * 1.000_001 + 2.0) / 64.0).ceil() as u64;
        if modulus.is_none() {
            refuse_if_too_large(bits * (degree + 1) as f64, "roughly", self.budget)?;
        }
        if self.budget.takes(Shortcut::Packed, modulus.is_none() || limbs <= FEW_LIMBS) {
            let ring = Packed { limbs };
            let reduced = |count: BigUint| modulus.into_iter().fold(count, |count, modulus| count % modulus);
            return Ok(self
                .values(&ring)?
                .iter()
                .map(|value| row(value.low, ring.coefficients(value).into_iter().map(reduced)))
                .collect());
        }
        match (modulus, modulus.and_then(Residues::new)) {
            (None, _) => self.term_by_term(&Exact),
            (_, Some(ring)) => self.term_by_term(&ring),
            (Some(modulus), None) => self.term_by_term(&BigResidues(modulus)),
        }
    }

    fn term_by_term<R: Semiring<Value: Into<BigUint>>>(&self, ring: &R) -> Result<Vec<Row>> {
        let ring = Polynomials { ring, budget: self.budget, failure: Default::default() };
        let values = self.values(&ring)?;
        let rows = values.into_iter().map(|value| row(value.low, value.rest.into_iter().map(Into::into)));
        ring.failure.into_inner().map_or_else(|| Ok(rows.collect()), Err)
    }
}

fn row(zeros: u64, rest: impl Iterator<Item = BigUint>) -> Row {
    std::iter::repeat_n(BigUint::ZERO, zeros as usize).chain(rest).collect()
}
