//! Exact terms, one after another. Each division is checked.

use super::system::{Row, System};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Decimals, Integers, Ring, div_rem, pay_for_product};
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};

pub trait Dividing: Ring {
    /// `None` if there is a remainder.
    fn quotient(&self, dividend: Self::Value, divisor: &BigInt, budget: &Budget) -> Result<Option<Self::Value>>;
}

impl Dividing for Integers {
    fn quotient(&self, dividend: BigInt, divisor: &BigInt, budget: &Budget) -> Result<Option<BigInt>> {
        div_rem(&dividend, divisor, budget).map(|(quotient, remainder)| remainder.is_zero().then_some(quotient))
    }
}

/// Only for divisors that fit in a word.
impl Dividing for Decimals {
    fn quotient(&self, dividend: Self::Value, divisor: &BigInt, _: &Budget) -> Result<Option<Self::Value>> {
        Ok(divisor.to_i64().and_then(|divisor| dividend.exact_quotient(divisor)))
    }
}

pub struct Steps<'a, R: Dividing> {
    ring: &'a R,
    system: &'a System,
    budget: &'a Budget,
    pub state: Vec<R::Value>,
    /// That of the term that the next step makes.
    pub index: i128,
    /// The value that the last step made, unless the state holds it.
    latest: R::Value,
}

impl<'a, R: Dividing> Steps<'a, R> {
    pub fn new(ring: &'a R, system: &'a System, index: i128, state: Vec<R::Value>, budget: &'a Budget) -> Self {
        Steps { ring, system, budget, state, index, latest: R::Value::default() }
    }

    /// Makes terms until the next is that at `index`. Gives whether they were all whole.
    pub fn run_to(&mut self, index: i128) -> Result<bool> {
        let (System { rows, state: kept, .. }, mut made) = (self.system, Vec::new());
        while self.index < index {
            for row in rows {
                let Some(term) = self.term(row)? else { return Ok(false) };
                made.push(term);
            }
            for (Row { sequence, .. }, term) in rows.iter().zip(made.drain(..)) {
                let own =
                    kept.partition_point(|kept| kept.0 < *sequence)..kept.partition_point(|kept| kept.0 <= *sequence);
                match &mut self.state[own] {
                    [] if *sequence == 0 => self.latest = term,
                    [] => {}
                    own => {
                        own.rotate_right(1);
                        own[0] = term;
                    }
                }
            }
            self.index += 1;
        }
        Ok(true)
    }

    pub fn latest(&self) -> &R::Value {
        if self.system.state.first() == Some(&(0, 1)) { &self.state[0] } else { &self.latest }
    }

    fn term(&self, row: &Row) -> Result<Option<R::Value>> {
        let (ring, mut sum) = (self.ring, None);
        self.budget.spend(20 * (1 + row.terms.len() as u64) + self.state.len() as u64 / 4)?;
        for (column, coefficient) in &row.terms {
            let mut part = ring.integer(&coefficient.at(self.index));
            if let Some(term) = self.state.get(*column) {
                pay_for_product(ring.bits(term), ring.bits(&part), self.budget)?;
                part = ring.multiply(term, &part);
            }
            match &mut sum {
                Some(sum) => ring.add(sum, &part),
                None => sum = Some(part),
            }
        }
        match (sum.unwrap_or_default(), row.denominator.at(self.index)) {
            (sum, divisor) if divisor.is_one() => Ok(Some(sum)),
            (sum, divisor) => ring.quotient(sum, &divisor, self.budget),
        }
    }
}
