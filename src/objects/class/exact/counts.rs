//! The exact number of objects of each node and size, with the tables that tell which object has which rank.
//!
//! A product, a sequence, and a labelled set or cycle are each a chain of *links*: a link is one part, and then the
//! next link. The parts of a labelled set come in the order of their least labels, and a cycle starts with its least.

use super::bags::Bags;
use super::combinations::{ZERO, binomial, product, scaled};
use super::strings::Strings;
use crate::algebra::graph::{derivable, post_order};
use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Class;
use crate::ir::class::{Construction, NodeId};
use crate::objects::class::cards::Cards;
use num_bigint::BigUint;
use num_traits::{One, Zero};

/// A node of the class, or past those a later link of a chain.
pub type Id = usize;

/// Who gets the least of the labels that a link shares out.
#[derive(Clone, Copy, PartialEq)]
pub enum Least {
    Either,
    Part,
    Rest,
}

#[derive(Clone, Copy)]
pub struct Step {
    pub part: NodeId,
    pub rest: Id,
    pub least: Least,
}

pub enum Rule {
    /// So many objects of this size.
    Leaf(usize, BigUint),
    Sum(Vec<Id>),
    Link {
        may_end: bool,
        step: Option<Step>,
    },
    Bags(NodeId, Bags),
    Necklaces(NodeId, Strings),
}

/// The counts from the first size that has an object to the last.
#[derive(Clone, Default)]
struct Terms {
    start: usize,
    counts: Vec<BigUint>,
}

impl Terms {
    fn at(&self, size: usize) -> &BigUint {
        size.checked_sub(self.start).and_then(|at| self.counts.get(at)).unwrap_or(&ZERO)
    }

    fn end(&self) -> usize {
        self.start + self.counts.len()
    }

    /// Sets a count that comes after all the others.
    fn set(&mut self, size: usize, count: BigUint) {
        if count.is_zero() {
            return;
        } else if self.counts.is_empty() {
            self.start = size;
        }
        self.counts.resize(size - self.start, BigUint::ZERO);
        self.counts.push(count);
    }
}

pub struct Counts<'a> {
    pub(super) class: &'a Class,
    pub(super) rules: Vec<Rule>,
    /// For each rule.
    counts: Vec<Terms>,
    pub(super) budget: &'a Budget,
}

impl<'a> Counts<'a> {
    /// Up to the size `reach`, for the nodes that `roots` lead to.
    pub fn new(class: &'a Class, roots: &[NodeId], reach: usize, budget: &'a Budget) -> Result<Counts<'a>> {
        budget.reserve_items(reach, size_of::<BigUint>())?;
        let rules = rules(class, roots, reach, budget)?;
        let mut counts = Counts { class, counts: vec![Terms::default(); rules.len()], rules, budget };
        let order = counts.order();
        for size in 0..=reach {
            for &id in &order {
                counts.extend_table(id, size)?;
                let count = counts.next_count(id, size)?;
                budget.spend(10 + count.bits() / 16)?;
                counts.counts[id].set(size, count);
            }
            order.iter().try_for_each(|&id| counts.extend_table(id, size))?;
        }
        Ok(counts)
    }

    pub fn of(&self, id: Id, size: usize) -> &BigUint {
        self.counts[id].at(size)
    }

    /// Each rule comes after those that may hold all its atoms. They lie on no cycle, as the class is well founded.
    fn order(&self) -> Vec<Id> {
        let is_empty_node = self.class.nullable();
        let mut clauses =
            Vec::from_iter((0..is_empty_node.len()).filter(|&id| is_empty_node[id]).map(|id| (id, vec![])));
        for (id, rule) in self.rules.iter().enumerate() {
            match *rule {
                Rule::Link { may_end: true, .. } => clauses.push((id, vec![])),
                Rule::Link { step: Some(Step { part, rest, least: Least::Either }), .. } => {
                    clauses.push((id, vec![part, rest]));
                }
                _ => {}
            }
        }
        let may_be_empty = derivable(self.rules.len(), clauses.iter().map(|(id, premises)| (*id, &premises[..])));
        let holders = |(id, rule): (Id, &Rule)| match *rule {
            Rule::Sum(ref operands) => operands.clone(),
            Rule::Link { step: Some(Step { part, rest, least }), .. } => {
                let part_may_hold = may_be_empty[rest] && least != Least::Rest;
                let rest_may_hold = may_be_empty[part] && least != Least::Part;
                part_may_hold.then_some(part).into_iter().chain(rest_may_hold.then_some(rest)).collect()
            }
            Rule::Bags(part, _) | Rule::Necklaces(part, _)
                if let Construction::Collection(collection, _) = self.class.nodes[id].construction
                    && collection.most != Some(0)
                    && (collection.least <= 1 || may_be_empty[part]) =>
            {
                vec![part]
            }
            _ => Vec::new(),
        };
        post_order(&Vec::from_iter(self.rules.iter().enumerate().map(holders)), 0..self.rules.len())
    }

    fn extend_table(&mut self, id: Id, size: usize) -> Result<()> {
        let parts = |part: NodeId| self.counts[part].at(size);
        match &mut self.rules[id] {
            Rule::Bags(part, bags) => bags.extend(size, parts(*part), self.budget),
            Rule::Necklaces(part, strings) => strings.extend(size, parts(*part), self.budget),
            _ => Ok(()),
        }
    }

    fn next_count(&self, id: Id, size: usize) -> Result<BigUint> {
        Ok(match &self.rules[id] {
            Rule::Leaf(own, count) if *own == size => count.clone(),
            Rule::Leaf(..) => BigUint::ZERO,
            Rule::Sum(operands) => operands.iter().map(|&operand| self.of(operand, size)).sum(),
            Rule::Link { may_end, step } => {
                let mut count = BigUint::from(u8::from(*may_end && size == 0));
                if let Some(step) = step {
                    self.find_block(*step, size, |_, block| {
                        count += block;
                        false
                    })?;
                }
                count
            }
            Rule::Bags(_, bags) => bags.count(size).clone(),
            Rule::Necklaces(_, strings) => strings.necklaces(size, self.budget)?,
        })
    }

    /// Shows each size that the part may have, in increasing order, with the number of objects in which it has it.
    /// Gives the first size that is wanted.
    pub(super) fn find_block(
        &self,
        step: Step,
        total: usize,
        mut is_wanted: impl FnMut(usize, BigUint) -> bool,
    ) -> Result<Option<usize>> {
        let budget = self.budget;
        let smallest =
            (total + 1).saturating_sub(self.counts[step.rest].end()).max(usize::from(step.least == Least::Part));
        let end = self.counts[step.part].end().min(total + usize::from(step.least != Least::Rest));
        if smallest >= end {
            return Ok(None);
        }
        let (labels, mut wanted) = step.free_labels(total, smallest);
        let mut ways = if self.class.is_labelled { binomial(labels, wanted, budget)? } else { BigUint::one() };
        for size in smallest..end {
            let mut block = product(self.of(step.part, size), self.of(step.rest, total - size), budget)?;
            if self.class.is_labelled {
                block = product(&block, &ways, budget)?;
                ways = scaled(&ways, labels - wanted, wanted + 1, budget)?;
                wanted += 1;
            }
            if !block.is_zero() && is_wanted(size, block) {
                return Ok(Some(size));
            }
        }
        Ok(None)
    }
}

impl Step {
    /// Which of the part and the rest gets the least label, as a position among those two.
    pub fn holder_of_least(self) -> Option<usize> {
        [Least::Part, Least::Rest].iter().position(|&least| least == self.least)
    }

    /// How many labels may go either way, and how many of those a part of this size gets.
    fn free_labels(self, total: usize, size: usize) -> (usize, usize) {
        (total - usize::from(self.least != Least::Either), size - usize::from(self.least == Least::Part))
    }
}

/// A node that `roots` do not lead to gets no objects.
fn rules(class: &Class, roots: &[NodeId], reach: usize, budget: &Budget) -> Result<Vec<Rule>> {
    let is_needed = class.reachable_from(roots.iter().copied());
    let may_be_empty = class.nullable();
    let mut rules = Vec::from_iter(class.nodes.iter().map(|_| Rule::Sum(Vec::new())));
    for node in (0..class.nodes.len()).filter(|&node| is_needed[node]) {
        // A chain starts at its node, and goes on at the end of the rules.
        let link = |position: usize| if position == 0 { node } else { rules.len() + position - 1 };
        let chain = match class.nodes[node].construction {
            Construction::Copies(..) => unreachable!("a pointed set or cycle has no objects"),
            Construction::Atom(_) => vec![Rule::Leaf(1, BigUint::one())],
            Construction::Number(ref number) => vec![Rule::Leaf(0, number.clone())],
            Construction::Mark { .. } => vec![Rule::Leaf(0, BigUint::one())],
            Construction::Name(_) | Construction::Union(_) => vec![Rule::Sum(class.operands(node).to_vec())],
            Construction::Product { ref factors, least } => {
                let factor = |(position, &part): (usize, &NodeId)| {
                    let least = match least {
                        Some(holder) if position < holder => Least::Rest,
                        Some(holder) if position == holder => Least::Part,
                        _ => Least::Either,
                    };
                    Rule::Link { may_end: false, step: Some(Step { part, rest: link(position + 1), least }) }
                };
                factors.iter().enumerate().map(factor).chain([Rule::Link { may_end: true, step: None }]).collect()
            }
            Construction::Power(..) => unreachable!("powers are written out"),
            Construction::Collection(collection, part) => {
                collection_rules(collection, part, (!may_be_empty[part]).then_some(reach), link)
            }
        };
        budget.spend(50 * chain.len() as u64)?;
        let mut chain = chain.into_iter();
        rules[node] = chain.next().expect("a chain has a link");
        rules.extend(chain);
    }
    Ok(rules)
}

/// No object that is counted has more parts than `room`, so a bound past that need not be kept track of.
fn collection_rules(
    collection: Collection,
    part: NodeId,
    room: Option<usize>,
    link: impl Fn(usize) -> Id,
) -> Vec<Rule> {
    let (arrangement, mut cards) = (collection.arrangement, Cards::of(collection));
    if let (Some(most), Some(room)) = (cards.most, room)
        && most >= room
    {
        // Necklaces with a bound are in another order than those without, so a necklace keeps one: the room itself.
        cards.most = (arrangement == Arrangement::Necklace).then_some(room);
    }
    let after = |card: usize| {
        let is_ordered = arrangement == Arrangement::Set || arrangement == Arrangement::Cycle && card == 0;
        let least = if is_ordered { Least::Part } else { Least::Either };
        let step = cards.after(card, 1).map(|next| Step { part, rest: link(next), least });
        Rule::Link { may_end: cards.allows(card), step }
    };
    match arrangement {
        Arrangement::Multiset => vec![Rule::Bags(part, Bags::new(cards, true))],
        Arrangement::PowerSet => vec![Rule::Bags(part, Bags::new(cards, false))],
        Arrangement::Necklace => vec![Rule::Necklaces(part, Strings::without_beads(cards))],
        Arrangement::Sequence | Arrangement::Set | Arrangement::Cycle => (0..cards.len()).map(after).collect(),
    }
}
