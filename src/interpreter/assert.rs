//! `assert`: two lists of numbers are equal, or here is their first difference.

use super::context::Context;
use super::{calculate, numbers, statistics};
use crate::answer::Answer;
use crate::budget::saturated;
use crate::check::program::{Command, Options, Side};
use crate::count::{Fractions, Points};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::notation::shortened_number;
use crate::number::Rational;
use crate::source::Span;
use crate::syntax::verb::Verb;
use num_bigint::{BigInt, BigUint};

pub fn assert(context: &Context, sides: &[Side; 2], modulus: Option<&BigUint>) -> Result<()> {
    let [left, right] = sides;
    if let Some(lengths) = length(left).zip(length(right)) {
        same_lengths(sides, lengths.into())?;
    }
    let ((first, first_rows), (second, second_rows)) =
        (evaluate(context, left, modulus)?, evaluate(context, right, modulus)?);
    let (values, rows) = ([first, second], [first_rows, second_rows]);
    // Two triangles may have the same numbers in different rows.
    for ((_, first), (_, second)) in rows[0].iter().zip(&rows[1]).filter(|_| rows[0].len() == rows[1].len()) {
        same_lengths(sides, [*first, *second]).map_err(|error| error.note("these are the lengths of one row"))?;
    }
    same_lengths(sides, values.each_ref().map(Vec::len))?;
    if let Some(at) = (0..values[0].len()).find(|&at| values[0][at] != values[1][at]) {
        let [(first, first_span), (second, second_span)] =
            [0, 1].map(|side| describe(&sides[side], &rows[side], at, &values[side][at]));
        let message = match (left, right) {
            (Side::Call(..), Side::Call(..)) => format!("assertion failed: {first}, but {second}"),
            (Side::Call(..), _) => format!("assertion failed: {first}, not {second}"),
            (_, Side::Call(..)) => format!("assertion failed: {second}, not {first}"),
            _ => format!("assertion failed: {first} is not {second}"),
        };
        return Err(Diagnostic::error(Code::AssertionFailed, message)
            .label(first_span, first)
            .label(second_span, second));
    }
    if matches!(sides, [Side::Call(_), Side::Call(_)]) && values[0].contains(&None) {
        let warning = Diagnostic::warning(Code::BothInfinite, "this holds only because both counts are `infinite`")
            .label(span(left).to(span(right)), "any two infinite counts are equal")
            .help("`compare A, B upto 10` compares the words, and `prove A == B` the numbers of each length");
        context.note(&warning);
    }
    context.deliver(Verb::Assert, &Options::default(), || Ok(Answer::Holds))
}

fn same_lengths(sides: &[Side; 2], lengths: [usize; 2]) -> Result<()> {
    if lengths[0] == lengths[1] {
        return Ok(());
    }
    let error = Diagnostic::error(Code::AssertionFailed, "assertion failed: the sides differ in length");
    Err(sides
        .iter()
        .zip(lengths)
        .fold(error, |error, (side, length)| error.label(span(side), plural(length, "number"))))
}

fn span(side: &Side) -> Span {
    match side {
        Side::Call(command) => command.call.span,
        Side::List(_, span) => *span,
    }
}

/// How many numbers it has, if that is known before they are.
fn length(side: &Side) -> Option<usize> {
    Some(match side {
        Side::Call(command) if command.options.by.is_some() => return None,
        Side::Call(command) if command.verb == Verb::Lengths => command.options.lengths().map_or(0, Iterator::count),
        Side::Call(command) if let Some(triangle) = &command.call.triangle => {
            Points::new(&command.call.ranges(), Some(triangle)).size()
        }
        Side::Call(command) => command.call.arguments.iter().fold(1, |length: usize, argument| {
            length.saturating_mul(saturated(argument.high.abs_diff(argument.low)).saturating_add(1))
        }),
        Side::List(values, _) => values.len(),
    })
}

/// With `by`, the arguments and the length of each row.
type Rows = Vec<(Vec<i64>, usize)>;

/// `None` is `infinite`.
fn evaluate(context: &Context, side: &Side, modulus: Option<&BigUint>) -> Result<(Vec<Option<Rational>>, Rows)> {
    let (mut values, mut rows) = (Vec::new(), Rows::new());
    match side {
        Side::List(list, _) => {
            for (value, span) in list {
                values.push(match value.as_ref().zip(modulus) {
                    Some((value, modulus)) => Some(calculate::reduced(value, &modulus.clone().into(), *span)?.into()),
                    None => value.clone(),
                });
            }
        }
        Side::Call(command) if let Some(by) = &command.options.by => {
            let object = context.subject(&command.call)?;
            statistics::warn_of_letters(context, &object, by);
            statistics::rows(command, by, &object, context.budget, &mut |(arguments, row)| {
                rows.push((arguments, row.len()));
                values.extend(row.into_iter().map(|count| Some(BigInt::from(count).into())));
                Ok(())
            })?;
        }
        Side::Call(command) => {
            numbers::send(command, &context.subject(&command.call)?, context.budget, &mut Fractions(&mut values))?
        }
    }
    Ok((values, rows))
}

/// The number at a position of a side, in words, and where it is written.
fn describe(side: &Side, rows: &Rows, mut at: usize, value: &Option<Rational>) -> (String, Span) {
    let value = value.as_ref().map_or("infinite".into(), shortened_number);
    match side {
        Side::List(values, _) => (value, values[at].1),
        Side::Call(command) if command.options.by.is_some() => {
            let holds_it = |(_, length): &&(_, usize)| at.checked_sub(*length).map(|rest| at = rest).is_none();
            let (arguments, _) = rows.iter().find(holds_it).expect("each count is in a row");
            (format!("{} has {value} at the value {at}", statistics::row_name(command, arguments)), command.call.span)
        }
        Side::Call(command) => {
            let Command { verb, call, options, .. } = &**command;
            let point =
                Points::new(&call.ranges(), call.triangle.as_deref()).nth(if *verb == Verb::Lengths { 0 } else { at });
            let name = statistics::call_name(call, &point.expect("each count has a point"));
            let counted = match (verb, options.upto) {
                (Verb::Runs, _) => format!("runs {name}"),
                (Verb::Lengths, _) => format!("{name} length {at}"),
                (_, Some(length)) => format!("{name} {} {length}", if options.is_exact { "length" } else { "upto" }),
                (_, None) => name,
            };
            (format!("{counted}{} is {value}", if options.distinct { " distinct" } else { "" }), call.span)
        }
    }
}
