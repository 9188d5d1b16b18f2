//! One step of a system of recurrences as a matrix of polynomials, with its fractions cleared.

use super::matrix::Matrix;
use super::system::{Coefficient, RecurrenceSystem};
use super::tree::Leaves;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use std::ops::Range;

/// It acts on multiples of the state followed by a 1. So it never divides: the last entry of a vector gathers the
/// denominators, and the others are to be divided by it.
pub struct StepMatrix {
    /// The length of its vectors.
    pub size: usize,
    /// Those that are not zero, each after its row and its column. The first is the denominator, in the last corner.
    pub entries: Vec<(usize, usize, Coefficient)>,
}

impl StepMatrix {
    pub fn new(system: &RecurrenceSystem, budget: &Budget) -> Result<StepMatrix> {
        let carried = || system.rows.iter().filter(|row| row.depth > 0);
        let mut common = Dense::one();
        for own in carried().map(|row| &row.denominator.polynomial) {
            if own.over(&common).is_some() {
                common = own.clone();
            } else if common.over(own).is_none() {
                common = common.times(own, budget)?;
            }
        }
        let order = system.order();
        let denominator = Coefficient::from(common.clone());
        let mut entries = vec![(order, order, denominator.clone())];
        let mut newest = 0;
        for row in carried() {
            let scale = common.over(&row.denominator.polynomial).ok_or_else(super::zero_denominator)?;
            for (column, coefficient) in &row.terms {
                entries.push((newest, *column, coefficient.polynomial.times(&scale, budget)?.into()));
            }
            entries.extend((newest + 1..newest + row.depth).map(|older| (older, older - 1, denominator.clone())));
            newest += row.depth;
        }
        Ok(StepMatrix { size: order + 1, entries })
    }

    pub fn denominator(&self) -> &Coefficient {
        &self.entries[0].2
    }

    pub fn degree(&self) -> usize {
        self.entries.iter().map(|(.., coefficient)| coefficient.degree()).max().unwrap_or(0)
    }

    pub fn at(&self, index: i128) -> Matrix {
        let mut entries = vec![0.into(); self.size * self.size];
        for (row, column, coefficient) in &self.entries {
            entries[row * self.size + column] = coefficient.at(index);
        }
        Matrix::new(self.size, entries)
    }

    /// Multiplies a matrix of machine words by the step at `index`. `None` if that overflows.
    #[inline]
    fn step_in_words(&self, index: i128, before: &[i128], after: &mut [i128]) -> Option<()> {
        let size = self.size;
        after.fill(0);
        for (row, column, coefficient) in &self.entries {
            let factor = coefficient.small_at(index)?;
            let pairs = after[row * size..][..size].iter_mut().zip(&before[column * size..]);
            for (sum, &entry) in pairs.filter(|pair| *pair.1 != 0) {
                *sum = entry.checked_mul(factor)?.checked_add(*sum)?;
            }
        }
        Some(())
    }
}

impl Leaves for StepMatrix {
    /// Steps are multiplied in machine words for as long as they fit.
    fn leaf(&self, steps: Range<i128>, budget: &Budget) -> Result<Matrix> {
        let size = self.size;
        let mut words = vec![0i128; size * size];
        let mut spare = words.clone();
        let mut index = steps.start;
        let mut product = None;
        while index < steps.end {
            words.iter_mut().enumerate().for_each(|(at, entry)| *entry = (at % (size + 1) == 0).into());
            let first = index;
            while index < steps.end && self.step_in_words(index, &words, &mut spare).is_some() {
                std::mem::swap(&mut words, &mut spare);
                index += 1;
            }
            budget.spend((index - first + 1) as u64 * (size * self.entries.len()) as u64)?;
            let part = match index > first {
                true => Matrix::new(size, words.iter().map(|&entry| entry.into()).collect()),
                false => self.at(index),
            };
            index = index.max(first + 1);
            product = Some(match product {
                Some(earlier) => part.times(&earlier, budget)?,
                None => part,
            });
        }
        Ok(product.expect("a leaf has a step"))
    }
}
