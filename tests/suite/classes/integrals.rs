//! Closed forms for classes with `least`. idx prints a formula only after checking it against 24 counts, so these tests
//! ask for the formula, and GP's values of it are compared with the counts in the external tests.

use crate::support::{Rng, output, seeds};

fn egf(equations: &str) -> String {
    output(&format!("labelled class C {{ {equations} }}\negf C"))
}

#[track_caller]
fn assert_closed(equations: &str) {
    let printed = egf(equations);
    let is_closed = printed.lines().count() == 1 && printed.starts_with("F = ") && !printed.contains("intformal");
    assert!(is_closed, "{equations}\n{printed}");
}

#[test]
fn increasing_trees_have_their_known_series() {
    for (equations, series) in [
        ("T = 1 + least Z * T * T", "1 / (1 - x)"),
        ("T = least Z * Set(T)", "-log(1 - x)"),
        ("T = least Z * Seq(T)", "1 - sqrt(1 - 2*x)"),
        ("T = Z + least Z * T * T", "tan(x)"),
        ("T = least Z * (1 + T + T * T)", "2*sin(x*sqrt(3)/2) / (sqrt(3)*cos(x*sqrt(3)/2) - sin(x*sqrt(3)/2))"),
        ("T = least Z * Set(T) * Set(Z)", "-log(2 - exp(x))"),
        ("A = 1 + least Z * (A + Z * A * A)", "1 / (1 - x)"),
    ] {
        assert_eq!(egf(equations), format!("F = {series}\n"));
    }
}

#[test]
fn exact_differentials_are_seen_while_the_parts_are_unknown() {
    let trees = "T = Z * F; F = 1 + least T * F";
    assert_eq!(egf(trees), "F = -lambertw(-x)\n");
    let maps = format!("M = 1 + least C * M; C = least T * Q; Q = 1 + T * Q; {trees}");
    assert_eq!(egf(&maps), "F = 1 / (1 + lambertw(-x))\n");
    assert_eq!(egf("T = Z + S; S = least T * (T + S)"), egf("T = Z + Set(T, card >= 2)"));
}

#[test]
fn small_systems_are_solved() {
    assert_eq!(egf("P = E + O; O = least Z * (1 + O * O); E = 1 + least Z * O * E"), "F = tan(x) + 1/cos(x)\n");
    assert_eq!(egf("A = 1 + least Z * B * B; B = 1 + least Z * A * A"), "F = 1 / (1 - x)\n");
    assert_closed("A = 1 + least Z * B; B = least Z * C; C = least Z * A");
    assert_closed("A = 1 + least Z * (A + B); B = least Z * A");
    assert_closed("T = least Z * U; U = 1 + least Z * T * U");
    assert_closed("A = Set(T) * U; T = least Z * (1 + T + T * T); U = least Z * (1 + 2 * U * U)");
}

#[test]
fn zigzags_are_the_tangent_and_the_secant() {
    let euler = "a(0) = 1; a(1) = 1; a(n + 1) = sum(binomial(n, k) * a(k) * a(n - k) for k in 0..n) / 2";
    assert_eq!(output(&format!("recurrence R {{ {euler} }}\negf R")), "F = tan(x) + 1/cos(x)\n");
    assert_eq!(output("import \"std/permutations\"\negf ZigzagPermutations"), "F = tan(x) + 1/cos(x)\n");
}

#[test]
fn what_is_not_solved_is_a_differential_equation() {
    assert_eq!(egf("T = least Z * (Z + T * T)").lines().next(), Some("deriv(F) = x + F^2"));
    assert_eq!(egf("T = least Z * Seq(T * T)").lines().next(), Some("F^3 - 3*F + 3*x = 0"));
    assert_eq!(egf("A = least Z * Set(Z * Z)").lines().next(), Some("F = intformal(exp(x^2))"));
}

/// A polynomial in `letter`, with no constant term.
fn polynomial(rng: &mut Rng, letter: &str, degree: usize) -> String {
    let terms = (1..=degree).map(|power| format!("{} * {letter}^{power}", usize::from(power == degree) + rng.below(3)));
    format!("({})", Vec::from_iter(terms).join(" + "))
}

#[test]
fn random_elementary_integrals_are_found() {
    for seed in seeds(30) {
        let rng = &mut Rng::new(seed);
        let [linear, other] = [(); 2].map(|()| polynomial(rng, "Z", 1));
        let [quadratic, cubic] = [2, 3].map(|degree| polynomial(rng, "Z", degree));
        let inner = rng.pick(&["Set(Z, card >= 1)", "Cycle(Z)", "Z * Set(Z)", "Z * Seq(Z)"]);
        assert_closed(&match seed % 5 {
            0 => format!("A = least Z * {cubic} * Seq({quadratic}) * Seq({linear})^2"),
            1 => format!("A = least Z * ({cubic} * Set({linear}) + {quadratic} * Set({other}))"),
            2 => format!("A = least Z * {quadratic} * Cycle({linear})^2"),
            3 => format!("A = least B * {} * Set(B); B = {inner}", polynomial(rng, "B", 2)),
            _ => format!("A = least B * Seq({}); B = {inner}", polynomial(rng, "B", 1)),
        });
    }
}

#[test]
fn random_equations_of_the_first_order_are_solved() {
    for seed in seeds(24) {
        let rng = &mut Rng::new(seed);
        let [start, constant] = [rng.below(3), 1 + rng.below(3)];
        let time = rng.pick(&["Z", "(Z^2)", "Set(Z, card >= 1)", "Cycle(Z)"]);
        assert_closed(&match seed % 3 {
            0 => format!("T = {start} + least {time} * ({constant} + {})", polynomial(rng, "T", 2)),
            1 => format!("T = {start} + least Z * ({} + {constant} * T)", polynomial(rng, "Z", 3)),
            _ => format!("T = least {time} * Set({constant} * T)"),
        });
    }
}
