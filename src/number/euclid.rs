//! Greatest common divisors of long numbers: Lehmer's method, and above it the half-gcd, which can be stopped.
//!
//! The quotients of Euclid's algorithm depend at first only on the leading bits. So the steps for those bits are found
//! recursively, and applied to the whole pair as one matrix. Its determinant is ±1, so it keeps the gcd even if its
//! last steps are not Euclid's own.

use super::cost::words;
use super::huge::lehmer_gcd;
use super::{div_rem, multiply_signed, pay_for_product};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Lehmer's method is quadratic and can't be stopped, so it gets only what takes milliseconds.
const LEHMER_BITS: u64 = 1 << 18;

/// Natural numbers, the larger first.
type Pair = [BigInt; 2];
/// Each row gives one number of a later pair from an earlier pair.
type Steps = [[BigInt; 2]; 2];

/// It pays as counting does.
pub fn gcd(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    gcd_above(LEHMER_BITS, left, right, budget)
}

fn gcd_above(lehmer_bits: u64, left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    let (small, large) = if left.magnitude() < right.magnitude() { (left, right) } else { (right, left) };
    if small.is_zero() {
        return Ok(large.abs());
    } else if small.magnitude().is_one() {
        return Ok(BigInt::one());
    }
    let mut pair = [small.abs(), div_rem(large, small, budget)?.1.abs()];
    while pair[0].bits() > lehmer_bits && !pair[1].is_zero() {
        pair = shortened(&pair, pair[0].bits() / 4, budget)?.1;
    }
    let common = lehmer_gcd(&pair[0], &pair[1]);
    let length = words(&pair[0]);
    budget.spend((40 + length) * (length - words(&common) + 1))?;
    Ok(common)
}

/// A pair that is about `bits` shorter, or else one step further. Its second number is not zero.
fn shortened(pair: &Pair, bits: u64, budget: &Budget) -> Result<(Steps, Pair)> {
    let ignored = pair[0].bits().saturating_sub(2 * bits);
    let mut steps = halving(pair.each_ref().map(|number| number >> ignored), budget)?;
    let mut next = [combined(&steps[0], pair.each_ref(), budget)?, combined(&steps[1], pair.each_ref(), budget)?];
    for (row, number) in steps.iter_mut().zip(&mut next).filter(|(_, number)| number.is_negative()) {
        row.iter_mut().chain([number]).for_each(|entry| *entry = -std::mem::take(entry));
    }
    if next[0] < next[1] {
        steps.reverse();
        next.reverse();
    }
    if next[0] < pair[0] {
        return Ok((steps, next));
    }
    let (quotient, remainder) = div_rem(&pair[0], &pair[1], budget)?;
    Ok(([[0.into(), 1.into()], [1.into(), -quotient]], [pair[1].clone(), remainder]))
}

/// The steps that leave the second number half as long as the first is now.
fn halving(mut pair: Pair, budget: &Budget) -> Result<Steps> {
    let half = pair[0].bits() / 2;
    budget.spend(500)?;
    if let (Some(mut large), Some(mut small)) = (pair[0].to_i128(), pair[1].to_i128()) {
        let mut rows = [[1i128, 0], [0, 1]];
        while small >> half > 0 {
            let quotient = large / small;
            (large, small) = (small, large - quotient * small);
            rows = [rows[1], [0, 1].map(|column| rows[0][column] - quotient * rows[1][column])];
        }
        return Ok(rows.map(|row| row.map(BigInt::from)));
    }
    let mut all = [[1.into(), 0.into()], [0.into(), 1.into()]];
    while pair[1].bits() > half {
        let (steps, next) = shortened(&pair, (pair[0].bits() - half).min(half / 2 + 1), budget)?;
        let entry = |row: usize, column: usize| combined(&steps[row], [&all[0][column], &all[1][column]], budget);
        (all, pair) = ([[entry(0, 0)?, entry(0, 1)?], [entry(1, 0)?, entry(1, 1)?]], next);
    }
    Ok(all)
}

fn combined(row: &[BigInt; 2], column: [&BigInt; 2], budget: &Budget) -> Result<BigInt> {
    pay_for_product(2 * row[0].bits(), column[0].bits(), budget)?;
    Ok(multiply_signed(&row[0], column[0]) + multiply_signed(&row[1], column[1]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;
    use num_integer::Integer;

    #[test]
    fn the_half_gcd_agrees_with_the_binary_one() {
        let rng = &mut Rng::new(1);
        for _ in 0..300 {
            let [common, left, right] =
                [(); 3].map(|()| BigInt::from(rng.range(-999, 999)).pow(rng.range(0, 200) as u32) + rng.range(-1, 1));
            // A number that nearly divides the other gives one huge quotient.
            let right = if rng.below(4) == 0 { &left * &right + 1 } else { right };
            let (left, right) = (left * &common, right * common);
            for lehmer_bits in [8, 500, LEHMER_BITS] {
                assert_eq!(gcd_above(lehmer_bits, &left, &right, &Budget::default()).unwrap(), left.gcd(&right));
            }
        }
    }
}
