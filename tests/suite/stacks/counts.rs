//! Counts and lengths, with each shortcut forced on, and at sizes where it switches itself on.

use super::{any_class, general, plain_lengths};
use crate::support::{Forcing, Rng, output, run, seeds, session};
use crate::{random, random_stacks};
use std::collections::BTreeMap;

#[test]
fn lengths_are_those_of_the_general_engine() {
    let (mut forcing, mut infinite) = (Forcing::default(), 0);
    for seed in seeds(160) {
        let grammar = any_class(seed);
        let Some((upto, expected)) = plain_lengths(&grammar, &[7, 3, 2, 1, 0]) else { continue };
        infinite += usize::from(expected.contains("infinite"));
        for shortcuts in [&["Flat", "Series"][..], &["WordLengths"]] {
            let found = forcing.run(shortcuts, &format!("{grammar}lengths G upto {upto}"));
            assert_eq!(found.as_ref().ok(), Some(&expected), "{shortcuts:?} in\n{grammar}");
        }
    }
    forcing.assert_taken(&["Flat", "WordLengths"], 30);
    assert!(infinite >= 5, "{infinite}");
}

/// The shortcuts wait until a search has taken some steps. So each grammar is asked for ever greater lengths, until one is
/// taken. The plain side then merges the stacks that have equal counts, since the general engine can't get as far.
#[test]
fn lengths_are_right_where_the_shortcuts_switch_themselves_on() {
    let mut compared = BTreeMap::new();
    for seed in seeds(40) {
        let grammar = any_class(seed);
        let switched_on = [7, 9, 11, 14, 18, 24, 32, 45, 64, 100, 160].into_iter().find_map(|upto| {
            let (program, mut session) = (format!("{grammar}lengths G upto {upto} mod 1000003"), session(20_000_000));
            let found = session.run(&program).ok();
            let taken =
                session.shortcuts().find(|&(name, is_taken)| is_taken && ["Flat", "WordLengths"].contains(&name));
            found.map_or(Some(None), |found| Some(Some((taken?.0, program, found))))
        });
        let Some((name, program, found)) = switched_on.flatten() else { continue };
        let Ok(expected) = session(10_000_000).forcing(&["MergedStacks"]).run(&program) else { continue };
        assert_eq!(found, expected, "{program}");
        *compared.entry(name).or_insert(0) += 1;
    }
    assert!(compared["Flat"] >= 5 && compared["WordLengths"] >= 2, "{compared:?}");
}

/// `show` leaves out where a grammar came from, so its own rules are counted.
fn read_back(grammar: &str, conversion: &str) -> Option<String> {
    let shown = run(&format!("{grammar}let H = {conversion}(G)\nshow H"));
    shown.inspect_err(|error| assert_eq!(error.code(), "E310", "{grammar}")).ok()
}

#[test]
fn flat_keeps_lengths_and_marks_and_sized_keeps_words() {
    let (mut flattened, mut sized) = (0, 0);

    for seed in seeds(120) {
        let grammar = any_class(seed);
        let (flat, is_linear) = (read_back(&grammar, "flat"), seed % 8 <= 2);
        assert!(flat.is_some() || !is_linear && seed % 8 != 7, "{grammar}");
        // A loop of pushes that has become a counter has no end for the general engine.
        let Some(flat) = flat.filter(|flat| !flat.contains("(n: nat)") || seed % 8 == 7) else { continue };
        let Ok(expected) = general(&format!("{grammar}lengths G upto 5 by m")) else { continue };
        assert_eq!(general(&format!("{flat}lengths H upto 5 by m")).ok(), Some(expected), "{grammar}{flat}");
        flattened += 1;
        if let Some(with_length) = read_back(&grammar, "sized").filter(|own| !own.contains("n: nat") || seed % 8 == 7) {
            let expected = output(&format!("{grammar}words G length 4 distinct limit 1000"));
            let found = output(&format!("{with_length}words H(4) distinct limit 1000"));
            assert_eq!(found, expected, "{grammar}");
            sized += 1;
        }
    }
    assert!(flattened >= 40 && sized >= 15, "{flattened}, {sized}");
}

#[test]
fn a_stack_over_fields_is_removed_with_its_counts() {
    let (mut forcing, mut whole) = (Forcing::default(), 0);
    for seed in seeds(100) {
        let grammar = random_stacks::linear_with_field(&mut Rng::new(seed));
        let flat = read_back(&grammar, "flat").unwrap_or_else(|| panic!("{grammar}"));
        whole += usize::from(!flat.contains("over stack"));
        for command in ["count _(0..4)", "lengths _(3) upto 6", "count _(3) by m", "count _(-1)"] {
            let outcome = |program: String| general(&program).map_err(|error| error.code());
            let (expected, written) =
                (outcome(grammar.clone() + &command.replace('_', "G")), command.replace('_', "G"));
            assert_eq!(outcome(flat.clone() + &command.replace('_', "H")), expected, "{grammar}{flat}{command}");
            let forced = forcing.run(&["Flat", "Line", "Table", "Passes"], &(grammar.clone() + &written));
            assert_eq!(forced.map_err(|error| error.code()), expected, "{grammar}{written}");
        }
    }
    forcing.assert_taken(&["Flat", "Line"], 20);
    assert!(whole >= 70, "{whole}");
}

/// These share their stacks in any way, and some have cycles.
#[test]
fn any_grammar_keeps_its_counts_or_is_refused() {
    let (mut forcing, mut refused) = (Forcing::default(), 0);
    for seed in seeds(120) {
        let rng = &mut Rng::new(seed);
        let grammar = match seed % 3 {
            0 => random::cyclic_grammar(rng, "G"),
            stacks => random::finite_grammar_over(rng, "G", stacks as usize),
        };
        let program = format!("{grammar}count G(0..2) mod 1000000007");
        let expected = forcing.run(&[], &program).unwrap();
        assert_eq!(forcing.run(&["Flat"], &program).unwrap(), expected, "{grammar}");
        match read_back(&grammar, "flat") {
            Some(flat) => {
                assert_eq!(general(&format!("{flat}count H(0..2) mod 1000000007")).unwrap(), expected, "{grammar}")
            }
            None => refused += 1,
        }
    }
    forcing.assert_taken(&["Flat"], 30);
    assert!(refused >= 5, "{refused}");
}

#[test]
fn a_transducer_with_three_stacks_is_counted_through_its_grammar() {
    let mut forcing = Forcing::default();
    for seed in seeds(150) {
        let rng = &mut Rng::new(seed);
        let declaration = match seed % 3 {
            0 => random_stacks::linear_with_field(rng).replace("m^n * ", "") + "let T = transducer(G)\n",
            _ => random::wild_transducer(rng, "T"),
        };
        let program = format!("{declaration}count T(0..3)");
        let outcome = |outcome: Result<String, idx::Error>| outcome.map_err(|error| error.code());
        let expected = outcome(general(&program));
        if !matches!(expected, Err("E502")) {
            assert_eq!(
                outcome(forcing.run(&["ThroughGrammar", "Flat", "Line", "Table"], &program)),
                expected,
                "{program}"
            );
        }
    }
    forcing.assert_taken(&["Line"], 15);
}

#[test]
fn the_size_of_flat_is_polynomial() {
    // Each state may pop into any other, and one operation pushes many atoms, each with an index of its own.
    let grammar = |states: usize, pushes: usize| {
        let operation = vec!["push(A, _) then dec"; pushes].join(" then ");
        let pops = Vec::from_iter((0..states).map(|state| format!("\"{state}\" N{state}[pop]"))).join(" | ");
        let rules = (0..states).map(|state| format!("N{state} if not zero -> N{state}[{operation}] | {pops} | ε\n"));
        format!("grammar G(i) over stack {{A}} of Nat {{\nstart N0[A[i]]\n{}}}\n", String::from_iter(rules))
    };
    let size = |states, pushes| output(&format!("{}show flat(G)", grammar(states, pushes))).len();
    assert!(size(3, 24) < 3 * size(3, 12) && size(6, 4) < 12 * size(3, 4));
}
