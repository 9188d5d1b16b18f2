//! Decides whether two objects count the same for every n.
//!
//! An [argument](argument) shows that the two are equal if they agree up to some index, and the plain
//! evaluator compares them up to there. As the argument may take very long, it takes turns with a
//! search for a difference, and each turn is given more steps than the one before.

mod argument;
mod comparison;
mod guess;
mod invariants;
mod lemmas;
mod stacks;

pub use comparison::{agreement, difference};
pub use invariants::induction;
pub use stacks::on_all_stacks;

use crate::budget::Budget;
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Equation, Sequence, Standing, Term, TermKind};
use crate::ir::{Conversion, Kind, Object, Origin, Recurrence, Transducer};
use crate::recurrence::lower::polynomial;
use crate::shape::Obstacle;
use crate::shape::line::polynomial_recurrence;
use argument::Argument;
use comparison::Comparison;
use indexmap::IndexSet;
use std::sync::Arc;

/// The steps that the first attempt at an argument may take.
const FIRST_TURN: u64 = 1 << 22;

/// Why two objects are equal.
pub struct Proof {
    /// The least n at which both have a term.
    pub from: i64,
    pub remark: Diagnostic,
}

/// An object, and what to call it.
pub type Named<'a> = (&'a str, &'a Object);

/// Proves a hypothesis about objects that have no polynomial recurrences.
pub type Otherwise<'a> = &'a dyn Fn([Named; 2]) -> Result<Proof>;

/// A proof; or as an error, the first difference or why the question is undecided.
pub fn prove([left, right]: [Named; 2], budget: &Budget, otherwise: Otherwise) -> Result<Proof> {
    let (first, second) = (recurrence_of(left.1, budget)?, recurrence_of(right.1, budget)?);
    let from = first.first_index().max(second.first_index());
    let mut notes = IndexSet::new();
    for (_, object) in [left, right] {
        notes.extend(establish_hypotheses(object, from, budget, otherwise)?);
    }
    let argument = decide(&mut Comparison::new([(left.0, &first), (right.0, &second)], from), budget)?;
    if argument.divides {
        notes.insert("divisions were taken over the rationals: that they stay exact is not part of the proof".into());
    }
    Ok(Proof { from, remark: notes.into_iter().fold(argument.remark(from), Diagnostic::note) })
}

fn recurrence_of(object: &Object, budget: &Budget) -> Result<Arc<Recurrence>> {
    match object {
        Object::Recurrence(recurrence) => Ok(Arc::new(polynomial(recurrence, budget)?.into_owned())),
        _ => recurrence_of(&convert::convert(Conversion::To(Kind::Recurrence), object, budget)?, budget),
    }
}

fn decide(comparison: &mut Comparison, budget: &Budget) -> Result<Argument> {
    let recurrences = comparison.sides.map(|(_, recurrence)| recurrence);
    let from = comparison.from;
    let mut take_turns = || {
        let mut steps = FIRST_TURN;
        loop {
            comparison.search(steps / 4, budget)?;
            if let Some(argument) = budget.attempt(steps, |trial| argument::argue(recurrences, from, trial))? {
                comparison.confirm(argument.last, budget)?;
                return Ok(argument);
            }
            steps = steps.saturating_mul(4);
        }
    };
    take_turns().map_err(|error| comparison.with_progress(error))
}

/// Shows that the conversions behind an object keep the count for all n, and says what it showed.
pub fn establish_hypotheses(object: &Object, from: i64, budget: &Budget, otherwise: Otherwise) -> Result<Vec<String>> {
    let links: Vec<&Object> = std::iter::once(object).chain(object.ancestry().map(|origin| &origin.source)).collect();
    let mut shown = Vec::new();
    // The oldest comes first, so that an error is about what the user wrote.
    for link in links.into_iter().rev() {
        let name = link.name();
        if let Object::Transducer(transducer) = link {
            establish_computing(transducer, from, budget, otherwise)
                .map_err(|cause| unproved(&format!("`{name}` is a computing transducer for all n"), cause))?;
            shown.push(format!("`{name}` was first proved to be a computing transducer for all n"));
        }
        // The paper's grammar can miscount a computing transducer that livelocks off its run.
        if let Some(Origin { conversion: Conversion::Stage(3 | 6), source }) = link.origin() {
            let outcome = match recurrence_of(link, budget).and_then(|made| Ok((made, recurrence_of(source, budget)?)))
            {
                Ok((made, direct)) => {
                    let from = from.max(made.first_index()).max(direct.first_index());
                    decide(&mut Comparison::new([(name, &made), (source.name(), &direct)], from), budget).map(drop)
                }
                Err(error) if error.code == Some(Code::NotConvertible) => {
                    otherwise([(name, link), (source.name(), source)]).map(drop)
                }
                Err(error) => return Err(error),
            };
            outcome.map_err(|cause| unproved(&format!("`{name}` counts what its source does"), cause))?;
        }
    }
    Ok(shown)
}

/// Fails if a transducer behind an object is shown not to compute. One that can't be decided passes.
pub fn refute_hypotheses(object: &Object, budget: &Budget, otherwise: Otherwise) -> Result<()> {
    for link in std::iter::once(object).chain(object.ancestry().map(|origin| &origin.source)) {
        if let Object::Transducer(transducer) = link
            && let Err(error) = budget.attempt(FIRST_TURN, |trial| establish_computing(transducer, 0, trial, otherwise))
            && (error.is_limit() || error.code == Some(Code::HypothesisFails))
        {
            return Err(error);
        }
    }
    Ok(())
}

/// Proves that a transducer has exactly one run at every n, which accepts.
fn establish_computing(transducer: &Arc<Transducer>, from: i64, budget: &Budget, otherwise: Otherwise) -> Result<()> {
    let name = &transducer.system.name;
    let span = transducer.system.span;
    let mut accepted =
        convert::over_tuple(transducer, convert::Purpose::Acceptance, budget).map_err(Obstacle::into_refusal)?;
    let source = Object::Transducer(transducer.clone());
    accepted.name.clone_from(name);
    accepted.origin = Some(Origin { conversion: Conversion::To(Kind::Grammar), source });
    let one = Sequence {
        initial: [(from, 1.into())].into(),
        general: Some(Equation { shift: from, value: Term { kind: TermKind::Const(1.into()), span }, span }),
        ..Sequence::new("one".into(), span)
    };
    let always = Recurrence {
        name: "1".into(),
        span,
        sequences: vec![one],
        origin: None,
        standing: Standing::Stated,
        is_rational: false,
    };
    let fails = |place: String, help: String| {
        Diagnostic::error(Code::HypothesisFails, format!("`{name}` is not a computing transducer"))
            .label(span, format!("{place} its run is stuck, has a choice or never ends"))
            .help(help)
    };
    let accepted = match polynomial_recurrence(&accepted, budget) {
        Err(error) if error.code == Some(Code::NotConvertible) => {
            let objects = [Object::Grammar(Arc::new(accepted)), Object::Recurrence(Arc::new(always))];
            return otherwise([(name, &objects[0]), ("1", &objects[1])]).map(drop).map_err(|error| match error.code {
                Some(Code::NotEqual) => fails("at some n".into(), format!("`count {name}(0..40)` shows where")),
                _ => error,
            });
        }
        accepted => accepted?,
    };
    let mut comparison = Comparison::new([(name, &accepted), ("1", &always)], from.max(accepted.first_index()));
    decide(&mut comparison, budget).map(drop).map_err(|error| match (error.code, comparison.reached()) {
        (Some(Code::NotEqual), n) => fails(format!("at n = {n}"), format!("`count {name}({n})` shows where")),
        _ => error,
    })
}

/// The error for a hypothesis that `cause` kept from being proved.
fn unproved(claim: &str, cause: Diagnostic) -> Diagnostic {
    match cause.code {
        Some(Code::HypothesisFails) => cause,
        Some(Code::NotEqual) => {
            Diagnostic::error(Code::HypothesisFails, format!("it is not so that {claim}")).note(&cause.message)
        }
        _ if cause.is_limit() => cause.note(format!("that was in proving first that {claim}")),
        _ => {
            let error = Diagnostic::error(Code::HypothesisFails, format!("undecided: it is not shown that {claim}"));
            cause.labels.iter().fold(error, |error, label| error.label(label.span, &label.message)).note(&cause.message)
        }
    }
}
