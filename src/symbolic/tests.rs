//! The simplifier and the solver, against the plain evaluator.

use super::evaluation::terms_of;
use super::simplify::{derivative, is_zero, simplified};
use super::tidy::size;
use super::{Solution, SymbolicSystem, solve, spelled, terms};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::number::Rational;
use crate::support::{Rng, seeds};

const COUNT: usize = 9;

fn x() -> Expression {
    Expression::x()
}

fn one_plus(series: Expression) -> Expression {
    Expression::sum([1.into(), series])
}

fn first(expression: &Expression) -> Vec<Rational> {
    terms_of(expression, COUNT, &Budget::default()).unwrap().unwrap_or_else(|| panic!("no terms: {expression:?}"))
}

/// An elementary series without a constant term.
fn random(rng: &mut Rng, depth: usize) -> Expression {
    let number = Rational::fraction(*rng.pick(&[1, 1, 1, -1, 2, -3]), *rng.pick(&[1, 1, 1, 2, 3]));
    if depth == 0 {
        return x().power(rng.range(1, 2)).scaled(&number);
    }
    let [inner, other] = [(); 2].map(|()| {
        let less = 1 + rng.below(depth.min(2));
        random(rng, depth - less)
    });
    match rng.below(10) {
        0 | 1 => Expression::sum([inner, other]),
        2 => Expression::product([inner, one_plus(other)]),
        3 => inner.over(one_plus(other)),
        4 | 5 => Function::Exp.of(inner).minus(1.into()),
        6 => Function::Log.of(one_plus(inner)).scaled(&number),
        7 => one_plus(inner).power(number).minus(1.into()),
        8 => Function::LambertW.of(inner),
        _ => rng.pick(&[Function::Sin, Function::Tan]).of(inner),
    }
}

#[test]
fn simplifying_and_differentiating_agree_with_series() {
    let budget = &Budget::default();
    for seed in seeds(150) {
        let expression = random(&mut Rng::new(seed), 3);
        assert_eq!(first(&simplified(&expression, budget).unwrap()), first(&expression), "{expression:?}");
        let slope = derivative(&expression).unwrap();
        let expected = terms_of(&Function::Derivative.of(expression.clone()), COUNT, budget).unwrap();
        // The derivative of W(z) divides by z.
        if !expression.has(&|part| part.parts().len() == 1 && first(part).iter().all(Rational::is_zero)) {
            assert_eq!(terms_of(&slope, COUNT, budget).unwrap(), expected, "{expression:?}");
        }
    }
}

#[test]
fn identities_are_zero_and_near_misses_are_not() {
    let budget = &Budget::default();
    let [exp, log, sin, cos, lambert] =
        [Function::Exp, Function::Log, Function::Sin, Function::Cos, Function::LambertW];
    let half = Rational::fraction(1, 2);
    for seed in seeds(20) {
        let rng = &mut Rng::new(seed);
        let a = Expression::sum([x().scaled(&7.into()), random(rng, 1)]);
        let b = random(rng, 0);
        let both = Expression::sum([a.clone(), b.clone()]);
        let [unit, other_unit] = [&a, &b].map(|series| one_plus(series.clone()));
        let pair = |left: Expression, right: Expression| Expression::product([left, right]);
        for (left, right) in [
            (pair(exp.of(a.clone()), exp.of(b.clone())), exp.of(both.clone())),
            (exp.of(a.clone()), exp.of(a.clone().scaled(&half)).power(2)),
            (
                log.of(pair(unit.clone(), other_unit.clone())),
                Expression::sum([log.of(unit.clone()), log.of(other_unit)]),
            ),
            (exp.of(log.of(unit.clone()).scaled(&half)), Function::Sqrt.of(unit.clone())),
            (log.of(exp.of(a.clone())), a.clone()),
            (pair(lambert.of(a.clone()), exp.of(lambert.of(a.clone()))), a.clone()),
            (
                sin.of(both),
                Expression::sum([pair(sin.of(a.clone()), cos.of(b.clone())), pair(cos.of(a.clone()), sin.of(b))]),
            ),
        ] {
            let excess = left.minus(right);
            assert!(is_zero(&excess, budget).unwrap(), "{excess:?}");
            assert!(!is_zero(&excess.minus(x().power(40)), budget).unwrap());
        }
    }
}

#[test]
fn a_power_of_a_sum_is_not_multiplied_out() {
    let power = Function::Exp.of(x()).minus(1.into()).power(200);
    assert!(size(&simplified(&power, &Budget::default()).unwrap()) <= size(&power));
}

#[test]
fn each_collection_is_spelled_with_its_own_series() {
    use Arrangement::{Cycle, Multiset, Necklace, PowerSet, Sequence, Set};
    let budget = &Budget::default();
    for seed in seeds(150) {
        let rng = &mut Rng::new(seed);
        let arrangement = *rng.pick(&[Sequence, Set, Cycle, Multiset, Multiset, PowerSet, PowerSet, Necklace]);
        let least = arrangement.fewest_parts().max(*rng.pick(&[0, 0, 0, 2, 7]));
        let most = rng.chance(40).then(|| least + rng.pick(&[0, 1, 3, 10]));
        let summand = |rng: &mut Rng| {
            let ratio = x().power(rng.range(1, 3)).scaled(&(*rng.pick(&[1, 1, 1, 2])).into());
            x().power(rng.range(1, 3)).over(Expression::from(1).minus(ratio).power(rng.range(0, 2)))
        };
        let part = Expression::sum((0..1 + rng.below(2)).map(|_| summand(rng)));
        let collection = Expression::Collection(Collection { arrangement, least, most }, part.into());
        let expected = terms_of(&collection, 30, budget).unwrap();
        // Equations that could not be solved are spelled without being simplified.
        for form in [&simplified(&collection, budget).unwrap(), &collection] {
            let written = spelled(form, budget).unwrap();
            assert!(!written.has(&|part| matches!(part, Expression::Collection(..))));
            assert_eq!(terms_of(&written, 30, budget).unwrap(), expected, "{form:?}");
        }
    }
}

#[test]
fn each_shape_of_equation_is_solved() {
    let budget = &Budget::default();
    for seed in seeds(12) {
        let rng = &mut Rng::new(seed);
        let own = || Expression::unknown(0);
        let [a, b] = [(); 2].map(|()| Expression::sum([x().scaled(&7.into()), random(rng, 1)]));
        let inner = match seed % 4 {
            0 => own(),
            1 => Expression::from(1).over(Expression::from(1).minus(own())),
            2 => Function::Exp.of(Expression::sum([x(), own().scaled(&rng.range(1, 3).into())])),
            _ => Function::Log.of(Expression::from(1).minus(own())).negated(),
        };
        let system = SymbolicSystem::single(Expression::sum([a, Expression::product([b, inner])]));
        let Solution::Closed(closed) = solve(&system, budget).unwrap() else { panic!("not solved: {system:?}") };
        assert_eq!(Some(first(&closed)), terms(&system, COUNT, budget).unwrap());
    }
}
