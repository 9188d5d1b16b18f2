//! One object for each kind of verdict, and the library.

use super::{STEPS, Verdict, verdict};
use crate::program::files_in;
use crate::support::{error_code, output, session};
use idx::Output;

/// The sentence or the error, and the notes.
fn said(program: &str) -> String {
    let mut said = String::new();
    let outcome = session(STEPS).run_with(program, |output| {
        if let Output::Text { text, .. } | Output::Note { text, .. } = output {
            said += &text;
        }
    });
    outcome.err().map_or(said, |error| error.to_string())
}

#[track_caller]
fn assert_says(program: &str, parts: &[&str]) {
    let said = said(program);
    assert!(parts.iter().all(|part| said.contains(part)), "{said}\nin\n{program}");
}

#[track_caller]
fn computing(rest: &str, parts: &[&str]) {
    assert_says(&format!("transducer T{rest}\ncomputing T"), parts);
}

#[track_caller]
fn finite(rest: &str, parts: &[&str]) {
    assert_says(&format!("grammar G{rest}\nfinite G"), parts);
}

#[test]
fn a_run_that_fails_is_given_with_its_reason() {
    computing(
        " over Nat { accept q if zero; q -> q[n - 2] }",
        &["T does not compute at n = 1\n", "stuck", "undefined"],
    );
    computing(" over Nat { accept q if n < 40; q -> q[dec]; q if n > 99 -> q }", &["at n = 100\n", "two rules"]);
    computing(" over Nat { accept q if n < 20; q -> p; p -> q }", &["at n = 20\n", "livelock"]);
    computing(" over Nat { accept q if 6 / (n - 13) < 9; q -> q }", &["at n = 13\n", "division by zero"]);
    computing(" over Nat { accept q if n < 20; q -> q[dec] q }", &["at n = 20\n", "several states"]);
    computing(" over Nat { accept q if n < 20; q -> q[k] for k in 0..1 }", &["at n = 20\n", "two values"]);
    computing(" over Nat { accept q if n < 20; q -> q[n + 1] }", &["at n = 20\n", "never accepts"]);
    computing(" { accept p; q -> q; p -> p }", &["T does not compute\n"]);
}

#[test]
fn the_least_tuple_has_the_least_sum() {
    let rules = "{ accept q if 2 * a + b < 6; q if false -> q }";
    computing(&format!(" over (a: nat, b: nat) {rules}"), &["at a = 3, b = 0\n"]);
    computing(&format!(" over (b: nat, a: nat) {rules}"), &["at b = 0, a = 3\n"]);
}

#[test]
fn only_natural_arguments_that_can_start_are_meant() {
    computing(" over (z: int) { accept q if z == 0; q -> q[z - 1] }", &["T computes for all z\n", "not negative"]);
    computing("(i) over Nat { start q[i - 30]; accept q if zero; q -> q[n - 1] }", &["for all i\n", "can start"]);
    computing("(i) over Nat { start q[i - 30]; accept q if zero; q -> q[n - 2] }", &["at i = 31\n"]);
}

#[test]
fn proofs_find_invariants_and_measures() {
    computing("(i) over Nat { start q[2 * i]; accept q if zero; q -> q[n - 2] }", &["for all i\n", "lowers `n`"]);
    computing(" over (a: nat, b: nat) { accept q if b == 0; q -> q[b, a % b] }", &["for all a, b\n", "lowers `b`"]);
    computing("(i) over (k: nat, n: nat) { start q[0, i]; accept q if k == n; q -> q[k + 1, n] }", &["`n - k`"]);
    computing(" over Nat { accept q if n < 2; q -> p[n + 1]; p -> q[n - 2] }", &["for all n\n"]);
    finite(r#" over Nat { F if zero -> ε; F -> T[k] F[n - k] for k in 0..n; T -> "(" F[n - 1] }"#, &["for all n\n"]);
}

#[test]
fn a_formula_proves_what_no_invariant_does() {
    let seven = "(i) over Nat { start q[7 * i]; accept q if zero; q -> q[n - 7] }";
    computing(seven, &["computes for all i\n", "recurrence"]);
    let orbit = r#" over Nat { S if n < 2 -> ε; S if 1 < n < 11 -> "a" S[2 * n % 11]; S if n > 10 -> S[n - 1] }"#;
    finite(orbit, &["finitely many words for all n\n", "generating function"]);
    finite(r#" over Nat { S -> ε | S[n - 1]; S if 3 * n == 30000 + n -> "a" S }"#, &["E310"]);
}

#[test]
fn a_long_run_and_an_overflow_prove_nothing() {
    let collatz = "accept q if n == 1; q if n % 2 == 0 -> q[n / 2]; q if n % 2 == 1 -> q[3 * n + 1]";
    computing(&format!("(i) over Nat {{ start q[i + 1]; {collatz} }}"), &["E310", "can't tell", "proves nothing"]);
    computing(&format!(" over Nat {{ {collatz} }}"), &["at n = 0\n"]);
    computing(&format!("() over Nat {{ start q[2^62 + 1]; {collatz} }}"), &["E310", "64 bits"]);
    // At 1 the run overflows, and at 2 it is stuck.
    let rules = format!("accept s if zero; s if n == 1 -> q[2^62 + 1]; {collatz}");
    computing(&format!(" over Nat {{ start s; {rules} }}"), &["at n = 2, and perhaps earlier", "not decided n = 1"]);
}

#[test]
fn a_far_counterexample_is_the_least_only_by_a_proof() {
    computing(" over Nat { accept q if zero; q if n != 10^12 -> q[n - 1] }", &["at n = 1000000000000\n"]);
    computing(" over Nat { accept q if zero; q if n != 10^12 and 3 * n != 9^12 -> q[n - 1] }", &["perhaps earlier"]);
    finite(r#" over Nat { S -> ε; S if n == 10^12 -> "a" S }"#, &["infinitely many words at n = 1000000000000\n"]);
}

#[test]
fn words_are_not_trees() {
    finite(r#" { S -> S | "a" }"#, &["G has finitely many words\n", "infinitely many trees", "transducer(G)"]);
    finite(r#" over Nat { S -> S | "a" S[n - 1] | ε }"#, &["for all n\n", "`G(0)` has infinitely many trees"]);
    finite(r#" over stack {A} { start S[A]; S -> S[push(A, A)] | "a" }"#, &["finitely many words\n", "many trees"]);
    finite(r#" { S -> "a" S | "b" Never; Never -> Never }"#, &["G has finitely many words\n"]);
    finite(r#" over Nat { S -> ε | (n / 30) * "a" S }"#, &["infinitely many words at n = 30\n", "S[30] → S[30]"]);
    // Each word has one letter, but the letters are infinitely many.
    finite(r#"() over Nat { start S[0]; S -> S[n + 1] | "\(n)" }"#, &["E310"]);
    finite(r#"() over (a: nat, b: nat) { start S[0, 0]; S -> "a" S[a + 1, b + 2] | ε }"#, &["infinitely many words"]);
}

#[test]
fn a_converted_object_is_answered_for_its_own_rules() {
    let down = r#"transducer T over Nat { accept q if zero; q -> "a" q[n - 2] }"#;
    assert_says(&format!("{down}; finite grammar(T)"), &["finitely many words for all n\n"]);
    assert_says(&format!("{down}; computing transducer(grammar(T))"), &["computes for all n\n"]);
    let pumped = r#"grammar G { S -> "a" S | ε }"#;
    assert_says(&format!("{pumped}; finite sized(G)"), &["has finitely many words for all length\n"]);
    assert_says(&format!("{pumped}; finite avoiding(G, \"aa\")"), &["has finitely many words\n"]);
    assert_says(&format!("{pumped}; computing transducer(G)"), &["does not compute\n"]);
}

#[test]
fn each_question_takes_one_kind() {
    assert_eq!(error_code("grammar G { S -> ε }; computing G"), "E204");
    assert_eq!(error_code("transducer T { accept q }; finite T"), "E204");
    assert_eq!(error_code("recurrence R { r(n) = n }; finite R"), "E204");
}

#[test]
fn json_has_the_verdict_and_the_arguments() {
    let program = "transducer T over Nat { accept q if zero; q -> q[n - 2] }; computing T as json";
    assert_says(program, &[r#""computing":false"#, r#""arguments":[1]"#, r#""least":true"#, "is stuck"]);
}

#[test]
fn every_family_of_the_library_is_decided() {
    let mut decided = 0;
    for (file, text) in files_in("lang/std", "idx") {
        let lines = text.lines().filter_map(|line| line.trim_start_matches("labelled ").strip_prefix("grammar "));
        let import = format!("import \"std/{}\"", file.trim_end_matches(".idx"));
        for name in lines.filter_map(|line| line.split(['(', ' ']).next()) {
            let wanted =
                if file.starts_with("languages") { "infinitely many words\n" } else { " finitely many words for all" };
            assert!(output(&format!("{import}; finite {name}")).contains(wanted), "{name}");
            decided += 1;
        }
    }
    assert!(decided > 80);
    for (file, subject) in [("machines", "Fact"), ("machines", "Hanoi"), ("trees", "transducer(BinaryTrees)")] {
        assert_eq!(verdict(&format!("import \"std/{file}\"; computing {subject}")), Verdict::Holds, "{subject}");
    }
}

#[test]
fn a_formula_by_length_or_a_long_range_is_no_obstacle() {
    for grammar in [
        r#"over stack {A, Z} of Nat { start S[Z[0]]; S -> "a" S[n + 1 then push(A, _)] | n * "b" }"#,
        r#"{ S -> eps | "\(k)" S for k in 1..10^7 }"#,
        r#"over Nat { S -> eps; S -> "b" S for k in 3000..n }"#,
    ] {
        assert_says(&format!("grammar G {grammar}; finite G"), &["G has infinitely many words"]);
    }
}
