//! What a count must remember of the number of parts of a collection.

use crate::algebra::Collection;
use std::ops::Range;

/// A *card* is a number of parts. Without a `most`, the card `least` stands for every number from there on.
#[derive(Clone, Copy)]
pub struct Cards {
    pub least: usize,
    pub most: Option<usize>,
}

impl Cards {
    pub fn of(collection: Collection) -> Cards {
        Cards { least: collection.least as usize, most: collection.most.map(|most| most as usize) }
    }

    /// The cards are the numbers below this.
    pub fn len(self) -> usize {
        self.most.unwrap_or(self.least) + 1
    }

    /// The card after so many more parts, unless those are too many.
    #[inline]
    pub fn after(self, card: usize, more: usize) -> Option<usize> {
        match self.most {
            Some(most) => Some(card + more).filter(|&card| card <= most),
            None => Some(self.least.min(card + more)),
        }
    }

    /// The cards that become this one after so many more parts.
    pub fn before(self, card: usize, more: usize) -> Range<usize> {
        let is_open = self.most.is_none() && card == self.least;
        card.saturating_sub(more)..if is_open { card + 1 } else { (card + 1).saturating_sub(more) }
    }

    pub fn allows(self, parts: usize) -> bool {
        self.least <= parts && self.most.is_none_or(|most| parts <= most)
    }

    /// The most parts of one size that fit into a total size.
    pub fn most_parts(self, size: usize, total: usize) -> usize {
        let bounds = total.checked_div(size).into_iter().chain(self.most);
        bounds.min().expect("parts are empty only where `card` has an upper bound")
    }
}
