//! The logarithm of an Euler product at x = exp(−s), as s falls to 0.
//!
//! Its Mellin transform is Γ(z)·ζ(z + 1)·D(z), where D(z) is Σ e(k)·k^−z. If Σ e(k)·exp(−ks) has the expansion Σ cₘ·sᵐ, the
//! poles of that give Σ cₘ·ζ(1 − m)·sᵐ over m ≠ 0, and c₀·log(1/s) + D′(0). D is a sum of Hurwitz's zeta functions.

use super::exponents::Exponents;
use super::products::Powers;
use crate::algebra::{Dense, RationalFunction};
use crate::asymptotics::constant::{Constant, hurwitz};
use crate::asymptotics::gamma::reciprocal_series;
use crate::asymptotics::scale::{Scale, Term};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;

/// The steps for a value of ζ or of Γ.
const ZETA_COST: u64 = 1 << 22;

/// A polynomial at exp(−s), to so many terms from its first.
fn polynomial_near_one(polynomial: &Dense, count: i64, budget: &Budget) -> Result<Scale> {
    let mut moments = Vec::from_iter(polynomial.terms().map(|(power, value)| (-BigInt::from(power), value.clone())));
    let mut factorial = BigInt::from(1);
    let mut coefficients = Vec::new();
    let mut zeros = 0;
    while (coefficients.len() as i64) < zeros + count {
        budget.spend(moments.len() as u64 * (100 + factorial.bits()))?;
        let sum = Rational::new(moments.iter().map(|(_, value)| value).sum(), factorial.clone()).expect("it is not 0");
        zeros += i64::from(sum.is_zero() && zeros == coefficients.len() as i64);
        coefficients.push(Constant::rational(&sum));
        moments.iter_mut().for_each(|(slope, value)| *value *= &*slope);
        factorial *= coefficients.len();
    }
    Ok(Scale::series(coefficients))
}

/// A rational function at exp(−s), to so many terms from its first.
pub fn near_one(function: &RationalFunction, count: i64, budget: &Budget) -> Result<Scale> {
    if function.numerator().is_zero() {
        return Ok(Scale::default());
    }
    let inverse = polynomial_near_one(function.denominator(), count, budget)?.power(&(-1).into(), budget)?;
    polynomial_near_one(function.numerator(), count, budget)?.times(&inverse.expect("it is a power series"), budget)
}

/// Up to s^`reach`, for the exponents with this series.
pub fn logarithm(series: &RationalFunction, exponents: &Exponents, reach: i64, budget: &Budget) -> Result<Scale> {
    let parts = near_one(series, reach + exponents.coefficients.len() as i64, budget)?.cut(&reach.into());
    let term = |term: &Term| match term.power.as_i64() {
        Some(power) if power != 0 => {
            Term { coefficient: &term.coefficient * &Constant::zeta(1 - power), ..term.clone() }
        }
        _ => Term { logs: 1, ..term.clone() },
    };
    let exception = |(size, excess): &(usize, BigInt)| log(*size).scaled(&(-excess).into());
    let mut slope: Constant = exponents.exceptions.iter().map(exception).sum();
    for (row, degree) in exponents.coefficients.iter().zip(0..) {
        slope = &slope + &slope_at_zero(row, degree, budget)?;
    }
    Ok(Scale::new(parts.terms().iter().map(term), Some(reach.into())).plus(&slope.into()))
}

/// For parts of the sizes c·kᵖ, D(z) is c^−z·ζ(pz). Distinct parts are those over the ones of twice the size.
pub fn logarithm_of_powers(powers: Powers, budget: &Budget) -> Result<Scale> {
    budget.spend(ZETA_COST)?;
    let degree = i64::from(powers.degree);
    let order = Rational::fraction(1, degree);
    let argument = order.clone() + &1.into();
    let height = &Constant::zeta_at(&argument) * &gamma(&argument);
    let free = |multiple: usize| {
        let size = Constant::from(multiple as i64);
        let term = |coefficient, power, logs| Term { coefficient, power, logs };
        let terms = [
            term(&height * &size.power(&-order.clone()), -order.clone(), 0),
            term(Constant::rational(&Rational::fraction(-1, 2)), 0.into(), 1),
            term(
                &log(multiple).scaled(&Rational::fraction(1, 2)) + &Constant::zeta_slope(0).scaled(&degree.into()),
                0.into(),
                0,
            ),
            term((&size * &Constant::zeta(-degree)).scaled(&Rational::fraction(1, 2)), 1.into(), 0),
        ];
        Scale::new(terms, None)
    };
    let multiple = powers.multiple as usize;
    Ok(if powers.are_distinct { free(multiple).minus(&free(2 * multiple)) } else { free(multiple) })
}

fn log(number: usize) -> Constant {
    Constant::from(number as i64).log()
}

fn gamma(argument: &Rational) -> Constant {
    &Constant::from(1) / &reciprocal_series(&Constant::rational(argument), 1)[0]
}

/// The derivative at 0 of Σ p(k)·k^(`degree` − z), where `row` has the values of p over a period.
fn slope_at_zero(row: &[Rational], degree: i64, budget: &Budget) -> Result<Constant> {
    let period = row.len();
    let power = |size: usize| Rational::from(BigInt::from(size).pow(degree as u32));
    let mut sum = Constant::default();
    // If p(k) depends only on the gcd of k and the period, it is a sum over the divisors of k, and Riemann's ζ suffices.
    if (1..=period).all(|residue| row[residue - 1] == row[residue.gcd(&period) - 1]) {
        let mut row = row.to_vec();
        let slope = Constant::zeta_slope(degree);
        for divisor in (1..=period).filter(|&divisor| period.is_multiple_of(divisor)) {
            let weight = row[divisor - 1].clone();
            row.iter_mut().skip(divisor - 1).step_by(divisor).for_each(|own| *own = own.clone() - &weight);
            sum = &sum + &(&slope - &(&log(divisor) * &Constant::zeta(-degree))).scaled(&(&weight * &power(divisor)));
        }
        return Ok(sum);
    }
    let is_even = (1..period).all(|residue| row[residue - 1] == row[period - residue - 1]);
    for (residue, weight) in (1..).zip(row).filter(|(_, weight)| !weight.is_zero()) {
        budget.spend(ZETA_COST)?;
        let start = Rational::fraction(residue as i64, period as i64);
        let [value, slope] = match degree {
            // Lerch's formula has log Γ(a). If the residues a and 1 − a have one weight, only Γ(a)·Γ(1 − a) = π / sin(πa) counts.
            0 => {
                let angle = Constant::pi().scaled(&start);
                let log_gamma = match is_even && residue < period {
                    true => (&Constant::pi() / &angle.sin()).log().scaled(&Rational::fraction(1, 2)),
                    false => gamma(&start).log(),
                };
                [Constant::rational(&(Rational::fraction(1, 2) - &start)), &log_gamma + &Constant::zeta_slope(0)]
            }
            _ => hurwitz(&(-degree).into(), &start).map(Constant::numerical),
        };
        sum = &sum + &(&slope - &(&log(period) * &value)).scaled(&(weight * &power(period)));
    }
    Ok(sum)
}
