//! The commands that show the objects behind a count.

use super::context::Job;
use super::numbers::{counts, number, send, subject_at};
use crate::answer::tree::Tree;
use crate::answer::{Answer, Argument, Derivation, EachTree, Ending, Listing, Rows, Table};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::notation;
use crate::number::integer::brief;
use crate::objects::{Audience, DeadEnd, FoundTree, Lengths, Page, Rank, Subject, UNBOUNDED, fresh_seed};
use crate::render::picture::Medium;
use crate::syntax::verb::Verb;
use num_bigint::BigUint;
use num_traits::Zero;

const DEFAULT_LIMIT: u64 = 100;

/// With `upto`, finding out whether there is any tree at all may take this many steps.
const EMPTINESS_STEPS: u64 = 1_000_000;

/// The look that `lengths` takes for a word with two trees.
const AMBIGUITY_STEPS: u64 = 30_000;

/// What comparing texts may take, beside four times what comparing letters took.
const SAME_TEXT_STEPS: u64 = 2_000_000;

pub fn lengths<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, modulus) = (subject(job)?, job.command.options.modulus.as_ref());
    let upto = job.command.options.upto.expect("the checker asks for `upto`");
    let arguments = vec![Argument { low: 0, high: upto.into(), is_range: true }];
    let table =
        Table { name: job.call_text(), parameters: vec!["length".to_string()], arguments, modulus, rows: Rows::Full };
    Ok(counts(job.context, table, move |sink| {
        if !job.command.options.distinct {
            note_ambiguity(job, subject, upto)?;
        }
        send(job.command, &job.object, subject.budget, sink)
    }))
}

/// Whoever counts by length often means words.
fn note_ambiguity(job: &Job, subject: Subject, upto: u32) -> Result<()> {
    const LONGEST_SHOWN: usize = 60;
    struct Twins(Option<String>);
    impl Audience for Twins {
        fn tree(&mut self, tree: &dyn FoundTree, _: Option<&Rank>) -> Result<()> {
            tree.spelling().map(|word| self.0 = Some(word))
        }

        fn note(&mut self, _: Diagnostic) {}
    }
    let (mut twins, budget) = (Twins(None), &subject.budget.trial(AMBIGUITY_STEPS));
    match (Subject { budget, ..subject }.find_ambiguity(Some(upto), &mut twins), twins.0) {
        (Err(error), _) if error.code == Some(Code::Interrupted) => return Err(error),
        (Ok(()), Some(word)) => {
            let rest = word.char_indices().nth(LONGEST_SHOWN).map(|(at, _)| at);
            let word = notation::quoted(&word[..rest.unwrap_or(word.len())]) + if rest.is_some() { "…" } else { "" };
            let remark = Diagnostic::remark(format!("these are numbers of trees, and {word} has more than one"));
            job.context.note(&remark.help("`distinct` counts each word once"));
        }
        _ => {}
    }
    Ok(())
}

pub fn member<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let text = job.command.text.as_deref().expect("the checker asks for a text");
    Ok(Answer::Truth(job.about(), subject(job)?.has_word(text)?))
}

pub fn empty<'a>(job: &'a Job) -> Result<Answer<'a>> {
    Ok(Answer::Truth(job.about(), subject(job)?.is_empty()?))
}

pub fn list<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, options) = (subject(job)?, &job.command.options);
    let listing = if job.command.verb == Verb::Words { Listing::Words } else { Listing::Trees };
    Ok(trees(job, listing, move |relay| {
        let mut page = page(job);
        let mut list = |lengths: Option<Lengths>| match (options.distinct, lengths) {
            (true, Some(lengths)) => subject.list_words(&lengths, &mut page, relay),
            (true, None) => subject.list_words(&subject.lengths_of_words()?, &mut page, relay),
            (false, lengths) => subject.list(lengths, &mut page, relay),
        };
        match list(options.lengths()) {
            // Nothing has been shown yet, and the first few by length are still a finite question.
            Err(error)
                if error.code == Some(Code::InfinitelyMany) && options.limit.is_some() && options.upto.is_none() =>
            {
                list(Some(0..=UNBOUNDED))?;
            }
            outcome => outcome?,
        }
        let has_none = page.shown == 0 && !page.is_cut && page.skip == options.from;
        if has_none { explain_none(job, subject) } else { Ok(close(job, &page)) }
    }))
}

pub fn sample<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (subject, options) = (subject(job)?, &job.command.options);
    let lengths = options.lengths();
    let method = Method::new(job, subject.can_sample_fast(lengths.as_ref()), subject.is_large(lengths.as_ref()));
    Ok(draw(job, method, move |seed, samples, relay| {
        let has_tree = match &lengths {
            _ if method == Method::Fast => subject.sample_fast(lengths.as_ref(), seed, samples, relay),
            Some(lengths) => subject.sample_by_length(lengths, seed, samples, relay),
            None => subject.sample(seed, samples, relay),
        };
        match (has_tree.map_err(|error| method.advise(error))?, lengths) {
            (true, _) => Ok(()),
            (false, Some(lengths)) => {
                Err(Diagnostic::error(Code::NoTree, format!("`{}` has {}", job.call_text(), no_word(&lengths))))
            }
            (false, None) => Err(no_tree(job, &subject.dead_end()?)),
        }
    }))
}

/// How a sample is drawn.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Exact { could_be_fast: bool },
    Fast,
}

impl Method {
    pub(super) fn new(job: &Job, can_be_fast: bool, is_large: bool) -> Method {
        let options = &job.command.options;
        let wants_fast = options.fast || options.seed.is_none() && is_large;
        if can_be_fast && wants_fast { Method::Fast } else { Method::Exact { could_be_fast: can_be_fast } }
    }

    pub(super) fn advise(self, error: Diagnostic) -> Diagnostic {
        match error.is_limit()
            && error.code != Some(Code::Interrupted)
            && self == (Method::Exact { could_be_fast: true })
        {
            true => error.help("with the option `fast`, counts in floating point reach much larger sizes"),
            false => error,
        }
    }
}

/// The samples that `find` shows, when it is given the seed and their number.
pub(super) fn draw<'a>(
    job: &'a Job,
    method: Method,
    find: impl FnOnce(&BigUint, u64, &mut Relay) -> Result<()> + 'a,
) -> Answer<'a> {
    let options = &job.command.options;
    let seed = options.seed.clone().unwrap_or_else(fresh_seed);
    trees(job, Listing::Samples { seed: seed.clone() }, move |relay| {
        let outcome = find(&seed, options.limit.unwrap_or(1), relay);
        if options.seed.is_none() && relay.has_shown {
            let fast = if method == Method::Fast { " fast" } else { "" };
            job.context.note(&Diagnostic::remark(format!("drawn with `seed {seed}{fast}`")));
        }
        outcome.map(|()| Ending::Whole)
    })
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
    Ok(trees(job, Listing::Ambiguity, move |relay| {
        let before = subject.budget.steps();
        subject.find_ambiguity(upto, relay)?;
        if relay.has_shown { Ok(Ending::Whole) } else { same_text(job, subject, subject.budget.steps() - before) }
    }))
}

/// Whoever asks about ambiguity often means texts. The answer about letters stands, however this search ends.
fn same_text(job: &Job, subject: Subject, steps_for_letters: u64) -> Result<Ending> {
    let budget = &subject.budget.trial(steps_for_letters.saturating_mul(4).saturating_add(SAME_TEXT_STEPS));
    let mut found = None;
    match (Subject { budget, ..subject }).find_same_text(job.command.options.upto, &mut found) {
        Err(error) if error.code == Some(Code::Interrupted) => return Err(error),
        Err(_) if found.is_none() => job.context.note(&Diagnostic::remark(
            "two trees with different letters may still spell one text: they are too many to compare",
        )),
        _ => {}
    }
    let Some(text) = found else { return Ok(Ending::Whole) };
    let quoted = notation::quoted(&text);
    let warning = Diagnostic::warning(Code::SameText, format!("the text {quoted} has two trees, whose letters differ"));
    job.context.note(&warning.help(format!("`parse {} {quoted}` shows them", job.call_text())));
    Ok(Ending::SameText(text))
}

fn subject<'a>(job: &'a Job) -> Result<Subject<'a>> {
    subject_at(&job.object, &job.point, job.context.budget)
}

pub(super) fn page(job: &Job) -> Page {
    Page::new(&job.command.options.from, job.command.options.limit.unwrap_or(DEFAULT_LIMIT))
}

/// Says what a page has left out.
pub(super) fn close(job: &Job, page: &Page) -> Ending {
    let (from, noun) = (&job.command.options.from, if job.command.options.distinct { "word" } else { "tree" });
    if page.is_cut {
        let next = from + page.shown;
        let onward = if next.bits() <= 128 { format!("`from {next}`") } else { "a greater `from`".to_string() };
        let remark = Diagnostic::remark(format!("the listing is cut after {}", plural(page.shown, noun)));
        job.context.note(&remark.help(format!("{onward} goes on, and `limit` shows more")));
        return Ending::Cut;
    }
    if page.shown == 0 && !from.is_zero() {
        let all = brief(&(from - &page.skip).into());
        job.context.note(&Diagnostic::remark(format!("`from` skips every {noun}: their number is {all}")));
    }
    Ending::Whole
}

/// Says why a listing has nothing in it.
fn explain_none(job: &Job, subject: Subject) -> Result<Ending> {
    let remark = match job.command.options.lengths() {
        Some(lengths) if !is_surely_empty(subject)? => no_word(&lengths),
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

fn no_word(lengths: &Lengths) -> String {
    let bound = if lengths.start() < lengths.end() { "at most " } else { "" };
    format!("no word of {bound}{}", plural(*lengths.end() as usize, "letter"))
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
pub(super) fn trees<'a>(
    job: &'a Job,
    listing: Listing<'a>,
    find: impl FnOnce(&mut Relay) -> Result<Ending> + 'a,
) -> Answer<'a> {
    Answer::Trees(job.about(), listing, Box::new(move |each| find(&mut Relay { job, each, has_shown: false })))
}

/// Passes on the trees that a search finds.
pub(super) struct Relay<'a> {
    job: &'a Job<'a>,
    each: EachTree<'a>,
    has_shown: bool,
}

impl Audience for Relay<'_> {
    fn tree(&mut self, found: &dyn FoundTree, rank: Option<&Rank>) -> Result<()> {
        self.has_shown = true;
        let options = &self.job.command.options;
        (self.each)(&Shown { found, rank, has_values: options.with_values || Medium::of(options.format).is_some() })
    }

    fn note(&mut self, note: Diagnostic) {
        self.job.context.note(&note);
    }
}

struct Shown<'a> {
    found: &'a dyn FoundTree,
    rank: Option<&'a Rank>,
    /// Its nodes say what their `for`s chose.
    has_values: bool,
}

impl Derivation for Shown<'_> {
    fn rank(&self) -> Option<(&BigUint, bool)> {
        self.rank.map(|rank| (&rank.value, rank.by_length))
    }

    fn length(&self) -> usize {
        self.found.length()
    }

    fn word(&self) -> Result<String> {
        self.found.spelling()
    }

    fn tree(&self) -> Result<Tree> {
        let mut tree = self.found.drawing()?;
        if !self.has_values {
            tree.nodes.iter_mut().for_each(|node| node.chosen.clear());
        }
        Ok(tree)
    }
}
