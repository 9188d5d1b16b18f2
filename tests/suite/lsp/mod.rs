//! Drives the real `idx lsp` through each feature.

mod classes;
mod client;
mod completion;
mod diagnostics;
mod evaluation;
mod navigation;
mod protocol;

use client::Editor;
use serde_json::{Value, json};

/// It has one error: `q3` has no rule.
const FACT: &str = "\
# Two stacks over a number.
structure Deep = stack {X} of stack {A, B} of Nat {
  pred leaf = top2(A) and zero  # time to write
  op split = dec then push2(B, A)
}

# The paper's transducer for (i+1)!
transducer Fact(i) over Deep {
  start q0[X[A[i]]]
  accept q0 if empty1
  q0 if not zero -> q2[split]
  q2             -> q3[push1(X, X)]
}
";

const STAIRS: &str = "\
# Ways to climb n stairs.
grammar Stairs over Nat {
  S if zero -> ε
  S         -> \"1\" S[n - 1] | \"2\" S[n - 2]
}
";

/// The position of the `$` in `marked`, where `marked` without it is a part of the text.
fn position(text: &str, marked: &str) -> Value {
    let start = text.find(&marked.replace('$', "")).unwrap_or_else(|| panic!("no `{marked}` in\n{text}"));
    position_at(text, start + marked.find('$').unwrap())
}

fn position_at(text: &str, offset: usize) -> Value {
    let before = text[..offset].replace("\r\n", "\n").replace('\r', "\n");
    let last = before.rsplit('\n').next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": last.encode_utf16().count() })
}

fn offset(text: &str, position: &Value) -> usize {
    let mut boundaries = (0..=text.len()).filter(|&at| text.is_char_boundary(at));
    let inside_line_end = |at: usize| text[..at].ends_with('\r') && text[at..].starts_with('\n');
    boundaries.find(|&at| !inside_line_end(at) && position_at(text, at) == *position).unwrap()
}

/// The line of a range and the text in it, as in `3:zero`.
fn covered(text: &str, range: &Value) -> String {
    format!("{}:{}", range["start"]["line"], &text[offset(text, &range["start"])..offset(text, &range["end"])])
}

fn apply(text: &str, edits: &Value) -> String {
    let mut edited = text.to_string();
    for edit in items(edits).iter().rev() {
        let range = offset(text, &edit["range"]["start"])..offset(text, &edit["range"]["end"]);
        edited.replace_range(range, edit["newText"].as_str().unwrap());
    }
    edited
}

#[track_caller]
fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

/// One text field of each item.
fn column<'a>(list: &'a [Value], key: &str) -> Vec<&'a str> {
    list.iter().map(|item| item[key].as_str().unwrap()).collect()
}

fn everything() -> Value {
    json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 100_000, "character": 0 } })
}

impl Editor {
    /// A server with this text open as `a.idx`.
    fn with(text: &str) -> Editor {
        let mut editor = Editor::start();
        editor.open("a.idx", text);
        editor
    }

    fn set(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.change(name, json!([{ "text": text }]))
    }

    /// The response to a `textDocument/` request about `a.idx`.
    fn about(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({ "uri": self.uri("a.idx") });
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    fn result(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.about(method, params);
        assert!(response["error"].is_null(), "{response}");
        response["result"].take()
    }

    fn at(&mut self, method: &str, text: &str, marked: &str) -> Value {
        self.result(method, json!({ "position": position(text, marked) }))
    }
}
