//! Residues in machine words. The denominator is carried along, and inverted only for a wanted term.
//!
//! The step matrix never divides, so reducing it modulo m commutes with its products. This has a loop of its own:
//! the [`super::Stepper`] divides at each step, and over residues it took 2.2 times as long to list two million
//! of Motzkin's numbers.

use super::differences::{Differences, Lane, Stride};
use super::step_matrix::StepMatrix;
use super::system::{Coefficient, Row};
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::{Residues, Ring, Semiring};
use num_bigint::BigInt;

/// Steps, or strides, between two tests that the denominator can still be inverted.
const TEST_INTERVAL: i128 = 1 << 10;
/// So many terms share one inverse, by Montgomery's trick.
const BATCH: usize = 256;

pub struct ResidueStepper<'a> {
    ring: Residues,
    matrix: &'a StepMatrix,
    budget: &'a Budget,
    /// Those of the matrix, reduced.
    entries: Vec<(usize, usize, Reduced)>,
    /// A multiple of the state followed by a 1.
    vector: Vec<u64>,
    /// Room for the next vector.
    spare: Vec<u64>,
    /// That of the term that the next step makes.
    index: i128,
}

impl<'a> ResidueStepper<'a> {
    /// Ready to make the term at `index`, from the state before it.
    pub fn new(ring: Residues, matrix: &'a StepMatrix, index: i128, state: &[BigInt], budget: &'a Budget) -> Self {
        let entries = matrix.entries.iter().map(|(row, column, entry)| (*row, *column, Reduced::new(entry, &ring)));
        let vector: Vec<u64> = state.iter().map(|term| ring.integer(term)).chain([ring.constant(1)]).collect();
        ResidueStepper { ring, matrix, budget, entries: entries.collect(), spare: vector.clone(), vector, index }
    }

    /// Gives the terms of the row's sequence at these rising indices, until a denominator has no inverse. Returns the
    /// first index that it has not given, if there is one.
    pub fn run(
        mut self,
        row: &Row,
        mut wanted: impl Iterator<Item = i128>,
        emit: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Option<i128>> {
        let ring = self.ring;
        let terms = Vec::from_iter(row.terms.iter().map(|(column, factor)| (*column, Reduced::new(factor, &ring))));
        let denominator = Reduced::new(&row.denominator, &ring);
        while let Some(first) = wanted.next() {
            let mut fractions = Vec::with_capacity(BATCH);
            let mut product = ring.constant(1);
            for index in std::iter::once(first).chain(wanted.by_ref().take(BATCH - 1)) {
                if !self.run_to(index)? {
                    return Ok(Some(first));
                }
                let n = self.residue(index);
                let above = terms
                    .iter()
                    .fold(0, |sum, (column, factor)| ring.product_plus(factor.at(n, &ring), self.vector[*column], sum));
                let below = ring.multiply(&denominator.at(n, &ring), &self.vector[self.vector.len() - 1]);
                fractions.push((ring.multiply(&above, &product), below));
                product = ring.multiply(&product, &below);
            }
            let Some(mut inverse) = self.inverse(product) else { return Ok(Some(first)) };
            for (above, below) in fractions.iter_mut().rev() {
                *above = ring.multiply(above, &inverse);
                inverse = ring.multiply(below, &inverse);
            }
            fractions.iter().try_for_each(|(term, _)| emit(*term))?;
        }
        Ok(None)
    }

    /// Modulo 1 the only residue is its own inverse.
    fn inverse(&self, value: u64) -> Option<u64> {
        if self.ring.modulus() == 1 { Some(0) } else { self.ring.inverse(value) }
    }

    fn is_denominator_invertible(&self) -> bool {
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
            let stride = Stride::of(self.matrix, self.budget);
            if self.budget.takes(Shortcut::Differences, target - self.index >= stride.least_distance) {
                let count = (target - self.index) / stride.length;
                match self.ring.modulus() < 1 << 31 {
                    true => self.take_strides::<i32>(stride.length, count)?,
                    false => self.take_strides::<i64>(stride.length, count)?,
                }
            }
        }
        while self.index < target {
            self.budget.spend(2 * self.entries.len() as u64)?;
            let mut next = std::mem::take(&mut self.spare);
            self.apply(self.index, &self.vector, &mut next);
            self.spare = std::mem::replace(&mut self.vector, next);
            self.index += 1;
            if self.index % TEST_INTERVAL == 0 && !self.is_denominator_invertible() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// It stops early once the denominator has no inverse.
    fn take_strides<L: Lane>(&mut self, length: i128, count: i128) -> Result<()> {
        let size = self.matrix.size;
        let degree = length as usize * self.matrix.degree();
        let stride = |nth: i128| {
            self.budget.spend((length as usize * size * self.entries.len() + degree * size * size) as u64)?;
            Ok(self.product(self.index + nth * length, length))
        };
        let first_strides = (0..=degree as i128).map(stride).collect::<Result<_>>()?;
        let mut differences = Differences::<L>::new(self.ring, size, first_strides);
        for done in 0..count {
            if done % TEST_INTERVAL == 0 {
                self.budget.spend(TEST_INTERVAL.min(count) as u64 * differences.cost())?;
                if !self.is_denominator_invertible() {
                    break;
                }
            }
            differences.apply(&self.vector, &mut self.spare);
            std::mem::swap(&mut self.vector, &mut self.spare);
            self.index += length;
        }
        Ok(())
    }

    /// The matrix of `length` steps from `first` on, row after row.
    fn product(&self, first: i128, length: i128) -> Vec<u64> {
        let size = self.matrix.size;
        let mut product = Vec::from_iter((0..size * size).map(|at| self.ring.constant((at % (size + 1) == 0).into())));
        let mut next = product.clone();
        for index in first..first + length {
            self.apply(index, &product, &mut next);
            std::mem::swap(&mut product, &mut next);
        }
        product
    }

    /// One step, on one column or on several, which are given row after row.
    #[inline]
    fn apply(&self, index: i128, before: &[u64], after: &mut [u64]) {
        let n = self.residue(index);
        let width = before.len() / self.matrix.size;
        after.fill(0);
        for (row, column, entry) in &self.entries {
            let factor = entry.at(n, &self.ring);
            for (sum, &earlier) in after[row * width..][..width].iter_mut().zip(&before[column * width..]) {
                *sum = self.ring.product_plus(factor, earlier, *sum);
            }
        }
    }
}

/// The residues of a polynomial's coefficients, from the highest. There is at least one.
struct Reduced(Vec<u64>);

impl Reduced {
    fn new(coefficient: &Coefficient, ring: &Residues) -> Reduced {
        let powers = (0..=coefficient.degree()).rev();
        Reduced(powers.map(|power| ring.integer(coefficient.polynomial.coefficient(power))).collect())
    }

    #[inline]
    fn at(&self, n: u64, ring: &Residues) -> u64 {
        self.0[1..].iter().fold(self.0[0], |sum, &next| ring.product_plus(sum, n, next))
    }
}
