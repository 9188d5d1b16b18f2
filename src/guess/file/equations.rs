//! Terms as equations: `a(0) = 1`, `a[1] := 1` or `a_2 = 2`.

use super::table::Table;
use super::{Place, Reader, Row, excerpt, list, numeral, without_comment};
use crate::diagnostic::Result;
use crate::ir::terms::{MOST_TERMS, too_many_terms};

/// Fewer may be the initial values in a heading.
const FEWEST: usize = 3;

/// `None` unless equations come before any other data, fill most of the lines from there on, and head no list.
pub fn rows(text: &str, reader: &Reader) -> Result<Option<Table>> {
    let lines = text.lines().map(|line| without_comment(line).trim().trim_end_matches([',', ';', '.', '…', ' ']));
    let lines = lines.zip(1..).filter(|(code, _)| !code.is_empty());
    let is_equation = |code| parts(code).next().and_then(equation).is_some();
    let body = lines.skip_while(|(code, _)| !is_equation(code) && list::is_heading(code));
    if !body.clone().next().is_some_and(|(code, _)| is_equation(code))
        || body.clone().any(|(code, _)| list::holds_only_numbers(code) && list::words(code).count() >= FEWEST)
        || 2 * body.clone().filter(|(code, _)| is_equation(code)).count() <= body.clone().count()
    {
        return Ok(None);
    }
    let mut rows = Vec::new();
    let mut sequence = None;
    for (part, place) in body.flat_map(|(code, line)| parts(code).map(move |part| (part, Place::Line(line)))) {
        let Some([_, index, term]) = equation(part).filter(|[name, ..]| *sequence.get_or_insert(*name) == *name) else {
            let what = format!("has `{}`, which does not give a term as the first equation does", excerpt(part));
            return Err(reader.fault(place, what).help("a comment starts with `#`"));
        };
        rows.push(Row { place, cells: vec![index.into(), term.into()] });
        if rows.len() > MOST_TERMS {
            return Err(too_many_terms());
        }
    }
    Ok((rows.len() >= FEWEST).then(|| Table::new(Vec::new(), rows)))
}

fn parts(line: &str) -> impl Iterator<Item = &str> {
    line.split(';').flat_map(|part| part.split(", ")).map(str::trim)
}

/// The name, the index and the term.
fn equation(text: &str) -> Option<[&str; 3]> {
    let (left, term) = text.split_once('=')?;
    let (name, index) = left.trim_end_matches([':', ' ']).rsplit_once(['(', '[', '_'])?;
    let (index, term) = (index.trim_matches([')', ']', '{', '}', ' ']), term.trim());
    // `Out[3] = {1, 1, 2}` is a list.
    let is_term = numeral::is_number(term) || list::words(term).nth(1).is_none() && !term.starts_with(['[', '{', '(']);
    let is_name =
        name.starts_with(char::is_alphabetic) && name.chars().all(|each| each.is_alphanumeric() || each == '_');
    (is_name && numeral::is_number(index) && is_term).then_some([name, index, term])
}
