//! Ranks of choices among things that have ranks themselves, and the arithmetic that ranking shares.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{factorials, multiply, pay_for_product};
use num_bigint::BigUint;
use num_traits::Zero;

pub static ZERO: BigUint = BigUint::ZERO;

/// The steps for an operation on small numbers, which allocates.
const OPERATION_COST: u64 = 20;

pub fn product(left: &BigUint, right: &BigUint, budget: &Budget) -> Result<BigUint> {
    if left.is_zero() || right.is_zero() {
        return budget.tick().map(|()| BigUint::ZERO);
    }
    budget.spend(OPERATION_COST + (left.bits() + right.bits()) / 128)?;
    pay_for_product(left.bits(), right.bits(), budget).map(|()| multiply(left, right))
}

/// `value` · `top` / `bottom`, which is whole.
pub fn scaled(value: &BigUint, top: usize, bottom: usize, budget: &Budget) -> Result<BigUint> {
    budget.spend(OPERATION_COST + value.bits() / 16).map(|()| value * top / bottom)
}

pub fn binomial(top: impl Into<BigUint>, bottom: usize, budget: &Budget) -> Result<BigUint> {
    Ok(factorials::binomial(&top.into().into(), &bottom.into(), budget)?.into_parts().1)
}

/// The last number before `end` that passes a test. The test holds for 0, and once it fails it fails from there on.
pub fn last_passing(mut end: BigUint, mut passes: impl FnMut(&BigUint) -> Result<bool>) -> Result<BigUint> {
    let mut last = BigUint::ZERO;
    loop {
        let middle: BigUint = (&last + &end) >> 1;
        if middle == last {
            return Ok(last);
        }
        if passes(&middle)? { last = middle } else { end = middle }
    }
}

/// The rank of an increasing list of numbers among those of its length. Lists are ordered by their greatest number,
/// then by the next, and so on. This is the combinatorial number system. With `repeats`, neighbours may be equal.
pub fn rank_of_list(list: &[&BigUint], repeats: bool, budget: &Budget) -> Result<BigUint> {
    let before = |(at, &number): (usize, &&BigUint)| binomial(number + if repeats { at } else { 0 }, at + 1, budget);
    list.iter().enumerate().map(before).sum()
}

/// The inverse of [`rank_of_list`], for numbers below `end`. It gives the greatest first.
pub fn list_of_rank(
    mut rank: BigUint,
    length: usize,
    repeats: bool,
    end: &BigUint,
    budget: &Budget,
) -> Result<Vec<BigUint>> {
    // Less its position, each number of a list without repeats is one of a list with them.
    let mut end = end.clone();
    let mut next = |at: usize| {
        budget.spend(OPERATION_COST)?;
        let before = |number: &BigUint| binomial(number + at, at + 1, budget);
        let number = match at == 0 || rank.is_zero() {
            true => std::mem::take(&mut rank),
            false => {
                let number = last_passing(end.clone(), |number| Ok(before(number)? <= rank))?;
                rank -= before(&number)?;
                number
            }
        };
        end = &number + 1u8;
        Ok(if repeats { number } else { number + at })
    };
    (0..length).rev().map(&mut next).collect()
}
