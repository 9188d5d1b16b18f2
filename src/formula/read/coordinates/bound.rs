//! Where the parameter is a bound that never changes, each field that rises to it becomes its distance from it.
//!
//! That is right if the rules can't tell when the bound and those fields all drift together, for then the
//! bound may as well be 0.

use super::{assignments, difference, loop_bounds, start, weights_read};
use crate::ir::{Affine, Comparison, Expr, Grammar, Guard, Index, Rule, Step};
use std::sync::Arc;

pub fn counted_down(source: &Grammar) -> Option<Grammar> {
    let (mut forms, paces) = start(source)?;
    let [(bound, _)] = paces[..] else { return None };
    let drifts = drifts(source, bound);
    let rises = |field: usize| field != bound && drifts[field] != 0;
    let is_blind = |rule: &Rule| {
        let keeps_drift = |(field, value): &(usize, Expr)| {
            if drifts[*field] == 0 {
                return is_steady(value, &drifts);
            }
            let change = difference(value, &Expr::Field(*field));
            let stays_natural = !source.structure.fields[*field].natural || never_falls(&change, rule);
            rises(*field) && is_steady(&change, &drifts) && stays_natural
        };
        excesses(rule).all(|excess| is_steady(&excess, &drifts))
            && loop_bounds(rule).all(|end| is_steady(end, &drifts))
            && assignments(rule).all(keeps_drift)
            && !weights_read(rule, |field| drifts[field] != 0)
    };
    if !(0..drifts.len()).any(rises) || !source.rules.iter().all(is_blind) {
        return None;
    }

    let (mut grammar, limit) = (source.clone(), std::mem::take(&mut forms[bound]));
    for field in (0..drifts.len()).filter(|&field| rises(field)) {
        let distance = Affine::default().plus(drifts[field], limit.clone())?.plus(-1, forms[field].clone())?;
        let overshoot = overshoot(source, field, bound).map(|most| most.max(-distance.constant));
        let origin = i64::try_from(overshoot.unwrap_or(0)).ok()?;
        forms[field] = distance.plus(1, origin.into())?;
        Arc::make_mut(&mut grammar.structure).fields[field].natural = overshoot.is_some();
        grammar.rules.iter_mut().for_each(|rule| reflect(rule, field, origin));
    }
    grammar.start.index = Index::Tuple(forms.iter().map(Affine::expr).collect::<Option<_>>()?);
    Some(grammar)
}

/// Makes a field hold `origin` less what it held.
fn reflect(rule: &mut Rule, field: usize, origin: i64) {
    let reflected = |value: &Expr| difference(&Expr::Const(origin), value);
    let old = |leaf: &Expr| (*leaf == Expr::Field(field)).then(|| reflected(leaf));
    rule.guard = rule.guard.substitute(&old);
    rule.loops.iter_mut().for_each(|each| *each = each.substitute(&old));
    for child in rule.children_mut() {
        child.operation = child.operation.substitute(&old);
        for step in &mut child.operation.steps {
            let Step::Assign(values) = step else { continue };
            values.iter_mut().filter(|(own, _)| *own == field).for_each(|(_, value)| *value = reflected(value));
        }
    }
}

/// How far past the bound a step can take a field, if each rule that raises it has a guard such as `i <= m`.
fn overshoot(grammar: &Grammar, field: usize, bound: usize) -> Option<i128> {
    let last_allowed = |test: &Guard| {
        let Guard::Compare(comparison, left, right) = test else { return None };
        let sides = [(*comparison, left, right), (comparison.swapped(), right, left)];
        sides.into_iter().find_map(|(comparison, left, right)| {
            let mut excess = Affine::of(&difference(left, right))?.plus(-1, Affine::field(field))?;
            excess.coefficients.remove(&Expr::Field(bound));
            match comparison {
                _ if !excess.coefficients.is_empty() => None,
                Comparison::Lt => Some(-excess.constant - 1),
                Comparison::Le | Comparison::Eq => Some(-excess.constant),
                _ => None,
            }
        })
    };
    grammar.rules.iter().try_fold(0, |most: i128, rule| {
        let rise = assignments(rule).filter(|(own, _)| *own == field).try_fold(0, |rise, (_, value)| {
            let change = Affine::of(value)?.plus(-1, Affine::field(field))?;
            change.coefficients.is_empty().then_some(rise + change.constant.max(0))
        })?;
        Some(if rise == 0 {
            most
        } else {
            most.max(rule.guard.conjuncts().iter().filter_map(last_allowed).min()? + rise)
        })
    })
}

/// The left side less the right, for each comparison.
fn excesses(rule: &Rule) -> impl Iterator<Item = Expr> {
    let guards = rule.loops.iter().map(|each| &each.filter).chain([&rule.guard]);
    guards.flat_map(Guard::tests).filter_map(|test| match test {
        Guard::Compare(_, left, right) => Some(difference(left, right)),
        _ => None,
    })
}

/// How far each field would have to move with the bound: 2 for `i`, if some rule tests `i == 2 * m`.
fn drifts(grammar: &Grammar, bound: usize) -> Vec<i128> {
    let mut drifts = vec![0; grammar.structure.fields.len()];
    drifts[bound] = 1;
    for form in grammar.rules.iter().flat_map(excesses).filter_map(|excess| Affine::of(&excess)) {
        let others = (0..drifts.len()).filter(|&field| field != bound && form.coefficient(&Expr::Field(field)) != 0);
        if let [field] = Vec::from_iter(others)[..] {
            let [own, of_bound] = [field, bound].map(|field| form.coefficient(&Expr::Field(field)));
            drifts[field] = drifts[field].max(of_bound.saturating_neg().saturating_div(own));
        }
    }
    drifts
}

/// Whether it keeps its value when every field moves by its drift.
fn is_steady(expr: &Expr, drifts: &[i128]) -> bool {
    match (Affine::of(expr), expr) {
        (Some(form), _) => {
            let mut moves = (0..drifts.len()).map(|at| form.coefficient(&Expr::Field(at)).checked_mul(drifts[at]));
            moves.try_fold(0i128, |sum, part| sum.checked_add(part?)) == Some(0)
        }
        (None, Expr::Neg(inner) | Expr::Abs(inner)) => is_steady(inner, drifts),
        (None, Expr::Binary(_, left, right)) => is_steady(left, drifts) && is_steady(right, drifts),
        (None, _) => false,
    }
}

fn never_falls(change: &Expr, rule: &Rule) -> bool {
    let is_natural = |leaf: &Expr| matches!(leaf, Expr::Var(var) if matches!(rule.loops[*var].low, Expr::Const(0..)));
    Affine::of(change).is_some_and(|form| {
        form.constant >= 0 && form.coefficients.iter().all(|(leaf, times)| *times > 0 && is_natural(leaf))
    })
}
