//! The asymptotic expansion of a sequence in one residue class: its value at an n, and its formula.

use super::constant::{Constant, PRECISION, bernoulli};
use super::scale::{Scale, Term};
use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::factorials::factorial;
use crate::number::{Complex, Rational};

/// n!^`factorial` · `rate`ⁿ · exp(Σ c·n^γ) · `scale`, where the t of that is 1/n. All its constants are real.
#[derive(Clone)]
pub struct Development {
    pub factorial: Rational,
    /// Positive.
    pub rate: Constant,
    /// Each γ, from the largest, with its c.
    pub exponent: Vec<(Rational, Constant)>,
    /// It has a first term.
    pub scale: Scale,
}

/// What a sequence is like in one residue class.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "most residues are not 0")]
pub enum Residue {
    /// It is proved to be 0 for all large n: from the start, or else from this index on.
    Zero(Option<i64>),
    Nonzero(Development),
}

/// An expansion for each residue of n in turn, and what the user should be told of them.
pub struct Developed {
    pub classes: Vec<Residue>,
    pub is_proved: bool,
    pub notes: Vec<String>,
}

impl Residue {
    pub fn nonzero(&self) -> Option<&Development> {
        if let Residue::Nonzero(own) = self { Some(own) } else { None }
    }

    /// Whether the coefficients of its first so many terms are exact.
    pub fn is_exact(&self, terms: usize) -> bool {
        self.nonzero().is_none_or(|own| own.scale.terms().iter().take(terms).all(|term| term.coefficient.is_exact()))
    }

    /// Whether no disc tells the first so many terms of two expansions apart.
    pub fn is_like(&self, other: &Residue, terms: usize) -> bool {
        let constants = |own: &Development| {
            let exponent = own.exponent.iter().map(|(order, factor)| (order.clone(), 0, factor.clone()));
            let first = own.scale.terms().iter().take(terms);
            let first = first.map(|term| (term.power.clone(), term.logs, term.coefficient.clone()));
            let shift = own.scale.shift.clone().unwrap_or_default();
            let rest = [(own.factorial.clone(), own.exponent.len() as i64, own.rate.clone()), (0.into(), 0, shift)];
            Vec::from_iter(rest.into_iter().chain(exponent).chain(first))
        };
        let [one, other] = [self, other].map(|class| class.nonzero().map_or(Vec::new(), constants));
        one.len() == other.len()
            && one.iter().zip(&other).all(|(a, b)| a.0 == b.0 && a.1 == b.1 && (&a.2 - &b.2).vanishes())
    }

    pub fn value(&self, n: usize, budget: &Budget) -> Result<Complex> {
        match self {
            Residue::Zero(_) => Ok(Complex::default()),
            Residue::Nonzero(development) => development.value(n, budget),
        }
    }
}

impl Development {
    /// Over nⁿ, if it has n! and Stirling's formula leaves a rational rate, as it does for labelled trees.
    pub fn over_n_to_the_n(&self, budget: &Budget) -> Result<Option<Development>> {
        let rate = &self.rate * &Constant::from(-1).exp();
        let (Some(known), Some(_)) = (self.scale.known(), rate.as_rational()) else { return Ok(None) };
        if self.factorial != 1.into() {
            return Ok(None);
        }
        let count = (1..).take_while(|&order: &i64| self.first().power.clone() + &order.into() < *known).count() + 1;
        let scale = self.scale.times(&stirling(count, budget)?, budget)?;
        Ok(Some(Development { factorial: 0.into(), rate, exponent: self.exponent.clone(), scale }))
    }

    /// The sum of all its terms, for an n of at least 2.
    pub fn value(&self, n: usize, budget: &Budget) -> Result<Complex> {
        let exponentials = 4 + self.exponent.len() + self.scale.terms().len();
        budget.spend(exponentials as u64 * Complex::cost(PRECISION) * Complex::exp_products(PRECISION))?;
        let index = Complex::integer(&n.into(), PRECISION);
        let log = index.ln();
        let power = |exponent: &Rational| (&log * &Complex::rational(exponent, PRECISION)).exp();
        let mut exponent: Complex = self.exponent.iter().map(|(order, factor)| factor.disc() * &power(order)).sum();
        if !self.factorial.is_zero() {
            let factorial = Complex::integer(&factorial(n as u64, budget)?, PRECISION);
            exponent = &exponent + &(&factorial.ln() * &Complex::rational(&self.factorial, PRECISION));
        }
        if let Some(shift) = &self.scale.shift {
            exponent = &exponent - &(shift.disc() * &log);
        }
        let term = |term: &Term| &(term.coefficient.disc() * &power(&-term.power.clone())) * &log.power(term.logs);
        let sum: Complex = self.scale.terms().iter().map(term).sum();
        Ok(&(&sum * &exponent.exp()) * &self.rate.disc().power(n as i64))
    }

    pub fn first(&self) -> &Term {
        &self.scale.terms()[0]
    }

    /// The factors of its leading term, from the constant; and if more terms are wanted, then 1 + those over the first.
    pub fn written(&self, terms: usize) -> Vec<Expression> {
        self.written_times(0.into(), terms)
    }

    /// The same, times n to this power.
    pub fn written_times(&self, more: Expression, terms: usize) -> Vec<Expression> {
        let n = || Expression::Index;
        let first = self.first();
        let in_exponent =
            |(order, factor): &(Rational, Constant)| Expression::product([factor.written(), power_of_n(order.clone())]);
        let exponent = Expression::sum(self.exponent.iter().map(in_exponent));
        let power = self.scale.shift.iter().fold(Constant::rational(&first.power), |power, shift| &power + shift);
        let relative = |term: &Term| {
            let size = monomial(&(first.power.clone() - &term.power), term.logs - first.logs);
            Expression::product([(&term.coefficient / &first.coefficient).written(), size])
        };
        let later = self.scale.terms().iter().take(terms).skip(1).map(relative);
        let factors = [
            first.coefficient.written(),
            Function::Factorial.of(n()).power(self.factorial.clone()),
            match self.rate.written() {
                Expression::Call(Function::Exp, parts) => {
                    Function::Exp.of(Expression::product([parts[0].clone(), n()]))
                }
                rate => rate.power(n()),
            },
            if exponent == 0.into() { 1.into() } else { Function::Exp.of(exponent) },
            n().power(Expression::sum([more, (-&power).written()])),
            Function::Log.of(n()).power(first.logs),
            Expression::sum(std::iter::once(1.into()).chain(later)),
        ];
        factors.into_iter().filter(|factor| *factor != 1.into()).collect()
    }
}

fn power_of_n(power: Rational) -> Expression {
    if power == Rational::fraction(1, 2) {
        Function::Sqrt.of(Expression::Index)
    } else {
        Expression::Index.power(power)
    }
}

/// n^`power` · log(n)^`logs`, with negative powers below the line.
pub fn monomial(power: &Rational, logs: i64) -> Expression {
    let side = |sign: i64| {
        let power = (power * &sign.into()).max(0.into());
        Expression::product([power_of_n(power), Function::Log.of(Expression::Index).power((logs * sign).max(0))])
    };
    side(1).over(side(-1))
}

/// n! over nⁿ·e⁻ⁿ, to so many powers of 1/n, by Stirling's series.
fn stirling(count: usize, budget: &Budget) -> Result<Scale> {
    let numbers = bernoulli(count + 1);
    let coefficient = |j: usize| match j as i64 {
        0 => Constant::from(0),
        order => Constant::rational(&(&numbers[j + 1] * &Rational::fraction(1, order * (order + 1)))),
    };
    let series = Scale::series((0..count).map(coefficient).collect()).exp(budget)?.expect("its exponent falls to 0");
    let half = Rational::fraction(1, 2);
    Scale::monomial(Constant::pi().scaled(&2.into()).power(&half), -half).times(&series, budget)
}
