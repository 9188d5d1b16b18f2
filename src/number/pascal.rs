//! Binomial coefficients in any semiring, for a caller that mostly wants whole rows.
//!
//! A coefficient is first computed by itself. Once those of a row have cost as much as the row would, the
//! row is made and kept: by additions if the one above it is at hand.

use super::Semiring;
use super::factorials::binomial;
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The oldest rows are dropped once all take this many bytes.
const ROOM: u64 = 1 << 25;

#[derive(Default)]
pub struct Pascal<Value> {
    /// The left half of each row.
    rows: FxHashMap<u64, Vec<Value>>,
    /// Each row with its size, oldest first.
    kept: VecDeque<(u64, u64)>,
    bytes: u64,
    /// For the other rows, the factors multiplied so far.
    spent: FxHashMap<u64, u64>,
}

impl<Value: Clone> Pascal<Value> {
    /// `bottom` is at most `top`.
    pub fn get<R: Semiring<Value = Value>>(
        &mut self,
        ring: &R,
        top: u64,
        bottom: u64,
        budget: &Budget,
    ) -> Result<Value> {
        let bottom = bottom.min(top - bottom);
        if let Some(row) = self.rows.get(&top) {
            return Ok(row[bottom as usize].clone());
        } else if bottom < 2 {
            return Ok(ring.constant(if bottom == 0 { 1 } else { top.into() }));
        }
        let spent = self.spent.entry(top).or_default();
        *spent += bottom;
        if *spent <= top {
            return Ok(ring.natural(binomial(&top.into(), &bottom.into(), budget)?.magnitude()));
        }
        self.spent.remove(&top);
        let row = self.row(ring, top, budget)?;
        let bytes = row.iter().map(|value| size_of::<Value>() as u64 + ring.bits(value) / 8).sum();
        self.bytes += bytes;
        while let Some((oldest, freed)) = self.kept.pop_front_if(|_| self.bytes > ROOM) {
            self.rows.remove(&oldest);
            self.bytes -= freed;
        }
        self.kept.push_back((top, bytes));
        Ok(self.rows.entry(top).or_insert(row)[bottom as usize].clone())
    }

    fn row<R: Semiring<Value = Value>>(&self, ring: &R, top: u64, budget: &Budget) -> Result<Vec<Value>> {
        let above = self.rows.get(&(top - 1));
        let mut exact = BigUint::from(1u8);
        let mut row = vec![ring.constant(1)];
        for bottom in 1..=top / 2 {
            let value = if let Some(above) = above {
                let mut sum = above[bottom as usize - 1].clone();
                ring.add(&mut sum, &above[bottom.min(top - 1 - bottom) as usize]);
                sum
            } else {
                exact = exact * (top - bottom + 1) / bottom;
                ring.natural(&exact)
            };
            budget.spend(1 + ((exact.bits() + ring.bits(&value)) >> 9))?;
            row.push(value);
        }
        Ok(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Exact, Residues};

    #[test]
    fn rows_agree_with_single_coefficients_in_any_order() {
        let budget = Budget::default();
        let ring = Residues::new(&1000u32.into()).unwrap();
        let mut exact = Pascal::default();
        let mut residues = Pascal::default();
        for top in (0..80u64).chain((80..120).rev()) {
            for bottom in 0..=top {
                let expected = num_integer::binomial(BigUint::from(top), bottom.into());
                assert_eq!(exact.get(&Exact, top, bottom, &budget).unwrap(), expected);
                assert_eq!(BigUint::from(residues.get(&ring, top, bottom, &budget).unwrap()), expected % 1000u32);
            }
        }
    }
}
