//! An exact form as a person would write it: one fraction, with like roots on each side of the line joined.

use super::form::{Atom, Form, Monomial, Sum, add_to, half, joined};
use crate::algebra::expression::{Expression, Function};
use crate::number::Rational;
use num_integer::Integer;
use num_traits::One;
use std::collections::BTreeMap;

impl Form {
    pub fn written(&self) -> Expression {
        let plain = self.as_fraction();
        // A multiple of a nested root is often shorter under that root.
        let is_nested = |(atom, exponent): (&Atom, &Rational)| matches!(atom, Atom::Root(_)) && *exponent == half();
        let shorter = || {
            let (number, mut shared, rest) = self.numerator.content();
            let root = shared.iter().find(|each| is_nested(*each))?.0.clone();
            shared.remove(&root);
            let sign = Rational::from(Form::from(rest.clone()).sign().filter(|_| rest.is_real())? as i64);
            let (factor, more, radicand) = rest.times(&rest).times(&Form::atom(root, 1.into()).numerator).content();
            let outside = Form::from(factor).power(&half())?.joined(&Form::monomial_power(&more, &half())?)?;
            add_to(&mut shared, Atom::Root(radicand), &half());
            let form = Form { numerator: Sum::term(&number * &sign, shared), denominator: self.denominator.clone() };
            form.joined(&outside).filter(|form| form.size() < self.size())
        };
        let may_shorten = self.numerator.0.len() > 1 && self.numerator.atoms().any(is_nested);
        may_shorten.then(shorter).flatten().map_or(plain, |form| form.as_fraction())
    }

    fn as_fraction(&self) -> Expression {
        if self.is_zero() {
            return 0.into();
        }
        let (mut number, mut factors, mut rest) = self.numerator.content();
        // 1 − exp(−1) is no multiple of exp(−1) to a reader.
        let is_uneven = |atom: &Atom| matches!(atom, Atom::Exp(_)) && rest.atoms().any(|(other, _)| other == atom);
        let uneven: Monomial = factors.clone().into_iter().filter(|(atom, _)| is_uneven(atom)).collect();
        factors = joined(&factors, &uneven, -1);
        rest = rest.times(&Sum::term(1.into(), uneven));
        let opposite = rest.scaled(&(-1).into());
        if rest.0.values().all(Rational::is_negative) || factors.contains_key(&Atom::Root(opposite.clone())) {
            number = -number;
            rest = opposite;
        }
        if rest.0.len() > 1 {
            let is_positive = rest.is_real() && Form::from(rest.clone()).sign().is_some_and(|sign| sign.is_gt());
            let (root, power) = if is_positive { rest.as_power() } else { (rest, 1) };
            add_to(&mut factors, Atom::Root(root), &power.into());
        }
        self.denominator
            .iter()
            .for_each(|(sum, &times)| add_to(&mut factors, Atom::Root(sum.clone()), &(-times).into()));
        product(number, factors)
    }
}

/// Its positive terms first.
fn sum(sum: &Sum) -> Expression {
    let (negative, positive): (Vec<_>, Vec<_>) = sum.0.iter().partition(|(_, coefficient)| coefficient.is_negative());
    let term = |(monomial, coefficient): (&Monomial, &Rational)| product(coefficient.clone(), monomial.clone());
    Expression::sum(positive.into_iter().chain(negative).map(term))
}

/// Here a root may have any exponent.
fn product(mut number: Rational, factors: Monomial) -> Expression {
    // Above the line and below it: the plain factors, and those under a root of each order.
    let mut plain = [Vec::new(), Vec::new()];
    let mut roots: BTreeMap<Rational, [Vec<Expression>; 2]> = BTreeMap::new();
    let mut exponents = Vec::new();
    let mut last = Vec::new();
    let mut factors = Vec::from_iter(factors);
    factors.sort_by_key(|(atom, _)| matches!(atom, Atom::Root(_)));
    for (atom, mut exponent) in factors {
        let base = match atom {
            Atom::Prime(prime) => {
                if number.denominator().is_multiple_of(&prime) {
                    number = &number * &prime.clone().into();
                    exponent = exponent - &1.into();
                }
                Rational::from(prime).into()
            }
            Atom::Turn if exponent == half() => {
                last.push(Expression::ImaginaryUnit);
                continue;
            }
            Atom::Turn => {
                exponents.push(Expression::product([Expression::Pi, Expression::ImaginaryUnit]).scaled(&exponent));
                continue;
            }
            Atom::Exp(argument) => {
                exponents.push(argument.scaled(&exponent).written());
                continue;
            }
            Atom::Root(radicand) => sum(&radicand),
            Atom::Pi => Expression::Pi,
            Atom::Symbol(_) => unreachable!("a constant with a symbol is written in digits"),
            Atom::Euler => Expression::Euler,
            Atom::Call { function, argument, is_negative } => match exponent.as_integer() {
                Some(whole) if is_negative => {
                    number = if whole.is_odd() { -number } else { number };
                    function.of(argument.written())
                }
                _ => function.of(argument.written()).scaled(&if is_negative { -1 } else { 1 }.into()),
            },
        };
        let side = usize::from(exponent.is_negative());
        match if exponent.is_negative() { -exponent } else { exponent } {
            size if size.numerator().is_one() && size <= half() => roots.entry(size).or_default()[side].push(base),
            size => plain[side].push(base.power(size)),
        }
    }
    exponents.sort_by_key(|each| matches!(each, Expression::Product(number, ..) if number.is_negative()));
    plain[0].extend((!exponents.is_empty()).then(|| Function::Exp.of(Expression::sum(exponents))));
    // One root covers the line if nothing else is below that.
    let has_line = !plain[1].is_empty() || number.as_integer().is_none() || roots.len() > 1;
    for (size, [above, below]) in roots {
        let sides = match [Expression::product(above), Expression::product(below)] {
            [above, below] if !has_line && above != 1.into() => [above.over(below), 1.into()],
            sides => sides,
        };
        for (factors, radicand) in plain.iter_mut().zip(sides).filter(|(_, radicand)| *radicand != 1.into()) {
            factors.push(if size == half() { Function::Sqrt.of(radicand) } else { radicand.power(size.clone()) });
        }
    }
    let [above, below] = plain.map(Expression::product);
    Expression::product([number.into(), above].into_iter().chain(last)).over(below)
}
