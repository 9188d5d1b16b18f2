//! Far terms of a rational recurrence, through its proved linear recurrence or, under a modulus, its series.
//!
//! The other fast paths compute in integers, and decline it. Whatever this one can't give is left to the plain evaluator.

use super::derived::{RELAXED_BASE, plainly};
use super::plan::PlanLine;
use super::resumed::{WhenFull, resumed};
use super::{Count, Finished, Request, Sink, called};
use crate::budget::{Budget, Shortcut, saturated};
use crate::diagnostic::{Code, Result};
use crate::formula::{Equations, Setting};
use crate::holonomic::Holonomic;
use crate::holonomic::terms::{ResidueStepper, StepMatrix, fractions};
use crate::ir::{Object, Recurrence};
use crate::number::{Rational, Residues};
use crate::recurrence::memo::Memo;
use crate::recurrence::no_residue;
use crate::shape::work::Work;
use crate::shape::{Admitted, Reason, decline, tried};
use num_bigint::BigInt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// If the plain evaluator finds the last term in so many steps, no formula is sought.
const QUICK: u64 = 1 << 18;

/// The steps that a derivation may take: this share of those of the plain evaluator, within these bounds.
const SHARE: f64 = 1.0 / 8.0;
const EFFORTS: RangeInclusive<f64> = (1u64 << 24) as f64..=(1u64 << 31) as f64;

/// Each exact term of the linear recurrence costs a gcd of long numbers. Equations without a sum mostly add or
/// multiply by short ones, so they list more terms than this sooner.
const MOST_REDUCED: u64 = 64;

enum Formula {
    Linear(Holonomic),
    Series(Box<Equations>, Residues),
}

/// `None` if the plain evaluator is quicker.
fn formula(recurrence: &Arc<Recurrence>, request: &Request) -> Option<Admitted<Formula>> {
    let Request { ranges, modulus, budget, .. } = *request;
    let (first, last) = (*ranges[0].start(), *ranges[0].end());
    let ways = [Shortcut::DerivedRecurrence, Shortcut::Convolution];
    if first < recurrence.first_index().max(0) || !ways.iter().any(|&way| budget.allows(way)) {
        return None;
    }
    let (work, ring) = (Work::of_recurrence(recurrence), modulus.and_then(Residues::new));
    if !ways.iter().any(|&way| budget.forces(way)) {
        if !work.is_quadratic && ring.is_none() && last.abs_diff(first) > MOST_REDUCED {
            return None;
        }
        match budget.attempt(QUICK, |trial| Memo::new(recurrence, None, &called, trial).term(0, last)) {
            Ok(Some(_)) => return None,
            Ok(None) => {}
            Err(limit) => return Some(Err(limit.into())),
        }
    }
    let effort = (SHARE * work.steps(last as f64, work.is_quadratic)).clamp(*EFFORTS.start(), *EFFORTS.end());
    Some(derived(&Object::Recurrence(recurrence.clone()), ring.filter(|_| work.convolves), effort as u64, budget))
}

fn derived(object: &Object, ring: Option<Residues>, effort: u64, budget: &Budget) -> Admitted<Formula> {
    let equations =
        tried(budget, effort, |budget| Equations::new(object, Setting { counter: &plainly, by_length: None, budget }))?;
    // A plain recurrence that it calls must have whole terms, which no formula would check.
    if equations.divides() {
        return decline(Reason::MayNotBeWhole);
    }
    let linear = match budget.allows(Shortcut::DerivedRecurrence) {
        true => tried(budget, effort, |trial| equations.linear(trial)),
        false => decline(Reason::EngineIsGeneral),
    };
    match (linear, ring) {
        (Ok(linear), _) => {
            budget.takes(Shortcut::DerivedRecurrence, true);
            Ok(Formula::Linear(linear.sequence))
        }
        (Err(obstacle), Some(ring)) if !obstacle.is_limit() && budget.takes(Shortcut::Convolution, true) => {
            Ok(Formula::Series(Box::new(equations), ring))
        }
        (Err(obstacle), _) => Err(obstacle),
    }
}

/// Gives the terms through a formula as far as that goes, and the rest by `otherwise`, which words each error.
pub fn count(
    recurrence: &Arc<Recurrence>,
    request: &Request,
    sink: &mut dyn Sink,
    otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    match formula(recurrence, request) {
        Some(Ok(Formula::Linear(sequence))) => {
            let exact = |sink: &mut dyn Sink| exactly(recurrence, &sequence, request, sink);
            resumed(sink, WhenFull::Fail, |sink| in_words(&sequence, request, sink), exact)
        }
        Some(Ok(Formula::Series(equations, ring))) => {
            resumed(sink, WhenFull::GoOn, |sink| by_series(&equations, ring, request, sink), otherwise)
        }
        Some(Err(limit)) if limit.is_limit() => Err(limit.into_refusal()),
        _ => otherwise(sink),
    }
}

pub fn plan(recurrence: &Arc<Recurrence>, request: &Request) -> Result<Vec<PlanLine>> {
    let plain = || "general engine: term by term, in fractions".to_string().into();
    Ok(match formula(recurrence, request) {
        Some(Ok(Formula::Linear(sequence))) => {
            let method = match request.modulus.and_then(Residues::new) {
                Some(_) => "residues while its divisors can be inverted, and then fractions",
                None => "a product tree of matrices, in lowest terms",
            };
            vec![format!("a proved recurrence of order {}: {method}", sequence.order()).into()]
        }
        Some(Ok(Formula::Series(..))) => {
            vec!["series: by relaxed multiplication, if its divisors can be inverted".to_string().into()]
        }
        Some(Err(obstacle)) => vec![plain(), PlanLine::passed_over("not a formula", obstacle)?],
        None => vec![plain()],
    })
}

fn exactly(recurrence: &Recurrence, sequence: &Holonomic, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let (indices, budget) = (request.ranges[0].clone(), request.budget);
    let modulus = request.modulus.cloned().map(BigInt::from);
    let mut stepper = sequence.recurrence.stepper(&sequence.initial);
    let matrix = StepMatrix::new(&sequence.recurrence.system(), budget)?;
    fractions::jump(&mut stepper, &matrix, (*indices.start()).into(), budget).map_err(|error| {
        match (error.code, &modulus) {
            (Some(Code::TooLarge), Some(_)) => error.help(
                "the fraction is needed in full unless the modulus is below 2^63 and coprime to every divisor on the way, such as a prime above them all",
            ),
            _ => error,
        }
    })?;
    for index in indices {
        let term = match sequence.initial.get(saturated(index)) {
            Some(given) => given.clone(),
            None => {
                stepper.run_over_rationals(i128::from(index) + 1, budget)?;
                let term = Rational::within(stepper.latest().clone(), stepper.denominator.clone(), budget)?;
                term.expect("the stepper's denominator is a product of divisors that are not zero")
            }
        };
        sink.term(match &modulus {
            Some(modulus) => term.residue(modulus).ok_or_else(|| no_residue(recurrence, index))?.into(),
            None => term,
        })?;
    }
    Ok(())
}

/// Residues in machine words, while every divisor has an inverse.
fn in_words(sequence: &Holonomic, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
    let (indices, budget) = (request.ranges[0].clone(), request.budget);
    let Some(ring) = request.modulus.and_then(Residues::new) else { return Ok(Finished::No) };
    let given: Option<Vec<BigInt>> = sequence.initial.iter().map(|term| term.residue(&ring.modulus().into())).collect();
    let Some(given) = given else { return Ok(Finished::No) };
    for residue in indices.clone().map_while(|index| given.get(saturated(index))) {
        sink.value(Count::Finite(residue.clone()))?;
    }
    let (system, start) = (sequence.recurrence.system(), given.len() as i128);
    let matrix = StepMatrix::new(&system, budget)?;
    let state = Vec::from_iter(given.into_iter().rev().take(sequence.order()));
    let later = start.max((*indices.start()).into())..=(*indices.end()).into();
    let stepper = ResidueStepper::new(ring, &matrix, start, &state, budget);
    let unfinished = stepper.run(&system.rows[0], later, &mut |residue| sink.value(Count::Finite(residue.into())))?;
    Ok(if unfinished.is_none() { Finished::Yes } else { Finished::No })
}

fn by_series(equations: &Equations, ring: Residues, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
    let (range, budget) = (&request.ranges[0], request.budget);
    let indices = saturated(*range.start())..saturated(*range.end()).saturating_add(1);
    budget.reserve(indices.end)?;
    let base = if budget.forces(Shortcut::Convolution) { 2 } else { RELAXED_BASE };
    let Some(residues) = equations.residues(ring, base, indices, budget)? else { return Ok(Finished::No) };
    residues.into_iter().try_for_each(|residue| sink.value(Count::Finite(residue.into())))?;
    Ok(Finished::Yes)
}
