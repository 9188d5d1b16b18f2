//! A table of numbers: as rows, a b-file, the data of an entry in the OEIS, CSV, JSON or a plot.

use super::writer::Writer;
use super::{INFINITE, tabular};
use crate::answer::{Format, Intent, Number, Rows, Table, Terms};
use crate::budget::Budget;
use crate::clock::Instant;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::notation::phrase::join;
use crate::notation::shortened;
use crate::render::picture::{self, Medium, Series};
use crate::{number, threads};
use num_bigint::BigUint;
use serde_json::{Value, json};
use std::time::Duration;

/// Numbers longer than this wait for one another, so that they are put into decimal on all cores.
const WORTH_BATCHING_BITS: u64 = 4000;
const BATCH_BITS: u64 = 1 << 23;
const LONGEST_WAIT: Duration = Duration::from_millis(20);

/// A number this short is cheaper to copy behind its comma than to write apart from it.
const SHORT_DIGITS: usize = 40;

const POLLED_TERMS: u64 = 1 << 10;

pub fn write(table: &Table, terms: Terms, out: &mut Writer) -> Result<()> {
    let ranges = table.ranges();
    // The argument that varies along a line.
    let axis = ranges.last().copied().or((table.arguments.len() == 1).then_some(0));
    let is_sequence = ranges.len() <= 1 || (ranges.len() == 2 && table.rows != Rows::Full);
    let budget = out.style.budget;
    match (out.style.format, axis) {
        (Format::Text, _) => rows(table, terms, axis, out),
        (Format::Bfile, Some(axis)) if is_sequence => bfile(table, terms, ranges.first().copied().unwrap_or(axis), out),
        (Format::Oeis, Some(_)) if is_sequence => data_line(table, terms, out),
        (format @ (Format::Bfile | Format::Oeis), _) => {
            let message = format!("{} lists one sequence, so it needs one range or a triangle", noun(format));
            Err(Diagnostic::error(Code::NotExportable, message).help("`as csv` prints any table"))
        }
        (Format::Csv, _) => {
            out.line(&table.parameters.iter().map(String::as_str).chain(["count"]).collect::<Vec<_>>().join(","))?;
            in_decimal(terms, budget, |arguments, digits| {
                arguments.iter().try_for_each(|argument| out.write(&format!("{argument},")))?;
                out.line(&digits)
            })
        }
        (format, _) => {
            let mut held = Vec::new();
            in_decimal(terms, budget, |arguments, digits| {
                // JSON holds each number three times over before it is written.
                budget.reserve(3 * digits.len() + 1000 * held.len()).map(|()| held.push((arguments, digits)))
            })?;
            let document = match Medium::of(format) {
                Some(medium) => plot(table, &ranges, &held, medium, budget)?,
                None if format == Format::Latex => tabular::latex(table, &ranges, &held, budget)?,
                None => return out.json(json(table, held, budget)?),
            };
            out.document(&document)
        }
    }
}

fn rows(table: &Table, terms: Terms, axis: Option<usize>, out: &mut Writer) -> Result<()> {
    let (mut line_is_open, mut previous, mut entry) = (false, Vec::new(), String::new());
    let outcome = in_decimal(terms, out.style.budget, |arguments, digits| {
        entry.clear();
        if line_is_open {
            let goes_on = table.rows == Rows::Full || axis.is_some_and(|axis| previous[..axis] == arguments[..axis]);
            entry.push_str(if goes_on { ", " } else { "\n" });
        }
        if digits.len() <= SHORT_DIGITS {
            entry.push_str(&digits);
            out.write(&entry)?;
        } else {
            out.write(&entry)?;
            out.number(&digits)?;
        }
        line_is_open = axis.is_some_and(|axis| arguments[axis] < table.arguments[axis].high);
        previous = arguments;
        if line_is_open { Ok(()) } else { out.write("\n") }
    });
    if line_is_open {
        out.write("\n")?;
    }
    outcome
}

/// A triangle is read by rows. As in the OEIS, its terms are numbered on from the argument of its first row.
fn bfile(table: &Table, terms: Terms, leading: usize, out: &mut Writer) -> Result<()> {
    let mut next = None;
    in_decimal(terms, out.style.budget, |arguments, digits| {
        check_whole(table, &arguments, &digits, Format::Bfile)?;
        if next.is_none() {
            out.caveat()?;
        }
        let index = next.unwrap_or(i128::from(arguments[leading]));
        next = Some(index + 1);
        out.write(&format!("{index} "))?;
        out.line(&digits)
    })
}

/// The data of an entry in the OEIS. A triangle is read by rows.
fn data_line(table: &Table, terms: Terms, out: &mut Writer) -> Result<()> {
    let mut line_is_open = false;
    let outcome = in_decimal(terms, out.style.budget, |arguments, digits| {
        check_whole(table, &arguments, &digits, Format::Oeis)?;
        out.write(if std::mem::replace(&mut line_is_open, true) { ", " } else { "" })?;
        out.write(&digits)
    });
    if line_is_open {
        out.write("\n")?;
    }
    outcome
}

fn noun(format: Format) -> &'static str {
    if format == Format::Bfile { "a b-file" } else { "an entry of the OEIS" }
}

fn check_whole(table: &Table, arguments: &[i64], digits: &str, format: Format) -> Result<()> {
    let what = match digits {
        INFINITE => INFINITE,
        _ if digits.contains('/') => "a fraction",
        _ => return Ok(()),
    };
    let place = join(table.parameters.iter().zip(arguments).map(|(name, at)| format!("{name} = {at}")), ", ");
    let message = format!("{} holds only integers, and the count at {place} is {what}", noun(format));
    Err(Diagnostic::error(Code::NotExportable, message).help("`as csv` prints any table"))
}

fn json(table: &Table, terms: Vec<(Vec<i64>, String)>, budget: &Budget) -> Result<Value> {
    let terms: Value = budget
        .collect(terms.into_iter().map(|(arguments, count)| json!({ "arguments": arguments, "count": count })))?;
    let modulus = table.modulus.map(BigUint::to_string);
    let mut fields = json!({ "object": table.name, "parameters": table.parameters, "modulus": modulus });
    fields["terms"] = terms;
    Ok(fields)
}

/// The last range runs along the axis; each value of the others gives a curve.
fn plot(
    table: &Table,
    ranges: &[usize],
    terms: &[(Vec<i64>, String)],
    medium: Medium,
    budget: &Budget,
) -> Result<String> {
    let Some((&axis, others)) = ranges.split_last() else {
        return Err(Diagnostic::error(Code::NotExportable, "a plot needs a range").help("give an argument as `0..20`"));
    };
    let curves = terms.chunk_by(|(first, _), (second, _)| first[..axis] == second[..axis]).map(|curve| {
        let settings: Vec<String> =
            others.iter().map(|&at| format!("{} = {}", table.parameters[at], curve[0].0[at])).collect();
        let values = curve.iter().map(|(_, digits)| Some(digits.as_str()).filter(|&digits| digits != INFINITE));
        Series {
            name: settings.join(", "),
            skipped: curve[0].0[axis].abs_diff(table.arguments[axis].low) as usize,
            values: values.collect(),
        }
    });
    let is_split = table.rows == Rows::Split;
    let arguments = table.arguments.iter().zip(&table.parameters).take(table.arguments.len() - usize::from(is_split));
    let arguments: Vec<String> = arguments
        .map(
            |(given, name)| if given.is_range || given.low < given.high { name.clone() } else { given.low.to_string() },
        )
        .collect();
    let modulus = table.modulus.map(|modulus| format!(" mod {}", shortened(&modulus.to_string(), 0)));
    let call =
        if arguments.is_empty() { table.name.clone() } else { format!("{}({})", table.name, arguments.join(", ")) };
    let title = call + &modulus.unwrap_or_default();
    let (parameter, first) = (&table.parameters[axis], table.arguments[axis].low);
    let curves: Vec<Series> = budget.collect(curves)?;
    if is_split {
        picture::histograms(&title, parameter, &curves, medium, budget)
    } else {
        picture::plot(&title, parameter, first, &curves, medium, budget)
    }
}

pub fn digits(number: Number, budget: &Budget) -> Result<String> {
    match number {
        Number::Binary(value) if value.bits() < WORTH_BATCHING_BITS => Ok(number::decimal(&value)),
        Number::Binary(value) => number::decimal_within(&value, budget),
        Number::Fraction(value) => {
            let [above, below] =
                [value.numerator(), value.denominator()].map(|part| number::decimal_within(part, budget));
            Ok(format!("{}/{}", above?, below?))
        }
        Number::Decimal(digits) => Ok(digits),
        Number::Infinite => Ok(INFINITE.to_string()),
    }
}

/// Gives each term's digits in order, those found before an error too.
fn in_decimal(terms: Terms, budget: &Budget, mut each: impl FnMut(Vec<i64>, String) -> Result<()>) -> Result<()> {
    let pass_on = |batch: &mut Vec<(Vec<i64>, Number)>, each: &mut dyn FnMut(Vec<i64>, String) -> Result<()>| {
        let convert = |(arguments, number)| (arguments, digits(number, budget));
        let converted = threads::map(std::mem::take(batch), convert);
        converted.into_iter().try_for_each(|(arguments, digits)| each(arguments, digits?))
    };
    let (mut batch, mut batch_bits, mut passed) = (Vec::new(), 0, Instant::now());
    let mut seen = 0u64;
    let produced = terms(Intent::Printing, &mut |(arguments, number)| {
        // Small terms take far longer to write than to count.
        seen += 1;
        if seen.is_multiple_of(POLLED_TERMS) {
            budget.poll_time()?;
        }
        let bits = match &number {
            Number::Binary(value) => value.bits(),
            Number::Fraction(value) => value.bits(),
            Number::Decimal(_) | Number::Infinite => 0,
        };
        // Even a payment of nothing would slow a thread that is still counting.
        if bits >> 8 > 0 {
            budget.spend(bits >> 8)?;
        }
        if batch.is_empty() && bits < WORTH_BATCHING_BITS {
            return each(arguments, digits(number, budget)?);
        }
        let is_ready = matches!(number, Number::Decimal(_));
        batch.push((arguments, number));
        batch_bits += bits + WORTH_BATCHING_BITS;
        if is_ready || batch_bits > BATCH_BITS || passed.elapsed() > LONGEST_WAIT {
            pass_on(&mut batch, &mut each)?;
            batch_bits = 0;
            passed = Instant::now();
        }
        Ok(())
    });
    produced.and(pass_on(&mut batch, &mut each))
}
