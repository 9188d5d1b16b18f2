//! Builds an object from the top down. Each choice is taken with its share of the weight.

use super::program::{Id, Op};
use super::series::choose;
use super::weights::Weights;
use crate::diagnostic::Result;
use crate::ir::class::{Construction, NodeId};
use crate::number::wide::Wide;
use crate::objects::class::member::{Member, PieceId};
use crate::objects::random::Generator;
use std::collections::BTreeSet;

/// What is still to be added to the parts of a piece.
enum Task {
    /// A list of this series and size.
    List(Id, usize),
    /// The parts from this position on are to be there so many times.
    Repeat(usize, usize),
}

impl Weights<'_> {
    /// An object of this size, whose weight is not zero. It has no labels, and is not settled.
    pub fn draw(&mut self, size: usize, generator: &mut Generator) -> Result<Member> {
        let (mut member, start, budget) = (Member::default(), self.class.start(), self.budget);
        let mut pending = vec![(member.add(start, None), Task::List(self.program.parts[start], size))];
        while let Some((piece, task)) = pending.pop() {
            budget.spend(30)?;
            let (id, size) = match task {
                Task::List(id, size) => (id, size),
                Task::Repeat(from, times) => {
                    let parts = &mut member.pieces[piece].parts;
                    let length = parts.len() - from;
                    budget.each(from..from + length * (times - 1), |at| parts.push(parts[at]))?;
                    continue;
                }
            };
            let (total, parts) = (self.of(id, size), member.pieces[piece].parts.len());
            let mut next = |task: Task| pending.push((piece, task));
            match self.program.ops[id] {
                Op::Piece(node) => {
                    pending.push((member.add(node, Some(piece)), Task::List(self.program.parts[node], size)))
                }
                Op::Monomial(..) => {
                    if let Construction::Number(copies) = &self.class.nodes[member.pieces[piece].node].construction {
                        member.pieces[piece].copy = generator.below(copies);
                    }
                }
                Op::Sum(ref terms) => {
                    let terms = || terms.iter().map(|&term| (term, self.of(term, size)));
                    next(Task::List(choose(total, terms, generator, budget)?, size));
                }
                Op::Product(left, right) => {
                    let own = choose(total, || self.splits(left, right, size), generator, budget)?;
                    next(Task::List(right, size - own));
                    next(Task::List(left, own));
                }
                Op::Later(position) => next(Task::List(self.program.later[position], size)),
                Op::Pointed(of) | Op::Unpointed(of) | Op::Divided(of, _) | Op::Large(of) => next(Task::List(of, size)),
                Op::Repeated(of, times) => {
                    next(Task::Repeat(parts, times));
                    next(Task::List(of, size / times));
                }
                Op::RepeatedFrom { of, fewest, is_necklace } => {
                    let times = choose(total, || self.repetitions(of, fewest, is_necklace, size), generator, budget)?;
                    next(Task::Repeat(parts, times));
                    next(Task::List(of, size / times));
                }
                Op::Small(node, card) => self.add_small_parts(&mut member, piece, (node, size, card), generator)?,
            }
        }
        Ok(member)
    }

    /// The sizes that the left factor may have, with their weights, from both ends in turn. So a choice costs what the smaller factor
    /// has, and an object n log n. This is the boustrophedon of Flajolet, Zimmermann and Van Cutsem.
    fn splits(&self, left: Id, right: Id, size: usize) -> impl Iterator<Item = (usize, Wide)> {
        let (left, right) = (&self.series[left], &self.series[right]);
        let low = left.valuation().max((size + 1).saturating_sub(right.terms.len()));
        let high = (left.terms.len() - 1).min(size - right.valuation());
        let sizes = (0..=high - low).map(move |turn| if turn % 2 == 0 { low + turn / 2 } else { high - turn / 2 });
        sizes.map(move |own| (own, left.at(own).times(right.at(size - own))))
    }

    fn add_small_parts(
        &mut self,
        member: &mut Member,
        piece: PieceId,
        (node, total, card): (NodeId, usize, usize),
        generator: &mut Generator,
    ) -> Result<()> {
        let (part, small_parts) = (self.class.operands(node)[0], self.small_parts.get_mut(&node));
        for (size, parts) in small_parts.expect("each `PowerSet` has them").draw(total, card, generator, self.budget)? {
            // Floyd's way to a uniform set of so many ranks.
            let (mut ranks, mut last) = (BTreeSet::new(), self.ranks.counts.of(part, size) - parts);
            for _ in 0..parts {
                let end = &last + 1u8;
                if !ranks.insert(generator.below(&end)) {
                    ranks.insert(last);
                }
                last = end;
            }
            for rank in ranks {
                let own = member.add(part, Some(piece));
                self.ranks.unrank(member, own, size, rank)?;
            }
        }
        Ok(())
    }
}
