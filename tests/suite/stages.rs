//! The paper's route from a transducer to a grammar: the normal form, and the stages T2 to T6.
//!
//! A converted object is checked against its source when it is counted. Its printed text is not, so
//! these tests read that text back in wherever a stage allows it.

use crate::random;
use crate::support::{Rng, error_code, output, run, session};
use std::collections::{BTreeMap, BTreeSet};

const FACTORIAL: &str = include_str!("../../lang/examples/factorial.idx");
const TRAPS: &str = include_str!("../../lang/examples/traps.idx");
const TOUR: &str = include_str!("../../lang/examples/tour.idx");

/// The declaration of one transducer in an example file.
fn declaration(file: &str, name: &str) -> String {
    let starts = |end| file.find(&format!("transducer {name}{end}"));
    let text = &file[starts("(").or(starts(" ")).expect("the example has this transducer")..];
    text[..text.find("\n}\n").expect("the declaration ends") + 3].to_string()
}

/// The text of a conversion, which declares it as `Shown`.
fn shown(program: &str, conversion: &str) -> String {
    output(&format!("{program}\nlet Shown = {conversion}\nshow Shown"))
}

/// The letters of the literal run, counted without any construction.
fn letters_written(program: &str, name: &str, last: usize) -> Option<String> {
    let count = |i| {
        let word = session(200_000).run(&format!("{program}\nrun {name}({i})")).ok()?;
        Some(word.chars().filter(char::is_ascii_lowercase).count().to_string())
    };
    Some((0..=last).map(count).collect::<Option<Vec<_>>>()?.join(", "))
}

/// Each row of the stage table, for the arguments 0 to `last`.
fn check_stages(program: &str, name: &str, last: usize, expected: &str) {
    let ones = vec!["1"; last + 1].join(", ");
    let check = |text: &str, command: &str, object: &str, wanted: &str| {
        let found = run(&format!("{text}\n{command} {object}(0..{last})")).map_err(|error| error.to_string());
        assert_eq!(found, Ok(format!("{wanted}\n")), "{command} {object} of\n{program}\n{text}");
    };
    check(program, "runs", &format!("t2({name})"), expected);
    check(program, "count", &format!("t3({name})"), expected);
    let readable =
        [("normal", "count", expected), ("t4", "runs", &ones), ("t5", "count", &ones), ("t6", "count", expected)];
    for (stage, command, wanted) in readable {
        check(&shown(program, &format!("{stage}({name})")), command, "Shown", wanted);
    }
}

#[test]
fn every_stage_of_the_examples_keeps_its_count() {
    let examples = [
        (FACTORIAL, "Fact", "1, 2, 6, 24, 120, 720"),
        (TRAPS, "Silent", "1, 1"),
        (TRAPS, "Parity", "1, 2, 4, 5, 7, 8, 10, 11"),
        (TRAPS, "OffTheRun", "2, 2"),
        (TRAPS, "Clash", "1, 4, 10, 22, 46"),
        (TRAPS, "Beneath", "1, 2"),
        (TRAPS, "Keywords", "0, 1, 2, 3"),
        (TOUR, "Hanoi", "0, 1, 3, 7, 15, 31"),
    ];
    for (file, name, expected) in examples {
        check_stages(&declaration(file, name), name, expected.matches(',').count(), expected);
    }
}

#[test]
fn the_predicates_do_not_run_the_transducer_step_by_step() {
    let factorial_of_21 = "51090942171709440000";
    let commands = "runs t2(Fact)(20)\ncount t3(Fact)(20)\ncount t6(Fact)(20)";
    let printed = session(5_000_000).run(&(declaration(FACTORIAL, "Fact") + commands)).unwrap();
    assert_eq!(printed.lines().collect::<Vec<_>>(), [factorial_of_21; 3]);
}

#[test]
fn every_stage_of_a_random_transducer_keeps_its_count() {
    for seed in 0..15 {
        let (states, cell_symbols) = [(2, 1), (3, 1), (2, 2)][seed % 3];
        let program = random::computing_transducer_of(&mut Rng::new(seed as u64), "A", states, cell_symbols);
        check_stages(&program, "A", 2, &letters_written(&program, "A", 2).expect("the run ends"));
    }
}

/// These have up to four stacks, and may be stuck, overlap or loop anywhere off the run.
#[test]
fn only_a_livelock_off_the_run_can_upset_a_stage() {
    let (mut computing, mut without_livelock) = (0, 0);
    for seed in 0..80 {
        let program = random::wild_transducer(&mut Rng::new(seed), "A");
        let Some(expected) = letters_written(&program, "A", 1) else { continue };
        computing += 1;
        let normal = shown(&program, "normal(A)");
        check_form(&normal);
        assert_eq!(letters_written(&normal, "Shown", 1).as_ref(), Some(&expected), "{program}");
        assert_eq!(output(&format!("{program}runs t2(A)(0..1)")).trim(), expected, "{program}");
        assert_eq!(output(&(shown(&program, "t4(A)") + "runs Shown(0..1)")), "1, 1\n", "{program}");
        if !warnings_for_t6(&program).contains("W106") {
            without_livelock += 1;
            assert_eq!(output(&(shown(&program, "t6(A)") + "count Shown(0..1)")).trim(), expected, "{program}");
        }
    }
    assert!(computing > without_livelock && without_livelock >= 15, "{computing}, {without_livelock}");
}

#[test]
fn a_grammar_over_k_stacks_goes_to_k_plus_two_and_back() {
    let height = |text: &str| text.matches("stack {").count();
    for stacks in 0..3 {
        for seed in 1..4 {
            let program = random::finite_grammar_over(&mut Rng::new(seed), "G", stacks);
            let there = shown(&program, "t1(G)");
            let back = shown(&there.replace("Shown", "T"), "t6(T)");
            assert_eq!((height(&there), height(&back)), (stacks + 2, stacks), "{program}");
            let expected = output(&format!("{program}count G(0..2)"));
            assert_eq!(output(&format!("{back}count Shown(0..2)")), expected, "{program}");
            if seed == 1 {
                check_stages(&there.replace("Shown", "T"), "T", 2, expected.trim());
            }
        }
    }
}

/// The guard and the alternative of each printed rule, with its head.
fn rules(text: &str) -> Vec<(&str, &str, &str)> {
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
    let split = |line| {
        let (left, right) = str::split_once(line, " -> ")?;
        let (head, guard) = left.trim().split_once(" if ").unwrap_or((left.trim(), "true"));
        Some((head, guard, right))
    };
    lines.filter_map(split).collect()
}

/// Checks the shape of the start, of the acceptance and of each rule of a printed normal form.
fn check_form(normal: &str) {
    let header = normal.lines().find(|line| line.starts_with("transducer ")).unwrap();
    let outermost = header.split_once("over stack {").unwrap().1.split_once('}').unwrap().0;
    assert!(!outermost.contains(','), "several order-1 symbols in\n{normal}");
    for accept in normal.lines().filter(|line| line.starts_with("  accept ") && !line.contains("->")) {
        assert!(accept.ends_with(" if empty1") || accept.ends_with(" if false"), "`{accept}` in\n{normal}");
    }
    for (_, guard, right) in rules(normal) {
        let operation = right.split_once('[').map_or("", |(_, rest)| rest.trim_end_matches(']'));
        let (letters, pushed) = (right.matches('"').count() / 2, operation.matches(',').count() + 1);
        let is_in_form = match operation {
            "pop1" => guard == "empty2" && letters <= 1,
            _ if letters > 0 || operation.contains(" then ") || right.contains('|') => false,
            _ if operation.starts_with("push1") => operation == format!("push1({outermost}, {outermost})"),
            _ => !operation.starts_with("push") || pushed <= 2,
        };
        assert!(is_in_form, "`{guard} -> {right}` in\n{normal}");
    }
}

/// Some contents for a cell of a printed object whose order-2 symbols are these.
fn sample_cells(symbols: &[&str], scratch: &str, rng: &mut Rng) -> Vec<String> {
    let mut atom = || format!("{}[{}{scratch}]", rng.pick(symbols), rng.below(2));
    vec![String::new(), atom(), format!("{}, {}", atom(), atom())]
}

/// A value for each scratch field of a printed object that starts on one tuple.
fn scratch_values(text: &str) -> String {
    ", 0".repeat(text.lines().find(|line| line.starts_with("  start ")).unwrap().matches(',').count())
}

/// The symbols of the innermost stack.
fn inner_symbols(text: &str) -> Vec<&str> {
    text.rsplit_once("stack {").unwrap().1.split_once('}').unwrap().0.split(", ").collect()
}

#[test]
fn the_normal_form_runs_to_an_empty_memory_from_every_configuration() {
    for seed in 0..8 {
        let rng = &mut Rng::new(seed);
        let normal = shown(&random::computing_transducer_of(rng, "A", 2, 1 + seed as usize % 2), "normal(A)");
        check_form(&normal);
        // Without its `accept`s any state accepts on an empty memory, the sink too.
        let mut script: String =
            normal.lines().filter(|line| !line.starts_with("  accept ")).flat_map(|line| [line, "\n"]).collect();
        for state in rules(&normal).into_iter().map(|(head, ..)| head).collect::<BTreeSet<_>>() {
            for cell in sample_cells(&inner_symbols(&normal), &scratch_values(&normal), rng) {
                script += &format!("assert runs Shown.{state}[X[{cell}]] == 1\n");
            }
        }
        output(&script);
    }
}

#[test]
fn the_normal_form_writes_the_same_word() {
    let program = r#"transducer W(i) over stack {X, Y} of stack {A, B} of Nat {
      start q[X[A[i]]]
      q if top1(X) and not zero -> "a" "b" q[n - 1 then push2(A, _, B, _) then push1(Y, _, Y)]
      q if top1(X) and zero -> "c" "d" "e" q[pop1]
      q if top1(Y) and top2(A) -> "f" q[pop2]
      q if top1(Y) and top2(B) -> q[pop2]
      q if top1(Y) and empty2 -> "g" q[pop1]
    }
    "#;
    let normal = shown(program, "normal(W)");
    check_form(&normal);
    assert_eq!(output(&format!("{normal}run Shown(2)")), output(&format!("{program}run W(2)")));
}

#[test]
fn any_start_memory_is_built_from_one_atom() {
    let memories = ["", "X[]", "X[A[F[i]]], X[], X[B[]]", "X[A[F[i], G[2]], B[], A[G[i + 1]]]", "X[A[], A[]], X[]"];
    for memory in memories {
        let program = format!(
            "transducer A(i) over stack {{X}} of stack {{A, B}} of stack {{F, G}} of Nat {{
              start q[{memory}]
              q if empty2 -> \"a\" q[pop1]
              q if empty3 -> \"a\" \"a\" q[pop2]
              q if zero -> q[pop3]
              q if n > 0 -> \"a\" q[n - 1]
            }}\n"
        );
        check_stages(&program, "A", 2, &letters_written(&program, "A", 2).unwrap());
    }
}

#[test]
fn a_state_with_very_many_rules_keeps_them_all() {
    let rules: String = (0..150).map(|k| format!("q if n == {k} -> {}q[pop]\n", "\"a\" ".repeat(k % 3))).collect();
    let program = format!("transducer A(i) over stack {{Z}} of Nat {{\nstart q[Z[63 + i], Z[149]]\n{rules}}}\n");
    check_stages(&program, "A", 2, "2, 3, 4");
}

#[test]
fn the_printed_normal_form_fails_where_its_source_does() {
    let faults = ["q if zero -> q[pop]", "q -> q[n - 2]", "q -> \"a\" q[pop]; q if n == 1 -> q[dec]"];
    for rules in faults {
        let program = format!("transducer A(i) over stack {{Z}} of Nat {{ start q[Z[i]]; {rules} }}\n");
        assert_eq!(error_code(&(shown(&program, "normal(A)") + "count Shown(1)")), "E304", "{rules}");
        assert_eq!(output(&(shown(&program, "t5(A)") + "count Shown(1)")), "0\n", "{rules}");
        for command in ["runs t2(A)(1)", "count t3(A)(1)", "count t6(A)(1)"] {
            assert!(run(&format!("{program}{command}")).is_err(), "{command} with {rules}");
        }
    }
}

/// Each printed head with the comment above its rules.
fn meanings(text: &str) -> Vec<(&str, &str)> {
    let lines: Vec<&str> = text.lines().collect();
    let commented = lines.windows(2).filter_map(|pair| Some((pair[1], pair[0].strip_prefix("  # ")?)));
    commented.map(|(rule, meaning)| (rule.split_whitespace().next().unwrap(), meaning)).collect()
}

/// The pairs in `{(q, p), (r, s)}` or `∅`.
fn pairs(set: &str) -> BTreeMap<&str, &str> {
    set.split('(').filter_map(|pair| pair.split_once(')')?.0.split_once(", ")).collect()
}

/// What happens above `B` depends on where each of two entries into the stack below it returns.
const STEERED_FROM_BELOW: &str = r#"transducer A(i) over stack {X} of stack {A, B, C} of Nat {
  start s[X[A[i]]]
  s -> t[push2(B, A)]
  t -> go[push2(C, B) then pop2]
  go -> even[push1(X, X) then pop2]
  yes if top2(B) and zero -> "a" odd[pop2]
  yes if top2(B) and not zero -> go[dec]
  no -> "a" odd[pop2]
  even if n % 2 == 0 -> yes[pop1]
  even if n % 2 == 1 -> no[pop1]
  odd if n % 3 == 0 -> yes[pop1]
  odd if n % 3 != 0 -> no[pop1]
}
"#;

/// The paper's uniqueness lemma: for a state q, an atom and a functional set, at most one (p, φ) with φ
/// inside that set has a proof, and it has one. So any two proofs from q disagree on some entry.
#[test]
fn proofs_from_one_state_and_atom_are_unique() {
    let mut rivals = 0;
    let random = (0..20).map(|seed| random::computing_transducer_of(&mut Rng::new(seed), "A", 2, 1));
    for program in random.chain([STEERED_FROM_BELOW.to_string()]) {
        let text = shown(&program, "t6(A)");
        let claim = |(head, meaning)| {
            let (subject, entries) = str::split_once(meaning, " → ").filter(|_| str::starts_with(head, "Proof_"))?;
            let (symbol, from) = subject.split_once(", ")?;
            let from: Vec<&str> = pairs(from).into_keys().collect();
            (from.len() == 1).then(|| (head, (symbol, from[0]), pairs(entries)))
        };
        let claims: Vec<_> = meanings(&text).into_iter().filter_map(claim).collect();
        if claims.len() > 70 {
            // Each count is a command of its own, so a large grammar would be slow.
            continue;
        }
        let scratch_fields = scratch_values(&text);
        for n in 0..2 {
            let commands: String =
                claims.iter().map(|(head, ..)| format!("count Shown.{head}[{n}{scratch_fields}]\n")).collect();
            let counts = output(&format!("{text}{commands}"));
            assert!(counts.lines().all(|count| count == "0" || count == "1"), "{counts} in\n{text}");
            let proved: Vec<_> = claims.iter().zip(counts.lines()).filter(|(_, count)| *count == "1").collect();
            for (position, ((first, start, entries), _)) in proved.iter().enumerate() {
                for ((second, _, others), _) in proved[..position].iter().filter(|(other, _)| other.1 == *start) {
                    let disagree =
                        entries.iter().any(|(entry, last)| others.get(entry).is_some_and(|other| other != last));
                    assert!(disagree, "{first} and {second} both hold at {n} in\n{text}");
                    rivals += 1;
                }
            }
        }
    }
    assert!(rivals >= 20, "only {rivals} pairs of proofs were compared");
}

/// The paper's lemma on T4, on stacks that the run need not reach.
#[test]
fn an_alternating_state_accepts_exactly_where_the_transducer_returns_in_it() {
    let program = declaration(TRAPS, "Parity");
    let (normal, alternating) = (shown(&program, "normal(Parity)"), shown(&program, "t4(Parity)"));
    let unaccepting = normal.lines().filter(|line| !line.starts_with("  accept ")).collect::<Vec<_>>().join("\n");
    let (rng, mut verdicts) = (&mut Rng::new(1), BTreeSet::new());
    for (head, meaning) in meanings(&alternating) {
        let Some((state, last)) = pairs(meaning).pop_first() else { continue };
        let ending_in_last = unaccepting.replace("  start ", &format!("  accept {last} if empty1\n  start "));
        for cell in sample_cells(&["A", "B"], "", rng) {
            let stack = [cell.as_str(), "Bottom[0]"].join(if cell.is_empty() { "" } else { ", " });
            let verdict = output(&format!("{alternating}runs Shown.{head}[{stack}]"));
            assert_eq!(
                verdict,
                output(&format!("{ending_in_last}\nruns Shown.{state}[X[{cell}]]")),
                "{head} on {cell}"
            );
            verdicts.insert(verdict);
        }
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn generated_names_lead_back_to_the_papers_tuples() {
    let program = declaration(FACTORIAL, "Fact");
    let expected = [
        ("t3", "q2_B_q0", "(q2, B, q0, {(q0, q0)})"),
        ("t4", "q3_q0", "(q3, q0)"),
        ("t5", "Proof_B_q3_q0", "(B, {(q3, q0)} → {(q0, q0)})"),
        ("t6", "drain_Bottom_done", "(drain, #, ⊤, ∅)"),
    ];
    for (stage, head, meaning) in expected {
        let text = shown(&program, &format!("{stage}(Fact)"));
        assert!(meanings(&text).contains(&(head, meaning)), "{text}");
    }
    assert!(shown(&program, "t2(Fact)").contains("q2 if P(q3, q0)"));
    assert!(shown(&program, "t3(Fact)").contains("if P({(q3, q0)}, {(q0, q0)}, B)"));
}

/// `e` is an entry into `B[0]` only for an index that the run does not have there, and it would loop.
const BREAKS_THE_HYPOTHESIS: &str = r#"transducer A(i) over stack {X} of stack {A, B} of Nat {
  start q[X[A[i]]]
  q -> p[push2(A, B)]
  p if zero -> "a" p[pop1]
  p if not zero -> e[pop2]
  e if top2(B) and zero -> e
  e if top2(B) and not zero -> "a" e[pop1]
}
"#;

#[test]
fn a_livelock_off_the_run_is_an_error_where_it_would_change_the_count() {
    let with = |command: &str| format!("{BREAKS_THE_HYPOTHESIS}{command}");
    assert_eq!(output(&with("count A(0..1); runs t2(A)(0..1); count t6(A)(1)")), "1, 1\n1, 1\n1\n");
    assert_eq!(error_code(&with("count t3(A)(0)")), "E311");
    assert_eq!(error_code(&with("count t6(A)(0)")), "E311");
}

/// The warnings that the program prints for `t6(A)`.
fn warnings_for_t6(program: &str) -> String {
    let script = format!("{program}let G = t6(A)");
    let result = std::process::Command::new(env!("CARGO_BIN_EXE_idx")).args(["-e", &script]).output().unwrap();
    assert!(result.status.success(), "{result:?}");
    String::from_utf8(result.stderr).unwrap()
}

#[test]
fn a_livelock_that_can_be_seen_is_warned_of() {
    let off_the_run = declaration(TRAPS, "OffTheRun").replace("OffTheRun", "A");
    let never_repeats = off_the_run.replace("-> e\n", "-> e[n + 1]\n");
    for (program, place) in [(&off_the_run[..], "`B`"), (&never_repeats, "`B`"), (BREAKS_THE_HYPOTHESIS, "`B[0]`")] {
        let warnings = warnings_for_t6(program);
        assert!(warnings.contains("W106") && warnings.contains(&format!("from `e` on {place}")), "{warnings}");
    }
    assert!(!warnings_for_t6(&declaration(TRAPS, "Parity").replace("Parity", "A")).contains("W106"));
}

#[test]
fn a_stage_that_blows_up_gives_its_sizes() {
    let entries = 0..40;
    let enter = |k| format!("p if n == {k} -> e{k}[pop2]\ne{k} if zero -> r[pop1]\ne{k} if n > 0 -> s[pop1]\n");
    let program = format!(
        "transducer A(i) over stack {{X}} of stack {{Z}} of Nat {{
          start q[X[Z[i]]]
          accept r if empty1; accept s if empty1
          q -> p[push2(Z, Z)]
          {}
        }}\n",
        entries.map(enter).collect::<String>()
    );
    for stage in ["t3", "t6"] {
        let script = format!("{program}count {stage}(A)(0)");
        assert_eq!(error_code(&script), "E505");
        let message = run(&script).unwrap_err().to_string();
        for part in ["1099511627776 memories", "43 entry states", "`grammar(A)`"] {
            assert!(message.contains(part), "{message}");
        }
    }
}

#[test]
fn a_transducer_that_guesses_has_no_stages() {
    for stage in ["normal", "t2", "t3", "t4", "t5", "t6"] {
        assert_eq!(error_code(&format!("{}show {stage}(Guess)", declaration(TOUR, "Guess"))), "E303");
    }
}
