//! The acceptance grammar against the literal run. No command shows it, so it is tested from inside.

use crate::budget::{Budget, Engine, Limits, Shortcut};
use crate::check::testing::object;
use crate::convert::{Purpose, transducer_grammar};
use crate::count::{self, Count, Measure, Request, Run};
use crate::diagnostic::{Code, Result};
use crate::ir::Object;
use crate::random;
use crate::support::Rng;
use std::sync::Arc;

/// For each argument, how the run of `A` ends, and how many trees its acceptance grammar has.
fn outcomes(text: &str, arguments: std::ops::Range<i64>, is_compact: bool) -> Vec<(Result<u128>, Result<Count>)> {
    let Object::Transducer(transducer) = object(text, "A") else { panic!("not a transducer: {text}") };
    let budget = |forced: Option<Shortcut>| {
        Budget::new(Limits::default(), Engine::Forced(forced.into_iter().collect()), Arc::default())
    };
    let grammar =
        transducer_grammar(&transducer, Purpose::Acceptance, &budget(is_compact.then_some(Shortcut::CompactGrammar)))
            .unwrap();
    let grammar = Object::Grammar(Arc::new(grammar));
    let outcome = |argument| {
        let run = Run::new(&transducer, &[argument], &budget(None).trial(3_000)).and_then(|mut run| run.finish());
        let budget = budget(None).trial(if run.is_ok() { u64::MAX } else { 3_000 });
        let request = Request { ranges: &[argument..=argument], triangle: None, modulus: None, budget: &budget };
        let mut counts = Vec::new();
        (run, count::count(&grammar, Measure::Count, &request, &mut counts).map(|()| counts.remove(0)))
    };
    arguments.map(outcome).collect()
}

#[test]
fn there_is_one_tree_exactly_where_the_run_accepts() {
    let mut failures = Vec::new();
    for seed in 0..400 {
        let rng = &mut Rng::new(seed);
        let text =
            if seed % 8 == 0 { random::computing_transducer(rng, "A") } else { random::wild_transducer(rng, "A") };
        for outcome in outcomes(&text, 0..3, seed % 3 == 0) {
            match outcome {
                (Ok(_), trees) => assert_eq!(trees.unwrap(), Count::Finite(1.into()), "{text}"),
                (Err(error), Ok(trees)) if !error.is_limit() => {
                    assert_eq!(trees, Count::Finite(0.into()), "{text}");
                    failures.extend(error.code);
                }
                (Err(_), trees) => assert!(trees.is_ok() || trees.is_err_and(|error| error.is_limit()), "{text}"),
            }
        }
    }
    assert!([Code::Stuck, Code::Nondeterministic, Code::Livelock].iter().all(|code| failures.contains(code)));
}

#[test]
fn a_fault_of_the_run_is_a_fault_of_the_grammar() {
    let many_rules: String = (2..40).map(|value| format!("q if n == {value} -> end; ")).collect();
    for rules in [
        "q -> end[6 / n]".to_string(),
        "q if n < 2 -> end; q if 6 / n > 9 -> q".to_string(),
        "q if 6 / n > 9 -> q[n - 9]; q if n < 2 -> end".to_string(),
        format!("q if n < 2 -> end; {many_rules} q if 6 / n > 9 -> end"),
    ] {
        let text = format!("transducer A over Nat {{ accept end; {rules} }}");
        for is_compact in [false, true] {
            let [(run, at_zero), (_, at_one)] = &outcomes(&text, 0..2, is_compact)[..] else {
                panic!("two arguments were given")
            };
            assert_eq!(run.as_ref().unwrap_err().code, Some(Code::Arithmetic), "{text}");
            assert_eq!(at_zero.as_ref().unwrap_err().code, Some(Code::Arithmetic), "{text}");
            assert_eq!(at_one.as_ref().unwrap(), &Count::Finite(1.into()), "{text}");
        }
    }
}
