//! `idx fmt` and `idx check`.

use crate::program::{Folder, examples};
use crate::support::Rng;
use serde_json::{Value, json};

#[track_caller]
fn formats(untidy: &str, tidy: &str) {
    assert_eq!(idx::format(untidy).unwrap(), tidy);
    assert_eq!(idx::format(tidy).unwrap(), tidy);
}

#[test]
fn spaces_between_tokens() {
    for (untidy, tidy) in [
        ("count  G ( 0 .. 2 ^ -3*- -x , -1 )mod(5)as bfile", "count G(0..2^-3 * --x, -1) mod (5) as bfile"),
        ("assert runs(G)(1)==1,-2;count G . N [ X[] ]", "assert runs (G)(1) == 1, -2; count G.N[X[]]"),
        (
            "structure S=stack{ A,B }of(n:nat){pred p=not(n<1)∧¬ q}",
            "structure S = stack {A, B} of (n: nat) { pred p = not (n < 1) ∧ ¬q }",
        ),
        (
            "grammar G (m){S→\"a  b\"S [n-1]for k in-1..n|ε}",
            "grammar G(m) { S → \"a  b\" S[n - 1] for k in -1..n | ε }",
        ),
        ("\tgrammar\u{A0}G { }", "grammar G {}"),
    ] {
        formats(untidy, &format!("{tidy}\n"));
    }
    formats(" \n\n", "");
}

#[test]
fn arrows_alternatives_and_comments_line_up() {
    let untidy = r##"

   # About G.   
grammar G over Nat
{ start S # here

      # The rules.
S if zero->"世界"#empty
世界->"a" S[dec] # one
|"b"|
"c" S[
n-1
]
# Not this one:
| "d"


S if n > 1 and
n < 5 -> S; T -> S
S if n == 1000000000 or n == 2000000000 or n == 3000000000 -> S
# Last.

}
count G(1,
2)
recurrence R { u(0) = 1
u(n) = 2 }"##;
    let tidy = r##"# About G.
grammar G over Nat {
  start S  # here

  # The rules.
  S if zero -> "世界"      #empty
  世界      -> "a" S[dec]  # one
             | "b" |
               "c" S[
    n - 1
  ]
             # Not this one:
             | "d"

  S if n > 1 and
    n < 5 -> S; T -> S
  S if n == 1000000000 or n == 2000000000 or n == 3000000000 -> S
  # Last.
}
count G(1,
  2)
recurrence R {
  u(0) = 1
  u(n) = 2
}
"##;
    formats(untidy, tidy);
}

/// The text with random white space, line ends and comments beside its punctuation.
fn disturb(text: &str, rng: &mut Rng) -> String {
    let (mut out, mut in_quotes, mut in_comment, mut in_count) = (String::new(), false, false, false);
    for (at, character) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        let is_escaped = (before.len() - before.trim_end_matches('\\').len()) % 2 == 1;
        in_comment = character != '\n' && (in_comment || (character == '#' && !in_quotes));
        in_quotes ^= character == '"' && !in_comment && !is_escaped;
        in_count = character != '}' && (in_count || (character == '{' && after.starts_with(char::is_numeric)));
        let choices: &[&str] = match character {
            _ if in_quotes || in_comment => &[""],
            // A repetition does not continue its line.
            '{' | ',' if in_count => &["", " "],
            '+' if !before.ends_with(' ') => &["", " "],
            ',' | '(' | '[' | '{' | '|' | '+' | '\n' => &["", "", " ", "\t", "\n", "\n\n\n", " # c\n", "\n# d\n"],
            ' ' | ')' | ']' | '}' | ';' => &["", "  ", "\u{A0}"],
            _ => &[""],
        };
        out.push(character);
        out += *rng.pick(choices);
    }
    out
}

/// Every declaration as `show` prints it.
fn meaning(text: &str) -> String {
    let folder = Folder::with(examples());
    folder.write("text.idx", text);
    let declarations = text.lines().filter_map(|line| {
        let rest = ["grammar", "transducer", "recurrence"].iter().find_map(|word| line.trim().strip_prefix(word))?;
        rest.starts_with(char::is_whitespace).then(|| rest.trim().split(|c: char| !c.is_alphanumeric()).next())?
    });
    let commands: String = declarations.map(|name| format!("show {name}\n")).collect();
    let ran = folder.idx(&["run", "text.idx", "-e", &commands]);
    assert_eq!(ran.status, 0, "{}", ran.errors);
    ran.output
}

#[test]
fn formatting_keeps_comments_and_meaning_and_is_idempotent() {
    let mut rng = Rng::new(8);
    let ink = |text: &str| text.split_whitespace().collect::<String>();
    for (name, text) in examples() {
        let expected = meaning(&text);
        for _ in 0..8 {
            let untidy = disturb(&text, &mut rng);
            let tidy = idx::format(&untidy).unwrap();
            assert_eq!(ink(&tidy), ink(&untidy), "{name}");
            assert_eq!(idx::format(&tidy).unwrap(), tidy, "{name}");
            assert_eq!(meaning(&tidy), expected, "{name}");
            assert!(!tidy.contains(" \n") && !tidy.contains("\n\n\n") && !tidy.contains('\t'), "{tidy}");
        }
    }
}

#[test]
fn what_show_prints_is_already_formatted() {
    for (name, text) in examples() {
        let shown = meaning(&text);
        assert_eq!(idx::format(&shown).unwrap(), shown, "{name}");
    }
}

#[test]
fn fmt_rewrites_each_file_that_has_no_syntax_error() {
    let files = [("bad.idx", "count  G(1"), ("tidy.idx", "count G(1)\n"), ("untidy.idx", "# a\ncount  G(1)")];
    let folder = Folder::with(files);
    let checked = folder.idx(&["fmt", "--check", "tidy.idx", "untidy.idx"]);
    assert_eq!((checked.status, checked.output.as_str()), (1, "untidy.idx:2: not formatted\n"));
    assert_eq!(folder.read("untidy.idx"), files[2].1.as_bytes());

    let formatted = folder.idx(&["fmt", "bad.idx", "tidy.idx", "untidy.idx"]);
    assert!(formatted.status == 1 && formatted.errors.starts_with("error[E104]"), "{}", formatted.errors);
    assert_eq!(folder.read("bad.idx"), files[0].1.as_bytes());
    assert_eq!(folder.read("untidy.idx"), b"# a\ncount G(1)\n");
    assert_eq!(folder.idx(&["fmt", "--check", "tidy.idx", "untidy.idx"]).status, 0);
    assert_eq!(folder.idx(&["fmt", "missing.idx"]).status, 2);
    assert_eq!(folder.idx_with_input(&["fmt", "-"], b"show  G").output, "show G\n");
}

#[cfg(unix)]
#[test]
fn fmt_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with([("script.idx", "#!/usr/bin/env idx\nshow  G")]);
    std::fs::set_permissions(folder.path("script.idx"), PermissionsExt::from_mode(0o750)).unwrap();
    symlink("script.idx", folder.path("link.idx")).unwrap();
    assert_eq!(folder.idx(&["fmt", "link.idx"]).status, 0);
    assert_eq!(folder.read("script.idx"), b"#!/usr/bin/env idx\nshow G\n");
    assert_eq!(folder.path("script.idx").metadata().unwrap().permissions().mode() & 0o777, 0o750);
    assert!(folder.path("link.idx").is_symlink());
}

#[test]
fn check_reports_in_three_formats_and_runs_nothing() {
    let wrong = "grammar Σ over Nat { S if zeor -> ε }";
    let folder = Folder::with([("a.idx", wrong), ("b.idx", "import \"a.idx\""), ("c.idx", "assert 1 == 2")]);
    let clean = folder.idx(&["check", "c.idx"]);
    assert_eq!((clean.status, clean.output + &clean.errors), (0, String::new()));
    assert!(folder.idx(&["check", "a.idx"]).errors.starts_with("error[E201]: unknown name `zeor`\n"));

    let short = folder.idx(&["check", "--message-format", "short", "a.idx", "b.idx"]);
    let lines = "a.idx:1:27: error: unknown name `zeor` [E201]\nb.idx:1:8: error: `a.idx` has errors [E212]\n";
    assert_eq!((short.status, short.errors.as_str()), (1, lines));

    let listed = folder.idx(&["check", "--message-format", "json", "a.idx", "missing.idx"]);
    let objects: Vec<Value> = listed.output.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let place = |key: &str, text: &str| json!({ "file": "a.idx", "line": 1, "column": 27, "end_line": 1, "end_column": 31, key: text });
    let expected = json!({
        "version": 1, "severity": "error", "code": "E201", "message": "unknown name `zeor`",
        "labels": [place("message", "expected a predicate")], "notes": [], "help": "did you mean `zero`?",
        "fix": place("replacement", "zero"),
    });
    assert_eq!((listed.status, &objects[0], &objects[1]["code"]), (2, &expected, &json!("E401")));
    assert_eq!(folder.idx(&["check", "--json", "a.idx", "missing.idx"]).output, listed.output);
}
