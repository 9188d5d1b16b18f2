//! Starting, stopping, and messages that make no sense.

use super::*;

#[test]
fn the_life_cycle_is_kept() {
    let mut editor = Editor::spawn();
    assert_eq!(editor.about("hover", json!({}))["error"]["code"], -32002);
    let abilities = json!({
        "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } },
        "textDocument": { "rename": { "prepareSupport": true } },
    });
    let greeting = editor.request("initialize", json!({ "capabilities": abilities }));
    assert_eq!(greeting["result"]["serverInfo"]["name"], "idx");
    assert_eq!(greeting["result"]["capabilities"]["renameProvider"]["prepareProvider"], true);
    editor.notify("initialized", json!({}));
    let registration = editor.wait_for(|message| message["method"] == "client/registerCapability");
    assert!(registration.to_string().contains("**/*.idx"));
    assert_eq!(editor.request("initialize", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.about("hover", json!({}))["error"]["code"], -32600);
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
}

#[test]
fn an_editor_that_vanishes_ends_the_server() {
    let mut editor = Editor::with("grammar G over Nat { S -> S[n + 1] | ε }\ncount G(0)");
    editor.send_bytes(b"Content-Length: 99999999999999\r\n\r\n{");
    assert_eq!(editor.server.wait().unwrap().code(), Some(1));
}

#[test]
fn malformed_messages_are_answered_and_passed_over() {
    let mut editor = Editor::with(STAIRS);
    let deep = "[".repeat(100_000);
    for (body, code) in
        [("{oops", -32700), ("", -32700), (&deep, -32700), ("[1]", -32600), (r#"{"id":{},"method":"x"}"#, -32600)]
    {
        editor.send_body(body);
        let response = editor.wait_for(|message| message.get("id") == Some(&Value::Null));
        assert_eq!(response["error"]["code"], code);
    }
    editor.send_bytes(b"no header\r\n\r\nContent-Length: many\r\n\r\n{}");
    editor.send_bytes(b"Content-Length: 3\r\nContent-Type: text\r\n\r\n\xFF\xFE\xFD and more than was said");
    editor.notify("textDocument/didChange", json!({ "textDocument": 7 }));
    editor.wait_for(|message| message["method"] == "window/logMessage");
    editor.notify("no/such", json!([]));
    assert_eq!(editor.request("no/such", json!({}))["error"]["code"], -32601);
    assert_eq!(editor.about("hover", json!({ "position": "here" }))["error"]["code"], -32602);
    let closed = json!({ "textDocument": { "uri": "file:///closed.idx" } });
    assert_eq!(editor.request("textDocument/documentSymbol", closed)["error"]["code"], -32602);
    let far = json!({ "position": { "line": u32::MAX, "character": u32::MAX } });
    assert_eq!(editor.result("hover", far), Value::Null);
    assert_eq!(editor.result("documentSymbol", json!({}))[0]["name"], "Stairs");
}

#[test]
fn a_buffer_need_not_be_a_file() {
    let mut editor = Editor::start();
    let document = json!({ "uri": "untitled:Untitled-1", "version": 1, "text": "\u{FEFF}count Nope(1)" });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let published = editor.wait_for(|message| message["params"]["uri"] == "untitled:Untitled-1");
    assert_eq!(column(items(&published["params"]["diagnostics"]), "code"), ["E201"]);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let text = format!("{FACT}import \"std/\"\nrecurrence R {{ u(n) = é′ }}\r\ncount Fact.q0[X[]] as csv; 😀 }} {{ ]");
    let mut editor = Editor::with("");
    for (end, _) in text.char_indices() {
        // The rest of the text is cut off, or has lost one character.
        let rest: String = text[end..].chars().skip(1).filter(|_| end % 2 == 0).collect();
        editor.set("a.idx", &format!("{}{rest}", &text[..end]));
        let params = json!({ "position": position_at(&text, end), "range": everything(), "newName": "z" });
        for method in
            ["completion", "hover", "references", "codeAction", "documentSymbol", "semanticTokens/full", "formatting"]
        {
            editor.result(method, params.clone());
        }
        assert_eq!(editor.about("rename", params)["jsonrpc"], "2.0");
    }
}

#[test]
fn an_edit_to_an_unknown_text_is_refused() {
    let mut editor = Editor::start();
    let changes = json!([{ "range": everything(), "text": "count Nope(1)" }]);
    let document = json!({ "uri": "untitled:never-opened", "version": 2 });
    editor.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    let logged = editor.wait_for(|message| message["method"] == "window/logMessage");
    assert!(logged.to_string().contains("is not open"), "{logged}");
}

#[test]
fn an_editor_gets_only_what_it_has_declared() {
    let mut editor = Editor::spawn();
    let greeting = editor.request("initialize", json!({ "capabilities": { "workspace": { "applyEdit": true } } }));
    let offered = &greeting["result"]["capabilities"];
    assert_eq!([&offered["renameProvider"], &offered["codeActionProvider"]], [true, true]);
    let text = "# a*b\ngrammar Word { S -> \"a\" }\ncount Wort";
    editor.open("a.idx", text);

    let contents = editor.result("hover", json!({ "position": { "line": 1, "character": 9 } }))["contents"].take();
    assert_eq!(contents["kind"], "plaintext");
    let shown = contents["value"].as_str().unwrap();
    assert!(shown.starts_with("grammar Word") && shown.ends_with("a*b"), "{shown}");

    let symbols = editor.result("documentSymbol", json!({}));
    assert_eq!(column(items(&symbols), "name"), ["Word", "S"]);
    assert_eq!([&symbols[1]["containerName"], &symbols[1]["location"]["uri"]], ["Word", &editor.uri("a.idx")]);

    let command = editor.result("codeAction", json!({ "range": everything() }))[0].take();
    assert_eq!(command["command"], offered["executeCommandProvider"]["commands"][0]);
    editor.request("workspace/executeCommand", command);
    let asked = editor.wait_for(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(asked["params"]["edit"]["changes"][editor.uri("a.idx")][0]["newText"], "Word");
}

#[test]
fn symbols_and_completions_have_only_the_declared_kinds() {
    let kinds_for = |value_set: Value| {
        let abilities = json!({
            "documentSymbol": { "symbolKind": { "valueSet": value_set } },
            "completion": { "completionItemKind": { "valueSet": value_set } },
        });
        let mut editor = Editor::spawn();
        editor.request("initialize", json!({ "capabilities": { "textDocument": abilities } }));
        editor.open("a.idx", FACT);
        let symbols = editor.result("documentSymbol", json!({}));
        let [structure, symbol] = ["over $Deep", "push1($X"].map(|place| editor.at("completion", FACT, place));
        let mut all = [&symbols, &structure, &symbol].into_iter().flat_map(items).map(|item| &item["kind"]);
        assert!(all.all(|kind| match value_set.as_array() {
            Some(declared) => kind.is_null() || declared.contains(kind),
            None => kind.as_u64().unwrap() <= 18,
        }));
        json!([symbols[0]["kind"], symbols[1]["kind"], structure[0]["kind"], symbol[0]["kind"]])
    };
    assert_eq!(kinds_for(Value::from_iter(1..=26)), json!([23, 22, 22, 20]));
    assert_eq!(kinds_for(Value::Null), json!([11, 14, 8, 12]));
    assert_eq!(kinds_for(json!([2, 5, 900])), json!([5, 2, null, null]));
}

#[test]
fn cancelled_hovers_hold_up_no_other() {
    let mut editor = Editor::with("grammar L over Nat { S -> S[n + 1] | \"a\" }");
    let params = json!({ "textDocument": { "uri": editor.uri("a.idx") }, "position": { "line": 0, "character": 8 } });
    let begun = std::time::Instant::now();
    let ids: Vec<i64> = (0..40).map(|_| editor.ask("textDocument/hover", params.clone())).collect();
    ids[..39].iter().for_each(|id| editor.notify("$/cancelRequest", json!({ "id": id })));
    assert_eq!(editor.response(ids[38])["error"]["code"], -32800);
    assert!(editor.response(ids[39])["result"].to_string().contains("too long"));
    // Each would take a second.
    assert!(begun.elapsed().as_secs() < 15);
}
