//! The equations of a class by the symbolic method.

use crate::algebra::Arrangement;
use crate::algebra::expression::{Expression, Function, Over};
use crate::ir::Class;
use crate::ir::class::{Construction, Copies, NodeId};
use crate::number::Rational;
use crate::number::divisors::totient;
use crate::symbolic::{SymbolicSystem, at};
use num_bigint::BigInt;

/// An unknown for each equation. The series are exponential if the class is labelled. Every mark is 1.
pub fn symbolic_system(class: &Class) -> SymbolicSystem {
    marked_system(class, None)
}

/// The same, where the mark at this position is the parameter.
pub fn marked_system(class: &Class, kept: Option<usize>) -> SymbolicSystem {
    SymbolicSystem {
        names: class.equations.iter().map(|equation| Some(equation.name.clone())).collect(),
        right_sides: class.equations.iter().map(|equation| expression(class, kept, equation.body)).collect(),
    }
}

fn expression(class: &Class, kept: Option<usize>, node: NodeId) -> Expression {
    let of = |&operand: &NodeId| expression(class, kept, operand);
    match &class.nodes[node].construction {
        Construction::Atom(_) => Expression::x(),
        Construction::Number(number) => Rational::from(BigInt::from(number.clone())).into(),
        &Construction::Mark { mark, exponent } if Some(mark) == kept => Expression::u().power(i64::from(exponent)),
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
        Construction::Copies(copies, part) => copied(*copies, &of(part), node),
    }
}

/// The index of the sum is named after the node, so that no sum within it can have the same one.
fn copied(Copies { arrangement, number, or_more, power }: Copies, part: &Expression, node: NodeId) -> Expression {
    let k = if or_more { Expression::Letter('i', Some(node)) } else { i64::from(number).into() };
    let weight = match arrangement {
        Arrangement::PowerSet if or_more => Expression::from(-1).power(k.clone().minus(1.into())),
        Arrangement::PowerSet if number.is_multiple_of(2) => (-1).into(),
        Arrangement::Necklace if or_more => Function::Totient.of(k.clone()),
        Arrangement::Necklace => (totient(number.into()) as i64).into(),
        _ => 1.into(),
    };
    let term =
        Expression::product([weight, k.clone().power(i64::from(power)), at(part, &Expression::x().power(k.clone()))]);
    if or_more { Over::Sum(number.into(), None).of(k, term) } else { term }
}
