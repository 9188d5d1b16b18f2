//! The one-dimensional path: recurrences, and grammars with one field that matters, which are recurrences.
//!
//! This file chooses the method. Each starts from terms that the plain evaluator has found, and a recurrence
//! with a missing or circular term is declined.

mod decimate;
mod degrees;
mod dense;
mod holonomic;
mod jump;
mod program;
mod registers;
mod straight;

pub use dense::Dense;
pub use holonomic::CHECKED;

use super::{Count, Request, Sink, called, terms};
use crate::budget::{Budget, Shortcut};
use crate::count::Finished;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Recurrence};
use crate::recurrence::lower::polynomial;
use crate::recurrence::memo::Memo;
use crate::recurrence::terms::{Plan, Terms};
use crate::shape::line::{self, Wanted};
use crate::shape::{Admitted, Reason, decline, tried};
use holonomic::HolonomicLine;
use num_bigint::BigInt;
use straight::Straight;

/// What reading a recurrence off a grammar, or simplifying one, may take.
const EFFORT: u64 = 5_000_000;

/// The steps in which a closed form counts as instant.
const AT_ONCE: u64 = 100_000;

/// Up to this index, looking for a better method takes longer than the plain one.
const NEAR: i64 = 1000;

/// The terms of each class that are found at one go: at first, and at most over all classes.
const FIRST_CHUNK: i128 = 256;
const LARGEST_CHUNKS: i128 = 1 << 20;

pub enum Line {
    Straight(Straight),
    Holonomic(HolonomicLine),
    /// A range that goes round these residue classes, each with its own recurrence; and how the first is counted.
    Interleaved(Vec<(Recurrence, Wanted)>, String),
}

impl Line {
    pub fn of_grammar(grammar: &Grammar, request: &Request) -> Admitted<Line> {
        let (narrowed, wanted) = line::along_one_field(grammar, request)?;
        let read = |grammar: &Grammar| tried(request.budget, EFFORT, |trial| line::recurrence(grammar, trial));
        let obstacle = match read(&narrowed) {
            Ok(recurrence) => return Line::new(&recurrence, wanted, false, request),
            Err(obstacle) => obstacle,
        };
        let may_split = !obstacle.is_limit() && (wanted.last > NEAR || request.budget.forces(Shortcut::Period));
        let classes = may_split.then(|| line::residue_classes(&narrowed, wanted)).flatten();
        let Some(classes) = classes.filter(|_| request.budget.takes(Shortcut::Period, true)) else {
            return Err(obstacle);
        };
        let classes =
            classes.iter().map(|(grammar, wanted)| Ok((read(grammar)?, *wanted))).collect::<Admitted<Vec<_>>>()?;
        let first = Line::new(&classes[0].0, classes[0].1, false, request)?;
        Ok(if classes.len() == 1 { first } else { Line::Interleaved(classes, first.describe()) })
    }

    pub fn of_recurrence(recurrence: &Recurrence, request: &Request) -> Admitted<Line> {
        let wanted = Wanted { first: *request.ranges[0].start(), step: 1, last: *request.ranges[0].end() };
        // As sequences of their own, powers and binomials take n steps.
        if !recurrence.is_polynomial() && recurrence.parts().all(|part| part.kind.sequence().is_none()) {
            let by_itself =
                |trial: &Budget| Memo::new(recurrence, request.modulus, &called, trial).term(0, wanted.last);
            let effort = wanted.last.max(0) as u64 / wanted.last.abs_diff(wanted.first).saturating_add(1);
            if wanted.last > NEAR && matches!(tried(request.budget, effort.min(AT_ONCE), by_itself), Ok(Ok(_))) {
                return decline(Reason::QuickerByItself);
            }
        }
        let recurrence = tried(request.budget, EFFORT, |trial| polynomial(recurrence, trial))?;
        Line::new(&recurrence, wanted, true, request)
    }

    /// One that has been read off a grammar is simple already, and not `as_written`.
    fn new(recurrence: &Recurrence, wanted: Wanted, as_written: bool, request: &Request) -> Admitted<Line> {
        let Some(straight) = Straight::of(recurrence, wanted, request)? else {
            return HolonomicLine::new(recurrence, wanted, request).map(Line::Holonomic);
        };
        let straight = if as_written { straight.linearized(request) } else { straight };
        let is_forced =
            [Shortcut::PrimeExponents, Shortcut::Differences].into_iter().any(|method| request.budget.forces(method));
        if straight.varies() && (straight.wanted.first > NEAR || is_forced) {
            match HolonomicLine::new(&straight.recurrence, straight.wanted, request) {
                Ok(holonomic) if holonomic.beats_registers(request) => return Ok(Line::Holonomic(holonomic)),
                Err(obstacle) if obstacle.is_limit() => return Err(obstacle),
                _ => {}
            }
        }
        Ok(Line::Straight(straight))
    }

    pub fn describe(&self) -> String {
        match self {
            Line::Straight(straight) => straight.describe(),
            Line::Holonomic(holonomic) => holonomic.describe(),
            Line::Interleaved(classes, first) => format!("{first}; for each of {} residue classes", classes.len()),
        }
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        match self {
            Line::Straight(straight) => straight.run(request, sink),
            Line::Holonomic(holonomic) => holonomic.run(request, sink),
            Line::Interleaved(classes, _) => interleave(classes, request, sink),
        }
    }
}

/// A term of each class in turn. They are found in chunks that grow, so that printing starts soon.
fn interleave(classes: &[(Recurrence, Wanted)], request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
    let mut done = 0;
    let mut length = if request.budget.forces(Shortcut::Period) { 2 } else { FIRST_CHUNK };
    loop {
        let mut columns = Vec::new();
        for (recurrence, wanted) in classes {
            let at = |nth: i128| i128::from(wanted.first) + nth * i128::from(wanted.step);
            if at(done) > wanted.last.into() {
                break;
            }
            let chunk = Wanted {
                first: at(done) as i64,
                step: wanted.step,
                last: at(done + length - 1).min(wanted.last.into()) as i64,
            };
            let mut counts = Vec::new();
            match Line::new(recurrence, chunk, false, request) {
                Ok(line) if line.run(request, &mut counts)? == Finished::Yes => columns.push(counts.into_iter()),
                _ => return Ok(Finished::No),
            }
        }
        let Some(rows) = columns.first().map(ExactSizeIterator::len) else { return Ok(Finished::Yes) };
        for _ in 0..rows {
            columns.iter_mut().filter_map(Iterator::next).try_for_each(|count| sink.value(count))?;
        }
        done += length;
        length = (2 * length).min(LARGEST_CHUNKS / classes.len() as i128);
    }
}

/// The plan, and the used sequences, each after those whose same term it reads.
fn ordered(recurrence: &Recurrence, wanted: Wanted) -> Admitted<(Plan, Vec<usize>)> {
    let plan = Plan::new(recurrence);
    let (order, is_cyclic) = plan.order(|_| false);
    let lacks_equation = order.iter().any(|&sequence| recurrence.sequences[sequence].general.is_none());
    if is_cyclic || lacks_equation || wanted.first < recurrence.first_index() {
        return decline(Reason::MissingTerms);
    }
    if plan.settled.unsigned_abs() > 1 << 60 {
        return decline(Reason::LongLags);
    }
    Ok((plan, order))
}

/// Gives the wanted terms below `start`.
fn early_terms(
    recurrence: &Recurrence,
    wanted: Wanted,
    start: i64,
    request: &Request,
    sink: &mut dyn Sink,
) -> Result<()> {
    if wanted.first >= start {
        return Ok(());
    }
    let mut position = 0..;
    let mut emit = |term| match position.next().is_some_and(|position| position % wanted.step == 0) {
        true => sink.value(Count::Finite(term)),
        false => Ok(()),
    };
    terms::terms(recurrence, wanted.first..=wanted.last.min(start - 1), request.modulus, request.budget, &mut emit)
}

/// The terms that lie before `start`, each given as a sequence and a lag.
fn first_state(
    recurrence: &Recurrence,
    kept: &[(usize, i64)],
    start: i64,
    wanted: Wanted,
    request: &Request,
) -> Result<Vec<BigInt>> {
    let from = start - kept.iter().map(|(_, lag)| *lag).max().unwrap_or(1);
    let terms = Terms::starting_at(recurrence, from, request.modulus, request.budget);
    let mut terms = terms.only_for(&(wanted.first..=wanted.last), wanted.step);
    let mut oldest_first: Vec<_> = kept.iter().enumerate().collect();
    oldest_first.sort_by_key(|(_, (_, lag))| std::cmp::Reverse(*lag));
    let mut state = vec![BigInt::ZERO; kept.len()];
    for (at, &(sequence, lag)) in oldest_first {
        state[at] = terms.term(sequence, start - lag)??;
    }
    Ok(state)
}
