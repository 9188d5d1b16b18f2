//! Solves the linear differential equations that have order 1 in some derivative, or constant coefficients.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Dense, RationalFunction, factor, linear};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::value::in_x;
use crate::number::{Rational, Rationals};
use crate::series::valuation;
use num_traits::Signed;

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

/// The series with these first terms that the polynomial in d/dx makes zero. The real and the imaginary part of each
/// root must be rational.
pub fn with_constant_coefficients(
    characteristic: &Dense,
    terms: &[Rational],
    budget: &Budget,
) -> Result<Option<Expression>> {
    let order = characteristic.degree();
    let multiple = |number: &Rational| Expression::x().scaled(number);
    let mut basis = Vec::new();
    for factor in factor::factors(characteristic, budget)? {
        let Some([real, imaginary]) = root(&factor.polynomial) else { return Ok(None) };
        // The real and the imaginary parts of the terms of exp(root · x).
        let mut parts = [vec![Rational::from(1)], vec![Rational::from(0)]];
        for n in 1..order {
            let [a, b] = parts.each_ref().map(|part| &part[n - 1] * &Rational::fraction(1, n as i64));
            parts[0].push(&a * &real - &(&b * &imaginary));
            parts[1].push(&a * &imaginary + &(&b * &real));
        }
        let growth = if real.is_zero() { 1.into() } else { Function::Exp.of(multiple(&real)) };
        let waves = match imaginary.is_zero() {
            true => vec![1.into()],
            false => vec![Function::Cos.of(multiple(&imaginary)), Function::Sin.of(multiple(&imaginary))],
        };
        for power in 0..factor.multiplicity {
            for (wave, part) in waves.iter().zip(&parts) {
                let function = Expression::product([Expression::x().power(power as i64), growth.clone(), wave.clone()]);
                basis.push((function, [&vec![0.into(); power], &part[..]].concat()));
            }
        }
    }
    let row = |n: usize| basis.iter().map(|(_, own)| &own[n]).chain([&terms[n]]).cloned().collect();
    let numbers = linear::solve(&Rationals, (0..order).map(row).collect(), budget)?;
    let scaled = |((function, _), number): (&(Expression, _), Rational)| function.clone().scaled(&number);
    Ok(numbers.map(|numbers| Expression::sum(basis.iter().zip(numbers).map(scaled))))
}

/// The real and the imaginary part of a root of an irreducible polynomial, if both are rational.
fn root(polynomial: &Dense) -> Option<[Rational; 2]> {
    match polynomial.coefficients() {
        [offset, slope] => Some([Rational::new(-offset, slope.clone())?, 0.into()]),
        [c, b, a] => {
            let square = Some(4u32 * a * c - b * b).filter(Signed::is_positive)?;
            let width = Some(square.sqrt()).filter(|width| width * width == square)?;
            Some([Rational::new(-b, 2u32 * a)?, Rational::new(width, 2u32 * a.abs())?])
        }
        _ => None,
    }
}
