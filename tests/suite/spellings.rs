//! What the passes make possible, and the inputs on which one of them could go wrong.

use crate::support::{output, run, session};

const LIBRARY: &str = r#"import "std/sets"; import "std/trees"; import "std/permutations"; import "std/sequences"
    import "std/partitions"; import "std/paths"
"#;

/// A grammar with the parameter `m`, and the `nat` fields `n` and `h`.
fn pair(rules: &str) -> String {
    format!("{LIBRARY}grammar G(m) over (n: nat, h: nat) {{ {rules} }}\n")
}

/// The output of a program that needs few steps.
#[track_caller]
fn quickly(program: &str) -> String {
    session(100_000_000).run(program).unwrap_or_else(|error| panic!("{error}\nin\n{program}"))
}

#[test]
fn the_library_has_formulas_as_it_is_written() {
    assert_eq!(output(&format!("{LIBRARY}gf Subsets")), "F = 1 / (1 - 2*x)\n");
    for family in ["SearchTrees", "StackSortablePermutations", "CatalanWords"] {
        assert_eq!(output(&format!("{LIBRARY}prove {family} == BinaryTrees")), "equal for all n\n");
    }
}

#[test]
fn a_long_range_costs_no_factor_of_its_length() {
    for (family, by_steps) in [("IntegerPartitions", "Partitions"), ("StrictPartitions", "DistinctPartitions")] {
        let count = |name| quickly(&format!("{LIBRARY}count {name}(1500) mod 1000000007"));
        assert_eq!(count(family), count(by_steps));
    }
    let request = format!("{LIBRARY}count CarlitzCompositions(118..120)");
    assert_eq!(Ok(quickly(&request)), session(u64::MAX).general_engine().run(&request));
    let plan = output(&format!("{LIBRARY}plan CarlitzCompositions(120)"));
    assert!(plan.starts_with("sums and differences, node by node\npasses: a range less one point\n"), "{plan}");
}

#[test]
fn other_spellings_are_proved_equal() {
    for (rules, family) in [
        ("start S[m, 0]; S if n == 0 and h == 0 -> eps; S -> S[n - 1, j] for j in h - 1..h + 1", "MotzkinPaths"),
        (
            "start T[m, 0]; T if n == 0 -> eps; T -> T[h, 0] T[n - 1 - h, 0]; T if h < n - 1 -> T[n, h + 1]",
            "BinaryTrees",
        ),
        (
            "start S[m, 0]; S if n == 0 -> eps; S if n == 1 -> (h + 1) * eps; S if n > 1 -> S[n - 1, j] for j in 1..h + 1",
            "BinaryTrees",
        ),
        ("start S[0, m]; S -> R[1, h]; R -> eps | R[j + 1, h] for j in n..h", "Subsets"),
    ] {
        assert_eq!(output(&format!("{}prove G == {family}", pair(rules))), "equal for all n\n", "{rules}");
    }
}

#[test]
fn a_recurrence_that_is_not_linear_is_seen_through_an_unread_field() {
    let tagged = pair(r#"start T[m, 1]; T if n > 0 -> "\(h)" | T[n - 1, 2 * h] T[n - 1, 2 * h + 1]"#);
    assert_eq!(output(&format!("{tagged}prove G == ShallowTrees")), "equal for all n\n");
    assert_eq!(output(&format!("{tagged}count recurrence(G)(0..5)")), "0, 1, 2, 5, 26, 677\n");
}

#[test]
fn a_refusal_is_at_the_rule_that_the_passes_leave_in_the_way() {
    let program = pair("start S[m, 0]\nS if n == 0 -> \"\\(h)\"\nS -> S[n - 1, h + n]\nS if n > 7 -> S[n * n % 7, h]");
    let plan = output(&format!("{program}plan G(5000) mod 1000"));
    assert!(plan.contains("passes: unread fields dropped") && !plan.contains("second field"), "{plan}");
    let error = run(&format!("{program}gf G")).unwrap_err().to_string();
    assert!(error.contains("is not linear") && error.contains("S[n * n % 7, h]"), "{error}");
}

#[test]
fn passes_change_no_count_and_hide_no_fault_in_a_tree() {
    for declaration in [
        r#"labelled grammar G over Nat { S if n == 0 -> eps; S -> least K[0] label S[n - 1] | label S[n - 1]; K -> "a" }"#,
        r#"labelled grammar G over Nat { S if n == 0 -> eps; S -> label S[n - 1] least K[0] | label S[n - 1]; K -> "a" }"#,
        &pair("start S[m, 1]; S if n == 0 -> eps; S if h < 3 -> S[n - 1, h - 1 + n * n - n * n] | S[n - 1, h + 1]"),
        "grammar G over Nat { S if n == 0 -> eps; S if 6 / (n - 5) > 1 -> S[n - 1]; S if 6 / (n - 5) <= 1 -> S[n - 1] }",
        "grammar G over Nat { S if n == 0 -> eps; S -> S[n - k] for k in 1..n if k - 5 <= 9223372036854775807 }",
        &pair("start S[m, 0]; S if n == 0 -> eps; S -> S[n - 1, h + 6 / (n - 5) ^ 2]"),
        &pair("start S[m, 3]; S if n == 0 -> eps; S -> S[n - 1, h - 1] | S[n - 1, h]"),
    ] {
        let program = format!("{declaration}\ncount G(13)");
        assert_eq!(run(&program), session(u64::MAX).general_engine().run(&program), "{declaration}");
    }
}

#[test]
fn passes_make_no_request_much_longer() {
    for (rules, command) in [
        (
            "start S[m, 0]; S if n == 0 -> eps; S if n > 0 -> H[n, 1] H[n, 1] H[n, 1]; H if h < n -> H[n, h + 1]; H -> S[n - h, 0]",
            "count G(200) mod 1009",
        ),
        (
            "start S[m, 0]; S if n == 0 -> eps; S -> S[n - b, h + 1] S[a - 1, h] for a in 1..min(n, 10^9) for b in a..n",
            "count G(13)",
        ),
        (
            r#"start S[m, 10^9]; S if n == 0 -> eps; S -> "a" S[n - 1, j] for j in 1..min(h, n) if (h - j) % 2 == 0"#,
            r#"count G(5) by "a""#,
        ),
        ("start S[m, 10^9]; S if n == 0 -> eps; S -> S[n - j, j] for j in 1..min(h, n)", "count G(60)"),
    ] {
        let program = format!("{}{command}", pair(rules));
        assert_eq!(Ok(quickly(&program)), session(u64::MAX).general_engine().run(&program), "{rules}");
    }
}

#[test]
fn a_seed_keeps_its_sample_where_a_field_only_numbers_the_letters() {
    let program = format!("{LIBRARY}sample SearchTrees(40) seed 7; sample StackSortablePermutations(40) seed 7");
    assert_eq!(run(&program), session(u64::MAX).general_engine().run(&program));
    assert!(quickly(&format!("{LIBRARY}sample SearchTrees(1000) seed 7")).contains("1000"));
}
