//! Residues in machine words. The denominator is carried along, and inverted only for a wanted term.
//!
//! The matrix of k steps in a row is a polynomial in where they start. So it goes from one such stride to the
//! next by its finite differences, which are additions that a vector register does several at a time.

use super::system::{Coefficient, System};
use crate::budget::{Budget, Shortcut};
use crate::count::line::wanted::Wanted;
use crate::diagnostic::Result;
use crate::number::{Residues, Ring, Semiring};
use num_bigint::BigInt;

/// About the degree of a stride's matrix.
const STRIDE_DEGREE: usize = 64;
/// Steps, or strides, between two looks at whether the denominator can still be inverted.
const STRETCH: i128 = 1 << 10;
/// So many terms share one inverse.
const BATCH: usize = 256;

pub struct Words<'a> {
    ring: Residues,
    system: &'a System,
    budget: &'a Budget,
    step: Vec<(usize, usize, Vec<u64>)>,
    vector: Vec<u64>,
    spare: Vec<u64>,
    /// That of the term that the next step makes.
    index: i128,
}

/// The steps in a stride, and the least distance that repays finding the differences.
pub fn stride(system: &System, budget: &Budget) -> (i128, i128) {
    if budget.forces(Shortcut::Differences) {
        return (3, 3);
    }
    let (degree, size) = (system.degree().max(1), system.size());
    let length = (STRIDE_DEGREE / degree).max(1);
    let is_sparse = size * size > 16 * system.step.len();
    (length as i128, if is_sparse { i128::MAX } else { (2 * (length * degree + 1) * length * size) as i128 })
}

impl<'a> Words<'a> {
    pub fn new(ring: Residues, system: &'a System, index: i128, state: &[BigInt], budget: &'a Budget) -> Words<'a> {
        let step = system.step.iter().map(|(row, column, value)| (*row, *column, value.residues(&ring))).collect();
        let vector: Vec<u64> = state.iter().map(|term| ring.integer(term)).chain([ring.constant(1)]).collect();
        Words { ring, system, budget, step, spare: vector.clone(), vector, index }
    }

    /// Gives the wanted terms from its index on, until a denominator has no inverse. Returns the first index that
    /// it has not given.
    pub fn run(mut self, wanted: Wanted, emit: &mut dyn FnMut(u64) -> Result<()>) -> Result<i128> {
        let (ring, row) = (self.ring, &self.system.rows[0]);
        let residues = |value: &Coefficient| value.residues(&ring);
        let terms: Vec<_> = row.terms.iter().map(|(column, value)| (*column, residues(value))).collect();
        let (denominator, mut next) = (residues(&row.denominator), wanted.from(self.index));
        while next <= wanted.last.into() {
            let (mut fractions, mut product) = (Vec::with_capacity(BATCH), ring.constant(1));
            let indices = (0..BATCH as i128).map(|nth| next + nth * i128::from(wanted.step));
            for index in indices.take_while(|&index| index <= wanted.last.into()) {
                if !self.run_to(index)? {
                    return Ok(next);
                }
                let n = self.residue(index);
                let above = terms.iter().fold(0, |sum, (column, value)| {
                    ring.product_plus(value_at(&ring, value, n), self.vector[*column], sum)
                });
                let below = ring.multiply(&value_at(&ring, &denominator, n), &self.vector[self.vector.len() - 1]);
                fractions.push((ring.multiply(&above, &product), below));
                product = ring.multiply(&product, &below);
            }
            let Some(mut inverse) = self.inverse(product) else { return Ok(next) };
            for (above, below) in fractions.iter_mut().rev() {
                (*above, inverse) = (ring.multiply(above, &inverse), ring.multiply(below, &inverse));
            }
            fractions.iter().try_for_each(|(term, _)| emit(*term))?;
            next += fractions.len() as i128 * i128::from(wanted.step);
        }
        Ok(next)
    }

    fn inverse(&self, value: u64) -> Option<u64> {
        if self.ring.modulus() == 1 { Some(0) } else { self.ring.inverse(value) }
    }

    fn is_invertible(&self) -> bool {
        self.inverse(self.vector[self.vector.len() - 1]).is_some()
    }

    #[inline]
    fn residue(&self, index: i128) -> u64 {
        let size = self.ring.constant(index.unsigned_abs());
        if index < 0 { self.ring.negated(size) } else { size }
    }

    /// It may give up once the denominator has no inverse, and says whether it got there.
    fn run_to(&mut self, target: i128) -> Result<bool> {
        if target - self.index > 2 {
            let (length, worthwhile) = stride(self.system, self.budget);
            if self.budget.takes(Shortcut::Differences, target - self.index >= worthwhile) {
                let strides = (target - self.index) / length;
                if self.ring.modulus() < 1 << 31 {
                    self.strides::<i32>(length, strides)
                } else {
                    self.strides::<i64>(length, strides)
                }?;
            }
        }
        let mut vector = std::mem::take(&mut self.vector);
        while self.index < target {
            self.budget.spend(2 * self.step.len() as u64)?;
            let mut next = std::mem::take(&mut self.spare);
            self.apply(self.index, &vector, &mut next);
            (self.spare, vector, self.index) = (vector, next, self.index + 1);
            if self.index % STRETCH == 0 && self.inverse(vector[vector.len() - 1]).is_none() {
                return Ok(false);
            }
        }
        self.vector = vector;
        Ok(true)
    }

    /// One step, on a vector or on the rows of a matrix.
    #[inline]
    fn apply(&self, index: i128, before: &[u64], after: &mut [u64]) {
        let (n, width) = (self.residue(index), before.len() / self.system.size());
        after.fill(0);
        for (row, column, value) in &self.step {
            let factor = value_at(&self.ring, value, n);
            for (sum, &entry) in after[row * width..][..width].iter_mut().zip(&before[column * width..]) {
                *sum = self.ring.product_plus(factor, entry, *sum);
            }
        }
    }

    /// The matrix of the first stride, and each of its differences.
    fn differences(&self, length: i128) -> Result<Vec<Vec<u64>>> {
        let (ring, size, degree) = (self.ring, self.system.size(), length as usize * self.system.degree());
        let mut rows = Vec::new();
        for first in (0..=degree as i128).map(|nth| self.index + nth * length) {
            self.budget.spend((length as usize * size * self.step.len() + degree * size * size) as u64)?;
            let mut matrix: Vec<u64> =
                (0..size * size).map(|at| ring.constant((at % (size + 1) == 0).into())).collect();
            let mut next = matrix.clone();
            for index in first..first + length {
                self.apply(index, &matrix, &mut next);
                std::mem::swap(&mut matrix, &mut next);
            }
            rows.push(matrix);
        }
        for at in (0..degree).flat_map(|done| (done..degree).rev()) {
            let [lower, higher] = rows.get_disjoint_mut([at, at + 1]).expect("they are two rows");
            higher.iter_mut().zip(lower).for_each(|(entry, lower)| *entry = ring.sum(*entry, ring.negated(*lower)));
        }
        Ok(rows)
    }

    /// It stops early once the denominator has no inverse.
    fn strides<L: Lane>(&mut self, length: i128, strides: i128) -> Result<()> {
        let (ring, size, rows) = (self.ring, self.system.size(), self.differences(length)?);
        let used = (0..size * size).filter(|&at| rows.iter().any(|row| row[at] != 0));
        let places: Vec<(usize, usize)> = used.map(|at| (at / size, at % size)).collect();
        let lanes =
            |row: &Vec<u64>| places.iter().map(|(at, column)| L::of(row[at * size + column])).collect::<Vec<L>>();
        let mut table: Vec<L> = rows.iter().flat_map(lanes).collect();
        let (mut next, modulus) = (table.clone(), L::of(ring.modulus()));
        for done in 0..strides {
            if done % STRETCH == 0 {
                self.budget.spend(STRETCH.min(strides) as u64 * (table.len() / 4 + 2 * places.len() + 1) as u64)?;
                if !self.is_invertible() {
                    break;
                }
            }
            self.spare.fill(0);
            for (&(row, column), entry) in places.iter().zip(&table) {
                self.spare[row] = ring.product_plus(entry.word(), self.vector[column], self.spare[row]);
            }
            for ((sum, value), higher) in next.iter_mut().zip(&table).zip(&table[places.len()..]) {
                *sum = value.plus(*higher, modulus);
            }
            std::mem::swap(&mut self.vector, &mut self.spare);
            std::mem::swap(&mut table, &mut next);
            self.index += length;
        }
        Ok(())
    }
}

#[inline]
fn value_at(ring: &Residues, powers: &[u64], n: u64) -> u64 {
    powers[1..].iter().fold(powers[0], |sum, &next| ring.product_plus(sum, n, next))
}

/// A residue in a signed word, whose sums need no comparison, which the oldest vector registers lack.
trait Lane: Copy {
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
