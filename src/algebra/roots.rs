//! The complex roots of a polynomial, each in a disc that is proved to hold it and no other.

use super::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Real};
use std::f64::consts::TAU;

/// The bits for the distances between roots, which only steer the search.
const STEERING_BITS: i64 = 64;

/// Its value anywhere in a disc, at the precision of the disc.
pub fn value(polynomial: &Dense, point: &Complex) -> Complex {
    let coefficients = polynomial.coefficients().iter().map(|each| Complex::integer(each, point.precision()));
    coefficients.rev().reduce(|sum, next| &(&sum * point) + &next).unwrap_or_default()
}

/// A disc for each root of a polynomial that has none twice, and none at 0. `None` if the precision is too low.
///
/// P′(z)/P(z) is the sum of 1/(z - root), so some root is within the degree times |P(z)/P′(z)| of any z. If those
/// discs are disjoint, each has one root. They are also small enough for [`refined`].
pub fn isolated(polynomial: &Dense, precision: i64, budget: &Budget) -> Result<Option<Vec<Complex>>> {
    let Some(centres) = approximated(polynomial, precision, budget)? else { return Ok(None) };
    let derivative = polynomial.derivative();
    let degree = polynomial.degree();
    let mut discs = Vec::<Complex>::new();
    for centre in centres {
        budget.spend(7 * Complex::cost(precision) * degree as u64)?;
        // Real arithmetic is cheaper.
        let is_real = centre.agreement(&centre.conjugate()) > precision * 3 / 4;
        let centre = if is_real { centre.real_part() } else { centre }.with_precision(precision).centre();
        let distance = &(&value(polynomial, &centre) / &value(&derivative, &centre)) * &(degree as i64).into();
        let disc = centre.widened(&distance);
        if value(&derivative, &disc).accuracy() < precision / 8 || !discs.iter().all(|other| disc.is_apart_from(other))
        {
            return Ok(None);
        }
        discs.push(disc);
    }
    Ok(Some(discs))
}

/// A disc with the same root, at twice the precision. P(centre) / (centre - root) is a mean of P′ over the segment
/// between the two, so Newton's step with P′ of the whole disc holds the root.
pub fn refined(polynomial: &Dense, disc: Complex, budget: &Budget) -> Result<Complex> {
    let precision = 2 * disc.precision();
    budget.spend(2 * Complex::cost(precision) * polynomial.degree() as u64)?;
    let derivative = value(&polynomial.derivative(), &disc);
    let centre = disc.with_precision(precision).centre();
    Ok(&centre - &(&value(polynomial, &centre) / &derivative))
}

/// Whether two discs that each hold a root hold the same one. `None` if they are too wide to tell.
/// By the same mean, P takes no value twice in a disc where P′ is nowhere 0.
pub fn are_same(polynomial: &Dense, one: &Complex, other: &Complex) -> Option<bool> {
    if one.is_apart_from(other) {
        return Some(false);
    }
    value(&polynomial.derivative(), &one.clone().widened(&(one - other))).excludes_zero().then_some(true)
}

/// Points near the roots, by Aberth's method.
fn approximated(polynomial: &Dense, precision: i64, budget: &Budget) -> Result<Option<Vec<Complex>>> {
    let coefficients = Vec::from_iter(polynomial.coefficients().iter().map(|each| Complex::integer(each, precision)));
    let mut roots = starting_points(polynomial);
    // The bits of each that its last step left as they were.
    let mut settled = vec![0; roots.len()];
    let is_done = |bits: &i64| *bits > precision * 3 / 4 - 20;
    // Roots that are close together gain only a bit or two in a sweep, until they are told apart.
    for _ in 0..precision * 2 / 5 {
        for at in 0..roots.len() {
            if !is_done(&settled[at]) {
                budget.spend(3 * Complex::cost(precision) * coefficients.len() as u64)?;
                let next = (&roots[at] - &step(&coefficients, &roots, at)).centre();
                settled[at] = next.agreement(&roots[at]).min(precision);
                roots[at] = next.with_precision(precision.min(64 + 3 * settled[at])).centre();
            }
        }
        if settled.iter().all(is_done) {
            return Ok(Some(roots));
        }
    }
    Ok(None)
}

/// Newton's step for the polynomial divided by the factors of the other roots.
fn step(coefficients: &[Complex], roots: &[Complex], at: usize) -> Complex {
    let point = &roots[at];
    let zero = Complex::default;
    let horner =
        |(value, derivative): (Complex, Complex), next| (&(&value * point) + next, &(&derivative * point) + &value);
    let (value, derivative) = coefficients.iter().rev().fold((zero(), zero()), horner);
    let mut others = Complex::from(1);
    let mut others_derivative = zero();
    for other in roots[..at].iter().chain(&roots[at + 1..]) {
        let gap = (point - other).with_precision(STEERING_BITS);
        others_derivative = &(&others_derivative * &gap) + &others;
        others = &others * &gap;
    }
    &(&value * &others) / &(&(&derivative * &others) - &(&value * &others_derivative))
}

/// Points on circles, whose radii the Newton polygon of the coefficients gives.
fn starting_points(polynomial: &Dense) -> Vec<Complex> {
    let corners = upper_hull(polynomial.terms().map(|(power, each)| (power as i64, each.bits() as i64)));
    let circle = |edge: &[(i64, i64)]| {
        let ((low, start), (high, end)) = (edge[0], edge[1]);
        let count = high - low;
        let radius = (start - end) as f64 / (high - low) as f64;
        (0..count).map(move |nth| {
            let angle = TAU * nth as f64 / count as f64 + 0.7 + low as f64;
            let part = |unit: f64| Real::near(unit * radius.fract().exp2()).doubled(radius as i64);
            Complex::new(part(angle.cos()), part(angle.sin()), STEERING_BITS)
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
    use crate::support::Rng;
    use num_bigint::BigInt;

    #[test]
    fn planted_roots_come_back_once_the_precision_is_enough() {
        let budget = &Budget::default();
        let large = BigInt::from(10).pow(200);
        let planted = [1.into(), (-7).into(), large.clone(), large + 1];
        let circle = Dense::from_iter([4.into(), 0.into(), 1.into()]);
        let polynomial = planted.iter().fold(circle, |all, root: &BigInt| &all * &Dense::linear(1, -root));
        assert!(isolated(&polynomial, 512, budget).unwrap().is_none());
        let discs = isolated(&polynomial, 4096, budget).unwrap().unwrap();
        let imaginary = [2.0, -2.0].map(|part| Complex::new(Real::default(), Real::near(part), 8192));
        for root in planted.iter().map(|root| Complex::integer(root, 8192)).chain(imaginary) {
            let same = Vec::from_iter(discs.iter().filter(|disc| are_same(&polynomial, disc, &root).unwrap()));
            let finer = refined(&polynomial, same[0].clone(), budget).unwrap();
            assert!(same.len() == 1 && !finer.is_apart_from(&root) && finer.accuracy() > 5000, "{root:?}");
        }
    }

    #[test]
    fn each_planted_gaussian_integer_is_in_one_disc() {
        let rng = &mut Rng::new(1);
        for pairs in 1..6 {
            let planted = Vec::from_iter((1..=pairs).map(|imaginary| (rng.range(-20, 20), imaginary)));
            let quadratic = |&(a, b): &(i64, i64)| Dense::from_iter([a * a + b * b, -2 * a, 1].map(BigInt::from));
            let polynomial = planted.iter().map(quadratic).fold(Dense::one(), |all, each| &all * &each);
            let discs = isolated(&polynomial, 256, &Budget::default()).unwrap().unwrap();
            assert_eq!(discs.len(), polynomial.degree());
            for (real, imaginary) in planted.iter().flat_map(|&(a, b)| [(a, b), (a, -b)]) {
                let root = Complex::new(BigInt::from(real).into(), BigInt::from(imaginary).into(), 512);
                assert_eq!(discs.iter().filter(|disc| !disc.is_apart_from(&root) && disc.error() < -150).count(), 1);
            }
        }
    }
}
