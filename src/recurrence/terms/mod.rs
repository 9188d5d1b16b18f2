//! The plain evaluator of polynomial recurrences: one index after another, keeping only the terms still to be read.
//!
//! A term that has no value is kept as its error, which surfaces only if a wanted term depends on it.
//! It reduces its own integers under a modulus: a division needs exact operands, and `number::Residues`
//! is tested against it.

mod demand;
mod growth;
mod plan;

pub use demand::Classes;
pub use plan::Plan;

use super::faults::{self, Reader};
use super::value::Value;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Recurrence, Term, TermKind};
use crate::number::cost;
use crate::source::Span;
use demand::Demand;
use growth::Growth;
pub use growth::may_collapse;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use std::borrow::Cow;
use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// The steps that one operation on small numbers takes.
const OPERATION_COST: u64 = 20;

/// The latest terms of one sequence.
#[derive(Clone, Default)]
struct Window {
    /// Newest first.
    terms: VecDeque<Result<BigInt>>,
    newest: i128,
    /// For how many indices, since the system settled, no needed term has had a value; and the latest error.
    failures: i128,
    failure: Option<Diagnostic>,
}

/// The term being computed.
#[derive(Clone, Copy)]
struct Place {
    sequence: usize,
    index: i128,
    /// The equation's variable there.
    n: i128,
}

pub struct Terms<'a> {
    recurrence: &'a Recurrence,
    budget: &'a Budget,
    plan: Plan,
    modulus: Option<BigInt>,
    /// The sequences that are computed exactly in spite of the modulus.
    divided: Vec<bool>,
    /// Whether `divided` allows for fractions along the way. Most recurrences have none, so it does only
    /// once one has been met.
    has_fractions: bool,
    met_fraction: Cell<bool>,
    order: Vec<usize>,
    cyclic: bool,
    windows: Vec<Window>,
    /// The first index computed, and the next one to be.
    start: i128,
    next: i128,
    /// The last index wanted, if it is known.
    last: Option<i128>,
    /// Without it, every term is computed.
    demand: Option<Demand>,
    growth: Growth,
}

impl<'a> Terms<'a> {
    /// For the terms from index `from` on, with no end in sight.
    pub fn starting_at(
        recurrence: &'a Recurrence,
        from: i64,
        modulus: Option<&BigUint>,
        budget: &'a Budget,
    ) -> Terms<'a> {
        let plan = Plan::new(recurrence);
        let first = i128::from(recurrence.first_index());
        let from = i128::from(from);
        let equations = plan.used.iter().filter_map(|&sequence| recurrence.sequences[sequence].general.as_ref());
        let first_use = equations.map(|equation| i128::from(equation.shift)).fold(from, i128::min);
        // Without recursion, a term depends on only the few before it.
        let start = first.max(if plan.recurrent.is_empty() { first_use.max(from - plan.reach) } else { first_use });
        let (order, cyclic) = plan.order(|_| false);
        Terms {
            divided: plan.divided(recurrence, false),
            has_fractions: false,
            met_fraction: Cell::new(false),
            windows: vec![Window::default(); recurrence.sequences.len()],
            modulus: modulus.map(|modulus| modulus.clone().into()),
            next: start,
            last: None,
            demand: None,
            growth: Growth::default(),
            recurrence,
            budget,
            plan,
            order,
            cyclic,
            start,
        }
    }

    /// For the terms in `range`. Knowing the end, it computes nothing past it, and refuses early what won't fit.
    pub fn over(
        recurrence: &'a Recurrence,
        range: &RangeInclusive<i64>,
        modulus: Option<&BigUint>,
        budget: &'a Budget,
    ) -> Terms<'a> {
        let terms = Terms::starting_at(recurrence, *range.start(), modulus, budget);
        Terms { last: Some((*range.end()).into()), ..terms.only_for(range, 1) }
    }

    /// Computes only what the value needs at every `step`th index of `wanted`. Any other term reads as 0.
    pub fn only_for(self, wanted: &RangeInclusive<i64>, step: i64) -> Terms<'a> {
        let demand = (self.plan.reach > 0).then(|| Demand::new(self.recurrence, &self.plan, self.start, wanted, step));
        Terms { demand, ..self }
    }

    /// The recurrence's value at `index`, which is no less than the last one asked for.
    pub fn value(&mut self, index: i64) -> Result<BigInt> {
        let value = self.term(0, index)??;
        Ok(match &self.modulus {
            Some(modulus) => value.mod_floor(modulus),
            None => value,
        })
    }

    /// The term of a used sequence, or why it has none. The outer error ends the evaluation.
    pub fn term(&mut self, sequence: usize, index: i64) -> Result<Result<BigInt>> {
        let index = i128::from(index);
        while self.next <= index {
            self.advance()?;
            if let Some(error) = self.lasting_failure(index) {
                return Err(error);
            }
        }
        Ok(self.read(sequence, index, None).map(Cow::into_owned))
    }

    fn advance(&mut self) -> Result<()> {
        let index = self.next;
        let settled = index >= self.plan.settled.into();
        // An initial value may break a cycle at its index.
        if self.cyclic && index <= self.plan.settled.into() {
            self.order = self.plan.order(|sequence| self.initial(sequence, index).is_some()).0;
        }
        let mut largest = 0;
        for position in 0..self.order.len() {
            let sequence = self.order[position];
            if self.last.is_some_and(|last| index + self.plan.delay[sequence] > last) {
                continue;
            }
            let is_needed = self.demand.as_ref().is_none_or(|demand| demand.has(sequence, index));
            let term = match if is_needed { self.compute(sequence, index) } else { Ok(BigInt::ZERO) } {
                Err(error) if error.is_limit() && error.code != Some(Code::TooLarge) => {
                    return Err(error);
                }
                term => term,
            };
            if self.met_fraction.get() && !self.has_fractions && self.modulus.is_some() {
                (self.has_fractions, self.divided) = (true, self.plan.divided(self.recurrence, true));
                (self.next, self.growth) = (self.start, Growth::default());
                self.windows.fill(Window::default());
                return Ok(());
            }
            largest = largest.max(term.as_ref().map_or(0, BigInt::bits));
            self.budget.spend(if term.is_ok() { OPERATION_COST } else { 25 * OPERATION_COST })?;
            let window = &mut self.windows[sequence];
            let goes_on = if is_needed { term.is_err() && settled } else { window.failure.is_some() };
            window.failures = if goes_on { window.failures + 1 } else { 0 };
            if is_needed {
                window.failure = term.as_ref().err().filter(|_| settled).cloned();
            }
            if window.terms.len() as i128 > self.plan.depth[sequence] {
                window.terms.pop_back();
            }
            window.terms.push_front(term);
            window.newest = index;
        }
        self.next += 1;
        self.check_growth(largest)
    }

    fn check_growth(&mut self, bits: u64) -> Result<()> {
        let steady_for = self.next - 1 - i128::from(self.plan.settled);
        let Some(last) = self.last.filter(|_| steady_for >= 0 && !self.plan.recurrent.is_empty()) else {
            return Ok(());
        };
        // No sequence is needed further than its delay allows, and `reach` bounds the delays.
        let ahead = (last - self.next + 1 - self.plan.reach).max(0);
        match self.growth.forecast(steady_for, bits, ahead) {
            Some(log_bits) if log_bits > (cost::most_bits(self.budget) as f64).log2() => {
                if may_collapse(self.recurrence, self.next as i64, last as i64, self.budget)? {
                    return Ok(());
                }
                let subject = format!("`{}({last})`", self.recurrence.name);
                Err(self.advise(cost::too_large(&subject, log_bits)))
            }
            _ => Ok(()),
        }
    }

    fn advise(&self, too_large: Diagnostic) -> Diagnostic {
        if self.divided.contains(&true) {
            too_large.note("a division needs its operands in full, so they are computed even under `mod`")
        } else {
            too_large.help("`mod` gives a residue instead, as in `mod 1000000007`")
        }
    }

    /// An error that is bound to reach the value at `wanted`: a sequence that reads itself has failed
    /// for longer than it looks back, so it fails for ever.
    fn lasting_failure(&self, wanted: i128) -> Option<Diagnostic> {
        let lost = |&&sequence: &&usize| {
            let window = &self.windows[sequence];
            window.failures > self.plan.reach + self.demand.as_ref().map_or(0, Demand::longest_gap)
                && window.newest + self.plan.delay[sequence] < wanted
        };
        let sequence = self.plan.recurrent.iter().find(lost)?;
        self.windows[*sequence].failure.clone()
    }

    fn initial(&self, sequence: usize, index: i128) -> Option<&'a BigInt> {
        let value = self.recurrence.sequences[sequence].initial.get(&i64::try_from(index).ok()?)?;
        Some(value.as_integer().expect("a polynomial recurrence has whole terms"))
    }

    fn compute(&self, sequence: usize, index: i128) -> Result<BigInt> {
        if let Some(value) = self.initial(sequence, index) {
            return Ok(value.clone());
        }
        let general = self.recurrence.sequences[sequence].general.as_ref();
        let Some(equation) = general.filter(|equation| index >= equation.shift.into()) else {
            return Err(faults::missing(self.recurrence, sequence, index, None));
        };
        let place = Place { sequence, index, n: index - i128::from(equation.shift) };
        let modulus = self.modulus.as_ref().filter(|_| !self.divided[sequence]);
        match self.eval(&equation.value, place, modulus)? {
            Value::Whole(term) => Ok(term.into_owned()),
            Value::Fraction(value) => Err(faults::not_whole(
                &self.name(sequence, index),
                &value,
                modulus.is_some(),
                place.n,
                equation.value.span,
            )),
        }
    }

    /// A value that differs from the term's by a multiple of `modulus`, and equals it if there is none.
    fn eval<'t>(&'t self, term: &'t Term, place: Place, modulus: Option<&BigInt>) -> Result<Value<'t>> {
        let budget = self.budget;
        // A residue may stand for a summand of a fraction, but not for a factor.
        let factors = modulus.filter(|_| !(self.has_fractions && term.divisions().next().is_some()));
        let value = match &term.kind {
            TermKind::Const(value) => return Ok(Value::Whole(Cow::Borrowed(value))),
            TermKind::Index => return Ok(BigInt::from(place.n).into()),
            TermKind::Earlier { sequence, offset } => {
                let reader = Reader { sequence: place.sequence, index: place.index, span: term.span };
                return self.read(*sequence, place.n + i128::from(*offset), Some(reader)).map(Value::Whole);
            }
            TermKind::Neg(inner) => Ok(self.eval(inner, place, modulus)?.negated()),
            TermKind::Pow(base, exponent) => match (self.eval(base, place, factors)?, factors) {
                (Value::Whole(base), Some(modulus)) => Ok(base.modpow(&(*exponent).into(), modulus).into()),
                (base, _) => base.power(*exponent, budget),
            },
            TermKind::Add(left, right) => {
                self.eval(left, place, modulus)?.plus(self.eval(right, place, modulus)?, budget)
            }
            TermKind::Sub(left, right) => {
                self.eval(left, place, modulus)?.plus(self.eval(right, place, modulus)?.negated(), budget)
            }
            TermKind::Mul(left, right) => {
                self.eval(left, place, factors)?.times(self.eval(right, place, factors)?, budget)
            }
            TermKind::Div(left, right) => match self
                .eval(left, place, None)?
                .over(self.eval(right, place, None)?, budget)?
            {
                Some(quotient) => Ok(quotient),
                None => Err(faults::zero_divisor(&self.name(place.sequence, place.index), place.n.into(), term.span)),
            },
            _ => Err(super::lower::not_polynomial(term)),
        };
        self.finish(value, place, term.span, modulus)
    }

    /// Pays for an operation's result and reduces it, or says where it grew too large.
    fn finish<'t>(
        &self,
        value: Result<Value<'t>>,
        place: Place,
        span: Span,
        modulus: Option<&BigInt>,
    ) -> Result<Value<'t>> {
        let value = value.map_err(|error| match error.code {
            Some(Code::TooLarge) => {
                self.advise(error.label(span, format!("while computing {}", self.name(place.sequence, place.index))))
            }
            _ => error,
        })?;
        let Value::Whole(whole) = &value else {
            self.met_fraction.set(true);
            return Ok(value);
        };
        self.budget.spend(OPERATION_COST + cost::words(whole))?;
        Ok(match modulus {
            Some(modulus) if whole.bits() > modulus.bits() => (&**whole % modulus).into(),
            _ => value,
        })
    }

    fn read(&self, sequence: usize, index: i128, reader: Option<Reader>) -> Result<Cow<'_, BigInt>> {
        let window = &self.windows[sequence];
        match usize::try_from(window.newest - index).ok().and_then(|age| window.terms.get(age)) {
            Some(Ok(value)) => Ok(Cow::Borrowed(value)),
            Some(Err(error)) => Err(error.clone()),
            None => match reader {
                Some(reader) if index >= self.start => Err(faults::circular(self.recurrence, sequence, index, reader)),
                _ => self
                    .initial(sequence, index)
                    .map(Cow::Borrowed)
                    .ok_or_else(|| faults::missing(self.recurrence, sequence, index, reader)),
            },
        }
    }

    fn name(&self, sequence: usize, index: i128) -> String {
        faults::name(self.recurrence, sequence, index)
    }
}

/// Fails if some term of the value, from the block's first index on, is missing or circular.
/// The recurrence has no division.
pub fn check_defined(recurrence: &Recurrence, budget: &Budget) -> Result<()> {
    let plan = Plan::new(recurrence);
    let first = recurrence.first_index();
    // A faulty term is read by one soon after the system settles, and the value needs that one within its delay.
    let last = i128::from(plan.settled) + plan.longest_lag() + plan.longest_delay();
    let range = first..=i64::try_from(last).unwrap_or(i64::MAX);
    let mut residues = Terms::over(recurrence, &range, Some(&1u8.into()), budget);
    range.into_iter().try_for_each(|index| residues.value(index).map(drop))
}
