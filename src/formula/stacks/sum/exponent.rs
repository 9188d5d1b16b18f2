//! An exponent of a closed sum, as a formula in k that GP evaluates exactly.

use crate::algebra::Dense;
use crate::algebra::expression::{Expression, Function};
use crate::algebra::linear::Echelon;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Rational, Rationals};
use crate::source::Span;
use num_bigint::BigInt;
use num_traits::Zero;

/// The formula in k of a sequence that has a linear recurrence of at most this order, from 2 · order + 1 terms.
/// `None` if its first term is apart from the rest.
pub fn in_closed_form(terms: &[BigInt], order: usize, span: Span, budget: &Budget) -> Result<Option<Expression>> {
    let (values, mut echelon) =
        (Vec::from_iter(terms.iter().cloned().map(Rational::from)), Echelon::new(&Rationals, budget));
    let mut windows = values.windows(order);
    let relation = loop {
        let window = windows.next().expect("more vectors than their length are dependent");
        match echelon.relation(window)? {
            Some(relation) => break relation,
            None => _ = echelon.insert(window)?,
        }
    };
    if relation.first().is_none_or(Rational::is_zero) {
        return Ok(relation.is_empty().then(|| 0.into()));
    }
    let (characteristic, _) = Dense::cleared(relation.iter().chain(&[1.into()]));
    let operator = characteristic.coefficients().iter().rev().cloned().map(Dense::constant).collect();
    let initial = &mut |count: usize| Ok(values[..count].to_vec());
    let form = Holonomic::new(&operator, relation.len(), initial, span, budget)?.closed_form(0, budget)?;
    // Roots would make an exponent inexact in GP.
    let form = form.ok().filter(|form| form.from == 0).and_then(|form| form.formula.rational_in('k'));
    Ok(Some(form.or_else(|| fibonacci(&characteristic, terms)).unwrap_or_else(|| {
        let steps = relation.iter().map(|coefficient| -coefficient.clone()).collect();
        Expression::Recurrent { steps, initial: values[..relation.len()].to_vec() }
    })))
}

/// Whether such a sequence is a polynomial in k, which its differences of that order show.
pub fn is_polynomial(terms: &[BigInt], order: usize) -> bool {
    let differences = |terms: Vec<BigInt>, _| terms.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
    (0..order).fold(terms.to_vec(), differences).iter().all(BigInt::is_zero)
}

/// A sequence with Fibonacci's recurrence, perhaps after a constant is taken from it, in Fibonacci's numbers.
fn fibonacci(characteristic: &Dense, terms: &[BigInt]) -> Option<Expression> {
    let is = |coefficients: &[i64]| {
        characteristic.coefficients().iter().cloned().eq(coefficients.iter().map(|&each| each.into()))
    };
    if !is(&[-1, -1, 1]) && !is(&[1, 0, -2, 1]) {
        return None;
    }
    let constant = &terms[0] + &terms[1] - &terms[2];
    let number = |shift: i64, times: BigInt| {
        Function::Fibonacci.of(Expression::sum([Expression::Letter('k', None), shift.into()])).scaled(&times.into())
    };
    // Going back to a term that is 0 leaves one Fibonacci number.
    let first = [&terms[0] - &constant, &terms[1] - &constant];
    let earlier = std::iter::successors(Some(first.clone()), |[this, next]| Some([next - this, this.clone()]));
    let numbers = match (0..64).zip(earlier).find(|(_, [this, _])| this.is_zero()) {
        Some((shift, [_, times])) => vec![number(shift, times)],
        None => vec![number(1, first[0].clone()), number(0, &first[1] - &first[0])],
    };
    Some(Expression::sum(numbers.into_iter().chain([Rational::from(constant).into()])))
}
