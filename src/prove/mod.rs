//! Decides whether two objects count the same for every n.
//!
//! An [argument](argument) shows that the two are equal if they agree up to some index, and the plain
//! evaluator compares them up to there. As the argument may take very long, it takes turns with a
//! search for a difference, and each turn is given more steps than the one before.

mod argument;
mod comparison;
mod span;

pub use comparison::difference;

use crate::algebra::attempt;
use crate::budget::Budget;
use crate::convert::{self, recurrence::from_grammar};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Equation, Sequence, Term, TermKind};
use crate::ir::{Conversion, Kind, Object, Origin, Recurrence, Transducer};
use argument::Argument;
use comparison::{Comparison, Side};
use std::sync::Arc;

/// The steps that the first attempt at an argument may take.
const FIRST_TURN: u64 = 1 << 22;

/// Why two objects are equal.
pub struct Proof {
    /// The least n at which both have a term.
    pub from: i64,
    pub remark: Diagnostic,
}

/// A proof; or as an error, the first difference or why the question is undecided.
pub fn prove(left: &Object, right: &Object, budget: &Budget) -> Result<Proof> {
    let recurrences = [recurrence_of(left, budget)?, recurrence_of(right, budget)?];
    let from = recurrences[0].first_index().max(recurrences[1].first_index());
    let mut notes = Vec::new();
    for object in [left, right] {
        notes.extend(establish_hypotheses(object, from, budget)?);
    }
    let sides = [(left.name(), &*recurrences[0]), (right.name(), &*recurrences[1])];
    let argument = decide(sides, from, budget)?;
    if argument.divides {
        notes.push("divisions were taken over the rationals: that they stay exact is not part of the proof".into());
    }
    notes.dedup();
    Ok(Proof { from, remark: notes.into_iter().fold(argument.remark(from), Diagnostic::note) })
}

fn recurrence_of(object: &Object, budget: &Budget) -> Result<Arc<Recurrence>> {
    match object {
        Object::Recurrence(recurrence) => Ok(recurrence.clone()),
        _ => recurrence_of(
            &convert::convert(Conversion::To(Kind::Recurrence), object, budget)?,
            budget,
        ),
    }
}

fn decide(sides: [Side; 2], from: i64, budget: &Budget) -> Result<Argument> {
    let mut comparison = Comparison::new(sides, from);
    let mut take_turns = || {
        let mut steps = FIRST_TURN;
        loop {
            comparison.search(steps / 4, budget)?;
            let argue = |trial: &Budget| {
                argument::argue(sides.map(|(_, recurrence)| recurrence), from, trial)
            };
            if let Some(argument) = attempt(budget, steps, argue)? {
                comparison.confirm(argument.last, budget)?;
                return Ok(argument);
            }
            steps = steps.saturating_mul(4);
        }
    };
    take_turns().map_err(|error| comparison.with_progress(error))
}

/// Shows that the conversions behind an object keep the count for all n, and says what it showed.
fn establish_hypotheses(object: &Object, from: i64, budget: &Budget) -> Result<Vec<String>> {
    let mut shown = Vec::new();
    for link in std::iter::once(object).chain(object.ancestry().map(|origin| &origin.source)) {
        if let Object::Transducer(transducer) = link {
            establish_computing(transducer, from, budget)?;
            shown.push(format!(
                "`{}` was first proved to be a computing transducer for all n",
                link.name()
            ));
        }
        // The paper's grammar can miscount a computing transducer that livelocks off its run.
        if let Some(Origin { conversion: Conversion::Stage(3 | 6), source }) = link.origin() {
            let (made, direct) = (recurrence_of(link, budget)?, recurrence_of(source, budget)?);
            decide([(link.name(), &made), (source.name(), &direct)], from, budget).map_err(
                |error| {
                    unless_limit(error, |cause| {
                        let message = format!(
                            "undecided: `{}` may not count what its source does",
                            link.name()
                        );
                        Diagnostic::error(Code::HypothesisFails, message).note(&cause.message)
                    })
                },
            )?;
        }
    }
    Ok(shown)
}

/// Proves that a transducer has exactly one accepting run at every n.
fn establish_computing(transducer: &Arc<Transducer>, from: i64, budget: &Budget) -> Result<()> {
    let (name, span) = (&transducer.system.name, transducer.system.span);
    let mut accepted = convert::acceptance_grammar(transducer, budget)?;
    let source = Object::Transducer(transducer.clone());
    accepted.name.clone_from(name);
    accepted.origin = Some(Origin { conversion: Conversion::To(Kind::Grammar), source });

    let value = Term { kind: TermKind::Const(1.into()), span };
    let one = Sequence {
        initial: [(from, 1.into())].into(),
        general: Some(Equation { shift: from, value, span }),
        ..Sequence::new("one".into(), span)
    };
    let always = Recurrence { name: "1".into(), span, sequences: vec![one], origin: None };

    let proof = from_grammar(&accepted, budget)
        .and_then(|accepted| decide([("its clean runs", &accepted), ("1", &always)], from, budget));
    proof.map(drop).map_err(|error| {
        unless_limit(error, |cause| {
            let message =
                format!("undecided: `{name}` is not shown to be a computing transducer for all n");
            let error = Diagnostic::error(Code::HypothesisFails, message);
            let error = cause
                .labels
                .iter()
                .fold(error, |error, label| error.label(label.span, &label.message));
            error
                .note(&cause.message)
                .help("`count` shows where a run is stuck, has a choice or never ends")
        })
        .or_label(span, "each run of this must accept, with one rule to take at each step")
    })
}

fn unless_limit(error: Diagnostic, reword: impl FnOnce(&Diagnostic) -> Diagnostic) -> Diagnostic {
    if error.is_limit() { error } else { reword(&error) }
}
