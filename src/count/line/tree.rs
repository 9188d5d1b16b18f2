//! A far term of a linear recurrence whose coefficients vary with n, by a product tree of matrices.
//!
//! Stepping multiplies a huge number by a small one n times. Multiplying the steps' matrices in
//! halves makes a few products of equal sizes instead, which the FFT does far more cheaply.

use super::program::Program;
use super::registers::Registers;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::{Integers, multiply_signed, pay_for_product, refuse_if_too_large};
use crate::threads;
use num_bigint::BigInt;
use std::ops::Range;

/// Over so few steps the entries are short, and running the program beats multiplying matrices.
const LEAF_STEPS: i128 = 64;
/// Shorter stretches stay on one thread, since waking another has a fixed cost.
const WORTH_A_THREAD_STEPS: i128 = 2048;
/// The leaves from which the size of the result is forecast.
const SAMPLES: i128 = 8;

/// What some steps do to the state: `Σ state[j] · columns[j] + offset`.
pub struct Map {
    pub columns: Vec<Vec<BigInt>>,
    /// `None` stands for zero.
    offset: Option<Vec<BigInt>>,
}

#[derive(Clone, Copy)]
pub struct Linear<'a> {
    pub program: &'a Program,
    pub has_offset: bool,
    pub budget: &'a Budget,
}

impl Linear<'_> {
    /// Found by running the steps on zero and on each unit vector.
    pub fn map(self, steps: Range<i128>) -> Result<Map> {
        let size = self.program.state.len();
        let mut registers = Registers::new(&Integers, self.program, steps.start, Vec::new(), self.budget);
        let mut image = |unit: usize| {
            registers.restart(steps.start, (0..size).map(|at| u8::from(at == unit).into()).collect());
            registers.run_to(steps.end).map(|()| registers.state().cloned().collect::<Vec<BigInt>>())
        };
        let offset = self.has_offset.then(|| image(size)).transpose()?;
        let mut columns = (0..size).map(image).collect::<Result<Vec<_>>>()?;
        for column in &mut columns {
            column.iter_mut().zip(offset.iter().flatten()).for_each(|(entry, offset)| *entry -= offset);
        }
        Ok(Map { columns, offset })
    }

    /// The state after these steps.
    pub fn jump(self, steps: Range<i128>, state: Vec<BigInt>) -> Result<Vec<BigInt>> {
        if !self.has_offset && state.iter().all(|term| term.bits() == 0) {
            return Ok(state);
        }
        let spacing = (steps.end - steps.start - LEAF_STEPS) / SAMPLES;
        if spacing > 1 << 14 {
            let sample = |nth| {
                let start = steps.start + nth * spacing + spacing / 2;
                Ok(self.map(start..start + LEAF_STEPS)?.columns.iter().flatten().map(BigInt::bits).max().unwrap_or(0))
            };
            let bits: u64 = (0..SAMPLES).map(sample).sum::<Result<u64>>()?;
            // A state that has died out, or hardly grows, may be small under a huge matrix.
            let probe = self.apply(steps.start..steps.start + 16 * LEAF_STEPS, state.clone())?;
            if probe.iter().any(|entry| entry.bits() > 16 * LEAF_STEPS as u64) {
                refuse_if_too_large(bits as f64 * spacing as f64 / LEAF_STEPS as f64, "roughly", self.budget)?;
            }
        }
        self.apply(steps, state)
    }

    /// The earlier half acts on the state itself, which is cheaper than making its matrix.
    fn apply(self, steps: Range<i128>, state: Vec<BigInt>) -> Result<Vec<BigInt>> {
        let Some((earlier, later)) = self.halves(&steps) else { return self.image(&self.map(steps)?, &state, true) };
        let (state, later) =
            threads::join_if(is_worth_a_thread(&steps), || self.apply(earlier, state), || self.product(later));
        self.image(&later?, &state?, true)
    }

    fn product(self, steps: Range<i128>) -> Result<Map> {
        let Some((earlier, later)) = self.halves(&steps) else { return self.map(steps) };
        let (earlier, later) =
            threads::join_if(is_worth_a_thread(&steps), || self.product(earlier), || self.product(later));
        let (earlier, later) = (earlier?, later?);
        let columns = earlier.columns.iter().map(|column| self.image(&later, column, false)).collect::<Result<_>>()?;
        Ok(Map { columns, offset: earlier.offset.map(|offset| self.image(&later, &offset, true)).transpose()? })
    }

    fn image(self, map: &Map, vector: &[BigInt], with_offset: bool) -> Result<Vec<BigInt>> {
        let entry = |row: usize| {
            let start = map.offset.as_ref().filter(|_| with_offset).map_or(BigInt::ZERO, |offset| offset[row].clone());
            map.columns.iter().zip(vector).try_fold(start, |sum, (column, factor)| {
                pay_for_product(column[row].bits(), factor.bits(), self.budget)?;
                Ok(sum + multiply_signed(&column[row], factor))
            })
        };
        match vector.iter().any(|factor| factor.bits() > 1 << 15) {
            true => threads::map((0..vector.len()).collect(), entry).into_iter().collect(),
            false => (0..vector.len()).map(entry).collect(),
        }
    }

    fn halves(self, steps: &Range<i128>) -> Option<(Range<i128>, Range<i128>)> {
        let middle = steps.start.midpoint(steps.end);
        let leaf = if self.budget.forces(Shortcut::ProductTree) { 2 } else { LEAF_STEPS };
        (steps.end - steps.start > leaf).then_some((steps.start..middle, middle..steps.end))
    }
}

fn is_worth_a_thread(steps: &Range<i128>) -> bool {
    steps.end - steps.start > WORTH_A_THREAD_STEPS
}
