//! Counts through a formula: a proved linear recurrence, or else the object's equations of series.
//!
//! Both give the object's own terms, since `formula` proves what it derives. They are tried only for a
//! large request, with a share of the steps that the rules themselves would take, and any error on the way
//! leaves the request to the other paths.

use super::line::{CHECKED, Line};
use super::plan::PlanLine;
use super::resumed::{WhenFull, resumed};
use super::{Count, Finished, Fractions, Measure, Request, Sink, by_rules, plan_by_rules};
use crate::budget::{Budget, Shortcut, saturated};
use crate::convert::sized::sized;
use crate::diagnostic::{Result, plural};
use crate::formula::{self, Equations, Setting};
use crate::ir::{Class, Grammar, Object, Recurrence};
use crate::notation;
use crate::number::{Rational, Residues};
use crate::shape::work::{Work, has_natural_factors};
use crate::shape::{Admitted, Reason, Spellings, decline, tried};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The share of the plain method's steps that a derivation may take. With fewer steps than the least, not
/// even Catalan's recurrence is found.
const SHARE: f64 = 1.0 / 8.0;
const EFFORTS: RangeInclusive<u64> = 300_000..=1 << 31;

/// Reading the rules is quick unless they fall into very many cases, so it gets only this part of those steps.
const READING_SHARE: u64 = 32;

/// Reading also checks the first terms, so it gets at least these steps, if the derivation has as many.
const SHORT_READING: u64 = 1 << 21;

/// About the least n at which two nested `for`s earn a derivation the least of those steps.
const NESTED_FROM: i64 = 100;

/// Below this size a class is counted in fractions, which spares setting up the primes.
const CLASS_BY_PRIMES_FROM: i64 = 32;

/// The terms that a relaxed product multiplies one by one.
pub(super) const RELAXED_BASE: usize = 128;

pub struct Derived {
    equations: Equations,
    /// If there is none, the equations are solved as series.
    recurrence: Option<Arc<Recurrence>>,
}

/// The counter for `formula`. It must not come back here, since a derivation counts its own first terms.
pub(super) fn plainly(
    object: &Object,
    ranges: &[RangeInclusive<i64>],
    modulus: Option<&BigUint>,
    budget: &Budget,
    counts: &mut Vec<Option<Rational>>,
) -> Result<()> {
    by_rules(object, Measure::Count, &Request { ranges, triangle: None, modulus, budget }, &mut Fractions(counts))
}

/// The steps that a derivation may take; `None` if the rules are quicker than any.
fn allowance(work: &Work, last: i64, request: &Request) -> Option<u64> {
    let effort = (SHARE * work.steps(last as f64, request.modulus.is_none())) as u64;
    (work.is_quadratic && effort >= *EFFORTS.start()).then_some(effort.min(*EFFORTS.end()))
}

/// The work of the normal form, where that may be enough for a derivation. `None` if the rules are a line.
fn work_of_grammar(grammar: &Grammar, last: i64, request: &Request) -> Option<Work> {
    let written = Work::of_grammar(grammar);
    // A second field may be the counter of one more `for`.
    let may_pay =
        allowance(&written, last, request).is_some() || grammar.structure.fields.len() > 1 && last >= NESTED_FROM;
    let Some(Ok(spellings)) = may_pay.then(|| Spellings::new(grammar, request)) else { return Some(written) };
    let work = spellings.normal().map_or(written, Work::of_grammar);
    allowance(&work, last, request)?;
    spellings.line(|grammar| Line::of_grammar(grammar, request)).is_err().then_some(work)
}

impl Derived {
    /// `None` if the request is small, or the rules make one dimension.
    pub fn new(object: &Object, request: &Request) -> Option<Admitted<Derived>> {
        let budget = request.budget;
        let ways = [Shortcut::DerivedRecurrence, Shortcut::Convolution];
        let [range] = request.ranges else { return None };
        if *range.start() < 0 || !ways.iter().any(|&way| budget.allows(way)) {
            return None;
        }
        let is_forced = ways.iter().any(|&way| budget.forces(way));
        let work = match object {
            Object::Grammar(grammar) if grammar.structure.height() > 0 => return None,
            Object::Grammar(grammar) if is_forced => Work::of_grammar(grammar),
            Object::Grammar(grammar) => work_of_grammar(grammar, *range.end(), request)?,
            Object::Recurrence(recurrence) => Work::of_recurrence(recurrence),
            Object::Class(class) => return Derived::of_class(object, class, request, is_forced),
            Object::Transducer(_) => return None,
        };
        let effort = if is_forced { budget.limits().max_steps / 4 } else { allowance(&work, *range.end(), request)? };
        let reading = if is_forced { effort } else { (effort / READING_SHARE).max(effort.min(SHORT_READING)) };
        Some(Derived::derive(object, request, work.convolves, [reading, effort]))
    }

    /// A class always has its series. A recurrence is sought only for a request that would pay for it.
    fn of_class(object: &Object, class: &Class, request: &Request, is_forced: bool) -> Option<Admitted<Derived>> {
        let (budget, last) = (request.budget, *request.ranges[0].end());
        let effort =
            if is_forced { Some(budget.limits().max_steps / 4) } else { allowance(&Work::OF_CLASS, last, request) };
        match effort.map(|effort| Derived::derive(object, request, false, [effort; 2])) {
            Some(Ok(derived)) if derived.recurrence.is_some() => return Some(Ok(derived)),
            Some(Err(limit)) if limit.is_limit() => return Some(Err(limit)),
            _ => {}
        }
        budget
            .takes(Shortcut::Convolution, last >= CLASS_BY_PRIMES_FROM)
            .then(|| Ok(Derived { equations: Equations::of_class(class, budget)?, recurrence: None }))
    }

    fn derive(object: &Object, request: &Request, convolves: bool, [reading, effort]: [u64; 2]) -> Admitted<Derived> {
        let budget = request.budget;
        if !object.system().is_none_or(has_natural_factors) {
            return decline(Reason::FactorMayBeNegative);
        }
        let equations = tried(budget, reading, |budget| {
            Equations::new(object, Setting { counter: &plainly, by_length: None, budget })
        })?;
        if equations.first() > *request.ranges[0].start() {
            return decline(Reason::NoStart);
        }
        // A recurrence checks its first terms to be whole, as the series do. Those are the better way where there is a choice.
        let has_series = !equations.has_sum();
        let recurrence = match budget.allows(Shortcut::DerivedRecurrence) && !(equations.divides() && has_series) {
            true => {
                tried(budget, effort, |trial| formula::recurrence_of(&equations.linear(trial)?, object.name(), trial))
            }
            false => decline(Reason::MayNotBeWhole),
        };
        match recurrence {
            Ok(recurrence) if budget.takes(Shortcut::DerivedRecurrence, true) => {
                Ok(Derived { equations, recurrence: Some(Arc::new(recurrence)) })
            }
            Err(obstacle) if obstacle.is_limit() || !(has_series && budget.takes(Shortcut::Convolution, convolves)) => {
                Err(obstacle)
            }
            _ => Ok(Derived { equations, recurrence: None }),
        }
    }

    /// The lines of `plan`.
    pub fn explain(self, request: &Request) -> Result<Vec<PlanLine>> {
        let mut lines = match self.recurrence.clone().map(Object::Recurrence) {
            Some(recurrence) => {
                let declaration = notation::declaration(&recurrence, "R");
                let equation = declaration.lines().rev().nth(1).unwrap_or_default().trim();
                vec![
                    format!("a proved recurrence: {equation}").into(),
                    plan_by_rules(&recurrence, request)?.swap_remove(0),
                ]
            }
            None => vec![self.describe_series(request).into()],
        };
        lines.extend(PlanLine::of_passes(self.equations.passes()));
        Ok(lines)
    }

    fn describe_series(&self, request: &Request) -> String {
        let kind = if self.equations.is_exponential() { "exponential" } else { "power" };
        let products = plural(self.equations.convolutions(), "product");
        let is_relaxed = request.modulus.and_then(Residues::new).is_some();
        let method = if is_relaxed { "by relaxed multiplication" } else { "modulo many primes" };
        let check = self.equations.divides().then(|| format!("; the first {CHECKED} terms are checked to be whole"));
        format!("{kind} series: {products}, {method}{}", check.unwrap_or_default())
    }

    fn run(self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        let Request { ranges, modulus, budget, .. } = *request;
        let Derived { equations, recurrence } = self;
        if let Some(recurrence) = recurrence {
            drop(equations);
            return by_rules(&Object::Recurrence(recurrence), Measure::Count, request, sink);
        }
        let (first, last) = (*ranges[0].start(), *ranges[0].end());
        if equations.divides() {
            equations.exact(0..last.min(CHECKED) as usize + 1, budget, &mut |_| Ok(()))?;
        }
        // An index past `usize` asks for more terms than any memory holds, and is refused as that.
        let indices = saturated(first)..saturated(last).saturating_add(1);
        budget.reserve(indices.end)?;
        let base = if budget.forces(Shortcut::Convolution) { 2 } else { RELAXED_BASE };
        if let Some(ring) = modulus.and_then(Residues::new)
            && let Some(residues) = equations.residues(ring, base, indices.clone(), budget)?
        {
            return residues.into_iter().try_for_each(|residue| sink.value(Count::Finite(residue.into())));
        }
        let modulus = modulus.cloned().map(BigInt::from);
        let reduced = |term: BigInt| modulus.iter().fold(term, |term, modulus| term.mod_floor(modulus));
        equations.exact(indices, budget, &mut |term| sink.value(Count::Finite(reduced(term))))
    }
}

/// Gives the counts through a formula as far as that goes, and the rest by `otherwise`, which words each error.
pub fn count(
    object: &Object,
    request: &Request,
    sink: &mut dyn Sink,
    otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    match Derived::new(object, request) {
        Some(Ok(derived)) => {
            resumed(sink, WhenFull::GoOn, |sink| derived.run(request, sink).map(|()| Finished::Yes), otherwise)
        }
        Some(Err(limit)) if limit.is_limit() => Err(limit.into_refusal()),
        _ => otherwise(sink),
    }
}

/// The counts by length of a grammar without parameters, through `sized` of it; or else by `otherwise`.
pub fn lengths(
    grammar: &Grammar,
    request: &Request,
    sink: &mut dyn Sink,
    otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let has_field = !grammar.structure.fields.is_empty();
    let branches = grammar.rules.iter().any(|rule| rule.children().nth(1).is_some());
    let is_sequence = grammar.parameters.is_empty() && grammar.structure.height() == 0;
    if !(has_field || branches) || !is_sequence || !request.budget.allows(Shortcut::DerivedRecurrence) {
        return otherwise(sink);
    }
    count(&Object::Grammar(Arc::new(sized(grammar, request.budget)?)), request, sink, otherwise)
}
