//! `pointed`, by a mark or a text.

use crate::budget::Budget;
use crate::check::find_mark;
use crate::convert::occurrences;
use crate::convert::pointed::{self, Pointing};
use crate::diagnostic::Result;
use crate::ir::{Conversion, Object, Origin, Selector};
use crate::notation;
use crate::objects::{Statistic, class};
use crate::syntax::ast::Name;
use std::sync::Arc;

/// The text, or the position of the mark.
pub fn statistic<'a>(source: &Object, selector: &'a Selector) -> Result<Statistic<'a>> {
    match selector {
        Selector::Mark(text, span) => find_mark(source, &Name { text: text.clone(), span: *span }).map(Statistic::Mark),
        Selector::Pattern(literal) => Ok(Statistic::Text(&literal.text)),
    }
}

/// The same objects with one more mark, the last, which counts how often a text occurs in their words.
/// The source is a grammar or a class, and the result has no origin.
fn with_text_mark(source: &Object, text: &str, budget: &Budget) -> Result<Object> {
    let mut marked = match source {
        Object::Grammar(grammar) => Object::Grammar(Arc::new(occurrences::in_grammar(grammar, text, budget)?)),
        Object::Class(class) => class::with_text_mark(class, text, budget)?,
        _ => unreachable!("only a grammar or a class has a statistic"),
    };
    *marked.identity_mut().1 = None;
    Ok(marked)
}

/// An object with the statistic as a mark, and the position of that mark.
pub fn marked(source: &Object, selector: &Selector, budget: &Budget) -> Result<(Object, usize)> {
    Ok(match statistic(source, selector)? {
        Statistic::Mark(mark) => (source.clone(), mark),
        Statistic::Text(text) => (with_text_mark(source, text, budget)?, source.marks().len()),
    })
}

pub fn pointed(source: &Object, statistic: &Selector, budget: &Budget) -> Result<Object> {
    let name_of =
        |source: &Object| notation::conversion(Conversion::Pointed, source.name(), std::slice::from_ref(statistic));
    // Repeated pointing starts from the first source, since a pointed class has other words than that.
    let (mut first, mut times) = (source, 1);
    while let Some(Origin { conversion: Conversion::Pointed, source: earlier }) = first.origin()
        && first.name() == name_of(earlier)
    {
        first = earlier;
        times += 1;
    }
    let (marked, mark) = marked(first, statistic, budget)?;
    let is_dropped = matches!(statistic, Selector::Pattern(_));
    let mut result = pointed::pointed(&marked, Pointing { mark, times, is_dropped }, budget)?;
    let (name, origin) = result.identity_mut();
    *name = name_of(source);
    *origin = Some(Origin { conversion: Conversion::Pointed, source: source.clone() });
    Ok(result)
}
