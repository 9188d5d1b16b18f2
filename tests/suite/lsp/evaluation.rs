//! Hover, inlay hints and failing assertions.

use super::*;

const ENDLESS: &str = "grammar Up over Nat { S -> S[n + 1] | ε }\n";

fn hover(editor: &mut Editor, text: &str, marked: &str) -> String {
    editor.at("hover", text, marked)["contents"]["value"].as_str().unwrap().to_string()
}

fn hints(editor: &mut Editor) -> Vec<String> {
    let hints = editor.result("inlayHint", json!({ "range": everything() }));
    items(&hints)
        .iter()
        .map(|hint| format!("{} {}", hint["position"]["line"], hint["label"].as_str().unwrap()))
        .collect()
}

#[test]
fn hover_gives_kind_structure_and_comment() {
    let mut editor = Editor::with(FACT);
    let over = "`stack {X} of stack {A, B} of (n: nat)`";
    let header = "structure Deep = stack {X} of stack {A, B} of Nat";
    for (marked, code, prose) in [
        ("over De$ep", header, format!("structure: {over}\n\nTwo stacks over a number.")),
        ("push2($B", header, format!("stack symbol at order 2 of `Deep`, over {over}")),
        ("le$af", "pred leaf = top2(A) and zero", format!("predicate of `Deep`, over {over}\n\ntime to write")),
        ("-> q2$[", "q2             -> q3[push1(X, X)]", format!("state of `Fact`, over {over}")),
        ("A[$i]", "transducer Fact(i) over Deep", format!("parameter of `Fact`, over {over}")),
        ("not $zero", "pred zero = n == 0", "predicate of `Nat`".to_string()),
    ] {
        assert_eq!(hover(&mut editor, FACT, marked), format!("```idx\n{code}\n```\n\n{prose}"));
    }
    assert_eq!(editor.at("hover", FACT, "acc$ept"), Value::Null);
}

#[test]
fn hover_gives_the_first_terms() {
    let text = format!(
        "{STAIRS}{ENDLESS}let T = transducer(Stairs)
recurrence Late {{ u(5) = 1; u(n) = 2 * u(n - 1) }}
grammar Divide over Nat {{ S if 12 / n > 0 -> ε }}
grammar Ends over Nat {{ S if 12 / (2 - n) > 0 -> ε }}
grammar Pair over (a: nat, b: nat) {{ S -> ε }}
grammar Broken over Nat {{ S -> Nowhere }}
"
    );
    let mut editor = Editor::with(&text);
    let fibonacci = "1, 1, 2, 3, 5, 8, 13, 21, 34, 55, …";
    for (marked, ending) in [
        ("$Stairs", format!("grammar, over `(n: nat)`\n\nWays to climb n stairs.\n\n`Stairs(0..9)`: {fibonacci}")),
        ("let $T", format!("transducer\n\n`T(0..9)`: {fibonacci}")),
        ("$Late", "`Late(5..14)`: 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, …".into()),
        ("$Divide", "`Divide(1..10)`: 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, …".into()),
        ("$Up", "The next terms take too long to find here.".into()),
        ("$Pair", "grammar, over `(a: nat, b: nat)`".into()),
        ("$Broken", "grammar, over `(n: nat)`".into()),
    ] {
        let shown = hover(&mut editor, &text, marked);
        assert!(shown.split("\n\nGenerating function").next().unwrap().ends_with(&ending), "{shown}");
    }
    assert!(hover(&mut editor, &text, "$Stairs").ends_with("Generating function: `F = 1 / (1 - x - x^2)`"));
    let shown = hover(&mut editor, &text, "$Ends");
    assert!(shown.contains("`Ends(0..9)`: 1, 1, …\n\nStopped: "), "{shown}");
}

#[test]
fn a_count_shows_its_value_and_writes_no_file() {
    let text = format!(
        "{STAIRS}count Stairs(0..4) to \"terms.txt\"
Stairs(10) mod 7
count Stairs(0..20) as bfile
count Stairs(300)
grammar Box over (a: nat, b: nat) {{ S -> ε for k in 0..a + b }}; count Box(0..1, 0..2)
show Stairs to \"shown.idx\"
prove Stairs == Stairs to \"proof.txt\"
"
    );
    let mut editor = Editor::with(&text);
    let expected = [
        "5 = 1, 1, 2, 3, 5",
        "6 = 5",
        "7 = 1, 1, 2, 3, 5, 8, 13, 21, 34, 55, …",
        "8 = 35957932520658356096…14309267232255589801 (63 digits)",
        "9 = 1, 2, 3; 2, 3, 4",
    ];
    assert_eq!(hints(&mut editor), expected);
    assert_eq!(editor.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn a_failing_assertion_is_a_diagnostic_even_after_an_endless_count() {
    let text = format!("{STAIRS}{ENDLESS}count Up(0)\nassert Stairs(0..3) == 1, 1, 2, 4\nassert Stairs(4) == 5\n");
    let mut editor = Editor::with(&text);
    let mut found = editor.diagnostics("a.idx");
    found.retain(|found| found["severity"] == 1);
    assert_eq!(column(&found, "code"), ["E306"]);
    assert!(column(&found, "message")[0].starts_with("assertion failed: Stairs(3) is 3, not 4"));
    assert_eq!(covered(&text, &found[0]["range"]), "7:Stairs(0..3)");
}

#[test]
fn an_edit_cancels_the_evaluation() {
    let mut editor = Editor::with(&format!("{ENDLESS}{}", "count Up(0)\n".repeat(100)));
    let params = json!({ "textDocument": { "uri": editor.uri("a.idx") }, "range": everything() });
    let [withdrawn, overtaken] = [(); 2].map(|()| editor.ask("textDocument/inlayHint", params.clone()));
    editor.notify("$/cancelRequest", json!({ "id": withdrawn }));
    editor.set("a.idx", &format!("{STAIRS}count Stairs(5)"));
    assert_eq!(editor.response(withdrawn)["error"]["code"], -32800);
    assert_eq!(editor.response(overtaken)["error"]["code"], -32801);
    assert_eq!(hints(&mut editor), ["5 = 8"]);
}

#[test]
fn no_number_rests_on_a_line_with_an_error() {
    let sound = format!("{STAIRS}count Stairs(5)\n");
    let mut editor =
        Editor::with(&format!("{sound}grammar B over Nat {{ S -> ε | }}\ncount B(1)\ncount Stairs(2 ** 2)"));
    assert_eq!(hints(&mut editor), ["5 = 8"]);
    editor.set("a.idx", "structure N = (n: natural)\ngrammar G over N { S -> ε | T[n - 1]; T -> ε }\ncount G(0)");
    assert!(hints(&mut editor).is_empty());
}
