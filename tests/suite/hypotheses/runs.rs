//! `computing` against the literal run.

use super::{SPREAD, Tally, spread};
use crate::random;
use crate::support::{Rng, seeds, session};

fn check(tally: &mut Tally, declaration: &str, subject: &str, values: usize) {
    let declaration = spread(declaration);
    tally.check(&format!("{declaration}computing {subject}"), values, |value| {
        match session(30_000).general_engine().run(&format!("{declaration}run {subject}({})", value * SPREAD)) {
            Ok(_) => Some(true),
            Err(error) if error.exit_status() == 3 || error.to_string().contains("64 bits") => None,
            Err(_) => Some(false),
        }
    });
}

/// Over two fields, with guards that mostly share out the cases, and steps that mostly fall.
fn arithmetic_transducer(rng: &mut Rng) -> String {
    const TESTS: [&str; 9] =
        ["n > 1", "n % 2 == 0", "m < n", "m == 0", "m >= 2", "n * n > m", "n % 5 < 3", "n != 4", "6 / n > m"];
    const STEPS: [&str; 14] = [
        "n - 1, m",
        "n - 1, m",
        "n - 1, m + 1",
        "n - 1, n * m",
        "n / 2, m",
        "n / 7, 0",
        "n - 2, m",
        "n, m - 1",
        "n, m + 1",
        "m % n, n",
        "n - m, m",
        "n + 1, m",
        "n / (m + 1), 1",
        "id",
    ];
    let states = 1 + rng.below(2);
    let mut lines = vec![format!("start q0[i, {}]", rng.pick(&["0", "1", "i", "2 * i"]))];
    for state in 0..states {
        lines.push(format!("accept q{state} if {}", rng.pick(&["n == 0", "n == 0", "n <= 1", "n <= m", "n == m"])));
        let test = rng.pick(&TESTS);
        let other = if rng.chance(90) { test } else { rng.pick(&TESTS) };
        for guard in [test.to_string(), format!("not {other}")] {
            let steps = if rng.chance(50) { &STEPS[..6] } else { &STEPS };
            lines.push(format!("q{state} if {guard} -> q{}[{}]", rng.below(states), rng.pick(steps)));
        }
    }
    format!("transducer T(i) over (n: nat, m: {}) {{\n{}\n}}\n", rng.pick(&["nat", "int"]), lines.join("\n"))
}

#[test]
fn transducers_over_fields() {
    let mut tally = Tally::default();
    seeds(25).for_each(|seed| check(&mut tally, &arithmetic_transducer(&mut Rng::new(seed)), "T", 12));
    tally.assert_decided(8, 5, 25);
}

#[test]
fn transducers_that_may_fail_in_any_way() {
    let mut tally = Tally::default();
    seeds(50).for_each(|seed| check(&mut tally, &random::wild_transducer(&mut Rng::new(seed), "T"), "T", 5));
    tally.assert_decided(10, 15, 5);
}

#[test]
fn transducers_that_compute_and_the_same_with_one_rule_spoilt() {
    let (mut whole, mut spoilt) = (Tally::default(), Tally::default());
    for seed in seeds(12) {
        let rng = &mut Rng::new(seed);
        let declaration = random::computing_transducer(rng, "T");
        check(&mut whole, &declaration, "T", 3);
        let (old, new) = *rng.pick(&[("dec", "id"), ("dec", "n - 2"), ("not zero", "n > 1"), ("not zero", "n != 2")]);
        let places = Vec::from_iter(declaration.match_indices(old).map(|(at, _)| at));
        let Some(&at) = places.get(rng.below(places.len().max(1))) else { continue };
        check(&mut spoilt, &[&declaration[..at], new, &declaration[at + old.len()..]].concat(), "T", 4);
    }
    whole.assert_decided(10, 0, 10);
    assert_eq!(whole.fails, 0);
    spoilt.assert_decided(3, 2, 20);
}

#[test]
fn transducers_of_grammars() {
    let mut tally = Tally::default();
    for seed in seeds(20) {
        let declaration = [random::finite_grammar, random::cyclic_grammar][seed as usize % 2](&mut Rng::new(seed), "G");
        if session(1_000_000).run(&format!("{declaration}let T = transducer(G)")).is_ok() {
            check(&mut tally, &declaration, "transducer(G)", 3);
        }
    }
    tally.assert_decided(10, 2, 20);
}
