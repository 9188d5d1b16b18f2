//! The complex roots of a polynomial, in floating point. Coefficients are listed from the constant.

use super::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::real::{PRECISION, TRUSTED};
use crate::number::{Complex, Real};
use std::f64::consts::TAU;

/// Roots that are close together gain only a bit or two in a sweep, until they are told apart.
const MOST_SWEEPS: usize = 400;

pub fn floating(polynomial: &Dense) -> Vec<Complex> {
    polynomial.coefficients().iter().map(Complex::from).collect()
}

pub fn derivative(polynomial: &[Complex]) -> Vec<Complex> {
    polynomial.iter().zip(0..).skip(1).map(|(each, power)| each.scaled(&power.into())).collect()
}

/// It is exactly zero at a root.
pub fn value(polynomial: &[Complex], point: &Complex) -> Complex {
    let powers = std::iter::successors(Some(Complex::from(1)), |power| Some(power * point));
    Complex::net(polynomial.iter().zip(powers).map(|(each, power)| each * &power))
}

/// The quotient and the remainder.
pub fn div_rem(mut rest: Vec<Complex>, divisor: &[Complex]) -> (Vec<Complex>, Vec<Complex>) {
    let mut quotient = vec![Complex::default(); (rest.len() + 1).saturating_sub(divisor.len())];
    for power in (0..quotient.len()).rev() {
        quotient[power] = &rest.pop().unwrap_or_default() / &divisor[divisor.len() - 1];
        for (own, other) in rest[power..].iter_mut().zip(divisor) {
            *own = Complex::net([own.clone(), -&(other * &quotient[power])]);
        }
    }
    while rest.pop_if(|last| last.is_zero()).is_some() {}
    (quotient, rest)
}

/// Each root with its multiplicity. `None` if the precision is too low to tell them apart.
pub fn with_multiplicities(polynomial: &[Complex], budget: &Budget) -> Result<Option<Vec<(Complex, usize)>>> {
    let (mut common, mut other) = (polynomial.to_vec(), derivative(polynomial));
    while !other.is_empty() {
        (common, other) = (other.clone(), div_rem(common, &other).1);
    }
    let Some(distinct) = simple(&div_rem(polynomial.to_vec(), &common).0, budget)? else { return Ok(None) };
    let counted = |root: Complex| {
        let derivatives = std::iter::successors(Some(polynomial.to_vec()), |last| Some(derivative(last)));
        let multiplicity = derivatives.take(polynomial.len()).take_while(|each| value(each, &root).is_zero()).count();
        (root, multiplicity)
    };
    let roots: Vec<(Complex, usize)> = distinct.into_iter().map(counted).collect();
    let total: usize = roots.iter().map(|(_, multiplicity)| multiplicity).sum();
    Ok((total + 1 == polynomial.len() && roots.iter().all(|root| root.1 > 0)).then_some(roots))
}

/// Those of a polynomial that has no root twice, by Aberth's method. `None` if it does not tell them apart.
pub fn simple(polynomial: &[Complex], budget: &Budget) -> Result<Option<Vec<Complex>>> {
    if polynomial[0].is_zero() {
        return Ok(simple(&polynomial[1..], budget)?.map(|others| [others, vec![Complex::default()]].concat()));
    }
    let mut roots = starting_points(polynomial);
    // The bits of each that its last step left as they were.
    let mut settled = vec![0; roots.len()];
    let is_done = |bits: &i64| *bits > (PRECISION + TRUSTED) / 2 - 64;
    for _ in 0..MOST_SWEEPS {
        for at in 0..roots.len() {
            if !is_done(&settled[at]) {
                budget.spend(3 * Complex::COST * polynomial.len() as u64)?;
                let next = &roots[at] - &step(polynomial, &roots, at);
                settled[at] = next.agreement(&roots[at]);
                roots[at] = next.shortened(64 + 3 * settled[at]);
            }
        }
        if settled.iter().all(is_done) {
            let is_apart = |at: usize| roots[..at].iter().all(|other| other.agreement(&roots[at]) < TRUSTED / 2);
            return Ok((0..roots.len())
                .all(is_apart)
                .then(|| roots.iter().map(|root| Complex::net([root.clone()])).collect()));
        }
    }
    Ok(None)
}

/// Newton's step for the polynomial divided by the factors of the other roots. Those need few bits.
fn step(polynomial: &[Complex], roots: &[Complex], at: usize) -> Complex {
    let (point, zero) = (&roots[at], Complex::default);
    let horner = |(value, slope): (Complex, Complex), next| (&(&value * point) + next, &(&slope * point) + &value);
    let (value, slope) = polynomial.iter().rev().fold((zero(), zero()), horner);
    let (mut others, mut others_slope) = (Complex::from(1), zero());
    for other in roots[..at].iter().chain(&roots[at + 1..]) {
        let gap = (point - other).shortened(62);
        others_slope = (&(&others_slope * &gap) + &others).shortened(62);
        others = (&others * &gap).shortened(62);
    }
    &(&value * &others) / &(&(&slope * &others) - &(&value * &others_slope))
}

/// Points on circles, whose radii the Newton polygon of the coefficients gives.
fn starting_points(polynomial: &[Complex]) -> Vec<Complex> {
    let sizes = polynomial.iter().enumerate().filter(|(_, each)| !each.is_zero());
    let corners = upper_hull(sizes.map(|(power, each)| (power as i64, each.magnitude())));
    let circle = |edge: &[(i64, i64)]| {
        let ((low, start), (high, end)) = (edge[0], edge[1]);
        let (count, radius) = (high - low, (start - end) as f64 / (high - low) as f64);
        (0..count).map(move |nth| {
            let angle = TAU * nth as f64 / count as f64 + 0.7 + low as f64;
            let part = |unit: f64| Real::near(unit * radius.fract().exp2()).doubled(radius as i64);
            Complex { real: part(angle.cos()), imaginary: part(angle.sin()) }
        })
    };
    corners.windows(2).flat_map(circle).collect()
}

/// The corners of the upper convex hull of points that are listed from left to right.
pub fn upper_hull(points: impl IntoIterator<Item = (i64, i64)>) -> Vec<(i64, i64)> {
    let mut corners: Vec<(i64, i64)> = Vec::new();
    for (x, y) in points {
        while let [.., (x0, y0), (x1, y1)] = corners[..]
            && (y1 - y0) * (x - x0) <= (y - y0) * (x1 - x0)
        {
            corners.pop();
        }
        corners.push((x, y));
    }
    corners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn planted_roots_come_back_with_their_multiplicities() {
        let planted = [(0, 2), (1, 3), (-7, 1), (1_000_000_000_000, 1), (1_000_000_000_001, 1)];
        let offsets = planted.iter().flat_map(|&(root, multiplicity)| vec![-root; multiplicity]);
        let polynomial = &Dense::rising(1, offsets) * &Dense::from_iter([4.into(), 0.into(), 1.into()]);
        let found = with_multiplicities(&floating(&polynomial), &Budget::default()).unwrap().unwrap();
        let imaginary = [2, -2].map(|part| (Complex { real: 0.into(), imaginary: part.into() }, 1));
        assert_eq!(found.len(), 7);
        for (root, multiplicity) in planted.map(|(root, count)| (root.into(), count)).into_iter().chain(imaginary) {
            assert!(found.iter().any(|other| other.0.is_near(&root) && other.1 == multiplicity), "{root:?}");
        }
    }
}
