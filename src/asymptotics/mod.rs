//! What a sequence is like for large n.
//!
//! A sequence with a linear recurrence is studied through that, in `recurrence`. Any other is studied through the
//! `equations` of its series. Each method gives a `development`, which is checked against exact far `counts`.

pub mod constant;
mod counts;
pub mod development;
mod equations;
mod essential;
mod euler;
mod gamma;
mod recurrence;
mod refusal;
mod saddle;
pub mod scale;
mod singular;
pub mod statistic;
mod support;
mod written;

pub use recurrence::{Greatest, greatest_roots};
pub use written::Asymptotics;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, ProvedRecurrence, Setting, is_refusal};
use crate::ir::Object;
use crate::shape::{Obstacle, tried};
use counts::Counts;
use development::Developed;
use equations::Equations;
use num_bigint::BigInt;
use recurrence::LeadingTerms;
use refusal::{is_not_covered, not_covered};
use std::ops::RangeInclusive;

/// The steps for the route through a recurrence, after which the equations are tried first. The recurrence of a large
/// context-free grammar may be out of reach.
const RECURRENCE_EFFORT: u64 = 1 << 30;

/// So many terms of the expansion of its counts, as formulas.
pub fn asymptotics(object: &Object, name: &str, terms: usize, setting: Setting) -> Result<Asymptotics> {
    let by_recurrence = |proved: &ProvedRecurrence, budget: &Budget| {
        if terms > 1 {
            let developed = recurrence::developments(&proved.sequence, proved.first, name, terms, budget)?;
            return Asymptotics::new(developed, terms, budget);
        }
        let LeadingTerms { classes, constants, notes } =
            recurrence::leading_terms(&proved.sequence, proved.first, name, budget)?;
        Ok(Asymptotics { classes, constants, notes })
    };
    let by_equations = |equations: &Equations, counts: &mut Counts| {
        let developed = equations::developments(equations, counts, terms, setting.budget);
        if is_not_covered(&developed)
            && let Some((classes, notes)) =
                saddle::formulas(&equations.system, equations.is_exponential, counts, terms, setting.budget)?
        {
            return Ok(Asymptotics { constants: vec![None; classes.len()], classes, notes });
        }
        Asymptotics::new(developed?, terms, setting.budget)
    };
    let (mut found, notes) = by_any_method(object, name, setting, by_recurrence, by_equations)?;
    found.notes.splice(..0, notes);
    Ok(found)
}

/// At least so many terms of the expansion of its counts, if it has them.
pub fn developments(object: &Object, name: &str, terms: usize, setting: Setting) -> Result<Developed> {
    let by_recurrence = |proved: &ProvedRecurrence, budget: &Budget| {
        recurrence::developments(&proved.sequence, proved.first, name, terms, budget)
    };
    let by_equations =
        |equations: &Equations, counts: &mut Counts| equations::developments(equations, counts, terms, setting.budget);
    let (mut found, notes) = by_any_method(object, name, setting, by_recurrence, by_equations)?;
    found.notes.splice(..0, notes);
    Ok(found)
}

/// The result, and the notes on how the object was read.
fn by_any_method<T>(
    object: &Object,
    name: &str,
    setting: Setting,
    by_recurrence: impl Fn(&ProvedRecurrence, &Budget) -> Result<T>,
    by_equations: impl Fn(&Equations, &mut Counts) -> Result<T>,
) -> Result<(T, Vec<String>)> {
    let through_recurrence = |budget: &Budget| -> Result<_> {
        let proved = formula::linear(object, Setting { budget, ..setting })?;
        Ok((by_recurrence(&proved, budget)?, proved.notes))
    };
    // `None` if it takes long.
    let quick = match tried(setting.budget, RECURRENCE_EFFORT, through_recurrence) {
        Ok(found) => return Ok(found),
        Err(Obstacle::Unable(_)) => None,
        Err(Obstacle::Error(error)) if error.code == Some(Code::NotConvertible) => Some(error),
        Err(Obstacle::Error(error)) => return Err(error),
    };
    let outcome = through_equations(object, name, setting, by_equations);
    let is_refused = is_not_covered(&outcome) || is_refusal(&outcome);
    match (outcome, quick) {
        (Ok(Some(found)), _) => Ok(found),
        (Err(error), _) if !is_refused => Err(error),
        (Err(error), Some(_)) if error.code == Some(Code::NoFormula) => Err(error),
        (_, Some(refusal)) => Err(refusal),
        (outcome, None) => match through_recurrence(setting.budget) {
            refused if is_refusal(&refused) && is_not_covered(&outcome) => outcome.and(refused),
            other => other,
        },
    }
}

/// `None` if idx reads no equations in it.
fn through_equations<T>(
    object: &Object,
    name: &str,
    setting: Setting,
    by_equations: impl Fn(&Equations, &mut Counts) -> Result<T>,
) -> Result<Option<(T, Vec<String>)>> {
    let (sequence, note) = formula::as_sequence(object, setting)?;
    let notes = [Vec::from_iter(note), formula::establish_hypotheses(&sequence, setting)?].concat();
    let mut kinds = Vec::new();
    for is_exponential in [false, true] {
        if !matches!(object, Object::Class(class) if class.is_labelled != is_exponential) {
            let system = formula::symbolic_system(&sequence, is_exponential, setting)?;
            kinds.extend(system.map(|system| Equations { system, is_exponential }));
        }
    }
    if kinds.is_empty() {
        return Ok(None);
    }
    let count = |range: RangeInclusive<i64>, budget: &Budget| {
        let mut counts = Vec::new();
        (setting.counter)(&sequence, &[range], None, budget, &mut counts)?;
        counts
            .into_iter()
            .collect::<Option<Vec<BigInt>>>()
            .ok_or_else(|| not_covered("some of its counts are infinite"))
    };
    let mut command = "gf";
    let mut find = || {
        let mut counts = Counts::new(&count, setting.budget)?;
        let equations = &kinds[if counts.outgrows_powers() { kinds.len() - 1 } else { 0 }];
        command = if equations.is_exponential { "egf" } else { "gf" };
        by_equations(equations, &mut counts).map_err(|error| with_growth(error, &counts, equations.is_exponential))
    };
    let found = find().map_err(|error| refusal::about(name, format!("`{command} {name}` gives its series"), error))?;
    Ok(Some((found, notes)))
}

/// A refusal says at least how fast the terms grow.
fn with_growth(error: Diagnostic, counts: &Counts, is_exponential: bool) -> Diagnostic {
    let n = counts.last();
    match counts.growth(n, is_exponential) {
        Some(factor) if error.code == Some(Code::NoFormula) && error.notes.is_empty() => {
            let subject = if is_exponential { "a(n)/n!" } else { "a(n)" };
            error.note(format!(
                "from n = {} to {n}, {subject} grows by a factor of about {factor:.3} at each step",
                n / 2
            ))
        }
        _ => error,
    }
}
