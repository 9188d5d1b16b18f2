//! `prove`: two objects count the same for every n, or here is why not.

use super::context::Context;
use crate::algebra::attempt;
use crate::answer::Answer;
use crate::check::Definition;
use crate::check::program::Options;
use crate::count::{self, Count, Measure, Request};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::Object;
use crate::prove::{self, Named};
use crate::source::Span;
use crate::syntax::verb::Verb;
use std::sync::Arc;

/// How many counts are compared where no proof can be tried, and the steps that each may take.
const COMPARED: i64 = 40;
const COUNT_EFFORT: u64 = 1 << 22;

pub fn prove(context: &Context, sides: &[(Arc<Definition>, Span); 2], options: &Options) -> Result<()> {
    let objects = [sequence(context, &sides[0])?, sequence(context, &sides[1])?];
    let named = [0, 1].map(|side| (sides[side].0.name.as_str(), &objects[side]));
    let proof = match prove::prove(named, context.budget) {
        Err(error) if matches!(error.code, Some(Code::NotConvertible | Code::HypothesisFails)) => {
            let error = if error.help.is_some() { error } else { error.help("`assert` compares the two over a range") };
            return Err(compare_counts(context, named)?.into_iter().fold(error, Diagnostic::note));
        }
        proof => proof?,
    };
    context
        .deliver(Verb::Prove, options, || Ok(Answer::Proof { from: proof.from, argument: &proof.remark.message }))?;
    context.note(&proof.remark);
    Ok(())
}

fn sequence(context: &Context, (definition, span): &(Arc<Definition>, Span)) -> Result<Object> {
    let object = context.object(definition)?;
    match object.parameters().len() {
        1 => Ok(object),
        count => Err(Diagnostic::error(Code::NotConvertible, "`prove` compares functions of one parameter")
            .label(*span, format!("this has {}", plural(count, "parameter")))
            .help("`assert` compares any two calls over given ranges")),
    }
}

/// Where there is no recurrence to argue with, the first counts may still refute the claim, or show
/// a run that fails: those are errors. Otherwise it says how far they agree, if that is news.
fn compare_counts(context: &Context, sides: [Named; 2]) -> Result<Option<String>> {
    let first_indices = sides.map(|(_, object)| match object {
        Object::Recurrence(recurrence) => Some(recurrence.first_index()),
        _ => None,
    });
    if first_indices.iter().all(Option::is_some) {
        return Ok(None);
    }
    let first = first_indices.into_iter().flatten().fold(0, i64::max);
    let mut agreed = None;
    for n in first..first + COMPARED {
        let counted = attempt(context.budget, COUNT_EFFORT, |budget| {
            let request = Request { ranges: &[n..=n], triangle: None, modulus: None, budget };
            let mut values = Vec::new();
            sides.iter().try_for_each(|(_, object)| count::count(object, Measure::Count, &request, &mut values))?;
            Ok(values)
        });
        match counted {
            Err(error) if error.code == Some(Code::NegativeStart) && agreed.is_none() => {}
            counted => match counted?.as_deref() {
                Some([left, right]) if left == right => agreed.get_or_insert((n, n)).1 = n,
                Some([Count::Finite(left), Count::Finite(right)]) => {
                    return Err(prove::difference(sides.map(|(name, _)| name), n, [left, right]));
                }
                _ => break,
            },
        }
    }
    Ok(agreed.map(|(first, last)| prove::agreement(first, last)))
}
