//! The leading factors of a solution of a recurrence, and their order of size.

use super::{LONGEST_PERIOD, undecided};
use crate::algebra::factor::{Factor, factors};
use crate::algebra::{Dense, roots};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::number::{Complex, Rational, Real};
use std::cmp::Ordering;
use std::rc::Rc;

/// Roots of one modulus in the trusted bits are believed to be so, if the degree of their polynomials times
/// their bits is at most this. The gap between unequal moduli shrinks with that product.
const SIMPLE_POLYNOMIAL: u64 = 500;

/// n!^`factorial` · `root`^m · exp(Σ c·n^γ) · n^`power` · log(n)^`logs`, where n is at position m in its class.
#[derive(Clone)]
pub struct Shape {
    pub factorial: Rational,
    pub root: Complex,
    /// The minimal polynomial of the root, with its multiplicity in the characteristic one.
    pub factor: Rc<Factor>,
    /// Each γ, from the largest, with its c.
    pub exponent: Vec<(Rational, Complex)>,
    pub power: Complex,
    pub logs: usize,
}

pub fn too_close() -> Diagnostic {
    undecided("its recurrence has roots that are too close to tell apart")
}

/// A shape for each distinct root of a characteristic polynomial.
pub fn of_roots(characteristic: &Dense, factorial: &Rational, budget: &Budget) -> Result<Vec<Shape>> {
    let mut shapes = Vec::new();
    for factor in factors(characteristic, budget)?.into_iter().map(Rc::new) {
        for root in roots::simple(&roots::floating(&factor.polynomial), budget)?.ok_or_else(too_close)? {
            let (factorial, factor) = (factorial.clone(), factor.clone());
            shapes.push(Shape { factorial, root, factor, exponent: Vec::new(), power: 0.into(), logs: 0 });
        }
    }
    Ok(shapes)
}

impl Shape {
    fn compare_rates(&self, other: &Shape) -> Ordering {
        let factorials = Real::from(&self.factorial).compare(&(&other.factorial).into());
        factorials.then_with(|| self.root.abs().compare(&other.root.abs()))
    }

    /// By their absolute values for large n.
    pub fn compare(&self, other: &Shape) -> Ordering {
        let mut orders: Vec<&Rational> = self.exponent.iter().chain(&other.exponent).map(|(order, _)| order).collect();
        orders.sort_by(|one, next| Real::from(*next).compare(&(*one).into()));
        let at = |shape: &Shape, order: &Rational| {
            shape.exponent.iter().find(|(own, _)| own == order).map_or(0.into(), |(_, value)| value.real.clone())
        };
        let exponents = orders.iter().map(|order| at(self, order).compare(&at(other, order)));
        let rest = [self.power.real.compare(&other.power.real), self.logs.cmp(&other.logs)];
        exponents.chain(rest).fold(self.compare_rates(other), Ordering::then)
    }

    /// Fails if another root only seems to have the same modulus, as that of a large polynomial may.
    pub fn check_ties<'a>(&self, all: impl IntoIterator<Item = &'a Shape>) -> Result<()> {
        let is_simple = |Shape { factor, .. }: &Shape| {
            factor.period.is_some()
                || factor.polynomial.degree() as u64 * factor.polynomial.height() <= SIMPLE_POLYNOMIAL
        };
        let is_same = |other: &Shape| other.factor == self.factor && other.root.is_near(&self.root);
        let mut ties = all.into_iter().filter(|other| self.compare_rates(other).is_eq() && !is_same(other));
        if ties.all(|other| is_simple(self) && is_simple(other)) { Ok(()) } else { Err(too_close()) }
    }

    /// The root over its modulus.
    pub fn turn(&self) -> Complex {
        &self.root / &self.root.abs().into()
    }

    /// The least number of positions after which its direction repeats.
    pub fn period(&self, budget: &Budget) -> Result<Option<usize>> {
        if !self.exponent.iter().map(|(_, value)| value).chain([&self.power]).all(|each| each.imaginary.is_zero()) {
            return Ok(None);
        } else if self.factor.period.is_some() {
            return Ok(self.factor.period);
        }
        // A turn of order k has degree φ(k) > k / 6, and its square is the ratio of two roots.
        let (turn, longest) = (self.turn(), LONGEST_PERIOD.min(12 * self.factor.polynomial.degree().pow(2)));
        budget.spend(Complex::COST * longest as u64)?;
        let mut powers = std::iter::successors(Some(turn.clone()), |power| Some(power * &turn)).take(longest);
        Ok(powers.position(|power| power.is_near(&1.into())).map(|at| at + 1))
    }
}
