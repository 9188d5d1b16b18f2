//! Whether two calls have the same words.

use super::Subject;
use super::distinct::Language;
use super::listing::{UNBOUNDED, reaches};
use super::spellings::layer;
use crate::automaton::{WordSets, Words};
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigUint;
use std::collections::BTreeSet;

/// A word that only one side has.
pub struct Witness {
    pub side: usize,
    pub word: String,
}

/// A shortest witness of at most `upto` letters, or of any length.
pub fn compare(sides: [Subject; 2], upto: Option<u32>) -> Result<Option<Witness>> {
    let budget = sides[0].budget;
    let sets = &mut WordSets::new(budget);
    if upto.is_none() {
        match [sides[0].all_words(sets)?, sides[1].all_words(sets)?] {
            [None, None] => {
                return Err(Diagnostic::error(Code::InfinitelyMany, "both sides have infinitely many words")
                    .help("`upto L` compares the words of at most L letters"));
            }
            [one, other] if one == other => return Ok(None),
            _ => {}
        }
    }
    let (mut languages, mut unseen) = (sides.map(Language::new), 0);
    for reach in reaches(&(0..=upto.unwrap_or(UNBOUNDED)), budget) {
        languages.iter_mut().try_for_each(|language| language.extend(reach, sets).map(drop))?;
        let lengths = languages.iter().flat_map(|language| &language.layers).map(|(length, _)| *length);
        for length in lengths.filter(|length| (unseen..=reach).contains(length)).collect::<BTreeSet<_>>() {
            for side in [0, 1] {
                if let Some(word) = missing(layer(&languages[side].layers, length), &mut languages[1 - side], sets)? {
                    return Ok(Some(Witness { side, word }));
                }
            }
        }
        unseen = reach + 1;
    }
    match upto {
        Some(_) => Ok(None),
        None => Err(Diagnostic::error(Code::TooLarge, "the sides differ, but only in words of 2^31 letters or more")),
    }
}

/// The first of some words that a language lacks. It may spell one with more letters than have been looked at,
/// but never with more than the word has characters.
fn missing(words: Words, language: &mut Language, sets: &mut WordSets) -> Result<Option<String>> {
    loop {
        let unmatched = sets.difference(words, language.all)?;
        if unmatched == Words::NONE {
            return Ok(None);
        }
        let word = sets.nth(unmatched, BigUint::ZERO)?;
        if !language.subject.has_word(&word)? {
            return Ok(Some(word));
        }
        language.subject.budget.tick()?;
        language.extend(word.chars().count() as u32, sets)?;
    }
}
