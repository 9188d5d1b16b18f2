//! One run, cut into passages exactly as its grammar cuts it.
//!
//! Each shape is treated as in `convert::direct`, but at one index, so only one alternative is ever followed. Equal
//! passages are held once, so a run of 10^30 steps may have a few hundred.

use super::passage::{Course, Passage, PassageId, Tally};
use crate::budget::Budget;
use crate::convert::blueprint::{Blueprint, Branch, Case, Event, Goal, NO_ANSWERS, Next, Piece, Returns, Shape};
use crate::convert::steps::{Control, State};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::code::{At, Edit, Test};
use crate::engine::machine::check_room;
use crate::engine::store::{IndexId, Store};
use crate::ir::Symbol;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::rc::Rc;

type Key = (Goal, IndexId);

#[derive(Clone, Copy)]
enum Found {
    Passage(PassageId),
    /// The run can't be followed without the answer to this entry.
    Needs(Control),
}

/// Why a key is not settled yet.
enum Pause {
    For(Key),
    Failed(Diagnostic),
}

impl From<Diagnostic> for Pause {
    fn from(error: Diagnostic) -> Pause {
        Pause::Failed(error)
    }
}

type Attempt = std::result::Result<Found, Pause>;
type Tested = Rc<[(Test, Case)]>;

pub struct Passages<'a> {
    pub blueprint: Blueprint<'a>,
    pub store: Store,
    pub budget: &'a Budget,
    /// The whole run, unless the start memory is empty.
    pub root: Option<PassageId>,
    all: Vec<Passage>,
    /// `None` while the key is being settled.
    found: FxHashMap<Key, Option<Found>>,
    cases: FxHashMap<(Control, Option<Symbol>), Tested>,
    edits: FxHashMap<usize, Edit>,
}

impl std::ops::Index<PassageId> for Passages<'_> {
    type Output = Passage;

    fn index(&self, id: PassageId) -> &Passage {
        &self.all[id]
    }
}

impl<'a> Passages<'a> {
    /// The run must be known to accept.
    pub fn find(blueprint: Blueprint<'a>, arguments: &[i64], budget: &'a Budget) -> Result<Passages<'a>> {
        let store = Store::new(blueprint.memory.structure.fields.len());
        let (all, found, cases, edits) = Default::default();
        let mut passages = Passages { blueprint, store, budget, root: None, all, found, cases, edits };
        let Blueprint { steps, memory, .. } = &passages.blueprint;
        let Some((cell, piece)) = memory.start else { return Ok(passages) };
        let control = Control { state: steps.transducer.system.start.head.0, cell };
        let start =
            memory.start_index.try_map(&mut |values| values.iter().map(|value| value.eval(&[], arguments)).collect());
        let index = passages.store.intern(&start.map_err(|_| passages.fault())?);
        let root = passages.key(control, piece, index, NO_ANSWERS)?;
        let mut pending = vec![root];
        while let Some(&key) = pending.last() {
            budget.spend(4)?;
            match passages.settle(key) {
                Ok(found) => _ = passages.found.insert(pending.pop().unwrap_or(key), Some(found)),
                Err(Pause::For(other)) => pending.push(other),
                Err(Pause::Failed(error)) => return Err(error),
            }
        }
        let Ok(Found::Passage(root)) = passages.look_up(root) else { return Err(passages.lost()) };
        (passages.root, passages.found) = (Some(root), FxHashMap::default());
        Ok(passages)
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// The error for what no accepting run leads to.
    pub fn lost(&self) -> Diagnostic {
        let system = &self.blueprint.steps.transducer.system;
        Diagnostic::error(Code::HypothesisFails, format!("the run of `{}` can't be followed to its end", system.name))
            .label(system.span, "the bijection needs a computing transducer")
    }

    /// A count may drop a field that overflows, but a configuration shows every field.
    fn fault(&self) -> Diagnostic {
        let system = &self.blueprint.steps.transducer.system;
        Diagnostic::error(Code::Arithmetic, format!("a number in the run of `{}` does not fit in 64 bits", system.name))
            .label(system.span, "the bijection needs every field of its memory")
    }

    /// The index of a piece, given its parent's.
    pub fn index_of(&mut self, piece: Piece, parent: IndexId) -> Result<IndexId> {
        let memory = &self.blueprint.memory;
        let compile = || Edit::new(&memory.operations[piece.operation], &memory.structure);
        let edit = self.edits.entry(piece.operation).or_insert_with(compile);
        let index = edit.apply(&mut self.store, parent, memory.structure.height(), &[]);
        index.map_err(|_| self.fault())?.ok_or_else(|| self.lost())
    }

    /// The branches of a passage that hold an event, each with its number of them, in the order of the trees.
    pub fn branches(&self, id: PassageId, event: Event) -> Result<Vec<(Branch, BigUint)>> {
        let Passage { goal, course, tally, .. } = &self[id];
        self.budget.spend(tally.cost())?;
        let then = |id: PassageId| (Branch::Then(self[id].goal.control.state), self[id].tally.of(event).clone());
        let mut branches = match course {
            Course::Move { then: next, .. } => {
                let later = next.map(then);
                let own = tally.of(event) - later.as_ref().map_or(&BigUint::ZERO, |(_, events)| events);
                return Ok([(Branch::First, own)].into_iter().chain(later).collect());
            }
            Course::Cells { first, then: next } => {
                vec![(Branch::First, self[*first].tally.of(event).clone()), then(*next)]
            }
            Course::Atoms { upper, lower } => {
                let upper = &self[*upper].tally;
                let own = (event == Event::Letter).then(|| (Branch::First, upper.letters.clone()));
                let entered = |&(entry, lower): &(Control, PassageId)| {
                    (Branch::Lower(entry), upper.of(Event::Entry(entry)) * self[lower].tally.of(event))
                };
                own.into_iter().chain(lower.iter().map(entered)).collect()
            }
        };
        branches.retain(|(_, events)| *events != BigUint::ZERO);
        let place = |(branch, _): &(Branch, BigUint)| self.blueprint.place(*goal, event, *branch);
        branches.sort_by_cached_key(place);
        if branches.first().is_some_and(|first| place(first).is_none()) { Err(self.lost()) } else { Ok(branches) }
    }

    fn key(&mut self, control: Control, piece: Piece, parent: IndexId, given: usize) -> Result<Key> {
        Ok((Goal { control, shape: piece.shape, given, learnt: NO_ANSWERS }, self.index_of(piece, parent)?))
    }

    fn look_up(&mut self, key: Key) -> Attempt {
        match self.found.get(&key) {
            Some(Some(found)) => Ok(*found),
            // A passage that holds itself never ends.
            Some(None) => Err(self.lost().into()),
            None => {
                self.found.insert(key, None);
                Err(Pause::For(key))
            }
        }
    }

    fn run(&mut self, control: Control, piece: Piece, parent: IndexId, given: usize) -> Attempt {
        let key = self.key(control, piece, parent, given)?;
        self.look_up(key)
    }

    fn add(&mut self, passage: Passage) -> Attempt {
        self.budget.spend(passage.tally.cost())?;
        check_room(self.store.len())?;
        self.all.push(passage);
        Ok(Found::Passage(self.all.len() - 1))
    }

    /// Starts afresh after each pause. That costs little, since all that it asked for before is then known.
    fn settle(&mut self, key @ (goal, index): Key) -> Attempt {
        match self.blueprint.memory.shapes[goal.shape] {
            Shape::Atom(atom) => self.on_atom(key, atom),
            Shape::Before(first, cell, next) => self.on_cells(key, first, cell, next),
            Shape::Above(upper, lower) => self.on_atoms(key, upper, lower),
            Shape::Checked(piece) => self.run(goal.control, piece, index, goal.given),
        }
    }

    fn on_atom(&mut self, (goal, index): Key, atom: Option<Symbol>) -> Attempt {
        let cases = Rc::clone(self.cases.entry((goal.control, atom)).or_insert_with(|| {
            let cases = self.blueprint.cases(goal.control, atom).into_iter();
            cases.map(|case| (Test::new(&case.condition.guard), case)).collect()
        }));
        self.budget.spend(cases.len() as u64)?;
        let height = self.blueprint.memory.structure.height();
        let at = At { store: &self.store, index, height, budget: self.budget };
        let applying = cases.iter().find(|(test, _)| matches!(test.holds(at, &[]), Ok(true)));
        let Some(&(_, Case { rule, letters, next, .. })) = applying else {
            self.budget.poll()?;
            let is_faulty = cases.iter().any(|(test, _)| test.holds(at, &[]).is_err());
            return Err(if is_faulty { self.fault() } else { self.lost() }.into());
        };
        let is_step = goal.control.state < self.blueprint.steps.halt();
        let mut tally = Tally { letters: letters.into(), steps: is_step.into(), entries: Vec::new() };
        let (then, returns, exit) = match next {
            Next::Return(state) => (None, Some(state), None),
            Next::Enter(entry) => {
                tally.entries.push((entry, 1u8.into()));
                match self.blueprint.answer(entry, goal.given) {
                    Returns::Only(state) => (None, Some(state), Some(entry)),
                    Returns::Unknown if self.blueprint.learns_every_entry() => return Ok(Found::Needs(entry)),
                    Returns::Unknown => (None, None, Some(entry)),
                    Returns::Never => return Err(self.lost().into()),
                }
            }
            Next::Run(control, piece) => match self.run(control, piece, index, goal.given)? {
                Found::Passage(then) => {
                    tally.add(&self[then].tally, &1u8.into());
                    (Some(then), self[then].returns, self[then].exit)
                }
                needs => return Ok(needs),
            },
        };
        self.add(Passage { goal, index, course: Course::Move { rule, letters, is_step, then }, returns, exit, tally })
    }

    /// The passage of a copy with the state that it returns in, or else the entry whose answer it needs.
    fn returning(&self, found: Found) -> Result<std::result::Result<(PassageId, State), Control>> {
        match found {
            Found::Needs(entry) => Ok(Err(entry)),
            Found::Passage(id) => {
                let Passage { returns, exit, .. } = self[id];
                returns.map(|state| Ok((id, state))).or(exit.map(Err)).ok_or_else(|| self.lost())
            }
        }
    }

    fn on_cells(&mut self, (goal, index): Key, first: Piece, cell: Symbol, next: Piece) -> Attempt {
        let first = self.run(goal.control, first, index, goal.given)?;
        let (first, state) = match self.returning(first)? {
            Ok(returned) => returned,
            Err(entry) => return Ok(Found::Needs(entry)),
        };
        let found = self.run(Control { state, cell }, next, index, goal.given)?;
        let Found::Passage(then) = found else { return Ok(found) };
        let Passage { returns, exit, .. } = self[then];
        let mut tally = self[first].tally.clone();
        tally.add(&self[then].tally, &1u8.into());
        self.add(Passage { goal, index, course: Course::Cells { first, then }, returns, exit, tally })
    }

    fn on_atoms(&mut self, (goal, index): Key, top: Piece, below: Piece) -> Attempt {
        let upper = match self.run(goal.control, top, index, goal.learnt)? {
            Found::Passage(upper) => upper,
            Found::Needs(entry) => {
                let asked = self.run(entry, below, index, goal.given)?;
                return match self.returning(asked)? {
                    Ok((_, state)) => {
                        let learnt = self.blueprint.learn(goal.learnt, entry, state);
                        self.look_up((Goal { learnt, ..goal }, index))
                    }
                    Err(deeper) => Ok(Found::Needs(deeper)),
                };
            }
        };
        let mut lower = Vec::new();
        for entry in Vec::from_iter(self[upper].tally.entries.iter().map(|(entry, _)| *entry)) {
            match self.run(entry, below, index, goal.given)? {
                Found::Passage(entered) => lower.push((entry, entered)),
                needs => return Ok(needs),
            }
        }
        let Passage { returns, exit, tally: above, .. } = &self[upper];
        let mut tally = Tally { entries: Vec::new(), letters: above.letters.clone(), steps: above.steps.clone() };
        for ((_, times), (_, entered)) in above.entries.iter().zip(&lower) {
            tally.add(&self[*entered].tally, times);
        }
        let last = lower.iter().find(|(entry, _)| Some(*entry) == *exit).map(|&(_, entered)| &self[entered]);
        let (returns, exit) = (returns.or(last.and_then(|last| last.returns)), last.and_then(|last| last.exit));
        self.add(Passage { goal, index, course: Course::Atoms { upper, lower }, returns, exit, tally })
    }
}
