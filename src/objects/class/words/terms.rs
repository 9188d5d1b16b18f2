//! The tokens and brackets of a word, which are read before the class is asked what they mean.

use super::looks::BRACKETS;
use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use crate::notation::quoted;
use num_bigint::BigUint;
use std::mem::take;

/// Why a text is no object, and at which byte that shows.
pub struct Mismatch {
    pub place: Option<usize>,
    pub reason: String,
}

/// A reading ends at a mismatch, or at a limit.
pub enum Stop {
    Mismatch(Mismatch),
    Limit(Diagnostic),
}

impl From<Diagnostic> for Stop {
    fn from(limit: Diagnostic) -> Stop {
        Stop::Limit(limit)
    }
}

pub fn mismatch<T>(place: usize, reason: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Mismatch(Mismatch { place: Some(place), reason: reason.into() }))
}

pub enum Form {
    Blank,
    /// With its label, in a labelled class.
    Atom(String, Option<usize>),
    /// From 1.
    Copy(BigUint),
    Row,
    Bracketed([char; 2]),
}

pub struct Term {
    pub form: Form,
    /// Each is the position of an alternative, from 1.
    pub tags: Vec<BigUint>,
    /// Positions of earlier terms.
    pub parts: Vec<usize>,
    pub place: usize,
}

/// What a class decides about the tokens of its words.
#[derive(Clone, Copy)]
pub struct Lexicon {
    pub is_labelled: bool,
    /// A space parts two atoms, since they have labels or long letters.
    pub is_spaced: bool,
    /// No product is a row of letters alone. So between brackets, such a row is a list without its commas.
    pub is_tight: bool,
}

/// The characters that a word may have beside its letters, spaces and digits.
pub const PUNCTUATION: &str = "[]{}(),#:'\\ε";

impl Lexicon {
    /// Whether a letter may have this character and need no quotes.
    pub fn is_bare(self, character: char) -> bool {
        let is_label = self.is_labelled && character.is_ascii_digit();
        !(is_label || character.is_whitespace() || character.is_control() || PUNCTUATION.contains(character))
    }

    /// The letter of an atom, as a word has it.
    pub fn written(self, letter: &str) -> String {
        match letter {
            "Z" if self.is_labelled => String::new(),
            _ if letter.chars().all(|character| self.is_bare(character)) => letter.to_string(),
            _ => format!("'{}'", letter.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n")),
        }
    }

    /// The terms of a text, each after its parts. The last is the whole.
    pub fn terms(self, text: &str, budget: &Budget) -> Result<Vec<Term>, Stop> {
        let mut reader = Reader { lexicon: self, text, rest: text, terms: Vec::new(), level: Level::default() };
        let mut outer: Vec<([char; 2], usize, Level)> = Vec::new();
        loop {
            budget.spend(50)?;
            reader.rest = reader.rest.trim_start();
            let place = reader.place();
            let Some(next) = reader.rest.chars().next() else { break };
            if let Some(brackets) = BRACKETS.into_iter().find(|[open, _]| *open == next) {
                outer.push((brackets, place, take(&mut reader.level)));
            } else if next == ',' && !outer.is_empty() {
                reader.end_part(self.is_tight)?;
            } else if let Some((brackets, place, level)) = outer.pop_if(|([_, close], ..)| *close == next) {
                if !reader.level.is_empty() {
                    reader.end_part(self.is_tight)?;
                }
                let parts = std::mem::replace(&mut reader.level, level).parts;
                reader.item(Form::Bracketed(brackets), parts, place);
            } else {
                reader.token(next)?;
                continue;
            }
            reader.rest = &reader.rest[1..];
        }
        if let Some((_, place, _)) = outer.last() {
            return mismatch(*place, "this bracket is not closed");
        } else if reader.level.is_empty() {
            reader.item(Form::Blank, Vec::new(), 0);
        }
        reader.end_part(false).map(|()| reader.terms)
    }
}

/// What has been read since the last open bracket.
#[derive(Default)]
struct Level {
    parts: Vec<usize>,
    /// Those of the part that is being read.
    tags: Vec<BigUint>,
    items: Vec<usize>,
}

impl Level {
    fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.tags.is_empty() && self.items.is_empty()
    }
}

struct Reader<'a> {
    lexicon: Lexicon,
    text: &'a str,
    rest: &'a str,
    terms: Vec<Term>,
    level: Level,
}

impl<'a> Reader<'a> {
    fn place(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|next| !test(next)).unwrap_or(self.rest.len()));
        taken
    }

    fn skips(&mut self, character: char) -> bool {
        self.rest.strip_prefix(character).map(|rest| self.rest = rest).is_some()
    }

    fn item(&mut self, form: Form, parts: Vec<usize>, place: usize) {
        self.level.items.push(self.terms.len());
        self.terms.push(Term { form, tags: Vec::new(), parts, place });
    }

    fn end_part(&mut self, may_split: bool) -> Result<(), Stop> {
        let (tags, items) = (take(&mut self.level.tags), take(&mut self.level.items));
        let is_atom = |&item: &usize| matches!(self.terms[item].form, Form::Atom(..));
        match items[..] {
            [] => return mismatch(self.place(), "a part is missing"),
            [only] => {
                self.terms[only].tags = tags;
                self.level.parts.push(only);
            }
            _ if may_split && tags.is_empty() && items.iter().all(is_atom) => self.level.parts.extend(items),
            [first, ..] => {
                self.level.parts.push(self.terms.len());
                self.terms.push(Term { form: Form::Row, tags, parts: items, place: self.terms[first].place });
            }
        }
        Ok(())
    }

    /// Reads an atom, a tag, a copy or `ε`.
    fn token(&mut self, next: char) -> Result<(), Stop> {
        let (place, lexicon) = (self.place(), self.lexicon);
        let form = if self.skips('ε') {
            Form::Blank
        } else if self.skips('#') {
            let Ok(number) = self.take_while(|next| next.is_ascii_digit()).parse() else {
                return mismatch(place, "`#` needs a number after it");
            };
            if self.level.items.is_empty() && self.skips(':') {
                self.level.tags.push(number);
                return Ok(());
            }
            Form::Copy(number)
        } else {
            let letter = match next {
                '\'' => self.quoted_letter()?,
                '0'..='9' if lexicon.is_labelled => "Z".to_string(),
                _ if !lexicon.is_bare(next) => {
                    return mismatch(place, format!("{} is out of place", quoted(&next.to_string())));
                }
                _ if lexicon.is_spaced => self.take_while(|next| lexicon.is_bare(next)).to_string(),
                _ => {
                    self.skips(next);
                    next.to_string()
                }
            };
            match lexicon.is_labelled.then(|| self.take_while(|next| next.is_ascii_digit())) {
                Some("") => return mismatch(place, "this atom needs a label right after it"),
                digits => Form::Atom(letter, digits.map(|digits| digits.parse().unwrap_or(usize::MAX))),
            }
        };
        self.item(form, Vec::new(), place);
        Ok(())
    }

    fn quoted_letter(&mut self) -> Result<String, Stop> {
        let (mut letter, mut characters) = (String::new(), self.rest[1..].chars());
        while let Some(next) = characters.next() {
            match next {
                '\'' => {
                    self.rest = characters.as_str();
                    return Ok(letter);
                }
                '\\' => letter.extend(characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped })),
                _ => letter.push(next),
            }
        }
        mismatch(self.place(), "this quote is not closed")
    }
}
