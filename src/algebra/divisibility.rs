//! Common divisors and factors of polynomials in several variables.

use super::{Monomial, Polynomial, Ratio, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::integer;
use num_bigint::BigInt;
use num_traits::Signed;
use std::collections::BTreeSet;

/// Each with its multiplicity.
type Factors<V> = Vec<(Polynomial<V>, u64)>;

impl<V: Variable> Polynomial<V> {
    /// It or its negative, whichever has a positive leading coefficient.
    pub fn unsigned(self) -> Polynomial<V> {
        if self.leading().is_some_and(|(_, value)| value.is_negative()) { -self } else { self }
    }

    /// The quotient by a known divisor.
    pub fn over(self, divisor: &Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        if divisor.is_one() {
            return Ok(self);
        }
        Ok(self.divided_by(divisor, budget)?.expect("the divisor divides"))
    }

    /// The greatest monomial that divides it.
    pub fn common_monomial(&self) -> Monomial<V> {
        let least = |var| self.terms().map(|(monomial, _)| monomial.exponent(var)).min().unwrap_or(0);
        Monomial::of(self.terms().take(1).flat_map(|(first, _)| first.powers()).map(|(var, _)| (var, least(var))))
    }

    pub fn partial_derivative(&self, var: V) -> Polynomial<V> {
        let terms = self.terms().filter(|(monomial, _)| monomial.exponent(var) > 0);
        terms.map(|(monomial, value)| (monomial.over(&var.into()), value * monomial.exponent(var))).collect()
    }

    /// The greatest common divisor of `start` and of the coefficients of the powers of `var`.
    fn content_in(&self, var: V, start: Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        let mut coefficients = Vec::from_iter(self.by_powers_of(var).into_values());
        coefficients.sort_by_key(Polynomial::len);
        coefficients.iter().try_fold(start, |common, coefficient| common.gcd(coefficient, budget))
    }

    /// The greatest common divisor, with a positive leading coefficient, by primitive remainder sequences.
    pub fn gcd(&self, other: &Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        budget.spend(200 * (self.len() + other.len()) as u64)?;
        if self.is_zero() || other.is_zero() || self == other {
            return Ok(if self.is_zero() { other } else { self }.clone().unsigned());
        } else if self.len() == 1 || other.len() == 1 {
            let [own, others] = [self, other].map(Polynomial::common_monomial);
            let monomial = own.times(&others).over(&own.lcm(&others));
            return Ok(Polynomial::term(
                monomial,
                integer::gcd(&self.content(budget)?, &other.content(budget)?, budget)?,
            ));
        }
        let [own, others] = [self, other].map(|side| BTreeSet::from_iter(side.vars()));
        if let Some(&var) = own.difference(&others).next() {
            return self.content_in(var, other.clone(), budget);
        } else if let Some(&var) = others.difference(&own).next() {
            return other.content_in(var, self.clone(), budget);
        }
        let var = *own.iter().min_by_key(|&&var| self.degree_in(var).min(other.degree_in(var))).expect("it is a sum");
        if own.len() == 1 {
            return Ok(self.dense(budget)?.gcd(&other.dense(budget)?, budget)?.sparse(var));
        }
        let split = |side: Polynomial<V>| -> Result<_> {
            let content = side.content_in(var, Polynomial::default(), budget)?;
            Ok((side.over(&content, budget)?, content))
        };
        let (mut left, left_content) = split(self.clone())?;
        let (mut right, right_content) = split(other.clone())?;
        while !right.is_zero() {
            let remainder = left.pseudo_remainder(&right, var, budget)?;
            left = right;
            right = if remainder.is_zero() { remainder } else { split(remainder)?.0 };
        }
        Ok(left.times(&left_content.gcd(&right_content, budget)?, budget)?.unsigned())
    }

    /// The remainder of it times a power of the divisor's leading coefficient, as polynomials in `var`.
    pub fn pseudo_remainder(mut self, divisor: &Polynomial<V>, var: V, budget: &Budget) -> Result<Polynomial<V>> {
        let (degree, lead) = divisor.by_powers_of(var).pop_last().expect("the divisor is not zero");
        while let Some((power, top)) = self.by_powers_of(var).pop_last().filter(|(power, _)| *power >= degree) {
            let shift = Polynomial::term(Monomial::of([(var, power - degree)]), 1.into());
            self = self.times(&lead, budget)? - divisor.times(&top.times(&shift, budget)?, budget)?;
        }
        Ok(self)
    }

    /// A number and coprime factors with their multiplicities, whose product is this polynomial. Each factor has a
    /// positive leading coefficient and no repeated factor, and all of its own factors have all of its variables.
    pub fn coprime_factors(&self, budget: &Budget) -> Result<(BigInt, Factors<V>)> {
        let Some((_, lead)) = self.leading() else { return Ok((BigInt::ZERO, Vec::new())) };
        let number = self.content(budget)? * lead.signum();
        let monomial = self.common_monomial();
        let mut factors = Vec::from_iter(monomial.powers().map(|(var, power)| (Polynomial::from(var), power)));
        let mut pending = vec![self.clone().over(&Polynomial::term(monomial, number.clone()), budget)?];
        'pending: while let Some(whole) = pending.pop() {
            let Some(first) = whole.vars().next() else { continue };
            for var in BTreeSet::from_iter(whole.vars()) {
                let content = whole.content_in(var, Polynomial::default(), budget)?;
                if !content.is_one() {
                    pending.extend([whole.over(&content, budget)?, content]);
                    continue 'pending;
                }
            }
            // The gcd with the derivative has each factor once less.
            let mut repeated = whole.gcd(&whole.partial_derivative(first), budget)?;
            let mut distinct = whole.over(&repeated, budget)?;
            let mut multiplicity = 0;
            while !distinct.is_one() {
                let again = distinct.gcd(&repeated, budget)?;
                let factor = distinct.over(&again, budget)?;
                multiplicity += 1;
                factors.extend((!factor.is_one()).then_some((factor, multiplicity)));
                repeated = repeated.over(&again, budget)?;
                distinct = again;
            }
        }
        Ok((number, factors))
    }

    /// That of a polynomial whose degree in `var` is 2.
    pub fn discriminant(&self, var: V, budget: &Budget) -> Result<Polynomial<V>> {
        let mut coefficients = self.by_powers_of(var);
        let [c, b, a] = [0, 1, 2].map(|power| coefficients.remove(&power).unwrap_or_default());
        Ok(b.times(&b, budget)? - a.times(&c, budget)?.times(&Polynomial::constant(4), budget)?)
    }

    /// s and r, where a polynomial that is not zero is s²·r, and r has no repeated factor.
    pub fn square_and_rest(&self, budget: &Budget) -> Result<[Polynomial<V>; 2]> {
        let (number, factors) = self.coprime_factors(budget)?;
        let mut root = Polynomial::constant(integer::square_and_rest(number.abs()).0);
        for (factor, times) in factors {
            root = root.times(&factor.power(times / 2, budget)?, budget)?;
        }
        let rest = self.clone().over(&root.power(2, budget)?, budget)?;
        Ok([root, rest])
    }
}

impl<V: Variable> Ratio<V> {
    /// With no common factor, and a positive leading coefficient below.
    pub fn cancelled(self, budget: &Budget) -> Result<Ratio<V>> {
        if self.denominator.is_one() {
            return Ok(self);
        }
        let mut common = self.numerator.gcd(&self.denominator, budget)?;
        if self.denominator.leading().is_some_and(|(_, value)| value.is_negative()) {
            common = -common;
        }
        let numerator = self.numerator.over(&common, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.over(&common, budget)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::polynomial::tests::random;
    use crate::support::Rng;

    #[test]
    fn a_planted_factor_is_found_and_the_factors_multiply_back() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..60 {
            let [common, left, right] = [(); 3].map(|()| random(rng));
            if [&common, &left, &right].iter().any(|each| each.is_zero()) {
                continue;
            }
            let [left, right] = [left, right].map(|side| side.times(&common, budget).unwrap());
            let found = left.gcd(&right, budget).unwrap();
            for (multiple, divisor) in [(&left, &found), (&right, &found), (&found, &common)] {
                assert!(multiple.clone().divided_by(divisor, budget).unwrap().is_some());
            }
            let whole = left.times(&common, budget).unwrap();
            let (number, factors) = whole.coprime_factors(budget).unwrap();
            let powers = factors.iter().map(|(factor, times)| factor.power(*times, budget).unwrap());
            assert_eq!(
                powers.fold(Polynomial::constant(number), |all, power| all.times(&power, budget).unwrap()),
                whole
            );
        }
    }
}
