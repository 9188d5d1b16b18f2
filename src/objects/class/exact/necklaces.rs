//! Ranks of unlabelled cycles, by Lazard's elimination.
//!
//! Necklaces are ordered by their greatest bead, the *pivot*. Cut before each pivot, a necklace is one of longer
//! beads: the pivot and a string of lesser ones. That is a bijection, so the necklaces with one pivot are ordered in the
//! same way, as necklaces of the longer beads. It ends when the pivot is the least bead there is.
//!
//! Unless all the beads are equal, a pivot is as long as the two before it together. So there are O(log n) stages. At
//! each, the pivot is found by bisection, since Burnside's lemma counts the necklaces of the beads below any one.

use super::bags::Part;
use super::combinations::{last_passing, product};
use super::strings::{Bead, Grade, Strings};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::objects::class::cards::Cards;
use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The necklaces of one size. It keeps the stages of the last one, which the next one of a listing mostly shares.
pub struct Necklaces {
    stages: Vec<Stage>,
    /// The way from each stage to the next.
    cuts: Vec<Cut>,
}

struct Stage {
    size: usize,
    cards: Cards,
    grades: Vec<Grade>,
    /// What [`Stage::before`] has given.
    known: FxHashMap<Bead, BigUint>,
}

struct Cut {
    pivot: Bead,
    /// The ranks of the necklaces with this pivot.
    ranks: Range<BigUint>,
    /// Those of the beads below the pivot.
    strings: Strings,
}

fn is_least((grade, rank): &Bead) -> bool {
    *grade == 0 && rank.is_zero()
}

impl Stage {
    fn grades_below(&self, (grade, rank): &Bead) -> Vec<Grade> {
        let partial = (!rank.is_zero()).then(|| Grade { beads: rank.clone(), ..self.grades[*grade] });
        self.grades[..*grade].iter().cloned().chain(partial).collect()
    }

    /// The number of necklaces whose beads are all below this one.
    fn before(&mut self, bead: Bead, budget: &Budget) -> Result<BigUint> {
        if let Some(count) = self.known.get(&bead) {
            return Ok(count.clone());
        }
        let end = self.size + 1 - self.grades[0].size;
        let count = Strings::new(self.cards, self.grades_below(&bead), end, budget)?.necklaces(self.size, budget)?;
        self.known.insert(bead, count.clone());
        Ok(count)
    }

    /// The pivot of the necklace of this rank, and the ranks of all that have it.
    fn pivot(&mut self, rank: &BigUint, budget: &Budget) -> Result<(Bead, Range<BigUint>)> {
        let position = |grade: &BigUint| grade.to_usize().expect("it is below a length");
        let grades = self.grades.len().into();
        let grade = last_passing(grades, |grade| Ok(self.before((position(grade), BigUint::ZERO), budget)? <= *rank))?;
        let grade = position(&grade);
        let Grade { size, ref beads, .. } = self.grades[grade];
        let (beads, degree) = (beads.clone(), self.cards.most_parts(size, self.size));
        // The count is a polynomial in the number of beads of this grade. Its differences count the necklaces that use
        // each of j given beads. If they are fewer than the steps of a bisection, they are the cheaper way.
        let mut differences = Vec::new();
        if (degree as u64) < beads.bits() {
            differences =
                (0..=degree).map(|beads| self.before((grade, beads.into()), budget)).collect::<Result<_>>()?;
            for order in 1..=degree {
                for at in (order..=degree).rev() {
                    differences[at] = &differences[at] - &differences[at - 1];
                }
            }
        }
        let mut before = |beads: &BigUint| match differences.is_empty() {
            true => self.before((grade, beads.clone()), budget),
            false => newton_value(&differences, beads, budget),
        };
        let which = last_passing(beads, |beads| Ok(before(beads)? <= *rank))?;
        let ranks = before(&which)?..before(&(&which + 1u8))?;
        Ok(((grade, which), ranks))
    }

    /// The necklaces of the least bead alone differ in their lengths. This is the first of those.
    fn fewest_least_beads(&self) -> usize {
        let Grade { size, card, .. } = self.grades[0];
        self.size.checked_div(size).unwrap_or_else(|| self.cards.least.div_ceil(card))
    }

    /// The stage whose beads are the pivot with a string of lesser beads after it.
    fn cut(&self, pivot: Bead, ranks: Range<BigUint>, budget: &Budget) -> Result<(Cut, Stage)> {
        let (own, cards) = (&self.grades[pivot.0], self.cards);
        let strings = Strings::new(cards, self.grades_below(&pivot), self.size + 1 - own.size, budget)?;
        let mut grades = Vec::new();
        for size in own.size..=self.size {
            for card in own.card..cards.len() {
                let beads: BigUint =
                    strings.cards.before(card, own.card).map(|rest| strings.count(size - own.size, rest)).sum();
                budget.spend(20)?;
                grades.extend((!beads.is_zero()).then_some(Grade { size, card, beads }));
            }
        }
        Ok((Cut { pivot, ranks, strings }, Stage { grades, known: FxHashMap::default(), ..*self }))
    }
}

/// Σ differences[j] · C(point, j).
fn newton_value(differences: &[BigUint], point: &BigUint, budget: &Budget) -> Result<BigUint> {
    let (mut value, mut binomial) = (BigUint::ZERO, BigUint::from(1u8));
    for (order, difference) in differences.iter().enumerate().take_while(|(order, _)| *point >= (*order).into()) {
        value += product(difference, &binomial, budget)?;
        binomial = product(&binomial, &(point - order), budget)? / (order + 1);
    }
    Ok(value)
}

impl Necklaces {
    /// Each bead of `parts` is one part.
    pub fn new(parts: &Strings, size: usize) -> Necklaces {
        let grades = parts.grades.iter().take_while(|grade| grade.size <= size).cloned().collect();
        let first = Stage { size, cards: parts.cards, grades, known: FxHashMap::default() };
        Necklaces { stages: vec![first], cuts: Vec::new() }
    }

    /// Makes the cut of this stage, in place of any other.
    fn cut(&mut self, stage: usize, pivot: Bead, ranks: Range<BigUint>, budget: &Budget) -> Result<()> {
        let (cut, next) = self.stages[stage].cut(pivot, ranks, budget)?;
        self.cuts.truncate(stage);
        self.cuts.push(cut);
        self.stages.truncate(stage + 1);
        self.stages.push(next);
        Ok(())
    }

    /// The parts, in some rotation.
    pub fn unrank(&mut self, mut rank: BigUint, budget: &Budget) -> Result<Vec<Part>> {
        let mut last = 0;
        loop {
            if self.cuts.get(last).is_none_or(|cut| !cut.ranks.contains(&rank)) {
                let (pivot, ranks) = self.stages[last].pivot(&rank, budget)?;
                if is_least(&pivot) {
                    break;
                }
                self.cut(last, pivot, ranks, budget)?;
            }
            rank -= &self.cuts[last].ranks.start;
            last += 1;
        }
        let length = self.stages[last].fewest_least_beads() + rank.to_usize().expect("it is below a bound on `card`");
        let mut beads = vec![(0, BigUint::ZERO); length];
        for stage in (0..last).rev() {
            let Cut { pivot, strings, .. } = &self.cuts[stage];
            let own = &self.stages[stage].grades[pivot.0];
            for (grade, mut rank) in std::mem::take(&mut beads) {
                let Grade { size, card, .. } = self.stages[stage + 1].grades[grade];
                beads.push(pivot.clone());
                for card in strings.cards.before(card, own.card) {
                    let count = strings.count(size - own.size, card);
                    if rank < *count {
                        strings.unrank((size - own.size, card), rank, &mut beads, budget)?;
                        break;
                    }
                    rank -= count;
                }
            }
        }
        Ok(beads.into_iter().map(|(grade, rank)| (self.stages[0].grades[grade].size, rank)).collect())
    }

    pub fn rank(&mut self, parts: Vec<Part>, budget: &Budget) -> Result<BigUint> {
        let grade_of = |stage: &Stage, key| stage.grades.partition_point(|grade| (grade.size, grade.card) < key);
        let as_bead = |(size, rank): Part| (grade_of(&self.stages[0], (size, 1)), rank);
        let (mut beads, mut rank) = (Vec::from_iter(parts.into_iter().map(as_bead)), BigUint::ZERO);
        let mut stage = 0;
        loop {
            let (first, pivot) = beads.iter().enumerate().max_by_key(|(_, bead)| *bead).expect("a cycle has a part");
            let pivot = pivot.clone();
            if is_least(&pivot) {
                return Ok(rank + (beads.len() - self.stages[stage].fewest_least_beads()));
            }
            if self.cuts.get(stage).is_none_or(|cut| cut.pivot != pivot) {
                let start = self.stages[stage].before(pivot.clone(), budget)?;
                let end = self.stages[stage].before((pivot.0, &pivot.1 + 1u8), budget)?;
                self.cut(stage, pivot.clone(), start..end, budget)?;
            }
            let Cut { ranks, strings, .. } = &self.cuts[stage];
            let own = &self.stages[stage].grades[pivot.0];
            let longer = |string: &[Bead]| {
                let ((size, rest_card), within) = strings.rank(string, budget)?;
                let card = strings.cards.after(rest_card, own.card).expect("the cycle is within its bounds");
                let earlier = strings.cards.before(card, own.card).start..rest_card;
                let earlier: BigUint = earlier.map(|card| strings.count(size, card)).sum();
                Ok((grade_of(&self.stages[stage + 1], (size + own.size, card)), earlier + within))
            };
            beads.rotate_left(first);
            beads = beads[1..].split(|bead| *bead == pivot).map(longer).collect::<Result<_>>()?;
            rank += &ranks.start;
            stage += 1;
        }
    }
}
