//! The equations of a class by the symbolic method, with every mark set to 1.

use crate::algebra::expression::{Expression, Function};
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::number::Rational;
use crate::symbolic::SymbolicSystem;
use num_bigint::BigInt;

/// An unknown for each equation. The series are exponential if the class is labelled.
pub fn symbolic_system(class: &Class) -> SymbolicSystem {
    SymbolicSystem {
        names: class.equations.iter().map(|equation| Some(equation.name.clone())).collect(),
        right_sides: class.equations.iter().map(|equation| expression(class, equation.body)).collect(),
    }
}

fn expression(class: &Class, node: NodeId) -> Expression {
    let of = |&operand: &NodeId| expression(class, operand);
    match &class.nodes[node].construction {
        Construction::Atom(_) => Expression::x(),
        Construction::Number(number) => Rational::from(BigInt::from(number.clone())).into(),
        Construction::Mark { .. } => 1.into(),
        Construction::Name(equation) => Expression::unknown(*equation),
        Construction::Union(operands) => Expression::sum(operands.iter().map(of)),
        Construction::Product { factors, least: None } => Expression::product(factors.iter().map(of)),
        Construction::Product { factors, least: Some(least) } => {
            let mut factors = Vec::from_iter(factors.iter().map(of));
            factors[*least] = Function::Derivative.of(factors[*least].clone());
            Function::Integral.of(Expression::product(factors))
        }
        Construction::Power(base, exponent) => of(base).power(i64::from(*exponent)),
        Construction::Collection(collection, part) => Expression::Collection(*collection, Box::new(of(part))),
    }
}
