//! `count`, `runs` and `plan`.

use super::context::{Context, Job};
use crate::answer::{Answer, Each, Intent, Number, Rows, Table};
use crate::budget::Budget;
use crate::check::program::Command;
use crate::count::{self, Count, DigitSink, Measure, PlanLine, Points, Request, Sink};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula;
use crate::ir::{Expr, Grammar, Object, Rule};
use crate::number::Rational;
use crate::objects::{Subject, UNBOUNDED};
use crate::shape::stacks::is_plain_stack;
use crate::syntax::verb::Verb;

/// Sends the numbers of a `count`, a `runs` or a `lengths` of this object, without `by`.
pub fn send(command: &Command, object: &Object, budget: &Budget, sink: &mut dyn Sink) -> Result<()> {
    let Command { verb, call, options, .. } = command;
    let (ranges, triangle, modulus) = (&call.ranges(), call.triangle.as_deref(), options.modulus.as_ref());
    if !options.looks_at_words() {
        if let Object::Grammar(grammar) = object
            && let Some(first) = Points::new(ranges, triangle).next()
            && let subject = (Subject { grammar, arguments: &first, budget })
            && subject.needs_forest()?
        {
            // Without fields, the parameters have no effect.
            return Points::new(ranges, triangle).try_for_each(|_| subject.count_by_forest(modulus, sink));
        }
        let measure = if *verb == Verb::Runs { Measure::Runs } else { Measure::Count };
        return of_object(object, measure, &Request { ranges, triangle, modulus, budget }, sink);
    }
    Points::new(ranges, triangle).try_for_each(|point| {
        let mut subject = subject_at(object, &point, budget)?;
        if let Some(source) = counter_source(object).filter(|_| point.is_empty()) {
            subject.grammar = source;
        }
        match (verb, options.lengths()) {
            (Verb::Lengths, Some(lengths)) if options.distinct => subject.word_lengths(*lengths.end(), modulus, sink),
            (Verb::Lengths, Some(lengths)) => subject.lengths(*lengths.end(), modulus, sink),
            (_, Some(lengths)) if !options.distinct => subject.count_by_length(&lengths, modulus, sink),
            (_, lengths) => {
                let residue = subject
                    .count_words(lengths)?
                    .map(|count| modulus.into_iter().fold(count, |count, modulus| count % modulus));
                sink.value(residue.map_or(Count::Infinite, |count| Count::Finite(count.into())))
            }
        }
    })
}

/// The grammar whose stack `flat` or `sized` has made a counter in this object, if it may push without writing. It
/// has the same trees, and only in a stack does a search see that a loop of such pushes costs letters.
fn counter_source(object: &Object) -> Option<&Grammar> {
    let (source, own) = (formula::source_by_length(object)?, &object.system()?.structure);
    let is_silent_push =
        |rule: &Rule| rule.letters().next().is_none() && rule.children().any(|child| child.operation.grows());
    let has_counter = is_plain_stack(source) && own.fields.len() > object.parameters().len();
    (has_counter && source.rules.iter().any(is_silent_push)).then_some(source)
}

/// [`count::count`], but `sized` of such a grammar is counted by its source's lengths.
pub fn of_object(object: &Object, measure: Measure, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let Request { ranges, modulus, budget, .. } = *request;
    match (counter_source(object), ranges) {
        (Some(grammar), [range]) if *range.start() >= 0 && *range.end() < i64::from(UNBOUNDED) => {
            let lengths = *range.start() as u32..=*range.end() as u32;
            Subject { grammar, arguments: &[], budget }.send_by_length(&lengths, modulus, sink)
        }
        _ => count::count(object, measure, request, sink),
    }
}

pub fn subject_at<'a>(object: &'a Object, arguments: &'a [i64], budget: &'a Budget) -> Result<Subject<'a>> {
    let Object::Grammar(grammar) = object else {
        return Err(Diagnostic::error(Code::WrongKind, format!("`{}` is not a grammar", object.name())));
    };
    count::check_hypotheses(object, arguments, budget)?;
    Ok(Subject { grammar, arguments, budget })
}

pub fn count<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let Command { call, options, .. } = job.command;
    let (modulus, budget) = (options.modulus.as_ref(), job.context.budget);
    let (name, arguments) = (call.definition.name.clone(), call.arguments.clone());
    let triangle = call.triangle.as_deref();
    let rows = if triangle.is_some() { Rows::Ragged } else { Rows::Full };
    let table = Table { name, parameters: job.object.parameters(), arguments, modulus, rows };
    Ok(counts_within(job.context, table, triangle, move |sink| send(job.command, &job.object, budget, sink)))
}

pub fn plan<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let Command { call, options, .. } = job.command;
    let request = Request {
        ranges: &call.ranges(),
        triangle: call.triangle.as_deref(),
        modulus: options.modulus.as_ref(),
        budget: job.context.budget,
    };
    let placed = |line: PlanLine| {
        let Some(span) = line.rule else { return line.text };
        let file = job.context.sources.file(span.file);
        format!("{} ({}:{})", line.text, file.name, file.position(span.start).0)
    };
    let lines = count::plan(&job.object, &request)?.into_iter().map(placed).collect();
    Ok(Answer::Plan { object: &call.definition.name, lines })
}

/// The table, with the number that `produce` sends for each of its points.
pub fn counts<'a>(
    context: &'a Context,
    table: Table<'a>,
    produce: impl FnOnce(&mut dyn Sink) -> Result<()> + 'a,
) -> Answer<'a> {
    counts_within(context, table, None, produce)
}

fn counts_within<'a>(
    context: &'a Context,
    table: Table<'a>,
    triangle: Option<&'a [[Expr; 2]]>,
    produce: impl FnOnce(&mut dyn Sink) -> Result<()> + 'a,
) -> Answer<'a> {
    let ranges: Vec<_> = table.arguments.iter().map(|argument| argument.low..=argument.high).collect();
    Answer::Counts(
        table,
        Box::new(move |intent, each| {
            produce(&mut Relay { context, points: Points::new(&ranges, triangle), intent, each })
        }),
    )
}

pub fn number(count: Count) -> Number {
    match count {
        Count::Finite(value) => Number::Binary(value),
        Count::Infinite => Number::Infinite,
    }
}

/// Passes each count on with its arguments.
struct Relay<'a> {
    context: &'a Context<'a>,
    points: Points<'a>,
    intent: Intent,
    each: Each<'a, (Vec<i64>, Number)>,
}

impl Relay<'_> {
    fn send(&mut self, number: Number) -> Result<()> {
        (self.each)((self.points.next().expect("there is one count for each point"), number))
    }
}

impl Sink for Relay<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.send(number(value))
    }

    fn term(&mut self, term: Rational) -> Result<()> {
        self.send(term.into_integer().map_or_else(Number::Fraction, Number::Binary))
    }

    fn note(&mut self, note: Diagnostic) {
        self.context.note(&note);
    }

    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        if self.intent == Intent::Printing { Some(self) } else { None }
    }
}

impl DigitSink for Relay<'_> {
    fn digits(&mut self, digits: String) -> Result<()> {
        self.send(Number::Decimal(digits))
    }
}
