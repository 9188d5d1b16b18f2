//! Creative telescoping, against plain summation.

use crate::random_sums::{SEQUENCES, random_sum};
use crate::support::{Forcing, Rng, output, run, seeds};

const APERY: &str = "recurrence Apery {
    a(0) = 1; a(1) = 5; a(n) = ((34 * n^3 - 51 * n^2 + 27 * n - 5) * a(n - 1) - (n - 1)^3 * a(n - 2)) / n^3 }\n";

fn sum(term: &str) -> String {
    format!("{SEQUENCES}{APERY}recurrence S {{ s(n) = {term} }}\n")
}

/// The recurrence has no sum left, and gives the terms that the sum does, well past its initial ones.
fn assert_telescopes(declarations: &str) {
    let shown =
        run(&format!("{declarations}show recurrence(S)")).unwrap_or_else(|error| panic!("{error}{declarations}"));
    assert!(!shown.contains("sum("), "{declarations}");
    let last = shown.lines().count() + 16;
    let plainly = Forcing::default().run(&[], &format!("{declarations}count S(0..{last})")).unwrap();
    assert_eq!(output(&format!("{shown}count recurrence_S(0..{last})")), plainly, "{declarations}");
}

#[test]
fn classical_identities_are_proved() {
    for (term, other) in [
        ("sum(binomial(n - k, k) for k in 0..n)", "Fib(n + 1)"),
        ("sum(binomial(n, k)^2 * binomial(n + k, k)^2 for k in 0..n)", "Apery(n)"),
        ("sum(binomial(n, k) * binomial(n + k, k) * sum(binomial(k, j)^3 for j in 0..k) for k in 0..n)", "Apery(n)"),
        ("sum(binomial(k, j)^3 * binomial(n, k) * binomial(n + k, k) for k in 0..n for j in 0..k)", "Apery(n)"),
        ("sum(binomial(n, k) * binomial(n + k, k) for k in 0..n)", "sum(2^k * binomial(n, k)^2 for k in 0..n)"),
        ("sum((-1)^(n + k) * binomial(2 * n, k)^3 for k in 0..2 * n)", "factorial(3 * n) / factorial(n)^3"),
        ("sum((-1)^abs(k) * binomial(2 * n, n + k)^3 for k in -n..n)", "factorial(3 * n) / factorial(n)^3"),
        ("sum(binomial(n + k, k) * 2^(n - k) for k in 0..n)", "4^n"),
        ("sum(binomial(n + k, k) for k in 0..n)", "binomial(2 * n + 1, n)"),
        ("sum((-1)^k * binomial(-n - 1, k) for k in 0..n)", "binomial(2 * n + 1, n)"),
        ("sum(binomial(n, k)^2 * binomial(2 * k, n) for k in 0..n)", "sum(binomial(n, k)^3 for k in 0..n)"),
        ("sum((-1)^k * binomial(n + k, 2 * k) * Cat(k) for k in 0..n)", "0^n"),
    ] {
        let program = format!("{}recurrence T {{ t(n) = {other} }}; prove S == T", sum(term));
        assert_eq!(output(&program), "equal for all n\n", "{term}");
    }
}

#[test]
fn weighted_grammars_are_telescoped() {
    for rules in [
        "S -> binomial(n, k)^2 * binomial(n + k, k)^2 * \"a\" for k in 0..n",
        "S -> binomial(n, k) * binomial(n + k, k) * F[k] for k in 0..n; F -> binomial(n, j)^3 * \"a\" for j in 0..n",
        "S -> binomial(n, k) * binomial(n + k, k) * binomial(k, j)^3 * \"\\(j)\" for k in 0..n for j in 0..k",
    ] {
        assert_eq!(output(&format!("{APERY}grammar G over Nat {{ {rules} }}; prove G == Apery")), "equal for all n\n");
    }
    assert_telescopes(
        "grammar S(m) over Nat { start A[2 * m + 1]; A -> binomial(n + k, k) * T[n - k] for k in 1..n
         T if n == 0 -> eps; T -> \"a\" T[n - 1] | \"b\" T[n - 2] }\n",
    );
}

#[test]
fn random_sums_have_the_terms_of_plain_summation() {
    for seed in seeds(32) {
        assert_telescopes(&sum(&random_sum(&mut Rng::new(seed))));
    }
}

#[test]
fn a_sum_may_stand_anywhere_off_a_cycle() {
    let delannoy = "sum(binomial(n, k) * binomial(n + k, k) for k in 0..n)";
    for equations in [
        format!("s(0) = 1; s(n) = 2 * s(n - 1) + {delannoy}"),
        format!("s(n) = d(2 * n + 1); d(n) = {delannoy}"),
        format!("s(n) = Fib(n) * {delannoy}"),
        format!("s(n) = {delannoy} * sum(binomial(n - j, j) for j in 0..n)"),
        format!("s(n) = sum(d(j) * d(n - j) for j in 0..n); d(n) = {delannoy}"),
        "s(n) = sum(binomial(n + k, k) * f(k) * f(k + 1) for k in 0..n); f(0) = 1; f(1) = 3; f(n) = f(n - 1) + f(n - 2)".into(),
        "s(n) = sum(binomial(n - k, k) * Fib(n - 2 * k) for k in 0..n / 2)".into(),
        "s(n) = sum(binomial(n + k, k) * Cat(k) * Fib(n - k) for k in 0..n)".into(),
        "s(n) = sum(binomial(n + k, k) * sum(-(binomial(k, j) * (n + 1))^2 * (-1)^(n - j) for j in 0..k) for k in 0..n)".into(),
        "s(0) = 9; s(1) = 9; s(n + 2) = sum(binomial(n + k, k)^2 for k in 0..n)".into(),
    ] {
        assert_telescopes(&format!("{SEQUENCES}recurrence S {{ {equations} }}\n"));
    }
}

#[test]
fn a_late_difference_is_found() {
    let apery = "binomial(n, k)^2 * binomial(n + k, k)^2";
    let late = "recurrence Bump { b(70) = 2; b(0) = 1; b(n) = 1 }\n";
    for (term, first) in [
        (format!("sum({apery} for k in 0..min(n, 60))"), 61),
        (format!("sum({apery} for k in 0..n if k != 45)"), 45),
        (format!("sum({apery} for k in 0..n if n - k != 50)"), 50),
        (format!("sum({apery} for k in 0..n if n != 80 or k < n)"), 80),
        (format!("sum({apery} for k in 0..n if 2 * k <= n + 40)"), 41),
        (format!("sum({apery} * Bump(k) for k in 0..n)"), 70),
        (format!("sum({apery} + binomial(k - 40, n + 1) * binomial(k, 40) for k in 0..n) + binomial(n, 55)"), 55),
    ] {
        let error = run(&format!("{late}{}prove S == Apery", sum(&term))).unwrap_err().to_string();
        assert!(error.contains(&format!("first differ at n = {first}:")), "{term}\n{error}");
    }
}

#[test]
fn a_zero_factor_hides_no_fault() {
    for (summand, n) in [
        ("binomial(n - k, k) * (2 * k - n - 200) / (2 * k - n - 200)", 200),
        ("(k - 90) / (k - 90) * binomial(7, k)", 90),
        ("binomial(7, k) * binomial(n, k) * factorial(90 - k)", 91),
        ("binomial(n - k, k) * Fib(n - 2 * k + 90)", 91),
    ] {
        let declarations = sum(&format!("sum({summand} for k in 0..n)"));
        let count = format!("{declarations}count S({n}) mod 1000003");
        let [fast, plain] =
            [&["DerivedRecurrence"][..], &[]].map(|forced| Forcing::default().run(forced, &count).unwrap_err());
        assert_eq!(fast.code(), plain.code(), "{summand}");
        assert!(run(&format!("{declarations}gf S")).is_err(), "{summand}");
    }
}

#[test]
fn a_refusal_points_at_the_factor_that_is_in_the_way() {
    let of =
        |factors: &str| format!("recurrence S {{ s(n) = 1 + sum(binomial(n + k, k) * {factors} for k in 0..n - 1) }}");
    for (declaration, place, reason) in [
        (of("binomial(n, k^2)"), "k^2", "not linear"),
        (of("k^k"), "k^k", "base of this power"),
        (of("factorial(n * k + 1) / (n * k + 1)"), "(n * k + 1) for", "this divisor"),
        (of("s(k)"), "s(k)", "depends on the sum"),
        (of("Fib(k) * Late(n - k)"), "Late(n - k)", "this is a second"),
        (of("sum(binomial(n + j, k) for j in 0..k)"), "s(n)", "one at a time"),
        (of("(-1)^(1000 * k)"), "s(n)", "too large"),
        (
            "grammar S over Nat { S -> binomial(n + k, k) * binomial(n, k^2) * eps for k in 0..n }".into(),
            "binomial(n, k^2)",
            "not linear",
        ),
    ] {
        let error = run(&format!("{SEQUENCES}{declaration}\ngf S")).unwrap_err();
        let text = error.to_string();
        let mut lines = text.lines().skip_while(|line| !line.contains(&declaration));
        let mut column = |part: &str| lines.next().and_then(|line| Some(line[..line.find(part)?].chars().count()));
        assert_eq!((error.code(), column(place)), ("E310", column("─")), "{text}");
        assert!(text.contains(reason), "{text}");
    }
}

#[test]
fn far_terms_come_from_the_recurrence() {
    let mut forcing = Forcing::default();
    for term in [
        "sum(binomial(n - k, k) * 2^k for k in 0..n)",
        "sum(binomial(n + k, 2 * k) * binomial(2 * k, k) / (k + 1) for k in 0..n)",
        "sum((-1)^k * binomial(n, k)^3 for k in 0..n)",
    ] {
        for call in ["S(0..40)", "S(90) mod 1000000007", "S(88..90) mod 12"] {
            let program = format!("{}count {call}", sum(term));
            assert_eq!(forcing.run(&["DerivedRecurrence"], &program).unwrap(), forcing.run(&[], &program).unwrap());
        }
    }
    forcing.assert_taken(&["DerivedRecurrence"], 9);
}

#[test]
fn a_sum_keeps_the_words_of_its_parts() {
    let shown = output(&format!(
        "{}show grammar(S)",
        sum("sum(binomial(n + k, 2 * k) * (binomial(2 * k, k) / (k + 1)) for k in 0..n)")
    ));
    assert!(shown.contains("for k in 0..n"), "{shown}");
}
