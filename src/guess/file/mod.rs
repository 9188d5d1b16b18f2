//! Terms from a file, as people and programs save them: a table, equations, a list, or idx's own JSON.
//!
//! Whatever could be read in two ways, or would shift the terms after it, is refused.

mod delimited;
mod equations;
mod json;
mod list;
mod numeral;
mod table;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::terms::{MOST_TERMS, Terms, too_many_terms};
use crate::number::Rational;
use num_bigint::BigInt;
use numeral::Flaw;
use std::fmt;

const COMMENT_MARKS: [&str; 4] = ["#", "%", "//", "\\\\"];

/// The cells of a line, of a pair of brackets, or of a term in JSON.
struct Row {
    place: Place,
    cells: Vec<String>,
}

/// Counted from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Line(usize),
    Term(usize),
}

struct Reader<'a> {
    name: &'a str,
    remarks: Vec<String>,
}

/// The terms, and remarks on any choice that was made in reading them. `from` is the first index that the user gave.
pub fn terms(text: &str, name: &str, from: Option<i64>) -> Result<(Terms, Vec<String>)> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = Reader { name, remarks: Vec::new() };
    let terms = reader.terms(&text)?;
    match terms.values.len() {
        0 => Err(Diagnostic::error(Code::BadTerms, format!("`{name}` has no terms"))
            .help("it should hold numbers, or an index and a term on each line")),
        1..=MOST_TERMS => Ok((Terms { first: from.unwrap_or(terms.first), ..terms }, reader.remarks)),
        _ => Err(too_many_terms()),
    }
}

impl Reader<'_> {
    fn terms(&mut self, text: &str) -> Result<Terms> {
        if json::is_result(text) {
            return json::read(text, self);
        }
        let starts_with_digit =
            |line: &&str| line.trim_start_matches([' ', '"']).starts_with(|first: char| first.is_ascii_digit());
        if text.lines().filter(starts_with_digit).nth(MOST_TERMS).is_some() {
            return Err(too_many_terms());
        }
        match equations::rows(text, self)? {
            Some(table) => table.terms(self),
            None if let Some(table) = delimited::table(text, self)? => table.terms(self),
            None => list::read(text, self),
        }
    }

    fn fault(&self, place: Place, what: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(Code::BadTerms, format!("{place} of `{}` {what}", self.name))
    }

    fn index(&self, cell: &str, place: Place) -> Result<BigInt> {
        numeral::integer(cell, usize::MAX).map_err(|flaw| self.flawed(cell, place, flaw))
    }

    /// `precision` is that of the cell's column or list.
    fn term(&self, cell: &str, precision: usize, place: Place) -> Result<Rational> {
        numeral::term(cell, precision).map_err(|flaw| self.flawed(cell, place, flaw))
    }

    fn flawed(&self, cell: &str, place: Place, flaw: Flaw) -> Diagnostic {
        let (what, help) = flaw.explained(&excerpt(cell));
        self.fault(place, what).help(help)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Line(line) => write!(out, "line {line}"),
            Place::Term(term) => write!(out, "term {term}"),
        }
    }
}

fn excerpt(text: &str) -> String {
    text.chars().take(40).map(|each| if each.is_control() { ' ' } else { each }).collect()
}

/// A spreadsheet's `#N/A` is a cell, and no comment.
fn starts_comment(text: &str) -> bool {
    COMMENT_MARKS.iter().any(|mark| text.starts_with(mark))
        && !list::words(text).next().is_some_and(numeral::is_missing)
}

/// Markdown's fence is a comment too.
fn without_comment(line: &str) -> &str {
    let mut marks = line.match_indices(['#', '%', '/', '\\']).map(|(at, _)| at);
    let end = marks.find(|&at| starts_comment(&line[at..])).unwrap_or(line.len());
    if line.trim_start().starts_with("```") { "" } else { &line[..end] }
}

/// Each line that is only a comment or an ellipsis is left blank.
fn without_comment_lines(text: &str) -> String {
    let is_blank = |line: &str| without_comment(line).trim().trim_matches(['.', '…']).is_empty();
    text.lines().flat_map(|line| [if is_blank(line) { "" } else { line }, "\n"]).collect()
}
