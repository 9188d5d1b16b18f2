//! Joins rules that have the same right side, and that share its cases or its range between them.
//!
//! `A if n % 2 == 0 -> x` and `A if n % 2 == 1 -> x` become `A -> x`, and `for k in 0..2` with `for k in 3..n` may
//! become one range. The joint rule keeps the tests that all its parts have, and the outermost ends. It replaces them
//! only if, wherever no child is a dead end, each of its alternatives is an alternative of exactly one part, and the
//! parts have no other. So the words are the same, but their order may change.

use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Field, Grammar, Guard, Rule};
use crate::shape::expressions::{comparison, is_total};
use crate::shape::premises::{Premises, membership};
use crate::shape::{Admitted, Keeps, Pass};
use std::mem::discriminant;

pub const PASS: Pass = Pass { name: "rules joined", keeps: Keeps::WORDS.and(Keeps::MARKS), rewrite };

/// Every pair of rules with one right side is tried, so a larger group is left alone.
const MOST_PARTS: usize = 8;

fn rewrite(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let mut groups: Vec<Vec<Rule>> = Vec::new();
    for rules in source.rules_by_head() {
        let first = groups.len();
        for rule in rules.into_iter().map(|rule| &source.rules[rule]) {
            budget.spend((groups.len() - first) as u64)?;
            match groups[first..].iter_mut().find(|group| has_same_right_side(&group[0], rule)) {
                Some(group) => group.push(rule.clone()),
                None => groups.push(vec![rule.clone()]),
            }
        }
    }
    for group in groups.iter_mut().filter(|group| group.len() <= MOST_PARTS) {
        while join_some(group, &source.structure.fields, budget)? {}
    }
    let rules = groups.concat();
    Ok((rules.len() < source.rules.len()).then(|| Grammar { rules, ..source.clone() }))
}

fn has_same_right_side(one: &Rule, other: &Rule) -> bool {
    let is_same_part = |(one, other): (&Term, &Term)| match (&one.kind, &other.kind) {
        (TermKind::Const(one), TermKind::Const(other)) => one == other,
        (TermKind::Value(one), TermKind::Value(other)) => one == other,
        (TermKind::Pow(_, one), TermKind::Pow(_, other)) => one == other,
        (one, other) => discriminant(one) == discriminant(other),
    };
    (&one.items, &one.marks, one.least) == (&other.items, &other.marks, other.least)
        && (one.loops.len(), one.factors.len()) == (other.loops.len(), other.factors.len())
        && one.factors.iter().zip(&other.factors).all(|(one, other)| one.parts().zip(other.parts()).all(is_same_part))
}

/// Joins two of the rules, or all of them. Gives whether it did.
fn join_some(group: &mut Vec<Rule>, types: &[Field], budget: &Budget) -> Admitted<bool> {
    let size = group.len();
    let pairs = (0..size).flat_map(|first| (first + 1..size).map(move |second| vec![first, second]));
    for chosen in pairs.chain((size > 2).then(|| (0..size).collect())) {
        let parts = Vec::from_iter(chosen.iter().map(|&nth| &group[nth]));
        let mut hulls = vec![hull(&parts), hull(&Vec::from_iter(parts.iter().rev().copied()))];
        hulls.dedup_by(|falling, rising| falling.loops == rising.loops);
        for whole in hulls {
            if is_partition(&parts, &whole, types, budget)? {
                group[chosen[0]] = whole;
                chosen[1..].iter().rev().for_each(|&nth| drop(group.remove(nth)));
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The rule with the tests that all the parts have, the lower ends of the first and the upper ends of the last.
fn hull(parts: &[&Rule]) -> Rule {
    let common = |guard: &dyn Fn(&Rule) -> &Guard| {
        let is_common = |test: &&Guard| parts.iter().all(|part| guard(part).conjuncts().contains(test));
        Guard::all(guard(parts[0]).conjuncts().iter().filter(is_common).cloned())
    };
    let mut whole = Rule { guard: common(&|part| &part.guard), ..parts[0].clone() };
    for (var, each) in whole.loops.iter_mut().enumerate() {
        each.high = parts[parts.len() - 1].loops[var].high.clone();
        each.filter = common(&|part| &part.loops[var].filter);
    }
    whole
}

fn is_partition(parts: &[&Rule], whole: &Rule, types: &[Field], budget: &Budget) -> Admitted<bool> {
    let tests = |rule: &Rule| {
        let loops = rule.loops.iter().enumerate().map(|(var, each)| membership(each, var));
        Guard::all(std::iter::once(rule.guard.clone()).chain(loops)).conjuncts().to_vec()
    };
    let shared = tests(whole);
    let beyond_whole = |part: &&Rule| Guard::all(tests(part).into_iter().filter(|test| !shared.contains(test)));
    let own_tests = Vec::from_iter(parts.iter().map(beyond_whole));
    if own_tests.contains(&Guard::TRUE) {
        return Ok(false);
    }
    let inside = |rule: &Rule| Premises::inside(rule, types, budget).and_survival(rule, |_| true);
    for part in parts {
        if !inside(part).imply(&Guard::all(shared.clone()))? {
            return Ok(false);
        }
    }
    if let [one, other] = &own_tests[..]
        && are_opposite(one, other)
    {
        return Ok(true);
    }
    let both = |first: usize| {
        own_tests[first + 1..]
            .iter()
            .map(|other| Guard::all([own_tests[first].clone(), other.clone()]))
            .collect::<Vec<_>>()
    };
    let at_most_one = Guard::all((0..parts.len()).flat_map(both).map(Guard::negated));
    inside(whole).imply(&Guard::all([Guard::any(own_tests.clone()), at_most_one]))
}

/// By their form alone, so it does not matter whether the tests are affine. One that may fail must stay.
fn are_opposite(one: &Guard, other: &Guard) -> bool {
    let negated = one.clone().negated();
    let may_fail = one.any_expr(&|side| !is_total(side));
    !may_fail && (negated == *other || comparison(other).is_some_and(|other| comparison(&negated) == Some(other)))
}
