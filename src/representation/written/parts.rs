//! Parts of a block as recurrences of their own. One such as `2^k - 1` can't be copied into rules, but any route may
//! find a grammar for it, which the rest then calls.

use super::super::natural::INDEX;
use super::scope::Scope;
use crate::algebra::graph::reachable;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Equation, Sequence, Standing, Term, TermKind};
use crate::ir::{Expr, Object, Recurrence};
use crate::shape::expressions::tidy;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most terms 0 that are put before those of a helper sequence.
const MOST_PADDING: i64 = 1000;

/// For a term that reads one variable and no sequence: its values from that variable's least on, and the argument
/// at which they give the term.
pub fn in_one_variable(term: &Term, scope: &Scope) -> Result<Option<(Object, Expr)>> {
    let mut variables = BTreeSet::new();
    let mut note = |leaf: &Expr| variables.extend((!matches!(leaf, Expr::Const(_))).then(|| leaf.clone()));
    for part in term.parts() {
        match &part.kind {
            TermKind::Index => note(&INDEX),
            TermKind::Value(value) => value.for_each_leaf(&mut note),
            TermKind::Call { arguments, .. } => arguments.iter().for_each(|each| each.for_each_leaf(&mut note)),
            TermKind::Earlier { .. } | TermKind::At { .. } | TermKind::Sum(..) | TermKind::Product(..) => {
                return Ok(None);
            }
            _ => {}
        }
    }
    let Ok([variable]) = <[Expr; 1]>::try_from(Vec::from_iter(variables)) else { return Ok(None) };
    let lifted = scope.lifted(&variable);
    let Some(least) = scope.lower_bound(&lifted)?.and_then(|bound| i32::try_from(bound).ok()) else { return Ok(None) };
    let boxed = |kind| Box::new(Term { kind, span: term.span });
    let moved = |value: &Expr| tidy(&value.substitute(&|leaf| (*leaf == variable).then(|| INDEX.plus(least.into()))));
    let value = term.map_leaves(&mut |leaf| match leaf {
        TermKind::Index => TermKind::Add(boxed(TermKind::Index), boxed(TermKind::Const(least.into()))),
        TermKind::Value(value) if *value == variable => {
            TermKind::Add(boxed(TermKind::Index), boxed(TermKind::Const(least.into())))
        }
        TermKind::Value(value) => TermKind::Value(moved(value)),
        TermKind::Call { object, arguments, name, .. } => TermKind::Call {
            object: object.clone(),
            arguments: arguments.iter().map(moved).collect(),
            name: name.clone(),
            conversions: Vec::new(),
        },
        constant => constant.clone(),
    });
    let general = Some(Equation { shift: 0, value, span: term.span });
    let sequence = Sequence { general, ..Sequence::new("Factor".into(), term.span) };
    Ok(Some((block(vec![sequence]), tidy(&lifted.plus(-i64::from(least))))))
}

/// A helper sequence that does not depend on the value, with 0 for its terms before `needed`.
pub fn detached(recurrence: &Recurrence, position: usize, needed: i64) -> Option<Object> {
    let read_by = |sequence: usize| recurrence.sequences[sequence].parts().filter_map(|part| part.kind.sequence());
    let first = recurrence.first_index();
    if reachable(recurrence.sequences.len(), [position], read_by)[0] || needed - first > MOST_PADDING {
        return None;
    }
    let mut sequences = recurrence.sequences.clone();
    sequences.swap(0, position);
    for equation in sequences.iter_mut().filter_map(|sequence| sequence.general.as_mut()) {
        equation.value = equation.value.map_leaves(&mut |leaf| {
            let mut leaf = leaf.clone();
            if let TermKind::Earlier { sequence, .. } | TermKind::At { sequence, .. } = &mut leaf {
                *sequence = [0, position]
                    .into_iter()
                    .zip([position, 0])
                    .find(|(old, _)| old == sequence)
                    .map_or(*sequence, |(_, new)| new);
            }
            leaf
        });
    }
    // The helper's own equations read no term before `needed`, since that bound covers every read.
    sequences[0].initial.extend((first..needed).map(|index| (index, 0.into())));
    Some(block(sequences))
}

fn block(sequences: Vec<Sequence>) -> Object {
    let (name, span) = (sequences[0].name.clone(), sequences[0].span);
    Object::Recurrence(Arc::new(Recurrence {
        name,
        span,
        sequences,
        origin: None,
        standing: Standing::Stated,
        is_rational: false,
    }))
}
