//! What a sequence is like for large n.
//!
//! A sequence with a linear recurrence is studied through that, in `recurrence`. Any other is studied through the
//! `equations` of its series. Each method gives a `development`, which is checked against exact far `counts`.

mod constant;
mod counts;
mod development;
mod equations;
mod essential;
mod euler;
mod gamma;
mod recurrence;
mod refusal;
mod saddle;
mod scale;
mod singular;
pub mod statistic;
mod support;
mod written;

pub use recurrence::{Greatest, greatest_roots};
pub use written::Asymptotics;

use crate::budget::Budget;
use crate::diagnostic::{Code, Result};
use crate::formula::{self, ProvedRecurrence, Setting, is_refusal};
use crate::ir::Object;
use crate::shape::{Obstacle, tried};
use development::{Developed, Residue};
use equations::{Equations, Noted};
use refusal::is_not_covered;

/// The steps for deriving a linear recurrence and for studying it, after which the equations are tried first. The
/// recurrence of a large context-free grammar is out of reach.
const DERIVING_EFFORT: u64 = 1 << 28;
const STUDYING_EFFORT: u64 = 1 << 29;

/// A recurrence of at most this order is studied however long that takes, since it may give an exact growth rate.
const SHORT_ORDER: usize = 12;

/// The steps in which the equations may give the constants that a recurrence leaves numerical.
const EXACT_EFFORT: u64 = 1 << 26;

/// So many terms of the expansion of its counts, as formulas.
pub fn asymptotics(object: &Object, name: &str, terms: usize, setting: Setting) -> Result<Asymptotics> {
    let by_recurrence = |proved: &ProvedRecurrence, setting: Setting| {
        if terms > 1 {
            return Asymptotics::new(of_recurrence(object, proved, name, terms, setting)?, terms, setting.budget);
        }
        let (mut found, first_terms) = recurrence::leading_terms(&proved.sequence, proved.first, name, setting.budget)?;
        let exact = more_exact(object, proved, &first_terms, 1, setting)?;
        found.add_constants(exact.as_ref().map_or(&first_terms, |exact| &exact.classes));
        Ok(found)
    };
    let (found, notes) = by_either(object, name, setting, by_recurrence, |equations| formulas(equations, terms))?;
    Ok(Asymptotics { notes: [notes, found.notes].concat(), ..found })
}

/// At least so many terms of the expansion of its counts, if it has them.
fn developments(object: &Object, name: &str, terms: usize, setting: Setting) -> Result<Developed> {
    let by_recurrence =
        |proved: &ProvedRecurrence, setting: Setting| of_recurrence(object, proved, name, terms, setting);
    Ok(by_either(object, name, setting, by_recurrence, |equations| of_equations(equations, terms))?.0)
}

/// What is made of the linear recurrence of an object, or of its equations if it has none or that takes long.
fn by_either<T>(
    object: &Object,
    name: &str,
    setting: Setting,
    by_recurrence: impl Fn(&ProvedRecurrence, Setting) -> Result<T>,
    by_equations: impl FnOnce(&mut Equations) -> Result<T>,
) -> Result<Noted<T>> {
    let derive = |budget: &Budget| formula::linear(object, Setting { budget, ..setting });
    let study = |proved: ProvedRecurrence, budget: &Budget| {
        by_recurrence(&proved, Setting { budget, ..setting }).map(|found| (found, proved.notes))
    };
    let quick = tried(setting.budget, DERIVING_EFFORT, derive).and_then(|proved| {
        let is_plain = proved.sequence.order() <= SHORT_ORDER || proved.sequence.degree() == 0;
        match is_plain || matches!(object, Object::Recurrence(_)) {
            true => Ok(study(proved, setting.budget)?),
            false => tried(setting.budget, STUDYING_EFFORT, |trial| study(proved, trial)),
        }
    });
    // `None` if the recurrence takes long.
    let refusal = match quick {
        Ok(found) => return Ok(found),
        Err(Obstacle::Unable(_)) => None,
        Err(Obstacle::Error(error)) if error.code == Some(Code::NotConvertible) => Some(error),
        Err(Obstacle::Error(error)) => return Err(error),
    };
    // The recurrence of a rational series is worth waiting for: it has the exact growth rate.
    let is_awaited = |equations: &Equations| refusal.is_none() && equations::is_rational(&equations.system);
    let outcome =
        equations::studied(object, name, setting, |own| (!is_awaited(own)).then(|| by_equations(own)).transpose());
    let outcome = outcome.map(|noted| noted.and_then(|(found, notes)| Some((found?, notes))));
    let is_uncovered = is_not_covered(&outcome);
    let is_unread = is_refusal(&outcome);
    match (outcome, refusal) {
        (Ok(Some(found)), _) => Ok(found),
        (Err(error), _) if !is_uncovered && !is_unread => Err(error),
        (Err(error), Some(_)) if is_uncovered => Err(error),
        (_, Some(refusal)) => Err(refusal),
        (outcome, None) => match (derive(setting.budget).and_then(|proved| study(proved, setting.budget)), outcome) {
            (refused, Err(error)) if is_uncovered && is_refusal(&refused) => Err(error),
            (Err(limit), Err(error)) if is_uncovered && limit.is_limit() => {
                let limit = limit.note(format!("its linear recurrence was tried, since {}", error.message));
                Err(error.notes.iter().fold(limit, |limit, note| limit.note(note)))
            }
            (found, _) => found,
        },
    }
}

/// At least so many terms of the expansion in powers and logarithms, if it has them.
fn of_equations(equations: &mut Equations, terms: usize) -> Result<Developed> {
    if !equations.is_exponential
        && let Some(found) = euler::developed(&equations.system, &mut equations.counts, terms, equations.budget)?
    {
        return Ok(found);
    }
    singular::developments(equations, terms)
}

/// So many terms of that expansion, or else of the one in the saddle point.
fn formulas(equations: &mut Equations, terms: usize) -> Result<Asymptotics> {
    let developed = of_equations(equations, terms);
    if is_not_covered(&developed)
        && let Some(found) = saddle::formulas(equations, terms)?
    {
        return Ok(found);
    }
    Asymptotics::new(developed?, terms, equations.budget)
}

fn of_recurrence(
    object: &Object,
    proved: &ProvedRecurrence,
    name: &str,
    terms: usize,
    setting: Setting,
) -> Result<Developed> {
    let own = recurrence::developments(&proved.sequence, proved.first, name, terms, setting.budget)?;
    Ok(more_exact(object, proved, &own.classes, terms, setting)?.unwrap_or(own))
}

/// The expansion that the equations give, if its first so many terms are exact and those of the recurrence are only
/// numerically the same. So the closed form exp(−x)/(1 − x) gives the derangements their constant 1/e.
fn more_exact(
    object: &Object,
    proved: &ProvedRecurrence,
    known: &[Residue],
    terms: usize,
    setting: Setting,
) -> Result<Option<Developed>> {
    let has_radius = |class: &Residue| {
        class.nonzero().is_none_or(|own| own.rate.is_exact() && matches!(own.factorial.as_i64(), Some(0 | 1)))
    };
    let is_exact = |classes: &[Residue]| classes.iter().all(|class| class.is_exact(terms));
    if proved.sequence.degree() == 0 || is_exact(known) || !known.iter().all(has_radius) {
        return Ok(None);
    }
    let study = |budget: &Budget| {
        equations::studied(object, object.name(), Setting { budget, ..setting }, |own| of_equations(own, terms))
    };
    let found = match tried(setting.budget, EXACT_EFFORT, study) {
        Err(Obstacle::Error(limit)) if limit.is_limit() => return Err(limit),
        outcome => outcome.ok().flatten().map(|(found, _)| found),
    };
    Ok(found.filter(|Developed { classes, .. }| {
        let agrees = |(own, other): (&Residue, &Residue)| own.is_like(other, terms);
        is_exact(classes)
            && known.len().is_multiple_of(classes.len())
            && known.iter().zip(classes.iter().cycle()).all(agrees)
    }))
}
