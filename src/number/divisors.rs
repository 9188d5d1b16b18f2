//! Prime factors, and the functions of the divisors of a number.

use super::integer::{gcd, power, power_modulo, product};
use super::{Residues, Semiring};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Below this, a factor of a machine word is found by trial.
const TRIED_IN_WORD: u64 = 1 << 10;

/// A longer number is divided by its primes up to this. The quotient must then be a machine word.
const TRIED_IN_LONG: u32 = 1 << 20;

/// The test of Miller and Rabin. These bases make it exact below 2^64.
pub fn is_prime(ring: &Residues) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    let modulus = ring.modulus();
    if modulus < 2 || BASES.iter().any(|&base| modulus.is_multiple_of(base)) {
        return BASES.contains(&modulus);
    }
    let twos = (modulus - 1).trailing_zeros();
    BASES.iter().all(|&base| {
        let first = ring.power(base, (modulus - 1) >> twos);
        let mut squares = std::iter::successors(Some(first), |value| Some(ring.multiply(value, value)));
        first == 1 || squares.by_ref().take(twos as usize).any(|value| value == modulus - 1)
    })
}

/// The primes of a number from 1 to 2^63, in increasing order and with repeats.
pub fn prime_factors(mut number: u64) -> Vec<u64> {
    let mut primes = Vec::new();
    let mut trial = 2;
    while trial * trial <= number && trial < TRIED_IN_WORD {
        if number.is_multiple_of(trial) {
            primes.push(trial);
            number /= trial;
        } else {
            trial += 1 + trial % 2;
        }
    }
    if trial * trial > number {
        primes.extend((number > 1).then_some(number));
        return primes;
    }
    let mut pending = vec![number];
    while let Some(part) = pending.pop() {
        let ring = Residues::new(&part.into()).expect("the number is at most 2^63");
        if is_prime(&ring) {
            primes.push(part);
        } else {
            let divisor = proper_divisor(&ring);
            pending.extend([divisor, part / divisor]);
        }
    }
    primes.sort_unstable();
    primes
}

/// Pollard's rho, for a composite modulus. It takes about as many steps as the root of its least prime.
fn proper_divisor(ring: &Residues) -> u64 {
    let modulus = ring.modulus();
    let attempt = |increment: u64| {
        let next = |value: u64| ring.product_plus(value, value, increment);
        let pairs = std::iter::successors(Some((2, next(2))), |&(slow, fast)| Some((next(slow), next(next(fast)))));
        pairs.map(|(slow, fast)| slow.abs_diff(fast).gcd(&modulus)).find(|&common| common > 1)
    };
    (1..modulus).filter_map(attempt).find(|&divisor| divisor < modulus).expect("some increment splits a composite")
}

/// Euler's φ of a number from 1 to 2^63.
pub fn totient(number: u64) -> u64 {
    let mut primes = prime_factors(number);
    primes.dedup();
    primes.into_iter().fold(number, |totient, prime| totient / prime * (prime - 1))
}

/// The divisors of a number, each next to its cofactor. They take about √`number` steps, and 0 gives none.
pub fn divisors(number: usize) -> impl Iterator<Item = usize> {
    let small = (1..=number.isqrt()).filter(move |&small| number.is_multiple_of(small));
    small.flat_map(move |small| [small].into_iter().chain((small * small < number).then(|| number / small)))
}

/// The primes of a positive number with their exponents, unless it is too large to factor.
fn factored(number: &BigInt, budget: &Budget) -> Result<Option<Vec<(u64, u64)>>> {
    let (mut rest, mut primes) = (number.magnitude().clone(), Vec::new());
    let mut trial = 2;
    while rest.bits() > 63 {
        if trial > TRIED_IN_LONG {
            return Ok(None);
        }
        budget.spend(5 + rest.bits() / 64)?;
        if (&rest % trial).is_zero() {
            primes.push(trial.into());
            rest /= trial;
        } else {
            trial += 1 + trial % 2;
        }
    }
    let rest = rest.to_u64().expect("it has at most 63 bits");
    budget.spend(rest.isqrt().min(TRIED_IN_WORD) / 4 + 16 * rest.isqrt().isqrt())?;
    primes.extend(prime_factors(rest));
    Ok(Some(primes.chunk_by(u64::eq).map(|equal| (equal[0], equal.len() as u64)).collect()))
}

/// A function that equations and arithmetic on counts may call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DivisorFunction {
    Gcd,
    Phi,
    Moebius,
    /// The sum of the divisors, each to the power of the second argument if there is one.
    Sigma,
}

/// Why a function has no value at its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadArgument {
    NotPositive,
    TooLargeToFactor,
    NegativeExponent,
}

impl BadArgument {
    /// Which argument is at fault, counting from 0.
    pub fn position(self) -> usize {
        (self == BadArgument::NegativeExponent).into()
    }

    /// What the function is given, for a message.
    pub fn describe(self) -> &'static str {
        match self {
            BadArgument::NotPositive => "a number below 1",
            BadArgument::TooLargeToFactor => "a number that is too large for idx to factor",
            BadArgument::NegativeExponent => "a negative exponent",
        }
    }
}

impl DivisorFunction {
    pub const ALL: [DivisorFunction; 4] = [Self::Gcd, Self::Phi, Self::Moebius, Self::Sigma];

    pub const fn word(self) -> &'static str {
        match self {
            Self::Gcd => "gcd",
            Self::Phi => "phi",
            Self::Moebius => "moebius",
            Self::Sigma => "sigma",
        }
    }

    pub fn from_word(word: &str) -> Option<DivisorFunction> {
        Self::ALL.into_iter().find(|function| function.word() == word)
    }

    /// `None` if it takes so many arguments, and otherwise how many it takes.
    pub fn wants(self, arguments: usize) -> Option<&'static str> {
        match (self, arguments) {
            (Self::Gcd, 2..) | (Self::Phi | Self::Moebius, 1) | (Self::Sigma, 1 | 2) => None,
            (Self::Gcd, _) => Some("two or more arguments"),
            (Self::Phi | Self::Moebius, _) => Some("one argument"),
            (Self::Sigma, _) => Some("one or two arguments"),
        }
    }

    /// Its value or, with a modulus, a number that is congruent to that. The outer error is a limit.
    pub fn at(
        self,
        arguments: &[BigInt],
        modulus: Option<&BigInt>,
        budget: &Budget,
    ) -> Result<std::result::Result<BigInt, BadArgument>> {
        let number = &arguments[0];
        if self == Self::Gcd {
            return arguments[1..].iter().try_fold(number.abs(), |so_far, next| gcd(&so_far, next, budget)).map(Ok);
        }
        let exponent = arguments.get(1).cloned().unwrap_or_else(BigInt::one);
        if !number.is_positive() {
            return Ok(Err(BadArgument::NotPositive));
        } else if exponent.is_negative() {
            return Ok(Err(BadArgument::NegativeExponent));
        }
        let Some(powers) = factored(number, budget)? else { return Ok(Err(BadArgument::TooLargeToFactor)) };
        // φ, μ and σ are multiplicative: each is the product of its values at the powers of primes.
        let mut value = BigInt::one();
        for (prime, times) in powers {
            let prime = BigInt::from(prime);
            let factor = match self {
                Self::Phi => power(&prime, times - 1, budget)? * (prime - 1),
                Self::Moebius => -BigInt::from(u8::from(times == 1)),
                _ => sigma_of_power(&prime, times, &exponent, modulus, budget)?,
            };
            value = product(&value, &factor, budget)?;
        }
        Ok(Ok(value))
    }
}

/// 1 + q + … + q^`times`, where q is the prime to the exponent.
fn sigma_of_power(
    prime: &BigInt,
    times: u64,
    exponent: &BigInt,
    modulus: Option<&BigInt>,
    budget: &Budget,
) -> Result<BigInt> {
    let ratio = match modulus {
        Some(modulus) => power_modulo(prime, exponent.magnitude(), modulus, budget)?,
        None => power(prime, exponent.to_u64().unwrap_or(u64::MAX), budget)?,
    };
    (0..times).try_fold(BigInt::one(), |sum, _| {
        budget.tick()?;
        let sum = product(&sum, &ratio, budget)? + 1;
        Ok(if let Some(modulus) = modulus { sum % modulus } else { sum })
    })
}
