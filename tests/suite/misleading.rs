//! Answers that are right to the letter, and would mislead without what idx says beside them.

use crate::support;
use crate::support::{Rng, error_code, output, run, seeds};
use serde_json::Value;

/// The warnings and notes of a program that must succeed.
fn remarks(program: &str) -> String {
    let mut said = String::new();
    let hear = |output| {
        if let idx::Output::Warning { text, .. } | idx::Output::Note { text, .. } = output {
            said += &text;
        }
    };
    idx::Session::new().run_with(program, hear).unwrap();
    said
}

fn error(program: &str) -> String {
    run(program).unwrap_err().to_string()
}

fn json(program: &str) -> Value {
    serde_json::from_str(&output(&format!("{program} as json"))).unwrap()
}

#[test]
fn an_object_without_counts_is_not_proved_equal_to_itself() {
    let livelock = |from: u32| {
        format!(
            r#"transducer Bad over Nat {{ accept q if zero; q if n < {from} -> "a" q[n - 1]; q if n >= {from} -> q }}"#
        )
    };
    assert_eq!(error(&format!("{}\nprove Bad == Bad", livelock(2))), error(&format!("{}\ncount Bad(2)", livelock(2))));
    assert_eq!(error_code(&format!("{}; prove Bad == Bad", livelock(100))), "E311");
    let pair = r#"transducer Bad over (n: nat, k: nat) { accept q if k < 2; q -> q }; prove Bad == Bad"#;
    assert_eq!(error_code(pair), "E305");
    assert_eq!(error_code("transducer Bad { accept r; q -> q }; prove Bad == Bad"), "E305");
    assert_eq!(error_code("recurrence R { u(n) = sum(n / (k + 2) for k in 0..n) }; prove R == R"), "E309");
    let sound = "grammar G over (n: nat, k: nat) { S if n == 0 -> ε; S -> S[n - 1, k] }; prove G == G";
    assert_eq!(output(sound), "equal for all n\n");
}

#[test]
fn prove_compares_first_terms_before_it_refuses() {
    let sum = "recurrence A { a(n) = sum(binomial(n - k, k) * binomial(k^2, 0) for k in 0..n) }";
    let message = error(&format!("{sum}; recurrence B {{ b(n) = 2^n }}; prove A == B"));
    assert!(message.contains("[E312]: `A` and `B` first differ at n = 1: 1 against 2"), "{message}");
    let endless = "grammar G over Nat { S -> ε; S if n > 2 -> S }; recurrence B { b(n) = 1 }; prove G == B";
    assert!(error(endless).contains("first differ at n = 3: infinite against 1"), "{}", error(endless));
    let fibonacci = "recurrence B { b(0) = 1; b(1) = 1; b(n) = b(n - 1) + b(n - 2) }";
    assert!(error(&format!("{sum}; {fibonacci}; prove A == B")).contains("undecided: the two agree for n = 0..39"));
}

#[test]
fn a_counterexample_is_never_called_undecided() {
    let late =
        r#"transducer T over Nat { accept q if zero; q if n != 100 -> "a" q[n - 1] }; recurrence R { u(n) = n }"#;
    let message = error(&format!("{late}; prove T == R"));
    assert!(message.contains("at n = 100") && !message.contains("undecided"), "{message}");
}

#[test]
fn ambiguous_warns_of_a_text_with_two_trees() {
    let program = r#"grammar G { S -> "if" | regex("[a-z]{1,3}") }; ambiguous G"#;
    assert_eq!(output(program), "no ambiguous word\n");
    assert!(remarks(program).contains("[W115]: the text \"if\" has two trees"));
    assert_eq!((&json(program)["ambiguous"], &json(program)["same_text"]), (&false.into(), &"if".into()));
    let values = r#"grammar G { S -> "\(i)" "\(j)" for i in 1..11 for j in 1..11 }; ambiguous G"#;
    assert_eq!(json(values)["same_text"], "111");
    assert_eq!(remarks(r#"grammar G { S -> "i" | "if" | "in" S }; ambiguous G upto 9"#), "");
}

#[test]
fn the_text_with_two_trees_is_a_shortest_one() {
    let mut found = 0;
    for seed in seeds(200) {
        let rng = &mut Rng::new(seed);
        let mut letters = Vec::from_iter((0..3).map(|_| *rng.pick(&["a", "b", "aa", "ab", "ba", "aba", "bab", "abb"])));
        letters.sort_unstable();
        letters.dedup();
        let grammar = format!("grammar G {{ S -> (\"{}\")* }}", letters.join("\" | \""));
        let words = output(&format!("{grammar}; words G upto 4 limit 1000"));
        let words = Vec::from_iter(words.lines());
        let twice = Vec::from_iter(words.iter().filter(|word| words.iter().filter(|other| other == word).count() > 1));
        let same_text = json(&format!("{grammar}; ambiguous G upto 4"))["same_text"].as_str().map(String::from);
        assert_eq!(same_text.as_ref().map(String::len), twice.iter().map(|word| word.len()).min(), "{grammar}");
        assert!(same_text.as_deref().is_none_or(|text| twice.contains(&&text)), "{grammar}");
        found += usize::from(same_text.is_some());
    }
    assert!(found > 20, "{found}");
}

#[test]
fn a_stack_that_grows_where_no_tree_lies_does_not_stop_a_count() {
    let grammar = |more: &str| {
        format!(
            "grammar E over stack {{f, g, Z}} {{ start T[Z]; T -> S {more}
               S -> S[push(f, _)] | A; A if top(f) -> A[pop]; A if top(g) -> eps }}"
        )
    };
    let counted = |more: &str, command: &str| support::session(1_000_000).run(&format!("{}; {command}", grammar(more)));
    assert_eq!(counted("", "empty E; count E; count E + 1; assert E == 0").unwrap(), "true\n0\n1\n");
    assert_eq!(counted("| 5 * \"a\"", "count E; count E mod 3; words E distinct").unwrap(), "5\n2\na\n");
    let ranged = grammar("| \"a\"").replace("E over", "E(_m) over") + "; count E(0..2)";
    assert_eq!(support::session(1_000_000).run(&ranged).unwrap(), "1, 1, 1\n");
    assert_eq!(counted("| \"a\" | T", "count E").unwrap(), "infinite\n");
    assert_eq!(counted("| \"a\"", "sample E seed 1").unwrap(), "a\n");
    assert_eq!(counted("", "sample E seed 1").unwrap_err().code(), "E313");
}

#[test]
fn letters_that_no_rule_writes_get_a_warning() {
    let said = |command: &str| remarks(&format!("import \"std/paths\"; {command}"));
    for (command, absent) in [
        ("count avoiding(DyckPaths, \"uu\")(3)", "`\"u\"`"),
        ("count avoiding(DyckPaths, \"UU\", \"Ux\")(3)", "`\"x\"`"),
        ("count matching(DyckPaths, regex(\"U*[0-9]*d*\"))(3)", "`[0-9]` or `\"d\"`"),
        ("count DyckPaths(4) by \"X\"", "`\"X\"`"),
        ("assert DyckPaths(1) by \"X\" == 1", "`\"X\"`"),
    ] {
        let said = said(command);
        assert!(said.contains(&format!("[W114]: no rule of `DyckPaths` writes {absent}\n")), "{said}");
        assert!(said.contains("it writes `\"D\"` and `\"U\"`"), "{said}");
    }
    assert!(!said("count matching(DyckPaths, regex(\"[A-Z].*\"))(3); count DyckPaths(4) by \"UD\"").contains("W114"));
}

#[test]
fn gf_says_that_it_sets_the_marks_to_one() {
    let said = remarks("grammar G over Nat { mark m; S if zero -> ε; S -> m * S[n - 1] | S[n - 1] }; gf G");
    assert!(said.contains("the mark `m` is set to 1") && said.contains("`gf G by m`"), "{said}");
}

#[test]
fn a_formula_in_a_file_says_how_it_is_known() {
    let objects = "recurrence P { u(0) = 1; u(n) = 2 * u(n - 1) }; let G = guess 1, 2, 4, 8, 16, 32, 64, 128, 256, 512";
    for (command, standing, comment) in [
        ("gf P", "proved", "% This is proved.\n"),
        ("egf P", "proved", "% This is proved.\n"),
        ("formula P", "proved", "% This is proved.\n"),
        ("asymptotics P", "numerical", "% The constant is numerical"),
        ("gf G", "guessed", "% This rests on a guess. It is not proved.\n"),
        ("asymptotics G", "guessed", "% This rests on a guess. It is not proved.\n% The constant is numerical"),
    ] {
        let mut session = idx::Session::new();
        session.run(objects).unwrap();
        let fields: Value = serde_json::from_str(&session.run(&format!("{command} as json")).unwrap()).unwrap();
        assert_eq!(fields["standing"], standing, "{command}");
        assert!(session.run(&format!("{command} as latex")).unwrap().starts_with(comment), "{command}");
    }
}
