//! From equations of the symbolic method to the generating function that is printed.
//!
//! Each step of the solver is an identity, so its result is proved. What is printed is checked against first terms that
//! were counted without it all the same.

use super::generating::of_algebraic;
use super::is_refusal;
use crate::algebra::RationalFunction;
use crate::algebra::expression::Expression;
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Expansions, Proper, SeriesSystem, shown};
use crate::source::Span;
use crate::symbolic::{self, Solution, SymbolicSystem};
use num_traits::Signed;

/// The steps for writing a series as a rational or an algebraic one, when it has a formula without that.
const RATIONAL_EFFORT: u64 = 1 << 28;
const ALGEBRAIC_EFFORT: u64 = 1 << 28;

/// Names that GP has, or that a formula uses for something else.
const TAKEN: &str = "Catalan Col Colrev Euler I List Map Mat Mod O Pi Pol Polrev Qfb Ser Set Str Strchr Strexpand \
                     Strprintf Strtex Vec Vecrev Vecsmall W";

/// The series of the first unknown: `Algebraic` if it turns out to be that, else `Solved` if it has a closed form, and
/// else `Symbolic`. `terms` are its first terms, `symbolic::CHECKED` or more. `None` if the result does not have those.
pub fn generating_function(
    system: &SymbolicSystem,
    terms: &[Rational],
    span: Span,
    budget: &Budget,
) -> Result<Option<GeneratingFunction>> {
    let checked = |system: SymbolicSystem| {
        let right_sides =
            system.right_sides.iter().map(|side| symbolic::spelled(side, budget)).collect::<Result<_>>()?;
        let spelled = SymbolicSystem { names: system.names.clone(), right_sides };
        Result::Ok(
            (symbolic::terms(&spelled, terms.len(), budget)?.as_deref() == Some(terms)).then_some((system, spelled)),
        )
    };
    let (solved, is_closed) = match symbolic::solve(system, budget)? {
        Solution::Closed(closed) => (checked(SymbolicSystem::single(closed))?, true),
        Solution::Equations(system) => (checked(system)?, false),
    };
    // The equations stay if the solution can't be checked, as when it mixes the roots of several numbers.
    let is_closed = is_closed && solved.is_some();
    let Some((system, spelled)) = solved.map_or_else(|| checked(system.clone()), |both| Ok(Some(both)))? else {
        return Ok(None);
    };
    let differential = match &spelled.right_sides[..] {
        [only] => symbolic::as_differential(only, budget)?,
        _ => None,
    };
    let first = shown(0, |count| Ok(terms[..count.min(terms.len())].to_vec()))?;
    let closed = is_closed.then(|| spelled.right_sides[0].clone());
    let function = match algebraic(&system, terms, span, budget)? {
        Some(Algebraic::Rational(function)) => Some(rational(&function, first.clone())),
        Some(Algebraic::System(proper)) => budget.attempt(ALGEBRAIC_EFFORT, |trial| of_algebraic(&proper, trial))?,
        None => None,
    };
    let function = function
        .unwrap_or_else(|| GeneratingFunction::Symbolic { equations: named(&spelled, differential), terms: first });
    // A quotient, or a square root that is short enough to read, is its own closed form.
    let is_explicit = matches!(&function, GeneratingFunction::Algebraic { coefficients, .. } if coefficients.len() <= 3)
        && function.is_shown_when_solved();
    Ok(Some(match closed {
        Some(closed) if !is_explicit => function.solved(closed),
        _ => function,
    }))
}

/// An algebraic system for the first unknown, if solving the equations shows it to have one. It has these first terms.
pub fn algebraic_system(
    system: &SymbolicSystem,
    terms: &[Rational],
    span: Span,
    budget: &Budget,
) -> Result<Option<Proper>> {
    let system = match symbolic::solve(system, budget)? {
        Solution::Closed(closed) => SymbolicSystem::single(closed),
        Solution::Equations(system) => system,
    };
    match algebraic(&system, terms, span, budget)? {
        Some(Algebraic::Rational(function)) => {
            let mut series = SeriesSystem::new(span);
            let root = symbolic::rational_series(&function, &mut series);
            Proper::new(&series, root, budget).map(Some)
        }
        Some(Algebraic::System(proper)) => Ok(Some(*proper)),
        None => Ok(None),
    }
}

enum Algebraic {
    Rational(RationalFunction),
    System(Box<Proper>),
}

fn has_terms(function: &RationalFunction, terms: &[Rational], budget: &Budget) -> Result<bool> {
    let rest = crate::series::substituted(&[-function.numerator(), function.denominator().clone()], terms, budget)?;
    Ok(rest.iter().all(Rational::is_zero))
}

fn rational(function: &RationalFunction, terms: Vec<Rational>) -> GeneratingFunction {
    let sign = function.denominator().coefficient(0).signum();
    let coefficients = vec![function.numerator().scaled(&-&sign), function.denominator().scaled(&sign)];
    GeneratingFunction::Algebraic { coefficients, terms, radical: None }
}

/// `None` if the equations are not plainly algebraic, or the result does not have these first terms.
fn algebraic(system: &SymbolicSystem, terms: &[Rational], span: Span, budget: &Budget) -> Result<Option<Algebraic>> {
    let as_rational = |trial: &Budget| symbolic::as_rational(&system.right_sides[0], trial);
    if let Some(function) = budget.attempt(RATIONAL_EFFORT, as_rational)?.flatten() {
        return Ok(has_terms(&function, terms, budget)?.then_some(Algebraic::Rational(function)));
    }
    Ok(as_series(system, false, terms, span, budget)?.map(|proper| Algebraic::System(proper.into())))
}

/// The equations as a system of series, if they make one that has these first terms.
pub fn as_series(
    system: &SymbolicSystem,
    may_integrate: bool,
    terms: &[Rational],
    span: Span,
    budget: &Budget,
) -> Result<Option<Proper>> {
    let Some((series, root)) = symbolic::series_system(system, may_integrate, span, budget)? else { return Ok(None) };
    let proper = Proper::new(&series, root, budget);
    if is_refusal(&proper) {
        return Ok(None);
    }
    let proper = proper?;
    let is_right = Expansions::new(&proper, budget).exact(proper.root, terms.len())? == terms;
    Ok(is_right.then_some(proper))
}

/// The first unknown is F. Another has the user's name if that reads as a series in GP, and else F and a number.
/// Where every unknown is taken at x alone, that argument is left out. A `differential` equation replaces the only one.
pub fn named(system: &SymbolicSystem, differential: Option<[Expression; 2]>) -> Vec<[Expression; 2]> {
    let is_usable = |name: &&String| {
        name.starts_with(|first: char| first.is_ascii_uppercase())
            && name.chars().all(|each| each.is_ascii_alphanumeric() || each == '_')
            && !name.strip_prefix('F').is_some_and(|rest| rest.chars().all(|each| each.is_ascii_digit()))
            && !TAKEN.split(' ').any(|taken| taken == name.as_str())
            && system.names.iter().filter(|other| other.as_ref() == Some(name)).count() == 1
    };
    let name = |nth: usize, arguments: Vec<Expression>| match system.names[nth].as_ref().filter(is_usable) {
        Some(name) if nth > 0 => Expression::Named(name.clone(), arguments),
        _ => Expression::Unknown(nth, arguments),
    };
    let is_elsewhere =
        |part: &Expression| matches!(part, Expression::Unknown(nth, _) if *part != Expression::unknown(*nth));
    let has_arguments = system.right_sides.iter().any(|side| side.has(&is_elsewhere));
    let renamed = |part: &Expression| match part {
        Expression::Unknown(nth, arguments) => {
            Some(name(*nth, if has_arguments { arguments.clone() } else { Vec::new() }))
        }
        _ => None,
    };
    if let Some(sides) = differential {
        return vec![sides.map(|side| side.replaced(&renamed))];
    }
    system.right_sides.iter().enumerate().map(|(nth, side)| [name(nth, Vec::new()), side.replaced(&renamed)]).collect()
}
