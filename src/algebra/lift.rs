//! From residues modulo several primes to integers: Chinese remainders and rational reconstruction.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::words;
use crate::number::divisors::is_prime;
use crate::number::{Field, Residues, Ring, Semiring};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use std::cell::RefCell;

/// A fraction is believed if its two parts together are this many bits shorter than the modulus.
const SPARE_BITS: u64 = 24;

/// Below 2^62, but not near it: modulo such a prime, a large power of 2 would pass for a small fraction.
const ABOVE_PRIMES: u64 = 0x3C6E_F372_FE94_F82B;

/// The field of the nth prime of 62 bits, counting down.
pub fn prime_field(nth: usize) -> Residues {
    // Each thread has its own list, since a lock on a shared one might be held during a fork.
    thread_local!(static FOUND: RefCell<Vec<Residues>> = const { RefCell::new(Vec::new()) });
    FOUND.with_borrow_mut(|found| {
        while found.len() <= nth {
            let below = found.last().map_or(ABOVE_PRIMES, Residues::modulus);
            let next = (0..below).rev().filter_map(|modulus| Residues::new(&modulus.into())).find(is_prime);
            found.extend(next);
        }
        found[nth]
    })
}

/// The integer vector without a common factor that is a multiple of a vector of fractions, whose last entry
/// is 1. `image` gives those modulo the nth prime. The result is only likely, so the caller checks it.
/// It is `None` if an image is missing or has another length.
pub fn lift(
    image: impl FnMut(usize, &Residues) -> Result<Option<Vec<u64>>>,
    budget: &Budget,
) -> Result<Option<Vec<BigInt>>> {
    lift_checked(0, image, |_| Ok(true), budget)
}

/// As [`lift`], with the primes from the one numbered `first`, and with more of them until the result is right.
pub fn lift_checked(
    first: usize,
    mut image: impl FnMut(usize, &Residues) -> Result<Option<Vec<u64>>>,
    is_right: impl Fn(&[BigInt]) -> Result<bool>,
    budget: &Budget,
) -> Result<Option<Vec<BigInt>>> {
    let mut values = Vec::new();
    let mut modulus = BigInt::one();
    let mut next_try = 0;
    for nth in 0.. {
        let field = prime_field(first + nth);
        let Some(residues) = image(first + nth, &field)?.filter(|new| nth == 0 || new.len() == values.len()) else {
            break;
        };
        values.resize(residues.len(), BigInt::ZERO);
        let Some(()) = join_residues(&mut values, &modulus, &field, residues) else { break };
        modulus *= field.modulus();
        budget.spend(values.len() as u64 * (100 + 4 * words(&modulus)))?;
        if nth == next_try {
            next_try += 1 + nth / 4;
            budget.spend(200 * words(&modulus).pow(2))?;
            if let Some(vector) = reconstructed(&values, &modulus)
                && is_right(&vector)?
            {
                return Ok(Some(vector));
            }
        }
    }
    Ok(None)
}

/// Gives each value its residue in the field, and keeps the one that it has below `modulus`. `None` if the two moduli
/// share a factor.
pub fn join_residues(values: &mut [BigInt], modulus: &BigInt, field: &Residues, residues: Vec<u64>) -> Option<()> {
    let scale = field.quotient(&1, &field.integer(modulus))?;
    for (value, residue) in values.iter_mut().zip(residues) {
        *value += modulus * field.multiply(&field.sum(residue, field.negated(field.integer(value))), &scale);
    }
    Some(())
}

/// Each entry is scaled by the denominators found so far, so that most need no reconstruction.
fn reconstructed(values: &[BigInt], modulus: &BigInt) -> Option<Vec<BigInt>> {
    let most_bits = (modulus.bits() - SPARE_BITS) / 2;
    let mut denominator = BigInt::one();
    let mut vector = Vec::<BigInt>::new();
    for value in values {
        let mut before = (modulus.clone(), BigInt::ZERO);
        let mut now = (value * &denominator % modulus, BigInt::one());
        while now.0.bits() > most_bits {
            let (quotient, remainder) = before.0.div_rem(&now.0);
            let next = (remainder, before.1 - quotient * &now.1);
            before = std::mem::replace(&mut now, next);
        }
        let numerator = now.0 * now.1.signum();
        let more = now.1.abs();
        if !more.is_one() {
            denominator *= &more;
            if denominator.bits() > most_bits {
                return None;
            }
            vector.iter_mut().for_each(|earlier| *earlier *= &more);
        }
        vector.push(numerator);
    }
    Some(vector)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn primes_agree_with_trial_division() {
        for modulus in 1..3000u64 {
            let is_plain_prime = modulus > 1 && (2..modulus).all(|divisor| modulus % divisor != 0);
            assert_eq!(is_prime(&Residues::new(&modulus.into()).unwrap()), is_plain_prime, "{modulus}");
        }
    }

    #[test]
    fn a_vector_of_large_entries_comes_back() {
        let vector = [BigInt::from(-7).pow(201), BigInt::ZERO, BigInt::from(12), BigInt::from(6).pow(90)];
        let image = |_, field: &Residues| {
            Ok(vector.iter().map(|entry| field.quotient(&field.integer(entry), &field.integer(&vector[3]))).collect())
        };
        assert_eq!(lift(image, &Budget::default()).unwrap().unwrap(), vector);
    }

    #[test]
    fn random_vectors_come_back_without_a_common_factor() {
        let rng = &mut Rng::new(1);
        for length in (0..40).map(|round| 1 + round % 5) {
            let mut vector =
                Vec::from_iter((0..length).map(|_| BigInt::from(rng.range(-99, 99)).pow(rng.below(40) as u32)));
            vector.push(BigInt::from(rng.range(1, 99)).pow(rng.below(40) as u32));
            let image = |_, field: &Residues| {
                Ok(vector
                    .iter()
                    .map(|entry| field.quotient(&field.integer(entry), &field.integer(&vector[length])))
                    .collect())
            };
            let common = vector.iter().fold(BigInt::ZERO, |common, entry| common.gcd(entry));
            let expected = Vec::from_iter(vector.iter().map(|entry| entry / &common));
            assert_eq!(lift(image, &Budget::default()).unwrap().unwrap(), expected);
        }
    }
}
