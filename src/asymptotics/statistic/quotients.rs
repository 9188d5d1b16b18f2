//! The mean and the variance in one residue class, from the expansions of the counts and of two totals.
//!
//! Here a [`Development`] may have no term: it is then 0, or else smaller than its remainder.

use super::super::constant::Constant;
use super::super::development::{Development, Residue, monomial};
use super::super::scale::{Scale, Term};
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use std::collections::BTreeMap;

pub struct Moments {
    pub count: Development,
    /// The mean and the variance.
    pub values: [Development; 2],
}

/// Whether more terms of the totals may give one of the first so many terms of a moment.
pub fn has_fewer_than(moment: &Development, terms: usize) -> bool {
    moment.scale.terms().len() < terms && moment.scale.known().is_some()
}

fn plain(scale: Scale) -> Development {
    Development { factorial: 0.into(), rate: 1.into(), exponent: Vec::new(), scale }
}

/// Whether it is just its scale.
pub fn is_plain(own: &Development) -> bool {
    own.factorial.is_zero() && own.rate.as_rational() == Some(1.into()) && own.exponent.is_empty()
}

/// `None` if a quotient is not in the scale. A division that has no end is cut after so many powers of n.
pub fn moments(count: &Development, totals: [&Residue; 2], powers: usize, budget: &Budget) -> Result<Option<Moments>> {
    let Some(inverse) = inverse(count, powers, budget)? else { return Ok(None) };
    let [mean, square] = totals.map(|total| match total {
        Residue::Zero(_) => Ok(plain(Scale::default())),
        Residue::Nonzero(total) => product(total, &inverse, budget),
    });
    let (mean, square) = (mean?, square?);
    let mean_squared = product(&mean, &mean, budget)?;
    // The square of the mean is at most the mean of the square. If they differ by more than a power of n, it is negligible.
    let is_negligible = !is_plain(&growth(&mean_squared, &square, -1));
    let scale = if is_negligible { square.scale.clone() } else { square.scale.minus(&mean_squared.scale) };
    Ok(Some(Moments { count: count.clone(), values: [mean, Development { scale, ..square }] }))
}

fn inverse(own: &Development, powers: usize, budget: &Budget) -> Result<Option<Development>> {
    let scale = match own.scale.known() {
        None if own.scale.terms().len() > 1 => {
            own.scale.clone().cut(&(own.first().power.clone() + &(powers as i64).into()))
        }
        _ => own.scale.clone(),
    };
    Ok(scale
        .power(&(-1).into(), budget)?
        .map(|scale| Development { scale, ..growth(&plain(Scale::default()), own, -1) }))
}

fn product(left: &Development, right: &Development, budget: &Budget) -> Result<Development> {
    Ok(Development { scale: left.scale.times(&right.scale, budget)?, ..growth(left, right, 1) })
}

/// All but the scale of the product or the quotient, as `sign` says. What may cancel is taken to do so.
pub fn growth(left: &Development, right: &Development, sign: i64) -> Development {
    let rate = if sign > 0 { &left.rate * &right.rate } else { &left.rate / &right.rate };
    let mut exponent: BTreeMap<Rational, Constant> = left.exponent.iter().cloned().collect();
    for (order, factor) in &right.exponent {
        let sum = exponent.entry(order.clone()).or_default();
        *sum = &*sum + &factor.scaled(&sign.into());
    }
    Development {
        factorial: left.factorial.clone() + &(&right.factorial * &sign.into()),
        rate: if (&rate - &1.into()).vanishes() { 1.into() } else { rate },
        exponent: exponent.into_iter().rev().filter(|(_, factor)| !factor.vanishes()).collect(),
        scale: Scale::default(),
    }
}

/// Its first term alone.
pub fn leading(own: &Development) -> Development {
    let first = own.first();
    let (scale, _) = own.scale.split(|term| (&term.power, term.logs) == (&first.power, first.logs));
    Development { scale, ..own.clone() }
}

/// Its first so many terms: as a sum, if they are powers of n and of log(n) alone.
pub fn written(own: &Development, terms: usize) -> Expression {
    if !own.scale.terms().is_empty() && (!is_plain(own) || own.scale.shift.is_some()) {
        return Expression::product(own.written(terms));
    }
    let term =
        |term: &Term| Expression::product([term.coefficient.written(), monomial(&-term.power.clone(), term.logs)]);
    Expression::sum(own.scale.terms().iter().take(terms).map(term))
}
