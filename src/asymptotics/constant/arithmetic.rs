//! Sums, products, inverses and rational powers of exact forms. `None` means that the result has no modest form.

use super::form::{Atom, Form, Monomial, Sum, add_to, half, joined};
use crate::algebra::expression::Function;
use crate::number::Rational;
use crate::number::divisors::prime_factors;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

/// The inverse of a longer sum of surds is not rationalised.
const MOST_SURDS: usize = 4;
const TRIAL_DIVISORS: u32 = 1000;
/// Logarithms of fractions are joined if that gives a fraction of at most so many bits.
const JOINED_BITS: i64 = 48;
const HIGHEST_SPLIT_POWER: i64 = 8;

/// The primes of a fraction that is not zero, with their exponents.
pub fn primes_of(number: &Rational) -> Monomial {
    let mut primes = Monomial::new();
    for (mut rest, sign) in [(number.numerator().abs(), 1), (number.denominator().clone(), -1)] {
        let mut found = |prime: BigInt| add_to(&mut primes, Atom::Prime(prime), &sign.into());
        for divisor in 2..TRIAL_DIVISORS {
            while rest.bits() > 48 && (&rest % divisor).is_zero() {
                rest /= divisor;
                found(divisor.into());
            }
        }
        match u64::try_from(&rest) {
            Ok(small) if rest.bits() <= 48 => prime_factors(small).into_iter().for_each(|prime| found(prime.into())),
            _ if rest.sqrt().pow(2) == rest => [rest.sqrt(), rest.sqrt()].into_iter().for_each(found),
            _ => found(rest),
        }
    }
    primes
}

/// The sum of the logarithms of some primes, each with a coefficient, as one logarithm if its argument is small.
pub fn logarithm_of_primes(primes: &Monomial) -> Sum {
    let log = |argument: Rational, coefficient: &Rational| {
        let atom = Atom::Call { function: Function::Log, argument: argument.into(), is_negative: false };
        Sum::term(coefficient.clone(), [(atom, 1.into())].into())
    };
    let powers = primes
        .iter()
        .filter_map(|(atom, power)| if let Atom::Prime(prime) = atom { Some((prime, power)) } else { None });
    let apart = powers.clone().map(|(prime, power)| log(prime.clone().into(), power)).fold(Sum::default(), Sum::plus);
    if primes.len() < 2 {
        return apart;
    }
    let common = apart.content().0;
    let whole = |power: &Rational| power.over(&common).unwrap_or_default();
    if powers.map(|(prime, power)| whole(power).numerator().abs() * prime.bits()).sum::<BigInt>() > JOINED_BITS.into() {
        return apart;
    }
    let product = Sum::term(1.into(), primes.iter().map(|(atom, power)| (atom.clone(), whole(power))).collect());
    let product = product.content().0;
    match Rational::from(1).over(&product) {
        Some(inverse) if inverse > product => log(inverse, &-common),
        _ => log(product, &common),
    }
}

/// Joins the terms that differ only in the logarithm of a fraction, so that log 6 − log 2 is log 3.
fn with_logarithms_joined(sum: Sum) -> Sum {
    let fraction = |atom: &Atom| match atom {
        Atom::Call { function: Function::Log, argument, .. } => argument.as_rational(),
        _ => None,
    };
    let logarithms = Vec::from_iter(sum.atoms().filter_map(|(atom, _)| fraction(atom)));
    if logarithms.iter().all(|each| *each == logarithms[0]) {
        return sum;
    }
    let mut rest = Sum::default();
    let mut by_cofactor: BTreeMap<Monomial, Monomial> = BTreeMap::new();
    for (monomial, coefficient) in sum.0 {
        let (own, cofactor): (Monomial, Monomial) =
            monomial.clone().into_iter().partition(|each| fraction(&each.0).is_some());
        match own
            .first_key_value()
            .filter(|(_, power)| own.len() == 1 && **power == 1.into())
            .and_then(|only| fraction(only.0))
        {
            Some(argument) => {
                let primes = by_cofactor.entry(cofactor).or_default();
                primes_of(&argument)
                    .into_iter()
                    .for_each(|(prime, power)| add_to(primes, prime, &(&power * &coefficient)));
            }
            None => add_to(&mut rest.0, monomial, &coefficient),
        }
    }
    let terms = by_cofactor
        .into_iter()
        .map(|(cofactor, primes)| logarithm_of_primes(&primes).times(&Sum::term(1.into(), cofactor)));
    terms.fold(rest, Sum::plus)
}

impl Form {
    pub fn plus(&self, other: &Form) -> Option<Form> {
        let left = self.split_by(other.denominator.keys())?;
        let right = other.split_by(left.denominator.keys())?;
        let mut common = left.denominator.clone();
        for (sum, &times) in &right.denominator {
            common.entry(sum.clone()).and_modify(|own| *own = times.max(*own)).or_insert(times);
        }
        let numerator = left.over_common(&common)?.plus(right.over_common(&common)?);
        Form::reduced(if common.is_empty() { with_logarithms_joined(numerator) } else { numerator }, common)?
            .with_like_roots()
    }

    pub fn times(&self, other: &Form) -> Option<Form> {
        let split = |one: &Form, by: &Form| match by.numerator.0.len() {
            2.. if !one.denominator.is_empty() => {
                one.split_by(by.denominator.keys().chain([&by.numerator.content().2]))
            }
            _ => one.split_by(by.denominator.keys()),
        };
        let left = split(self, other)?;
        left.joined(&split(other, &left)?)?.with_like_roots()
    }

    /// √b is √(ab)·√a/a, which is simpler where a and b are surds and √(ab) has no nested root.
    fn with_like_roots(self) -> Option<Form> {
        let nested = self.numerator.atoms().filter_map(|(atom, _)| match atom {
            Atom::Root(sum) if sum.0.len() == 2 && sum.is_made_of_square_roots() => Some(sum),
            _ => None,
        });
        let nested = Vec::from_iter(nested);
        let (Some(&kept), Some(&other)) = (nested.iter().min(), nested.iter().max()) else { return Some(self) };
        let is_flat = |form: &Form| form.numerator.atoms().all(|(atom, _)| matches!(atom, Atom::Prime(_)));
        let product = (kept != other).then(|| Form::from(kept.times(other)).power(&half())).flatten();
        let Some(product) = product.filter(is_flat) else { return Some(self) };
        let image = product.joined(&Form::from(kept.clone()).power(&-half())?)?.numerator;
        let root = Atom::Root(other.clone());
        let rewritten = self.numerator.0.into_iter().map(|(mut monomial, coefficient)| {
            let is_rewritten = monomial.get(&root) == Some(&half()) && monomial.remove(&root).is_some();
            let term = Sum::term(coefficient, monomial);
            if is_rewritten { term.times(&image) } else { term }
        });
        Form::reduced(rewritten.fold(Sum::default(), Sum::plus), self.denominator)
    }

    pub fn over(&self, divisor: &Form) -> Option<Form> {
        self.times(&divisor.inverse()?)
    }

    /// The same number, with each sum below the line that one of these divides written as a product.
    fn split_by<'a>(&self, divisors: impl Iterator<Item = &'a Sum>) -> Option<Form> {
        let mut form = self.clone();
        for divisor in divisors.filter(|sum| sum.atoms().any(|(atom, _)| !atom.is_algebraic())) {
            for sum in form.denominator.clone().into_keys().filter(|sum| sum != divisor) {
                let quotients = std::iter::successors(sum.divided(divisor), |last| last.divided(divisor));
                if let Some((rest, power)) = quotients.zip(1..=HIGHEST_SPLIT_POWER).last()
                    && let Some(times) = form.denominator.remove(&sum)
                {
                    form = form.joined(&Form::from(rest).whole_power(-times)?)?;
                    form = form.joined(&Form::from(divisor.clone()).whole_power(-times * power)?)?;
                }
            }
        }
        Some(form)
    }

    pub fn inverse(&self) -> Option<Form> {
        if self.is_zero() {
            return None;
        }
        let (number, monomial, rest) = self.numerator.content();
        let above = Form::from(Rational::from(1).over(&number)?).over_common(&self.denominator)?;
        let inverse = Form::from(above).joined(&Form::monomial_power(&monomial, &(-1).into())?)?;
        inverse.joined(&Form::inverse_of_sum(rest)?)
    }

    /// The sum has no common factor. A conjugate clears it of roots of unity, or of its outermost square root.
    fn inverse_of_sum(sum: Sum) -> Option<Form> {
        let form = Form::from(sum.clone());
        if let Some(number) = form.as_rational() {
            return Some(Rational::from(1).over(&number)?.into());
        } else if !sum.is_real() {
            let conjugate = form.conjugate();
            return conjugate.joined(&form.joined(&conjugate)?.real_part()?.inverse()?);
        } else if sum.0.len() <= MOST_SURDS && sum.is_made_of_square_roots() {
            let (outermost, _) = sum.atoms().max_by_key(|(atom, _)| (matches!(atom, Atom::Root(_)), atom.size()))?;
            let mut conjugate = form.clone();
            let odd = conjugate.numerator.0.iter_mut().filter(|(monomial, _)| monomial.contains_key(outermost));
            odd.for_each(|(_, coefficient)| *coefficient = -coefficient.clone());
            return conjugate.joined(&form.joined(&conjugate)?.inverse()?);
        }
        let sign = Rational::from(form.sign()? as i64);
        let (root, power) = sum.scaled(&sign).as_power();
        Some(Form { numerator: sign.into(), denominator: [(root, power)].into() })
    }

    pub fn whole_power(&self, exponent: i64) -> Option<Form> {
        let base = if exponent < 0 { self.inverse()? } else { self.clone() };
        let size = exponent.unsigned_abs();
        (0..u64::BITS - size.leading_zeros()).rev().try_fold(Form::from(1), |power, bit| {
            let square = power.joined(&power)?;
            if size >> bit & 1 == 1 { square.joined(&base) } else { Some(square) }
        })
    }

    /// The principal value.
    pub fn power(&self, exponent: &Rational) -> Option<Form> {
        if exponent.as_integer().is_some() {
            return self.whole_power(exponent.as_i64()?);
        } else if self.is_zero() {
            return (!exponent.is_negative()).then(Form::default);
        }
        let (modulus, turn) = self.polar()?;
        let (number, monomial, rest) = modulus.numerator.content();
        let mut factors = joined(&primes_of(&number), &monomial, 1);
        add_to(&mut factors, Atom::Turn, &turn);
        if rest.0.len() > 1 {
            let (root, power) = rest.as_power();
            add_to(&mut factors, Atom::Root(root), &power.into());
        }
        modulus
            .denominator
            .into_iter()
            .for_each(|(sum, times)| add_to(&mut factors, Atom::Root(sum), &(-times).into()));
        Form::monomial_power(&factors, exponent)
    }

    /// With each exponent multiplied by this one.
    pub fn monomial_power(monomial: &Monomial, exponent: &Rational) -> Option<Form> {
        monomial.iter().try_fold(Form::from(1), |product, (atom, own)| {
            let exponent = own * exponent;
            let base = match atom {
                Atom::Prime(prime) => Form::from(Rational::from(prime.clone())),
                Atom::Root(sum) => match exponent.denominator().is_even().then(|| sum.denested_root()).flatten() {
                    Some(root) => return product.joined(&root.power(&(&exponent * &2.into()))?),
                    None => sum.clone().into(),
                },
                _ => return product.joined(&Form::atom(atom.clone(), exponent)),
            };
            let whole = Rational::from(exponent.floor());
            product.joined(&base.whole_power(whole.as_i64()?)?)?.joined(&Form::atom(atom.clone(), exponent - &whole))
        })
    }

    /// Its absolute value, and its argument over π, if that is a fraction which can be proved. It is not zero.
    pub fn polar(&self) -> Option<(Form, Rational)> {
        let shared = self.numerator.content().1.remove(&Atom::Turn).unwrap_or_default();
        let turned = |turn: &Rational| self.joined(&Form::atom(Atom::Turn, -turn.clone()));
        let turn = if turned(&shared)?.numerator.is_real() { shared } else { self.nearest_turn() };
        let real = turned(&turn)?;
        let modulus = real.imaginary_part().filter(Form::is_zero).and_then(|_| real.real_part())?;
        Some(match modulus.sign()?.is_gt() {
            true => (modulus, turn),
            false if turn > 0.into() => (modulus.negated(), turn - &1.into()),
            false => (modulus.negated(), turn + &1.into()),
        })
    }

    pub fn conjugate(&self) -> Form {
        let term = |(monomial, coefficient): (&Monomial, &Rational)| {
            let mut monomial = monomial.clone();
            monomial.entry(Atom::Turn).and_modify(|turn| *turn = -turn.clone());
            Sum::term(coefficient.clone(), monomial)
        };
        let numerator = self.numerator.0.iter().map(term).fold(Sum::default(), Sum::plus);
        Form { numerator, denominator: self.denominator.clone() }
    }

    pub fn real_part(&self) -> Option<Form> {
        self.along(&0.into())
    }

    pub fn imaginary_part(&self) -> Option<Form> {
        self.along(&half())
    }

    /// Its component in the direction exp(iπ·`turn`).
    fn along(&self, turn: &Rational) -> Option<Form> {
        let mut numerator = Sum::default();
        for (mut monomial, coefficient) in self.numerator.0.clone() {
            let cosine = Form::cosine_of_turn(&(monomial.remove(&Atom::Turn).unwrap_or_default() - turn))?;
            numerator = numerator.plus(Sum::term(coefficient, monomial).times(&cosine.numerator));
        }
        Form::reduced(numerator, self.denominator.clone())
    }

    /// cos(π·`turn`), which has nothing below the line.
    fn cosine_of_turn(turn: &Rational) -> Option<Form> {
        let whole = (turn.clone() + &half()).floor();
        let near = turn.clone() - &whole.clone().into();
        let near = if near.is_negative() { -near } else { near };
        let cosine = match u8::try_from(near.denominator()) {
            Ok(1 | 2 | 3 | 4 | 6 | 12) => {
                let terms = Form::atom(Atom::Turn, near).numerator.0.into_iter();
                Sum(terms.filter(|(monomial, _)| !monomial.contains_key(&Atom::Turn)).collect()).into()
            }
            Ok(5) => {
                let one = Form::from(if near.numerator().is_one() { 1 } else { -1 });
                Form::atom(Atom::Prime(5.into()), half()).plus(&one)?.scaled(&Rational::fraction(1, 4))
            }
            Ok(8 | 10) => Form::cosine_of_turn(&(&near * &2.into()))?.plus(&1.into())?.scaled(&half()).power(&half())?,
            _ => Form::call(Function::Cos, Form::atom(Atom::Pi, 1.into()).scaled(&near), false),
        };
        Some(if whole.is_odd() { cosine.negated() } else { cosine })
    }

    /// The value of a function, whose sign is known.
    pub fn call(function: Function, argument: Form, is_negative: bool) -> Form {
        let size = Form::atom(Atom::Call { function, argument, is_negative }, 1.into());
        if is_negative { size.negated() } else { size }
    }
}

impl Sum {
    fn is_made_of_square_roots(&self) -> bool {
        self.atoms().all(|(atom, exponent)| {
            *exponent == half()
                && if let Atom::Root(sum) = atom { sum.is_made_of_square_roots() } else { atom.is_algebraic() }
        })
    }

    /// A positive sum without a common factor, as a power of another.
    pub fn as_power(&self) -> (Sum, i64) {
        let is_open = self.0.len() > 2 && self.atoms().any(|(atom, _)| !atom.is_algebraic());
        let exponents = (2..self.0.len() as i64).rev().filter(|_| is_open);
        exponents
            .into_iter()
            .find_map(|power| Some((self.exact_root(power)?, power)))
            .unwrap_or_else(|| (self.clone(), 1))
    }

    /// Each term of the root is the greatest term that its power still lacks, over the derivative of that power.
    fn exact_root(&self, power: i64) -> Option<Sum> {
        let [(leading, coefficient), _] = self.ends()?;
        let sign = Rational::from(if coefficient.is_negative() && power.is_odd() { -1 } else { 1 });
        let share = Rational::fraction(1, power);
        let first: Monomial = leading.iter().map(|(atom, exponent)| (atom.clone(), exponent * &share)).collect();
        if first.keys().any(Atom::is_algebraic) {
            return None;
        }
        let mut root = Sum::term(&(coefficient * &sign).root(power as u32)? * &sign, first);
        let slope = Form::from(root.clone()).whole_power(power - 1)?.scaled(&power.into());
        for _ in 0..self.0.len().div_ceil(power as usize) {
            let lacking = self.clone().plus(Form::from(root.clone()).whole_power(power)?.negated().numerator);
            root = root.plus(Sum::ratio(lacking.ends()?[0], slope.as_term()?)?);
            let form = Form::from(root.clone());
            if form.whole_power(power)?.numerator == *self {
                return Some(root.scaled(&(form.sign()? as i64).into()));
            }
        }
        None
    }

    /// √(a + b√d) is √((a + r)/2) ± √((a − r)/2) where r² = a² − b²d. Failing a rational r, it may be so for √d times it.
    fn denested_root(&self) -> Option<Form> {
        let plain = self.0.get(&Monomial::new())?;
        let (surd, factor) = self.0.last_key_value().filter(|_| self.0.len() == 2)?;
        if !surd.iter().all(|(atom, exponent)| matches!(atom, Atom::Prime(_)) && *exponent == half()) {
            return None;
        }
        let radicand = Form::monomial_power(surd, &2.into())?.as_rational()?;
        let root = |plain: &Rational, factor: &Rational| {
            let norm = (plain * plain - &(&(factor * factor) * &radicand)).root(2)?;
            let [large, small] = [norm.clone(), -norm].map(|norm| Form::from(&(norm + plain) * &half()).power(&half()));
            large?.plus(&small?.scaled(&factor.numerator().signum().into()))
        };
        root(plain, factor)
            .or_else(|| root(&(factor * &radicand), plain)?.joined(&Form::monomial_power(surd, &-half())?))
    }
}
