//! Exact terms, one after another.

use super::system::{Coefficient, RecurrenceSystem, Row};
use super::zero_denominator;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::{product_cost, words};
use crate::number::{Decimals, Integers, Ring, div_rem, gcd, pay_for_product};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use std::collections::VecDeque;

/// A ring of integers, in some representation.
pub trait Dividing: Ring {
    /// `None` if there is a remainder. The divisor is not zero.
    fn exact_quotient(&self, dividend: Self::Value, divisor: &BigInt, budget: &Budget) -> Result<Option<Self::Value>>;
}

impl Dividing for Integers {
    fn exact_quotient(&self, dividend: BigInt, divisor: &BigInt, budget: &Budget) -> Result<Option<BigInt>> {
        div_rem(&dividend, divisor, budget).map(|(quotient, remainder)| remainder.is_zero().then_some(quotient))
    }
}

/// Only for divisors that fit in a word.
impl Dividing for Decimals {
    fn exact_quotient(&self, dividend: Self::Value, divisor: &BigInt, _: &Budget) -> Result<Option<Self::Value>> {
        Ok(divisor.to_i64().and_then(|divisor| dividend.exact_quotient(divisor)))
    }
}

#[derive(Clone)]
pub struct Stepper<R: Dividing> {
    ring: R,
    system: RecurrenceSystem,
    /// That of the term that the next step makes.
    pub index: i128,
    /// Each is to be divided by the denominator.
    pub state: VecDeque<R::Value>,
    /// It is 1 unless [`Stepper::run_over_rationals`] has met a fraction.
    pub denominator: BigInt,
    /// The last term of the first sequence, unless the state holds it.
    latest: R::Value,
}

impl<R: Dividing> Stepper<R> {
    /// Ready to make the term at `index`, from the state before it.
    pub fn new(ring: R, system: RecurrenceSystem, index: i128, state: Vec<R::Value>) -> Stepper<R> {
        Stepper { ring, system, index, state: state.into(), denominator: BigInt::one(), latest: R::Value::default() }
    }

    /// The term of the first sequence that the last step made, times the denominator.
    pub fn latest(&self) -> &R::Value {
        if self.system.rows[0].depth > 0 { &self.state[0] } else { &self.latest }
    }

    /// Makes terms until the next is that at `index`. Stops with `false` before one that is not whole.
    pub fn run_to(&mut self, index: i128, budget: &Budget) -> Result<bool> {
        let mut made = Vec::new();
        while self.index < index {
            for row in &self.system.rows {
                budget.spend(20 * (1 + row.terms.len() as u64))?;
                let sum = self.numerator(row, |_, factor, term| pay_for_product(term, factor, budget))?;
                let divisor = self.divisor(row)?;
                let term =
                    if divisor.is_one() { Some(sum) } else { self.ring.exact_quotient(sum, &divisor, budget)? };
                let Some(term) = term else { return Ok(false) };
                made.push(term);
            }
            self.shift_in(&mut made);
        }
        Ok(true)
    }

    /// `pay` gets each coefficient that multiplies a term, then the bits of its value and of that term.
    #[inline]
    fn numerator(&self, row: &Row, pay: impl Fn(&Coefficient, u64, u64) -> Result<()>) -> Result<R::Value> {
        let ring = &self.ring;
        let mut sum = None;
        for (column, coefficient) in &row.terms {
            let factor = ring.integer(&coefficient.at(self.index));
            let part = match self.state.get(*column) {
                Some(term) => {
                    pay(coefficient, ring.bits(&factor), ring.bits(term)).map(|()| ring.multiply(term, &factor))?
                }
                None if self.denominator.is_one() => factor,
                None => ring.multiply(&ring.integer(&self.denominator), &factor),
            };
            match &mut sum {
                Some(sum) => ring.add(sum, &part),
                None => sum = Some(part),
            }
        }
        Ok(sum.unwrap_or_default())
    }

    fn divisor(&self, row: &Row) -> Result<BigInt> {
        Some(row.denominator.at(self.index)).filter(|divisor| !divisor.is_zero()).ok_or_else(zero_denominator)
    }

    /// Takes a new term for each sequence. Moving the whole state along by one place puts each sequence's oldest term
    /// where the newest of the next belongs, so a step takes no longer for a long state.
    fn shift_in(&mut self, made: &mut Vec<R::Value>) {
        self.state.rotate_right(self.state.len().min(1));
        let mut newest = 0;
        for (nth, (row, term)) in self.system.rows.iter().zip(made.drain(..)).enumerate() {
            if row.depth > 0 {
                self.state[newest] = term;
            } else if nth == 0 {
                self.latest = term;
            }
            newest += row.depth;
        }
        self.index += 1;
    }
}

impl Stepper<Integers> {
    /// Makes terms until the next is that at `index`. A division that is not exact enlarges the denominator, so no
    /// greatest common divisor of two long numbers is ever taken. It pays as algebra does, a step for a limb.
    pub fn run_over_rationals(&mut self, index: i128, budget: &Budget) -> Result<()> {
        let pay = |coefficient: &Coefficient, factor: u64, term: u64| {
            budget.spend(100 * (1 + coefficient.degree() as u64) + product_cost(factor / 64 + 1, term / 64 + 1))
        };
        let mut made = Vec::new();
        while self.index < index {
            for row in &self.system.rows {
                let sum = self.numerator(row, pay)?;
                let divisor = self.divisor(row)?;
                budget.spend(100 + 2 * product_cost(words(&divisor), words(&sum)))?;
                let (mut term, remainder) = sum.div_rem(&divisor);
                if !remainder.is_zero() {
                    let common = gcd(&remainder, &divisor);
                    let scale = divisor / &common;
                    budget.spend(self.state.len() as u64 * product_cost(words(&scale), words(&sum)))?;
                    self.state.iter_mut().chain(&mut made).for_each(|numerator| *numerator *= &scale);
                    self.denominator *= scale;
                    term = sum / common;
                }
                made.push(term);
            }
            self.shift_in(&mut made);
        }
        Ok(())
    }
}
