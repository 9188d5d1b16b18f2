//! Residues under any modulus, also one that shares primes with the denominators.
//!
//! Split each denominator into a part that is invertible and a shared part, made of the modulus's primes. The first is
//! carried in the last entry of the vector. The second is divided out, and a number known modulo m·d gives its quotient
//! by d modulo m. So the work starts modulo the modulus times all the shared parts, and loses each on the way.

use super::blocks::{first_length, next_length};
use super::matrix::{Matrix, quotients, remainders};
use super::step_matrix::StepMatrix;
use super::system::Row;
use super::tree::ProductTree;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{div_rem, gcd, integer};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::ops::Range;

/// So many denominators are multiplied before their shared part is taken.
const LEAF_STEPS: i128 = 32;

pub struct BlockResidues<'a> {
    matrix: &'a StepMatrix,
    /// That of the wanted sequence.
    row: &'a Row,
    modulus: &'a BigInt,
    budget: &'a Budget,
    /// That of the term that the next step makes.
    index: i128,
    /// The vector is known modulo this.
    precision: BigInt,
}

impl<'a> BlockResidues<'a> {
    /// For the terms at these rising indices, from the state before `index`.
    pub fn new(
        matrix: &'a StepMatrix,
        row: &'a Row,
        modulus: &'a BigInt,
        index: i128,
        wanted: &mut dyn Iterator<Item = i128>,
        budget: &'a Budget,
    ) -> Result<BlockResidues<'a>> {
        let mut blocks = BlockResidues { matrix, row, modulus, budget, index, precision: BigInt::one() };
        let mut last = index;
        for index in wanted {
            budget.spend(200)?;
            blocks.precision = blocks.precision.lcm(&shared_part(&row.denominator.at(index), modulus)?);
            last = index;
        }
        blocks.precision *= blocks.shared_part_of_steps(index..last)? * modulus;
        Ok(blocks)
    }

    /// The first state must be right modulo this.
    pub fn precision(&self) -> &BigInt {
        &self.precision
    }

    /// Gives the terms at the indices that it was made for. Stops with `false` at one that is seen not to be whole.
    pub fn run(
        mut self,
        state: Vec<BigInt>,
        wanted: &mut dyn Iterator<Item = i128>,
        emit: &mut dyn FnMut(BigInt) -> Result<()>,
    ) -> Result<bool> {
        let mut vector = state;
        vector.push(BigInt::one());
        for index in wanted {
            let Some(moved) = self.advance(vector, index)? else { return Ok(false) };
            vector = moved;
            let Some(term) = self.term(&vector)? else { return Ok(false) };
            emit(term)?;
        }
        Ok(true)
    }

    /// The term that follows a vector.
    fn term(&self, vector: &[BigInt]) -> Result<Option<BigInt>> {
        let BlockResidues { row, modulus, index, .. } = *self;
        let numerator: BigInt = row.terms.iter().map(|(column, factor)| factor.at(index) * &vector[*column]).sum();
        let denominator = row.denominator.at(index);
        let shared = shared_part(&denominator, modulus)?;
        let (numerator, remainder) = numerator.div_rem(&shared);
        let inverse = (denominator / shared * &vector[vector.len() - 1]).mod_floor(modulus).modinv(modulus);
        Ok(inverse.filter(|_| remainder.is_zero()).map(|inverse| (numerator * inverse).mod_floor(modulus)))
    }

    /// The vector before the term at `target`, or `None` if a shared part does not divide it.
    fn advance(&mut self, mut vector: Vec<BigInt>, target: i128) -> Result<Option<Vec<BigInt>>> {
        let budget = self.budget;
        let is_constant = self.matrix.degree() == 0;
        let mut length = if is_constant { target - self.index } else { first_length(budget) };
        while self.index < target {
            let steps = self.index..target.min(self.index + length);
            let block = match is_constant {
                true => self.power(length)?,
                false => ProductTree { leaves: self.matrix, budget }.product(steps.clone())?,
            };
            let shared = self.shared_part_of_steps(steps.clone())?;
            let moved = remainders(&block.apply(&vector, budget)?, &self.precision, budget)?;
            let Some(divided) = quotients(moved, &shared, budget)? else { return Ok(None) };
            vector = divided;
            self.precision = div_rem(&self.precision, &shared, budget)?.0;
            self.index = steps.end;
            length = next_length(length, &block, self.precision.bits()).max(length / 2 + 1);
        }
        Ok(Some(vector))
    }

    /// A positive power of a constant step matrix, by repeated squaring.
    fn power(&self, exponent: i128) -> Result<Matrix> {
        let BlockResidues { matrix, budget, ref precision, .. } = *self;
        if exponent <= first_length(budget) {
            return ProductTree { leaves: matrix, budget }.product(0..exponent);
        }
        let half = self.power(exponent / 2)?;
        let square = half.times(&half, budget)?.reduced(precision, budget)?;
        if exponent % 2 == 0 { Ok(square) } else { matrix.at(0).times(&square, budget)?.reduced(precision, budget) }
    }

    /// The shared part of the product of these steps' denominators.
    fn shared_part_of_steps(&self, steps: Range<i128>) -> Result<BigInt> {
        let denominator = self.matrix.denominator();
        let length = steps.end - steps.start;
        if denominator.degree() == 0 {
            return integer::power(&shared_part(&denominator.at(0), self.modulus)?, length as u64, self.budget);
        } else if length <= LEAF_STEPS {
            self.budget.spend(30 * length as u64)?;
            return shared_part(&steps.map(|index| denominator.at(index)).product(), self.modulus);
        }
        let middle = steps.start + length / 2;
        let earlier = self.shared_part_of_steps(steps.start..middle)?;
        integer::product(&earlier, &self.shared_part_of_steps(middle..steps.end)?, self.budget)
    }
}

/// The greatest divisor of a denominator that has no prime but the modulus's.
fn shared_part(denominator: &BigInt, modulus: &BigInt) -> Result<BigInt> {
    if denominator.is_zero() {
        return Err(super::zero_denominator());
    }
    let mut rest = denominator.abs();
    let mut part = BigInt::one();
    let mut common = gcd(&rest, modulus);
    while !common.is_one() {
        rest /= &common;
        part *= &common;
        common = gcd(&rest, &(&common * &common));
    }
    Ok(part)
}
