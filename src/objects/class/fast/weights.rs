//! The terms of every series of a program, in floating point.

use super::convolution::{Convolution, Tools};
use super::program::{Id, Op, Program};
use super::series::{Series, sum};
use super::small_parts::SmallParts;
use crate::algebra::Arrangement;
use crate::algebra::graph::{derivable, post_order, reachable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::number::divisors::{divisors, totient};
use crate::number::wide::Wide;
use crate::objects::class::cards::Cards;
use crate::objects::class::exact::{Counts, Ranks};
use num_traits::Zero;
use rustc_hash::FxHashMap;

pub struct Weights<'a> {
    pub class: &'a Class,
    pub program: Program,
    pub series: Vec<Series>,
    /// By the node of each `PowerSet`.
    pub small_parts: FxHashMap<NodeId, SmallParts>,
    /// Those of the small parts.
    pub ranks: Ranks<'a>,
    small: usize,
    /// Euler's φ at each size from 1 on, if a necklace needs it.
    totients: Vec<u64>,
    pub budget: &'a Budget,
}

impl<'a> Weights<'a> {
    /// Up to the size `reach`. The parts of a `PowerSet` are small up to the size `small`.
    pub fn new(class: &'a Class, reach: usize, small: usize, budget: &'a Budget) -> Result<Weights<'a>> {
        budget.reserve_items(reach, 4 * size_of::<Wide>())?;
        let (program, is_reached) = (Program::new(class, budget)?, class.reachable());
        let as_power_set = |node: NodeId| match class.nodes[node].construction {
            Construction::Collection(collection, part) if collection.arrangement == Arrangement::PowerSet => {
                is_reached[node].then_some((node, Cards::of(collection), part))
            }
            _ => None,
        };
        let power_sets = Vec::from_iter((0..class.nodes.len()).filter_map(as_power_set));
        let counts = Counts::new(class, &Vec::from_iter(power_sets.iter().map(|&(.., part)| part)), small, budget)?;
        let small_parts = power_sets.into_iter().map(|(node, cards, part)| {
            let kinds = (0..=small).map(|size| (size, counts.of(part, size).clone()));
            Ok((node, SmallParts::new(kinds, cards, reach, budget)?))
        });
        let small_parts = small_parts.collect::<Result<_>>()?;
        let has_necklace = program.ops.iter().any(|op| matches!(op, Op::RepeatedFrom { is_necklace: true, .. }));
        let orders = (1..=reach as u64).take_while(|_| has_necklace);
        let totients = orders.map(|order| budget.spend(100).map(|()| totient(order))).collect::<Result<_>>()?;
        let series = program.ops.iter().map(|_| Series::default()).collect();
        let mut weights =
            Weights { class, program, series, small_parts, ranks: Ranks::new(counts), small, totients, budget };
        weights.fill(reach).map(|()| weights)
    }

    #[inline]
    pub fn of(&self, id: Id, size: usize) -> Wide {
        self.series[id].at(size)
    }

    fn operands(&self, id: Id) -> Vec<Id> {
        match self.program.ops[id] {
            Op::Monomial(..) | Op::Small(..) => Vec::new(),
            Op::Piece(node) => vec![self.program.parts[node]],
            Op::Later(position) => vec![self.program.later[position]],
            Op::Sum(ref terms) => terms.clone(),
            Op::Product(left, right) => vec![left, right],
            Op::Pointed(of) | Op::Unpointed(of) | Op::Divided(of, _) | Op::Large(of) => vec![of],
            Op::Repeated(of, _) | Op::RepeatedFrom { of, .. } => vec![of],
        }
    }

    /// The series that the start needs. Each comes after those whose term of the same size it reads, which lie on no
    /// cycle, as the class is well founded.
    fn order(&self) -> Vec<Id> {
        let ops = &self.program.ops;
        let operands = Vec::from_iter((0..ops.len()).map(|id| self.operands(id)));
        let clauses = ops.iter().enumerate().flat_map(|(id, op)| {
            let choices = match *op {
                Op::Sum(ref terms) => terms.chunks(1).collect(),
                Op::Monomial(size, ref weight) if size > 0 || weight.is_zero() => Vec::new(),
                Op::Small(node, card) if self.small_parts[&node].weight(0, card).is_zero() => Vec::new(),
                Op::Pointed(_) | Op::Unpointed(_) | Op::Large(_) | Op::RepeatedFrom { .. } => Vec::new(),
                _ => vec![&operands[id][..]],
            };
            choices.into_iter().map(move |premises| (id, premises))
        });
        let has_constant = derivable(ops.len(), clauses);
        let reads = |(id, op): (Id, &Op)| match *op {
            Op::Product(left, right) => {
                has_constant[right].then_some(left).into_iter().chain(has_constant[left].then_some(right)).collect()
            }
            Op::Repeated(of, _) if !has_constant[of] => Vec::new(),
            Op::RepeatedFrom { fewest: 2.., .. } => Vec::new(),
            _ => operands[id].clone(),
        };
        let is_needed = reachable(ops.len(), [self.class.start()], |id| operands[id].iter().copied());
        post_order(&Vec::from_iter(ops.iter().enumerate().map(reads)), (0..ops.len()).filter(|&id| is_needed[id]))
    }

    fn fill(&mut self, reach: usize) -> Result<()> {
        let (mut order, mut tools) =
            (Vec::from_iter(self.order().into_iter().map(|id| (id, Convolution::default()))), Tools::new());
        for size in 0..=reach {
            self.budget.spend(10 * order.len() as u64)?;
            for &mut (id, ref mut convolution) in &mut order {
                let term = match self.program.ops[id] {
                    Op::Piece(node) => self.of(self.program.parts[node], size),
                    Op::Later(position) => self.of(self.program.later[position], size),
                    Op::Monomial(own, ref weight) if own == size => Wide::of(weight),
                    Op::Sum(ref terms) => sum(terms.iter().map(|&term| self.of(term, size))),
                    Op::Product(left, right) => {
                        let series = [left, right, id].map(|id| &self.series[id]);
                        convolution.term(series, (size, reach), &mut tools, self.budget)?
                    }
                    Op::Pointed(of) => self.of(of, size).times(Wide::new(size as f64, 0)),
                    Op::Unpointed(of) if size > 0 => self.of(of, size).times(Wide::new(1.0 / size as f64, 0)),
                    Op::Divided(of, divisor) => self.of(of, size).times(Wide::new(1.0 / divisor as f64, 0)),
                    Op::Repeated(of, times) if size.is_multiple_of(times) => self.of(of, size / times),
                    Op::RepeatedFrom { of, fewest, is_necklace } => {
                        self.budget.spend(2 * size.isqrt() as u64)?;
                        sum(self.repetitions(of, fewest, is_necklace, size).map(|(_, weight)| weight))
                    }
                    Op::Large(of) if size > self.small => self.of(of, size),
                    Op::Small(node, card) => self.small_parts[&node].weight(size, card),
                    _ => Wide::default(),
                };
                self.series[id].set(size, term);
            }
        }
        Ok(())
    }

    /// For an [`Op::RepeatedFrom`], each number of times that a list may be repeated to make this size, with its weight.
    pub fn repetitions(
        &self,
        of: Id,
        fewest: usize,
        is_necklace: bool,
        size: usize,
    ) -> impl Iterator<Item = (usize, Wide)> {
        divisors(size).filter(move |&times| times >= fewest).map(move |times| {
            let weight = if is_necklace { self.totients[times - 1] } else { 1 };
            (times, self.of(of, size / times).times(Wide::new(weight as f64, 0)))
        })
    }
}
