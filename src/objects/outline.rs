//! A rough description of a set of words: enough to tell that a node is of no use to a reading.

use super::reading::Reading;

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
