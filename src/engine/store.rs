//! Indices, each held once. Equal indices have equal ids, and stacks share their tails.

use super::intern::Interner;
use crate::ir::{Index, Level, Symbol};

/// An index of a known height: a tuple, or the top cell of a stack.
pub type IndexId = u32;

/// The empty stack, of any height.
pub const EMPTY: IndexId = 0;

/// A lone field below this is its own id. Other tuples are numbered from here.
const FIRST_INTERNED_TUPLE: u32 = 1 << 31;

/// A stack that is not empty.
#[derive(Clone, Copy)]
pub struct Cell {
    pub symbol: Symbol,
    /// The index of the top atom.
    pub inner: IndexId,
    pub rest: IndexId,
}

pub struct Store {
    width: usize,
    tuples: Interner<i64>,
    cells: Interner<u32>,
}

impl Store {
    /// For tuples of `width` fields.
    pub fn new(width: usize) -> Store {
        Store { width, tuples: Interner::new(width), cells: Interner::new(3) }
    }

    /// How many tuples and cells there are. Ids run out at 2^31.
    pub fn len(&self) -> usize {
        self.tuples.len() + self.cells.len()
    }

    #[inline]
    pub fn tuple(&mut self, fields: &[i64]) -> IndexId {
        match *fields {
            [] => 0,
            [only] if (0..FIRST_INTERNED_TUPLE.into()).contains(&only) => only as IndexId,
            _ => FIRST_INTERNED_TUPLE | self.tuples.intern(fields).0,
        }
    }

    /// The fields of a tuple. `room` is where a lone small one is put.
    #[inline]
    pub fn fields<'a>(&'a self, tuple: IndexId, room: &'a mut [i64; 1]) -> &'a [i64] {
        if tuple >= FIRST_INTERNED_TUPLE {
            return self.tuples.get(tuple - FIRST_INTERNED_TUPLE);
        }
        room[0] = tuple.into();
        &room[..self.width.min(1)]
    }

    #[inline]
    pub fn stack(&mut self, cell: Cell) -> IndexId {
        self.cells.intern(&[cell.symbol, cell.rest, cell.inner]).0 + 1
    }

    #[inline]
    pub fn cell(&self, stack: IndexId) -> Option<Cell> {
        let [symbol, rest, inner] = self.cells.array(stack.checked_sub(1)?);
        Some(Cell { symbol, inner, rest })
    }

    /// What is reached from `index`, of height `from`, by entering top atoms until the height is `to`.
    #[inline]
    pub fn descend(&self, index: IndexId, from: usize, to: usize) -> Option<IndexId> {
        (to..from).try_fold(index, |index, _| Some(self.cell(index)?.inner))
    }

    /// The top stack of a level, if the stacks outside it have atoms.
    #[inline]
    pub fn top_stack(&self, index: IndexId, height: usize, level: Level) -> Option<IndexId> {
        self.descend(index, height, level + 1)
    }

    pub fn intern(&mut self, index: &Index) -> IndexId {
        match index {
            Index::Tuple(fields) => self.tuple(fields),
            Index::Stack(atoms) => atoms.iter().rev().fold(EMPTY, |rest, (symbol, inner)| {
                let inner = self.intern(inner);
                self.stack(Cell { symbol: *symbol, inner, rest })
            }),
        }
    }

    /// The index written out, with at most `atoms` atoms in all. A stack that is cut short ends in
    /// the symbol `Symbol::MAX`.
    pub fn export(&self, index: IndexId, height: usize, mut atoms: usize) -> Index {
        self.export_within(index, height, &mut atoms)
    }

    fn export_within(&self, index: IndexId, height: usize, allowance: &mut usize) -> Index {
        if height == 0 {
            return Index::Tuple(self.fields(index, &mut [0]).to_vec());
        }
        let mut atoms = Vec::new();
        for cell in std::iter::successors(self.cell(index), |cell| self.cell(cell.rest)) {
            if *allowance == 0 {
                atoms.push(cut_off());
                break;
            }
            *allowance -= 1;
            atoms.push((cell.symbol, self.export_within(cell.inner, height - 1, allowance)));
        }
        Index::Stack(atoms)
    }
}

/// The atom that stands for the rest of a stack, and is printed `…`.
pub fn cut_off() -> (Symbol, Index) {
    (Symbol::MAX, Index::Stack(Vec::new()))
}
