//! Definitions, references, renaming, the outline and the colours.

use super::*;

fn references(editor: &mut Editor, text: &str, marked: &str) -> Vec<String> {
    items(&editor.at("references", text, marked)).iter().map(|found| covered(text, &found["range"])).collect()
}

fn rename(editor: &mut Editor, text: &str, marked: &str, name: &str) -> Value {
    editor.about("rename", json!({ "position": position(text, marked), "newName": name }))
}

#[test]
fn names_are_found_in_values_factors_and_statistics() {
    let text = "labelled grammar G over (n: nat) {\n mark u\n S -> u^k * \"\\(k)\" for k in 0..n if n == 0\n}\ncount G(0) by u\n";
    let mut editor = Editor::with(text);
    assert_eq!(references(&mut editor, text, "for $k").len(), 3);
    assert_eq!(references(&mut editor, text, "mark $u").len(), 3);
    assert_eq!(editor.at("definition", text, "count $G")["range"]["start"], position(text, "grammar $G"));
}

#[test]
fn each_kind_of_name_leads_to_its_declaration() {
    let text = format!(
        "{FACT}count Fact.q2[X[B[1]]]
grammar G over (é: nat) {{ S -> S[k] for k in 0..e\u{301} | S[k + 0] for k in 1..2 }}
recurrence R {{ u(0) = 1; u(n) = v(n - 1); v(n) = n }}
"
    );
    let mut editor = Editor::with(&text);
    for (marked, declaration) in [
        ("over De$ep", "structure $Deep"),
        ("q2[split$]", "op $split"),
        ("push1($X", "{$X}"),
        ("A[$i]", "Fact($i)"),
        ("accept $q0", "$q0 if not"),
        ("count $Fact", "transducer $Fact"),
        ("Fact.$q2", "$q2   "),
        ("[$B[1]", "{A, $B}"),
        ("0..$e\u{301}", "($é"),
        ("S[$k + 0]", "$k in 1..2"),
        ("= $v(n - 1)", "$v(n) ="),
    ] {
        assert_eq!(editor.at("definition", &text, marked)["range"]["start"], position(&text, declaration), "{marked}");
    }
    assert_eq!(editor.at("definition", &text, "$zero"), Value::Null);
    assert_eq!(references(&mut editor, &text, "{A, $B}"), ["1:B", "3:B", "13:B"]);
    editor.set("a.idx", &text.replace("q3", "q0"));
    assert_eq!(references(&mut editor, &text, "{A, $B}"), ["1:B", "3:B", "13:B"]);
    assert_eq!(items(&editor.at("documentHighlight", &text, "{A, $B}")).len(), 3);
    let uses = json!({ "position": position(&text, "{A, $B}"), "context": { "includeDeclaration": false } });
    assert_eq!(items(&editor.result("references", uses)).len(), 2);
}

#[test]
fn names_are_followed_through_lines_with_errors() {
    let text = "\
structure N = stack {A} of (n: nat) {
  pred low = n < < 2
}
grammar G over N {
  S if low and top(A) and n > -> T[push(A) then k] for k in 0..n
  T -> \"S\" S[n]
}
grammar H over Missing { S -> S }
show G H
show H
";
    let mut editor = Editor::with(text);
    assert_eq!(references(&mut editor, text, "$n: nat"), ["0:n", "1:n", "4:n", "4:n", "5:n"]);
    assert_eq!(references(&mut editor, text, "if $low"), ["1:low", "4:low"]);
    assert_eq!(references(&mut editor, text, "{$A}"), ["0:A", "4:A", "4:A"]);
    assert_eq!(references(&mut editor, text, "$S[n]"), ["4:S", "5:S"]);
    assert_eq!(references(&mut editor, text, "then $k"), ["4:k", "4:k"]);
    assert_eq!(references(&mut editor, text, "$S -> S"), ["7:S", "7:S"]);
    assert_eq!(references(&mut editor, text, "show $G"), ["3:G", "8:G"]);
    assert_eq!(references(&mut editor, text, "show $H"), ["7:H", "9:H"]);
    let edits = &rename(&mut editor, text, "$T ->", "Tail")["result"]["changes"][editor.uri("a.idx")];
    assert_eq!(apply(text, edits), text.replace('T', "Tail"));
}

#[test]
fn renaming_reaches_imports_and_closed_files() {
    let text = "import \"lib/stairs.idx\"\ncount Stairs(3) # Stairs\n";
    let (closed, unrelated) = ("import \"lib/stairs.idx\"\nlet T = transducer(Stairs)\n", "grammar Stairs { S -> ε }");
    let mut editor = Editor::start();
    std::fs::create_dir(editor.path("lib")).unwrap();
    for (name, text) in [("lib/stairs.idx", STAIRS), ("closed one.idx", closed), ("unrelated.idx", unrelated)] {
        std::fs::write(editor.path(name), text).unwrap();
    }
    editor.open("a.idx", text);
    assert_eq!(editor.at("definition", text, "lib/$stairs")["uri"], editor.uri("lib/stairs.idx"));
    assert_eq!(covered(STAIRS, &editor.at("definition", text, "$Stairs")["range"]), "1:Stairs");
    assert_eq!(items(&editor.at("references", text, "$Stairs")).len(), 3);
    assert_eq!(covered(text, &editor.at("prepareRename", text, "Sta$irs")), "1:Stairs");

    let changes = &rename(&mut editor, text, "$Stairs", "Φ'")["result"]["changes"];
    assert_eq!(changes.as_object().unwrap().len(), 3);
    for (name, text) in [("a.idx", text), ("lib/stairs.idx", STAIRS), ("closed one.idx", closed)] {
        assert_eq!(apply(text, &changes[editor.uri(name)]), text.replacen("Stairs", "Φ'", 1));
    }
    let clash = rename(&mut editor, text, "$Stairs", "T");
    assert!(clash["error"]["message"].as_str().unwrap().contains("closed one.idx, `T` is declared twice"), "{clash}");
}

#[test]
fn a_rename_that_would_change_the_meaning_is_refused() {
    let text = format!("{FACT}  grammar G over Deep {{ S -> S[pop2] | T; T -> ε }}").replace("q3[", "q0[");
    let mut editor = Editor::with(&text);
    for (marked, name, reason) in [
        ("$T ->", "S", "already means something else"),
        ("$split", "pop2", "already means something else"),
        ("$split", "leaf", "declared twice"),
        ("$Fact", "count", "is a command"),
        ("$q2", "if", "can't be a name"),
        ("$q2", "two words", "can't be a name"),
        ("$zero", "nil", "is built in"),
        ("$start", "go", "no declared name"),
    ] {
        let response = rename(&mut editor, &text, marked, name);
        assert!(response["error"]["message"].to_string().contains(reason), "{marked}: {response}");
    }
}

#[test]
fn the_outline_lists_declarations_and_their_parts() {
    let mut editor = Editor::with(FACT);
    let symbols = editor.result("documentSymbol", json!({}));
    assert_eq!(column(items(&symbols), "name"), ["Deep", "Fact"]);
    assert_eq!(column(items(&symbols), "detail"), ["structure", "transducer"]);
    assert_eq!(column(items(&symbols[0]["children"]), "name"), ["X", "A", "B", "leaf", "split"]);
    assert_eq!(column(items(&symbols[1]["children"]), "name"), ["i", "q0", "q2"]);
    assert_eq!(symbols[1]["range"]["end"], json!({ "line": 12, "character": 1 }));
}

#[test]
fn a_word_is_coloured_by_its_place() {
    let text = "transducer K over (from: nat) { # 😀\r\n start start\r\n start if from > 0 -> \"😀\" start[id] }\ncount t2(K)(1) mod 5";
    let mut editor = Editor::spawn();
    let greeting = editor.request("initialize", json!({ "capabilities": {} }));
    let types = &greeting["result"]["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    editor.open("a.idx", text);
    let (mut line, mut start, mut seen) = (0, 0, Vec::new());
    for token in items(&editor.result("semanticTokens/full", json!({}))["data"]).chunks(5) {
        let [down, right, length, kind] = [0, 1, 2, 3].map(|at| token[at].as_u64().unwrap() as usize);
        (line, start) = (line + down, if down == 0 { start + right } else { right });
        let [from, to] = [start, start + length].map(|at| offset(text, &json!({ "line": line, "character": at })));
        seen.push(format!("{}/{}", &text[from..to], types[kind].as_str().unwrap()));
    }
    let expected = "transducer/keyword K/class over/keyword from/property nat/keyword # 😀/comment start/keyword \
        start/function start/function if/keyword from/property >/operator 0/number ->/operator \"😀\"/string \
        start/function id/method count/keyword t2/function K/class 1/number mod/keyword 5/number";
    assert_eq!(seen.join(" "), expected);
}
