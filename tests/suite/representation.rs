//! `grammar(R)`: each route on its examples, and on random sequences that are known to count something.

use crate::random_equations;
use crate::support::{Rng, error_code, output, run, seeds};
use std::collections::BTreeSet;

/// Trees are listed where there are at most so many.
const LISTED: u64 = 300;

const APERY: &str = "a(0) = 1; a(1) = 5
    a(n) = ((34 * n^3 - 51 * n^2 + 27 * n - 5) * a(n - 1) - (n - 1)^3 * a(n - 2)) / n^3";

fn declared(equations: &str) -> String {
    format!("recurrence R {{ {equations} }}\n")
}

/// The text of `grammar(R)` as G, once that is seen to read back, to have R's counts and to have distinct words.
#[track_caller]
fn represented(declarations: &str, first: i64, last: i64) -> String {
    let grammar = output(&format!("{declarations}let G = grammar(R); show G"));
    let counts = output(&format!("{declarations}count R({first}..{last})"));
    assert_eq!(output(&format!("{grammar}count G({first}..{last})")), counts, "{declarations}{grammar}");
    let small = (first..).zip(counts.trim().split(", ")).filter_map(|(n, count)| Some((n, count.parse::<u64>().ok()?)));
    if let Some((n, count)) =
        small.filter(|&(_, count)| count <= LISTED).max_by_key(|&(_, count)| count).filter(|own| own.1 > 0)
    {
        let words = output(&format!("{grammar}words G({n}) limit {LISTED}"));
        assert_eq!(words.lines().collect::<BTreeSet<_>>().len() as u64, count, "{declarations}{grammar}");
    }
    grammar
}

#[track_caller]
fn proved(declarations: &str, first: i64) -> String {
    let grammar = represented(declarations, first, first + 14);
    assert!(output(&format!("{declarations}{grammar}prove G == R")).starts_with("equal for all n"));
    grammar
}

/// One linear recurrence for the object X of a program, as text that has forgotten X.
fn linear_recurrence(program: &str) -> String {
    let from_terms = format!("{program}\nrecurrence Y {{ u(n) = X(n) }}\nlet R = recurrence(Y); show R");
    let text = output(&from_terms);
    assert!(!text.contains("X("), "{text}");
    text
}

fn non_terminals(grammar: &str) -> usize {
    let rules = grammar.lines().filter(|line| line.contains("->"));
    rules.filter_map(|rule| rule.split_whitespace().next()).collect::<BTreeSet<_>>().len()
}

#[test]
fn constant_coefficients_of_any_sign() {
    for (equations, most_non_terminals) in [
        ("u(n) = 2^n - 1", 2),
        ("u(0) = 0; u(1) = 1; u(n) = 3 * u(n - 1) - 2 * u(n - 2)", 2),
        ("u(0) = 0; u(1) = 1; u(n) = 2 * u(n - 1) - u(n - 2)", 2),
        ("u(0) = 0; u(1) = 1; u(2) = 4; u(n) = 3 * u(n - 1) - 3 * u(n - 2) + u(n - 3)", 3),
        ("u(0) = 1; u(1) = 2; u(n) = 3 * u(n - 1) - u(n - 2)", 2),
        ("u(0) = 0; u(1) = 1; u(2) = 1; u(n) = 2 * u(n - 1) + 2 * u(n - 2) - u(n - 3)", 2),
        ("u(n) = (3^n - (-1)^n) / 4", 2),
        ("u(0) = 1; u(n) = 4 * u(n - 1) / 2", 1),
        ("u(0) = 0; u(1) = 0; u(2) = 2; u(n) = 4 * n * u(n - 1) / (n - 2)", 3),
        ("u(n) = n^4 - n", 5),
        ("u(0) = 3; u(1) = 6; u(2) = 14; u(n) = 6 * u(n - 1) - 11 * u(n - 2) + 6 * u(n - 3)", 5),
        // Sections that grow at different rates.
        ("u(n) = (n % 2) * 2^n + (1 - n % 2) * 3^n - 1", 8),
        // A repeated greatest root that needs Soittola's construction.
        ("u(n) = n * v(n) - n; v(0) = 1; v(1) = 2; v(n) = 3 * v(n - 1) - v(n - 2)", 8),
        ("u(0) = 5; u(1) = 2; u(n) = 0 * u(n - 1) / 3", 1),
        ("u(n) = 10^30 * 2^n - 7", 24),
    ] {
        let grammar = proved(&declared(equations), 0);
        assert!(non_terminals(&grammar) <= most_non_terminals, "{equations}\n{grammar}");
    }
    proved(&declared("u(-2) = 3; u(-1) = 4; u(n) = 3 * u(n - 1) - u(n - 2)"), -2);
    proved(&declared("u(3) = 3; u(4) = 4; u(n) = 3 * u(n - 1) - u(n - 2)"), 3);
}

#[test]
fn sums_with_unlike_periods() {
    let parts = "a(n) = 150 * a(n - 7); b(n) = 7 * b(n - 4); c(n) = 2 * c(n - 5) + 21 * c(n - 10)";
    let initial = (0..10).map(|n| format!("a({n}) = {}; b({n}) = {}; c({n}) = {}", n % 3 * 25, n % 4, n % 2));
    let sum = format!("recurrence X {{ u(n) = a(n) + b(n) + c(n); {parts}; {} }}", Vec::from_iter(initial).join("; "));
    assert!(represented(&linear_recurrence(&sum), 0, 80).lines().count() < 200);
}

/// The roots of 1 - 150 x^7 - 21 x^10 have nearly one modulus, so the greatest wins only after thousands of terms.
#[test]
fn a_greatest_root_that_barely_wins() {
    let rules = "S -> 150 * S[n - 7] | 21 * S[n - 10] | A | B; A if n == 1 -> eps; A -> 7 * A[n - 4]; B if zero -> eps; B -> 2 * B[n - 5]";
    let recurrence = linear_recurrence(&format!("grammar X over Nat {{ {rules} }}"));
    assert!(represented(&recurrence, 0, 80).lines().count() < 100);
}

/// The lesser roots 4 ± 3i are close to the greatest, and the terms dip before it wins.
#[test]
fn a_sequence_that_needs_a_long_stride() {
    let equations = "u(n) = 2 * 6^n - v(n); v(0) = 2; v(1) = 8; v(n) = 8 * v(n - 1) - 25 * v(n - 2)";
    represented(&declared(equations), 0, 60);
}

#[test]
fn every_regular_language_is_found_again_from_its_recurrence() {
    for seed in seeds(40) {
        let rng = &mut Rng::new(seed);
        let (heads, stride) = (rng.range(1, 4), *rng.pick(&[1, 1, 2, 3]));
        let mut rules = String::new();
        for head in 0..heads {
            rules += &format!("S{head} if n == {} -> eps\n", rng.range(0, 3));
            for _ in 0..rng.range(1, 3) {
                let child = if rng.chance(80) { rng.range(head, heads - 1) } else { rng.range(0, heads - 1) };
                let lag = rng.range(1, 3) * if child == head { stride } else { 1 };
                rules += &format!("S{head} -> {} * S{child}[n - {lag}]\n", rng.range(1, 3));
            }
        }
        let recurrence = linear_recurrence(&format!("grammar X over Nat {{\n{rules}}}"));
        represented(&recurrence, 0, 60);
    }
}

#[test]
fn sums_products_and_calls_are_copied() {
    let callees = r#"import "std/trees"
        grammar Paths over (x: nat, y: nat) { P if x + y == 0 -> eps; P -> P[x - 1, y] | P[x, y - 1] }
        grammar Walks(m) over (h: int, n: nat) { start W[0, m]; W if n == 0 and h == 0 -> eps; W -> W[h + 1, n - 1] | W[h - 1, n - 1] }
        transducer Down over Nat { accept q if zero; q -> "a" "a" q[n - 1] }
        recurrence Mersenne { u(1) = 1; u(2) = 3; u(n) = 3 * u(n - 1) - 2 * u(n - 2) }
        "#;
    for equations in [
        "c(0) = 1; c(n + 1) = sum(c(k) * c(n - k) for k in 0..n)",
        "u(n) = binomial(2 * n, n)",
        "u(n) = sum(binomial(n, k)^2 * binomial(n + k, k)^2 for k in 0..n)",
        "b(0) = 1; b(n) = sum(binomial(n - 1, k) * b(k) for k in 0..n - 1)",
        "u(n) = sum(binomial(n + k - 1, k) * k * (k - 1) for k in 0..n)",
        "u(n) = n^n + 2^binomial(n, 2) + 3^(n * (n - 1) / 2)",
        "u(n) = product(2 * k - 1 for k in 1..n - 2 if k % 3 != 0)",
        "u(n) = sum(factorial(k)^5 * (n - k + u(0))^k for k in 1..n); u(0) = 1",
        "u(0) = 0; u(1) = 1; u(n) = sum(u(n / d) for d in 2..n if n % d == 0)",
        "u(n) = sum(factorial(n)^2 / (factorial(k) * factorial(n - k)) * k^k / factorial(k) for k in 0..n)",
        "u(n) = 2^(2^n) + 1",
        "u(n) = sum(k + n for k in -n..n)",
        "e(n) = f(2 * n); f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2)",
        "u(n) = sum(BinaryTrees(k) * Paths(k, n - k) for k in 0..n) + Walks(2 * n) + Down(n) * Mersenne(n + 1)",
        // These have a part that needs a route of its own.
        "u(0) = 1; u(n) = (2^n - 1) * u(n - 1)",
        "u(n) = sum(binomial(n, k)^3 * (binomial(2 * k, k) / (k + 1)) * k^k for k in 0..n)",
        "t(n) = sum(c(k)^k for k in 0..n); c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2)",
    ] {
        let declarations = format!("{callees}{}", declared(equations));
        represented(&declarations, 0, 8);
        output(&format!("{declarations}assert transducer(R)(0..4) == R(0..4)"));
    }
    let catalan = declared("c(0) = 1; c(n + 1) = sum(c(k) * c(n - k) for k in 0..n)");
    assert_eq!(output(&format!("{catalan}words grammar(R)(2)")), "babaa\nbbaaa\n");
}

fn natural_part(rng: &mut Rng, depth: usize, variables: &[&str]) -> String {
    let k = variables.last().unwrap_or(&"n");
    let inner = |rng: &mut Rng| natural_part(rng, depth - 1, variables);
    match rng.below(if depth == 0 { 6 } else { 14 }) {
        0 => rng.range(0, 3).to_string(),
        1 => rng.pick(&[k.to_string(), format!("(n - {k})"), format!("({k} % 2)")]).clone(),
        2 => rng.pick(&["u(n - 1)", "v(n)", "u(0)"]).to_string(),
        3 if !variables.is_empty() => {
            rng.pick(&[format!("u({k})"), format!("u(n - 1 - {k})"), format!("v({k} / 2)")]).clone()
        }
        3 | 4 => format!("binomial(n, {k} - {})", rng.range(0, 2)),
        5 => rng.pick(&[format!("factorial({k})"), format!("2^{k}")]).clone(),
        6 | 7 => format!("({} + {})", inner(rng), inner(rng)),
        8 | 9 => format!("{} * {}", inner(rng), inner(rng)),
        10 => format!("({})^{}", inner(rng), rng.pick(&["2".to_string(), format!("({k} % 3)")])),
        _ => {
            let variable = ["i", "j", "k"][variables.len()];
            let body = natural_part(rng, depth - 1, &[variables, &[variable]].concat());
            let filter = if rng.chance(25) { format!(" if {variable} % 2 == 0") } else { String::new() };
            format!(
                "{}({body} for {variable} in {}..{k} - 1{filter})",
                rng.pick(&["sum", "sum", "product"]),
                rng.range(0, 2)
            )
        }
    }
}

#[test]
fn random_natural_equations_are_copied() {
    for seed in seeds(40) {
        let rng = &mut Rng::new(seed);
        let value = natural_part(rng, 3, &[]);
        represented(&declared(&format!("u(0) = 1; u(n) = {value}; v(0) = 1; v(n) = u(n - 1) + 1")), 0, 4);
    }
}

#[test]
fn any_equations_get_their_own_counts_or_an_error() {
    let mut found = 0;
    for seed in seeds(24) {
        let declarations = random_equations::recurrence(&mut Rng::new(seed), "R").replace("u(1) = -2", "u(1) = 2");
        if run(&format!("{declarations}show grammar(R)")).is_ok() {
            represented(&declarations, 0, 5);
            found += 1;
        }
    }
    assert!(found >= 4, "{found}");
}

#[test]
fn a_shift_or_a_difference_removes_a_subtraction() {
    for equations in [
        "s(0) = 2; s(n + 1) = s(n)^2 - s(n) + 1",
        "d(0) = 1; d(n) = n * d(n - 1) + (-1)^n",
        "u(0) = 1; u(1) = 2; u(n) = n * u(n - 1) - u(n - 2)",
        "u(0) = 4; u(n) = u(n - 1)^2 - 2",
        "u(0) = 1; u(1) = 2; u(n) = u(n - 1)^2 - u(n - 2)",
        "u(0) = 3; u(n) = n * u(n - 1) - 1",
        "u(0) = 1; u(n) = (n^2 - 9 * n + 21) * u(n - 1)",
        "u(0) = 1; u(n) = (n^2 + n) * u(n - 1) / 2",
        "u(0) = 3; v(0) = 2; u(n) = u(n - 1) * v(n - 1) - v(n - 1); v(n) = u(n) + v(n - 1) - 1",
    ] {
        represented(&declared(equations), 0, 9);
    }
    proved(&declared("d(0) = 1; d(n) = n * d(n - 1) + (-1)^n"), 0);
    represented(&declared("s(-3) = 2; s(-2) = 3; s(-1) = 7; s(n) = s(n - 1)^2 - s(n - 1) + 1"), -3, 4);
}

#[test]
fn random_shifts_are_undone() {
    for seed in seeds(12) {
        let rng = &mut Rng::new(seed);
        let shift = rng.range(1, 2);
        let factor = |rng: &mut Rng| {
            rng.pick(&[format!("(s(n - 1) - {shift})"), format!("(s(n - 2) - {shift})"), "(n - 1)".into()]).clone()
        };
        let summands = Vec::from_iter((0..2).map(|_| format!("{} * {}", factor(rng), factor(rng))));
        let (first, second) = (shift + rng.range(0, 2), shift + rng.range(1, 2));
        represented(
            &declared(&format!("s(0) = {first}; s(1) = {second}; s(n) = {} + {shift}", summands.join(" + "))),
            0,
            9,
        );
    }
}

#[test]
fn an_algebraic_series_gets_a_context_free_system() {
    for (equations, most_non_terminals) in [
        ("c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2)", 1),
        ("m(0) = 1; m(1) = 1; m(n) = ((2 * n + 1) * m(n - 1) + (3 * n - 3) * m(n - 2)) / (n + 2)", 1),
        ("u(n) = binomial(3 * n, n) / (2 * n + 1)", 2),
        ("u(0) = 1; u(n) = (4 * n - 2) * u(n - 1) / n", 2),
        ("u(n) = 4^n - binomial(2 * n, n)", 3),
        ("d(0) = 1; d(1) = 3; d(n) = (3 * (2 * n - 1) * d(n - 1) - (n - 1) * d(n - 2)) / n", 2),
        ("r(0) = 1; r(1) = 0; r(n) = (n - 1) * (2 * r(n - 1) + 3 * r(n - 2)) / (n + 1)", 2),
        ("a(0) = 1; a(1) = 1; a(n + 1) = sum(a(k) * a(n - k) for k in 0..n) - 1", 6),
    ] {
        let grammar = proved(&declared(equations), 0);
        assert!(non_terminals(&grammar) <= most_non_terminals, "{equations}\n{grammar}");
    }
}

#[test]
fn random_families_of_trees_are_found_again_from_their_recurrences() {
    for seed in seeds(8) {
        let rng = &mut Rng::new(seed);
        let [leaf, unary, binary] = [0, 1, 1].map(|least| rng.range(least, 2));
        let [leaves, unaries, binaries] = [1, 0, 1].map(|least| rng.range(least, 3));
        let rules = format!(
            "T if n == {leaf} -> {leaves} * eps
             T -> {unaries} * T[n - {unary}] | {binaries} * T[k] T[n - {binary} - k] for k in 0..n - {binary}"
        );
        represented(&linear_recurrence(&format!("grammar X over Nat {{ {rules} }}")), 0, 25);
    }
}

#[test]
fn random_products_of_binomials_are_found_again_from_their_recurrences() {
    for seed in seeds(16) {
        let rng = &mut Rng::new(seed);
        let binomial = |rng: &mut Rng| {
            let [one, other] = [(); 2].map(|()| format!("{} * n + {}", rng.range(1, 2), rng.range(0, 2)));
            format!("binomial({one} + {other}, {one})")
        };
        let value = format!(
            "{} * {} * {}",
            binomial(rng),
            binomial(rng),
            rng.pick(&["1", "3", "2^n", "(n + 2)", "factorial(n)"])
        );
        represented(&linear_recurrence(&format!("recurrence X {{ u(n) = {value} }}")), 0, 12);
    }
}

#[test]
fn a_factor_that_is_no_sequence_by_itself_is_no_fault() {
    represented(&declared("u(0) = 1; u(n) = (4 * n - 2)^2 / n^2 * u(n - 1)"), 0, 12);
    represented(&declared("u(n) = (n^11 - n) / 11"), 0, 100);
    represented(&declared("u(0) = 1; u(n) = (n^4 - n + 2) * u(n - 1) / 2"), 0, 100);
}

#[test]
fn a_guess_gives_objects_that_stay_a_guess() {
    let guess =
        "let R = guess 1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511, 41835, 113634, 310572, 853467\n";
    assert_eq!(output(&format!("{guess}words grammar(R)(4)")).lines().count(), 9);
    for conversion in ["grammar", "transducer"] {
        assert!(output(&format!("{guess}show {conversion}(R)")).contains("It rests on R, a guess"));
    }
}

#[test]
fn a_refusal_says_what_is_known() {
    let rotating = "a(0) = 1; a(1) = 3; a(n) = 6 * a(n - 1) - 25 * a(n - 2)";
    for (equations, words) in [
        ("u(0) = 1; u(n) = (n - 2) * u(n - 1)", "`R(1)` is -1"),
        ("u(0) = -1; u(n) = u(n - 1)^2", "has a negative term, so it counts no objects"),
        ("u(n) = 1000 * 2^n - 3^n", "`R(18)` is -125276489"),
        ("u(n) = 10^9 - n", "has a negative term"),
        (&format!("u(n) = a(n)^2; {rotating}"), "no regular language has the counts of `R`"),
        (&format!("u(n) = (n % 2) * a(n)^2 + (1 - n % 2) * 30^n; {rotating}"), "its section `R(2 * n + 1)`"),
        ("u(n) = sum(binomial(n, 2^(k - 1) * 2) for k in 0..n)", "idx found no grammar for `R`"),
        ("u(n) = (-1)^(n^3 % 7) + 1", "idx found no grammar for `R`"),
        (APERY, "idx found no grammar for `R`"),
    ] {
        let error = run(&format!("{}show grammar(R)", declared(equations))).unwrap_err();
        let message = error.to_string();
        assert!(error.code() == "E310" && message.contains(words), "{equations}\n{message}");
        let claims = ["counts no objects", "Berstel", "there may be objects"];
        assert_eq!(claims.iter().filter(|claim| message.contains(**claim)).count(), 1, "{message}");
    }
}

#[test]
fn a_term_without_a_value_is_never_copied_as_a_count() {
    for (equations, code) in [
        ("u(n) = u(n - 1) + 1", "E307"),
        ("u(1) = 1; u(n) = sum(u(k) for k in 0..n - 1)", "E307"),
        ("u(0) = 1; u(n) = sum(u(k) for k in 0..n)", "E308"),
        ("u(0) = 12; u(n) = u(n - 1) / 2", "E309"),
        // These fail only at n = 100000, which no look at the first terms gets to.
        ("u(0) = 1; u(n) = n^n + sum(u(k - 100001) for k in 100000..n)", "E310"),
        ("u(0) = 1; u(n) = n^n + sum(u(k) for k in 100000..n)", "E310"),
    ] {
        assert_eq!(error_code(&format!("{}show grammar(R)", declared(equations))), code, "{equations}");
    }
}
