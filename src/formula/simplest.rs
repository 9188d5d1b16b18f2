//! The generating function of a grammar or a recurrence: its equations, with a closed form where one is found.
//!
//! A rational or an algebraic series needs none. A closed form stands beside a linear differential equation, and takes
//! the place of a system. It is checked against counts that the object's own rules give.

use super::constructions::{self, Read, found};
use super::{OVER_RATIONALS, Setting, closed, generating, is_refusal, refusal};
use crate::algebra::expression::{Expression, Function};
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Object, System};
use crate::notation::formula::Notation;
use crate::number::Rational;
use crate::shape::{Obstacle, tried};
use crate::symbolic::{CHECKED, SymbolicSystem};

/// The steps for counting the first terms, and for solving one system and checking the result.
const COUNT_EFFORT: u64 = 1 << 27;
const SOLVE_EFFORT: u64 = 1 << 30;

/// The function, and the notes to print with it. The object has one parameter and no stack.
pub fn generating_function(
    object: &Object,
    is_exponential: bool,
    setting: Setting,
) -> Result<(GeneratingFunction, Vec<String>)> {
    let readings = match constructions::read(object, is_exponential, setting).map_err(Obstacle::into_refusal)? {
        Read::Series(readings) => readings,
        Read::Shape(system) => {
            let function = Series { object, first: 0, is_exponential, setting }.solved(Some(system))?;
            let unchecked = || refusal(object.span(), "idx could not check its equations against its first counts");
            let divides = object.system().is_some_and(System::divides);
            return Ok((function.ok_or_else(unchecked)?, Vec::from_iter(divides.then(|| OVER_RATIONALS.to_string()))));
        }
    };
    let reading = &readings.reading;
    let series = Series { object, first: reading.first, is_exponential, setting };
    let by_rules = || match readings.is_exponential == is_exponential {
        true => series.solved(constructions::of_series(&reading.proper, setting.budget)?),
        false => Ok(None),
    };
    let mut notes = Vec::new();
    let function = match generating::generating_function(&readings, is_exponential, setting.budget) {
        Ok(GeneratingFunction::Differential { coefficients, terms }) => {
            let closed = |function: Option<GeneratingFunction>| function?.closed().cloned();
            let own = constructions::of_equation(&coefficients, series.terms()?.unwrap_or_default(), setting.budget)?;
            let function = GeneratingFunction::Differential { coefficients, terms };
            match closed(series.solved(own)?).map_or_else(|| by_rules().map(closed), |own| Ok(Some(own)))? {
                Some(closed) => {
                    notes.push(format!("in closed form, F = {}", Notation::Text.closed(&closed)));
                    function.solved(closed)
                }
                None => function,
            }
        }
        Ok(system @ GeneratingFunction::System(_)) => match by_rules()?.filter(says_more) {
            Some(simpler) => GeneratingFunction::Restated { system: system.into(), simpler: simpler.into() },
            None => {
                notes.push(
                    "no single equation can be derived, so this is the system of equations that the rules give".into(),
                );
                system
            }
        },
        refused if is_refusal(&refused) => by_rules()?.map_or(refused, Ok)?,
        other => other?,
    };
    notes.extend(reading.divides.then(|| OVER_RATIONALS.to_string()));
    notes.extend((reading.first < 0).then(|| "the terms at negative n are left out".to_string()));
    Ok((function, notes))
}

/// Whether it is more than the system of the rules in other words: it is solved, or has a set or a cycle.
fn says_more(function: &GeneratingFunction) -> bool {
    let GeneratingFunction::Symbolic { equations, .. } = function else { return true };
    let is_collection = |part: &Expression| matches!(part, Expression::Call(Function::Exp | Function::Log, _));
    equations.iter().any(|[_, right]| right.has(&is_collection))
}

struct Series<'a> {
    object: &'a Object,
    first: i64,
    is_exponential: bool,
    setting: Setting<'a>,
}

impl Series<'_> {
    /// Its first terms, from the object's counts. `None` if those take too long, or one is infinite.
    fn terms(&self) -> Result<Option<Vec<Rational>>> {
        let first = self.first.clamp(0, CHECKED as i64);
        let mut counts = vec![Some(0.into()); first as usize];
        let indices = [first..=CHECKED as i64 - 1];
        let count = |trial: &Budget| match indices[0].is_empty() {
            true => Ok(()),
            false => (self.setting.counter)(self.object, &indices, None, trial, &mut counts),
        };
        match tried(self.setting.budget, COUNT_EFFORT, count) {
            Ok(()) => {}
            Err(limit) if limit.is_limit() => return Err(limit.into_refusal()),
            Err(_) => return Ok(None),
        }
        let mut divisor = Rational::from(1);
        let term = |(count, n): (Option<Rational>, i64)| {
            divisor = &divisor * &if self.is_exponential { n.max(1) } else { 1 }.into();
            count?.over(&divisor)
        };
        Ok(counts.into_iter().zip(0..).map(term).collect())
    }

    fn solved(&self, system: Option<SymbolicSystem>) -> Result<Option<GeneratingFunction>> {
        let Some(system) = system else { return Ok(None) };
        let Some(terms) = self.terms()? else { return Ok(None) };
        let solve = |trial: &Budget| closed::generating_function(&system, &terms, self.object.span(), trial);
        Ok(found(tried(self.setting.budget, SOLVE_EFFORT, solve))?.flatten())
    }
}
