//! Pointed objects and moments of random grammars and classes, against the rows of `by`.

use super::totals;
use crate::random_classes::RandomClass;
use crate::support::{Forcing, Rng, output, run, seeds};
use crate::weights::model::Model;

/// Checks the totals of the first two powers, also after `show`, and the moments. Gives whether the variance is not 0.
#[track_caller]
fn check(text: &str, name: &str, statistic: &str, last: i64, forcing: &mut Forcing) -> bool {
    let rows = output(&format!("{text}count {name}(0..{last}) by {statistic}"));
    let text = format!("{text}let Once = pointed({name}, {statistic})\nlet Twice = pointed(Once, {statistic})\n");
    for (power, pointed) in [(1, "Once"), (2, "Twice")] {
        let (expected, count) = (totals(&rows, power), format!("count {pointed}(0..{last})"));
        assert_eq!(output(&format!("{text}{count}")), expected, "{pointed} in\n{text}");
        assert_eq!(output(&(output(&format!("{text}show {pointed}")) + &count)), expected, "{pointed} in\n{text}");
    }
    let program = format!("{text}count {name}(0..{last}) by {statistic} with moments");
    let moments = forcing.run(&["Pointing", "Unlisted"], &program).unwrap();
    assert_eq!(moments, forcing.run(&["Unlisted"], &program).unwrap(), "{program}");
    moments.lines().any(|line| line.contains("variance") && !line.ends_with("variance 0"))
}

#[test]
fn a_pointed_grammar_counts_the_totals() {
    let (mut forcing, mut varied) = (Forcing::default(), 0);
    for seed in seeds(60) {
        let rng = &mut Rng::new(seed);
        let text = Model::random(rng).text();
        // A negative factor is an error of the grammar itself.
        let last = (0..=4).take_while(|n| run(&format!("{text}count G({n})")).is_ok()).last();
        for statistic in ["u", *rng.pick(&["\"a\"", "\"ab\"", "\"aa\"", "\"aba\""])] {
            varied += usize::from(last.is_some_and(|last| check(&text, "G", statistic, last, &mut forcing)));
        }
    }
    assert!(varied > 20, "{varied}");
    forcing.assert_taken(&["Pointing"], 100);
}

#[test]
fn a_pointed_class_counts_the_totals_and_keeps_its_marks() {
    let (mut forcing, mut varied) = (Forcing::default(), 0);
    for seed in seeds(80) {
        let text = RandomClass::new(&mut Rng::new(seed), seed % 3 == 0).to_string();
        for statistic in ["u", "\"a\""] {
            varied += usize::from(check(&text, "C", statistic, 6, &mut forcing));
        }
        let rows = |name: &str| output(&format!("{text}count {name}(0..6) by u"));
        assert_eq!(totals(&rows("pointed(C, u)"), 2), totals(&rows("C"), 3), "{text}");
    }
    assert!(varied > 30, "{varied}");
}

#[test]
fn a_pointed_class_lists_as_many_objects_as_it_counts() {
    let mut listed = 0;
    for seed in seeds(60) {
        let text = RandomClass::new(&mut Rng::new(seed), seed % 3 == 0).to_string() + "let P = pointed(C, u)\n";
        let count = |n: i64| output(&format!("{text}count P({n})")).trim().parse::<usize>().unwrap_or(usize::MAX);
        let objects = |n: i64| output(&format!("{text}count C({n})")).trim().parse::<usize>().unwrap_or(usize::MAX);
        let Some(n) = (0..5).rev().find(|&n| (1..300).contains(&count(n)) && objects(n) < 1000) else { continue };
        let words = output(&format!("{text}words P({n}) limit 300"));
        assert_eq!(words.lines().count(), count(n), "at {n} in\n{text}");
        let samples = output(&format!("{text}sample P({n}) seed 1 limit 3"));
        assert!(samples.lines().all(|sample| words.lines().any(|word| word == sample)), "{samples}in\n{text}");
        listed += 1;
    }
    assert!(listed > 12, "{listed}");
}

/// Paths with a mark whose exponent is a polynomial in the height.
fn random_paths(rng: &mut Rng) -> String {
    let is_natural = rng.chance(60);
    let exponents: &[&str] = match is_natural {
        true => &["h", "(h + 1)", "(2 * h)", "(h * h)", "(h / 2)", "1", "0"],
        false => &["(h * h)", "abs(h)", "max(h, 0)", "1", "0"],
    };
    let ending = *rng.pick(&["n == 0 and h == 0", "n == 0", "n == 0 and h == 1"]);
    let mut rules = format!("  S if {ending} -> u^{} * ε\n", rng.pick(exponents));
    for rise in [1, -1, *rng.pick(&[0, 0, 1, -1])] {
        let guard = *rng.pick(&["true", "true", "true", "h % 2 == 0", "h != 1"]);
        rules += &format!("  S if {guard} -> u^{} * \"s\" S[n - 1, h + {rise}]\n", rng.pick(exponents));
    }
    let kind = if is_natural { "nat" } else { "int" };
    format!("grammar G(m) over (n: nat, h: {kind}) {{\n  start S[m, {}]\n  mark u\n{rules}}}\n", rng.below(4))
}

#[test]
fn a_weight_in_the_height_has_a_recurrence_if_it_is_used_once() {
    for seed in seeds(10) {
        let text = random_paths(&mut Rng::new(seed));
        let expected = totals(&output(&format!("{text}count G(0..24) by u")), 1);
        assert_eq!(output(&format!("{text}count recurrence(pointed(G, u))(0..24)")), expected, "{text}");
    }
}
