//! Factorials, binomials, and other numbers that are known by their prime factors.

use super::cost::admit;
use super::{div_rem, multiply, pay_for_product};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::threads;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};

/// Fewer words are multiplied one by one.
const LEAF_WORDS: usize = 24;
const WORTH_A_THREAD_WORDS: usize = 1 << 10;

/// The primes up to `limit`, by the sieve of Eratosthenes.
pub fn primes(limit: u64, budget: &Budget) -> Result<Vec<u64>> {
    budget.reserve_items(limit, 2)?;
    budget.spend(limit)?;
    // Entry i is for 2i + 1.
    let mut is_prime = vec![true; limit.div_ceil(2) as usize];
    for at in (1..).take_while(|at| (2 * at + 1) * (2 * at + 1) <= limit as usize) {
        if is_prime[at] {
            budget.poll()?;
            is_prime[2 * at * (at + 1)..].iter_mut().step_by(2 * at + 1).for_each(|multiple| *multiple = false);
        }
    }
    let odd = (1..is_prime.len()).filter(|&at| is_prime[at]).map(|at| 2 * at as u64 + 1);
    Ok((limit >= 2).then_some(2).into_iter().chain(odd).collect())
}

/// The product of each base to its exponent. The exponents are taken a bit at a time, so most of the work is squaring.
pub fn power_product(powers: &[(u64, u64)], budget: &Budget) -> Result<BigUint> {
    admit(powers.iter().map(|&(base, exponent)| (base as f64).log2() * exponent as f64).sum(), budget)?;
    let twos: u64 = powers.iter().filter(|power| power.0 == 2).map(|power| power.1).sum();
    let odd = || powers.iter().filter(|power| power.0 != 2);
    let bits = u64::BITS - odd().fold(0, |all, power| all | power.1).leading_zeros();
    let mut result = BigUint::one();
    for bit in (0..bits).rev() {
        let words = packed(odd().filter(|power| power.1 >> bit & 1 == 1).map(|power| power.0));
        let (square, rest) = threads::join_if(
            words.len() > WORTH_A_THREAD_WORDS,
            || paid_product(&result, &result, budget),
            || tree(&words, budget),
        );
        result = paid_product(&square?, &rest?, budget)?;
    }
    Ok(result << twos)
}

/// Words with the same product as the factors, which are not zero.
fn packed(factors: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut words: Vec<u64> = Vec::new();
    for factor in factors {
        match words.last_mut().and_then(|last| Some((last.checked_mul(factor)?, last))) {
            Some((product, last)) => *last = product,
            None => words.push(factor),
        }
    }
    words
}

fn tree(words: &[u64], budget: &Budget) -> Result<BigUint> {
    if words.len() <= LEAF_WORDS {
        return Ok(words.iter().fold(BigUint::one(), |product, &word| product * word));
    }
    let (left, right) = words.split_at(words.len() / 2);
    let (left, right) =
        threads::join_if(words.len() > WORTH_A_THREAD_WORDS, || tree(left, budget), || tree(right, budget));
    paid_product(&left?, &right?, budget)
}

fn paid_product(left: &BigUint, right: &BigUint, budget: &Budget) -> Result<BigUint> {
    pay_for_product(left.bits(), right.bits(), budget).map(|()| multiply(left, right))
}

/// How often a prime divides n!, by Legendre's formula.
pub fn legendre(n: u64, prime: u64) -> u64 {
    std::iter::successors(Some(n / prime), |&rest| (rest >= prime).then(|| rest / prime)).sum()
}

pub fn factorial(n: u64, budget: &Budget) -> Result<BigInt> {
    admit(n as f64 * ((n as f64).max(1.0).log2() - std::f64::consts::LOG2_E), budget)?;
    let powers: Vec<_> = primes(n, budget)?.into_iter().map(|prime| (prime, legendre(n, prime))).collect();
    power_product(&powers, budget).map(BigInt::from)
}

/// `first * (first + step) * …`, with `count` factors.
pub fn progression(first: &BigInt, step: &BigInt, count: u64, budget: &Budget) -> Result<BigInt> {
    admit(count as f64, budget)?;
    if count <= 8 {
        budget.spend(count * (20 + first.bits() / 64))?;
        return Ok((0..count).map(|nth| first + step * nth).product());
    }
    let half = count / 2;
    let middle = first + step * (count / 2);
    let (left, right) = (progression(first, step, half, budget)?, progression(&middle, step, count - half, budget)?);
    Ok(BigInt::from_biguint(left.sign() * right.sign(), paid_product(left.magnitude(), right.magnitude(), budget)?))
}

/// `top (top - 1) … (top - bottom + 1) / bottom!`, or 0 if `bottom` is negative.
pub fn binomial(top: &BigInt, bottom: &BigInt, budget: &Budget) -> Result<BigInt> {
    if bottom.is_negative() || (!top.is_negative() && bottom > top) {
        return Ok(BigInt::ZERO);
    }
    if top.is_negative() {
        let mirrored = binomial(&(bottom - top - 1), bottom, budget)?;
        return Ok(if bottom.is_odd() { -mirrored } else { mirrored });
    }
    let k = bottom.min(&(top - bottom)).to_u64().unwrap_or(u64::MAX);
    admit(k as f64, budget)?;
    let Some(n) = top.to_u64().filter(|&n| k > 16 && n / 64 < k) else {
        let falling = progression(top, &-BigInt::one(), k, budget)?;
        return Ok(div_rem(&falling, &factorial(k, budget)?, budget)?.0);
    };
    let power = |prime| (prime, legendre(n, prime) - legendre(k, prime) - legendre(n - k, prime));
    power_product(&primes(n, budget)?.into_iter().map(power).collect::<Vec<_>>(), budget).map(BigInt::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factorials_and_binomials_obey_their_recurrences() {
        let budget = &Budget::default();
        for n in (1..200).chain([30_000]) {
            assert_eq!(factorial(n, budget).unwrap(), factorial(n - 1, budget).unwrap() * n);
        }
        let choose = |n: i64, k: i64| binomial(&n.into(), &k.into(), budget).unwrap();
        for (n, k) in (-45..80).chain([3000, 1 << 40]).flat_map(|n| (-2..45).map(move |k| (n, k))) {
            assert_eq!(choose(n, k), if k == 0 { 1.into() } else { choose(n - 1, k - 1) + choose(n - 1, k) });
        }
    }
}
