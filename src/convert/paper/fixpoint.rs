//! Least fixed points, computed on demand.
//!
//! A *goal* has a set of *outcomes*, each reached in some *ways* that rest on outcomes of other goals.
//! For a grammar, a goal with one of its outcomes is a non-terminal and the ways are its rules. Goals are
//! found from the axiom down and outcomes from the leaves up, so no non-terminal is barren by its shape.
//!
//! The engine searches a grammar that exists, at given indices. This one invents the non-terminals of a
//! grammar, for all indices at once, and which goals it reads depends on the outcomes found so far.

use super::allowance::{Allowance, is_about_size};
use crate::diagnostic::Result;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use std::collections::BTreeSet;
use std::hash::Hash;

/// A goal with one of its outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fact {
    goal: u32,
    outcome: u32,
}

struct Progress<Outcome, Way> {
    outcomes: IndexMap<Outcome, Vec<Way>, FxBuildHasher>,
    /// The goals to expand again when this one gains an outcome.
    readers: IndexSet<usize, FxBuildHasher>,
}

pub struct Fixpoint<Goal, Outcome, Way = ()> {
    /// What a limit's error calls the facts.
    noun: &'static str,
    goals: IndexMap<Goal, Progress<Outcome, Way>, FxBuildHasher>,
    /// The goals from this one on have never been expanded.
    first_fresh: usize,
    /// The goals that were expanded before a goal that they read gained an outcome.
    stale: BTreeSet<usize>,
    /// Where the sweep through the stale goals has got to.
    sweep: usize,
    expanding: Option<usize>,
}

impl<Goal: Clone + Eq + Hash, Outcome: Clone + Eq + Hash, Way> Fixpoint<Goal, Outcome, Way> {
    pub fn new(noun: &'static str) -> Self {
        Fixpoint { noun, goals: IndexMap::default(), first_fresh: 0, stale: BTreeSet::new(), sweep: 0, expanding: None }
    }

    /// Every outcome of a goal. `expand` lists a goal's ways, given what [`Fixpoint::known`] tells it.
    pub fn solve(
        &mut self,
        goal: Goal,
        allowance: &Allowance,
        expand: impl FnMut(&mut Self, &Goal) -> Result<Vec<(Outcome, Way)>>,
    ) -> Result<Vec<(Fact, Outcome)>> {
        let id = self.id(goal);
        self.settle(allowance, expand).map_err(|error| {
            let facts: usize = self.goals.values().map(|progress| progress.outcomes.len().max(1)).sum();
            if is_about_size(&error) && error.notes.is_empty() {
                error.note(format!("it had found {facts} {}", self.noun))
            } else {
                error
            }
        })?;
        Ok(self.facts(id))
    }

    /// Fresh goals go first. Stale ones are swept from the newest to the oldest, which is mostly from the
    /// leaves up; one that goes stale behind the sweep waits, and takes in many changes at once.
    fn next_goal(&mut self) -> Option<usize> {
        if self.first_fresh < self.goals.len() {
            self.first_fresh += 1;
            return Some(self.first_fresh - 1);
        }
        self.sweep = *self.stale.range(..self.sweep).next_back().or(self.stale.last())?;
        self.stale.take(&self.sweep)
    }

    fn settle(
        &mut self,
        allowance: &Allowance,
        mut expand: impl FnMut(&mut Self, &Goal) -> Result<Vec<(Outcome, Way)>>,
    ) -> Result<()> {
        while let Some(id) = self.next_goal() {
            self.expanding = Some(id);
            let ways = expand(self, &self.goal(id).clone())?;
            allowance.consider(1 + ways.len())?;
            let Progress { outcomes, readers } = &mut self.goals[id];
            let known = outcomes.len();
            outcomes.values_mut().for_each(Vec::clear);
            for (outcome, way) in ways {
                outcomes.entry(outcome).or_default().push(way);
            }
            if outcomes.len() > known {
                self.stale.extend(readers.iter());
            }
        }
        Ok(())
    }

    /// For `expand`: the outcomes of a goal so far. It will be called again if there come to be more.
    pub fn known(&mut self, goal: Goal) -> Vec<(Fact, Outcome)> {
        let id = self.id(goal);
        self.goals[id].readers.extend(self.expanding);
        self.facts(id)
    }

    /// For `expand`: [`Fixpoint::known`] without the facts.
    pub fn known_outcomes(&mut self, goal: Goal) -> Vec<Outcome> {
        outcomes(self.known(goal))
    }

    pub fn meaning(&self, fact: Fact) -> (&Goal, &Outcome) {
        let outcome = self.goals[fact.goal as usize].outcomes.get_index(fact.outcome as usize);
        (self.goal(fact.goal as usize), outcome.expect("outcomes are never removed").0)
    }

    pub fn ways(&self, fact: Fact) -> &[Way] {
        &self.goals[fact.goal as usize].outcomes[fact.outcome as usize]
    }

    fn goal(&self, id: usize) -> &Goal {
        self.goals.get_index(id).expect("goals are never removed").0
    }

    fn id(&mut self, goal: Goal) -> usize {
        let entry = self.goals.entry(goal);
        let id = entry.index();
        entry.or_insert_with(|| Progress { outcomes: IndexMap::default(), readers: IndexSet::default() });
        id
    }

    fn facts(&self, id: usize) -> Vec<(Fact, Outcome)> {
        let fact = |outcome| Fact { goal: id as u32, outcome };
        (0..).map(fact).zip(self.goals[id].outcomes.keys().cloned()).collect()
    }
}

pub fn outcomes<Outcome>(facts: Vec<(Fact, Outcome)>) -> Vec<Outcome> {
    facts.into_iter().map(|(_, outcome)| outcome).collect()
}

/// What `expand` returns where only the outcomes matter.
pub fn without_ways<Outcome>(outcomes: Vec<Outcome>) -> Vec<(Outcome, ())> {
    outcomes.into_iter().map(|outcome| (outcome, ())).collect()
}
