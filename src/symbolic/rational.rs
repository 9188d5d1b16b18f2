//! The expressions that are rational functions of x by the way that they are made, with collections of any bounds.

use super::collections::opened;
use super::evaluation::constant;
use super::system::with_index;
use super::tidy::tidied;
use crate::algebra::expression::{Expression, Fold, Over};
use crate::algebra::{Arrangement, Collection, Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::divisors::totient;
use crate::number::{Integers, Rational};
use crate::series::inflated;

/// A cycle index is multiplied out only up to this degree, since the formula that it stands for is short.
const MOST_DEGREE: usize = 300;

fn of_number(number: Rational) -> RationalFunction {
    RationalFunction::polynomial(&[number])
}

fn degree(function: &RationalFunction) -> usize {
    function.numerator().degree().max(function.denominator().degree())
}

/// A polynomial as an expression in this letter, from the lowest power.
pub fn polynomial(polynomial: &Dense, letter: &Expression) -> Expression {
    Expression::sum(
        polynomial.terms().map(|(power, value)| letter.clone().power(power as i64).scaled(&value.clone().into())),
    )
}

/// In lowest terms. `None` if it has any other function, or a cycle index of a high degree.
pub fn as_rational(expression: &Expression, budget: &Budget) -> Result<Option<RationalFunction>> {
    budget.spend(500)?;
    if let Some(number) = constant(expression, budget)? {
        return Ok(Some(of_number(number)));
    }
    let joined = |start: i64, parts: &mut dyn Iterator<Item = Expression>| {
        let mut whole = of_number(start.into());
        for part in parts {
            let Some(part) = as_rational(&part, budget)? else { return Ok(None) };
            whole = if start == 0 { whole.plus(&part, budget)? } else { whole.times(&part, budget)? };
        }
        Ok(Some(whole))
    };
    match expression {
        Expression::Letter('x', None) => Ok(Some(RationalFunction::monomial(1))),
        Expression::Sum(parts) => joined(0, &mut parts.iter().cloned()),
        Expression::Product(number, above, below) => {
            let inverses = below.iter().map(|factor| factor.clone().power(-1));
            joined(1, &mut above.iter().cloned().chain(inverses).chain([number.clone().into()]))
        }
        Expression::Power(parts) => {
            let Some(exponent) = constant(&parts[1], budget)?.and_then(|exponent| exponent.as_i64()) else {
                return Ok(None);
            };
            as_rational(&parts[0], budget)?.map_or(Ok(None), |base| base.power(exponent, budget))
        }
        Expression::Fold(fold) => {
            let Fold { over, index, body } = &**fold;
            let (&Over::Sum(first, Some(last)) | &Over::Product(first, Some(last))) = over else { return Ok(None) };
            let term = |value: i64| with_index(body, index, &value.into());
            joined(matches!(over, Over::Product(..)).into(), &mut (first..=last).map(term))
        }
        Expression::Collection(collection, part) => {
            let Some(function) = as_rational(part, budget)? else { return Ok(None) };
            if collection.arrangement.is_polya() && collection.most.is_some() {
                return cycle_index(*collection, &function, budget);
            }
            let [top, bottom] =
                [function.numerator(), function.denominator()].map(|side| polynomial(side, &Expression::x()));
            let part = tidied(top.over(bottom));
            opened(*collection, &part).map_or(Ok(None), |open| as_rational(&open, budget))
        }
        _ => Ok(None),
    }
}

/// An unlabelled collection with a greatest number of parts: by Newton's identities, or for necklaces Burnside's lemma.
fn cycle_index(collection: Collection, part: &RationalFunction, budget: &Budget) -> Result<Option<RationalFunction>> {
    let Collection { arrangement, least, most } = collection;
    let most = most.unwrap_or(0) as usize;
    if most > 1 && degree(part) * most > MOST_DEGREE {
        return Ok(None);
    }
    let at_power = |copies: usize| {
        let [top, bottom] = [part.numerator(), part.denominator()]
            .map(|side| Dense::from_iter(inflated(&Integers, side.coefficients(), copies)));
        RationalFunction::new(top, bottom).expect("a denominator is not zero")
    };
    let mut exactly = vec![of_number(1.into())];
    let mut total = of_number(i64::from(least == 0).into());
    for parts in 1..=most {
        let mut sum = of_number(0.into());
        for copies in 1..=parts {
            let (weight, term) = match arrangement {
                Arrangement::Necklace if parts % copies != 0 || parts < least as usize => continue,
                Arrangement::Necklace => {
                    let fixed = at_power(copies).power((parts / copies) as i64, budget)?;
                    (totient(copies as u64) as i64, fixed.expect("the exponent is positive"))
                }
                _ => {
                    let sign = if arrangement == Arrangement::PowerSet && copies % 2 == 0 { -1 } else { 1 };
                    (sign, at_power(copies).times(&exactly[parts - copies], budget)?)
                }
            };
            sum = sum.plus(&term.times(&of_number(Rational::fraction(weight, parts as i64)), budget)?, budget)?;
        }
        if parts >= least as usize {
            total = total.plus(&sum, budget)?;
        }
        if parts > 1 && degree(&total).max(degree(&sum)) > MOST_DEGREE {
            return Ok(None);
        }
        exactly.push(sum);
    }
    Ok(Some(total))
}
