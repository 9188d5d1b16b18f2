//! A class as equations without subtraction, in which each term also says how an object is built. θ is x·d/dx.
//!
//! `shape::class` has the same series, but merges nodes that have equal counts. Here each node keeps its own objects.
//! An unlabelled set or cycle is drawn together with a symmetry of it, and Burnside's lemma makes it uniform.

use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::number::divisors::{divisors, totient};
use crate::objects::class::cards::Cards;
use indexmap::IndexSet;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;

/// A position in [`Program::ops`].
pub type Id = usize;

/// An operation on series. Its objects are lists of pieces.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Op {
    /// One piece of the node at this position. The operation has that position too.
    Piece(NodeId),
    /// The empty list, with this size and weight.
    Monomial(usize, BigUint),
    Sum(Vec<Id>),
    Product(Id, Id),
    /// Whatever [`Program::later`] has at this position.
    Later(usize),
    Pointed(Id),
    Unpointed(Id),
    Divided(Id, usize),
    /// The list, so many times over.
    Repeated(Id, usize),
    /// The sum of [`Op::Repeated`] from so many times on. For a necklace, d times have the weight φ(d).
    RepeatedFrom {
        of: Id,
        fewest: usize,
        is_necklace: bool,
    },
    /// The objects that are too large to be small parts of a `PowerSet`.
    Large(Id),
    /// The sets of small parts of the `PowerSet` at this node that have this card.
    Small(NodeId, usize),
}

pub struct Program {
    pub ops: IndexSet<Op, FxBuildHasher>,
    /// For each node, the list of its parts.
    pub parts: Vec<Id>,
    /// The operations that are named before they are built.
    pub later: Vec<Id>,
}

impl Program {
    pub fn new(class: &Class, budget: &Budget) -> Result<Program> {
        let ops = (0..class.nodes.len()).map(Op::Piece).collect();
        let mut program = Program { ops, parts: Vec::new(), later: Vec::new() };
        for (node, is_reached) in class.reachable().into_iter().enumerate() {
            let before = program.ops.len();
            let parts = if is_reached { program.parts_of(class, node) } else { program.sum([]) };
            program.parts.push(parts);
            budget.spend(100 * (1 + program.ops.len() - before) as u64)?;
        }
        Ok(program)
    }

    fn parts_of(&mut self, class: &Class, node: NodeId) -> Id {
        match class.nodes[node].construction {
            Construction::Copies(..) => unreachable!("a pointed set or cycle has no objects"),
            Construction::Atom(_) => self.add(Op::Monomial(1, 1u8.into())),
            Construction::Number(ref number) => self.add(Op::Monomial(0, number.clone())),
            Construction::Mark { .. } => self.one(),
            Construction::Name(_) | Construction::Union(_) => self.sum(class.operands(node).to_vec()),
            // If A holds the least label of a product P = A·B, then θP = θA·B.
            Construction::Product { ref factors, least } => {
                let mut product = self.one();
                for run in factors.chunk_by(|one, next| one == next) {
                    let is_least = least.is_some_and(|least| factors[least] == run[0]);
                    let run = if is_least { self.add(Op::Pointed(run[0])) } else { self.power(run[0], run.len()) };
                    product = self.product(product, run);
                }
                if least.is_some() { self.add(Op::Unpointed(product)) } else { product }
            }
            Construction::Power(..) => unreachable!("powers are written out"),
            Construction::Collection(collection, part) => self.collection(node, collection, part),
        }
    }

    fn collection(&mut self, node: NodeId, collection: Collection, part: Id) -> Id {
        let (arrangement, cards @ Cards { least, most }) = (collection.arrangement, Cards::of(collection));
        match (arrangement, most) {
            (Arrangement::Sequence, _) => {
                let first = self.power(part, least);
                let rest = if let Some(most) = most { self.fewer(part, most - least + 1) } else { self.any(part) };
                self.product(first, rest)
            }
            (Arrangement::Cycle | Arrangement::Necklace, None) => self.long_cycles(part, least, arrangement.is_polya()),
            (Arrangement::Cycle | Arrangement::Necklace, Some(most)) => {
                let cycles =
                    Vec::from_iter((least..=most).map(|parts| self.cycles(part, parts, arrangement.is_polya())));
                self.sum(cycles)
            }
            (Arrangement::Set | Arrangement::Multiset, None) => {
                self.large_sets(part, least, arrangement.is_polya())[least]
            }
            (Arrangement::Set | Arrangement::Multiset, Some(most)) => {
                let sets = self.sets(part, most, arrangement.is_polya());
                self.sum(sets[least..].to_vec())
            }
            (Arrangement::PowerSet, _) => {
                let large = self.add(Op::Large(part));
                let sets = if let Some(most) = most {
                    self.sets(large, most, false)
                } else {
                    self.large_sets(large, least, false)
                };
                let with_card = |card: usize| {
                    let fewest = least.saturating_sub(card);
                    let large = self.sum(sets[fewest..=most.map_or(fewest, |most| most - card)].to_vec());
                    let small = self.add(Op::Small(node, card));
                    self.product(small, large)
                };
                let terms = Vec::from_iter((0..cards.len()).map(with_card));
                self.sum(terms)
            }
        }
    }

    fn add(&mut self, op: Op) -> Id {
        self.ops.insert_full(op).0
    }

    fn one(&mut self) -> Id {
        self.add(Op::Monomial(0, 1u8.into()))
    }

    fn sum(&mut self, terms: impl Into<Vec<Id>>) -> Id {
        let terms = terms.into();
        if let [only] = terms[..] { only } else { self.add(Op::Sum(terms)) }
    }

    fn product(&mut self, left: Id, right: Id) -> Id {
        match self.one() {
            one if left == one => right,
            one if right == one => left,
            _ => self.add(Op::Product(left, right)),
        }
    }

    fn repeated(&mut self, of: Id, times: usize) -> Id {
        if times == 1 { of } else { self.add(Op::Repeated(of, times)) }
    }

    fn power(&mut self, base: Id, exponent: usize) -> Id {
        (0..usize::BITS - exponent.leading_zeros()).rev().fold(self.one(), |power, bit| {
            let square = self.product(power, power);
            if exponent >> bit & 1 == 1 { self.product(square, base) } else { square }
        })
    }

    /// 1 + A + A² + …, with so many terms.
    fn fewer(&mut self, part: Id, terms: usize) -> Id {
        let one = self.one();
        if terms == 1 {
            one
        } else if terms % 2 == 1 {
            let rest = self.fewer(part, terms - 1);
            let longer = self.product(part, rest);
            self.sum([one, longer])
        } else {
            let (odd, pair) = (self.sum([one, part]), self.product(part, part));
            let pairs = self.fewer(pair, terms / 2);
            self.product(odd, pairs)
        }
    }

    /// The series S = 1 + `rest`(S).
    fn fixed_point(&mut self, rest: impl FnOnce(&mut Program, Id) -> Id) -> Id {
        let position = self.later.len();
        self.later.push(0);
        let own = self.add(Op::Later(position));
        let terms = [self.one(), rest(self, own)];
        self.later[position] = self.sum(terms);
        own
    }

    fn any(&mut self, part: Id) -> Id {
        self.fixed_point(|program, own| program.product(part, own))
    }

    /// φ(d) rotations have order d, and each fixes d copies of a block.
    fn fixed_by_rotations(&mut self, block: Id, order: usize) -> Id {
        let rotations = self.add(Op::Monomial(0, totient(order as u64).into()));
        let repeated = self.repeated(block, order);
        self.product(rotations, repeated)
    }

    /// Cycles of so many parts.
    fn cycles(&mut self, part: Id, parts: usize, is_necklace: bool) -> Id {
        let fixed = |order: usize| {
            let block = self.power(part, parts / order);
            self.fixed_by_rotations(block, order)
        };
        let orders = divisors(parts).filter(|&order| is_necklace || order == 1);
        let terms = Vec::from_iter(orders.map(fixed));
        let sum = self.sum(terms);
        self.add(Op::Divided(sum, parts))
    }

    /// Cycles of at least so many parts. With an atom pointed at, a block is a pointed part and a sequence.
    fn long_cycles(&mut self, part: Id, least: usize, is_necklace: bool) -> Id {
        let (pointed, any) = (self.add(Op::Pointed(part)), self.any(part));
        let block = self.product(pointed, any);
        let fewest = least.max(2);
        let with_order = |order: usize| {
            let more = self.power(part, least.div_ceil(order) - 1);
            let longer = self.product(more, block);
            self.fixed_by_rotations(longer, order)
        };
        let mut terms = Vec::from_iter((1..if is_necklace { fewest } else { 2 }).map(with_order));
        terms.extend(is_necklace.then(|| self.add(Op::RepeatedFrom { of: block, fewest, is_necklace })));
        let sum = self.sum(terms);
        self.add(Op::Unpointed(sum))
    }

    /// The sets of 0, 1, … `most` parts. By Newton's identities k·M(k) is the sum over j of A(xʲ)·M(k − j).
    fn sets(&mut self, part: Id, most: usize, repeats: bool) -> Vec<Id> {
        let mut sets = vec![self.one()];
        for parts in 1..=most {
            let term = |times: usize| {
                let repeated = self.repeated(part, times);
                self.product(repeated, sets[parts - times])
            };
            let terms = Vec::from_iter((1..=if repeats { parts } else { 1 }).map(term));
            let sum = self.sum(terms);
            sets.push(self.add(Op::Divided(sum, parts)));
        }
        sets
    }

    /// The sets of at least 0, 1, … `least` parts. θM(k) is the sum over j of (θA)(xʲ)·M(k − j).
    fn large_sets(&mut self, part: Id, least: usize, repeats: bool) -> Vec<Id> {
        let pointed = self.add(Op::Pointed(part));
        let next = |program: &mut Program, sets: &[Id]| {
            let parts = sets.len();
            let term = |times: usize| {
                let repeated = match repeats && times == parts {
                    true => program.add(Op::RepeatedFrom { of: pointed, fewest: parts, is_necklace: false }),
                    false => program.repeated(pointed, times),
                };
                program.product(repeated, sets[parts - times])
            };
            let terms = Vec::from_iter((1..=if repeats { parts } else { 1 }).map(term));
            let sum = program.sum(terms);
            program.add(Op::Unpointed(sum))
        };
        let mut sets = vec![self.fixed_point(|program, own| next(program, &[own]))];
        while sets.len() <= least {
            sets.push(next(self, &sets));
        }
        sets
    }
}
