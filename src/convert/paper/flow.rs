//! Which memories T3 needs. The paper takes every function from states to states; this finds, whatever
//! the guards say, the entries that a run from an atom may make and where each of them may return.

use super::allowance::Allowance;
use super::fixpoint::{Fixpoint, outcomes, without_ways};
use super::machine::Machine;
use super::moves::{MoveKind, Top};
use super::pairs::Pairs;
use crate::diagnostic::Result;
use crate::ir::{HeadId, Symbol};
use std::cell::RefCell;

/// A state on top of an atom, with the memory of the stack below that atom.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Situation {
    pub state: HeadId,
    pub top: Top,
    pub memory: Pairs,
}

type Entries = Fixpoint<(HeadId, Symbol), HeadId>;
type Returns = Fixpoint<Situation, HeadId>;

pub struct Flow<'a> {
    machine: &'a Machine,
    allowance: &'a Allowance<'a>,
    entries: RefCell<Entries>,
    returns: RefCell<Returns>,
}

impl<'a> Flow<'a> {
    pub fn new(machine: &'a Machine, allowance: &'a Allowance) -> Flow<'a> {
        let entries = RefCell::new(Fixpoint::new("ways to leave an atom"));
        Flow { machine, allowance, entries, returns: RefCell::new(Fixpoint::new("tuples (q, X, p, M)")) }
    }

    /// The states in which a run from this atom, or from a copy of it, may uncover what lies below.
    /// Draining states appear as their stand-ins. If there are none at all, the run never ends.
    pub fn entries(&self, state: HeadId, symbol: Symbol) -> Result<Vec<HeadId>> {
        let expand = |table: &mut Entries, goal: &_| self.expand_entries(table, *goal).map(without_ways);
        self.entries.borrow_mut().solve((state, symbol), self.allowance, expand).map(outcomes)
    }

    fn expand_entries(&self, table: &mut Entries, (state, symbol): (HeadId, Symbol)) -> Result<Vec<HeadId>> {
        let mut found = Vec::new();
        for step in self.machine.moves.on(state, Some(symbol), self.allowance.budget)?.iter() {
            match step.action {
                MoveKind::Stay(top) => found.extend(table.known_outcomes((step.target, top.unwrap_or(symbol)))),
                MoveKind::Push2(upper, lower) => {
                    for entry in table.known_outcomes((step.target, upper)) {
                        found.extend(table.known_outcomes((entry, lower)));
                    }
                }
                MoveKind::Pop2 => found.push(self.machine.stand_in(step.target)),
                MoveKind::Push1 => {
                    let by_the_copy = table.known_outcomes((step.target, symbol));
                    for &next in self.machine.returns(step.target).iter().filter(|_| !by_the_copy.is_empty()) {
                        found.extend(table.known_outcomes((next, symbol)));
                    }
                    found.extend(by_the_copy);
                }
                MoveKind::Pop1 => {}
            }
        }
        Ok(found)
    }

    /// The situation that keeps of `memory` only what a run from there may read.
    pub fn situation(&self, state: HeadId, top: Top, memory: &Pairs) -> Result<Situation> {
        let read = match top {
            Some(symbol) if !memory.is_empty() => self.entries(state, symbol)?,
            _ => Vec::new(),
        };
        Ok(Situation { state, top, memory: memory.restricted(|entry| read.contains(&entry)) })
    }

    /// The states in which the cell may be popped.
    pub fn returns(&self, situation: Situation) -> Result<Vec<HeadId>> {
        let expand = |table: &mut Returns, goal: &_| self.expand_returns(table, goal).map(without_ways);
        self.returns.borrow_mut().solve(situation, self.allowance, expand).map(outcomes)
    }

    fn expand_returns(&self, table: &mut Returns, Situation { state, top, memory }: &Situation) -> Result<Vec<HeadId>> {
        let mut found = Vec::new();
        for step in self.machine.moves.on(*state, *top, self.allowance.budget)?.iter() {
            match step.action {
                MoveKind::Stay(top) => found.extend(table.known_outcomes(self.situation(step.target, top, memory)?)),
                MoveKind::Push2(upper, lower) => {
                    let below = |entry| Ok(table.known_outcomes(self.situation(entry, Some(lower), memory)?));
                    for situation in self.situations(step.target, upper, below)? {
                        found.extend(table.known_outcomes(situation));
                    }
                }
                MoveKind::Pop2 => found.extend(self.machine.recall(memory, step.target)),
                MoveKind::Push1 => {
                    for next in table.known_outcomes(self.situation(step.target, *top, memory)?) {
                        found.extend(table.known_outcomes(self.situation(next, *top, memory)?));
                    }
                }
                MoveKind::Pop1 => found.push(step.target),
            }
        }
        Ok(found)
    }

    /// Each situation that `state` may be in on `upper`, above `lower` and a stack with this memory.
    pub fn above(&self, state: HeadId, upper: Symbol, lower: Top, memory: &Pairs) -> Result<Vec<Situation>> {
        self.situations(state, upper, |entry| self.returns(self.situation(entry, lower, memory)?))
    }

    /// One situation for each way to give the entries one of the return states that `below` allows them.
    fn situations(
        &self,
        state: HeadId,
        symbol: Symbol,
        mut below: impl FnMut(HeadId) -> Result<Vec<HeadId>>,
    ) -> Result<Vec<Situation>> {
        let open = self.entries(state, symbol)?.into_iter().filter(|&entry| self.machine.has_several_returns(entry));
        let choices = open.map(|entry| Ok((entry, below(entry)?))).collect::<Result<Vec<_>>>()?;
        let count = choices.iter().fold(1, |count: usize, (_, returns)| count.saturating_mul(returns.len()));
        self.allowance.consider(count).map_err(|error| {
            let (name, symbol) = (self.machine.name(state), self.machine.top_name(Some(symbol), "#"));
            let about = if count == usize::MAX { "more than " } else { "" };
            error.note(format!("`{name}` on `{symbol}` needs {about}{count} memories M over {} entries", choices.len()))
        })?;
        let mut memories = vec![Pairs::default(); count.min(1)];
        for (entry, returns) in choices {
            let extend = |memory: &Pairs| returns.iter().map(|&last| memory.clone().with((entry, last))).collect();
            memories = memories.iter().flat_map::<Vec<_>, _>(extend).collect();
        }
        Ok(memories.into_iter().map(|memory| Situation { state, top: Some(symbol), memory }).collect())
    }
}
