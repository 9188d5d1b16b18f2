//! The coefficients of a series that is exp(P) · S near its singularity ρ, where P is a sum of negative powers.
//!
//! With x = ρ·exp(−s), Cauchy's integral for ρⁿ·a(n) is that of exp(n·s + P(s))·S(s) / 2πi up a vertical line. Through the
//! saddle, where n + P′(s) = 0, the integrand is a Gaussian times a series in the distance from the saddle, which is
//! integrated term by term. That gives an expansion in s, and the saddle is itself an expansion in 1/n.
//! The caller must know that the rest of the circle adds less.

use super::constant::Constant;
use super::scale::{Scale, Term};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;

/// ρⁿ·a(n) is exp(Σ c·n^γ) · `scale`, where the t of that is 1/n.
pub struct Coefficients {
    /// Each γ, from the largest, with its c.
    pub exponent: Vec<(Rational, Constant)>,
    pub scale: Scale,
}

/// For exp(`polar`) · `factor` in t = 1 − x/ρ. It is otherwise as [`in_s`].
pub fn in_t(polar: &Scale, factor: &Scale, depth: &Rational, budget: &Budget) -> Result<Option<Coefficients>> {
    let Some(order) = pole_order(polar) else { return Ok(None) };
    let reach = depth * &(order.clone() + &1.into()) + &order;
    let mut coefficients = vec![Constant::from(0), 1.into()];
    while Rational::from(coefficients.len() as i64 - 1) < reach {
        let next = coefficients[coefficients.len() - 1].scaled(&Rational::fraction(-1, coefficients.len() as i64));
        coefficients.push(next);
    }
    let t = Scale::series(coefficients);
    let (Some(exponent), Some(factor)) = (composed(polar, &t, budget)?, composed(factor, &t, budget)?) else {
        return Ok(None);
    };
    let (polar, regular) = exponent.split(|term| term.power.is_negative());
    let Some(regular) = regular.exp(budget)? else { return Ok(None) };
    in_s(&polar, &factor.times(&regular, budget)?, depth, budget)
}

/// For exp(`polar`) · `factor` in s = −log(x/ρ), with a relative error of n^−`depth`, or as near to that as `factor` is
/// known: if the pole has order α, then s is about n^(−1/(α + 1)).
///
/// `None` unless `polar` is a finite sum of negative powers whose first coefficient is positive, and `factor` has a term.
pub fn in_s(polar: &Scale, factor: &Scale, depth: &Rational, budget: &Budget) -> Result<Option<Coefficients>> {
    let (Some(order), Some(first)) = (pole_order(polar), factor.terms().first()) else { return Ok(None) };
    let wanted = depth * &(order.clone() + &1.into());
    let reach = factor.known().map_or(wanted.clone(), |known| wanted.min(known.clone() - &first.power));
    let factor = factor.clone().cut(&(first.power.clone() + &reach));
    let Some(integral) = gaussian_integral(polar, &order, &factor, &reach, budget)? else { return Ok(None) };
    let Some(saddle) = saddle(polar, &order, &(reach.clone() + &order), budget)? else { return Ok(None) };
    // At the saddle, n·s is −s·P′(s).
    let height = polar.minus(&euler_derivative(polar));
    let (Some(height), Some(integral)) = (composed(&height, &saddle, budget)?, composed(&integral, &saddle, budget)?)
    else {
        return Ok(None);
    };
    let (large, small) = height.split(|term| term.power.is_negative());
    let Some(small) = small.exp(budget)? else { return Ok(None) };
    let exponent = large.terms().iter().map(|term| (-term.power.clone(), term.coefficient.clone())).collect();
    Ok(Some(Coefficients { exponent, scale: integral.times(&small, budget)? }))
}

/// The α of its first term A·s^−α, if it is a sum of negative powers and A is positive.
fn pole_order(polar: &Scale) -> Option<Rational> {
    let first = polar.terms().first()?;
    let is_plain = polar.shift.is_none() && polar.known().is_none();
    let has_powers = polar.terms().iter().all(|term| term.power.is_negative() && term.logs == 0);
    (is_plain && has_powers && first.coefficient.disc().sign()?.is_gt()).then(|| -first.power.clone())
}

/// s·d/ds.
fn euler_derivative(scale: &Scale) -> Scale {
    let derivative = |term: &Term| {
        let power = scale.shift.iter().fold(Constant::rational(&term.power), |power, shift| &power + shift);
        let of_power = Term { coefficient: &term.coefficient * &power, ..term.clone() };
        let coefficient = term.coefficient.scaled(&(-term.logs).into());
        [of_power, Term { coefficient, power: term.power.clone(), logs: term.logs - 1 }]
    };
    let mut derivative = Scale::new(scale.terms().iter().flat_map(derivative), scale.known().cloned());
    derivative.shift = scale.shift.clone();
    derivative
}

/// The coefficients of its value at s·(1 + w), up to w^`last`.
fn taylor(scale: &Scale, last: i64) -> Vec<Scale> {
    let mut coefficients = vec![scale.clone()];
    for k in 0..last {
        let own = &coefficients[k as usize];
        let next = euler_derivative(own).minus(&own.scaled(&k.into()));
        coefficients.push(next.scaled(&Constant::rational(&Rational::fraction(1, k + 1))));
    }
    coefficients
}

/// The integral over exp(n·s + P(s)), in terms of the saddle s, with a relative error of s^`reach`.
///
/// On the line s·(1 + w), the Gaussian gives w^2m the mean (2m − 1)!!·(−s²P″)^−m, so each w counts as s^(α/2). The rest
/// of the exponent starts at w³·s^−α, so the terms with w^k are at most s^(kα/6).
fn gaussian_integral(
    polar: &Scale,
    order: &Rational,
    factor: &Scale,
    reach: &Rational,
    budget: &Budget,
) -> Result<Option<Scale>> {
    let share = |count: i64, parts: i64| order * &Rational::fraction(count, parts);
    let last = (0..).step_by(2).find(|&k| share(k + 2, 6) >= *reach).expect("the order is positive");
    budget.spend(last as u64 * last as u64)?;
    let exponent = taylor(polar, last.max(2));
    let amplitude = taylor(factor, (0..last).find(|&k| share(k + 1, 2) >= *reach).unwrap_or(last));
    // The coefficients of the exponential of the rest, from E′ = (its exponent)′·E.
    let mut skew = vec![Scale::from(Constant::from(1))];
    for k in 1..=last {
        let mut sum = Scale::default();
        for j in 3..=k {
            let slope = exponent[j as usize].scaled(&Constant::rational(&Rational::fraction(j, k)));
            sum = sum.plus(&slope.times(&skew[(k - j) as usize], budget)?);
        }
        skew.push(sum.cut(&(reach.clone() - &share(k, 2))));
    }
    let curvature = exponent[2].scaled(&2.into()).cut(&(reach.clone() - order));
    let Some(variance) = curvature.power(&(-1).into(), budget)? else { return Ok(None) };
    let mut mean = Scale::default();
    for k in (0..=last).rev().step_by(2) {
        mean = mean.times(&variance, budget)?.scaled(&(-k - 1).into());
        for (own, other) in amplitude.iter().zip(skew[..=k as usize].iter().rev()) {
            mean = mean.plus(&own.times(other, budget)?);
        }
    }
    let spread = curvature.scaled(&Constant::pi().scaled(&2.into())).power(&Rational::fraction(-1, 2), budget)?;
    let Some(width) = spread else { return Ok(None) };
    Scale::monomial(1.into(), 1.into()).times(&width, budget)?.times(&mean, budget).map(Some)
}

/// The root of n + P′(s) in t = 1/n, with a relative error of s^`reach`. It is the fixed point of
/// s ↦ (t·Q(s))^(1/(α + 1)), where Q is −s^(α + 1)·P′, and each round gains as much as the gap after the first term of Q.
fn saddle(polar: &Scale, order: &Rational, reach: &Rational, budget: &Budget) -> Result<Option<Scale>> {
    let root = Rational::from(1).over(&(order.clone() + &1.into())).expect("the order is positive");
    let slope = euler_derivative(polar).times(&Scale::monomial((-1).into(), order.clone()), budget)?;
    let t = Scale::monomial(1.into(), 1.into());
    let known = &root * &(reach.clone() + &1.into());
    let mut value = slope.terms().get(1).map_or(slope.clone(), |second| slope.clone().cut(&(&second.power * &root)));
    loop {
        let Some(saddle) = value.times(&t, budget)?.power(&root, budget)? else { return Ok(None) };
        if saddle.known().is_none_or(|own| *own >= known) {
            return Ok(Some(if saddle.known().is_some() { saddle.cut(&known) } else { saddle }));
        }
        let Some(next) = composed(&slope, &saddle, budget)? else { return Ok(None) };
        value = next;
    }
}

/// `outer` at `inner`, which falls to 0 as a power. `None` if a negative power of a logarithm takes it out of the scale.
fn composed(outer: &Scale, inner: &Scale, budget: &Budget) -> Result<Option<Scale>> {
    let Some(order) = inner.order() else { return Ok(None) };
    let known = outer.known().map(|known| known * order);
    let has_logs = outer.shift.is_some() || outer.terms().iter().any(|term| term.logs != 0);
    let log = if has_logs { inner.log(budget)? } else { Some(Scale::default()) };
    let Some(log) = log else { return Ok(None) };
    let mut sum = Scale::new([], known.clone());
    for Term { coefficient, power, logs } in outer.terms() {
        let base = match &known {
            Some(known) if inner.known().is_some() => inner.clone().cut(&(known.clone() - &(power * order) + order)),
            _ => inner.clone(),
        };
        let logs = log.scaled(&(-1).into()).power(&(*logs).into(), budget)?;
        let (Some(power), Some(logs)) = (base.power(power, budget)?, logs) else { return Ok(None) };
        sum = sum.plus(&power.times(&logs, budget)?.scaled(coefficient));
    }
    match &outer.shift {
        Some(shift) => log.scaled(shift).exp(budget)?.map(|power| power.times(&sum, budget)).transpose(),
        None => Ok(Some(sum)),
    }
}
