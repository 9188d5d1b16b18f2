//! The singularities of an algebraic series bound the order of its recurrences from below, and the number of terms
//! that prove one from above.
//!
//! A recurrence of order r that holds for large n gives a differential operator that takes each branch of the series
//! to one polynomial, and whose leading coefficient has at most r roots other than 0. At a root of multiplicity m, the
//! branches span at most m dimensions modulo the functions that are analytic there.

use super::{Derivative, Holonomic, Operator, Shift};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::lift::prime_field;
use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::product_cost;
use crate::number::{Rational, Rationals};
use crate::series::extension::{Element, Extension};
use num_traits::Signed;

/// Any x would do but a few.
const POINT: u64 = 0x9E37_79B9;

/// The branches of an algebraic series.
#[derive(Clone, Copy)]
pub struct Branches {
    /// That of their span.
    dimension: usize,
    /// The number of poles of the algebraic function, which is the degree in x of its polynomial.
    poles: usize,
    /// The sum over all x other than 0 of the dimension of their span modulo the functions that are analytic there.
    pub singularities: usize,
}

impl Branches {
    /// Whether the terms of the series satisfy a relation from `from` on.
    ///
    /// Let g be the series of what the relation leaves of those terms. Unless it is 0, its branches have a Wronskian,
    /// whose orders at all points add up to 0. The poles of that are bounded, and so then is the order of g at 0.
    pub fn satisfy(
        &self,
        sequence: &Holonomic,
        relation: &Operator<Shift>,
        from: usize,
        budget: &Budget,
    ) -> Result<bool> {
        let Branches { dimension, poles, singularities } = *self;
        let last =
            (dimension + 1) * (poles + from.max(relation.order())) + singularities * (relation.degree() + dimension);
        let terms = sequence.terms(last + 1, budget)?;
        let size = relation.coefficients().iter().map(Dense::height).max().unwrap_or(0) / 64
            + relation.degree() as u64 / 5
            + 1;
        for n in from..=last {
            let each = relation.degree() as u64 * (10 + size) + product_cost(size, terms[n].bits() / 64 + 1);
            budget.spend((relation.order() as u64 + 1) * each)?;
            if !relation.residual(&terms, n).is_zero() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Operator<Derivative> {
    /// Every root of the irreducible P must be a solution. `None` if there may be others than their combinations.
    pub(super) fn branches(&self, polynomial: &[Dense], budget: &Budget) -> Result<Option<Branches>> {
        if !spans(polynomial, self.order(), budget)? {
            return Ok(None);
        }
        let mut singularities = 0;
        for factor in factors(self.last(), budget)?.iter().filter(|each| each.polynomial.valuation() == Some(0)) {
            let Some(indicial) = self.indicial(factor, budget)? else { return Ok(None) };
            // Algebraic functions have no logarithm, so each natural exponent is that of an analytic solution.
            let is_natural = |root: &Rational| root.as_integer().is_some_and(|root| !root.is_negative());
            let analytic = factors(&indicial, budget)?.iter().filter_map(Factor::root).filter(is_natural).count();
            singularities += factor.polynomial.degree() * (self.order() - analytic);
        }
        let poles = polynomial.iter().map(Dense::degree).max().unwrap_or(0);
        Ok(Some(Branches { dimension: self.order(), poles, singularities }))
    }

    /// The polynomial whose roots are the exponents at each root of a factor of the last coefficient. They must be
    /// rational. `None` if the singularity is not regular.
    fn indicial(&self, factor: &Factor, budget: &Budget) -> Result<Option<Dense>> {
        let (ring, vanishing) = (PolyRing(Rationals), &factor.polynomial);
        let modulus = ring.monic(&vanishing.image(&Rationals).into(), budget)?.expect("a factor is not zero");
        let (mut power, mut slope) = (Dense::one(), Dense::one());
        let Some(lowest) = self.order().checked_sub(factor.multiplicity) else { return Ok(None) };
        // The first Taylor coefficients, as polynomials in the root. They are rational multiples of the last of them.
        let mut leading = Vec::new();
        for coefficient in &self.coefficients()[lowest..] {
            let Some(rest) = coefficient.over(&power) else { return Ok(None) };
            leading.push(ring.div_rem(rest.times(&slope, budget)?.image(&Rationals).into(), &modulus, budget)?.1);
            (power, slope) = (power.times(vanishing, budget)?, slope.times(&vanishing.derivative(), budget)?);
        }
        let place = leading[factor.multiplicity].degree();
        let scales =
            Vec::from_iter(leading.iter().map(|each| each.coefficients().get(place).cloned().unwrap_or_default()));
        let falling = |length: usize| Dense::rising(1, 1 - length as i64..=0);
        let (scales, _) = Dense::cleared(&scales);
        Ok(Some(scales.terms().fold(Dense::default(), |sum, (at, scale)| &sum + &falling(lowest + at).scaled(scale))))
    }
}

/// Whether the roots of P are shown to span so many dimensions: so many derivatives of one are independent.
fn spans(polynomial: &[Dense], dimensions: usize, budget: &Budget) -> Result<bool> {
    let extension = Extension { polynomial, budget };
    let mut derivatives = vec![Element::root()];
    for last in 1..dimensions {
        derivatives.push(extension.derivative(&derivatives[last - 1])?);
    }
    // Adding this zero brings them all over one power of the separant.
    let zero =
        Element { numerator: Vec::new(), denominator: Dense::one(), ..derivatives[derivatives.len() - 1].clone() };
    let field = prime_field(0);
    let mut echelon = Echelon::new(&field, budget);
    for derivative in &derivatives {
        let numerator = extension.sum(derivative, &zero)?.numerator;
        let mut values =
            Vec::from_iter(numerator.iter().map(|each| PolyRing(field).value(&each.image(&field), &POINT)));
        values.resize(polynomial.len() - 1, 0);
        if !echelon.insert(&values)? {
            return Ok(false);
        }
    }
    Ok(true)
}
