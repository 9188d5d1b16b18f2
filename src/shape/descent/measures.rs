//! Shows that a graph has no endless path, by measures that are tried in turn.
//!
//! An endless path would stay in one strongly connected component. Take a measure that no cycle of that component
//! raises. An edge is *falling* if each cycle through it lowers the measure, and *bounded* if the measure has a lower
//! bound there. The path can't take both kinds for ever. So the edges of both kinds go, or else the component is looked
//! at once without each kind.

use super::arithmetic::{Arithmetic, at_values};
use super::graph::{Flow, Transition};
use super::invariants::Invariants;
use crate::algebra::graph::components;
use crate::diagnostic::Result;
use crate::ir::{BinaryOp, Comparison, Expr, Guard};
use crate::shape::expressions::{difference, sum};
use crate::shape::{Admitted, Reason};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Sums and differences are tried of this many fields.
const MOST_PAIRED: usize = 8;

/// The cycles that may be left.
#[derive(Clone, Copy, PartialEq)]
pub enum Cycles {
    None,
    /// Those whose rules are one child each, and that stay among finitely many indices. An endless branch then repeats
    /// a node with nothing written in between. Each word has a tree without such a repeat, and those are finitely many.
    Silent,
}

struct Edge<'a> {
    from: usize,
    transition: &'a Transition,
    premise: Guard,
}

/// Some edges, with their ends numbered from 0.
struct Graph {
    nodes: usize,
    ends: Vec<[usize; 2]>,
}

/// A refusal blames a rule on a cycle along which nothing was seen to fall.
pub fn find(flow: &Flow, invariants: &Invariants, allowed: Cycles, arithmetic: &Arithmetic) -> Admitted<Vec<Expr>> {
    let mut edges = Vec::new();
    for transition in &flow.transitions {
        let (Some(from), premise) = (transition.from, invariants.premise(&transition.clause())) else { continue };
        edges.extend(arithmetic.may_hold(&premise)?.then_some(Edge { from, transition, premise }));
    }
    let (mut pending, mut measures) = (cyclic_parts(edges.iter().collect()), IndexSet::new());
    while let Some(part) = pending.pop() {
        arithmetic.budget.spend(200 * part.len() as u64)?;
        if let Some((measure, rests)) = reduce(&part, arithmetic)? {
            measures.insert(measure);
            pending.extend(rests.into_iter().flat_map(cyclic_parts));
        } else if allowed == Cycles::None || !is_idle(&part, arithmetic)? {
            let written = part.iter().find(|edge| edge.transition.pop.is_none()).unwrap_or(&part[0]);
            return Err(Reason::NoMeasure.at(written.transition.rule));
        }
    }
    Ok(measures.into_iter().collect())
}

impl Graph {
    fn new(edges: &[&Edge]) -> Graph {
        let mut places = IndexSet::<_, FxBuildHasher>::default();
        let ends = |edge: &&Edge| [edge.from, edge.transition.to].map(|place| places.insert_full(place).0);
        let ends = edges.iter().map(ends).collect();
        Graph { nodes: places.len(), ends }
    }

    /// For each of the chosen edges that lies on a cycle of those, the number of its component.
    fn cycles(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
        let (mut successors, mut numbers) = (vec![Vec::new(); self.nodes], vec![0; self.nodes]);
        for (_, &[from, to]) in self.ends.iter().enumerate().filter(|(edge, _)| is_chosen(*edge)) {
            successors[from].push(to);
        }
        for (number, component) in components(&successors, 0..self.nodes).into_iter().enumerate() {
            component.into_iter().for_each(|node| numbers[node] = number);
        }
        let number = |(edge, &[from, to]): (usize, &[usize; 2])| {
            (is_chosen(edge) && numbers[from] == numbers[to]).then_some(numbers[from])
        };
        self.ends.iter().enumerate().map(number).collect()
    }

    /// For each edge, whether it is falling, given the least that each lowers a measure. `None` if a cycle may raise it.
    ///
    /// Bellman and Ford's method gives each node an offset with which no edge raises the measure. A cycle keeps it only
    /// if each of its edges then does.
    fn falling(&self, drops: &[i128], arithmetic: &Arithmetic) -> Result<Option<Vec<bool>>> {
        let mut offsets = vec![0i128; self.nodes];
        for _ in 0..=self.nodes {
            arithmetic.budget.spend(10 * drops.len() as u64)?;
            let mut is_settled = true;
            for (&[from, to], drop) in self.ends.iter().zip(drops) {
                is_settled &= offsets[to] <= offsets[from] + drop;
                offsets[to] = offsets[to].min(offsets[from] + drop);
            }
            if is_settled {
                let is_level = |edge: usize| offsets[self.ends[edge][1]] == offsets[self.ends[edge][0]] + drops[edge];
                return Ok(Some(self.cycles(is_level).iter().map(Option::is_none).collect()));
            }
        }
        Ok(None)
    }
}

type Part<'e, 'a> = Vec<&'e Edge<'a>>;

/// The edges of each strongly connected component that has any.
fn cyclic_parts<'e, 'a>(edges: Part<'e, 'a>) -> Vec<Part<'e, 'a>> {
    let graph = Graph::new(&edges);
    let mut parts = vec![Vec::new(); graph.nodes];
    for (edge, number) in edges.into_iter().zip(graph.cycles(|_| true)) {
        number.into_iter().for_each(|number| parts[number].push(edge));
    }
    parts.retain(|part| !part.is_empty());
    parts
}

/// A measure, and smaller sets of edges in one of which an endless path would have to stay.
fn reduce<'e, 'a>(part: &[&'e Edge<'a>], arithmetic: &Arithmetic) -> Result<Option<(Expr, Vec<Part<'e, 'a>>)>> {
    let (graph, mut split) = (Graph::new(part), None);
    let without = |is_gone: &dyn Fn(usize) -> bool| -> Part {
        (0..part.len()).filter(|&edge| !is_gone(edge)).map(|edge| part[edge]).collect()
    };
    for measure in candidates(part, arithmetic) {
        let Some(drops) = drops(part, &measure, arithmetic)? else { continue };
        let Some(falling) = graph.falling(&drops, arithmetic)?.filter(|falling| falling.contains(&true)) else {
            continue;
        };
        let is_bounded = |edge: &&Edge| match measure {
            Expr::Field(field) if arithmetic.types[field].natural => Ok(true),
            _ => Ok(arithmetic.lower_bound(&edge.premise, &measure)?.is_some()),
        };
        let bounded = part.iter().map(is_bounded).collect::<Result<Vec<_>>>()?;
        let rest = without(&|edge| falling[edge] && bounded[edge]);
        if rest.len() < part.len() {
            return Ok(Some((measure, vec![rest])));
        } else if split.is_none() && bounded.contains(&true) {
            split = Some((measure, vec![without(&|edge| falling[edge]), without(&|edge| bounded[edge])]));
        }
    }
    Ok(split)
}

/// For each edge, the least by which it lowers the measure, which may be negative. `None` if one has no such bound.
fn drops(part: &[&Edge], measure: &Expr, arithmetic: &Arithmetic) -> Result<Option<Vec<i128>>> {
    let mut drops = Vec::new();
    for edge in part {
        arithmetic.budget.spend(30 * measure.size() as u64)?;
        let after = measure.substitute(&at_values(&edge.transition.values));
        let drop = match after == *measure {
            true => Some(0),
            false => arithmetic.lower_bound(&edge.premise, &difference(measure, &after))?,
        };
        // Numbers of this size can be added up along any path.
        let Some(drop) = drop.filter(|drop| *drop >= i64::MIN.into()) else { return Ok(None) };
        drops.push(drop.min(i64::MAX.into()));
    }
    Ok(Some(drops))
}

/// The fields, the gaps that the guards test, and some sums and differences.
fn candidates(part: &[&Edge], arithmetic: &Arithmetic) -> IndexSet<Expr> {
    let fields = Vec::from_iter((0..arithmetic.types.len()).map(Expr::Field));
    let mut measures = IndexSet::from_iter(fields.iter().cloned());
    for test in part.iter().flat_map(|edge| edge.transition.guard.tests()) {
        let Guard::Compare(_, left, right) = test else { continue };
        let gaps = [difference(left, right), difference(right, left)];
        let is_measure = |gap: &Expr| gap.reads_field() && !gap.any_leaf(&|leaf| matches!(leaf, Expr::Var(_)));
        measures.extend(gaps.into_iter().filter(is_measure));
    }
    let paired = &fields[..fields.len().min(MOST_PAIRED)];
    measures.extend(paired.iter().cloned().reduce(|all, field| sum(&all, &field)));
    for (nth, field) in paired.iter().enumerate() {
        for other in &paired[..nth] {
            let greater = Expr::binary(BinaryOp::Max, other.clone(), field.clone());
            measures.extend([sum(other, field), difference(other, field), difference(field, other), greater]);
        }
        measures.extend([Expr::Neg(field.clone().into()), Expr::Abs(field.clone().into())]);
    }
    measures
}

/// Whether the edges are silent, and take no field further from 0.
fn is_idle(part: &[&Edge], arithmetic: &Arithmetic) -> Result<bool> {
    for Edge { transition, premise, .. } in part {
        let changed = transition.values.iter().enumerate().filter(|(field, value)| **value != Expr::Field(*field));
        let is_no_larger = |(field, value): (usize, &Expr)| {
            Guard::compare(Comparison::Le, Expr::Abs(value.clone().into()), Expr::Abs(Expr::Field(field).into()))
        };
        if !transition.is_silent || !arithmetic.implies(premise, &Guard::all(changed.map(is_no_larger)))? {
            return Ok(false);
        }
    }
    Ok(true)
}
