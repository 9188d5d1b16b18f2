//! Counts and ranks of unlabelled sets, with repetition or without.
//!
//! A set is ordered by the size of its largest parts, then by their number, then by which ones they are, and then by
//! the set of the smaller parts. So there is a table of counts for each size that parts have.

use super::combinations::{ZERO, list_of_rank, product, rank_of_list};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::objects::class::cards::Cards;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

/// An object of the class of the parts: its size, and its rank among those of that size.
pub type Part = (usize, BigUint);

pub struct Bags {
    cards: Cards,
    repeats: bool,
    /// In increasing order of size.
    layers: Vec<Layer>,
    one: BigUint,
}

/// The parts of one size.
struct Layer {
    size: usize,
    kinds: BigUint,
    /// The ways to take 0, 1, … of them.
    ways: Vec<BigUint>,
    /// For each total from `size` on, and each card so far, the ways to finish a set with no larger part.
    counts: Vec<BigUint>,
}

impl Bags {
    pub fn new(cards: Cards, repeats: bool) -> Bags {
        Bags { cards, repeats, layers: Vec::new(), one: BigUint::one() }
    }

    /// Extends the tables to a total size, of which there are so many parts. It is called for each total in turn. The
    /// parts may be given as none, and then again once their number is known.
    pub fn extend(&mut self, total: usize, kinds: &BigUint, budget: &Budget) -> Result<()> {
        if !kinds.is_zero() && self.layers.last().is_none_or(|last| last.size < total) {
            self.layers.push(Layer {
                size: total,
                kinds: kinds.clone(),
                ways: vec![BigUint::one()],
                counts: Vec::new(),
            });
        }
        for at in 0..self.layers.len() {
            let Layer { size, kinds, ways, counts } = &mut self.layers[at];
            if counts.len() > (total - *size) * self.cards.len() {
                continue;
            }
            for taken in ways.len() - 1..self.cards.most_parts(*size, total) {
                if !self.repeats && *kinds == taken.into() {
                    break;
                }
                let choices = if self.repeats { &*kinds + taken } else { &*kinds - taken };
                ways.push(product(&ways[taken], &choices, budget)? / (taken + 1));
            }
            for card in 0..self.cards.len() {
                let mut count = self.finishing(at, total, card).clone();
                for (_, ways, rest) in self.blocks(at, total, card) {
                    count += product(ways, rest, budget)?;
                }
                budget.spend(20 + count.bits() / 32)?;
                self.layers[at].counts.push(count);
            }
        }
        Ok(())
    }

    pub fn count(&self, total: usize) -> &BigUint {
        self.finishing(self.layers.len(), total, 0)
    }

    /// The ways to finish a set that has this card, with parts of this total size from so many of the first layers.
    fn finishing(&self, layers: usize, total: usize, card: usize) -> &BigUint {
        let layers = &self.layers[..layers];
        let fits = |layer: &Layer| layer.size <= total;
        match layers.last().filter(|last| fits(last)).or_else(|| layers[..layers.partition_point(fits)].last()) {
            Some(layer) => &layer.counts[(total - layer.size) * self.cards.len() + card],
            None if total == 0 && self.cards.allows(card) => &self.one,
            None => &ZERO,
        }
    }

    /// For one part or more from this layer: their number, the ways to take them, and the ways to finish after that.
    fn blocks(&self, at: usize, total: usize, card: usize) -> impl Iterator<Item = (usize, &BigUint, &BigUint)> {
        let layer = &self.layers[at];
        layer.ways.iter().enumerate().skip(1).map_while(move |(taken, ways)| {
            let rest = self.finishing(at, total.checked_sub(taken * layer.size)?, self.cards.after(card, taken)?);
            Some((taken, ways, rest))
        })
    }

    pub fn unrank(&self, mut total: usize, mut rank: BigUint, budget: &Budget) -> Result<Vec<Part>> {
        let (mut parts, mut card) = (Vec::new(), 0);
        for (at, layer) in self.layers.iter().enumerate().rev() {
            budget.tick()?;
            if layer.size > total || rank < *self.finishing(at, total, card) {
                continue;
            }
            rank -= self.finishing(at, total, card);
            for (taken, ways, rest) in self.blocks(at, total, card) {
                let block = product(ways, rest, budget)?;
                if rank >= block {
                    rank -= block;
                    continue;
                }
                let which;
                (which, rank) = rank.div_rem(rest);
                let ranks = list_of_rank(which, taken, self.repeats, &layer.kinds, budget)?;
                parts.extend(ranks.into_iter().map(|rank| (layer.size, rank)));
                total -= taken * layer.size;
                card = self.cards.after(card, taken).expect("the block has a set");
                break;
            }
        }
        Ok(parts)
    }

    pub fn rank(&self, mut total: usize, mut parts: Vec<Part>, budget: &Budget) -> Result<BigUint> {
        parts.sort_unstable();
        let (mut rank, mut card) = (BigUint::ZERO, 0);
        for alike in parts.chunk_by(|one, next| one.0 == next.0).rev() {
            let size = alike[0].0;
            let at = self.layers.partition_point(|layer| layer.size < size);
            let which = rank_of_list(&Vec::from_iter(alike.iter().map(|(_, rank)| rank)), self.repeats, budget)?;
            rank += self.finishing(at, total, card);
            for (taken, ways, rest) in self.blocks(at, total, card).take(alike.len()) {
                rank += product(if taken < alike.len() { ways } else { &which }, rest, budget)?;
            }
            total -= alike.len() * size;
            card = self.cards.after(card, alike.len()).expect("the set is within its bounds");
        }
        Ok(rank)
    }
}
