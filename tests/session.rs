//! The library's values, warnings and cancellation. It needs no feature.

use idx::num_bigint::BigInt;
use idx::{Count, Error, Limits, Node, Output, Session};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const PROGRAM: &str = r#"
    grammar Dyck over Nat { D if zero -> eps; D -> "(" D[k] ")" D[n - 1 - k] for k in 0..n - 1 }
    grammar Twice { S -> "a" | T; T -> "a" }
    grammar Many { S -> "a" | "a" S }
    recurrence Doubling { u(0) = 1; u(n + 1) = 2 * u(n) }
"#;

fn session() -> Session {
    let mut session = Session::new();
    session.run(PROGRAM).unwrap();
    session
}

fn evaluate(session: &mut Session, program: &str) -> (Vec<Output>, Result<(), Error>) {
    let mut outputs = Vec::new();
    let outcome = session.evaluate(program, |output| outputs.push(output));
    (outputs, outcome)
}

/// The one result of a command.
fn value(command: &str) -> Output {
    let (mut outputs, outcome) = evaluate(&mut session(), command);
    outcome.unwrap();
    outputs.retain(|output| !matches!(output, Output::Note { .. }));
    assert_eq!(outputs.len(), 1, "{outputs:?}");
    outputs.remove(0)
}

fn counts(output: &Output) -> Vec<(Vec<i64>, Count)> {
    let Output::Counts { terms, .. } = output else { panic!("{output:?}") };
    terms.iter().map(|term| (term.arguments.clone(), term.count.clone())).collect()
}

fn finite(value: i32) -> Count {
    Count::Finite(value.into())
}

#[test]
fn counts_are_numbers() {
    assert_eq!(counts(&value("count Dyck(3..4)")), [(vec![3], finite(5)), (vec![4], finite(14))]);
    assert_eq!(counts(&value("count Many")), [(vec![], Count::Infinite)]);
    assert_eq!(counts(&value("lengths Twice upto 1")), [(vec![0], finite(0)), (vec![1], finite(2))]);
}

#[test]
fn terms_that_would_be_printed_from_decimal_are_numbers_too() {
    let mut session = session().forcing(&["Line", "Decimal"]);
    let (outputs, _) = evaluate(&mut session, "count Doubling(0..300)");
    assert_eq!(counts(&outputs[0])[300], (vec![300], Count::Finite(BigInt::from(1) << 300)));
}

#[test]
fn a_table_says_which_arguments_are_ranges() {
    for (command, expected) in [("Dyck(3)", vec![]), ("Dyck(3..3)", vec![0]), (r#"Dyck(3) by "()""#, vec![1])] {
        let Output::Counts { ranges, .. } = value(command) else { panic!() };
        assert_eq!(ranges, expected, "{command}");
    }
}

#[test]
fn a_formula_comes_in_each_format() {
    for command in ["gf Dyck", "formula Doubling", "asymptotics Doubling"] {
        let Output::Formula { text, latex, json, .. } = value(command) else { panic!() };
        let printed = ["text", "latex", "json"].map(|format| session().run(&format!("{command} as {format}")).unwrap());
        assert_eq!([text, latex, json], printed);
    }
}

#[test]
fn words_are_strings() {
    let Output::Words { words, is_cut, .. } = value("words Dyck(2)") else { panic!() };
    assert_eq!((words.join(" "), is_cut), ("()() (())".to_string(), false));
    assert!(matches!(value("words Dyck(0)"), Output::Words { words, .. } if words == [""]));
    assert!(matches!(value("words Dyck(9) limit 2"), Output::Words { words, is_cut: true, .. } if words.len() == 2));
    assert!(matches!(value("sample Dyck(1)"), Output::Words { words, .. } if words == ["()"]));
}

#[test]
fn trees_can_be_walked() {
    fn written(node: Node) -> String {
        let children: Vec<String> = node.children().map(written).collect();
        if node.is_terminal() {
            format!("'{}'", node.label())
        } else {
            format!("{}<{}>", node.label(), children.join(" "))
        }
    }
    let Output::Trees { trees, .. } = value("trees Dyck(2) from 1") else { panic!() };
    assert_eq!((trees[0].word(), trees[0].rank()), ("(())", Some(&1u8.into())));
    assert_eq!(written(trees[0].root()), "D[2]<'(' D[1]<'(' D[0]<''> ')' D[0]<''>> ')' D[0]<''>>");
    let Output::Parses { count, trees, is_cut, .. } = value(r#"parse Twice "a" limit 1"#) else { panic!() };
    assert_eq!((count, trees.len(), is_cut), (finite(2), 1, true));
    assert!(matches!(value("ambiguous Twice"), Output::Trees { trees, .. } if trees.len() == 2));
}

#[test]
fn other_results_are_truths_proofs_or_text() {
    assert_eq!(value("empty Twice"), Output::Truth(false));
    assert!(matches!(value("prove Doubling == Doubling"), Output::Proof { from: 0, .. }));
    assert!(matches!(value("show Dyck as svg"), Output::Text { format: "svg", text, .. } if text.contains("<svg")));
    assert!(matches!(value("show Twice"), Output::Text { format: "text", text, .. } if text.contains("grammar Twice")));
}

#[test]
fn warnings_and_results_come_before_an_error() {
    let program = r#"grammar G { S -> "a"; Unused -> "b" }; count G; assert G == 2; count G"#;
    let (outputs, outcome) = evaluate(&mut Session::new(), program);
    assert!(matches!(&outputs[..], [Output::Warning { text, .. }, Output::Counts { .. }] if text.contains("Unused")));
    assert_eq!(outcome.unwrap_err().code(), "E306");

    let mut outputs = Vec::new();
    Session::new().run_with(program, |output| outputs.push(output)).unwrap_err();
    assert!(matches!(&outputs[..], [Output::Warning { .. }, Output::Text { text, .. }] if text == "1\n"));
}

#[test]
fn a_command_that_fails_midway_gives_what_it_found() {
    let mut limits = Limits::default();
    limits.max_steps = 100_000;
    let program = format!("{PROGRAM} words Dyck(20) limit 1000000");
    let (outputs, outcome) = evaluate(&mut Session::with_limits(limits), &program);
    assert!(matches!(outputs.last(), Some(Output::Words { words, is_cut: true, .. }) if !words.is_empty()));
    assert_eq!(outcome.unwrap_err().code(), "E502");
}

#[test]
fn a_cancelled_session_goes_on() {
    let mut session = session();
    let (canceller, is_done) = (session.canceller(), AtomicBool::new(false));
    let outcome = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                std::thread::sleep(std::time::Duration::from_millis(20));
                canceller.cancel();
            }
        });
        let outcome = session.run("words Dyck(30) limit 1000000000");
        is_done.store(true, Relaxed);
        outcome
    });
    assert_eq!(outcome.unwrap_err().code(), "E504");
    assert_eq!(session.run("count Dyck(3)").as_deref(), Ok("5\n"));
}

#[test]
fn cancelling_stops_a_program_of_short_commands() {
    let mut session = session();
    let (canceller, mut seen) = (session.canceller(), 0);
    let outcome = session.evaluate("count Twice; count Twice", |_| {
        seen += 1;
        canceller.cancel();
    });
    assert_eq!((seen, outcome.unwrap_err().code()), (1, "E504"));
}
