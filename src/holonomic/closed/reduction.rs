//! The reduction of Abramov and Petkovšek: a term is g(n) - g(n - 1) plus a small rest, which is zero if its sum
//! telescopes.

use super::polynomials::Images;
use super::term::{Term, position};
use crate::algebra::Dense;
use crate::algebra::factor::{Factor, factors};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Ring, Semiring};
use num_traits::{Signed, Zero};

/// That g, and the rest. Both have the kernel of the term.
pub fn reduced(term: &Term, budget: &Budget) -> Result<[Term; 2]> {
    let (mut summed, mut rest) = (term.with_fraction(Default::default(), &Dense::one(), budget)?, term.clone());
    if !term.kernel.split.is_empty() {
        return Ok([summed, rest]);
    }
    // A part and its shift differ by a difference, so each pole can be moved to position 0. A step from the right may
    // leave a pole on the left, so the right comes first.
    loop {
        let poles = factors(&rest.denominator, budget)?.into_iter().map(|pole| (position(&pole.polynomial), pole));
        let farthest = poles.filter(|(at, _)| !at.is_zero()).max_by_key(|(at, _)| (at.is_positive(), at.abs()));
        let Some((at, pole)) = farthest else { break };
        let part = partial_fraction(&rest, &pole, budget)?;
        let moved = part.shifted(if at.is_positive() { 1 } else { -1 }, budget)?;
        rest = rest.plus(&part.negated(), budget)?.plus(&moved, budget)?;
        summed = summed.plus(&if at.is_positive() { moved.negated() } else { part }, budget)?;
    }
    // What is left of g is the kernel times a polynomial p. Its difference is the kernel times p(n) - p(n - 1) / ratio.
    let (kernel, ring) = (&term.kernel, term.kernel.ring());
    let [above, below] = kernel.rising_ratio(budget)?;
    let [mut for_rest, mut for_difference] = [above, rest.denominator.clone()];
    Dense::cancel([&mut for_rest, &mut for_difference], budget)?;
    let denominator = rest.denominator.times(&for_rest, budget)?;
    let difference = vec![
        ring.scaled(&kernel.embedded(&denominator), &kernel.base),
        kernel.embedded(&-&below.times(&for_difference, budget)?),
    ];
    let numerator = ring.product(&rest.numerator, &kernel.embedded(&for_rest), budget)?;
    let [polynomial, left] =
        Images::new(&ring, difference, numerator.degree() + 2, budget)?.reduced(numerator, budget)?;
    let polynomial =
        term.with_fraction(ring.multiply(&polynomial, &vec![kernel.base.clone()].into()), &Dense::one(), budget)?;
    Ok([summed.plus(&polynomial, budget)?, term.with_fraction(left, &denominator, budget)?])
}

/// The kernel, times the part of the rational function that has this pole.
fn partial_fraction(term: &Term, pole: &Factor, budget: &Budget) -> Result<Term> {
    let (kernel, ring) = (&term.kernel, term.kernel.ring());
    let power = (0..pole.multiplicity).try_fold(Dense::one(), |power, _| power.times(&pole.polynomial, budget))?;
    let others = term.denominator.over(&power).expect("a factor divides");
    let modulus = ring.monic(&kernel.embedded(&power), budget)?.expect("a factor is not zero");
    let inverse = ring.inverse_modulo(kernel.embedded(&others), &modulus, budget)?.expect("the other factors differ");
    let (_, numerator) = ring.div_rem(ring.product(&term.numerator, &inverse, budget)?, &modulus, budget)?;
    term.with_fraction(numerator, &power, budget)
}
