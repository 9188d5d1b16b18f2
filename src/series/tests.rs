//! Random systems, against a plain iteration of their equations.

use super::algebraic::minimal_polynomial;
use super::cramer::rational_degree;
use super::rational::rational_function;
use super::refusal::{Improper, Reason};
use super::{
    Expansions, Id, LazyTerms, ONE, Op, Proper, Section, SeriesSystem, substituted, substituted_in, valuation,
};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::number::laws::fraction;
use crate::number::{Field, Magnitudes, Rational, Residues, Ring};
use crate::source::Span;
use crate::support::Rng;

fn empty() -> SeriesSystem {
    SeriesSystem::new(Span::new(Default::default(), 0, 0))
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Class {
    Linear,
    Algebraic,
    Any,
}

fn polynomial(rng: &mut Rng) -> Dense {
    (0..=rng.below(3)).map(|_| rng.range(-2, 2).into()).collect()
}

/// Each unknown is a polynomial plus x times operations on the unknowns. No operation there reads a later term.
fn random(rng: &mut Rng, class: Class) -> (SeriesSystem, Id) {
    let mut system = empty();
    let unknowns = Vec::from_iter((0..if class == Class::Algebraic { 1 } else { 2 }).map(|_| system.unknown()));
    let mut pool = unknowns.clone();
    for &unknown in &unknowns {
        for _ in 0..4 {
            let [left, right] = [pool[pool.len() - 1], *rng.pick(&pool)];
            let op = match rng.below(if class == Class::Any { 9 } else { 5 }) {
                0 => Op::Sum(vec![left, right]),
                1 if class > Class::Linear => Op::Product(left, unknown),
                1 => Op::Product(left, system.add(Op::Polynomial(polynomial(rng)))),
                2 => Op::Shift(left, rng.range(0, 2)),
                3 => Op::Patch(left, (0..rng.below(3)).map(|_| fraction(rng)).collect()),
                4 => Op::Weighted(left, Dense::constant(rng.range(-2, 2)), Dense::constant(rng.range(1, 2))),
                5 => Op::Weighted(left, polynomial(rng), Dense::linear(1, rng.range(-2, 2))),
                6 => Op::Hadamard(left, system.geometric(&rng.range(-2, 2).into())),
                7 => Op::Product(left, right),
                _ => Op::Section(left, Section { step: 2, first: 0, stride: 2 }),
            };
            pool.push(system.add(op));
        }
        let start = Op::Polynomial(&polynomial(rng).times_power(1) + &Dense::one());
        let parts = vec![system.add(start), system.add(Op::Shift(pool[pool.len() - 1], 1))];
        let sum = system.add(Op::Sum(parts));
        system.define(unknown, sum);
    }
    let last = unknowns[unknowns.len() - 1];
    let root = match rng.below(if class == Class::Any { 3 } else { 1 }) {
        0 => Op::Shift(last, -rng.range(0, 2)),
        1 => Op::Section(last, Section { step: rng.range(1, 2), first: rng.range(0, 1), stride: rng.range(1, 3) }),
        _ => Op::Product(last, unknowns[0]),
    };
    let root = system.add(root);
    (system, root)
}

/// Applies each definition to the first `length` terms until nothing changes. Terms past those read as 0.
fn iterated(system: &SeriesSystem, length: usize) -> Vec<Vec<Rational>> {
    let mut terms = vec![vec![Rational::default(); length]; system.ops.len()];
    // One more term at a time keeps wrong terms from growing.
    for n in 0..length as i64 {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (series, op) in system.ops.iter().enumerate() {
                let term = defined(op, n, &terms);
                has_changed |= std::mem::replace(&mut terms[series][n as usize], term.clone()) != term;
            }
        }
    }
    terms
}

fn defined(op: &Op, n: i64, terms: &[Vec<Rational>]) -> Rational {
    let at = |of: Id, n: i64| usize::try_from(n).ok().and_then(|n| terms[of].get(n)).cloned().unwrap_or_default();
    let sum = |parts: Vec<Rational>| parts.iter().fold(Rational::default(), |sum, part| sum + part);
    match *op {
        Op::Polynomial(ref polynomial) => polynomial.coefficient(n as usize).clone().into(),
        Op::Sum(ref parts) => sum(parts.iter().map(|&part| at(part, n)).collect()),
        Op::Product(left, right) => sum((0..=n).map(|k| &at(left, k) * &at(right, n - k)).collect()),
        Op::Shift(of, power) => at(of, n - power),
        Op::Weighted(of, ref top, ref bottom) => {
            Rational::new(top.at(n), bottom.at(n)).map_or(0.into(), |weight| &weight * &at(of, n))
        }
        Op::Hadamard(left, right) => &at(left, n) * &at(right, n),
        Op::Dirichlet(left, right) => {
            sum((1..=n).filter(|d| n % d == 0).map(|d| &at(left, d) * &at(right, n / d)).collect())
        }
        Op::Patch(of, ref values) => values.get(n as usize).cloned().unwrap_or_else(|| at(of, n)),
        Op::Section(of, Section { step, first, stride }) if n % stride == 0 => at(of, step * (n / stride) + first),
        Op::Inflated(of, power) if n % power as i64 == 0 => at(of, n / power as i64),
        Op::Section(..) | Op::Inflated(..) => 0.into(),
        Op::DefiniteSum(_) => unreachable!("no random system has one"),
        Op::Mark(_) => i64::from(n == 0).into(),
        Op::Marked(of, marking) => sum(marking.exponents(n as usize).map(|_| at(of, n)).collect()),
    }
}

#[test]
fn terms_in_each_arithmetic_are_those_of_the_definitions() {
    const COUNT: usize = 7;
    let budget = &Budget::default();
    for seed in 0..120 {
        let (system, root) = random(&mut Rng::new(seed), Class::Any);
        // Only the root reads ahead, so its terms are taken last.
        let plain = iterated(&system, 2 * COUNT);
        let expected = Vec::from_iter((0..COUNT as i64).map(|n| defined(&system.ops[root], n, &plain)));
        let proper = Proper::new(&system, root, budget).unwrap();
        assert_eq!(Expansions::new(&proper, budget).exact(proper.root, COUNT).unwrap(), expected, "{seed}");
        let field = Residues::FIELD;
        let residues = Vec::from_iter(expected.iter().map(|term| field.rational(term).unwrap()));
        assert_eq!(LazyTerms::new(&proper, field, budget).relaxed(2).first(proper.root, COUNT).unwrap(), residues);
        let mut bounds = LazyTerms::new(&proper, Magnitudes, budget);
        for (term, bound) in expected.iter().zip(bounds.first(proper.root, COUNT).unwrap()) {
            assert!(Magnitudes.integer(term.numerator()) - Magnitudes.integer(term.denominator()) <= bound + 1e-9);
        }
    }
}

#[test]
fn a_dirichlet_product_counts_divisors() {
    let mut system = empty();
    let ones = system.geometric(&1.into());
    let root = system.add(Op::Dirichlet(ones, ones));
    let budget = &Budget::default();
    let proper = Proper::new(&system, root, budget).unwrap();
    assert_eq!(Expansions::new(&proper, budget).exact(proper.root, 40).unwrap(), iterated(&system, 40)[root]);
}

#[test]
fn a_divisor_without_an_inverse_gives_no_term() {
    let mut system = empty();
    let exponential = system.recurrent(&[Dense::linear(1, 0), Dense::constant(-1)], vec![1.into()]);
    let budget = &Budget::default();
    let proper = Proper::new(&system, exponential, budget).unwrap();
    let mut terms = LazyTerms::new(&proper, Residues::new(&7u8.into()).unwrap(), budget);
    assert_eq!(terms.first_if_defined(proper.root, 4).unwrap(), Some(&[1, 1, 4, 6][..]));
    assert_eq!(terms.first_if_defined(proper.root, 8).unwrap(), None);
}

#[test]
fn a_refusal_names_its_reason() {
    let reason = |op: fn(Id) -> Op, lag| {
        let mut system = empty();
        let own = system.unknown();
        let inner = system.add(op(own));
        let shifted = system.add(Op::Shift(inner, lag));
        system.ops[own] = Op::Sum(vec![ONE, shifted]);
        match Proper::try_new(&system, own, &Budget::default()) {
            Err(Improper::Refused(_, reason)) => Some(reason),
            _ => None,
        }
    };
    assert_eq!(reason(|own| Op::Product(own, own), 1), None);
    assert_eq!(reason(|own| Op::Product(own, own), 0), Some(Reason::Circular));
    assert_eq!(reason(|own| Op::Shift(own, -2), 1), Some(Reason::Circular));
    assert_eq!(reason(|own| Op::Section(own, Section { step: 1, first: 0, stride: 2 }), 1), Some(Reason::Sections));
}

#[test]
fn a_linear_system_has_one_rational_function_within_cramers_bound() {
    let budget = &Budget::default();
    for seed in 0..100 {
        let (system, root) = random(&mut Rng::new(seed), Class::Linear);
        let proper = Proper::new(&system, root, budget).unwrap();
        let expansions = &mut Expansions::new(&proper, budget);
        let solved = rational_function(expansions, proper.root, budget).unwrap().unwrap();
        let equation = [-solved.numerator(), solved.denominator().clone()];
        let terms = expansions.exact(proper.root, 40).unwrap();
        assert_eq!(valuation(&substituted(&equation, &terms, budget).unwrap()), None, "{seed}");
        let bound = rational_degree(&proper, proper.root, budget).unwrap().unwrap();
        assert!(equation.iter().all(|side| side.degree() <= bound), "{seed}");
        let guessed = minimal_polynomial(expansions, proper.root).unwrap();
        assert!(guessed == equation || guessed == equation.each_ref().map(|side| -side), "{seed}");
    }
}

#[test]
fn an_algebraic_series_is_a_root_of_its_polynomial() {
    let budget = &Budget::default();
    let mut irrational = 0;
    for seed in 0..30 {
        let (system, root) = random(&mut Rng::new(seed), Class::Algebraic);
        let proper = Proper::new(&system, root, budget).unwrap();
        let expansions = &mut Expansions::new(&proper, budget);
        let equation = minimal_polynomial(expansions, proper.root).unwrap();
        let terms = expansions.modular(3, proper.root, 150).unwrap();
        let field = crate::algebra::lift::prime_field(3);
        assert_eq!(substituted_in(&field, &equation, &terms, budget).unwrap(), [0; 150], "{seed}");
        irrational += usize::from(equation.len() > 2);
    }
    assert!(irrational > 5, "{irrational}");
}

/// Cramer's bound is the square of the period here, and so many terms of each series would not fit in the steps.
#[test]
fn a_sum_over_residue_classes_takes_few_steps() {
    const PERIOD: i64 = 200;
    let mut system = empty();
    let class = |first: i64| {
        let constant = system.recurrent(&[Dense::one(), Dense::constant(-1)], vec![(first + 1).into()]);
        let spaced = system.add(Op::Section(constant, Section { step: 1, first: 0, stride: PERIOD }));
        system.add(Op::Shift(spaced, first))
    };
    let classes = (0..PERIOD).map(class).collect();
    let root = system.add(Op::Sum(classes));
    let budget = &Budget::default().trial(200_000_000);
    let proper = Proper::new(&system, root, budget).unwrap();
    let equation = minimal_polynomial(&mut Expansions::new(&proper, budget), proper.root).unwrap();
    let denominator = &Dense::one() - &Dense::one().times_power(PERIOD as usize);
    assert_eq!(equation, [(1..=PERIOD).map(|term| (-term).into()).collect(), denominator]);
}
