//! Closed forms, evaluated in discs, against the exact terms.

use super::NoClosedForm;
use crate::algebra::Dense;
use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::holonomic::tests::{polynomial, solution};
use crate::holonomic::{Holonomic, Operator};
use crate::number::{Complex, Rational, Real, factorials};
use crate::source::Span;
use crate::support::Rng;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

const PRECISION: i64 = 512;

/// Of an exponent or an argument, which is a polynomial in n.
fn whole(expression: &Expression, n: i64) -> i64 {
    match expression {
        Expression::Index => n,
        Expression::Sum(parts) => parts.iter().map(|part| whole(part, n)).sum(),
        Expression::Product(number, above, below) if below.is_empty() => {
            number.as_integer().unwrap().to_i64().unwrap() * above.iter().map(|part| whole(part, n)).product::<i64>()
        }
        other => panic!("{other:?} is not whole"),
    }
}

fn value(expression: &Expression, n: i64) -> Complex {
    let budget = &Budget::default();
    let integer = |value: BigInt| Complex::integer(&value, PRECISION);
    let product =
        |factors: &mut dyn Iterator<Item = Complex>| factors.fold(integer(1.into()), |all, next| &all * &next);
    match expression {
        Expression::Index => integer(n.into()),
        Expression::ImaginaryUnit => Complex::new(Real::default(), integer(1.into()).real().clone(), PRECISION),
        Expression::Sum(parts) => parts.iter().map(|part| value(part, n)).sum(),
        Expression::Product(number, above, below) => {
            let [above, below] = [above, below].map(|side| product(&mut side.iter().map(|part| value(part, n))));
            &(&Complex::rational(number, PRECISION) * &above) / &below
        }
        Expression::Power(parts) => value(&parts[0], n).power(whole(&parts[1], n)),
        Expression::Periodic(list) => Complex::rational(&list[n as usize % list.len()], PRECISION),
        Expression::Call(function, arguments) => match (function, &arguments[..]) {
            (Function::Sqrt, [square]) => value(square, n).ln().over_integer(&2.into()).exp(),
            (Function::Factorial, [top]) => integer(factorials::factorial(whole(top, n) as u64, budget).unwrap()),
            (Function::Binomial, [top, bottom]) => {
                integer(factorials::binomial(&whole(top, n).into(), &whole(bottom, n).into(), budget).unwrap())
            }
            // It occurs only in Γ(n + s) / Γ(s), which is s·(s + 1)···(s + n - 1).
            (Function::Gamma, [sum @ Expression::Sum(parts)]) if parts.contains(&Expression::Index) => {
                product(&mut (0..n).map(|k| value(sum, k)))
            }
            (Function::Gamma, [_]) => integer(1.into()),
            _ => panic!("{expression:?} is in no closed form"),
        },
        _ => panic!("{expression:?} is in no closed form"),
    }
}

#[track_caller]
fn assert_closed_form(sequence: &Holonomic, terms: &[Rational]) {
    let form = sequence.closed_form(0, &Budget::default()).unwrap().unwrap();
    assert!(form.from as usize <= sequence.initial.len());
    for n in form.from..form.from + 12 {
        let error = &value(&form.formula, n) - &Complex::rational(&terms[n as usize], PRECISION);
        assert!(error.magnitude().max(error.error()) < -100, "{:?} at {n} for {sequence:?}", form.formula);
    }
}

#[test]
fn sums_of_powers_have_the_terms_of_their_recurrence() {
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let mut characteristic = Dense::one();
        for _ in 0..rng.range(1, 3) {
            let factor = match rng.below(3) {
                0 => &Dense::one().times_power(1 + rng.below(5)) - &Dense::one(),
                degree => {
                    Some(polynomial(rng, degree)).filter(|each| each.valuation() == Some(0)).unwrap_or(Dense::one())
                }
            };
            characteristic = (0..rng.range(1, 3)).fold(characteristic, |all, _| &all * &factor);
        }
        let (sequence, terms) = solution(rng, &Operator::of_characteristic(&characteristic));
        assert_closed_form(&sequence, &terms);
    }
}

#[test]
fn products_have_the_terms_of_their_recurrence() {
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let mut side =
            |degrees: &[usize]| degrees.iter().fold(Dense::one(), |all, &degree| &all * &polynomial(rng, degree));
        let recurrence = Operator::from_iter([side(&[1, seed as usize % 3]), side(&[1, 1, seed as usize / 3 % 3])]);
        let (sequence, terms) = solution(rng, &recurrence);
        assert_closed_form(&sequence, &terms);
    }
}

#[test]
fn a_root_of_high_multiplicity_takes_few_steps() {
    let characteristic = (0..=100).fold(Dense::one(), |all, _| &all * &Dense::linear(1, -1));
    let initial = (0..=100).map(|n| BigInt::from(n).pow(100).into()).collect();
    let sequence =
        Holonomic { recurrence: Operator::of_characteristic(&characteristic), initial, span: Span::default() };
    let form = sequence.closed_form(0, &Budget::default().trial(30_000_000)).unwrap().unwrap();
    assert_eq!(form.formula, Expression::Index.power(100));
}

#[test]
fn a_refusal_names_what_is_in_the_way() {
    let cubic = Dense::from_iter([1, 1, 0, 1].map(BigInt::from));
    let cases = [
        (Operator::of_characteristic(&cubic), NoClosedForm::CharacteristicFactor(cubic.clone())),
        (Operator::from_iter([Dense::one(), cubic.clone()]), NoClosedForm::RatioFactor(cubic)),
        (Operator::from_iter([Dense::one(), Dense::one(), Dense::linear(1, 0)]), NoClosedForm::Order(2)),
    ];
    for (recurrence, reason) in cases {
        let sequence =
            Holonomic { initial: vec![1.into(); recurrence.order()].into(), recurrence, span: Span::default() };
        assert_eq!(sequence.closed_form(0, &Budget::default()).unwrap().err(), Some(reason));
    }
}
