//! Keeps only the residue classes of indices that the wanted terms read.
//!
//! With period p, the terms of u at p·m + r become a sequence of their own in m. A read at a fixed lag
//! goes from one class to one class, so the classes that the value reaches form a closed system.

use crate::count::Request;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::ir::recurrence::{Equation, Sequence, Term, TermKind};
use crate::recurrence::terms::{Classes, Plan, Terms};
use crate::shape::line::Wanted;
use indexmap::IndexSet;

/// The most sequences that the classes may become.
const MOST_CLASSES: usize = 1 << 12;

/// Whether the wanted terms lie in one class, and some sequence that reads itself has a class to spare.
pub fn is_sparse(plan: &Plan, wanted: Wanted) -> Option<i64> {
    let step = if wanted.first == wanted.last { 0 } else { wanted.step };
    let classes = Classes::new(plan, wanted.first, step);
    let needed = |sequence| (0..classes.period).filter(|&residue| classes.has(sequence, residue.into())).count();
    let has_spare = plan.recurrent.iter().any(|&sequence| needed(sequence) < classes.period as usize);
    let is_small = plan.used.iter().map(|&sequence| needed(sequence)).sum::<usize>() <= MOST_CLASSES;
    let is_far =
        i128::from(wanted.first) > i128::from(plan.settled) + 2 * plan.longest_lag() + 3 * i128::from(classes.period);
    (has_spare && is_small && is_far && step % classes.period == 0).then_some(classes.period)
}

/// The recurrence of the classes, from index 0 on, and the wanted terms among its own. Its initial values
/// are right only modulo the request's modulus.
pub fn decimate(
    recurrence: &Recurrence,
    plan: &Plan,
    period: i64,
    wanted: Wanted,
    request: &Request,
) -> Result<(Recurrence, Wanted)> {
    // Index m of class r is `origin + period * m + r`, and the value is class 0.
    let origin = plan.settled + 1 + (wanted.first % period - (plan.settled + 1) % period).rem_euclid(period);
    let depth = (plan.longest_lag() as i64 + period - 1) / period;
    let mut classes = IndexSet::from([(0, 0)]);
    let mut sequences = Vec::new();
    while let Some(&(sequence, residue)) = classes.get_index(sequences.len()) {
        let source = &recurrence.sequences[sequence];
        let rewritten = |&Equation { shift, ref value, span }: &Equation| {
            let term = |kind| Box::new(Term { kind, span });
            let value = value.map_leaves(&mut |leaf| match *leaf {
                TermKind::Index => TermKind::Add(
                    term(TermKind::Mul(term(TermKind::Const(period.into())), term(TermKind::Index))),
                    term(TermKind::Const((origin + residue - shift).into())),
                ),
                TermKind::Earlier { sequence, offset } => {
                    let at = residue + offset - shift;
                    let sequence = classes.insert_full((sequence, at.rem_euclid(period))).0;
                    TermKind::Earlier { sequence, offset: at.div_euclid(period) }
                }
                _ => leaf.clone(),
            });
            Equation { shift: 0, value, span }
        };
        let general = source.general.as_ref().map(rewritten);
        sequences.push(Sequence { general, ..Sequence::new(source.name.clone(), source.span) });
    }
    let terms = Terms::starting_at(recurrence, origin, request.modulus, request.budget);
    let mut terms = terms.only_for(&(wanted.first..=wanted.last), wanted.step);
    let mut by_residue: Vec<_> = classes.iter().zip(&mut sequences).collect();
    by_residue.sort_by_key(|((_, residue), _)| *residue);
    for index in 0..depth {
        for ((source, residue), sequence) in &mut by_residue {
            sequence.initial.insert(index, terms.term(*source, origin + period * index + residue)??.into());
        }
    }
    let shrunk = |index: i64| ((i128::from(index) - i128::from(origin)) / i128::from(period)) as i64;
    let wanted = Wanted { first: shrunk(wanted.first), step: (wanted.step / period).max(1), last: shrunk(wanted.last) };
    Ok((Recurrence { sequences, origin: None, ..recurrence.clone() }, wanted))
}
