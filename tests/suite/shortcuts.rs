//! Each shortcut, forced on for small inputs, against the plain method.
//!
//! `paths` does the same on larger calls, and `objects` against brute force.

use crate::random;
use crate::support::{Forcing, Rng, output, seeds, session};

/// Each row is forced on by itself.
const COUNTING: [&[&str]; 9] = [
    &["Line"],
    &["Line", "Decimation"],
    &["Line", "MatrixPower"],
    &["Line", "ProductTree"],
    &["Line", "CycleSkipping"],
    &["Line", "Decimal"],
    &["Table"],
    &["Dispatch"],
    &["Batches"],
];
const PASSES: [&[&str]; 5] = [
    &["Passes"],
    &["Passes", "PrefixSums"],
    &["Passes", "Subtraction"],
    &["Passes", "PrefixSums", "Table"],
    &["Passes", "PrefixSums", "Line", "Period"],
];
const TRANSDUCERS: [&[&str]; 2] = [&["ThroughGrammar", "Line", "Table"], &["CompactGrammar"]];
const PROOFS: [&[&str]; 2] = [&["Lemmas"], &["Periodicity"]];
const SAMPLES: [&[&str]; 1] = [&["Ranking"]];
/// These are forced on in `lines`.
const LINES: [&[&str]; 1] = [&["PrimeExponents", "Differences", "Period", "Dense"]];
/// These are forced on in `convolutions`.
const FORMULAS: [&[&str]; 1] = [&["DerivedRecurrence", "Convolution", "HeadCounts", "Estimates"]];
/// These are forced on in `objects`, in `weights`, in `classes`, and in `statistics`.
const OBJECTS: [&[&str]; 4] =
    [&["MergedStacks", "Series", "GrowingReach", "Predictable"], &["Packed"], &["Unlisted"], &["Pointing"]];
/// These are forced on in `stacks`.
const STACKS: [&[&str]; 1] = [&["Flat", "WordLengths", "StackSeries"]];

#[test]
fn every_shortcut_is_tested_and_the_general_engine_takes_none() {
    let tested = [&COUNTING[..], &PASSES, &TRANSDUCERS, &PROOFS, &FORMULAS, &SAMPLES, &LINES, &OBJECTS, &STACKS]
        .concat()
        .concat();
    let mut general = session(u64::MAX).general_engine();
    general
        .run(r#"import "std/paths"; import "std/machines"; import "std/languages"; import "std/recurrences""#)
        .unwrap();
    for command in [
        "count Fibonacci(5000..5100)",
        "count DyckPaths(50)",
        "count Fact(500)",
        "lengths Copies upto 18",
        "sample Christoffel length 101",
        "sample DyckPaths(9)",
        "ambiguous DyckPaths(3) upto 20",
        "prove Fibonacci == grammar(Fibonacci)",
    ] {
        general.run(command).unwrap();
        for (name, is_taken) in general.shortcuts() {
            assert!(tested.contains(&name) && !is_taken, "{name} in `{command}`");
        }
    }
}

fn compare(forcing: &mut Forcing, rows: &[&[&str]], program: &str) {
    let outcome = |result: Result<String, idx::Error>| result.map_err(|error| error.code());
    let expected = outcome(forcing.run(&[], program));
    for shortcuts in rows {
        assert_eq!(outcome(forcing.run(shortcuts, program)), expected, "{shortcuts:?} in\n{program}");
    }
}

#[test]
fn grammars_keep_their_counts() {
    let mut forcing = Forcing::default();
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let grammar =
            if seed % 3 == 0 { random::cyclic_grammar(rng, "G") } else { random::finite_grammar_over(rng, "G", 0) };
        compare(&mut forcing, &COUNTING, &format!("{grammar}count G(0..2) mod 1000000007"));
        if !grammar.contains("stack") {
            compare(&mut forcing, &COUNTING, &format!("{grammar}count G(6) mod 1000"));
        }
    }
    forcing.assert_taken(&["Line", "Table", "Dispatch", "Batches"], 20);
}

#[test]
fn passes_keep_counts_and_statistics() {
    let mut forcing = Forcing::default();
    for seed in seeds(120) {
        let rng = &mut Rng::new(seed);
        let grammar = match seed % 6 {
            0 => random::cyclic_grammar(rng, "G"),
            1 => random::finite_grammar_over(rng, "G", 0),
            2 => random::excluding_grammar(rng, "G"),
            _ => random::ranged_grammar(rng, "G"),
        };
        let has_mark = grammar.contains("mark m");
        compare(
            &mut forcing,
            &PASSES,
            &format!("{grammar}count G(0..{}) mod 1000000007", if has_mark { 10 } else { 2 }),
        );
        if has_mark {
            compare(&mut forcing, &PASSES[..3], &format!("{grammar}count G(9)"));
            compare(
                &mut forcing,
                &PASSES[..2],
                &format!("{grammar}count G(5) by m; count G(5) by \"a\"; count G(4) by \"1\""),
            );
        }
    }
    forcing.assert_taken(&["Passes", "PrefixSums", "Subtraction", "Table"], 15);
}

#[test]
fn a_seed_keeps_its_samples() {
    let mut forcing = Forcing::default();
    let nested = r#"grammar G over Nat {
        T if n < 2 -> "a" for c in 0..n | eps
        T if n > 1 -> "(" T[i] ")" T[j] for c in 1..2 for i in 0..n - 1 if i != 2 for d in 1..i for j in 0..n - 1 - i | "b" T[n - 2]
    }
    "#;
    compare(&mut forcing, &SAMPLES, &format!("{nested}sample G(8) seed 1 limit 60 as json"));
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let grammar = if seed % 3 == 0 { random::cyclic_grammar(rng, "G") } else { random::finite_grammar(rng, "G") };
        compare(&mut forcing, &SAMPLES, &format!("{grammar}sample G({}) seed {seed} limit 8 as json", seed % 4));
    }
    forcing.assert_taken(&["Ranking"], 100);
}

#[test]
fn recurrences_keep_their_terms() {
    let mut forcing = Forcing::default();
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let (stride, is_linear) = (rng.range(1, 3), seed % 3 != 0);
        let mut equations = String::new();
        for name in ["u", "v"] {
            let read = |rng: &mut Rng| {
                format!("{}(n - {})", rng.pick(&["u", "v"]), stride * rng.range(1, 2) + i64::from(rng.chance(10)))
            };
            let factor = if is_linear { rng.pick(&["1", "2", "-1", "n", "(n - 9)"]).to_string() } else { read(rng) };
            equations +=
                &format!("{name}(n) = {factor} * {} + {}\n", read(rng), rng.pick(&["0", "1", "n", "v(n - 6)"]));
            let given = (0..7).chain(rng.chance(20).then_some(11)).collect::<Vec<_>>();
            equations.extend(given.iter().map(|index| format!("{name}({index}) = {}\n", rng.range(-1, 2))));
        }
        let far = if is_linear { rng.range(30, 60) } else { rng.range(14, 19) };
        for call in [format!("R({far})"), format!("R({}..{far})", far - 9), format!("R({}) mod 6", 3 * far)] {
            compare(&mut forcing, &COUNTING[..6], &format!("recurrence R {{ {equations} }}; count {call}"));
        }
    }
    forcing.assert_taken(&["Decimation", "MatrixPower", "ProductTree", "CycleSkipping", "Decimal"], 15);
}

#[test]
fn transducers_keep_their_counts() {
    let mut forcing = Forcing::default();
    for seed in 0..30 {
        let source = random::computing_transducer_of(&mut Rng::new(seed), "A", 2, 1);
        let expected = forcing.run(&[], &format!("{source}count A(0..4)"));
        assert_eq!(forcing.run(TRANSDUCERS[0], &format!("{source}count A(0..4)")), expected, "{source}");
        let compact = forcing.run(TRANSDUCERS[1], &format!("{source}show grammar(A)")).unwrap();
        assert_eq!(Ok(output(&format!("{compact}count grammar_A(0..4)"))), expected, "{source}{compact}");
    }
    forcing.assert_taken(&["ThroughGrammar", "CompactGrammar"], 30);
}

#[test]
fn proofs_keep_their_verdicts() {
    let mut forcing = Forcing::default();
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let [a, b] = [0; 2].map(|_| rng.range(-1, 1));
        let late = if rng.chance(50) { "v(23) = 5" } else { "" };
        let program = format!(
            "recurrence X {{ u(0) = 0; u(1) = 1; u(n) = {a} * u(n - 1) + {b} * u(n - 2) }}
             recurrence Y {{ v(0) = 0; w(0) = 1; v(n) = w(n - 1); w(n) = {a} * w(n - 1) + {b} * v(n - 1); {late} }}
             recurrence Z {{ z(0) = 0; z(1) = 1; z(2) = {a}; z(n) = {} * z(n - 2) + {} * z(n - 3) }}
             prove X == {}",
            a * a + b,
            a * b,
            rng.pick(&["Y", "Z"])
        );
        compare(&mut forcing, &PROOFS, &program);
    }
    forcing.assert_taken(&["Lemmas", "Periodicity"], 10);
}
