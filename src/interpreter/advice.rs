//! Remarks on a table of counts that leaves for the OEIS or for a paper.

use super::context::Context;
use crate::answer::{Answer, Format, Number, Terms};
use crate::check::program::Options;
use crate::diagnostic::{Code, Diagnostic, plural};
use num_bigint::BigUint;
use std::path::Path;

/// The most digits that the OEIS wants in a term.
const LONGEST_TERM: usize = 1000;
/// The characters that it wants in the data of an entry.
const LONGEST_DATA: usize = 260;

/// The same answer, which now tells of what is too long for the OEIS.
pub fn advised<'a>(context: &'a Context, options: &Options, answer: Answer<'a>) -> Answer<'a> {
    let Answer::Counts(table, terms) = answer else { return answer };
    if let Some(path) = options.path.as_ref().filter(|_| options.is_format_implied) {
        let name = Path::new(&path.text).file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let number = name.strip_prefix('b').and_then(|rest| rest.strip_suffix(".txt"));
        if number.is_some_and(|number| number.len() == 6 && number.bytes().all(|digit| digit.is_ascii_digit())) {
            context.note(&Diagnostic::remark(format!("`{}` gets a plain list; `as bfile` writes a b-file", path.text)));
        } else if name.ends_with(".tex") {
            context.note(&Diagnostic::remark(format!("`{}` gets a plot; `as latex` writes the numbers", path.text)));
        }
    }
    let terms = match options.format {
        Format::Bfile => warning_of_long_term(context, terms),
        Format::Oeis => remarking_on_long_line(context, terms),
        _ => terms,
    };
    Answer::Counts(table, terms)
}

fn warning_of_long_term<'a>(context: &'a Context, terms: Terms<'a>) -> Terms<'a> {
    let too_long = BigUint::from(10_u32).pow(LONGEST_TERM as u32);
    Box::new(move |intent, each| {
        // The b-file of a guess starts with a comment.
        let (mut lines, mut has_warned) = (u64::from(context.guesses.any()), false);
        terms(intent, &mut |(arguments, number)| {
            let is_long = match &number {
                Number::Binary(value) => *value.magnitude() >= too_long,
                Number::Decimal(digits) => digits.trim_start_matches('-').len() > LONGEST_TERM,
                Number::Fraction(_) | Number::Infinite => false,
            };
            lines += 1;
            if is_long && !std::mem::replace(&mut has_warned, true) {
                let message = format!("the term on line {lines} has more than {LONGEST_TERM} digits");
                let warning = Diagnostic::warning(Code::LongTerm, message);
                context.note(&warning.help("the OEIS asks that a b-file stop before such a term"));
            }
            each((arguments, number))
        })
    })
}

fn remarking_on_long_line<'a>(context: &'a Context, terms: Terms<'a>) -> Terms<'a> {
    Box::new(move |intent, each| {
        let (mut length, mut fitting) = (0, 0);
        terms(intent, &mut |(arguments, number)| {
            if length <= LONGEST_DATA {
                let digits = match &number {
                    Number::Binary(value) if value.bits() < 4 * LONGEST_DATA as u64 => value.to_string().len(),
                    Number::Decimal(digits) => digits.len(),
                    _ => LONGEST_DATA + 1,
                };
                length += digits + if length > 0 { ", ".len() } else { 0 };
                fitting += usize::from(length <= LONGEST_DATA);
            }
            each((arguments, number))
        })?;
        context.remarks((length > LONGEST_DATA).then(|| {
            let fitting = plural(fitting, "term");
            format!("an entry has room for about {LONGEST_DATA} characters, here {fitting}; `as bfile` is for more")
        }));
        Ok(())
    })
}
