//! Constant coefficients: a sum of powers of the characteristic roots, each times a polynomial in n.

use super::{Outcome, unsolved};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::{Dense, Surd, linear};
use crate::answer::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::Rational;
use num_traits::Signed;

/// If a formula holds only from a later index than this, its exponents count from there.
const LATEST_PLAIN: usize = 16;

/// The recurrence is minimal, so the formula is false just before it takes over.
pub fn sum_of_powers(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Outcome> {
    let (characteristic, from) =
        (sequence.recurrence.characteristic(), first.max(sequence.initial.len() - sequence.order()));
    let mut factors = factors(&characteristic, budget)?;
    if let Some(hard) = factors.iter().find(|factor| factor.period.is_none() && factor.polynomial.degree() > 2) {
        return Ok(unsolved("its characteristic polynomial", &hard.polynomial, "x"));
    }
    factors.sort_by_cached_key(|factor| {
        let size = factor.root().map(|root| root.clone().max(-root));
        (factor.period, size.is_none(), size)
    });
    let origin = if from > LATEST_PLAIN { from } else { 0 };
    let terms = sequence.terms(from + sequence.order(), budget)?;
    let parts = Parts { characteristic, terms: &terms[from..], from, origin, budget };
    let (mut periodic, mut powers) = (Vec::new(), Vec::new());
    for factor in &factors {
        let solutions = parts.of(factor)?;
        match factor.period {
            Some(period) => {
                for (power, initial) in solutions.into_iter().enumerate() {
                    let mut values = continued(&factor.polynomial, initial, period, budget)?;
                    values.rotate_right(origin % period);
                    periodic.push((power, values));
                }
            }
            None => powers.extend(with_roots(factor, &solutions, origin)),
        }
    }
    Ok(Ok((Expression::sum(quasi_polynomial(periodic).into_iter().chain(powers)), from)))
}

/// Splits a sequence into a part for each factor of its characteristic polynomial.
struct Parts<'a> {
    characteristic: Dense,
    /// As many as the order, from the index `from` on.
    terms: &'a [Rational],
    from: usize,
    origin: usize,
    budget: &'a Budget,
}

impl Parts<'_> {
    /// The part is Σ nᵏ·uₖ(n), where each uₖ satisfies the factor's own recurrence. This gives the first
    /// terms of each, from the origin. The other factors, as a recurrence, wipe out all the other parts.
    fn of(&self, Factor { polynomial, multiplicity, .. }: &Factor) -> Result<Vec<Vec<Rational>>> {
        let (degree, skipped, budget) = (polynomial.degree(), self.from - self.origin, self.budget);
        let others = (0..*multiplicity).try_fold(self.characteristic.clone(), |rest, _| rest.over(polynomial));
        let (others, mut rows) = (others.expect("a factor divides"), vec![Vec::new(); degree * multiplicity]);
        let mut add_column = |terms: &[Rational]| {
            let bits = terms.iter().map(Rational::bits).max().unwrap_or(0);
            budget
                .spend((rows.len() * others.terms().count()) as u64 * (200 + bits))
                .map(|()| rows.iter_mut().enumerate().for_each(|(at, row)| row.push(applied(&others, &terms[at..]))))
        };
        for unit in 0..degree {
            let initial = (0..degree).map(|at| i64::from(at == unit).into()).collect();
            let mut terms = continued(polynomial, initial, skipped + self.terms.len(), budget)?.split_off(skipped);
            for _ in 0..*multiplicity {
                add_column(&terms)?;
                terms.iter_mut().zip(self.from as i64..).for_each(|(term, n)| *term = &*term * &n.into());
            }
        }
        add_column(self.terms)?;
        let solution = linear::solve(&crate::number::Rationals, rows, budget)?
            .expect("the solutions of a recurrence are independent");
        Ok((0..*multiplicity).map(|power| solution[power..].iter().step_by(*multiplicity).cloned().collect()).collect())
    }
}

/// The sum of each coefficient times the term at its power.
fn applied(polynomial: &Dense, terms: &[Rational]) -> Rational {
    let products = polynomial.terms().filter_map(|(at, value)| Some(terms.get(at)? * &value.clone().into()));
    products.fold(Rational::default(), |sum, product| sum + &product)
}

/// So many terms of the sequence with this characteristic polynomial.
fn continued(polynomial: &Dense, mut terms: Vec<Rational>, count: usize, budget: &Budget) -> Result<Vec<Rational>> {
    while terms.len() < count {
        let earlier = applied(polynomial, &terms[terms.len() - polynomial.degree()..]);
        budget.spend(polynomial.terms().count() as u64 * (200 + earlier.bits()))?;
        terms.extend(earlier.over(&(-polynomial.leading()).into()));
    }
    Ok(terms)
}

/// Σ nᵏ·cₖ, from the highest power.
fn in_powers_of_n(coefficients: impl DoubleEndedIterator<Item = (usize, Expression)>) -> Expression {
    let term = |(power, value)| Expression::product([value, Expression::Index.power(power as i64)]);
    Expression::sum(coefficients.rev().map(term))
}

/// The summand of each root of a linear or a quadratic factor.
fn with_roots(factor: &Factor, solutions: &[Vec<Rational>], origin: usize) -> Vec<Expression> {
    let exponent = Expression::polynomial(&Dense::linear(1, -(origin as i64)));
    let summand = |root: Expression, coefficients: Vec<Expression>| {
        Expression::product([in_powers_of_n(coefficients.into_iter().enumerate()), root.power(exponent.clone())])
    };
    let Some(root) = Surd::root(&factor.polynomial) else {
        let coefficients = solutions.iter().map(|initial| initial[0].clone().into()).collect();
        return vec![summand(factor.root().unwrap_or_default().into(), coefficients)];
    };
    // The c with u(0) = c + c' and u(1) = c·r + c'·r', where ' conjugates.
    let coefficient = |root: &Surd, initial: &[Rational]| {
        let divisor = &root.factor * &(&root.radicand * 2i32).into();
        let factor = (initial[1].clone() - &(&root.plain * &initial[0])).over(&divisor).unwrap_or_default();
        Expression::from(&Surd { plain: initial[0].over(&2.into()).unwrap_or_default(), factor, ..root.clone() })
    };
    let of_root = |root: Surd| summand((&root).into(), solutions.iter().map(|each| coefficient(&root, each)).collect());
    let mut roots = [root.clone(), root.conjugate()];
    if root.plain.numerator().is_negative() && root.radicand.is_positive() {
        roots.reverse();
    }
    roots.map(of_root).into()
}

/// The sum of powers of n, each times a list that repeats. They come by period, and a list is added to a
/// longer one where it fits, unless that is (-1)^n.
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
