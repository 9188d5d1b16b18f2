//! Residues many steps at a time, by finite differences.
//!
//! The matrix of k steps in a row is a polynomial in the index at which they start. So it goes from one such stride to
//! the next by its finite differences, which are additions that a vector register does several at a time.

use super::step_matrix::StepMatrix;
use crate::budget::{Budget, Shortcut};
use crate::number::Residues;

/// About the degree of a stride's matrix.
const STRIDE_DEGREE: usize = 64;

pub struct Stride {
    /// In steps.
    pub length: i128,
    /// Twice the steps that finding the differences costs. A stride's matrix is full, so a sparse step never gains.
    pub least_distance: i128,
}

impl Stride {
    pub fn of(matrix: &StepMatrix, budget: &Budget) -> Stride {
        if budget.forces(Shortcut::Differences) {
            return Stride { length: 3, least_distance: 3 };
        }
        let degree = matrix.degree().max(1);
        let length = (STRIDE_DEGREE / degree).max(1);
        let is_sparse = matrix.size * matrix.size > 16 * matrix.entries.len();
        let preparation = ((length * degree + 1) * length * matrix.size) as i128;
        Stride { length: length as i128, least_distance: if is_sparse { i128::MAX } else { 2 * preparation } }
    }
}

/// A matrix of polynomials modulo a word, at equally spaced points in turn.
pub struct Differences<L> {
    ring: Residues,
    /// The row and the column of each entry that is not always zero.
    places: Vec<(usize, usize)>,
    /// Those entries at the current point, and then each of their differences.
    table: Vec<L>,
    /// Room for the next table. The highest differences are constant, and stand in both.
    spare: Vec<L>,
}

impl<L: Lane> Differences<L> {
    /// From its values, row after row, at one more of the first points than its degree.
    pub fn new(ring: Residues, size: usize, mut values: Vec<Vec<u64>>) -> Differences<L> {
        let degree = values.len() - 1;
        for at in (0..degree).flat_map(|done| (done..degree).rev()) {
            let [lower, higher] = values.get_disjoint_mut([at, at + 1]).expect("they are two matrices");
            higher.iter_mut().zip(lower).for_each(|(entry, lower)| *entry = ring.sum(*entry, ring.negated(*lower)));
        }
        let used = Vec::from_iter((0..size * size).filter(|&at| values.iter().any(|matrix| matrix[at] != 0)));
        let table = Vec::from_iter(values.iter().flat_map(|matrix| used.iter().map(|&at| L::of(matrix[at]))));
        let places = used.iter().map(|at| (at / size, at % size)).collect();
        Differences { ring, places, spare: table.clone(), table }
    }

    /// The steps that one point costs.
    pub fn cost(&self) -> u64 {
        (self.table.len() / 4 + 2 * self.places.len() + 1) as u64
    }

    /// Multiplies a vector by the matrix at the current point, and moves on to the next point.
    #[inline]
    pub fn apply(&mut self, before: &[u64], after: &mut [u64]) {
        let modulus = L::of(self.ring.modulus());
        after.fill(0);
        for (&(row, column), entry) in self.places.iter().zip(&self.table) {
            after[row] = self.ring.product_plus(entry.word(), before[column], after[row]);
        }
        for ((sum, value), higher) in self.spare.iter_mut().zip(&self.table).zip(&self.table[self.places.len()..]) {
            *sum = value.plus(*higher, modulus);
        }
        std::mem::swap(&mut self.table, &mut self.spare);
    }
}

/// A residue in a signed word, whose sums need no comparison, which the oldest vector registers lack.
pub trait Lane: Copy {
    fn of(residue: u64) -> Self;
    fn word(self) -> u64;
    fn plus(self, other: Self, modulus: Self) -> Self;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            fn of(residue: u64) -> $lane {
                residue as $lane
            }

            #[inline]
            fn word(self) -> u64 {
                self as u64
            }

            #[inline]
            fn plus(self, other: $lane, modulus: $lane) -> $lane {
                let excess = self.wrapping_add(other).wrapping_sub(modulus);
                excess.wrapping_add((excess >> (<$lane>::BITS - 1)) & modulus)
            }
        }
    )*};
}

lanes!(i32, i64);
