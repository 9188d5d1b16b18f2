//! Pieces of a transducer's memory, each described by its symbols and by one index.
//!
//! The atoms of a push all have the same index. Those of the start memory may not, so the axiom's
//! index packs them all, and operations pick each one out.

use crate::convert::steps::Steps;
use crate::ir::Names;
use crate::ir::{Expr, Guard, Index, Level, Operation, Step, Structure, Symbol};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Values numbered in the order of their first appearance.
pub type Numbered<T> = IndexSet<T, FxBuildHasher>;

/// A shape, whose index is its parent's after an operation. Both are numbers in [`Memory`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Piece {
    pub shape: usize,
    pub operation: usize,
}

impl Piece {
    /// A shape at its parent's own index.
    pub fn whole(shape: usize) -> Piece {
        Piece { shape, operation: SAME_INDEX }
    }
}

/// The number of the operation `id`.
pub const SAME_INDEX: usize = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    /// One atom, or the bottom of a cell.
    Atom(Option<Symbol>),
    /// An atom on top of others, in one cell.
    Above(Piece, Piece),
    /// The top of one cell; then the symbol and the top of the next, which has the same rest beneath.
    Before(Piece, Symbol, Piece),
    /// A piece that is reached only if the index does not show the divider.
    Checked(Piece),
}

pub struct Memory {
    pub shapes: Numbered<Shape>,
    pub operations: Numbered<Operation>,
    /// The grammar's structure and start index.
    pub structure: Structure,
    pub start_index: Index<Expr>,
    /// The first cell's symbol and the whole start memory, unless that is empty.
    pub start: Option<(Symbol, Piece)>,
    /// Where the start index is several stacks end to end, the symbol after each. It reads as empty.
    divider: Option<(Level, Symbol)>,
}

/// How to get from the axiom's index to that of one atom.
#[derive(Clone, Default)]
struct Access {
    /// Makes the atom's own index.
    pick: Operation,
    /// Leads on to the atoms after it.
    skip: Operation,
}

impl Memory {
    pub fn new(steps: &Steps) -> Memory {
        let cells = steps.cells(&steps.transducer.system.start.index);
        let indices: Vec<&Index<Expr>> = cells.iter().flat_map(|(_, cell)| cell.atoms()).map(|atom| &atom.1).collect();
        let mut memory = Memory {
            shapes: Numbered::default(),
            operations: Numbered::from_iter([Operation::ID]),
            structure: steps.inner.clone(),
            start_index: indices
                .first()
                .map_or_else(|| blank(&steps.inner, steps.inner.height()), |&first| first.clone()),
            start: None,
            divider: None,
        };
        let mut accesses = match steps.inner.height().checked_sub(1) {
            _ if indices.iter().all(|index| *index == indices[0]) => {
                vec![Access::default(); indices.len()]
            }
            None => memory.pack_in_fields(&indices),
            Some(level) => memory.pack_end_to_end(&indices, level),
        };
        for (cell_symbol, cell) in cells.iter().rev() {
            let (mut piece, mut skip_cell) = (memory.atom(None), Operation::ID);
            for (symbol, _) in cell.atoms().iter().rev() {
                let Access { pick, skip } = accesses.pop().expect("each atom has an access");
                let atom = memory.atom(Some(*symbol));
                let above = Shape::Above(memory.after(&pick, atom), memory.after(&skip, piece));
                (piece, skip_cell) = (memory.piece(above), skip_cell.then(&skip));
            }
            if let Some((next_symbol, next)) = memory.start {
                let next = memory.after(&skip_cell, next);
                piece = memory.piece(Shape::Before(piece, next_symbol, next));
            }
            memory.start = Some((*cell_symbol, piece));
        }
        memory
    }

    /// Keeps the first tuple in place, and the other tuples' values in scratch fields.
    /// These have the types of the fields that they are for, so a bad start is still an error.
    fn pack_in_fields(&mut self, tuples: &[&Index<Expr>]) -> Vec<Access> {
        let fields = self.structure.fields.clone();
        let mut held: Numbered<(usize, &Expr)> = Numbered::default();
        let mut picks: Vec<Vec<(usize, Expr)>> = Vec::new();
        for tuple in tuples {
            let Index::Tuple(values) = tuple else { continue };
            let sources = values.iter().enumerate().map(|(field, value)| match value {
                Expr::Const(0..) if !picks.is_empty() => (field, value.clone()),
                _ => (field, Expr::Field(held.insert_full((field, value)).0)),
            });
            let pick = sources.filter(|(field, source)| *source != Expr::Field(*field)).collect();
            picks.push(pick);
        }
        for (number, (field, _)) in held.iter().enumerate().skip(fields.len()) {
            self.structure.add_field(&format!("start{number}"), fields[*field].natural);
        }
        self.start_index = Index::Tuple(held.iter().map(|(_, value)| (*value).clone()).collect());
        let access = |mut values: Vec<(usize, Expr)>| {
            values.extend((fields.len()..held.len()).map(|scratch| (scratch, Expr::Const(0))));
            let pick = if values.is_empty() { Operation::ID } else { Step::Assign(values).into() };
            Access { pick, skip: Operation::ID }
        };
        picks.into_iter().map(access).collect()
    }

    /// No operation builds an arbitrary stack, so the start index holds them all, with dividers between.
    fn pack_end_to_end(&mut self, stacks: &[&Index<Expr>], level: Level) -> Vec<Access> {
        let divider = (self.structure.stacks[level].len() as Symbol, blank(&self.structure, level));
        let name = Names::avoiding(&self.structure.stacks[level]).fresh("Bottom");
        self.structure.stacks[level].push(name);
        self.divider = Some((level, divider.0));
        self.start_index =
            Index::Stack(stacks.iter().flat_map(|stack| stack.atoms().iter().chain([&divider])).cloned().collect());
        let skip = |stack: &Index<Expr>| Operation { steps: vec![Step::Pop(level); stack.atoms().len() + 1] };
        stacks.iter().map(|stack| Access { pick: Operation::ID, skip: skip(stack) }).collect()
    }

    fn piece(&mut self, shape: Shape) -> Piece {
        Piece::whole(self.shapes.insert_full(shape).0)
    }

    fn after(&mut self, operation: &Operation, piece: Piece) -> Piece {
        Piece { operation: self.operations.insert_full(operation.clone()).0, ..piece }
    }

    pub fn atom(&mut self, symbol: Option<Symbol>) -> Piece {
        self.piece(Shape::Atom(symbol))
    }

    /// These atoms, top first, unless there are none.
    pub fn word(&mut self, symbols: &[Symbol]) -> Option<Piece> {
        symbols.iter().rev().fold(None, |below, &symbol| {
            let atom = self.atom(Some(symbol));
            Some(below.map_or(atom, |below| self.piece(Shape::Above(atom, below))))
        })
    }

    /// The same atom on top of several cells: the current one, then one for each of these symbols.
    pub fn copies(&mut self, atom: Option<Symbol>, later_cells: &[Symbol]) -> Piece {
        let atom = self.atom(atom);
        later_cells.iter().rev().fold(atom, |next, &symbol| self.piece(Shape::Before(atom, symbol, next)))
    }

    /// The atom after an operation on its index.
    pub fn changed(&mut self, atom: Option<Symbol>, operation: &Operation) -> Piece {
        let atom = self.atom(atom);
        if self.divider.is_none() {
            return self.after(operation, atom);
        }
        operation.steps.iter().rev().fold(atom, |next, step| {
            let next = self.after(&step.clone().into(), next);
            self.piece(Shape::Checked(next))
        })
    }

    /// An atom's index as the transducer has it: without the scratch fields, or the stacks beyond a divider.
    pub fn unpacked(&self, mut index: Index, steps: &Steps) -> Index {
        match (&mut index, self.divider) {
            (Index::Tuple(fields), _) => fields.truncate(steps.inner.fields.len()),
            (Index::Stack(atoms), Some((_, divider))) => {
                atoms.truncate(atoms.iter().take_while(|(symbol, _)| *symbol != divider).count());
            }
            (Index::Stack(_), None) => {}
        }
        index
    }

    /// Holds unless the divider is on top.
    pub fn above_divider(&self) -> Guard {
        self.divider.map_or(Guard::TRUE, |(level, symbol)| Guard::Top(level, symbol).negated())
    }

    /// A guard on an atom's index, made to read the divider as an empty stack.
    pub fn translated(&self, guard: Guard) -> Guard {
        let Some((level, symbol)) = self.divider else { return guard };
        guard.map_tests(&|test| match test {
            Guard::Empty(tested) if *tested == level => Guard::Top(level, symbol),
            _ if test.where_empty(level) == Guard::FALSE => Guard::all([self.above_divider(), test.clone()]),
            _ => test.clone(),
        })
    }
}

/// Some index with this many stacks, for a place where none is read.
fn blank(structure: &Structure, height: usize) -> Index<Expr> {
    if height == 0 { Index::Tuple(vec![Expr::Const(0); structure.fields.len()]) } else { Index::Stack(Vec::new()) }
}
