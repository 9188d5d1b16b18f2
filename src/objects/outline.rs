//! A rough description of a set of words: enough to tell that a node is of no use to a reading.

use super::reading::Reading;
use crate::diagnostic::Result;
use crate::ir::Item;
use std::hash::Hash;

/// Only words that fit the reading are described: those within its limit, or those found in its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outline {
    NoWord,
    /// One piece of the text, at the first place where it occurs.
    Piece {
        start: u32,
        width: u32,
    },
    /// Words of at least this width.
    AtLeast(u32),
}

impl Outline {
    /// The outline of one letter, or of the empty word.
    pub fn of(letter: Option<&str>, reading: Reading) -> Outline {
        match reading {
            Reading::Text(text) => Outline::first(letter.unwrap_or_default(), text, 0),
            _ => Outline::within(letter.map_or(0, |letter| reading.width(letter)), reading),
        }
    }

    fn first(piece: &str, text: &str, from: usize) -> Outline {
        let rest = &text[from..];
        let offset = if rest.starts_with(piece) { Some(0) } else { rest.find(piece) };
        offset.map_or(Outline::NoWord, |offset| Outline::Piece {
            start: (from + offset) as u32,
            width: piece.len() as u32,
        })
    }

    fn within(width: u32, reading: Reading) -> Outline {
        if width <= reading.limit() { Outline::AtLeast(width) } else { Outline::NoWord }
    }

    pub fn least(self) -> Option<u32> {
        match self {
            Outline::NoWord => None,
            Outline::Piece { width, .. } | Outline::AtLeast(width) => Some(width),
        }
    }

    /// The words of either.
    pub fn or(self, other: Outline) -> Outline {
        match (self.least(), other.least()) {
            (None, _) => other,
            (Some(left), Some(right)) if self != other => Outline::AtLeast(left.min(right)),
            _ => self,
        }
    }

    /// A word of this one, then a word of `next`.
    pub fn then(self, next: Outline, reading: Reading) -> Outline {
        match (self, next, reading) {
            (Outline::Piece { width: 0, .. }, ..) => next,
            (Outline::Piece { start, width }, Outline::Piece { start: later, width: more }, Reading::Text(text)) => {
                let piece = |start: u32, width: u32| &text[start as usize..][..width as usize];
                let earliest = text.ceil_char_boundary(start.max(later.saturating_sub(width)) as usize);
                Outline::first(&[piece(start, width), piece(later, more)].concat(), text, earliest)
            }
            _ => self
                .least()
                .zip(next.least())
                .map_or(Outline::NoWord, |(left, right)| Outline::within(left + right, reading)),
        }
    }
}

/// A way to describe sets of words, with finitely many values.
pub trait Domain {
    type Value: Copy + Eq + Hash;
    const NO_WORD: Self::Value;

    /// One letter, or the empty word.
    fn of(&mut self, letter: Option<&str>) -> Result<Self::Value>;
    /// A letter with a label or values in it.
    fn of_unknown(&mut self, item: &Item) -> Result<Self::Value>;
    fn or(&mut self, one: Self::Value, other: Self::Value) -> Result<Self::Value>;
    fn then(&mut self, first: Self::Value, second: Self::Value) -> Result<Self::Value>;
}

impl Domain for Reading<'_> {
    type Value = Outline;
    const NO_WORD: Outline = Outline::NoWord;

    fn of(&mut self, letter: Option<&str>) -> Result<Outline> {
        Ok(Outline::of(letter, *self))
    }

    /// Each number takes at least one digit.
    fn of_unknown(&mut self, item: &Item) -> Result<Outline> {
        let shortest = if let Item::Template(template) = item { template.texts().join("0") } else { "1".into() };
        Ok(Outline::within(self.width(&shortest), *self))
    }

    fn or(&mut self, one: Outline, other: Outline) -> Result<Outline> {
        Ok(one.or(other))
    }

    fn then(&mut self, first: Outline, second: Outline) -> Result<Outline> {
        Ok(first.then(second, *self))
    }
}
