//! Splits the counts of a class by how often a text occurs in the word.
//!
//! If the text can only occur within letters, each atom gets a mark for the occurrences in its own. If the words are
//! letters alone, they are those of the class's grammar. Otherwise the objects are listed.

use super::exact::{Counts, Ranks};
use super::members::{member_at, without_powers};
use super::words::Spelling;
use crate::automaton::Matcher;
use crate::budget::{Budget, Shortcut};
use crate::convert::{self, occurrences};
use crate::count::{Request, class as counting};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Class, Object};
use crate::notation::quoted;
use crate::objects::Subject;
use crate::objects::statistics::{Among, Row, Statistic};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeSet;
use std::sync::Arc;

/// To find and to spell an object takes more steps than this for each atom.
const LEAST_STEPS_PER_ATOM: u64 = 50;

/// A row for each size.
pub fn by_text(class: &Class, text: &str, request: &Request) -> Result<Vec<Row>> {
    let (budget, matcher) = (request.budget, Matcher::new(text));
    let written_out = &without_powers(class, budget)?;
    let spelling = &Spelling::new(written_out, budget)?;
    if spelling.is_within_letters(text) && budget.takes(Shortcut::Unlisted, true) {
        return counting::by_mark(&in_atoms(class, spelling, text), class.marks.len(), request);
    } else if spelling.is_plain() && budget.takes(Shortcut::Unlisted, true) {
        let grammar = &convert::class::grammar(class, budget)?;
        let row = |size: i64| {
            counting::size(class, size)?;
            let subject = Subject { grammar, arguments: &[size], budget };
            Ok(subject.split(Statistic::Text(text), &Among::All, request.modulus)?.swap_remove(0))
        };
        return request.ranges[0].clone().map(row).collect();
    }
    by_listing(written_out, spelling, &matcher, request).map_err(|error| match error.code {
        Some(Code::StepLimit) => {
            error.note("the text may reach past one letter, so every object is listed; a `mark` needs no listing")
        }
        _ => error,
    })
}

/// The class with one more mark, the last, which counts a text. A class that is a language gives its grammar.
pub fn with_text_mark(class: &Class, text: &str, budget: &Budget) -> Result<Object> {
    let written_out = &without_powers(class, budget)?;
    let spelling = Spelling::new(written_out, budget)?;
    if spelling.is_within_letters(text) {
        return Ok(Object::Class(Arc::new(in_atoms(class, &spelling, text))));
    } else if spelling.is_plain() {
        let grammar = convert::class::grammar(class, budget)?;
        return Ok(Object::Grammar(Arc::new(occurrences::in_grammar(&grammar, text, budget)?)));
    }
    let message = format!("idx can count {} in the words of `{}` only by listing them", quoted(text), class.name);
    Err(Diagnostic::error(Code::NotConvertible, message)
        .label(class.span, "in these words, the text may reach past one letter")
        .help("a `mark` in the equations needs no listing"))
}

pub(super) fn in_atoms(class: &Class, spelling: &Spelling, text: &str) -> Class {
    let matcher = Matcher::new(text);
    occurrences::in_atoms(class, |letter| matcher.occurrences(&spelling.written(letter)))
}

fn by_listing(class: &Class, spelling: &Spelling, matcher: &Matcher, request: &Request) -> Result<Vec<Row>> {
    let (sizes, budget) = (&request.ranges[0], request.budget);
    if sizes.is_empty() {
        return Ok(Vec::new());
    }
    let sizes = counting::size(class, *sizes.start())?..=counting::size(class, *sizes.end())?;
    let mut ranks = Ranks::new(Counts::new(class, &[class.start()], *sizes.end(), budget)?);
    let totals = sizes.map(|size| (size, ranks.counts.of(class.start(), size).to_u64().unwrap_or(u64::MAX)));
    let totals = Vec::from_iter(totals);
    let least_steps = |&(size, total): &(usize, u64)| total.saturating_mul(LEAST_STEPS_PER_ATOM * (size as u64 + 1));
    // A listing that can't end in time is stopped before it starts.
    if totals.iter().map(least_steps).fold(0, u64::saturating_add) > budget.remaining_steps() {
        budget.spend(u64::MAX)?;
    }
    let row = |(size, total): (usize, u64)| {
        let mut row = vec![0u64];
        for rank in 0..total {
            let occurrences =
                matcher.occurrences(&spelling.word(&member_at(class, &mut ranks, size, rank.into(), budget)?)?);
            row.resize(row.len().max(occurrences + 1), 0);
            row[occurrences] += 1;
        }
        let reduced = |count| request.modulus.into_iter().fold(BigUint::from(count), |count, modulus| count % modulus);
        Ok(row.into_iter().map(reduced).collect())
    };
    totals.into_iter().map(row).collect()
}

/// The characters that the words of a class may have: in their letters, and outside those.
pub fn alphabet(class: &Class, budget: &Budget) -> Result<[BTreeSet<char>; 2]> {
    Ok(Spelling::new(&without_powers(class, budget)?, budget)?.alphabet())
}
