//! The stepper against the definition, and each method for a far term against the stepper.

use super::*;
use crate::algebra::Dense;
use crate::budget::{Budget, Engine, Limits, Shortcut};
use crate::holonomic::Operator;
use crate::holonomic::tests::polynomial;
use crate::number::{Decimals, Integers, Rational, Residues, Ring};
use crate::support::Rng;
use num_bigint::BigInt;
use num_integer::Integer;

const START: i128 = 3;

/// With the usual thresholds for even seeds, and with the shortcut forced on for odd ones.
fn budget(seed: u64, shortcut: Shortcut) -> Budget {
    let engine = if seed.is_multiple_of(2) { Engine::Auto } else { Engine::Forced([shortcut].into_iter().collect()) };
    Budget::new(Limits::default(), engine, Default::default())
}

/// Up to three sequences, and a first state. If it is to be whole, each denominator is a factor of its numerator.
fn random_system(rng: &mut Rng, degree: usize, is_whole: bool) -> (RecurrenceSystem, Vec<BigInt>) {
    let depths = Vec::from_iter((0..1 + rng.below(3)).map(|_| rng.below(3)));
    let order: usize = depths.iter().sum();
    let row = |depth| {
        let growth = rng.below(degree.min(1) + 1);
        let denominator = Dense::linear(growth, rng.range(1, 4)).scaled(&(*rng.pick(&[1, 1, -1])).into());
        let factor = if is_whole { denominator.clone() } else { Dense::one() };
        let columns = Vec::from_iter((0..=order).filter(|_| rng.chance(70)));
        let terms = columns.into_iter().map(|column| (column, (&polynomial(rng, degree) * &factor).into()));
        Row { depth, terms: terms.collect(), denominator: denominator.into() }
    };
    let rows = depths.into_iter().map(row).collect();
    (RecurrenceSystem { rows }, (0..order).map(|_| rng.range(-5, 5).into()).collect())
}

/// The stepper when it is about to make the term at `index`.
fn stepped(system: &RecurrenceSystem, state: &[BigInt], index: i128) -> Stepper<Integers> {
    let mut stepper = Stepper::new(Integers, system.clone(), START, state.to_vec());
    assert!(stepper.run_to(index, &Budget::default()).unwrap());
    stepper
}

fn residues(system: &RecurrenceSystem, state: &[BigInt], indices: &[i128], modulus: &BigInt) -> Vec<BigInt> {
    let mut stepper = stepped(system, state, START);
    let residue = |index: &i128| {
        assert!(stepper.run_to(index + 1, &Budget::default()).unwrap());
        stepper.latest().mod_floor(modulus)
    };
    indices.iter().map(residue).collect()
}

#[test]
fn the_stepper_follows_the_rows_and_notices_the_first_fraction() {
    let budget = &Budget::default();
    for seed in 0..100 {
        let (system, first) = random_system(&mut Rng::new(seed), 1, seed % 3 == 0);
        let mut rational = Stepper::new(Integers, system.clone(), START, first.clone());
        let mut whole = rational.clone();
        let mut decimal =
            Stepper::new(Decimals, system.clone(), START, first.iter().map(|term| Decimals.integer(term)).collect());
        let mut state = Vec::from_iter(first.into_iter().map(Rational::from));
        let mut are_whole = true;
        for index in START..20 {
            state.push(1.into());
            let term = |row: &Row| {
                let parts = row.terms.iter().map(|(column, factor)| &state[*column] * &factor.at(index).into());
                parts
                    .fold(Rational::default(), |sum, part| sum + &part)
                    .over(&row.denominator.at(index).into())
                    .unwrap()
            };
            let terms = Vec::from_iter(system.rows.iter().map(term));
            let mut earlier = state.into_iter();
            state = Vec::new();
            for (row, term) in system.rows.iter().zip(&terms) {
                let own = Vec::from_iter(earlier.by_ref().take(row.depth));
                state.extend([term.clone()].into_iter().chain(own).take(row.depth));
            }
            rational.run_over_rationals(index + 1, budget).unwrap();
            assert_eq!(Rational::new(rational.latest().clone(), rational.denominator.clone()).unwrap(), terms[0]);
            are_whole &= terms.iter().all(|term| term.as_integer().is_some());
            assert_eq!(whole.run_to(index + 1, budget).unwrap(), are_whole);
            assert_eq!(decimal.run_to(index + 1, budget).unwrap(), are_whole);
            if are_whole {
                assert_eq!(Some(whole.latest()), terms[0].as_integer());
                assert!(*decimal.latest() == Decimals.integer(whole.latest()));
            }
        }
    }
}

#[test]
fn the_product_tree_and_its_blocks_agree_with_the_stepper() {
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let budget = &budget(seed, Shortcut::ProductTree);
        // Coefficients of the highest degree here do not fit in machine words.
        let (system, state) = random_system(rng, [0, 1, 2, 20][seed as usize / 2 % 4], true);
        let matrix = StepMatrix::new(&system, budget).unwrap();
        let steps = START..START + i128::from(rng.range(1, 150));
        let expected = Vec::from(stepped(&system, &state, steps.end).state);
        let tree = ProductTree { leaves: &matrix, budget };
        let vector = [&state[..], &[1.into()]].concat();
        let image = tree.apply(steps.clone(), vector.clone()).unwrap();
        assert_eq!(tree.product(steps.clone()).unwrap().apply(&vector, budget).unwrap(), image);
        let (denominator, numerators) = image.split_last().unwrap();
        assert_eq!(numerators, Vec::from_iter(expected.iter().map(|term| term * denominator)));
        assert_eq!(blocks::jump(&matrix, steps, state, budget).unwrap(), Some(expected));
    }
}

#[test]
fn residues_in_words_agree_with_the_stepper_until_a_denominator_has_no_inverse() {
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let budget = &budget(seed, Shortcut::Differences);
        let (system, state) = random_system(rng, seed as usize % 3, true);
        let modulus = BigInt::from(*rng.pick(&[1, 101, 1000, 2_147_483_647, (1i64 << 61) - 1]));
        let indices = [START, START + 1, 40, 41, 90, 300];
        let matrix = StepMatrix::new(&system, budget).unwrap();
        let stepper = ResidueStepper::new(Residues::new(modulus.magnitude()).unwrap(), &matrix, START, &state, budget);
        let mut given = Vec::new();
        let emit = &mut |term: u64| {
            given.push(BigInt::from(term));
            Ok(())
        };
        let unfinished = stepper.run(&system.rows[0], indices.into_iter(), emit).unwrap();
        assert_eq!(unfinished, indices.get(given.len()).copied());
        assert!(unfinished.is_none() || modulus <= 1000.into());
        assert_eq!(given, residues(&system, &state, &indices[..given.len()], &modulus));
        assert_eq!(budget.taken().has(Shortcut::Differences), seed % 2 == 1);
    }
}

#[test]
fn residues_in_blocks_agree_with_the_stepper_under_any_modulus() {
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let budget = &budget(seed, Shortcut::ProductTree);
        let (system, state) = random_system(rng, seed as usize % 3, true);
        let modulus = BigInt::from(*rng.pick(&[1, 2, 12, 101, 1000, 1u128 << 70]));
        let indices = [START, 7, 8, 50, 170];
        let matrix = StepMatrix::new(&system, budget).unwrap();
        let blocks = BlockResidues::new(&matrix, &system.rows[0], &modulus, START, &mut indices.into_iter(), budget);
        let mut given = Vec::new();
        let emit = &mut |term| {
            given.push(term);
            Ok(())
        };
        assert!(blocks.unwrap().run(state.clone(), &mut indices.into_iter(), emit).unwrap());
        assert_eq!(given, residues(&system, &state, &indices, &modulus));
    }
}

#[test]
fn the_sieve_agrees_with_the_stepper_on_whole_terms_and_on_fractions() {
    let budget = &Budget::default();
    let mut whole = 0;
    for seed in 0..80 {
        let rng = &mut Rng::new(seed);
        let mut side = |most: i64| {
            let constant = Dense::constant(*rng.pick(&[1, 1, 1, -1, 2, 12]));
            (0..rng.range(most / 3, most))
                .fold(constant, |all, _| &all * &Dense::linear(rng.range(1, most + 1), rng.range(-2, 5)))
        };
        let system = Operator::from_iter([side(1), side(4)]).system();
        let first = BigInt::from(*rng.pick(&[1, -3, 720]));
        let end = rng.range(4, 90);
        let sieve = Sieve::new(&StepMatrix::new(&system, budget).unwrap(), START as i64..end, budget).unwrap().unwrap();
        let mut stepper = Stepper::new(Integers, system, START, vec![first.clone()]);
        stepper.run_over_rationals(end.into(), budget).unwrap();
        let expected = Rational::new(stepper.latest().clone(), stepper.denominator.clone()).unwrap();
        assert_eq!(sieve.term(&first, None, budget).unwrap().as_ref(), expected.as_integer());
        for modulus in [BigInt::from(1000), BigInt::from(7).pow(30)] {
            let residue = sieve.term(&first, Some(&modulus), budget).unwrap().map(|term| term.mod_floor(&modulus));
            assert_eq!(residue, expected.as_integer().map(|term| term.mod_floor(&modulus)));
        }
        whole += usize::from(expected.as_integer().is_some());
    }
    assert!((15..65).contains(&whole), "{whole}");
}

#[test]
fn a_power_modulo_the_characteristic_polynomial_agrees_with_the_stepper() {
    let budget = &Budget::default();
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let size = 1 + rng.below(4);
        let mut vector = || Vec::from_iter((0..size).map(|_| BigInt::from(rng.range(-3, 3))));
        let matrix = Vec::from_iter((0..size).map(|_| vector()));
        let state = vector();
        let row = |entries: &Vec<BigInt>| {
            let terms = entries.iter().map(|entry| Dense::constant(entry.clone()).into()).enumerate().collect();
            Row { depth: 1, terms, denominator: Dense::one().into() }
        };
        let system = RecurrenceSystem { rows: matrix.iter().map(row).collect() };
        let state_at = |distance: usize| Vec::from(stepped(&system, &state, START + distance as i128).state);
        let annihilator = power::characteristic(&matrix, budget).unwrap();
        let distance = 1 + rng.below(200);
        let jumped =
            power::jump(&Integers, &annihilator, &Vec::from_iter((0..size).map(state_at)), distance as u64, budget);
        assert_eq!(jumped.unwrap(), Some(state_at(distance)));
    }
}

#[test]
fn a_zero_denominator_is_an_error_in_every_method() {
    let budget = &Budget::default();
    let system = Operator::from_iter([Dense::linear(1, -9), Dense::linear(1, -9)]).system();
    let matrix = StepMatrix::new(&system, budget).unwrap();
    let errors = [
        Stepper::new(Integers, system.clone(), START, vec![1.into()]).run_to(20, budget).err(),
        blocks::jump(&matrix, START..20, vec![1.into()], budget).err(),
        BlockResidues::new(&matrix, &system.rows[0], &10.into(), START, &mut (19..20), budget).err(),
    ];
    assert!(errors.into_iter().all(|error| error.unwrap().code == Some(Code::Arithmetic)));
    let stepper = ResidueStepper::new(Residues::FIELD, &matrix, START, &[1.into()], budget);
    assert_eq!(stepper.run(&system.rows[0], 19..20, &mut |_| unreachable!()).unwrap(), Some(19));
}
