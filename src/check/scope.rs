//! Top-level names and what they stand for.

use super::program::{Definition, Guess};
use super::report::Role;
use super::shape::Shape;
use crate::source::Span;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Binding {
    Structure(Arc<Shape>),
    Object(Arc<Definition>),
    /// Its declaration has an error, so uses of it are passed over in silence.
    Broken,
}

impl Binding {
    pub fn role(&self) -> Option<Role> {
        match self {
            Binding::Structure(_) => Some(Role::Structure),
            Binding::Object(definition) => Some(Role::Object(definition.kind)),
            Binding::Broken => None,
        }
    }
}

/// Where a name was declared, and what from. It outlives a later declaration of the same name.
#[derive(Debug)]
pub struct Declaration {
    pub name: Span,
    pub statement: Span,
    /// The others that it uses, each with the place of the use, in the order of the text.
    pub bases: Vec<(Span, Arc<Declaration>)>,
    /// The guess that the statement makes from a list or a file.
    pub guess: Option<Arc<Guess>>,
}

impl Declaration {
    /// This declaration and all that it rests on, each once and after those that it uses.
    /// One that is `known` is left out, and so is what only it leads to.
    pub fn foundations(&self, mut known: impl FnMut(&Declaration) -> bool) -> Vec<&Declaration> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![(self, false)]);
        while let Some((declaration, is_ready)) = pending.pop() {
            if is_ready {
                found.push(declaration);
            } else if seen.insert(declaration.name) && !known(declaration) {
                pending.push((declaration, true));
                pending.extend(declaration.bases.iter().rev().map(|(_, base)| (&**base, false)));
            }
        }
        found
    }
}

/// A chain can be as long as a file, so it is freed without recursion.
impl Drop for Declaration {
    fn drop(&mut self) {
        while let Some((_, base)) = self.bases.pop() {
            if let Some(mut base) = Arc::into_inner(base) {
                self.bases.append(&mut base.bases);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub binding: Binding,
    /// The name in its declaration.
    pub span: Span,
    pub declaration: Arc<Declaration>,
    /// It comes from the prelude or the library. These give way to the user's names, so that a
    /// library that grows breaks no program.
    pub built_in: bool,
}

/// Names in the order of their declarations.
#[derive(Clone, Debug, Default)]
pub struct Scope(IndexMap<String, Entry>);

impl Scope {
    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.0.get(name)
    }

    pub fn insert(&mut self, name: &str, entry: Entry) {
        self.0.insert(name.to_string(), entry);
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Entry)> {
        self.0.iter().map(|(name, entry)| (name.as_str(), entry))
    }

    /// Adds the names of a later text, which replace like ones.
    pub fn extend(&mut self, later: Scope) {
        self.0.extend(later.0);
    }

    pub fn retain(&mut self, keep: impl Fn(&Entry) -> bool) {
        self.0.retain(|_, entry| keep(entry));
    }

    pub(super) fn into_built_in(mut self) -> Scope {
        self.0.values_mut().for_each(|entry| entry.built_in = true);
        self
    }
}
