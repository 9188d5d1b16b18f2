//! Writes `sigma` as the sum over divisors that it is, which the reader of equations knows.

use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{BinaryOp, Comparison, Expr, Guard, Loop, Recurrence};
use crate::number::divisors::DivisorFunction;
use num_traits::ToPrimitive;

/// A recurrence with the same terms, or `None` if no `sigma` can be replaced. The argument must be n or a `for`
/// variable, and always positive: at 0 the function is an error, while the sum would be 0.
pub fn with_sigma_as_sums(source: &Recurrence) -> Option<Recurrence> {
    let mut recurrence = source.clone();
    let mut has_changed = false;
    for (sequence, own) in recurrence.sequences.iter_mut().zip(&source.sequences) {
        let Some(equation) = &mut sequence.general else { continue };
        let first_use = own.first_gap(equation.shift.max(source.first_index())) - equation.shift;
        let mut positive = Vec::from_iter((first_use > 0).then_some(Expr::Field(0)));
        has_changed |= replace_in(&mut equation.value, 0, &mut positive);
    }
    has_changed.then_some(recurrence)
}

/// `depth` is the number of sums and products around the term, and `positive` holds the variables known to be above 0.
fn replace_in(term: &mut Term, depth: usize, positive: &mut Vec<Expr>) -> bool {
    if let Some(sum) = as_sum(term, depth, positive) {
        term.kind = sum;
        return true;
    }
    let (known, mut depth) = (positive.len(), depth);
    if let TermKind::Sum(each, _) | TermKind::Product(each, _) = &term.kind {
        positive.extend(matches!(each.low, Expr::Const(1..)).then_some(Expr::Var(depth)));
        depth += 1;
    }
    let replaced = term.operands_mut().map(|operand| replace_in(operand, depth, positive)).filter(|&done| done).count();
    positive.truncate(known);
    replaced > 0
}

fn as_sum(term: &Term, depth: usize, positive: &[Expr]) -> Option<TermKind> {
    let TermKind::OfDivisors(DivisorFunction::Sigma, arguments) = &term.kind else { return None };
    let number = match &arguments[0].kind {
        TermKind::Index => Expr::Field(0),
        TermKind::Value(value) => value.clone(),
        _ => return None,
    };
    let exponent = match arguments.get(1).map(|exponent| &exponent.kind) {
        None => 1,
        Some(TermKind::Const(exponent)) => exponent.to_u64()?,
        Some(_) => return None,
    };
    let boxed = |kind| Box::new(Term { kind, span: term.span });
    let divisor = Expr::Var(depth);
    let remainder = Expr::binary(BinaryOp::Rem, number.clone(), divisor.clone());
    let filter = Guard::Compare(Comparison::Eq, remainder, Expr::Const(0));
    let summand = match exponent {
        0 => TermKind::Const(1.into()),
        1 => TermKind::Value(divisor),
        _ => TermKind::Pow(boxed(TermKind::Value(divisor)), exponent),
    };
    let each = Loop { name: "d".into(), low: Expr::Const(1), high: number, filter };
    positive.contains(&each.high).then(|| TermKind::Sum(each.into(), boxed(summand)))
}
