//! Each pass keeps what it declares, by the general engine on both grammars.

use super::{families, grammar, respell, text};
use crate::budget::Budget;
use crate::ir::Grammar;
use crate::random;
use crate::shape::passes::composed::with_single_steps;
use crate::shape::passes::{fewer_heads, nested, prefix_sums, skew};
use crate::shape::spelling::NORMAL_FORM;
use crate::shape::{Keeps, Pass, Spelling};
use crate::support::{Rng, seeds, session};
use std::collections::BTreeMap;

/// Shapes that neither the library nor the random grammars have.
const OTHERS: [&str; 4] = [
    r#"grammar Rare over Nat { A if zero -> ε; A -> "a" A[n - 1] | "b" B[n - 1]; B if zero -> ε; B -> "a" B[n - 1] | "b" A[n - 1] }"#,
    r#"grammar Rare(m) over (x: nat, y: nat) { start P[m, m]; P if x + y == 0 -> ε; P -> "e" P[x - 1, y] | Up P[x, y - 1]; Up -> "n" | "u" }"#,
    r#"grammar Rare(m) over (x: nat, y: nat) { start P[m, 2 * m]; P if y == 0 -> ε; P if y >= 2 * x -> "e" P[x - 1, y] | "n" P[x, y - 1] }"#,
    r#"grammar Rare over Nat { T if zero -> ε; T -> ("a" | "b") T[i] T[j] T[n - 1 - i - j] for i in 0..n - 1 for j in 0..n - 1 - i }"#,
];

/// What shows each thing that may be kept, for the calls up to 4. A limit is `None`.
fn observed(grammar: &Grammar, keeps: Keeps) -> Vec<Option<String>> {
    let run = |command: &str| match session(2_000_000).general_engine().run(&format!("{}{command}", text(grammar))) {
        Err(error) if error.exit_status() == 3 => None,
        outcome => Some(outcome.unwrap_or_else(|error| error.code().to_string())),
    };
    let sorted = |words: String| {
        let mut lines = Vec::from_iter(words.lines());
        lines.sort_unstable();
        (lines.len() < 300).then(|| lines.join("\n"))
    };
    let mut outputs = vec![run("count G(0..5)")];
    outputs.extend(keeps.includes(Keeps::LENGTHS).then(|| run("lengths G(4) upto 12")));
    for mark in grammar.marks.iter().filter(|_| keeps.includes(Keeps::MARKS)) {
        outputs.push(run(&format!("count G(4) by {}", mark.name)));
    }
    if keeps.includes(Keeps::WORDS) {
        let words = run("words G(3) limit 300");
        outputs.push(if keeps.includes(Keeps::ORDER) { words } else { words.and_then(sorted) });
    }
    outputs
}

#[test]
fn each_pass_keeps_what_it_declares() {
    let others = [
        prefix_sums::FOR_ROWS,
        prefix_sums::FOR_SEARCH,
        prefix_sums::FOR_PATHS,
        skew::PASS,
        nested::PASS,
        fewer_heads::PASS,
    ];
    let passes: Vec<Pass> = NORMAL_FORM.into_iter().chain(others).collect();
    let mut uses = BTreeMap::from_iter(passes.iter().map(|pass| (pass.name, 0)));
    let budget = &Budget::unlimited();
    for round in seeds(1) {
        let rng = &mut Rng::new(round);
        let mut sources = families();
        sources.extend(OTHERS.map(|text| grammar(text, "Rare")));
        sources.extend((0..80).map(|_| grammar(&random::ranged_grammar(rng, "G"), "G")));
        for source in sources {
            let prepared = with_single_steps((*source).clone()).expect("its steps are few and simple");
            let is_respelt = source.name != "Rare";
            let respelt = is_respelt.then(|| rng.pick(&respell::ALL).1(&prepared, rng)).flatten();
            let mut current = respelt.unwrap_or(prepared);
            // Each pass gets what the earlier ones left, and only what it keeps is asked of it.
            for pass in passes.iter().cycle().take(NORMAL_FORM.len()).chain(&passes) {
                let needs = if rng.chance(50) { pass.keeps } else { Keeps::COUNTS };
                let before = Spelling::new(&current, needs).expect("it is over a tuple");
                let Some(after) = before.after(*pass, budget).unwrap() else { continue };
                for (before_pass, after_pass) in
                    observed(&before.grammar, needs).into_iter().zip(observed(&after.grammar, needs))
                {
                    let is_same = before_pass == after_pass || before_pass.is_none() || after_pass.is_none();
                    assert!(
                        is_same,
                        "{}:\n{}{}{before_pass:?}\n{after_pass:?}",
                        pass.name,
                        text(&before.grammar),
                        text(&after.grammar)
                    );
                }
                *uses.get_mut(pass.name).unwrap() += 1;
                if NORMAL_FORM.iter().any(|own| own.name == pass.name) {
                    current = (*after.grammar).clone();
                }
            }
        }
    }
    assert!(uses.values().all(|&uses| uses > 0), "{uses:?}");
}
