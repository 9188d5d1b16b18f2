//! The polynomial solutions of a recurrence over a field. A recurrence is the list of its coefficients.

use super::term::{FieldPoly, shifted};
use crate::algebra::number_field::{Element, NumberField};
use crate::algebra::{Dense, Poly, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Ring, Semiring};
use std::collections::BTreeMap;

/// The recurrence of a(n) / h(n), where h(n) / h(n - 1) is `above` / `below`.
pub fn divided<R: Ring>(
    ring: &PolyRing<R>,
    recurrence: &[Poly<R::Value>],
    [above, below]: &[Poly<R::Value>; 2],
    budget: &Budget,
) -> Result<Vec<Poly<R::Value>>> {
    let mut divided = recurrence.to_vec();
    let [mut earlier, mut later] = [ring.constant(1), ring.constant(1)];
    for lag in 1..divided.len() {
        let mirrored = divided.len() - 1 - lag;
        later = ring.product(&later, &shifted(ring, below, 1 - lag as i64, budget)?, budget)?;
        earlier = ring.product(&earlier, &shifted(ring, above, -(mirrored as i64), budget)?, budget)?;
        divided[lag] = ring.product(&divided[lag], &later, budget)?;
        divided[mirrored] = ring.product(&divided[mirrored], &earlier, budget)?;
    }
    Ok(divided)
}

/// The polynomial that has d for a root if a solution is asymptotic to nᵈ. By the binomial theorem, the recurrence
/// takes nᵈ to the sum over k of binomial(d, k)·nᵈ⁻ᵏ times the moment Σ (-j)ᵏ·cⱼ(n).
pub fn indicial(ring: &PolyRing<NumberField>, recurrence: &[FieldPoly], budget: &Budget) -> Result<Vec<Element>> {
    let field = &ring.0;
    let mut weighted = recurrence.to_vec();
    let mut binomial = ring.constant(1);
    let mut by_power = BTreeMap::<i64, FieldPoly>::new();
    let highest = recurrence.iter().map(Poly::degree).max().unwrap_or(0) as i64;
    for k in 0..recurrence.len() as i64 {
        if by_power.last_key_value().is_some_and(|(power, _)| *power > highest - k) {
            break;
        }
        let mut moment = FieldPoly::default();
        for (coefficient, lag) in weighted.iter_mut().zip(0i64..) {
            ring.add(&mut moment, coefficient);
            *coefficient = ring.product(coefficient, &ring.integer(&(-lag).into()), budget)?;
        }
        if let Some(leading) = moment.coefficients().last() {
            ring.add(by_power.entry(moment.degree() as i64 - k).or_default(), &ring.scaled(&binomial, leading));
        }
        let next =
            [-k, 1].map(|part| field.rational(&Rational::fraction(part, k + 1)).expect("a rational is in every field"));
        binomial = ring.product(&binomial, &next.to_vec().into(), budget)?;
    }
    let (_, top) = by_power.pop_last().expect("the moments of a recurrence are not all zero");
    Ok(top.coefficients().iter().map(|each| &field.constant(0) + each).collect())
}

/// What a recurrence makes of the polynomials up to some degree.
pub struct Images<'a, F: Field> {
    ring: &'a PolyRing<F>,
    /// A basis of the images by their degrees, each after the polynomial whose image it is.
    basis: BTreeMap<usize, [Poly<F::Value>; 2]>,
    /// A basis of the polynomials whose image is zero, by rising degree.
    pub solutions: Vec<Poly<F::Value>>,
}

impl<'a, F: Field> Images<'a, F> {
    pub fn new(
        ring: &'a PolyRing<F>,
        mut recurrence: Vec<Poly<F::Value>>,
        degree: usize,
        budget: &Budget,
    ) -> Result<Images<'a, F>> {
        budget.spend((degree as u64).saturating_pow(2).saturating_mul(100))?;
        let mut images = Images { ring, basis: BTreeMap::new(), solutions: Vec::new() };
        for power in 0..=degree {
            let mut image = Poly::default();
            for (coefficient, lag) in recurrence.iter_mut().zip(0i64..) {
                if power > 0 {
                    *coefficient = ring.product(coefficient, &Dense::linear(1, -lag).image(&ring.0).into(), budget)?;
                }
                ring.add(&mut image, coefficient);
            }
            let [source, rest] = images.reduced(image, budget)?;
            let source = ring.difference(Dense::one().times_power(power).image(&ring.0).into(), &source);
            match rest.is_zero() {
                true => images.solutions.push(source),
                false => _ = images.basis.insert(rest.degree(), [source, rest]),
            }
        }
        Ok(images)
    }

    /// A polynomial whose image leaves a rest of the least degree when it is taken from `target`, and that rest.
    pub fn reduced(&self, mut target: Poly<F::Value>, budget: &Budget) -> Result<[Poly<F::Value>; 2]> {
        let ring = self.ring;
        let mut sum = Poly::default();
        while let Some(leading) = target.coefficients().last()
            && let Some([source, image]) = self.basis.get(&target.degree())
        {
            let inverse = ring.0.reciprocal(&image.coefficients()[image.degree()], budget)?;
            let factor = vec![ring.0.multiply(leading, &inverse.expect("a leading coefficient is not zero"))].into();
            ring.add(&mut sum, &ring.product(source, &factor, budget)?);
            target = ring.difference(target, &ring.product(image, &factor, budget)?);
        }
        Ok([sum, target])
    }
}
