//! A help's code can be typed in, and a command that it recommends applies to the object at hand.

use crate::program::files_in;
use crate::support;
use std::collections::BTreeSet;

/// Objects of each kind and number of parameters, sound and faulty. Each is declared on a line of its own.
const OBJECTS: &str = r#"
grammar Free { S -> "a" S "b" | ε }
grammar Twice { S -> "if" | "i" "f" | S "+" S }
grammar Texts { S -> "if" | "i" "f" }
grammar Cyclic { S -> S | "a" }
grammar One over Nat { S if zero -> ε; S -> "a" S[n - 1] | "b" S[n - 1] }
grammar Looping over Nat { S if zero -> ε; S -> "a" S[n - 1] | S }
grammar Squaring over Nat { S if zero -> "a" | "b"; S -> S[n - 1] S[n - 1] | S[n - 1] }
grammar Marked over Nat { mark m; S if zero -> ε; S -> m * "a" S[n - 1] | S[n - 1] }
grammar MarkedFree { mark m; S -> m * "a" S | ε }
grammar Nested over Nat { T if zero -> ε; T -> T[i] T[j] T[n - i - j] for i in 0..n for j in 0..n - i }
grammar Grouped over Nat { S if zero -> ε; S -> ("a" | ε)* S[n - 1] }
grammar Two over (n: nat, k: nat) { S if n + k == 0 -> ε; S -> "a" S[n - 1, k] | "b" S[n, k - 1] }
grammar Stacked over stack {f, Z} { start S[Z]; S -> S[push(f, _)] | A; A if top(f) -> "a" A[pop]; A if top(Z) -> ε }
grammar Deep(n) over stack {Z} of Nat { start S[Z[n]]; S if zero -> ε; S -> "a" S[n - 1] | "b" S[n - 1] }
labelled grammar Labelled over Nat { T -> label F[n - 1]; F if zero -> ε; F -> least T[k] F[n - k] for k in 1..n }
transducer Machine over Nat { accept q if zero; q -> "a" q[dec] }
transducer Fixed over stack {Z} { start q[Z]; q -> "a" q[pop] }
transducer Choosing over Nat { accept q if zero; q -> "a" q[dec] | "b" q[dec] }
transducer Livelocked over Nat { accept q if zero; q -> q }
transducer Pair over (n: nat, k: nat) { accept q if n == 0; q -> "a" q[n - 1, k + 1] }
recurrence Linear { u(0) = 1; u(1) = 1; u(n) = u(n - 1) + n * u(n - 2) }
recurrence Signed { u(0) = 1; u(n) = 1 - 3 * u(n - 1) }
recurrence Late { u(30) = 1; u(n) = u(n - 1)^2 + 1 }
recurrence Waving { u(0) = 1; u(1) = 1; u(n) = u(n - 1) - 2 * u(n - 2) }
"#;

/// `@` is an object, `$` a call of it with any arguments, and `%` one with the right number of them.
const COMMANDS: &str = r#"
@; $; count $; runs $; run $; trace $; words $; trees $; sample $; lengths %; lengths $ upto 3; empty $; plan $
parse $ "a"; member $ "a"; ambiguous $; count % distinct; count % length 2; count % by "a"; count % as svg
count % as bfile; count 2 * $; guess $; assert $ == $; compare $, $; compare $, Free; show @ as svg; show @ as gp
gf @; egf @; formula @; asymptotics @; prove @ == @; prove @ == Squaring; prove @ == Free; prove $ == Linear
show grammar(@); show transducer(@); show recurrence(@); show sized(@); show t3(@); show avoiding(@, "a")
"#;

const VERBS: &str = "count runs assert show run trace words trees sample parse ambiguous lengths empty prove plan \
                     member compare gf egf formula asymptotics guess computing finite bijection";
const OPTIONS: &str = "mod length upto distinct by as from limit fast seed";

/// The text of each help, and the code of the error if there is one.
fn helps(program: &str) -> (Vec<String>, Option<String>) {
    let mut said = String::new();
    let outcome = support::session(20_000).run_with(program, |output| {
        if let idx::Output::Warning { text, .. } | idx::Output::Note { text, .. } = output {
            said += &text;
        }
    });
    let code = outcome.err().map(|error| {
        said += &error.to_string();
        error.code().to_string()
    });
    for invented in ["_rest", "_tail", "Group1", "Regex1"] {
        assert!(!said.contains(invented) || program.contains(invented), "{program}\n{said}");
    }
    (said.lines().filter_map(|line| Some(line.split_once("help: ")?.1.to_string())).collect(), code)
}

fn pieces(help: &str) -> impl Iterator<Item = &str> {
    help.split('`').skip(1).step_by(2)
}

fn starts_with_any(piece: &str, words: &str) -> bool {
    words.split_whitespace().any(|word| piece.split(' ').next() == Some(word))
}

/// Whether the code is a statement, or fits some place in one. `…` stands for a name.
fn parses(piece: &str) -> bool {
    const PLACES: &[&str] = &[
        "grammar G { S -> A @ }",
        r#"grammar G { S -> "@" }"#,
        "@",
        "count G @",
        "count @",
        "count G@",
        "count G(@)",
        "grammar G @ { S -> ε }",
        "grammar G over @ { S -> ε }",
        "grammar G { @ }",
        "grammar G { S -> @ }",
        "grammar G { S -> S[@] }",
        "grammar G { S if @ -> ε }",
        "recurrence R { @ }",
        "structure I = Nat { @ }",
    ];
    let is_one_word = !piece.contains(' ') && (piece.chars().count() <= 2 || !piece.contains(['(', '[', '{', '"']));
    let is_for_the_shell_or_prompt = piece.starts_with("--") || piece.starts_with(':') || piece.starts_with("idx ");
    let piece = piece.replace('…', "x");
    is_one_word
        || is_for_the_shell_or_prompt
        || PLACES.iter().any(|place| idx::format(&place.replace('@', &piece)).is_ok())
}

/// The command that a piece of advice makes of the one that failed, if it makes one.
fn recommended(piece: &str, failed: &str, call: &str) -> Option<String> {
    let names_object = OBJECTS.split([' ', '(']).filter(|word| word.len() > 2 && word.starts_with(char::is_uppercase));
    let names_object = names_object.into_iter().any(|name| name != "Nat" && piece.contains(name));
    let placed = piece.replace(" L", " 3").replace(" k", " 3");
    match () {
        _ if starts_with_any(piece, VERBS) => (names_object && piece.contains(' ')).then(|| piece.to_string()),
        _ if starts_with_any(piece, OPTIONS) && piece.contains(' ') && !failed.contains(" as ") => {
            Some(format!("{failed} {placed}"))
        }
        _ if names_object && !piece.contains('…') && piece.contains(['(', ' ']) => {
            let is_conversion = piece.starts_with(char::is_lowercase);
            Some(if is_conversion { format!("show {piece}") } else { failed.replace(call, piece) })
        }
        _ => None,
    }
}

#[test]
fn a_recommended_command_applies() {
    let (mut faults, mut followed) = (BTreeSet::new(), 0);
    let declaration = |name: &str| OBJECTS.lines().find(|line| line.split([' ', '(']).any(|word| word == name));
    let shared = ["Free", "Squaring", "Linear"];
    for line in OBJECTS.trim().lines() {
        let name = line.split([' ', '(']).find(|word| word.starts_with(char::is_uppercase)).unwrap();
        let needed = BTreeSet::from_iter(shared.into_iter().chain([name]));
        let declared: String = needed.into_iter().map(|name| format!("{}\n", declaration(name).unwrap())).collect();
        let calls = ["", "(2)", "(0..2)", "(2, 1)"].map(|arguments| format!("{name}{arguments}"));
        let fits = |call: &&String| helps(&format!("{declared}plan {call}")).1.as_deref() != Some("E207");
        let (fitting, mut seen) = (Vec::from_iter(calls.iter().filter(fits).cloned()), BTreeSet::new());
        for pattern in COMMANDS.trim().split(['\n', ';']).map(str::trim) {
            let calls =
                if pattern.contains('%') { &fitting } else { &calls[..if pattern.contains('$') { 4 } else { 1 }] };
            for call in calls {
                let failed = pattern.replace('@', name).replace(['$', '%'], call);
                let (helps, _) = helps(&format!("{declared}{failed}"));
                for (help, piece) in helps.iter().flat_map(|help| pieces(help).map(move |piece| (help, piece))) {
                    if !parses(piece) {
                        faults.insert(format!("`{piece}` does not parse"));
                    }
                    let Some(next) = recommended(piece, &failed, call).filter(|next| seen.insert(next.clone())) else {
                        continue;
                    };
                    followed += 1;
                    // An object with a fault of its own still has it, and "may" promises only an attempt.
                    let is_hedged = help.split_once(piece).is_some_and(|(_, rest)| rest.starts_with("` may"));
                    let code = self::helps(&format!("{declared}{next}")).1.unwrap_or_default();
                    let is_refused = ["E310", "E342", "E315"].contains(&&*code) && !is_hedged;
                    if code.starts_with("E1") || code.starts_with("E2") || is_refused {
                        faults.insert(format!("after `{failed}`, `{next}` gives {code}"));
                    }
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", Vec::from_iter(faults).join("\n"));
    assert!(followed > 300, "only {followed} pieces of advice were followed");
}

#[test]
fn the_code_in_the_helps_of_the_wrong_programs_parses() {
    let programs = files_in("tests/suite/errors", "idx");
    let programs = programs.iter().flat_map(|(_, text)| text.trim_end().split("\n\n"));
    let helps: BTreeSet<String> = programs.flat_map(|program| helps(program).0).collect();
    let faults: Vec<&String> = helps.iter().filter(|help| !pieces(help).all(parses)).collect();
    assert!(faults.is_empty() && helps.len() > 100, "{faults:#?}");
}

/// This reaches the helps that no test provokes. One whose code is put together at run time is left to the others.
#[test]
fn the_code_in_every_written_help_parses() {
    let (mut folders, mut checked, mut faults) = (vec![std::path::PathBuf::from("src")], 0, Vec::new());
    while let Some(folder) = folders.pop() {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
                continue;
            }
            let source = std::fs::read_to_string(&path).unwrap();
            let lines = source.split(".help(").skip(1).filter_map(|rest| rest.trim_start().lines().next());
            let unescaped = |line: &str| match line.starts_with('r') {
                true => line.to_string(),
                false => line.replace("\\\"", "\"").replace("\\\\", "\\"),
            };
            let helps = Vec::from_iter(lines.map(unescaped));
            for piece in helps.iter().flat_map(|help| pieces(help)).filter(|piece| !piece.contains("{}")) {
                let piece = piece.replace("{name}", "G");
                let is_computed = piece
                    .split('{')
                    .skip(1)
                    .any(|rest| rest.starts_with(|next: char| next.is_lowercase() || next == '{' || next == '0'));
                checked += 1;
                if !is_computed && !parses(&piece) {
                    faults.push(format!("{}: {piece}", path.display()));
                }
            }
        }
    }
    assert!(faults.is_empty() && checked > 150, "{faults:#?}");
}
