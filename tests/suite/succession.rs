//! Succession rules: a `for` over a range of the label, whose series the kernel method shows to be algebraic.

use crate::formulas::check;
use crate::support::{Rng, error_code, output, seeds, session};

/// The nodes at depth n of a generating tree.
fn tree(root: i64, rules: &str) -> String {
    format!("grammar G(n) over (left: nat, k: nat) {{ start S[n, {root}]; S if left == 0 -> ε; {rules} }}")
}

#[test]
fn the_known_rules_give_the_known_sequences() {
    let child = "S -> \"c\" S[left - 1, j] for j in";
    for (root, rules, terms, closed) in [
        (1, format!("{child} 2..k + 1"), "1, 1, 2, 5, 14, 42", "binomial(2 * n, n) / (n + 1)"),
        (0, format!("{child} 0..k + 1"), "1, 2, 5, 14, 42, 132", "binomial(2 * n + 2, n + 1) / (n + 2)"),
        (1, format!("{child} 1..k + 1 if j != k"), "1, 1, 2, 4, 9, 21", "MotzkinPaths(n)"),
        (1, format!("{child} 1..k - 1; S -> \"d\" S[left - 1, k + 1]"), "1, 1, 2, 4, 9, 21", "MotzkinPaths(n)"),
        (3, format!("{child} 3..k; S -> 2 * S[left - 1, k + 1]"), "1, 3, 11, 45, 197, 903", ""),
        (1, format!("{child} 3..k + 2"), "1, 1, 3, 12, 55, 273", "binomial(3 * n, n) / (2 * n + 1)"),
        (1, format!("{child} 4..k + 3"), "1, 1, 4, 22, 140, 969", "binomial(4 * n, n) / (3 * n + 1)"),
        (
            0,
            format!("{child} 1..k; S -> \"d\" S[left - 1, k + 1]"),
            "1, 1, 2, 5, 14, 42",
            "binomial(2 * n, n) / (n + 1)",
        ),
        (1, "S -> k * S[left - 1, 1]; S -> S[left - 1, k + 1]".into(), "1, 2, 5, 13, 34, 89", ""),
    ] {
        let declaration = tree(root, &rules);
        assert_eq!(output(&format!("{declaration}\ncount G(0..5)")).trim(), terms, "{rules}");
        assert_ne!(check(&declaration, 30).unwrap(), "system");
        if !closed.is_empty() {
            let proof =
                format!("import \"std/paths\"\n{declaration}\nrecurrence K {{ a(n) = {closed} }}\nprove G == K");
            assert_eq!(output(&proof), "equal for all n\n", "{rules}");
        }
    }
}

#[test]
fn an_ending_may_test_the_label_and_a_range_may_move_with_it() {
    let fine = tree(0, "S -> \"c\" S[left - 1, j] for j in 1..k + 1").replace("left == 0", "left == 0 and k % 2 == 0");
    let animals = tree(0, "S -> \"c\" S[left - 1, j] for j in k - 1..k + 1");
    for (declaration, terms) in [(fine, "1, 0, 1, 2, 6, 18, 57\n"), (animals, "1, 2, 5, 13, 35, 96, 267\n")] {
        assert_eq!(output(&format!("{declaration}\ncount G(0..6)")), terms);
        assert_eq!(check(&declaration, 30).unwrap(), "algebraic");
    }
}

#[test]
fn a_far_count_and_the_growth_come_from_the_recurrence() {
    let catalan = tree(0, "S -> \"c\" S[left - 1, j] for j in 0..k + 1");
    let far = |program: String| session(200_000_000).run(&program).unwrap();
    assert_eq!(
        far(format!("{catalan}\ncount G(99999) mod 10^9 + 7")),
        far("import \"std/trees\"\ncount BinaryTrees(100000) mod 10^9 + 7".into())
    );
    assert!(output(&format!("{catalan}\nasymptotics G")).contains("4^n"));
}

#[test]
fn rules_whose_series_is_not_algebraic_get_no_polynomial() {
    for rules in [
        "S -> \"c\" S[left - 1, k + 1]; S -> (k - 1) * S[left - 1, k]",
        "S -> \"c\" S[left - 1, 2 * j] for j in k..k + 1",
        "S -> \"c\" S[left - 1, k + 1] for j in 0..k",
    ] {
        assert_eq!(error_code(&format!("{}\ngf G", tree(1, rules))), "E310", "{rules}");
    }
}

/// Rules of the class. With `is_small`, their polynomial has a low degree.
fn random_rules(rng: &mut Rng, is_small: bool) -> String {
    let heads = if is_small { &["S"][..] } else { &["S", "T"][..1 + rng.below(2)] };
    let reach = if is_small { 1 } else { 3 };
    let label = *rng.pick(&["nat", "int"]);
    let root = rng.range(if label == "nat" { 0 } else { -3 }, 4);
    let (fields, start, is_last, goes_on, next) = *rng.pick(&[
        ("d: nat", "n", "d == 0", "d > 0", "d - 1"),
        ("d: int", "-n", "d == 0", "d < 0", "d + 1"),
        ("d: nat, top: nat", "0, n", "d == top", "d < top", "d + 1, top"),
    ]);
    let mut rules = Vec::new();
    for head in heads {
        let ending = *rng.pick(&[" -> ε", " -> ε", " and k == 1 -> ε", " and k >= 2 -> ε", " and k >= 0 -> k * ε"]);
        rules.push(format!("{head} if {is_last}{ending}"));
        for _ in 0..1 + rng.below(if is_small { 2 } else { 3 }) {
            let shift = rng.range(-2, 2);
            let mut end = |base: &str, low, high| format!("{base} + {}", rng.range(low, high) - shift);
            let [fixed_low, fixed_high] = [end("0", -2, 2), end("0", 0, 4)];
            let [own_low, own_high] = [end("k", -reach, 0), end("k", 1 - reach, reach)];
            let (low, high) = match rng.below(7) {
                0 => (own_low, own_high),
                1 => (fixed_low, fixed_high),
                2 => (own_low, fixed_high),
                _ => (fixed_low, own_high),
            };
            let guard = *rng.pick(&["", "", "", " and k >= 1", " and k < 3", " and k != 2"]);
            let filter =
                if is_small { "" } else { *rng.pick(&["", "", "", " if j != k", " if j % 2 == 0", " if j != 1"]) };
            let (weight, target) = (if rng.chance(10) { "3 * " } else { "" }, rng.pick(heads));
            rules.push(format!(
                "{head} if {goes_on}{guard} -> {weight}\"c\" {target}[{next}, j + {shift}] for j in {low}..{high}{filter}"
            ));
        }
    }
    format!("grammar G(n) over ({fields}, k: {label}) {{\nstart S[{start}, {root}]\n{}\n}}", rules.join("\n"))
}

#[test]
fn the_system_of_random_rules_has_their_counts() {
    for seed in seeds(30) {
        let program = format!("{}\ncount G(0..9)", random_rules(&mut Rng::new(seed), false));
        let counts = session(u64::MAX).general_engine().run(&program).unwrap();
        let mut by_series = session(u64::MAX).forcing(&["Convolution"]);
        assert_eq!(by_series.run(&program).unwrap(), counts, "{program}");
        assert!(by_series.shortcuts().any(|taken| taken == ("Convolution", true)), "{program}");
    }
}

#[test]
fn random_rules_have_a_polynomial_and_a_recurrence() {
    for seed in seeds(20) {
        let declaration = random_rules(&mut Rng::new(seed), true);
        let kind = check(&declaration, 25).unwrap_or_else(|error| panic!("{declaration}\n{error}"));
        assert!(kind == "algebraic" || kind == "rational", "{declaration}");
    }
}
