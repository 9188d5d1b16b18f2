//! `count` and `lengths` with `by`.

use super::context::{Context, Job};
use super::letters;
use super::numbers::subject_at;
use crate::answer::{Answer, Argument, Each, Number, Rows, Table};
use crate::budget::Budget;
use crate::check::find_mark;
use crate::check::program::Call;
use crate::check::program::{By, Command};
use crate::count::{self, Points, Request, call_text};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::number::Rational;
use crate::objects::class::by_text;
use crate::objects::{Among, Row, Statistic};
use crate::syntax::verb::Verb;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The note on means and variances is about the last so many rows.
const MOST_NOTED: usize = 10;

/// Gives each row with its arguments: those of the call, or for `lengths` the length.
pub fn rows(command: &Command, by: &By, object: &Object, budget: &Budget, each: Each<(Vec<i64>, Row)>) -> Result<()> {
    let Command { verb, call, options, .. } = command;
    if let Object::Class(class) = object {
        let ranges = &call.ranges();
        let request = Request { ranges, triangle: None, modulus: options.modulus.as_ref(), budget };
        let rows = match by {
            By::Mark(mark) => count::class::by_mark(class, find_mark(object, mark)?, &request)?,
            By::Text(literal) => by_text(class, &literal.text, &request)?,
        };
        return ranges[0].clone().zip(rows).try_for_each(|(size, row)| each((vec![size], row)));
    }
    let among = match options.lengths() {
        Some(lengths) if *verb == Verb::Lengths => Among::EachLength(*lengths.end()),
        lengths => lengths.map_or(Among::All, Among::These),
    };
    Points::new(&call.ranges(), call.triangle.as_deref()).try_for_each(|point| {
        let subject = subject_at(object, &point, budget)?;
        let statistic = match by {
            By::Text(literal) => Statistic::Text(&literal.text),
            By::Mark(mark) => Statistic::Mark(find_mark(object, mark)?),
        };
        let mut rows = (0..).zip(subject.split(statistic, &among, options.modulus.as_ref())?);
        rows.try_for_each(|(length, row)| {
            each((if *verb == Verb::Lengths { vec![length] } else { point.clone() }, row))
        })
    })
}

pub fn warn_of_letters(context: &Context, object: &Object, by: &By) {
    if let By::Text(literal) = by
        && let Some(warning) = letters::unwritten(object, literal, context.budget)
    {
        context.note(&warning);
    }
}

/// `G(4)`, or `G length 4`.
pub fn row_name(command: &Command, arguments: &[i64]) -> String {
    match (command.verb, arguments) {
        (Verb::Lengths, [length]) => format!("{} length {length}", call_name(&command.call, &command.call.point())),
        _ => {
            let word = if command.options.is_exact { "length" } else { "upto" };
            call_name(&command.call, arguments)
                + &command.options.upto.map_or(String::new(), |most| format!(" {word} {most}"))
        }
    }
}

pub fn split<'a>(job: &'a Job, by: &'a By) -> Result<Answer<'a>> {
    let Command { verb, call, options, .. } = job.command;
    warn_of_letters(job.context, &job.object, by);
    let (name, mut parameters, mut arguments) = match (verb, options.upto) {
        (Verb::Lengths, Some(upto)) => {
            (job.call_text(), vec!["length".to_string()], vec![Argument { low: 0, high: upto.into(), is_range: true }])
        }
        _ => (call.definition.name.clone(), job.object.parameters(), call.arguments.clone()),
    };
    parameters.push(if let By::Mark(mark) = by { mark.text.clone() } else { "occurrences".to_string() });
    arguments.push(Argument { low: 0, high: i64::MAX, is_range: true });
    let table = Table { name, parameters, arguments, modulus: options.modulus.as_ref(), rows: Rows::Split };
    let terms = move |_, each: Each<(Vec<i64>, Number)>| {
        // The note comes first, so that it does not land inside a row.
        let mut found = Vec::new();
        let outcome = rows(job.command, by, &job.object, job.context.budget, &mut |row| {
            job.context.budget.tick().map(|()| found.push(row))
        });
        if let Some(note) = options.modulus.is_none().then(|| note(job.command, &found)).flatten() {
            job.context.note(&note);
        }
        for (arguments, row) in found {
            (0..).zip(row).try_for_each(|(value, count)| {
                each(([&arguments[..], &[value]].concat(), Number::Binary(count.into())))
            })?;
        }
        outcome.map_err(|error| with_advice(error, *verb))
    };
    Ok(Answer::Counts(table, Box::new(terms)))
}

/// The mean and the variance need far less room and time than a row.
fn with_advice(error: Diagnostic, verb: Verb) -> Diagnostic {
    match error.code {
        Some(Code::TooLarge | Code::StepLimit | Code::MemoryLimit | Code::Timeout) => {
            error.help(format!("`{} … by … with moments` gives the mean and the variance without the row", verb.word()))
        }
        _ => error,
    }
}

fn note(command: &Command, rows: &[(Vec<i64>, Row)]) -> Option<Diagnostic> {
    let described = |(arguments, row): &(Vec<i64>, Row)| {
        let [mean, variance] =
            mean_and_variance(&totals(row), &Budget::unlimited()).ok()??.map(|moment| with_decimals(&moment));
        Some(format!("`{}` has mean {mean} and variance {variance}", row_name(command, arguments)))
    };
    let lines: Vec<String> = rows.iter().rev().filter_map(described).take(MOST_NOTED).collect();
    let (first, later) = lines.split_last()?;
    Some(later.iter().rev().fold(Diagnostic::remark(first), Diagnostic::note))
}

/// The number of objects, the total of a statistic, and the total of its square.
pub type Totals = [BigInt; 3];

pub fn totals(row: &Row) -> Totals {
    [0, 1, 2].map(|power| (0u128..).zip(row).map(|(value, count)| BigInt::from(count * value.pow(power))).sum())
}

/// The mean and the variance, if there is an object.
pub fn mean_and_variance([count, first, second]: &Totals, budget: &Budget) -> Result<Option<[Rational; 2]>> {
    let mean = Rational::within(first.clone(), count.clone(), budget)?;
    Ok(mean.zip(Rational::within(count * second - first * first, count * count, budget)?).map(Into::into))
}

/// `15/28 (about 0.536)`
fn with_decimals(value: &Rational) -> String {
    if value.as_integer().is_some() { value.to_string() } else { format!("{value} (about {})", decimals(value)) }
}

pub fn decimals(value: &Rational) -> String {
    let millionths = (value.numerator() * 1_000_000u32 / value.denominator()).to_f64().unwrap_or(f64::NAN);
    format!("{:.3}", millionths / 1e6)
}

/// `G(2, 3)`, or `G.N` for a call that starts there.
pub fn call_name(call: &Call, point: &[i64]) -> String {
    match &call.place {
        Some(place) => format!("{}.{}", call.definition.name, place.head.text),
        None => call_text(&call.definition.name, point),
    }
}
