//! Structures, with the names that their fields, symbols and members go by.

use super::report::Role;
use crate::ir::{Meaning, Structure};
use crate::source::Span;
use indexmap::IndexMap;
use std::collections::BTreeMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub enum Local {
    Field(usize),
    /// Its position in [`Structure::members`].
    Member(usize),
    Broken,
}

/// A structure as the checker knows it.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    pub structure: Structure,
    /// Fields and members, with the places where they are declared.
    pub locals: IndexMap<String, (Local, Span)>,
    /// The alphabet of each level, likewise.
    pub symbols: Vec<IndexMap<String, Span>>,
}

/// The structure of each declaration that has a known one, imported declarations included.
#[derive(Debug, Default)]
pub struct Blocks(BTreeMap<Span, Arc<Shape>>);

impl Blocks {
    pub fn insert(&mut self, declaration: Span, shape: Arc<Shape>) {
        self.0.insert(declaration, shape);
    }

    pub fn extend(&mut self, imported: Blocks) {
        self.0.extend(imported.0);
    }

    /// The structure of the declaration that holds a place.
    pub fn around(&self, place: Span) -> Option<&Shape> {
        let (declaration, shape) = self.0.range(..=Span { end: u32::MAX, ..place }).next_back()?;
        declaration.contains(place).then_some(shape)
    }
}

impl Shape {
    /// The names needed to write an index of a structure that a conversion made.
    pub fn of(structure: &Structure, span: Span) -> Shape {
        let placed = |alphabet: &Vec<String>| alphabet.iter().map(|symbol| (symbol.clone(), span)).collect();
        let symbols = structure.stacks.iter().map(placed).collect();
        Shape { structure: structure.clone(), locals: IndexMap::new(), symbols }
    }

    pub fn role(&self, local: Local) -> Option<Role> {
        match local {
            Local::Field(_) => Some(Role::Field),
            Local::Member(member) => Some(match self.structure.members[member].meaning {
                Meaning::Predicate(_) => Role::Predicate,
                Meaning::Operation(_) => Role::Operation,
            }),
            Local::Broken => None,
        }
    }

    /// The fields or members that have this role.
    pub fn names(&self, role: Role) -> impl Iterator<Item = &str> {
        let wanted = self.locals.iter().filter(move |(_, (local, _))| self.role(*local) == Some(role));
        wanted.map(|(name, _)| name.as_str())
    }
}
