//! The warning for a pattern or a text that names letters which a grammar or a class does not have.

use crate::automaton::Pattern;
use crate::budget::Budget;
use crate::convert::product::alphabet;
use crate::diagnostic::{Code, Diagnostic, listing};
use crate::ir::Object;
use crate::notation::quoted;
use crate::objects::class;
use std::collections::BTreeSet;

pub fn unwritten(object: &Object, pattern: &Pattern, budget: &Budget) -> Option<Diagnostic> {
    let ([written, punctuation], writer) = match object {
        Object::Grammar(grammar) => ([alphabet(grammar).ok()?, BTreeSet::new()], "rule"),
        Object::Class(own) => (class::alphabet(own, budget).ok()?, "object"),
        _ => return None,
    };
    let absent = pattern.characters_outside(&(&written | &punctuation));
    if absent.is_empty() {
        return None;
    }
    let spelt = |character: &char| quoted(&character.to_string());
    let range = |[first, last]: &[char; 2]| if first == last { spelt(first) } else { format!("[{first}-{last}]") };
    let (absent, letters) = (listing(absent.iter().map(range), "or"), listing(written.iter().map(spelt), "and"));
    let warning =
        Diagnostic::warning(Code::UnwrittenLetter, format!("no {writer} of `{}` writes {absent}", object.name()))
            .label(pattern.span, "this looks for it");
    Some(warning.note(if written.is_empty() { "it writes nothing".into() } else { format!("it writes {letters}") }))
}
