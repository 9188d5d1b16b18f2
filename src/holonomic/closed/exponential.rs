//! Constant coefficients: a sum of powers of the characteristic roots, each times a polynomial in n.

use super::parts::Parts;
use crate::algebra::expression::Expression;
use crate::algebra::factor::{Factor, factors};
use crate::algebra::{Dense, Surd};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Holonomic, Operator};
use crate::number::Rational;
use num_traits::Signed;

/// A formula that holds only from an index k beyond this is written with powers rⁿ⁻ᵏ, to keep its constants short.
const LATEST_UNSHIFTED: usize = 16;

/// The recurrence must be minimal. The formula then holds from the last initial terms on, and fails just before them.
pub fn sum_of_powers(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<(Expression, usize)> {
    let characteristic = sequence.recurrence.characteristic();
    let from = first.max(sequence.initial.len() - sequence.order());
    let mut factors = factors(&characteristic, budget)?;
    factors.sort_by_cached_key(|factor| {
        let size = factor.root().map(|root| root.clone().max(-root));
        (factor.period, size.is_none(), size)
    });
    let origin = if from > LATEST_UNSHIFTED { from } else { 0 };
    let terms = sequence.terms(from + sequence.order(), budget)?;
    let parts = Parts { characteristic, terms: &terms[from..], from, origin, budget };
    let mut periodic = Vec::new();
    let mut powers = Vec::new();
    for factor in &factors {
        let solutions = parts.of(factor)?;
        match factor.period {
            Some(period) => {
                for (power, initial) in solutions.iter().enumerate() {
                    let mut values =
                        Operator::of_characteristic(&factor.polynomial).solution(initial, period, budget)?;
                    values.rotate_right(origin % period);
                    periodic.push((power, values));
                }
            }
            None => match with_roots(factor, &solutions, origin) {
                Some(summands) => powers.extend(summands),
                None => powers.push(over_roots(&factor.polynomial, &solutions, origin, budget)?),
            },
        }
    }
    Ok((Expression::sum(quasi_polynomial(periodic).into_iter().chain(powers)), from))
}

/// The sum over the roots x of a factor f. By Lagrange's formula, a solution u of f's recurrence is the sum of
/// p(x)·xⁿ / f′(x), where p is the polynomial part of f(x)·Σ u(k) / xᵏ⁺¹.
fn over_roots(factor: &Dense, solutions: &[Vec<Rational>], origin: usize, budget: &Budget) -> Result<Expression> {
    let (mut numerators, mut denominators) = (Vec::<Dense>::new(), Vec::new());
    for initial in solutions {
        let (reversed, denominator) = Dense::cleared(initial.iter().rev());
        numerators
            .push(factor.times(&reversed, budget)?.coefficients().iter().skip(factor.degree()).cloned().collect());
        denominators.push(Rational::from(denominator));
    }
    let mut slope = factor.derivative();
    Dense::cancel(numerators.iter_mut().chain([&mut slope]), budget)?;
    // A power of x in all the numerators, or in the divisor, joins xⁿ.
    let below = slope.valuation().unwrap_or(0);
    let slope = slope.coefficients()[below..].iter().cloned().collect();
    let lowest = numerators.iter().filter_map(Dense::valuation).min().unwrap_or(0);
    let coefficient = |(numerator, denominator): (&Dense, Rational)| {
        Expression::polynomial_in_x(&numerator.coefficients().iter().skip(lowest).cloned().collect())
            .over(denominator.into())
    };
    let polynomial = Expression::in_powers(numerators.iter().zip(denominators).map(coefficient), &Expression::Index);
    let power =
        Expression::x().power(Expression::polynomial(&Dense::linear(1, lowest as i64 - (below + origin) as i64)));
    Ok(Expression::over_roots(
        factor,
        Expression::product([polynomial, power]).over(Expression::polynomial_in_x(&slope)),
    ))
}

/// The summand of each root of a linear or a quadratic factor. `None` for a higher degree.
fn with_roots(factor: &Factor, solutions: &[Vec<Rational>], origin: usize) -> Option<Vec<Expression>> {
    let exponent = Expression::polynomial(&Dense::linear(1, -(origin as i64)));
    let summand = |root: Expression, coefficients: Vec<Expression>| {
        Expression::product([
            Expression::in_powers(coefficients.into_iter(), &Expression::Index),
            root.power(exponent.clone()),
        ])
    };
    if let Some(root) = factor.root() {
        return Some(vec![summand(root.into(), solutions.iter().map(|initial| initial[0].clone().into()).collect())]);
    }
    let root = Surd::root(&factor.polynomial)?;
    // The c with u(0) = c + c′ and u(1) = c·r + c′·r′, where ′ conjugates.
    let coefficient = |root: &Surd, initial: &[Rational]| {
        let divisor = &root.factor * &(&root.radicand * 2i32).into();
        let factor = (initial[1].clone() - &(&root.plain * &initial[0])).over(&divisor)?;
        Some(Expression::from(&Surd { plain: initial[0].over(&2.into())?, factor, ..root.clone() }))
    };
    let of_root = |root: &Surd| {
        Some(summand(root.into(), solutions.iter().map(|each| coefficient(root, each)).collect::<Option<_>>()?))
    };
    let mut roots = [root.clone(), root.conjugate()];
    if root.plain.numerator().is_negative() && root.radicand.is_positive() {
        roots.reverse();
    }
    roots.iter().map(of_root).collect()
}

/// The summands nᵏ·(a list that repeats), given as k and the list, by rising period. A list is added into a longer
/// one of the same k whose period it divides. A constant and a multiple of (-1)ⁿ are kept apart, which reads better.
fn quasi_polynomial(lists: Vec<(usize, Vec<Rational>)>) -> Vec<Expression> {
    let mut merged: Vec<(usize, Vec<Rational>)> = Vec::new();
    for (power, list) in lists.into_iter().rev().filter(|(_, list)| !list.iter().all(Rational::is_zero)) {
        match merged.iter_mut().find(|(own, long)| *own == power && long.len() > 2 && long.len() % list.len() == 0) {
            Some((_, long)) => {
                long.iter_mut().zip(list.iter().cycle()).for_each(|(own, more)| *own = own.clone() + more)
            }
            None => merged.push((power, list)),
        }
    }
    merged.sort_by_key(|(power, list)| (std::cmp::Reverse(*power), list.len()));
    let summand = |(power, list): (usize, Vec<Rational>)| {
        let repeating = match &list[..] {
            [constant] => constant.clone().into(),
            [even, _] => Expression::from(-1).power(Expression::Index).scaled(even),
            _ => Expression::Periodic(list),
        };
        Expression::product([repeating, Expression::Index.power(power as i64)])
    };
    merged.into_iter().map(summand).collect()
}
