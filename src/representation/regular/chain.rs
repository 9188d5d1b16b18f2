//! A rational series as its numerator, divided by one block after another.
//!
//! The blocks are natural, but the numerator may not be. So first terms are taken out of the unknowns, one at a time,
//! and what they contribute to later terms joins the constant parts of the equations. Once those are all natural, the
//! system proves by itself that no later term is negative. That happens if every unknown is natural from some term on.

use super::super::series::{Equations, Summand};
use super::block::Block;
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use std::collections::BTreeMap;

/// The last unknown is the series. The blocks' denominators multiply to a multiple of its own, and the first block
/// is the innermost. `None` if a term is negative, or if more than `patience` terms past the degrees must be taken out.
pub fn equations(
    series: &RationalFunction,
    blocks: &[Block],
    patience: usize,
    budget: &Budget,
) -> Result<Option<Equations>> {
    let divisor = blocks.iter().try_fold(Dense::one(), |product, block| product.times(&block.denominator, budget))?;
    let multiplier = divisor.over(series.denominator()).expect("the blocks hold every factor of the denominator");
    let numerator = series.numerator().times(&multiplier, budget)?;
    let mut equations = Equations::default();
    let mut input = Summand::new(Dense::default(), []);
    for block in blocks {
        input = Summand::new(Dense::one(), [block.divide(input, &mut equations)]);
    }
    if blocks.is_empty() {
        equations.add(Vec::new());
    }
    let root = equations.next() - 1;
    let mut readers = vec![Vec::new(); equations.next()];
    for (reader, right_side) in equations.0.iter().enumerate() {
        for summand in right_side {
            summand.unknowns.iter().for_each(|&read| readers[read].push((reader, &summand.coefficient)));
        }
    }
    // The constant parts, by power and unknown. In that order each term depends only on those before it.
    let mut constants: BTreeMap<(usize, usize), BigInt> =
        numerator.terms().map(|(power, own)| ((power, 0), own.clone())).collect();
    let mut taken = Vec::new();
    let last_power = numerator.degree() + divisor.degree() + patience;
    while constants.values().any(Signed::is_negative) {
        let ((power, unknown), term) = constants.pop_first().expect("one of them is negative");
        if power > last_power || unknown == root && term.is_negative() {
            return Ok(None);
        }
        budget.spend(5 * constants.len() as u64)?;
        for &(reader, coefficient) in readers[unknown].iter().filter(|_| !term.is_zero()) {
            for (lag, scale) in coefficient.terms() {
                budget.spend(100 + term.bits() / 16 * (1 + scale.bits() / 64))?;
                *constants.entry((power + lag, reader)).or_default() += scale * &term;
            }
        }
        if unknown == root {
            taken.resize(power, BigInt::ZERO);
            taken.push(term);
        }
    }
    for ((power, unknown), term) in constants.into_iter().rev() {
        equations.0[unknown].insert(0, Summand::new(Dense::constant(term).times_power(power), []));
    }
    let taken = Dense::from(taken);
    if !taken.is_zero() {
        equations.add(vec![Summand::new(taken, []), Summand::new(Dense::one(), [root])]);
    }
    Ok(Some(equations))
}
