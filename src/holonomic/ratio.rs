//! A proof that a sequence has no recurrence of order 1.
//!
//! By Petkovšek's normal form, a(n) / a(n - 1) would be z · A(n)/B(n) · C(n)/C(n - 1), where A and B divide the ends of
//! the recurrence. The expansion of that ratio for large n bounds the degree of C. Finitely many terms then show that
//! no relation has so low a degree.

use super::right_factors::Edge;
use super::{Ansatz, Holonomic, Operator, Shift};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::{Dense, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Rationals};
use crate::series::Expansions;

/// A higher bound on the degree would need too many terms.
const MOST_DEGREE: f64 = 4000.0;

impl Holonomic {
    /// Whether it is proved that the ratio of its terms is no rational function for large n.
    pub(super) fn has_no_ratio(&self, budget: &Budget) -> Result<bool> {
        let Some(degree) = self.recurrence.ratio_degree(budget)? else { return Ok(false) };
        // The first coefficient has no root past the initial terms.
        let Some(regular) = self.past_roots_of(self.recurrence.last(), budget)? else { return Ok(false) };
        let start = regular + 1;
        let proper = self.proper(budget)?;
        let residues = Expansions::new(&proper, budget).modular(0, proper.root, start + 2 * degree + 8)?;
        Ok(Ansatz::new(1, 1, start).shortest(&residues, budget)?.degree() > degree)
    }
}

impl Operator<Shift> {
    /// A bound on the degrees of A·C and B·C, for every hypergeometric solution over the rationals. `None` if a
    /// characteristic root is repeated, or the bound is large.
    fn ratio_degree(&self, budget: &Budget) -> Result<Option<usize>> {
        let mut degree = 0f64;
        for edge in Edge::all(self).iter().filter(|edge| edge.run == 1) {
            for root in factors(&edge.polynomial, budget)?.iter().filter_map(Factor::root) {
                let Some(exponent) = self.exponent(edge, &root) else { return Ok(None) };
                degree = degree.max(exponent.to_f64());
            }
        }
        // The exponent is the degree of C, less the sum of the roots of A, plus that of the roots of B.
        for end in [self[0].clone(), self.last().shifted(self.order() as i64 - 1)] {
            for Factor { polynomial, multiplicity, .. } in factors(&end, budget)? {
                let second = Rational::from(polynomial.coefficient(polynomial.degree() - 1).clone());
                let roots = second.over(&polynomial.leading().clone().into()).expect("it leads").to_f64().abs();
                degree += multiplicity as f64 * (roots + polynomial.degree() as f64);
            }
        }
        Ok((degree < MOST_DEGREE).then_some(degree as usize + 1))
    }

    /// The β of a solution whose ratio is nˢ·(1 + β/n + …) / `root`, where s is the slope of the edge. `None` if the
    /// root is repeated.
    fn exponent(&self, edge: &Edge, root: &Rational) -> Option<Rational> {
        let (mut rest, mut scale) = (Vec::new(), Vec::new());
        for (coefficient, lag) in self.coefficients().iter().zip(0i64..) {
            let power = edge.corner.1 + edge.rise * (lag - edge.corner.0);
            let [first, second] = [power, power - 1]
                .map(|power| usize::try_from(power).map_or(0.into(), |power| coefficient.coefficient(power).clone()));
            rest.push(second + &first * (edge.rise * lag * (lag - 1) / 2));
            scale.push(first * lag);
        }
        let [rest, scale] =
            [rest, scale].map(|each| PolyRing(Rationals).value(&Dense::from(each).image(&Rationals), root));
        rest.over(&scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::holonomic::tests::{polynomial, product, recurrence, solution};
    use crate::support::Rng;

    #[test]
    fn a_ratio_is_never_denied_even_if_the_recurrence_hides_its_degree() {
        let budget = &Budget::default();
        for seed in 0..40 {
            let rng = &mut Rng::new(seed);
            let [top, bottom] = [rng.below(3), rng.below(3)].map(|degree| polynomial(rng, degree));
            let ratio = Operator::from_iter([bottom, top]);
            let whole = product(&recurrence(rng, 1 + seed as usize % 2, 1), &ratio);
            let (term, _) = solution(rng, &ratio);
            let longer = term.with_relation(&whole, term.initial.len() + 2, budget).unwrap();
            assert!(!longer.has_no_ratio(budget).unwrap(), "{whole:?}");
        }
        // The coefficients of ((1 + x) / (1 - x))^m are a polynomial of degree m - 1, with a recurrence of degree 1.
        for power in [5, 40] {
            let recurrence =
                Operator::from_iter([Dense::linear(1, 0), Dense::constant(-2 * power), Dense::linear(-1, 2)]);
            let of = |initial: [i64; 3]| Holonomic {
                recurrence: recurrence.clone(),
                initial: initial.map(Rational::from).into(),
                span: Default::default(),
            };
            assert!(!of([1, 2 * power, 2 * power * power]).has_no_ratio(budget).unwrap());
            assert!(of([1, 1, 0]).has_no_ratio(budget).unwrap());
        }
    }
}
