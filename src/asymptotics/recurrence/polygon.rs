//! The Newton polygon of a recurrence: the upper convex hull of the points (j, degree of cⱼ).
//!
//! For a solution n!^s·rⁿ···, the summand cⱼ(n)·a(n - j) is of the order of n^(degree - j·s)·a(n). The largest summands
//! must cancel, so s is the slope of an edge, and r is a root of the polynomial of the leading coefficients on it.

use crate::algebra::Dense;
use crate::algebra::roots::upper_hull;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;

pub struct Edge {
    /// The power of n! in its solutions.
    pub factorial: Rational,
    pub characteristic: Dense,
    /// Its series are in t = n^(-1 / `ramification`).
    pub ramification: usize,
    /// That of the residue class.
    pub step: i64,
    /// Each lag in positions, with the power of t by which its coefficient lies under the edge, and that
    /// coefficient in n.
    pub terms: Vec<(i64, usize, Dense)>,
}

impl Edge {
    /// Those of a recurrence in m, where n = `step` · m + `first`.
    pub fn all(recurrence: &Operator<Shift>, step: usize, first: usize) -> Vec<Edge> {
        let step = step as i64;
        let degree = recurrence.degree();
        let in_index = |each: &Dense| {
            let cleared = |(power, value): (usize, &BigInt)| value * BigInt::from(step).pow((degree - power) as u32);
            each.coefficients().iter().enumerate().map(cleared).collect::<Dense>().shifted(-(first as i64))
        };
        let present = Vec::from_iter(recurrence.terms().map(|(lag, each)| (lag as i64, in_index(each))));
        let edge = |ends: &[(i64, i64)]| {
            let (rise, run) = (ends[1].1 - ends[0].1, ends[1].0 - ends[0].0);
            let ramification = run / run.gcd(&rise);
            let with_gap = |(lag, each): &(i64, Dense)| {
                let gap =
                    (ends[0].1 - each.degree() as i64) * ramification + (lag - ends[0].0) * rise * ramification / run;
                (*lag, gap as usize, each.clone())
            };
            let terms: Vec<_> = present.iter().map(with_gap).collect();
            let characteristic =
                terms.iter().filter(|term| term.1 == 0).fold(Dense::default(), |sum, (lag, _, each)| {
                    &sum + &Dense::constant(each.leading().clone()).times_power((ends[1].0 - lag) as usize)
                });
            Edge {
                factorial: Rational::fraction(rise, run * step),
                characteristic,
                ramification: ramification as usize,
                step,
                terms,
            }
        };
        upper_hull(present.iter().map(|(lag, each)| (*lag, each.degree() as i64))).windows(2).map(edge).collect()
    }

    /// For each monomial of the recurrence that lies under the edge: the number g of powers of n by which it does, and
    /// about the n up to which its large coefficient makes it outweigh the edge. A series first depends on the monomial
    /// at about n^-g.
    pub fn crossings(&self) -> Vec<(f64, f64)> {
        let on_edge = self.terms.iter().filter(|(_, gap, _)| *gap == 0);
        // Each side of this hull stands for the characteristic roots of one size.
        let sizes = upper_hull(on_edge.map(|(lag, _, each)| (*lag, each.leading().bits() as i64)));
        let mut crossings = Vec::new();
        for (lag, gap, polynomial) in &self.terms {
            let along = |side: &[(i64, i64)]| {
                side[0].1 as f64 + ((side[1].1 - side[0].1) * (lag - side[0].0)) as f64 / (side[1].0 - side[0].0) as f64
            };
            let edge_bits = sizes.windows(2).map(along).fold(f64::INFINITY, f64::min);
            for (power, value) in polynomial.terms() {
                let gap = *gap as f64 / self.ramification as f64 + (polynomial.degree() - power) as f64;
                crossings.extend((gap > 0.0).then(|| (gap, ((value.bits() as f64 - edge_bits + 1.0) / gap).exp2())));
            }
        }
        crossings
    }
}
