//! The equations of a sequence that has no linear recurrence at hand.

use super::counts::Counts;
use super::refusal::{self, not_covered};
use crate::algebra::Arrangement;
use crate::algebra::expression::Expression;
use crate::algebra::graph::components;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, Setting};
use crate::ir::Object;
use crate::number::Rational;
use crate::symbolic::SymbolicSystem;
use std::ops::RangeInclusive;

/// The steps for reading the equations of one kind of series.
const READING_EFFORT: u64 = 1 << 28;

/// A result, and the notes on how its object was read.
pub type Noted<T> = (T, Vec<String>);

/// The equations of the series of a(n), or of a(n) / n!, and the exact terms that check what is made of them.
pub struct Equations<'a> {
    pub system: SymbolicSystem,
    pub is_exponential: bool,
    pub counts: Counts<'a>,
    pub budget: &'a Budget,
}

/// Whether it is made of sums, products and collections alone, with no subtraction.
pub fn is_construction(expression: &Expression) -> bool {
    let is_positive = match expression {
        Expression::Product(number, _, below) => !number.is_negative() && below.is_empty(),
        Expression::Power(parts) => parts[1].as_number().is_some_and(|exponent| exponent.as_integer().is_some()),
        _ => matches!(
            expression,
            Expression::Letter(..) | Expression::Sum(_) | Expression::Unknown(..) | Expression::Collection(..)
        ),
    };
    is_positive && expression.parts().into_iter().all(is_construction)
}

/// Whether it has only sums, products and sequences.
pub fn is_algebraic(system: &SymbolicSystem) -> bool {
    let is_beyond = |part: &Expression| match part {
        Expression::Collection(collection, _) => collection.arrangement != Arrangement::Sequence,
        _ => matches!(part, Expression::Call(..) | Expression::Fold(_)),
    };
    !system.right_sides.iter().any(|side| side.has(&is_beyond))
}

/// Whether it is algebraic, and linear in the unknowns of each cycle.
pub fn is_rational(system: &SymbolicSystem) -> bool {
    /// 2 stands for any higher degree too.
    fn degree(expression: &Expression, members: &[usize]) -> usize {
        let degrees = expression.parts().into_iter().map(|part| degree(part, members));
        match expression {
            Expression::Unknown(nth, _) => members.contains(nth).into(),
            Expression::Sum(_) => degrees.max().unwrap_or(0),
            Expression::Product(_, _, below) if below.iter().all(|own| degree(own, members) == 0) => degrees.sum(),
            _ => 2 * degrees.max().unwrap_or(0).min(1),
        }
    }
    let is_linear = |members: &Vec<usize>| members.iter().all(|&own| degree(&system.right_sides[own], members) <= 1);
    is_algebraic(system) && components(&system.successors(), [0]).iter().all(is_linear)
}

/// What `study` makes of the equations of an object. `None` if idx reads none.
pub fn studied<T>(
    object: &Object,
    name: &str,
    setting: Setting,
    study: impl FnOnce(&mut Equations) -> Result<T>,
) -> Result<Option<Noted<T>>> {
    let budget = setting.budget;
    let (sequence, note) = formula::as_sequence(object, setting)?;
    let notes = [Vec::from_iter(note), formula::establish_hypotheses(&sequence, setting)?].concat();
    let read = |is_exponential: bool| -> Result<_> {
        if matches!(object, Object::Class(class) if class.is_labelled != is_exponential) {
            return Ok(None);
        }
        let read = |budget: &Budget| formula::untidied_system(&sequence, is_exponential, Setting { budget, ..setting });
        Ok(budget.attempt(READING_EFFORT, read)?.flatten().map(|system| (system, is_exponential)))
    };
    let is_labelled = matches!(object, Object::Grammar(grammar) if grammar.is_labelled);
    let Some(mut kind) = read(is_labelled)?.map_or_else(|| read(!is_labelled), |kind| Ok(Some(kind)))? else {
        return Ok(None);
    };
    let count = |range: RangeInclusive<i64>, budget: &Budget| {
        let mut counts = Vec::new();
        (setting.counter)(&sequence, &[range], None, budget, &mut counts)?;
        let counts: Option<Vec<Rational>> = counts.into_iter().collect();
        counts.ok_or_else(|| not_covered("some of its counts are infinite"))
    };
    let about = |is_exponential: bool, error| {
        let command = if is_exponential { "egf" } else { "gf" };
        refusal::about(name, format!("`{command} {name}` gives its series"), error)
    };
    let counts = Counts::new(&count, budget).map_err(|error| about(kind.1, error))?;
    // The ordinary series is wanted if it converges, and else the exponential one.
    if kind.1 == is_labelled && counts.outgrows_powers() != is_labelled {
        kind = read(!is_labelled)?.unwrap_or(kind);
    }
    let mut equations = Equations { system: kind.0, is_exponential: kind.1, counts, budget };
    match study(&mut equations) {
        Ok(found) => Ok(Some((found, notes))),
        Err(error) => Err(about(equations.is_exponential, with_growth(error, &equations))),
    }
}

/// A refusal says at least how fast the terms grow.
fn with_growth(error: Diagnostic, Equations { counts, is_exponential, .. }: &Equations) -> Diagnostic {
    let n = counts.last();
    match counts.growth(n, *is_exponential) {
        Some(factor) if error.code == Some(Code::NoFormula) && error.notes.is_empty() => {
            let subject = if *is_exponential { "a(n)/n!" } else { "a(n)" };
            error.note(format!(
                "from n = {} to {n}, {subject} grows by a factor of about {factor:.3} at each step",
                n / 2
            ))
        }
        _ => error,
    }
}
