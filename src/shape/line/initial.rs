//! The counts of a grammar with one falling field at the indices where its guards still change.
//!
//! Not all of them are needed, so one that has no value must not spoil the others. A node with a fault,
//! or far from the start, is put beyond the search's horizon: what needs it is then infinite.

use super::eventual::FARTHEST;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::circuit::Factor;
use crate::engine::evaluate::evaluate;
use crate::engine::machine::Node;
use crate::engine::schedule::Schedule;
use crate::engine::search::Search;
use crate::engine::store::Store;
use crate::ir::{Grammar, HeadId};
use crate::number::Exact;
use crate::shape::{Admitted, Obstacle, Reason};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// How far the search may stray from the indices that were asked for.
const MARGIN: i64 = FARTHEST / 16;

/// A head, with the value of each field.
type Place = (HeadId, Vec<i64>);

/// The count of each head at each index in turn, with its other fields as they are given; or 0
/// for one that has none and is not needed.
pub fn counts(
    grammar: &Grammar,
    field: usize,
    (heads, indices): (&[Place], RangeInclusive<i64>),
    is_needed: impl Fn(usize, i64) -> bool,
    budget: &Budget,
) -> Admitted<Vec<BigInt>> {
    let window = indices.start().min(&0) - MARGIN..=indices.end() + MARGIN;
    let place = |store: &Store, node: Node| (node.head, store.fields(node.index, &mut [0]).to_vec());
    let asked: Vec<(usize, i64)> =
        (0..heads.len()).flat_map(|head| indices.clone().map(move |index| (head, index))).collect();
    let mut faults: FxHashMap<Place, Diagnostic> = FxHashMap::default();
    loop {
        let horizon = |store: &Store, node: Node| {
            !window.contains(&store.fields(node.index, &mut [0])[field])
                || !faults.is_empty() && faults.contains_key(&place(store, node))
        };
        let mut search = Search::new(grammar, budget).within(&horizon);

        let mut explore = |&(head, index): &(usize, i64)| {
            let (head, mut fields) = heads[head].clone();
            fields[field] = index;
            let index = search.store.tuple(&fields);
            search.explore(Node { head, index }).map(Factor::of_gate)
        };
        let roots: Vec<Factor> = match asked.iter().map(&mut explore).collect() {
            Ok(roots) => roots,
            Err(fault) if fault.code == Some(Code::Arithmetic) => {
                let at = place(&search.store, search.latest());
                drop(search);
                faults.insert(at, fault);
                continue;
            }
            Err(limit) => return Err(limit.into()),
        };
        let schedule = Schedule::new(&search.circuit, &roots, budget)?;
        let lacks_count = |&at: &usize| schedule.roots[at].is_none() && is_needed(asked[at].0, asked[at].1);
        if let Some(at) = (0..asked.len()).find(lacks_count) {
            let cycle = Schedule::new(&search.circuit, &roots[at..=at], budget)?.cycle;
            return Err(blame(&search, field, &cycle, &faults, |gate| place(&search.store, search.node(gate))));
        }
        let mut counts = Vec::with_capacity(asked.len());
        evaluate(&Exact, &search.circuit, &schedule, budget, &mut |count| {
            counts.push(count.map_or(BigInt::ZERO, BigInt::from));
            Ok(())
        })?;
        return Ok(counts);
    }
}

/// The error for a count that a cycle makes infinite. A node beyond the horizon is a cycle of its own.
fn blame(
    search: &Search,
    field: usize,
    cycle: &[u32],
    faults: &FxHashMap<Place, Diagnostic>,
    place: impl Fn(u32) -> Place,
) -> Obstacle {
    let grammar = search.machine.system;
    let node = |gate| {
        let (head, fields) = place(gate);
        match &grammar.heads[head.index()] {
            invented if invented.stand_in.is_some() => format!("in `{}`", invented.title()),
            own => format!("at `{}[{}]`", own.name, fields[field]),
        }
    };
    let (first, last) = (cycle[0], cycle[cycle.len() - 1]);
    if let Some(fault) = faults.get(&place(first)) {
        let label = format!("{}, {}", node(first), fault.cause());
        return super::no_recurrence(grammar, Code::Arithmetic)
            .label(fault.span().unwrap_or(grammar.span), label)
            .into();
    }
    let rule_into_cycle = |gate: u32| {
        let rule =
            search.circuit.runs(gate).filter(|run| run.gates().any(|read| read == first)).find_map(|run| run.rule)?;
        Some((gate, grammar.rules[rule as usize].span))
    };
    match rule_into_cycle(last) {
        Some((gate, span)) => Reason::CycleAt(node(gate)).at(span),
        None => {
            let (gate, span) = (0..first).rev().find_map(rule_into_cycle).unwrap_or((first, grammar.span));
            Reason::RunsAway(node(gate)).at(span)
        }
    }
}
