//! Evenly spaced positions in a row.

use num_integer::Integer;

/// `low`, `low + step`, …, `high`. A single cell has step 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cells {
    pub low: i64,
    pub high: i64,
    pub step: i64,
}

impl Cells {
    /// From one end to the other, in either order.
    #[inline]
    pub fn new(one: i64, other: i64, step: i64) -> Cells {
        Cells { low: one.min(other), high: one.max(other), step: if one == other { 0 } else { step.abs() } }
    }

    /// How many steps make a distance, rounded down. The commonest steps need no division.
    #[inline]
    pub fn steps_in(self, distance: i64) -> i64 {
        match self.step {
            0 | 1 => distance,
            2 => distance >> 1,
            step => distance.div_euclid(step),
        }
    }

    #[inline]
    pub fn len(self) -> usize {
        self.index(self.high) + 1
    }

    #[inline]
    pub fn index(self, position: i64) -> usize {
        self.steps_in(position - self.low) as usize
    }

    /// Those from `low` to `high`, if there are any.
    #[inline]
    pub fn within(self, low: i64, high: i64) -> Option<Cells> {
        let step = self.step.max(1);
        let first = self.high - self.steps_in(self.high - low.max(self.low)) * step;
        let last = self.low + self.steps_in(high.min(self.high) - self.low) * step;
        (first <= last).then(|| Cells::new(first, last, step))
    }

    /// The fewest evenly spaced cells that hold both.
    #[inline]
    pub fn union(self, other: Cells) -> Cells {
        let mut step = self.step;
        let gap = other.low - self.low;
        if step != 1 && (step != other.step || self.steps_in(gap) * step != gap) {
            step = step.gcd(&other.step).gcd(&gap);
        }
        Cells { low: self.low.min(other.low), high: self.high.max(other.high), step }
    }
}
