//! Coupled linear recurrences, each solved for its newest term.

use crate::algebra::Dense;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// A polynomial in the index of the term being made. It is evaluated in machine words while they suffice.
#[derive(Clone)]
pub struct Coefficient {
    pub polynomial: Dense,
    /// Its coefficients from the highest, if they all fit.
    words: Option<Vec<i128>>,
}

impl From<Dense> for Coefficient {
    fn from(polynomial: Dense) -> Coefficient {
        let words = polynomial.coefficients().iter().rev().map(ToPrimitive::to_i128).collect();
        Coefficient { polynomial, words }
    }
}

impl Coefficient {
    pub fn degree(&self) -> usize {
        self.polynomial.degree()
    }

    #[inline]
    pub fn small_at(&self, index: i128) -> Option<i128> {
        let (first, rest) = self.words.as_ref()?.split_first()?;
        rest.iter().try_fold(*first, |sum, next| sum.checked_mul(index)?.checked_add(*next))
    }

    pub fn at(&self, index: i128) -> BigInt {
        let large = || self.polynomial.coefficients().iter().rev().fold(BigInt::ZERO, |sum, next| sum * index + next);
        self.small_at(index).map_or_else(large, BigInt::from)
    }

    /// A bound on its absolute value from -`index` to `index`.
    pub fn bound(&self, index: u64) -> BigInt {
        self.polynomial.coefficients().iter().rev().fold(BigInt::ZERO, |sum, next| sum * index + next.abs())
    }
}

/// The next term of one sequence: `Σ coefficient · vector[column] / denominator`, where the vector is the state
/// followed by a 1.
#[derive(Clone)]
pub struct Row {
    /// How many of the sequence's terms the state holds.
    pub depth: usize,
    pub terms: Vec<(usize, Coefficient)>,
    pub denominator: Coefficient,
}

/// The state lists the last terms of each sequence in turn, latest first. The first sequence is the one wanted.
#[derive(Clone)]
pub struct RecurrenceSystem {
    pub rows: Vec<Row>,
}

impl RecurrenceSystem {
    /// The length of the state.
    pub fn order(&self) -> usize {
        self.rows.iter().map(|row| row.depth).sum()
    }

    pub fn divides(&self) -> bool {
        self.rows.iter().any(|row| !row.denominator.polynomial.is_one())
    }
}
