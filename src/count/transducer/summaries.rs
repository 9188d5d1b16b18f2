//! Counts what a transducer writes without running it.
//!
//! Start in some control with one atom on top of an unknown rest. The run can learn about the rest
//! only by *entering* it: a pop uncovers it in some control, and that cell is popped later in a state
//! that depends on nothing else. So a summary says: given these answers, the cell is popped in this
//! state, after so many letters and so many entries in each control. A question is put only when the
//! run would put it, so no configuration off the run is ever touched.

use crate::budget::Budget;
use crate::convert::steps::{Action, Control, Move, State, Steps};
use crate::count::code::{At, Edit, Fault, Test};
use crate::count::general::Explorer;
use crate::count::general::circuit::{Circuit, Factor};
use crate::count::intern::Interner;
use crate::count::machine::check_room;
use crate::count::store::{IndexId, Store};
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::{Guard, Symbol};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use std::rc::Rc;

/// An atom's symbol and index; `None` is the bottom of a cell.
pub(super) type Atom = Option<(Symbol, IndexId)>;

type SummaryId = u32;
type Products = SmallVec<[[Factor; 2]; 2]>;

/// An entry into the rest, with its answer and the number of times that it is made.
#[derive(Clone, Copy)]
struct Entry {
    control: Control,
    answer: State,
    times: Factor,
}

#[derive(Clone)]
struct Summary {
    returns: State,
    letters: Factor,
    /// A range of [`Summaries::entries`], in the order in which the run first makes them.
    entries: Range<u32>,
}

/// What lies beneath an atom: the next atom, and what entering it has been found to do.
pub(super) struct Rest {
    pub atom: Atom,
    pub beneath: u32,
    entered: SmallVec<[(Control, SummaryId); 2]>,
    /// The time at which it was last asked about.
    pub asked: u64,
}

/// What a frame is waiting for.
#[derive(Clone, Copy)]
enum Stage {
    /// Nothing yet: it is trying the summaries known for its key, and has matched so many entries.
    Matching { link: u32, matched: u32 },
    /// The summary of the atom that its move leaves on top.
    Moved,
    /// The answer to its own entry into the rest.
    Entering,
}

/// The run from one control on one atom, until the cell is popped.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub key: u32,
    pub rest: u32,
    pub begun: u64,
    stage: Stage,
    /// Its move, as a position in its choice.
    pub chosen: u32,
    /// The lengths of [`Summaries::rests`] and [`Summaries::copies`] when it began.
    rests: u32,
    copies: u32,
}

pub(super) struct Choice {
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

const NO_LINK: u32 = u32::MAX;

pub struct Summaries<'a> {
    pub(super) steps: &'a Steps<'a>,
    pub(super) budget: &'a Budget,
    pub(super) store: Store,
    circuit: Circuit,
    choice_ids: FxHashMap<(Control, Option<Symbol>), u32>,
    pub(super) choices: Vec<Rc<Choice>>,
    /// A choice with an atom's index.
    pub(super) keys: Interner<u32>,
    /// For each key, the start of its list in `links`.
    known: Vec<u32>,
    links: Vec<(SummaryId, u32)>,
    summaries: Vec<Summary>,
    entries: Vec<Entry>,
    pub(super) frames: Vec<Frame>,
    pub(super) rests: Vec<Rest>,
    /// The summaries of the copies of a cell that the frames have finished so far.
    copies: Vec<SummaryId>,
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
        &self.circuit
    }

    fn finish(self, _cycle: &[u32]) -> (Circuit, Option<Diagnostic>) {
        (self.circuit, None)
    }
}

impl<'a> Summaries<'a> {
    pub fn new(steps: &'a Steps<'a>, budget: &'a Budget) -> Summaries<'a> {
        let (store, keys) = (Store::new(steps.inner.fields.len()), Interner::new(2));
        let (circuit, choice_ids, choices, known, links, summaries, entries, frames, rests, copies) =
            Default::default();
        Summaries {
            steps,
            budget,
            store,
            circuit,
            choice_ids,
            choices,
            keys,
            known,
            links,
            summaries,
            entries,
            frames,
            rests,
            copies,
            clock: 0,
            next_inspection: 64,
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
            self.rests.push(Rest { atom: None, beneath: 0, entered: SmallVec::new(), asked: 0 });
            let rest = self.lay(atoms[1..].iter().copied(), 0);
            self.begin(Control { state, cell }, atoms[0], rest);
            let top = self.solve()?;
            let whole = self.over_rests(top, 1, 0);
            state = self.summaries[whole as usize].returns;
            letters.push([self.summaries[whole as usize].letters, Factor::ONE]);
        }
        let at = At { store: &self.store, index: 0, height: 0, budget: self.budget };
        match Test::new(&self.steps.accepts_at_end(state)).holds(at, &[]) {
            Ok(true) => Ok(self.circuit.sum(letters)),
            verdict => Err(self.ends_badly(state, verdict.err())),
        }
    }

    /// Lays these atoms, listed top first, on a rest. Gives the rest that they make.
    fn lay(&mut self, atoms: impl DoubleEndedIterator<Item = Atom>, beneath: u32) -> u32 {
        atoms.rev().fold(beneath, |beneath, atom| {
            self.rests.push(Rest { atom, beneath, entered: SmallVec::new(), asked: 0 });
            self.rests.len() as u32 - 1
        })
    }

    fn begin(&mut self, control: Control, atom: Atom, rest: u32) {
        let symbol = atom.map(|(symbol, _)| symbol);
        let choice = *self.choice_ids.entry((control, symbol)).or_insert_with(|| {
            self.choices.push(Rc::new(compile(self.steps, control, symbol)));
            self.choices.len() as u32 - 1
        });
        let (key, is_new) = self.keys.intern(&[choice, atom.map_or(0, |(_, index)| index)]);
        if is_new {
            self.known.push(NO_LINK);
        }
        self.clock += 1;
        let stage = Stage::Matching { link: self.known[key as usize], matched: 0 };
        let (rests, copies) = (self.rests.len() as u32, self.copies.len() as u32);
        self.frames.push(Frame { key, rest, begun: self.clock, stage, chosen: u32::MAX, rests, copies });
    }

    /// The state in which the cell is popped after entering `rest` in `control`. If that is not yet
    /// known, a frame is begun to find out.
    fn ask(&mut self, rest: u32, control: Control) -> Option<State> {
        let Rest { atom, beneath, entered, asked } = &mut self.rests[rest as usize];
        *asked = self.clock;
        if let Some((_, summary)) = entered.iter().find(|(known, _)| *known == control) {
            return Some(self.summaries[*summary as usize].returns);
        }
        let (atom, beneath) = (*atom, *beneath);
        self.begin(control, atom, beneath);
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
            check_room(self.circuit.size() + self.store.len() + self.entries.len() + self.links.len())?;
            self.frames.pop();
            self.rests.truncate(frame.rests as usize);
            self.copies.truncate(frame.copies as usize);
            if let Some(asker) = self.frames.last().filter(|parent| !matches!(parent.stage, Stage::Moved)) {
                let control = self.choices[self.keys.array::<2>(frame.key)[0] as usize].control;
                self.rests[asker.rest as usize].entered.push((control, summary));
            }
        }
        Ok(finished.unwrap_or_default())
    }

    /// Takes the top frame further, given the summary that the frame above it has just found.
    /// Gives the frame's own summary once it is done.
    fn advance(
        &mut self,
        top: usize,
        frame: Frame,
        above: Option<SummaryId>,
    ) -> std::result::Result<Option<SummaryId>, Trouble> {
        let [choice, index] = self.keys.array(frame.key);
        if let Stage::Matching { mut link, mut matched } = frame.stage {
            while let Some(&(summary, next)) = self.links.get(link as usize) {
                let Some(entry) = self.entries_of(summary).get(matched as usize).copied() else {
                    return Ok(Some(summary));
                };
                self.frames[top].stage = Stage::Matching { link, matched };
                let Some(answer) = self.ask(frame.rest, entry.control) else { return Ok(None) };
                (link, matched) = if answer == entry.answer { (link, matched + 1) } else { (next, 0) };
            }
        }
        let choice = Rc::clone(&self.choices[choice as usize]);
        let summary = match (frame.stage, above) {
            (Stage::Matching { .. }, _) => match self.choose(&choice, index)? {
                Some(chosen) => self.start_move(top, &choice, chosen, index)?,
                None => Some(self.add(self.steps.halt(), Factor::ZERO, &[])),
            },
            (Stage::Moved, Some(above)) => self.continue_move(frame, &choice, index, above),
            _ => self.start_move(top, &choice, frame.chosen as usize, index)?,
        };
        if let Some(summary) = summary {
            self.links.push((summary, self.known[frame.key as usize]));
            self.known[frame.key as usize] = self.links.len() as u32 - 1;
        }
        Ok(summary)
    }

    /// The one move that applies, or `None` if the run accepts here.
    fn choose(&self, choice: &Choice, index: IndexId) -> std::result::Result<Option<usize>, Trouble> {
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

    fn start_move(
        &mut self,
        top: usize,
        choice: &Choice,
        chosen: usize,
        index: IndexId,
    ) -> std::result::Result<Option<SummaryId>, Trouble> {
        let (_, edit, Move { action, target, letters, .. }) = &choice.moves[chosen];
        let frame = &mut self.frames[top];
        (frame.stage, frame.chosen) = (Stage::Moved, chosen as u32);
        let (rest, next) = (frame.rest, Control { state: *target, cell: choice.control.cell });
        let letters = self.circuit.constant(*letters as u128);
        match (action, edit, choice.symbol) {
            (Action::PopCell, ..) => return Ok(Some(self.add(*target, letters, &[]))),
            (Action::PushCells(cells), _, symbol) => {
                self.begin(Control { cell: cells[0], ..next }, symbol.map(|symbol| (symbol, index)), rest);
            }
            (Action::Inner(_), None, symbol) => self.begin(next, symbol.map(|symbol| (symbol, index)), rest),
            (_, _, None) => return Err(Trouble::Undefined(chosen)),
            (Action::Inner(_), Some(edit), Some(symbol)) => {
                let changed = edit.apply(&mut self.store, index, self.steps.inner.height(), &[]);
                let changed = changed.map_err(|fault| Trouble::Fault(fault.into(), Some(chosen)))?;
                self.begin(next, Some((symbol, changed.ok_or(Trouble::Undefined(chosen))?)), rest);
            }
            (Action::PushAtoms(symbols), ..) => {
                let rest = self.lay(symbols[1..].iter().map(|symbol| Some((*symbol, index))), rest);
                self.begin(next, Some((symbols[0], index)), rest);
            }
            (Action::PopAtom, ..) => {
                frame.stage = Stage::Entering;
                let answer = self.ask(rest, next);
                return Ok(answer
                    .map(|answer| self.add(answer, letters, &[Entry { control: next, answer, times: Factor::ONE }])));
            }
        }
        Ok(None)
    }

    fn continue_move(&mut self, frame: Frame, choice: &Choice, index: IndexId, above: SummaryId) -> Option<SummaryId> {
        let Move { action, letters, .. } = &choice.moves[frame.chosen as usize].2;
        let Action::PushCells(cells) = action else {
            return Some(self.over_rests(above, frame.rests as usize, *letters));
        };
        self.copies.push(above);
        let returns = self.summaries[above as usize].returns;
        if let Some(&cell) = cells.get(self.copies.len() - frame.copies as usize) {
            self.begin(Control { state: returns, cell }, choice.symbol.map(|symbol| (symbol, index)), frame.rest);
            return None;
        }
        let parts: SmallVec<[_; 4]> =
            self.copies[frame.copies as usize..].iter().map(|copy| (*copy, Factor::ONE)).collect();
        let own = self.circuit.constant(*letters as u128);
        let (letters, entries) = self.combine(own, &parts);
        Some(self.add(returns, letters, &entries))
    }

    /// The summary of a top atom together with the rests from `first` on, which lie beneath it,
    /// after `written` more letters.
    fn over_rests(&mut self, top: SummaryId, first: usize, written: usize) -> SummaryId {
        if first == self.rests.len() && written == 0 {
            return top;
        }
        let own = self.circuit.constant(written as u128);
        let (mut letters, mut entries) = self.combine(own, &[(top, Factor::ONE)]);
        for rest in (first..self.rests.len()).rev() {
            let times = |control| {
                entries.iter().find(|entry| entry.control == control).map_or(Factor::ZERO, |entry| entry.times)
            };
            let parts: SmallVec<[_; 4]> =
                self.rests[rest].entered.iter().map(|&(control, summary)| (summary, times(control))).collect();
            (letters, entries) = self.combine(letters, &parts);
        }
        self.add(self.summaries[top as usize].returns, letters, &entries)
    }

    /// The letters and the entries of these summaries together, each taken so many times.
    fn combine(&mut self, letters: Factor, parts: &[(SummaryId, Factor)]) -> (Factor, SmallVec<[Entry; 2]>) {
        let written = parts.iter().map(|&(part, times)| [self.summaries[part as usize].letters, times]);
        let letters = self.circuit.sum(written.chain([[letters, Factor::ONE]]));
        let mut made: SmallVec<[(Entry, Products); 2]> = SmallVec::new();
        for &(part, times) in parts {
            for entry in self.entries_of(part) {
                match made.iter_mut().find(|(known, _)| known.control == entry.control) {
                    Some((_, products)) => products.push([entry.times, times]),
                    None => made.push((*entry, smallvec::smallvec![[entry.times, times]])),
                }
            }
        }
        (
            letters,
            made.into_iter().map(|(entry, products)| Entry { times: self.circuit.sum(products), ..entry }).collect(),
        )
    }

    fn entries_of(&self, summary: SummaryId) -> &[Entry] {
        let Range { start, end } = self.summaries[summary as usize].entries;
        &self.entries[start as usize..end as usize]
    }

    fn add(&mut self, returns: State, letters: Factor, entries: &[Entry]) -> SummaryId {
        let start = self.entries.len() as u32;
        self.entries.extend_from_slice(entries);
        self.summaries.push(Summary { returns, letters, entries: start..self.entries.len() as u32 });
        self.summaries.len() as SummaryId - 1
    }
}

fn compile(steps: &Steps, control: Control, symbol: Option<Symbol>) -> Choice {
    let choice = steps.choice(control, symbol);
    let compile_move = |each: Move| {
        let edit = match &each.action {
            Action::Inner(operation) if !operation.is_id() => Some(Edit::new(operation, &steps.inner)),
            _ => None,
        };
        (Test::new(&each.guard), edit, Move { guard: Guard::TRUE, ..each })
    };
    Choice {
        control,
        symbol,
        accept: Test::new(&choice.accept),
        moves: choice.moves.into_iter().map(compile_move).collect(),
    }
}
