//! Errors as you type, and their fixes.

use super::*;

#[test]
fn positions_count_utf16_units_under_every_line_end() {
    let mut editor = Editor::with("");
    for line_end in ["\n", "\r\n", "\r"] {
        let text = "# 😀\ngrammar Σ over Nat {\n  σ if zero → \"😀😀\" σ[dek]\n}\n".replace('\n', line_end);
        let found = editor.set("a.idx", &text);
        let range = json!({ "start": { "line": 2, "character": 23 }, "end": { "line": 2, "character": 26 } });
        assert_eq!((found.len(), &found[0]["range"]), (1, &range));
        assert_eq!((&found[0]["code"], &found[0]["severity"]), (&json!("E201"), &json!(1)));
        assert!(found[0]["message"].as_str().unwrap().contains("did you mean `dec`?"));
        let mended = editor.change("a.idx", json!([{ "range": range, "text": "n - 1" }]));
        assert!(mended.iter().all(|found| found["severity"] != 1), "{mended:?}");
    }
}

#[test]
fn related_places_are_given() {
    let text = "grammar G { S -> \"a\" }\ngrammar G { S -> \"b\" }\n";
    let mut editor = Editor::start();
    let found = editor.open("a.idx", text);
    let related = &found[0]["relatedInformation"][0];
    assert_eq!(covered(text, &found[0]["range"]), "1:G");
    assert_eq!(covered(text, &related["location"]["range"]), "0:G");
    assert_eq!(related["location"]["uri"], editor.uri("a.idx"));
}

#[test]
fn an_unsaved_buffer_stands_in_for_its_file() {
    let mut editor = Editor::start();
    std::fs::write(editor.path("my lib.idx"), STAIRS).unwrap();
    std::fs::write(editor.path("middle.idx"), "import \"./my lib.idx\"").unwrap();
    assert!(editor.open("a.idx", "import \"middle.idx\"\nshow Stairs\n").is_empty());

    editor.open("my lib.idx", &STAIRS.replace("Stairs", "Steps"));
    assert_eq!(column(&editor.diagnostics("a.idx"), "code"), ["E201"]);

    let broken = STAIRS.replace("zero", "zéro");
    editor.set("my lib.idx", &broken);
    let found = editor.diagnostics("a.idx");
    assert_eq!(column(&found, "code"), ["E212"]);
    let cause = &found[0]["relatedInformation"][0]["location"];
    assert_eq!(cause["uri"], editor.uri("my lib.idx"));
    assert_eq!(covered(&broken, &cause["range"]), "2:zéro");

    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("my lib.idx") } }));
    assert!(editor.diagnostics("my lib.idx").is_empty());
    assert!(editor.diagnostics("a.idx").is_empty());
}

#[test]
fn a_file_that_appears_on_disk_mends_its_import() {
    let mut editor = Editor::start();
    assert_eq!(column(&editor.open("a.idx", "import \"b.idx\"\nimport \".\""), "code"), ["E212", "E212"]);
    std::fs::write(editor.path("b.idx"), STAIRS).unwrap();
    let changes = json!([{ "uri": editor.uri("b.idx"), "type": 1 }]);
    editor.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
    let found = editor.diagnostics("a.idx");
    assert!(found.len() == 1 && found[0].to_string().contains("not a regular file"), "{found:?}");
}

#[test]
fn suggested_fixes_are_code_actions() {
    let text = STAIRS.replace("zero", "zeor").replace("S[n - 2]", "S(n - 2)");
    let mut editor = Editor::with(&text);
    let cursor = position(&text, "ze$or");
    let on_line = editor.result("codeAction", json!({ "range": { "start": cursor, "end": cursor } }));
    assert_eq!(column(items(&on_line), "title"), ["Replace with `zero`"]);
    let all = editor.result("codeAction", json!({ "range": everything() }));
    let edits: Value =
        items(&all).iter().map(|action| action["edit"]["changes"][editor.uri("a.idx")][0].clone()).collect();
    assert_eq!(apply(&text, &edits), STAIRS);
    let others = json!({ "range": everything(), "context": { "only": ["refactor"] } });
    assert_eq!(editor.result("codeAction", others), json!([]));
}

#[test]
fn formatting_passes_over_statements_with_syntax_errors() {
    let untidy = STAIRS.replace("         ->", "->").replace("n - 1", "n-1").replace('\n', "\r\n");
    let tidy = STAIRS.replace('\n', "\r\n");
    let mut editor = Editor::with(&untidy);
    assert_eq!(apply(&untidy, &editor.result("formatting", json!({}))), tidy);
    editor.set("a.idx", &tidy);
    assert_eq!(editor.result("formatting", json!({})), json!([]));
    let broken = "grammar  B {\r\n S  -> -> \"a\"\r\n}\r\n";
    let text = format!("{broken}{untidy}");
    editor.set("a.idx", &text);
    assert_eq!(apply(&text, &editor.result("formatting", json!({}))), format!("{broken}{tidy}"));
}
