//! What can be added to an error once its whole file is known.

use super::Checker;
use super::shape::Shape;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::decode::with_likely_encoding;

impl Checker<'_, '_> {
    pub(super) fn advised(&self, error: Diagnostic) -> Diagnostic {
        // An imported file's errors got their advice when that file was checked.
        let Some(span) = error.span().filter(|span| span.file == self.file) else { return error };
        let sources = &self.imports.world.sources;
        let is_head_index = error.code == Some(Code::Syntax) && self.head_indices.contains(&span);
        let shape = is_head_index.then(|| self.blocks.around(span)).flatten();
        let error = match shape.and_then(|shape| stack_test(sources.text(span), shape)) {
            Some(help) => error.help(help),
            None => error,
        };
        with_likely_encoding(error, sources)
    }
}

/// How to write the textbook's `A[f] -> …`, if the index is a stack.
fn stack_test(index: &str, shape: &Shape) -> Option<String> {
    let structure = &shape.structure;
    let outermost = structure.height().checked_sub(1)?;
    let mut words = index.split(|next: char| !next.is_alphanumeric() && next != '_').filter(|word| !word.is_empty());
    let order = |level| if outermost == 0 { String::new() } else { structure.order(level).to_string() };
    let Some(word) = words.next() else {
        return Some(format!("test for the empty stack with a guard, as in `A if empty{} -> …`", order(outermost)));
    };
    // A textbook glues the rest of the stack to its top, as in `A[fσ]`.
    let symbols =
        || structure.stacks.iter().enumerate().flat_map(|(level, all)| all.iter().map(move |each| (level, each)));
    let named = symbols().filter(|(_, symbol)| word.starts_with(*symbol)).max_by_key(|(_, symbol)| symbol.len());
    let (level, symbol) = named.or_else(|| symbols().find(|(level, _)| *level == outermost))?;
    Some(format!(
        "test the top with a guard, and pop in each child: `A if top{0}({symbol}) -> B[pop{0}]`",
        order(level)
    ))
}
