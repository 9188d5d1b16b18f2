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

    /// Those that are at least `index`.
    pub fn all_from(self, index: i128) -> impl Iterator<Item = i128> {
        std::iter::successors(Some(self.from(index)), move |index| Some(index + i128::from(self.step)))
            .take_while(move |&index| index <= self.last.into())
    }

    /// The first that is at least `index`, which may be past the last.
    pub fn from(self, index: i128) -> i128 {
        let first = i128::from(self.first);
        let step = i128::from(self.step);
        first + ((index - first).max(0) + step - 1) / step * step
    }
}
