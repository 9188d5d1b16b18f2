//! What the degrees and leading coefficients of a recurrence say of its solutions.

use super::{Operator, Shift};
use crate::algebra::Dense;
use crate::algebra::roots::upper_hull;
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
