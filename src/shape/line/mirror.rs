//! Makes the one field of a grammar its distance from a bound, if it counts up to that bound.
//!
//! The bound is a number by now, since the call is known. So this also serves rules that read the rising field itself,
//! as in `F if i < m -> (i + 1) * F[i + 1, m]`, which the pass for differences must leave alone.

use super::Wanted;
use crate::ir::{Affine, BinaryOp, Child, Expr, Grammar, Rule, Step};
use std::sync::Arc;

/// Gives the wanted term in the new field, if it has changed the grammar.
pub fn mirror(grammar: &mut Grammar, wanted: Wanted) -> Option<Wanted> {
    let values = || grammar.rules.iter().flat_map(Rule::children).flat_map(|child| child.operation.exprs());
    let rise = |value: &Expr| {
        // A longer expression might overflow on the way.
        let form =
            Affine::of(value).filter(|_| matches!(value, Expr::Binary(BinaryOp::Add, ..)) && value.size() == 3)?;
        i64::try_from(form.constant).ok().filter(|&rise| rise >= 0 && form.coefficients == [(Expr::Field(0), 1)].into())
    };
    if values().next().is_none() || values().any(|value| rise(value).is_none()) || wanted.first != wanted.last {
        return None;
    }
    let sides = grammar.rules.iter().flat_map(|rule| rule.guard.exprs());
    let bound = sides.filter_map(|side| side.eval(&[0], &[]).ok()).fold(wanted.first, i64::max);
    let distance = bound.checked_sub(wanted.first).filter(|_| bound.unsigned_abs() < 1 << 62)?;
    let field = Expr::binary(BinaryOp::Sub, Expr::Const(bound), Expr::Field(0));
    let mirrored = |leaf: &Expr| matches!(leaf, Expr::Field(_)).then(|| field.clone());
    for rule in &mut grammar.rules {
        rule.guard = rule.guard.substitute(&mirrored);
        rule.loops.iter_mut().for_each(|each| *each = each.substitute(&mirrored));
        for Child { operation, .. } in rule.children_mut() {
            let fall = |value| Step::Assign(vec![(0, Expr::Field(0).plus(-rise(value).expect("each value rises")))]);
            operation.steps = operation.exprs().map(fall).collect();
        }
    }
    Arc::make_mut(&mut grammar.structure).fields[0].natural = false;
    Some(Wanted { first: distance, step: 1, last: distance })
}
