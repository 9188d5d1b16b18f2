//! Solves (1 − p·x)·∂F/∂x = q·F + r·∂F/∂y + g, for rational functions p, q, r and g of y.
//!
//! Write the coefficient h of xⁿ/n! as h·zⁿ. The next one is its image under D = z·(q + r·∂/∂y + p·z·∂/∂z). So exp(x·D)
//! takes h·zⁿ to A·Zⁿ·h(Y), where Y′ = Z·r(Y), Z′ = Z²·p(Y) and A′ = A·Z·q(Y), from y, 1 and 1. As functions of Y, the
//! logarithms of Z and A are integrals of p/r and q/r. That leaves one equation in x, for Y. A term of g feeds one row,
//! which then grows in the same way. Where p is 0, q may be a polynomial in x too, as long as g is 0.

use super::balance::Balance;
use super::calculus::{Atom, at, plain};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::bivariate::{MARK, X};
use crate::symbolic::evaluation::terms_of;
use crate::symbolic::parameter::{as_quotient, polynomial};
use crate::symbolic::solve::{Solution, solve};
use crate::symbolic::system::SymbolicSystem;
use std::collections::BTreeMap;

/// The coefficient of each power of x, which is a polynomial in y.
type Powers = BTreeMap<u64, Polynomial<usize>>;

/// The closed form of the first unknown.
pub fn closed(right_sides: Vec<Expression>, budget: &Budget) -> Result<Option<Expression>> {
    let system = SymbolicSystem { names: vec![None; right_sides.len()], right_sides };
    Ok(if let Solution::Closed(closed) = solve(&system, budget)? { Some(closed) } else { None })
}

/// The coefficients of ∂F/∂x on the left, and of F, ∂F/∂y and 1 on the right. `None` if the equation has another form.
fn coefficients(balance: &Balance, budget: &Budget) -> Result<Option<[Powers; 4]>> {
    let atoms = [[0, 0], [0, 1]].map(|orders| vec![(Atom::new(balance.own.nth, orders), 1)]);
    let position = |powers: &Vec<(Atom, u64)>| atoms.iter().chain([&Vec::new()]).position(|known| known == powers);
    let terms = balance.terms.iter().map(|(powers, coefficient)| (position(powers).map(|nth| nth + 1), coefficient));
    let mut all: [Powers; 4] = Default::default();
    for (position, coefficient) in terms.chain([(Some(0), &balance.factor)]) {
        let form = as_quotient(coefficient, budget)?;
        let Some((position, own)) = position.zip(form.as_ref().and_then(Ratio::as_polynomial)) else { return Ok(None) };
        all[position] = own.by_powers_of(X);
    }
    Ok(Some(all).filter(|_| balance.own.orders == [1, 0]))
}

/// The solution that is `start` at x = 0, if the equation has this form and each integral has a closed form.
pub fn solution(balance: &Balance, start: &Expression, budget: &Budget) -> Result<Option<Expression>> {
    let Some([mut left, mut q, mut r, g]) = coefficients(balance, budget)? else { return Ok(None) };
    let Some((lead, speed)) = left.remove(&0).zip(r.remove(&0)) else { return Ok(None) };
    let p = -left.remove(&1).unwrap_or_default();
    let rate = q.remove(&0).unwrap_or_default();
    let q_may_have_x = p.is_zero() && g.is_empty();
    if !(left.is_empty() && r.is_empty() && (q.is_empty() || q_may_have_x)) {
        return Ok(None);
    }
    let Some((of_z, of_a)) = growth(&p, &speed, budget)?.zip(growth(&rate, &speed, budget)?) else { return Ok(None) };
    let at_y = |function: &Expression, y: &Expression| at(function, &[Expression::x(), y.clone()]);
    let divided = |part: &Polynomial<usize>, y: &Expression| at_y(&polynomial(part).over(polynomial(&lead)), y);

    // The solver takes an unknown that is 0 at 0. Where y = 0 is at rest, that is Y/y − 1.
    let scale = if speed.common_monomial().exponent(MARK) > 0 { Expression::u() } else { 1.into() };
    let moved = |by: Expression| match scale == 1.into() {
        true => Expression::sum([Expression::u(), by]),
        false => Expression::product([Expression::u(), Expression::sum([1.into(), by])]),
    };
    let y = moved(super::calculus::unknown(0));
    let slope = plain(&Expression::product([divided(&speed, &y), ratio(&of_z, &y)]).over(scale.clone()), budget)?;
    let slope = slope.replaced(&|part| Atom::of(part).map(|_| Expression::unknown(0)));
    let Some(change) = closed(vec![Function::Integral.of(slope)], budget)? else { return Ok(None) };
    let y = plain(&moved(change), budget)?;

    let z = ratio(&of_z, &y);
    let mut factors = vec![ratio(&of_a, &y)];
    for (&power, part) in &q {
        let Some(exponent) = repeated_integral(divided(part, &y), power, budget)? else { return Ok(None) };
        factors.push(Function::Exp.of(exponent));
    }
    let a = plain(&Expression::product(factors), budget)?;
    let mut terms = vec![Expression::product([a.clone(), at_y(start, &y)])];
    for (&power, part) in &g {
        let row = Expression::product([a.clone(), z.clone().power(power as i64 + 1), divided(part, &y)]);
        terms.push(match repeated_integral(row, power, budget)? {
            Some(term) => term,
            None => return Ok(None),
        });
    }
    Ok(Some(Expression::sum(terms)))
}

/// The integral of (x − t)^`power`·f(t) from 0 to x.
fn repeated_integral(mut function: Expression, power: u64, budget: &Budget) -> Result<Option<Expression>> {
    for times in 0..=power {
        let integral = Function::Integral.of(plain(&function, budget)?);
        let Some(own) = closed(vec![integral], budget)? else { return Ok(None) };
        function = own.scaled(&(times.max(1) as i64).into());
    }
    Ok(Some(function))
}

/// A function G of x whose G′/G is the quotient of two polynomials in y, taken at x.
fn growth(above: &Polynomial<usize>, below: &Polynomial<usize>, budget: &Budget) -> Result<Option<Expression>> {
    let x = Expression::x;
    let pole = below.common_monomial().exponent(MARK) as i64;
    let quotient = at(&polynomial(above).over(polynomial(below)), &[x(), x()]);
    let cleared = Expression::product([x().power(pole), quotient.clone()]);
    let Some(principal) = terms_of(&cleared, pole.max(1) as usize, budget)? else { return Ok(None) };
    let mut regular = quotient;
    let mut factors = Vec::new();
    for (term, order) in principal.iter().zip((1..=pole).rev()) {
        regular = regular.minus(Expression::from(term.clone()).over(x().power(order)));
        factors.push(match order {
            1 => x().power(term.clone()),
            _ => {
                Function::Exp.of(Expression::from(term * &Rational::fraction(-1, order - 1)).over(x().power(order - 1)))
            }
        });
    }
    let rest = closed(vec![Function::Exp.of(Function::Integral.of(plain(&regular, budget)?))], budget)?;
    Ok(rest.map(|rest| Expression::product(factors.into_iter().chain([rest]))))
}

/// G(`moved`) / G(y). Each root is taken of a quotient that is 1 at x = 0, so it holds for every y.
fn ratio(function: &Expression, moved: &Expression) -> Expression {
    let ends = |own: &Expression| [moved.clone(), Expression::u()].map(|y| at(own, &[y, Expression::u()]));
    let all = |factors: &[Expression]| Expression::product(factors.iter().map(|factor| ratio(factor, moved)));
    match function {
        Expression::Product(_, above, below) => all(above).over(all(below)),
        Expression::Power(parts) if parts[1].as_number().is_some() => ratio(&parts[0], moved).power(parts[1].clone()),
        Expression::Call(Function::Sqrt, inner) => Function::Sqrt.of(ratio(&inner[0], moved)),
        Expression::Call(Function::Exp, inner) => {
            let [new, old] = ends(&inner[0]);
            Function::Exp.of(new.minus(old))
        }
        _ => {
            let [new, old] = ends(function);
            new.over(old)
        }
    }
}
