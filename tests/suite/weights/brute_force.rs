//! Every command against the trees that the model lists.

use super::model::{Failure, Model, Tree};
use crate::support::{Forcing, Rng, error_code, output, run};
use std::collections::BTreeSet;

/// Each grammar at its largest size up to 5 that has few enough trees.
fn cases(seeds: u64) -> impl Iterator<Item = (Rng, String, i64, Result<Vec<Tree>, Failure>)> {
    (0..seeds).map(|seed| {
        let mut rng = Rng::new(seed);
        let model = Model::random(&mut rng);
        let mut sizes = (0..=rng.range(3, 5)).rev().map(|n| (n, model.trees(n)));
        let (n, trees) = sizes.find(|(_, trees)| !matches!(trees, Err(Failure::TooMany))).unwrap();
        (rng, model.text(), n, trees)
    })
}

fn with_trees(seeds: u64) -> impl Iterator<Item = (Rng, String, i64, Vec<Tree>)> {
    let found: Vec<_> = cases(seeds).filter_map(|(rng, text, n, trees)| Some((rng, text, n, trees.ok()?))).collect();
    assert!(3 * found.iter().filter(|(.., trees)| trees.len() > 9).count() > seeds as usize);
    found.into_iter().filter(|(.., trees)| !trees.is_empty())
}

fn word(tree: &Tree) -> String {
    tree.letters.concat()
}

fn ranks(drawings: &str) -> Vec<usize> {
    drawings.lines().filter_map(|line| line.strip_prefix("rank ")?.parse().ok()).collect()
}

/// How often each value from 0 to the greatest occurs.
fn row(values: impl Iterator<Item = usize> + Clone, modulus: usize) -> String {
    let count = |value| (values.clone().filter(|other| *other == value).count() % modulus).to_string();
    Vec::from_iter((0..=values.clone().max().unwrap_or(0)).map(count)).join(", ") + "\n"
}

#[test]
fn counts_agree_on_every_path_and_with_the_expansion() {
    let (mut forcing, mut failures) = (Forcing::default(), 0);
    for (_, text, n, trees) in cases(200) {
        let shown = output(&format!("{text}show G"));
        assert_eq!(output(&format!("{shown}show G")), shown);
        assert_eq!(idx::format(&shown).unwrap(), shown);
        let expected = trees.as_ref().map(|trees| format!("{}\n", trees.len())).ok();
        for shortcuts in [&[][..], &["Line"], &["Table"]] {
            let counted = forcing.run(shortcuts, &format!("{shown}count G({n})")).map_err(|error| error.code());
            assert_eq!(counted, expected.clone().ok_or("E320"), "{shortcuts:?} at {n} in\n{text}");
        }
        let expansion = output(&format!("{text}show plain(G)"));
        assert_eq!(run(&format!("{expansion}count plain_G({n})")).ok(), expected, "at {n} in\n{text}{expansion}");
        if expected.is_none() {
            assert_eq!(error_code(&format!("{text}words G({n})")), "E320");
            failures += 1;
        }
    }
    assert!(failures > 3);
    forcing.assert_taken(&["Line", "Table"], 5);
}

#[test]
fn conversions_keep_the_counts() {
    for (_, text, n, trees) in with_trees(40) {
        for converted in ["transducer(G)", "normal(G)", "simplify(G)", "unambiguous(G)", "t1(G)"] {
            assert_eq!(
                output(&format!("{text}count {converted}({n})")),
                format!("{}\n", trees.len()),
                "{converted}\n{text}"
            );
        }
        let avoiding = trees.iter().filter(|tree| !word(tree).contains("ab")).count();
        assert_eq!(output(&format!("{text}count avoiding(G, \"ab\")({n})")), format!("{avoiding}\n"), "{text}");
    }
}

#[test]
fn words_come_in_the_stated_order() {
    for (mut rng, text, n, trees) in with_trees(150) {
        let lines = |trees: &[Tree]| {
            trees
                .iter()
                .map(|tree| if tree.letters.is_empty() { "ε\n".into() } else { word(tree) + "\n" })
                .collect::<String>()
        };
        assert_eq!(output(&format!("{text}words G({n}) limit 9999")), lines(&trees), "at {n} in\n{text}");
        let from = rng.below(trees.len());
        assert_eq!(output(&format!("{text}words G({n}) from {from} limit 1")), lines(&trees[from..=from]), "{text}");
        let mut by_length = trees.clone();
        by_length.sort_by_key(|tree| tree.letters.len());
        assert_eq!(output(&format!("{text}words G({n}) upto 99 limit 9999")), lines(&by_length), "{text}");
        let longest = by_length[trees.len() - 1].letters.len();
        let lengths = row(trees.iter().map(|tree| tree.letters.len()), usize::MAX);
        assert_eq!(output(&format!("{text}lengths G({n}) upto {longest}")), lengths, "{text}");
    }
}

#[test]
fn a_sample_is_the_tree_of_its_rank() {
    let mut forcing = Forcing::default();
    for (_, text, n, _) in with_trees(100) {
        let program = format!("{text}sample G({n}) seed 1 as tree with values");
        let drawn = forcing.run(&["Ranking"], &program).unwrap();
        assert_eq!(forcing.run(&[], &program).unwrap(), drawn, "{text}");
        assert_eq!(output(&format!("{text}trees G({n}) from {} limit 1 with values", ranks(&drawn)[0])), drawn);
    }
    forcing.assert_taken(&["Ranking"], 30);
}

#[test]
fn parses_have_the_ranks_of_their_word() {
    for (mut rng, text, n, trees) in with_trees(120) {
        let mut wanted: Vec<char> = word(rng.pick(&trees)).chars().collect();
        if rng.chance(30) && !wanted.is_empty() {
            let places = [rng.below(wanted.len()), rng.below(wanted.len())];
            wanted.swap(places[0], places[1]);
        }
        let wanted = String::from_iter(wanted);
        let expected: Vec<usize> = (0..trees.len()).filter(|&rank| word(&trees[rank]) == wanted).collect();
        let parsed = output(&format!("{text}parse G({n}) \"{wanted}\" limit 20"));
        assert_eq!(parsed.lines().next().unwrap(), expected.len().to_string(), "{wanted} at {n} in\n{text}");
        assert_eq!(ranks(&parsed), expected[..expected.len().min(20)], "{wanted} at {n} in\n{text}");
    }
}

#[test]
fn ambiguity_and_distinct_words_see_values_and_labels() {
    for (_, text, n, trees) in with_trees(120) {
        let earlier =
            |later: usize| Some(vec![(0..later).find(|&rank| trees[rank].letters == trees[later].letters)?, later]);
        let twins = (0..trees.len()).find_map(earlier).unwrap_or_default();
        assert_eq!(ranks(&output(&format!("{text}ambiguous G({n})"))), twins, "at {n} in\n{text}");
        let words = BTreeSet::from_iter(trees.iter().map(word));
        assert_eq!(output(&format!("{text}count G({n}) distinct")), format!("{}\n", words.len()), "{text}");
    }
}

#[test]
fn statistics_split_the_count() {
    let mut forcing = Forcing::default();
    for (mut rng, text, n, trees) in with_trees(120) {
        let pattern = *rng.pick(&["a", "ab", "aa", "aba", "ba", "1", "1a", "12", "zz"]);
        let occurrences = |tree: &Tree| {
            word(tree).as_bytes().windows(pattern.len()).filter(|part| *part == pattern.as_bytes()).count()
        };
        type Statistic<'a> = &'a dyn Fn(&Tree) -> usize;
        let statistics: [(String, Statistic); 2] =
            [(format!("\"{pattern}\""), &occurrences), ("u".into(), &|tree| tree.exponent)];
        let (longest, modulus) = (rng.pick(&trees).letters.len(), *rng.pick(&[3, 1_000_003]));
        for (by, value) in statistics {
            let of_length = |length| row(trees.iter().filter(|tree| tree.letters.len() == length).map(value), modulus);
            let expected = row(trees.iter().map(value), usize::MAX) + &(0..=longest).map(of_length).collect::<String>();
            let program = format!("{text}count G({n}) by {by}\nlengths G({n}) upto {longest} by {by} mod {modulus}");
            for shortcuts in [&[][..], &["Packed"]] {
                assert_eq!(forcing.run(shortcuts, &program).unwrap(), expected, "{shortcuts:?} in\n{program}");
            }
        }
    }
    forcing.assert_taken(&["Packed"], 50);
}
