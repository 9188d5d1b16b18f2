//! Expansions in the scale of the functions t^p · log(1/t)^k, as t falls to 0.
//!
//! Near a singularity ρ of a series, t is 1 − x/ρ. For a sequence, t is 1/n. A coefficient whose disc may hold 0 is
//! taken to be 0, so what follows from an expansion is numerical.

use super::constant::{Constant, PRECISION};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Rational};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// `coefficient` · t^`power` · log(1/t)^`logs`.
#[derive(Clone)]
pub struct Term {
    pub coefficient: Constant,
    pub power: Rational,
    pub logs: i64,
}

/// t^`shift` times a sum of terms and a remainder. The default is exactly 0.
#[derive(Clone, Default)]
pub struct Scale {
    /// A real number that is not known to be rational.
    pub shift: Option<Constant>,
    /// From the largest. Each power is below `known`.
    terms: Vec<Term>,
    /// The remainder is at most this power of t, times a power of the logarithm. `None` if there is no remainder.
    known: Option<Rational>,
}

impl From<Constant> for Scale {
    fn from(coefficient: Constant) -> Scale {
        Scale::monomial(coefficient, 0.into())
    }
}

/// The lesser of two powers, where `None` is infinite.
fn least(one: Option<Rational>, other: Option<Rational>) -> Option<Rational> {
    one.into_iter().chain(other).min()
}

impl Scale {
    /// Like terms are added, and those from the power `known` on are dropped.
    pub fn new(terms: impl IntoIterator<Item = Term>, known: Option<Rational>) -> Scale {
        let mut sums: BTreeMap<_, Constant> = BTreeMap::new();
        for term in terms.into_iter().filter(|term| known.as_ref().is_none_or(|known| term.power < *known)) {
            let entry = sums.entry((term.power, Reverse(term.logs)));
            entry.and_modify(|sum| *sum = &*sum + &term.coefficient).or_insert(term.coefficient);
        }
        let term = |((power, Reverse(logs)), coefficient)| Term { coefficient, power, logs };
        let terms = sums.into_iter().map(term).filter(|term| !term.coefficient.vanishes()).collect();
        Scale { shift: None, terms, known }
    }

    pub fn monomial(coefficient: Constant, power: Rational) -> Scale {
        Scale::new([Term { coefficient, power, logs: 0 }], None)
    }

    /// A power series in t, of which only these first coefficients are known.
    pub fn series(coefficients: Vec<Constant>) -> Scale {
        let known = Rational::from(coefficients.len() as i64);
        let term = |(coefficient, power): (_, i64)| Term { coefficient, power: power.into(), logs: 0 };
        Scale::new(coefficients.into_iter().zip(0..).map(term), Some(known))
    }

    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    pub fn known(&self) -> Option<&Rational> {
        self.known.as_ref()
    }

    /// The power of its first term, or else of its remainder. `None` for 0.
    pub fn order(&self) -> Option<&Rational> {
        self.terms.first().map(|term| &term.power).or(self.known())
    }

    /// Of t^`power` without a logarithm.
    pub fn coefficient(&self, power: &Rational) -> Constant {
        let term = self.terms.iter().find(|term| term.power == *power && term.logs == 0);
        term.map_or_else(|| 0.into(), |term| term.coefficient.clone())
    }

    /// With the powers from `known` on in the remainder.
    pub fn cut(mut self, known: &Rational) -> Scale {
        self.terms.retain(|term| term.power < *known);
        Scale { known: least(self.known, Some(known.clone())), ..self }
    }

    /// The terms that pass a test, without a remainder; and the rest.
    pub fn split(&self, test: impl Fn(&Term) -> bool) -> (Scale, Scale) {
        let (chosen, others) = self.terms.iter().cloned().partition(test);
        let part = |terms, known| Scale { shift: self.shift.clone(), terms, known };
        (part(chosen, None), part(others, self.known.clone()))
    }

    /// With an image in place of each coefficient.
    pub fn map(&self, image: impl Fn(&Constant) -> Constant) -> Scale {
        let terms = self.terms.iter().map(|term| Term { coefficient: image(&term.coefficient), ..term.clone() });
        Scale { shift: self.shift.clone(), ..Scale::new(terms, self.known.clone()) }
    }

    pub fn scaled(&self, factor: &Constant) -> Scale {
        self.map(|coefficient| coefficient * factor)
    }

    /// If the shifts differ, the smaller of the two becomes part of the remainder.
    pub fn plus(&self, other: &Scale) -> Scale {
        let (Some(own), Some(others)) = (self.order(), other.order()) else {
            return if self.order().is_some() { self } else { other }.clone();
        };
        let shift = |scale: &Scale| scale.shift.clone().unwrap_or_else(|| 0.into());
        let gap = (self.shift.is_some() || other.shift.is_some()).then(|| &shift(other) - &shift(self));
        let Some(gap) = gap.filter(|gap| !gap.vanishes()) else {
            let terms = self.terms.iter().chain(&other.terms).cloned();
            let known = least(self.known.clone(), other.known.clone());
            return Scale { shift: self.shift.clone(), ..Scale::new(terms, known) };
        };
        let below = |gap: &Constant| {
            Rational::new(gap.disc().real().doubled(32).rounded() - 1, (1i64 << 32).into()).expect("it is not 0")
        };
        match below(&gap) + others {
            remainder if remainder > *own => self.clone().cut(&remainder),
            _ => other.clone().cut(&(below(&-&gap) + own)),
        }
    }

    pub fn minus(&self, other: &Scale) -> Scale {
        self.plus(&other.map(|coefficient| -coefficient))
    }

    pub fn times(&self, other: &Scale, budget: &Budget) -> Result<Scale> {
        let reach = |one: &Scale, other: &Scale| Some(one.known.clone()? + other.order()?);
        let known = least(reach(self, other), reach(other, self));
        let mut terms = Vec::new();
        for left in &self.terms {
            for right in &other.terms {
                let power = left.power.clone() + &right.power;
                if known.as_ref().is_some_and(|known| power >= *known) {
                    break;
                }
                budget.spend(if left.coefficient.is_exact() { 16 } else { 4 } * Complex::cost(PRECISION))?;
                let coefficient = &left.coefficient * &right.coefficient;
                terms.push(Term { coefficient, power, logs: left.logs + right.logs });
            }
        }
        let shift = self.shift.iter().chain(&other.shift).cloned().reduce(|one, other| &one + &other);
        Ok(Scale { shift: shift.filter(|shift| !shift.vanishes()), ..Scale::new(terms, known) })
    }

    /// Σ cₖ·selfᵏ, where `next` gives c₀, c₁, … in turn. `None` unless it falls to 0 as a power of t, and has a remainder
    /// at which the sum can end.
    pub fn in_series(&self, mut next: impl FnMut(i64) -> Constant, budget: &Budget) -> Result<Option<Scale>> {
        let mut sum = Scale::from(next(0));
        let Some(order) = self.order() else { return Ok(Some(sum)) };
        let Some(known) = self.known().filter(|_| *order > 0.into() && self.shift.is_none()) else { return Ok(None) };
        let mut power = self.clone();
        for exponent in 1.. {
            sum = sum.plus(&power.scaled(&next(exponent)));
            if power.terms.is_empty() {
                break;
            }
            power = power.times(self, budget)?.cut(known);
        }
        Ok(Some(sum))
    }

    /// Its first term, and the u for which it is that term times 1 + u, apart from the shift.
    fn factored(&self, budget: &Budget) -> Result<Option<(&Term, Scale)>> {
        let Some((first, rest)) = self.terms.split_first() else { return Ok(None) };
        let coefficient = &Constant::from(1) / &first.coefficient;
        let inverse = Scale::new([Term { coefficient, power: -first.power.clone(), logs: -first.logs }], None);
        let rest = Scale { shift: None, terms: rest.to_vec(), known: self.known.clone() };
        Ok(Some((first, rest.times(&inverse, budget)?)))
    }

    /// On the principal branch. `None` if the result is not in this scale, as 1 / (1 + log(1/t)) is not.
    pub fn power(&self, exponent: &Rational, budget: &Budget) -> Result<Option<Scale>> {
        if let Some(whole @ 0..) = exponent.as_i64() {
            let mut power = Scale::from(Constant::from(1));
            for bit in (0..i64::BITS - whole.leading_zeros()).rev() {
                power = power.times(&power, budget)?;
                if whole >> bit & 1 == 1 {
                    power = power.times(self, budget)?;
                }
            }
            return Ok(Some(power));
        }
        let Some((first, rest)) = self.factored(budget)? else { return Ok(None) };
        let Some(logs) = (exponent * &first.logs.into()).as_i64() else { return Ok(None) };
        let mut binomial = Rational::from(1);
        let binomials = |k: i64| {
            let next = &(exponent.clone() - &k.into()) * &Rational::fraction(1, k + 1);
            let own = binomial.clone();
            binomial = &binomial * &next;
            Constant::rational(&own)
        };
        let Some(series) = rest.in_series(binomials, budget)? else { return Ok(None) };
        let first = Term { coefficient: first.coefficient.power(exponent), power: &first.power * exponent, logs };
        let shift = self.shift.as_ref().map(|shift| shift.scaled(exponent));
        Scale { shift, ..Scale::new([first], None) }.times(&series, budget).map(Some)
    }

    /// `None` if it grows faster than log(1/t).
    pub fn exp(&self, budget: &Budget) -> Result<Option<Scale>> {
        let (large, small) = self.split(|term| term.power.is_zero() && matches!(term.logs, 0 | 1));
        let mut inverse = Rational::from(1);
        let inverse_factorials = |k: i64| {
            inverse = &inverse * &Rational::fraction(1, k.max(1));
            Constant::rational(&inverse)
        };
        let Some(series) = small.in_series(inverse_factorials, budget)?.filter(|_| self.shift.is_none()) else {
            return Ok(None);
        };
        let power = large.terms.iter().find(|term| term.logs == 1).map_or_else(|| 0.into(), |term| -&term.coefficient);
        let factor = large.coefficient(&0.into()).exp();
        let first = match power.as_rational() {
            Some(power) => Scale::monomial(factor, power),
            None => Scale { shift: Some(power), ..factor.into() },
        };
        first.times(&series, budget).map(Some)
    }

    /// On the principal branch. `None` if its first term has a logarithm.
    pub fn log(&self, budget: &Budget) -> Result<Option<Scale>> {
        let Some((first, rest)) = self.factored(budget)?.filter(|(first, _)| first.logs == 0) else { return Ok(None) };
        let harmonic = |k: i64| match k {
            0 => first.coefficient.log(),
            _ => Constant::rational(&Rational::fraction(if k % 2 == 1 { 1 } else { -1 }, k)),
        };
        let Some(series) = rest.in_series(harmonic, budget)? else { return Ok(None) };
        let power = self.shift.iter().fold(Constant::rational(&first.power), |power, shift| &power + shift);
        Ok(Some(series.plus(&Scale::new([Term { coefficient: -&power, power: 0.into(), logs: 1 }], None))))
    }
}
