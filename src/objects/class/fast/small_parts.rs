//! The small parts of a `PowerSet`: how many there are of each size.
//!
//! With a(s) objects of size s, the sets have the series Π (1 + xˢ)^a(s), which is multiplied out without subtraction.
//! A draw shares the total size between the lower and the upper half of the sizes, and so on within each half.

use super::series::{choose, sum};
use super::shifts::add_shifted;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::wide::Wide;
use crate::objects::class::cards::Cards;
use crate::objects::random::Generator;
use num_bigint::BigUint;
use num_traits::Zero;
use rustc_hash::FxHashMap;
use std::ops::Range;

pub struct SmallParts {
    cards: Cards,
    /// Each size that has an object, with the ways to take 0, 1, … of them.
    layers: Vec<(usize, Vec<Wide>)>,
    whole: Table,
    /// For the ranges of layers that draws have met.
    halves: FxHashMap<Range<usize>, Table>,
}

/// The numbers of sets of parts from some layers.
#[derive(Default)]
struct Table {
    /// It is right for the totals below this.
    end: usize,
    /// For each card, the number for each total size, without the zeros at the end.
    columns: Vec<Vec<Wide>>,
}

impl Table {
    fn new(layers: &[(usize, Vec<Wide>)], cards: Cards, end: usize, budget: &Budget) -> Result<Table> {
        let mut columns = vec![Vec::new(); cards.len()];
        columns[0].push(Wide::ONE);
        for (size, ways) in layers {
            // Parts only raise the card, so a column is still the old one when its turn comes.
            for card in (0..cards.len()).rev() {
                let Some(start) = columns[card].iter().position(|count| !count.is_zero()) else { continue };
                let old = columns[card][start..].to_vec();
                let shifted = |(taken, ways): (usize, &Wide)| {
                    let shift = Some(start + taken * size).filter(|&shift| shift < end)?;
                    Some((cards.after(card, taken)?, (shift, *ways)))
                };
                let multiples = Vec::from_iter(ways.iter().enumerate().skip(1).map_while(shifted));
                for alike in multiples.chunk_by(|one, next| one.0 == next.0) {
                    let (after, (longest, _)) = alike[alike.len() - 1];
                    let column = &mut columns[after];
                    column.resize(column.len().max(end.min(old.len() + longest)), Wide::default());
                    add_shifted(column, &old, &Vec::from_iter(alike.iter().map(|(_, multiple)| *multiple)), budget)?;
                }
            }
        }
        Ok(Table { end, columns })
    }

    fn at(&self, total: usize, card: usize) -> Wide {
        self.columns[card].get(total).copied().unwrap_or_default()
    }
}

impl SmallParts {
    /// `kinds` has each small size with its number of objects. No set is larger than `reach`.
    pub fn new(
        kinds: impl Iterator<Item = (usize, BigUint)>,
        cards: Cards,
        reach: usize,
        budget: &Budget,
    ) -> Result<SmallParts> {
        let mut layers = Vec::new();
        for (size, mut kinds) in kinds.filter(|(_, kinds)| !kinds.is_zero()) {
            let mut ways = vec![Wide::ONE];
            while ways.len() <= cards.most_parts(size, reach) && !kinds.is_zero() {
                budget.spend(50)?;
                let ratio = Wide::of(&kinds).times(Wide::new(1.0 / ways.len() as f64, 0));
                ways.push(ways[ways.len() - 1].times(ratio));
                kinds -= 1u8;
            }
            layers.push((size, ways));
        }
        let whole = Table::new(&layers, cards, reach + 1, budget)?;
        Ok(SmallParts { cards, layers, whole, halves: FxHashMap::default() })
    }

    pub fn weight(&self, total: usize, card: usize) -> Wide {
        self.whole.at(total, card)
    }

    /// For a uniform set of this total size and card, each size that its parts have, and how many have it.
    pub fn draw(
        &mut self,
        total: usize,
        card: usize,
        generator: &mut Generator,
        budget: &Budget,
    ) -> Result<Vec<(usize, usize)>> {
        let (cards, mut drawn) = (self.cards, Vec::new());
        let mut pending = vec![(0..self.layers.len(), total, card)];
        while let Some((layers, total, card)) = pending.pop() {
            if (total, card) == (0, 0) {
                continue;
            } else if let [(size, _)] = self.layers[layers.clone()] {
                drawn.push((size, total.checked_div(size).unwrap_or(card)));
                continue;
            }
            let middle = layers.start.midpoint(layers.end);
            let halves = [layers.start..middle, middle..layers.end];
            for half in &halves {
                let table = self.halves.entry(half.clone()).or_default();
                if table.end <= total {
                    let end = (total + total / 8 + 1).max(2 * table.end).min(self.whole.end);
                    *table = Table::new(&self.layers[half.clone()], cards, end, budget)?;
                }
            }
            let [lower, upper] = [0, 1].map(|half| &self.halves[&halves[half]]);
            let card_pairs = (0..=card).flat_map(|own| cards.before(card, own).map(move |other| (own, other)));
            let shares = card_pairs.flat_map(|(own, other)| {
                let totals =
                    (total + 1).saturating_sub(upper.columns[other].len())..lower.columns[own].len().min(total + 1);
                totals.map(move |part| ((part, own, other), lower.at(part, own).times(upper.at(total - part, other))))
            });
            let weight = sum(shares.clone().map(|(_, weight)| weight));
            budget.spend(5 * shares.clone().count() as u64)?;
            let (part, own, other) = choose(weight, || shares.clone(), generator, budget)?;
            let [lower, upper] = halves;
            pending.extend([(lower, part, own), (upper, total - part, other)]);
        }
        Ok(drawn)
    }
}
