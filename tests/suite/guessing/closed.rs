//! Closed forms against known ones. The external tests evaluate random ones.

use crate::support::{output, run};
use serde_json::Value;

#[track_caller]
fn assert_forms(cases: &[(&str, &str)]) {
    for (equations, form) in cases {
        assert_eq!(output(&format!("recurrence R {{ {equations} }}\nformula R")), format!("a(n) = {form}\n"));
    }
}

#[test]
fn constant_coefficients_give_sums_of_powers() {
    assert_forms(&[
        ("u(n) = 3^n - n * 2^n + n^2", "n^2 - n*2^n + 3^n"),
        ("u(0) = 2; u(1) = 1; u(n) = u(n - 1) + u(n - 2)", "((1 + sqrt(5))/2)^n + ((1 - sqrt(5))/2)^n"),
        ("u(0) = 2; u(1) = 6; u(n) = 6 * u(n - 1) - 25 * u(n - 2)", "(3 + 4*I)^n + (3 - 4*I)^n"),
        ("u(n) = n * (n % 5)", "[0, 1, 2, 3, 4][n % 5 + 1]*n"),
        // The roots of x^3 - x - 1 do not occur.
        ("u(0) = 1; u(1) = 2; u(2) = 4; u(3) = 8; u(n) = 2 * u(n - 1) + u(n - 2) - u(n - 3) - 2 * u(n - 4)", "2^n"),
        ("u(0) = 1; u(1) = 2; u(n) = (n + 2) * u(n - 1) - 2 * n * u(n - 2)", "2^n"),
    ]);
}

#[test]
fn first_order_gives_factorials() {
    assert_forms(&[
        ("u(0) = 1; u(n) = (2 * n - 1) * u(n - 1)", "(2*n)!/(2^n*n!)"),
        ("u(n) = binomial(3 * n, n) / (2 * n + 1)", "(3*n)!/(n!*(2*n + 1)!)"),
        ("u(0) = 1; u(n) = (3 * n - 2) * u(n - 1)", "3^n*gamma(n + 1/3)/gamma(1/3)"),
        ("u(n) = factorial(n) * (n^2 + 1)", "(n^2 + 1)*n!"),
        ("u(n) = factorial(n) * (n - 100)", "(n - 100)*n!"),
        ("u(0) = 1; u(n) = (11 - n) * u(n - 1) / n", "binomial(10, n)"),
    ]);
}

#[test]
fn a_form_says_from_where_it_holds() {
    assert_forms(&[
        ("u(0) = 7; u(1) = 9; u(2) = 4; u(n) = 2 * u(n - 1)", "2^n for n >= 2"),
        ("u(0) = 7; u(1) = 9; u(2) = 2; u(n) = n * u(n - 1)", "n! for n >= 2"),
        ("u(0) = 1; u(1) = 5; u(n) = 0", "0 for n >= 2"),
        ("u(50) = 1; u(n) = 3 * u(n - 1)", "3^(n - 50)"),
    ]);
    let json = output("recurrence R { u(1) = 1; u(n) = (n - 1) * u(n - 1) }\nformula R as json");
    let json: Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["from"], &json["formula"]), (&1.into(), &"(n - 1)!".into()));
}

const FIBONACCI: &str = "f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2)";

#[test]
fn roots_of_any_degree_give_a_trace() {
    assert_forms(&[
        ("u(0) = 3; u(1) = 0; u(2) = 2; u(n) = u(n - 2) + u(n - 3)", "trace(Mod(x^n, x^3 - x - 1))"),
        (
            "u(0) = 0; u(1) = 1; u(2) = 1; u(n) = u(n - 1) + u(n - 2) + u(n - 3)",
            "trace(Mod(x^(n + 1)/(3*x^2 - 2*x - 1), x^3 - x^2 - x - 1))",
        ),
    ]);
}

#[test]
fn higher_orders_give_sums_of_terms() {
    assert_forms(&[
        ("u(n) = 4^n - binomial(2 * n, n)", "4^n - (2*n)!/n!^2"),
        ("u(n) = factorial(n) + (n + 1000000) * 2^n", "n! + 2^n*(n + 1000000)"),
        ("u(n) = factorial(n + 50) + 2^n", "2^n + (n + 50)!"),
        (
            &format!("u(n) = binomial(2 * n, n) * f(n); {FIBONACCI}"),
            "(2*n)!*(sqrt(5)*((1 + sqrt(5))/2)^n - sqrt(5)*((1 - sqrt(5))/2)^n)/(5*n!^2)",
        ),
        ("u(0) = 1; u(n) = (n^3 + 2) * u(n - 1)", "prod(k = 1, n, k^3 + 2)"),
        ("u(n) = v(n) + 1; v(0) = 1; v(n) = (n^2 + 1) * v(n - 1)", "prod(k = 1, n, k^2 + 1) + 1"),
        ("u(n) = (n % 3) * factorial(n)", "if(n % 3 == 0, 0, n % 3 == 1, n!, 2*n!)"),
        ("u(n) = 2^n + v(n); v(0) = 1; v(1) = 0; v(n) = n * v(n - 2)", "2^n + if(n % 2 == 0, 2^(n/2)*(n/2)!, 0)"),
    ]);
}

#[test]
fn nested_sums_are_tidy() {
    let derangements = "d(0) = 1; d(n) = n * d(n - 1) + (-1)^n";
    assert_forms(&[
        (derangements, "n!*sum(k = 0, n, (-1)^k/k!)"),
        ("u(0) = 1; u(n) = u(n - 1) + binomial(2 * n, n) / (n + 1)", "sum(k = 0, n, (2*k)!/(k!*(k + 1)!))"),
        ("u(0) = 0; u(n) = u(n - 1) + factorial(n - 1)", "sum(k = 0, n - 1, k!)"),
        ("u(0) = 0; u(n) = n * u(n - 1) + factorial(n - 1)", "n!*sum(k = 1, n, 1/k)"),
        ("u(0) = 0; u(n) = u(n - 1) + n * factorial(n)", "(n + 1)! - 1"),
        (&format!("u(n) = d(n) + 2^n; {derangements}"), "n!*sum(k = 0, n, (-1)^k/k!) + 2^n"),
        (
            &format!("u(n) = d(n) + v(n); v(0) = 1; v(n) = v(n - 1) + factorial(n); {derangements}"),
            "sum(k = 0, n, k!) + n!*sum(k = 0, n, (-1)^k/k!)",
        ),
    ]);
}

#[test]
fn fractions_have_closed_forms() {
    let harmonic = "h(0) = 0; h(n) = h(n - 1) + 1 / n";
    for (equations, form) in [
        (harmonic.into(), "sum(k = 1, n, 1/k)"),
        (format!("u(0) = 0; u(n) = u(n - 1) + h(n); {harmonic}"), "(n + 1)*sum(k = 2, n + 1, 1/k)"),
        ("u(0) = 0; u(n) = ((n + 1) * u(n - 1) + 2 * (n - 1)) / n".into(), "2*(n + 1)*sum(k = 1, n, 1/k) - 4*n"),
        ("u(0) = 0; u(n) = u(n - 1) + 1 / (n * (n + 1))".into(), "n/(n + 1)"),
    ] {
        assert_eq!(output(&format!("rational recurrence R {{ {equations} }}\nformula R")), format!("a(n) = {form}\n"));
    }
}

#[test]
fn a_refusal_says_what_is_proved() {
    let refusal = |program: &str| {
        let error = run(program).unwrap_err();
        assert_eq!(error.code(), "E342");
        error.to_string()
    };
    let motzkin = refusal("import \"std/paths\"; formula MotzkinPaths");
    assert!(motzkin.contains("it is proved") && motzkin.contains("nor is there a modulus"), "{motzkin}");
    let guessed = refusal("let R = guess 1, 1, 2, 4, 9, 21, 51, 127, 323, 835, 2188, 5798, 15511, 41835; formula R");
    assert!(guessed.contains("follows from the guessed") && !guessed.contains("proved"), "{guessed}");
    let open = refusal("recurrence R { u(0) = 1; u(1) = 1; u(n) = u(n - 1) + (n^5 - n - 1) * u(n - 2) }; formula R");
    assert!(open.contains("not complete") && !open.contains("proved"), "{open}");
}
