//! `finite` against the longest word, which is found by brute force among the small indices.

use super::{SPREAD, Tally, Verdict, spread, verdict};
use crate::random_stacks::{self, Poppers};
use crate::support::{Rng, seeds, session};

const HEADS: usize = 3;

/// A word of this length stands for ever longer ones.
const LONG: usize = 150;

type Test = (&'static str, fn(i64) -> bool);
type Step = (&'static str, fn(i64) -> Option<i64>);

/// A structure whose indices are coded as numbers.
struct Indices {
    header: &'static str,
    start: (&'static str, fn(usize) -> i64),
    tests: &'static [Test],
    steps: &'static [Step],
    /// The words are taken to be finitely many if the longest is the same within both these bounds.
    bounds: [i64; 2],
}

const UNIT: Indices = Indices {
    header: "G",
    start: ("", |_| 0),
    tests: &[("true", |_| true), ("1 > 2", |_| false)],
    steps: &[("id", Some)],
    bounds: [0, 0],
};

/// In binary, after a leading 1, with the top last.
const STACK: Indices = Indices {
    header: "G over stack {A, B}",
    start: ("[A, B]", |_| 6),
    tests: &[
        ("true", |_| true),
        ("true", |_| true),
        ("true", |_| true),
        ("top(A)", |s| s > 1 && s % 2 == 0),
        ("top(B)", |s| s > 1 && s % 2 == 1),
        ("empty", |s| s == 1),
    ],
    steps: &[
        ("push(A, _)", |s| (s > 1).then_some(2 * s)),
        ("pop", |s| (s > 1).then_some(s / 2)),
        ("pop", |s| (s > 1).then_some(s / 2)),
        ("push(A, _)", |s| (s > 1).then_some(2 * s)),
        ("push(B, _)", |s| (s > 1).then_some(2 * s + 1)),
        ("push(B)", |s| (s > 1).then_some(s | 1)),
        ("pop then pop", |s| (s > 3).then_some(s / 4)),
    ],
    bounds: [63, 255],
};

const COUNTER_TESTS: &[Test] = &[
    ("true", |_| true),
    ("n == 0", |n| n == 0),
    ("n > 1", |n| n > 1),
    ("n % 2 == 1", |n| n & 1 == 1),
    ("n < 3", |n| n < 3),
];

const NAT: Indices = Indices {
    header: "G(i) over Nat",
    start: ("[i]", |value| value as i64),
    tests: COUNTER_TESTS,
    steps: &[
        ("id", Some),
        ("n - 1", |n| (n > 0).then_some(n - 1)),
        ("n - 1", |n| (n > 0).then_some(n - 1)),
        ("n - 2", |n| (n > 1).then_some(n - 2)),
        ("dec", |n| Some((n - 1).max(0))),
        ("n + 1", |n| Some(n + 1)),
        ("1", |_| Some(1)),
    ],
    bounds: [10, 20],
};

const INT: Indices = Indices {
    header: "G() over (n: int)",
    start: ("[1]", |_| 1),
    tests: COUNTER_TESTS,
    steps: &[("id", Some), ("n - 1", |n| Some(n - 1)), ("n + 1", |n| Some(n + 1)), ("n - 2", |n| Some(n - 2))],
    bounds: [10, 20],
};

struct Rule {
    head: usize,
    test: Test,
    has_letter: bool,
    children: Vec<(usize, Step)>,
}

fn rules(rng: &mut Rng, indices: &Indices) -> Vec<Rule> {
    let rule = |nth: usize| {
        let children = if nth / HEADS == 1 { 0 } else { 1 + usize::from(rng.chance(30)) };
        let children = (0..children).map(|_| (rng.below(HEADS), *rng.pick(indices.steps))).collect();
        Rule { head: nth % HEADS, test: *rng.pick(indices.tests), has_letter: rng.chance(35), children }
    };
    (0..2 * HEADS + 2).map(rule).collect()
}

fn declaration(rules: &[Rule], indices: &Indices) -> String {
    let line = |rule: &Rule| {
        let children = String::from_iter(rule.children.iter().map(|(head, step)| format!("N{head}[{}] ", step.0)));
        format!("N{} if {} -> {children}{}\n", rule.head, rule.test.0, if rule.has_letter { "\"a\"" } else { "ε" })
    };
    format!(
        "grammar {} {{\nstart N0{}\n{}}}\n",
        indices.header,
        indices.start.0,
        String::from_iter(rules.iter().map(line))
    )
}

/// Among the trees whose indices lie within a bound.
fn longest(rules: &[Rule], start: i64, least: i64, bound: i64) -> Option<usize> {
    let mut longest = vec![[None; HEADS]; (bound - least + 1) as usize];
    loop {
        let before = longest.clone();
        for (index, rule) in (least..=bound).flat_map(|index| rules.iter().map(move |rule| (index, rule))) {
            let of_child =
                |(head, step): &(usize, Step)| longest.get(usize::try_from(step.1(index)? - least).ok()?)?[*head];
            let length = rule.children.iter().map(of_child).sum::<Option<usize>>().filter(|_| rule.test.1(index));
            let own = &mut longest[(index - least) as usize][rule.head];
            *own = length.map(|length| LONG.min(length + usize::from(rule.has_letter))).max(*own);
        }
        let root = longest[(start - least) as usize][0];
        if longest == before || root == Some(LONG) {
            return root;
        }
    }
}

fn against_brute_force(indices: &Indices, least: Option<i64>, values: usize, count: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(count) {
        let rules = rules(&mut Rng::new(seed), indices);
        tally.check(&format!("{}finite G", spread(&declaration(&rules, indices))), values, |value| {
            let within = |bound: i64| longest(&rules, indices.start.1(value), least.unwrap_or(-bound), bound);
            let near = within(indices.bounds[0]);
            Some(near != Some(LONG) && near == within(indices.bounds[1]))
        });
    }
    tally
}

#[test]
fn context_free_grammars_are_decided() {
    against_brute_force(&UNIT, Some(0), 1, 80).assert_decided(10, 10, 0);
}

#[test]
fn plain_stacks_are_decided() {
    against_brute_force(&STACK, Some(1), 1, 60).assert_decided(20, 10, 0);
}

#[test]
fn one_counter_is_decided_at_one_call() {
    against_brute_force(&INT, None, 1, 60).assert_decided(10, 10, 0);
}

#[test]
fn one_counter_at_all_arguments() {
    against_brute_force(&NAT, Some(0), 4, 20).assert_decided(5, 4, 25);
}

#[test]
fn the_classes_that_have_formulas_are_decided() {
    for seed in seeds(24) {
        let rng = &mut Rng::new(seed);
        let declaration = match seed % 4 {
            0 => random_stacks::linear(rng),
            1 => random_stacks::loaded(rng, Poppers::Any, &["A", "B"]),
            2 => random_stacks::counter(rng),
            _ => random_stacks::linear_with_field(rng),
        };
        let verdict = verdict(&format!("{declaration}finite G"));
        assert!(verdict == Verdict::Holds || seed % 4 < 3 && verdict != Verdict::Unknown, "{verdict:?}\n{declaration}");
    }
}

/// The engine counts the trees, so it can confirm only a claim about those, or refute a counterexample.
#[test]
fn trees_over_fields_and_stacks() {
    let (mut tally, mut with_trees) = (Tally::default(), 0);
    for seed in seeds(24) {
        let declaration = spread(&crate::random::cyclic_grammar(&mut Rng::new(seed), "G"));
        let is_finite = |value: usize| {
            let count = session(1_000_000).general_engine().run(&format!("{declaration}G({}) mod 2", value * SPREAD));
            count.ok().map(|count| count != "infinite\n")
        };
        tally.check(&format!("{declaration}finite G"), 4, |value| is_finite(value).filter(|&is_finite| is_finite));
        let json = session(super::STEPS).run(&format!("{declaration}finite G as json"));
        if json.is_ok_and(|json| json.contains("trees are finitely many")) {
            assert!((0..4).all(|value| is_finite(value) != Some(false)), "{declaration}");
            with_trees += 1;
        }
    }
    tally.assert_decided(12, 2, 15);
    assert!(with_trees >= 8, "{with_trees}");
}
