//! Counts and samples that go through a formula, against those that follow the rules.

use crate::support;
use crate::support::{Forcing, Rng, output, seeds};
use std::collections::{BTreeMap, BTreeSet};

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
        "recurrence G { a(1) = 1; a(n + 1) = sum(sum(d * a(d) for d in 1..k if k % d == 0) * a(n + 1 - k) for k in 1..n) / n }",
        "recurrence G { a(0) = 1; a(n) = sum(sum(d for d in 1..k if k % d == 0) * a(n - k) for k in 0..n if k > 1) }",
        "recurrence G { a(0) = 1; a(n) = sum(sum(d * n for d in 1..k if k % d == 0) * a(n - k) for k in 1..n) }",
        "recurrence G { a(0) = 1; a(n) = sum(sum(2^d for d in 1..k if k % d == 0) * a(n - k) for k in 1..n) }",
        "recurrence G { a(0) = 1; a(n) = sum(sum(d for d in 1..k if d % 3 != 1 and k % d == 0 and d > 2) * a(n - k) for k in 1..n) }",
        "recurrence G { a(0) = 1; a(n) = sum(a(d - 1) * b(n / d) for d in 1..n if n % d == 0 and d != 4); b(n) = n + 1 }",
        "recurrence G { a(0) = 1; a(n) = sum(sum(2^d for d in -1..k) * 2 * a(n - k) for k in 1..n) }",
        "recurrence G { a(0) = 1; a(n) = sum(sum((-1)^(k - d) * a(d - 1) for d in 1..k) * a(n - k) for k in 1..n) }",
        "recurrence G { a(1) = 1; a(n + 1) = sum(sum((-1)^(k / d + 1) * d * a(d) for d in 1..k if k % d == 0) * a(n + 1 - k) for k in 1..n) / n }",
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
        for command in ["lengths G upto 30", "count G length 29", "count G upto 29 mod 1000"] {
            compare(&mut forcing, &[&["DerivedRecurrence"]], &format!("grammar G {{ {rules} }}; {command}"));
        }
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
        grammar Three over Nat {
          T if zero -> "."; T -> "(" T[i] T[j - i] T[n - 1 - j] for i in 0..n - 1 for j in i..n - 1
        }
        grammar Heavy over Nat {
          T if zero -> "."; T -> 2 * "a" T[n - 1] | (n - 1) * "b" T[n - 2] | k * "(" T[k] T[n - 1 - k] for k in 0..n - 1
        }
        grammar Coloured(m) over (n: nat, h: nat) {
          start P[m, 0]; P if n + h == 0 -> eps; P -> "u" P[n - 1, h + 1] | 2 * "d" P[n - 1, h - 1] | 3 * "h" P[n - 1, h]
        }
        grammar Free { S -> eps | "a" S "b" S | "c" S }
        "#;
    for call in [
        "BinaryTrees(4)",
        "SchroederTrees(4)",
        "MotzkinPaths(5)",
        "SchroederPaths(3)",
        "Mixed(2)",
        "Three(3)",
        "Heavy(3)",
        "Coloured(3)",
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
fn a_residue_class_that_grows_slowly_keeps_its_share() {
    for even in
        ["n * \"a\" T[n - 2]", "\"a\" T[n - 2] | \"c\" T[n - 2]", "1000000000000000000000000000000000000 * T[n - 2]"]
    {
        let rules = format!("T if n < 2 -> eps; T if n % 2 == 0 -> {even}; T if n % 2 == 1 -> \"b\" T[n - 2]");
        let only = output(&format!("grammar G over Nat {{ {rules} }}; sample G(3001) seed 1 fast"));
        assert_eq!(only.trim_end(), "b".repeat(1500), "{even}");
        let either = format!("grammar G over Nat {{ S -> T | \"y\"; {rules} }}; sample G(3001) seed 1 limit 200 fast");
        assert!((70..130).contains(&output(&either).matches('y').count()), "{even}");
    }
}

const NESTED: [&str; 6] = [
    "T[i] \",\" T[j] T[n - 1 - i - j] for i in 0..n - 1 for j in 0..n - 1 - i",
    "T[i] T[j] T[n - 1 - i - j] for i in 0..n + 1 for j in 0..n - 1 - i",
    "T[i] T[j - i] \",\" T[n - 1 - j] for i in 0..n - 1 for j in i..n - 1",
    "T[i] T[j - i] \"\\(j)\" T[n - 1 - j] for j in 0..n - 1 if j != 1 for i in 0..j",
    "T[i] T[j] T[k - j] T[n - 1 - i - k] for i in 0..n - 1 for j in 0..n - 1 - i for k in j..n - 1 - i",
    "T[j] T[i - j] T[k - 1] T[n - i - k] for i in 0..n - 1 for j in 0..i for k in 1..n - i",
];

fn nested(alternative: &str) -> String {
    format!("grammar G over Nat {{ T if zero -> \".\"; T -> \"(\" {alternative} }}\n")
}

#[test]
fn a_fast_sample_is_drawn_as_the_rules_are_written() {
    let weighted = [
        "2 * T[n - 1] | (n - 1) * T[n - 2]".into(),
        format!("(i + 1) * {}", NESTED[0]),
        format!("(j + 1) * {}", NESTED[0]),
    ];
    let weighted = weighted.map(|rule| format!("grammar G over Nat {{ T if zero -> eps; T -> {rule} }}\n"));
    for grammar in NESTED.map(nested).into_iter().chain(weighted) {
        let drawings = |command: &str| {
            let text = output(&format!("{grammar}{command} with values as json"));
            let answer: serde_json::Value = serde_json::from_str(&text).unwrap();
            BTreeSet::from_iter(answer["trees"].as_array().unwrap().iter().map(|tree| tree["nodes"].to_string()))
        };
        let all = drawings("trees G(3)");
        assert!(all.len() > 3, "{grammar}");
        assert_eq!(drawings("sample G(3) seed 1 limit 1000 fast"), all, "{grammar}");
    }
}

#[test]
fn nested_fors_take_few_steps() {
    let coloured = nested(NESTED[0]).replace("\".\"", "2 * \".\"").replace("\"(\"", "3 * \"(\"");
    for grammar in NESTED.map(nested).into_iter().chain([coloured]) {
        let run = |command: &str| support::session(300_000_000).run(&format!("{grammar}{command}")).unwrap();
        assert_eq!(run("sample G(20000) seed 1 fast").matches('(').count(), 20000, "{grammar}");
        assert!(run("plan G(300)").starts_with("a proved recurrence"), "{grammar}");
    }
}

#[test]
fn a_binomial_convolution_of_middle_size_takes_series() {
    let zigzag = "e(0) = 1; e(1) = 1; e(n + 1) = sum(binomial(n, k) * e(k) * e(n - k) for k in 0..n) / 2";
    assert!(output(&format!("recurrence E {{ {zigzag} }}; plan E(500)")).starts_with("exponential series"));
}

#[test]
fn a_sum_over_divisors_inside_a_convolution_takes_series() {
    for (inner, divisor) in [
        ("d * a(d) for d in 1..k if k % d == 0", "n"),
        ("d * 2^d for d in 1..k if k % d == 0", "n"),
        ("(-1)^(k - d) * a(d) for d in 1..k", "1"),
    ] {
        let rule = format!("a(n + 1) = sum(sum({inner}) * a(n + 1 - k) for k in 1..n) / {divisor}");
        let plan = output(&format!("recurrence R {{ a(1) = 1; {rule} }}; plan R(1000)"));
        assert!(plan.starts_with("power series"), "{inner}: {plan}");
    }
}

#[test]
fn a_polynomial_in_a_convolution_asks_for_no_needless_primes() {
    let by_divisors = "p(0) = 1; p(n) = sum(s(k) * p(n - k) for k in 1..n) / n
        s(n) = sum(d for d in 1..n if n % d == 0)";
    let program = format!("recurrence P {{ {by_divisors} }}; count P(3000)");
    let partitions = "496025142797537184410324879054927095334462742231683423624\n";
    assert_eq!(support::session(30_000_000).run(&program).unwrap(), partitions);
}

#[test]
fn a_long_path_across_a_grid_needs_no_search() {
    for (x, y) in [(3000, 3000), (5000, 300), (2, 4000)] {
        let program = format!("import \"std/paths\"; sample LatticePaths({x}, {y}) seed 1 fast");
        let word = support::session(20_000_000).run(&program).unwrap();
        assert_eq!((word.matches('E').count(), word.matches('N').count()), (x, y));
    }
}
