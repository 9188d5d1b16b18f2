//! Constant coefficients of the least order. Every root occurs, so the largest ones lead, and their constants
//! follow from the terms by an identity.

use super::algebraic::Embedding;
use super::far::Window;
use super::precision::settle;
use super::shape::{self, Shape};
use super::{Class, Dominant, Occurring};
use crate::algebra::factor::factors;
use crate::algebra::number_field::Element;
use crate::algebra::roots;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Complex;
use num_bigint::BigInt;
use std::rc::Rc;

/// How far past the initial terms the identity is used. The two results check each other.
const DISTANCES: [usize; 2] = [200, 400];
const SHARED_BITS: i64 = 128;

pub fn dominant(class: &Class, reach: usize, budget: &Budget) -> Result<Dominant> {
    let mut shapes = Vec::new();
    for factor in factors(&class.sequence.recurrence.characteristic(), budget)?.into_iter().map(Rc::new) {
        let theta = Element::generator(factor.polynomial.clone());
        for embedding in Embedding::all(&theta, budget)? {
            let root = embedding.number(theta.clone(), budget)?;
            let power = root.constant(&(factor.multiplicity as i64 - 1).into());
            let factor = factor.clone();
            shapes.push(Shape { factorial: 0.into(), root, factor, exponent: Vec::new(), power, logs: 0 });
        }
    }
    let largest = shape::largest(shapes.iter(), budget)?.expect("the order is not 0");
    let mut near = Window::new(&class.sequence);
    let positions = DISTANCES.map(|distance| near.position() + distance);
    near.advance_to(positions[0], budget)?;
    let mut far = near.clone();
    far.advance_to(positions[1], budget)?;
    let mut solutions = Vec::new();
    let mut lesser = Vec::new();
    let least = largest.lowered(reach, budget)?;
    for shape in &shapes {
        if shape.compare(&least, budget)?.is_ge() {
            let constants = settle(|precision| {
                let at = |window| constant(shape, class, window, precision, budget);
                Ok(Some([at(&near)?, at(&far)?]).filter(|[near, far]| near.agreement(far) >= SHARED_BITS))
            })?;
            let is_leader = shape.factor.multiplicity == largest.factor.multiplicity;
            let occurring = Occurring { shape: shape.clone(), constants, formal: None };
            if is_leader { &mut solutions } else { &mut lesser }.push(occurring);
        }
    }
    Ok(Dominant { solutions, lesser, places: positions.map(|at| class.index(at)), omits_some: false })
}

/// Let the root z have multiplicity k in the characteristic polynomial χ. As a recurrence, χ / (x - z)
/// annihilates every summand of a(m) but c·m^(k-1)·z^m, and turns that into c·z^(m+k-1)·χ⁽ᵏ⁾(z) / k.
fn constant(shape: &Shape, class: &Class, window: &Window, precision: i64, budget: &Budget) -> Result<Complex> {
    let root = shape.root.disc(precision, budget)?;
    let factor = &shape.factor.polynomial;
    let characteristic = class.sequence.recurrence.characteristic();
    let multiplicity = shape.factor.multiplicity as i64;
    budget.spend(4 * Complex::cost(precision) * (characteristic.degree() as u64 + 8))?;
    let whole = |value: &BigInt| Complex::integer(value, precision);
    // The other factors are applied exactly, so their parts cost no precision however large they are.
    let others = characteristic.over(factor).expect("a factor divides");
    let numerators = Vec::from_iter(window.numerators());
    let mut weight = Complex::default();
    let mut sum = Complex::default();
    for at in (0..factor.degree()).rev() {
        // The coefficients of its own factor over x - z.
        weight = &(&weight * &root) + &whole(factor.coefficient(at + 1));
        budget.spend(others.terms().count() as u64 * (50 + numerators[at].bits() / 32))?;
        let term: BigInt = others.terms().map(|(lag, value)| value * numerators[at + lag]).sum();
        sum = &sum + &(&weight * &whole(&term));
    }
    let derived = (0..multiplicity).fold(characteristic, |last, _| last.derivative());
    let divisor = &roots::value(&derived, &root) * &root.power(window.position() as i64 + multiplicity - 1);
    let scale = window.denominator() * BigInt::from(class.step).pow(multiplicity as u32 - 1);
    Ok(&(&sum * &multiplicity.into()) / &(&divisor * &whole(&scale)))
}
