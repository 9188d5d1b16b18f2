//! The terms of a recurrence that a request wants.

/// The indices that are asked for: `first`, `first + step`, …, `last`.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub first: i64,
    pub step: i64,
    pub last: i64,
}

impl Wanted {
    /// Indices are 128 bits wide from here on, since the last term wanted may be the last that 64 can hold.
    pub fn past_first(self) -> i128 {
        i128::from(self.first) + 1
    }

    /// The first that is at least `index`, which may be past the last.
    pub fn from(self, index: i128) -> i128 {
        let (first, step) = (i128::from(self.first), i128::from(self.step));
        first + ((index - first).max(0) + step - 1) / step * step
    }
}
