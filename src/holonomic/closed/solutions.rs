//! The hypergeometric solutions of a recurrence, by Petkovšek's method as van Hoeij improved it.
//!
//! A solution has a *type*: its growth at each singularity, and the z·nˢ to which its ratio is asymptotic. The type
//! gives a term of which the solution is a polynomial multiple. Fuchs' relations rule out most types: the growths
//! add up to s, and the degree of that polynomial must be a natural number.

use super::polynomials::{Images, divided, indicial};
use super::singularities::Singularity;
use super::term::{FieldPoly, Kernel, Term, cofactor, shifted, sides};
use crate::algebra::number_field::{Adjoined, Element, NumberField, Reduction, roots};
use crate::algebra::{DENSE, Dense, Poly, PolyRing};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::holonomic::polygon::edges;
use crate::holonomic::{Operator, Shift};
use crate::number::{Field, Rational, Ring, Semiring};
use indexmap::IndexMap;
use std::collections::BTreeMap;

/// The highest degree of a field that is made to tell the roots of singularities apart.
const MOST_DEGREE: usize = 16;

/// Some roots of a singularity, at which a type has one growth.
#[derive(Clone)]
struct Place<'a> {
    singularity: &'a Singularity,
    /// Monic, with these roots.
    factor: FieldPoly,
}

impl Place<'_> {
    fn is_whole(&self) -> bool {
        self.factor.degree() == self.singularity.anchor.degree()
    }

    /// Whether a solution may have different growths at its roots.
    fn is_coarse(&self) -> bool {
        self.factor.degree() > 1 && self.singularity.growths.start() < self.singularity.growths.end()
    }
}

/// The singularities of a recurrence, factored over a number field.
pub struct Places<'a> {
    recurrence: &'a Operator<Shift>,
    ring: PolyRing<NumberField>,
    places: Vec<Place<'a>>,
}

/// A solution may be asymptotic to zⁿ·n!ˢ times n to one of the exponents, where z is the constant.
pub struct AtInfinity<'a> {
    /// Over the field that has the constant too.
    places: Places<'a>,
    pub constant: Element,
    pub exponents: Vec<Adjoined>,
}

impl<'a> Places<'a> {
    /// Over the rationals.
    pub fn new(
        recurrence: &'a Operator<Shift>,
        singularities: &'a [Singularity],
        budget: &Budget,
    ) -> Result<Places<'a>> {
        let ring = PolyRing(NumberField::rationals());
        let place = |singularity: &'a Singularity| {
            let factor = ring.monic(&singularity.anchor.image(&ring.0).into(), budget)?.expect("a factor is not zero");
            Ok(Place { singularity, factor: FieldPoly::clone(&factor) })
        };
        Ok(Places { recurrence, places: singularities.iter().map(place).collect::<Result<_>>()?, ring })
    }

    /// Whether [`Places::solutions`] finds all the solutions over the complex numbers, up to conjugates.
    pub fn are_complete(&self) -> bool {
        !self.places.iter().any(Place::is_coarse)
    }

    /// With one more root in a place of its own. `None` if they are complete, or the field would be too large.
    pub fn refined(&self, budget: &Budget) -> Result<Option<Places<'a>>> {
        let coarse = (0..self.places.len()).filter(|&at| self.places[at].is_coarse());
        let Some(at) = coarse.min_by_key(|&at| self.places[at].factor.degree()) else { return Ok(None) };
        let factor = &self.places[at].factor;
        if factor.degree() * self.ring.0.degree() > MOST_DEGREE {
            return Ok(None);
        }
        let in_field = Vec::from_iter(factor.coefficients().iter().map(|each| &self.ring.0.constant(0) + each));
        let adjoined = roots(&in_field, budget)?.into_iter().min_by_key(|each| each.root.field().degree());
        let adjoined = adjoined.expect("a polynomial that is not constant has a root");
        let mut finer = self.carried(&adjoined, budget)?;
        let linear = vec![-&adjoined.root, finer.ring.0.constant(1)].into();
        let place = &mut finer.places[at];
        place.factor = cofactor(&finer.ring, place.factor.clone(), &linear, budget)?;
        let singularity = place.singularity;
        finer.places.push(Place { singularity, factor: linear });
        Ok(Some(finer))
    }

    fn carried(&self, into: &Adjoined, budget: &Budget) -> Result<Places<'a>> {
        let carried = |place: &Place<'a>| {
            let factor = place.factor.coefficients().iter().map(|each| into.carry(each, budget));
            Ok(Place { singularity: place.singularity, factor: factor.collect::<Result<_>>()? })
        };
        let places = self.places.iter().map(carried).collect::<Result<_>>()?;
        Ok(Places { recurrence: self.recurrence, ring: PolyRing(into.root.field().clone()), places })
    }

    /// A basis of the solutions that have one growth at all the roots of each place. The constant z may be algebraic.
    pub fn solutions(&self, budget: &Budget) -> Result<Vec<Term>> {
        let mut found = Vec::new();
        for (slope, polynomial) in edges(self.recurrence) {
            let Some(slope) = slope.as_i64() else { continue };
            let types = self.growths(slope, budget)?;
            if types.is_empty() {
                continue;
            }
            for AtInfinity { places, constant, exponents } in self.at_infinity(slope, &polynomial, budget)? {
                let reduction = places.ring.0.reduction(budget)?;
                for growths in &types {
                    if let Some(degree) = places.degree(growths, &exponents, budget)? {
                        found.extend(places.of_type(&constant, growths, degree, &reduction, budget)?);
                    }
                }
            }
        }
        Ok(found)
    }

    /// For each root of the polynomial of an edge, up to conjugates.
    pub fn at_infinity(&self, slope: i64, polynomial: &Dense, budget: &Budget) -> Result<Vec<AtInfinity<'a>>> {
        let factorials = sides(&DENSE, [(&Dense::linear(1, 0), slope)], budget)?;
        let of_root = |constant: Adjoined| {
            let (places, constant) = (self.carried(&constant, budget)?, constant.root);
            let powers = [vec![constant.clone()].into(), places.ring.constant(1)];
            let indicial = indicial(&places.ring, &places.divided(&factorials, &powers, budget)?, budget)?;
            let exponents = if indicial.len() > 1 { roots(&indicial, budget)? } else { Vec::new() };
            Ok(AtInfinity { places, constant, exponents })
        };
        roots(&polynomial.image(&self.ring.0), budget)?.into_iter().map(of_root).collect()
    }

    /// Each choice of a growth for every place, whose sum over all the roots is `slope`.
    fn growths(&self, slope: i64, budget: &Budget) -> Result<Vec<Vec<i64>>> {
        let mut partial = vec![(Vec::new(), slope)];
        for (at, place) in self.places.iter().enumerate() {
            let later = |end: fn(&Singularity) -> i64| -> i64 {
                self.places[at + 1..].iter().map(|each| end(each.singularity) * each.factor.degree() as i64).sum()
            };
            let reach = later(|each| *each.growths.start())..=later(|each| *each.growths.end());
            let mut longer = Vec::new();
            for (chosen, rest) in &partial {
                for growth in place.singularity.growths.clone() {
                    budget.spend(2000)?;
                    let rest = rest - growth * place.factor.degree() as i64;
                    if reach.contains(&rest) {
                        longer.push(([&chosen[..], &[growth]].concat(), rest));
                    }
                }
            }
            partial = longer;
        }
        Ok(partial.into_iter().filter(|(_, rest)| *rest == 0).map(|(chosen, _)| chosen).collect())
    }

    /// The highest degree that the polynomial of a type may have, for a solution to have one of these exponents.
    fn degree(&self, growths: &[i64], exponents: &[Adjoined], budget: &Budget) -> Result<Option<usize>> {
        let field = &self.ring.0;
        let mut own = field.constant(0);
        for (Place { singularity, factor }, &growth) in self.places.iter().zip(growths) {
            let moved: i128 = singularity.jumps(growth).iter().map(|&(k, jump)| i128::from(k) * i128::from(jump)).sum();
            let second = factor.coefficients()[factor.degree() - 1].times(&field.integer(&growth.into()), budget)?;
            own = &(&own + &second) - &field.integer(&(moved * factor.degree() as i128).into());
        }
        let mut highest = None;
        for exponent in exponents {
            let degree = (&exponent.root - &exponent.carry(&own, budget)?).as_rational();
            let natural = degree.as_ref().filter(|degree| !degree.is_negative()).and_then(Rational::as_integer);
            highest = highest.max(natural.map(saturated));
        }
        Ok(highest)
    }

    /// The recurrence, divided by two terms whose ratios are given: one over the rationals, and one over the field.
    fn divided(&self, rational: &[Dense; 2], algebraic: &[FieldPoly; 2], budget: &Budget) -> Result<Vec<FieldPoly>> {
        let whole = divided(&DENSE, self.recurrence.coefficients(), rational, budget)?;
        let embedded = Vec::from_iter(whole.iter().map(|each| each.image(&self.ring.0).into()));
        divided(&self.ring, &embedded, algebraic, budget)
    }

    /// Whether that recurrence has no polynomial solution of this degree even modulo a prime, which is quick to tell.
    fn is_ruled_out(
        &self,
        rational: &[Dense; 2],
        algebraic: &[FieldPoly; 2],
        degree: usize,
        reduction: &Reduction,
        budget: &Budget,
    ) -> Result<bool> {
        let ring = PolyRing(reduction.residues);
        let image = |whole: &Dense| Poly::from(whole.image(&ring.0));
        let side = |at: usize| {
            let reduced = algebraic[at].coefficients().iter().map(|each| reduction.of(each)).collect::<Option<_>>()?;
            Some(ring.multiply(&image(&rational[at]), &reduced))
        };
        let (Some(above), Some(below)) = (side(0), side(1)) else { return Ok(false) };
        budget.spend(50 * ((self.recurrence.order() + 1) * (self.recurrence.degree() + 1)) as u64)?;
        let recurrence = Vec::from_iter(self.recurrence.coefficients().iter().map(image));
        Ok(Images::new(&ring, divided(&ring, &recurrence, &[above, below], budget)?, degree, budget)?
            .solutions
            .is_empty())
    }

    /// A basis of the solutions of one type.
    fn of_type(
        &self,
        constant: &Element,
        growths: &[i64],
        degree: usize,
        reduction: &Reduction,
        budget: &Budget,
    ) -> Result<Vec<Term>> {
        let (ring, field) = (&self.ring, &self.ring.0);
        let mut kernel =
            Kernel { field: field.clone(), base: constant.clone(), rising: IndexMap::new(), split: Vec::new() };
        let (mut rational, mut algebraic) = (Vec::new(), Vec::new());
        for (place, &growth) in self.places.iter().zip(growths) {
            let anchor = &place.singularity.anchor;
            for (k, jump) in place.singularity.jumps(growth) {
                match place.is_whole() {
                    true => rational.push((anchor.shifted(-k), jump)),
                    false => algebraic.push((shifted(ring, &place.factor, -k, budget)?, jump)),
                }
            }
            if growth != 0 && place.is_whole() {
                let scale = Rational::from(anchor.leading().clone()).power(-growth, budget)?;
                kernel.base = &kernel.base * &scale.and_then(|scale| field.rational(&scale)).expect("it is not zero");
                kernel.rising.insert(anchor.clone(), growth);
            } else if growth != 0 {
                kernel.split.push((place.factor.clone(), growth));
            }
        }
        algebraic.push((vec![kernel.base.clone()].into(), 1));
        let rational = sides(&DENSE, rational.iter().map(|(factor, jump)| (factor, *jump)), budget)?;
        let algebraic = sides(ring, algebraic.iter().map(|(factor, jump)| (factor, *jump)), budget)?;
        if self.is_ruled_out(&rational, &algebraic, degree, reduction, budget)? {
            return Ok(Vec::new());
        }
        let polynomials = Images::new(ring, self.divided(&rational, &algebraic, budget)?, degree, budget)?.solutions;
        let (numerator, denominator) = self.fraction(growths, budget)?;
        let term =
            |polynomial| Term::new(kernel.clone(), ring.product(polynomial, &numerator, budget)?, &denominator, budget);
        polynomials.iter().map(term).collect()
    }

    /// The term of a type over its kernel, up to a constant. The kernel has the whole growth as one jump at 0.
    fn fraction(&self, growths: &[i64], budget: &Budget) -> Result<(FieldPoly, Dense)> {
        let ring = &self.ring;
        let (mut numerator, mut denominator) = (ring.constant(1), Dense::one());
        for (Place { singularity, factor }, &growth) in self.places.iter().zip(growths) {
            let others = cofactor(ring, singularity.anchor.image(&ring.0).into(), factor, budget)?;
            let mut jumps = BTreeMap::from_iter(singularity.jumps(growth));
            *jumps.entry(0).or_default() -= growth;
            let mut valuation = 0;
            for ((&start, jump), &end) in jumps.iter().zip(jumps.keys().skip(1)) {
                valuation += jump;
                for k in (0..valuation.abs()).flat_map(|_| start..end) {
                    let above = if valuation > 0 { factor } else { &others };
                    numerator = ring.product(&numerator, &shifted(ring, above, -k, budget)?, budget)?;
                    if valuation < 0 {
                        denominator = denominator.times(&singularity.anchor.shifted(-k), budget)?;
                    }
                }
            }
        }
        Ok((numerator, denominator))
    }
}
