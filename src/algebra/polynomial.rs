//! Sparse polynomials in several variables, with integer coefficients.

use super::monomial::MOST_DEGREE;
use super::{Dense, Monomial, Variable};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::integer;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The steps that it takes to make one term and file it, apart from its coefficient.
const TERM_COST: u64 = 200;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Polynomial<V> {
    /// No coefficient is zero.
    terms: BTreeMap<Monomial<V>, BigInt>,
}

impl<V> Default for Polynomial<V> {
    fn default() -> Self {
        Polynomial { terms: BTreeMap::new() }
    }
}

impl<V: Variable> From<V> for Polynomial<V> {
    fn from(var: V) -> Polynomial<V> {
        Polynomial::term(var.into(), BigInt::one())
    }
}

impl<V: Variable> FromIterator<(Monomial<V>, BigInt)> for Polynomial<V> {
    fn from_iter<T: IntoIterator<Item = (Monomial<V>, BigInt)>>(terms: T) -> Polynomial<V> {
        let mut sum = Polynomial::default();
        terms.into_iter().for_each(|(monomial, coefficient)| sum.add_term(monomial, coefficient));
        sum
    }
}

impl<V: Variable> std::ops::Add for Polynomial<V> {
    type Output = Polynomial<V>;

    fn add(self, other: Polynomial<V>) -> Polynomial<V> {
        let (mut long, short) = if self.len() < other.len() { (other, self) } else { (self, other) };
        short.terms.into_iter().for_each(|(monomial, coefficient)| long.add_term(monomial, coefficient));
        long
    }
}

impl<V: Variable> std::ops::Neg for Polynomial<V> {
    type Output = Polynomial<V>;

    fn neg(mut self) -> Polynomial<V> {
        self.terms.values_mut().for_each(|coefficient| *coefficient = -std::mem::take(coefficient));
        self
    }
}

impl<V: Variable> std::ops::Sub for Polynomial<V> {
    type Output = Polynomial<V>;

    fn sub(self, other: Polynomial<V>) -> Polynomial<V> {
        self + -other
    }
}

impl Dense {
    pub fn sparse<V: Variable>(&self, variable: V) -> Polynomial<V> {
        let mut sum = Polynomial::default();
        self.terms().for_each(|(power, value)| sum.add_term(Monomial::of([(variable, power as u64)]), value.clone()));
        sum
    }
}

impl<V: Variable> Polynomial<V> {
    pub fn term(monomial: Monomial<V>, coefficient: BigInt) -> Polynomial<V> {
        Polynomial::from_iter([(monomial, coefficient)])
    }

    pub fn constant(value: impl Into<BigInt>) -> Polynomial<V> {
        Polynomial::term(Monomial::default(), value.into())
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn is_one(&self) -> bool {
        self.as_constant().is_some_and(|value| value.is_one())
    }

    pub fn as_constant(&self) -> Option<BigInt> {
        match self.leading() {
            None => Some(BigInt::ZERO),
            Some((monomial, coefficient)) => (monomial.degree() == 0).then(|| coefficient.clone()),
        }
    }

    /// From the least monomial to the greatest.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial<V>, &BigInt)> {
        self.terms.iter()
    }

    pub fn has_term(&self, monomial: &Monomial<V>) -> bool {
        self.terms.contains_key(monomial)
    }

    pub fn leading(&self) -> Option<(&Monomial<V>, &BigInt)> {
        self.terms.last_key_value()
    }

    /// The greatest term whose monomial is less than `bound`.
    pub fn term_below(&self, bound: &Monomial<V>) -> Option<(&Monomial<V>, &BigInt)> {
        self.terms.range(..bound).next_back()
    }

    pub fn degree(&self) -> u64 {
        self.leading().map_or(0, |(monomial, _)| monomial.degree())
    }

    pub fn degree_in(&self, var: V) -> u64 {
        self.terms.keys().map(|monomial| monomial.exponent(var)).max().unwrap_or(0)
    }

    /// Its variables, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = V> {
        self.terms.keys().flat_map(|monomial| monomial.powers().map(|(var, _)| var))
    }

    /// Whether no coefficient is negative.
    pub fn is_natural(&self) -> bool {
        self.terms.values().all(Signed::is_positive)
    }

    pub fn add_term(&mut self, monomial: Monomial<V>, coefficient: BigInt) {
        match self.terms.entry(monomial) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(place) => drop(place.insert(coefficient)),
            Entry::Occupied(mut place) => {
                *place.get_mut() += coefficient;
                if place.get().is_zero() {
                    place.remove();
                }
            }
        }
    }

    /// Adds `other` times one term.
    pub fn add_multiple(&mut self, other: &Polynomial<V>, by: (&Monomial<V>, &BigInt), budget: &Budget) -> Result<()> {
        if other.degree() + by.0.degree() > MOST_DEGREE {
            return Err(Diagnostic::error(Code::TooLarge, "the degree of a polynomial is too large to hold"));
        }
        for (monomial, coefficient) in &other.terms {
            budget.spend(TERM_COST + 10 * (monomial.powers().len() + by.0.powers().len()) as u64)?;
            self.add_term(monomial.times(by.0), integer::product(coefficient, by.1, budget)?);
        }
        Ok(())
    }

    pub fn scale(&mut self, factor: &BigInt, budget: &Budget) -> Result<()> {
        if factor.is_zero() {
            self.terms.clear();
        } else if !factor.is_one() {
            for coefficient in self.terms.values_mut() {
                budget.spend(TERM_COST / 4)?;
                *coefficient = integer::product(coefficient, factor, budget)?;
            }
        }
        Ok(())
    }

    pub fn times(&self, other: &Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        let mut product = Polynomial::default();
        for term in &other.terms {
            product.add_multiple(self, term, budget)?;
        }
        Ok(product)
    }

    pub fn power(&self, exponent: u64, budget: &Budget) -> Result<Polynomial<V>> {
        let Some(top_bit) = exponent.checked_ilog2() else { return Ok(Polynomial::constant(1)) };
        if let Some(base) = self.as_constant() {
            return integer::power(&base, exponent, budget).map(Polynomial::constant);
        }
        let mut result = self.clone();
        for bit in (0..top_bit).rev() {
            result = result.times(&result, budget)?;
            if exponent >> bit & 1 == 1 {
                result = result.times(self, budget)?;
            }
        }
        Ok(result)
    }

    /// The quotient by a polynomial that divides this one over the integers; `None` if it does not.
    pub fn divided_by(mut self, divisor: &Polynomial<V>, budget: &Budget) -> Result<Option<Polynomial<V>>> {
        let Some((lead, lead_coefficient)) = divisor.leading() else { return Ok(None) };
        let mut quotient = Polynomial::default();
        while let Some((monomial, coefficient)) = self.leading() {
            let (factor, remainder) = coefficient.div_rem(lead_coefficient);
            if !remainder.is_zero() || !lead.divides(monomial) {
                return Ok(None);
            }
            let monomial = monomial.over(lead);
            self.add_multiple(divisor, (&monomial, &-&factor), budget)?;
            quotient.add_term(monomial, factor);
        }
        Ok(Some(quotient))
    }

    /// The greatest common divisor of the coefficients.
    pub fn content(&self, budget: &Budget) -> Result<BigInt> {
        let mut content = BigInt::ZERO;
        for coefficient in self.terms.values() {
            content = integer::gcd(coefficient, &content, budget)?;
            if content.is_one() {
                break;
            }
        }
        Ok(content)
    }

    /// Divides each coefficient by a common divisor of them.
    pub fn shrink(&mut self, divisor: &BigInt) {
        if !divisor.is_one() {
            self.terms.values_mut().for_each(|coefficient| *coefficient /= divisor);
        }
    }

    /// The same polynomial over ℚ up to a factor, with coprime coefficients.
    pub fn primitive(mut self, budget: &Budget) -> Result<Polynomial<V>> {
        self.shrink(&self.content(budget)?);
        Ok(self)
    }

    /// Replaces each variable by a variable.
    pub fn rename(&self, rename: impl Fn(V) -> V) -> Polynomial<V> {
        let renamed = |monomial: &Monomial<V>| Monomial::of(monomial.powers().map(|(var, power)| (rename(var), power)));
        self.terms.iter().map(|(monomial, coefficient)| (renamed(monomial), coefficient.clone())).collect()
    }

    /// Replaces at once each variable for which `image` has an answer.
    pub fn substitute(
        &self,
        image: impl Fn(V) -> Result<Option<Polynomial<V>>>,
        budget: &Budget,
    ) -> Result<Polynomial<V>> {
        let mut powers: FxHashMap<(V, u64), Option<Polynomial<V>>> = FxHashMap::default();
        let mut result = Polynomial::default();
        for (monomial, coefficient) in &self.terms {
            let mut kept = Vec::new();
            let mut replaced = Polynomial::constant(1);
            for power @ (var, exponent) in monomial.powers() {
                if let std::collections::hash_map::Entry::Vacant(place) = powers.entry(power) {
                    place.insert(image(var)?.map(|base| base.power(exponent, budget)).transpose()?);
                }
                match &powers[&power] {
                    Some(factor) => replaced = replaced.times(factor, budget)?,
                    None => kept.push(power),
                }
            }
            result.add_multiple(&replaced, (&Monomial::of(kept), coefficient), budget)?;
        }
        Ok(result)
    }

    /// Replaces one variable, by Horner's rule.
    pub fn replace(&self, var: V, image: &Polynomial<V>, budget: &Budget) -> Result<Polynomial<V>> {
        let mut result = Polynomial::default();
        let mut reached = self.degree_in(var);
        for (power, part) in self.by_powers_of(var).into_iter().rev() {
            result = result.times(&image.power(reached - power, budget)?, budget)? + part;
            reached = power;
        }
        if reached == 0 { Ok(result) } else { result.times(&image.power(reached, budget)?, budget) }
    }

    /// The coefficient of each power of `var`.
    pub fn by_powers_of(&self, var: V) -> BTreeMap<u64, Polynomial<V>> {
        let mut parts: BTreeMap<u64, Polynomial<V>> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            parts.entry(monomial.exponent(var)).or_default().add_term(monomial.without(var), coefficient.clone());
        }
        parts
    }

    /// For each monomial in the other variables, its coefficient: a polynomial in `var`.
    pub fn coefficients_in(&self, var: V) -> BTreeMap<Monomial<V>, Polynomial<V>> {
        let mut parts: BTreeMap<Monomial<V>, Polynomial<V>> = BTreeMap::new();
        for (monomial, coefficient) in self.terms() {
            let power = Monomial::of([(var, monomial.exponent(var))]);
            parts.entry(monomial.without(var)).or_default().add_term(power, coefficient.clone());
        }
        parts
    }

    /// With one variable in place of all of its own.
    pub fn dense(&self, budget: &Budget) -> Result<Dense> {
        budget.spend(self.degree().saturating_mul(TERM_COST))?;
        let length = usize::try_from(self.degree() + 1).unwrap_or(usize::MAX);
        budget.reserve(length.saturating_mul(size_of::<BigInt>()))?;
        let mut coefficients = vec![BigInt::ZERO; length];
        self.terms().for_each(|(monomial, value)| coefficients[monomial.degree() as usize] += value);
        Ok(coefficients.into())
    }

    pub fn eval<'a>(&self, value_of: impl Fn(V) -> &'a BigInt, budget: &Budget) -> Result<BigInt> {
        let mut sum = BigInt::ZERO;
        for (monomial, coefficient) in &self.terms {
            budget.spend(TERM_COST / 2)?;
            let mut product = coefficient.clone();
            for (var, exponent) in monomial.powers() {
                product = integer::product(&product, &integer::power(value_of(var), exponent, budget)?, budget)?;
            }
            sum += product;
        }
        Ok(sum)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::support::Rng;

    /// In three variables.
    pub fn random(rng: &mut Rng) -> Polynomial<usize> {
        let terms = rng.below(4);
        let mut term = || (Monomial::of([0, 1, 2].map(|var| (var, rng.below(3) as u64))), rng.range(-5, 5).into());
        (0..=terms).map(|_| term()).collect()
    }

    #[test]
    fn each_operation_commutes_with_evaluation() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| random(rng));
            let point = [(); 3].map(|()| BigInt::from(rng.range(-99, 99)));
            let at = |polynomial: &Polynomial<usize>| polynomial.eval(|var| &point[var], budget).unwrap();
            let product = a.times(&b, budget).unwrap();
            assert_eq!(at(&product), at(&a) * at(&b));
            assert_eq!(at(&(a.clone() - b.clone())), at(&a) - at(&b));
            assert_eq!(at(&a.power(3, budget).unwrap()), at(&a).pow(3));
            assert_eq!(a.rename(|_| 0).dense(budget).unwrap().sparse(0), a.rename(|_| 0));

            let replaced = a.replace(0, &b, budget).unwrap();
            assert_eq!(replaced, a.substitute(|var| Ok((var == 0).then(|| b.clone())), budget).unwrap());
            let moved = [at(&b), point[1].clone(), point[2].clone()];
            assert_eq!(at(&replaced), a.eval(|var| &moved[var], budget).unwrap());
        }
    }

    #[test]
    fn monomials_are_ordered_compatibly_with_products() {
        let rng = &mut Rng::new(2);
        for _ in 0..200 {
            let [a, b, c] = [(); 3].map(|()| Monomial::of([0, 1, 2].map(|var| (var, rng.below(3) as u64))));
            assert_eq!(a.times(&c).cmp(&b.times(&c)), a.cmp(&b));
            assert_eq!(a.times(&c).over(&c), a);
            assert_eq!(a.divides(&b), a.lcm(&b) == b);
        }
    }
}
