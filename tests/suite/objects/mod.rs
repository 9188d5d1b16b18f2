//! `words`, `trees`, `sample`, `parse`, `ambiguous`, `lengths`, `empty` and `unambiguous`.

mod brute_force;
pub mod model;

use crate::support::{Rng, error_code, output, session};
use crate::{random, support};
use std::collections::{HashMap, HashSet};

const CATALAN: &str = r#"grammar Catalan over Nat {
  C if zero -> ε
  C -> "(" C[k] ")" C[n - 1 - k] for k in 0..n - 1
}
"#;
const AHO: &str = "import \"lang/examples/aho.idx\"\n";

/// The output of commands that may take only so many steps each.
#[track_caller]
fn within(steps: u64, program: &str) -> String {
    session(steps).run(program).unwrap()
}

#[test]
fn classical_grammars_by_length() {
    let lines = [
        "1, 0, 0, 1, 0, 0, 1, 0, 0, 1",
        "1, 0, 2, 0, 4, 0, 8, 0, 16",
        "0, 1, 1, 0, 1, 0, 0, 0, 1, 0",
        "0, 1, 0, 1, 0, 2, 0, 5, 0, 14",
    ];
    assert_eq!(output(include_str!("../../../lang/examples/aho.idx")).lines().collect::<Vec<_>>(), lines);
    assert_eq!(within(100_000, &format!("{AHO}lengths AnBnCn upto 300")), "1, 0, 0, ".repeat(100) + "1\n");
    assert_eq!(output(&format!("{AHO}lengths Sums upto 9 mod 5 as bfile")).lines().last(), Some("9 4"));
}

#[test]
fn stacks_with_equal_counts_are_merged() {
    let counts: Vec<String> = (0..=100).map(|length| (((length + 1u64) % 2) << (length / 2)).to_string()).collect();
    assert_eq!(within(2_000_000, &format!("{AHO}lengths Copies upto 100")), counts.join(", ") + "\n");
}

#[test]
fn pushes_that_are_never_read_make_a_count_infinite() {
    let settling = "grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, _)] | A
      A if top(Z) -> \"z\"; A if top(I) -> \"a\" \"a\" | \"b\" \"b\" A[pop] }\n";
    let counts = "0, 1, infinite, 1, infinite, 1, infinite\n";
    assert_eq!(within(1_000_000, &format!("{settling}lengths G upto 6")), counts);

    // Here the counts beneath the top never settle.
    let doubling = "grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, _)] | A
      A if top(Z) -> \"z\"; A if top(I) -> A[pop] | A[pop] }\n";
    assert_eq!(output(&format!("{doubling}lengths G upto 1")), "0, infinite\n");
    assert_eq!(output(&format!("{doubling}lengths G upto 2")), "0, infinite, 0\n");
    for command in ["words G upto 2", "parse G \"z\""] {
        assert_eq!(error_code(&format!("{doubling}{command}")), "E505", "{command}");
    }
}

#[test]
fn a_listing_costs_only_what_it_shows() {
    assert_eq!(within(100_000, &format!("{AHO}words Copies upto 10^9 limit 4")), "ε\naa\nbb\naaaa\n");
}

#[test]
fn a_text_bounds_the_stacks_of_its_parse() {
    let mut rng = Rng::new(4);
    let half: String = (0..40).map(|_| *rng.pick(&["a", "b"])).collect();
    let program = format!("{AHO}parse Copies \"{half}{half}\" limit 0\nparse Copies \"{half}a{half}\"");
    assert_eq!(within(2_000_000, &program), "1\n0\n");
}

#[test]
fn right_recursion_is_parsed_in_linear_time() {
    let program = format!("grammar G {{ S -> \"a\" S | ε }}\nparse G \"{}\" limit 0", "a".repeat(5000));
    assert_eq!(within(200_000, &program), "1\n");
}

#[test]
fn a_far_rank_is_found_and_given_back() {
    let word = output(&format!("{CATALAN}words Catalan(60) from 10^30 limit 1"));
    let parsed = output(&format!("{CATALAN}parse Catalan(60) \"{}\"", word.trim()));
    assert!(parsed.starts_with(&format!("1\n\nrank 1{}\nC[60]\n", "0".repeat(30))), "{parsed}");
}

#[test]
fn a_for_that_only_repeats_is_not_walked() {
    let grammar = "grammar G { S -> A \"x\" for i in 1..10^12 for k in 0..1 if k >= 0 for j in 1..10^12 | \"z\"; A -> \"a\" | \"b\" }\n";
    assert_eq!(within(1000, &format!("{grammar}words G from 4 * 10^24 - 2")), "ax\nbx\nz\n");
    let parsed = within(1000, &format!("{grammar}parse G \"bx\" from 10^24 limit 1"));
    assert_eq!(parsed, format!("2{0}\n\nrank 2{1}1\nS\n├─ A\n│  └─ \"b\"\n└─ \"x\"\n", "0".repeat(24), "0".repeat(23)));
    assert_eq!(within(100_000, &format!("{grammar}count unambiguous(G)")), format!("4{}1\n", "0".repeat(23)));
    let cyclic = "grammar G { S -> S for i in 1..10^12 | \"a\" }\nwords G upto 1";
    assert_eq!(within(1000, cyclic), "a\n");
}

#[test]
fn a_listing_needs_no_count_larger_than_its_rank() {
    let grammar = "grammar G over Nat { S if zero -> \"a\" | \"b\"; S -> T[n - 1]; T -> S | Z; Z if zero -> ε | ε; Z -> Z[n - 1] Z[n - 1] }\n";
    assert_eq!(output(&format!("{grammar}words G(200) limit 2")), "a\nb\n");
    assert_eq!(error_code(&format!("{grammar}sample G(200)")), "E505");
}

#[test]
fn a_deep_tree() {
    let grammar = "grammar G over Nat { S if zero -> ε; S -> S[n - 1] \"a\" }\n";
    let text = "a".repeat(20_000);
    assert_eq!(output(&format!("{grammar}sample G(20000) seed 1")).trim(), text);
    assert_eq!(output(&format!("{grammar}parse G(20000) \"{text}\"")).lines().count(), 3 + 2 * 20_001);
}

#[test]
fn samples_are_uniform() {
    let drawn = output(&format!("{CATALAN}sample Catalan(5) seed 1 limit 8400"));
    let mut seen: HashMap<&str, f64> = HashMap::new();
    drawn.lines().for_each(|word| *seen.entry(word).or_default() += 1.0);
    let chi_square: f64 = seen.values().map(|count| (count - 200.0).powi(2) / 200.0).sum();
    // With 41 degrees of freedom, about one run in a thousand falls outside each of these.
    assert!(seen.len() == 42 && (18.6..74.7).contains(&chi_square), "{chi_square}");
}

/// The ranks were computed apart from idx, by the method that `docs/objects.md` states.
#[test]
fn a_seed_gives_the_same_samples_for_ever() {
    let ranks = |call: &str| {
        let drawn = output(&format!("{CATALAN}sample {call} as tree"));
        drawn.lines().filter_map(|line| line.strip_prefix("rank ")).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(ranks("Catalan(5) seed 0 limit 6"), "15 27 33 3 38 9");
    assert_eq!(ranks("Catalan(50) seed 2024 limit 2"), "1569123486033280445178637525 393330254664528645129126778");
    assert_eq!(ranks("Catalan(10) seed 10^50 limit 3"), "5619 15927 13773");
}

#[test]
fn samples_without_a_seed_can_be_repeated() {
    let first = output(&format!("{CATALAN}sample Catalan(30) as json"));
    let seed = serde_json::from_str::<serde_json::Value>(&first).unwrap()["seed"].as_str().unwrap().to_string();
    assert_eq!(output(&format!("{CATALAN}sample Catalan(30) seed {seed} as json")), first);
}

#[test]
fn letters_are_compared_by_ambiguous_and_spelled_by_parse() {
    let grammar = "grammar G { S -> A | B; A -> \"a\" \"b\"; B -> \"ab\" }\n";
    assert_eq!(
        output(&format!("{grammar}ambiguous G\nparse G \"ab\" limit 0\nlengths G upto 2")),
        "no ambiguous word\n2\n0, 1, 1\n"
    );
}

#[test]
fn a_predictable_grammar_is_unambiguous_without_a_search() {
    let program = "grammar G over Nat { S if zero -> ε; S -> \"1\" S[n - 1] | \"2\" S[n - 2] }\nambiguous G(500)";
    assert_eq!(within(100_000, program), "no ambiguous word\n");
}

#[test]
fn the_first_dead_end_says_why_each_rule_fails() {
    let program = r#"grammar G over Nat {
      S if zero -> ε
      S -> "a" S[n - 2] | S "b" | "c" for k in 9..n
    }
    trees G(5)"#;
    let expected = r#"no tree
first dead end: S[5] → S[3] → S[1]
  S if zero -> ε: its guard is false
  S -> "a" S[n - 2]: `n - 2` is undefined here
  S -> S "b": it needs S[1], which has no tree
  S -> "c" for k in 9..n: its `for` has no values
"#;
    assert_eq!(output(program), expected);
    assert_eq!(error_code(&program.replace("trees", "sample")), "E313");
}

#[test]
fn emptiness_is_decided_where_indices_grow_for_ever() {
    let grammar = "grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, I, _)] | Odd
      Odd if top(I) -> Even[pop]; Even if top(I) -> Odd[pop]; Even if top(Z) -> ε }\n";
    assert_eq!(within(10_000, &format!("{grammar}empty G\nempty G.S[I, Z]")), "true\nfalse\n");
    assert!(within(10_000, &format!("{grammar}trees G")).starts_with("no tree\n"));
    assert_eq!(within(10_000, "grammar G over Nat { S -> S[n + 1]; S if n == 50 -> ε }\nempty G(0)"), "false\n");
}

#[test]
fn infinitely_many_trees_need_upto() {
    for command in ["words AnBnCn", "sample Copies", "trees Sums", "ambiguous Powers"] {
        assert_eq!(session(100_000).run(&format!("{AHO}{command}")).unwrap_err().code(), "E314", "{command}");
    }
    let growing = "grammar G over Nat { S -> \"a\" S[n + 1]; S if n % 2 == 1 -> ε }\n";
    assert_eq!(output(&format!("{growing}words G(0) upto 5")), "a\naaa\naaaaa\n");
    let error = session(10_000).run(&format!("{growing}words G(0)")).unwrap_err();
    assert!(error.exit_status() == 3 && error.to_string().contains("S[0]"), "{error}");
}

#[test]
fn cycles_without_letters_are_counted_but_not_listed() {
    let grammar = "grammar G { S -> S S | \"(\" S \")\" | ε }\n";
    assert_eq!(output(&format!("{grammar}lengths G upto 2")), "infinite, 0, infinite\n");
    assert_eq!(output(&format!("{grammar}words G upto 4")), "ε\n()\n()()\n(())\n");
    assert_eq!(output(&format!("{grammar}parse G \"\"")), "infinite\n\nS\n└─ ε\n");
}

#[test]
fn later_children_of_a_barren_one_are_left_alone() {
    let grammar = "grammar G over Nat { S -> \"a\" | Never S[1 / 0 + n]; Never if n > 9 -> ε }\n";
    assert_eq!(output(&format!("{grammar}words G(0)\nwords G(0) upto 9")), "a\na\n");
    assert_eq!(error_code(&format!("{grammar}words G(10)")), "E301");
}

#[test]
fn a_converted_grammar_shows_no_trees_where_its_hypothesis_fails() {
    let transducer = "transducer A over Nat { accept q if zero; q -> \"a\" q[n - 1] | q[n - 1] }\n";
    assert!(support::run(&format!("{transducer}words grammar(A)(2)")).is_err());
}

#[test]
fn unambiguous_keeps_the_counts_and_separates_the_words() {
    let mut rng = Rng::new(5);
    for _ in 0..80 {
        let grammar = random::finite_grammar(&mut rng, "G");
        let printed = output(&format!("{grammar}let U = unambiguous(G)\nshow U"));
        let answers = output(&format!("{grammar}{printed}assert U(0..2) == G(0..2)\nwords U(2) limit 200"));
        assert_eq!(answers.lines().collect::<HashSet<_>>().len(), answers.lines().count(), "{grammar}");
        if let Some(word) = answers.lines().last() {
            assert_eq!(output(&format!("{printed}parse U(2) \"{word}\" limit 0")), "1\n", "{grammar}");
        }
    }
}

#[test]
fn trees_go_to_pictures_and_dead_ends_to_json() {
    assert_eq!(output(&format!("{CATALAN}trees Catalan(2) as dot")).matches("label=\"C[2]\"").count(), 2);
    assert!(output(&format!("{CATALAN}sample Catalan(2) seed 1 as svg")).contains("C[2]</text>"));
    assert_eq!(error_code(&format!("{CATALAN}parse Catalan(2) \"((\" as svg")), "E313");
    let answer = output("grammar G over Nat { S if zero -> ε }\ntrees G(1) as json");
    let dead_end = r#""dead_end":{"node":"S[1]","rules":[{"rule":"S if zero -> ε","reason":"its guard is false"}]}"#;
    assert!(answer.contains(dead_end), "{answer}");
}

#[test]
fn many_rules_cost_linear_time() {
    let rules: String = (0..3000).map(|at| format!("N{at} -> N{} | \"a\" N{}\n", at + 1, at / 2)).collect();
    let grammar = format!("grammar G {{\n{rules}N3000 -> \"z\" }}\n");
    let commands = "empty G\nlengths G upto 2\nwords G upto 2 limit 2\nparse G \"az\" limit 0";
    assert_eq!(within(1_000_000, &format!("{grammar}{commands}")), "false\n0, 1, 3000\nz\naz\n3000\n");
}
