//! From the expansion of a series at x = 1 to that of its coefficients, by the transfer theorem of Flajolet and Odlyzko.
//!
//! The coefficient of xⁿ in (1 − x)^(−a) is Γ(n + a) / (Γ(a) · n!). Each logarithm is a derivative in a.

use crate::asymptotics::constant::{Constant, Constants, bernoulli};
use crate::asymptotics::gamma::reciprocal_series;
use crate::asymptotics::scale::{Scale, Term};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::number::factorials::{binomial, factorial};
use crate::series::product;

/// Its t is 1 − x, and that of the result is 1/n. It must have a remainder, and no negative power of a logarithm.
pub fn coefficients(local: &Scale, budget: &Budget) -> Result<Scale> {
    let known = local.known().cloned().unwrap_or_default() + &1.into();
    let mut terms = Vec::new();
    for term in local.terms() {
        let logs = term.logs as usize;
        let power = term.power.clone() + &1.into();
        let a = -&local.shift.iter().fold(Constant::rational(&term.power), |power, shift| &power + shift);
        let inverse = reciprocal_series(&a, logs + 1);
        if inverse.iter().all(Constant::vanishes) {
            continue;
        }
        let count = (0..).take_while(|&order: &i64| power.clone() + &order.into() < known).count();
        // As a series in ε, the coefficient for a + ε is n^(a − 1) · n^ε · the product below.
        for (ratio, order) in gamma_ratio(&a, logs, count, budget)?.iter().zip(0..) {
            for (lost, coefficient) in product(&Constants, &inverse, ratio, budget)?.iter().enumerate() {
                let factor = factorial(logs as u64, budget)? / factorial((logs - lost) as u64, budget)?;
                let coefficient = (coefficient * &term.coefficient).scaled(&factor.into());
                terms.push(Term {
                    coefficient,
                    power: power.clone() + &Rational::from(order),
                    logs: (logs - lost) as i64,
                });
            }
        }
    }
    let mut sum = Scale::new(terms, Some(known));
    sum.shift.clone_from(&local.shift);
    Ok(sum)
}

/// So many coefficients of n^(1 − a − ε) · Γ(n + a + ε) / n! in 1/n, each as a series in ε up to this degree.
///
/// By Stirling's series its logarithm is Σ (−1)^(j+1) · (B_(j+1)(a + ε) − B_(j+1)(1)) / (j·(j + 1)·n^j).
fn gamma_ratio(a: &Constant, degree: usize, count: usize, budget: &Budget) -> Result<Vec<Vec<Constant>>> {
    let numbers = bernoulli(count + 2);
    let choose = |top: usize, bottom: usize| binomial(&top.into(), &bottom.into(), budget).map(Rational::from);
    let mut polynomials = Vec::new();
    for order in 0..=count {
        let mut value = Constant::from(0);
        for (k, number) in numbers[..=order].iter().enumerate() {
            value = &(&value * a) + &Constant::rational(&(number * &choose(order, k)?));
        }
        polynomials.push(value);
    }
    // j times the jth coefficient of the logarithm.
    let mut slopes = Vec::new();
    for j in 1..count {
        let factor = Rational::fraction(if j % 2 == 1 { 1 } else { -1 }, j as i64 + 1);
        let mut series = Vec::new();
        for power in 0..=degree.min(j + 1) {
            let at_one = if power == 0 { numbers[j + 1].clone() } else { 0.into() };
            let own = &polynomials[j + 1 - power].scaled(&choose(j + 1, power)?) - &Constant::rational(&at_one);
            series.push(own.scaled(&factor));
        }
        slopes.push(series);
    }
    let unit =
        |value: i64| Vec::from_iter((0..=degree).map(|power| Constant::from(if power == 0 { value } else { 0 })));
    let mut ratio = vec![unit(1)];
    for order in 1..count {
        let mut sum = unit(0);
        for (slope, earlier) in slopes.iter().zip(ratio.iter().rev()) {
            sum.iter_mut()
                .zip(product(&Constants, earlier, slope, budget)?)
                .for_each(|(sum, term)| *sum = &*sum + &term);
        }
        ratio.push(sum.iter().map(|term| term.scaled(&Rational::fraction(1, order as i64))).collect());
    }
    Ok(ratio)
}
