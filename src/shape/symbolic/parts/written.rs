//! The product of the factors of all levels, as an expression.
//!
//! A factor that is made of powers of 1 − yᵈ, for the mark y of a copy, belongs to a multiset or to a set without
//! repetition. If the size is affine in the level, the series of the parts of those is rational. Any other factor is
//! written in a product over the levels.

use super::super::weights::{Letter, Weight};
use super::factors::Factors;
use super::size::Size;
use crate::algebra::expression::{Expression, Over};
use crate::algebra::{Arrangement, Collection, Dense, Polynomial, factor};
use crate::budget::Budget;
use crate::ir::{BinaryOp, Expr};
use crate::number::Rational;
use crate::shape::Admitted;
use std::collections::BTreeMap;

/// The level in a weight.
const LEVEL: Letter = Letter::Var(0);

/// Where some parts go: into a collection, or into one that divides the product.
type Place = (Arrangement, bool);

pub fn product(factors: &Factors, size: &Size, budget: &Budget) -> Admitted<Expression> {
    let Factors { by_level, period: longest, .. } = factors;
    let tail = &by_level[by_level.len() - longest..];
    let is_period = |period: &usize| longest % period == 0 && tail[*period..] == tail[..longest - period];
    let period = (1..=*longest).find(is_period).unwrap_or(*longest);
    let mut singles = Vec::from_iter(by_level.iter().map(Some));
    let mut collections: BTreeMap<Place, Vec<Expression>> = BTreeMap::new();
    let mut endless: BTreeMap<i64, Vec<Expression>> = BTreeMap::new();
    let index = Expression::Letter('k', None);
    for last in by_level.len() - period..by_level.len() {
        let factor = &by_level[last];
        let class = (0..=last).rev().step_by(period).take_while(|&level| by_level[level] == *factor);
        let first = class.inspect(|&level| singles[level] = None).last().unwrap_or(last) as i64;
        let period = period as i64;
        match size.slope().zip(exponents(factor, factors, budget)?) {
            Some((slope, exponents)) => {
                for (place, copies, number) in exponents {
                    let sizes = [copies * size.at(first)?, copies * slope * period];
                    collections.entry(place).or_default().push(parts(&number, [first, period], sizes, budget)?);
                }
            }
            None if factor.as_constant().is_some() => {}
            None => {
                let from = num_integer::div_ceil(first, period);
                let level = Expression::sum([index.clone().scaled(&period.into()), (first - from * period).into()]);
                endless.entry(from).or_default().push(at(factor, factors, size, &level));
            }
        }
    }
    let singles =
        singles.into_iter().zip(0..).filter_map(|(factor, level)| Some(at(factor?, factors, size, &level.into())));
    let endless =
        endless.into_iter().map(|(from, own)| Over::Product(from, None).of(index.clone(), Expression::product(own)));
    let collected = |product: Expression, ((arrangement, divides), parts): (Place, Vec<Expression>)| {
        let collection = Expression::Collection(Collection::any(arrangement), Box::new(Expression::sum(parts)));
        if divides { product.over(collection) } else { Expression::product([product, collection]) }
    };
    Ok(collections.into_iter().fold(Expression::product(singles.chain(endless)), collected))
}

/// The collections that a factor belongs to, each with a number of copies and how many kinds of part are made of those.
fn exponents(factor: &Weight, factors: &Factors, budget: &Budget) -> Admitted<Option<Vec<(Place, i64, Weight)>>> {
    if let Some(nth) = (0..factors.powers.len()).find(|&nth| *factor == Weight::letter(Letter::Power(nth))) {
        let colours = &factors.powers[nth];
        let arrangement = if colours.has_repetition { Arrangement::Multiset } else { Arrangement::PowerSet };
        return Ok(Some(vec![((arrangement, false), 1, colours.number.clone())]));
    } else if factor.numerator.vars().chain(factor.denominator.vars()).any(|letter| letter != Letter::Copy) {
        return Ok(None);
    }
    // The exponent of each cyclotomic polynomial in its inverse; and then of each 1 − yᵈ, from the highest.
    let mut poles: BTreeMap<i64, i64> = BTreeMap::new();
    for (side, sign) in [(&factor.numerator, -1), (&factor.denominator, 1)] {
        for own in factor::factors(&side.dense(budget)?, budget)? {
            let Some(period) = own.period else { return Ok(None) };
            *poles.entry(period as i64).or_default() += sign * own.multiplicity as i64;
        }
    }
    let mut exponents = BTreeMap::new();
    while let Some((copies, exponent)) = poles.pop_last() {
        (1..copies)
            .filter(|divisor| copies % divisor == 0)
            .for_each(|divisor| *poles.entry(divisor).or_default() -= exponent);
        exponents.insert(copies, exponent);
    }
    let mut found = Vec::new();
    while let Some((copies, mut exponent)) = exponents.pop_first() {
        // 1 + y is (1 − y²) / (1 − y).
        let doubled = exponents.get_mut(&(2 * copies)).filter(|doubled| **doubled < 0 && exponent > 0);
        if let Some(doubled) = doubled {
            let distinct = exponent.min(-*doubled);
            *doubled += distinct;
            exponent -= distinct;
            found.push(((Arrangement::PowerSet, false), copies, Weight::number(&distinct.into())));
        }
        let place = (Arrangement::Multiset, exponent < 0);
        found.extend((exponent != 0).then(|| (place, copies, Weight::number(&exponent.abs().into()))));
    }
    Ok(Some(found))
}

/// The series of the parts of the levels in a progression, whose sizes are in another. Each has a first and a step.
fn parts(number: &Weight, [first, period]: [i64; 2], [least, step]: [i64; 2], budget: &Budget) -> Admitted<Expression> {
    let order = number.numerator.degree() as i64 + 1;
    let at = |nth: i64| Ok(number.at(LEVEL, first + period * nth, budget)?.as_constant().unwrap_or_default());
    let (numbers, divisor) = Dense::cleared(&(0..order).map(at).collect::<Admitted<Vec<_>>>()?);
    let above = (0..order).fold(numbers, |product, _| &product * &Dense::linear(-1, 1));
    let term =
        |nth: i64| Expression::x().power(least + step * nth).scaled(&above.coefficient(nth as usize).clone().into());
    let below = Expression::from(1).minus(Expression::x().power(step)).power(order).scaled(&divisor.into());
    Ok(Expression::sum((0..order).map(term)).over(below))
}

/// A factor at a level.
fn at(factor: &Weight, factors: &Factors, size: &Size, level: &Expression) -> Expression {
    let size = of_level(&size.0, level);
    let polynomial = |polynomial: &Polynomial<Letter>| {
        let power = |(letter, exponent): (Letter, u64)| match letter {
            Letter::Copy => Expression::x().power(size.clone().scaled(&(exponent as i64).into())),
            Letter::Mark => Expression::u().power(exponent as i64),
            Letter::Power(nth) => {
                let colours = &factors.powers[nth];
                let sign = Rational::from(if colours.has_repetition { -1 } else { 1 });
                let number = at(&colours.number, factors, &Size(Expr::Const(0)), level);
                let base = Expression::sum([1.into(), Expression::x().power(size.clone()).scaled(&sign)]);
                base.power(number.scaled(&(&sign * &(exponent as i64).into())))
            }
            _ => level.clone().power(exponent as i64),
        };
        let term = |(monomial, number): (&crate::algebra::Monomial<Letter>, &num_bigint::BigInt)| {
            Expression::product(monomial.powers().map(power)).scaled(&number.clone().into())
        };
        Expression::sum(polynomial.terms().map(term))
    };
    polynomial(&factor.numerator).over(polynomial(&factor.denominator))
}

fn of_level(size: &Expr, level: &Expression) -> Expression {
    let Expr::Binary(op, left, right) = size else {
        return if let Expr::Const(value) = *size { value.into() } else { level.clone() };
    };
    let [left, right] = [left, right].map(|side| of_level(side, level));
    match op {
        BinaryOp::Add => Expression::sum([left, right]),
        BinaryOp::Sub => left.minus(right),
        BinaryOp::Mul => Expression::product([left, right]),
        BinaryOp::Pow => left.power(right),
        _ => left.over(right),
    }
}
