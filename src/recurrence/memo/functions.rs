//! Factorials and binomials, each from the last of its kind where that is near, as it is in a sum.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::factorials::{binomial, factorial, progression};
use crate::number::{div_rem, pay_for_product};
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// The most factors that a step from the last value may take.
const NEAR: u64 = 16;

/// Each table is by the address of a part of an equation.
#[derive(Default)]
pub struct Functions {
    /// The arguments of the factorials above and below the line, and their quotient.
    exact: RefCell<FxHashMap<usize, ([u64; 3], BigInt)>>,
    residues: RefCell<FxHashMap<usize, (u64, BigInt)>>,
}

impl Functions {
    pub fn factorial(&self, place: usize, n: u64, budget: &Budget) -> Result<BigInt> {
        self.quotient(place, [n, 0, 0], budget, || factorial(n, budget))
    }

    pub fn factorial_modulo(&self, place: usize, n: &BigInt, modulus: &BigInt, budget: &Budget) -> Result<BigInt> {
        if n >= modulus {
            return Ok(BigInt::ZERO);
        }
        let n = n.to_u64().unwrap_or(u64::MAX);
        let mut table = self.residues.borrow_mut();
        let (mut done, mut residue) = table.remove(&place).filter(|last| last.0 <= n).unwrap_or((0, BigInt::one()));
        while done < n && !residue.is_zero() {
            budget.spend(20 + modulus.bits() / 64)?;
            done += 1;
            residue = residue * done % modulus;
        }
        table.insert(place, (done, residue.clone()));
        Ok(residue)
    }

    pub fn binomial(&self, place: usize, top: &BigInt, bottom: &BigInt, budget: &Budget) -> Result<BigInt> {
        match top.to_u64().zip(bottom.to_u64()) {
            Some((n, k)) if k <= n => self.quotient(place, [n, k, n - k], budget, || binomial(top, bottom, budget)),
            _ => binomial(top, bottom, budget),
        }
    }

    /// a! / (b! c!), which `directly` also gives.
    fn quotient(
        &self,
        place: usize,
        now: [u64; 3],
        budget: &Budget,
        directly: impl FnOnce() -> Result<BigInt>,
    ) -> Result<BigInt> {
        let mut table = self.exact.borrow_mut();
        let is_near = |last: &([u64; 3], BigInt)| (0..3).all(|at| last.0[at].abs_diff(now[at]) <= NEAR);
        let value = match table.remove(&place).filter(is_near) {
            None => directly()?,
            Some((before, value)) => {
                let (mut above, mut below) = (BigInt::one(), BigInt::one());
                for (at, (before, now)) in
                    before.into_iter().zip(now).enumerate().filter(|(_, (before, now))| before != now)
                {
                    let factors = progression(
                        &(BigInt::from(before.min(now)) + 1),
                        &BigInt::one(),
                        before.abs_diff(now),
                        budget,
                    )?;
                    *(if (now > before) == (at == 0) { &mut above } else { &mut below }) *= factors;
                }
                pay_for_product(value.bits(), above.bits(), budget)?;
                if below.is_one() { value * above } else { div_rem(&(value * above), &below, budget)?.0 }
            }
        };
        table.insert(place, (now, value.clone()));
        Ok(value)
    }
}
