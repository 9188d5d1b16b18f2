//! Whether a part of an equation or of a rule's factor may be a fraction, although the terms that it reads are whole.

use super::arithmetic::as_expr;
use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, BinaryOp, Expr, Loop};
use crate::shape::polyhedron::range;
use num_traits::One;

/// `loops` are the `for`s around the term, whose ranges may show that an exponent is natural.
pub fn may_divide(term: &Term, loops: &[Loop], budget: &Budget) -> bool {
    match &term.kind {
        TermKind::Sum(each, inner) | TermKind::Product(each, inner) => {
            may_divide(inner, &[loops, std::slice::from_ref(each)].concat(), budget)
        }
        TermKind::Power(base, exponent)
            if term.may_divide() && !is_unit(base) && !is_natural(exponent, loops, budget) =>
        {
            true
        }
        TermKind::Div(..) => true,
        _ => term.operands().any(|operand| may_divide(operand, loops, budget)),
    }
}

fn is_unit(term: &Term) -> bool {
    match &term.kind {
        TermKind::Neg(inner) => is_unit(inner),
        TermKind::Const(value) => value.magnitude().is_one(),
        TermKind::Value(Expr::Const(value)) => value.unsigned_abs() == 1,
        _ => false,
    }
}

fn is_natural(exponent: &Term, loops: &[Loop], budget: &Budget) -> bool {
    // A polyhedron has only variables, so the fields come after those of the `for`s.
    let as_variable =
        |leaf: &Expr| if let Expr::Field(field) = leaf { Some(Expr::Var(loops.len() + field)) } else { None };
    let affine = |expr: &Expr| Affine::of(&expr.substitute(&as_variable));
    let gaps = loops
        .iter()
        .enumerate()
        .flat_map(|(var, each)| [[Expr::Var(var), each.low.clone()], [each.high.clone(), Expr::Var(var)]]);
    let region = gaps.filter_map(|[above, below]| affine(&Expr::binary(BinaryOp::Sub, above, below)));
    let Some(exponent) = as_expr(exponent).as_ref().and_then(affine) else { return false };
    matches!(range(&Vec::from_iter(region), &exponent, budget), Ok([Some(0..), _]))
}
