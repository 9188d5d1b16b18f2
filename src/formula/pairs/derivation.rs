//! From the rules of a grammar with two parameters to a checked closed form, or to checked equations.

use super::check;
use crate::algebra::Dense;
use crate::algebra::expression::{Expression, Function};
use crate::answer::formula::{GeneratingFunction, Radical};
use crate::budget::Budget;
use crate::diagnostic::{Code, Result};
use crate::formula::bivariate::{self, Second, Solved};
use crate::formula::constructions::{found, symbolic_system};
use crate::formula::{Setting, refusal, simplest, statistic};
use crate::ir::{Grammar, Object};
use crate::shape::system::{marks, quadrant};
use crate::shape::{Admitted, Obstacle, Reason, tried};
use crate::symbolic::partial::{self, PartialSolution, Unsolved};
use crate::symbolic::{self, Solution};
use std::sync::Arc;

/// The steps for reading, solving and checking one spelling.
const EFFORT: u64 = 1 << 30;

/// The steps for the closed form of one row or column.
const LINE_EFFORT: u64 = 1 << 28;

/// A row is counted for so many entries past its degree in the mark, to check that it ends there.
const EXTRA_ENTRIES: usize = 2;

pub enum Derived {
    /// With the first coefficients of the powers of x.
    Closed(Solved, Vec<Expression>),
    Equations(Vec<Unsolved>),
}

/// The first closed form that a spelling of the object's grammar gives, or else the first equations.
pub fn derived(object: &Object, source: &Grammar, is_exponential: bool, setting: Setting) -> Admitted<Derived> {
    let table = check::table(object, [[1, 0], [0, 1]], is_exponential, setting)?;
    let mut equations = None;
    let mut obstacles = Vec::new();
    for grammar in quadrant::spellings(source, setting.budget)? {
        let derive = |budget: &Budget| of_spelling(&grammar, &table, is_exponential, Setting { budget, ..setting });
        match tried(setting.budget, EFFORT, derive) {
            Ok(closed @ Derived::Closed(..)) => return Ok(closed),
            Ok(unsolved) => equations = equations.or(Some(unsolved)),
            Err(limit) if limit.is_limit() => return Err(limit),
            // The readers count non-terminals where the start may never call them, so that error may not be the object's.
            Err(Obstacle::Error(error)) if error.code != Some(Code::NotConvertible) && !error.is_limit() => {
                obstacles.push(Reason::FaultInPart.into())
            }
            Err(obstacle) => obstacles.push(obstacle),
        }
    }
    // A spelling whose parameters go into two fields got further, so its obstacle says more.
    obstacles.sort_by_key(|obstacle| obstacle.reason() == Some(&Reason::PairPlacement));
    equations.ok_or_else(|| obstacles.remove(0).at(source.span))
}

fn of_spelling(grammar: &Grammar, table: &Expression, is_exponential: bool, setting: Setting) -> Admitted<Derived> {
    let budget = setting.budget;
    let closed_form = |line: &Object, is_exponential| {
        let derive = |budget: &Budget| of_line(line, is_exponential, Setting { budget, ..setting });
        Ok(budget.attempt(LINE_EFFORT, derive)?.flatten())
    };
    let pair = quadrant::read(grammar, is_exponential, (&closed_form, setting.counter), budget)?;
    let derived = match partial::solve(&pair.equations, budget)?.ok_or(Reason::TooLong)? {
        PartialSolution::Closed(closed) => {
            let solved = bivariate::explicit(closed, budget)?;
            let is_right = solved.closed().map_or(Ok(false), |closed| check::starts_with(closed, table, budget))?;
            is_right.then(|| Derived::Closed(solved, pair.equations[0].rows.clone()))
        }
        PartialSolution::Equations(equations) => {
            check::hold(&equations, &pair, table, is_exponential, setting)?.then_some(Derived::Equations(equations))
        }
    };
    Ok(derived.ok_or_else(|| refusal(grammar.span, "idx could not check its equations against its first counts"))?)
}

/// The closed form of the series of a grammar with one parameter. A root is kept out of its denominator.
fn of_line(line: &Object, is_exponential: bool, setting: Setting) -> Result<Option<Expression>> {
    let budget = setting.budget;
    let system = found(symbolic_system(line, is_exponential, setting).map_err(Obstacle::from))?.flatten();
    let Some(Solution::Closed(closed)) = system.map(|system| symbolic::solve(&system, budget)).transpose()? else {
        return Ok(None);
    };
    let has_root = closed.has(&|part| matches!(part, Expression::Call(Function::Sqrt, _)));
    let simplest =
        has_root.then(|| simplest::generating_function(line, is_exponential, setting).map_err(Obstacle::from));
    let Some((GeneratingFunction::Algebraic { radical: Some(radical), .. }, _)) =
        simplest.map(found).transpose()?.flatten()
    else {
        return symbolic::spelled(&closed, budget).map(Some);
    };
    let Radical { plain, factor, radicand, denominator } = radical;
    let in_x = |own: &Dense| symbolic::parameter::polynomial(&own.sparse(crate::series::bivariate::X));
    let root = Expression::product([in_x(&factor), Function::Sqrt.of(in_x(&radicand))]);
    Ok(Some(Expression::sum([in_x(&plain), root]).over(in_x(&denominator))))
}

/// The series by way of a mark, if the second parameter only counts something down.
pub fn by_mark(
    object: &Object,
    source: &Grammar,
    is_exponential: bool,
    setting: Setting,
) -> Admitted<GeneratingFunction> {
    let marked = quadrant::with_mark(source, setting.budget)?;
    let row_at = |n: i64, budget: &Budget| {
        let setting = Setting { budget, ..setting };
        let degree = match marked.start_index(&[n]) {
            Ok(_) => marks::row_at(&marked, n, setting.counter, budget).map_err(Obstacle::into_refusal)?.degree(),
            Err(_) => 0,
        };
        let entry = |k: usize| Ok(check::count(object, [n, k as i64], setting)?.into_parts().1);
        (0..=degree + EXTRA_ENTRIES).map(entry).collect()
    };
    let subject = Object::Grammar(Arc::new(marked.clone()));
    Ok(statistic::generating_function((&subject, 0), Second::Parameter, is_exponential, &row_at, setting)?.0)
}
