//! Terms from a file, as people save them: a b-file, a table with an index, or a plain list.

use super::{FIRST_INDICES, MOST_TERMS, Terms, too_many_terms};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The numbers on one line, which is counted from 1.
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
    // One line that is cut short must not make a list of a table.
    let is_table = rows.len() > 1 && 2 * rows.iter().filter(is_pair).count() > rows.len();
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
        let code = ["#", "%", "//", "\\\\"].iter().fold(whole, |code, mark| code.split(mark).next().unwrap_or(code));
        let code = code.trim().trim_end_matches(['.', '…']);
        // What a computer algebra system prints may start with a name: `a = [1, 2, 3]`.
        let code = code
            .rsplit_once('=')
            .filter(|_| rows.is_empty())
            .map_or(code, |(name, list)| if list.contains(',') && !name.contains(',') { list } else { code });
        let words = code.split(|mark: char| mark.is_whitespace() || ",;[](){}\"".contains(mark));
        let words = words.filter(|word| !word.is_empty()).take(2 * MOST_TERMS + 1);
        match words.map(|word| integer(word).ok_or(word)).collect::<std::result::Result<Vec<BigInt>, &str>>() {
            Ok(numbers) if numbers.is_empty() => {}
            Ok(numbers) => {
                count += numbers.len();
                rows.push(Row { line, numbers, goes_on: code.ends_with(',') });
            }
            Err(_) if rows.is_empty() && is_heading(code) => {}
            Err(word) => {
                let word: String = word.chars().take(40).collect();
                return Err(fault(line, name, format!("has `{word}`, which is not a whole number"))
                    .help("a comment starts with `#`"));
            }
        }
        if count > 2 * MOST_TERMS {
            return Err(too_many_terms());
        }
    }
    Ok(rows)
}

/// A line that starts with a number is data, even if it is damaged: to skip it would shift every term.
fn is_heading(line: &str) -> bool {
    !line.trim_start_matches(['[', '(', '{', '"', '-', '−', '+', ' ']).starts_with(|first: char| first.is_ascii_digit())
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
