//! Constant coefficients of the least order. Every root occurs, so the largest ones lead.

use super::far::Window;
use super::shape::{Shape, of_roots};
use super::{Class, Dominant, undecided};
use crate::algebra::roots;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Real};
use num_bigint::BigInt;

/// How far past the initial terms the first estimate is made, in turn. A constant that is tiny beside those of
/// the other roots of its polynomial shows late.
const DISTANCES: [usize; 3] = [200, 4000, 64_000];
const SHARED_BITS: i64 = 100;

pub fn dominant(class: &Class, budget: &Budget) -> Result<Dominant> {
    let mut shapes = of_roots(&class.sequence.characteristic(), &0.into(), budget)?;
    for shape in &mut shapes {
        shape.power = (shape.factor.multiplicity as i64 - 1).into();
    }
    let largest = shapes.iter().max_by(|one, other| one.compare(other)).expect("the order is not 0");
    largest.check_ties(&shapes)?;
    let leaders: Vec<&Shape> = shapes.iter().filter(|shape| shape.compare(largest).is_eq()).collect();
    let mut window = Window::new(&class.sequence);
    let start = window.position;
    for distance in DISTANCES {
        let positions = [start + distance, start + 2 * distance];
        let mut solutions: Vec<_> = leaders.iter().map(|&shape| (shape.clone(), <[Complex; 2]>::default())).collect();
        for (nth, position) in positions.into_iter().enumerate() {
            window.advance_to(position, budget)?;
            for (shape, constants) in &mut solutions {
                constants[nth] = constant(shape, class, &window, budget)?;
            }
        }
        if solutions.iter().all(|(_, [near, far])| near.agreement(far) >= SHARED_BITS) {
            return Ok(Dominant { solutions, places: positions.map(|at| class.index(at)), omits_some: false });
        }
    }
    Err(undecided("estimates of its constant do not agree"))
}

/// Let the root z have multiplicity k in the characteristic polynomial χ. As a recurrence, χ / (x - z) wipes
/// out all of the terms but c·m^(k-1)·z^m, and turns that into c·z^(m+k-1)·χ⁽ᵏ⁾(z) / k.
fn constant(Shape { root, factor, .. }: &Shape, class: &Class, window: &Window, budget: &Budget) -> Result<Complex> {
    let (characteristic, multiplicity) = (class.sequence.characteristic(), factor.multiplicity as i64);
    budget.spend(4 * Complex::COST * characteristic.degree() as u64)?;
    // The other factors are applied exactly, so their parts cost no precision however large they are.
    let others = characteristic.over(&factor.polynomial).expect("a factor divides");
    let own = roots::div_rem(roots::floating(&factor.polynomial), &[-root, 1.into()]).0;
    let mut summands = Vec::new();
    for (at, weight) in own.iter().enumerate() {
        budget.spend(others.terms().count() as u64 * (50 + window.numerators[at].bits() / 32))?;
        let term: BigInt = others.terms().map(|(lag, value)| value * &window.numerators[at + lag]).sum();
        summands.push(weight.scaled(&(&term).into()));
    }
    let derived = (0..multiplicity).fold(characteristic, |last, _| last.derivative());
    let power = root.power(window.position as i64 + multiplicity - 1);
    let divisor = &(&roots::value(&roots::floating(&derived), root) * &power)
        * &Complex::from(class.step as i64).power(multiplicity - 1);
    Ok((&Complex::net(summands) / &divisor).scaled(&(&Real::from(multiplicity) / &window.denominator)))
}
