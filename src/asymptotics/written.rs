//! A leading term as a formula, exact where it can be, and the notes on how far to trust it.

use super::shape::{Shape, too_close};
use super::{Class, Dominant, failure, undecided};
use crate::algebra::factor::{factors, of_powers};
use crate::algebra::{Dense, Surd, roots};
use crate::answer::expression::{Expression, Function, Leading};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::number::{Complex, Rational, Real};
use crate::render::formula::Notation;
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_traits::{One, Signed};

const DIGITS: usize = 15;
const FEWEST_DIGITS: usize = 4;

pub struct Writer<'a> {
    /// The factors of each polynomial that had a growth rate among its roots.
    known: IndexMap<Dense, Vec<Dense>>,
    /// Those of the first class that needed estimates.
    places: Option<[usize; 2]>,
    notes: IndexSet<String>,
    budget: &'a Budget,
}

/// The factors of a leading term that depend on n.
pub struct Growth {
    factors: Vec<Expression>,
    /// What a constant is multiplied by, when the root's power m becomes the rate's power n.
    scale: Real,
}

impl<'a> Writer<'a> {
    pub fn new(budget: &'a Budget) -> Writer<'a> {
        Writer { known: IndexMap::new(), places: None, notes: IndexSet::new(), budget }
    }

    pub fn notes(self) -> Vec<String> {
        let numerical = |[near, far]: [usize; 2]| {
            format!(
                "the constant is numerical: estimates from exact terms near n = {near} and n = {far} share its digits"
            )
        };
        self.places.map(numerical).into_iter().chain(self.notes).collect()
    }

    /// The root to the power `period` is positive.
    pub fn growth(&mut self, shape: &Shape, period: usize, class: &Class, dominant: &Dominant) -> Result<Growth> {
        self.places.get_or_insert(dominant.places);
        if dominant.omits_some {
            self.notes.insert(
                "the recurrence has other solutions that grow at least as fast; that they are absent is numerical too"
                    .into(),
            );
        }
        let rate = rate(shape, class.step);
        let polynomial = self.minimal_polynomial(&rate, shape, period, class.step)?;
        let base = match (polynomial.coefficients(), Surd::root(&polynomial)) {
            ([offset, slope], _) => Rational::new(-offset, slope.clone()).unwrap_or_default().into(),
            (_, Some(root)) if rate.compare(&(&root.plain).into()).is_gt() => (&root).into(),
            (_, Some(root)) => (&root.conjugate()).into(),
            _ => {
                let (digits, polynomial) = (rate.decimal(DIGITS), Notation::Text.descending(&polynomial, "x"));
                self.notes.insert(format!("the growth rate {digits} has the minimal polynomial {polynomial}"));
                Expression::Decimal(digits)
            }
        };
        Ok(Growth { factors: factors_of(shape, base), scale: Complex::from(rate).power(-(class.first as i64)).real })
    }

    fn minimal_polynomial(&mut self, rate: &Real, shape: &Shape, period: usize, step: usize) -> Result<Dense> {
        let (own, budget) = (&shape.factor.polynomial, self.budget);
        let (polynomial, power) = match period {
            _ if shape.factor.period.is_some() => (Dense::linear(1, -1), 1),
            1 => (own.clone(), step),
            2 => (own.composed(&Dense::linear(-1, 0)).primitive(), step),
            _ => (of_powers(own, period, budget)?, period * step),
        };
        if power == 1 {
            return Ok(polynomial);
        }
        let multiple = polynomial.composed(&Dense::one().raised(power));
        if !self.known.contains_key(&multiple) {
            let found = factors(&multiple, budget)?.into_iter().map(|factor| factor.polynomial).collect();
            self.known.insert(multiple.clone(), found);
        }
        let vanishes = |factor: &&Dense| roots::value(&roots::floating(factor), &rate.clone().into()).is_zero();
        match self.known[&multiple].iter().filter(vanishes).collect::<Vec<_>>()[..] {
            [only] => Ok(only.clone()),
            _ => Err(too_close()),
        }
    }
}

impl Growth {
    /// With the digits that two estimates of the constant share.
    pub fn leading(&self, estimates: &[Real; 2]) -> Result<Leading> {
        let [near, far] = estimates.each_ref().map(|estimate| estimate * &self.scale);
        let shared = (FEWEST_DIGITS..=DIGITS).rev().find(|&count| near.decimal(count) == far.decimal(count));
        let constant = far.decimal(shared.ok_or_else(|| undecided("estimates of its constant do not agree"))?);
        Ok(Leading::Term(std::iter::once(Expression::Decimal(constant)).chain(self.factors.clone()).collect()))
    }
}

/// The growth from n to n + 1.
fn rate(shape: &Shape, step: usize) -> Real {
    (&shape.root.abs().ln() / &(step as i64).into()).exp()
}

fn factors_of(shape: &Shape, rate: Expression) -> Vec<Expression> {
    let n = || Expression::Index;
    let term = |(order, factor): &(Rational, Complex)| {
        let is_half = order.numerator().is_one() && *order.denominator() == 2.into();
        Expression::product([
            number(&factor.real),
            if is_half { Function::Sqrt.of(n()) } else { n().power(order.clone()) },
        ])
    };
    let exponent = Expression::sum(shape.exponent.iter().map(term));
    let factors = [
        Function::Factorial.of(n()).power(shape.factorial.clone()),
        rate.power(n()),
        if exponent == 0.into() { 1.into() } else { Function::Exp.of(exponent) },
        n().power(number(&shape.power.real)),
        Function::Log.of(n()).power(shape.logs as i64),
    ];
    factors.into_iter().filter(|factor| *factor != 1.into()).collect()
}

/// Exactly if it is a simple fraction or the square root of one.
fn number(value: &Real) -> Expression {
    let root = || {
        let square = (value * value).as_rational()?;
        let root = Surd::root(&Dense::from_iter([-square.numerator(), BigInt::ZERO, square.denominator().abs()]))?;
        Some(Expression::from(&if value.is_negative() { root.conjugate() } else { root }))
    };
    let sign = if value.is_negative() { -1 } else { 1 };
    let decimal = || Expression::Decimal(value.abs().decimal(DIGITS)).scaled(&sign.into());
    value.as_rational().map(Expression::from).or_else(root).unwrap_or_else(decimal)
}

pub fn oscillation(shape: &Shape, step: usize) -> Diagnostic {
    let rate = rate(shape, step);
    let size = Notation::Text.spaced(&factors_of(shape, number(&rate)));
    let digits = rate.as_rational().map_or_else(|| rate.decimal(DIGITS), |exact| exact.to_string());
    failure(format!(
        "oscillates with no period, so it has no leading term: its growth rate is {digits}, and its swings are of the order of {size}"
    ))
}
