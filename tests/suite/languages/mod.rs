//! Patterns, `matching`, `avoiding`, `distinct`, `compare`, `length` and `member`.

mod brute_force;
mod pattern;

use crate::support;
use crate::support::{error_code, output, session};
use std::collections::HashMap;

const BITS: &str = "grammar Bits { S -> ε | \"0\" S | \"1\" S }\n";
const BRACKETS: &str = r#"grammar Loose { S -> ε | S S | "a" S "b" }; grammar Tight { S -> ε | "a" S "b" S }; "#;

/// The notes and the warnings of a program.
fn remarks(program: &str) -> String {
    let mut remarks = String::new();
    let keep = |output| {
        if let idx::Output::Note { text, .. } | idx::Output::Warning { text, .. } = output {
            remarks += &text;
        }
    };
    idx::Session::new().run_with(program, keep).unwrap();
    remarks
}

#[test]
fn filtered_grammars_stay_on_the_fast_paths() {
    let paths = "import \"std/paths\"\nlet M = avoiding(DyckPaths, \"UUU\")\n";
    assert_eq!(output(&format!("{paths}assert M(0..30) == MotzkinPaths(0..30); plan M(500)")).get(..5), Some("table"));
    let words = r#"grammar W over Nat { S if zero -> ε; S -> "0" S[n - 1] | "1" S[n - 1] }
        recurrence Fib { f(0) = 1; f(1) = 2; f(n) = f(n - 1) + f(n - 2) }
        grammar V over Nat { S if zero -> ε; S -> regex("[01]") S[n - 1] }"#;
    assert_eq!(output(&format!("{words}\nprove avoiding(W, \"11\") == Fib")), "equal for all n\n");
    assert_eq!(output(&format!("{words}\nprove avoiding(V, \"11\") == Fib")), "equal for all n\n");
}

#[test]
fn a_filter_is_not_mistaken_for_its_source() {
    let source = "import \"lang/examples/factorial.idx\"\n";
    for grammar in ["grammar(Fact)", "t6(Fact)"] {
        assert_eq!(output(&format!("{source}count avoiding({grammar}, \"\")(0..2)")), "0, 0, 0\n");
    }
    let program = format!("{source}count recurrence(avoiding(grammar(Fact), \"\"))(2)");
    assert!(support::run(&program).ok().is_none_or(|count| count == "0\n"));
}

#[test]
fn a_long_rule_is_cut_into_pieces() {
    let program = r#"grammar G { S -> B B B B B B B B B B B B B B B B B B B B B B B B B B B B B B; B -> "0" | "1" }
        count avoiding(G, "11")"#;
    assert_eq!(session(100_000).run(program).unwrap(), "2178309\n");
}

#[test]
fn what_show_prints_reads_back() {
    for object in
        [r#"avoiding(Bits, "0110", regex("1\\d{3}1"))"#, r#"regex("(0|1[\"\\\\])*")"#, r#"matching(Bits, "2")"#]
    {
        let shown = output(&format!("{BITS}let X = {object}; show X"));
        assert_eq!(output(&format!("{shown}lengths X upto 9")), output(&format!("{BITS}lengths {object} upto 9")));
        output(&output(&format!("{BITS}show {object}")));
    }
}

#[test]
fn automata_are_minimal_and_limited() {
    assert_eq!(output(r#"show regex("(a*b*)*(aa|ab|ba|bb)*")"#).matches("->").count(), 1);
    assert_eq!(output(r#"show regex("[ab]*a[ab]{4}")"#).matches("->").count(), 32);
    assert_eq!(output(r#"count regex("[01]{9000}") mod 1000"#), "376\n");
    for pattern in ["[ab]*a[ab]{20}", "((a{999}){999}){999}", &"a".repeat(10_001)] {
        assert_eq!(error_code(&format!("count regex(\"{pattern}\")")), "E106");
    }
    for open in [".", "[^a]", r"\\d", r"\\w", r"\\p{Greek}"] {
        assert_eq!(error_code(&format!("count regex(\"{open}\")")), "E214");
        assert_eq!(error_code(&format!("grammar G {{ S -> \"a\" regex(\"{open}\") }}")), "E214");
    }
    assert_eq!(error_code(&format!("{BRACKETS}count matching(Loose, regex(\"([ab]{{500}})*\"))")), "E505");
}

#[test]
fn the_new_words_are_still_names() {
    let program = r#"grammar distinct { regex -> regex("a|b") | Regex1_0 regex[id] Regex1_0; Regex1_0 -> "c" }
        grammar compare { S -> "a" | "a" }; let member = compare
        count distinct distinct length 3; compare compare, member; member member "a"; compare.S[] distinct"#;
    assert_eq!(output(program), "2\nthe same words\ntrue\n1\n");
}

#[test]
fn words_are_shared() {
    let program = format!("{BRACKETS}assert lengths Loose upto 60 distinct == lengths Tight upto 60");
    session(5_000_000).run(&program).unwrap();
    let outcome = session(10_000_000).run(&format!("{BRACKETS}compare Loose, Tight upto 60"));
    assert_eq!(outcome.unwrap(), "the same words up to length 60\n");
    let long = r#"grammar L { S -> ε | S "a" }; count L upto 20000 distinct"#;
    assert_eq!(output(long), "20001\n");
}

#[test]
fn finite_languages_are_compared_whole() {
    let paths = "import \"std/paths\"\ngrammar C over Nat { C if zero -> ε; C -> \"U\" C[k] \"D\" C[n - 1 - k] for k in 0..n - 1 }\n";
    assert_eq!(output(&format!("{paths}compare DyckPaths(25), C(25)")), "the same words\n");
    assert_eq!(output(r#"grammar A { S -> S | "ab" }; compare A, regex("ab")"#), "the same words\n");
    let difference = |program: &str| support::run(program).unwrap_err().to_string();
    assert!(difference(&format!("{paths}compare C(3), avoiding(C, \"UUU\")(3)")).contains("`C(3)` has \"UUUDDD\""));
    assert!(difference(r#"compare regex("a{0,20}"), regex("a*")"#).contains(&format!("has \"{}\"", "a".repeat(21))));
    assert_eq!(error_code(&format!("{BRACKETS}compare Loose, Tight")), "E314");
}

#[test]
fn counts_of_trees_are_pointed_out() {
    assert!(
        remarks(r#"grammar Sums { E -> E "+" E | "x" }; lengths Sums upto 9"#).contains("\"x+x+x\" has more than one")
    );
    assert_eq!(remarks(&format!("{BRACKETS}lengths Tight upto 30; lengths Loose upto 4 distinct")), "");
    assert!(remarks(&format!("{BITS}{BRACKETS}assert Bits == Tight")).contains("W109"));
    assert_eq!(remarks(&format!("{BITS}assert Bits == infinite")), "");
}

#[test]
fn a_limit_takes_the_first_of_infinitely_many() {
    for mut session in [session(100_000), session(100_000).general_engine()] {
        assert_eq!(session.run(&format!("{BITS}words Bits limit 3")).unwrap(), "ε\n0\n1\n");
        assert_eq!(session.run("words Bits distinct from 2 limit 2").unwrap(), "1\n00\n");
        assert_eq!(session.run(r#"grammar One { S -> S | "a" }; words One limit 3"#).unwrap(), "a\n");
        assert_eq!(session.run("words Bits").unwrap_err().code(), "E314");
    }
}

#[test]
fn samples_by_length_are_uniform() {
    let grammar = "grammar G { S -> ε | \"a\" S | \"b\" S | \"c\" S \"d\" S }\n";
    assert_eq!(output(&format!("{grammar}count G length 20")), "24466267020\n");
    for (option, trees) in [("length", 14), ("upto", 22)] {
        let (drawn, mut times) =
            (output(&format!("{grammar}sample G {option} 3 seed 1 limit {}", 200 * trees)), HashMap::new());
        drawn.lines().for_each(|word| *times.entry(word).or_insert(0) += 1);
        assert!(times.len() == trees && times.values().all(|times| (150..250).contains(times)), "{times:?}");
    }
    assert_eq!(error_code(&format!("{BRACKETS}sample Loose length 2")), "E314");
}

#[test]
fn weights_values_and_labels_are_carried_along() {
    let mut session = idx::Session::new();
    let declarations = r#"grammar Z { S -> 0 * "a" | "b" | 0 * "c" S | 3 * "d" }
        grammar Parts(m) over (n: nat, k: nat) {
          start P[m, m]; P if n == 0 -> ε; P -> "\(j) " P[n - j, j] for j in 1..min(n, k)
        }
        labelled grammar Blocks over Nat {
          P if zero -> ε; P -> "{" least B[k] "}" P[n - k] for k in 1..n
          B if n == 1 -> label; B if n > 1 -> least label "," B[n - 1]
        }
        assert avoiding(Z, "b") == 3
        assert Z distinct == 2
        assert Parts(0..12) distinct == Parts(0..12)
        assert lengths Blocks(5) upto 15 distinct == lengths Blocks(5) upto 15
        assert avoiding(Blocks, regex("[{]\\d+[}]"))(0..7) == 1, 0, 1, 1, 4, 11, 41, 162
        compare Parts(3), regex("3 |2 1 |1 1 1 ")"#;
    assert_eq!(session.run(declarations).unwrap(), "the same words\n");
    assert_eq!(session.run(r#"member Z "a"; member Blocks(3) "{1,3}{2}""#).unwrap(), "false\ntrue\n");
    assert_eq!(session.run(r#"count avoiding(Blocks, "1,2")(3)"#).unwrap_err().code(), "E310");
}
