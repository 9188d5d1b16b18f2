//! Classes in the formatter, the REPL and the exports that need no other program.

use crate::program::Folder;
use crate::random_classes::RandomClass;
use crate::support::{Rng, output, seeds};
use serde_json::{Value, json};

#[test]
fn the_formatter_keeps_each_spelling_and_aligns_equations() {
    for (untidy, tidy) in [
        (
            "class C{S=Union(Epsilon,Set(A [1],card=2)),A[1]=Atom,}",
            "class C { S = Union(Epsilon, Set(A[1], card = 2)), A[1] = Atom, }\n",
        ),
        (
            "labelled  class C{mark  u;T=eps+u ^2*least  Z*T}",
            "labelled class C { mark u; T = eps + u^2 * least Z * T }\n",
        ),
        (
            "class C {Tree=Z*F, # a tree\n# its children\nF=Seq(Tree,\n1<=card) +\n1}\nlet  Longer=C\nlet D=C",
            "class C {\n  Tree = Z * F,  # a tree\n  # its children\n  F    = Seq(Tree,\n    1 <= card) +\n    1\n}\nlet Longer = C\nlet D = C\n",
        ),
    ] {
        assert_eq!(idx::format(untidy).unwrap(), tidy);
        assert_eq!(idx::format(tidy).unwrap(), tidy);
    }
}

#[test]
fn formatting_keeps_a_class_and_what_show_prints() {
    for seed in seeds(60) {
        let class = RandomClass::new(&mut Rng::new(seed), seed.is_multiple_of(2)).to_string().replace("E1", "Second");
        let shown = output(&format!("{class}show C"));
        assert_eq!(idx::format(&shown).unwrap(), shown);
        let cramped = class.replace("\n  E", ",E").replace(" * ", "*").replace(" + ", "+").replace(" = ", "=");
        let formatted = idx::format(&cramped).unwrap();
        assert_eq!(idx::format(&formatted).unwrap(), formatted);
        assert_eq!(output(&format!("{formatted}show C")), shown);
    }
}

#[test]
fn an_unfinished_class_goes_on_to_the_next_line() {
    let input =
        "class C\n{ S = Prod(A,\n A),\n A = Z +\n\n 1\n}\nlabelled class L\n{\n T = Set(Z) }\nC(0..2); L(3)\n:list\n";
    assert_eq!(
        Folder::default().idx_with_input(&["repl"], input).expect(0, &[]),
        "1, 2, 1\n1\nclass C(n)\nclass L(n)\n"
    );
}

#[test]
fn saved_classes_keep_the_classes_and_the_words_that_they_used() {
    let declarations = "grammar Z { S -> eps }\nrecurrence First { a(n) = n }\nclass A { S = Z + Z^2 }\n\
        class B { S = MSet(A) * A_1; A_1 = Seq(Z) }\nclass A { S = Cycle(A) }\nrecurrence D { d(n) = phi(n + 1) * B(n) }\n\
        class Z { S = 3 * Z }\nrecurrence phi { a(n) = 7 }\nrecurrence First { a(n) = phi(n) + Z(n) }\n";
    let questions = "A(0..6); B(0..6); D(0..6); Z(0..2); First(0..2)\n";
    let folder = Folder::default();
    let first = folder.idx_with_input(&["repl"], format!("{declarations}:save work.idx\n{questions}"));
    let second = folder.idx_with_input(&["repl"], format!(":load work.idx\n{questions}"));
    assert_eq!(first.expect(0, &[]).lines().count(), 5);
    assert_eq!(first.expect(0, &[]), second.expect(0, &[]));
}

#[test]
fn a_saved_function_keeps_its_meaning_when_an_object_hides_it() {
    let folder = Folder::default();
    let save = |declarations: &str, file: &str| {
        folder.idx_with_input(&["repl"], format!("{declarations}\n:save {file}\n")).expect(0, &[]);
    };
    let count = |file: &str| folder.idx(&[file, "-e", "count R(5)"]).expect(0, &[]).to_string();
    let hidden_later = "recurrence First { a(n) = 1 }\nrecurrence R { a(n) = abs(n - 8) }\n\
        recurrence abs { a(n) = n^2 }\nrecurrence First { a(n) = abs(n) }";
    save(hidden_later, "later.idx");
    assert_eq!(count("later.idx"), "3\n");
    save("recurrence R { a(n) = sigma(n + 1) }", "divisors.idx");
    save("recurrence sigma { sigma(n) = 100 }\nimport \"divisors.idx\"", "imported.idx");
    assert_eq!(count("imported.idx"), "12\n");
}

const SHOWN: &str = "labelled class C { mark u; T = 2 + u^3 * least A * Set(T * Z, card <= 2); A = Cycle(\"a\")^2 }\n";

#[test]
fn json_has_each_equation_as_a_formula() {
    let shown: Value = serde_json::from_str(&output(&format!("{SHOWN}show C as json"))).unwrap();
    let set = json!(["Set", ["*", ["name", "T"], ["atom", "Z"]], 0, 2]);
    let tree = json!(["+", ["int", "2"], ["*", ["mark", "u", 3], ["least", ["name", "A"]], set]]);
    let pair = json!(["^", ["Cycle", ["atom", "a"], 1, null], 2]);
    assert_eq!(shown["equations"], json!([{ "name": "T", "value": tree }, { "name": "A", "value": pair }]));
    assert_eq!([&shown["kind"], &shown["labelled"], &shown["marks"]], [&json!("class"), &json!(true), &json!(["u"])]);
}

#[test]
fn latex_and_diagrams_show_the_equations() {
    let latex = output(&format!("{SHOWN}show C as latex"));
    let tree = r"T &= 2 + {u}^{3} \star {A}^{\square} \star \operatorname{Set}_{\leq 2}(T \star \mathcal{Z})";
    assert!(latex.contains(tree), "{latex}");
    let dot = output(&format!("{SHOWN}show C as dot"));
    let edges = dot.lines().filter(|line| line.contains(" -> ")).map(|line| &line[2..10]);
    assert_eq!(Vec::from_iter(edges), ["n0 -> n1", "n1 -> n2", "n1 -> n1", "n1 -> n3", "n2 -> n4"]);
}
