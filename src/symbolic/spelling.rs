//! Writes unlabelled sets and cycles as sums and products over an index, which GP evaluates.
//!
//! The parts within one are taken at xᵏ, so a fold within a fold gets an index of its own.

use super::collections::opened;
use super::euler;
use super::parameter::as_quotient;
use super::rational::as_rational;
use super::simplify::simplified;
use super::system::{at, with_index};
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Arrangement, Collection, Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::bivariate::MARK;

/// The steps for reading the numbers of parts of each size from their series.
const EULER_EFFORT: u64 = 1 << 24;

/// The index of a fold within so many others.
fn index(depth: usize) -> Expression {
    ['k', 'j', 'm']
        .get(depth)
        .map_or(Expression::Letter('k', Some(depth + 1)), |&letter| Expression::Letter(letter, None))
}

/// The same expression, without collections.
pub fn spelled(expression: &Expression, budget: &Budget) -> Result<Expression> {
    spelled_within(expression, 0, budget)
}

fn spelled_within(expression: &Expression, depth: usize, budget: &Budget) -> Result<Expression> {
    budget.spend(500)?;
    match expression {
        Expression::Collection(collection, part)
            if !has_fold(*collection)
                && let Some(opened) = opened(*collection, part) =>
        {
            spelled_within(&opened, depth, budget)
        }
        Expression::Collection(collection, part) => collected(*collection, part, depth, budget),
        Expression::Fold(fold) => {
            // The inner folds are renamed first, from a letter that none of them has.
            let unused = Expression::Letter('k', Some(usize::MAX - depth));
            let body = spelled_within(&with_index(&fold.body, &fold.index, &unused), depth + 1, budget)?;
            Ok(fold.over.clone().of(index(depth), with_index(&body, &unused, &index(depth))))
        }
        _ => expression.try_map(|part| spelled_within(part, depth, budget)),
    }
}

/// Whether [`collected`] can write it: it is an unlabelled set or cycle with a greatest number of parts, or with no bound.
fn has_fold(collection: Collection) -> bool {
    collection.arrangement.is_polya()
        && (collection.most.is_some() || collection.least <= collection.arrangement.fewest_parts())
}

fn collected(collection: Collection, part: &Expression, depth: usize, budget: &Budget) -> Result<Expression> {
    let Collection { arrangement, least, most } = collection;
    let k = index(depth);
    let repeated = |series: &Expression, depth: usize| {
        Result::Ok(at(&spelled_within(series, depth + 1, budget)?, &Expression::x().power(index(depth))))
    };
    let sequences =
        |part: &Expression| simplified(&Expression::from(1).over(Expression::from(1).minus(part.clone())), budget);
    if arrangement == Arrangement::Necklace {
        let Some(most) = most else {
            let term = Expression::product([
                Function::Totient.of(k.clone()),
                Function::Log.of(repeated(&sequences(part)?, depth)?),
            ]);
            return Ok(Over::Sum(1, None).of(k.clone(), term.over(k)));
        };
        let exactly = |parts: Expression, depth: usize| {
            let order = index(depth);
            let fixed = repeated(part, depth)?.power(parts.clone().over(order.clone()));
            let term = Expression::product([Function::Totient.of(order.clone()), fixed]);
            Result::Ok(Over::Divisors(parts.clone()).of(order, term).over(parts))
        };
        return match least == most {
            true => exactly(i64::from(most).into(), depth),
            false => Ok(Over::Sum(least.into(), Some(most.into())).of(k.clone(), exactly(k, depth + 1)?)),
        };
    }
    if most.is_none() {
        let as_product = |trial: &Budget| euler_product(arrangement, part, &k, trial);
        if let Some(product) = budget.attempt(EULER_EFFORT, as_product)?.flatten() {
            return Ok(product);
        }
        // The values of φ at the divisors of n add up to n, so a multiset of necklaces is a product of sequences.
        if let Expression::Collection(inner, beads) = part
            && (arrangement, *inner) == (Arrangement::Multiset, Collection::any(Arrangement::Necklace))
        {
            return Ok(Over::Product(1, None).of(k, repeated(&sequences(beads)?, depth)?));
        }
    }
    let sign = if arrangement == Arrangement::PowerSet { -1 } else { 1 };
    let sign = Expression::from(sign).power(k.clone().minus(1.into()));
    let term = Expression::product([sign.over(k.clone()), repeated(part, depth)?]);
    Ok(match most {
        Some(most) => Over::CycleIndex { least, most, counter: 'u' }.of(k, term),
        None => Function::Exp.of(Over::Sum(1, None).of(k, term)),
    })
}

/// A product for each power of the parameter, if the parts with that power have a rational series of the right kind.
fn euler_product(
    arrangement: Arrangement,
    part: &Expression,
    index: &Expression,
    budget: &Budget,
) -> Result<Option<Expression>> {
    if !part.has_u() {
        let Some(parts) = as_rational(part, budget)? else { return Ok(None) };
        return euler::product(arrangement, &parts, &1.into(), index, budget);
    }
    let Some(form) = as_quotient(part, budget)?.filter(|form| form.denominator.degree_in(MARK) == 0) else {
        return Ok(None);
    };
    let mut products = Vec::new();
    for (power, numerator) in form.numerator.by_powers_of(MARK) {
        let mut sides = [numerator.dense(budget)?, form.denominator.dense(budget)?];
        Dense::cancel(&mut sides, budget)?;
        let [above, below] = sides;
        let parts = RationalFunction::new(above, below).expect("a denominator is not zero");
        products.push(euler::product(arrangement, &parts, &Expression::u().power(power as i64), index, budget)?);
    }
    Ok(products.into_iter().collect::<Option<Vec<_>>>().map(Expression::product))
}
