//! The commands that show the objects behind a count.

use super::context::Job;
use super::numbers::{counts, number};
use crate::answer::tree::Tree;
use crate::answer::{Answer, Argument, Derivation, EachTree, Ending, Listing, Table};
use crate::count;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::ir::Object;
use crate::number::integer::brief;
use crate::objects::{Audience, DeadEnd, FoundTree, Page, Rank, Subject, fresh_seed};
use crate::render::picture::Medium;
use crate::syntax::verb::Verb;
use num_bigint::BigUint;
use num_traits::Zero;

const DEFAULT_LIMIT: u64 = 100;

/// With `upto`, finding out whether there is any tree at all may take this many steps.
const EMPTINESS_STEPS: u64 = 1_000_000;

pub fn lengths<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, modulus) = (subject(job)?, job.command.options.modulus.as_ref());
    let upto = job.command.options.upto.expect("the checker asks for `upto`");
    let arguments = vec![Argument { low: 0, high: upto.into(), is_range: true }];
    let table = Table { name: job.call_text(), parameters: vec!["length".to_string()], arguments, modulus };
    Ok(counts(job.context, table, move |sink| subject.lengths(upto, modulus, sink)))
}

pub fn empty<'a>(job: &'a Job) -> Result<Answer<'a>> {
    Ok(Answer::Truth(job.about(), subject(job)?.is_empty()?))
}

pub fn list<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, options) = (subject(job)?, &job.command.options);
    let listing = if job.command.verb == Verb::Words { Listing::Words } else { Listing::Trees };
    Ok(trees(job, listing, move |relay| {
        let mut page = page(job);
        subject.list(options.upto, &mut page, relay)?;
        let has_none = page.shown == 0 && !page.is_cut && page.skip == options.from;
        if has_none { explain_none(job, subject) } else { Ok(close(job, &page)) }
    }))
}

pub fn sample<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, options) = (subject(job)?, &job.command.options);
    let seed = options.seed.clone().unwrap_or_else(fresh_seed);
    Ok(trees(job, Listing::Samples { seed: seed.clone() }, move |relay| {
        let has_tree = subject.sample(&seed, options.limit.unwrap_or(1), relay);
        if options.seed.is_none() && relay.has_shown {
            job.context.note(&Diagnostic::remark(format!("drawn with `seed {seed}`")));
        }
        if has_tree? { Ok(Ending::Whole) } else { Err(no_tree(job, &subject.dead_end()?)) }
    }))
}

pub fn parse<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let text = job.command.text.as_deref().expect("the checker asks for a text");
    let parse = subject(job)?.parse(text)?;
    Ok(trees(job, Listing::Parses { text, count: number(parse.count()) }, move |relay| {
        let mut page = page(job);
        parse.list(&mut page, relay)?;
        Ok(close(job, &page))
    }))
}

pub fn ambiguous<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, upto) = (subject(job)?, job.command.options.upto);
    Ok(trees(job, Listing::Ambiguity, move |relay| subject.find_ambiguity(upto, relay).map(|()| Ending::Whole)))
}

fn subject<'a>(job: &'a Job) -> Result<Subject<'a>> {
    let Object::Grammar(grammar) = &job.object else {
        return Err(Diagnostic::error(Code::WrongKind, format!("`{}` is not a grammar", job.object.name())));
    };
    count::check_hypotheses(&job.object, &job.point, job.context.budget)?;
    Ok(Subject { grammar, arguments: &job.point, budget: job.context.budget })
}

fn page(job: &Job) -> Page {
    Page::new(&job.command.options.from, job.command.options.limit.unwrap_or(DEFAULT_LIMIT))
}

/// Says what a page has left out.
fn close(job: &Job, page: &Page) -> Ending {
    let from = &job.command.options.from;
    if page.is_cut {
        let next = from + page.shown;
        let onward = if next.bits() <= 128 { format!("`from {next}`") } else { "a greater `from`".to_string() };
        let remark = Diagnostic::remark(format!("the listing is cut after {}", plural(page.shown as usize, "tree")));
        job.context.note(&remark.help(format!("{onward} goes on, and `limit` shows more")));
        return Ending::Cut;
    }
    if page.shown == 0 && !from.is_zero() {
        let all = brief(&(from - &page.skip).into());
        job.context.note(&Diagnostic::remark(format!("`from` skips every tree: their number is {all}")));
    }
    Ending::Whole
}

/// Says why a listing has nothing in it.
fn explain_none(job: &Job, subject: Subject) -> Result<Ending> {
    let remark = match job.command.options.upto {
        Some(upto) if !is_surely_empty(subject)? => format!("no word of at most {}", plural(upto as usize, "letter")),
        _ if job.command.verb == Verb::Words => "no tree; `trees` shows why".to_string(),
        _ if Medium::of(job.command.options.format).is_some() => return Err(no_tree(job, &subject.dead_end()?)),
        _ => {
            let dead_end = subject.dead_end()?;
            let explanation = explanation(&dead_end);
            return Ok(Ending::DeadEnd { node: dead_end.node, rules: dead_end.rules, explanation });
        }
    };
    job.context.note(&Diagnostic::remark(format!("`{}` has {remark}", job.call_text())));
    Ok(Ending::Whole)
}

/// This looks past `upto`, where a limit or a fault is no error of the command's. Being told to stop is.
fn is_surely_empty(subject: Subject) -> Result<bool> {
    match (Subject { budget: &subject.budget.trial(EMPTINESS_STEPS), ..subject }).is_empty() {
        Err(error) if error.code != Some(Code::Interrupted) => Ok(false),
        outcome => outcome,
    }
}

fn no_tree(job: &Job, dead_end: &DeadEnd) -> Diagnostic {
    Diagnostic::error(Code::NoTree, format!("`{}` has no tree", job.call_text())).note(explanation(dead_end))
}

fn explanation(dead_end: &DeadEnd) -> String {
    let rules = dead_end.rules.iter().map(|(rule, reason)| format!("\n  {rule}: {reason}"));
    let rules = if dead_end.rules.is_empty() { "\n  it has no rule".to_string() } else { rules.collect() };
    format!("first dead end: {}{rules}", dead_end.path)
}

/// The listing, with the trees that `find` shows.
fn trees<'a>(job: &'a Job, listing: Listing<'a>, find: impl FnOnce(&mut Relay) -> Result<Ending> + 'a) -> Answer<'a> {
    Answer::Trees(job.about(), listing, Box::new(move |each| find(&mut Relay { job, each, has_shown: false })))
}

/// Passes on the trees that a search finds.
struct Relay<'a> {
    job: &'a Job<'a>,
    each: EachTree<'a>,
    has_shown: bool,
}

impl Audience for Relay<'_> {
    fn tree(&mut self, found: &dyn FoundTree, rank: Option<&Rank>) -> Result<()> {
        self.has_shown = true;
        (self.each)(&(found, rank))
    }

    fn note(&mut self, note: Diagnostic) {
        self.job.context.note(&note);
    }
}

impl Derivation for (&dyn FoundTree, Option<&Rank>) {
    fn rank(&self) -> Option<(&BigUint, bool)> {
        self.1.map(|rank| (&rank.value, rank.by_length))
    }

    fn length(&self) -> usize {
        self.0.length()
    }

    fn word(&self) -> Result<String> {
        self.0.spelling()
    }

    fn tree(&self) -> Result<Tree> {
        self.0.drawing()
    }
}
