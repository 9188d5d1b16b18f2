//! Products, recurrences and displayed equations in LaTeX.

use super::super::numbers;
use crate::algebra::Dense;
use crate::notation::formula::Notation::Latex;
use crate::notation::formula::{Line, Summand};
use crate::number::Rational;

/// A factor with fewer characters than this stays on one line.
pub const UNBROKEN: usize = 50;

/// About so many characters fill a line.
const WIDTH: usize = 62;

pub fn display(lines: &[Line]) -> String {
    Latex.lines(lines.iter().map(|sides| broken(&sides.join(" = "))))
}

/// A row of a display. It breaks before a sign that is in no braces, if the text up to the next sign would not fit.
pub fn broken(line: &str) -> String {
    let (mut terms, mut depth) = (vec![String::new()], 0);
    for word in line.split_inclusive(' ') {
        terms.extend((depth == 0 && matches!(word, "+ " | "- " | "= ")).then(String::new));
        depth += word.matches('{').count() as i64 - word.matches('}').count() as i64;
        terms.last_mut().into_iter().for_each(|term| term.push_str(word));
    }
    let (mut text, mut filled) = (String::from("&"), 0);
    for term in terms {
        let width = term.chars().filter(|character| !"{}^_\\,".contains(*character)).count();
        if filled > 0 && filled + width > WIDTH {
            (text, filled) = (text + "\\\\\n  &\\quad ", 0);
        }
        (text, filled) = (text + &term, filled + width);
    }
    text
}

/// n plus a constant, or the same for another variable.
pub fn moved(variable: &str, steps: i64) -> String {
    Latex.descending(&Dense::linear(1, steps), variable)
}

/// A sum as a factor: its sign, and its text in parentheses unless it is one term. The factor 1 has no text.
fn factor(summands: Vec<Summand>) -> (bool, Option<String>) {
    // Braces keep a line from breaking inside a short factor.
    let wrapped = |summands: &[Summand]| match Latex.sum(summands) {
        short if short.len() < UNBROKEN => Some(format!("{{({short})}}")),
        long => Some(format!("({long})")),
    };
    match &summands[..] {
        [(is_negative, only)] => (*is_negative, (only != "1").then(|| only.clone())),
        [(true, _), ..] => (true, wrapped(&Vec::from_iter(summands.iter().map(|(sign, text)| (!sign, text.clone()))))),
        _ => (false, wrapped(&summands)),
    }
}

/// The value of a sequence. Braces keep a line from breaking inside its index.
pub fn value(name: &str, index: &str) -> String {
    format!("{name}{{({index})}}")
}

pub fn times(parts: impl IntoIterator<Item = Vec<Summand>>) -> Summand {
    let (signs, texts): (Vec<bool>, Vec<Option<String>>) = parts.into_iter().map(factor).unzip();
    let mut text = String::new();
    for next in texts.into_iter().flatten() {
        let is_number = next.starts_with(|first: char| first.is_ascii_digit());
        text += if text.is_empty() {
            ""
        } else if is_number {
            " \\cdot "
        } else {
            "\\,"
        };
        text += &next;
    }
    (signs.into_iter().fold(false, |odd, sign| odd != sign), if text.is_empty() { "1".into() } else { text })
}

pub fn atom(text: String) -> Vec<Summand> {
    vec![(false, text)]
}

/// A polynomial at a variable plus a constant, from the highest power.
pub fn polynomial_at(polynomial: &Dense, variable: &str, steps: i64) -> Vec<Summand> {
    Latex.polynomial(&polynomial.shifted(steps), variable).into_iter().rev().collect()
}

/// The sum of each coefficient times the value at that lag.
pub fn applied(coefficients: &[Dense], value: impl Fn(String) -> String) -> String {
    let terms = coefficients.iter().zip(0..).filter(|(coefficient, _)| !coefficient.is_zero());
    let terms =
        terms.map(|(coefficient, lag)| times([polynomial_at(coefficient, "n", 0), atom(value(moved("n", -lag)))]));
    Latex.sum(&Vec::from_iter(terms))
}

/// "a(0) = 1, a(1) = 2".
pub fn given(name: &str, first: i64, values: &[Rational]) -> String {
    let each = numbers(Latex, values).into_iter().zip(first..).map(|(value, n)| format!("${name}({n}) = {value}$"));
    Vec::from_iter(each).join(", ")
}
