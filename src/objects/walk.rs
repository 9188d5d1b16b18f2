//! Goes through the trees of a tally in order, finds the tree of a rank, and the rank of a tree.
//!
//! A tree is the list of its choices in pre-order, and trees are ordered as those lists are. The weight
//! of a choice is the number of whole trees that go on from the list so far with that choice. To know
//! it, each node carries what comes *after* it: for each position at which it may end, the number of
//! ways to finish the tree from there.

mod written;

use super::forest::{Forest, Part, ROOT};
use super::tally::{Tally, Ways};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};
use std::ops::Range;

const NONE: u32 = u32::MAX;

/// A part of the choice made at a step.
#[derive(Clone, Copy)]
struct Place {
    step: u32,
    part: u32,
}

/// A node of the tree.
struct Step {
    vertex: u32,
    parent: u32,
    at: u32,
    choice: u32,
    copy: BigUint,
    /// The number of trees found when the choice was made.
    since: u64,
    /// In `ways`. Where cycles are cut, the node's ends are tried one by one, up to `all_after`.
    after: Range<u32>,
    all_after: u32,
    /// Where the tree goes on once this node is whole.
    resume: Place,
    /// How long `ways`, `layers` and `word` were before it.
    ways: u32,
    layers: u32,
    letters: usize,
}

/// Sees a choice and its weight, and gives the copy of it to take, if any.
trait Pick: FnMut(u32, BigUint) -> Option<BigUint> {}
impl<F: FnMut(u32, BigUint) -> Option<BigUint>> Pick for F {}

pub struct Walker<'a> {
    tally: &'a Tally<'a>,
    forest: &'a Forest<'a>,
    budget: &'a Budget,
    /// Where the trees end.
    end: u32,
    /// If the trees are infinitely many: how often a node may lie inside itself with the same letters.
    laps: Option<usize>,
    found: u64,
    steps: Vec<Step>,
    ways: Vec<Ways>,
    /// What comes after each part of each step's choice.
    layers: Vec<Range<u32>>,
    /// For the choice being weighed, the positions at which each part may start.
    starts: Vec<Vec<u32>>,
    word: Vec<u32>,
}

impl<'a> Walker<'a> {
    pub fn new(tally: &'a Tally<'a>, end: u32, laps: Option<usize>, budget: &'a Budget) -> Walker<'a> {
        let (steps, ways, layers, starts, word) = Default::default();
        Walker { tally, forest: &tally.forest, budget, end, laps, found: 0, steps, ways, layers, starts, word }
    }

    /// Goes to the tree of this rank, if there is one. With `laps`, only rank 0 has a meaning.
    pub fn seek(&mut self, mut rank: BigUint) -> Result<bool> {
        let forest = self.forest;
        self.restart(&mut |choice, weight: BigUint| {
            let copies = forest.copies(choice);
            if rank < weight {
                return Some(BigUint::ZERO);
            } else if copies.is_one() {
                rank -= weight;
                return None;
            }
            let (copy, within) = rank.div_rem(&weight);
            let copy = Some(copy).filter(|copy| copy < copies);
            rank = if copy.is_some() { within } else { &rank - weight * copies };
            copy
        })
    }

    /// Goes to the next tree, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.search(true, &mut |_, _| Some(BigUint::ZERO))
    }

    /// The rank here of the tree that a walker of another forest is at. The tally must have no cap.
    pub fn rank_of(&mut self, other: &Walker) -> Result<Option<BigUint>> {
        let ordinal = |forest: &Forest, choice: u32| forest.choices[choice as usize].ordinal;
        let (forest, mut rank, mut wanted) = (self.forest, BigUint::ZERO, other.steps.iter().peekable());
        let is_here = self.restart(&mut |choice, weight: BigUint| {
            let copy = wanted
                .next_if(|step| ordinal(other.forest, step.choice) == ordinal(forest, choice))
                .map(|step| &step.copy + &other.forest.weight(step.choice).first);
            rank += weight * copy.as_ref().unwrap_or(forest.copies(choice));
            copy
        })?;
        Ok(is_here.then_some(rank))
    }

    /// The present tree's word. Equal letters have equal numbers.
    pub fn word(&self) -> &[u32] {
        &self.word
    }

    fn restart(&mut self, pick: &mut impl Pick) -> Result<bool> {
        self.steps.clear();
        self.layers.clear();
        self.word.clear();
        self.ways = vec![(self.end, BigUint::one())];
        self.open(ROOT, NONE, 0, 0..1, Place { step: NONE, part: 0 });
        self.search(false, pick)
    }

    fn open(&mut self, vertex: u32, parent: u32, at: u32, after: Range<u32>, resume: Place) {
        self.steps.push(Step {
            vertex,
            parent,
            at,
            choice: self.forest.vertex(vertex).choices.start,
            copy: BigUint::ZERO,
            since: self.found,
            all_after: after.end,
            after: if self.laps.is_some() { after.start..after.start + 1 } else { after },
            resume,
            ways: self.ways.len() as u32,
            layers: self.layers.len() as u32,
            letters: self.word.len(),
        });
    }

    /// Completes the tree. When `retreating`, the last step must first give up its present choice.
    fn search(&mut self, mut retreating: bool, pick: &mut impl Pick) -> Result<bool> {
        while let Some(step) = self.steps.last_mut() {
            self.budget.tick()?;
            // If one copy of a choice led to no tree, neither will the others.
            if retreating && step.since < self.found && &step.copy + 1u8 < *self.forest.copies(step.choice) {
                step.copy += 1u8;
            } else {
                step.choice += u32::from(retreating);
                if !self.choose(pick)? {
                    self.steps.pop();
                    retreating = true;
                    continue;
                }
            }
            retreating = false;
            if !self.open_next() {
                self.found += 1;
                return self.write_labels().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Moves the last step on to a choice that `pick` takes, if there is one.
    fn choose(&mut self, pick: &mut impl Pick) -> Result<bool> {
        let last = self.steps.len() - 1;
        let choices = self.forest.vertex(self.steps[last].vertex).choices.clone();
        loop {
            let Step { at, choice, ref after, all_after, ways, layers, .. } = self.steps[last];
            let after = after.clone();
            self.ways.truncate(ways as usize);
            self.layers.truncate(layers as usize);
            if choice < choices.end && (choice > choices.start || !self.laps_too_often()?) {
                let weight = self.weigh(choice, at, after)?;
                let step = &mut self.steps[last];
                if let Some(copy) =
                    Some(weight).filter(|weight| !weight.is_zero()).and_then(|weight| pick(choice, weight))
                {
                    (step.copy, step.since) = (copy, self.found);
                    return Ok(true);
                }
                step.choice += 1;
            } else if after.end < all_after {
                (self.steps[last].after, self.steps[last].choice) = (after.end..after.end + 1, choices.start);
            } else {
                return Ok(false);
            }
        }
    }

    fn laps_too_often(&self) -> Result<bool> {
        let (Some(laps), Some(last)) = (self.laps, self.steps.last()) else { return Ok(false) };
        let span = |step: &Step| (step.at, self.ways[step.after.start as usize].0);
        let ancestors = std::iter::successors(Some(last), |step| self.steps.get(step.parent as usize)).skip(1);
        let mut taken = 0;
        for ancestor in ancestors.take_while(|ancestor| span(ancestor) == span(last)) {
            self.budget.tick()?;
            taken += usize::from(ancestor.vertex == last.vertex);
        }
        Ok(taken > laps)
    }

    /// Writes letters from the start of the last step's choice on, and opens the next node, if there is one.
    fn open_next(&mut self) -> bool {
        let last = self.steps.len() - 1;
        let (mut place, mut at) = (Place { step: last as u32, part: 0 }, self.steps[last].at);
        self.word.truncate(self.steps[last].letters);
        while let Some(step) = self.steps.get(place.step as usize) {
            let parts = &self.forest.parts_of(step.choice)[place.part as usize..];
            let next = if parts.len() > 1 { Place { part: place.part + 1, ..place } } else { step.resume };
            match parts.first() {
                Some(&Part::Vertex(vertex)) => {
                    self.open(vertex, place.step, at, self.layers[(step.layers + place.part) as usize].clone(), next);
                    return true;
                }
                Some(&part) => {
                    at += self.forest.reading.width(self.forest.text(part));
                    self.word.push(if let Part::Letter(letter) = part { letter } else { NONE });
                }
                None => {}
            }
            place = next;
        }
        false
    }

    /// The weight of one copy of a choice. If it is not 0, the choice's layers have been added.
    fn weigh(&mut self, choice: u32, at: u32, mut after: Range<u32>) -> Result<BigUint> {
        let parts = self.forest.parts_of(choice);
        self.budget.spend(1 + parts.len() as u64)?;
        let Some((&first, others)) = parts.split_first() else {
            return Ok(find(self.layer(&after), at).cloned().unwrap_or_default());
        };
        if !self.find_starts(parts, at, self.ways[after.end as usize - 1].0)? {
            return Ok(BigUint::ZERO);
        }
        let layers = self.layers.len();
        self.layers.resize(layers + parts.len(), 0..0);
        for (position, &part) in others.iter().enumerate().rev() {
            self.layers[layers + position + 1] = after.clone();
            let begin = self.ways.len() as u32;
            for slot in 0..self.starts[position + 1].len() {
                let start = self.starts[position + 1][slot];
                let ways = self.across(part, start, &after)?;
                self.ways.extend((!ways.is_zero()).then_some((start, ways)));
            }
            after = begin..self.ways.len() as u32;
        }
        self.layers[layers] = after.clone();
        self.across(first, at, &after)
    }

    /// Fills `starts` with positions up to `farthest`. Gives whether each part has one.
    fn find_starts(&mut self, parts: &[Part], at: u32, farthest: u32) -> Result<bool> {
        self.starts.resize(self.starts.len().max(parts.len()), Vec::new());
        self.starts[0].clear();
        self.starts[0].push(at);
        for (position, &part) in parts[..parts.len() - 1].iter().enumerate() {
            let (known, later) = self.starts.split_at_mut(position + 1);
            let next = &mut later[0];
            next.clear();
            for &start in &known[position] {
                let (shift, row) = self.tally.row(part, start);
                next.extend(row.iter().map(|(end, _)| shift + end).take_while(|&end| end <= farthest));
                self.budget.spend(row.len() as u64)?;
            }
            next.sort_unstable();
            next.dedup();
            if next.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The number of ways to read a part from `start`, and then to finish the tree.
    fn across(&self, part: Part, start: u32, after: &Range<u32>) -> Result<BigUint> {
        let ((shift, row), after) = (self.tally.row(part, start), self.layer(after));
        let mut sum = BigUint::ZERO;
        let mut add =
            |left, right: Option<_>| right.into_iter().for_each(|right| self.tally.add_product(&mut sum, left, right));
        if row.len() <= after.len() {
            row.iter().for_each(|(end, ways)| add(ways, find(after, shift + end)));
        } else {
            after.iter().for_each(|(end, ways)| add(ways, end.checked_sub(shift).and_then(|end| find(row, end))));
        }
        self.budget.spend(row.len().min(after.len()) as u64 * (1 + (sum.bits() >> 10)))?;
        Ok(sum)
    }

    fn layer(&self, range: &Range<u32>) -> &[Ways] {
        &self.ways[range.start as usize..range.end as usize]
    }
}

fn find(ways: &[Ways], position: u32) -> Option<&BigUint> {
    ways.binary_search_by_key(&position, |(at, _)| *at).ok().map(|found| &ways[found].1)
}
