//! `flat(G)`, and the grammar without stacks that formulas read in place of one that has some.

use super::direct::{self, Purpose};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Kind, Object, Origin, Transducer};
use crate::shape::stacks::{Removal, as_counter};
use crate::shape::{Admitted, Obstacle, Unable, is_refused};
use std::sync::Arc;

pub const CLASS: &str = "a stack is removed if at most one child of each alternative reads it, if it is shared only once \
                         its loading has ended, or if it holds bare symbols and has few values or is only a counter";

pub fn flat(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    if source.structure.height() == 0 {
        return Ok(source.clone());
    }
    let refusal = |Unable { reason, rule }| {
        Diagnostic::error(Code::NotConvertible, format!("the stack of `{}` can't be removed", source.name))
            .label(rule.unwrap_or(source.span), reason.to_string())
            .note(CLASS)
    };
    Removal::new(source, budget).map(|removal| removal.grammar).map_err(|obstacle| obstacle.into_error(refusal))
}

/// What the user should know of `flat` of this grammar.
pub fn remarks(source: &Grammar, budget: &Budget) -> Vec<Diagnostic> {
    let Some(Ok(removal)) = (source.structure.height() > 0).then(|| Removal::new(source, budget)) else {
        return Vec::new();
    };
    let name = &source.name;
    let order = format!("`flat({name})` has the counts and the lengths of `{name}`, but not the order of its letters");
    let rest = removal.obstacle.filter(|_| !removal.has_counter).and_then(|obstacle| {
        let Obstacle::Unable(unable) = obstacle else { return None };
        let remark = Diagnostic::remark(format!("`flat({name})` keeps a stack"));
        Some(remark.label(unable.rule.unwrap_or(source.span), unable.reason.to_string()))
    });
    (!removal.keeps_words).then(|| Diagnostic::remark(order)).into_iter().chain(rest).collect()
}

/// A grammar over a tuple that has the words of the source, each as often.
pub fn with_same_words(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    let (name, removed) = (&source.name, Removal::new(source, budget));
    let (label, help) = match removed {
        Ok(Removal { grammar, keeps_words: true, .. }) if grammar.structure.height() == 0 => return Ok(grammar),
        Ok(Removal { obstacle: None, .. }) => (
            "without its stack, its letters would change their order",
            format!("`sized(flat({name}))` has the same counts"),
        ),
        Err(Obstacle::Error(error)) => return Err(error),
        _ => {
            ("its indices are stacks", format!("`lengths {} upto 20` counts its trees by length", source.small_call()))
        }
    };
    let refusal = Diagnostic::error(Code::NotConvertible, format!("`{name}` can't be given its length as a field"));
    as_counter(source, budget).map_err(|obstacle| obstacle.into_error(|_| refusal.label(source.span, label).help(help)))
}

/// The transducer that a grammar was made from by `grammar`, with nothing between that changes the counts.
fn transducer_behind(grammar: &Grammar) -> Option<&Transducer> {
    let origins = grammar.origin.iter().flat_map(|origin| std::iter::once(origin).chain(origin.source.ancestry()));
    // The paper's stages have other counts, or have the same only under a hypothesis that is proved from their own rules.
    let is_faithful =
        |origin: &&Origin| !origin.conversion.changes_counts() && !matches!(origin.conversion, Conversion::Stage(2..));
    match origins.take_while(is_faithful).filter(|origin| origin.conversion == Conversion::To(Kind::Grammar)).last()? {
        Origin { source: Object::Transducer(source), .. } => Some(source),
        _ => None,
    }
}

/// A grammar with the same counts that has no stack, and none of the fields in which a transducer's compact grammar
/// keeps its tables. It has the name and the origin of the source. One without parameters has its lengths too.
pub fn for_formulas(source: &Arc<Grammar>, budget: &Budget) -> Admitted<Arc<Grammar>> {
    let has_tables = source.structure.fields.iter().any(|field| field.meaning.is_some());
    let of_transducer = |transducer| direct::over_tuple(transducer, Purpose::Counting, budget);
    let grammar = match transducer_behind(source).filter(|_| !source.parameters.is_empty()) {
        Some(transducer) if has_tables => of_transducer(transducer)?,
        _ if source.structure.height() == 0 => return Ok(source.clone()),
        transducer => match (Removal::new(source, budget).and_then(Removal::whole), transducer) {
            (refused, Some(transducer)) if is_refused(&refused) => of_transducer(transducer)?,
            (outcome, _) => outcome?,
        },
    };
    Ok(Arc::new(Grammar { name: source.name.clone(), origin: source.origin.clone(), ..grammar }))
}
