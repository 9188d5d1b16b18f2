//! Rules that spell out a set, a cycle or a product over part sizes get the closed form of that.

use crate::support::{error_code, output};
use serde_json::Value;

const EULER: &str = "prodinf(k = 1, 1/(1 - x^k))";
const DISTINCT: &str = "prodinf(k = 1, 1 + x^k)";
const ODD: &str = "prodinf(k = 1, 1/(1 - x^(2*k - 1)))";
const BELL: &str = "exp(exp(x) - 1)";

fn assert_closed(program: &str, closed: &str) {
    assert_eq!(output(program).trim(), format!("F = {closed}"), "{program}");
}

fn json(program: &str) -> Value {
    serde_json::from_str(&output(&format!("{program} as json"))).unwrap()
}

#[test]
fn the_library_has_its_closed_forms() {
    for (file, command, closed) in [
        ("sets", "egf BlockPartitions", BELL),
        ("sets", "egf PartitionsWithoutSingletons", "exp(exp(x) - 1 - x)"),
        ("sets", "egf OrderedSetPartitions", "1 / (2 - exp(x))"),
        ("sequences", "egf RestrictedGrowthStrings", BELL),
        ("partitions", "egf SetPartitions", BELL),
        ("partitions", "gf Partitions", EULER),
        ("partitions", "gf DistinctPartitions", DISTINCT),
        ("partitions", "gf IntegerPartitions", EULER),
        ("partitions", "gf StrictPartitions", DISTINCT),
        ("partitions", "gf OddPartitions", ODD),
        ("partitions", "gf BinaryPartitions", "prodinf(k = 0, 1/(1 - x^(2^k)))"),
        ("partitions", "gf SquarePartitions", "prodinf(k = 1, 1/(1 - x^(k^2)))"),
        ("permutations", "egf ZigzagPermutations", "tan(x) + 1/cos(x)"),
        ("functions", "egf Mappings", "1 / (1 + lambertw(-x))"),
        ("functions", "egf ConnectedMappings", "-log(1 + lambertw(-x))"),
        ("functions", "egf IdempotentMappings", "exp(x*exp(x))"),
        ("trees", "egf CayleyTrees", "-lambertw(-x)"),
        ("trees", "egf RootedForests", "-lambertw(-x) / x"),
        ("trees", "egf UnrootedTrees", "-lambertw(-x) - lambertw(-x)^2/2"),
        ("trees", "egf IncreasingTrees", "-log(1 - x)"),
        ("trees", "egf PhylogeneticTrees", "1 - sqrt(1 - 2*x)"),
    ] {
        assert_closed(&format!("import \"std/{file}\"; {command}"), closed);
    }
}

fn over_two_fields(start: &str, rules: &str) -> String {
    format!("grammar G(m) over (n: nat, k: nat) {{ start {start}; {rules} }}")
}

#[test]
fn partitions_may_be_spelt_in_many_ways() {
    for (start, rules) in [
        ("P[m, m]", "P if n == 0 -> ε; P if n > 0 and k > 0 -> P[n, k - 1] | P[n - k, k]"),
        ("P[m, m]", "P if n == 0 and k == 0 -> ε; P if k > 0 -> P[n - c * k, k - 1] for c in 0..n / k"),
        ("P[m, m]", "P if n == 0 -> ε; P if n > 0 -> P[n - j, min(j, n - j)] for j in 1..k"),
        ("P[m, m]", "P if n == 0 -> ε; P if 0 < n < k -> P[n, n]; P if 0 < k <= n -> P[n - k, k] | P[n, k - 1]"),
        ("P[m, m]", "P if n == 0 -> ε; P -> P[n - c * j, j - 1] for j in 1..min(n, k) for c in 1..n / j"),
        ("P[m, m]", "P if n == 0 or k == 1 -> ε; P if n > 0 and k > 1 -> P[n - k, k] | P[n, k - 1]"),
        ("P[m, 1]", "P if n == 0 or n >= k -> ε; P -> P[n - j, j] for j in k..n / 2"),
        ("P[m, 1]", "P if n == 0 -> ε; P if k <= n -> T; T -> T[n - k, k] | P[n, k + 1]"),
        ("S[m, 0]", "S -> P[n, n]; P if n == 0 -> ε; P -> P[n - j, j] for j in 1..min(n, k)"),
        (
            "S[m, 0]",
            "S if n == 0 -> ε; S -> R[n - j, j] for j in 1..n; R if n == 0 -> ε; R -> R[n - j, j] for j in 1..k",
        ),
        ("P[m, m]", "P if n == 0 -> ε; P -> U[j, 0] P[n - j, j] for j in 1..k; U if n == 1 -> ε; U -> U[n - 1, 0]"),
    ] {
        assert_closed(&format!("{}; gf G", over_two_fields(start, rules)), EULER);
    }
    let counting_up = "grammar G(m) over (most: nat, sum: nat, total: nat) { start P[m, 0, m]; P if sum == total -> ε
        P -> \"\\(j)\" P[j, sum + j, total] for j in 1..min(most, total - sum) }";
    assert_closed(&format!("{counting_up}; gf G"), EULER);
}

#[test]
fn parts_may_be_restricted_coloured_and_bounded_in_number() {
    let by_copies = |weight: &str, most: &str| {
        format!("P if n == 0 and k == 0 -> ε; P if k > 0 -> {weight} * P[n - c * k, k - 1] for c in 0..{most}")
    };
    let steps = |choices: &str| format!("P if n == 0 -> ε; P if k <= n -> {choices}");
    for (start, rules, closed) in [
        ("P[m, 1]", steps("P[n - k, k] | P[n, k + 2]"), ODD),
        ("P[m, 2]", steps("P[n - k, k + 1] | P[n, k + 1]"), "prodinf(k = 2, 1 + x^k)"),
        ("P[m, 1]", steps("2 * P[n - k, k] | P[n, k + 1]"), "prodinf(k = 1, 1/(1 - 2*x^k))"),
        ("P[m, 1]", steps("P[n - k, k + 1] for colour in 1..k | P[n, k + 1]"), "prodinf(k = 1, 1 + k*x^k)"),
        ("P[m, m]", by_copies("1", "1"), DISTINCT),
        ("P[m, m]", by_copies("(c + 1)", "n / k"), "prodinf(k = 1, 1/(1 - x^k)^2)"),
        ("P[m, m]", by_copies("binomial(k + c - 1, c)", "n / k"), "prodinf(k = 1, 1/(1 - x^k)^k)"),
        ("P[m, m]", by_copies("binomial(k, c)", "min(k, n / k)"), "prodinf(k = 1, (1 + x^k)^k)"),
    ] {
        assert_closed(&format!("{}; gf G", over_two_fields(start, &rules)), closed);
    }
    let at_most_twice = over_two_fields("P[m, m]", &by_copies("1", "2"));
    let no_multiple = over_two_fields("P[m, 1]", "P if n == 0 -> ε; P -> P[n - j, j] for j in k..n if j % 3 != 0");
    let glaisher = format!("{at_most_twice}; {}; prove G == H", no_multiple.replacen('G', "H", 1));
    assert_eq!(output(&glaisher).trim(), "equal for all n");
}

/// Each has the counts of a product for n up to 29 at least, or is a sum that only looks like one.
#[test]
fn what_is_nearly_a_product_is_not_taken_for_one() {
    for (start, rules) in [
        ("P[m, m]", "P if n == 0 -> ε; P if n != 30 -> P[n - j, j] for j in 1..k"),
        ("P[m, m]", "P if n == 0 -> ε; P -> P[n - j, j] for j in 1..k if j != 30 or k != 30"),
        ("P[m, m]", "P if n == 0 -> ε; P -> P[n - j, j] for j in 1..k if k - j < 30"),
        ("P[m, m]", "P if n == 0 -> ε; P -> P[n - j, max(j - 2, 0)] for j in 1..k"),
    ] {
        let program = format!("{}; gf G", over_two_fields(start, rules));
        assert_eq!(error_code(&program), "E310", "{program}");
    }
}

#[test]
fn weights_that_are_linear_in_a_counter_are_solved() {
    for (end, steps, closed) in [
        ("true", "S[n - 1, k + 1] | k * S[n - 1, k]", BELL),
        ("k == 0", "S[n - 1, k + 1] | k * S[n - 1, k - 1] | (k + 1) * S[n - 1, k]", BELL),
        ("true", "\"\\(j)\" S[n - 1, max(k, j + 1)] for j in 0..k", BELL),
        ("k == 0", "(k + 1) * S[n - 1, k + 1] | k * S[n - 1, k - 1]", "1 / cos(x)"),
        ("true", "(k + 1) * S[n - 1, k + 1] | k * S[n - 1, k]", "1 / (2 - exp(x))"),
    ] {
        let rules = format!("S if n == 0 and {end} -> ε; S if n > 0 -> {steps}");
        assert_closed(&format!("{}; egf G", over_two_fields("S[m, 0]", &rules)), closed);
    }
}

#[test]
fn recurrences_spell_out_sets() {
    for (command, equations, closed) in [
        ("egf", "a(0) = 1; a(n + 1) = sum(binomial(n, k) * a(k) for k in 0..n)", BELL),
        ("egf", "a(0) = 1; a(n) = sum(binomial(n - 1, k - 1) * k * a(n - k) for k in 1..n)", "exp(x*exp(x))"),
        (
            "egf",
            "a(1) = 1; a(n) = sum(binomial(n, k) * k * a(k) * a(n - k) for k in 1..n - 1) / (n - 1)",
            "-lambertw(-x)",
        ),
        ("gf", "a(0) = 1; a(n) = sum(sigma(k) * a(n - k) for k in 1..n) / n", EULER),
        (
            "gf",
            "a(0) = 1; a(n) = sum(sum(d for d in 1..k if k % d == 0 and d % 2 == 1) * a(n - k) for k in 1..n) / n",
            ODD,
        ),
    ] {
        assert_closed(&format!("recurrence G {{ {equations} }}; {command} G"), closed);
    }
    let rooted = "recurrence G { a(1) = 1
        a(n + 1) = sum(sum(d * a(d) for d in 1..k if k % d == 0) * a(n + 1 - k) for k in 1..n) / n }; gf G";
    assert_eq!(json(rooted)["equations"][0], "F = x*exp(suminf(k = 1, F(x^k)/k))");
}

#[test]
fn json_keeps_the_equations_of_the_rules() {
    let blocks = json("import \"std/sets\"; egf BlockPartitions");
    assert_eq!([&blocks["kind"], &blocks["equations"][0], &blocks["closed"]], ["system", "F' = F*F1'", BELL]);

    let derangements = "import \"std/permutations\"; egf Derangements";
    assert!(output(derangements).starts_with("(1 - x)*F' - x*F = 0\n"));
    assert_eq!([&json(derangements)["kind"], &json(derangements)["closed"]], ["differential", "exp(-x) / (1 - x)"]);
}

#[test]
fn sets_without_a_closed_form_keep_their_equation() {
    let trees = "labelled grammar G over Nat { T -> label F[n - 1] | label T[k] T[n - 1 - k] for k in 0..n - 1
        F if zero -> ε; F -> least T[k] F[n - k] for k in 1..n }; egf G";
    let printed = output(trees);
    assert!(printed.lines().count() == 2 && printed.contains("exp(F)"), "{printed}");
    assert_eq!(json(trees)["symbolic"][0], printed.lines().next().unwrap());

    let nested = "labelled grammar G over Nat { S -> least C[k] Any[n - k] for k in 1..n; C -> label B[n - 1]
        Any if zero -> ε; Any -> least C[k] Any[n - k] for k in 1..n
        B if zero -> ε; B -> least S[k] B[n - k] for k in 1..n }; egf G";
    assert_eq!(output(nested).lines().next(), Some("F = exp(x*exp(F)) - 1"));
}

#[test]
fn a_step_that_shows_only_at_a_high_counter_is_not_overlooked() {
    for steps in [
        "S[n - 1, k + 1] | S[n - 1, k - 40]",
        "S[n - 1, max(k + 1, 2 * k - 40)]",
        "S[n - 1, k + 1] | S[n - 1, k + k / 50]",
        "S[n - 1, k + 1]; S -> S[n - 1, k - 40 * j] for j in 1..2",
    ] {
        let grammar = over_two_fields("S[m, 0]", &format!("S if n == 0 -> ε; S -> k * S[n - 1, k] | {steps}"));
        assert_eq!(error_code(&format!("{grammar}; egf G")), "E310", "{steps}");
    }
}

#[test]
fn colours_that_run_out_give_no_more_parts() {
    let with_colours = |number: &str, others: &str| {
        let takes = format!("binomial({number}, c) * P[n - c * k, k + 1] for c in 1..min(n / k, {number})");
        let rules = format!("P if n == 0 -> ε; P if k <= n -> P[n, k + 1]; P if k <= n -> {takes}; {others}");
        format!("{}; gf G", over_two_fields("P[m, 1]", &rules))
    };
    let coloured = String::from_iter((2..25).map(|k| format!("(1 + x^{k})^{}*", 26 - k)));
    assert_closed(
        &with_colours("26 - k", "P if k > 26 -> P[n - k, k + 1]"),
        &format!("(1 + x)^25*{coloured}(1 + x^25)*prodinf(k = 27, 1 + x^k)"),
    );
    assert_closed(
        &with_colours("k - 3", "P if k == 1 -> P[n - k, k + 1]"),
        "(1 + x)*prodinf(k = 4, (1 + x^k)^(k - 3))",
    );
}
