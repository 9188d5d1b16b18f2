//! What the writers of grammars and of recurrences add to.

use super::dialect::{Dialect, Runtime};
use super::identifiers::Identifiers;
use crate::render::phrase::Phrase;
use std::collections::BTreeSet;

/// A program so far.
pub struct Program {
    pub dialect: Dialect,
    pub identifiers: Identifiers,
    /// The main function's parameters.
    pub parameters: Vec<String>,
    /// The definitions that come after the main function.
    pub definitions: Vec<String>,
    pub runtime: BTreeSet<Runtime>,
}

impl Program {
    /// A call of a function of the runtime.
    pub fn call(&mut self, part: Runtime, function: &str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
        self.runtime.insert(part);
        Phrase::call(&self.dialect.internal(function), arguments)
    }
}
