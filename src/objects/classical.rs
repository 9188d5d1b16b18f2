//! Counts the trees of a classical indexed grammar: one stack of symbols, and no fields.
//!
//! The engine's search follows a stack for as long as it grows, even where no tree lies that way. For these
//! grammars it is decided which nodes have a tree, so a forest leaves out the others, and sees a growth without end.

use super::Subject;
use super::reading::Reading;
use crate::count::Sink;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::search::Search;
use num_bigint::BigUint;

/// What growing the forest may take. A larger grammar is left to the engine.
const LOOK_STEPS: u64 = 100_000;

impl Subject<'_> {
    /// Whether this is such a grammar, with a forest that ends and a search that does not end soon. Where the search
    /// does end, the engine counts, since errors and notes have one source. A forest without end is an error.
    pub fn needs_forest(&self) -> Result<bool> {
        let structure = &self.grammar.structure;
        let is_classical = structure.height() == 1 && structure.fields.is_empty();
        let Some(forest) = is_classical.then(|| self.forest_within(LOOK_STEPS, Reading::Any).ok()).flatten() else {
            return Ok(false);
        };
        if let Some(endless) = &forest.endless {
            return Err(self.no_end(&endless.error));
        }
        let search = |trial: &_| Search::new(self.grammar, trial).explore_call(self.arguments).map(drop);
        Ok(self.budget.attempt(LOOK_STEPS, search)?.is_none())
    }

    pub fn count_by_forest(&self, modulus: Option<&BigUint>, sink: &mut dyn Sink) -> Result<()> {
        self.send_lengths(self.forest(Reading::Any)?, modulus, sink)
    }

    fn no_end(&self, endless: &Diagnostic) -> Diagnostic {
        let message = format!("the search for the trees of `{}` has no end", self.grammar.name);
        let error = endless.labels.iter().fold(Diagnostic::error(Code::TooLarge, message), |error, label| {
            error.label(label.span, "this can be applied again and again")
        });
        let call = crate::count::call_text(&self.grammar.name, self.arguments);
        let help = format!("`lengths {call} upto 10` counts the trees by the length of their words");
        endless.notes.iter().fold(error, Diagnostic::note).help(help)
    }
}
