//! What a search keeps track of in a word, as a position that moves with each letter.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading<'a> {
    /// Every tree counts, and the position stays 0.
    Any,
    /// The position is the number of letters, up to this many.
    Length(u32),
    /// The position is a byte offset in this text, which the letters must spell.
    Text(&'a str),
}

impl Reading<'_> {
    /// The last position.
    pub fn limit(self) -> u32 {
        match self {
            Reading::Any => 0,
            Reading::Length(most) => most,
            Reading::Text(text) => text.len() as u32,
        }
    }

    /// How far a letter moves the position.
    pub fn width(self, letter: &str) -> u32 {
        match self {
            Reading::Any => 0,
            Reading::Length(_) => 1,
            Reading::Text(_) => letter.len() as u32,
        }
    }

    /// The position after a letter, if the letter can stand at `at`.
    #[inline]
    pub fn after(self, letter: &str, at: u32) -> Option<u32> {
        let fits = match self {
            Reading::Any => true,
            Reading::Length(most) => at < most,
            Reading::Text(text) => text.as_bytes()[at as usize..].starts_with(letter.as_bytes()),
        };
        fits.then(|| at + self.width(letter))
    }

    /// The trees that start at `at` are those that start at this position, shifted.
    #[inline]
    pub fn origin(self, at: u32) -> u32 {
        if matches!(self, Reading::Text(_)) { at } else { 0 }
    }
}
