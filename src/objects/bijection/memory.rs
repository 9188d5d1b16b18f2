//! The transducer's memory where a walk has stopped, put together from the pieces that its passages run on.
//!
//! It is written from the top, so a memory that is cut short costs only what is shown.

use super::passages::Passages;
use super::walk::{Rest, Stop};
use crate::convert::blueprint::{Piece, Shape};
use crate::diagnostic::Result;
use crate::engine::store::{IndexId, cut_off};
use crate::ir::{Index, Symbol};

/// A shape at an index.
type Placed = (usize, IndexId);

struct Reader<'p, 'a> {
    passages: &'p mut Passages<'a>,
    rests: &'p [Rest],
    /// How many more atoms may be written.
    allowance: usize,
}

/// With at most about this many atoms. A stack that is cut short ends as in `Store::export`.
pub fn memory(passages: &mut Passages, stop: &Stop, atoms: usize) -> Result<Index> {
    // A memory with fewer than two stacks is held inside dummy ones.
    let dummies = 2_usize.saturating_sub(passages.blueprint.steps.transducer.system.structure.height());
    let mut reader = Reader { passages, rests: &stop.rests, allowance: atoms.saturating_add(dummies) };
    let mut memory = Index::Stack(reader.cells(stop)?);
    for _ in 0..dummies {
        let Index::Stack(mut atoms) = memory else { break };
        memory = atoms.pop().ok_or_else(|| reader.passages.lost())?.1;
    }
    Ok(memory)
}

impl Reader<'_, '_> {
    fn place(&mut self, piece: Piece, parent: IndexId) -> Result<Placed> {
        self.passages.budget.tick()?;
        Ok((piece.shape, self.passages.index_of(piece, parent)?))
    }

    fn shape(&self, shape: usize) -> Shape {
        self.passages.blueprint.memory.shapes[shape]
    }

    /// Takes one atom from the allowance, or else marks the stack as cut.
    fn admits(&mut self, stack: &mut Vec<(Symbol, Index)>) -> bool {
        stack.extend((self.allowance == 0).then(cut_off));
        self.allowance.checked_sub(1).map(|left| self.allowance = left).is_some()
    }

    fn cells(&mut self, stop: &Stop) -> Result<Vec<(Symbol, Index)>> {
        let mut cells = Vec::new();
        for &(id, rest) in stop.cells.iter().rev() {
            let passage = &self.passages[id];
            let mut next = Some((passage.goal.control.cell, (passage.goal.shape, passage.index)));
            while let Some((symbol, mut top @ (shape, index))) = next.take() {
                if !self.admits(&mut cells) {
                    return Ok(cells);
                }
                if let Shape::Before(first, cell, later) = self.shape(shape) {
                    (top, next) = (self.place(first, index)?, Some((cell, self.place(later, index)?)));
                }
                cells.push((symbol, Index::Stack(self.atoms(top, rest)?)));
            }
        }
        Ok(cells)
    }

    fn atoms(&mut self, top: Placed, mut rest: Option<usize>) -> Result<Vec<(Symbol, Index)>> {
        let (mut atoms, mut pending) = (Vec::new(), vec![top]);
        while let Some((shape, index)) = pending.pop() {
            match self.shape(shape) {
                Shape::Above(upper, lower) => pending.extend([self.place(lower, index)?, self.place(upper, index)?]),
                Shape::Atom(Some(symbol)) if self.admits(&mut atoms) => atoms.push((symbol, self.own_index(index)?)),
                _ => break,
            }
            if let Some(Rest { passage, beneath }) = rest.filter(|_| pending.is_empty()).map(|rest| self.rests[rest]) {
                let passage = &self.passages[passage];
                let Shape::Above(_, lower) = self.shape(passage.goal.shape) else { return Err(self.passages.lost()) };
                pending.push(self.place(lower, passage.index)?);
                rest = beneath;
            }
        }
        Ok(atoms)
    }

    fn own_index(&mut self, index: IndexId) -> Result<Index> {
        let Passages { blueprint, store, budget, .. } = &*self.passages;
        // An atom that only divides two pieces is not shown, so one more is read than may be.
        let held = store.export(index, blueprint.steps.inner.height(), self.allowance.saturating_add(1));
        budget.spend(size(&held) as u64)?;
        let own = blueprint.memory.unpacked(held, blueprint.steps);
        Ok(self.admitted(own))
    }

    /// As much of an index as the allowance admits.
    fn admitted(&mut self, index: Index) -> Index {
        let Index::Stack(all) = index else { return index };
        let mut atoms = Vec::new();
        for (symbol, inner) in all {
            if !self.admits(&mut atoms) {
                break;
            }
            atoms.push((symbol, self.admitted(inner)));
        }
        Index::Stack(atoms)
    }
}

/// The number of atoms, at every level.
fn size(index: &Index) -> usize {
    index.atoms().iter().map(|(_, inner)| 1 + size(inner)).sum()
}
