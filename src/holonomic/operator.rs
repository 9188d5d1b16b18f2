//! Linear operators whose coefficients are polynomials over the integers.

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::marker::PhantomData;

/// The generator that takes the sequence a(n) to a(n - 1). The coefficients are polynomials in n.
#[derive(Clone, Debug, PartialEq)]
pub enum Shift {}

/// The generator that takes the series F(x) to F′(x). The coefficients are polynomials in x.
#[derive(Clone, Debug, PartialEq)]
pub enum Derivative {}

/// Σ cⱼ·Gʲ, which stands for the equation that it gives zero. It is never the zero operator.
#[derive(Clone, Debug, PartialEq)]
pub struct Operator<G> {
    /// The last is not zero.
    coefficients: Vec<Dense>,
    generator: PhantomData<G>,
}

impl<G> FromIterator<Dense> for Operator<G> {
    /// From c₀, c₁, …, which are not all zero.
    fn from_iter<T: IntoIterator<Item = Dense>>(coefficients: T) -> Operator<G> {
        let mut coefficients = Vec::from_iter(coefficients);
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        assert!(!coefficients.is_empty(), "an operator has a coefficient that is not zero");
        Operator { coefficients, generator: PhantomData }
    }
}

impl<G> std::ops::Index<usize> for Operator<G> {
    type Output = Dense;

    fn index(&self, power: usize) -> &Dense {
        &self.coefficients[power]
    }
}

impl<G> Operator<G> {
    pub fn coefficients(&self) -> &[Dense] {
        &self.coefficients
    }

    /// Each power of the generator that occurs, with its coefficient, from the lowest.
    pub fn terms(&self) -> impl Iterator<Item = (usize, &Dense)> {
        self.coefficients.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero())
    }

    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The highest of its coefficients.
    pub fn degree(&self) -> usize {
        self.coefficients.iter().map(Dense::degree).max().unwrap_or(0)
    }

    /// The coefficient of the highest power of the generator.
    pub fn last(&self) -> &Dense {
        &self.coefficients[self.order()]
    }

    /// Without the common factor of its coefficients. A recurrence may then fail at the roots of that factor.
    pub fn primitive(mut self, budget: &Budget) -> Result<Operator<G>> {
        Dense::cancel(&mut self.coefficients, budget).map(|()| self)
    }
}
