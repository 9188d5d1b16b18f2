//! `prove`: two objects count the same for every n, or here is why not.

use super::context::Context;
use super::numbers;
use crate::answer::certificate::Certificate;
use crate::answer::{Answer, Format};
use crate::check::program::{Call, Options};
use crate::check::{self, Definition};
use crate::count::{Fractions, Measure, Points, Request};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::formula;
use crate::ir::Object;
use crate::number::Rational;
use crate::objects::{Subject, UNBOUNDED};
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
    let declared = [context.object(one)?, context.object(other)?];
    let written = [0, 1].map(|side| (sides[side].0.name.as_str(), &declared[side]));
    let conclude = |objects: &[Object; 2], proof: &Proof| {
        conclude(context, options, written.map(|(name, _)| name), objects, proof)
    };
    let objects = match [0, 1].map(|side| sequence(context, &declared[side], sides[side].1)) {
        [Err(error), _] if is_same && !error.is_limit() => {
            return conclude(&declared, &by_identity(context, &declared[0])?);
        }
        [Err(error), _] | [_, Err(error)]
            if error.code == Some(Code::NotConvertible) && declared.iter().all(is_sequence) =>
        {
            return conclude(&declared, &without_formula(context, written, error)?);
        }
        [left, right] => [left?, right?],
    };
    let named = [0, 1].map(|side| (written[side].0, &objects[side]));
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
        Err(error) if is_same && matches!(error.code, Some(Code::NotConvertible | Code::HypothesisFails)) => {
            by_identity(context, &objects[0])?
        }
        Err(error) if declared.iter().any(|object| formula::source_by_length(object).is_some()) => {
            without_formula(context, written, error)?
        }
        Err(error) => return Err(refusal(context, named, error)),
        Ok(proof) => proof,
    };
    conclude(&objects, &proof)
}

/// `prove G.A == H.B`.
pub fn on_all_stacks(context: &Context, sides: &[Call; 2], options: &Options) -> Result<()> {
    let started = |side: &Call| {
        check::needs_stack(&context.object(&side.definition)?, side.span)?;
        let head = side.place.as_ref().map_or("", |place| &place.head.text);
        match context.subject(side)? {
            Object::Grammar(grammar) => Ok::<_, Diagnostic>((format!("{}.{head}", side.definition.name), grammar)),
            _ => unreachable!("the checker asks for a grammar"),
        }
    };
    if wants_certificate(options) {
        let error = Diagnostic::error(Code::NotExportable, "idx writes no certificate for a proof on every stack");
        return Err(error.help("without `as` and `to`, `prove` says how it argued"));
    }
    let sides = [started(&sides[0])?, started(&sides[1])?];
    let remark =
        prove::on_all_stacks(sides.each_ref().map(|(name, grammar)| (name.as_str(), &**grammar)), context.budget)?;
    context.deliver(Verb::Prove, options, || Ok(Answer::EqualOnStacks { argument: &remark.message }))?;
    context.note(&remark);
    Ok(())
}

/// A grammar whose stack stays may still have the other side's functional equations, or differ from it early.
fn without_formula(context: &Context, sides: [Named; 2], error: Diagnostic) -> Result<Proof> {
    if error.code == Some(Code::NotConvertible)
        && let Some(proof) = formula::prove_alike(sides.map(|(_, object)| object), context.setting())?
    {
        return Ok(proof);
    }
    Err(refusal(context, sides, error))
}

fn undecided(_: [Named; 2]) -> Result<Proof> {
    Err(Diagnostic::error(Code::NotConvertible, "undecided"))
}

/// An object equals itself, unless it is seen to have no count somewhere.
fn by_identity(context: &Context, object: &Object) -> Result<Proof> {
    let parameters = object.parameters().len();
    let first = object.first_index();
    let ranges = vec![first..=first + if parameters == 1 { COMPARED } else { 3 }; parameters];
    for point in Points::new(&ranges, None).take(COMPARED as usize) {
        match counts_at(context, &[object], &point) {
            Err(error) if error.code != Some(Code::NegativeStart) => return Err(error),
            Ok(None) => break,
            _ => {}
        }
    }
    if parameters == 1 {
        prove::refute_hypotheses(object, context.budget, &undecided)?;
    }
    let remark = Diagnostic::remark("the two sides are one object, so they are equal wherever it has a count");
    Ok(Proof { from: 0, remark })
}

/// Where there is no proof, the first counts may still refute the claim, or show a run that fails.
fn refusal(context: &Context, sides: [Named; 2], error: Diagnostic) -> Diagnostic {
    use Code::{HypothesisFails, InfinitelyMany, NoFormula, NotConvertible, TooLarge};
    let Some(code @ (NotConvertible | HypothesisFails | InfinitelyMany | NoFormula | TooLarge)) = error.code else {
        return error;
    };
    if formula::is_undecided(&error) {
        return error;
    }
    match (compare_counts(context, sides), code) {
        // A count that fails says more than "undecided". Any other reason gives way only to a difference.
        (Err(found), NotConvertible | HypothesisFails) => found,
        (Err(found), _) if matches!(found.code, Some(Code::NotEqual | Code::Interrupted)) => found,
        (Ok(Some((first, last))), NotConvertible) => {
            let [left, right] = sides.map(|(_, object)| match (object.name(), 2 * last - first + 1) {
                (name, more) if object.parameters().is_empty() => format!("lengths {name} upto {more}"),
                (name, more) => format!("{name}({first}..{more})"),
            });
            error.note(prove::agreement(first, last)).help(format!("`assert {left} == {right}` compares more terms"))
        }
        // The hypothesis may have been refuted, so this note does not say "undecided".
        (Ok(Some((first, last))), HypothesisFails) => error.note(format!("the two agree for n = {first}..{last}")),
        _ => error,
    }
}

fn conclude(
    context: &Context,
    options: &Options,
    names: [&str; 2],
    objects: &[Object; 2],
    proof: &Proof,
) -> Result<()> {
    let Proof { from, ref remark } = *proof;
    if !wants_certificate(options) {
        context.deliver(Verb::Prove, options, || Ok(Answer::Proof { from, argument: &remark.message }))?;
        context.note(remark);
        return Ok(());
    }
    context.deliver(Verb::Prove, options, || {
        let evidence = match objects.iter().all(|object| object.parameters().len() == 1) {
            true => formula::evidence(objects.each_ref(), from, context.setting())?,
            false => None,
        };
        Ok(Answer::Certificate(Certificate { names, objects: objects.each_ref(), from, remark, evidence }))
    })
}

fn wants_certificate(options: &Options) -> bool {
    matches!(options.format, Format::Gp | Format::Latex)
}

fn sequence(context: &Context, object: &Object, span: Span) -> Result<Object> {
    if !is_sequence(object) {
        let error = Diagnostic::error(Code::NotConvertible, "`prove` compares functions of one parameter")
            .label(span, format!("this has {}", plural(object.parameters().len(), "parameter")));
        let error =
            if object.parameters().is_empty() { error } else { error.help(formula::how_to_fix_arguments(object)) };
        return Err(error.help("`assert` compares any two calls over given ranges"));
    }
    let (sequence, note) = formula::as_sequence(object, context.setting())?;
    context.remarks(note);
    Ok(sequence)
}

fn is_sequence(object: &Object) -> bool {
    matches!((object.parameters().len(), object), (1, _) | (0, Object::Grammar(_)))
}

/// The first and the last n at which the counts were seen to agree. A difference is an error.
fn compare_counts(context: &Context, sides: [Named; 2]) -> Result<Option<(i64, i64)>> {
    let (names, objects) = (sides.map(|(name, _)| name), sides.map(|(_, object)| object));
    let first = objects[0].first_index().max(objects[1].first_index());
    let mut agreed = None;
    for n in first..first.saturating_add(COMPARED) {
        match counts_at(context, &objects, &[n]) {
            Err(error) if error.code == Some(Code::NegativeStart) && agreed.is_none() => {}
            counted => match counted?.as_deref() {
                Some([left, right]) if left == right => agreed.get_or_insert((n, n)).1 = n,
                Some([Some(left), Some(right)]) => {
                    return Err(prove::difference(names, n, [left, right]));
                }
                Some([left, right]) => {
                    let [left, right] =
                        [left, right].map(|count| count.as_ref().map_or("infinite".into(), Rational::brief));
                    let message =
                        format!("`{}` and `{}` first differ at n = {n}: {left} against {right}", names[0], names[1]);
                    return Err(Diagnostic::error(Code::NotEqual, message));
                }
                _ => break,
            },
        }
    }
    Ok(agreed)
}

/// `None` if they take too long. At one value, a grammar without parameters is counted by length.
fn counts_at(context: &Context, objects: &[&Object], point: &[i64]) -> Result<Option<Vec<Option<Rational>>>> {
    let ranges: Vec<_> = point.iter().map(|&value| value..=value).collect();
    context.budget.attempt(COUNT_EFFORT, |budget| {
        let (request, mut values) = (Request { ranges: &ranges, triangle: None, modulus: None, budget }, Vec::new());
        for object in objects {
            match (object, point) {
                (Object::Grammar(grammar), &[length]) if grammar.parameters.is_empty() => {
                    let length = length.clamp(0, UNBOUNDED.into()) as u32;
                    Subject { grammar, arguments: &[], budget }.count_by_length(
                        &(length..=length),
                        None,
                        &mut Fractions(&mut values),
                    )?;
                }
                _ => numbers::of_object(object, Measure::Count, &request, &mut Fractions(&mut values))?,
            }
        }
        Ok(values)
    })
}
