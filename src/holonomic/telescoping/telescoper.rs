//! Zeilberger's identity, for a hypergeometric term times a sequence in k.
//!
//! Each F(n - j, k) is a polynomial pⱼ in k times one sequence y(k) = B(n, k)·s(k), which has a recurrence L in k.
//! By summation by parts, L*(x)·y is a difference G(k + 1) - G(k) for every polynomial x, where L* is the adjoint.
//! So it is enough to find a combination of the pⱼ that is an image of L*. The polynomials modulo those images have
//! a dimension that does not grow with the order, so the search ends.

use super::summand::{Base, Pieces, Summand, product};
use crate::algebra::dependency::{Span, Vector};
use crate::algebra::{Dense, Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::series::definite::{Axis, Form, at_forms};
use std::cmp::Reverse;

type Bivariate = Polynomial<Axis>;

/// Σ cⱼ(n)·F(n - j, k) = G(n, k + 1) - G(n, k), where G(n, k) = H(n, k)·Σ Rᵢ(n, k)·s(k + i).
pub struct Telescoper {
    pub operator: Operator<Shift>,
    /// The identity relies on the ratios of each factor from n - `reach` to n.
    pub reach: usize,
    /// Each Rᵢ times the denominator.
    pub(super) numerators: Vec<Bivariate>,
    pub(super) denominator: Pieces,
}

/// A polynomial over a product of polynomials.
pub struct Fraction {
    pub numerator: Bivariate,
    pub denominators: Vec<Bivariate>,
}

impl Telescoper {
    pub(super) fn new(summand: &Summand, budget: &Budget) -> Result<Telescoper> {
        let recurrence = summand.sequence_recurrence(budget)?;
        for order in 0.. {
            let mut base = summand.base(order, budget)?;
            let earlier = |(multiple, lag): (&Pieces, i64)| {
                let polynomial = at_forms(&summand.sum.polynomial, [Form::N.plus(-lag), Form::K], budget)?;
                product(multiple, budget)?.times(&polynomial, budget)
            };
            let shifts = base.multiples.iter().zip(0..).map(earlier).collect::<Result<Vec<_>>>()?;
            if let Some((operator, preimage)) = as_image(&shifts, adjoint(&recurrence, &base, budget)?, budget)? {
                let numerators = antidifference(&recurrence, &base, &preimage, budget)?;
                return Ok(Telescoper {
                    operator,
                    reach: order,
                    numerators,
                    denominator: base.multiples.swap_remove(0),
                });
            }
        }
        unreachable!("a limit ends the search before the order overflows")
    }

    /// Each Rᵢ, without the factors of the denominator that divide its numerator.
    pub fn certificate(&self, budget: &Budget) -> Result<Vec<Fraction>> {
        let swapped = |axis| if axis == Axis::N { Axis::K } else { Axis::N };
        let reduced = |numerator: &Bivariate| {
            let mut fraction = Ratio::from(numerator.clone());
            let mut rest = Pieces::new();
            for piece in &self.denominator {
                // Its sign is that of n - k, and not of k - n.
                let primitive = piece.rename(swapped).primitive(budget)?.unsigned().rename(swapped);
                fraction.denominator = fraction.denominator.times(&piece.clone().over(&primitive, budget)?, budget)?;
                match fraction.numerator.clone().divided_by(&primitive, budget)? {
                    Some(quotient) => fraction.numerator = quotient,
                    None => rest.push(primitive),
                }
            }
            let Ratio { numerator, denominator } = fraction.lowest_terms(budget)?;
            let numerator = if denominator.is_natural() { numerator } else { -numerator };
            rest.splice(..0, Some(denominator.unsigned()).filter(|constant| !constant.is_one()));
            Ok(Fraction { numerator, denominators: rest })
        };
        self.numerators.iter().map(reduced).collect()
    }
}

fn shifted(polynomial: &Bivariate, steps: i64, budget: &Budget) -> Result<Bivariate> {
    at_forms(polynomial, [Form::N, Form::K.plus(steps)], budget)
}

/// cᵢ(k - `back`), times the denominators of B's ratio from k - `back` up to k, and its first so many numerators from k on.
fn scaled(coefficient: &Bivariate, base: &Base, back: i64, numerators: i64, budget: &Budget) -> Result<Bivariate> {
    let [above, below] = &base.ratio;
    let mut steps = (-back..0).map(|step| (below, step)).chain((0..numerators).map(|step| (above, step)));
    steps.try_fold(shifted(coefficient, -back, budget)?, |product, (side, step)| {
        product.times(&shifted(side, step, budget)?, budget)
    })
}

/// The polynomials lᵢ with L*(x)(k) = Σ lᵢ(k)·x(k - i).
fn adjoint(recurrence: &[Bivariate], base: &Base, budget: &Budget) -> Result<Vec<Bivariate>> {
    let order = recurrence.len() as i64 - 1;
    recurrence
        .iter()
        .zip(0..)
        .map(|(coefficient, back)| scaled(coefficient, base, back, order - back, budget))
        .collect()
}

/// The polynomials gₑ for which G = B·Σ gₑ(k)·s(k + e) has the difference L*(x)·y.
fn antidifference(recurrence: &[Bivariate], base: &Base, x: &Bivariate, budget: &Budget) -> Result<Vec<Bivariate>> {
    let order = recurrence.len() - 1;
    let of_term = |ahead: usize| {
        recurrence[ahead + 1..].iter().zip(1..).try_fold(Bivariate::default(), |sum, (coefficient, back)| {
            Ok(sum - scaled(&coefficient.times(x, budget)?, base, back, order as i64 - back, budget)?)
        })
    };
    (0..order).map(of_term).collect()
}

/// The coefficients cⱼ(n), not all zero, and the polynomial x, with Σ cⱼ·`shifts`ⱼ = L*(x).
fn as_image(
    shifts: &[Bivariate],
    mut parts: Vec<Bivariate>,
    budget: &Budget,
) -> Result<Option<(Operator<Shift>, Bivariate)>> {
    // The highest power of k comes first, since its coefficient is the simplest pivot.
    let vector = |polynomial: &Bivariate| {
        let entries = polynomial.by_powers_of(Axis::K).into_iter();
        let entries = entries.map(|(power, entry)| Ok((Reverse(power), entry.dense(budget)?)));
        Result::Ok(Vector { entries: entries.collect::<Result<_>>()?, denominator: Dense::one() })
    };
    let degree = shifts.iter().map(|shift| shift.degree_in(Axis::K)).max().unwrap_or(0);
    let mut span = Span::default();
    let mut powers = Vec::new();
    for power in 0.. {
        let image = parts.iter().cloned().fold(Bivariate::default(), |sum, part| sum + part);
        if image.degree_in(Axis::K) > degree {
            break;
        } else if span.insert(vector(&image)?, budget)?.is_none() {
            powers.push(power);
        }
        for (part, back) in parts.iter_mut().zip(0..) {
            *part = part.times(&Form::K.plus(-back).polynomial(), budget)?;
        }
    }
    for shift in shifts {
        let Some(mut relation) = span.insert(vector(shift)?, budget)? else { continue };
        let operator = Operator::from_iter(relation.split_off(powers.len()));
        let mut preimage = Bivariate::default();
        for (coefficient, &power) in relation.iter().zip(&powers) {
            let monomial = Dense::one().times_power(power).sparse(Axis::K);
            preimage = preimage - coefficient.sparse(Axis::N).times(&monomial, budget)?;
        }
        return Ok(Some((operator, preimage)));
    }
    Ok(None)
}
