//! The commands that show the objects of a class.

use super::context::Job;
use super::objects::{Method, close, draw, page, trees};
use super::pointing;
use crate::answer::{Answer, Ending, Listing, Number};
use crate::check::Body;
use crate::count;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Class, Object, Origin};
use crate::number::Rational;
use crate::objects::class::{Members, Weighted};
use crate::source::Span;
use crate::syntax::verb::Verb;
use num_bigint::BigUint;

/// A prime above any size that can be counted term by term.
const PRIME: u64 = (1 << 61) - 1;

/// Counts in floating point reach this size in seconds.
const GREATEST_ESTIMATED: usize = 1_000_000;

pub fn answer<'a>(job: &'a Job, class: &Class) -> Result<Answer<'a>> {
    let size = count::class::size(class, job.point[0])?;
    if let Some(span) = class.pointed_symmetry() {
        return through_source(job, size, span);
    }
    let members = Members::new(class, size, job.context.budget)?;
    let text = || job.command.text.as_deref().expect("the checker asks for a text");
    Ok(match job.command.verb {
        Verb::Empty => Answer::Truth(job.about(), is_empty(job, &members, size)?),
        Verb::Member => Answer::Truth(job.about(), members.read(text())?.is_ok()),
        Verb::Parse => parse(job, members, text())?,
        Verb::Sample => sample(job, members),
        _ => list(job, members),
    })
}

/// Pointing an unlabelled set or cycle, at this place, has left the class only the objects of its first source.
fn through_source<'a>(job: &'a Job, size: usize, span: Span) -> Result<Answer<'a>> {
    let Some(Origin { source: first @ Object::Class(source), .. }) = job.object.ancestry().last() else {
        unreachable!("only pointing a class gives such a class")
    };
    let selectors = job.command.call.definition.lineage().flat_map(|link| match &*link.body {
        Body::Converted { selectors, .. } => &selectors[..],
        _ => &[],
    });
    let statistics = selectors.map(|selector| pointing::statistic(first, selector)).collect::<Result<_>>()?;
    let weighted = Weighted::new(source, statistics, size, job.context.budget)?;
    let is_empty = is_empty(job, &weighted.source, size)?;
    Ok(match (job.command.verb, &job.command.text) {
        (Verb::Empty, _) => Answer::Truth(job.about(), is_empty),
        (Verb::Member, Some(text)) => {
            Answer::Truth(job.about(), weighted.source.read(text)?.map_or(Ok(false), |own| weighted.has(&own))?)
        }
        (Verb::Parse, _) => {
            let error =
                Diagnostic::error(Code::NotConvertible, format!("idx can't rank a text in `{}`", job.call_text()));
            let error = error.label(span, "pointing this unlabelled set or cycle leaves no construction to rank by");
            return Err(error.help(format!("`member` takes it, and `parse` takes `{}`", source.name)));
        }
        (Verb::Sample, _) if is_empty => return Err(Diagnostic::error(Code::NoTree, no_object(job))),
        (Verb::Sample, _) => {
            let method = Method::new(job, true, weighted.source.is_large());
            draw(job, method, move |seed, samples, relay| {
                weighted.sample(seed, samples, matches!(method, Method::Fast), relay)
            })
        }
        (verb, _) => trees(job, if verb == Verb::Words { Listing::Words } else { Listing::Trees }, move |relay| {
            if is_empty {
                job.context.note(&Diagnostic::remark(no_object(job)));
                return Ok(Ending::Whole);
            }
            let mut page = page(job);
            weighted.list(&mut page, relay).map(|()| close(job, &page))
        }),
    })
}

/// The exact count is the last resort, since it may have more digits than can be held.
fn is_empty(job: &Job, members: &Members, size: usize) -> Result<bool> {
    let is_zero = |modulus: Option<&BigUint>| {
        let mut counts = Vec::new();
        count::called(&job.object, &job.command.call.ranges(), modulus, job.context.budget, &mut counts)?;
        Ok(counts.iter().flatten().all(Rational::is_zero))
    };
    Ok(is_zero(Some(&PRIME.into()))? && (size <= GREATEST_ESTIMATED && members.is_surely_empty()? || is_zero(None)?))
}

fn no_object(job: &Job) -> String {
    format!("`{}` has no object", job.call_text())
}

fn list<'a>(job: &'a Job, members: Members<'a>) -> Answer<'a> {
    let listing = if job.command.verb == Verb::Words { Listing::Words } else { Listing::Trees };
    trees(job, listing, move |relay| {
        let mut page = page(job);
        if members.list(&mut page, relay)? {
            return Ok(close(job, &page));
        }
        job.context.note(&Diagnostic::remark(no_object(job)));
        Ok(Ending::Whole)
    })
}

fn sample<'a>(job: &'a Job, members: Members<'a>) -> Answer<'a> {
    let method = Method::new(job, true, members.is_large());
    draw(job, method, move |seed, samples, relay| {
        let has_object = match method {
            Method::Fast => members.sample_fast(seed, samples, relay)?,
            Method::Exact { .. } => members.sample(seed, samples, relay).map_err(|error| method.advise(error))?,
        };
        if has_object { Ok(()) } else { Err(Diagnostic::error(Code::NoTree, no_object(job))) }
    })
}

fn parse<'a>(job: &'a Job, members: Members<'a>, text: &'a str) -> Result<Answer<'a>> {
    let parsed = members.read(text)?;
    let count = Number::Binary(u8::from(parsed.is_ok()).into());
    Ok(trees(job, Listing::Parses { text, count }, move |relay| match parsed {
        Ok(parsed) => {
            let mut page = page(job);
            members.list_parsed(&parsed, &mut page, relay).map(|()| close(job, &page))
        }
        Err(reason) => {
            job.context.note(&Diagnostic::remark(format!("the text is no object of `{}`: {reason}", job.call_text())));
            Ok(Ending::Whole)
        }
    }))
}
