//! Functions of the divisors of a number.

use num_integer::Integer;

/// Euler's φ of a small number, by its definition.
pub fn totient(n: u64) -> u64 {
    (1..=n).filter(|k| k.gcd(&n) == 1).count() as u64
}
