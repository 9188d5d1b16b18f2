//! Answers a question about all arguments: a short search, then a proof, then a long search.
//!
//! A call that the search can't decide is never a counterexample, and no counterexample after it is called the least.

use super::arguments::{assignment, can_start, successor};
use super::attempts::{Attempt, LEAST_EFFORT, LONG_SHARE, SHORT_SHARE, effort};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::{Comparison, Expr, Guard, System};
use crate::shape::Unable;
use std::collections::BTreeSet;

/// The calls of the short search.
const FIRST_CALLS: usize = 8;

/// How often the long search begins again, at or after a call that stopped it.
const RESTARTS: usize = 3;

/// How many of the guards' constants are tried as arguments.
const LANDMARKS: usize = 12;

pub struct Verdict {
    pub counterexample: Option<Vec<i64>>,
    /// False if a smaller argument is undecided.
    pub is_least: bool,
    pub reason: Diagnostic,
}

/// Why a hypothesis holds or fails.
pub enum Finding {
    Holds(Diagnostic),
    Fails(Diagnostic),
}

pub type Calls<'a> = &'a mut dyn Iterator<Item = Result<Vec<i64>>>;

pub trait Question {
    fn system(&self) -> &System;
    /// What follows "whether `G`".
    fn claim(&self) -> &'static str;
    /// Takes calls until one fails, and gives the reason. An error leaves the last call undecided.
    fn search(&self, calls: Calls, budget: &Budget) -> Result<Option<Diagnostic>>;
    /// Reasons about a call that the search could not decide.
    fn settle(&self, arguments: &[i64], budget: &Budget) -> Result<Option<Finding>>;
    /// Why it holds at all the arguments in a region, which reads the parameters as variables.
    fn prove(&self, region: &Guard, budget: &Budget) -> Result<Attempt<Diagnostic>>;
    /// A slower proof for all arguments. It is asked for once the search has found nothing.
    fn prove_slowly(&self, _budget: &Budget) -> Result<Option<Diagnostic>> {
        Ok(None)
    }
    /// Why it holds at a call that the search has taken.
    fn seen(&self) -> Diagnostic;
}

struct Inquiry<'a> {
    question: &'a dyn Question,
    budget: &'a Budget,
    /// The first call that has not been looked at, if any is left.
    next: Option<Vec<i64>>,
    /// The start reads no parameter, so one call stands for all.
    is_constant: bool,
    /// How many calls are known to hold, with none undecided before them; and the last of those.
    held: (usize, Vec<i64>),
    /// The first undecided call, and what stopped the search there.
    open: Option<(Vec<i64>, Diagnostic)>,
    /// Why the last call holds, if the search did not show that.
    settled: Option<Diagnostic>,
}

pub fn inquire(question: &dyn Question, budget: &Budget) -> Result<Verdict> {
    let system = question.system();
    let mut is_constant = true;
    system.start.index.map(|values| {
        is_constant &= !values.iter().any(|value| value.any_leaf(&|leaf| matches!(leaf, Expr::Var(_))));
        Vec::<()>::new()
    });
    let first = vec![0; system.parameters.len()];
    if is_constant {
        system.start_index(&first)?;
    }
    let (next, held) = (Some(first), (0, Vec::new()));
    let mut inquiry = Inquiry { question, budget, next, is_constant, held, open: None, settled: None };
    let holds = |reason| Verdict { counterexample: None, is_least: true, reason };
    if let Some(verdict) = inquiry.pass(FIRST_CALLS, effort(budget, SHORT_SHARE), false)? {
        return Ok(verdict);
    }
    let obstacle = match question.prove(&Guard::TRUE, budget)? {
        Ok(reason) => return Ok(holds(reason)),
        Err(obstacle) => obstacle,
    };
    if let Some(verdict) = inquiry.long_search()? {
        return Ok(verdict);
    } else if let Some(reason) = question.prove_slowly(budget)? {
        return Ok(holds(reason));
    }
    inquiry.at_landmarks()?.ok_or_else(|| inquiry.undecided(obstacle))
}

impl Inquiry<'_> {
    fn long_search(&mut self) -> Result<Option<Verdict>> {
        let mut steps = effort(self.budget, LONG_SHARE);
        for restart in 0..=RESTARTS {
            if let Some(verdict) = self.pass(usize::MAX, steps, true)? {
                return Ok(Some(verdict));
            }
            steps = if restart == 0 { (steps / 4).max(LEAST_EFFORT.min(steps)) } else { steps };
        }
        Ok(None)
    }

    /// Searches on from the next call. If `gives_up`, one that stops the search by itself is passed over.
    fn pass(&mut self, most: usize, steps: u64, gives_up: bool) -> Result<Option<Verdict>> {
        let (question, trial) = (self.question, self.budget.trial(steps));
        let (system, mut taken, mut current) = (question.system(), 0, None);
        let mut calls = std::iter::from_fn(|| {
            // The search asks for a call only once it has seen that the one before holds.
            current.take().into_iter().for_each(|call| self.advance(call, true));
            while let Some(call) = self.next.clone().filter(|_| taken < most) {
                if let Err(limit) = trial.spend(10) {
                    return Some(Err(limit));
                } else if can_start(system, &call) {
                    (taken, current) = (taken + 1, Some(call.clone()));
                    return Some(Ok(call));
                }
                self.advance(call, false);
            }
            None
        });
        let outcome = question.search(&mut calls, &trial);
        self.budget.charge(&trial)?;
        self.budget.poll_time()?;
        match (outcome, current) {
            (Ok(Some(reason)), Some(call)) => return Ok(Some(self.fails(call, reason))),
            // A call that met the limit after others gets a search of its own first.
            (Err(cause), Some(call)) if taken == 1 || !cause.is_limit() => match question.settle(&call, self.budget)? {
                Some(Finding::Fails(reason)) => return Ok(Some(self.fails(call, reason))),
                Some(Finding::Holds(reason)) => {
                    self.settled = Some(reason);
                    self.advance(call, true);
                }
                None if gives_up => {
                    self.open.get_or_insert((call.clone(), cause));
                    self.advance(call, false);
                }
                None => {}
            },
            _ => {}
        }
        let is_done = self.next.is_none() && self.open.is_none();
        let reason = is_done.then(|| self.settled.take().unwrap_or_else(|| question.seen()));
        Ok(reason.map(|reason| Verdict { counterexample: None, is_least: true, reason }))
    }

    fn advance(&mut self, call: Vec<i64>, holds: bool) {
        self.next = successor(&call).filter(|_| !self.is_constant);
        if holds && self.open.is_none() {
            self.held = (self.held.0 + 1, call);
        }
    }

    fn fails(&self, call: Vec<i64>, reason: Diagnostic) -> Verdict {
        let reason = match &self.open {
            Some((open, _)) => reason.note(self.not_least(open)),
            None => reason,
        };
        Verdict { counterexample: Some(call), is_least: self.open.is_none(), reason }
    }

    fn not_least(&self, open: &[i64]) -> String {
        format!("this may not be the least: idx has not decided {}", assignment(self.question.system(), open))
    }

    /// With one parameter, tries the numbers beside those in the guards and the ranges that the search did not get to.
    fn at_landmarks(&self) -> Result<Option<Verdict>> {
        let (system, Some(&[next])) = (self.question.system(), self.next.as_deref()) else { return Ok(None) };
        let mut landmarks = BTreeSet::new();
        let ranges = system.rules.iter().flat_map(|rule| &rule.loops).flat_map(|each| [&each.low, &each.high]);
        for expr in system.rules.iter().flat_map(|rule| rule.guard.exprs()).chain(ranges) {
            expr.for_each_leaf(&mut |leaf| {
                let Expr::Const(value) = leaf else { return };
                landmarks.extend((-1..=1).map(|offset| value.saturating_add(offset)).filter(|&near| near >= next));
            });
        }
        for value in landmarks.into_iter().filter(|&value| can_start(system, &[value])).take(LANDMARKS) {
            let trial = self.budget.trial(effort(self.budget, SHORT_SHARE));
            let outcome = self.question.search(&mut std::iter::once(Ok(vec![value])), &trial);
            self.budget.charge(&trial)?;
            self.budget.poll_time()?;
            let Ok(Some(reason)) = outcome else { continue };
            let below = Guard::compare(Comparison::Lt, Expr::Var(0), Expr::Const(value));
            let is_least = self.open.is_none() && value == next || self.question.prove(&below, self.budget)?.is_ok();
            let first_open = self.open.as_ref().map_or(next, |(open, _)| open[0]);
            let reason = if is_least { reason } else { reason.note(self.not_least(&[first_open])) };
            return Ok(Some(Verdict { counterexample: Some(vec![value]), is_least, reason }));
        }
        Ok(None)
    }

    fn undecided(&self, obstacle: Option<Unable>) -> Diagnostic {
        let system = self.question.system();
        let message = format!("idx can't tell whether `{}` {}", system.name, self.question.claim());
        let mut error = Diagnostic::error(Code::NotConvertible, message);
        error = match obstacle {
            Some(Unable { reason, rule: Some(rule) }) => error.label(rule, reason.to_string()),
            Some(Unable { reason, rule: None }) => error.note(format!("there is no proof: {reason}")),
            None => error,
        };
        if let (count @ 1.., last) = &self.held {
            let (count, last) = (plural(count, "call"), assignment(system, last));
            error = error.note(format!("it does so up to {last}, which is {count}; that proves nothing of the rest"));
        } else if self.open.is_none() {
            error = error.note("the search got to no arguments at which it can start");
        }
        if let Some((call, cause)) = &self.open {
            let at = if call.is_empty() { String::new() } else { format!(" at {}", assignment(system, call)) };
            let why = if cause.code == Some(Code::StepLimit) { "it took too long" } else { &cause.message };
            error = error.note(format!("the search gave up{at}, which proves nothing: {why}"));
        }
        error.help("a higher `--max-steps` makes idx look further")
    }
}
