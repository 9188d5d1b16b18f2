//! Simplifies q-equations, in which an unknown is taken at x times a power of the parameter.
//!
//! Let F = R and G = S, where R and S have only G. With G held fixed at its other arguments, the second equation has
//! one solution for G(x). If a monomial times R at x·uᵃ is one, then G is that monomial times F(x·uᵃ), and one equation
//! is enough. The first terms suggest the monomial.

use super::evaluation::{CHECKED, all_terms, samples};
use super::simplify::{is_zero, simplified};
use super::system::{SymbolicSystem, at, substituted, unknowns};
use super::tidy;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::valuation;

/// The highest power of the parameter that is tried, in the monomial and in the argument.
const HIGHEST_POWER: i64 = 3;

/// A system with the same first unknown. Any other than one of q-equations stays as it is.
pub fn q_equations(system: SymbolicSystem, budget: &Budget) -> Result<SymbolicSystem> {
    let has = |test: fn(&Expression) -> bool| system.right_sides.iter().any(|side| side.has(&test));
    if !has(|part| matches!(part, Expression::Unknown(_, arguments) if arguments[0].has_u()))
        || has(|part| matches!(part, Expression::Call(..) | Expression::Collection(..) | Expression::Fold(_)))
    {
        return Ok(system);
    }
    let mut system = merged(&system, budget)?.map_or(system, SymbolicSystem::single);
    for (nth, side) in system.right_sides.iter_mut().enumerate() {
        *side = without_division(nth, side).unwrap_or(side.clone());
    }
    Ok(system)
}

/// The right side of one equation for F, where the system has two unknowns and the second is a multiple of a dilated F.
fn merged(system: &SymbolicSystem, budget: &Budget) -> Result<Option<Expression>> {
    let [first, second] = &system.right_sides[..] else { return Ok(None) };
    let Some(terms) = all_terms(system, CHECKED / 2, budget)? else { return Ok(None) };
    let lowest = valuation(&terms[0]).zip(valuation(&terms[1]));
    let Some((low, high)) = lowest.filter(|_| unknowns(first) == [1] && unknowns(second) == [1]) else {
        return Ok(None);
    };
    let ratio = terms[1][high].over(&terms[0][low]).unwrap_or_default();
    for (slope, power) in (0..=HIGHEST_POWER).flat_map(|slope| (0..=HIGHEST_POWER).map(move |power| (slope, power))) {
        let number = &ratio * &samples()[0].power(-power - slope * low as i64, budget)?.unwrap_or_default();
        let letters = [Expression::u().power(power), Expression::x().power(high as i64 - low as i64)];
        let monomial = Expression::product(letters).scaled(&number);
        let argument = Expression::product([Expression::u().power(slope), Expression::x()]);
        let [value, multiple] =
            [first, &Expression::unknown(0)].map(|own| Expression::product([monomial.clone(), at(own, &argument)]));
        let value = simplified(&value, budget)?;
        let image = second.replaced(&|part| (*part == Expression::unknown(1)).then(|| value.clone()));
        if is_zero(&image.minus(value), budget)? {
            let side = match slope {
                0 => substituted(second, &|_| Some(&multiple)).over(monomial),
                _ => substituted(first, &|_| Some(&multiple)),
            };
            return simplified(&side, budget).map(Some);
        }
    }
    Ok(None)
}

/// F = A / (1 − B) as F = A + F·B, where B has an unknown.
fn without_division(unknown: usize, side: &Expression) -> Option<Expression> {
    let Expression::Product(number, above, below) = side else { return None };
    let [Expression::Sum(terms)] = &below[..] else { return None };
    let (_, rest) = terms.split_first().filter(|(first, _)| **first == 1.into() && !unknowns(&below[0]).is_empty())?;
    let times_own =
        |term: &Expression| tidy::tidied(Expression::product([Expression::unknown(unknown), term.clone().negated()]));
    Some(Expression::sum(
        [Expression::product(above.clone()).scaled(number)].into_iter().chain(rest.iter().map(times_own)),
    ))
}
