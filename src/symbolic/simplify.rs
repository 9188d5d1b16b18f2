//! Shorter ways to write an expression, its derivative, and the test for zero.
//!
//! A normal form may be far longer than what it came from, as for a power of a sum. So each part is simplified first,
//! and then the whole is kept as it was built unless its normal form is shorter.

use super::collections::opened;
use super::kernels::Kernels;
use super::rational::{as_rational, polynomial};
use super::system::substituted;
use super::tidy::{depth, power_of_x, size, split, tidied};
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::collections::BTreeMap;

/// The steps for the normal form of one part, and for the test for zero.
const EFFORT: u64 = 1 << 22;
const ZERO_EFFORT: u64 = 1 << 28;

/// A part that is larger, or has more functions within one another, is kept as it was built.
const LARGEST: u64 = 3000;
const DEEPEST: usize = 8;

/// The way that a part was built says what it counts, so a normal form must be shorter by this much.
const LEAST_GAIN: u64 = 5;

/// An expression that is equal for small x > 0. The only collections in it are unlabelled sets and cycles, without
/// bounds or with a large one.
pub fn simplified(expression: &Expression, budget: &Budget) -> Result<Expression> {
    simplified_with(expression, &BTreeMap::new(), budget)
}

/// The same, with these values in place of unknowns. They are simplified already.
pub fn simplified_with(
    expression: &Expression,
    values: &BTreeMap<usize, Expression>,
    budget: &Budget,
) -> Result<Expression> {
    let parts = expression.parts().len() as u64;
    budget.spend(1000 + 10 * parts * parts)?;
    match expression {
        _ if parts == 0 => return Ok(expression.clone()),
        Expression::Fold(_) | Expression::Unknown(..) => {
            return Ok(tidied_throughout(&substituted(expression, &|nth| values.get(&nth))));
        }
        _ => {}
    }
    let built = tidied(expression.try_map(|part| simplified_with(part, values, budget))?);
    match &built {
        Expression::Collection(collection, part) => return collected(*collection, part, budget),
        Expression::Call(Function::Integral, inner) if !inner[0].has(&|part| *part == Expression::x()) => {
            return Ok(tidied(Expression::product([inner[0].clone(), Expression::x()])));
        }
        Expression::Call(Function::Derivative, inner) if let Some(derivative) = derivative(&inner[0]) => {
            return if derivative == built { Ok(built) } else { simplified(&derivative, budget) };
        }
        _ => {}
    }
    let own_size = size(&built);
    budget.spend(100 * own_size)?;
    let is_call = |part: &Expression| matches!(part, Expression::Call(..));
    if own_size > LARGEST || depth(&built, &is_call) > DEEPEST || power_of_x(&split(built.clone()).1).is_some() {
        return Ok(built);
    }
    let normal = Kernels::within(EFFORT, budget, |kernels| {
        let form = kernels.form(&built)?;
        kernels.written(&form)
    })?;
    Ok(normal.filter(|normal| size(normal) + LEAST_GAIN <= own_size).unwrap_or(built))
}

fn tidied_throughout(expression: &Expression) -> Expression {
    tidied(expression.map(tidied_throughout))
}

/// A collection of simplified parts.
fn collected(collection: Collection, part: &Expression, budget: &Budget) -> Result<Expression> {
    let mut open = opened(collection, part);
    // A polynomial that is written as a product is still finitely many objects.
    if open.is_none()
        && collection.most.is_none()
        && collection.arrangement != Arrangement::Necklace
        && let Some(function) = budget.attempt(EFFORT, |trial| as_rational(part, trial))?.flatten()
        && function.denominator().is_one()
    {
        open = opened(collection, &polynomial(function.numerator(), &Expression::x()));
    }
    open.map_or_else(|| Ok(Expression::Collection(collection, part.clone().into())), |open| simplified(&open, budget))
}

/// Whether its normal form shows it to be zero. `false` proves nothing.
pub fn is_zero(expression: &Expression, budget: &Budget) -> Result<bool> {
    let is_zero = Kernels::within(ZERO_EFFORT, budget, |kernels| Ok(kernels.form(expression)?.numerator.is_zero()))?;
    Ok(is_zero == Some(true))
}

/// The derivative in x, not simplified. That of an unknown is a `Function::Derivative`. `None` for an unlabelled set or
/// cycle, and for a fold other than a sum.
pub fn derivative(expression: &Expression) -> Option<Expression> {
    if !expression.has(&|part| *part == Expression::x()) {
        return Some(0.into());
    }
    let own = || expression.clone();
    Some(match expression {
        Expression::Letter(..) => 1.into(),
        Expression::Sum(parts) => Expression::sum(parts.iter().map(derivative).collect::<Option<Vec<_>>>()?),
        Expression::Product(number, above, below) => {
            let inverses = below.iter().map(|factor| factor.clone().power(-1));
            let factors = Vec::from_iter(above.iter().cloned().chain(inverses));
            let term = |nth: usize| {
                let mut factors = factors.clone();
                factors[nth] = derivative(&factors[nth])?;
                Some(Expression::product(factors).scaled(number))
            };
            Expression::sum((0..factors.len()).map(term).collect::<Option<Vec<_>>>()?)
        }
        Expression::Power(parts) => {
            let [base, exponent] = (**parts).clone();
            let lower = base.clone().power(tidied(exponent.clone().minus(1.into())));
            let by_exponent = Expression::product([derivative(&exponent)?, Function::Log.of(base.clone()), own()]);
            Expression::sum([Expression::product([exponent, lower, derivative(&base)?]), by_exponent])
        }
        Expression::Call(Function::Integral, inner) => inner[0].clone(),
        Expression::Call(Function::Derivative, _) | Expression::Unknown(..) => Function::Derivative.of(own()),
        Expression::Call(function, inner) => {
            let argument = inner[0].clone();
            let one = Expression::from(1);
            let outer = match function {
                Function::Exp => own(),
                Function::Log => one.over(argument),
                Function::Sqrt => one.over(own().scaled(&2.into())),
                Function::LambertW => own().over(argument).over(Expression::sum([one, own()])),
                Function::Sin => Function::Cos.of(argument),
                Function::Cos => Function::Sin.of(argument).negated(),
                Function::Tan => Expression::sum([one, own().power(2)]),
                Function::Atan => one.clone().over(Expression::sum([one, argument.power(2)])),
                _ => return None,
            };
            Expression::product([derivative(&inner[0])?, outer])
        }
        Expression::Collection(collection, part) => derivative(&opened(*collection, part)?)?,
        Expression::Fold(fold) if matches!(fold.over, Over::Sum(..)) => {
            fold.over.clone().of(fold.index.clone(), derivative(&fold.body)?)
        }
        _ => return None,
    })
}
