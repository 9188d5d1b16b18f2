//! Many steps at once, by a product tree of their matrices that carries the denominator.
//!
//! The matrices grow faster than the terms, by the size of the denominator. So the steps go in blocks whose
//! matrix is about as large as the state, and the denominator is divided out after each.

use super::system::System;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::{div_rem, gcd, integer, multiply_signed, pay_for_product, refuse_if_too_large};
use crate::threads;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::ops::Range;

const LEAF_STEPS: i128 = 32;
const WORTH_A_THREAD_STEPS: i128 = 1024;
const WORTH_A_THREAD_BITS: u64 = 1 << 15;
/// A block's entries get at least this large, since each block has a fixed cost.
const LEAST_BLOCK_BITS: u64 = 1 << 12;
/// Smaller terms say little about their growth.
const TELLING_BITS: u64 = 1 << 16;

/// Row after row.
type Matrix = Vec<BigInt>;

#[derive(Clone, Copy)]
pub struct Blocks<'a> {
    pub system: &'a System,
    pub budget: &'a Budget,
}

impl Blocks<'_> {
    /// The state after these steps, or `None` if it is not whole.
    pub fn exactly(self, steps: Range<i128>, mut state: Vec<BigInt>) -> Result<Option<Vec<BigInt>>> {
        let (mut index, mut length, first_bits) = (steps.start, self.leaf(), largest(&state));
        while index < steps.end {
            let block = self.product(index..steps.end.min(index + length), None)?;
            state.push(BigInt::one());
            let Some(next) = self.divided(self.times(&block, &state, None)?, &block[block.len() - 1])? else {
                return Ok(None);
            };
            state = next;
            state.pop();
            index = steps.end.min(index + length);
            let bits = largest(&state);
            if bits > TELLING_BITS + 4 * first_bits {
                let share = (index - steps.start) as f64 / (steps.end - steps.start) as f64;
                refuse_if_too_large((bits - first_bits) as f64 / share, "roughly", self.budget)?;
            }
            length = self.next_length(length, &block, bits);
        }
        Ok(Some(state))
    }

    /// The vector after these steps, or `None` if the state is not whole. It is known modulo `precision`, which
    /// loses the part of each denominator that is not invertible modulo `modulus`, and must have it to lose.
    pub fn modulo(
        self,
        steps: Range<i128>,
        mut vector: Vec<BigInt>,
        precision: &mut BigInt,
        modulus: &BigInt,
    ) -> Result<Option<Vec<BigInt>>> {
        let (mut index, mut length) =
            (steps.start, if self.system.degree() == 0 { steps.end - steps.start } else { self.leaf() });
        while index < steps.end {
            let part = index..steps.end.min(index + length);
            let (block, lost) = (self.product(part.clone(), Some(precision))?, self.lost(part.clone(), modulus)?);
            let Some(next) = self.divided(self.times(&block, &vector, Some(precision))?, &lost)? else {
                return Ok(None);
            };
            *precision = div_rem(precision, &lost, self.budget)?.0;
            (vector, index, length) =
                (next, part.end, self.next_length(length, &block, precision.bits()).max(length / 2 + 1));
        }
        Ok(Some(vector))
    }

    /// The part of these steps' denominators that is made of the modulus's primes.
    pub fn lost(self, steps: Range<i128>, modulus: &BigInt) -> Result<BigInt> {
        let (denominator, length) = (&self.system.denominator, steps.end - steps.start);
        if denominator.degree() == 0 {
            return integer::power(&shared_part(denominator.at(0), modulus), length as u64, self.budget);
        }
        if length <= LEAF_STEPS {
            self.budget.spend(30 * length as u64)?;
            return Ok(shared_part(steps.map(|index| denominator.at(index)).product(), modulus));
        }
        let middle = steps.start + length / 2;
        let (earlier, later) = (self.lost(steps.start..middle, modulus)?, self.lost(middle..steps.end, modulus)?);
        integer::product(&earlier, &later, self.budget)
    }

    fn leaf(self) -> i128 {
        if self.budget.forces(Shortcut::ProductTree) { 2 } else { LEAF_STEPS }
    }

    fn next_length(self, length: i128, block: &Matrix, state_bits: u64) -> i128 {
        let wanted = i128::from((state_bits / 2).max(LEAST_BLOCK_BITS));
        (length.saturating_mul(wanted) / i128::from(largest(block).max(1))).clamp(1, 4 * length).min(1 << 64)
    }

    /// The entries may be reduced modulo `precision`.
    fn product(self, steps: Range<i128>, precision: Option<&BigInt>) -> Result<Matrix> {
        let length = steps.end - steps.start;
        if length <= self.leaf() {
            return self.leaf_product(steps);
        }
        let middle = steps.start + length / 2;
        if self.system.degree() == 0 {
            let half = self.product(steps.start..middle, precision)?;
            let square = self.times(&half, &half, precision)?;
            return if length % 2 == 0 { Ok(square) } else { self.times(&self.single(middle), &square, precision) };
        }
        let (earlier, later) = (|| self.product(steps.start..middle, None), || self.product(middle..steps.end, None));
        let (earlier, later) = threads::join_if(length > WORTH_A_THREAD_STEPS, earlier, later);
        self.times(&later?, &earlier?, None)
    }

    /// Steps are joined in machine words for as long as they fit.
    fn leaf_product(self, steps: Range<i128>) -> Result<Matrix> {
        let (size, mut index, mut whole) = (self.system.size(), steps.start, None);
        let (mut small, mut next) = (vec![0i128; size * size], vec![0i128; size * size]);
        while index < steps.end {
            small.iter_mut().enumerate().for_each(|(at, entry)| *entry = (at % (size + 1) == 0).into());
            let first = index;
            while index < steps.end && self.small_step(index, &small, &mut next).is_some() {
                std::mem::swap(&mut small, &mut next);
                index += 1;
            }
            self.budget.spend((index - first + 1) as u64 * (size * self.system.step.len()) as u64)?;
            let part =
                if index > first { small.iter().map(|&entry| entry.into()).collect() } else { self.single(index) };
            index = index.max(first + 1);
            whole = Some(match whole {
                Some(earlier) => self.times(&part, &earlier, None)?,
                None => part,
            });
        }
        Ok(whole.expect("a block has a step"))
    }

    #[inline]
    fn small_step(self, index: i128, before: &[i128], after: &mut [i128]) -> Option<()> {
        let size = self.system.size();
        after.fill(0);
        for (row, column, coefficient) in &self.system.step {
            let factor = coefficient.small_at(index)?;
            for (sum, &entry) in
                after[row * size..][..size].iter_mut().zip(&before[column * size..]).filter(|pair| *pair.1 != 0)
            {
                *sum = entry.checked_mul(factor)?.checked_add(*sum)?;
            }
        }
        Some(())
    }

    fn single(self, index: i128) -> Matrix {
        let size = self.system.size();
        let mut matrix = vec![BigInt::ZERO; size * size];
        self.system
            .step
            .iter()
            .for_each(|(row, column, coefficient)| matrix[row * size + column] = coefficient.at(index));
        matrix
    }

    /// `right` is a matrix or a vector.
    fn times(self, left: &Matrix, right: &Matrix, precision: Option<&BigInt>) -> Result<Matrix> {
        let size = self.system.size();
        let width = right.len() / size;
        self.budget.spend(4 * (size * right.len()) as u64)?;
        let entry = |at: usize| {
            let pairs = left[at / width * size..][..size].iter().zip(right[at % width..].iter().step_by(width));
            let mut sum = BigInt::ZERO;
            for (left, right) in pairs.filter(|pair| !pair.0.is_zero() && !pair.1.is_zero()) {
                pay_for_product(left.bits(), right.bits(), self.budget)?;
                let product = multiply_signed(left, right);
                sum = if sum.is_zero() { product } else { product + sum };
            }
            match precision {
                Some(precision) => Ok(div_rem(&sum, precision, self.budget)?.1),
                None => Ok(sum),
            }
        };
        each(0..right.len(), largest(left).min(largest(right)), entry)
    }

    /// `None` if there is a remainder.
    fn divided(self, vector: Vec<BigInt>, divisor: &BigInt) -> Result<Option<Vec<BigInt>>> {
        if divisor.is_one() {
            return Ok(Some(vector));
        }
        let quotient =
            |entry| div_rem(entry, divisor, self.budget).map(|(quotient, rest)| rest.is_zero().then_some(quotient));
        Ok(each(vector.iter(), divisor.bits(), quotient)?.into_iter().collect())
    }
}

fn each<T: Send, U: Send>(
    items: impl Iterator<Item = T>,
    bits: u64,
    work: impl Fn(T) -> Result<U> + Send + Sync,
) -> Result<Vec<U>> {
    if bits > WORTH_A_THREAD_BITS {
        threads::map(items.collect(), work).into_iter().collect()
    } else {
        items.map(work).collect()
    }
}

fn largest(values: &[BigInt]) -> u64 {
    values.iter().map(BigInt::bits).max().unwrap_or(0)
}

/// The greatest divisor of a number, which is not zero, that has no prime but the modulus's.
pub fn shared_part(number: BigInt, modulus: &BigInt) -> BigInt {
    let (mut rest, mut part) = (number.abs(), BigInt::one());
    let mut common = gcd(&rest, modulus);
    while !common.is_one() {
        (rest, part) = (rest.div_floor(&common), part * &common);
        common = gcd(&rest, &(&common * &common));
    }
    part
}
