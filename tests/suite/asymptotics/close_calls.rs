//! Leading terms that turn on a difference far below any fixed precision.

use super::recurrences::assert_leading;
use crate::support::{Rng, output, run, seeds};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::f64::consts::PI;

/// A power of ten near each scale, as its exponent and its digits, with a source of small numbers.
fn scales(bases: &[i64]) -> impl Iterator<Item = (i64, BigInt, Rng)> {
    seeds(1).flat_map(move |seed| {
        bases.iter().map(move |&base| {
            let mut rng = Rng::new(seed * 1000 + base as u64);
            let digits = base + rng.range(0, 9);
            (digits, BigInt::from(10).pow(digits as u32), rng)
        })
    })
}

#[test]
fn a_large_constant_does_not_hide_a_factor_of_n() {
    let grammar = "grammar G over Nat { S if n == 0 -> eps; S -> n * S[n - 1] | F; S if n <= 112 -> n * n * S[n - 1]
                   F if n == 0 -> eps; F -> n * F[n - 1] }";
    assert_eq!(output(&format!("{grammar}\nasymptotics G")), "a(n) ~ 1.00000000000000 * n! * n\n");
    for (digits, _, mut rng) in scales(&[20, 90, 180, 400]) {
        // The terms are n! · (10^digits + slope · n).
        let slope = rng.range(1, 9);
        let equations = format!("u(0) = 10^{digits}; u(n) = n * u(n - 1) + {slope} * factorial(n)");
        assert_leading(&equations, &[(slope as f64, "n! * n")]);
        assert_leading(
            &format!("u(n) = (n + 10^{digits}) * binomial(2 * n, n)"),
            &[(1.0 / PI.sqrt(), "4^n * n^(1/2)")],
        );
    }
}

/// The product of D·k + c up to n is D^n · n! · n^(c/D) / Γ(1 + c/D) in the limit, and that Γ is 1 to 20 digits.
#[test]
fn a_tiny_power_of_n_is_exact_and_is_no_logarithm() {
    let fixed = [170].map(|digits| (digits, BigInt::from(10).pow(digits as u32), 1));
    let seeded = scales(&[20, 60, 400]).map(|(digits, large, mut rng)| (digits, large, [-3, 7][rng.below(2)]));
    for (digits, large, offset) in fixed.into_iter().chain(seeded) {
        let (plain, a) =
            (format!("n! * {large}^n"), format!("a(0) = 1; a(n) = (10^{digits} * n + ({offset})) * a(n - 1)"));
        let with_power = format!("{plain} * n^({offset}/{large})");
        assert_leading(&a, &[(1.0, &with_power)]);
        let sum = format!("u(n) = a(n) + 2 * b(n); {a}; b(0) = 1; b(n) = 10^{digits} * n * b(n - 1)");
        assert_leading(&sum, &[if offset > 0 { (1.0, &with_power) } else { (2.0, &plain) }]);
    }
}

#[test]
fn two_nearly_equal_powers_of_n_give_no_logarithm() {
    let program = "recurrence R { u(n) = a(n) + b(n); a(0) = 1; a(n) = (10^181 * n + 1) * a(n - 1)
                   b(0) = 1; b(n) = 10^181 * n * b(n - 1) }\nasymptotics R";
    let large = BigInt::from(10).pow(181);
    assert_eq!(output(program), format!("a(n) ~ 1.00000000000000 * n! * {large}^n * n^(1/{large})\n"));
}

/// The terms at 20 and 21 of x(n) = p·x(n - 1) + q·x(n - 2), from 1 and 1. Their ratio is the larger root.
fn late_terms(p: &BigInt, q: &BigInt) -> [BigInt; 2] {
    (0..20).fold([1.into(), 1.into()], |[before, last], _| [last.clone(), p * last + q * before])
}

#[test]
fn the_larger_of_two_nearly_equal_roots_leads() {
    let first = (61, BigInt::from(10).pow(61), 1, 1);
    let seeded = scales(&[20, 100, 200, 400])
        .map(|(digits, large, mut rng)| (digits, large, rng.range(1, 5), [-1, 1][rng.below(2)]));
    for (digits, large, offset, side) in [first].into_iter().chain(seeded) {
        // Both roots are D + offset/D, but for a part in D³.
        let [a, b] = [(large.clone(), offset.into()), (&large - side, &large * side + offset)];
        let equations = format!(
            "u(n) = a(n) + (-1)^n * b(n); a(0) = 1; a(1) = 1; a(n) = {} * a(n - 1) + {} * a(n - 2)
             b(0) = 1; b(1) = 1; b(n) = {} * b(n - 1) + ({}) * b(n - 2)",
            a.0, a.1, b.0, b.1
        );
        let (a, b) = (late_terms(&a.0, &a.1), late_terms(&b.0, &b.1));
        let ([term, next], signs) = if &a[1] * &b[0] > &b[1] * &a[0] { (a, &[1.0][..]) } else { (b, &[1.0, -1.0][..]) };
        let printed = output(&format!("recurrence R {{ {equations} }}\nasymptotics R"));
        assert_eq!(printed.lines().count(), signs.len(), "{equations}");
        // The constant is the term over the 20th power of the root. A double holds it only without its power of ten.
        for (line, sign) in printed.lines().zip(signs) {
            let (mantissa, power) = line.split(' ').nth(2).unwrap().split_once("e-").unwrap();
            let scaled = term.pow(21) * BigInt::from(10).pow(power.parse::<u32>().unwrap() + 18) / next.pow(20);
            let expected = sign * scaled.to_f64().unwrap() / 1e18;
            assert!(
                (mantissa.parse::<f64>().unwrap() - expected).abs() < 1e-13,
                "10^{digits}: {line} is not {expected}"
            );
        }
    }
}

#[test]
fn moduli_are_equal_only_if_they_are() {
    for (digits, large, _) in scales(&[20, 200, 400]) {
        let (base, next) = (format!("{large}^n"), format!("{}^n", &large + 1));
        assert_leading(&format!("u(n) = (10^{digits})^n + (-1 - 10^{digits})^n"), &[(1.0, &next), (-1.0, &next)]);
        assert_leading(&format!("u(n) = 3 * (10^{digits})^n + (-(10^{digits}))^n"), &[(4.0, &base), (2.0, &base)]);
        // The roots of v are D/5 · (3 ± 4i), with a norm that is then moved a little.
        let with_norm = |change: i64| {
            let v = format!(
                "v(0) = 1; v(1) = 1; v(n) = {} * v(n - 1) - {} * v(n - 2)",
                &large / 5 * 6,
                &large * &large + change
            );
            format!("u(n) = n * {base} + v(n); {v}")
        };
        assert_leading(&with_norm(-1), &[(1.0, &format!("{base} * n"))]);
        assert_leading(&with_norm(0), &[(1.0, &format!("{base} * n"))]);
        let error = run(&format!("recurrence R {{ {} }}\nasymptotics R", with_norm(1))).unwrap_err();
        assert!(error.to_string().contains("oscillates"), "{error}");
    }
}

#[test]
fn irrational_exponents_are_found_in_their_fields() {
    // These are n! times the Laguerre polynomials at -2, by Perron's formula.
    let laguerre = "u(0) = 1; u(1) = 3; u(n) = (2 * n + 1) * u(n - 1) - (n - 1)^2 * u(n - 2)";
    assert_leading(
        laguerre,
        &[(0.5 / (PI.sqrt() * 1f64.exp() * 2f64.powf(0.25)), "n! * exp(2*sqrt(2)*sqrt(n)) * n^(-1/4)")],
    );
}

#[test]
fn a_huge_power_of_n_in_a_smaller_solution_is_no_obstacle() {
    // The smaller solution has the power n^(10^20) or so, and changes each ratio of terms by a part in 10^20.
    let equations = "u(0) = 1; u(1) = 10^20; u(n) = 10^20 * n * u(n - 1) + (n + 10^20) * u(n - 2)";
    let large = BigInt::from(10).pow(20);
    assert_leading(equations, &[(1.0, &format!("n! * {large}^n * n^(1/{})", large.pow(2)))]);
}

/// The terms are n! · (10^20000 + Σ x^k / k!), so they look like 10^20000 · n! until n is in the thousands.
#[test]
fn a_constant_that_changes_late_is_not_believed() {
    let program = "recurrence R { u(0) = 10^20000; u(n) = n * u(n - 1) + (10^9)^n }\nasymptotics R";
    let error = run(program).unwrap_err();
    assert!(error.code() == "E342" && error.to_string().contains("have not settled"), "{error}");
}

/// Until n is near 8,400, t grows by its far lag, and u looks like -10^9000 · n!^4 · 2^n. By GP, its constant is
/// 2.767… · 10^14709.
#[test]
fn a_large_coefficient_at_a_long_lag_is_not_overlooked() {
    let program = "recurrence R { u(0) = -10^9000; u(n) = 2 * n^4 * u(n - 1) + t(n)
        t(0) = 1; t(1) = 1; t(2) = 1; t(3) = 1; t(n) = n^4 * t(n - 1) + 10^64 * t(n - 4) }; asymptotics R";
    let error = run(program).unwrap_err();
    assert!(error.code() == "E342" && error.to_string().contains("have not settled"), "{error}");
}

#[test]
fn classes_whose_rates_share_their_digits_stay_apart() {
    let classes = |odd: u32| {
        let program = format!(
            "recurrence R {{ u(n) = (1 + (-1)^n) * a(n) + (1 - (-1)^n) * b(n)
               a(0) = 1; a(1) = 10^6; a(2) = 10^12; a(n) = 10^6 * a(n - 1) + a(n - 3)
               b(0) = 1; b(1) = 10^6; b(2) = 10^12; b(n) = 10^6 * b(n - 1) + {odd} * b(n - 3) }}; asymptotics R"
        );
        output(&program).lines().count()
    };
    assert_eq!([1, 2].map(classes), [1, 2]);
}
