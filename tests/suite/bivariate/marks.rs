//! `gf … by` and `egf … by`.

use super::{LIBRARY, ROWS, assert_prints, assert_refused, check, derived, with_library};
use crate::random_bivariate;
use crate::random_classes::RandomClass;
use crate::support::{Rng, output, seeds};
use serde_json::json;

/// Whether there is a formula, and it could be checked against the rows.
#[track_caller]
fn holds(declaration: &str, command: &str, object: &str, statistic: &str) -> bool {
    derived(&format!("{declaration}\n{command} {object} by {statistic}")).is_some_and(|function| {
        let rows = output(&format!("{declaration}\ncount {object}(0..{}) by {statistic}", ROWS - 1));
        check(&function, &rows, [123_456_789, 0])
    })
}

#[test]
fn classical_statistics_have_their_known_series() {
    let narayana = "F = (1 + x - u*x - sqrt(1 - 2*x - 2*u*x + x^2 - 2*u*x^2 + u^2*x^2)) / (2*x)";
    assert_prints(&[
        ("gf DyckPaths by \"UD\"", narayana),
        ("egf CyclePermutations by cycles", "F = (1 - x)^(-cycles)"),
        ("egf BlockPartitions by \"{\"", "F = exp(u*(exp(x) - 1))"),
        ("egf Mappings by \"[\"", "F = (1 + lambertw(-x))^(-u)"),
        ("gf StrictPartitions by \"+\"", "F = 1 + (prodinf(k = 1, 1 + u*x^k) - 1)/u"),
        ("gf Necklaces by \"a\"", "F = suminf(k = 1, eulerphi(k)*log(1/(1 - x^k - u^k*x^k))/k)"),
        ("gf DyckPathsWithArea by area", "F(x) = 1 + x*F(x)*F(area*x)\nF = 1 + x + (1 + area)*x^2 + O(x^3)"),
        ("import \"std/languages\"; gf Copies by \"a\"", "F = 1 / (1 - x^2 - u^2*x^2)"),
    ]);
    let leaves = "F(x, leaves) = leaves*x - x + x*exp(suminf(k = 1, F(x^k, leaves^k)/k))\n";
    assert!(with_library("gf RootedTrees by leaves").starts_with(leaves));
}

#[test]
fn the_series_of_the_library_have_its_rows() {
    for (command, object, statistic) in [
        ("gf", "DyckPaths", "\"UDU\""),
        ("gf", "DyckPrefixes", "\"UD\""),
        ("gf", "TernaryTrees", "\"...\""),
        ("gf", "SearchTrees", "depths"),
        ("gf", "LehmerCodes", "inversions"),
        ("gf", "Alcohols", "\"C\""),
        ("gf", "BoxPartitions(n, 3)", "size"),
        ("gf", "DelannoyPaths(n, n)", "\"D\""),
        ("egf", "IncreasingTrees", "\"(\""),
        ("egf", "CycleDerangements", "\"(\""),
        ("egf", "OrderedSetPartitions", "\"}{\""),
    ] {
        assert!(holds(LIBRARY, command, object, statistic), "{object}");
    }
}

#[test]
fn json_has_the_variable_and_polynomials_in_it() {
    let function = derived(&format!("{LIBRARY}gf DyckPaths by \"UD\"")).unwrap();
    assert_eq!([&function["kind"], &function["variable"], &function["standing"]], ["algebraic", "u", "proved"]);
    assert_eq!(function["coefficients"], json!([["1"], ["-1", "-1 + u"], ["0", "1"]]));
    assert_eq!(function["terms"], json!(["1", "u", "u + u^2"]));
    assert!(with_library("gf DyckPathsWithArea by area as latex").contains("F(\\mathit{area} \\, x)"));
}

#[test]
fn a_mark_gets_no_name_that_the_formula_uses() {
    for (mark, variable) in [("x", "u"), ("k", "u"), ("exp", "u"), ("F1", "u"), ("y", "y")] {
        let program = format!("class C {{ mark {mark}; S = Seq({mark} * Z) }}; gf C by {mark}");
        assert_eq!(output(&program), format!("F = 1 / (1 - {variable}*x)\n"));
    }
    let bounded = output("class C { mark u; S = u * Z + MSet(Z * Seq(Z + Z), card == 30) }; gf C by u");
    assert!(bounded.contains("O(t^31)), 30, t)"), "{bounded}");
}

#[test]
fn an_unknown_may_have_the_coefficient_zero() {
    let class = "labelled class C { mark u; A = Z + least u * B; B = Z + Z * Cycle(A) }; egf C by u";
    assert_eq!(output(class), "F = x\n");
}

#[test]
fn a_q_equation_may_have_a_root_of_the_mark() {
    let ternary = "grammar G(m) over (n: nat, h: nat) { start S[m, 0]; mark q
        S if n == 0 and h == 0 -> ε; S -> q^h * S[n - 1, h + 2] | S[n - 1, h - 1] }; gf G by q";
    assert!(output(ternary).contains("q^(1/3)"));
}

#[test]
fn a_high_power_of_the_mark_takes_few_steps() {
    let program = "grammar G over Nat { mark q; S if n == 0 -> ε; S -> q^300 * S[n - 1] | S[n - 2] }; gf G by q";
    assert_eq!(crate::support::session(1 << 30).run(program).unwrap(), "F = 1 / (1 - q^300*x - x^2)\n");
}

#[test]
fn a_refusal_names_what_is_in_the_way() {
    let parts = "grammar G(m) over (n: nat, most: nat) { start S[m, m]; mark q
        S if n == 0 -> ε; S -> q^(j * j) * S[n - j, j] for j in 1..most }; gf G by q";
    assert_refused(parts, "E310", "only on the number of copies");
    assert_refused("gf CyclePermutations by cycles", "E310", "`egf CyclePermutations by cycles`");
    assert_refused("gf BoxPartitions by size", "E310", "`BoxPartitions(n, 3)`");
    assert_refused("gf IntegerCompositions by \"1\"", "E310", "values and labels");
    assert_refused("gf Fibonacci by \"a\"", "E211", "a grammar or a class");
}

#[test]
fn the_series_of_random_grammars_have_their_rows() {
    let holds_at = |seed: &u64| {
        let (declaration, command) = random_bivariate::marked(&mut Rng::new(*seed));
        holds(&declaration, command, "G", "u")
    };
    let checked = seeds(16).filter(holds_at).count();
    assert!(checked >= 7, "{checked}");
}

#[test]
fn the_series_of_random_classes_have_their_rows() {
    let holds_at = |seed: &u64| {
        let class = RandomClass::new(&mut Rng::new(*seed), seed.is_multiple_of(2));
        let statistic = if seed.is_multiple_of(3) { "u" } else { "\"a\"" };
        holds(&class.to_string(), if class.is_labelled { "egf" } else { "gf" }, "C", statistic)
    };
    let checked = seeds(24).filter(holds_at).count();
    assert!(checked >= 12, "{checked}");
}
