//! The usual families, and what is refused.

use super::{LIBRARY, totals, with_library};
use crate::support::{error_code, output, session};
use std::collections::BTreeMap;

#[test]
fn the_totals_of_the_usual_families_have_recurrences() {
    for (name, statistic) in [
        ("DyckPaths", "\"UD\""),
        ("DyckPathsWithArea", "area"),
        ("CyclePermutations", "cycles"),
        ("LehmerCodes", "inversions"),
        ("SearchTrees", "depths"),
        ("PlaneTrees", "\"()\""),
    ] {
        let rows = with_library(&format!("count {name}(0..20) by {statistic}"));
        let once = format!("pointed({name}, {statistic})");
        for (power, pointed) in [(1, &once), (2, &format!("pointed({once}, {statistic})"))] {
            assert_eq!(with_library(&format!("count recurrence({pointed})(0..20)")), totals(&rows, power), "{pointed}");
        }
    }
}

#[test]
fn totals_are_proved_equal_to_their_formulas() {
    let program = r#"
recurrence Area { u(n) = 4^n - (3 * n + 1) * binomial(2 * n, n) / (n + 1) }
recurrence Twice { u(n) = 2 * pointed(DyckPathsWithArea, area)(n) }
prove pointed(SearchTrees, depths) == Area
prove Twice == Area"#;
    assert_eq!(with_library(program), "equal for all n\n".repeat(2));
}

#[test]
fn a_pointed_grammar_has_each_word_once_for_each_occurrence() {
    let words = with_library("words pointed(DyckPaths, \"UD\")(4) limit 99");
    let mut copies = BTreeMap::new();
    words.lines().for_each(|word| *copies.entry(word).or_insert(0) += 1);
    assert_eq!(copies.len(), 14);
    assert!(copies.iter().all(|(word, copies)| word.matches("UD").count() == *copies));
}

#[test]
fn a_class_that_is_a_language_is_pointed_at_any_text() {
    let text = "class Dyck { D = Seq(\"(\" * D * \")\") }\n";
    let expected = totals(&output(&format!("{text}count Dyck(0..10) by \"()\"")), 2);
    assert_eq!(output(&format!("{text}count pointed(pointed(Dyck, \"()\"), \"()\")(0..10)")), expected);
}

#[test]
fn a_pointed_multiset_is_sampled_in_proportion_to_the_statistic() {
    let words = with_library("words pointed(RootedTrees, leaves)(4)");
    assert_eq!(words.lines().count(), 8);
    assert_eq!(with_library("words pointed(RootedTrees, leaves)(4) from 3 limit 2"), {
        String::from_iter(words.lines().skip(3).take(2).map(|word| format!("{word}\n")))
    });
    for method in ["", "fast"] {
        let samples = with_library(&format!("sample pointed(RootedTrees, leaves)(4) seed 1 limit 2000 {method}"));
        for word in words.lines() {
            let [copies, drawn] = [&words, &samples].map(|all| all.lines().filter(|own| *own == word).count());
            assert!(drawn.abs_diff(250 * copies) < 80, "{word} is drawn {drawn} times");
        }
    }
    let program = "let P = pointed(Necklaces, \"a\"); member P(2) \"ab\"; member P(2) \"bb\"; empty P(0); empty P(1)";
    assert_eq!(with_library(program), "true\nfalse\ntrue\nfalse\n");
}

#[test]
fn a_pointed_multiset_has_equations() {
    let series = |class: &str, times: usize| {
        let pointed = (0..times).fold("C".to_string(), |inner, _| format!("pointed({inner}, u)"));
        output(&format!("class C {{ mark u; S = {class} }}; gf {pointed}"))
    };
    assert_eq!(series("Cycle(u * Z + Z)", 1), "F = suminf(k = 1, eulerphi(k)*x^k/(1 - 2*x^k))\n");
    // Equations are printed only if they give the first counts.
    for class in ["u * Z + Z * PowerSet(S)", "u * Z + Cycle(S, card >= 3)", "u * Z + MSet(S, 2 <= card <= 3)"] {
        assert!(series(class, 2).starts_with("F"), "{class}");
    }
}

#[test]
fn moments_have_each_format() {
    let moments = |format: &str| with_library(&format!("count RootedTrees(0..3) by leaves with moments as {format}"));
    assert_eq!(moments("csv"), "n,mean,variance\n0,,\n1,1,0\n2,1,0\n3,3/2,1/4\n");
    assert!(moments("text").starts_with("n = 0: no object\nn = 1: mean 1, variance 0\n"));
    assert!(moments("latex").contains("$n = 3$: mean $\\frac{3}{2}$, variance $\\frac{1}{4}$"));
    let json: serde_json::Value = serde_json::from_str(&moments("json")).unwrap();
    assert_eq!(json["moments"][0], serde_json::json!({ "arguments": [0], "mean": null, "variance": null }));
    assert_eq!(json["moments"][3], serde_json::json!({ "arguments": [3], "mean": "3/2", "variance": "1/4" }));
}

#[test]
fn moments_take_lengths_triangles_and_texts_that_only_rows_can_count() {
    let bits = "grammar Bits { mark moments; S -> ε | \"0\" S | moments * \"1\" S }\n";
    let by_length = output(&format!("{bits}lengths Bits upto 2 by moments with moments as csv"));
    assert_eq!(by_length, "length,mean,variance\n0,0,0\n1,1/2,1/4\n2,1,1/2\n");
    assert_eq!(output(&format!("{bits}count Bits length 4 by \"1\" with moments")), "mean 2, variance 1\n");
    let boxes = with_library("count BoxPartitions(1..2, 1..n) by size with moments as csv");
    assert_eq!(boxes, "n,k,mean,variance\n1,1,1/2,1/4\n2,1,1,2/3\n2,2,2,5/3\n");
    assert_eq!(with_library("count Necklaces(2) by \"ab\" with moments"), "mean 1/3, variance 2/9\n");
}

#[test]
fn far_moments_need_no_row() {
    // The mean of Narayana's distribution is (n + 1) / 2, and its variance (n² − 1) / (8n − 4).
    assert_eq!(with_library("count DyckPaths(10^4) by \"UD\" with moments"), "mean 10001/2, variance 99999999/79996\n");
    let error = session(1_000_000).run(&format!("{LIBRARY}count LehmerCodes(10^4) by inversions")).unwrap_err();
    assert!(error.to_string().contains("with moments"), "{error}");
}

#[test]
fn bad_requests_are_refused() {
    for (program, code) in [
        ("show pointed(DyckPaths)", "E207"),
        ("show pointed(DyckPaths, area)", "E201"),
        ("show pointed(simplify(DyckPaths), area)", "E201"),
        ("show pointed(DyckPaths, 3)", "E204"),
        ("show pointed(transducer(DyckPaths), \"U\")", "E204"),
        ("show pointed(CyclePermutations, \"12\")", "E310"),
        ("show pointed(Necklaces, \"ab\")", "E310"),
        ("let P = pointed(RootedTrees, leaves); class C { S = Seq(P) }", "E204"),
        ("show grammar(pointed(Necklaces, \"a\"))", "E310"),
        ("parse pointed(Necklaces, \"a\")(2) \"ab\"", "E310"),
        ("count pointed(Necklaces, \"a\")(2) by \"b\"", "E310"),
        ("show pointed(Necklaces, \"a\") as gp", "E315"),
        ("count DyckPaths(3) with moments", "E211"),
        ("count DyckPaths(3) by \"U\" with moments mod 7", "E211"),
        ("count DyckPaths(3) by \"U\" with moments as svg", "E211"),
        ("assert DyckPaths(3) by \"U\" with moments == 3, 0", "E211"),
        ("grammar G { S -> \"a\" S | ε }; count G by \"a\" with moments", "E314"),
        ("grammar G over Nat { mark u; S -> u^(n - 1) * ε }; count G(0) by u with moments", "E301"),
    ] {
        assert_eq!(error_code(&format!("{LIBRARY}{program}")), code, "{program}");
    }
}

/// Their equations are not linear, but their closed forms are made of logarithms and rational functions.
#[test]
fn the_totals_of_increasing_trees_have_recurrences() {
    let quicksort = "labelled grammar B over Nat { mark c
        B if zero -> eps; B -> c^(n - 1) * B[k] least label B[n - 1 - k] for k in 0..n - 1 }";
    let with_set = "labelled class B { mark c; S = T * Set(Z); T = least Z * Set(c * T) }";
    for source in [quicksort, with_set] {
        let counts = |object: &str| output(&format!("{source}\ncount {object}(0..40)"));
        assert_eq!(counts("recurrence(pointed(B, c))"), counts("pointed(B, c)"), "{source}");
    }
    assert_eq!(with_library("formula pointed(IncreasingTrees, \"(\")"), "a(n) = n!/2 for n >= 2\n");
}
