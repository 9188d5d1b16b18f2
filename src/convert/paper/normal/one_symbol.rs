//! T_1symb: a cell's order-1 symbol moves into the symbol of its top atom, which is then *tagged*.
//! An empty cell would have no atom to carry the tag, so each cell already ends in a marker atom.

use super::normalizer::{Normalizer, Transition};
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{Guard, HeadId, Index, Step, Symbol};
use crate::source::Span;
use rustc_hash::FxHashMap;

pub fn apply(draft: &mut Normalizer) -> Result<()> {
    let level = draft.level;
    let (atoms, cells) = (draft.structure.stacks[level].clone(), draft.structure.stacks[level + 1].clone());
    if cells.len() == 1 {
        return Ok(());
    }
    draft.allowance.consider(cells.len() * atoms.len())?;
    let mut names = Names::avoiding(&atoms);
    let pairs = cells.iter().flat_map(|cell| atoms.iter().map(move |atom| format!("{cell}_{atom}")));
    let alphabet = atoms.iter().cloned().chain(pairs.map(|pair| names.fresh(&pair))).collect();

    let transitions = draft.take_transitions();
    let mut tagger = Tagger { draft, cells, atoms: atoms.len() as Symbol, helpers: FxHashMap::default() };
    tagger.tag_start();
    for transition in transitions {
        tagger.translate(transition)?;
    }
    draft.set_alphabet(level, alphabet);
    draft.set_alphabet(level + 1, vec!["X".to_string()]);
    Ok(())
}

/// A state that finishes a step, and then moves on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Helper {
    /// Gives the top atom the tag `to`. It has the tag `from`, or none if it was just uncovered.
    Tag { from: Option<Symbol>, to: Symbol },
    /// Copies the top cell.
    Copy,
}

struct Tagger<'a, 'b> {
    draft: &'a mut Normalizer<'b>,
    /// The order-1 alphabet.
    cells: Vec<String>,
    /// The number of order-2 symbols without a tag.
    atoms: Symbol,
    helpers: FxHashMap<(Helper, HeadId), HeadId>,
}

impl Tagger<'_, '_> {
    fn tagged(&self, cell: Symbol, atom: Symbol) -> Symbol {
        (cell + 1) * self.atoms + atom
    }

    fn retag(&self, cell: Symbol, atom: Symbol) -> Step {
        Step::Push(self.draft.level, vec![Some(self.tagged(cell, atom))])
    }

    fn tag_start(&mut self) {
        let tag = |(cell, content): &(Symbol, Index<_>)| {
            let mut atoms = content.atoms().to_vec();
            atoms[0].0 = self.tagged(*cell, atoms[0].0);
            (0, Index::Stack(atoms))
        };
        self.draft.start.index = Index::Stack(self.draft.start.index.atoms().iter().map(tag).collect());
    }

    fn translate(&mut self, transition: Transition) -> Result<()> {
        let level = self.draft.level;
        if transition.guard == Guard::TRUE && transition.step.as_ref().is_none_or(|step| *step == self.draft.pop1()) {
            return self.draft.add(transition);
        }
        for cell in 0..self.cells.len() as Symbol {
            let in_cell = transition.guard.where_top(level + 1, cell);
            let atoms = if in_cell == Guard::FALSE { 0 } else { self.atoms };
            for atom in 0..atoms {
                self.draft.allowance.budget.spend(10 * in_cell.size() as u64)?;
                let guard = Guard::all([Guard::Top(level, self.tagged(cell, atom)), in_cell.where_top(level, atom)]);
                if guard != Guard::FALSE {
                    let (step, target) = self.action(&transition, cell, atom)?;
                    self.draft.add(Transition { guard, step, target, ..transition.clone() })?;
                }
            }
        }
        Ok(())
    }

    /// The step and the target that stand for those of `transition` on these two symbols.
    fn action(&mut self, transition: &Transition, cell: Symbol, atom: Symbol) -> Result<(Option<Step>, HeadId)> {
        let (level, target, span) = (self.draft.level, transition.target, transition.span);
        Ok(match &transition.step {
            Some(Step::Pop(at)) if *at == level => {
                (Some(Step::Pop(level)), self.helper(Helper::Tag { from: None, to: cell }, target, span)?)
            }
            Some(Step::Push(at, word)) if *at == level => {
                let mut word: Vec<Symbol> = word.iter().map(|symbol| symbol.unwrap_or(atom)).collect();
                word[0] = self.tagged(cell, word[0]);
                (Some(Step::Push(level, word.into_iter().map(Some).collect())), target)
            }
            Some(Step::Push(at, word)) if *at > level => {
                let (upper, lower) = (word[0].unwrap_or(cell), word[word.len() - 1].unwrap_or(cell));
                let mut next = target;
                if upper != lower {
                    next = self.helper(Helper::Tag { from: Some(lower), to: upper }, next, span)?;
                }
                match word.len() {
                    1 => (Some(self.retag(upper, atom)), next),
                    _ if lower == cell => (Some(self.draft.push1()), next),
                    _ => (Some(self.retag(lower, atom)), self.helper(Helper::Copy, next, span)?),
                }
            }
            other => (other.clone(), target),
        })
    }

    fn helper(&mut self, helper: Helper, target: HeadId, span: Span) -> Result<HeadId> {
        if let Some(&state) = self.helpers.get(&(helper, target)) {
            return Ok(state);
        }
        let next = self.draft.name(target).to_string();
        let (wish, task) = match helper {
            Helper::Copy => (format!("copy_{next}"), "copies the cell".to_string()),
            Helper::Tag { to, .. } => {
                let cell = &self.cells[to as usize];
                (format!("tag_{cell}_{next}"), format!("notes the order-1 symbol {cell} in the top atom"))
            }
        };
        let state = self.draft.add_state(&wish, format!("{task}, then goes to {next}"), span);
        self.helpers.insert((helper, target), state);
        match helper {
            Helper::Copy => self.draft.add(Transition::silent(state, Some(self.draft.push1()), target, span))?,
            Helper::Tag { from, to } => {
                for atom in 0..self.atoms {
                    let guard = Guard::Top(self.draft.level, from.map_or(atom, |from| self.tagged(from, atom)));
                    let retag = Transition::silent(state, Some(self.retag(to, atom)), target, span);
                    self.draft.add(Transition { guard, ..retag })?;
                }
            }
        }
        Ok(state)
    }
}
