//! Values in letters, weights, labels, statistics and triangles.

mod brute_force;
pub mod model;

use crate::support::{Forcing, error_code, output, session};

const CAYLEY: &str = r#"
labelled grammar Cayley over Nat {
  T -> label F[n - 1]
  F if zero -> ε
  F -> "(" least T[k] ")" F[n - k] for k in 1..n
}
"#;

const DYCK: &str = r#"
grammar Dyck(m) over (n: nat, h: nat) {
  start S[2 * m, 0]
  mark area
  S if n == 0 and h == 0 -> ε
  S if h < n -> area^h * "U" S[n - 1, h + 1]
  S -> "D" S[n - 1, h - 1]
}
"#;

#[track_caller]
fn count_of(factor: &str, n: i64) -> Result<String, &'static str> {
    let program = format!("grammar G over (n: int) {{ S -> {factor} * \"a\" }}\ncount G({n})");
    session(10_000_000).run(&program).map(|count| count.trim_end().to_string()).map_err(|error| error.code())
}

#[test]
fn a_factor_is_exact_at_any_size() {
    for (factor, n, value) in [
        ("n^3", 10_000_000, "10^21"),
        ("2^n", 200, "2^200"),
        ("(2^n - 1)", 200, "2^200 - 1"),
        ("2^n / 3", 100, "2^100 / 3"),
        ("((1 - n) * (1 - n))", 5, "16"),
        ("100000000000000000000 * n", 3, "3 * 10^20"),
        ("binomial(2 * n, n) / (n + 1)", 40, "2622127042276492108820"),
        ("factorial(n) / factorial(n - 2)", 50, "2450"),
        ("binomial(n, 2)", -3, "6"),
        ("binomial(n, n + 1)", 4, "0"),
        ("binomial(n, 3)", 1_000_000, "10^6 * 999999 * 999998 / 6"),
        ("0 * (n - 9)", 1, "0"),
    ] {
        output(&format!("assert {} == {value}", count_of(factor, n).expect(factor)));
    }
}

#[test]
fn a_wrong_factor_is_an_error() {
    for (factor, n, code) in [
        ("(n - 1)", 0, "E320"),
        ("n * n", -1, "E320"),
        ("-1", 0, "E320"),
        ("factorial(n)", -1, "E301"),
        ("2^n", -1, "E301"),
        ("1 / n", 0, "E301"),
        ("factorial(n) / 7", 3, "E309"),
        ("2^n", 1 << 60, "E505"),
        ("factorial(n)", 1 << 60, "E505"),
        ("n + 1", 0, "E103"),
        ("(n + S) / 2", 0, "E201"),
        ("factorial(n) % 2", 0, "E204"),
        ("binomial(n)", 0, "E207"),
    ] {
        assert_eq!(count_of(factor, n), Err(code), "{factor}");
    }
    assert_eq!(error_code("transducer T over Nat { accept q if zero; q -> 2 * q[n - 1] }"), "E209");
    let negative = "grammar G over Nat { S if zero -> ε; S -> (n * n - 2) * S[n - 1] }\n";
    for command in
        ["count G(500)", "count transducer(G)(3)", "count normal(G)(3)", "show recurrence(G)", "prove G == G"]
    {
        assert!(matches!(&error_code(&format!("{negative}{command}"))[..], "E320" | "E301"), "{command}");
    }
}

#[test]
fn a_zero_factor_ends_a_search() {
    assert_eq!(
        output("grammar G over Nat { S -> ε | (3 - n) * S[n + 1] }\ncount G(0)\nlengths G(0) upto 1"),
        "16\n16, 0\n"
    );
    assert_eq!(output("grammar G { S -> \"a\" | 0 * S }\ncount G\nempty G"), "1\nfalse\n");
    let stacked = "grammar G over stack {A} of Nat { start S[A[2]]; S -> \"a\" | 2^n * \"b\" S[pop] }\n";
    assert_eq!(output(&format!("{stacked}count G\ncount plain(G)\ncount transducer(G)")), "5\n5\n5\n");
}

#[test]
fn large_weights_are_never_held_under_mod() {
    output("grammar G over Nat { S -> 3^n * ε }\nassert G(10^18) mod 7 == 4");
    output(&format!(
        "{CAYLEY}assert Cayley(150) == 150^149\nassert Cayley(300) mod 10^9 == 300^299\nassert Cayley(301) mod 10^30 == 301^300"
    ));
    output(
        "grammar G { S -> 10^30 * \"a\" S | ε }\nassert lengths G upto 2 == 1, 10^30, 10^60\nassert plain(G) length 2 == 10^60",
    );
}

#[test]
fn polynomial_factors_reach_the_fast_paths() {
    let plan = |grammar: &str, call: &str| output(&format!("{grammar}\nplan G({call})"));
    for factor in ["(n - 1)", "n^2", "binomial(n, 2)", "(n * n - n + 1)"] {
        let grammar = format!("grammar G over Nat {{ S if n < 2 -> ε; S -> S[n - 1] | {factor} * S[n - 2] }}");
        assert!(plan(&grammar, "1000").starts_with("one dimension"), "{factor}");
    }
    assert!(plan("labelled grammar G over Nat { S if zero -> ε; S -> label S[n - 1] }", "1000").starts_with("one"));
    let stirling = "grammar G over (n: nat, k: nat) { S if n + k == 0 -> ε; S -> S[n - 1, k - 1] | k * S[n - 1, k] }";
    assert!(plan(stirling, "0..50, 0..n").starts_with("table"));
}

#[test]
fn sizes_must_add_up() {
    let labelled = |rules: &str| format!("labelled grammar G over Nat {{ S if zero -> ε; {rules} }}\n");
    for rules in ["S -> S[n - 1]", "S -> least \"a\" S[n]", "S -> least label least S[n - 1]", "S -> label least"] {
        assert_eq!(error_code(&labelled(rules)), "E220", "{rules}");
    }
    for command in ["count G(3)", "count G(300)", "words G(3)", "sample G(3)", "count G(3) by \"a\""] {
        assert_eq!(error_code(&(labelled("S if n > 0 -> label") + command)), "E220", "{command}");
    }
    assert_eq!(error_code(&(labelled("S if n > 0 -> label") + "count transducer(G)(3)")), "E220");
    assert_eq!(output(&(labelled("S if n > 0 -> label S[dec]") + "count G(0..4)")), "1, 1, 2, 6, 24\n");
    for structure in ["Unit", "(n: int)", "stack {A} of Nat"] {
        assert_eq!(error_code(&format!("labelled grammar G over {structure} {{ S -> ε }}")), "E220");
    }
}

#[test]
fn the_new_words_are_still_names() {
    let program = r#"grammar labelled over Nat { mark if zero -> least label; least -> "a"; label -> "b" }
        labelled grammar mark over Nat { S -> least label; least -> "<"; label if zero -> ">" }
        words labelled(0); labelled(0)"#;
    assert_eq!(output(program), "ab\n1\n");
}

#[test]
fn a_large_labelled_sample_parses_back() {
    let word = output(&format!("{CAYLEY}sample Cayley(60) seed 3"));
    let mut labels: Vec<u32> = word.trim_end().split(['(', ')']).filter_map(|label| label.parse().ok()).collect();
    labels.sort();
    assert!(labels.into_iter().eq(1..=60));
    let drawn = output(&format!("{CAYLEY}sample Cayley(60) seed 3 as tree"));
    assert_eq!(output(&format!("{CAYLEY}parse Cayley(60) \"{}\"", word.trim_end())), format!("1\n\n{drawn}"));
}

#[test]
fn a_parse_does_not_try_each_shape() {
    let grammar =
        "labelled grammar G over Nat { P if zero -> ε; P -> P[k] least label P[n - 1 - k] for k in 0..n - 1 }";
    let text: String = (1..=30).map(|place| (place * 7 % 31).to_string()).collect();
    assert_eq!(session(100_000_000).run(&format!("{grammar}\nmember G(30) \"{text}\"")).unwrap(), "true\n");
}

#[test]
fn values_are_spelled_only_where_words_are() {
    let grammar = "grammar G over Nat { S -> \"\\(1 / n)\\\\(\" | \"\\(1 / (n - 1))\" S[n - 2] }\n";
    assert_eq!(output(&format!("{grammar}count G(0)\nwords G(1)")), "1\n1\\(\n");
    assert_eq!(error_code(&format!("{grammar}words G(0)")), "E301");
    let machine = "transducer T over Nat { accept q if zero; q -> \"\\(n),\\(-k) \" q[n - 1] for k in n..n }\n";
    assert_eq!(output(&format!("{machine}run T(2)\ncount T(2)\nruns T(2)")), "2,-2 1,-1 \n2\n1\n");
    for (terminal, code) in [(r"\(n", "E102"), (r"\()", "E103"), (r"\(n n)", "E103"), (r"\(m)", "E201")] {
        assert_eq!(error_code(&format!("grammar G over Nat {{ S -> \"{terminal}\" }}")), code, "{terminal}");
    }
}

#[test]
fn statistics_of_dyck_paths() {
    assert_eq!(
        output(&format!("{DYCK}count Dyck(0..3) by \"UD\"\ncount Dyck(3) by area")),
        "1\n0, 1\n0, 1, 1\n0, 1, 3, 1\n1, 2, 1, 1\n"
    );
    assert_eq!(output(&format!("{DYCK}count Dyck(2) by area as csv")), "m,area,count\n2,0,1\n2,1,1\n");
    let mut notes = String::new();
    let mut keep = |output| notes.extend(if let idx::Output::Note { text, .. } = output { Some(text) } else { None });
    idx::Session::new().run_with(&format!("{DYCK}count Dyck(4) by \"UD\""), &mut keep).unwrap();
    assert!(notes.contains("mean 5/2 (about 2.500) and variance 15/28"), "{notes}");
    // Coefficients of several limbs, exactly and as residues.
    let (mut forcing, program) =
        (Forcing::default(), format!("{DYCK}count Dyck(45) by \"DU\"\ncount Dyck(38) by area mod 10^19"));
    assert_eq!(forcing.run(&["Packed"], &program).unwrap(), forcing.run(&[], &program).unwrap());
    assert_eq!(output(&format!("{DYCK}count Dyck(3) by area as svg")).matches("<rect").count(), 1 + 4);
    for (command, code) in [
        ("count Dyck(3) by height", "E201"),
        ("count plain(Dyck)(3) by area", "E201"),
        ("count Dyck(3) by \"\"", "E211"),
        ("count transducer(Dyck)(3) by \"U\"", "E211"),
        ("assert Dyck(3) by area == 1, 2, 2, 1", "E306"),
        ("assert Dyck(3) by area == 1, 2, 1", "E306"),
        ("grammar G { S -> ε | \"a\" S }; count G by \"a\"", "E314"),
        ("grammar G { mark u; S -> u^-1 * ε }; count G by u", "E301"),
        ("grammar G { mark u; S -> u^(10^15) * ε | ε }; count G by u", "E505"),
        ("grammar G { mark u; S -> (u + 1) * ε }", "E204"),
    ] {
        assert_eq!(error_code(&format!("{DYCK}{command}")), code, "{command}");
    }
}

#[test]
fn a_triangle_counts_only_its_own_points() {
    let grammar = "grammar G over (n: nat, k: nat) { S if 1 / (n - k + 1) >= 0 -> (n + k) * ε }\n";
    let count = |arguments: &str| output(&format!("{grammar}count G({arguments})"));
    assert_eq!(count("0..2, 0..n"), "0\n1, 2\n2, 3, 4\n");
    assert_eq!(count("0..3, 2..n"), "4\n5, 6\n");
    assert_eq!(count("1..3, n - 1..n"), "1, 2\n3, 4\n5, 6\n");
    assert_eq!(count("0..3, n"), "0, 2, 4, 6\n");
    assert_eq!(count("2, 0..n"), "2, 3, 4\n");
    output(&format!("{grammar}assert G(0..1, 0..n) == 0, 1, 2\nwords G(1, n)"));
    for (arguments, code) in
        [("0..k, 0..3", "E204"), ("0..3, 0..1 / n", "E210"), ("0..10^9, 0..n", "E106"), ("0..3, 9..n", "E210")]
    {
        assert_eq!(error_code(&format!("{grammar}count G({arguments})")), code, "{arguments}");
    }
}
