//! A collection in terms of the series A of its parts, as far as elementary functions and short cycle indices go.
//!
//! What stays a collection is unlabelled: one without bounds, or one with a large greatest number of parts.

use super::parameter::exponents;
use super::system::at;
use super::tidy;
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Arrangement, Collection};
use crate::number::Rational;
use crate::number::divisors::totient;

/// The most terms of a sum over the number of parts that are written out.
const MOST_TERMS: u32 = 8;

/// The most parts for which the cycle index of an unlabelled set is written out, and that of a necklace.
const MOST_IN_SET: u32 = 5;
const MOST_IN_NECKLACE: u32 = 8;

/// The greatest factorial that is written as a number.
const MOST_FACTORIAL: i64 = 12;

/// `None` if it stays as it is.
pub fn opened(collection: Collection, part: &Expression) -> Option<Expression> {
    let Collection { arrangement, least, most } = collection;
    let fewest = arrangement.fewest_parts();
    let power = |parts: u32| part.clone().power(i64::from(parts));
    let rest = || Expression::from(1).minus(part.clone());
    let within = |least, most| Expression::Collection(Collection { arrangement, least, most }, part.clone().into());
    Some(match (arrangement, most) {
        _ if *part == 0.into() => i64::from(least == 0).into(),
        (Arrangement::Sequence, None) => power(least).over(rest()),
        // The quotient would be 0 / 0 if one part had size 0.
        (Arrangement::Sequence, Some(most)) if most - least >= MOST_TERMS && has_factor_x(part) => {
            power(least).minus(power(most + 1)).over(rest())
        }
        // The parts are all one object, so their order does not matter.
        (Arrangement::Necklace | Arrangement::Multiset, _) if size_of_object(part).is_some() => {
            Expression::Collection(Collection { arrangement: Arrangement::Sequence, ..collection }, part.clone().into())
        }
        (_, None) if least > fewest => within(fewest, None).minus(within(fewest, Some(least - 1))),
        (Arrangement::Set, None) => Function::Exp.of(part.clone()),
        (Arrangement::Cycle, None) => Function::Log.of(rest()).negated(),
        (_, Some(most)) if !arrangement.is_polya() => power_sum(arrangement, part, least, most),
        (Arrangement::Necklace, Some(most)) if most <= MOST_IN_NECKLACE => {
            Expression::sum((least..=most).map(|parts| necklaces(part, parts)))
        }
        (Arrangement::Multiset | Arrangement::PowerSet, Some(most)) if most <= MOST_IN_SET => {
            Expression::sum((least..=most).map(|parts| sets(arrangement, part, parts)))
        }
        (Arrangement::Multiset | Arrangement::PowerSet, None) => return of_monomials(arrangement, part),
        (Arrangement::Multiset | Arrangement::PowerSet, Some(most)) => return of_progression(collection, most, part),
        _ => return None,
    })
}

/// The size of the one object that a series counts: it is a power of x, perhaps times one of the parameter.
fn size_of_object(series: &Expression) -> Option<Rational> {
    let [size, _] = exponents(series).filter(|_| tidy::split(series.clone()).0 == 1.into())?;
    Some(size)
}

/// Euler's identities, for parts of the sizes a, a + b, a + 2b and so on. The sets of m parts are the least such set
/// times 1 / ((1 − xᵇ)…(1 − xᵐᵇ)). If a is b, the multisets of at most m parts are that quotient alone.
fn of_progression(collection: Collection, most: u32, part: &Expression) -> Option<Expression> {
    let exponent = |power: &Expression| tidy::power_of_x(power)?.as_i64().filter(|&size| size < 1 << 30);
    let Expression::Product(number, above, below) = part else { return None };
    let [Expression::Sum(terms)] = &below[..] else { return None };
    let first = exponent(&Expression::product(above.clone()))?;
    let step = exponent(&terms.get(1)?.clone().negated()).filter(|&step| step > 0)?;
    let rest = |size: Expression| Expression::from(1).minus(Expression::x().power(size));
    if *number != 1.into() || below[0] != rest(step.into()) {
        return None;
    }
    let parts = i64::from(most);
    let lowest = match collection.arrangement {
        Arrangement::PowerSet if collection.least == most => {
            (parts * (parts - 1) / 2).checked_mul(step)?.checked_add(first * parts)?
        }
        Arrangement::Multiset if collection.least == most => first * parts,
        Arrangement::Multiset if collection.least == 0 && first == step => 0,
        _ => return None,
    };
    let index = Expression::Letter('k', None);
    let factor = Expression::from(1).over(rest(index.clone().scaled(&step.into())));
    Some(Expression::product([Expression::x().power(lowest), Over::Product(1, Some(parts)).of(index, factor)]))
}

/// Whether each of its terms has a power of x as a factor.
fn has_factor_x(expression: &Expression) -> bool {
    match expression {
        Expression::Sum(terms) => terms.iter().all(has_factor_x),
        Expression::Product(_, above, _) => above.iter().any(has_factor_x),
        _ => tidy::power_of_x(expression).is_some_and(|power| power > 0.into()),
    }
}

/// Σ Aᵏ for sequences, Σ Aᵏ / k! for labelled sets, and Σ Aᵏ / k for labelled cycles.
fn power_sum(arrangement: Arrangement, part: &Expression, least: u32, most: u32) -> Expression {
    let term = |parts: Expression| {
        let symmetries = match parts.as_number().and_then(Rational::as_i64) {
            _ if arrangement == Arrangement::Sequence => 1.into(),
            _ if arrangement == Arrangement::Cycle => parts.clone(),
            Some(parts @ ..=MOST_FACTORIAL) => (1..=parts).product::<i64>().into(),
            _ => Function::Factorial.of(parts.clone()),
        };
        part.clone().power(parts).over(symmetries)
    };
    if most - least < MOST_TERMS {
        return Expression::sum((least..=most).map(|parts| term(i64::from(parts).into())));
    }
    let index = Expression::Letter('k', None);
    Over::Sum(least.into(), Some(most.into())).of(index.clone(), term(index))
}

/// A(xᵏ)ᵉ.
fn repeated(part: &Expression, copies: u32, exponent: u32) -> Expression {
    at(part, &Expression::x().power(i64::from(copies))).power(i64::from(exponent))
}

/// Burnside's lemma: φ(d) rotations have order d.
fn necklaces(part: &Expression, parts: u32) -> Expression {
    let fixed = |order: u32| repeated(part, order, parts / order).scaled(&(totient(order.into()) as i64).into());
    let orders = (1..=parts).filter(|&order| parts.is_multiple_of(order));
    Expression::sum(orders.map(fixed)).over(i64::from(parts).into())
}

/// Burnside's lemma, with a term for each cycle type. Without repetition, an odd permutation counts negatively.
fn sets(arrangement: Arrangement, part: &Expression, parts: u32) -> Expression {
    let order: i64 = (1..=i64::from(parts)).product();
    // Each partial cycle type has its term, and the number of parts that are in no cycle yet.
    let mut types = vec![(Expression::from(order), parts)];
    for length in (1..=parts).rev() {
        let sign = if arrangement == Arrangement::PowerSet && length % 2 == 0 { -1 } else { 1 };
        let longer = |(term, left): (Expression, u32)| {
            (if length == 1 { left } else { 0 }..=left / length).map(move |cycles| {
                let centralizer: i64 = (1..=i64::from(cycles)).map(|nth| sign * nth * i64::from(length)).product();
                let term = Expression::product([repeated(part, length, cycles), term.clone()]);
                (term.over(centralizer.into()), left - cycles * length)
            })
        };
        types = types.into_iter().flat_map(longer).collect();
    }
    Expression::sum(types.into_iter().map(|(term, _)| term)).over(order.into())
}

/// Each object of size d gives a factor 1 / (1 − xᵈ), or 1 + xᵈ without repetition. `None` unless A is a polynomial.
fn of_monomials(arrangement: Arrangement, part: &Expression) -> Option<Expression> {
    let terms = if let Expression::Sum(terms) = part { &terms[..] } else { std::slice::from_ref(part) };
    let factor = |term: &Expression| {
        let (objects, power) = tidy::split(term.clone());
        size_of_object(&power).filter(|size| size.as_i64() > Some(0) && objects.as_integer().is_some())?;
        Some(match arrangement {
            Arrangement::PowerSet => (Expression::sum([1.into(), power]), objects),
            _ => (Expression::from(1).minus(power), -objects),
        })
    };
    terms.iter().map(factor).collect::<Option<Vec<_>>>().map(tidy::product)
}
