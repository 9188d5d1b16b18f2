//! Exact constants and later terms for linear recurrences, against those that Stirling's series and other known results give.

use crate::support::{Rng, output, seeds};
use serde_json::Value;

fn entries(equations: &str, option: &str, key: &str) -> Vec<String> {
    let json = output(&format!("recurrence R {{ {equations} }}\nasymptotics R {option} as json"));
    let entries = serde_json::from_str::<Value>(&json).unwrap()[key].as_array().unwrap().clone();
    entries.iter().map(|entry| entry.as_str().unwrap_or("none").to_string()).collect()
}

#[track_caller]
fn assert_expansion(equations: &str, terms: usize, expected: &[&str]) {
    assert_eq!(entries(equations, &format!("terms {terms}"), "classes"), expected, "{equations}");
}

#[test]
fn constants_are_exact_where_they_can_be_derived() {
    let cases: [(&str, &[&str]); 12] = [
        ("u(0) = 0; u(1) = 1; u(n) = u(n - 1) + u(n - 2)", &["1/sqrt(5)"]),
        ("u(n) = 3 * 2^n + (-2)^n + n", &["4", "2"]),
        ("u(n) = binomial(7 * n, 2 * n)", &["sqrt(7)/(2*sqrt(5*Pi))"]),
        ("u(0) = 1; u(n) = (3 * n - 1) * u(n - 1)", &["1/gamma(2/3)"]),
        ("u(0) = 1; u(1) = 1; u(n) = n * u(n - 2)", &["(Pi/2)^(1/4)", "(2/Pi)^(1/4)"]),
        // Schröder's numbers, partial sums of binomials, and n! times Fibonacci's numbers.
        (
            "u(0) = 1; u(1) = 2; u(n) = (3 * (2 * n - 1) * u(n - 1) - (n - 2) * u(n - 2)) / (n + 1)",
            &["(1 + sqrt(2))/(2^(3/4)*sqrt(Pi))"],
        ),
        ("u(0) = 1; u(n) = u(n - 1) + binomial(3 * n, n)", &["27*sqrt(3)/(46*sqrt(Pi))"]),
        ("u(0) = 1; u(1) = 1; u(n) = n * u(n - 1) + n * (n - 1) * u(n - 2)", &["(5 + sqrt(5))/10"]),
        ("u(n) = (n + (-1)^n * (n + 1)) * binomial(2 * n, n)", &["2/sqrt(Pi)", "-1/sqrt(Pi)"]),
        ("u(0) = 1; u(1) = 0; u(n) = 3 * u(n - 2)", &["1", "none"]),
        // A cubic root, and the involutions.
        ("u(0) = 1; u(1) = 1; u(2) = 2; u(n) = u(n - 1) + u(n - 2) + u(n - 3)", &["none"]),
        ("u(0) = 1; u(1) = 1; u(n) = u(n - 1) + (n - 1) * u(n - 2)", &["none"]),
    ];
    for (equations, expected) in cases {
        assert_eq!(entries(equations, "", "constants"), expected, "{equations}");
    }
}

#[test]
fn smaller_solutions_give_later_terms() {
    let harmonic = "n! * log(n) * (1 + Euler/log(n) + 1/(2*n*log(n)))";
    assert_expansion("u(0) = 0; u(n) = n * u(n - 1) + factorial(n - 1)", 3, &[harmonic]);
    // The two branches of the series differ only in the sign of these terms.
    assert_expansion("u(n) = 4^n - binomial(2 * n, n)", 2, &["4^n * (1 - 1/(sqrt(Pi)*sqrt(n)))"]);
    assert_expansion("u(n) = 4^n + binomial(2 * n, n)", 2, &["4^n * (1 + 1/(sqrt(Pi)*sqrt(n)))"]);
    let alternating = ["-", "+"].map(|sign| format!("-log(2) * n! * (1 {sign} 1/(2*log(2)*n))"));
    assert_expansion(
        "u(0) = 0; u(n) = n * u(n - 1) + (-1)^n * factorial(n - 1)",
        2,
        &[&alternating[0], &alternating[1]],
    );
}

/// Partitions into at most three parts are (n + 3)²/12, rounded.
#[test]
fn a_period_is_lengthened_only_for_a_term_that_is_wanted() {
    let partitions = "u(0) = 1; u(1) = 1; u(2) = 2; u(3) = 3; u(4) = 4; u(5) = 5
        u(n) = u(n - 1) + u(n - 2) - u(n - 4) - u(n - 5) + u(n - 6)";
    assert_expansion(partitions, 2, &["1/12 * n^2 * (1 + 6/n)"]);
    let whole = [12, 5, 8, 9, 8, 5].map(|last| format!("1/12 * n^2 * (1 + 6/n + {last}/n^2)"));
    assert_expansion(partitions, 5, &whole.each_ref().map(String::as_str));
}

/// The second summand is the real part of (3 + 4i)ⁿ.
#[test]
fn an_expansion_ends_at_a_solution_without_a_period() {
    let turning = "u(n) = (n^2 + 3 * n + 7) * 5^n + c(n); c(0) = 1; c(1) = 3; c(n) = 6 * c(n - 1) - 25 * c(n - 2)";
    assert_expansion(turning, 3, &["5^n * n^2 * (1 + 3/n)"]);
}

/// binomial(2n, n) is 4ⁿ/√(πn) · (1 − 1/(8n) + …).
#[test]
fn planted_terms_come_back() {
    for seed in seeds(6) {
        let rng = &mut Rng::new(seed);
        let base = rng.range(1, 5);
        let first = 2 * rng.range(1, 9) + 1;
        let steady = first * rng.range(3, 9);
        let alternating = first * rng.range(1, 2);
        let factor = format!("{first} * n + {steady} + {alternating} * (-1)^n");
        let class = |sign: i64| {
            let eighths = 8 * (steady + sign * alternating) / first - 1;
            format!("{first}/sqrt(Pi) * {}^n * n^(1/2) * (1 + {eighths}/(8*n))", 4 * base)
        };
        assert_expansion(
            &format!("u(n) = ({factor}) * {base}^n * binomial(2 * n, n) + 3^n"),
            2,
            &[&class(1), &class(-1)],
        );
    }
}
