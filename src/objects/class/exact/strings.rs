//! Strings of beads, where each bead has a size and stands for some parts: their counts, their ranks, and the number
//! of necklaces that they close into.

use super::combinations::product;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::divisors::{divisors, totient};
use crate::objects::class::cards::Cards;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::Zero;

/// The beads of one size and card. A list of grades is in increasing order of those two.
#[derive(Clone)]
pub struct Grade {
    pub size: usize,
    pub card: usize,
    pub beads: BigUint,
}

/// The position of its grade, and its rank there.
pub type Bead = (usize, BigUint);

pub struct Strings {
    pub cards: Cards,
    pub grades: Vec<Grade>,
    /// For each size so far, the number of strings with each card.
    counts: Vec<Vec<BigUint>>,
}

impl Strings {
    pub fn without_beads(cards: Cards) -> Strings {
        Strings { cards, grades: Vec::new(), counts: Vec::new() }
    }

    /// With the counts of the sizes below `end`.
    pub fn new(cards: Cards, grades: Vec<Grade>, end: usize, budget: &Budget) -> Result<Strings> {
        let mut strings = Strings { cards, grades, counts: Vec::new() };
        (0..end).try_for_each(|size| strings.count_size(size, budget))?;
        Ok(strings)
    }

    /// As [`Bags::extend`](super::bags::Bags::extend), where each part is a bead.
    pub fn extend(&mut self, size: usize, beads: &BigUint, budget: &Budget) -> Result<()> {
        if !beads.is_zero() && self.grades.last().is_none_or(|last| last.size < size) {
            self.grades.push(Grade { size, card: 1, beads: beads.clone() });
            self.counts.truncate(size);
        }
        if self.counts.len() == size { self.count_size(size, budget) } else { Ok(()) }
    }

    fn count_size(&mut self, size: usize, budget: &Budget) -> Result<()> {
        let mut row = vec![BigUint::ZERO; self.cards.len()];
        row[0] = u8::from(size == 0).into();
        let fitting = &self.grades[..self.grades.partition_point(|grade| grade.size <= size)];
        let (empty, others) = fitting.split_at(fitting.partition_point(|grade| grade.size == 0));
        budget.spend(((1 + fitting.len()) * row.len()) as u64)?;
        for grade in others {
            for (card, rest) in self.counts[size - grade.size].iter().enumerate().filter(|(_, rest)| !rest.is_zero()) {
                let Some(card) = self.cards.after(card, grade.card) else { break };
                row[card] += product(&grade.beads, rest, budget)?;
            }
        }
        for card in 0..row.len() {
            for grade in empty {
                let Some(longer) = self.cards.after(card, grade.card) else { break };
                let strings = product(&grade.beads, &row[card], budget)?;
                row[longer] += strings;
            }
        }
        self.counts.push(row);
        Ok(())
    }

    pub fn count(&self, size: usize, card: usize) -> &BigUint {
        &self.counts[size][card]
    }

    /// By Burnside's lemma on the rotations of the atoms: φ(d) of them have order d, and those fix d copies of a string
    /// with an atom of its first bead pointed at. Where there is no atom, the parts are rotated.
    pub fn necklaces(&self, size: usize, budget: &Budget) -> Result<BigUint> {
        if size == 0 {
            let parts = self.cards.least..self.cards.len();
            return parts.map(|parts| self.empty_necklaces(parts, budget)).sum();
        }
        let mut fixed = BigUint::ZERO;
        budget.spend(size as u64)?;
        for order in divisors(size) {
            let (block, rotations) = (size / order, totient(order as u64));
            for grade in self.grades.iter().take_while(|grade| grade.size <= block).filter(|grade| grade.size > 0) {
                let rests = self.counts[block - grade.size].iter().enumerate();
                let rests = rests.filter(|(card, _)| self.cards.allows(order * (card + grade.card)));
                budget.spend(self.cards.len() as u64)?;
                fixed += product(&(&grade.beads * grade.size * rotations), &rests.map(|(_, rest)| rest).sum(), budget)?;
            }
        }
        Ok(fixed / size)
    }

    fn empty_necklaces(&self, parts: usize, budget: &Budget) -> Result<BigUint> {
        let mut fixed = BigUint::ZERO;
        for order in divisors(parts) {
            let (block, rotations) = (parts / order, totient(order as u64));
            for grade in self.grades.iter().take_while(|grade| grade.size == 0 && grade.card <= block) {
                fixed += product(&(&grade.beads * grade.card * rotations), self.count(0, block - grade.card), budget)?;
            }
        }
        Ok(fixed / parts)
    }

    /// The strings of a size and a card, in blocks: the grade of the first bead, and the card and count of the rest.
    fn blocks(&self, size: usize, card: usize) -> impl Iterator<Item = (usize, usize, &BigUint)> {
        let fitting = self.grades.iter().enumerate().take_while(move |(_, grade)| grade.size <= size);
        fitting.flat_map(move |(at, grade)| {
            self.cards.before(card, grade.card).map(move |rest| (at, rest, self.count(size - grade.size, rest)))
        })
    }

    /// Adds the beads of the string that has this rank among those of its size and card.
    pub fn unrank(
        &self,
        (mut size, mut card): (usize, usize),
        mut rank: BigUint,
        beads: &mut Vec<Bead>,
        budget: &Budget,
    ) -> Result<()> {
        while (size, card) != (0, 0) {
            for (at, rest_card, rests) in self.blocks(size, card) {
                let block = product(&self.grades[at].beads, rests, budget)?;
                if rank >= block {
                    rank -= block;
                    continue;
                }
                let which;
                (which, rank) = rank.div_rem(rests);
                beads.push((at, which));
                (size, card) = (size - self.grades[at].size, rest_card);
                break;
            }
        }
        Ok(())
    }

    /// The size and the card of a string, and its rank among those that have them.
    pub fn rank(&self, beads: &[Bead], budget: &Budget) -> Result<((usize, usize), BigUint)> {
        let (mut size, mut card, mut rank) = (0, 0, BigUint::ZERO);
        for (own, which) in beads.iter().rev() {
            let (grade, own_rest) = (&self.grades[*own], card);
            rank += product(which, self.count(size, card), budget)?;
            size += grade.size;
            card = self.cards.after(card, grade.card).expect("the string is within the bounds");
            for (at, _, rests) in self.blocks(size, card).take_while(|&(at, rest, _)| (at, rest) < (*own, own_rest)) {
                rank += product(&self.grades[at].beads, rests, budget)?;
            }
        }
        Ok(((size, card), rank))
    }
}
