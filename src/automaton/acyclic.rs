//! Finite sets of texts, as the states of one minimal acyclic automaton.
//!
//! A state is made only once, so equal sets are the same state, and sets share their common tails. Each
//! operation is remembered, and so costs the pairs of states that it meets, however many the texts are.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use indexmap::IndexSet;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

/// About what it costs to find a state in a table far larger than the cache.
const STEPS_PER_STATE: u64 = 20;

/// A set of texts, in some [`WordSets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Words(u32);

impl Words {
    pub const NONE: Words = Words(0);
    pub const EMPTY_WORD: Words = Words(1);
}

/// In the order of their characters. None leads to [`Words::NONE`].
type Edges = SmallVec<[(char, Words); 2]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    accepts: bool,
    edges: Edges,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operator {
    Union,
    Difference,
    Concatenation,
}

type Task = (Operator, Words, Words);

pub struct WordSets<'a> {
    states: IndexSet<State, FxBuildHasher>,
    results: FxHashMap<Task, Words>,
    counts: FxHashMap<Words, BigUint>,
    /// Each task waits for those above it.
    pending: Vec<Task>,
    budget: &'a Budget,
}

impl<'a> WordSets<'a> {
    pub fn new(budget: &'a Budget) -> WordSets<'a> {
        let states = [false, true].map(|accepts| State { accepts, edges: Edges::new() }).into_iter().collect();
        WordSets { states, results: FxHashMap::default(), counts: FxHashMap::default(), pending: Vec::new(), budget }
    }

    pub fn only(&mut self, text: &str) -> Result<Words> {
        let mut characters = text.chars().rev();
        characters.try_fold(Words::EMPTY_WORD, |rest, first| self.make(false, [(first, rest)].into_iter().collect()))
    }

    pub fn union(&mut self, left: Words, right: Words) -> Result<Words> {
        self.perform((Operator::Union, left, right))
    }

    pub fn difference(&mut self, left: Words, right: Words) -> Result<Words> {
        self.perform((Operator::Difference, left, right))
    }

    /// Each text of `left`, followed by each of `right`.
    pub fn concatenation(&mut self, left: Words, right: Words) -> Result<Words> {
        self.perform((Operator::Concatenation, left, right))
    }

    pub fn count(&mut self, words: Words) -> Result<BigUint> {
        let mut pending = vec![words];
        while let Some(&next) = pending.last() {
            let (State { accepts, edges }, waiting) = (&self.states[next.0 as usize], pending.len());
            pending.extend(edges.iter().map(|(_, rest)| rest).filter(|rest| !self.counts.contains_key(rest)));
            if pending.len() == waiting {
                let count = edges.iter().map(|(_, rest)| &self.counts[rest]).sum::<BigUint>() + u8::from(*accepts);
                self.budget.spend(STEPS_PER_STATE + (count.bits() >> 10))?;
                self.counts.insert(next, count);
                pending.pop();
            }
        }
        Ok(self.counts[&words].clone())
    }

    /// The text that so many others come before, in the order of a dictionary. There must be one.
    pub fn nth(&mut self, mut words: Words, mut rank: BigUint) -> Result<String> {
        self.count(words)?;
        let mut text = String::new();
        loop {
            let State { accepts, edges } = &self.states[words.0 as usize];
            self.budget.spend(1 + edges.len() as u64)?;
            if *accepts && rank == BigUint::ZERO {
                return Ok(text);
            }
            rank -= u8::from(*accepts);
            let mut holds_rank = |rest: &Words| {
                let is_inside = rank < self.counts[rest];
                if !is_inside {
                    rank -= &self.counts[rest];
                }
                is_inside
            };
            let &(character, rest) = edges.iter().find(|(_, rest)| holds_rank(rest)).expect("the rank is in the set");
            text.push(character);
            words = rest;
        }
    }

    fn make(&mut self, accepts: bool, edges: Edges) -> Result<Words> {
        self.budget.spend(STEPS_PER_STATE + edges.len() as u64)?;
        let state = u32::try_from(self.states.insert_full(State { accepts, edges }).0);
        state.map(Words).map_err(|_| Diagnostic::error(Code::TooLarge, "the words need more than 2^32 states"))
    }

    fn perform(&mut self, task: Task) -> Result<Words> {
        self.pending.clear();
        loop {
            if let Some(words) = self.result(task) {
                return Ok(words);
            }
            while let Some(&next) = self.pending.last() {
                if let Some(words) = self.attempt(next)? {
                    self.results.insert(next, words);
                    self.pending.pop();
                }
            }
        }
    }

    /// The result if it is plain or known. Otherwise the task is now pending.
    fn result(&mut self, (operator, left, right): Task) -> Option<Words> {
        use Operator::{Concatenation, Difference, Union};
        let task = match (operator, left, right) {
            (Union | Difference, words, Words::NONE) | (Union, Words::NONE, words) => return Some(words),
            (Concatenation, words, Words::EMPTY_WORD) | (Concatenation, Words::EMPTY_WORD, words) => {
                return Some(words);
            }
            (_, Words::NONE, _) | (_, _, Words::NONE) => return Some(Words::NONE),
            (Union, ..) if left == right => return Some(left),
            (Difference, ..) if left == right => return Some(Words::NONE),
            (Union, ..) => (Union, left.min(right), left.max(right)),
            task => task,
        };
        let known = self.results.get(&task).copied();
        self.pending.extend(known.is_none().then_some(task));
        known
    }

    /// Does a task, unless it needs others first.
    fn attempt(&mut self, (operator, left, right): Task) -> Result<Option<Words>> {
        let (one, other) = (&self.states[left.0 as usize], &self.states[right.0 as usize]);
        let (accepts, pairs) = match operator {
            Operator::Union => (one.accepts || other.accepts, side_by_side(&one.edges, &other.edges)),
            Operator::Difference => (one.accepts && !other.accepts, side_by_side(&one.edges, &other.edges)),
            Operator::Concatenation => (false, one.edges.iter().map(|&(first, rest)| (first, rest, right)).collect()),
        };
        let (includes_right, waiting) = (operator == Operator::Concatenation && one.accepts, self.pending.len());
        let edge = |(first, left, right)| Some((first, self.result((operator, left, right))?));
        let edges = pairs.into_iter().filter_map(edge).filter(|(_, rest)| *rest != Words::NONE).collect();
        if self.pending.len() > waiting {
            return Ok(None);
        }
        let words = self.make(accepts, edges)?;
        Ok(if includes_right { self.result((Operator::Union, words, right)) } else { Some(words) })
    }
}

/// Each character that either has an edge for, with where it leads in both.
fn side_by_side(mut left: &[(char, Words)], mut right: &[(char, Words)]) -> SmallVec<[(char, Words, Words); 4]> {
    let mut pairs = SmallVec::new();
    while let Some(first) = left.first().into_iter().chain(right.first()).map(|(first, _)| *first).min() {
        let take = |edges: &mut &[(char, Words)]| {
            let is_next = edges.first().is_some_and(|(next, _)| *next == first);
            is_next.then(|| edges.split_off_first()).flatten().map_or(Words::NONE, |(_, rest)| *rest)
        };
        pairs.push((first, take(&mut left), take(&mut right)));
    }
    pairs
}
