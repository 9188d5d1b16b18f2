//! Square matrices of integers that may be huge.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{div_rem, euclid, multiply_signed, pay_for_product};
use crate::threads;
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// Arithmetic on shorter numbers stays on one thread, since waking another has a fixed cost.
const WORTH_A_THREAD_BITS: u64 = 1 << 15;

#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    size: usize,
    /// Row after row.
    entries: Vec<BigInt>,
}

impl Matrix {
    pub fn new(size: usize, entries: Vec<BigInt>) -> Matrix {
        assert_eq!(entries.len(), size * size);
        Matrix { size, entries }
    }

    /// The bits of its largest entry.
    pub fn height(&self) -> u64 {
        height(&self.entries)
    }

    pub fn times(&self, right: &Matrix, budget: &Budget) -> Result<Matrix> {
        Ok(Matrix { size: self.size, entries: self.apply(&right.entries, budget)? })
    }

    /// Its product with one column or with several, which are given row after row.
    pub fn apply(&self, columns: &[BigInt], budget: &Budget) -> Result<Vec<BigInt>> {
        let size = self.size;
        let width = columns.len() / size;
        budget.spend(4 * (size * columns.len()) as u64)?;
        let entry = |at: usize| {
            let row = &self.entries[at / width * size..][..size];
            let column = columns[at % width..].iter().step_by(width);
            let mut sum = BigInt::ZERO;
            for (left, right) in row.iter().zip(column).filter(|pair| !pair.0.is_zero() && !pair.1.is_zero()) {
                pay_for_product(left.bits(), right.bits(), budget)?;
                let product = multiply_signed(left, right);
                sum = if sum.is_zero() { product } else { product + sum };
            }
            Ok(sum)
        };
        tabulate(columns.len(), self.height().min(height(columns)), &entry)
    }

    pub fn primitive(self, budget: &Budget) -> Result<Matrix> {
        Ok(Matrix { size: self.size, entries: primitive(self.entries, budget)? })
    }

    pub fn reduced(&self, modulus: &BigInt, budget: &Budget) -> Result<Matrix> {
        Ok(Matrix { size: self.size, entries: remainders(&self.entries, modulus, budget)? })
    }
}

/// The bits of the largest value.
pub fn height(values: &[BigInt]) -> u64 {
    values.iter().map(BigInt::bits).max().unwrap_or(0)
}

/// The values over their gcd. One of them is not zero.
pub fn primitive(values: Vec<BigInt>, budget: &Budget) -> Result<Vec<BigInt>> {
    let common = values.iter().rev().try_fold(BigInt::ZERO, |common, value| euclid::gcd(&common, value, budget))?;
    Ok(quotients(values, &common, budget)?.expect("their gcd divides them"))
}

/// Each has the sign of its value.
pub fn remainders(values: &[BigInt], modulus: &BigInt, budget: &Budget) -> Result<Vec<BigInt>> {
    tabulate(values.len(), modulus.bits(), &|at| Ok(div_rem(&values[at], modulus, budget)?.1))
}

/// `None` if a division leaves a remainder.
pub fn quotients(values: Vec<BigInt>, divisor: &BigInt, budget: &Budget) -> Result<Option<Vec<BigInt>>> {
    if divisor.is_one() {
        return Ok(Some(values));
    } else if divisor.is_zero() {
        return Err(super::zero_denominator());
    }
    let divided = tabulate(values.len(), divisor.bits(), &|at| div_rem(&values[at], divisor, budget))?;
    Ok(divided.into_iter().map(|(quotient, remainder)| remainder.is_zero().then_some(quotient)).collect())
}

/// The values of `entry` below `count`. Each takes arithmetic on numbers of so many bits.
fn tabulate<T: Send>(count: usize, bits: u64, entry: &(impl Fn(usize) -> Result<T> + Sync)) -> Result<Vec<T>> {
    if bits > WORTH_A_THREAD_BITS {
        threads::map((0..count).collect(), entry as &(dyn Fn(usize) -> Result<T> + Sync)).into_iter().collect()
    } else {
        (0..count).map(entry).collect()
    }
}
