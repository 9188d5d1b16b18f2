//! A recurrence as an operator on series in a negative power of n, from which leading factors are divided out.
//!
//! The same steps are taken twice: exactly, on a few terms, to find the factors; and in discs, on many terms, to
//! find the series that follow them.

use super::Class;
use crate::algebra::Dense;
use crate::algebra::roots::upper_hull;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational};
use crate::series;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

pub fn fraction(top: i64, bottom: i64) -> Rational {
    Rational::new(top.into(), bottom.into()).unwrap_or_default()
}

fn embedded<F: Field>(field: &F, value: &Rational) -> F::Value {
    field.rational(value).expect("the characteristic is 0")
}

/// An edge of the Newton polygon of the degrees of the coefficients. It has the solutions with one power of n!.
pub struct Edge {
    pub factorial: Rational,
    pub characteristic: Dense,
    ramification: usize,
    step: i64,
    /// Each lag in positions, with the power of t by which its coefficient lies under the edge, and that
    /// coefficient in n.
    terms: Vec<(i64, usize, Dense)>,
}

impl Edge {
    pub fn all(class: &Class) -> Vec<Edge> {
        let (step, degree) = (class.step as i64, class.sequence.degree());
        let in_index = |each: &Dense| {
            let cleared = |(power, value): (usize, &BigInt)| value * BigInt::from(step).pow((degree - power) as u32);
            each.coefficients().iter().enumerate().map(cleared).collect::<Dense>().shifted(-(class.first as i64))
        };
        let coefficients = (0i64..).zip(class.sequence.recurrence.coefficients().iter().map(in_index));
        let present: Vec<(i64, Dense)> = coefficients.filter(|(_, each)| !each.is_zero()).collect();
        let edge = |ends: &[(i64, i64)]| {
            let (rise, run) = (ends[1].1 - ends[0].1, ends[1].0 - ends[0].0);
            let ramification = run / run.gcd(&rise);
            let with_gap = |(lag, each): &(i64, Dense)| {
                let gap =
                    (ends[0].1 - each.degree() as i64) * ramification + (lag - ends[0].0) * rise * ramification / run;
                (*lag, gap as usize, each.clone())
            };
            let terms: Vec<_> = present.iter().map(with_gap).collect();
            let characteristic =
                terms.iter().filter(|term| term.1 == 0).fold(Dense::default(), |sum, (lag, _, each)| {
                    &sum + &Dense::constant(each.leading().clone()).times_power((ends[1].0 - lag) as usize)
                });
            Edge {
                factorial: fraction(rise, run * step),
                characteristic,
                ramification: ramification as usize,
                step,
                terms,
            }
        };
        upper_hull(present.iter().map(|(lag, each)| (*lag, each.degree() as i64))).windows(2).map(edge).collect()
    }

    /// For each monomial under the edge: by how many powers of n it lies under, and about the n until which its
    /// coefficient makes up for that. A series first shows the monomial at about that power of 1/n.
    pub fn crossings(&self) -> Vec<(f64, f64)> {
        let on_edge = self.terms.iter().filter(|(_, gap, _)| *gap == 0);
        // Each side of this hull stands for the characteristic roots of one size.
        let sizes = upper_hull(on_edge.map(|(lag, _, each)| (*lag, each.leading().bits() as i64)));
        let mut crossings = Vec::new();
        for (lag, gap, polynomial) in &self.terms {
            let along = |side: &[(i64, i64)]| {
                side[0].1 as f64 + ((side[1].1 - side[0].1) * (lag - side[0].0)) as f64 / (side[1].0 - side[0].0) as f64
            };
            let edge_bits = sizes.windows(2).map(along).fold(f64::INFINITY, f64::min);
            for (power, value) in polynomial.terms() {
                let gap = *gap as f64 / self.ramification as f64 + (polynomial.degree() - power) as f64;
                crossings.extend((gap > 0.0).then(|| (gap, ((value.bits() as f64 - edge_bits + 1.0) / gap).exp2())));
            }
        }
        crossings
    }

    /// With the power of n! divided out, up to n^-`length`.
    pub fn operator<F: Field + Clone>(&self, field: F, length: usize, budget: &Budget) -> Result<Operator<F>> {
        let mut terms = Vec::new();
        for (lag, gap, polynomial) in &self.terms {
            let descending = polynomial.coefficients().iter().rev().take(length);
            let descending: Vec<F::Value> = descending.map(|each| field.integer(each)).collect();
            let own = series::product(
                &field,
                &self.factorial_ratio(&field, lag * self.step, length, budget)?,
                &descending,
                budget,
            )?;
            let mut own = [vec![field.constant(0); *gap], series::inflated(&field, &own, self.ramification)].concat();
            own.truncate(length * self.ramification);
            terms.push((lag * self.step, own));
        }
        Ok(Operator { field, ramification: self.ramification, step: self.step, terms })
    }

    /// (n^L · (n - L)! / n!)^s in powers of 1/n, where L is the lag.
    fn factorial_ratio<F: Field>(&self, field: &F, lag: i64, length: usize, budget: &Budget) -> Result<Vec<F::Value>> {
        budget.spend(300 * lag as u64 * length as u64)?;
        let logarithm = |power: usize| {
            let sum: BigInt = (1..lag).map(|each| BigInt::from(each).pow(power as u32)).sum();
            embedded(field, &(&self.factorial * &Rational::new(sum, power.into()).unwrap_or_default()))
        };
        series::exp(field, &Vec::from_iter((0..length).map(logarithm)), budget)
    }
}

/// Σ cⱼ·a(n - Lⱼ), where each cⱼ is a series in t = n^(-1 / `ramification`).
pub struct Operator<F: Field> {
    field: F,
    pub ramification: usize,
    /// That of the class, which divides each lag.
    step: i64,
    terms: Vec<(i64, Vec<F::Value>)>,
}

impl<F: Field + Clone> Operator<F> {
    /// With each coefficient changed. The function is also given its lag.
    pub fn map(&self, field: F, change: impl Fn(i64, &[F::Value]) -> Result<Vec<F::Value>>) -> Result<Operator<F>> {
        let terms = self.terms.iter().map(|(lag, own)| Ok((*lag, change(*lag, own)?))).collect::<Result<_>>()?;
        Ok(Operator { field, terms, ramification: self.ramification, step: self.step })
    }

    /// With `root`^m divided out. The whole is multiplied by a power of the root, so that none is negative.
    pub fn without_root(&self, root: &F::Value, budget: &Budget) -> Result<Operator<F>> {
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
    pub fn without_exponential(self, exponent: &[(Rational, F::Value)], budget: &Budget) -> Result<Operator<F>> {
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
                    let ratio = &(order.clone() - &k.into()) * &fraction(-lag, k + 1);
                    term = self.field.product(&term, &embedded(&self.field, &ratio), budget)?;
                    self.field.add(slot, &term);
                }
            }
            series::product(&self.field, &own, &series::exp(&self.field, &change, budget)?, budget)
        })?;
        Ok(Operator { ramification, ..changed })
    }

    /// a(n - L) is exp(-L·D)·a(n), where D is d/dn, so the operator is Σ Aₖ·Dᵏ. These are the first `count` Aₖ.
    pub fn differential(&self, count: usize, budget: &Budget) -> Result<Vec<Vec<F::Value>>> {
        let mut coefficients = Vec::new();
        let mut weights = vec![Rational::from(1); self.terms.len()];
        for order in 1..=count as i64 {
            let mut sums = vec![self.field.constant(0); self.terms[0].1.len()];
            for ((lag, own), weight) in self.terms.iter().zip(&mut weights) {
                self.field.add_multiple_within(&mut sums, &embedded(&self.field, weight), own, budget)?;
                *weight = &*weight * &fraction(-lag, order);
            }
            coefficients.push(sums);
        }
        Ok(coefficients)
    }
}
