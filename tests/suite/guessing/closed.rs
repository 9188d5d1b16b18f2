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

#[test]
fn a_refusal_names_its_cause() {
    let cases = [
        ("u(0) = 0; u(1) = 0; u(2) = 1; u(n) = u(n - 2) + u(n - 3)", "x^3 - x - 1"),
        ("u(0) = 1; u(n) = (n^3 + 2) * u(n - 1)", "n^3 + 2"),
        ("u(0) = 1; u(n) = n * u(n - 1) + 1", "order 2"),
    ];
    for (equations, cause) in cases {
        let error = run(&format!("recurrence R {{ {equations} }}\nformula R")).unwrap_err();
        assert!(error.code() == "E342" && error.to_string().contains(cause), "{error}");
    }
}
