//! Solves the linear differential equations that have order 1 in some derivative, or constant coefficients.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::value::in_x;
use crate::number::Rational;
use crate::series::valuation;
use crate::symbolic::with_constant_coefficients;

/// The series with these first terms that satisfies the equation. It may have integrals.
pub fn solution(coefficients: &[Dense], mut terms: Vec<Rational>, budget: &Budget) -> Result<Option<Expression>> {
    if terms.len() < coefficients.len() {
        return Ok(None);
    } else if coefficients.iter().all(|coefficient| coefficient.degree() == 0) {
        let characteristic = coefficients.iter().map(|coefficient| coefficient.coefficient(0).clone()).collect();
        return with_constant_coefficients(&characteristic, &terms, budget);
    }
    let [skipped @ .., lower, upper] = coefficients else { return Ok(None) };
    if !skipped.iter().all(Dense::is_zero) {
        return Ok(None);
    }
    let mut starts = Vec::new();
    for _ in skipped {
        starts.push(terms.remove(0));
        terms = terms.iter().zip(1..).map(|(term, n)| term * &n.into()).collect();
    }
    // For G = c·xᵛ·H with H(0) = 1, the logarithmic derivative of H is −lower / upper − v / x.
    let Some(least) = valuation(&terms) else { return Ok(None) };
    let mut slope = [&-&lower.times_power(1) - &upper.scaled(&least.into()), upper.times_power(1)];
    Dense::cancel(&mut slope, budget)?;
    let [above, below] = slope.map(|part| in_x(RationalFunction::from(part)).expression());
    let growth = Function::Exp.of(Function::Integral.of(above.over(below)));
    let derivative = Expression::product([Expression::x().power(least as i64), growth]).scaled(&terms[least]);
    let integrated = |slope, start: Rational| Expression::sum([start.into(), Function::Integral.of(slope)]);
    Ok(Some(starts.into_iter().rev().fold(derivative, integrated)))
}
