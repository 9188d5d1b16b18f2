//! Conversions between grammars and transducers keep the count.
//!
//! A converted object is checked against its source when it is counted. So most tests here count
//! its printed text, read into a new session, which has only its own rules to go by.

use crate::random;
use crate::support::{Rng, error_code, output, run, session};

const SEEDS: u64 = 80;
const MAX_STEPS: u64 = 300_000;
/// Random grammars can have more trees than any memory holds digits.
const COUNT: &str = "count _(0..3) mod 1000000007";
const FACTORIAL: &str = include_str!("../../lang/examples/factorial.idx");

/// The declaration of a converted object, under the name `Out`.
fn shown(source: &str, conversion: &str) -> String {
    let mut session = idx::Session::new();
    let shown = session.run(source).and_then(|_| session.run(&format!("let Out = {conversion}\nshow Out")));
    shown.unwrap_or_else(|error| panic!("{error}\nin {conversion} of\n{source}"))
}

/// The output of a command, or the code of its error. `None` if it stops at a limit.
fn outcome(declarations: &str, command: &str, max_steps: u64) -> Option<String> {
    match session(max_steps).run(&format!("{declarations}\n{command}")) {
        Ok(output) => Some(output),
        Err(error) if error.exit_status() == 3 => None,
        Err(error) if error.code().starts_with("E3") => Some(error.code().to_string()),
        Err(error) => panic!("{error}\nin\n{declarations}"),
    }
}

/// Checks `command`, in which `_` stands for the object, on the printed form of each conversion.
#[track_caller]
fn assert_all_give(source: &str, conversions: &[&str], command: &str, expected: &str) {
    for conversion in conversions {
        let text = shown(source, conversion);
        let found = outcome(&text, &command.replace('_', "Out"), 100 * MAX_STEPS);
        assert_eq!(found.as_deref(), Some(expected), "{command} on {conversion} of\n{source}\nwhich is\n{text}");
    }
}

/// How many letters the literal run writes for each of `A(0)`, `A(1)`, …, for as long as it accepts soon.
fn literal_counts(source: &str) -> Vec<String> {
    let word = |i| session(20_000).run(&format!("{source}\nrun A({i})")).ok();
    (0..=3).map_while(word).map(|word| word.matches('a').count().to_string()).collect()
}

/// Gives whether there was a run to compare with.
fn agree_with_literal_run(source: &str, conversions: &[&str]) -> bool {
    let counts = literal_counts(source);
    if let Some(last) = counts.len().checked_sub(1) {
        assert_all_give(source, conversions, &format!("count _(0..{last})"), &(counts.join(", ") + "\n"));
    }
    !counts.is_empty()
}

fn transducers(seeds: u64, generate: impl Fn(&mut Rng) -> String) -> Vec<String> {
    (0..seeds).map(|seed| generate(&mut Rng::new(seed))).collect()
}

fn alternatives(text: &str) -> usize {
    let rules = text.lines().filter(|line| !line.trim_start().starts_with('#'));
    rules.map(|line| line.matches("->").count() + line.matches('|').count()).sum()
}

#[test]
fn computing_transducers_keep_their_counts() {
    for source in transducers(SEEDS, |rng| random::computing_transducer(rng, "A")) {
        assert!(agree_with_literal_run(&source, &["grammar(A)", "simplify(A)"]), "{source}");
    }
}

/// This needs every leftmost derivation of `grammar(A)` to end.
#[test]
fn conversions_of_a_transducer_can_be_chained() {
    for source in transducers(SEEDS / 4, |rng| random::computing_transducer_of(rng, "A", 2, 1)) {
        let chains = ["transducer(grammar(A))", "grammar(transducer(grammar(A)))", "grammar(normal(A))"];
        assert!(agree_with_literal_run(&source, &chains), "{source}");
    }
}

#[test]
fn any_transducer_keeps_its_count_where_it_computes() {
    let sources = transducers(4 * SEEDS, |rng| random::wild_transducer(rng, "A"));
    let compared = sources.iter().filter(|source| agree_with_literal_run(source, &["grammar(A)"])).count();
    assert!(compared as u64 > SEEDS, "only {compared} transducers computed");
}

#[test]
fn simplifying_a_transducer_keeps_its_runs_and_its_failures() {
    let mut outcomes = std::collections::BTreeSet::new();
    for seed in 0..SEEDS {
        let source = random::wild_transducer(&mut Rng::new(seed), "A");
        for command in ["run _(2)", "runs _(2)"] {
            let Some(expected) = outcome(&source, &command.replace('_', "A"), 5_000) else { continue };
            assert_all_give(&source, &["simplify(A)"], command, &expected);
            outcomes.insert(expected);
        }
    }
    assert!(["E303", "E304", "E305", "aa\n"].iter().all(|kind| outcomes.contains(*kind)), "{outcomes:?}");
}

#[test]
fn finite_grammars_keep_their_counts() {
    for seed in 0..SEEDS / 2 {
        let source = random::finite_grammar(&mut Rng::new(seed), "G");
        let conversions = ["transducer(G)", "t1(G)", "simplify(t1(G))", "grammar(transducer(G))", "grammar(t1(G))"];
        assert_all_give(&source, &conversions, COUNT, &output(&(source.clone() + &COUNT.replace('_', "G"))));
    }
}

#[test]
fn cyclic_grammars_keep_their_counts_and_their_infinities() {
    let mut infinite = 0;
    for seed in 0..2 * SEEDS {
        let source = random::cyclic_grammar(&mut Rng::new(seed), "G");
        let expected = output(&(source.clone() + &COUNT.replace('_', "G")));
        assert_all_give(&source, &["simplify(G)", "normal(G)", "simplify(normal(G))"], COUNT, &expected);
        infinite += u64::from(expected.contains("infinite"));
    }
    assert!(infinite > SEEDS / 10);
}

#[test]
fn the_transducer_of_a_cyclic_grammar_gives_its_count_or_an_error() {
    let mut livelocks = 0;
    for seed in 0..SEEDS {
        let source = random::cyclic_grammar(&mut Rng::new(seed), "G");
        let expected = output(&format!("{source}count G(1) mod 1009"));
        for command in ["count transducer(G)(1) mod 1009", "count grammar(transducer(G))(1) mod 1009"] {
            match outcome(&source, command, 10_000) {
                None => {}
                Some(code) if code == "E305" => livelocks += 1,
                found => assert_eq!(found.as_ref(), Some(&expected), "{command} in\n{source}"),
            }
        }
    }
    assert!(livelocks > 0);
}

#[test]
fn grammars_keep_their_words_in_order() {
    for seed in 0..SEEDS {
        let source = random::finite_grammar(&mut Rng::new(seed), "G");
        if output(&format!("{source}count G(1)")).len() > 6 {
            continue;
        }
        let expected = output(&format!("{source}words G(1) limit 40"));
        assert_all_give(
            &source,
            &["simplify(G)", "normal(G)", "simplify(normal(G))"],
            "words _(1) limit 40",
            &expected,
        );
    }
}

#[test]
fn the_grammar_of_the_factorial_transducer_is_short() {
    let text = shown(FACTORIAL, "grammar(Fact)");
    assert!(alternatives(&text) <= 6 && text.contains("grammar Out(i) over Nat {"), "{text}");
    assert_eq!(output(&format!("{text}count Out(0..5)")), "1, 2, 6, 24, 120, 720\n");
}

#[test]
fn a_round_trip_gives_back_as_few_rules_over_the_same_structure() {
    for (structure, rules) in [
        ("Nat", "S if zero -> ε; S -> S[n - 1] | S[n - 2]"),
        ("Nat", "S if zero -> ε; S -> \"(\" S[k] \")\" S[n - 1 - k] for k in 0..n - 1"),
        ("Nat", "S if zero -> ε; S -> S[j] S[n - k] for k in 1..n for j in 0..k - 1 if j % 2 == 0"),
        ("(n: nat, k: nat)", "S if n == 0 -> ε; S if n > 0 and k > 0 -> S[n, k - 1] | S[n - k, k]"),
        ("(x: nat, n: nat)", "S if n == 0 -> ε; S -> S[x + 1, n - 1] | S[x - 1, n - 1] | S[x, n - 1] for b in 1..x"),
    ] {
        let source = format!("grammar G over {structure} {{ {rules} }}");
        let text = shown(&source, "grammar(transducer(G))");
        assert_eq!(alternatives(&text), alternatives(&source), "{text}");
        assert!(text.contains(&format!("over {structure} {{")), "{text}");
    }
}

#[test]
fn an_empty_language_stays_an_object() {
    let conversions = ["simplify(G)", "normal(G)", "transducer(G)", "grammar(transducer(G))"];
    assert_all_give("grammar G over Nat { S if n < 0 -> ε; S -> S S }", &conversions[..], "count _(0..1)", "0, 0\n");
    let silent = "transducer A over Nat { accept q if zero; q -> q[dec] }";
    assert_all_give(silent, &["grammar(A)", "transducer(grammar(A))"], "count _(0..1)", "0, 0\n");
    assert!(shown(silent, "grammar(A)").contains("empty"));
}

#[test]
fn arithmetic_faults_are_kept_and_none_is_added() {
    let conversions = ["simplify(G)", "normal(G)", "transducer(G)", "t1(G)"];
    for (rules, expected) in [
        ("S -> T[6 / n]; T -> ε", "E301"),
        ("S if 6 / n > 0 -> ε; S if not 6 / n > 0 -> ε", "E301"),
        ("S -> ε for k in 0..6 / n", "E301"),
        ("S -> T U; T if not zero -> ε; U if 6 / n > 0 -> ε", "0\n"),
        ("S -> T[n - 1] U; T -> ε | ε; U if 6 / n > 0 -> ε", "0\n"),
        ("S -> T[n - 1] U[6 / n]; T -> ε; U -> ε", "0\n"),
        ("S if n >= 1 -> T[n - 1 then 6 / (n + 1)]; T -> ε", "0\n"),
    ] {
        let source = format!("grammar G over Nat {{ {rules} }}");
        assert_eq!(outcome(&source, "count G(0)", MAX_STEPS).as_deref(), Some(expected));
        assert_all_give(&source, &conversions, "count _(0)", expected);
    }
}

#[test]
fn a_child_stays_behind_the_one_that_guards_it() {
    let source = "grammar G over Nat { S -> ε | Odd Up; Odd if n == 1 -> ε; Odd -> Odd[n - 2]; Up -> ε | Up[n + 1] }";
    assert_all_give(source, &["simplify(G)", "normal(G)", "transducer(G)"], "count _(4)", "1\n");
}

#[test]
fn a_loop_over_constants_runs_on_an_empty_stack() {
    let source = "grammar G over stack {A} { start S[A]; S -> T[pop]; T -> ε for k in 1..9 if k != 4 }";
    assert_all_give(source, &["normal(G)", "transducer(G)"], "count _", "8\n");
}

#[test]
fn a_loop_variable_outlives_a_pop_only_between_constants() {
    let source = |high: &str| {
        let rules = format!("S -> T[pop then k] for k in 0..{high}; T -> ε for j in 1..n");
        format!("grammar G(i) over stack {{A}} of Nat {{ start S[A[i], A[0]]; {rules} }}\n")
    };
    assert_all_give(&source("9"), &["normal(G)", "transducer(G)"], "count _(0)", "45\n");
    assert_eq!(error_code(&(source("n") + "show transducer(G)")), "E310");
    assert_eq!(error_code(&(source("1000000") + "show transducer(G)")), "E505");
}

#[test]
fn a_start_memory_may_hold_different_indices() {
    let rules = "q if not zero -> \"a\" q[dec]; q if zero -> q[pop]";
    let tuples = format!("transducer A(i) over stack {{B}} of Nat {{ start q[B[2 * i], B[3], B[i - 1]]; {rules} }}");
    assert_all_give(&tuples, &["grammar(A)"], "count _(1..3)", "5, 8, 11\n");
    assert_all_give(&tuples, &["grammar(A)"], "count _(0)", "E302");
    let stacks = "transducer A(i) over stack {X} of stack {B} of stack {Bottom} of Nat {
        start q[X[B[Bottom[i], Bottom[2]], B[]], X[B[Bottom[2 * i]]]]
        q if not empty2 and not empty3 and not zero -> \"a\" q[dec]
        q if zero -> q[pop3]
        q if empty3 -> \"a\" q[pop2]
        q if empty2 -> q[pop1]
    }";
    assert_all_give(stacks, &["grammar(A)"], "count _(0..2)", "5, 8, 11\n");
}

#[test]
fn generated_names_avoid_the_users() {
    let source = "grammar G over (n: nat, k: int) {
        q0 -> q0_1 X' | to_X[n - 1, k] \"a\" letter_a for k' in 0..n
        q0_1 -> q0_for_k | X'[n - 1, k] X'
        X' -> ε | ε; to_X -> X'[n - 1, k] | q0[n, k]; letter_a -> ε | q0_1; q0_for_k -> X'
    }";
    let conversions = ["normal(G)", "normal(normal(G))", "t1(G)", "grammar(t1(G))", "t1(grammar(transducer(G)))"];
    assert_all_give(source, &conversions, "count _(0..2, 0)", &output(&format!("{source}\ncount G(0..2, 0)")));
}

#[test]
fn dropping_the_last_accept_does_not_make_every_state_accept() {
    let source = "transducer A over stack {B} { start q[B]; accept never; q -> \"a\" q[pop] }";
    assert_all_give(source, &["simplify(A)"], "count _", "E304");
}

#[test]
fn entries_that_are_made_in_no_copy_need_no_tables() {
    let entry = |k| format!("p if n == {k} -> e{k}[pop2]; e{k} if n < 9 -> r[pop1]; e{k} if n >= 9 -> \"a\" s[pop1]\n");
    let source = format!(
        "transducer A(i) over stack {{X}} of stack {{Z}} of Nat {{
        start q[X[Z[i]]]; accept r if empty1; accept s if empty1; q -> p[push2(Z, Z)]\n{}}}",
        (0..40).map(entry).collect::<String>()
    );
    assert!(!shown(&source, "grammar(A)").contains("phi"));
    assert_all_give(&source, &["grammar(A)"], "count _(7..10)", "0, 0, 1, 1\n");
}

#[test]
fn a_grammar_that_outgrows_its_limit_says_why() {
    let source = random::computing_transducer(&mut Rng::new(1), "A").replace("of Nat", "of stack {C} of Nat");
    let source = ["i", "1", "i / 2"]
        .iter()
        .fold(source, |text, index| text.replace(&format!("[{index}]"), &format!("[C[{index}]]")));
    let error = session(30_000).run(&(source + "show grammar(A)")).unwrap_err();
    assert!(error.code() == "E502" && error.to_string().contains("a pop would lose them"), "{error}");
}

#[test]
fn a_tangled_transducer_gets_a_compact_grammar_that_says_what_its_fields_hold() {
    let source = random::computing_transducer(&mut Rng::new(1), "A");
    let text = shown(&source, "grammar(A)");
    assert!(
        ["control", "phi", "psi", "goal"].iter().all(|field| text.contains(&format!("# The field {field} holds"))),
        "{text}"
    );
    assert!(alternatives(&text) <= 20 * alternatives(&source) + 200, "{text}");
    assert!(agree_with_literal_run(&source, &["transducer(grammar(A))"]));
}

#[test]
fn a_transducer_that_chooses_has_no_grammar() {
    let error = run("transducer A over Nat { accept q if zero; q -> q[dec] q[dec] }\nshow grammar(A)").unwrap_err();
    assert_eq!(error.code(), "E303");
}

/// The step limit is a fixed multiple of the size, which is too large for a quadratic pass to fit.
#[test]
fn long_inputs_take_a_linear_number_of_steps() {
    const RULES: u64 = 3_000;
    let lines = |line: &dyn Fn(u64) -> String| (0..RULES).map(line).collect::<Vec<_>>().join("\n");
    for (rules, expected) in [
        (format!("{}\nN{RULES} -> ε", lines(&|k| format!("N{k} if n != {k} -> N{}[n + 1]", k + 1))), 1),
        (lines(&|k| format!("S if n <= {k} -> ε")), RULES - 1),
    ] {
        let program = format!("grammar G over Nat {{\n{rules}\n}}\ncount grammar(transducer(simplify(normal(G))))(1)");
        assert_eq!(session(1_000 * RULES).run(&program).unwrap(), format!("{expected}\n"));
    }
}
