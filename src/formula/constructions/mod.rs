//! The equations of any object in the terms of the symbolic method.
//!
//! A class has them as it is written. For rules, [`translation`] writes the system of series with integrals, and
//! [`collections`] sees the sets and the cycles in that. Rules that have no such system may still be one of the shapes
//! that `shape::symbolic` reads.

mod antiderivative;
mod collections;
mod operator;
#[cfg(test)]
mod tests;
mod translation;
mod unknowns;

use super::{Readings, Setting, as_sequence, grammar_to_read, unless_refused, with_reader};
use crate::algebra::Dense;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Object;
use crate::number::Rational;
use crate::series::Proper;
use crate::series::algebraic::is_algebraic;
use crate::shape::{self, Admitted, Obstacle, tried};
use crate::symbolic::SymbolicSystem;
use unknowns::Unknowns;

/// The steps that each way to the equations may take.
const EFFORT: u64 = 1 << 27;

/// The steps in which the system of a small grammar is read, if it has one.
const FEW_VALUES_EFFORT: u64 = 1 << 24;

/// The equations of the series of a(n), or of a(n) / n!, with 0 for each term before the first index. `None` if idx
/// finds none.
///
/// They are read from the object's own rules: if it came from a conversion, nothing is proved of that. Divisions are
/// taken over the rationals.
pub fn symbolic_system(object: &Object, is_exponential: bool, setting: Setting) -> Result<Option<SymbolicSystem>> {
    equations(object, is_exponential, setting, of_series)
}

/// The same, but an algebraic system is left as the rules give it. It has no set or cycle, and a large one takes long to tidy.
pub fn untidied_system(object: &Object, is_exponential: bool, setting: Setting) -> Result<Option<SymbolicSystem>> {
    equations(object, is_exponential, setting, |proper, budget| {
        if !is_algebraic(proper, proper.root) {
            return of_series(proper, budget);
        }
        let mut unknowns = Unknowns::default();
        let root = found(translation::translated(proper, &mut unknowns, budget))?;
        Ok(root.map(|root| unknowns.system(root)))
    })
}

fn equations(
    object: &Object,
    is_exponential: bool,
    setting: Setting,
    of_series: fn(&Proper, &Budget) -> Result<Option<SymbolicSystem>>,
) -> Result<Option<SymbolicSystem>> {
    if let Object::Class(class) = object
        && class.is_labelled == is_exponential
    {
        return Ok(Some(shape::class::symbolic_system(class)));
    }
    let budget = setting.budget;
    let Some((object, _)) = found(as_sequence(object, setting).map_err(Obstacle::from))? else { return Ok(None) };
    let readings = match found(read(&object, is_exponential, setting))? {
        Some(Read::Series(readings)) => readings,
        Some(Read::Shape(system)) => return Ok(Some(system)),
        None => return Ok(None),
    };
    if readings.is_exponential == is_exponential
        && let Some(system) = of_series(&readings.reading.proper, budget)?
    {
        return Ok(Some(system));
    }
    let by_recurrence = |trial: &Budget| -> Result<_> {
        let sequence = readings.sequence(is_exponential, trial)?;
        let equation = sequence.shortest_differential(trial)?;
        let terms = sequence.terms(sequence.initial.len() + sequence.order() + equation.order() + 1, trial)?;
        match of_equation(equation.coefficients(), terms, trial)? {
            None => of_series(&sequence.proper(trial)?, trial),
            solved => Ok(solved),
        }
    };
    Ok(found(tried(budget, 2 * EFFORT, by_recurrence))?.flatten())
}

/// What the rules of an object are read as.
pub(super) enum Read {
    Series(Box<Readings>),
    Shape(SymbolicSystem),
}

/// The system of series if the rules have one, and else one of the other shapes.
///
/// To refuse a second wide field, the reader of systems tries thousands of its values. A shape in which that field has
/// no bound spares it most of those.
pub(super) fn read(object: &Object, is_exponential: bool, setting: Setting) -> Admitted<Read> {
    let series = |budget: &Budget| Readings::new(object, is_exponential, Setting { budget, ..setting });
    let Some(system) = of_shape(object, is_exponential, setting)? else {
        return Ok(Read::Series(series(setting.budget)?.into()));
    };
    let is_endless = |part: &Expression| matches!(part, Expression::Collection(..) | Expression::Fold(_));
    let is_endless = is_exponential || system.right_sides[0].has(&is_endless);
    if is_endless && found(tried(setting.budget, FEW_VALUES_EFFORT, series))?.is_none() {
        return Ok(Read::Shape(system));
    }
    Ok(found(series(setting.budget))?.map_or(Read::Shape(system), |readings| Read::Series(readings.into())))
}

/// `None` for a refusal.
pub(super) fn found<T>(outcome: Admitted<T>) -> Result<Option<T>> {
    unless_refused(outcome.map(Some).map_err(Obstacle::into_refusal))
}

pub(super) fn of_series(proper: &Proper, budget: &Budget) -> Result<Option<SymbolicSystem>> {
    found(translated(proper, budget))
}

/// As [`of_series`], with the reason for a refusal.
pub(super) fn translated(proper: &Proper, budget: &Budget) -> Admitted<SymbolicSystem> {
    tried(budget, EFFORT, |trial| {
        let mut unknowns = Unknowns::default();
        let root = translation::translated(proper, &mut unknowns, trial)?;
        collections::find(&mut unknowns, trial)?;
        Admitted::Ok(unknowns.system(root))
    })
}

/// For rules that have no system of series: a product over part sizes, or paths whose weights are linear in a counter.
fn of_shape(object: &Object, is_exponential: bool, setting: Setting) -> Result<Option<SymbolicSystem>> {
    let budget = setting.budget;
    if object.system().is_none() {
        return Ok(None);
    }
    let Some(grammar) = found(grammar_to_read(object, budget).map_err(Obstacle::from))? else { return Ok(None) };
    let system = match is_exponential {
        true => found(with_reader(setting, |reader| shape::symbolic::histories(&grammar, reader)))?
            .map_or(Ok(None), |proper| of_series(&proper, budget))?,
        false => found(with_reader(setting, |reader| shape::symbolic::product(&grammar, reader)))?
            .map(SymbolicSystem::single),
    };
    let Some(mut system) = system.filter(|_| grammar.start_index(&[0]).is_ok()) else { return Ok(None) };
    // The equations would give values where `count` finds a fraction or a negative factor.
    if grammar.is_weighted() {
        shape::system::check_first_terms(object, 0, setting.counter, budget)?;
    }
    if !is_exponential {
        let mut counts = Vec::new();
        budget.attempt(EFFORT, |trial| (setting.counter)(object, &[0..=0], None, trial, &mut counts))?;
        let Some(empty) = counts.pop().flatten() else { return Ok(None) };
        system = SymbolicSystem::single(Expression::sum([
            system.right_sides.remove(0),
            (empty - &Rational::from(1)).into(),
        ]));
    }
    Ok(Some(system))
}

/// The solution of a linear differential equation that has these first terms.
pub(super) fn of_equation(
    coefficients: &[Dense],
    terms: Vec<Rational>,
    budget: &Budget,
) -> Result<Option<SymbolicSystem>> {
    let solution = found(tried(budget, EFFORT, |trial| operator::solution(coefficients, terms, trial)))?;
    Ok(solution.flatten().map(SymbolicSystem::single))
}
