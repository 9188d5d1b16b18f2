//! The exact form of a constant: a sum of monomials with rational coefficients, over a product of such sums.
//!
//! Every atom but [`Atom::Turn`] is a positive real number, so the laws of exponents hold with no choice of a branch.
//! Each operation is an identity. Equal numbers mostly get equal forms, but nothing relies on that.

use crate::algebra::expression::Function;
use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// A form of a greater [size](Form::size) is of no use to a reader, and is dropped.
const LARGEST: u64 = 160;
const LONGEST_QUOTIENT: usize = 24;

/// The first three are algebraic over the others. Their exponents in a [`Sum`] lie between 0 and 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Atom {
    /// Or a number that was too large to factor.
    Prime(BigInt),
    /// To the power q it is exp(iπq).
    Turn,
    /// A sum without a common factor.
    Root(Sum),
    Pi,
    Euler,
    /// A number of which only the digits are known. Each has a number of its own, by which it cancels.
    Symbol(u64),
    /// Of one term with the coefficient 1.
    Exp(Form),
    /// The absolute value of a function at a real number.
    Call {
        function: Function,
        argument: Form,
        is_negative: bool,
    },
}

/// Each atom with its exponent, which is not 0.
pub type Monomial = BTreeMap<Atom, Rational>;

/// Each monomial with its coefficient, which is not 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sum(pub BTreeMap<Monomial, Rational>);

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub numerator: Sum,
    /// Positive sums without a common factor, with their multiplicities.
    pub denominator: BTreeMap<Sum, i64>,
}

pub fn half() -> Rational {
    Rational::fraction(1, 2)
}

/// Adds to an entry of a map that holds no zeros.
pub fn add_to<K: Ord>(map: &mut BTreeMap<K, Rational>, key: K, value: &Rational) {
    let sum = map.remove(&key).unwrap_or_default() + value;
    if !sum.is_zero() {
        map.insert(key, sum);
    }
}

/// The first times a power of the second.
pub fn joined(left: &Monomial, right: &Monomial, power: i64) -> Monomial {
    let mut product = left.clone();
    right.iter().for_each(|(atom, exponent)| add_to(&mut product, atom.clone(), &(exponent * &power.into())));
    product
}

/// Lexicographic in the exponents of the atoms that pass the test, so that products respect it.
fn compare(left: &Monomial, right: &Monomial, counts: impl Fn(&Atom) -> bool) -> Ordering {
    let exponents = |atom| left.get(atom).unwrap_or(&0.into()).cmp(right.get(atom).unwrap_or(&0.into()));
    let differing = left.keys().chain(right.keys()).filter(|atom| counts(atom) && left.get(atom) != right.get(atom));
    differing.max().map_or(Ordering::Equal, exponents)
}

impl Atom {
    pub fn is_algebraic(&self) -> bool {
        matches!(self, Atom::Prime(_) | Atom::Turn | Atom::Root(_))
    }

    pub fn size(&self) -> u64 {
        match self {
            Atom::Prime(prime) => 1 + prime.bits() / 8,
            Atom::Root(sum) => 1 + sum.size(),
            Atom::Exp(argument) | Atom::Call { argument, .. } => 1 + argument.size(),
            Atom::Turn | Atom::Pi | Atom::Euler | Atom::Symbol(_) => 1,
        }
    }
}

impl From<Rational> for Sum {
    fn from(number: Rational) -> Sum {
        Sum((!number.is_zero()).then(|| (Monomial::new(), number)).into_iter().collect())
    }
}

impl Sum {
    /// Multiplies out the whole powers of algebraic atoms. Those are small, and not negative for an [`Atom::Root`].
    pub fn term(mut coefficient: Rational, monomial: Monomial) -> Sum {
        let mut kept = Monomial::new();
        let mut factors = Vec::new();
        for (atom, exponent) in monomial {
            let whole = if atom.is_algebraic() { exponent.floor() } else { BigInt::ZERO };
            let part = exponent - &whole.clone().into();
            let times = u32::try_from(whole.magnitude()).unwrap_or(u32::MAX);
            match &atom {
                Atom::Prime(prime) if times > 0 => {
                    let [top, bottom] = [whole > BigInt::ZERO, whole < BigInt::ZERO]
                        .map(|is_here| if is_here { prime.pow(times) } else { BigInt::one() });
                    coefficient = &coefficient * &Rational::new(top, bottom).expect("a prime is not 0");
                }
                Atom::Turn if whole.is_odd() => coefficient = -coefficient,
                Atom::Root(sum) => factors.extend(std::iter::repeat_n(sum.clone(), times as usize)),
                _ => {}
            }
            match (atom == Atom::Turn).then(|| (&part * &12.into()).as_i64()).flatten() {
                Some(step @ (1..=5 | 7..)) => factors.push(Sum::turn_in_surds(step)),
                _ => kept.extend((!part.is_zero()).then_some((atom, part))),
            }
        }
        let term = Sum((!coefficient.is_zero()).then_some((kept, coefficient)).into_iter().collect());
        factors.iter().fold(term, |product, factor| product.times(factor))
    }

    /// exp(iπ·`step`/12), for a step from 0 to 12.
    fn turn_in_surds(step: i64) -> Sum {
        /// Four times each cosine, in 1, √2, √3 and √6.
        const COSINES: [[i64; 4]; 7] =
            [[4, 0, 0, 0], [0, 1, 0, 1], [0, 0, 2, 0], [0, 2, 0, 0], [2, 0, 0, 0], [0, -1, 0, 1], [0; 4]];
        let mut sum = Sum::default();
        for (step, sign, unit) in
            [(step.min(12 - step), (6 - step).signum(), None), ((6 - step).abs(), 1, Some(Atom::Turn))]
        {
            for (quarters, primes) in COSINES[step as usize].iter().zip([&[][..], &[2], &[3], &[2, 3]]) {
                let atoms = primes.iter().map(|&prime| Atom::Prime(prime.into())).chain(unit.clone());
                add_to(&mut sum.0, atoms.map(|atom| (atom, half())).collect(), &Rational::fraction(sign * quarters, 4));
            }
        }
        sum
    }

    pub fn atoms(&self) -> impl Iterator<Item = (&Atom, &Rational)> + Clone {
        self.0.keys().flatten()
    }

    pub fn as_term(&self) -> Option<(&Monomial, &Rational)> {
        self.0.first_key_value().filter(|_| self.0.len() == 1)
    }

    fn has_symbol(&self) -> bool {
        self.atoms().any(|(atom, _)| match atom {
            Atom::Root(sum) => sum.has_symbol(),
            Atom::Exp(argument) | Atom::Call { argument, .. } => argument.has_symbol(),
            _ => matches!(atom, Atom::Symbol(_)),
        })
    }

    pub fn is_real(&self) -> bool {
        self.atoms().all(|(atom, _)| *atom != Atom::Turn)
    }

    pub fn size(&self) -> u64 {
        let atoms = self.atoms().map(|(atom, exponent)| atom.size() + exponent.bits() / 8);
        atoms.chain(self.0.values().map(|coefficient| 1 + coefficient.bits() / 8)).sum()
    }

    pub fn plus(mut self, other: Sum) -> Sum {
        other.0.into_iter().for_each(|(monomial, coefficient)| add_to(&mut self.0, monomial, &coefficient));
        self
    }

    pub fn scaled(&self, factor: &Rational) -> Sum {
        let terms = self.0.iter().filter(|_| !factor.is_zero());
        Sum(terms.map(|(monomial, coefficient)| (monomial.clone(), coefficient * factor)).collect())
    }

    pub fn times(&self, other: &Sum) -> Sum {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        pairs
            .map(|(left, right)| Sum::term(left.1 * right.1, joined(left.0, right.0, 1)))
            .fold(Sum::default(), Sum::plus)
    }

    /// The positive number and the monomial that its terms share, and what is left. It is not zero.
    pub fn content(&self) -> (Rational, Monomial, Sum) {
        let top = self.0.values().fold(BigInt::ZERO, |all, each| all.gcd(each.numerator()));
        let bottom = self.0.values().fold(BigInt::one(), |all, each| all.lcm(each.denominator()));
        let number = Rational::new(top, bottom).expect("denominators are not 0");
        let least = |atom: &Atom| self.0.keys().map(|each| each.get(atom).cloned().unwrap_or_default()).min();
        let shared = self.atoms().filter_map(|(atom, _)| Some((atom.clone(), least(atom)?)));
        let shared: Monomial = shared.filter(|(_, exponent)| !exponent.is_zero()).collect();
        let rest =
            self.0.iter().filter_map(|(each, own)| Some(Sum::term(own.over(&number)?, joined(each, &shared, -1))));
        let rest = rest.fold(Sum::default(), Sum::plus);
        (number, shared, rest)
    }

    /// The greatest term and the least.
    pub fn ends(&self) -> Option<[(&Monomial, &Rational); 2]> {
        let order = |left: &(&Monomial, _), right: &(&Monomial, _)| compare(left.0, right.0, |_| true);
        Some([self.0.iter().max_by(order)?, self.0.iter().min_by(order)?])
    }

    /// The quotient of two terms, unless a root would be left below the line.
    pub fn ratio(top: (&Monomial, &Rational), bottom: (&Monomial, &Rational)) -> Option<Sum> {
        let monomial = joined(top.0, bottom.0, -1);
        let is_below = |(atom, exponent): (&Atom, &Rational)| matches!(atom, Atom::Root(_)) && exponent.is_negative();
        if monomial.iter().any(is_below) { None } else { Some(Sum::term(top.1.over(bottom.1)?, monomial)) }
    }

    /// The quotient, if long division soon leaves no remainder.
    pub fn divided(&self, divisor: &Sum) -> Option<Sum> {
        let [leading, trailing] = divisor.ends()?;
        let least = joined(self.ends()?[1].0, trailing.0, -1);
        let mut rest = self.clone();
        let mut quotient = Sum::default();
        for _ in 0..LONGEST_QUOTIENT {
            let Some([first, _]) = rest.ends() else { return Some(quotient) };
            if compare(&joined(first.0, leading.0, -1), &least, |atom| !atom.is_algebraic()).is_lt() {
                return None;
            }
            let next = Sum::ratio(first, leading)?;
            rest = rest.plus(next.scaled(&(-1).into()).times(divisor));
            quotient = quotient.plus(next);
        }
        None
    }
}

impl From<Sum> for Form {
    fn from(numerator: Sum) -> Form {
        Form { numerator, denominator: BTreeMap::new() }
    }
}

impl From<Rational> for Form {
    fn from(number: Rational) -> Form {
        Sum::from(number).into()
    }
}

impl From<i64> for Form {
    fn from(number: i64) -> Form {
        Rational::from(number).into()
    }
}

impl Form {
    /// As [`Sum::term`] takes it.
    pub fn atom(atom: Atom, exponent: Rational) -> Form {
        Sum::term(1.into(), [(atom, exponent)].into()).into()
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.0.is_empty()
    }

    pub fn as_term(&self) -> Option<(&Monomial, &Rational)> {
        self.numerator.as_term().filter(|_| self.denominator.is_empty())
    }

    pub fn as_rational(&self) -> Option<Rational> {
        match self.as_term() {
            Some((monomial, coefficient)) => monomial.is_empty().then(|| coefficient.clone()),
            None => self.is_zero().then(Rational::default),
        }
    }

    pub fn has_symbol(&self) -> bool {
        self.denominator.keys().chain([&self.numerator]).any(Sum::has_symbol)
    }

    /// About the length of its text.
    pub fn size(&self) -> u64 {
        self.numerator.size() + self.denominator.iter().map(|(sum, &times)| sum.size() + times as u64).sum::<u64>()
    }

    pub fn if_modest(self) -> Option<Form> {
        (self.size() <= LARGEST).then_some(self)
    }

    pub fn scaled(&self, factor: &Rational) -> Form {
        let denominator = if factor.is_zero() { BTreeMap::new() } else { self.denominator.clone() };
        Form { numerator: self.numerator.scaled(factor), denominator }
    }

    pub fn negated(&self) -> Form {
        self.scaled(&(-1).into())
    }

    /// Cancels the sums below the line that divide the numerator.
    pub fn reduced(mut numerator: Sum, mut denominator: BTreeMap<Sum, i64>) -> Option<Form> {
        if numerator.size() > 4 * LARGEST {
            return None;
        }
        for (sum, times) in &mut denominator {
            while *times > 0
                && let Some(quotient) = numerator.divided(sum)
            {
                numerator = quotient;
                *times -= 1;
            }
        }
        denominator.retain(|_, times| *times > 0 && !numerator.0.is_empty());
        Form { numerator, denominator }.if_modest()
    }

    /// The product, with the sums below the line as they are.
    pub fn joined(&self, other: &Form) -> Option<Form> {
        let mut denominator = self.denominator.clone();
        other.denominator.iter().for_each(|(sum, times)| *denominator.entry(sum.clone()).or_default() += times);
        Form::reduced(self.numerator.times(&other.numerator), denominator)
    }

    /// Its numerator, when it is put over a multiple of its denominator.
    pub fn over_common(&self, common: &BTreeMap<Sum, i64>) -> Option<Sum> {
        let lacking =
            |(sum, times)| std::iter::repeat_n(sum, (times - self.denominator.get(sum).unwrap_or(&0)) as usize);
        common.iter().flat_map(lacking).try_fold(self.numerator.clone(), |product, sum| {
            Some(product.times(sum)).filter(|product| product.size() <= 4 * LARGEST)
        })
    }
}
