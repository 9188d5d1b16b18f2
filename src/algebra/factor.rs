//! The irreducible factors of a polynomial over the integers.
//!
//! Cyclotomic ones are found by trial. The others are found modulo a prime, lifted by Hensel's lemma and put
//! together again, which is Zassenhaus's method.

use super::lift::prime_field;
use super::modular::{self, Quotient};
use super::{Dense, Monic, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::{product_cost, words};
use crate::number::{Rational, Residues};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

/// With more factors than this modulo a prime, other primes are tried.
const FEW_FACTORS: usize = 10;
const MOST_PRIMES: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub struct Factor {
    /// Primitive and irreducible.
    pub polynomial: Dense,
    pub multiplicity: usize,
    /// The order of its roots, if they are roots of unity.
    pub period: Option<usize>,
}

/// Those that are not constant, by degree.
pub fn factors(polynomial: &Dense, budget: &Budget) -> Result<Vec<Factor>> {
    if polynomial.degree() == 0 {
        return Ok(Vec::new());
    }
    let mut whole = polynomial.primitive();
    let repeated = whole.gcd(&whole.derivative(), budget)?;
    let mut rest = whole.over(&repeated).expect("a common divisor divides each");
    let mut distinct = take_cyclotomic(&mut rest, budget)?;
    distinct.extend(irreducible(rest, budget)?.into_iter().map(|factor| (factor, None)));
    distinct.sort_by_key(|(factor, _)| (factor.degree(), factor.height()));
    let counted = |(polynomial, period): (Dense, Option<usize>)| {
        let mut multiplicity = 0;
        while let Some(smaller) = whole.over(&polynomial) {
            budget.spend(50 * (whole.degree() * polynomial.degree()) as u64)?;
            (whole, multiplicity) = (smaller, multiplicity + 1);
        }
        Ok(Factor { polynomial, multiplicity, period })
    };
    distinct.into_iter().map(counted).collect()
}

/// A point where it is not zero. A factor's value there divides its own, which few other polynomials' do.
fn test_point(polynomial: &Dense) -> (i64, BigInt) {
    (3..)
        .map(|point| (point, polynomial.at(point)))
        .find(|(_, value)| !value.is_zero())
        .expect("a polynomial that is not zero has few roots")
}

/// Divides by each cyclotomic factor, and gives them with their orders.
fn take_cyclotomic(rest: &mut Dense, budget: &Budget) -> Result<Vec<(Dense, Option<usize>)>> {
    let ((point, value), mut found) = (test_point(rest), Vec::new());
    // The degree φ(k) is more than k / 6 for every k below 2·10^8.
    let mut degrees = Vec::from_iter(0..=6 * rest.degree());
    let mut values = vec![BigInt::one(); degrees.len()];
    for order in 1..degrees.len() {
        let degree = degrees[order];
        let multiples = (2 * order..degrees.len()).step_by(order);
        multiples.clone().for_each(|multiple| degrees[multiple] -= degree);
        if degree > rest.degree() {
            continue;
        }
        let own = (BigInt::from(point).pow(order as u32) - 1) / &values[order];
        budget.spend(1000 + 4 * product_cost(words(&own), words(&value)))?;
        multiples.for_each(|multiple| values[multiple] *= &own);
        if value.is_multiple_of(&own) {
            budget.spend(50 * (order * order) as u64)?;
            let factor = cyclotomic(order);
            if let Some(smaller) = rest.over(&factor) {
                *rest = smaller;
                found.push((factor, Some(order)));
            }
        }
    }
    Ok(found)
}

/// x^`order` - 1, without the factors that belong to the divisors of the order.
fn cyclotomic(order: usize) -> Dense {
    let mut known: Vec<(usize, Dense)> = Vec::new();
    for divisor in (1..=order).filter(|divisor| order.is_multiple_of(*divisor)) {
        let lower = known.iter().filter(|(other, _)| divisor.is_multiple_of(*other));
        let all = &Dense::one().times_power(divisor) - &Dense::one();
        known.push((divisor, lower.fold(all, |rest, (_, factor)| rest.over(factor).expect("it is a factor"))));
    }
    known.pop().unwrap_or_default().1
}

/// Of a primitive polynomial without a repeated factor.
fn irreducible(polynomial: Dense, budget: &Budget) -> Result<Vec<Dense>> {
    if polynomial.degree() <= 1 {
        return Ok(Vec::from_iter((polynomial.degree() == 1).then_some(polynomial)));
    }
    let mut tried = Vec::new();
    for field in (0..).map(prime_field) {
        let ring = PolyRing(field);
        if let Some(image) = ring.monic(&polynomial.image(&field).into(), budget)?
            && image.degree() == polynomial.degree()
            && ring.gcd(image.clone(), ring.derivative(image.coefficients()), budget)?.degree() == 0
        {
            tried.push((field, modular::factors(field, &image, budget)?));
        }
        if tried.len() == MOST_PRIMES || tried.last().is_some_and(|(_, parts)| parts.len() <= FEW_FACTORS) {
            break;
        }
    }
    let (field, parts) = tried.into_iter().min_by_key(|(_, parts)| parts.len()).expect("some prime will do");
    let (lifted, modulus) = lifted(&polynomial, &field, &parts, budget)?;
    recombined(polynomial, lifted, &modulus, budget)
}

/// The monic factors modulo a power of the prime that is beyond Mignotte's bound, and that power.
fn lifted(polynomial: &Dense, field: &Residues, parts: &[Monic<u64>], budget: &Budget) -> Result<(Vec<Dense>, BigInt)> {
    let whole = |part: &Poly<u64>| part.coefficients().iter().map(|&residue| BigInt::from(residue)).collect::<Dense>();
    let coefficient_bits = 2 * (polynomial.height() + polynomial.degree() as u64);
    let bits = 64 + coefficient_bits.max(polynomial.height() + test_point(polynomial).1.bits());
    let ring = PolyRing(*field);
    let inverse_of_others = |part| {
        let (others, _) = ring.div_rem(polynomial.image(field).into(), part, budget)?;
        Ok(ring.inverse_modulo(others, part, budget)?.expect("no factor is repeated"))
    };
    let inverses: Vec<Poly<u64>> = parts.iter().map(inverse_of_others).collect::<Result<_>>()?;
    let mut lifted = Vec::from_iter(parts.iter().map(|part| whole(part)));
    let mut modulus = BigInt::from(field.modulus());
    while modulus.bits() < bits {
        let next = &modulus * field.modulus();
        let error = polynomial - &product(polynomial.leading(), &lifted, &next, budget)?;
        let error = error.coefficients().iter().map(|each| each / &modulus).collect::<Dense>().image(field).into();
        for ((part, image), inverse) in lifted.iter_mut().zip(parts).zip(&inverses) {
            let correction = Quotient { ring, modulus: image, budget }.product(&error, inverse)?;
            *part = &*part + &whole(&correction).scaled(&modulus);
        }
        modulus = next;
    }
    Ok((lifted, modulus))
}

/// The residue of least absolute value.
fn centred(value: &BigInt, modulus: &BigInt) -> BigInt {
    let half: BigInt = modulus >> 1;
    (value + &half).mod_floor(modulus) - half
}

fn product<'a>(
    scale: &BigInt,
    parts: impl IntoIterator<Item = &'a Dense>,
    modulus: &BigInt,
    budget: &Budget,
) -> Result<Dense> {
    parts.into_iter().try_fold(Dense::constant(scale.clone()), |product, part| {
        Ok(product.times(part, budget)?.coefficients().iter().map(|each| centred(each, modulus)).collect())
    })
}

/// Tries the products of ever more parts.
fn recombined(mut rest: Dense, mut parts: Vec<Dense>, modulus: &BigInt, budget: &Budget) -> Result<Vec<Dense>> {
    let ((point, value), lead) = (test_point(&rest), rest.leading().clone());
    let mut values: Vec<BigInt> = parts.iter().map(|part| part.at(point) % modulus).collect();
    let multiple = value * &lead;
    let mut found = Vec::new();
    let mut chosen = vec![0];
    while 2 * chosen.len() <= parts.len() {
        budget.spend(chosen.len() as u64 * (200 + 4 * words(modulus).pow(2)))?;
        let own = chosen.iter().fold(lead.clone(), |product, &at| product * &values[at] % modulus);
        if multiple.is_multiple_of(&centred(&own, modulus)) {
            let factor = product(&lead, chosen.iter().map(|&at| &parts[at]), modulus, budget)?.primitive();
            if let Some(smaller) = rest.over(&factor) {
                chosen.iter().rev().for_each(|&at| drop((parts.remove(at), values.remove(at))));
                (rest, chosen) = (smaller, (0..chosen.len()).collect());
                found.push(factor);
                continue;
            }
        }
        let size = chosen.len();
        match (0..size).rfind(|&place| chosen[place] + size - place < parts.len()) {
            Some(place) => drop(chosen.splice(place.., chosen[place] + 1..=chosen[place] + size - place)),
            None => chosen = (0..=size).collect(),
        }
    }
    found.push(rest);
    Ok(found)
}

/// Each once. The polynomial is not zero.
pub fn integer_roots(polynomial: &Dense, budget: &Budget) -> Result<Vec<BigInt>> {
    Ok(factors(polynomial, budget)?.iter().filter_map(|factor| factor.root()?.as_integer().cloned()).collect())
}

/// The polynomial whose roots are those of another to this power, by Newton's identities.
pub fn of_powers(polynomial: &Dense, power: usize, budget: &Budget) -> Result<Dense> {
    let degree = polynomial.degree();
    let lead = polynomial.leading();
    // The roots times the leading coefficient are algebraic integers, so all that follows is whole.
    let monic: Vec<BigInt> =
        (1..=degree).map(|k| polynomial.coefficient(degree - k) * lead.pow(k as u32 - 1)).collect();
    let mut sums: Vec<BigInt> = Vec::new();
    for k in 1..=degree * power {
        budget
            .spend(degree as u64 * (50 + product_cost(sums.last().map_or(1, words), polynomial.height() / 64 + 1)))?;
        let earlier: BigInt = monic.iter().zip(sums.iter().rev()).map(|(factor, sum)| factor * sum).sum();
        sums.push(-earlier - monic.get(k - 1).map_or(BigInt::ZERO, |own| own * k));
    }
    let mut result = vec![BigInt::one()];
    for k in 1..=degree {
        budget.spend(k as u64 * (50 + words(&sums[k * power - 1]).pow(2)))?;
        result.push(-(1..=k).map(|j| &result[k - j] * &sums[j * power - 1]).sum::<BigInt>() / k);
    }
    let scale = Dense::linear(lead.pow(power as u32), 0);
    Ok(result.into_iter().rev().collect::<Dense>().composed(&scale).primitive())
}

impl Factor {
    /// Its root, if it is linear.
    pub fn root(&self) -> Option<Rational> {
        let [offset, slope] = self.polynomial.coefficients() else { return None };
        Rational::new(-offset, slope.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    fn dense(coefficients: &[i64]) -> Dense {
        coefficients.iter().map(|&each| each.into()).collect()
    }

    #[test]
    fn planted_factors_come_back() {
        let rng = &mut Rng::new(1);
        for _ in 0..40 {
            // Irreducible by Eisenstein's criterion at 2.
            let mut eisenstein = || {
                let mut coefficients = vec![4 * rng.range(-999, 999) + 2];
                coefficients.extend((0..rng.below(6)).map(|_| 2 * rng.range(-50, 50)));
                coefficients.push(2 * rng.range(0, 5) + 1);
                (dense(&coefficients).primitive(), None)
            };
            // The last splits modulo every prime.
            let mut planted = vec![eisenstein(), eisenstein(), eisenstein(), (dense(&[1, 0, -10, 0, 1]), None)];
            let order = rng.below(30) + 1;
            planted.push((cyclotomic(order), Some(order)));
            let counted = |(polynomial, period)| Factor { polynomial, period, multiplicity: 1 + rng.below(2) };
            let planted: Vec<Factor> = planted.into_iter().map(counted).collect();
            let copies = planted.iter().flat_map(|each| vec![&each.polynomial; each.multiplicity]);
            let found =
                factors(&copies.fold(Dense::constant(-6), |all, each| &all * each), &Budget::default()).unwrap();
            assert!(found.len() == planted.len() && planted.iter().all(|each| found.contains(each)), "{planted:?}");
        }
    }

    #[test]
    fn powers_of_roots_match_those_of_linear_factors() {
        let cubed = |power: u32| {
            let linear =
                [(2i64, 3i64), (1, -5), (3, 1)].map(|(slope, root)| Dense::linear(slope.pow(power), -root.pow(power)));
            &(&linear[0] * &linear[1]) * &linear[2]
        };
        assert_eq!(of_powers(&cubed(1), 5, &Budget::default()).unwrap(), cubed(5));
    }
}
