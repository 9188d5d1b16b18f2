//! The paper's transducers start on one atom. Any other start memory is built from one, step by step.

use super::normalizer::{Normalizer, Transition, with_bottom_symbol};
use crate::convert::paper::guards::with_bottom;
use crate::diagnostic::Result;
use crate::ir::{Expr, Guard, Index, Level, Step, Structure, Symbol};
use indexmap::IndexMap;

type Memory = Index<Expr>;

/// Nothing can be pushed on an empty stack. So marker atoms go to each level where the start memory may
/// have to be built from an empty stack, and to order 2 if T_1symb needs them.
pub fn mark_empty_stacks(draft: &mut Normalizer) {
    let level = draft.level;
    let indices_differ = parts(draft, level).windows(2).any(|pair| pair[0] != pair[1]);
    let has_empty = |draft: &Normalizer, level| parts(draft, level + 1).iter().any(|stack| stack.atoms().is_empty());
    for inner in 0..level {
        if indices_differ && has_empty(draft, inner) {
            draft.mark_bottom(inner);
        }
    }
    if draft.structure.stacks[level + 1].len() > 1 || (draft.start.index.atoms().len() > 1 && has_empty(draft, level)) {
        draft.mark_bottom(level);
    }
}

/// The parts of the start memory that have `height` stacks, from the top down.
fn parts<'a>(draft: &'a Normalizer, height: usize) -> Vec<&'a Memory> {
    (height..draft.structure.height()).fold(vec![&draft.start.index], |stacks, _| {
        stacks.into_iter().flat_map(|stack| stack.atoms().iter().map(|(_, inner)| inner)).collect()
    })
}

/// A value with `height` stacks for an atom that is never read: the lowest in the start memory, if any.
fn filler(draft: &Normalizer, height: usize) -> Memory {
    let zeros = Index::Tuple(vec![Expr::Const(0); draft.structure.fields.len()]);
    let blank = || (0..height).fold(zeros, |inner, _| Index::Stack(vec![(0, inner)]));
    parts(draft, height).pop().cloned().unwrap_or_else(blank)
}

impl Normalizer<'_> {
    /// Puts a marker atom at the bottom of each stack of `level`, and has the rules read it as empty.
    pub fn mark_bottom(&mut self, level: Level) {
        let (alphabet, bottom) = with_bottom_symbol(&self.structure.stacks[level]);
        self.set_alphabet(level, alphabet);
        self.states_before.clear();
        for Transition { guard, step, .. } in &mut self.transitions {
            let needs_atom = step.as_ref().is_some_and(|step| step.level().is_none_or(|at| at <= level));
            if needs_atom && guard.where_empty(level) != Guard::FALSE {
                *guard = Guard::all([guard.clone(), Guard::Empty(level).negated()]);
            }
            *guard = with_bottom(guard, level, bottom);
        }
        add_markers(self, level, bottom);
    }
}

/// Ends each stack of `level` in the start memory with a `bottom` atom.
fn add_markers(draft: &mut Normalizer, level: Level, bottom: Symbol) {
    fn mark(memory: &mut Memory, depth: usize, marker: &(Symbol, Memory)) {
        match memory {
            Index::Stack(atoms) if depth == 0 => atoms.push(marker.clone()),
            Index::Stack(atoms) => atoms.iter_mut().for_each(|(_, inner)| mark(inner, depth - 1, marker)),
            Index::Tuple(_) => {}
        }
    }
    let marker = (bottom, filler(draft, level));
    mark(&mut draft.start.index, draft.level + 1 - level, &marker);
}

pub fn from_one_atom(draft: &mut Normalizer) -> Result<()> {
    let lowest_cell = draft.start.index.atoms().last();
    let symbol = lowest_cell.and_then(|(_, cell)| cell.atoms().last()).map_or(0, |(symbol, _)| *symbol);
    let seed = Index::Stack(vec![(0, Index::Stack(vec![(symbol, filler(draft, draft.level))]))]);
    let mut builder = Builder { structure: &mut draft.structure, scratch: IndexMap::new(), steps: Vec::new() };
    builder.rebuild(&seed, &draft.start.index, draft.level + 2);
    let Builder { scratch, steps, .. } = builder;
    if steps.is_empty() {
        return Ok(());
    }
    let (first, span) = (draft.start.head, draft.start.span);
    draft.start.head = draft.add_state("begin", "builds the start memory from one atom".into(), span);
    draft.start.index =
        seed.map(|fields| fields.iter().chain(scratch.keys().map(|(value, _)| value)).cloned().collect());
    draft.add_steps(Transition::silent(draft.start.head, None, first, span), &steps)
}

struct Builder<'a> {
    structure: &'a mut Structure,
    /// Rules can't see parameters, so a field carries each start value. It is `nat` if the value has to be.
    scratch: IndexMap<(Expr, bool), usize>,
    steps: Vec<Step>,
}

impl Builder<'_> {
    /// Adds the steps that turn the topmost value with `height` stacks from `old` into `new`.
    fn rebuild(&mut self, old: &Memory, new: &Memory, height: usize) {
        if old == new {
            return;
        }
        if let (Index::Tuple(old), Index::Tuple(new)) = (old, new) {
            let changed = (0..new.len()).filter(|&field| old[field] != new[field]);
            let values = changed.map(|field| (field, self.stored(&new[field], field))).collect();
            return self.steps.push(Step::Assign(values));
        }
        let level = height - 1;
        let popped = old.atoms().len() - usize::from(!new.atoms().is_empty());
        self.steps.extend(std::iter::repeat_n(Step::Pop(level), popped));
        let mut below = &old.atoms()[old.atoms().len() - 1];
        for (position, atom) in new.atoms().iter().rev().enumerate() {
            if position > 0 {
                self.steps.push(Step::Push(level, vec![Some(atom.0), Some(below.0)]));
            } else if atom.0 != below.0 {
                self.steps.push(Step::Push(level, vec![Some(atom.0)]));
            }
            self.rebuild(&below.1, &atom.1, level);
            below = atom;
        }
    }

    /// How a rule gets at a start value of this field.
    fn stored(&mut self, value: &Expr, field: usize) -> Expr {
        if matches!(value, Expr::Const(0..)) {
            return value.clone();
        }
        let natural = self.structure.fields[field].natural;
        let hint = format!("start{}", self.scratch.len() + 1);
        let entry = self.scratch.entry((value.clone(), natural));
        Expr::Field(*entry.or_insert_with(|| self.structure.add_field(&hint, natural)))
    }
}
