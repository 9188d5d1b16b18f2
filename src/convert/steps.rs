//! A transducer seen as a machine over exactly two stacks that does one thing per move.
//!
//! Both the summaries that count a transducer and the direct construction of its grammar work on
//! this view. Its memory is a stack of *cells*; a cell is a stack of *atoms*; an atom's index has
//! whatever structure is left. A memory with fewer than two stacks gets dummy outer ones, with the
//! single symbol 0. Accepting becomes a move to [`Steps::halt`], which pops every cell.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Guard, HeadId, Index, Operation, Rule, Step, Structure, Symbol, Transducer};
use rustc_hash::FxHashMap;

/// One of the user's states, under its own number; or `halt`; or a point inside a rule's operation.
pub type State = u32;

/// A state, with the symbol of the top cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Control {
    pub state: State,
    pub cell: Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    /// An operation on the top atom's index. Only `id` is defined in an empty cell.
    Inner(Operation),
    /// Replaces the top atom by these, top first. Undefined in an empty cell.
    PushAtoms(Vec<Symbol>),
    /// Undefined in an empty cell.
    PopAtom,
    /// Replaces the top cell by copies with these symbols, top first.
    PushCells(Vec<Symbol>),
    PopCell,
}

#[derive(Clone, Debug)]
pub struct Move {
    /// A test on the top atom's index. In an empty cell it reads no index.
    pub guard: Guard,
    pub letters: usize,
    pub action: Effect,
    pub target: State,
    /// The position of the user's rule; `None` for accepting and halting.
    pub rule: Option<usize>,
}

/// What a control may do on one atom symbol.
#[derive(Clone, Debug)]
pub struct Cases {
    /// Tested first. Where it holds, the machine pops the cell and halts, whatever the moves say.
    pub accept: Guard,
    /// Elsewhere exactly one of these must apply. Those that never can are left out.
    pub moves: Vec<Move>,
}

pub struct Steps<'a> {
    pub transducer: &'a Transducer,
    /// The structure of an atom's index. The levels of atoms and of cells come next above it.
    pub inner: Structure,
    acceptance: Vec<Guard>,
    /// Rules by state and by the atom symbol that their guard starts by demanding, if any.
    rules: FxHashMap<(HeadId, Option<Symbol>), Vec<usize>>,
    /// For each rule, its operation cut into parts that are one action each.
    parts: Vec<Vec<Operation>>,
    /// For each rule, the state before its second part. Those before later parts follow it.
    first_point: Vec<State>,
}

impl<'a> Steps<'a> {
    pub fn new(transducer: &'a Transducer) -> Result<Steps<'a>> {
        let system = &transducer.system;
        let inner = system.structure.inner(system.structure.height().saturating_sub(2));
        let mut rules: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        let (mut parts, mut first_point) = (Vec::new(), Vec::new());
        let mut next_point = system.heads.len() as State + 1;
        for (position, rule) in system.rules.iter().enumerate() {
            let demanded =
                rule.guard.conjuncts().iter().take_while(|test| !test.can_fault(&inner.fields)).find_map(|test| {
                    match test {
                        Guard::Top(level, symbol) if *level == inner.height() => Some(*symbol),
                        _ => None,
                    }
                });
            rules.entry((rule.head, demanded)).or_default().push(position);
            parts.push(rule.children().next().map_or(vec![Operation::ID], |child| cut(&child.operation, &inner)));
            first_point.push(next_point);
            next_point += parts[position].len() as State - 1;
            if rule.guard.has_oracle() || !rule.loops.is_empty() || rule.children().count() != 1 {
                return Err(not_computing(&system.name, rule));
            }
        }
        Ok(Steps { transducer, inner, acceptance: transducer.acceptance(), rules, parts, first_point })
    }

    /// The state after accepting. It pops each cell and writes nothing.
    pub fn halt(&self) -> State {
        self.transducer.system.heads.len() as State
    }

    /// For a state inside a rule's operation: the rule's position, and how many of its parts are done.
    pub fn point(&self, state: State) -> Option<(usize, usize)> {
        let rule = self.first_point.partition_point(|&first| first <= state).checked_sub(1)?;
        Some((rule, (state - self.first_point[rule]) as usize + 1))
    }

    /// The cells of a memory, top first, each with its symbol and its atoms.
    pub fn cells<Leaf: Clone>(&self, memory: &Index<Leaf>) -> Vec<(Symbol, Index<Leaf>)> {
        match self.transducer.system.structure.height() {
            0 => vec![(0, Index::Stack(vec![(0, memory.clone())]))],
            1 => vec![(0, memory.clone())],
            _ => memory.atoms().to_vec(),
        }
    }

    /// Whether the run accepts if it pops its last cell into `state`. The guard reads no index.
    pub fn accepts_at_end(&self, state: State) -> Guard {
        match self.acceptance.get(state as usize) {
            Some(guard) => guard.where_empty(self.inner.height() + 1),
            None => Guard::Const(state == self.halt()),
        }
    }

    /// The moves of `control` on an atom with this symbol, or in an empty cell if there is none.
    pub fn choice(&self, control: Control, atom: Option<Symbol>) -> Cases {
        let forced = |only: Move| Cases { accept: Guard::FALSE, moves: vec![only] };
        if control.state == self.halt() {
            let (guard, action) = (Guard::TRUE, Effect::PopCell);
            return forced(Move { guard, letters: 0, action, target: self.halt(), rule: None });
        }
        if let Some((rule, done)) = self.point(control.state) {
            return forced(self.part(rule, done, Guard::TRUE, control, atom));
        }
        let level = self.inner.height();
        let residual = |guard: &Guard| {
            let guard = guard.where_top(level + 1, control.cell);
            atom.map_or_else(|| guard.where_empty(level), |symbol| guard.where_top(level, symbol))
        };
        let accept = residual(&self.acceptance[control.state as usize]);
        let system = &self.transducer.system;
        let outermost_is_empty = atom.is_none() && system.structure.height() < 2;
        if outermost_is_empty || accept == Guard::TRUE {
            return Cases { accept, moves: Vec::new() };
        }
        let demands = std::iter::once(None).chain(atom.map(Some));
        let listed = demands.filter_map(|demanded| self.rules.get(&(HeadId(control.state), demanded)));
        let mut candidates: Vec<usize> = listed.flatten().copied().collect();
        candidates.sort_unstable();
        let guarded = candidates.into_iter().map(|rule| (rule, residual(&system.rules[rule].guard)));
        let possible = guarded.filter(|(_, guard)| *guard != Guard::FALSE);
        Cases { accept, moves: possible.map(|(rule, guard)| self.part(rule, 0, guard, control, atom)).collect() }
    }

    /// Every part of every rule, with the state that it leaves. Guards and symbols are left out.
    pub fn unguarded_moves(&self) -> impl Iterator<Item = (State, Move)> {
        self.transducer.system.rules.iter().enumerate().flat_map(move |(position, rule)| {
            (0..self.parts[position].len()).map(move |done| {
                let state = if done == 0 { rule.head.0 } else { self.first_point[position] + done as State - 1 };
                (state, self.part(position, done, Guard::TRUE, Control { state, cell: 0 }, None))
            })
        })
    }

    /// The move that does part `done` of a rule. The first part writes the letters.
    fn part(&self, position: usize, done: usize, guard: Guard, control: Control, atom: Option<Symbol>) -> Move {
        let rule = &self.transducer.system.rules[position];
        let (part, level) = (&self.parts[position][done], self.inner.height());
        let resolve = |symbols: &[Option<Symbol>], same| symbols.iter().map(|symbol| symbol.unwrap_or(same)).collect();
        let action = match part.steps.first() {
            Some(Step::Pop(at)) if *at == level => Effect::PopAtom,
            Some(Step::Pop(at)) if *at > level => Effect::PopCell,
            Some(Step::Push(at, symbols)) if *at == level => Effect::PushAtoms(resolve(symbols, atom.unwrap_or(0))),
            Some(Step::Push(at, symbols)) if *at > level => Effect::PushCells(resolve(symbols, control.cell)),
            _ => Effect::Inner(part.clone()),
        };
        let target = match rule.children().next() {
            Some(child) if done + 1 == self.parts[position].len() => child.head.0,
            _ => self.first_point[position] + done as State,
        };
        let letters = if done == 0 { rule.letters().count() } else { 0 };
        Move { guard, letters, action, target, rule: Some(position) }
    }
}

/// Cuts an operation so that each step on atoms or cells stands alone. There is always a part.
fn cut(operation: &Operation, inner: &Structure) -> Vec<Operation> {
    let is_inner = |step: &Step| step.level().is_none_or(|level| level < inner.height());
    let parts = operation.steps.chunk_by(|a, b| is_inner(a) && is_inner(b));
    let parts: Vec<Operation> = parts.map(|steps| Operation { steps: steps.to_vec() }).collect();
    if parts.is_empty() { vec![Operation::ID] } else { parts }
}

fn not_computing(name: &str, rule: &Rule) -> Diagnostic {
    let reason = if rule.guard.has_oracle() {
        "this rule guesses, and checks its guess with an extra predicate"
    } else if rule.loops.is_empty() {
        "this rule moves to several states at once"
    } else {
        "a `for` offers one move for each value"
    };
    Diagnostic::error(Code::Nondeterministic, format!("`{name}` is not a computing transducer"))
        .label(rule.span, reason)
        .help("`runs` counts the accepting runs of any transducer")
}
