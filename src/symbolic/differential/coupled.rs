//! Finds one unknown of a system of differential equations, none of which can be solved alone.
//!
//! The system is first solved for the derivatives. An unknown may then have an equation of its own, or a linear one of a
//! higher order with constant coefficients, or the quotient of two equations may have no third variable.

use super::calculus::Calculus;
use super::exponentials::with_constant_coefficients;
use super::first_order::Differential;
use crate::algebra::Dense;
use crate::algebra::expression::Expression;
use crate::diagnostic::Result;
use crate::symbolic::kernels::{Form, X, no_normal_form, variable, whole};
use std::collections::BTreeMap;

/// The highest order of an equation with constant coefficients that is sought.
const HIGHEST_ORDER: usize = 12;

/// The derivative of each variable, which has no other derivative in it.
pub type Field = BTreeMap<usize, Form>;

/// A way to find an unknown.
#[derive(Clone, Copy)]
pub enum Route {
    Alone,
    Linear,
    /// As a function of this other one.
    Against(usize),
}

impl Calculus<'_, '_> {
    /// By the elimination of Gauss and Jordan, from the integrand of each unknown.
    pub fn field(&mut self, integrands: &BTreeMap<usize, Expression>) -> Result<Field> {
        let mut rows = Vec::new();
        for (&integral, integrand) in integrands {
            rows.push((self.unknown(integral)?, self.differential(integral, integrand)?));
        }
        let kernels = &*self.kernels;
        for nth in 0..rows.len() {
            let (var, row) = rows[nth].clone();
            let pivot = row.get(&var).ok_or_else(no_normal_form)?;
            for (_, other) in rows.iter_mut().filter(|(own, _)| *own != var) {
                let Some(entry) = other.get(&var) else { continue };
                let factor = kernels.quotient(entry, pivot)?;
                for (&column, entry) in &row {
                    let old = other.remove(&column).unwrap_or(whole(0));
                    let new = kernels.difference(&old, &kernels.product(entry, &factor)?)?;
                    other.extend((!new.numerator.is_zero()).then_some((column, new)));
                }
            }
        }
        let mut field = Field::from([(X, whole(1))]);
        for (var, mut row) in rows {
            let slope = row.remove(&X).unwrap_or(whole(0)).negated();
            let pivot = row.remove(&var).filter(|_| row.is_empty()).ok_or_else(no_normal_form)?;
            field.insert(var, kernels.quotient(&slope, &pivot)?);
        }
        Ok(field)
    }

    pub fn by_route(&mut self, field: &Field, unknown: usize, route: Route) -> Result<Option<Expression>> {
        let own = self.unknown(unknown)?;
        let other = match route {
            Route::Alone => X,
            Route::Linear => return self.linear(field, unknown),
            Route::Against(other) => self.unknown(other)?,
        };
        let slope = self.kernels.quotient(&field[&own], &field[&other])?;
        let mut differential = Differential::from([(own, whole(1)), (other, slope.negated())]);
        differential.retain(|_, factor| !factor.numerator.is_zero());
        self.solved(&differential, unknown)
    }

    fn linear(&mut self, field: &Field, unknown: usize) -> Result<Option<Expression>> {
        let mut derivatives = vec![variable(self.unknown(unknown)?)];
        while derivatives.len() <= HIGHEST_ORDER {
            let last = &derivatives[derivatives.len() - 1];
            let mut next = whole(0);
            for var in self.variables(last)? {
                let partial = self.partial(last, var)?;
                let slope = field.get(&var).ok_or_else(no_normal_form)?;
                next = self.kernels.sum(&next, &self.kernels.product(&partial, slope)?)?;
            }
            let is_unknown = |kernel: usize| kernel != X && field.contains_key(&kernel);
            let is_nonlinear = next.numerator.terms().any(|(monomial, _)| {
                monomial.powers().filter(|&(kernel, _)| is_unknown(kernel)).map(|(_, power)| power).sum::<u64>() > 1
            });
            // The first terms of the unknown would give its constants for one value of the parameter only.
            if is_nonlinear || next.denominator.len() > 1 || self.kernels.parameter().is_some() {
                break;
            } else if let Some(numbers) = self.kernels.combination(&Vec::from_iter(&derivatives), &next)? {
                let coefficients = Vec::from_iter(numbers.into_iter().map(|number| -number).chain([1.into()]));
                return with_constant_coefficients(
                    &Dense::cleared(&coefficients).0,
                    &self.terms[unknown],
                    self.kernels.budget,
                );
            }
            derivatives.push(next);
        }
        Ok(None)
    }
}
