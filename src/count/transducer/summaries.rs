//! Counts what a transducer writes without running it.
//!
//! Start in some control with one atom on top of an unknown rest. A copy of the cell can learn about
//! the rest only by *entering* it: a pop uncovers it in some control, and that copy is popped later in
//! a state that depends on nothing else. So a summary says: given these answers, after so many letters
//! and so many entries in each control, the cell itself is popped, or goes on into the rest. A question
//! is put only when the run would put it, so no configuration off the run is ever touched.

use super::ledger::{Ledger, Outcome, SummaryId};
use crate::budget::Budget;
use crate::convert::steps::{Control, Effect, Move, State, Steps};
use crate::count::general::Explorer;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::circuit::{Circuit, Factor};
use crate::engine::code::{At, Edit, Fault, Test};
use crate::engine::intern::Interner;
use crate::engine::machine::check_room;
use crate::engine::store::{IndexId, Store};
use crate::ir::{Guard, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// An atom's symbol and index; `None` is the bottom of a cell.
pub(super) type Atom = Option<(Symbol, IndexId)>;

/// What lies beneath an atom: the next atom, and what entering it has been found to do.
pub(super) struct Rest {
    pub atom: Atom,
    pub beneath: u32,
    entered: SmallVec<[(Control, SummaryId); 2]>,
    /// The time at which a frame last entered this rest.
    pub asked: u64,
    /// The head of a list of the frames above this rest that have yet to make their first entry into it.
    yet_to_enter: u32,
}

impl Rest {
    fn new(atom: Atom, beneath: u32) -> Rest {
        Rest { atom, beneath, entered: SmallVec::new(), asked: 0, yet_to_enter: NONE }
    }
}

/// What a frame is waiting for.
#[derive(Clone, Copy)]
enum Stage {
    /// Nothing yet: it is trying the summaries known for its key, and has matched so many entries.
    Matching { link: u32, matched: u32 },
    /// The summary of the atom that its move leaves on top.
    Moved,
    /// The state in which the cell is popped, after this summary has left for the rest.
    Leaving(SummaryId),
}

/// The run from one control on one atom, until the cell is popped or the atom is gone.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub key: u32,
    pub rest: u32,
    pub begun: u64,
    stage: Stage,
    /// Its cell is a copy, so the frame below needs to know how that is popped.
    must_return: bool,
    /// The next frame in the list that starts at [`Rest::yet_to_enter`].
    next_to_enter: u32,
    /// Its move, as a position in its choice.
    pub chosen: u32,
    /// The lengths of [`Summaries::rests`] and [`Summaries::parts`] when it began.
    rests: u32,
    parts: u32,
}

pub(super) struct Admitted {
    pub control: Control,
    pub symbol: Option<Symbol>,
    accept: Test,
    pub moves: Vec<(Test, Option<Edit>, Move)>,
}

/// Why the run can't go on from the top frame.
pub(super) enum Trouble {
    Fault(Fault, Option<usize>),
    NoRule,
    TwoRules(usize, usize),
    Undefined(usize),
}

/// A frame's summary, if it is done.
type Progress = std::result::Result<Option<SummaryId>, Trouble>;

const NONE: u32 = u32::MAX;

/// In place of a link: the start of the key's list, as it is by then.
const AFRESH: u32 = NONE - 1;

pub struct Summaries<'a> {
    pub(super) steps: &'a Steps<'a>,
    pub(super) budget: &'a Budget,
    pub(super) store: Store,
    ledger: Ledger,
    choice_ids: FxHashMap<(Control, Option<Symbol>), u32>,
    pub(super) choices: Vec<Rc<Admitted>>,
    /// A choice with an atom's index.
    pub(super) keys: Interner<u32>,
    /// For each key, the start of its list in `links`.
    known: Vec<u32>,
    links: Vec<(SummaryId, u32)>,
    /// For each key, the first entry that its run makes. A frame may meet its own key again while it
    /// waits for that answer, and without this each level of a deep rest would double the work.
    first_entry: Vec<Option<Control>>,
    pub(super) frames: Vec<Frame>,
    pub(super) rests: Vec<Rest>,
    /// The summaries of the cells, or the atoms, that the frames have pushed and finished so far.
    parts: Vec<SummaryId>,
    clock: u64,
    /// The depth at which to look for a livelock next. One makes the frames pile up for ever.
    next_inspection: usize,
}

impl Explorer for Summaries<'_> {
    fn root(&mut self, arguments: &[i64]) -> Result<Factor> {
        let memory = self.steps.transducer.system.start_index(arguments)?;
        self.letters(&memory).map_err(|error| self.confirmed(error, arguments))
    }

    fn circuit(&self) -> &Circuit {
        &self.ledger.circuit
    }

    fn finish(self, _cycle: &[u32]) -> (Circuit, Option<Diagnostic>) {
        (self.ledger.circuit, None)
    }
}

impl<'a> Summaries<'a> {
    pub fn new(steps: &'a Steps<'a>, budget: &'a Budget) -> Summaries<'a> {
        let store = Store::new(steps.inner.fields.len());
        let keys = Interner::new(2);
        let (ledger, choice_ids, choices, known, links, first_entry, frames, rests, parts) = Default::default();
        let clock = 0;
        let next_inspection = 64;
        Summaries {
            steps,
            budget,
            store,
            ledger,
            choice_ids,
            choices,
            keys,
            known,
            links,
            first_entry,
            frames,
            rests,
            parts,
            clock,
            next_inspection,
        }
    }

    /// The letters written from the start state on this memory.
    fn letters(&mut self, memory: &crate::ir::Index) -> Result<Factor> {
        let mut state = self.steps.transducer.system.start.head.0;
        let mut letters = Vec::new();
        for (cell, content) in self.steps.cells(memory) {
            self.rests.clear();
            let atoms = content.atoms().iter().map(|(symbol, index)| Some((*symbol, self.store.intern(index))));
            let atoms: Vec<Atom> = atoms.chain([None]).collect();
            // Nothing enters beneath the bottom, but the bottom needs a rest like any atom.
            self.rests.push(Rest::new(None, 0));
            let rest = self.lay(atoms[1..].iter().copied(), 0);
            self.begin(Control { state, cell }, atoms[0], rest, true);
            let top = self.solve()?;
            let whole = self.over_rests(&[top], 1, 0);
            state = self.ledger.returns(whole);
            letters.push([self.ledger.letters(whole), Factor::ONE]);
        }
        let at = At { store: &self.store, index: 0, height: 0, budget: self.budget };
        match Test::new(&self.steps.accepts_at_end(state)).holds(at, &[]) {
            Ok(true) => Ok(self.ledger.circuit.sum(letters)),
            verdict => Err(self.ends_badly(state, verdict.err())),
        }
    }

    /// Lays these atoms, listed top first, on a rest. Gives the rest that they make.
    fn lay(&mut self, atoms: impl DoubleEndedIterator<Item = Atom>, beneath: u32) -> u32 {
        atoms.rev().fold(beneath, |beneath, atom| {
            self.rests.push(Rest::new(atom, beneath));
            self.rests.len() as u32 - 1
        })
    }

    fn begin(&mut self, control: Control, atom: Atom, rest: u32, must_return: bool) {
        let symbol = atom.map(|(symbol, _)| symbol);
        let choice = *self.choice_ids.entry((control, symbol)).or_insert_with(|| {
            self.choices.push(Rc::new(compile(self.steps, control, symbol)));
            self.choices.len() as u32 - 1
        });
        let (key, is_new) = self.keys.intern(&[choice, atom.map_or(0, |(_, index)| index)]);
        if is_new {
            self.known.push(NONE);
            self.first_entry.push(None);
        }
        self.clock += 1;
        let stage = Stage::Matching { link: AFRESH, matched: 0 };
        let rests = self.rests.len() as u32;
        let parts = self.parts.len() as u32;
        let begun = self.clock;
        self.frames.push(Frame {
            key,
            rest,
            begun,
            stage,
            must_return,
            next_to_enter: NONE,
            chosen: NONE,
            rests,
            parts,
        });
    }

    /// The state in which the cell is popped after entering `rest` in `control`. If that is not yet
    /// known, a frame is begun to find out.
    fn ask(&mut self, rest: u32, control: Control) -> Option<State> {
        let Rest { atom, beneath, entered, asked, yet_to_enter } = &mut self.rests[rest as usize];
        *asked = self.clock;
        while let Some(frame) = self.frames.get(*yet_to_enter as usize) {
            (self.first_entry[frame.key as usize], *yet_to_enter) = (Some(control), frame.next_to_enter);
        }
        if let Some((_, summary)) = entered.iter().find(|(known, _)| *known == control) {
            return Some(self.ledger.returns(*summary));
        }
        let atom = *atom;
        let beneath = *beneath;
        self.begin(control, atom, beneath, true);
        None
    }

    /// Works until the only frame is done, and gives its summary.
    fn solve(&mut self) -> Result<SummaryId> {
        let mut finished: Option<SummaryId> = None;
        while let Some(&frame) = self.frames.last() {
            self.budget.tick().map_err(|error| self.with_chain(error))?;
            if self.frames.len() >= self.next_inspection {
                self.next_inspection *= 4;
                self.inspect()?;
            }
            let top = self.frames.len() - 1;
            finished = self.advance(top, frame, finished).map_err(|trouble| self.explain(trouble))?;
            let Some(summary) = finished else { continue };
            check_room(self.ledger.size() + self.store.len() + self.links.len())?;
            self.rests.truncate(frame.rests as usize);
            self.parts.truncate(frame.parts as usize);
            if frame.must_return && matches!(self.ledger.outcome(summary), Outcome::Leaves(_)) {
                self.frames[top].stage = Stage::Leaving(summary);
                continue;
            }
            self.frames.pop();
            if let Some(asker) = self.frames.last().filter(|parent| !matches!(parent.stage, Stage::Moved)) {
                let control = self.choices[self.keys.array::<2>(frame.key)[0] as usize].control;
                self.rests[asker.rest as usize].entered.push((control, summary));
            }
        }
        Ok(finished.expect("the last frame is popped with its summary"))
    }

    /// Takes the top frame further, given the summary that the frame above it has just found.
    /// Gives the frame's own summary once it is done.
    fn advance(&mut self, top: usize, frame: Frame, above: Option<SummaryId>) -> Progress {
        let [choice, index] = self.keys.array(frame.key);
        let choice = Rc::clone(&self.choices[choice as usize]);
        let summary = match frame.stage {
            Stage::Leaving(summary) => {
                let Outcome::Leaves(control) = self.ledger.outcome(summary) else { return Ok(Some(summary)) };
                return Ok(self.ask(frame.rest, control).map(|answer| self.ledger.answered(summary, control, answer)));
            }
            Stage::Moved => above.and_then(|above| self.continue_move(frame, &choice, index, above)),
            Stage::Matching { link, mut matched } => {
                let mut link = if link == AFRESH { self.known[frame.key as usize] } else { link };
                while let Some(&(summary, next)) = self.links.get(link as usize) {
                    let Some(entry) = self.ledger.entries(summary).get(matched as usize).copied() else {
                        return Ok(Some(summary));
                    };
                    self.frames[top].stage = Stage::Matching { link, matched };
                    let Some(answer) = self.ask(frame.rest, entry.control) else { return Ok(None) };
                    (link, matched) = if answer == entry.answer { (link, matched + 1) } else { (next, 0) };
                }
                let first_entry = self.first_entry[frame.key as usize];
                match first_entry {
                    Some(control) if self.ask(frame.rest, control).is_none() => {
                        // By the time of the answer, the frames above may have found a summary that fits.
                        self.frames[top].stage = Stage::Matching { link: AFRESH, matched: 0 };
                        return Ok(None);
                    }
                    Some(_) => {}
                    None => {
                        let yet_to_enter = &mut self.rests[frame.rest as usize].yet_to_enter;
                        self.frames[top].next_to_enter = std::mem::replace(yet_to_enter, top as u32);
                    }
                }
                match self.choose(&choice, index)? {
                    Some(chosen) => self.start_move(top, &choice, chosen, index)?,
                    None => Some(self.ledger.plain(Outcome::Returns(self.steps.halt()), 0)),
                }
            }
        };
        if let Some(summary) = summary {
            self.links.push((summary, self.known[frame.key as usize]));
            self.known[frame.key as usize] = self.links.len() as u32 - 1;
            let yet_to_enter = &mut self.rests[frame.rest as usize].yet_to_enter;
            if *yet_to_enter == top as u32 {
                *yet_to_enter = self.frames[top].next_to_enter;
            }
        }
        Ok(summary)
    }

    /// The one move that applies, or `None` if the run accepts here.
    fn choose(&self, choice: &Admitted, index: IndexId) -> std::result::Result<Option<usize>, Trouble> {
        let height = if choice.symbol.is_some() { self.steps.inner.height() } else { 0 };
        let at = At { store: &self.store, index, height, budget: self.budget };
        if choice.accept.holds(at, &[]).map_err(|fault| Trouble::Fault(fault, None))? {
            return Ok(None);
        }
        let mut chosen = None;
        for (position, (guard, ..)) in choice.moves.iter().enumerate() {
            if guard.holds(at, &[]).map_err(|fault| Trouble::Fault(fault, Some(position)))?
                && let Some(first) = chosen.replace(position)
            {
                return Err(Trouble::TwoRules(first, position));
            }
        }
        chosen.map(Some).ok_or(Trouble::NoRule)
    }

    fn start_move(&mut self, top: usize, choice: &Admitted, chosen: usize, index: IndexId) -> Progress {
        let (_, edit, Move { action, target, letters, .. }) = &choice.moves[chosen];
        let frame = &mut self.frames[top];
        (frame.stage, frame.chosen) = (Stage::Moved, chosen as u32);
        let rest = frame.rest;
        let next = Control { state: *target, cell: choice.control.cell };
        let atom = choice.symbol.map(|symbol| (symbol, index));
        match (action, edit, choice.symbol) {
            (Effect::PopCell, ..) => return Ok(Some(self.ledger.plain(Outcome::Returns(*target), *letters))),
            (Effect::PushCells(cells), ..) => {
                self.begin(Control { cell: cells[0], ..next }, atom, rest, cells.len() > 1)
            }
            (Effect::Inner(_), None, _) => self.begin(next, atom, rest, false),
            (_, _, None) => return Err(Trouble::Undefined(chosen)),
            (Effect::Inner(_), Some(edit), Some(symbol)) => {
                let changed = edit.apply(&mut self.store, index, self.steps.inner.height(), &[]);
                let changed = changed.map_err(|fault| Trouble::Fault(fault.into(), Some(chosen)))?;
                self.begin(next, Some((symbol, changed.ok_or(Trouble::Undefined(chosen))?)), rest, false);
            }
            (Effect::PushAtoms(symbols), ..) => {
                let rest = self.lay(symbols[1..].iter().map(|symbol| Some((*symbol, index))), rest);
                self.begin(next, Some((symbols[0], index)), rest, false);
            }
            (Effect::PopAtom, ..) => return Ok(Some(self.ledger.plain(Outcome::Leaves(next), *letters))),
        }
        Ok(None)
    }

    /// Goes on with the next cell or atom that the move pushed, if the run gets to one.
    fn continue_move(
        &mut self,
        frame: Frame,
        choice: &Admitted,
        index: IndexId,
        above: SummaryId,
    ) -> Option<SummaryId> {
        let Move { action, letters, .. } = &choice.moves[frame.chosen as usize].2;
        self.parts.push(above);
        let done = self.parts.len() - frame.parts as usize;
        let outcome = self.ledger.outcome(above);
        match (action, outcome) {
            (Effect::PushCells(cells), Outcome::Returns(state)) if done < cells.len() => {
                let atom = choice.symbol.map(|symbol| (symbol, index));
                self.begin(Control { state, cell: cells[done] }, atom, frame.rest, done + 1 < cells.len());
                return None;
            }
            (Effect::PushAtoms(symbols), Outcome::Leaves(control)) if done < symbols.len() => {
                let Rest { atom, beneath, .. } = self.rests[self.rests.len() - done];
                self.begin(control, atom, beneath, false);
                return None;
            }
            _ => {}
        }
        let parts = SmallVec::<[_; 4]>::from_slice(&self.parts[frame.parts as usize..]);
        let Effect::PushCells(_) = action else { return Some(self.over_rests(&parts, frame.rests as usize, *letters)) };
        let own = self.ledger.circuit.constant(*letters as u128);
        let (letters, entries) = self.ledger.combine(own, parts.iter().map(|part| (*part, Factor::ONE)));
        Some(self.ledger.add(outcome, letters, &entries))
    }

    /// The summary of a top atom together with the rests from `first` on, which lie beneath it, after
    /// `written` more letters. `passed` has the summaries of the atoms that the cell itself got to.
    fn over_rests(&mut self, passed: &[SummaryId], first: usize, written: usize) -> SummaryId {
        if first == self.rests.len() && written == 0 {
            return passed[0];
        }
        let own = self.ledger.circuit.constant(written as u128);
        let (mut letters, mut entries) = self.ledger.combine(own, [(passed[0], Factor::ONE)].into_iter());
        for (depth, rest) in self.rests[first..].iter().rev().enumerate() {
            let times = |control| {
                entries.iter().find(|entry| entry.control == control).map_or(Factor::ZERO, |entry| entry.times)
            };
            let entered = rest.entered.iter().map(|&(control, summary)| (summary, times(control)));
            (letters, entries) =
                self.ledger.combine(letters, entered.chain(passed.get(depth + 1).map(|last| (*last, Factor::ONE))));
        }
        self.ledger.add(self.ledger.outcome(passed[passed.len() - 1]), letters, &entries)
    }
}

fn compile(steps: &Steps, control: Control, symbol: Option<Symbol>) -> Admitted {
    let choice = steps.choice(control, symbol);
    let compile_move = |each: Move| {
        let edit = match &each.action {
            Effect::Inner(operation) if !operation.is_id() => Some(Edit::new(operation, &steps.inner)),
            _ => None,
        };
        (Test::new(&each.guard), edit, Move { guard: Guard::TRUE, ..each })
    };
    Admitted {
        control,
        symbol,
        accept: Test::new(&choice.accept),
        moves: choice.moves.into_iter().map(compile_move).collect(),
    }
}
