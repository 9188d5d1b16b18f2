//! What the words of a class mean, and that its counts are the same by every path.

use crate::program::Folder;
use crate::support::{Forcing, error_code, output};

fn counts(declaration: &str, last: u32) -> String {
    output(&format!("{declaration}\ncount C(0..{last})")).trim_end().to_string()
}

#[test]
fn combstruct_and_idx_spell_the_same_classes() {
    for (maple, own) in [
        ("S = Union(Z, Prod(Z, Set(S, card = 3))), Z = Atom", "S = Z + Z * MSet(S, card == 3)"),
        (
            "S = Sequence(A[1], 1 <= card),\n A[1] = Cycle(A[2], 0 < card), A[2] = Union(a, b), a = Atom, b = Atom,",
            "S = Seq(Cycle(2 * Z), card >= 1)",
        ),
        ("S\n = Union(eps, Prod(A[1, a], S)), eps = Epsilon, A[1, a] = Atom", "S = 1\n + Z\n * S"),
        ("S = Union(E, Prod(Z, S, S)), E = Epsilon", "S = ε + \"node\" * S^2"),
        ("S = PowerSet(Sequence(Z, card > 1), 4 > card)", "S = PowerSet(Z^2 * Seq(Z), card <= 3)"),
    ] {
        assert_eq!(counts(&format!("class C {{{maple}}}"), 12), counts(&format!("class C {{ {own} }}"), 12), "{maple}");
    }
}

#[test]
fn the_new_words_stay_names() {
    let program = "grammar class over Nat { least if zero -> eps; least -> 2 * least[n - 1] }
        recurrence Set { card(0) = 1; card(n) = class(n) + card(n - 1) }
        class(3); count Set(2)";
    assert_eq!(output(program), "8\n7\n");
    assert_eq!(counts("class C { Z = \"a\" + Z * Z }", 5), "0, 1, 1, 2, 5, 14");
    assert_eq!(counts("class C { Set = Z * Set(Set) }", 5), "0, 1, 1, 2, 4, 9");
    assert_eq!(
        counts("class C { mark = least\n least = card * Epsilon\n card = Seq(Z, card <= 1); Epsilon = 3 }", 2),
        "3, 3, 0"
    );
    assert_eq!(counts("class Z { A = 2 * Atom }; class C { S = Seq(Z) }", 3), "1, 2, 4, 8");
}

#[test]
fn least_is_about_its_own_product() {
    assert_eq!(counts("labelled class C { S = least Z * Z * Z }", 3), "0, 0, 0, 2");
    assert_eq!(counts("labelled class C { S = (least Z * Z) * Z }", 3), "0, 0, 0, 3");
    assert_eq!(counts("labelled class C { S = Prod(Z, least (1 + Z^2)) }", 3), "0, 0, 0, 4");
    assert_eq!(counts("labelled class C { S = least (Z + Z * Z)^2 * Z }", 5), "0, 0, 0, 4, 36, 96");
    assert_eq!(error_code("labelled class C { S = Z * (least Z)^2 }"), "E220");
    assert_eq!(counts("labelled class C { S = 1 + least Set(Z) * S }", 5), "1, 1, 2, 5, 15, 52");
}

#[test]
fn show_reads_back_with_the_classes_that_are_used() {
    let program = "class A { mark u; T = u * Z + B^2; B = Z * MSet(T, card <= 2) }
        class B { T = A * Seq(A); Z = \"z\" }
        class C { mark u; T = Cycle(A + (B * u^2) * T[1], card >= 2); T[1] = 3^2 + Z * T_1; T_1 = Union(T) }\n";
    let shown = output(&format!("{program}show C"));
    let request = "count C(0..7) by u";
    assert_eq!(output(&format!("{shown}{request}")), output(&format!("{program}{request}")));
    assert_eq!(output(&format!("{shown}show C")), shown);
}

#[test]
fn a_class_that_is_not_well_founded_is_refused() {
    for equations in [
        "S = Seq(1 + Z)",
        "S = MSet(Seq(Z))",
        "S = Cycle(S + 1)",
        "S = Z * Seq(u); mark u",
        "S = Z + S",
        "S = S",
        "S = Z + Seq(Z) * T; T = Cycle(S)",
        "S = 1 + S * S",
        "S = Z + MSet(1 + S, card == 2)",
        "S = Z + S^1",
    ] {
        assert_eq!(error_code(&format!("class C {{ {equations} }}")), "E215", "{equations}");
    }
    assert_eq!(error_code("labelled class C { S = Z + least S * Set(Z) }"), "E215");
    assert_eq!(counts("class C { S = Z + Seq(S, card >= 2) }", 5), "0, 1, 1, 3, 11, 45");
    assert_eq!(counts("class C { S = 1 + Z * Cycle(S, card <= 1) + Z * Seq(S, card == 0) }", 3), "1, 2, 2, 2");
}

#[test]
fn a_row_by_a_mark_is_that_of_the_grammar() {
    let classes = "import \"std/partitions\"; import \"std/permutations\"
        class P { mark u; S = MSet(u * Seq(Z, card >= 1)) }
        class D { mark u; S = PowerSet(u * Seq(Z, card >= 1)) }
        labelled class C { mark u; S = Set(u * Cycle(Z)) }
        grammar Parts(m) over (n: nat, k: nat) {
          start S[m, 1]; mark u
          S if n == 0 -> eps
          S -> u * S[n - j, j] for j in k..n
        }
        grammar Distinct(m) over (n: nat, k: nat) {
          start S[m, 1]; mark u
          S if n == 0 -> eps
          S -> u * S[n - j, j + 1] for j in k..n
        }\n";
    for (class, grammar) in [
        ("P(0..33) by u", "Parts(0..33) by u"),
        ("D(0..33) by u mod 6", "Distinct(0..33) by u mod 6"),
        ("C(40) by u", "CyclePermutations(40) by cycles"),
    ] {
        assert_eq!(output(&format!("{classes}count {class}")), output(&format!("{classes}count {grammar}")));
    }
}

#[test]
fn the_shortcuts_agree_with_the_plain_series() {
    let mut forcing = Forcing::default();
    for declaration in [
        "class C { T = Z * PowerSet(T) + Cycle(T, card >= 3) }",
        "class C { S = MSet(Z + 2 * Z^3, card >= 2) * Cycle(Z^2) }",
        "class C { S = Cycle(Seq(Z, card >= 1), card <= 4) + PowerSet(T, card == 2); T = 1 + Z * T^2 }",
        "labelled class C { S = Set(Cycle(Z, card >= 2)) }",
        "labelled class C { T = Z + Set(T, card >= 2) + least Z * Cycle(T, card <= 3) }",
    ] {
        for modulus in ["", "mod 1000000007", "mod 1000", "mod 37"] {
            let program = format!("{declaration}\ncount C(0..40) {modulus}");
            let plain = forcing.run(&[], &program).unwrap();
            for shortcut in ["Convolution", "DerivedRecurrence"] {
                assert_eq!(forcing.run(&[shortcut], &program).unwrap(), plain, "{shortcut}: {program}");
            }
        }
    }
    forcing.assert_taken(&["Convolution", "DerivedRecurrence"], 8);
}

#[test]
fn a_formula_of_huge_degree_stops_at_the_memory_limit() {
    let program = "class C { S = Seq(((Z^10000)^10000)^10000) }; count C(0..2); gf C";
    let ran = Folder::with([("a.idx", program)]).idx(&["--max-memory", "50M", "a.idx"]);
    assert_eq!((ran.output.as_str(), ran.codes()), ("1, 0, 0\n", vec!["E501"]));
}

#[test]
fn the_greatest_bound_on_a_cycle_takes_little_memory() {
    let program = "class C { S = Cycle(2 * Z^2, card <= 1000) }; count C(10)";
    assert_eq!(Folder::with([("a.idx", program)]).idx(&["--max-memory", "100M", "a.idx"]).output, "8\n");
}
