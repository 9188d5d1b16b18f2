//! Lowers the order of a recurrence by a hypergeometric solution h, and by its conjugates.
//!
//! This is the variation of constants. The sequence is the sum of the conjugates of h(n)·C(n), where
//! C(n) - C(n - 1) is a hypergeometric weight times a sequence whose recurrence is shorter.

use super::nested::Combination;
use super::polynomials::divided;
use super::term::{FieldPoly, Term};
use crate::algebra::dependency::{Vector, dependency};
use crate::algebra::{DENSE, Dense, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Holonomic, Operator, Shift};
use crate::number::{Rational, Ring, Semiring};

pub struct Descent<'a> {
    /// That h.
    pub divisor: &'a Term,
    weight: Term,
    /// The relation between the two sequences has no singularity from here on.
    pub start: usize,
}

impl<'a> Descent<'a> {
    /// With the shorter sequence. `None` if the conjugates of the divisor are dependent, or it has a split factor.
    pub fn new(sequence: &Holonomic, divisor: &'a Term, budget: &Budget) -> Result<Option<(Descent<'a>, Holonomic)>> {
        if divisor.kernel.is_rational() {
            let start = divisor.past_poles(budget)?.max(divisor.rational_factor(budget)?.past_roots(budget)?);
            let descent = Descent { divisor, weight: Term::constant(divisor.kernel.field.constant(1)), start };
            return Ok(Some((descent, differences(sequence, divisor, start, budget)?)));
        } else if !divisor.kernel.split.is_empty() {
            return Ok(None);
        }
        let degree = divisor.kernel.field.degree();
        let traces = (0..=degree as i64).map(|lag| traces(&divisor.shifted(-lag, budget)?, budget));
        let traces = traces.collect::<Result<Vec<_>>>()?;
        // The least recurrence of h over the rationals. The shorter sequence is what it leaves of the given one.
        let relation = dependency(|lag| vector(traces[lag].iter(), budget), budget)?;
        if relation.len() <= degree {
            return Ok(None);
        }
        // The conjugates of h(n - j) times the weight add up to 0 for j from 1 to degree - 1, and for j = 0 to the
        // reciprocal of the first coefficient of that recurrence.
        let column = |power: usize| match power < degree {
            true => vector(traces[..degree].iter().map(|lagged| &lagged[power]), budget),
            false => Ok(Vector::unit(0)),
        };
        let mut coordinates = dependency(column, budget)?;
        let denominator = coordinates.pop().expect("a dependency is not empty").times(&relation[0], budget)?;
        let (kernel, ring) = (&divisor.kernel, divisor.kernel.ring());
        let coordinates = Vec::from_iter(coordinates.iter().map(|each| kernel.embedded(&-each)));
        let theta = FieldPoly::from(vec![kernel.field.generator()]);
        let numerator = PolyRing(ring).value(&coordinates, &theta);
        let weight = Term::new(kernel.reciprocal(budget)?, numerator, &denominator, budget)?;
        let ends = [&denominator, &relation[degree], &divisor.denominator];
        let start = ends.iter().try_fold(0, |start, each| Ok(each.past_roots(budget)?.max(start)))?;
        let shorter = sequence.residuals(&Operator::<Shift>::from_iter(relation), degree, budget)?;
        Ok(Some((Descent { divisor, weight, start }, shorter)))
    }

    /// C(n) - C(n - 1), in the field of the divisor, from a form of the shorter sequence. `None` if that form needs
    /// another field.
    pub fn difference(&self, shorter: &Combination, budget: &Budget) -> Result<Option<Combination>> {
        let field = &self.divisor.kernel.field;
        if field.degree() == 1 {
            return Ok(Some(shorter.clone()));
        }
        let mut all = Combination::default();
        for each in &shorter.0 {
            let conjugates = match field.quadratic_roots(&each.head.kernel.field) {
                Some(roots) => roots.iter().map(|root| each.embedded(root)).collect(),
                None if each.head.kernel.is_rational() => vec![each.clone()],
                None => return Ok(None),
            };
            for conjugate in conjugates {
                all.add(conjugate.head.times(&self.weight, budget)?, &conjugate.summands, budget)?;
            }
        }
        Ok(Some(all))
    }
}

/// For each power of θ below the degree, the trace of it times the rational function of a term, as a fraction.
fn traces(term: &Term, budget: &Budget) -> Result<Vec<[Dense; 2]>> {
    let field = &term.kernel.field;
    let of_power = |power: usize| {
        let unit = field.generator().power(power, budget)?;
        let traces =
            term.numerator.coefficients().iter().map(|each| field.trace(&field.product(each, &unit, budget)?, budget));
        let (numerator, scale) = Dense::cleared(&traces.collect::<Result<Vec<_>>>()?);
        Ok([numerator, term.denominator.scaled(&scale)])
    };
    (0..field.degree()).map(of_power).collect()
}

fn vector<'a>(fractions: impl Iterator<Item = &'a [Dense; 2]>, budget: &Budget) -> Result<Vector<usize>> {
    let mut vector = Vector::zero();
    for (at, [numerator, denominator]) in fractions.enumerate() {
        vector.add(&Vector::unit(at), numerator, denominator, budget)?;
    }
    Ok(vector)
}

/// q(n) - q(n - 1), where q is the sequence over a solution that has no zero and no pole from `start` on.
fn differences(sequence: &Holonomic, divisor: &Term, start: usize, budget: &Budget) -> Result<Holonomic> {
    let mut relation = divided(&DENSE, sequence.recurrence.coefficients(), &divisor.ratio(budget)?, budget)?;
    // The constants solve this relation, so the sum of all its coefficients is zero.
    let mut sum = Dense::default();
    for coefficient in &mut relation {
        sum = &sum + coefficient;
        *coefficient = sum.clone();
    }
    let terms = &mut |count| {
        let mut before = Rational::default();
        let pairs = sequence.terms(count, budget)?.into_iter().zip(divisor.values(count, budget)?);
        let quotients =
            pairs.map(|(term, value)| value.and_then(|value| term.over(&value.coordinate(0))).unwrap_or_default());
        Ok(quotients.map(|own| own.clone() - &std::mem::replace(&mut before, own)).collect())
    };
    let from = sequence.initial.len().max(start + sequence.order());
    Holonomic::new(&relation.into_iter().collect(), from, terms, sequence.span, budget)
}
