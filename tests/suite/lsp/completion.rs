//! Completion offers what fits the place, and nothing else.

use super::*;

/// Each case has its cursor at `$`, and stands where the frame has `@`.
fn check(frame: &str, cases: &[(&str, &str)]) {
    let mut editor = Editor::with("");
    std::fs::write(editor.path("other.idx"), "").unwrap();
    for (case, expected) in cases {
        let marked = frame.replace('@', case);
        let text = marked.replace('$', "");
        editor.set("a.idx", &text);
        let offered = editor.at("completion", &text, &marked);
        let mut labels = column(items(&offered), "label");
        labels.retain(|label| !label.starts_with("std/"));
        assert_eq!(labels.join(" "), *expected, "{case}");
    }
}

#[test]
fn in_a_rule() {
    let guard = "zero leaf top1 top2 empty1 empty2 n min max abs not true false";
    let operation = "dec split push1 push2 pop1 pop2 n min max abs id";
    let cases = [
        ("q0 if $", guard),
        ("q0 if zero and (not ze$) -> q0", guard),
        ("accept q2 if $", guard),
        ("q0 if n > $ -> q0", "n min max abs"),
        ("q0 if zero $", "and or"),
        ("q0 -> q2[$", operation),
        ("q0 -> \"😀\" q2[dec then $]", operation),
        ("q0 -> q2[\n$\n]", operation),
        ("q0 -> q2[dec $]", "then"),
        ("q0 -> q2[n - $] for k in 0..n | q2 for j in 1..2", "k n min max abs"),
        ("q0 -> q2 for k in 0..n if k > $", "k n min max abs"),
        ("q0 -> q2[push2($", "A B _"),
        ("q0 -> q2[push2(A, $)]", "A B _"),
        ("q0 -> q2[push1($)]", "X _"),
        ("q0 if top2($) -> q0", "A B"),
        ("q0 if top3($) -> q0", ""),
        ("q0 -> q0\n | \"a\" $", "q0 q2 eps for"),
        ("q$", "q0 q2 start accept"),
        ("start $", "q0 q2"),
        ("start q0[$", "X"),
        ("start q0[X[A[1], $]]", "A B"),
        ("start q0[X[A[$]]]", "i min max abs"),
        ("q0 -> \"$\" q0", ""),
        ("# q0 if $", ""),
    ];
    let frame = FACT.replace("q3[push1(X, X)]\n", "q0\n  @\n");
    check(&frame, &cases);
    check(frame.trim_end().trim_end_matches('}'), &cases);
}

#[test]
fn in_a_labelled_grammar() {
    let frame = "labelled grammar G over Nat {\n mark u\n S if zero -> ε\n @\n}";
    let cases = [
        ("$", "S start mark"),
        ("S -> $", "S eps for regex label least u n min max abs binomial factorial"),
        ("S -> label $", "S eps for regex label least"),
        ("S -> (n - $) * S for k in 0..n", "k n min max abs"),
    ];
    check(frame, &cases);
    check("@", &[("labelled $", "grammar class"), ("labelled grammar G $", "over"), ("trees G with $", "values")]);
}

#[test]
fn in_structures_and_recurrences() {
    let frame = "structure S = stack {F} of (x: int) {\n op a = pop\n @\n op z = id\n}";
    let operations = "a push pop x min max abs id";
    check(frame, &[("$", "pred op"), ("op $", ""), ("op b = $", operations), ("op b = push($", "F _")]);
    check(frame, &[("pred p = $", "top empty x min max abs not true false")]);
    check(
        "recurrence R { u(0) = 1; v(n) = @ }",
        &[("2 * $", "u v n sum product binomial factorial gcd phi moebius sigma")],
    );
}

#[test]
fn at_the_top_level() {
    let objects = "Fact grammar transducer recurrence normal simplify unambiguous t1 t2 t3 t4 t5 t6 matching avoiding regex plain sized flat pointed";
    let statements = "structure grammar labelled transducer recurrence class let import rational count runs assert show run trace words trees \
        sample parse ambiguous lengths empty prove plan member compare gf egf formula asymptotics guess computing finite bijection Fact";
    let cases = [
        ("$", statements),
        ("grammar $", ""),
        ("grammar G(n) $", "over"),
        ("grammar G over $", "Deep Unit Nat stack"),
        ("structure S = stack {$}", ""),
        ("structure S = (a: $)", "nat int"),
        ("count $", objects),
        ("let G = grammar(F$)", objects),
        ("assert Fact(1) == $", &format!("{objects} runs lengths infinite")),
        ("count Fact($)", "min max abs"),
        ("count Fact.$", "q0 q2"),
        ("count Fact.q0[X[$", "A B"),
        ("count Fact(1) $", "mod length upto distinct by with as to"),
        ("run Fact(1) as $", "text json"),
        ("import \"o$", "other.idx"),
    ];
    check(&format!("{FACT}@\n\ngrammar Later {{ S -> ε }}\n"), &cases);
    let renamed = format!("{}let F = Fact\n@", FACT.replace("q3", "q0"));
    check(&renamed, &[("count F.$", "q0 q2"), ("count F.q0[$]", "X"), ("count F.q0[X[A[$]]]", "min max abs")]);
}

#[test]
fn an_item_replaces_what_has_been_typed() {
    let text = "grammar G { état' -> \"😀\" éta }";
    let offered = Editor::with(text).at("completion", text, "éta$ }");
    assert_eq!(apply(text, &json!([offered[0]["textEdit"]])), text.replace("éta }", "état' }"));
}
