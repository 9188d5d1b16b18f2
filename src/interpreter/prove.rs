//! `prove`: two objects count the same for every n, or here is why not.

use super::context::Context;
use crate::algebra::attempt;
use crate::answer::Answer;
use crate::check::Definition;
use crate::check::program::Options;
use crate::count::{self, Count, Measure, Request};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::formula;
use crate::ir::Object;
use crate::prove::{self, Named, Proof};
use crate::source::Span;
use crate::syntax::verb::Verb;
use std::sync::Arc;

/// How many counts are compared where no proof can be tried, and the steps that each may take.
const COMPARED: i64 = 40;
const COUNT_EFFORT: u64 = 1 << 22;

pub fn prove(context: &Context, sides: &[(Arc<Definition>, Span); 2], options: &Options) -> Result<()> {
    let (one, other) = (&sides[0].0, &sides[1].0);
    let is_same = Arc::ptr_eq(&one.body, &other.body) || one.name == other.name;
    let same = || Proof { from: 0, remark: Diagnostic::remark("the two sides are one object") };
    let declared = [context.object(one)?, context.object(other)?];
    let objects = match [0, 1].map(|side| sequence(context, &declared[side], sides[side].1)) {
        [Err(error), _] if is_same && !error.is_limit() => return conclude(context, options, &same()),
        [left, right] => [left?, right?],
    };
    let named = [0, 1].map(|side| (sides[side].0.name.as_str(), &objects[side]));
    let undecided = |_: [Named; 2]| Err(Diagnostic::error(Code::NotConvertible, "undecided"));
    let outcome = if is_same {
        prove::prove(named, context.budget, &undecided)
    } else {
        formula::prove(named, context.setting())
    };
    if declared.iter().all(|object| object.parameters().is_empty()) {
        let remark =
            Diagnostic::remark("this compares the numbers of trees of each length, which is not equality of languages");
        context.note(&remark.help(format!("`compare {}, {} upto 10` compares their words", one.name, other.name)));
    }
    let proof = match outcome {
        Err(error) if is_same && matches!(error.code, Some(Code::NotConvertible | Code::HypothesisFails)) => same(),
        Err(error) if matches!(error.code, Some(Code::NotConvertible | Code::HypothesisFails)) => {
            let error = if error.help.is_some() { error } else { error.help("`assert` compares the two over a range") };
            return Err(compare_counts(context, named)?.into_iter().fold(error, Diagnostic::note));
        }
        proof => proof?,
    };
    conclude(context, options, &proof)
}

fn conclude(context: &Context, options: &Options, proof: &Proof) -> Result<()> {
    context
        .deliver(Verb::Prove, options, || Ok(Answer::Proof { from: proof.from, argument: &proof.remark.message }))?;
    context.note(&proof.remark);
    Ok(())
}

fn sequence(context: &Context, object: &Object, span: Span) -> Result<Object> {
    match (object.parameters().len(), object) {
        (1, _) | (0, Object::Grammar(_)) => {
            let (sequence, note) = formula::as_sequence(object, context.budget)?;
            context.remarks(note);
            Ok(sequence)
        }
        (count, _) => Err(Diagnostic::error(Code::NotConvertible, "`prove` compares functions of one parameter")
            .label(span, format!("this has {}", plural(count, "parameter")))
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
