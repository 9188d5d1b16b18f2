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

/// The steps of one command. The slowest formula here needs about a third of them.
const STEPS: u64 = 400_000_000;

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

/// What must not depend on the spelling. An error is given by its code.
#[derive(Debug, PartialEq)]
struct Behaviour {
    counts: Result<String, String>,
    /// A system of equations is printed with the user's own non-terminals, so only its kind is compared.
    generating_function: Result<String, String>,
    /// The last method that `plan` names, since a derived recurrence is then counted in one dimension.
    method: Result<String, String>,
}

fn behaviour(declaration: &str, small: i64) -> Behaviour {
    let run = |command: &str| {
        session(STEPS).run(&format!("{declaration}\n{command}")).map_err(|error| error.code().to_string())
    };
    let method = |plan: String| {
        let line = plan.lines().find(|line| !line.starts_with("a proved recurrence")).expect("a plan names a method");
        line.split(':').next().unwrap_or(line).to_string()
    };
    let kind_or_equation = |json: String| if json.contains(r#""kind":"system""#) { "system".into() } else { json };
    Behaviour {
        counts: run(&format!("count G({}..{small}) mod 1000000007", small - 3)),
        generating_function: run("gf G as json").map(kind_or_equation),
        method: run("plan G(600) mod 1000000007").map(method),
    }
}

/// Checks the respellings that `is_chosen` picks by their number, and gives how many of each applied.
fn check(source: &Grammar, rng: &mut Rng, is_chosen: impl Fn(usize) -> bool, faults: &mut Vec<String>) -> [usize; 9] {
    let prepared = with_single_steps(source.clone()).expect("its steps are few and simple");
    let expected = std::cell::LazyCell::new(|| behaviour(&text(source), 16));
    std::array::from_fn(|number| {
        let (name, respell) = respell::ALL[number];
        let Some(respelt) = is_chosen(number).then(|| respell(&prepared, rng)).flatten().map(|respelt| text(&respelt))
        else {
            return 0;
        };
        let found = behaviour(&respelt, 16);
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
