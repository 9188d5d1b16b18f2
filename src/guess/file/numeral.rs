//! One number as it is written: `1430`, `1,430`, `1430.0`, `1.430e3` or `11/6`.

use crate::number::{self, Rational};
use num_bigint::BigInt;

/// What may stand between groups of three digits. A point may not, since `1.430` is also a fraction.
pub const GROUP_MARKS: [char; 7] = [',', ' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '_'];

/// Floating point holds every whole number of this many bits.
const EXACT_BITS: u64 = 53;
const EXACT_DIGITS: usize = 16;

/// What people and programs write in place of a number.
const MISSING: [&str; 20] = [
    "n/a",
    "n.a",
    "na",
    "tbd",
    "todo",
    "nan",
    "null",
    "none",
    "nil",
    "missing",
    "unknown",
    "undefined",
    "inf",
    "infinite",
    "infinity",
    "∞",
    "?",
    "-",
    "–",
    "—",
];

pub enum Flaw {
    Empty,
    Missing,
    NotWhole,
    DecimalsOrThousands,
    Rounded,
}

impl Flaw {
    /// The end of a sentence that starts with the line of the cell, and a help.
    pub fn explained(self, cell: &str) -> (String, &'static str) {
        const FILL: &str = "fill it in, or keep only the terms on one side of it; `from` gives the first one's index";
        let (which, help) = match self {
            Flaw::Empty => return ("has an empty cell".into(), FILL),
            Flaw::Missing => ("leaves a gap in the terms", FILL),
            Flaw::NotWhole => (
                "is not a whole number",
                "terms are written in digits, a fraction as `11/6`, and a comment starts with `#`",
            ),
            Flaw::DecimalsOrThousands => ("may end in decimals or in thousands", "write it in digits alone"),
            Flaw::Rounded => ("may have been rounded", "save the terms as integers or as text, with all their digits"),
        };
        (format!("has `{cell}`, which {which}"), help)
    }
}

struct Numeral<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: Option<&'a str>,
    exponent: Option<i16>,
}

impl Numeral<'_> {
    fn new(word: &str) -> Option<Numeral<'_>> {
        let negated = word.strip_prefix(['-', '−']);
        let size = negated.or(word.strip_prefix('+')).unwrap_or(word);
        if is_digits(size) {
            return Some(Numeral { is_negative: negated.is_some(), whole: size, fraction: None, exponent: None });
        }
        let (mantissa, exponent) = match size.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().ok()?)),
            None => (size, None),
        };
        let (whole, fraction) = mantissa.split_once('.').map_or((mantissa, None), |(whole, rest)| (whole, Some(rest)));
        let is_sound = (is_digits(whole) || GROUP_MARKS.iter().any(|&mark| is_grouped(whole, mark)))
            && fraction.is_none_or(|digits| digits.is_empty() || is_digits(digits));
        is_sound.then_some(Numeral { is_negative: negated.is_some(), whole, fraction, exponent })
    }

    fn digits(&self) -> String {
        self.whole.chars().filter(char::is_ascii_digit).chain(self.fraction.unwrap_or_default().chars()).collect()
    }
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether it has the form of `1,430` or `58,786,000`.
pub fn is_grouped(text: &str, mark: char) -> bool {
    text.split_once(mark).is_some_and(|(first, rest)| {
        first.len() <= 3
            && is_digits(first)
            && !first.starts_with('0')
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// Whether it is a number at all, whole or not.
pub fn is_number(word: &str) -> bool {
    Numeral::new(word).is_some() || quotient(word).is_some()
}

/// The two parts of `-11/6`. Both are in digits alone, and the second does not start with 0, as a date's may.
fn quotient(word: &str) -> Option<(&str, &str)> {
    let (above, below) = word.split_once('/')?;
    let size = above.strip_prefix(['-', '−', '+']).unwrap_or(above);
    (is_digits(size) && is_digits(below) && !below.starts_with('0')).then_some((above, below))
}

pub fn term(word: &str, precision: usize) -> Result<Rational, Flaw> {
    let Some((above, below)) = quotient(word) else { return integer(word, precision).map(Rational::from) };
    Rational::new(integer(above, precision)?, integer(below, precision)?).ok_or(Flaw::NotWhole)
}

pub fn is_missing(word: &str) -> bool {
    is_spreadsheet_error(word) || MISSING.iter().any(|missing| missing.eq_ignore_ascii_case(word.trim_end_matches('.')))
}

/// `#DIV/0!`, `#NAME?` or `#N/A`, in any language.
fn is_spreadsheet_error(word: &str) -> bool {
    word.strip_prefix('#').is_some_and(|code| {
        let is_capitals = code.contains(char::is_uppercase) && !code.contains(char::is_lowercase);
        is_capitals && (code.ends_with(['!', '?']) || code.starts_with("N/") || code == "NV")
    })
}

/// The most digits in those of these numbers that have an exponent. A writer that drops final zeros kept this many.
pub fn precision<'a>(cells: impl Iterator<Item = &'a str>) -> usize {
    let scaled = cells.filter_map(Numeral::new).filter(|numeral| numeral.exponent.is_some());
    scaled.map(|numeral| numeral.digits().len()).max().unwrap_or(0)
}

pub fn integer(word: &str, precision: usize) -> Result<BigInt, Flaw> {
    let numeral = Numeral::new(word).ok_or_else(|| match word {
        "" => Flaw::Empty,
        _ if is_missing(word) => Flaw::Missing,
        _ => Flaw::NotWhole,
    })?;
    if is_grouped(word.trim_start_matches(['-', '−', '+']), '.') {
        return Err(Flaw::DecimalsOrThousands);
    }
    let mut digits = numeral.digits();
    let decimals = numeral.fraction.map_or(0, str::len);
    let length = (digits.len() - decimals).saturating_add_signed(numeral.exponent.unwrap_or(0).into());
    if digits.bytes().skip(length).any(|digit| digit != b'0') {
        return Err(Flaw::NotWhole);
    } else if numeral.exponent.is_some() && length > precision.min(EXACT_DIGITS) {
        return Err(Flaw::Rounded);
    }
    digits.truncate(length);
    digits.extend(std::iter::repeat_n('0', length.max(1) - digits.len()));
    let size = number::parse(&digits).ok_or(Flaw::NotWhole)?;
    if (decimals > 0 || numeral.exponent.is_some()) && size.bits() > EXACT_BITS {
        return Err(Flaw::Rounded);
    }
    Ok(if numeral.is_negative { -size } else { size })
}
