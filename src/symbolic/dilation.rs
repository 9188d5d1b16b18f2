//! Makes one q-equation of two, where the second unknown is a monomial times the first.
//!
//! Let F = R and G = S, where R and S have only G. With G held fixed at its other arguments, the second equation has
//! one solution for G(x). If m·R is one, then G is m·F. The first terms suggest the monomial m.

use super::evaluation::{CHECKED, all_terms, samples};
use super::simplify::{is_zero, simplified};
use super::system::{SymbolicSystem, substituted, unknowns};
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::valuation;

/// The highest power of the parameter that is tried in the monomial.
const HIGHEST_POWER: i64 = 4;

/// The same first unknown, with one equation if that is found.
pub fn merged(system: SymbolicSystem, budget: &Budget) -> Result<SymbolicSystem> {
    let [first, second] = &system.right_sides[..] else { return Ok(system) };
    let own = Expression::unknown(1);
    let is_arithmetic = |side: &Expression| {
        !side.has(&|part| matches!(part, Expression::Call(..) | Expression::Collection(..) | Expression::Fold(_)))
    };
    if [first, second].into_iter().any(|side| unknowns(side) != [1] || !is_arithmetic(side)) {
        return Ok(system);
    }
    let Some(terms) = all_terms(&system, CHECKED / 2, budget)? else { return Ok(system) };
    let Some((low, high)) = valuation(&terms[0]).zip(valuation(&terms[1])) else { return Ok(system) };
    let ratio = terms[1][high].over(&terms[0][low]).unwrap_or_default();
    for power in 0..=HIGHEST_POWER {
        let number = &ratio * &samples()[0].power(-power, budget)?.unwrap_or_default();
        let letters = [Expression::u().power(power), Expression::x().power(high as i64 - low as i64)];
        let monomial = Expression::product(letters).scaled(&number);
        let value = Expression::product([monomial.clone(), first.clone()]);
        let image = second.replaced(&|part| (*part == own).then(|| value.clone()));
        if is_zero(&image.minus(value), budget)? {
            let multiple = Expression::product([monomial.clone(), Expression::unknown(0)]);
            let side = substituted(second, &|_| Some(&multiple)).over(monomial);
            return Ok(SymbolicSystem::single(simplified(&side, budget)?));
        }
    }
    Ok(system)
}
