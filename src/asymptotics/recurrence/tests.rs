//! Formal solutions against the recurrences that they are to solve.

use super::Class;
use super::expansion::{Point, expansions};
use super::formal::basis;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::holonomic::tests::{recurrence, solution};
use crate::holonomic::{Operator, Shift};
use crate::number::Complex;
use crate::support::Rng;
use num_bigint::BigInt;

const PRECISION: i64 = 512;
const POSITION: usize = 4000;
const DEPTH: usize = 8;

/// At a far position, the summands of the recurrence must cancel as far as the truncated series allow. A series with
/// only its first term would cancel about 24 bits.
#[track_caller]
fn assert_solved(recurrence: &Operator<Shift>, step: usize, first: usize) {
    let budget = &Budget::default();
    let class = Class { sequence: solution(&mut Rng::new(0), recurrence).0, step, first };
    let order = recurrence.order();
    let solutions = basis(recurrence, step, first, budget).unwrap();
    assert_eq!(solutions.len(), order);
    let points = Point::all(&class, POSITION - order, order + 1, PRECISION, budget).unwrap();
    for expansion in expansions(&solutions, DEPTH, PRECISION, budget).unwrap() {
        let summand = |(lag, coefficient): (usize, &Dense)| {
            let point = &points[order - lag];
            let term = &expansion.leading(point, budget).unwrap() * &expansion.sum(point, 0, budget).unwrap().0;
            &term * &Complex::integer(&coefficient.at(POSITION as i64), PRECISION)
        };
        let summands = Vec::from_iter(recurrence.terms().map(summand));
        let largest = summands.iter().map(Complex::magnitude).max().unwrap();
        let residual: Complex = summands.into_iter().sum();
        assert!(residual.magnitude().max(residual.error()) < largest - 56, "{recurrence:?}");
    }
}

#[test]
fn the_formal_solutions_of_random_recurrences_solve_them() {
    for seed in 0..24 {
        let rng = &mut Rng::new(seed);
        let step = 1 + rng.below(2);
        assert_solved(&recurrence(rng, 1 + seed as usize % 3, 2), step, step - 1);
    }
}

#[test]
fn so_do_those_with_logarithms_and_with_exponentials_of_roots_of_n() {
    let recurrences: [&[&[i64]]; 4] = [
        // Harmonic numbers, involutions, sets of lists, and n·log n.
        &[&[0, 1], &[1, -2], &[-1, 1]],
        &[&[1], &[-1], &[1, -1]],
        &[&[1], &[1, -2], &[2, -3, 1]],
        &[&[-1, 1], &[4, -3], &[-5, 3], &[2, -1]],
    ];
    for coefficients in recurrences {
        let polynomial = |each: &&[i64]| each.iter().copied().map(BigInt::from).collect();
        assert_solved(&coefficients.iter().map(polynomial).collect(), 1, 0);
    }
}
