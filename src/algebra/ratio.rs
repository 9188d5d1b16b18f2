//! Quotients of polynomials.

use super::{Polynomial, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::integer;

/// The two parts may share a factor.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ratio<V> {
    pub numerator: Polynomial<V>,
    pub denominator: Polynomial<V>,
}

impl<V: Variable> From<Polynomial<V>> for Ratio<V> {
    fn from(numerator: Polynomial<V>) -> Ratio<V> {
        Ratio { numerator, denominator: Polynomial::constant(1) }
    }
}

impl<V: Variable> Ratio<V> {
    pub fn as_polynomial(&self) -> Option<&Polynomial<V>> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    pub fn plus(self, other: Ratio<V>, budget: &Budget) -> Result<Ratio<V>> {
        if self.denominator == other.denominator {
            return Ok(Ratio { numerator: self.numerator + other.numerator, denominator: self.denominator });
        }
        let left = self.numerator.times(&other.denominator, budget)?;
        let right = other.numerator.times(&self.denominator, budget)?;
        let denominator = self.denominator.times(&other.denominator, budget)?;
        Ratio { numerator: left + right, denominator }.lowest_terms(budget)
    }

    pub fn times(&self, other: &Ratio<V>, budget: &Budget) -> Result<Ratio<V>> {
        let numerator = self.numerator.times(&other.numerator, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.times(&other.denominator, budget)? })
    }

    pub fn power(&self, exponent: u64, budget: &Budget) -> Result<Ratio<V>> {
        let numerator = self.numerator.power(exponent, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.power(exponent, budget)? })
    }

    /// Cancels the integer factor that the two parts share.
    pub fn lowest_terms(mut self, budget: &Budget) -> Result<Ratio<V>> {
        let common = integer::gcd(&self.numerator.content(budget)?, &self.denominator.content(budget)?, budget)?;
        self.numerator.shrink(&common);
        self.denominator.shrink(&common);
        Ok(self)
    }

    /// A polynomial with this in place of `var`, times the power of the denominator that clears it.
    pub fn cleared_in(&self, polynomial: Polynomial<V>, var: V, budget: &Budget) -> Result<Polynomial<V>> {
        let degree = polynomial.degree_in(var);
        if degree == 0 {
            return Ok(polynomial);
        }
        polynomial.by_powers_of(var).into_iter().try_fold(Polynomial::default(), |sum, (power, part)| {
            let cleared = part.times(&self.denominator.power(degree - power, budget)?, budget)?;
            Ok(sum + cleared.times(&self.numerator.power(power, budget)?, budget)?)
        })
    }

    pub fn negated(self) -> Ratio<V> {
        Ratio { numerator: -self.numerator, ..self }
    }
}
