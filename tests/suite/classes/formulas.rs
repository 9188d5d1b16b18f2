//! What `gf` and `egf` print for a class. GP evaluates the closed forms in tests/external.

use crate::random_classes::RandomClass;
use crate::support::{Rng, output, run, seeds};
use serde_json::Value;

fn labelled(equations: &str) -> String {
    output(&format!("labelled class C {{ {equations} }}\negf C"))
}

fn unlabelled(equations: &str) -> String {
    output(&format!("class C {{ {equations} }}\ngf C"))
}

fn json(program: &str) -> Value {
    serde_json::from_str(&output(&format!("{program} as json"))).unwrap()
}

#[test]
fn labelled_classes_solve_by_elementary_functions() {
    for (equations, closed) in [
        ("M = Set(Cycle(T)); T = Z * Set(T)", "1 / (1 + lambertw(-x))"),
        ("P = Set(Set(Z, card >= 1))", "exp(exp(x) - 1)"),
        ("D = Set(Cycle(Z, card >= 2))", "exp(-x) / (1 - x)"),
        ("I = Set(Cycle(Z, card <= 2))", "exp(x + x^2/2)"),
        ("S = Seq(Set(Z, card >= 1))", "1 / (2 - exp(x))"),
        ("S = Set(Z)^3 * Z", "x*exp(3*x)"),
        ("S = Cycle(Z) * Seq(S)", "(1 - sqrt(1 + 4*log(1 - x))) / 2"),
        ("T = Z + Set(T, card >= 2)", "(x - 1)/2 - lambertw(-exp((x - 1)/2)/2)"),
        ("T = Z + Cycle(T, card >= 2)", "1 + lambertw(-2*exp(x - 2), -1)/2"),
        ("T = Z + Z * Cycle(T)", "1 + x*lambertw(-exp(1 - 1/x)/x, -1)"),
        ("T = Z * Set(T * T)", "sqrt(-lambertw(-2*x^2)/2)"),
        ("T = Z * Set(Z + T) + Z * Set(T)", "-lambertw(-x - x*exp(x))"),
        ("A = Z * Set(B); B = Z * Set(A)", "-lambertw(-x)"),
        ("T = Z * Set(U); U = T * Set(U)", "x*exp(-lambertw(-2*x)/2)"),
    ] {
        assert_eq!(labelled(equations), format!("F = {closed}\n"));
    }
}

#[test]
fn unlabelled_sets_and_cycles_are_products_and_sums() {
    for (equations, closed) in [
        ("P = MSet(Seq(Z, card >= 1))", "prodinf(k = 1, 1/(1 - x^k))"),
        ("P = PowerSet(Z * Seq(Z^2))", "prodinf(k = 1, 1 + x^(2*k - 1))"),
        ("P = MSet(Z^2 * Seq(Z)^2)", "prodinf(k = 2, 1/(1 - x^k)^(k - 1))"),
        ("P = MSet(Z * Seq(Z + Z))", "exp(suminf(k = 1, x^k/(k*(1 - 2*x^k))))"),
        ("N = Cycle(Z + Z)", "suminf(k = 1, eulerphi(k)*log(1/(1 - 2*x^k))/k)"),
        ("N = MSet(Cycle(Z + Z))", "prodinf(k = 1, 1/(1 - 2*x^k))"),
        ("S = MSet(Z * T); T = 1 + Z * T * T", "exp(suminf(k = 1, 2*x^k/(k*(1 + sqrt(1 - 4*x^k)))))"),
        ("S = MSet(Z * MSet(Z * Seq(Z)))", "exp(suminf(k = 1, x^k*prodinf(j = 1, 1/(1 - x^(j*k)))/k))"),
    ] {
        assert_eq!(unlabelled(equations), format!("F = {closed}\n"));
    }
}

#[test]
fn a_series_that_turns_out_rational_or_algebraic_is_printed_as_one() {
    assert_eq!(labelled("P = Set(Cycle(Z))"), "F = 1 / (1 - x)\n");
    assert_eq!(labelled("T = Z * Set(Cycle(T))"), "F = (1 - sqrt(1 - 4*x)) / 2\n");
    assert_eq!(labelled("T = Z * Cycle(T)"), "F = 0\n");
    assert_eq!(unlabelled("S = MSet(Z + Z^2)"), "F = 1 / (1 - x - x^2 + x^3)\n");
    assert_eq!(unlabelled("T = Z + PowerSet(T, card == 2)"), "F = x\n");
    assert_eq!(json("class C { S = MSet(Seq(Z, card >= 1), card <= 12) }\ngf C")["kind"], "rational");
    assert_eq!(json("class C { S = MSet(T, card == 2); T = Z + T * T }\ngf C")["kind"], "algebraic");
    assert_eq!(json("class C { T = 1 + Z^3 * Seq(T, card <= 10) }\ngf C")["kind"], "algebraic");
    assert_eq!(output("labelled class C { T = Z * Set(Cycle(T)) }\ncount recurrence(C)(1..4)"), "1, 2, 12, 120\n");
}

#[test]
fn the_equations_that_are_left_are_few_and_keep_their_names() {
    assert_eq!(
        unlabelled("T = Z * S; S = MSet(T)"),
        "F = x*exp(suminf(k = 1, F(x^k)/k))\nF = x + x^2 + 2*x^3 + O(x^4)\n"
    );
    assert!(labelled("A = Z * Set(B); B = Z * Z * Set(A)").starts_with("F = x*exp(x^2*exp(F))\nF = x + "));
    assert!(labelled("S = Set(Tree); Tree = Z + Tree^3").starts_with("F = exp(Tree)\nTree = x + Tree^3\n"));
    // GP, or the formula itself, has another use for these names.
    for name in ["x", "k", "F", "F1", "I", "exp", "é", "T'", "Polrev"] {
        let equations = format!("S = Set({name}); {name} = Z + {name}^3");
        assert!(labelled(&equations).starts_with("F = exp(F1)\nF1 = x + F1^3\n"), "{name}");
    }
}

#[test]
fn a_second_name_for_the_class_gets_no_equation() {
    let printed = labelled("S = B; B = Z + Cycle(S * B * S)");
    assert_eq!(printed, "F = x - log(1 - F^3)\nF = x + x^3 + 3*x^5 + O(x^6)\n");
}

#[test]
fn a_quadratic_with_high_powers_is_solved_without_cancellation() {
    assert_eq!(labelled("S = Z + Z^30 * S * S * Set(Z)"), "F = 2*x / (1 + sqrt(1 - 4*x^31*exp(x)))\n");
    assert_eq!(labelled("S = Z + Z^200 * S * S * Set(Z)"), "F = 2*x / (1 + sqrt(1 - 4*x^201*exp(x)))\n");
    // The discriminant is slow to factor.
    assert_eq!(labelled("S = Set(B); B = Z + Z^71 * B * B"), "F = exp(2*x/(1 + sqrt(1 - 4*x^72)))\n");
}

#[test]
fn a_multiset_of_one_object_is_a_sequence() {
    assert_eq!(unlabelled("S = MSet(Z, card == 12) * B; B = Z + B * B"), unlabelled("S = Z^12 * B; B = Z + B * B"));
    assert_eq!(unlabelled("S = MSet(MSet(Z, card >= 30))"), "F = prodinf(k = 30, 1/(1 - x^k))\n");
}

#[test]
fn an_exponent_in_a_product_has_no_needless_signs() {
    let printed = unlabelled("S = MSet(PowerSet(Seq(Z, card >= 2), card == 3))");
    assert!(printed.contains("^(3*(k - 1)^2)") && !printed.contains("(-"), "{printed}");
}

#[test]
fn a_large_bound_gives_a_short_formula() {
    assert_eq!(unlabelled("S = MSet(Seq(Z, card >= 1), card <= 100)"), "F = prod(k = 1, 100, 1/(1 - x^k))\n");
    assert_eq!(labelled("S = Set(Z, card <= 100)"), "F = sum(k = 0, 100, x^k/k!)\n");
    for equations in [
        "T = Z * MSet(T, card <= 100)",
        "S = PowerSet(Z * Seq(Z + Z), card >= 100)",
        "T = Z + Cycle(T, 2 <= card <= 100)",
    ] {
        assert!(unlabelled(equations).len() < 250, "{equations}");
    }
}

#[test]
fn json_has_the_keys_of_a_system_and_the_closed_form() {
    let closed = json("labelled class C { S = Set(Z) }\negf C");
    assert_eq!([&closed["kind"], &closed["closed"], &closed["standing"]], ["system", "exp(x)", "proved"]);
    assert_eq!(closed["terms"], serde_json::json!(["1", "1", "1/2"]));
    assert_eq!(closed["equations"][0], "F = exp(x)");
    assert_eq!(json("class C { T = 1 + Z * T * T }\ngf C")["closed"], "(1 - sqrt(1 - 4*x)) / (2*x)");
    let implicit = json("class C { S = T * T; T = Z * MSet(T) }\ngf C");
    assert_eq!((&implicit["unknowns"], &implicit["closed"]), (&serde_json::json!(["F", "T"]), &Value::Null));
}

#[test]
fn the_other_series_needs_a_recurrence() {
    assert!(output("labelled class C { S = Set(Z) }\ngf C").starts_with("F = 1 / (1 - x)"));
    for (program, advice) in [
        ("labelled class C { T = Z * Set(T) }\ngf C", "`egf C`"),
        ("class C { T = Z * MSet(T) }\negf C", "`gf C`"),
        ("class C { T = Z * MSet(T) }\nshow recurrence(C)", "`gf C`"),
    ] {
        let error = run(program).unwrap_err();
        assert!(error.code() == "E310" && error.to_string().contains(advice), "{error}");
    }
}

/// A formula that does not have the first counts is a refusal, so this finds a wrong step of the solver too.
#[test]
fn every_class_gets_a_formula_that_starts_with_its_counts() {
    for seed in seeds(24) {
        let class = RandomClass::new(&mut Rng::new(seed), seed % 2 == 0);
        let function = json(&format!("{class}\n{} C", if class.is_labelled { "egf" } else { "gf" }));
        let terms = function["terms"].as_array().unwrap().iter().take(4);
        let mut scale = 1;
        for (size, term) in terms.enumerate() {
            scale *= if class.is_labelled { size.max(1) as u128 } else { 1 };
            let term = term.as_str().unwrap();
            let (top, bottom) = term.split_once('/').unwrap_or((term, "1"));
            let count = top.parse::<u128>().unwrap() * scale / bottom.parse::<u128>().unwrap();
            assert_eq!(output(&format!("{class}\ncount C({size})")), format!("{count}\n"), "{class}");
        }
    }
}
