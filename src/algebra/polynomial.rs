//! Sparse polynomials in several variables, with integer coefficients.

use super::{Monomial, Var, integer};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The steps that it takes to make one term and file it, apart from its coefficient.
const TERM_COST: u64 = 200;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial {
    /// No coefficient is zero.
    terms: BTreeMap<Monomial, BigInt>,
}

impl From<Var> for Polynomial {
    fn from(var: Var) -> Polynomial {
        Polynomial::term(var.into(), BigInt::one())
    }
}

impl FromIterator<(Monomial, BigInt)> for Polynomial {
    fn from_iter<T: IntoIterator<Item = (Monomial, BigInt)>>(terms: T) -> Polynomial {
        let mut sum = Polynomial::default();
        terms.into_iter().for_each(|(monomial, coefficient)| sum.add_term(monomial, coefficient));
        sum
    }
}

impl std::ops::Add for Polynomial {
    type Output = Polynomial;

    fn add(self, other: Polynomial) -> Polynomial {
        let (mut long, short) = if self.len() < other.len() { (other, self) } else { (self, other) };
        short.terms.into_iter().for_each(|(monomial, coefficient)| long.add_term(monomial, coefficient));
        long
    }
}

impl std::ops::Neg for Polynomial {
    type Output = Polynomial;

    fn neg(mut self) -> Polynomial {
        self.terms.values_mut().for_each(|coefficient| *coefficient = -std::mem::take(coefficient));
        self
    }
}

impl std::ops::Sub for Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Polynomial) -> Polynomial {
        self + -other
    }
}

impl Polynomial {
    pub fn term(monomial: Monomial, coefficient: BigInt) -> Polynomial {
        Polynomial::from_iter([(monomial, coefficient)])
    }

    pub fn constant(value: impl Into<BigInt>) -> Polynomial {
        Polynomial::term(Monomial::default(), value.into())
    }

    /// n + `offset`.
    pub fn index_plus(offset: i64) -> Polynomial {
        Polynomial::from(Var::Index) + Polynomial::constant(offset)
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
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, &BigInt)> {
        self.terms.iter()
    }

    pub fn has_term(&self, monomial: &Monomial) -> bool {
        self.terms.contains_key(monomial)
    }

    pub fn leading(&self) -> Option<(&Monomial, &BigInt)> {
        self.terms.last_key_value()
    }

    /// The greatest term whose monomial is less than `bound`.
    pub fn term_below(&self, bound: &Monomial) -> Option<(&Monomial, &BigInt)> {
        self.terms.range(..bound).next_back()
    }

    pub fn degree(&self) -> u64 {
        self.leading().map_or(0, |(monomial, _)| monomial.degree())
    }

    pub fn degree_in(&self, var: Var) -> u64 {
        self.terms.keys().map(|monomial| monomial.exponent(var)).max().unwrap_or(0)
    }

    /// Its variables, with repeats.
    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.terms.keys().flat_map(|monomial| monomial.powers().map(|(var, _)| var))
    }

    /// The sequence and the lag of each term that it reads, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = (usize, i64)> {
        self.vars().filter_map(|var| match var {
            Var::Term { lag, sequence } => Some((sequence, lag)),
            _ => None,
        })
    }

    /// Whether it has no variable but the index.
    pub fn is_univariate(&self) -> bool {
        self.vars().all(|var| var == Var::Index)
    }

    /// Whether no coefficient is negative.
    pub fn is_natural(&self) -> bool {
        self.terms.values().all(Signed::is_positive)
    }

    pub fn add_term(&mut self, monomial: Monomial, coefficient: BigInt) {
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
    pub fn add_multiple(&mut self, other: &Polynomial, by: (&Monomial, &BigInt), budget: &Budget) -> Result<()> {
        if other.degree() + by.0.degree() > Monomial::MOST_DEGREE {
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

    pub fn times(&self, other: &Polynomial, budget: &Budget) -> Result<Polynomial> {
        let mut product = Polynomial::default();
        for term in &other.terms {
            product.add_multiple(self, term, budget)?;
        }
        Ok(product)
    }

    pub fn power(&self, exponent: u64, budget: &Budget) -> Result<Polynomial> {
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
    pub fn divided_by(mut self, divisor: &Polynomial, budget: &Budget) -> Result<Option<Polynomial>> {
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
    pub fn primitive(mut self, budget: &Budget) -> Result<Polynomial> {
        self.shrink(&self.content(budget)?);
        Ok(self)
    }

    /// Replaces each variable by a variable.
    pub fn rename(&self, rename: impl Fn(Var) -> Var) -> Polynomial {
        let renamed = |monomial: &Monomial| Monomial::of(monomial.powers().map(|(var, power)| (rename(var), power)));
        self.terms.iter().map(|(monomial, coefficient)| (renamed(monomial), coefficient.clone())).collect()
    }

    /// Replaces at once each variable for which `image` has an answer.
    pub fn substitute(&self, image: impl Fn(Var) -> Result<Option<Polynomial>>, budget: &Budget) -> Result<Polynomial> {
        let mut powers: FxHashMap<(Var, u64), Option<Polynomial>> = FxHashMap::default();
        let mut result = Polynomial::default();
        for (monomial, coefficient) in &self.terms {
            let (mut kept, mut replaced) = (Vec::new(), Polynomial::constant(1));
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
    pub fn replace(&self, var: Var, image: &Polynomial, budget: &Budget) -> Result<Polynomial> {
        let (mut result, mut reached) = (Polynomial::default(), self.degree_in(var));
        for (power, part) in self.by_powers_of(var).into_iter().rev() {
            result = result.times(&image.power(reached - power, budget)?, budget)? + part;
            reached = power;
        }
        if reached == 0 { Ok(result) } else { result.times(&image.power(reached, budget)?, budget) }
    }

    /// The same expression `steps` indices later: n becomes n + `steps`, inside terms too.
    pub fn shifted(&self, steps: i64, budget: &Budget) -> Result<Polynomial> {
        if steps == 0 {
            return Ok(self.clone());
        }
        let moved = self.rename(|var| match var {
            Var::Term { lag, sequence } => Var::Term { lag: lag - steps, sequence },
            other => other,
        });
        moved.replace(Var::Index, &Polynomial::index_plus(steps), budget)
    }

    /// The coefficient of each power of `var`.
    pub fn by_powers_of(&self, var: Var) -> BTreeMap<u64, Polynomial> {
        let mut parts: BTreeMap<u64, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            parts.entry(monomial.exponent(var)).or_default().add_term(monomial.without(var), coefficient.clone());
        }
        parts
    }

    /// For each monomial in the other variables, its coefficient: a polynomial in the index.
    pub fn over_index(&self) -> BTreeMap<Monomial, Polynomial> {
        let mut parts: BTreeMap<Monomial, Polynomial> = BTreeMap::new();
        for (monomial, coefficient) in &self.terms {
            let power = Monomial::of([(Var::Index, monomial.exponent(Var::Index))]);
            parts.entry(monomial.without(Var::Index)).or_default().add_term(power, coefficient.clone());
        }
        parts
    }

    pub fn eval<'a>(&self, value_of: impl Fn(Var) -> &'a BigInt, budget: &Budget) -> Result<BigInt> {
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
