//! A recurrence as an operator on series in a negative power of n, from which leading factors are divided out.
//!
//! The same steps are taken twice: exactly, on a few terms, to find the factors; and in discs, on many terms, to
//! find the series that follow them.

use super::polygon::Edge;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational};
use crate::series;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// Σ cⱼ·a(n - Lⱼ), where each cⱼ is a series in t = n^(-1 / `ramification`).
pub struct PuiseuxOperator<F: Field> {
    pub field: F,
    pub ramification: usize,
    /// That of the class, which divides each lag.
    step: i64,
    terms: Vec<(i64, Vec<F::Value>)>,
}

impl<F: Field + Clone> PuiseuxOperator<F> {
    /// The recurrence with the power of n! of an edge divided out, up to n^-`length`.
    pub fn new(edge: &Edge, field: F, length: usize, budget: &Budget) -> Result<PuiseuxOperator<F>> {
        let mut terms = Vec::new();
        for (lag, gap, polynomial) in &edge.terms {
            let descending = polynomial.coefficients().iter().rev().take(length);
            let descending: Vec<F::Value> = descending.map(|each| field.integer(each)).collect();
            let own = series::product(
                &field,
                &factorial_ratio(&field, &edge.factorial, lag * edge.step, length, budget)?,
                &descending,
                budget,
            )?;
            let mut own = [vec![field.constant(0); *gap], series::inflated(&field, &own, edge.ramification)].concat();
            own.truncate(length * edge.ramification);
            terms.push((lag * edge.step, own));
        }
        Ok(PuiseuxOperator { field, ramification: edge.ramification, step: edge.step, terms })
    }

    /// With each coefficient changed. The function is also given its lag.
    pub fn map(
        &self,
        field: F,
        change: impl Fn(i64, &[F::Value]) -> Result<Vec<F::Value>>,
    ) -> Result<PuiseuxOperator<F>> {
        let terms = self.terms.iter().map(|(lag, own)| Ok((*lag, change(*lag, own)?))).collect::<Result<_>>()?;
        Ok(PuiseuxOperator { field, terms, ramification: self.ramification, step: self.step })
    }

    /// With `root`^m divided out. The whole is multiplied by a power of the root, so that none is negative.
    pub fn without_root(&self, root: &F::Value, budget: &Budget) -> Result<PuiseuxOperator<F>> {
        let order = self.terms[self.terms.len() - 1].0 / self.step;
        let mut powers = vec![self.field.constant(1)];
        for last in 0..order as usize {
            powers.push(self.field.product(&powers[last], root, budget)?);
        }
        self.map(self.field.clone(), |lag, own| {
            own.iter()
                .map(|each| self.field.product(each, &powers[(order - lag / self.step) as usize], budget))
                .collect()
        })
    }

    /// With exp(Σ c·n^γ) divided out, in a t of which each n^γ is a power. Each γ comes with its c.
    pub fn without_exponential(self, exponent: &[(Rational, F::Value)], budget: &Budget) -> Result<PuiseuxOperator<F>> {
        if exponent.is_empty() {
            return Ok(self);
        }
        let small = |part: &BigInt| part.to_usize().expect("an order is a ratio of lengths");
        let ramification =
            exponent.iter().fold(self.ramification, |all, (order, _)| all.lcm(&small(order.denominator())));
        let changed = self.map(self.field.clone(), |lag, own| {
            let own = series::inflated(&self.field, own, ramification / self.ramification);
            let mut change = vec![self.field.constant(0); own.len()];
            for (order, factor) in exponent {
                // The binomial series of factor · ((n - lag)^order - n^order), which starts at n^(order - 1).
                let start = ramification - small(order.numerator()) * (ramification / small(order.denominator()));
                let mut term = factor.clone();
                for (slot, k) in change.iter_mut().skip(start).step_by(ramification).zip(0..) {
                    let ratio = &(order.clone() - &k.into()) * &Rational::fraction(-lag, k + 1);
                    term = self.field.product(&term, &embedded(&self.field, &ratio), budget)?;
                    self.field.add(slot, &term);
                }
            }
            series::product(&self.field, &own, &series::exp(&self.field, &change, budget)?, budget)
        })?;
        Ok(PuiseuxOperator { ramification, ..changed })
    }

    /// a(n - L) is exp(-L·D)·a(n), where D is d/dn, so the operator is Σ Aₖ·Dᵏ. These are the first `count` Aₖ.
    pub fn differential(&self, count: usize, budget: &Budget) -> Result<Vec<Vec<F::Value>>> {
        let mut coefficients = Vec::new();
        let mut weights = vec![Rational::from(1); self.terms.len()];
        for order in 1..=count as i64 {
            let mut sums = vec![self.field.constant(0); self.terms[0].1.len()];
            for ((lag, own), weight) in self.terms.iter().zip(&mut weights) {
                self.field.add_multiple_within(&mut sums, &embedded(&self.field, weight), own, budget)?;
                *weight = &*weight * &Rational::fraction(-lag, order);
            }
            coefficients.push(sums);
        }
        Ok(coefficients)
    }
}

/// (n^L · (n - L)! / n!)^s in powers of 1/n, where L is the lag and s the exponent. Its logarithm is
/// -s · Σ log(1 - k/n) over k < L, which has no constant term.
fn factorial_ratio<F: Field>(
    field: &F,
    exponent: &Rational,
    lag: i64,
    length: usize,
    budget: &Budget,
) -> Result<Vec<F::Value>> {
    budget.spend(300 * lag as u64 * length as u64)?;
    let coefficient = |power: usize| {
        let sum: BigInt = (1..lag).map(|each| BigInt::from(each).pow(power as u32)).sum();
        embedded(field, &(&(exponent * &Rational::fraction(1, power as i64)) * &sum.into()))
    };
    let logarithm = Vec::from_iter(std::iter::once(field.constant(0)).chain((1..length).map(coefficient)));
    series::exp(field, &logarithm, budget)
}

pub fn embedded<F: Field>(field: &F, value: &Rational) -> F::Value {
    field.rational(value).expect("the characteristic is 0")
}
