//! Exact arithmetic with a root θ of a polynomial P(x, θ), over the rational functions of x.
//!
//! Denominators are kept as a polynomial in x times a power of the separant ∂P/∂θ. In that form, which is
//! Kronecker's, the elements that matter have about the size of P, and nothing is ever inverted.

use crate::algebra::{DENSE, Dense, PolyRing, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Ring;

#[derive(Clone)]
pub struct Element {
    /// The coefficient of each power of θ.
    pub numerator: Vec<Dense>,
    pub denominator: Dense,
    /// The power of the separant that it is also divided by.
    pub separant_power: usize,
}

impl From<RationalFunction> for Element {
    fn from(function: RationalFunction) -> Element {
        Element::ratio(function.numerator().clone(), function.denominator().clone())
    }
}

impl Element {
    pub fn ratio(numerator: Dense, denominator: Dense) -> Element {
        Element { numerator: vec![numerator], denominator, separant_power: 0 }
    }

    pub fn polynomial(numerator: Vec<Dense>) -> Element {
        Element { numerator, denominator: Dense::one(), separant_power: 0 }
    }

    pub fn root() -> Element {
        Element::polynomial(vec![Dense::default(), Dense::one()])
    }

    pub fn negated(self) -> Element {
        Element { denominator: -&self.denominator, ..self }
    }
}

/// ∂P/∂θ, for a polynomial P that is given by the coefficient of each power of θ.
pub fn separant(polynomial: &[Dense]) -> Vec<Dense> {
    PolyRing(DENSE).derivative(polynomial).into_coefficients()
}

pub struct Extension<'a> {
    /// P, by powers of θ. Its last coefficient is not zero.
    pub polynomial: &'a [Dense],
    pub budget: &'a Budget,
}

impl Extension<'_> {
    /// The same element, with a numerator of lower degree in θ than P.
    fn reduced(&self, mut element: Element) -> Result<Element> {
        let (lead, lower) = self.polynomial.split_last().expect("P has a degree");
        while element.numerator.len() > lower.len() {
            let mut top = element.numerator.pop().unwrap_or_default();
            let mut lead = lead.clone();
            if top.is_zero() {
                continue;
            }
            Dense::cancel([&mut top, &mut lead], self.budget)?;
            if !lead.is_one() {
                for part in element.numerator.iter_mut().chain([&mut element.denominator]) {
                    *part = part.times(&lead, self.budget)?;
                }
            }
            let power = element.numerator.len() - lower.len();
            DENSE.add_multiple_within(&mut element.numerator[power..], &-&top, lower, self.budget)?;
        }
        Dense::cancel(element.numerator.iter_mut().chain([&mut element.denominator]), self.budget)?;
        Ok(element)
    }

    pub fn is_zero(&self, element: Element) -> Result<bool> {
        Ok(self.reduced(element)?.numerator.iter().all(Dense::is_zero))
    }

    pub fn product(&self, left: &Element, right: &Element) -> Result<Element> {
        let mut numerator = vec![Dense::default(); left.numerator.len() + right.numerator.len()];
        for (power, own) in left.numerator.iter().enumerate() {
            DENSE.add_multiple_within(&mut numerator[power..], own, &right.numerator, self.budget)?;
        }
        let denominator = left.denominator.times(&right.denominator, self.budget)?;
        self.reduced(Element { numerator, denominator, separant_power: left.separant_power + right.separant_power })
    }

    pub fn sum(&self, left: &Element, right: &Element) -> Result<Element> {
        let (mut low, high) =
            if left.separant_power <= right.separant_power { (left.clone(), right) } else { (right.clone(), left) };
        let unit = Element { separant_power: 1, ..Element::polynomial(separant(self.polynomial)) };
        while low.separant_power < high.separant_power {
            low = self.product(&low, &unit)?;
        }
        let (mut for_low, mut for_high) = (high.denominator.clone(), low.denominator.clone());
        Dense::cancel([&mut for_low, &mut for_high], self.budget)?;
        let mut numerator = vec![Dense::default(); low.numerator.len().max(high.numerator.len())];
        for (side, factor) in [(&low, &for_low), (high, &for_high)] {
            DENSE.add_multiple_within(&mut numerator, factor, &side.numerator, self.budget)?;
        }
        Ok(Element {
            numerator,
            denominator: low.denominator.times(&for_low, self.budget)?,
            separant_power: high.separant_power,
        })
    }

    /// The sum of each polynomial in x times that power of an element.
    pub fn substituted(&self, polynomials: &[Dense], element: &Element) -> Result<Element> {
        polynomials.iter().rev().try_fold(Element::polynomial(Vec::new()), |sum, next| {
            self.sum(&self.product(&sum, element)?, &Element::polynomial(vec![next.clone()]))
        })
    }

    /// The derivative by x of a polynomial in x and θ, where θ′ = -(∂P/∂x) / (∂P/∂θ).
    fn total_derivative(&self, polynomial: &[Dense]) -> Result<Element> {
        let by_x = |polynomial: &[Dense]| Element::polynomial(polynomial.iter().map(Dense::derivative).collect());
        let of_root = Element { separant_power: 1, ..by_x(self.polynomial) }.negated();
        self.sum(&by_x(polynomial), &self.product(&Element::polynomial(separant(polynomial)), &of_root)?)
    }

    /// With its nth term multiplied by a polynomial in n, which is that polynomial at x·d/dx.
    pub fn weighted(&self, element: &Element, weight: &Dense) -> Result<Element> {
        let constant = |value: Dense| Element::polynomial(vec![value]);
        weight.coefficients().iter().rev().try_fold(Element::polynomial(Vec::new()), |sum, next| {
            let pointed = self.product(&self.derivative(&sum)?, &constant(Dense::linear(1, 0)))?;
            self.sum(&pointed, &self.product(element, &constant(Dense::constant(next.clone())))?)
        })
    }

    pub fn derivative(&self, element: &Element) -> Result<Element> {
        let Element { numerator, denominator, separant_power } = element;
        let divisor = Element { separant_power: *separant_power, ..Element::ratio(Dense::one(), denominator.clone()) };
        let of_numerator = self.product(&self.total_derivative(numerator)?, &divisor)?;
        // The logarithmic derivative of the whole denominator.
        let power = Element { separant_power: 1, ..Element::ratio(Dense::constant(*separant_power), Dense::one()) };
        let of_separant = self.product(&self.total_derivative(&separant(self.polynomial))?, &power)?;
        let logarithmic = self.sum(&Element::ratio(denominator.derivative(), denominator.clone()), &of_separant)?;
        self.sum(&of_numerator, &self.product(element, &logarithmic)?.negated())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn it_is_a_differential_ring_in_which_theta_is_a_root() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let mut linear = || Dense::linear(rng.range(-3, 3), rng.range(1, 3));
        for degree in [1, 2, 2, 3] {
            let polynomial = Vec::from_iter((0..=degree).map(|_| linear()));
            let field = Extension { polynomial: &polynomial, budget };
            assert!(field.is_zero(field.substituted(&polynomial, &Element::root()).unwrap()).unwrap());
            assert!(!field.is_zero(Element::root()).unwrap());
            let [a, b, c] = &[0, 1, 0].map(|separant_power| Element {
                numerator: vec![linear(), linear()],
                denominator: linear(),
                separant_power,
            });
            let times = |left: &Element, right: &Element| field.product(left, right).unwrap();
            let plus = |left: &Element, right: &Element| field.sum(left, right).unwrap();
            let derivative = |of: &Element| field.derivative(of).unwrap();
            let are_equal = |left: Element, right: Element| field.is_zero(plus(&left, &right.negated())).unwrap();
            assert!(are_equal(times(a, &plus(b, c)), plus(&times(a, b), &times(c, a))));
            assert!(are_equal(derivative(&times(a, b)), plus(&times(&derivative(a), b), &times(a, &derivative(b)))));
            assert!(field.is_zero(field.total_derivative(&polynomial).unwrap()).unwrap());
        }
    }
}
