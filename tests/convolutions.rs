//! Counts and samples that go through a formula, against those that follow the rules.

pub mod support;

use std::collections::BTreeMap;
use support::{Forcing, Rng, output, seeds};

fn compare(forcing: &mut Forcing, rows: &[&[&str]], program: &str) {
    let outcome = |result: Result<String, idx::Error>| result.map_err(|error| error.code());
    let expected = outcome(forcing.run(&[], program));
    for shortcuts in rows {
        assert_eq!(outcome(forcing.run(shortcuts, program)), expected, "{shortcuts:?} in\n{program}");
    }
}

fn convolution(rng: &mut Rng) -> String {
    let guard = *rng.pick(&["true", "true", "n != 3", "n % 2 == 1"]);
    let factor = *rng.pick(&["", "", "3 * ", "(n + k) * ", "binomial(n, k) * ", "(9 - k) * ", "2^k * "]);
    let (low, right) = (rng.range(0, 2), *rng.pick(&["n - 1 - k", "n - 1 - k", "n - 2 - k", "n - k"]));
    let other = *rng.pick(&["T", "T", "U"]);
    format!(
        "grammar G over Nat {{ T if n <= {low} -> \"a\"; T -> \"b\" T[n - 1]; U -> \"c\" | \"d\" T[n - 1]
         T if {guard} -> {factor} \"(\" T[k] \")\" {other}[{right}] for k in {low}..n - 1 }}\n"
    )
}

#[test]
fn convolutions_keep_their_counts() {
    let mut forcing = Forcing::default();
    for seed in seeds(24) {
        let rng = &mut Rng::new(seed);
        let (grammar, modulus) = (convolution(rng), *rng.pick(&["1000000007", "1000", "2^63", "2^64", "1"]));
        for call in ["G(0..40)".to_string(), format!("G(70) mod {modulus}")] {
            compare(&mut forcing, &[&["Convolution"], &["DerivedRecurrence"]], &format!("{grammar}count {call}"));
        }
    }
    forcing.assert_taken(&["Convolution", "DerivedRecurrence"], 10);
}

#[test]
fn sums_labels_and_lengths_keep_their_counts() {
    let mut forcing = Forcing::default();
    for declaration in [
        "recurrence G { a(0) = 0; a(1) = 1; a(n + 1) = sum(s(k) * a(n + 1 - k) for k in 1..n) / n; s(n) = sum(d * a(d) for d in 1..n if n % d == 0) }",
        "recurrence G { a(0) = 1; a(n) = sum((-2)^d * b(n / d) for d in 1..n if n % d == 0) - a(n - 1); b(n) = n^2 - 7 }",
        "recurrence G { a(0) = 1; a(n) = -sum(a(k) * a(n - 1 - k) * (k - 3) for k in 0..n - 1) }",
        "recurrence G { a(0) = 1; a(n) = sum(a(k) * a(n - 1 - k) for k in 0..n - 1) / n + 1 }",
        "labelled grammar G over Nat { P if zero -> eps; P -> least B[k] P[n - k] for k in 1..n; B if n == 1 -> label; B -> least label B[n - 1] }",
        "grammar G(m) over (n: nat, h: nat) { start M[m, 0]; M if n == 0 and h < 2 -> eps; M -> M[n - 1, h + j] for j in -1..1 }",
    ] {
        for call in ["G(0..50)", "G(50) mod 1000000007", "G(45..50) mod 12"] {
            compare(&mut forcing, &[&["Convolution"], &["DerivedRecurrence"]], &format!("{declaration}; count {call}"));
        }
    }
    for rules in ["S -> eps | \"a\" S \"b\" S | \"c\" S", "S -> \"a\" | S S S \"b\"", "S -> eps | S S | \"a\""] {
        compare(&mut forcing, &[&["DerivedRecurrence"]], &format!("grammar G {{ {rules} }}; lengths G upto 30"));
    }
    forcing.assert_taken(&["Convolution", "DerivedRecurrence"], 5);
}

#[test]
fn a_seed_keeps_its_samples_whatever_gives_the_counts() {
    let mut forcing = Forcing::default();
    let jumping = "grammar G over Nat { T if zero -> \"a\"; T if n == 2 -> \"j\" U[30]; T -> T[k] \"b\" T[n - 1 - k] for k in 0..n - 1; U -> \"u\" | U[n - 1] }\n";
    for grammar in seeds(16).map(|seed| convolution(&mut Rng::new(seed))).chain([jumping.into()]) {
        compare(&mut forcing, &[&["Ranking", "HeadCounts"]], &format!("{grammar}sample G(9) seed 5 limit 6"));
    }
    forcing.assert_taken(&["HeadCounts"], 15);
}

#[test]
fn fast_samples_are_uniform() {
    let mut forcing = Forcing::default();
    let own = r#"import "std/trees"; import "std/paths"
        grammar Mixed over Nat {
          T if n < 2 -> "a" | "\(n)" for c in 1..2
          T if n > 1 -> "(" T[i] "," T[j - i] ")" for j in n - 2..n - 1 for i in 0..j if i != 1 | "b" T[n - 2] for c in 1..n
        }
        grammar Free { S -> eps | "a" S "b" S | "c" S }
        "#;
    for call in [
        "BinaryTrees(4)",
        "SchroederTrees(4)",
        "MotzkinPaths(5)",
        "SchroederPaths(3)",
        "Mixed(2)",
        "DelannoyPaths(2, 2)",
        "Free length 5",
    ] {
        let tally = |text: String| {
            text.lines().fold(BTreeMap::new(), |mut tally, word| {
                *tally.entry(word.to_string()).or_insert(0.0) += 1.0;
                tally
            })
        };
        let trees = tally(output(&format!("{own}words {call} limit 1000")));
        let draws = 100.0 * trees.values().sum::<f64>();
        for shortcuts in [&[][..], &["Estimates"]] {
            let drawn =
                tally(forcing.run(shortcuts, &format!("{own}sample {call} seed 1 limit {draws} fast")).unwrap());
            assert!(drawn.keys().eq(trees.keys()), "{call}");
            let chi_squared: f64 =
                trees.iter().map(|(word, trees)| (drawn[word] - 100.0 * trees).powi(2) / (100.0 * trees)).sum();
            let freedom = trees.len() as f64 - 1.0;
            assert!(chi_squared < freedom + 5.0 * (2.0 * freedom).sqrt(), "{chi_squared} for {call}");
        }
    }
    forcing.assert_taken(&["Estimates"], 7);
}

#[test]
fn estimates_draw_what_a_search_in_floating_point_draws() {
    let mut forcing = Forcing::default();
    for call in [
        "TernaryTrees(150)",
        "SchroederTrees(300)",
        "DyckPaths(150)",
        "SchroederPaths(100)",
        "LatticePaths(150, 20)",
        "DelannoyPaths(40, 90)",
    ] {
        let program = format!("import \"std/trees\"; import \"std/paths\"; sample {call} seed 3 limit 2 fast");
        compare(&mut forcing, &[&["Estimates"]], &program);
    }
}

#[test]
fn a_long_path_across_a_grid_needs_no_search() {
    for (x, y) in [(3000, 3000), (5000, 300), (2, 4000)] {
        let program = format!("import \"std/paths\"; sample LatticePaths({x}, {y}) seed 1 fast");
        let word = support::session(20_000_000).run(&program).unwrap();
        assert_eq!((word.matches('E').count(), word.matches('N').count()), (x, y));
    }
}
