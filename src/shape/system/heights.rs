//! Weights that are polynomials in the height, on steps that a path takes a bounded number of times.
//!
//! Such a step lies on no cycle of states, as in a pointed grammar. The weight of a path that is lifted by ℓ is then a
//! polynomial in ℓ of a bounded degree, and each of its coefficients has a series of its own.

use super::steps::Step;
use crate::algebra::Dense;
use crate::algebra::graph::components;
use crate::number::Rational;
use crate::shape::{Admitted, Reason};
use num_bigint::BigInt;

/// The unknowns grow with this, and the products with its cube.
const GREATEST_DEGREE: usize = 8;

/// A polynomial in the height, over a number. It is whole wherever its step applies.
#[derive(Clone)]
pub struct Weight {
    pub top: Dense,
    pub bottom: BigInt,
}

impl Weight {
    pub fn one() -> Weight {
        Weight { top: Dense::one(), bottom: 1.into() }
    }

    pub fn at(&self, height: i64) -> BigInt {
        self.top.at(height) / &self.bottom
    }

    /// The coefficient of each power of ℓ, at the height `base` + `sign` · ℓ.
    pub fn beyond(&self, base: i64, sign: i64) -> Vec<Rational> {
        let top = self.top.composed(&Dense::linear(sign, base));
        let coefficient =
            |power| Rational::new(top.coefficient(power).clone(), self.bottom.clone()).unwrap_or_default();
        (0..=top.degree()).map(coefficient).collect()
    }
}

/// For each state, the greatest sum of the degrees of the weights on a path from it.
pub fn degrees(steps: &[Step], states: usize) -> Admitted<Vec<usize>> {
    let (mut successors, mut leaving) = (vec![Vec::new(); states], vec![Vec::new(); states]);
    for step in steps {
        successors[step.from].extend(step.to);
        leaving[step.from].push(step);
    }
    let mut degrees: Vec<Option<usize>> = vec![None; states];
    // A component comes after those that it leads to, so a target without a degree is in the same one.
    for members in components(&successors, 0..states) {
        let mut most = 0;
        for step in members.iter().flat_map(|&state| &leaving[state]) {
            let own = step.weight.top.degree();
            match step.to.map_or(Some(0), |to| degrees[to]) {
                Some(rest) if own + rest <= GREATEST_DEGREE => most = most.max(own + rest),
                None if own == 0 => {}
                _ => return Err(Reason::VaryingWeight.at(step.span)),
            }
        }
        members.iter().for_each(|&state| degrees[state] = Some(most));
    }
    Ok(degrees.into_iter().flatten().collect())
}

/// The same paths and the number of their states, where a step that applies only near the end has a constant weight.
/// Any other weight moves to an idle step before it.
pub fn with_plain_endings(steps: &[Step], mut states: usize) -> (Vec<Step>, usize) {
    let mut plain = Vec::new();
    for step in steps {
        if step.weight.top.degree() == 0 || step.lengths[1].is_none() {
            plain.push(step.clone());
            continue;
        }
        let Step { heights, period, phase, .. } = *step;
        let weight = step.weight.clone();
        plain.push(Step { weight, heights, period, phase, ..Step::idle(step.from, states, step.span) });
        plain.push(Step { from: states, weight: Weight::one(), ..step.clone() });
        states += 1;
    }
    (plain, states)
}
