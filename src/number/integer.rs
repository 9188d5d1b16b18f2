//! Products of big integers that pay their cost first, and refuse a result too large to hold.

use super::cost::{admit, prepare_product, product_cost, words};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

pub fn product(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    let bits = left.bits() + right.bits();
    admit(bits as f64, budget)?;
    budget.spend(product_cost(words(left), words(right)))?;
    prepare_product(bits, budget)?;
    Ok(super::multiply_signed(left, right))
}

pub fn power(base: &BigInt, exponent: u64, budget: &Budget) -> Result<BigInt> {
    if exponent == 0 {
        return Ok(BigInt::one());
    }
    if base.is_zero() || base.magnitude().is_one() {
        return Ok(if exponent.is_multiple_of(2) { base.abs() } else { base.clone() });
    }
    admit((base.bits() - 1) as f64 * exponent as f64, budget)?;
    let mut result = base.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = product(&result, &result, budget)?;
        if exponent >> bit & 1 == 1 {
            result = product(&result, base, budget)?;
        }
    }
    Ok(result)
}

/// The residue of a power.
pub fn power_modulo(base: &BigInt, exponent: &BigUint, modulus: &BigInt, budget: &Budget) -> Result<BigInt> {
    /// `modpow` is quicker, but can't be stopped, so it gets only what takes milliseconds.
    const UNINTERRUPTED_STEPS: u64 = 1 << 24;
    let reduction = 20 + words(modulus).pow(2) / 8;
    if let steps @ ..=UNINTERRUPTED_STEPS = (exponent.bits() + 10).saturating_mul(reduction) {
        budget.spend(steps)?;
        return Ok(base.modpow(&exponent.clone().into(), modulus));
    }
    let times = |left: &BigInt, right: &BigInt| {
        let whole = product(left, right, budget)?;
        budget.spend(20 + words(modulus) * words(&whole).saturating_sub(words(modulus)) / 8)?;
        Ok(whole.mod_floor(modulus))
    };
    let base = base.mod_floor(modulus);
    (0..exponent.bits()).rev().try_fold(BigInt::one().mod_floor(modulus), |power, bit| {
        let square = times(&power, &power)?;
        if exponent.bit(bit) { times(&square, &base) } else { Ok(square) }
    })
}

/// The number in full, or its size if it would drown a message.
pub fn brief(value: &BigInt) -> String {
    match value.bits() {
        ..=200 => value.to_string(),
        bits => format!("a number of about {:.0} digits", bits as f64 * std::f64::consts::LOG10_2),
    }
}

/// It pays as algebra does for the first division, which is all the work if one number is short.
pub fn gcd(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    let (short, long) = (words(left).min(words(right)), words(left).max(words(right)));
    budget.spend(40 + product_cost(short, long - short + 2))?;
    super::euclid::gcd(left, right, budget)
}

/// s and r, where a positive number is s²·r. Squares of large primes may stay in r, unless it is a square.
pub fn square_and_rest(mut rest: BigInt) -> (BigInt, BigInt) {
    const TRIAL_DIVISORS: u32 = 1000;
    let mut root = BigInt::one();
    for divisor in (2..TRIAL_DIVISORS).map(BigInt::from) {
        while (&rest % divisor.pow(2)).is_zero() {
            rest /= divisor.pow(2);
            root *= &divisor;
        }
    }
    match rest.sqrt() {
        last if last.pow(2) == rest => (root * last, BigInt::one()),
        _ => (root, rest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn powers_divisors_and_squares_agree_with_num_bigint() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| BigInt::from(rng.range(-30, 30)).pow(rng.range(1, 20) as u32));
            let exponent = rng.below(20) as u32;
            assert_eq!(power(&a, exponent.into(), budget).unwrap(), a.pow(exponent));
            assert_eq!(gcd(&a, &b, budget).unwrap(), a.gcd(&b));
            let positive: BigInt = b.abs() + 1;
            assert_eq!(
                power_modulo(&a, &exponent.into(), &positive, budget).unwrap(),
                a.pow(exponent).mod_floor(&positive)
            );
            let (root, rest) = square_and_rest(&positive * 36);
            assert!(root.is_multiple_of(&6.into()) && root.pow(2) * rest == positive * 36);
        }
    }
}
