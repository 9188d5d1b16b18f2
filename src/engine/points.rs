//! The argument lists of a call with ranges.

use crate::budget::saturated;
use crate::ir::Expr;
use std::ops::RangeInclusive;

/// Every choice of one value from each range, the last varying fastest.
#[derive(Clone)]
pub struct Points<'a> {
    ranges: &'a [RangeInclusive<i64>],
    triangle: Option<&'a [[Expr; 2]]>,
    next: Option<Vec<i64>>,
}

impl<'a> Points<'a> {
    /// See [`super::Request`] for the two.
    pub fn new(ranges: &'a [RangeInclusive<i64>], triangle: Option<&'a [[Expr; 2]]>) -> Points<'a> {
        let mut points = Points { ranges, triangle, next: None };
        points.next = points.completed(Vec::new());
        points
    }

    pub fn is_done(&self) -> bool {
        self.next.is_none()
    }

    /// How many points are left, or `usize::MAX` if that is less.
    pub fn size(mut self) -> usize {
        let mut size = 0usize;
        while let Some(mut row) = self.next.take() {
            let Some(first) = row.pop() else { return 1 };
            size = size.saturating_add(saturated(self.range(&row).end().abs_diff(first))).saturating_add(1);
            self.next = self.following(row).and_then(|start| self.completed(start));
        }
        size
    }

    /// The values of the argument that follows these.
    fn range(&self, earlier: &[i64]) -> RangeInclusive<i64> {
        let Some(triangle) = self.triangle else { return self.ranges[earlier.len()].clone() };
        let value = |end: &Expr| end.eval(&[], earlier).expect("the checker has bounded it");
        let [low, high] = &triangle[earlier.len()];
        value(low)..=value(high)
    }

    /// The next start of a point that is no longer than this one.
    fn following(&self, mut start: Vec<i64>) -> Option<Vec<i64>> {
        loop {
            let last = start.pop()?;
            if last < *self.range(&start).end() {
                start.push(last + 1);
                return Some(start);
            }
        }
    }

    /// The first point that starts so, or else the first after that.
    fn completed(&self, mut start: Vec<i64>) -> Option<Vec<i64>> {
        while start.len() < self.ranges.len() {
            match self.range(&start).next() {
                Some(first) => start.push(first),
                None => start = self.following(start)?,
            }
        }
        Some(start)
    }
}

impl Iterator for Points<'_> {
    type Item = Vec<i64>;

    fn next(&mut self) -> Option<Vec<i64>> {
        let point = self.next.take()?;
        self.next = self.following(point.clone()).and_then(|start| self.completed(start));
        Some(point)
    }
}
