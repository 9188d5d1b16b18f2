//! Remarks on a table of counts that leaves for the OEIS or for a paper.

use super::context::Context;
use crate::answer::{Answer, Format, Number};
use crate::check::program::Options;
use crate::diagnostic::{Code, Diagnostic};
use num_bigint::BigUint;
use std::path::Path;

/// The most digits that the OEIS wants in a term.
const LONGEST_TERM: usize = 1000;

/// The same answer, which now warns of a term that is too long for a b-file.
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
    if options.format != Format::Bfile {
        return Answer::Counts(table, terms);
    }
    let too_long = BigUint::from(10_u32).pow(LONGEST_TERM as u32);
    Answer::Counts(
        table,
        Box::new(move |intent, each| {
            let (mut lines, mut has_warned) = (0_u64, false);
            terms(intent, &mut |(arguments, number)| {
                let is_long = match &number {
                    Number::Binary(value) => *value.magnitude() >= too_long,
                    Number::Decimal(digits) => digits.trim_start_matches('-').len() > LONGEST_TERM,
                    Number::Infinite => false,
                };
                lines += 1;
                if is_long && !std::mem::replace(&mut has_warned, true) {
                    let message = format!("the term on line {lines} has more than {LONGEST_TERM} digits");
                    let warning = Diagnostic::warning(Code::LongTerm, message);
                    context.note(&warning.help("the OEIS asks that a b-file stop before such a term"));
                }
                each((arguments, number))
            })
        }),
    )
}
