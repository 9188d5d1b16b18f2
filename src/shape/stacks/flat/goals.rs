//! Finds the multisets of exits that some non-terminals may have on some atoms, taking every inner guard to hold.
//!
//! Goals are opened from the start down, and each child only once those before it have an outcome.

use crate::ir::{HeadId, Symbol};
use crate::shape::stacks::pushdown::{Case, Pushdown};
use crate::shape::{Admitted, Reason};
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

/// Where the branches that share a stack share it again, their number may have no bound. The search then gives up at
/// a multiset of this size, or after so many more steps.
const MOST_EXITS: usize = 32;
const EFFORT_AFTER_RESHARING: u64 = 1 << 24;

/// What making one derivation costs, in the budget's small steps.
const DERIVATION_COST: u64 = 50;

/// A position in [`Goals::multisets`].
pub type Multiset = usize;
pub const NO_EXIT: Multiset = 0;

/// A position in [`Goals::words`].
pub type Word = usize;

/// Some non-terminals that all start on the same atoms, which all hold the same index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Goal {
    pub heads: Multiset,
    pub word: Word,
}

/// A goal, by its number, with the exits by which its last atom is popped.
pub type Claim = (usize, Multiset);

/// A claim that a derivation rests on.
#[derive(Clone, Copy)]
pub struct Premise {
    pub claim: Claim,
    /// The position of its child among the moves of the case, and of its run from the top.
    pub child: usize,
    pub run: usize,
}

#[derive(Clone, Default)]
pub struct Derivation {
    /// A position in the cases of the goal's node. `None` for a goal that is split into smaller ones.
    pub case: Option<usize>,
    pub premises: SmallVec<[Premise; 2]>,
    pub exits: Multiset,
    /// The first child that has an exit.
    pub reader: Option<usize>,
    /// The latest rule whose children shared the stack.
    sharer: Option<Span>,
}

#[derive(Default)]
struct Progress {
    /// Each with the latest rule whose children shared the stack.
    outcomes: IndexMap<Multiset, Option<Span>, FxBuildHasher>,
    /// The goals to look at again when this one gets a new outcome.
    callers: IndexSet<usize, FxBuildHasher>,
    is_due: bool,
}

pub struct Goals<'a> {
    pub pushdown: Pushdown<'a>,
    /// Each is sorted.
    pub multisets: IndexSet<Vec<HeadId>, FxBuildHasher>,
    /// A top symbol, and the word beneath it.
    words: IndexSet<(Symbol, Option<Word>), FxBuildHasher>,
    goals: IndexMap<Goal, Progress, FxBuildHasher>,
    due: VecDeque<usize>,
    indicators: Vec<bool>,
    /// The first rule that shared a stack again, and the steps that had been taken by then.
    resharing: Option<(Span, u64)>,
}

impl<'a> Goals<'a> {
    pub fn new(pushdown: Pushdown<'a>, indicators: Vec<bool>) -> Goals<'a> {
        let (words, goals, due) = Default::default();
        Goals { pushdown, multisets: IndexSet::from_iter([Vec::new()]), words, goals, due, indicators, resharing: None }
    }

    /// All the claims of one head on one atom.
    pub fn claims(&mut self, head: HeadId, symbol: Symbol) -> Admitted<Vec<Claim>> {
        let goal = Goal { heads: self.multiset(vec![head]), word: self.word([symbol]) };
        let number = self.open(goal);
        while let Some(next) = self.due.pop_front() {
            self.goals[next].is_due = false;
            let known = self.goals[next].outcomes.len();
            for Derivation { exits, sharer, .. } in self.derivations(next)? {
                self.goals[next].outcomes.entry(exits).or_insert(sharer);
            }
            if self.goals[next].outcomes.len() > known {
                std::mem::take(&mut self.goals[next].callers).into_iter().for_each(|caller| self.schedule(caller));
            }
        }
        Ok(self.goals[number].outcomes.keys().map(|&exits| (number, exits)).collect())
    }

    pub fn goal(&self, number: usize) -> Goal {
        *self.goals.get_index(number).expect("a goal is numbered when it is opened").0
    }

    /// The symbols of a word, top first.
    pub fn symbols(&self, word: Word) -> impl Iterator<Item = Symbol> {
        std::iter::successors(Some(word), |&word| self.words[word].1).map(|word| self.words[word].0)
    }

    /// The cases of a goal that is one head on one atom.
    pub fn cases(&mut self, Goal { heads, word }: Goal) -> Admitted<Option<Rc<[Case]>>> {
        match (&self.multisets[heads][..], self.words[word]) {
            (&[head], (top, None)) => self.pushdown.cases((head, top)).map(Some),
            _ => Ok(None),
        }
    }

    /// Every way to reach an outcome of a goal from the outcomes that are known.
    pub fn derivations(&mut self, number: usize) -> Admitted<Vec<Derivation>> {
        let goal @ Goal { heads, word } = self.goal(number);
        let Some(cases) = self.cases(goal)? else {
            let children = match self.words[word] {
                (top, Some(rest)) => vec![(heads, vec![self.word([top]), rest])],
                (_, None) => {
                    let all = self.multisets[heads].clone();
                    [&all[..1], &all[1..]].map(|part| (self.multiset(part.to_vec()), vec![word])).into()
                }
            };
            return self.combine(number, &children, None);
        };
        let mut derivations = Vec::new();
        for (position, Case { rule, moves }) in cases.iter().enumerate() {
            let mut children = Vec::new();
            for each in moves {
                let words = each.runs.iter().rev().map(|run| self.word(run.symbols.iter().copied())).collect();
                children.push((self.multiset(vec![each.head]), words));
            }
            let found = self.combine(number, &children, Some(rule.span))?;
            derivations.extend(found.into_iter().map(|found| Derivation { case: Some(position), ..found }));
        }
        Ok(derivations)
    }

    /// Each choice of outcomes for some children, each of which is some heads on some words, top first.
    fn combine(
        &mut self,
        caller: usize,
        children: &[(Multiset, Vec<Word>)],
        rule: Option<Span>,
    ) -> Admitted<Vec<Derivation>> {
        let mut wholes = vec![Derivation::default()];
        for (child, (heads, words)) in children.iter().enumerate() {
            if wholes.is_empty() {
                break;
            }
            let (parts, mut longer) = (self.through(caller, child, *heads, words)?, Vec::new());
            for whole in &wholes {
                for part in &parts {
                    longer.push(self.joined(whole, part, child, rule)?);
                }
            }
            wholes = longer;
        }
        Ok(wholes)
    }

    /// The exits of each word go on to the next. Where there is none, the words beneath are never read.
    fn through(&mut self, caller: usize, child: usize, heads: Multiset, words: &[Word]) -> Admitted<Vec<Derivation>> {
        let mut parts = vec![Derivation { exits: heads, ..Derivation::default() }];
        for (run, &word) in words.iter().enumerate() {
            let (mut longer, going_on): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.exits == NO_EXIT);
            for part in going_on {
                let number = self.open(Goal { heads: part.exits, word });
                let Progress { outcomes, callers, .. } = &mut self.goals[number];
                callers.insert(caller);
                self.pushdown.budget.spend(DERIVATION_COST * (1 + outcomes.len() + run) as u64)?;
                longer.extend(outcomes.iter().map(|(&exits, sharer)| {
                    let mut next = Derivation { exits, sharer: sharer.or(part.sharer), ..part.clone() };
                    next.premises.push(Premise { claim: (number, exits), child, run });
                    next
                }));
            }
            parts = longer;
        }
        Ok(parts)
    }

    /// A derivation with one more child. Without a rule, the children are the heads of one goal.
    fn joined(
        &mut self,
        whole: &Derivation,
        part: &Derivation,
        child: usize,
        rule: Option<Span>,
    ) -> Admitted<Derivation> {
        let budget = self.pushdown.budget;
        budget.spend(DERIVATION_COST + whole.premises.len() as u64)?;
        let mut joined = whole.clone();
        joined.premises.extend_from_slice(&part.premises);
        if part.exits == NO_EXIT {
            return Ok(joined);
        } else if whole.exits == NO_EXIT {
            return Ok(Derivation { exits: part.exits, reader: Some(child), sharer: part.sharer, ..joined });
        }
        let exits = [&self.multisets[whole.exits][..], &self.multisets[part.exits]].concat();
        let (size, earlier) = (exits.len(), part.sharer.or(whole.sharer));
        (joined.exits, joined.sharer) = (self.multiset(exits), rule.or(earlier));
        // The children of one rule may be many, and that alone can't make a multiset grow for ever.
        let Some(sharer) = part.sharer.or(whole.sharer.filter(|&sharer| Some(sharer) != rule || size > child + 1))
        else {
            return Ok(joined);
        };
        let (_, since) = *self.resharing.get_or_insert((sharer, budget.steps()));
        if size > MOST_EXITS || budget.steps() - since > EFFORT_AFTER_RESHARING {
            return Err(Reason::SharedAgain.at(joined.sharer.unwrap_or(sharer)));
        }
        Ok(joined)
    }

    fn multiset(&mut self, mut heads: Vec<HeadId>) -> Multiset {
        heads.sort_unstable();
        heads.dedup_by(|one, other| one == other && self.indicators.get(one.index()) == Some(&true));
        self.multisets.insert_full(heads).0
    }

    /// From one or more symbols, bottom first.
    fn word(&mut self, symbols: impl IntoIterator<Item = Symbol>) -> Word {
        let word = symbols.into_iter().fold(None, |beneath, top| Some(self.words.insert_full((top, beneath)).0));
        word.expect("a run has a symbol")
    }

    fn open(&mut self, goal: Goal) -> usize {
        self.goals.get_index_of(&goal).unwrap_or_else(|| {
            let (number, _) = self.goals.insert_full(goal, Progress::default());
            self.schedule(number);
            number
        })
    }

    fn schedule(&mut self, number: usize) {
        if !std::mem::replace(&mut self.goals[number].is_due, true) {
            self.due.push_back(number);
        }
    }
}
