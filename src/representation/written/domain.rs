//! Which terms of a block its value needs, and a proof that they all have a value.
//!
//! A grammar has no tree where a recurrence has no term, and infinitely many where a term needs itself. So the
//! equations may be copied into rules only if neither ever happens.

use super::super::natural::INDEX;
use super::super::refusal::obstacle;
use super::scope::Scope;
use crate::algebra::graph::{back_edges, components, post_order};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Comparison, Expr, Guard, Recurrence};
use crate::source::Span;
use std::collections::VecDeque;

/// For each sequence, a bound below the indices at which the value needs it; `None` if it never does.
pub type Needed = Vec<Option<i64>>;

/// A term of a sequence that an equation reads.
struct Read<'a> {
    sequence: usize,
    index: Expr,
    scope: Scope<'a>,
    span: Span,
}

/// What is added to an index to make it a natural number.
pub fn lift(recurrence: &Recurrence) -> i64 {
    (-recurrence.first_index()).max(0)
}

/// For a polynomial recurrence whose terms are known to have values.
pub fn needed_by_lags(recurrence: &Recurrence, budget: &Budget) -> Result<Needed> {
    needed(recurrence, budget, |position, from| {
        let sequence = &recurrence.sequences[position];
        let first_use = sequence.first_gap(from);
        Ok(sequence.reads().into_iter().map(|(read, lag)| (read, first_use - lag)).collect())
    })
}

/// For any recurrence. It is refused unless every needed term is shown to have a value.
pub fn needed_and_defined(recurrence: &Recurrence, budget: &Budget) -> Result<Needed> {
    let needed = needed(recurrence, budget, |position, from| {
        let mut least = Vec::new();
        for read in reads(recurrence, position, from, budget)? {
            let Some(bound) = read.scope.lower_bound(&read.index)? else { return Err(too_early(read.span)) };
            let Ok(index) = i64::try_from(bound - i128::from(lift(recurrence))) else { continue };
            if index < recurrence.first_index() {
                return Err(too_early(read.span));
            }
            least.push((read.sequence, index));
        }
        Ok(least)
    })?;
    refuse_cycles(recurrence, &needed, budget).map(|()| needed)
}

fn too_early(span: Span) -> Diagnostic {
    obstacle(span, "it is not shown that this term always has a value")
}

/// `least_reads` gives the sequences that one reads from an index on, each with a bound below the indices read.
fn needed(
    recurrence: &Recurrence,
    budget: &Budget,
    least_reads: impl Fn(usize, i64) -> Result<Vec<(usize, i64)>>,
) -> Result<Needed> {
    let mut needed: Needed = vec![None; recurrence.sequences.len()];
    let mut pending = VecDeque::from([(0, recurrence.first_index())]);
    while let Some((position, index)) = pending.pop_front() {
        budget.spend(50)?;
        if needed[position].is_none_or(|known| index < known) {
            needed[position] = Some(index);
            pending.extend(least_reads(position, index)?);
        }
    }
    Ok(needed)
}

fn reads<'a>(recurrence: &Recurrence, position: usize, from: i64, budget: &'a Budget) -> Result<Vec<Read<'a>>> {
    fn gather<'a>(term: &Term, scope: &Scope<'a>, reads: &mut Vec<Read<'a>>) -> Result<()> {
        if let TermKind::Sum(each, body) | TermKind::Product(each, body) = &term.kind {
            return gather(body, &scope.inside(each).1, reads);
        }
        if let Some((sequence, index)) = scope.read(term) {
            let (index, scope) = scope.without_quotient(index)?;
            reads.push(Read { sequence, index, scope, span: term.span });
        }
        term.operands().try_for_each(|operand| gather(operand, scope, reads))
    }
    let sequence = &recurrence.sequences[position];
    let equation = sequence.general.as_ref().filter(|equation| equation.shift <= sequence.first_gap(from));
    let equation = equation.ok_or_else(|| obstacle(sequence.span, "this sequence may lack a term that is needed"))?;
    let mut reads = Vec::new();
    gather(&equation.value, &Scope::new(sequence, equation.shift, from, lift(recurrence), budget), &mut reads)?;
    Ok(reads)
}

/// Among sequences that depend on each other no index may rise, and on each cycle one must fall.
fn refuse_cycles(recurrence: &Recurrence, needed: &Needed, budget: &Budget) -> Result<()> {
    let of_sequence = |(position, from): (usize, &Option<i64>)| match from {
        Some(from) => reads(recurrence, position, *from, budget),
        None => Ok(Vec::new()),
    };
    let reads: Vec<Vec<Read>> = needed.iter().enumerate().map(of_sequence).collect::<Result<_>>()?;
    let successors = Vec::from_iter(reads.iter().map(|reads| Vec::from_iter(reads.iter().map(|read| read.sequence))));
    let circular = |span| obstacle(span, "it is not shown that this reads only earlier terms");
    let mut at_same_index = vec![Vec::new(); needed.len()];
    for component in components(&successors, [0]) {
        for &reader in &component {
            for read in reads[reader].iter().filter(|read| component.binary_search(&read.sequence).is_ok()) {
                let is = |comparison| read.scope.implies(&Guard::compare(comparison, read.index.clone(), INDEX));
                let initial = &recurrence.sequences[read.sequence].initial;
                let is_given =
                    matches!(read.index, Expr::Const(index) if initial.contains_key(&(index - read.scope.lift)));
                if is_given || is(Comparison::Lt)? {
                    continue;
                } else if !is(Comparison::Le)? {
                    return Err(circular(read.span));
                }
                at_same_index[reader].push(read.sequence);
            }
        }
    }
    match back_edges(&at_same_index, &post_order(&at_same_index, 0..needed.len())).first() {
        Some(&(reader, _)) => Err(circular(recurrence.sequences[reader].span)),
        None => Ok(()),
    }
}
