//! What the degrees and leading coefficients of a recurrence say of its hypergeometric solutions.

use crate::algebra::Dense;
use crate::algebra::roots::upper_hull;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use num_integer::Integer;

/// The edges of its Newton polygon, each as a slope s and a polynomial. If the ratio of the terms of a solution is
/// asymptotic to z·nˢ, then z is a root of the polynomial of that slope.
pub fn edges(recurrence: &Operator<Shift>) -> Vec<(Rational, Dense)> {
    let corners = upper_hull(recurrence.terms().map(|(lag, each)| (lag as i64, each.degree() as i64)));
    let edge = |ends: &[(i64, i64)]| {
        let (rise, run) = (ends[1].1 - ends[0].1, ends[1].0 - ends[0].0);
        let on_edge = |k: i64| match (k * rise).div_rem(&run) {
            (higher, 0) => recurrence[(ends[0].0 + k) as usize].coefficient((ends[0].1 + higher) as usize).clone(),
            _ => 0.into(),
        };
        (Rational::fraction(rise, run), (0..=run).rev().map(on_edge).collect())
    };
    corners.windows(2).map(edge).collect()
}

/// If a solution is a sum of hypergeometric terms in each residue class of any modulus, it is so for this modulus.
///
/// The least recurrence of such a solution is a direct sum of irreducible ones, each equivalent to
/// u(n) = r(n)·u(n - d) for some d (Hendriks and Singer). That puts a factor zᵈ - c in the polynomial of an edge.
pub fn interlacing_modulus(recurrence: &Operator<Shift>, budget: &Budget) -> Result<usize> {
    let mut modulus = 1usize;
    for (slope, polynomial) in edges(recurrence) {
        for step in (2..=polynomial.degree()).filter(|&step| (&slope * &(step as i64).into()).as_integer().is_some()) {
            let section = |first| polynomial.coefficients().iter().skip(first).step_by(step).cloned().collect();
            if (0..step).try_fold(Dense::default(), |common, first| common.gcd(&section(first), budget))?.degree() > 0 {
                modulus = modulus.saturating_mul(step / step.gcd(&modulus));
            }
        }
    }
    Ok(modulus)
}
