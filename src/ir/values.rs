//! What comparisons with constants say about one integer.

use super::Comparison;
use smallvec::SmallVec;

/// A range of integers, less some points.
#[derive(Clone)]
pub struct Values {
    low: i128,
    high: i128,
    excluded: SmallVec<[i128; 4]>,
}

impl Values {
    pub fn between(low: impl Into<i128>, high: impl Into<i128>) -> Values {
        Values { low: low.into(), high: high.into(), excluded: SmallVec::new() }
    }

    /// Those of them that compare so with `constant`.
    pub fn such_that(mut self, comparison: Comparison, constant: i128) -> Values {
        match comparison {
            Comparison::Eq => (self.low, self.high) = (self.low.max(constant), self.high.min(constant)),
            Comparison::Ne => self.excluded.push(constant),
            Comparison::Lt => self.high = self.high.min(constant - 1),
            Comparison::Le => self.high = self.high.min(constant),
            Comparison::Gt => self.low = self.low.max(constant + 1),
            Comparison::Ge => self.low = self.low.max(constant),
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        (self.low..=self.high).all(|value| self.excluded.contains(&value))
    }

    /// Those within `reach` of the range's nearest point to zero: upward from it, and then downward.
    pub fn near_zero(&self, reach: i128) -> impl Iterator<Item = i128> {
        let nearest = 0.min(self.high).max(self.low);
        let around = (nearest..nearest + reach).chain((nearest - reach..nearest).rev());
        around.filter(|value| (self.low..=self.high).contains(value) && !self.excluded.contains(value))
    }
}
