//! Terms from a file, as people save them: a b-file, a table with an index, or a plain list.

use super::{FIRST_INDICES, MOST_TERMS, Terms, too_many_terms};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The numbers on one line, which is counted from 1, or in one pair of brackets on it.
struct Row {
    line: usize,
    numbers: Vec<BigInt>,
    /// It ends in a comma, so it is part of a list.
    goes_on: bool,
}

/// `from` is the first index that the user gave.
pub fn terms(text: &str, name: &str, from: Option<i64>) -> Result<Terms> {
    let rows = rows(text, name)?;
    let is_pair = |row: &&Row| row.numbers.len() == 2 && !row.goes_on;
    let is_indexed =
        |pair: &[Row]| pair.iter().all(|row| row.numbers.len() == 2) && &pair[0].numbers[0] + 1 == pair[1].numbers[0];
    // One line that is cut short must not make a list of a table.
    let is_table = rows.len() > 1 && 2 * rows.iter().filter(is_pair).count() > rows.len()
        || rows.len() > 2 && rows.windows(2).all(is_indexed);
    let terms = match is_table {
        true => table(rows, name)?,
        false => Terms { first: 0, values: rows.into_iter().flat_map(|row| row.numbers).collect() },
    };
    match terms.values.len() {
        0 => Err(Diagnostic::error(Code::BadTerms, format!("`{name}` has no terms"))
            .help("it should hold whole numbers, or an index and a term on each line")),
        1..=MOST_TERMS => Ok(Terms { first: from.unwrap_or(terms.first), ..terms }),
        _ => Err(too_many_terms()),
    }
}

fn fault(line: usize, name: &str, what: String) -> Diagnostic {
    Diagnostic::error(Code::BadTerms, format!("line {line} of `{name}` {what}"))
}

/// Lines of words before the first number are a heading.
fn rows(text: &str, name: &str) -> Result<Vec<Row>> {
    let (mut rows, mut count) = (Vec::new(), 0);
    for (whole, line) in text.replace("\r\n", "\n").split(['\n', '\r']).zip(1..) {
        let code = without_label(whole.trim_start(), rows.is_empty());
        let code = ["#", "%", "//", "\\\\"].iter().fold(code, |code, mark| code.split(mark).next().unwrap_or(code));
        let code = code.trim().trim_end_matches(['.', '…']);
        if rows.is_empty() && is_heading(code) {
            continue;
        }
        for group in code.split(['(', '[', '{']).take(2 * MOST_TERMS + 1) {
            let numbers = words(group).take(2 * MOST_TERMS + 1).map(|word| {
                integer(word).ok_or_else(|| {
                    let word: String = word.chars().take(40).collect();
                    fault(line, name, format!("has `{word}`, which is not a whole number"))
                        .help("a comment starts with `#`")
                })
            });
            let numbers: Vec<BigInt> = numbers.collect::<Result<_>>()?;
            count += numbers.len();
            rows.extend((!numbers.is_empty()).then(|| Row { line, numbers, goes_on: group.trim_end().ends_with(',') }));
        }
        if count > 2 * MOST_TERMS {
            return Err(too_many_terms());
        }
    }
    Ok(rows)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|mark: char| mark.is_whitespace() || ",;[](){}\"".contains(mark)).filter(|word| !word.is_empty())
}

/// Without what a program prints before its numbers: R's `[12]` on each line, and on the first `%1 =`, `a =`,
/// `Catalan:` or `array(`.
fn without_label(line: &str, is_first: bool) -> &str {
    let is_number = |text: &str| integer(text.trim()).is_some();
    let opens_list = |rest: &str| rest.contains(',') && words(rest).next().is_some_and(is_number);
    let is_name = |label: &str| {
        label.strip_prefix('%').map_or(label.starts_with(char::is_alphabetic), is_number) && !label.contains([',', '#'])
    };
    match line.strip_prefix('[').and_then(|rest| rest.split_once("] ")) {
        Some((place, rest)) if is_number(place) && words(rest).next().is_some_and(is_number) => rest,
        _ => ['=', ':', '(']
            .into_iter()
            .find_map(|mark| {
                line.rsplit_once(mark).filter(|(label, rest)| is_first && is_name(label) && opens_list(rest))
            })
            .map_or(line, |(_, rest)| rest),
    }
}

/// A line that starts with a number, or has three in a row, is data even if it is damaged: to skip it would
/// shift every term.
fn is_heading(line: &str) -> bool {
    let are_numbers = Vec::from_iter(words(line).map(|word| integer(word).is_some()));
    let start = line.trim_start_matches(['[', '(', '{', '"', '-', '−', '+', ' ']);
    !start.starts_with(|first: char| first.is_ascii_digit()) && !are_numbers.windows(3).any(|three| three == [true; 3])
}

fn integer(word: &str) -> Option<BigInt> {
    let negated = word.strip_prefix(['-', '−']);
    let digits = negated.or(word.strip_prefix('+')).unwrap_or(word);
    let size = digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| number::parse(digits))??;
    Some(if negated.is_some() { -size } else { size })
}

fn table(rows: Vec<Row>, name: &str) -> Result<Terms> {
    let first = rows[0].numbers[0].to_i64().filter(|first| FIRST_INDICES.contains(first)).ok_or_else(|| {
        let (low, high) = FIRST_INDICES.into_inner();
        fault(rows[0].line, name, format!("has a first index that is not between {low} and {high}"))
    })?;
    let term = |(row, index): (Row, i64)| match <[BigInt; 2]>::try_from(row.numbers) {
        Ok([written, term]) if written == index.into() => Ok(term),
        Ok([written, _]) => Err(fault(
            row.line,
            name,
            format!("has the index {}, where {index} is due", number::integer::brief(&written)),
        )
        .note("two numbers on each line are read as an index and a term, and no index may be missing")),
        Err(_) => Err(fault(row.line, name, "does not hold an index and a term, as the others do".into())),
    };
    Ok(Terms { first, values: rows.into_iter().zip(first..).map(term).collect::<Result<_>>()? })
}
