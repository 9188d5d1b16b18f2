//! The orders that a right factor of a recurrence may have.
//!
//! Each test maps recurrences to polynomials in such a way that a product goes to a product, and the order to the
//! degree. The order of a factor is then a sum of degrees of irreducible factors of that polynomial.

use super::polygon::edges;
use super::{Operator, Shift};
use crate::algebra::factor::factors;
use crate::algebra::linear::Echelon;
use crate::algebra::modular::{self, Quotient};
use crate::algebra::{Dense, Poly, PolyRing};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::number::{Residues, Ring, Semiring};

/// The work for a p-curvature grows with p³.
const PRIMES: [u8; 5] = [3, 5, 7, 11, 13];

/// For each order up to that of the recurrence, whether no test has ruled it out.
pub struct Orders(Vec<bool>);

impl Orders {
    /// Those from `floor` on.
    pub fn new(recurrence: &Operator<Shift>, floor: usize) -> Orders {
        Orders((0..=recurrence.order()).map(|order| order >= floor.min(recurrence.order())).collect())
    }

    pub fn least(&self) -> usize {
        self.0.iter().take_while(|is_left| !**is_left).count()
    }

    /// Whether only the order of the recurrence itself is left.
    fn is_settled(&self) -> bool {
        self.least() + 1 == self.0.len()
    }

    /// Keeps the sums of some of these degrees.
    fn keep_sums(&mut self, degrees: impl IntoIterator<Item = usize>) {
        let mut is_sum = Vec::from_iter((0..self.0.len()).map(|sum| sum == 0));
        for degree in degrees {
            (degree..is_sum.len()).rev().for_each(|sum| is_sum[sum] |= is_sum[sum - degree]);
        }
        self.0.iter_mut().zip(is_sum).for_each(|(is_left, is_sum)| *is_left &= is_sum);
    }

    /// The polynomial of an edge of a factor divides that of the edge with the same slope.
    pub fn test_at_infinity(&mut self, recurrence: &Operator<Shift>, budget: &Budget) -> Result<()> {
        let mut degrees = Vec::new();
        for (slope, polynomial) in edges(recurrence) {
            // It is a polynomial in z to the denominator of the slope.
            let run: usize = saturated(slope.denominator());
            for factor in factors(&polynomial.coefficients().iter().step_by(run).cloned().collect(), budget)? {
                degrees.extend(vec![factor.polynomial.degree() * run; factor.multiplicity]);
            }
        }
        self.keep_sums(degrees);
        Ok(())
    }

    /// By the characteristic polynomial of the p-curvature, whose coefficients are functions of n^p - n.
    pub fn test_modulo_primes(&mut self, recurrence: &Operator<Shift>, budget: &Budget) -> Result<()> {
        for field in PRIMES.iter().filter_map(|&prime| Residues::new(&prime.into())) {
            let ring = PolyRing(field);
            for value in 1..field.modulus() {
                if !self.is_settled()
                    && let Some(curvature) = p_curvature(recurrence, field, value, budget)?
                    && let Some(curvature) = ring.monic(&curvature, budget)?
                    && ring.gcd(curvature.clone(), ring.derivative(curvature.coefficients()), budget)?.degree() == 0
                {
                    self.keep_sums(modular::factors(field, &curvature, budget)?.iter().map(|each| each.degree()));
                }
            }
        }
        Ok(())
    }
}

/// The characteristic polynomial of p steps of a recurrence, up to a scaling of its variable, where n^p - n has a value
/// that is not 0. Such an n generates a field. `None` if the steps are not defined there, or one solution does not show it.
fn p_curvature(
    recurrence: &Operator<Shift>,
    field: Residues,
    value: u64,
    budget: &Budget,
) -> Result<Option<Poly<u64>>> {
    let (ring, prime, order) = (PolyRing(field), field.modulus() as usize, recurrence.order());
    let equation = &Dense::one().times_power(prime) - &Dense::linear(1, value);
    let modulus = ring.monic(&equation.image(&field).into(), budget)?.expect("it is not zero");
    let extension = Quotient { ring, modulus: &modulus, budget };
    let at = |each: &Dense, step| {
        Ok(ring.div_rem(ring.taylor(each.image(&field), &step, budget)?.into(), &modulus, budget)?.1)
    };
    let row = |step| recurrence.coefficients().iter().map(|each| at(each, step)).collect::<Result<Vec<_>>>();
    let rows = (0..field.modulus()).map(row).collect::<Result<Vec<_>>>()?;
    if rows[0][0].is_zero() {
        return Ok(None);
    }
    // The latest terms of a solution. In place of a division by the first coefficient, the older terms are multiplied.
    let mut state = vec![Poly::default(); order];
    state[0] = ring.constant(1);
    let mut powers = Echelon::new(&field, budget);
    for degree in 0..=order {
        let padded = |term: &Poly<u64>| {
            term.coefficients().iter().copied().chain(std::iter::repeat(0)).take(prime).collect::<Vec<_>>()
        };
        let vector = Vec::from_iter(state.iter().flat_map(padded));
        if let Some(relation) = powers.relation(&vector)? {
            return Ok((degree == order).then(|| relation.into_iter().chain([1]).collect()));
        }
        powers.insert(&vector)?;
        for row in &rows {
            let mut next = Poly::default();
            for (term, coefficient) in state.iter_mut().zip(&row[1..]) {
                next = ring.difference(next, &extension.product(term, coefficient)?);
                *term = extension.product(term, &row[0])?;
            }
            state.rotate_right(1);
            state[0] = next;
        }
    }
    Ok(None)
}
