//! The laws of operators and sequences, on seeded random ones, against arithmetic on their terms.

use super::{Ansatz, Derivative, Holonomic, Operator, Shift};
use crate::algebra::Dense;
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Code;
use crate::number::{Field, Rational, Rationals};
use crate::series::{self, Expansions, ONE, Op, Proper, SeriesSystem};
use crate::source::Span;
use crate::support::Rng;
use num_bigint::BigInt;

const TERMS: usize = 30;

/// Of exactly this degree.
pub fn polynomial(rng: &mut Rng, degree: usize) -> Dense {
    let lower = Vec::from_iter((0..degree).map(|_| rng.range(-4, 4)));
    lower.into_iter().chain([*rng.pick(&[-2, -1, 1, 2, 3])]).map(BigInt::from).collect()
}

/// Of exactly this order, and at most this degree. The coefficient of a(n) may have natural roots.
pub fn recurrence(rng: &mut Rng, order: usize, degree: usize) -> Operator<Shift> {
    let coefficient = |lag: usize| {
        let degree = rng.below(degree + 1);
        if (1..order).contains(&lag) && rng.chance(25) { Dense::default() } else { polynomial(rng, degree) }
    };
    (0..=order).map(coefficient).collect()
}

pub fn product(left: &Operator<Shift>, right: &Operator<Shift>) -> Operator<Shift> {
    left.after(right, &Budget::unlimited()).unwrap()
}

/// So many terms of a solution that starts at random, and the index from which they satisfy the recurrence.
fn plain_solution(rng: &mut Rng, recurrence: &Operator<Shift>, count: usize) -> (Vec<Rational>, usize) {
    let from = recurrence[0].past_roots(&Budget::default()).unwrap().max(recurrence.order()) + rng.below(3);
    let mut terms = Vec::from_iter((0..from).map(|_| Rational::from(rng.range(-3, 5))));
    for n in from..count {
        let summand = |lag: usize| &terms[n - lag] * &recurrence[lag].at(n as i64).into();
        let sum = (1..=recurrence.order()).map(summand).fold(Rational::default(), |sum, each| sum - &each);
        terms.push(sum.over(&recurrence[0].at(n as i64).into()).unwrap());
    }
    (terms, from)
}

/// A solution that starts at random, and its first terms.
pub fn solution(rng: &mut Rng, recurrence: &Operator<Shift>) -> (Holonomic, Vec<Rational>) {
    let (terms, from) = plain_solution(rng, recurrence, recurrence.order() + 3 * TERMS);
    let first = &mut |count| Ok(terms[..count].to_vec());
    (Holonomic::new(recurrence, from, first, Span::default(), &Budget::default()).unwrap(), terms)
}

fn sequence(rng: &mut Rng, most_order: usize, degree: usize) -> (Holonomic, Vec<Rational>) {
    let order = 1 + rng.below(most_order);
    let recurrence = recurrence(rng, order, degree);
    solution(rng, &recurrence)
}

#[track_caller]
fn assert_terms(sequence: &Holonomic, expected: impl IntoIterator<Item = Rational>) {
    let expected = Vec::from_iter(expected.into_iter().take(TERMS));
    assert_eq!(sequence.terms(TERMS, &Budget::default()).unwrap(), expected, "{sequence:?}");
}

/// The first terms of the operator's image of a series.
fn image(operator: &Operator<Derivative>, terms: &[Rational]) -> Vec<Rational> {
    let mut derivative = terms.to_vec();
    let mut sum = vec![Rational::default(); TERMS];
    for coefficient in operator.coefficients() {
        let part = series::product(&Rationals, &derivative, &coefficient.image(&Rationals), &Budget::default());
        sum = sum.into_iter().zip(part.unwrap()).map(|(sum, part)| sum + &part).collect();
        derivative = derivative.iter().zip(0..).skip(1).map(|(term, n)| term * &n.into()).collect();
    }
    sum
}

#[test]
fn a_sequence_has_the_terms_of_its_relation_and_its_recurrence_annihilates_them() {
    let budget = &Budget::default();
    for seed in 0..60 {
        let (sequence, terms) = sequence(&mut Rng::new(seed), 4, 2);
        assert!((sequence.initial.len()..TERMS).all(|n| sequence.recurrence.residual(&terms, n).is_zero()));
        let proper = sequence.proper(budget).unwrap();
        assert_terms(&sequence, Expansions::new(&proper, budget).exact(proper.root, TERMS).unwrap());
        assert_terms(&sequence, terms);
    }
}

#[test]
fn a_relation_may_have_a_common_factor_and_need_not_read_the_latest_term() {
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let (sequence, terms) = sequence(rng, 3, 1);
        let factor = Dense::linear(1, -rng.range(0, 12));
        let later = sequence.recurrence.translated(-1);
        let multiple = later.coefficients().iter().map(|each| each * &factor);
        let relation = [Dense::default()].into_iter().chain(multiple).collect();
        let rewritten = sequence.with_relation(&relation, sequence.initial.len() + 1, &Budget::default()).unwrap();
        assert_eq!(rewritten.recurrence, sequence.recurrence);
        assert_terms(&rewritten, terms);
    }
}

#[test]
fn a_root_of_the_first_coefficient_is_an_error() {
    let recurrence = Operator::<Shift>::from_iter([Dense::linear(1, -5), Dense::one()]);
    let error = recurrence.solution(&[1.into()], 6, &Budget::default()).unwrap_err();
    assert_eq!(error.code, Some(Code::Arithmetic));
}

#[test]
fn a_recurrence_and_its_differential_operator_act_alike_and_convert_back() {
    let budget = &Budget::default();
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let recurrence = recurrence(rng, seed as usize % 4, 3);
        let operator = recurrence.differential(budget).unwrap();
        assert_eq!(operator.recurrence(budget).unwrap(), recurrence);
        let terms = Vec::from_iter((0..2 * TERMS).map(|_| Rational::from(rng.range(-9, 9))));
        assert_eq!(image(&operator, &terms), Vec::from_iter((0..TERMS).map(|n| recurrence.residual(&terms, n))));
        assert_eq!(recurrence.adjoint().adjoint(), recurrence.translated(-(recurrence.order() as i64)));
    }
}

#[test]
fn a_series_solves_its_differential_equations() {
    let budget = &Budget::default();
    for seed in 0..20 {
        let (sequence, terms) = sequence(&mut Rng::new(seed), 2, 1);
        let plain = sequence.differential(budget).unwrap();
        let shortest = sequence.shortest_differential(budget).unwrap();
        assert!(shortest.order() <= plain.order());
        for equation in [plain, shortest] {
            assert!(image(&equation, &terms).iter().all(Rational::is_zero), "{sequence:?}");
            let recurrence = equation.recurrence(budget).unwrap();
            assert!((0..TERMS).all(|n| recurrence.residual(&terms, n).is_zero()), "{sequence:?}");
        }
    }
}

#[test]
fn closures_agree_with_arithmetic_on_terms() {
    let budget = &Budget::default();
    for seed in 0..16 {
        let rng = &mut Rng::new(seed);
        let (left, left_terms) = sequence(rng, 2, 1);
        let (right, right_terms) = sequence(rng, 2, seed as usize % 2);
        let pairs = || left_terms.iter().zip(&right_terms);
        assert_terms(&left.hadamard(&right, budget).unwrap(), pairs().map(|(one, other)| one * other));
        let sum = |system: &mut SeriesSystem, own| {
            let other = right.series(system);
            system.add(Op::Sum(vec![own, other]))
        };
        assert_terms(&left.mapped(&sum, budget).unwrap(), pairs().map(|(one, other)| one.clone() + other));
        let step = 2 + rng.below(2);
        let first = rng.below(step);
        let section = right.section(step, first, budget).unwrap();
        assert_terms(&section, right_terms.iter().skip(first).step_by(step).cloned());
        let exponential = left.scaled_by_factorial(true, budget).unwrap();
        assert_eq!(&exponential.terms(6, budget).unwrap()[5] * &120.into(), left_terms[5]);
        assert_terms(&exponential.scaled_by_factorial(false, budget).unwrap(), left_terms);
    }
}

#[test]
fn the_recurrence_of_a_product_of_series_gives_the_convolution() {
    let budget = &Budget::default();
    for seed in 0..10 {
        let rng = &mut Rng::new(seed);
        let factors = [sequence(rng, 1, 1), sequence(rng, 1, 1)];
        let mut system = SeriesSystem::new(Span::default());
        let [left, right] = factors.each_ref().map(|(factor, _)| factor.series(&mut system));
        let root = system.add(Op::Product(left, right));
        let proper = Proper::new(&system, root, budget).unwrap();
        let product = Holonomic::of_series(&mut Expansions::new(&proper, budget), proper.root).unwrap();
        assert_terms(&product, series::product(&Rationals, &factors[0].1[..TERMS], &factors[1].1, budget).unwrap());
    }
}

#[test]
fn the_first_failure_of_a_relation_is_that_of_a_scan() {
    let budget = &Budget::default();
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let (sequence, terms) = sequence(rng, 2, 1);
        let relation = if seed % 2 == 0 { sequence.recurrence.clone() } else { recurrence(rng, 2, 1) };
        let from = rng.below(5);
        let scanned = (from..terms.len()).find(|&n| !relation.residual(&terms, n).is_zero());
        assert_eq!(sequence.first_failure(&relation, from, budget).unwrap(), scanned);
    }
}

#[test]
fn a_guess_from_enough_terms_holds_for_all() {
    let budget = &Budget::default();
    for seed in 0..20 {
        let (sequence, terms) = sequence(&mut Rng::new(seed), 2, 2);
        let residues = |nth| Vec::from_iter(terms.iter().map(|term| prime_field(nth).rational(term).unwrap()));
        let ansatz = Ansatz::new(sequence.order(), 1, sequence.initial.len());
        let relation = ansatz.believed(&residues(0), budget).unwrap().unwrap();
        let guess = ansatz.lift(&relation, &mut |nth, _| Ok(residues(nth)), budget).unwrap().unwrap();
        assert_eq!(sequence.first_failure(&guess, ansatz.start, budget).unwrap(), None);
    }
}

#[test]
fn a_needless_solution_is_removed() {
    let budget = &Budget::default();
    for seed in 0..12 {
        let rng = &mut Rng::new(seed);
        let (sequence, terms) = sequence(rng, 2, 1);
        let multiple =
            product(&[1, 1].map(|degree| polynomial(rng, degree)).into_iter().collect(), &sequence.recurrence);
        let longer = sequence.with_relation(&multiple, sequence.initial.len() + 1, budget).unwrap();
        let is_constant = longer.degree() == 0;
        let shorter = if is_constant { longer.minimal(budget) } else { longer.shortened(budget) }.unwrap();
        assert!(shorter.order() <= sequence.order(), "{sequence:?}");
        assert_terms(&shorter, terms);
    }
}

#[test]
fn an_algebraic_series_gives_a_recurrence_that_gives_its_equation_back() {
    let budget = &Budget::default();
    for [linear, square] in [[0, 1], [1, 1], [-2, 3]] {
        // F = 1 + linear·x·F + square·x·F².
        let mut system = SeriesSystem::new(Span::default());
        let root = system.unknown();
        let powers = [(root, linear), (system.add(Op::Product(root, root)), square)];
        let parts = powers.map(|(power, factor)| system.scaled(power, &factor.into()));
        let sum = system.add(Op::Sum(parts.into()));
        let shifted = system.add(Op::Shift(sum, 1));
        let whole = system.add(Op::Sum(vec![ONE, shifted]));
        system.define(root, whole);
        let proper = Proper::new(&system, root, budget).unwrap();
        let mut expansions = Expansions::new(&proper, budget);
        let sequence = Holonomic::of_series(&mut expansions, proper.root).unwrap();
        assert_terms(&sequence, expansions.exact(proper.root, TERMS).unwrap());
        let equation = vec![Dense::one(), Dense::linear(linear, -1), Dense::linear(square, 0)];
        assert_eq!(sequence.algebraic_equation(2, budget).unwrap(), Some(equation));
    }
}
