//! The time from an edit of a 5,000-line file to its diagnostics, through the real `idx lsp`.
//! It fails if a median is over 50 ms. Run it with `cargo bench --bench editor`.

#[path = "../suite/lsp/client.rs"]
pub mod client;

use client::Editor;
use serde_json::json;
use std::time::{Duration, Instant};

const LINES: usize = 5000;
const EDITS: usize = 41;
const GOAL: Duration = Duration::from_millis(50);

/// Declarations of every kind, with commands that are evaluated in the background.
fn many_declarations() -> String {
    let part = |at: usize| {
        format!(
            "# Part {at}.
transducer Fact{at}(i) over stack {{X}} of stack {{A, B}} of Nat {{
  start q0[X[A[i]]]
  accept q0 if empty1
  q0 if top2(A) and not zero -> q1[dec]
  q1                         -> q2[push2(B, A)]
  q0 if top2(B) and not zero -> q2[dec]
  q2                         -> q3[push1(X, X)]
  q3                         -> q0[pop2]
  q0 if top2(A) and zero     -> \"a\" q0[pop1]
  q0 if top2(B) and zero     -> q0[pop2]
}}
grammar Catalan{at} over Nat {{
  C if zero -> ε
  C         -> \"(\" C[k] \")\" C[n - 1 - k] for k in 0..n - 1
}}
recurrence Shifted{at} {{ u(0) = 1; u(n) = (n + 1) * u(n - 1) }}
assert Fact{at}(0..6) == Shifted{at}(0..6)
count Catalan{at}(0..9)

"
        )
    };
    (0..LINES / part(0).lines().count()).map(part).collect()
}

/// One grammar, in which each rule calls the non-terminal that `callee` names.
fn one_grammar(callee: &str) -> String {
    let rules = LINES - 2;
    let rule = |at: usize| {
        format!("  Rule{at} if top(A) and n > {at} -> \"a\" {callee}{}[push(B, _) then dec] | ε\n", (at + 1) % rules)
    };
    format!("grammar G over stack {{A, B}} of Nat {{\n{}}}\n", (0..rules).map(rule).collect::<String>())
}

fn main() {
    let files = [
        ("many declarations", many_declarations()),
        ("one grammar", one_grammar("Rule")),
        ("an error on every line", one_grammar("Rlue")),
    ];
    let medians = files.map(|(name, text)| {
        let mut editor = Editor::start();
        editor.open("a.idx", &text);
        let time_edit = |at: usize| {
            let changes = json!([{ "text": format!("count Missing{at}(1)\n{text}") }]);
            let begun = Instant::now();
            let found = editor.change("a.idx", changes);
            let taken = begun.elapsed();
            assert!(found[0]["message"].to_string().contains(&format!("Missing{at}")));
            taken
        };
        let mut times: Vec<Duration> = (0..EDITS).map(time_edit).collect();
        times.sort();
        println!("{name:24} median {:.1?}, least {:.1?}, most {:.1?}", times[EDITS / 2], times[0], times[EDITS - 1]);
        times[EDITS / 2]
    });
    assert!(medians.iter().all(|median| *median < GOAL), "slower than {GOAL:?}");
}
