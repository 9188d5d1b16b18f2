//! The plain evaluator of recurrences: one index after another, keeping only the terms still to be read.
//!
//! A term that has no value is kept as its error, which surfaces only if a wanted term depends on it.
//! It reduces its own integers under a modulus: a division needs exact operands, and `number::Residues`
//! is tested against it.

mod demand;
mod growth;
mod plan;

pub use demand::Classes;
pub use plan::Plan;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Recurrence, Term, TermKind};
use crate::number::{cost, integer};
use crate::source::Span;
use demand::Demand;
use growth::Growth;
pub use growth::may_collapse;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Zero;
use std::borrow::Cow;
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
    first: i128,
    modulus: Option<BigInt>,
    /// The sequences that are computed exactly in spite of the modulus.
    divided: Vec<bool>,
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
        let (first, from) = (i128::from(recurrence.first_index()), i128::from(from));
        let equations = plan.used.iter().filter_map(|&sequence| recurrence.sequences[sequence].general.as_ref());
        let first_use = equations.map(|equation| i128::from(equation.shift)).fold(from, i128::min);
        // Without recursion, a term depends on only the few before it.
        let start = first.max(if plan.recurrent.is_empty() { first_use.max(from - plan.reach) } else { first_use });
        let (order, cyclic) = plan.order(|_| false);
        Terms {
            divided: plan.divided(recurrence),
            windows: vec![Window::default(); recurrence.sequences.len()],
            modulus: modulus.map(|modulus| modulus.clone().into()),
            next: start,
            last: None,
            demand: None,
            growth: Growth::default(),
            recurrence,
            budget,
            plan,
            first,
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
        self.recurrence.sequences[sequence].initial.get(&i64::try_from(index).ok()?)
    }

    fn compute(&self, sequence: usize, index: i128) -> Result<BigInt> {
        if let Some(value) = self.initial(sequence, index) {
            return Ok(value.clone());
        }
        let general = self.recurrence.sequences[sequence].general.as_ref();
        let Some(equation) = general.filter(|equation| index >= equation.shift.into()) else {
            return Err(self.missing(sequence, index, None));
        };
        let place = Place { sequence, index, n: index - i128::from(equation.shift) };
        let modulus = self.modulus.as_ref().filter(|_| !self.divided[sequence]);
        self.eval(&equation.value, place, modulus).map(Cow::into_owned)
    }

    /// A value congruent to the term's under `modulus`, and equal to it if there is none.
    fn eval<'t>(&'t self, term: &'t Term, place: Place, modulus: Option<&BigInt>) -> Result<Cow<'t, BigInt>> {
        let value = match &term.kind {
            TermKind::Const(value) => return Ok(Cow::Borrowed(value)),
            TermKind::Index => return Ok(Cow::Owned(place.n.into())),
            TermKind::Earlier { sequence, offset } => {
                return self.read(*sequence, place.n + i128::from(*offset), Some((place, term.span)));
            }
            TermKind::Neg(inner) => Ok(-self.eval(inner, place, modulus)?.into_owned()),
            TermKind::Pow(base, exponent) => match (self.eval(base, place, modulus)?, modulus) {
                (base, Some(modulus)) => Ok(base.modpow(&(*exponent).into(), modulus)),
                (base, None) => integer::power(&base, *exponent, self.budget),
            },
            TermKind::Add(left, right) => {
                Ok(match (self.eval(left, place, modulus)?, self.eval(right, place, modulus)?) {
                    (Cow::Owned(sum), other) | (other, Cow::Owned(sum)) => sum + &*other,
                    (left, right) => &*left + &*right,
                })
            }
            TermKind::Sub(left, right) => {
                Ok(self.eval(left, place, modulus)?.into_owned() - &*self.eval(right, place, modulus)?)
            }
            TermKind::Mul(left, right) => {
                integer::product(&*self.eval(left, place, modulus)?, &*self.eval(right, place, modulus)?, self.budget)
            }
            TermKind::Div(left, right) => {
                self.divide(&*self.eval(left, place, None)?, &*self.eval(right, place, None)?, place, term.span)
            }
            _ => Err(super::lower::not_polynomial(term)),
        };
        self.finish(value, place, term.span, modulus).map(Cow::Owned)
    }

    /// Pays for an operation's result and reduces it, or says where it grew too large.
    fn finish(&self, value: Result<BigInt>, place: Place, span: Span, modulus: Option<&BigInt>) -> Result<BigInt> {
        let value = value.map_err(|error| match error.code {
            Some(Code::TooLarge) => {
                self.advise(error.label(span, format!("while computing {}", self.name(place.sequence, place.index))))
            }
            _ => error,
        })?;
        self.budget.spend(OPERATION_COST + cost::words(&value))?;
        Ok(match modulus {
            Some(modulus) if value.bits() > modulus.bits() => value % modulus,
            _ => value,
        })
    }

    fn divide(&self, dividend: &BigInt, divisor: &BigInt, place: Place, span: Span) -> Result<BigInt> {
        let name = || self.name(place.sequence, place.index);
        if divisor.is_zero() {
            return Err(zero_divisor(&name(), place.n.into(), span));
        }
        self.budget.spend(4 * cost::product_cost(cost::words(dividend), cost::words(divisor)))?;
        let (quotient, remainder) = dividend.div_rem(divisor);
        if remainder.is_zero() {
            return Ok(quotient);
        }
        let (dividend, divisor) = (integer::brief(dividend), integer::brief(divisor));
        Err(Diagnostic::error(Code::InexactDivision, format!("a division in {} is not exact", name()))
            .label(span, format!("at n = {} this divides {dividend} by {divisor}", place.n))
            .note("`/` in a recurrence must leave no remainder, so multiply before dividing"))
    }

    fn read(&self, sequence: usize, index: i128, reader: Option<(Place, Span)>) -> Result<Cow<'_, BigInt>> {
        let window = &self.windows[sequence];
        match usize::try_from(window.newest - index).ok().and_then(|age| window.terms.get(age)) {
            Some(Ok(value)) => Ok(Cow::Borrowed(value)),
            Some(Err(error)) => Err(error.clone()),
            None => match reader {
                Some((place, span)) if index >= self.start => Err(self.circular(sequence, place, span)),
                _ => self
                    .initial(sequence, index)
                    .map(Cow::Borrowed)
                    .ok_or_else(|| self.missing(sequence, index, reader)),
            },
        }
    }

    fn name(&self, sequence: usize, index: i128) -> String {
        format!("`{}({index})`", self.recurrence.sequences[sequence].name)
    }

    fn circular(&self, sequence: usize, reader: Place, span: Span) -> Diagnostic {
        let (name, reader) = (self.name(sequence, reader.index), self.name(reader.sequence, reader.index));
        let label = if name == reader {
            "this is the term being defined".into()
        } else {
            format!("{reader} needs {name}, which needs {reader}")
        };
        Diagnostic::error(Code::CircularTerm, format!("{name} is defined in terms of itself")).label(span, label)
    }

    fn missing(&self, sequence: usize, index: i128, reader: Option<(Place, Span)>) -> Diagnostic {
        let (name, block) = (self.name(sequence, index), &self.recurrence.name);
        let declared = &self.recurrence.sequences[sequence];
        let error = Diagnostic::error(Code::MissingTerm, format!("{name} has no value"));
        let starts = format!("`{block}` starts at index {}", self.first);
        match (reader, &declared.general) {
            (Some((place, span)), _) => {
                let needer = self.name(place.sequence, place.index);
                let error = error.label(span, format!("{needer} needs {name}"));
                if index < self.first {
                    error.note(starts).help(format!("give {needer} as an initial value"))
                } else {
                    error.help(format!("give {name} as an initial value"))
                }
            }
            (None, _) if index < self.first => error.label(self.recurrence.span, starts),
            (None, Some(equation)) => error
                .label(
                    equation.span,
                    format!("this holds for n >= 0, so from {} on", self.name(sequence, equation.shift.into())),
                )
                .help(format!("give {name} as an initial value")),
            (None, None) => error.label(declared.span, format!("`{}` has no general equation", declared.name)),
        }
    }
}

/// The error for the term `name`, whose equation divides by zero at `n`.
pub fn zero_divisor(name: &str, n: BigInt, span: Span) -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, format!("{name} divides by zero"))
        .label(span, format!("the divisor is 0 at n = {n}"))
        .help(format!("give {name} as an initial value"))
}

/// Fails if some term of the value, from the block's first index on, is missing or circular.
/// The recurrence has no division.
pub fn check_defined(recurrence: &Recurrence, budget: &Budget) -> Result<()> {
    let (plan, first) = (Plan::new(recurrence), recurrence.first_index());
    // A faulty term is read by one soon after the system settles, and the value needs that one within its delay.
    let last = i128::from(plan.settled) + plan.longest_lag() + plan.longest_delay();
    let range = first..=i64::try_from(last).unwrap_or(i64::MAX);
    let mut residues = Terms::over(recurrence, &range, Some(&1u8.into()), budget);
    range.into_iter().try_for_each(|index| residues.value(index).map(drop))
}
