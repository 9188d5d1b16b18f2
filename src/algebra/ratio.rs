//! Quotients of polynomials.

use super::{Polynomial, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, integer};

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
    pub fn number(number: &Rational) -> Ratio<V> {
        let [numerator, denominator] =
            [number.numerator(), number.denominator()].map(|part| Polynomial::constant(part.clone()));
        Ratio { numerator, denominator }
    }

    pub fn as_constant(&self) -> Option<Rational> {
        Rational::new(self.numerator.as_constant()?, self.denominator.as_constant()?)
    }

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::polynomial::tests::random;
    use crate::number::Rational;
    use crate::support::Rng;
    use num_bigint::BigInt;

    #[test]
    fn each_operation_commutes_with_evaluation() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| Ratio { numerator: random(rng), denominator: random(rng) });
            let point = [(); 3].map(|()| BigInt::from(rng.range(1, 99)));
            let value = |polynomial: &Polynomial<usize>| polynomial.eval(|var| &point[var], budget).unwrap();
            let at = |ratio: &Ratio<usize>| Rational::new(value(&ratio.numerator), value(&ratio.denominator));
            let (Some(left), Some(right)) = (at(&a), at(&b)) else { continue };
            assert_eq!(at(&a.times(&b, budget).unwrap()), Some(&left * &right));
            assert_eq!(at(&a.power(2, budget).unwrap()), Some(&left * &left));
            // With a = p / q in place of x, x - 1 becomes p - q.
            let cleared = a.cleared_in(Polynomial::from(0) - Polynomial::constant(1), 0, budget).unwrap();
            assert_eq!(cleared, a.numerator.clone() - a.denominator.clone());
            assert_eq!(at(&a.plus(b.negated(), budget).unwrap()), Some(left - &right));
        }
    }
}
