//! Leading terms against those that Stirling's formula and other known results give.

use crate::program::Folder;
use crate::support::{Rng, output, run, seeds};
use serde_json::Value;
use std::f64::consts::{E, PI};

/// Each class has this constant and then these factors. A constant of 0 stands for a class of zeros.
#[track_caller]
pub fn assert_leading(equations: &str, expected: &[(f64, &str)]) {
    let json = output(&format!("recurrence R {{ {equations} }}\nasymptotics R as json"));
    let classes = serde_json::from_str::<Value>(&json).unwrap()["classes"].as_array().unwrap().clone();
    assert_eq!(classes.len(), expected.len(), "{equations}: {json}");
    for (class, (constant, factors)) in classes.iter().filter_map(Value::as_str).zip(expected) {
        let (own, rest) = class.split_once(" * ").unwrap_or((class, ""));
        let is_close = (own.parse::<f64>().unwrap() - constant).abs() <= 1e-13 * constant.abs();
        assert!(is_close && rest == *factors, "{equations}: {class} is not {constant} * {factors}");
    }
}

#[test]
fn each_kind_of_factor_is_found() {
    assert_leading("u(0) = 1; u(n) = n * u(n - 1) + 1", &[(E, "n!")]);
    assert_leading("u(0) = 0; u(n) = n * u(n - 1) + factorial(n - 1)", &[(1.0, "n! * log(n)")]);
    assert_leading("u(0) = 0; u(1) = 1; u(n) = u(n - 1) + u(n - 2)", &[(0.2f64.sqrt(), "((1 + sqrt(5))/2)^n")]);
    assert_leading("u(n) = binomial(3 * n, n)", &[((0.75 / PI).sqrt(), "(27/4)^n * n^(-1/2)")]);
    assert_leading(
        "u(0) = 1; u(1) = 1; u(n) = (2 * n - 1) * u(n - 1) - (n - 1) * (n - 2) * u(n - 2)",
        &[(0.5 / (PI * E).sqrt(), "n! * exp(2*sqrt(n)) * n^(-3/4)")],
    );
    assert_leading(
        "u(0) = 1; u(1) = 1; u(2) = 1; u(n) = u(n - 1) + (n - 1) * (n - 2) * u(n - 3)",
        &[(1.0 / 3f64.sqrt() / (2.0 * PI).cbrt(), "n!^(2/3) * exp(n^(1/3)) * n^(-1/3)")],
    );
}

#[test]
fn the_largest_solution_counts_only_if_it_occurs() {
    assert_leading("u(0) = 1; u(1) = 2; u(n) = 5 * u(n - 1) - 6 * u(n - 2)", &[(1.0, "2^n")]);
    assert_leading("u(n) = 10^200 * 1000^n + 1001^n", &[(1.0, "1001^n")]);
    assert_leading("u(n) = 10^60 * binomial(2 * n, n) + 4^n", &[(1.0, "4^n")]);
    assert_leading("u(n) = binomial(2 * n, n) * (10^30 * 100^n + 101^n)", &[(1.0 / PI.sqrt(), "404^n * n^(-1/2)")]);
    // Another branch of its algebraic equation has a singularity nearer to 0.
    let trees = r#"grammar G { S -> ε | "a" "a" S S | "a" "a" "a" "a" "a" S S S }; asymptotics G"#;
    let ran = Folder::with([("a.idx", trees)]).idx(&["a.idx"]);
    ran.expect(0, &[]);
    assert!(ran.output.contains(" * 2.17860224189374^n * n^(-3/2)"), "{}", ran.output);
    assert!(ran.errors.contains("absent") && ran.errors.contains("x^6 + 4*x^5 - 4*x^4 - 18*x^3 - 27"));
}

#[test]
fn each_residue_class_has_its_own_term() {
    let central = 1.0 / PI.sqrt();
    assert_leading("u(n) = 2^n + (-2)^n + n", &[(2.0, "2^n"), (1.0, "n")]);
    assert_leading("u(0) = 1; u(1) = 2; u(n) = 4 * u(n - 2)", &[(1.0, "2^n")]);
    assert_leading("u(0) = 3; u(1) = 0; u(n) = 2 * u(n - 2)", &[(3.0, "sqrt(2)^n"), (0.0, "")]);
    assert_leading(
        "u(n) = (n + (-1)^n * (n + 1)) * binomial(2 * n, n)",
        &[(2.0 * central, "4^n * n^(1/2)"), (-central, "4^n * n^(-1/2)")],
    );
    let rotating = [0.0, 1.0, 1.0, 0.0, -1.0, -1.0].map(|sign| (sign / 2.0, if sign == 0.0 { "" } else { "2^n" }));
    assert_leading("u(0) = 0; u(1) = 1; u(n) = 2 * u(n - 1) - 4 * u(n - 2)", &rotating);
}

#[test]
fn first_terms_and_late_roots_are_heeded() {
    assert_leading("u(0) = 7; u(1) = -9; u(2) = 1; u(n) = n * u(n - 1)", &[(0.5, "n!")]);
    assert_leading("u(3) = 1; u(n) = 2 * n * u(n - 1) / (n - 3)", &[(1.0 / 48.0, "2^n * n^3")]);
    let ending = "recurrence R { u(0) = 1; u(n) = (2501 - n) * u(n - 1) / n }\nasymptotics R";
    assert_eq!(output(ending), "a(n) = 0 for n >= 2501\n");
}

#[test]
fn planted_terms_come_back() {
    for seed in seeds(8) {
        let rng = &mut Rng::new(seed);
        let (constant, base, power, other) = (rng.range(1, 9), rng.range(2, 5), rng.range(1, 3), rng.range(-99, 99));
        let smaller = rng.range(-4 * base, 4 * base);
        let sum = format!("{constant} * {base}^n * n^{power} * binomial(2 * n, n) + ({other}) * ({smaller})^n");
        let factors = format!("{}^n * n^({}/2)", 4 * base, 2 * power - 1);
        assert_leading(&format!("u(n) = {sum}"), &[(constant as f64 / PI.sqrt(), &factors)]);
    }
}

#[test]
fn what_has_no_leading_term_is_an_error() {
    let cases = [
        ("u(0) = 1; u(1) = 3; u(n) = u(n - 1) - 2 * u(n - 2)", "growth rate is 1.41421356237310"),
        ("u(0) = 1; u(1) = 0; u(n) = (2 * n - 2) * u(n - 1) - (n - 1)^2 * u(n - 2)", "n! * n^(-1/4)"),
        ("u(0) = 1; u(1) = 0; u(n) = 2 * 10^200 * u(n - 1) - ((10^200)^2 + 1) * u(n - 2)", "oscillates"),
        ("u(0) = 1; u(n) = (2 * n + 2 * 10^200 + 1) * u(n - 1)", "an exponent of more than"),
    ];
    for (equations, cause) in cases {
        let error = run(&format!("recurrence R {{ {equations} }}\nasymptotics R")).unwrap_err();
        assert!(error.code() == "E342" && error.to_string().contains(cause), "{error}");
    }
}
