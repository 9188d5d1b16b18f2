//! The names of a class: equations, marks, and earlier classes.

use super::*;

const TEXT: &str = "\
labelled class Base { mark u; B = u * Z }
labelled class Forest {
  mark u
  F = Set(A[1], card >= 1) * u,
  # A tree.
  A[1] = least Base * Seq(A[2]), A[2] = A[1] + eps * Z
}
count Forest(3) by u
";

fn references(editor: &mut Editor, text: &str, marked: &str) -> Vec<String> {
    items(&editor.at("references", text, marked)).iter().map(|found| covered(text, &found["range"])).collect()
}

#[test]
fn names_are_listed_followed_and_explained() {
    let mut editor = Editor::with(TEXT);
    let symbols = editor.result("documentSymbol", json!({}));
    assert_eq!(column(items(&symbols), "detail"), ["class", "class"]);
    assert_eq!(column(items(&symbols[1]["children"]), "name"), ["F", "A[1]", "A[2]"]);
    let broken = TEXT.replace("* u,", "* u * /,").replace("eps * Z", "Base Z");
    for text in [TEXT, &broken] {
        editor.set("a.idx", text);
        assert_eq!(references(&mut editor, text, "Set($A"), ["3:A", "5:A", "5:A"]);
        assert_eq!(references(&mut editor, text, "Seq($A"), ["5:A", "5:A"]);
        assert_eq!(references(&mut editor, text, "1) * $u")[..2], ["2:u", "3:u"]);
        assert_eq!(references(&mut editor, text, "least $Base")[..2], ["0:Base", "5:Base"]);
    }
    editor.set("a.idx", TEXT);
    let mut hover = |marked| editor.at("hover", TEXT, marked)["contents"]["value"].as_str().unwrap().to_string();
    assert_eq!(hover("Set($A"), "```idx\nA[1] = least Base * Seq(A[2]),\n```\n\nequation of `Forest`\n\nA tree.");
    assert!(hover("count $Forest").contains("`Forest(0..9)`: 0, 1, "), "{}", hover("count $Forest"));
}

#[test]
fn a_rename_keeps_the_meaning() {
    let mut editor = Editor::with(TEXT);
    let uri = editor.uri("a.idx");
    let mut rename =
        |marked, name| editor.about("rename", json!({ "position": position(TEXT, marked), "newName": name }));
    assert_eq!(apply(TEXT, &rename("Seq($A", "Kid")["result"]["changes"][&uri]), TEXT.replace("A[2]", "Kid[2]"));
    for (marked, name, reason) in [("$F =", "Z", ""), ("$F =", "Base", ""), ("by $u", "v", "one mark")] {
        let response = rename(marked, name);
        assert!(response["error"]["message"].as_str().is_some_and(|text| text.contains(reason)), "{response}");
    }
}

#[test]
fn completion_offers_what_a_class_may_hold() {
    let parts = "T A[1] u Seq Set MSet PowerSet Cycle Sequence Union Prod Z Atom Epsilon least Base";
    let mut editor = Editor::with("");
    for (line, expected) in [
        ("$", "mark"),
        ("mark $", ""),
        ("T = Z * $", parts),
        ("T = Prod(Z, $)", parts),
        ("T = Set(Z, 1 <= $)", "card"),
        ("T = Set(Z, card = 2) + Seq($", parts),
        ("T = Z^$", ""),
    ] {
        let marked = format!(
            "labelled class Base {{ B = Z }}\ngrammar G {{ S -> ε }}\nlabelled class C {{\n{line}\nA[1] = Z; mark u\n}}"
        );
        let text = marked.replace('$', "");
        editor.set("a.idx", &text);
        let offered = editor.at("completion", &text, &marked);
        assert_eq!(column(items(&offered), "label").join(" "), expected, "{line}");
    }
}

#[test]
fn a_word_is_coloured_by_its_place() {
    let text = "labelled class C { mark u, Set = least Z * Set(u * Set, card = 2) + eps }";
    let mut editor = Editor::spawn();
    let greeting = editor.request("initialize", json!({ "capabilities": {} }));
    let types = &greeting["result"]["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    editor.open("a.idx", text);
    let (mut start, mut seen) = (0, Vec::new());
    for token in items(&editor.result("semanticTokens/full", json!({}))["data"]).chunks(5) {
        let [right, length, kind] = [1, 2, 3].map(|at| token[at].as_u64().unwrap() as usize);
        start += right;
        seen.push(format!("{}/{}", &text[start..start + length], types[kind].as_str().unwrap()));
    }
    seen.retain(|token| !token.ends_with("/operator"));
    let expected = "labelled class/keyword C/class mark/keyword u/variable Set/function least/keyword Z/enumMember \
        Set/function u/variable Set/function card/keyword 2/number eps/enumMember";
    assert_eq!(seen.join(" "), expected);
}
