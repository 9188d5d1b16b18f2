//! Solves equations in x and y, one strongly connected component at a time.
//!
//! An unknown whose equation is linear goes by a division. What is left may be algebraic, an ordinary differential equation
//! with y as a parameter, or a partial one that has [`characteristics`](super::characteristics).

use super::balance::Balance;
use super::calculus::{Atom, at, atoms, monomial, partial, plain, sum_of_rows, unknown, with_values};
use super::characteristics::{closed, solution};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::{components, post_order};
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::collections::BTreeMap;

/// The steps for the closed forms of one component.
const EFFORT: u64 = 1 << 29;

/// The derivative of an unknown in x, of this order, equals the right side.
#[derive(Clone)]
pub struct PartialEquation {
    pub order: usize,
    pub right: Expression,
    /// The coefficients of the first powers of x in the unknown: as many as the order, and at least one.
    pub rows: Vec<Expression>,
}

pub enum PartialSolution {
    /// The first unknown.
    Closed(Expression),
    /// The equations of the first unknown and of those that it needs.
    Equations(Vec<Unsolved>),
}

pub struct Unsolved {
    pub nth: usize,
    pub balance: Balance,
    /// As in its [`PartialEquation`].
    pub rows: Vec<Expression>,
}

type Equations = BTreeMap<usize, PartialEquation>;
type Values = BTreeMap<usize, Expression>;

impl PartialEquation {
    fn balance(&self, nth: usize, budget: &Budget) -> Result<Option<Balance>> {
        Balance::new(Atom::new(nth, [self.order, 0]), &self.right, budget)
    }

    fn with(&self, values: &Values) -> Option<PartialEquation> {
        Some(PartialEquation { right: with_values(&self.right, &|nth| values.get(&nth))?, ..self.clone() })
    }
}

/// `None` if an equation has no normal form.
pub fn solve(equations: &[PartialEquation], budget: &Budget) -> Result<Option<PartialSolution>> {
    let mut left = Equations::from_iter(equations.iter().cloned().enumerate());
    for nth in 1..equations.len() {
        left.extend(differentiated(&equations[nth], equations).map(|equation| (nth, equation)));
    }
    let successors = |left: &Equations| {
        let of = |equation: &PartialEquation| Vec::from_iter(atoms(&equation.right).iter().map(|atom| atom.nth));
        Vec::from_iter(left.values().map(of))
    };
    let mut values = Values::new();
    for members in components(&successors(&left), [0]) {
        let own = members.iter().map(|&nth| (nth, left[&nth].with(&values).unwrap_or_else(|| left[&nth].clone())));
        let (own, eliminated) = eliminated(own.collect(), budget)?;
        let found = budget.attempt(EFFORT, |trial| closed_forms(&own, trial))?.flatten();
        values.extend(found.unwrap_or_default());
        left.extend(own);
        for (nth, value) in eliminated.into_iter().rev() {
            let right = with_values(&value, &|nth| values.get(&nth)).unwrap_or(value);
            if atoms(&right).is_empty() {
                values.insert(nth, plain(&right, budget)?);
            }
            left.entry(nth).and_modify(|equation| equation.right = right);
        }
    }
    if let Some(closed) = values.remove(&0) {
        return Ok(Some(PartialSolution::Closed(closed)));
    }
    let mut kept = Vec::new();
    for nth in post_order(&successors(&left), [0]).into_iter().rev() {
        let Some(balance) = left[&nth].balance(nth, budget)? else { return Ok(None) };
        kept.push(Unsolved { nth, balance, rows: left[&nth].rows.clone() });
    }
    Ok(Some(PartialSolution::Equations(kept)))
}

/// For a sum of unknowns whose equations have the order 1, the equation of that order which is the sum of theirs.
fn differentiated(own: &PartialEquation, all: &[PartialEquation]) -> Option<PartialEquation> {
    let parts = atoms(&own.right);
    let is_part = |atom: &Atom| *atom == Atom::new(atom.nth, [0, 0]) && all[atom.nth].order == 1;
    if own.order > 0 || parts.is_empty() || !parts.iter().all(is_part) {
        return None;
    }
    let slope =
        |part: &Expression| Atom::of(part).filter(|atom| atom.orders == [1, 0]).map(|atom| all[atom.nth].right.clone());
    let right = partial(&own.right, 0)?.replaced(&slope);
    let is_free = atoms(&right).iter().all(|atom| parts.iter().all(|part| part.nth != atom.nth));
    is_free.then(|| PartialEquation { order: 1, right, rows: own.rows.clone() })
}

/// The equations that are left once each linear one is put into the others, and the values that were put in, in turn.
fn eliminated(mut left: Equations, budget: &Budget) -> Result<(Equations, Vec<(usize, Expression)>)> {
    let mut found = Vec::new();
    for nth in Vec::from_iter(left.keys().rev().copied()) {
        let Some(value) = left[&nth].balance(nth, budget)?.as_ref().and_then(Balance::value) else { continue };
        let values = Values::from([(nth, value.clone())]);
        let others = left.iter().filter(|(other, _)| **other != nth);
        if let Some(others) = others.map(|(&other, equation)| Some((other, equation.with(&values)?))).collect() {
            left = others;
            found.push((nth, value));
        }
    }
    Ok((left, found))
}

/// The value of every unknown of a component, or none.
fn closed_forms(equations: &Equations, budget: &Budget) -> Result<Option<Values>> {
    let all = Vec::from_iter(equations.values().flat_map(|equation| atoms(&equation.right)));
    if !all.iter().all(|atom| atom.is_in_place() && equations.contains_key(&atom.nth)) {
        return Ok(None);
    }
    let is_algebraic = equations.values().all(|equation| equation.order == 0);
    let mut values = Values::new();
    for (&nth, equation) in equations {
        let value = if is_algebraic && all.iter().all(|atom| atom.orders == [0, 0]) {
            algebraic(equations, nth, budget)?
        } else if all.iter().all(|atom| atom.orders[1] == 0) {
            ordinary(equations, nth, budget)?
        } else {
            let Some(balance) = equation.balance(nth, budget)? else { return Ok(None) };
            solution(&balance, &sum_of_rows(&equation.rows), budget)?
        };
        let Some(value) = value else { return Ok(None) };
        values.insert(nth, plain(&value, budget)?);
    }
    Ok(Some(values))
}

/// The closed form of one unknown, from right sides that have derivatives in x at most.
fn in_x_alone(sides: &Values, first: usize, budget: &Budget) -> Result<Option<Expression>> {
    let mut order = Vec::from_iter(sides.keys().copied());
    order.sort_by_key(|&nth| nth != first);
    let series = |part: &Expression| {
        let atom = Atom::of(part)?;
        let own = Expression::unknown(order.iter().position(|&nth| nth == atom.nth)?);
        Some((0..atom.orders[0]).fold(own, |inner, _| Function::Derivative.of(inner)))
    };
    closed(order.iter().map(|nth| sides[nth].replaced(&series)).collect(), budget)
}

/// With x·y in place of y, the power of x is the total degree, so each term comes from earlier ones.
fn algebraic(equations: &Equations, nth: usize, budget: &Budget) -> Result<Option<Expression>> {
    let graded = |part: &Expression| match part {
        Expression::Unknown(..) => Some(part.clone()),
        _ => (*part == Expression::u()).then(|| monomial([1, 1])),
    };
    let sides = equations.iter().map(|(&nth, equation)| Ok((nth, plain(&equation.right.replaced(&graded), budget)?)));
    let value = in_x_alone(&sides.collect::<Result<_>>()?, nth, budget)?;
    Ok(value.map(|value| at(&value, &[Expression::x(), monomial([-1, 1])])))
}

/// Each unknown less its first rows is a repeated integral, whose constants of integration are 0.
fn ordinary(equations: &Equations, nth: usize, budget: &Budget) -> Result<Option<Expression>> {
    if let Some(balance) = equations[&nth].balance(nth, budget)?
        && let Some(rate) = balance.rate()
    {
        let growth = closed(vec![Function::Exp.of(Function::Integral.of(rate))], budget)?;
        return Ok(growth.map(|growth| Expression::product([equations[&nth].rows[0].clone(), growth])));
    }
    let whole = |(&nth, equation): (&usize, &PartialEquation)| {
        (nth, Expression::sum([sum_of_rows(&equation.rows), unknown(nth)]))
    };
    let wholes = Values::from_iter(equations.iter().map(whole));
    let mut sides = Values::new();
    for (&nth, equation) in equations {
        let Some(balance) = equation.balance(nth, budget)?.filter(|_| equation.order > 0) else { return Ok(None) };
        let [_, slope] = balance.sides();
        let Some(slope) = with_values(&slope, &|nth| wholes.get(&nth)) else { return Ok(None) };
        sides.insert(nth, (0..equation.order).fold(plain(&slope, budget)?, |inner, _| Function::Integral.of(inner)));
    }
    Ok(in_x_alone(&sides, nth, budget)?.map(|rest| Expression::sum([sum_of_rows(&equations[&nth].rows), rest])))
}
