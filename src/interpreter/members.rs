//! The commands that show the objects of a class.

use super::context::Job;
use super::objects::{Method, close, draw, page, trees};
use crate::answer::{Answer, Ending, Listing, Number};
use crate::count;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Class;
use crate::objects::class::Members;
use crate::syntax::verb::Verb;
use num_bigint::BigUint;
use num_traits::Zero;

/// A prime above any size that can be counted term by term.
const PRIME: u64 = (1 << 61) - 1;

/// Counts in floating point reach this size in seconds.
const GREATEST_ESTIMATED: usize = 1_000_000;

pub fn answer<'a>(job: &'a Job, class: &Class) -> Result<Answer<'a>> {
    let size = count::class::size(class, job.point[0])?;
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

/// The exact count is the last resort, since it may have more digits than can be held.
fn is_empty(job: &Job, members: &Members, size: usize) -> Result<bool> {
    let is_zero = |modulus: Option<&BigUint>| {
        let mut counts = Vec::new();
        count::called(&job.object, &job.command.call.ranges(), modulus, job.context.budget, &mut counts)?;
        Ok(counts.iter().flatten().all(Zero::is_zero))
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
