//! However a grammar is spelt, it has the same generating function and takes the same path.

mod keeps;
mod respell;

use super::passes::composed::with_single_steps;
use crate::check::library::LIBRARY;
use crate::check::testing;
use crate::ir::{Grammar, Object};
use crate::support::{Rng, seeds, session};
use crate::{notation, random};
use std::sync::Arc;

/// The steps of one command. Every formula of the library needs fewer.
const STEPS: u64 = 40_000_000;

/// The paths by the rules, forced on so that a small call takes the one that a large call would.
const PATHS: [&str; 7] = ["Passes", "PrefixSums", "Subtraction", "Line", "Period", "Dense", "Table"];

fn grammar(text: &str, name: &str) -> Arc<Grammar> {
    let Object::Grammar(grammar) = testing::object(text, name) else { panic!("`{name}` is no grammar") };
    grammar
}

/// The declaration of the grammar as `G`.
fn text(grammar: &Grammar) -> String {
    notation::declaration(&Object::Grammar(Arc::new(grammar.clone())), "G")
}

/// The library's grammars over a tuple that have one parameter.
fn families() -> Vec<Arc<Grammar>> {
    let mut families = Vec::new();
    for (_, file) in LIBRARY {
        let headers = file.lines().filter_map(|line| line.trim_start_matches("labelled ").strip_prefix("grammar "));
        families.extend(headers.filter_map(|header| header.split([' ', '(']).next()).map(|name| grammar(file, name)));
    }
    families.retain(|family| family.parameters.len() == 1 && family.structure.height() == 0);
    families
}

/// What must not depend on the spelling.
#[derive(Debug, PartialEq)]
struct Behaviour {
    counts: Result<String, String>,
    /// A system of equations is printed with the user's own non-terminals, and a product with the user's own
    /// index. So of the kind `system`, only whether it has a closed form is compared.
    generating_function: Option<String>,
    /// Whether the exponential series has a closed form, where the ordinary one is refused.
    exponential: Option<String>,
    /// The first words of `plan`.
    path: Result<String, String>,
}

fn behaviour(declaration: &str) -> Behaviour {
    let run = |mut session: crate::Session, command: &str| {
        session.run(&format!("{declaration}\n{command}")).map_err(|error| error.code().to_string())
    };
    let closed = |json: String| if json.contains(r#""closed":"#) { "closed" } else { "open" }.to_string();
    let closed_or_equation = |json: String| if json.contains(r#""kind":"system""#) { closed(json) } else { json };
    let ordinary = run(session(STEPS), "gf G as json").ok();
    let first_words = |plan: String| plan.split([':', '\n']).next().unwrap_or_default().to_string();
    Behaviour {
        counts: run(session(STEPS), "count G(13..14) mod 1000000007"),
        exponential: ordinary.is_none().then(|| run(session(STEPS), "egf G as json").ok()).flatten().map(closed),
        generating_function: ordinary.map(closed_or_equation),
        path: run(session(STEPS).forcing(&PATHS), "plan G(70..71) mod 1000000007").map(first_words),
    }
}

/// Checks the respellings that `is_chosen` picks by their number, and gives how many of each applied.
fn check(source: &Grammar, rng: &mut Rng, is_chosen: impl Fn(usize) -> bool, faults: &mut Vec<String>) -> [usize; 9] {
    let prepared = with_single_steps(source.clone()).expect("its steps are few and simple");
    let expected = std::cell::LazyCell::new(|| behaviour(&text(source)));
    std::array::from_fn(|number| {
        let (name, respell) = respell::ALL[number];
        let Some(respelt) = is_chosen(number).then(|| respell(&prepared, rng)).flatten().map(|respelt| text(&respelt))
        else {
            return 0;
        };
        let found = behaviour(&respelt);
        if found != *expected {
            faults.push(format!("{} with {name}:\n{}{respelt}{:?}\n{found:?}\n", source.name, text(source), *expected));
        }
        1
    })
}

/// Each round takes a third of the respellings of each grammar, so `IDX_ROUNDS=3` tries them all.
fn check_all(grammars: impl Fn(&mut Rng) -> Vec<Arc<Grammar>>, least_uses: usize) {
    let mut uses = [0; 9];
    let mut faults = Vec::new();
    for round in seeds(1) {
        let rng = &mut Rng::new(round);
        for (position, source) in grammars(rng).iter().enumerate() {
            let applied =
                check(source, rng, |number| (number + position + round as usize).is_multiple_of(3), &mut faults);
            uses.iter_mut().zip(applied).for_each(|(uses, applied)| *uses += applied);
        }
    }
    assert!(faults.is_empty(), "{} respellings behave differently:\n{}", faults.len(), faults.join("\n"));
    assert!(uses.iter().all(|&uses| uses >= least_uses), "{uses:?}");
}

#[test]
fn the_families_of_the_library_may_be_respelt() {
    check_all(|_| families(), 1);
}

#[test]
fn random_grammars_may_be_respelt() {
    check_all(|rng| (0..60).map(|_| grammar(&random::finite_grammar_over(rng, "G", 0), "G")).collect(), 1);
}
