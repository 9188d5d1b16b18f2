//! Counts through a formula: a proved linear recurrence, or else the object's equations of series.
//!
//! Both give the object's own terms, since `formula` proves what it derives. They are tried only for a
//! large request, with a share of the steps that the rules themselves would take, and any error on the way
//! leaves the request to the other paths.

use super::line::{CHECKED, Line};
use super::obstacle::{Admitted, Finished, decline, tried};
use super::{Count, Measure, Request, Sink, by_rules, listed};
use crate::budget::{Budget, Shortcut};
use crate::convert::sized::sized;
use crate::diagnostic::Result;
use crate::formula::{self, Equations, Setting};
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Expr, Grammar, Loop, Object, Recurrence, Rule};
use crate::notation;
use crate::number::Residues;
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

/// How much more a summand costs the plain method if it has labels, a binomial or a factorial.
const FACTORIAL_COST: f64 = 32.0;

/// The terms that a relaxed product multiplies one by one.
const RELAXED_BASE: usize = 128;

pub enum Derived {
    Recurrence(Arc<Recurrence>),
    Series(Box<Equations>),
}

/// The counter for `formula`. It must not come back here, since a derivation counts its own first terms.
fn plainly(
    object: &Object,
    ranges: &[RangeInclusive<i64>],
    modulus: Option<&BigUint>,
    budget: &Budget,
    counts: &mut Vec<Option<BigInt>>,
) -> Result<()> {
    listed(by_rules, object, &Request { ranges, triangle: None, modulus, budget }, counts)
}

/// Whether its rules sum over a range or move two fields, and so take time n² or more; and whether they
/// multiply two counts.
fn shape(object: &Object) -> (bool, bool) {
    match object {
        Object::Grammar(grammar) => {
            let reads_own = |rule: &Rule| (0..rule.loops.len()).any(|var| !rule.only_repeats(var));
            let is_wide = grammar.structure.fields.len() > 1 || grammar.rules.iter().any(reads_own);
            (is_wide, grammar.rules.iter().any(|rule| reads_own(rule) && rule.children().nth(1).is_some()))
        }
        Object::Recurrence(recurrence) => {
            let has_sum = recurrence.parts().any(|part| matches!(part.kind, TermKind::Sum(..)));
            (has_sum, has_sum)
        }
        Object::Transducer(_) => (false, false),
    }
}

/// Roughly the steps that the rules would take to reach n. Each `for` inside another multiplies them by about n.
fn plain_steps(object: &Object, n: f64, is_exact: bool) -> f64 {
    let grows = |each: &Loop| !matches!((&each.low, &each.high), (Expr::Const(_), Expr::Const(_)));
    let is_factorial = |part: &Term| matches!(part.kind, TermKind::Binomial(..) | TermKind::Factorial(_));
    let (depth, has_factorial) = match object {
        Object::Recurrence(recurrence) => {
            fn depth(term: &Term, grows: &impl Fn(&Loop) -> bool) -> usize {
                let inner = term.operands().map(|operand| depth(operand, grows)).max().unwrap_or(0);
                inner + usize::from(matches!(&term.kind, TermKind::Sum(each, _) if grows(each)))
            }
            let equations = recurrence.sequences.iter().filter_map(|sequence| sequence.general.as_ref());
            (equations.map(|equation| depth(&equation.value, &grows)).max(), recurrence.parts().any(is_factorial))
        }
        Object::Grammar(grammar) => {
            let depth = |rule: &Rule| {
                (0..rule.loops.len()).filter(|&var| grows(&rule.loops[var]) && !rule.only_repeats(var)).count()
            };
            let mut parts = grammar.rules.iter().flat_map(|rule| &rule.factors).flat_map(Term::parts);
            (grammar.rules.iter().map(depth).max(), grammar.is_labelled || parts.any(is_factorial))
        }
        Object::Transducer(_) => (None, false),
    };
    let summands = (1..depth.unwrap_or(0)).fold(n * n, |summands, outer| summands * (n / outer as f64).max(1.0));
    summands * if is_exact { 1.0 + n / 64.0 } else { 1.0 } * if has_factorial { FACTORIAL_COST } else { 1.0 }
}

/// A factor that might be negative or no integer is an error, which only the rules can place.
fn is_surely_natural(factor: &Term) -> bool {
    match &factor.kind {
        // The formula's reader checks the sign of a linear one.
        _ if factor.as_linear().is_some() => true,
        TermKind::Binomial(..) | TermKind::Factorial(_) => true,
        _ => factor.parts().all(|part| match &part.kind {
            TermKind::Const(value) => *value >= BigInt::ZERO,
            TermKind::Value(value) => matches!(value, Expr::Const(0..)),
            kind => !part.may_divide() && !matches!(kind, TermKind::Neg(_) | TermKind::Sub(..)),
        }),
    }
}

impl Derived {
    /// `None` if the request is small, or the rules make one dimension as they stand.
    pub fn new(object: &Object, request: &Request) -> Option<Admitted<Derived>> {
        let ([range], budget, (is_wide, convolves)) = (request.ranges, request.budget, shape(object)) else {
            return None;
        };
        let effort = (SHARE * plain_steps(object, *range.end() as f64, request.modulus.is_none())) as u64;
        let is_line = || matches!(object, Object::Grammar(grammar) if grammar.is_plain() && grammar.structure.height() == 0 && Line::of_grammar(grammar, request).is_ok());
        let ways = [Shortcut::DerivedRecurrence, Shortcut::Convolution];
        let is_forced = ways.iter().any(|&way| budget.forces(way));
        let pays = is_wide && effort >= *EFFORTS.start() && ways.iter().any(|&way| budget.allows(way));
        let effort = if is_forced { budget.limits().max_steps / 4 } else { effort.min(*EFFORTS.end()) };
        (*range.start() >= 0 && object.kind() != crate::ir::Kind::Transducer && (pays && !is_line() || is_forced)).then(
            || {
                if !object
                    .system()
                    .into_iter()
                    .flat_map(|system| &system.rules)
                    .flat_map(|rule| &rule.factors)
                    .all(is_surely_natural)
                {
                    return decline("a factor might be negative");
                }
                let reading = if is_forced { effort } else { (effort / READING_SHARE).max(effort.min(SHORT_READING)) };
                let equations =
                    tried(budget, reading, |budget| Equations::new(object, Setting { counter: &plainly, budget }))?;
                if equations.first() > *range.start() {
                    return decline("it can't start at every argument");
                }
                let recurrence = match budget.allows(Shortcut::DerivedRecurrence) && !equations.divides() {
                    true => tried(budget, effort, |trial| {
                        formula::recurrence_of(&equations.linear(trial)?, object.name(), trial)
                    }),
                    false => decline("its terms must be checked to be whole"),
                };
                match recurrence {
                    Ok(recurrence) if budget.takes(Shortcut::DerivedRecurrence, true) => {
                        Ok(Derived::Recurrence(Arc::new(recurrence)))
                    }
                    Err(obstacle) if obstacle.is_limit() || !budget.takes(Shortcut::Convolution, convolves) => {
                        Err(obstacle)
                    }
                    _ => Ok(Derived::Series(Box::new(equations))),
                }
            },
        )
    }

    pub fn describe(&self, request: &Request) -> String {
        match self {
            Derived::Recurrence(recurrence) => format!(
                "a proved recurrence: {}",
                notation::declaration(&Object::Recurrence(recurrence.clone()), "R")
                    .lines()
                    .rev()
                    .nth(1)
                    .unwrap_or_default()
                    .trim()
            ),
            Derived::Series(equations) => format!(
                "{} series: {}, {}{}",
                if equations.is_exponential() { "exponential" } else { "power" },
                crate::diagnostic::plural(equations.convolutions(), "product"),
                if request.modulus.and_then(Residues::new).is_some() {
                    "by relaxed multiplication"
                } else {
                    "modulo many primes"
                },
                if equations.divides() {
                    format!("; the first {CHECKED} terms are checked to be whole")
                } else {
                    String::new()
                },
            ),
        }
    }

    pub fn run(self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let Request { ranges, modulus, budget, .. } = *request;
        let equations = match self {
            Derived::Series(equations) => equations,
            Derived::Recurrence(recurrence) => {
                return by_rules(&Object::Recurrence(recurrence), Measure::Count, request, sink)
                    .map(|()| Finished::Yes);
            }
        };
        let (first, last) = (*ranges[0].start(), *ranges[0].end());
        if equations.divides() {
            equations.exact(0..last.min(CHECKED) as usize + 1, budget, &mut |_| Ok(()))?;
        }
        let (indices, base) =
            (first as usize..last as usize + 1, if budget.forces(Shortcut::Convolution) { 2 } else { RELAXED_BASE });
        match modulus
            .and_then(Residues::new)
            .map(|ring| equations.residues(ring, base, indices.clone(), budget))
            .transpose()?
        {
            Some(Some(residues)) => {
                residues.into_iter().try_for_each(|residue| sink.value(Count::Finite(residue.into())))?
            }
            _ => equations.exact(indices, budget, &mut |term| {
                sink.value(Count::Finite(
                    modulus.into_iter().fold(term, |term, modulus| term.mod_floor(&modulus.clone().into())),
                ))
            })?,
        }
        Ok(Finished::Yes)
    }
}

/// The counts by length of a grammar without parameters, through `sized` of it; or else by `otherwise`.
pub fn lengths(
    grammar: &Grammar,
    request: &Request,
    sink: &mut dyn Sink,
    otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    let is_wide =
        !grammar.structure.fields.is_empty() || grammar.rules.iter().any(|rule| rule.children().nth(1).is_some());
    if !is_wide
        || !grammar.parameters.is_empty()
        || grammar.structure.height() > 0
        || !request.budget.allows(Shortcut::DerivedRecurrence)
    {
        return otherwise(sink);
    }
    let object = Object::Grammar(Arc::new(sized(grammar, request.budget)?));
    super::path::through(Derived::new(&object, request), request, sink, otherwise)
}
