//! A leading term as a formula, exact where it can be, and the notes on how far to trust it.

use super::algebraic::{Algebraic, Measure, accurate};
use super::precision::settle;
use super::refusal::NoLeadingTerm;
use super::shape::Shape;
use super::{Class, Dominant};
use crate::algebra::expression::{Expression, Function, Leading};
use crate::algebra::factor::{factors, of_powers};
use crate::algebra::{Dense, Surd, roots};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::formula::Notation;
use crate::number::{Complex, Rational};
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::One;

const DIGITS: usize = 15;
const FEWEST_DIGITS: usize = 4;

pub struct Writer<'a> {
    /// The factors of each polynomial that had a growth rate among its roots.
    known: IndexMap<Dense, Vec<Dense>>,
    /// The two n at which the constant was estimated, in the first class that needed that.
    places: Option<[usize; 2]>,
    /// Whether terms after the first are wanted.
    is_expanded: bool,
    notes: IndexSet<String>,
    budget: &'a Budget,
}

/// The factors of a leading term that depend on n.
pub struct Growth {
    pub factors: Vec<Expression>,
    /// root^m over rate^n, where m is the position of n in its class.
    scale: Complex,
}

impl<'a> Writer<'a> {
    pub fn new(is_expanded: bool, budget: &'a Budget) -> Writer<'a> {
        Writer { known: IndexMap::new(), places: None, is_expanded, notes: IndexSet::new(), budget }
    }

    /// Constants that have been derived need no word on their estimates.
    pub fn notes(self, are_estimated: bool) -> Vec<String> {
        let numerical = |[near, far]: [usize; 2]| {
            format!(
                "the constant is numerical: estimates from exact terms near n = {near} and n = {far} share its digits"
            )
        };
        self.places.filter(|_| are_estimated).map(numerical).into_iter().chain(self.notes).collect()
    }

    /// The root to the power `period` is positive.
    pub fn growth(&mut self, shape: &Shape, period: usize, class: &Class, dominant: &Dominant) -> Result<Growth> {
        self.places.get_or_insert(dominant.places);
        if dominant.omits_some {
            self.notes.insert(format!(
                "the recurrence has other solutions that grow {} as fast; that they are absent is numerical too",
                if self.is_expanded { "about" } else { "at least" }
            ));
        }
        let budget = self.budget;
        let rate_at = |precision| rate(shape, class.step, precision, budget);
        let rate = accurate(rate_at)?;
        let polynomial = self.minimal_polynomial(shape, period, class.step)?;
        let base = match (polynomial.coefficients(), Surd::root(&polynomial)) {
            ([constant, leading], _) => Rational::new(-constant, leading.clone()).expect("it is not zero").into(),
            (_, Some(root)) => {
                let side =
                    settle(|precision| Ok((&rate_at(precision)? - &Complex::rational(&root.plain, precision)).sign()))?;
                (&if side.is_gt() { root } else { root.conjugate() }).into()
            }
            _ => {
                let digits = rate.real().decimal(DIGITS);
                let polynomial = Notation::Text.descending(&polynomial, "x");
                self.notes.insert(format!("the growth rate {digits} has the minimal polynomial {polynomial}"));
                Expression::Decimal(digits)
            }
        };
        Ok(Growth { factors: factors_of(shape, base, budget)?, scale: rate.power(-(class.first as i64)) })
    }

    /// The minimal polynomial of the growth rate. A multiple of it is known, and discs rule out all its other factors.
    fn minimal_polynomial(&mut self, shape: &Shape, period: usize, step: usize) -> Result<Dense> {
        let own = &shape.factor.polynomial;
        let budget = self.budget;
        let (polynomial, power) = match period {
            _ if shape.factor.period.is_some() => (Dense::linear(1, -1), 1),
            1 => (own.clone(), step),
            2 => (own.composed(&Dense::linear(-1, 0)).primitive(), step),
            _ => (of_powers(own, period, budget)?, period * step),
        };
        if power == 1 {
            return Ok(polynomial);
        }
        let multiple = polynomial.composed(&Dense::one().times_power(power));
        if !self.known.contains_key(&multiple) {
            let found = factors(&multiple, budget)?.into_iter().map(|factor| factor.polynomial).collect();
            self.known.insert(multiple.clone(), found);
        }
        settle(|precision| {
            budget.spend(Complex::cost(precision) * multiple.degree() as u64)?;
            let rate = rate(shape, step, precision, budget)?;
            let may_vanish = |factor: &&Dense| !roots::value(factor, &rate).excludes_zero();
            match self.known[&multiple].iter().filter(may_vanish).collect::<Vec<_>>()[..] {
                [only] => Ok(Some(only.clone())),
                _ => Ok(None),
            }
        })
    }
}

impl Growth {
    /// With the digits that two estimates of the constant share.
    pub fn leading(&self, estimates: &[Complex; 2]) -> Result<Leading> {
        let [near, far] = estimates.each_ref().map(|estimate| (estimate * &self.scale).real().clone());
        let shared = (FEWEST_DIGITS..=DIGITS).rev().find(|&count| near.decimal(count) == far.decimal(count));
        let constant = far.decimal(shared.ok_or_else(|| NoLeadingTerm::UncertainConstant.diagnostic())?);
        Ok(Leading::Term(std::iter::once(Expression::Decimal(constant)).chain(self.factors.clone()).collect()))
    }
}

/// The growth from n to n + 1.
fn rate(shape: &Shape, step: usize, precision: i64, budget: &Budget) -> Result<Complex> {
    let modulus = shape.root.disc(precision, budget)?.abs();
    if step == 1 {
        return Ok(modulus);
    }
    budget.spend(2 * Complex::cost(precision) * Complex::exp_products(precision))?;
    Ok(modulus.ln().over_integer(&step.into()).exp())
}

/// The factors of a shape's absolute value.
fn factors_of(shape: &Shape, rate: Expression, budget: &Budget) -> Result<Vec<Expression>> {
    let n = || Expression::Index;
    let term = |(order, factor): &(Rational, Algebraic)| {
        let is_half = order.numerator().is_one() && *order.denominator() == 2.into();
        let power = if is_half { Function::Sqrt.of(n()) } else { n().power(order.clone()) };
        Ok(Expression::product([real_part(factor, budget)?, power]))
    };
    let exponent = Expression::sum(shape.exponent.iter().map(term).collect::<Result<Vec<_>>>()?);
    let factors = [
        Function::Factorial.of(n()).power(shape.factorial.clone()),
        rate.power(n()),
        if exponent == 0.into() { 1.into() } else { Function::Exp.of(exponent) },
        n().power(real_part(&shape.power, budget)?),
        Function::Log.of(n()).power(shape.logs as i64),
    ];
    Ok(factors.into_iter().filter(|factor| *factor != 1.into()).collect())
}

/// Exactly if it is a fraction, or if the number is real and its square is one.
fn real_part(of: &Algebraic, budget: &Budget) -> Result<Expression> {
    let is_real = of.is_real(budget)?;
    if let Some(exact) = if is_real { of.as_rational() } else { Measure::RealPart.as_rational(of, budget)? } {
        return Ok(exact.into());
    }
    let disc = accurate(|precision| Measure::RealPart.disc(of, precision, budget))?;
    let size = match of.power(2, budget)?.as_rational().filter(|_| is_real) {
        Some(square) => square_root(&square),
        None => Expression::Decimal(disc.real().abs().decimal(DIGITS)),
    };
    Ok(size.scaled(&if disc.real().is_negative() { -1 } else { 1 }.into()))
}

/// Of a positive fraction.
fn square_root(square: &Rational) -> Expression {
    let equation = Dense::from_iter([-square.numerator(), BigInt::ZERO, square.denominator().clone()]);
    (&Surd::root(&equation).expect("it is quadratic")).into()
}

pub fn oscillation(shape: &Shape, step: usize, budget: &Budget) -> Result<NoLeadingTerm> {
    let root = |norm: Rational| {
        let [top, bottom] = [norm.numerator(), norm.denominator()].map(|part| part.nth_root(step as u32));
        let is_exact = top.pow(step as u32) == *norm.numerator() && bottom.pow(step as u32) == *norm.denominator();
        Rational::new(top, bottom).filter(|_| is_exact)
    };
    let digits = accurate(|precision| rate(shape, step, precision, budget))?.real().decimal(DIGITS);
    let square = Measure::Norm.as_rational(&shape.root, budget)?.and_then(root);
    let rate = square.as_ref().map_or_else(|| Expression::Decimal(digits.clone()), square_root);
    let digits = rate.as_number().map_or(digits, Rational::to_string);
    let size = Notation::Text.spaced(&factors_of(shape, rate, budget)?);
    Ok(NoLeadingTerm::Oscillation { rate: digits, size })
}
