//! A far term of a first-order recurrence whose coefficients split into linear factors, by its prime factors.
//!
//! The term is the first one times a quotient of products of arithmetic progressions. A sieve counts how often
//! each prime divides each progression, so the common factors are never multiplied in, and nothing large is divided.

use super::step_matrix::StepMatrix;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::divisors::prime_factors;
use crate::number::factorials::{power_product, primes};
use crate::number::{Residues, Ring, Semiring, div_rem, integer, refuse_if_too_large};
use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use std::ops::Range;

/// The sieve runs to the step of a progression times the last index.
const MOST_STEP: i64 = 64;
const MOST_OFFSET: i64 = 1 << 32;
const MOST_DEGREE: usize = 32;

/// A factor (`step` · n + `offset`)^`exponent` of a(n) / a(n - 1). The step and the offset are coprime.
#[derive(Clone, Copy)]
struct Progression {
    step: i64,
    offset: i64,
    exponent: i64,
}

pub struct Sieve {
    factors: Vec<Progression>,
    /// The constant factors of the numerator and of the denominator.
    constants: [i64; 2],
    steps: Range<i64>,
}

impl Sieve {
    /// `None` unless the recurrence has this shape, each factor is positive at these steps, and the sieve is in reach.
    pub fn new(matrix: &StepMatrix, steps: Range<i64>, budget: &Budget) -> Result<Option<Sieve>> {
        let (2, [(.., below), (0, 0, above)]) = (matrix.size, &matrix.entries[..]) else { return Ok(None) };
        let mut factors = Vec::new();
        let Some(above) = split(&above.polynomial, 1, &mut factors, budget)? else { return Ok(None) };
        let Some(below) = split(&below.polynomial, -1, &mut factors, budget)? else { return Ok(None) };
        let is_near = steps.start.abs() <= MOST_OFFSET && steps.end <= MOST_OFFSET;
        let is_positive = |factor: &Progression| factor.step * steps.start + factor.offset > 0;
        let fits = !factors.is_empty() && is_near && factors.iter().all(is_positive);
        let length = (steps.end - steps.start) as u64;
        let sieve = Sieve { factors, constants: [above, below], steps };
        Ok((fits && sieve.limit() / 64 <= length + 1000).then_some(sieve))
    }

    /// The greatest value of a factor.
    fn limit(&self) -> u64 {
        self.factors.iter().map(|factor| factor.step * self.steps.end + factor.offset).max().unwrap_or(0) as u64
    }

    /// Whether there is room for the sieve.
    pub fn fits(&self, budget: &Budget) -> bool {
        self.limit() < budget.free_memory() as u64 / 4
    }

    /// Fails if the exact result could not be held.
    pub fn forecast(&self, budget: &Budget) -> Result<()> {
        let Range { start, end } = self.steps;
        let sum_of_logarithms = |&Progression { step, offset, exponent }: &Progression| {
            let integral =
                |n: i64| ((step * n + offset) as f64) * (((step * n + offset) as f64).ln() - 1.0) / step as f64;
            exponent as f64 * (integral(end) - integral(start))
        };
        let [above, below] = self.constants.map(|constant| (constant.abs() as f64).ln());
        let logarithm =
            self.factors.iter().map(sum_of_logarithms).sum::<f64>() + (above - below) * (end - start) as f64;
        refuse_if_too_large(logarithm * std::f64::consts::LOG2_E, "roughly", budget)
    }

    /// The term after the steps, perhaps reduced, or `None` if it is not whole. `first` is the one before them.
    pub fn term(&self, first: &BigInt, modulus: Option<&BigInt>, budget: &Budget) -> Result<Option<BigInt>> {
        let mut above = Vec::new();
        let mut below = Vec::new();
        for (prime, exponent) in self.exponents(budget)?.filter(|power| power.1 != 0) {
            if exponent > 0 { &mut above } else { &mut below }.push((prime, exponent.unsigned_abs()));
        }
        if below.iter().map(|&(prime, exponent)| u64::from(prime.ilog2()) * exponent).sum::<u64>() > first.bits() {
            return Ok(None);
        }
        let (mut rest, remainder) = div_rem(first, &power_product(&below, budget)?.into(), budget)?;
        if !remainder.is_zero() {
            return Ok(None);
        }
        if (self.constants[0] < 0) != (self.constants[1] < 0) && (self.steps.end - self.steps.start) % 2 == 1 {
            rest = -rest;
        }
        let Some(modulus) = modulus else {
            return integer::product(&rest, &power_product(&above, budget)?.into(), budget).map(Some);
        };
        if let Some(ring) = Residues::new(modulus.magnitude()) {
            let times = |product, &(prime, exponent): &(u64, u64)| {
                ring.multiply(&product, &ring.power(ring.constant(prime.into()), exponent))
            };
            return Ok(Some(above.iter().fold(ring.integer(&rest), times).into()));
        }
        for (prime, exponent) in above {
            budget.spend(50 + modulus.bits() / 8)?;
            let power =
                if exponent == 1 { prime.into() } else { BigInt::from(prime).modpow(&exponent.into(), modulus) };
            rest = rest * power % modulus;
        }
        Ok(Some(rest))
    }

    /// Each prime, with its exponent in the product of the steps' quotients.
    fn exponents(&self, budget: &Budget) -> Result<impl Iterator<Item = (u64, i64)>> {
        let Range { start, end } = self.steps;
        let mut primes = primes(self.limit(), budget)?;
        let mut exponents = vec![0; primes.len()];
        for &Progression { step, offset, exponent: sign } in &self.factors {
            budget.spend(10 * primes.len() as u64)?;
            let [low, high] = [start, end - 1].map(|n| (step * n + offset) as u64);
            let step = step as u64;
            // A multiple j·q lies in the progression if j is in one class modulo the step, which q's class fixes.
            let class = |q: u64| (0..step).find(|j| j * q % step == low % step);
            let classes: Vec<Option<u64>> = (0..step).map(class).collect();
            for (&prime, exponent) in primes.iter().zip(&mut exponents).take_while(|pair| *pair.0 <= high) {
                for power in
                    std::iter::successors(Some(prime), |power| power.checked_mul(prime).filter(|next| *next <= high))
                {
                    let Some(class) = classes[(power % step) as usize] else { break };
                    let up_to = |value: u64| ((value / power + step - class) / step) as i64;
                    *exponent += sign * (up_to(high) - up_to(low - 1));
                }
            }
        }
        for (constant, sign) in self.constants.into_iter().zip([1, -1]) {
            for prime in prime_factors(constant.unsigned_abs()) {
                let at = primes.binary_search(&prime).unwrap_or_else(|at| {
                    primes.insert(at, prime);
                    exponents.insert(at, 0);
                    at
                });
                exponents[at] += sign * (end - start);
            }
        }
        Ok(primes.into_iter().zip(exponents))
    }
}

/// Adds the linear factors of a polynomial, and gives the constant that is left, if that is all and is small.
fn split(polynomial: &Dense, exponent: i64, factors: &mut Vec<Progression>, budget: &Budget) -> Result<Option<i64>> {
    let degree = polynomial.degree();
    let content = polynomial.content() * polynomial.leading().signum();
    let constant = content.to_i64().filter(|content| (1..=MOST_OFFSET as u64).contains(&content.unsigned_abs()));
    if constant.is_none() || degree > MOST_DEGREE {
        return Ok(None);
    }
    let mut rest = polynomial.primitive();
    for step in 1..=MOST_STEP {
        if rest.degree() == 0 || !rest.leading().is_multiple_of(&step.into()) {
            continue;
        }
        // Its roots with this denominator are the whole roots of step^degree · p(y / step).
        let cleared = |(power, value): (usize, &BigInt)| value * BigInt::from(step).pow((rest.degree() - power) as u32);
        let scaled: Dense = rest.coefficients().iter().enumerate().map(cleared).collect();
        let bound = rest.coefficients().iter().map(|value| value.abs() * step + step).max();
        let bound = bound.and_then(|bound| bound.to_i64()).map_or(MOST_OFFSET, |bound| bound.min(MOST_OFFSET));
        let signs = scaled.signs(-bound, budget)?;
        // Zeros in a row show as one change of sign.
        let roots = signs.iter().filter(|(_, sign)| *sign == Sign::NoSign).filter_map(|(root, _)| root.to_i64());
        for root in roots.filter(|root| *root <= MOST_OFFSET).flat_map(|root| root..=root + degree as i64) {
            while let Some(quotient) = rest.over(&Dense::linear(step, -root)) {
                factors.push(Progression { step, offset: -root, exponent });
                rest = quotient;
            }
        }
    }
    Ok(constant.filter(|_| rest.degree() == 0))
}
