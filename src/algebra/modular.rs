//! Polynomials in one variable modulo a prime: lists of residues, from the constant, with no zero at the end.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Residues, Semiring};

fn trimmed(mut polynomial: Vec<u64>) -> Vec<u64> {
    while polynomial.pop_if(|last| *last == 0).is_some() {}
    polynomial
}

pub fn product(field: &Residues, left: &[u64], right: &[u64]) -> Vec<u64> {
    let mut product = vec![0; left.len() + right.len()];
    for (power, &factor) in left.iter().enumerate() {
        field.add_multiple(&mut product[power..][..right.len()], factor, right);
    }
    trimmed(product)
}

fn difference(field: &Residues, mut left: Vec<u64>, right: &[u64]) -> Vec<u64> {
    left.resize(left.len().max(right.len()), 0);
    field.add_multiple(&mut left[..right.len()], field.negated(1), right);
    trimmed(left)
}

/// The last coefficient of the divisor is not zero.
pub fn div_rem(field: &Residues, mut rest: Vec<u64>, divisor: &[u64]) -> (Vec<u64>, Vec<u64>) {
    let inverse = divisor.last().and_then(|&lead| field.inverse(lead)).unwrap_or(0);
    let mut quotient = vec![0; (rest.len() + 1).saturating_sub(divisor.len())];
    for power in (0..quotient.len()).rev() {
        quotient[power] = field.multiply(&rest[power + divisor.len() - 1], &inverse);
        field.add_multiple(&mut rest[power..][..divisor.len()], field.negated(quotient[power]), divisor);
    }
    (quotient, trimmed(rest))
}

/// Euclid's algorithm. `None` if the prime divides a leading coefficient.
pub fn monic_gcd(field: &Residues, mut left: Vec<u64>, mut right: Vec<u64>) -> Option<Vec<u64>> {
    field.inverse(*left.last()?)?;
    while let Some(&lead) = right.last() {
        field.inverse(lead)?;
        (left, right) = (right.clone(), div_rem(field, left, &right).1);
    }
    let scale = field.quotient(&1, left.last()?)?;
    Some(left.iter().map(|value| field.multiply(value, &scale)).collect())
}

/// The remainders on division by one polynomial.
pub struct Quotient<'a> {
    pub field: &'a Residues,
    pub modulus: &'a [u64],
}

impl Quotient<'_> {
    pub fn reduced(&self, polynomial: Vec<u64>) -> Vec<u64> {
        div_rem(self.field, polynomial, self.modulus).1
    }

    pub fn product(&self, left: &[u64], right: &[u64]) -> Vec<u64> {
        self.reduced(product(self.field, left, right))
    }

    fn power(&self, base: &[u64], exponent: u64) -> Vec<u64> {
        (0..=exponent.ilog2()).rev().fold(vec![1], |power, bit| {
            let square = self.product(&power, &power);
            if exponent >> bit & 1 == 1 { self.product(&square, base) } else { square }
        })
    }

    /// Of a polynomial that shares no factor with the modulus.
    pub fn inverse(&self, polynomial: Vec<u64>) -> Vec<u64> {
        let (mut before, mut now) = ((self.modulus.to_vec(), Vec::new()), (self.reduced(polynomial), vec![1]));
        while now.0.len() > 1 {
            let (quotient, remainder) = div_rem(self.field, before.0, &now.0);
            let next = (remainder, difference(self.field, before.1, &product(self.field, &quotient, &now.1)));
            before = std::mem::replace(&mut now, next);
        }
        div_rem(self.field, now.1, &now.0).0
    }
}

/// The monic irreducible factors of a monic polynomial without a repeated one, by the method of Cantor and
/// Zassenhaus.
pub fn factors(field: &Residues, polynomial: &[u64], budget: &Budget) -> Result<Vec<Vec<u64>>> {
    let (ring, size) = (Quotient { field, modulus: polynomial }, polynomial.len());
    let pay = |products: usize, size: usize| budget.spend((products * size * (100 + 4 * size)) as u64);
    let gcd = |left: &[u64], right| monic_gcd(field, left.to_vec(), right).unwrap_or_else(|| vec![1]);
    // Raising to the power p is linear, so the powers of x^p are all that it needs.
    pay(128, size)?;
    let (step, mut rows) = (ring.power(&[0, 1], field.modulus()), vec![vec![1]]);
    while rows.len() < size {
        pay(1, size)?;
        rows.push(ring.product(&rows[rows.len() - 1], &step));
    }
    let frobenius = |element: &[u64]| {
        let mut image = vec![0; size];
        element.iter().zip(&rows).for_each(|(&factor, row)| field.add_multiple(&mut image[..row.len()], factor, row));
        trimmed(image)
    };
    let (mut rest, mut power, mut found, mut seed) = (polynomial.to_vec(), vec![0, 1], Vec::new(), 2);
    for degree in 1.. {
        if rest.len() <= 2 * degree {
            break;
        }
        pay(2, size)?;
        power = frobenius(&power);
        let of_degree = gcd(&rest, difference(field, power.clone(), &[0, 1]));
        rest = div_rem(field, rest, &of_degree).0;
        let mut pending = vec![of_degree];
        while let Some(part) = pending.pop() {
            if part.len() <= degree + 1 {
                found.extend((part.len() > 1).then_some(part));
                continue;
            }
            pay(2 * degree, size).and(pay(128, part.len()))?;
            // The norm of an arbitrary element is a square modulo about half of the factors.
            let ring = Quotient { field, modulus: &part };
            let mut arbitrary = || {
                seed = field.product_plus(seed, seed, 1);
                seed
            };
            let element = trimmed((1..part.len()).map(|_| arbitrary()).collect());
            let norm = (1..degree).fold(element.clone(), |norm, _| ring.product(&frobenius(&norm), &element));
            let half = gcd(&part, difference(field, ring.power(&norm, field.modulus() / 2), &[1]));
            pending.extend([div_rem(field, part, &half).0, half]);
        }
    }
    found.extend((rest.len() > 1).then_some(rest));
    Ok(found)
}
