//! The argument lists of a call with ranges.

use std::ops::RangeInclusive;

/// Every choice of one value from each range, the last varying fastest. No range is empty.
#[derive(Clone)]
pub struct Points<'a> {
    ranges: &'a [RangeInclusive<i64>],
    next: Option<Vec<i64>>,
}

impl<'a> Points<'a> {
    pub fn new(ranges: &'a [RangeInclusive<i64>]) -> Points<'a> {
        Points { ranges, next: Some(ranges.iter().map(|range| *range.start()).collect()) }
    }

    pub fn is_done(&self) -> bool {
        self.next.is_none()
    }
}

impl Iterator for Points<'_> {
    type Item = Vec<i64>;

    fn next(&mut self) -> Option<Vec<i64>> {
        let point = self.next.take()?;
        if let Some(moving) = (0..point.len()).rfind(|&at| point[at] < *self.ranges[at].end()) {
            let restarted = self.ranges[moving + 1..].iter().map(|range| *range.start());
            self.next = Some(point[..moving].iter().copied().chain([point[moving] + 1]).chain(restarted).collect());
        }
        Some(point)
    }
}
