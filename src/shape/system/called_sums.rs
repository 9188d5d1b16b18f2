//! Makes a call of each inner sum that depends on one variable, once the factors that it does not sum are taken out.
//!
//! Strehl's sum over k and j of binomial(n, k)·binomial(n + k, k)·binomial(k, j)³ then has one variable, and a sequence in k
//! as a factor. No such sum may read a sequence of its own block.

use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Expr, Object, Recurrence, Rule};
use std::sync::Arc;

/// The same terms, wherever the new calls have values. `None` if there is no such sum.
pub fn in_recurrence(source: &Recurrence) -> Option<Recurrence> {
    let mut recurrence = source.clone();
    let mut has_changed = false;
    for equation in recurrence.sequences.iter_mut().flat_map(|sequence| &mut sequence.general) {
        has_changed |= replace_inside(&mut equation.value, 0);
    }
    has_changed.then_some(recurrence)
}

/// The rule with its innermost `for`s as calls among its factors, where no child reads them. Only its counts are kept.
pub fn in_rule(source: &Rule) -> Rule {
    let mut rule = source.clone();
    while let [_, .., last] = &rule.loops[..] {
        let depth = rule.loops.len() - 1;
        let term = |kind| Term { kind, span: rule.span };
        let times = |left: Term, right: &Term| term(TermKind::Mul(left.into(), right.clone().into()));
        let weight = rule.factors.iter().fold(term(TermKind::Const(1.into())), times);
        let is_read = rule.children().any(|child| child.operation.exprs().any(|value| value.reads_var(depth)));
        match as_call(&term(TermKind::Sum(last.clone().into(), weight.into())), depth).filter(|_| !is_read) {
            Some(call) => rule.factors = vec![call],
            None => break,
        }
        rule.loops.pop();
    }
    rule
}

/// Replaces the sums below a term that has `depth` sums and products around it. Says whether there were any.
fn replace_inside(term: &mut Term, depth: usize) -> bool {
    let depth = depth + usize::from(matches!(term.kind, TermKind::Sum(..) | TermKind::Product(..)));
    let mut has_changed = false;
    for operand in term.operands_mut() {
        has_changed |= replace_inside(operand, depth);
        if let Some(call) = as_call(operand, depth) {
            (*operand, has_changed) = (call, true);
        }
    }
    has_changed
}

/// A sum with the variable `Var(depth)`, as a call times the factors that do not read that.
fn as_call(sum: &Term, depth: usize) -> Option<Term> {
    let TermKind::Sum(each, summand) = &sum.kind else { return None };
    let term = |kind| Term { kind, span: sum.span };
    let times = |product: Term, (factor, divides): (Term, bool)| {
        term(if divides { TermKind::Div } else { TermKind::Mul }(product.into(), factor.into()))
    };
    let (inside, outside): (Vec<_>, Vec<_>) =
        factors(summand, false).into_iter().partition(|(factor, _)| factor.leaves().contains(&Expr::Var(depth)));
    let inner =
        term(TermKind::Sum(each.clone(), inside.into_iter().fold(term(TermKind::Const(1.into())), times).into()));
    let mut free = inner.leaves().into_iter().filter(|leaf| !matches!(leaf, Expr::Var(var) if *var >= depth));
    let (Some(argument), None) = (free.next(), free.next()) else { return None };
    if inner.parts().any(|part| part.kind.sequence().is_some()) {
        return None;
    }
    let value = inner.substitute(&|leaf| match *leaf {
        Expr::Var(var) if var >= depth => Some(Expr::Var(var - depth)),
        _ => (*leaf == argument).then_some(Expr::Field(0)),
    });
    let callee = Recurrence { is_rational: true, ..Recurrence::explicit("sum", value) };
    let call = Term::call(Object::Recurrence(Arc::new(callee)), argument, sum.span);
    let outward =
        |leaf: &Expr| if let Expr::Var(var) = *leaf { (var > depth).then(|| Expr::Var(var - 1)) } else { None };
    Some(outside.into_iter().map(|(factor, divides)| (factor.substitute(&outward), divides)).fold(call, times))
}

/// The factors of its products, quotients and powers, each with whether it divides.
fn factors(term: &Term, divides: bool) -> Vec<(Term, bool)> {
    let with = |kind| Term { kind, span: term.span };
    match &term.kind {
        TermKind::Mul(left, right) => [factors(left, divides), factors(right, divides)].concat(),
        TermKind::Div(left, right) if !divides => [factors(left, false), factors(right, true)].concat(),
        TermKind::Neg(inner) => [vec![(with(TermKind::Const((-1).into())), false)], factors(inner, divides)].concat(),
        TermKind::Pow(base, exponent) => {
            let power = |(factor, divides): (Term, bool)| (with(TermKind::Pow(factor.into(), *exponent)), divides);
            factors(base, divides).into_iter().map(power).collect()
        }
        TermKind::Power(base, exponent)
            if let TermKind::Add(left, right) | TermKind::Sub(left, right) = &exponent.kind =>
        {
            let part =
                |part: &Term, divides| factors(&with(TermKind::Power(base.clone(), part.clone().into())), divides);
            [part(left, divides), part(right, divides != matches!(exponent.kind, TermKind::Sub(..)))].concat()
        }
        _ => vec![(term.clone(), divides)],
    }
}
