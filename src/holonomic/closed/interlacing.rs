//! The one modulus whose residue classes need to be searched.
//!
//! Let a sequence be a sum of hypergeometric terms in each class of some modulus. Its least recurrence is then a direct
//! sum of irreducible ones, each equivalent to u(n) = r(n)·u(n - d) for some d (Hendriks and Singer), and the least
//! common multiple of these d serves as the modulus. Each shows at infinity: if u is a solution, so is ζⁿ·u for every
//! dth root of unity ζ. So the polynomial of an edge has a factor zᵈ - c, and the solutions of all its roots have the
//! same power of n, up to a whole number.

use super::solutions::Places;
use super::term::position;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::polygon::edges;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use indexmap::{IndexMap, IndexSet};
use num_integer::Integer;

/// If a solution is a sum of hypergeometric terms in each residue class of any modulus, it is so for this one.
pub fn modulus(recurrence: &Operator<Shift>, budget: &Budget) -> Result<usize> {
    let mut modulus = 1usize;
    for (slope, polynomial) in edges(recurrence) {
        let mut periods = periods(&polynomial, &slope, budget)?;
        if let Some(whole) = slope.as_i64().filter(|_| !periods.is_empty()) {
            periods.clear();
            for part in by_exponent(recurrence, whole, &polynomial, budget)? {
                periods.extend(self::periods(&part, &slope, budget)?);
            }
        }
        modulus = periods.iter().fold(modulus, |common, period| common.saturating_mul(period / period.gcd(&common)));
    }
    Ok(modulus)
}

/// Each d above 1 for which it has a factor zᵈ - c, and d times the slope is whole.
fn periods(polynomial: &Dense, slope: &Rational, budget: &Budget) -> Result<Vec<usize>> {
    let mut periods = Vec::new();
    for step in (2..=polynomial.degree()).filter(|&step| (slope * &(step as i64).into()).as_integer().is_some()) {
        budget.spend(50 * polynomial.degree() as u64)?;
        let section = |first| polynomial.coefficients().iter().skip(first).step_by(step).cloned().collect();
        if (0..step).try_fold(Dense::default(), |common, first| common.gcd(&section(first), budget))?.degree() > 0 {
            periods.push(step);
        }
    }
    Ok(periods)
}

/// For each power of n, up to conjugates and whole numbers, the factor of an edge's polynomial whose roots have it.
fn by_exponent(recurrence: &Operator<Shift>, slope: i64, polynomial: &Dense, budget: &Budget) -> Result<Vec<Dense>> {
    let mut classes = IndexMap::<Dense, IndexSet<Dense>>::new();
    for at_infinity in Places::new(recurrence, &[], budget)?.at_infinity(slope, polynomial, budget)? {
        let factor = at_infinity.constant.minimal_polynomial(budget)?;
        for exponent in at_infinity.exponents {
            let own = exponent.root.minimal_polynomial(budget)?;
            classes.entry(own.composed(&Dense::linear(1, position(&own)))).or_default().insert(factor.clone());
        }
    }
    classes.values().map(|factors| factors.iter().try_fold(Dense::one(), |all, next| all.times(next, budget))).collect()
}
