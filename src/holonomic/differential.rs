//! Linear differential equations, and the way to and from recurrences.
//!
//! If F = Σ a(n)·xⁿ, then x·F has the terms a(n - 1), and xᵏ·F⁽ᵏ⁾ has the terms n·(n - 1)···(n - k + 1)·a(n).

use super::{Derivative, Operator, Shift};
use crate::algebra::Dense;
use crate::algebra::dependency::{Vector, dependency};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_traits::Signed;

impl Operator<Shift> {
    /// The operator that takes F to the series whose nth term is Σ cⱼ(n) a(n - j).
    pub fn differential(&self, budget: &Budget) -> Result<Operator<Derivative>> {
        let mut coefficients = vec![Dense::default(); self.degree() + 1];
        for (lag, coefficient) in self.terms() {
            // The remainders on dividing by n, n - 1, … are its coefficients in falling powers.
            let mut rest = coefficient.shifted(lag as i64);
            for (order, sum) in coefficients.iter_mut().enumerate() {
                budget.spend(100 * rest.degree() as u64)?;
                let value = Dense::constant(rest.at(order as i64));
                *sum = &*sum + &value.times_power(lag + order);
                rest = (&rest - &value).over(&Dense::linear(1, -(order as i64))).expect("it has that root");
            }
        }
        Ok(coefficients.into_iter().collect())
    }
}

impl Operator<Derivative> {
    /// The same equation without a common factor, and with a positive lowest term in its last coefficient.
    pub fn normalized(self, budget: &Budget) -> Result<Operator<Derivative>> {
        let primitive = self.primitive(budget)?;
        let (_, lowest) = primitive.last().terms().next().expect("the last coefficient is not zero");
        Ok(primitive.coefficients().iter().map(|each| each.scaled(&lowest.signum())).collect())
    }

    /// The recurrence that the terms of a solution satisfy at every n, where no term comes before a(0).
    pub fn recurrence(&self, budget: &Budget) -> Result<Operator<Shift>> {
        let monomials = self.terms().flat_map(|(order, each)| {
            each.terms().map(move |(power, value)| (order as i64, power as i64 - order as i64, value))
        });
        let monomials = Vec::from_iter(monomials);
        let least_lag = monomials.iter().map(|(_, lag, _)| *lag).min().unwrap_or(0);
        let mut coefficients = Vec::new();
        for (order, lag, value) in monomials {
            budget.spend(100 * (1 + order * order) as u64)?;
            let lag = (lag - least_lag) as usize;
            coefficients.resize(coefficients.len().max(lag + 1), Dense::default());
            let falling = Dense::rising(1, (0..order).map(|step| -step - lag as i64));
            coefficients[lag] = &coefficients[lag] + &falling.scaled(value);
        }
        Ok(coefficients.into_iter().collect())
    }

    /// An equation for the series that this operator L takes to the polynomial g. It is (g·D - g′)·L, unless g is zero.
    pub fn homogeneous(self, right_side: &Dense, budget: &Budget) -> Result<Operator<Derivative>> {
        if right_side.is_zero() {
            return Ok(self);
        }
        let zero = Dense::default();
        let coefficient = |order: usize| {
            let own = self.coefficients().get(order).unwrap_or(&zero);
            let lower = order.checked_sub(1).map_or(&zero, |lower| &self[lower]);
            Ok(&(&own.derivative() + lower).times(right_side, budget)?
                - &own.times(&right_side.derivative(), budget)?)
        };
        (0..=self.order() + 1).map(coefficient).collect()
    }

    /// An equation for F·G, where F solves this and G the other. Each derivative of F·G is a combination of the
    /// F⁽ⁱ⁾·G⁽ʲ⁾ with i and j below the two orders, so the derivatives are soon dependent.
    pub fn symmetric_product(&self, other: &Operator<Derivative>, budget: &Budget) -> Result<Operator<Derivative>> {
        if self.order() == 0 || other.order() == 0 {
            return Ok(Operator::from_iter([Dense::one()]));
        }
        let mut latest = Vector::unit([0, 0]);
        let derivative = |order: usize| {
            if order > 0 {
                latest = derivative_of_products(&latest, [self, other], budget)?;
            }
            Ok(latest.clone())
        };
        Operator::<Derivative>::from_iter(dependency(derivative, budget)?).normalized(budget)
    }
}

/// The key [i, j] stands for F⁽ⁱ⁾·G⁽ʲ⁾. A derivative whose order is that of its equation is replaced by lower ones.
fn derivative_of_products(
    sum: &Vector<[usize; 2]>,
    equations: [&Operator<Derivative>; 2],
    budget: &Budget,
) -> Result<Vector<[usize; 2]>> {
    let bottom = &sum.denominator;
    let mut derivative = Vector::zero();
    derivative.add(sum, &-&bottom.derivative(), bottom, budget)?;
    for (&key, entry) in &sum.entries {
        derivative.add(&Vector::unit(key), &entry.derivative(), bottom, budget)?;
        for (side, equation) in equations.into_iter().enumerate() {
            let with = |order| Vector::unit(if side == 0 { [order, key[1]] } else { [key[0], order] });
            if key[side] + 1 < equation.order() {
                derivative.add(&with(key[side] + 1), entry, bottom, budget)?;
                continue;
            }
            let divisor = -&bottom.times(equation.last(), budget)?;
            for lower in 0..equation.order() {
                derivative.add(&with(lower), &entry.times(&equation[lower], budget)?, &divisor, budget)?;
            }
        }
    }
    derivative.cancel(budget)?;
    Ok(derivative)
}
