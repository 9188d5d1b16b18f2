//! The exact constant of a hypergeometric term, by Stirling's formula.
//!
//! From position k on, a factor m − α of the ratio a(m) / a(m − 1) gives Γ(m + 1 − α) / Γ(k + 1 − α), which is
//! asymptotic to m!·m^−α / Γ(k + 1 − α).

use super::Class;
use crate::algebra::Surd;
use crate::algebra::factor::factors;
use crate::asymptotics::constant::Constant;
use crate::asymptotics::gamma::reciprocal_series;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::number::divisors::prime_factors;
use num_integer::Integer;
use std::collections::BTreeMap;

/// Values of Γ at fractions with a greater denominator are left as they are.
const FINEST: i64 = 60;

/// That of the one formal solution of a class whose recurrence has order 1. `None` if it is not exact.
pub fn constant(class: &Class, budget: &Budget) -> Result<Option<Constant>> {
    let sequence = &class.sequence;
    let start = sequence.initial.len() as i64 - 1;
    let (below, above) = (&sequence.recurrence[0], &-&sequence.recurrence[1]);
    let base = Rational::new(above.leading().clone(), below.leading().clone()).expect("a(n) has a coefficient");
    let mut product =
        &Constant::rational(&sequence.initial[start as usize]) * &Constant::rational(&base).power(&(-start).into());
    let mut sum_of_roots = Constant::from(0);
    let mut gammas = BTreeMap::new();
    for (side, sign) in [(above, 1), (below, -1)] {
        for factor in factors(side, budget)? {
            let times = sign * factor.multiplicity as i64;
            let roots = match (factor.root(), Surd::root(&factor.polynomial)) {
                (Some(root), _) => vec![Constant::rational(&root)],
                (_, Some(root)) if root.radicand > 0.into() => {
                    vec![Constant::surd(&root), Constant::surd(&root.conjugate())]
                }
                _ => return Ok(None),
            };
            for root in roots {
                let point = &Constant::from(start + 1) - &root;
                budget.spend(20_000 * (16 + (1 << point.disc().magnitude().clamp(0, 14))))?;
                product = &product * &reciprocal_gamma(&point).power(&times.into());
                sum_of_roots = &sum_of_roots + &root.scaled(&times.into());
                if let Some(point) = point.as_rational() {
                    *gammas.entry(point.clone() - &point.floor().into()).or_insert(0) -= times;
                }
            }
        }
    }
    // With n for m, m! is n!^(1/step) · (2π)^((step − 1)/(2·step)) / √step, times powers that the shape has.
    let step = class.step as i64;
    let degree = above.degree() as i64 - below.degree() as i64;
    let Some(sum_of_roots) = sum_of_roots.as_rational() else { return Ok(None) };
    let of_pi = Constant::pi().scaled(&2.into()).power(&Rational::fraction(degree * (step - 1), 2 * step));
    let of_step = Constant::from(step).power(&(sum_of_roots - &Rational::fraction(degree, 2)));
    Ok(Some(&(&product * &cancelling(gammas)) * &(&of_pi * &of_step)).filter(Constant::is_exact))
}

fn reciprocal_gamma(point: &Constant) -> Constant {
    reciprocal_series(point, 1).remove(0)
}

/// A form of 1 that cancels what it can of Γ at these fractions, each to its power. By Gauss, the product of Γ(j/q)
/// over the j prime to q is √(2π) for each j, and over √p if q is a power of the prime p. By Euler, Γ(x)·Γ(1 − x) is
/// π / sin(πx).
fn cancelling(mut gammas: BTreeMap<Rational, i64>) -> Constant {
    let mut one = Constant::from(1);
    let denominators = Vec::from_iter(gammas.keys().filter_map(|point| i64::try_from(point.denominator()).ok()));
    let mut cancel = |points: &[Rational], value: &dyn Fn() -> Constant| {
        let powers = points.iter().map(|point| gammas.get(point).copied().unwrap_or(0));
        let shared =
            powers.reduce(|one, other| if one * other > 0 { one.signum() * one.abs().min(other.abs()) } else { 0 });
        if let Some(shared) = shared.filter(|shared| *shared != 0) {
            let ratio = points.iter().fold(value(), |all, point| &all * &reciprocal_gamma(&Constant::rational(point)));
            one = &one * &ratio.power(&shared.into());
            points.iter().for_each(|point| *gammas.entry(point.clone()).or_default() -= shared);
        }
    };
    for denominator in denominators.into_iter().filter(|each| (3..=FINEST).contains(each)) {
        let points = Vec::from_iter(
            (1..denominator).filter(|j| j.gcd(&denominator) == 1).map(|j| Rational::fraction(j, denominator)),
        );
        cancel(&points, &|| {
            let primes = prime_factors(denominator as u64);
            let prime = if primes.first() == primes.last() { primes[0] as i64 } else { 1 };
            let square = Constant::pi().scaled(&2.into()).power(&(points.len() as i64).into());
            square.scaled(&Rational::fraction(1, prime)).power(&Rational::fraction(1, 2))
        });
        for point in &points[..points.len() / 2] {
            cancel(&[point.clone(), Rational::from(1) - point], &|| {
                &Constant::pi() / &Constant::pi().scaled(point).sin()
            });
        }
    }
    one
}
