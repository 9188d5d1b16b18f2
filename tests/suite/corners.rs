//! Inputs at the edge of a method, or where two features meet, each with its right outcome.

use crate::support::{error_code, output, run, session};

const PATHS: &str = r#"(m) over (n: nat, h: nat) { start S[m, 0]; S if n == 0 -> ε
    S -> "U" S[n - 1, h + 1] | "D" S[n - 1, h - 1]"#;
const CATALAN: &str = "recurrence C { c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2) }";

#[track_caller]
fn prints(program: &str, expected: &str) {
    assert_eq!(session(100_000_000).run(program).unwrap_or_else(|error| panic!("{error}")).trim_end(), expected);
}

#[test]
fn a_counter_that_is_tied_to_the_length_is_no_path() {
    for tie in ["h == n", "h == 2 * n", "2 * h == n", "h + 1 == n"] {
        let grammar = format!("grammar W{PATHS}\nS if {tie} -> \"J\" S[n - 1, n - 1] }}");
        assert_eq!(error_code(&format!("{grammar}; gf W")), "E310", "{tie}");
        let far = format!("{grammar}; count W(450)");
        assert_eq!(run(&far), session(u64::MAX).general_engine().run(&far), "{tie}");
    }
}

#[test]
fn a_fast_sample_sees_counts_that_are_small_beside_another_state() {
    let dominant = "S if n == 3 -> T; T if n == 0 -> ε; T -> \"x\" T[n - 1, h] for c in 1..8";
    assert_eq!(output(&format!("grammar P{PATHS}\n{dominant} }}; sample P(600) fast seed 1")).trim().len(), 600);
}

#[test]
fn what_has_no_count_has_no_formula() {
    for (declaration, code) in [
        ("recurrence R { u(0) = 0; u(n) = sum(u(k) for k in 0..n) }", "E310"),
        ("recurrence R { u(0) = 0; u(1) = 1; u(n) = sum(u(k) * u(n - k) for k in 0..n) }", "E310"),
        (
            "recurrence R { u(0) = 1; u(n) = sum(u(k) * u(n - 1 - k) for k in 0..n - 1) + 2 * h(n); h(n) = n / 2 }",
            "E309",
        ),
        ("recurrence R { u(n) = 1 / (1 / (n - 5)) }", "E310"),
        ("grammar R over Nat { S -> (n * n - 10 * n + 24) * ε | (10 * n - n * n) * ε }", "E320"),
    ] {
        assert_eq!(error_code(&format!("{declaration}; gf R")), code, "{declaration}");
        assert!(run(&format!("{declaration}; count R(0..2000) mod 1000003")).is_err(), "{declaration}");
    }
}

#[test]
fn a_sum_over_divisors_may_treat_the_first_apart() {
    prints("recurrence R { u(n) = sum(min(d, 3) for d in 1..n if n % d == 0) }; count R(3000)", "93");
}

#[test]
fn a_formula_obeys_the_limits() {
    assert_eq!(error_code("recurrence R { u(n) = (n^200)^40 }; gf R"), "E310");
    let late = "grammar G over Nat { S if n == 0 -> ε; S -> S[n - 100000] | S[n - 1] }; egf G";
    assert_eq!(session(50_000_000).run(late).unwrap_err().exit_status(), 3);
}

#[test]
fn a_recurrence_calls_any_conversion() {
    let program = r#"import "std/trees"; grammar B over Nat { S if zero -> ε; S -> "a" S[n - 1] | "b" S[n - 1] }
        let A = avoiding(B, "aa"); let O = avoiding(B, "a"); let C = recurrence(BinaryTrees)
        recurrence R { u(n) = 100 * C(n) + A(n) - O(n) }"#;
    for object in ["R", "recurrence(R)"] {
        prints(&format!("{program}; count {object}(0..4)"), "100, 101, 202, 504, 1407");
    }
}

#[test]
fn a_product_with_a_factorial_is_divided_as_a_whole() {
    let counts = |rules: &str, expected| prints(&format!("grammar G over Nat {{ {rules} }}; count G(1..5)"), expected);
    counts("S -> 1 / (n + 1) * binomial(2 * n, n) * ε", "1, 2, 5, 14, 42");
    counts("mark q; S -> (1 / (n + 1) * binomial(2 * n, n)) * q * ε", "1, 2, 5, 14, 42");
    counts("mark q; S if n > 1 -> q^n * n / 2 * factorial(n) * ε", "0, 2, 9, 48, 300");
    counts("S -> (n / 2) * factorial(n) * ε", "0, 2, 6, 48, 240");
    for fraction in ["1 / 2", "1 / 2 * binomial(n, 1)"] {
        assert_eq!(error_code(&format!("grammar G over Nat {{ S -> {fraction} * ε }}; count G(3)")), "E309");
    }
}

#[test]
fn an_assertion_may_use_a_binomial() {
    prints(&format!("{CATALAN}; assert C(10) == binomial(20, 10) / 11"), "");
    assert!(run(&format!("{CATALAN}; assert C(10) == (binomial(20, 10) + 1) / 11")).is_err());
}

#[test]
fn a_long_ambiguous_word_is_cut_between_characters() {
    let grammar = "grammar G over Nat { S if zero -> ε; S -> 2 * \"↑\" S[n - 1] }";
    assert!(output(&format!("{grammar}; lengths G(70) upto 70 mod 1000")).ends_with("0, 424\n"));
}

#[test]
fn a_labelled_parse_shares_its_work() {
    let grammar = format!("labelled grammar G over Nat {{ S -> label {}; E -> ε | \"a\" E }}", "E[0] ".repeat(8));
    prints(&format!("{grammar}; member G(1) \"1{}\"", "a".repeat(40)), "true");
}

#[test]
fn a_pattern_may_leave_out_the_sign_of_a_natural_value() {
    let matches = |low: i32, pattern: &str| {
        run(&format!(r#"grammar W {{ S -> "\(k)" for k in {low}..12 }}; count matching(W, regex("{pattern}"))"#))
    };
    assert_eq!(matches(1, "[0-9]+").unwrap(), "12\n");
    assert_eq!(matches(-2, "-?[0-9]+").unwrap(), "15\n");
    assert_eq!(matches(-2, "[0-9]+").unwrap_err().code(), "E310");
}

#[test]
fn a_mark_in_no_tree_has_no_fault() {
    let rules = r#"mark q; S -> A B | "x"; A -> q^(n - 5) * "a"; B if n > 5 -> "b""#;
    prints(&format!("grammar G over Nat {{ {rules} }}; count G(2) by q"), "1");
}

#[test]
fn what_is_shown_reads_back() {
    let shown = output(r#"grammar G { S -> regex("\\s|\\x00|(?i)k") }; show G"#);
    prints(&format!("{shown}count G distinct"), "29");
    let shown = output(r#"grammar G { mark length; S -> ε | length * "a" S }; let H = sized(G); show H"#);
    prints(&format!("{shown}count H(2) by length"), "0, 0, 1");
    prints(r#"grammar G { S -> "\u{3B5}\u{21}" }; words G"#, "ε!");
}

#[test]
fn a_residue_is_not_shown_as_the_fraction() {
    let error = run("recurrence R { u(0) = 100; u(n) = 3 * u(n - 1) + n / 2 }; count R(1) mod 7").unwrap_err();
    assert!(error.to_string().contains("the denominator 2"), "{error}");
}

#[test]
fn a_closed_form_takes_few_steps() {
    let far = |form: &str, modulus: &str| format!("recurrence R {{ u(n) = {form} }}; count R(10^12) {modulus}");
    prints(&far("binomial(n + 2, n)", ""), "500000000001500000000001");
    prints(&far("binomial(n, 33)", "mod 1000000007"), "302515392");
    prints(&far("factorial(n)", "mod 1000"), "0");
}

#[test]
fn one_long_row_stays_narrow_under_a_wide_modulus() {
    let program = "grammar G(m) over Nat { start S[30000 - m]; S if n <= 1 -> ε; S if n > 1 -> S[n - 1] | S[n - 2] }
        count G(0..1) mod 2^64";
    assert_eq!(session(3_000_000).run(program).unwrap(), session(u64::MAX).general_engine().run(program).unwrap());
}

#[test]
fn arithmetic_needs_no_count() {
    prints("binomial(10, 3); count 2^10; 1 / 4 + 1 / 4", "120\n1024\n1/2 = 0.5");
}

#[test]
fn a_large_solution_with_a_tiny_constant_is_not_called_absent() {
    let leading = |equation: &str| run(&format!("recurrence R {{ u(0) = 1; u(n) = {equation} }}; asymptotics R"));
    assert_eq!(leading("(n^2 + 700) * u(n - 1) + factorial(n)^2").unwrap(), "a(n) ~ 1.00000000000000 * n!^2 * n\n");
    // Its constant is e^-5000, which is out of reach.
    assert_eq!(leading("n * u(n - 1) + (-5000)^n").unwrap_err().code(), "E342");
}

#[test]
fn terms_keep_their_indices_as_programs_print_them() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let tenth = |text: &str| {
        std::fs::write(&file, text).unwrap();
        run(&format!("let R = guess {:?}; count R(10)", file.path())).map_err(|error| error.code().to_string())
    };
    let pairs = |open: &str, close: &str| String::from_iter((0..9).map(|n| format!("{open}{n}, {}{close}", 1 << n)));
    for text in [
        "array([1, 2, 4,\n 8, 16, 32, 64, 128, 256])",
        "Powers of 2: 1, 2, 4,\n8, 16, 32, 64, 128, 256",
        "%1 = [1, 2, 4,\n8, 16, 32, 64, 128, 256]",
        " [1] 1 2 4 8 16\n [6] 32 64 128 256",
        &pairs("", ",\n"),
        &format!("[{}]", pairs("(", "), ")),
    ] {
        assert_eq!(tenth(text).as_deref(), Ok("1024\n"), "{text}");
    }
    assert_eq!(tenth("powers 1 2 4\n8 16 32 64 128 256 512"), Err("E341".into()));
}

#[test]
fn division_of_an_index_rounds_down() {
    let cases = [-9i64, -8, -1, 0, 7, 8, i64::MAX].into_iter().flat_map(|a| [1, 2, 3, 8, 1 << 62].map(|b| (a, b)));
    for (a, b) in cases {
        let guard = format!("a / b == {} and a % b == {}", a.div_euclid(b), a.rem_euclid(b));
        let grammar = format!("grammar G(x, y) over (a: int, b: int) {{ start S[x, y]; S if {guard} -> ε }}");
        prints(&format!("{grammar}; count G({a}, {b})"), "1");
    }
}

#[test]
fn a_guess_is_not_made_from_rounded_fractions() {
    prints("let R = guess 3/2, 5/2, 7/2, 9/2, 11/2, 13/2, 15/2, 17/2; count R(10..11)", "23/2, 25/2");
    prints("let R = guess 2/2, 4/2, 8/2, 16/2, 32/2, 64/2, 128/2, 256/2; count R(10)", "1024");
}
