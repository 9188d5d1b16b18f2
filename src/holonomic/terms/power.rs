//! A far term of a linear recurrence with constant coefficients, by a power of its matrix.
//!
//! The matrix satisfies its characteristic polynomial, so its nth power is x^n modulo that
//! polynomial, a combination of the first few powers. That takes d² products for each doubling of n,
//! not d³: C. M. Fiduccia, "An efficient formula for linear recurrences".

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Ring, pay_for_product, refuse_if_too_large};
use crate::threads;
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// By this size a power grows geometrically, whatever its polynomial factors, so its size can be forecast.
const FORECAST_BITS: u64 = 1 << 14;

/// The state at the positive `distance` from the first of `states`. These are consecutive, and as many as the degree of
/// the monic `annihilator`, which is a characteristic polynomial for each of their entries. `None` if the powers grow
/// too large though the terms do not.
pub fn jump<R: Ring>(
    ring: &R,
    annihilator: &Dense,
    states: &[Vec<R::Value>],
    distance: u64,
    budget: &Budget,
) -> Result<Option<Vec<R::Value>>> {
    let degree = annihilator.degree();
    let lower = annihilator.terms().filter(|(exponent, _)| *exponent < degree);
    let reduction_rule = lower.map(|(exponent, coefficient)| (exponent, ring.integer(&-coefficient))).collect();
    let powers = Powers { ring, degree, reduction_rule, budget };
    let state = |power: &[R::Value]| -> Result<Vec<R::Value>> {
        let entry = |at: usize| powers.dot(power.iter().zip(states.iter().map(|state| &state[at])));
        (0..states[0].len()).map(entry).collect()
    };
    let mut power: Vec<R::Value> = (0..degree).map(|at| ring.constant((at == 0).into())).collect();
    for bit in (0..=distance.ilog2()).rev() {
        power = powers.square(&power, distance >> bit & 1 == 1)?;
        let forecast = |bits: u64| {
            refuse_if_too_large(bits as f64 * distance as f64 / (distance >> bit) as f64, "roughly", budget)
        };
        if !R::IS_BOUNDED && powers.largest(&power) > FORECAST_BITS && forecast(powers.largest(&power)).is_err() {
            let actual = powers.largest(&state(&power)?);
            return if actual > FORECAST_BITS / 2 { forecast(actual).map(|()| None) } else { Ok(None) };
        }
    }
    state(&power).map(Some)
}

/// The characteristic polynomial, by the method of Faddeev and LeVerrier, whose divisions are exact.
pub fn characteristic(matrix: &[Vec<BigInt>], budget: &Budget) -> Result<Dense> {
    let size = matrix.len();
    let mut polynomial = vec![BigInt::one()];
    let mut current = vec![vec![BigInt::ZERO; size]; size];
    for step in 1..=size {
        (0..size).for_each(|at| current[at][at] += &polynomial[step - 1]);
        let combination = |weights: &Vec<BigInt>| {
            let mut row = vec![BigInt::ZERO; size];
            for (weight, other) in weights.iter().zip(&current).filter(|(weight, _)| !weight.is_zero()) {
                budget.spend(size as u64 * (1 + ((weight.bits() * step as u64) >> 10)))?;
                row.iter_mut().zip(other).for_each(|(entry, other)| *entry += weight * other);
            }
            Ok(row)
        };
        current = matrix.iter().map(combination).collect::<Result<_>>()?;
        polynomial.push(-(0..size).map(|at| &current[at][at]).sum::<BigInt>() / step);
    }
    Ok(polynomial.into_iter().rev().collect())
}

/// Remainders modulo a monic polynomial.
struct Powers<'a, R: Ring> {
    ring: &'a R,
    degree: usize,
    /// The remainder of x^degree, as its non-zero coefficients with their exponents.
    reduction_rule: Vec<(usize, R::Value)>,
    budget: &'a Budget,
}

impl<R: Ring> Powers<'_, R> {
    fn dot<'v>(&self, pairs: impl Iterator<Item = (&'v R::Value, &'v R::Value)>) -> Result<R::Value>
    where
        R::Value: 'v,
    {
        let mut sum = self.ring.constant(0);
        for (left, right) in pairs {
            pay_for_product(self.ring.bits(left), self.ring.bits(right), self.budget)?;
            sum = self.ring.multiply_add(left, right, &sum);
        }
        Ok(sum)
    }

    /// The square of a remainder, lowest coefficient first, times x if `shifted`.
    fn square(&self, power: &[R::Value], shifted: bool) -> Result<Vec<R::Value>> {
        let ring = self.ring;
        let coefficient = |exponent: usize| {
            self.budget.spend(self.degree as u64 / 2 + 1)?;
            let lower = exponent.saturating_sub(self.degree - 1)..exponent.div_ceil(2);
            let mut sum = self.dot(lower.map(|at| (&power[at], &power[exponent - at])))?;
            let once = sum.clone();
            ring.add(&mut sum, &once);
            let middle = exponent.is_multiple_of(2).then(|| (&power[exponent / 2], &power[exponent / 2]));
            ring.add(&mut sum, &self.dot(middle.into_iter())?);
            Ok(sum)
        };
        let exponents: Vec<usize> = (0..2 * self.degree - 1).collect();
        let square = match self.degree as u64 * (self.largest(power) + 64) > 1 << 16 {
            true => threads::map(exponents, coefficient),
            false => exponents.into_iter().map(coefficient).collect(),
        };
        let mut square = shifted.then(|| Ok(ring.constant(0))).into_iter().chain(square).collect::<Result<Vec<_>>>()?;
        while let Some(top) = (square.len() > self.degree).then(|| square.pop()).flatten() {
            let base = square.len() - self.degree;
            for (exponent, factor) in &self.reduction_rule {
                self.budget.spend(1 + (ring.bits(&top) >> 12))?;
                square[base + exponent] = ring.multiply_add(&top, factor, &square[base + exponent]);
            }
        }
        Ok(square)
    }

    fn largest(&self, values: &[R::Value]) -> u64 {
        values.iter().map(|value| self.ring.bits(value)).max().unwrap_or(0)
    }
}
