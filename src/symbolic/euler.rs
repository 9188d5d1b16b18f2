//! An unlabelled set as Euler's product, with a factor for each size of the parts.
//!
//! If the series of the parts is rational and all its poles are roots of unity, then from some size on their number is
//! a polynomial on each residue class. Each class is one infinite product, and the smaller sizes are single factors.

use super::rational::polynomial;
use super::simplify::simplified;
use super::system::at;
use super::tidy;
use crate::algebra::expression::{Expression, Over};
use crate::algebra::{Arrangement, Dense, RationalFunction, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::first_terms;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// With a longer period or more factors than these, the exponential of a sum is shorter.
const LONGEST_PERIOD: usize = 120;
const MOST_FACTORS: usize = 8;

/// Each part has the factor `mark`. `None` if the numbers of parts are of another kind.
pub fn product(
    arrangement: Arrangement,
    parts: &RationalFunction,
    mark: &Expression,
    index: &Expression,
    budget: &Budget,
) -> Result<Option<Expression>> {
    let sign = parts.denominator().coefficient(0).clone();
    let poles = factor::factors(parts.denominator(), budget)?;
    let period = poles
        .iter()
        .try_fold(1, |period: usize, pole| Some(period.lcm(&pole.period?)).filter(|&lcm| lcm <= LONGEST_PERIOD));
    let Some(period) = period.filter(|_| sign.abs() == 1.into()) else { return Ok(None) };
    let order = poles.iter().map(|pole| pole.multiplicity).max().unwrap_or(1);
    let settled = (parts.numerator().degree() + 1).saturating_sub(parts.denominator().degree()).max(1);
    let parts = RationalFunction::new(parts.numerator().scaled(&sign), parts.denominator().scaled(&sign));
    let counts = first_terms(&parts.expect("the sign is not zero"), settled + period * order, budget)?;
    let factor = |size: Expression, count: Expression| {
        let power = Expression::product([mark.clone(), Expression::x().power(size)]);
        match arrangement {
            Arrangement::PowerSet => Expression::sum([1.into(), power]).power(count),
            _ => Expression::from(1).over(Expression::from(1).minus(power).power(count)),
        }
    };
    let mut singles = counts[..settled].to_vec();
    let mut products: Vec<(i64, Vec<Expression>)> = Vec::new();
    for size in settled..settled + period {
        let (count, below) = Dense::interpolating(counts[size..].iter().step_by(period).cloned().collect());
        if count.is_zero() {
            continue;
        }
        // The size is `period`·k − `lack`. The product starts at the first k from which its polynomial holds and is not zero.
        let mut first = size.div_ceil(period) as i64;
        let lack = first * period as i64 - size as i64;
        let count = count.shifted(-first);
        let size_at = |index: i64| (index * period as i64 - lack) as usize;
        while first > 1 && count.at(first - 1) == &singles[size_at(first - 1)] * &below {
            first -= 1;
            singles[size_at(first)] = BigInt::ZERO;
        }
        while count.at(first).is_zero() {
            first += 1;
        }
        // A run of factors that are 1 would end the product early.
        if count.shifted(first).past_roots(budget)? > 0 {
            return Ok(None);
        }
        let in_x = simplified(&polynomial(&count, &Expression::x()).over(Rational::from(below).into()), budget)?;
        let size = index.clone().scaled(&(period as i64).into()).minus(lack.into());
        let term = factor(size, descending(&at(&in_x, index)));
        match products.iter_mut().find(|(start, _)| *start == first) {
            Some((_, terms)) => terms.push(term),
            None => products.push((first, vec![term])),
        }
    }
    let singles = singles.into_iter().zip(0..).filter(|(count, _)| !count.is_zero());
    let singles =
        Vec::from_iter(singles.map(|(count, size): (_, i64)| factor(size.into(), Rational::from(count).into())));
    if singles.len() + products.iter().map(|(_, terms)| terms.len()).sum::<usize>() > MOST_FACTORS {
        return Ok(None);
    }
    let products = products
        .into_iter()
        .map(|(first, terms)| Over::Product(first, None).of(index.clone(), Expression::product(terms)));
    Ok(Some(Expression::product(singles.into_iter().chain(products))))
}

/// Each factor of a polynomial in an index is written from its highest power, and that term is made positive.
fn descending(expression: &Expression) -> Expression {
    let terms = match expression {
        Expression::Sum(terms) => terms,
        Expression::Power(parts) if let Some(exponent) = parts[1].as_number().and_then(Rational::as_i64) => {
            let (sign, base) = tidy::split(descending(&parts[0]));
            return base.power(exponent).scaled(&if exponent % 2 == 0 { 1.into() } else { sign });
        }
        _ => return expression.map(descending),
    };
    let degree = |term: &Expression| match tidy::split(term.clone()).1 {
        Expression::Power(parts) => parts[1].as_number().and_then(Rational::as_i64).unwrap_or(0),
        other => i64::from(other.as_number().is_none()),
    };
    let mut terms = terms.clone();
    terms.sort_by_key(|term| -degree(term));
    let sign = Rational::from(if tidy::split(terms[0].clone()).0.is_negative() { -1 } else { 1 });
    Expression::sum(terms.into_iter().map(|term| term.scaled(&sign))).scaled(&sign)
}
