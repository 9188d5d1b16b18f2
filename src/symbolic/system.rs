//! A system of equations whose right sides are formulas.

use crate::algebra::expression::{Expression, Function};
use std::collections::BTreeMap;

/// Right sides or values, by the number of their unknown.
pub type Sides = BTreeMap<usize, Expression>;

/// The nth right side defines `Expression::unknown(n)`, and the first unknown is the generating function.
///
/// A right side is made of `Expression::x()`, the unknowns, rational numbers, sums, products, powers, collections,
/// and the elementary functions, integrals and derivatives of series. Iterating the right sides from 0 converges,
/// term by term, to the series that are meant.
///
/// It may also have the parameter `Expression::u()`, and unknowns at x times a power of that. An unlabelled collection,
/// and an unknown at xᵏ, take the parameter to its kth power too.
#[derive(Clone, Debug)]
pub struct SymbolicSystem {
    /// What the user calls each unknown, or `None` for one that idx has invented.
    pub names: Vec<Option<String>>,
    pub right_sides: Vec<Expression>,
}

impl SymbolicSystem {
    /// The system of one equation, for an unknown without a name.
    pub fn single(right_side: Expression) -> SymbolicSystem {
        SymbolicSystem { names: vec![None], right_sides: vec![right_side] }
    }

    pub fn has_u(&self) -> bool {
        self.right_sides.iter().any(Expression::has_u)
    }

    /// For each unknown, those that its right side has.
    pub fn successors(&self) -> Vec<Vec<usize>> {
        self.right_sides.iter().map(unknowns).collect()
    }
}

/// The unknowns that it has, in the order of their numbers.
pub fn unknowns(expression: &Expression) -> Vec<usize> {
    let mut found = Vec::from_iter(expression.parts().into_iter().flat_map(unknowns));
    if let Expression::Unknown(nth, _) = expression {
        found.push(*nth);
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// Whether it has this unknown, at any argument.
pub fn mentions(expression: &Expression, unknown: usize) -> bool {
    expression.has(&|part| matches!(part, Expression::Unknown(nth, _) if *nth == unknown))
}

/// With `argument` in place of x. A power of x takes the parameter to that power too, and no integral or derivative
/// allows it. x times a power of the parameter leaves that as it is, and no unlabelled collection allows it.
pub fn at(expression: &Expression, argument: &Expression) -> Expression {
    let x = Expression::x();
    let is_variable = |base: &Expression| *base == x || *base == Expression::u();
    expression.replaced(&|part| match (part, argument) {
        (Expression::Power(outer), Expression::Power(inner)) if is_variable(&outer[0]) && inner[0] == x => {
            Some(outer[0].clone().power(Expression::product([outer[1].clone(), inner[1].clone()])))
        }
        (_, Expression::Power(inner)) if is_variable(part) && inner[0] == x => {
            Some(part.clone().power(inner[1].clone()))
        }
        (Expression::Call(function @ (Function::Integral | Function::Derivative), inner), _) if argument.has_u() => {
            let scale = super::tidy::tidied(argument.clone().over(x.clone()));
            let own = function.of(at(&inner[0], argument));
            Some(if *function == Function::Integral { Expression::product([scale, own]) } else { own.over(scale) })
        }
        _ => (*part == x).then(|| argument.clone()),
    })
}

/// With its value in place of each unknown that has one.
pub fn substituted<'a>(expression: &Expression, value: &impl Fn(usize) -> Option<&'a Expression>) -> Expression {
    expression.replaced(&|part| match part {
        Expression::Unknown(nth, arguments) => value(*nth).map(|value| at(value, &arguments[0])),
        _ => None,
    })
}

/// With another number for each unknown.
pub fn renumbered(expression: &Expression, number: &impl Fn(usize) -> usize) -> Expression {
    expression.replaced(&|part| match part {
        Expression::Unknown(nth, arguments) => Some(Expression::Unknown(number(*nth), arguments.clone())),
        _ => None,
    })
}

/// With a value in place of an index, except where an inner fold has the same one.
pub fn with_index(body: &Expression, index: &Expression, value: &Expression) -> Expression {
    body.replaced(&|part| match part {
        Expression::Fold(inner) if inner.index == *index => Some(part.clone()),
        _ => (part == index).then(|| value.clone()),
    })
}
