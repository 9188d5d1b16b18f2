//! The warning for a pattern or a text that names letters which a grammar does not have.

use crate::automaton::Pattern;
use crate::convert::product::alphabet;
use crate::diagnostic::{Code, Diagnostic, listing};
use crate::ir::Object;
use crate::notation::quoted;

pub fn unwritten(object: &Object, pattern: &Pattern) -> Option<Diagnostic> {
    let Object::Grammar(grammar) = object else { return None };
    let written = alphabet(grammar).ok()?;
    let absent = pattern.characters_outside(&written);
    if absent.is_empty() {
        return None;
    }
    let spelt = |character: &char| quoted(&character.to_string());
    let range = |[first, last]: &[char; 2]| if first == last { spelt(first) } else { format!("[{first}-{last}]") };
    let (absent, letters) = (listing(absent.iter().map(range), "or"), listing(written.iter().map(spelt), "and"));
    let warning = Diagnostic::warning(Code::UnwrittenLetter, format!("no rule of `{}` writes {absent}", grammar.name))
        .label(pattern.span, "this looks for it");
    Some(warning.note(if written.is_empty() { "it writes nothing".into() } else { format!("it writes {letters}") }))
}
