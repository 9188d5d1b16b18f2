//! A far state of a straight-line program that is linear in its state, by a product tree or by a matrix power.
//!
//! Such a program is an affine map, so running it on zero and on each unit vector gives its matrix. No coefficient
//! has to be multiplied out, whatever its degree.

use super::program::Program;
use super::registers::Registers;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::terms::{Leaves, Matrix, ProductTree, power};
use crate::number::{Integers, Ring, refuse_if_too_large};
use num_bigint::BigInt;
use num_traits::Zero;
use std::ops::Range;

/// The size of a result is forecast from so many samples of the steps, each of this length.
const SAMPLES: i128 = 8;
const SAMPLE_STEPS: i128 = 64;

#[derive(Clone, Copy)]
pub struct LinearProgram<'a> {
    pub program: &'a Program,
    /// The degree of the polynomial in n that the equations add, if they add one.
    pub remainder: Option<u64>,
}

impl LinearProgram<'_> {
    /// The state after these steps.
    pub fn by_tree(self, steps: Range<i128>, mut state: Vec<BigInt>, budget: &Budget) -> Result<Vec<BigInt>> {
        if self.remainder.is_none() && state.iter().all(BigInt::is_zero) {
            return Ok(state);
        }
        let size = state.len();
        let tree = ProductTree { leaves: &self, budget };
        state.extend(self.remainder.map(|_| 1.into()));
        let spacing = (steps.end - steps.start - SAMPLE_STEPS) / SAMPLES;
        if spacing > 1 << 14 {
            let sample = |nth| {
                let start = steps.start + nth * spacing + spacing / 2;
                let columns = self.columns(start..start + SAMPLE_STEPS, budget)?;
                Ok(columns[..size].iter().flatten().map(BigInt::bits).max().unwrap_or(0))
            };
            let bits: u64 = (0..SAMPLES).map(sample).sum::<Result<u64>>()?;
            // A state that has died out, or hardly grows, may be small under a huge matrix.
            let probe = tree.apply(steps.start..steps.start + 16 * SAMPLE_STEPS, state.clone())?;
            if probe.iter().any(|entry| entry.bits() > 16 * SAMPLE_STEPS as u64) {
                refuse_if_too_large(bits as f64 * spacing as f64 / SAMPLE_STEPS as f64, "roughly", budget)?;
            }
        }
        let mut state = tree.apply(steps, state)?;
        state.truncate(size);
        Ok(state)
    }

    /// For constant coefficients, the state before the term at `target`, which is far past the one that `registers`
    /// are at. `None` if the matrix's powers grow too large though the terms do not.
    pub fn by_power<R: Ring>(
        self,
        ring: &R,
        mut registers: Registers<R>,
        target: i128,
        budget: &Budget,
    ) -> Result<Option<Vec<R::Value>>> {
        let annihilator = self.annihilator(registers.index, budget)?;
        // Once the state holds only terms that the program has made, each of its entries is annihilated.
        let base = registers.index + self.program.longest_lag() as i128;
        let state_at = |ahead| registers.run_to(base + ahead as i128).map(|()| registers.state().cloned().collect());
        let states: Vec<Vec<R::Value>> = (0..annihilator.degree()).map(state_at).collect::<Result<_>>()?;
        power::jump(ring, &annihilator, &states, (target - base) as u64, budget)
    }

    /// A monic characteristic polynomial for every sequence of the program, from `index` on.
    fn annihilator(self, index: i128, budget: &Budget) -> Result<Dense> {
        let mut columns = self.columns(index..index + 1, budget)?;
        columns.truncate(self.program.state.len());
        let mut polynomial = if self.program.state.iter().all(|operand| operand.register == 0) {
            // The state is the last terms of one sequence, so the first row is its equation.
            columns.iter().rev().map(|column| -&column[0]).chain([1.into()]).collect()
        } else {
            power::characteristic(&columns, budget)?
        };
        // Each factor x - 1 lowers the degree of the remainder.
        for _ in self.remainder.into_iter().flat_map(|degree| 0..=degree) {
            budget.spend(polynomial.degree() as u64)?;
            polynomial = &polynomial.times_power(1) - &polynomial;
        }
        Ok(polynomial)
    }

    /// What these steps make of each unit vector; and then, if there is a remainder, what they add.
    fn columns(self, steps: Range<i128>, budget: &Budget) -> Result<Vec<Vec<BigInt>>> {
        let size = self.program.state.len();
        let mut registers = Registers::new(&Integers, self.program, steps.start, Vec::new(), budget);
        let mut image = |unit: usize| {
            registers.restart(steps.start, (0..size).map(|at| u8::from(at == unit).into()).collect());
            registers.run_to(steps.end).map(|()| registers.state().cloned().collect::<Vec<BigInt>>())
        };
        let offset = self.remainder.map(|_| image(size)).transpose()?;
        let mut columns = (0..size).map(image).collect::<Result<Vec<_>>>()?;
        for column in &mut columns {
            column.iter_mut().zip(offset.iter().flatten()).for_each(|(entry, offset)| *entry -= offset);
        }
        columns.extend(offset);
        Ok(columns)
    }
}

impl Leaves for LinearProgram<'_> {
    /// If there is a remainder, the matrix acts on the state followed by a 1.
    fn leaf(&self, steps: Range<i128>, budget: &Budget) -> Result<Matrix> {
        let mut columns = self.columns(steps, budget)?;
        let size = columns.len();
        let entry = |at: usize| match columns[at % size].get_mut(at / size) {
            Some(entry) => std::mem::take(entry),
            None => u8::from(at + 1 == size * size).into(),
        };
        Ok(Matrix::new(size, (0..size * size).map(entry).collect()))
    }
}
