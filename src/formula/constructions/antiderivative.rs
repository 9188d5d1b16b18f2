//! Integrates a polynomial in unknown series and their derivatives, by undetermined coefficients.
//!
//! The candidates are the known pairs of a series and its derivative, and each term with one derivative less. A result
//! is a combination of those whose derivative is the integrand, so a missing candidate can only lose a result.

use super::unknowns::Unknowns;
use crate::algebra::Monomial;
use crate::answer::formula::Symbol;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::value::Value;
use crate::number::Rational;
use std::collections::BTreeSet;

/// A series and its derivative.
pub type Pair = [Value; 2];

/// The integral from 0 to x, if it is found.
pub fn antiderivative(
    integrand: &Value,
    unknowns: &Unknowns,
    known: &[Pair],
    budget: &Budget,
) -> Result<Option<Value>> {
    let mut candidates = Vec::new();
    for (_, power, rest) in integrand.terms().into_iter().filter(|&(_, power, _)| power >= 0) {
        if rest.without(Symbol::Mark).degree() == 0 {
            candidates.push((1.into(), power + 1, rest.clone()).into());
        }
        for (factor, _) in rest.powers() {
            if let Symbol::Unknown { nth, order: 1 } = factor {
                let lowered = rest.over(&factor.into()).times(&Symbol::Unknown { nth, order: 0 }.into());
                candidates.push((1.into(), power, lowered).into());
            }
        }
    }
    candidates.retain(|candidate: &Value| candidate.unknowns().iter().all(|&(_, order)| order == 0));
    let mut slopes = candidates.iter().map(|each| unknowns.derivative(each, budget)).collect::<Result<Vec<_>>>()?;
    let exponents = integrand.numerator.by_powers_of(Symbol::Mark).into_keys().chain([0]);
    for exponent in BTreeSet::from_iter(exponents) {
        let mark = Value::from((1.into(), 0, Monomial::of([(Symbol::Mark, exponent)])));
        for [series, slope] in known {
            candidates.push(series.times(&mark, budget)?);
            slopes.push(slope.times(&mark, budget)?);
        }
    }
    let Some(numbers) = integrand.combination(&slopes, budget)? else { return Ok(None) };
    let mut terms = numbers.into_iter().zip(&candidates);
    let sum = terms.try_fold(Value::zero(), |sum, (number, candidate)| sum.plus_multiple(number, candidate, budget))?;
    match start(&sum, unknowns, budget)? {
        Some(start) => sum.plus_number(-start, budget).map(Some),
        None => Ok(None),
    }
}

/// The constant term, of a value that neither divides by x nor has a derivative.
pub fn start(value: &Value, unknowns: &Unknowns, budget: &Budget) -> Result<Option<Rational>> {
    if value.terms().iter().any(|&(_, power, _)| power < 0) || value.unknowns().iter().any(|&(_, order)| order > 0) {
        return Ok(None);
    }
    let mut value = value.replaced(Symbol::X, &Value::zero(), budget)?;
    for (nth, order) in value.unknowns() {
        value = value.replaced(Symbol::Unknown { nth, order }, &unknowns.0[nth].start(), budget)?;
    }
    Ok(value.as_number())
}

/// The value, with the leading term of a relation that is zero replaced by its other terms wherever it divides.
pub fn modulo(mut value: Value, relation: &Value, budget: &Budget) -> Result<Value> {
    let Some((scale, least_power, leading)) = relation.terms().pop() else { return Ok(value) };
    let is_multiple = |(_, power, rest): &(_, i64, _)| *power >= least_power && leading.divides(rest);
    while let Some((number, power, rest)) = value.terms().into_iter().rfind(is_multiple) {
        budget.spend(2000)?;
        let factor = (-number.over(&scale).unwrap_or_default(), power - least_power, rest.over(&leading));
        value = value.plus_times(&factor.into(), relation, budget)?;
    }
    Ok(value)
}
