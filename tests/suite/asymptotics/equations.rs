//! Expansions from equations, against published ones. `tests/external` compares many more with exact terms.

use crate::program::Folder;
use crate::support::{Rng, error_code, output, run, seeds};
use serde_json::Value;

fn answer(declaration: &str, option: &str) -> Value {
    serde_json::from_str(&output(&format!("{declaration}\nasymptotics C {option} as json"))).unwrap()
}

#[track_caller]
fn assert_classes(declaration: &str, option: &str, expected: &[&str]) {
    assert_eq!(answer(declaration, option)["classes"], Value::from(expected), "{declaration}");
}

#[test]
fn poles_and_logarithms_have_exact_constants() {
    assert_classes("labelled class C { S = Seq(Set(Z, card >= 1)) }", "", &["1/(2*log(2)) * n! * (1/log(2))^n"]);
    assert_classes("class C { N = Cycle(Z + Z) }", "", &["2^n * n^(-1)"]);
    assert_classes("labelled class C { T = 1 + least Z * (1 + T * T) }", "", &["4/Pi * n! * (4/Pi)^n"]);
}

#[test]
fn a_constant_that_is_a_sum_keeps_its_brackets() {
    let cycles = "labelled class C { S = Z * Cycle(Cycle(Z)) }";
    assert_classes(cycles, "", &["(1 - exp(-1)) * n! * (exp(1)/(exp(1) - 1))^n * n^(-1)"]);
}

/// The series is (6x² − 2x³ − x⁴) / (12 − 24x + 12x²).
#[test]
fn a_double_pole_of_a_closed_form_is_found() {
    let squares = r#"import "std/trees"; let C = pointed(pointed(IncreasingTrees, "("), "(")"#;
    assert_classes(squares, "terms 2", &["1/4 * n! * n * (1 + 1/(3*n))"]);
}

/// The series is a logarithm plus 1/((1 − x)·(1 − x²)), whose coefficients are ⌊n/2⌋ + 1.
#[test]
fn a_closed_form_may_have_a_pole_off_the_axis() {
    let class = "labelled class C { S = least Z * Set(T) + Seq(Z) * Seq(Z^2); T = least Z * Set(T) }";
    let second = ["(1 + 2/n)", "(1 + 1/n)"].map(|factor| format!("1/2 * n! * n * {factor}"));
    assert_classes(class, "terms 2", &[&second[0], &second[1]]);
}

#[test]
fn labelled_trees_are_powers_of_n() {
    assert_classes("labelled class C { T = Z * Set(T) }", "", &["n^(n - 1)"]);
    assert_classes("labelled class C { M = Set(Cycle(T)); T = Z * Set(T) }", "", &["n^n"]);
    // (n + 1)^(n − 1).
    assert_classes(
        "labelled class C { F = Set(T); T = Z * Set(T) }",
        "terms 2",
        &["exp(1) * n^(n - 1) * (1 - 3/(2*n))"],
    );
}

/// The constants are those of the entries A000081 and A000084 of the OEIS.
#[test]
fn unlabelled_trees_have_otters_constants() {
    assert_classes("class C { T = Z * MSet(T) }", "", &["0.439924012571025 * 2.95576528565199^n * n^(-3/2)"]);
    let networks = "class C { N = Z + S + P; S = MSet(Z + P, card >= 2); P = MSet(Z + S, card >= 2) }";
    assert_classes(networks, "", &["0.412762889201578 * 3.56083930953894^n * n^(-3/2)"]);
}

#[test]
fn each_singularity_on_the_circle_counts() {
    assert_classes("class C { N = Cycle(Z^2 + Z^2) }", "", &["2 * sqrt(2)^n * n^(-1)", "0"]);
    let tangent = "labelled class C { T = least Z * (1 + T * T) }";
    assert_classes(tangent, "", &["0", "4/Pi * n! * (2/Pi)^n"]);
}

#[test]
fn euler_products_are_proved() {
    let partitions = answer("class C { P = MSet(Z * Seq(Z)) }", "");
    assert_eq!(partitions["classes"][0], "1/(4*sqrt(3)) * exp(Pi*sqrt(2/3)*sqrt(n)) * n^(-1)");
    assert_eq!([&partitions["constants"][0], &partitions["standing"]], ["1/(4*sqrt(3))", "proved"]);
    let [odd, distinct] = ["MSet(Z * Seq(Z^2))", "PowerSet(Z * Seq(Z))"]
        .map(|parts| answer(&format!("class C {{ P = {parts} }}"), "terms 3")["classes"].clone());
    assert_eq!(odd, distinct);
}

#[test]
fn a_saddle_is_lamberts_function_or_a_root() {
    let bell = "n!*exp(n/lambertw(n) - 1)/(lambertw(n)^n*sqrt(2*Pi*n*(lambertw(n) + 1)))";
    assert_classes("labelled class C { P = Set(Set(Z, card >= 1)) }", "", &[bell]);
    let idempotent = answer("labelled class C { M = Set(Z * Set(Z)) }", "");
    assert!(idempotent["classes"][0].as_str().unwrap().ends_with("r*(r + 1)*exp(r) - n))"), "{idempotent}");
    assert_eq!(idempotent["standing"], "proved");
}

#[test]
fn the_digits_of_a_recurrence_get_their_exact_constant_in_a_note() {
    let program =
        r#"import "std/paths"; import "std/permutations"; asymptotics MotzkinPaths; asymptotics Derangements"#;
    let ran = Folder::with([("a.idx", program)]).idx(&["a.idx"]);
    assert_eq!(ran.expect(0, &[]), "a(n) ~ 1.46580753570876 * 3^n * n^(-3/2)\na(n) ~ 0.367879441171442 * n!\n");
    assert!(
        ran.errors.contains("as 3*sqrt(3)/(2*sqrt(Pi))\n") && ran.errors.contains("as exp(-1)\n"),
        "{}",
        ran.errors
    );
}

/// Each non-terminal has a letter and two pairs of children, so all have the series of binary trees in two colours.
#[test]
fn a_large_system_is_solved_as_it_stands() {
    const SIZE: usize = 60;
    for seed in seeds(1) {
        let rng = &mut Rng::new(seed);
        let mut equation = |nth: usize| {
            let [a, b, c] = [(); 3].map(|()| rng.below(SIZE));
            format!("E{nth} = Z + E{} * E{a} + E{b} * E{c}", (nth + 1) % SIZE)
        };
        let equations = Vec::from_iter((0..SIZE).map(&mut equation)).join("; ");
        // The two sets keep the class from having a linear recurrence.
        let leading = |equations: &str| {
            let class =
                answer(&format!("labelled class C {{ S = Set(Set(E0, card >= 1)); {equations} }}"), "")["classes"][0]
                    .clone();
            class.as_str().unwrap().split_once(" * ").unwrap().0.to_string()
        };
        assert_eq!(leading(&equations), leading("E0 = Z + 2 * E0 * E0"), "{equations}");
    }
}

/// There are binomial(79, 9) multisets of 70 among 10 atoms.
#[test]
fn a_large_set_keeps_its_far_copies() {
    let class = "class C { S = MSet(B, card == 70) * Cycle(10 * Z); B = 10 * Z }";
    assert_classes(class, "", &["2.05811513765000e-59 * 10^n * n^(-1)"]);
}

/// Each would be given a wrong leading term that agrees with all the terms within reach.
#[test]
fn what_the_precision_hides_is_refused() {
    let cases = [
        // The pole at log(2) is nearer by about 10^-16.
        "labelled class C { S = 10^7 * Seq(Set(Z, 1 <= card <= 15)) + Seq(Set(Z, card >= 1)) }",
        "labelled class C { S = Set(Z * Seq(Set(Z, 1 <= card <= 20))) * Seq(Set(Z, card >= 1)) }",
        // The cycles have a pole just before the branch point of the trees.
        "labelled class C { S = Set(Z * Set(Z)) * Set(Cycle(T)); T = Z * Set(T, card <= 38) }",
        // The period is 131 in two of these, and only nearly 2 in the third.
        "class C { S = Cycle(2 * Z) + Z^100 * Seq(2^131 * Z^131) }",
        "class C { S = Cycle(2^131 * Z^131) * Seq(Z) }",
        "class C { S = (1 + Z) * Cycle(4 * Z^2 + Z^301) }",
        // The double pole has the coefficient 1/70! or so.
        "labelled class C { S = Seq(Z) * Set(Z * Set(Z)) + Seq(Z)^2 * Set(Z, card >= 70) }",
    ];
    for declaration in cases {
        assert_eq!(error_code(&format!("{declaration}\nasymptotics C")), "E342", "{declaration}");
    }
    let bounded = "labelled class C { T = Z * Set(T, card <= 38) }";
    assert_classes(bounded, "", &["0.398942280401433 * n! * 2.71828182845905^n * n^(-3/2)"]);
}

#[test]
fn a_refusal_says_what_is_known() {
    let cases = [
        ("labelled class C { T = least Z * (Z + T * T) }", "a(n)/n! grows by a factor of about 0.503"),
        (r#"import "std/partitions"; let C = BinaryPartitions"#, "log(a(n)) ~ log(n)^2/(2*log(2))"),
    ];
    for (declaration, known) in cases {
        let error = run(&format!("{declaration}\nasymptotics C")).unwrap_err();
        assert!(error.code() == "E342" && error.to_string().contains(known), "{error}");
    }
}
