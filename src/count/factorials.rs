//! Factorials and binomials modulo any number, where they are too large to hold.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::product_cost;
use crate::number::divisors::is_prime;
use crate::number::{BigResidues, Residues, Semiring, factorials};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The factors between two looks at the limits.
const BATCH: usize = 1 << 12;

/// From the modulus on, the modulus is one of the factors.
pub fn factorial(n: &BigUint, modulus: &BigUint, budget: &Budget) -> Result<BigUint> {
    if n >= modulus {
        return Ok(BigUint::ZERO);
    }
    // The limit on steps stops the product long before 2^64 factors.
    product(1..=n.to_u64().unwrap_or(u64::MAX), modulus, budget)
}

/// The residue of a product. Once that is 0, the other factors are not looked at.
fn product(mut factors: impl Iterator<Item = u64>, modulus: &BigUint, budget: &Budget) -> Result<BigUint> {
    let words = modulus.bits() / 64 + 1;
    let ring = Residues::new(modulus);
    let mut product = BigUint::one() % modulus;
    while !product.is_zero() {
        let batch = factors.by_ref().take(BATCH);
        let (count, part) = match &ring {
            Some(ring) => {
                let times = |(count, part): (u64, u64), next: u64| {
                    (count + 1, ring.multiply(&part, &ring.constant(next.into())))
                };
                let (count, part) = batch.fold((0, ring.constant(1)), times);
                (count, part.into())
            }
            None => batch.fold((0, BigUint::one()), |(count, part), next| (count + 20 + words, part * next % modulus)),
        };
        if count == 0 {
            break;
        }
        budget.spend(count + product_cost(words, words))?;
        product = BigResidues(modulus).multiply(&product, &part);
    }
    Ok(product)
}

/// The residue of [`factorials::binomial`], for any integers.
pub fn binomial(top: &BigInt, bottom: &BigInt, modulus: &BigUint, budget: &Budget) -> Result<BigUint> {
    if bottom.is_negative() || (!top.is_negative() && bottom > top) {
        return Ok(BigUint::ZERO);
    } else if top.is_negative() {
        let mirrored = binomial(&(bottom - top - 1), bottom, modulus, budget)?;
        return Ok(if bottom.is_odd() { (modulus - mirrored) % modulus } else { mirrored });
    }
    let n = top.magnitude();
    let k = bottom.magnitude();
    if Residues::new(modulus).is_some_and(|ring| is_prime(&ring)) {
        return by_digits(n.clone(), k.clone(), modulus, budget);
    }
    match n.to_u64().zip(k.to_u64()) {
        Some((n, k)) => by_factors(n, k, modulus, budget),
        None => Ok(factorials::binomial(top, bottom, budget)?.magnitude() % modulus),
    }
}

/// Lucas's theorem: modulo a prime it is the product of the binomials of the digits in that base.
fn by_digits(mut n: BigUint, mut k: BigUint, prime: &BigUint, budget: &Budget) -> Result<BigUint> {
    let mut digits = Vec::new();
    while !k.is_zero() {
        budget.spend(20 + n.bits() / 32)?;
        let [top, bottom] = [&n, &k].map(|each| (each % prime).to_u64().expect("the prime is a word"));
        if bottom > top {
            return Ok(BigUint::ZERO);
        }
        digits.push((top, bottom));
        (n, k) = (n / prime, k / prime);
    }
    digits.into_iter().try_fold(BigUint::one(), |all, (n, k)| Ok(all * by_factors(n, k, prime, budget)? % prime))
}

/// n·(n - 1)···(n - k + 1) / k!, for k ≤ n. The primes that k! shares with the modulus are taken out of every
/// factor and counted. What is left of k! then has an inverse.
fn by_factors(n: u64, k: u64, modulus: &BigUint, budget: &Budget) -> Result<BigUint> {
    let k = k.min(n - k);
    // A hopeless request is refused at once.
    budget.spend(k)?;
    let primes = primes_of(modulus, k, budget)?;
    let without_primes = |factor: u64| {
        primes.iter().fold(factor, |mut rest, prime| {
            while rest.is_multiple_of(*prime) {
                rest /= prime;
            }
            rest
        })
    };
    let above = product((0..k).map(|less| without_primes(n - less)), modulus, budget)?;
    let below = product((1..=k).map(without_primes), modulus, budget)?;
    let quotient = above * below.modinv(modulus).expect("the two share no prime") % modulus;
    Ok(primes.iter().fold(quotient, |all, &prime| {
        let [whole, left, right] = [n, k, n - k].map(|each| factorials::legendre(each, prime));
        all * BigUint::from(prime).modpow(&(whole - left - right).into(), modulus) % modulus
    }))
}

/// The primes up to `limit` that divide a number, by trial.
fn primes_of(number: &BigUint, limit: u64, budget: &Budget) -> Result<Vec<u64>> {
    let mut rest = number.clone();
    let mut primes = Vec::new();
    for divisor in 2..=limit {
        if let Some(last) = rest.to_u64().filter(|rest| rest / divisor < divisor) {
            primes.extend((2..=limit).contains(&last).then_some(last));
            break;
        }
        budget.spend(1 + rest.bits() / 64)?;
        while (&rest % divisor).is_zero() {
            primes.push(divisor);
            rest /= divisor;
        }
    }
    primes.dedup();
    Ok(primes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residues_are_those_of_the_whole_numbers() {
        let budget = &Budget::default();
        let large = [BigUint::from(10u32).pow(30), BigUint::from(3u32).pow(50) + 2u32];
        for modulus in (1..40u32).chain([97, 1024, 3600, 1_000_000_007]).map(BigUint::from).chain(large) {
            let residue = |whole: BigInt| whole.mod_floor(&modulus.clone().into()).into_parts().1;
            for n in (0..45).chain([5000u64]) {
                let expected = residue(factorials::factorial(n, budget).unwrap());
                assert_eq!(factorial(&n.into(), &modulus, budget).unwrap(), expected, "{n}! mod {modulus}");
            }
            let small = (-9..30).chain([i128::from(u64::MAX), 1 << 70]).flat_map(|n| (-1..31).map(move |k| (n, k)));
            for (n, k) in small.chain([(9000, 4400)]).map(|(n, k)| (BigInt::from(n), BigInt::from(k))) {
                let expected = residue(factorials::binomial(&n, &k, budget).unwrap());
                assert_eq!(binomial(&n, &k, &modulus, budget).unwrap(), expected, "{n}, {k} mod {modulus}");
            }
        }
    }
}
