//! Closed forms, evaluated in discs, against the exact terms.

use super::RuledOut;
use crate::algebra::expression::{ClosedForm, Expression, Function, Over};
use crate::algebra::{Dense, roots};
use crate::budget::Budget;
use crate::holonomic::tests::{polynomial, solution};
use crate::holonomic::{Holonomic, Operator, Shift};
use crate::number::{Complex, Rational, Real, factorials};
use crate::series::{Op, SeriesSystem};
use crate::source::Span;
use crate::support::Rng;
use num_bigint::BigInt;

const PRECISION: i64 = 640;

/// With a number in place of a letter.
fn at(expression: &Expression, letter: &Expression, value: i64) -> Expression {
    expression.replaced(&|part| (part == letter).then(|| value.into()))
}

/// Of an exponent, a limit or an argument.
fn fraction(expression: &Expression, n: i64) -> Rational {
    match expression {
        Expression::Index => n.into(),
        Expression::Sum(parts) => parts.iter().fold(Rational::default(), |sum, part| sum + &fraction(part, n)),
        Expression::Product(number, above, below) if below.is_empty() => {
            above.iter().fold(number.clone(), |all, part| &all * &fraction(part, n))
        }
        other => panic!("{other:?} is not rational"),
    }
}

fn whole(expression: &Expression, n: i64) -> i64 {
    fraction(expression, n).as_i64().unwrap()
}

fn value(expression: &Expression, n: i64, x: &Complex) -> Complex {
    let budget = &Budget::default();
    let own = |part: &Expression| value(part, n, x);
    let integer = |value: BigInt| Complex::integer(&value, PRECISION);
    let sum = |terms: &mut dyn Iterator<Item = Complex>| terms.fold(integer(0.into()), |all, next| &all + &next);
    let product =
        |factors: &mut dyn Iterator<Item = Complex>| factors.fold(integer(1.into()), |all, next| &all * &next);
    match expression {
        Expression::Index => integer(n.into()),
        Expression::Letter('x', None) => x.clone(),
        Expression::ImaginaryUnit => Complex::new(Real::default(), integer(1.into()).real().clone(), PRECISION),
        Expression::Sum(parts) => sum(&mut parts.iter().map(own)),
        Expression::Product(number, above, below) => {
            let [above, below] = [above, below].map(|side| product(&mut side.iter().map(own)));
            &(&Complex::rational(number, PRECISION) * &above) / &below
        }
        Expression::Power(parts) => own(&parts[0]).power(whole(&parts[1], n)),
        Expression::Periodic(list) => Complex::rational(&list[n as usize % list.len()], PRECISION),
        Expression::Fold(fold) => {
            let terms = |first: i64, last: &Expression| {
                assert!(whole(last, n) + 1 >= first, "{expression:?} runs backwards at {n}");
                (first..=whole(last, n)).map(|k| own(&at(&fold.body, &fold.index, k)))
            };
            match &fold.over {
                Over::SumTo(first, last) => sum(&mut terms(*first, last)),
                Over::ProductTo(first, last) => product(&mut terms(*first, last)),
                Over::Roots(polynomial) => {
                    let roots = roots::isolated(&dense(polynomial), PRECISION, budget).unwrap().unwrap();
                    sum(&mut roots.iter().map(|root| value(&fold.body, n, root)))
                }
                _ => panic!("{expression:?} is in no closed form"),
            }
        }
        Expression::Call(function, arguments) => match (function, &arguments[..]) {
            (Function::ByResidue, cases) => own(&cases[n as usize % cases.len()]),
            (Function::Sqrt, [square]) => own(square).ln().over_integer(&2.into()).exp(),
            (Function::Factorial, [top]) => {
                integer(factorials::factorial(whole(top, n).try_into().unwrap(), budget).unwrap())
            }
            (Function::Binomial, [top, bottom]) => {
                integer(factorials::binomial(&whole(top, n).into(), &whole(bottom, n).into(), budget).unwrap())
            }
            // It occurs only in Γ(m + s) / Γ(s), which is s·(s + 1)···(s + m - 1).
            (Function::Gamma, [Expression::Sum(parts)]) if parts[0] == Expression::Index => {
                product(&mut (0..n).map(|k| value(&arguments[0], k, x)))
            }
            (Function::Gamma, [_]) => integer(1.into()),
            _ => panic!("{expression:?} is in no closed form"),
        },
        _ => panic!("{expression:?} is in no closed form"),
    }
}

/// A polynomial in x with whole coefficients.
fn dense(expression: &Expression) -> Dense {
    match expression {
        Expression::Sum(parts) => parts.iter().fold(Dense::default(), |sum, part| &sum + &dense(part)),
        Expression::Product(number, above, _) => {
            above.iter().fold(Dense::constant(number.numerator().clone()), |all, part| &all * &dense(part))
        }
        Expression::Power(parts) => Dense::one().times_power(whole(&parts[1], 0) as usize),
        _ => Dense::linear(1, 0),
    }
}

#[track_caller]
fn assert_closed_form(sequence: &Holonomic, terms: &[Rational]) -> ClosedForm {
    let form =
        sequence.closed_form(0, &Budget::default()).unwrap().unwrap_or_else(|why| panic!("{why:?}: {sequence:?}"));
    for n in form.from..form.from + 12 {
        let found = value(&form.formula, n, &Complex::integer(&0.into(), PRECISION));
        let error = &found - &Complex::rational(&terms[n as usize], PRECISION);
        assert!(error.magnitude().max(error.error()) < -100, "{:?} at {n} for {sequence:?}", form.formula);
    }
    form
}

#[test]
fn sums_of_powers_have_the_terms_of_their_recurrence() {
    for seed in 0..30 {
        let rng = &mut Rng::new(seed);
        let mut characteristic = Dense::one();
        for _ in 0..rng.range(1, 3) {
            let factor = match rng.below(5) {
                0 => &Dense::one().times_power(1 + rng.below(5)) - &Dense::one(),
                degree => {
                    Some(polynomial(rng, degree)).filter(|each| each.valuation() == Some(0)).unwrap_or(Dense::one())
                }
            };
            characteristic = (0..rng.range(1, 3)).fold(characteristic, |all, _| &all * &factor);
        }
        let (sequence, terms) = solution(rng, &Operator::of_characteristic(&characteristic));
        assert!(assert_closed_form(&sequence, &terms).from as usize <= sequence.initial.len());
    }
}

#[test]
fn products_have_the_terms_of_their_recurrence() {
    for seed in 0..40 {
        let rng = &mut Rng::new(seed);
        let mut side =
            |degrees: &[usize]| degrees.iter().fold(Dense::one(), |all, &degree| &all * &polynomial(rng, degree));
        let recurrence = Operator::from_iter([side(&[1, seed as usize % 3]), side(&[1, 1, seed as usize / 3 % 4])]);
        let (sequence, terms) = solution(rng, &recurrence);
        assert!(assert_closed_form(&sequence, &terms).from as usize <= sequence.initial.len());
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

fn of_recurrence(coefficients: &[&[i64]], initial: &[i64]) -> Holonomic {
    let recurrence = coefficients.iter().map(|each| each.iter().copied().map(BigInt::from).collect()).collect();
    Holonomic { recurrence, initial: initial.iter().copied().map(Rational::from).collect(), span: Span::default() }
}

/// A power, a product and a polynomial. With a `gap`, as many such terms are interlaced.
fn random_term(rng: &mut Rng, gap: usize) -> Holonomic {
    // Each of these ratios gives factorials or a product, in every residue class of 1 or 2.
    let sides: [&[i64]; 5] = [&[1], &[1], &[0, 1], &[2, 1], if gap == 1 { &[-1, 2] } else { &[1, 1] }];
    let [below, above] = [(); 2].map(|()| if rng.chance(10) { &[1, 0, 1] } else { *rng.pick(&sides) });
    let base = *rng.pick(&[-2, -1, 1, 1, 2, 3]);
    let above = Vec::from_iter(above.iter().map(|each| -base * each));
    let coefficients = [vec![below], vec![&[]; gap - 1], vec![&above]].concat();
    let product = of_recurrence(&coefficients, &Vec::from_iter((0..gap).map(|_| rng.range(1, 4))));
    let degree = rng.below(2);
    let weight = polynomial(rng, degree);
    product
        .mapped(&|system, own| system.add(Op::Weighted(own, weight.clone(), Dense::one())), &Budget::default())
        .unwrap()
}

fn plus(one: &Holonomic, other: &Holonomic) -> Holonomic {
    let sum = |system: &mut SeriesSystem, own| {
        let other = other.series(system);
        system.add(Op::Sum(vec![own, other]))
    };
    one.mapped(&sum, &Budget::default()).unwrap()
}

fn times(one: &Holonomic, other: &Holonomic) -> Holonomic {
    one.hadamard(other, &Budget::default()).unwrap()
}

/// The sequence that a recurrence with constant coefficients takes to the given one.
fn driven(recurrence: &Operator<Shift>, sequence: &Holonomic) -> Holonomic {
    let budget = &Budget::default();
    let mut relation = vec![Dense::default(); recurrence.order() + sequence.order() + 1];
    for (outer, one) in sequence.recurrence.terms() {
        recurrence
            .terms()
            .for_each(|(inner, other)| relation[outer + inner] = &relation[outer + inner] + &(one * other));
    }
    let terms = &mut |count| {
        let mut terms = Vec::new();
        for (n, given) in sequence.terms(count, budget)?.into_iter().enumerate() {
            terms.push(Rational::default());
            terms[n] = (given - &recurrence.residual(&terms, n)).over(&recurrence[0].at(0).into()).unwrap();
        }
        Ok(terms)
    };
    let from = sequence.initial.len() + recurrence.order();
    Holonomic::new(&relation.into_iter().collect(), from, terms, sequence.span, budget).unwrap()
}

fn partial_sums(sequence: &Holonomic) -> Holonomic {
    driven(&Operator::of_characteristic(&Dense::linear(1, -1)), sequence)
}

/// The form of a sequence, and how deeply its sums are nested.
#[track_caller]
fn checked(sequence: &Holonomic) -> (ClosedForm, usize) {
    fn depth(formula: &Expression) -> usize {
        let is_sum = matches!(formula, Expression::Fold(fold) if matches!(fold.over, Over::SumTo(..)));
        usize::from(is_sum) + formula.parts().into_iter().map(depth).max().unwrap_or(0)
    }
    let form = assert_closed_form(sequence, &sequence.terms(40, &Budget::default()).unwrap());
    let depth = depth(&form.formula);
    (form, depth)
}

#[test]
fn sums_of_terms_come_back_without_a_nested_sum() {
    for seed in 0..24 {
        let rng = &mut Rng::new(seed);
        let mut first = random_term(rng, 1 + usize::from(seed % 4 == 0));
        if seed % 4 == 1 {
            let constants = [&[&[1][..], &[-1], &[-1]][..], &[&[1], &[-2], &[3]], &[&[2], &[], &[-1], &[-3]]];
            let coefficients = *rng.pick(&constants);
            first = times(&first, &of_recurrence(coefficients, &[1, 3, 4][..coefficients.len() - 1]));
        }
        let sequence = (0..1 + seed % 4 / 2).fold(first, |sum, _| plus(&sum, &random_term(rng, 1)));
        let (form, depth) = checked(&sequence);
        assert_eq!((form.from, depth), (0, 0), "{:?}", form.formula);
    }
}

#[test]
fn nested_sums_come_back_no_deeper() {
    let mut deepest = 0;
    for seed in 0..24 {
        let rng = &mut Rng::new(seed);
        let levels = 1 + usize::from(seed % 3 == 0);
        let mut sequence =
            (0..levels).fold(random_term(rng, 1), |inner, _| times(&partial_sums(&inner), &random_term(rng, 1)));
        if seed % 3 == 1 {
            sequence = plus(&sequence, &random_term(rng, 1));
        }
        let (form, depth) = checked(&sequence);
        assert!(depth <= levels, "{:?}", form.formula);
        deepest = deepest.max(depth);
    }
    assert_eq!(deepest, 2);
}

#[test]
fn nested_sums_may_have_algebraic_constants_at_any_level() {
    let constants: [&[&[i64]]; 3] = [&[&[1], &[-1], &[-1]], &[&[2], &[-2], &[3]], &[&[1], &[-1], &[], &[-2]]];
    for seed in 0..12 {
        let rng = &mut Rng::new(seed);
        let coefficients = constants[seed as usize % 3];
        let powers = of_recurrence(coefficients, &[1, 3, 4][..coefficients.len() - 1]);
        let term = random_term(rng, 1);
        let sequence = match seed / 3 % 3 {
            0 => partial_sums(&times(&term, &powers)),
            1 if powers.order() == 2 => times(&partial_sums(&term), &powers),
            _ => driven(&powers.recurrence, &term),
        };
        assert!(checked(&sequence).1 <= 1);
    }
}

#[test]
fn nested_sums_of_far_factorials_have_the_terms_of_their_recurrence() {
    for (seed, offset) in (0..).zip([-19, -11, -4, -2, 3, 12, 25, 40]) {
        let rng = &mut Rng::new(seed);
        let (slope, base) = (1 + seed as i64 % 2, rng.range(1, 3));
        let start = vec![1; 1 + (-offset).max(0) as usize];
        let far = of_recurrence(&[&[1], &[-base * offset, -base * slope]], &start);
        let sums = partial_sums(&far);
        for (sequence, levels) in [(times(&sums, &of_recurrence(&[&[1], &[-2]], &[1])), 1), (partial_sums(&sums), 2)] {
            assert!(checked(&sequence).1 <= levels);
        }
    }
}

#[test]
fn a_search_for_nested_sums_that_runs_out_of_steps_says_so() {
    let left_factorials = partial_sums(&of_recurrence(&[&[1], &[0, -1]], &[1]));
    let outcomes = (10..60).filter_map(|size| {
        let budget = Budget::default().trial(1.4f64.powi(size) as u64);
        left_factorials.closed_form(0, &budget).ok()?.err()
    });
    let refusals = Vec::from_iter(outcomes);
    assert!(refusals.iter().all(|no| no.nested_gave_up) && refusals.iter().any(|no| !no.terms_gave_up));
}

#[test]
fn conjugate_singularities_may_have_different_growths() {
    // The real part of (1 + i)·(2 + i)···(n + i).
    let real_part = of_recurrence(&[&[1], &[1, -2], &[2, -2, 1]], &[1, 1]);
    for seed in 0..4 {
        let other = random_term(&mut Rng::new(seed), 1);
        for sequence in [plus(&real_part, &other), times(&real_part, &other)] {
            assert_eq!(checked(&sequence).1, 0);
        }
    }
}

#[test]
fn a_form_holds_from_the_last_term_that_was_changed() {
    for seed in 0..8 {
        let rng = &mut Rng::new(seed);
        let sequence = plus(&random_term(rng, 1 + seed as usize % 2), &random_term(rng, 1));
        let changed = vec![Rational::from(1001); 1 + rng.below(6)];
        let late =
            sequence.mapped(&|system, own| system.add(Op::Patch(own, changed.clone().into())), &Budget::default());
        assert_eq!(checked(&late.unwrap()).0.from as usize, changed.len());
    }
}

#[test]
fn many_types_take_few_steps() {
    let terms: [&[&[i64]]; 2] = [&[&[15, 1], &[], &[0, 4]], &[&[15, 1], &[], &[], &[3, -6]]];
    let [one, other] = terms.map(|coefficients| of_recurrence(coefficients, &[3, 1, 2][..coefficients.len() - 1]));
    let class = plus(&one, &other).section(6, 1, &Budget::default()).unwrap();
    assert!(class.closed_form(0, &Budget::default().trial(1_000_000_000)).unwrap().is_ok());
}

#[test]
fn only_a_complete_search_proves_that_there_is_no_form() {
    let motzkin = of_recurrence(&[&[2, 1], &[-1, -2], &[3, -3]], &[1, 1]);
    let refusal = |sequence: &Holonomic, steps| {
        sequence.closed_form(0, &Budget::default().trial(steps)).unwrap().err().map(|no| no.ruled_out)
    };
    let involutions = of_recurrence(&[&[1], &[-1], &[1, -1]], &[1, 1]);
    let with_term = plus(&motzkin, &of_recurrence(&[&[1], &[-1, 0, -1]], &[1]));
    for sequence in [&motzkin, &involutions, &with_term] {
        assert_eq!(refusal(sequence, u64::MAX), Some(RuledOut::InAnyClasses));
    }
    // The roots of n⁵ - n - 1 lie in no small field.
    let quintic = of_recurrence(&[&[1], &[1], &[-1, -1, 0, 0, 0, 1]], &[1, 1]);
    assert_eq!(refusal(&quintic, u64::MAX), Some(RuledOut::Nowhere));
    // However few the steps, a sequence that has a form is never said to have none.
    let double_factorials = of_recurrence(&[&[1], &[], &[0, -1]], &[1, 1]);
    let outcomes = (10..60).filter_map(|size| {
        let budget = Budget::default().trial(1.4f64.powi(size) as u64);
        double_factorials
            .closed_form(0, &budget)
            .ok()
            .map(|found| found.err().map(|no| (no.ruled_out, no.terms_gave_up)))
    });
    let mut outcomes = Vec::from_iter(outcomes);
    outcomes.dedup();
    assert_eq!(outcomes, [Some((RuledOut::Nowhere, true)), Some((RuledOut::AsAWhole, true)), None]);
}
