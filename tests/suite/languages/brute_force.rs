//! Each command against brute force, on random grammars and patterns.

use super::pattern::Pattern;
use crate::objects::model::{Family, Model};
use crate::support::{Rng, session};
use std::collections::BTreeSet;

const UPTO: usize = 4;
const FAMILIES: [Family; 5] =
    [Family::Finite, Family::ContextFree, Family::Aho, Family::PushThenPop, Family::WriteThenPop];

/// Two bounds on the depth and the stack. What both give is taken to be all that there is.
const ROOM: [(usize, usize); 2] = [(14, 6), (18, 7)];

struct Case {
    session: idx::Session,
    text: String,
}

impl Case {
    /// Half of the cases take no shortcut.
    fn new(text: String) -> Case {
        let session =
            if text.len().is_multiple_of(2) { session(50_000_000) } else { session(50_000_000).general_engine() };
        let mut case = Case { session, text: text.clone() };
        case.run(&text);
        case
    }

    #[track_caller]
    fn run(&mut self, command: &str) -> String {
        self.session.run(command).unwrap_or_else(|error| panic!("{error}\nfor `{command}` in\n{}", self.text))
    }

    #[track_caller]
    fn expect(&mut self, command: &str, wanted: impl ToString) {
        assert_eq!(self.run(command).trim_end(), wanted.to_string(), "`{command}` in\n{}", self.text);
    }

    /// For a listing whose order is not stated.
    #[track_caller]
    fn expect_in_any_order(&mut self, command: &str, mut wanted: Vec<&str>) {
        let output = self.run(command);
        let mut shown: Vec<&str> = output.lines().map(|line| line.trim_start_matches('ε')).collect();
        shown.sort_unstable();
        wanted.sort_unstable();
        assert_eq!(shown, wanted, "`{command}` in\n{}", self.text);
    }
}

fn rounds(usual: usize) -> usize {
    usual * std::env::var("IDX_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn lines<'a>(words: impl IntoIterator<Item = &'a (usize, String)>) -> String {
    words.into_iter().map(|(_, word)| if word.is_empty() { "ε" } else { word }).collect::<Vec<_>>().join("\n")
}

fn histogram<'a>(words: impl IntoIterator<Item = &'a (usize, String)> + Clone, upto: usize) -> String {
    let count = |length| words.clone().into_iter().filter(|word| word.0 == length).count().to_string();
    (0..=upto).map(count).collect::<Vec<_>>().join(", ")
}

/// Each text once, with its least length, in the order of `words … distinct`. Brute force finds only true words,
/// and is given more room where idx claims that there are others.
fn language(case: &mut Case, name: &str, model: &Model, upto: usize) -> Vec<(usize, String)> {
    let (claimed, mut words) = (case.run(&format!("lengths {name} upto {upto} distinct")), Vec::new());
    for (depth, height) in [ROOM[0], (22, 9), (32, 13)] {
        let mut seen = BTreeSet::new();
        words =
            model.spellings(upto, depth, height).into_iter().filter(|(_, word)| seen.insert(word.clone())).collect();
        if histogram(&words, upto) == claimed.trim_end() {
            break;
        }
    }
    words
}

/// The word of each short tree, by length, if those are few.
fn trees(model: &Model) -> Option<Vec<(usize, String)>> {
    let [less, more] = ROOM.map(|(depth, height)| model.lengths(UPTO, depth, height));
    let trees = (less == more).then(|| model.trees(UPTO, ROOM[0].0, ROOM[0].1))??;
    let mut words: Vec<_> = trees.iter().map(|tree| (tree.letters.len(), tree.letters.concat())).collect();
    words.sort_by_key(|(length, _)| *length);
    Some(words)
}

/// Every text over the grammars' characters, up to a length.
fn texts(upto: usize) -> Vec<(usize, String)> {
    let longer = |texts: &Vec<String>| {
        Some(texts.iter().flat_map(|text| ['a', 'b', 'é'].map(|last| format!("{text}{last}"))).collect())
    };
    let layers = std::iter::successors(Some(vec![String::new()]), longer).take(upto + 1).enumerate();
    layers.flat_map(|(length, texts)| texts.into_iter().map(move |text| (length, text))).collect()
}

/// A filter of `G`, and which words it keeps.
fn random_filter(rng: &mut Rng) -> (String, impl Fn(&str) -> bool + use<>) {
    let is_matching = rng.chance(50);
    let depths = if is_matching { vec![3] } else { vec![rng.below(3); 1 + rng.below(2)] };
    let patterns: Vec<Pattern> = depths.into_iter().map(|depth| Pattern::random(rng, depth, true)).collect();
    let arguments: Vec<String> = patterns.iter().map(Pattern::argument).collect();
    let call = format!("{}(G, {})", if is_matching { "matching" } else { "avoiding" }, arguments.join(", "));
    let keeps = move |word: &str| match is_matching {
        true => patterns[0].matches(word),
        false => !patterns.iter().any(|pattern| pattern.occurs_in(word)),
    };
    (call, keeps)
}

#[test]
fn a_pattern_has_one_tree_for_each_text_that_matches() {
    let (mut rng, texts) = (Rng::new(1), texts(UPTO));
    for _ in 0..rounds(200) {
        let pattern = Pattern::random(&mut rng, 4, false);
        let regex = format!("regex(\"{}\")", pattern.expression());
        let mut case = Case::new(format!("grammar G over Nat {{ S -> {regex} \"!\" }}"));
        let matching: Vec<_> = texts.iter().filter(|(_, text)| pattern.matches(text)).collect();
        case.expect(&format!("words {regex} upto {UPTO} limit 999"), lines(matching.iter().copied()));
        case.expect(&format!("lengths G(3) upto {}", UPTO + 1), format!("0, {}", histogram(matching, UPTO)));
    }
}

#[test]
fn filters_keep_the_words_and_their_multiplicity() {
    let (mut rng, mut telling) = (Rng::new(2), 0);
    for family in FAMILIES.into_iter().cycle().take(rounds(300)) {
        let model = Model::random(&mut rng, family);
        let Some(trees) = trees(&model) else { continue };
        let mut case = Case::new(model.text());
        for _ in 0..4 {
            let (call, keeps) = random_filter(&mut rng);
            let kept: Vec<_> = trees.iter().filter(|(_, word)| keeps(word)).collect();
            telling += usize::from(!kept.is_empty() && kept.len() < trees.len());
            case.expect(&format!("lengths {call} upto {UPTO}"), histogram(kept.iter().copied(), UPTO));
            let words = kept.iter().map(|(_, word)| word.as_str()).collect();
            case.expect_in_any_order(&format!("words {call} upto {UPTO} limit 999"), words);
        }
    }
    assert!(telling > 50, "only {telling} filters kept some trees and not all");
}

#[test]
fn distinct_takes_each_text_once() {
    let (mut rng, mut repeating) = (Rng::new(3), 0);
    for family in FAMILIES.into_iter().cycle().take(rounds(200)) {
        let model = Model::random(&mut rng, family);
        let mut case = Case::new(model.text());
        let words = language(&mut case, "G", &model, UPTO);
        repeating += usize::from(words.len() > 3 && model.lengths(UPTO, 10, 5).iter().any(|&count| count > 100));
        case.expect(&format!("lengths G upto {UPTO} distinct"), histogram(&words, UPTO));
        case.expect(&format!("count G distinct upto {UPTO}"), words.len());
        let (from, length) = (rng.below(4), rng.below(UPTO + 1));
        case.expect(
            &format!("words G upto {UPTO} distinct from {from} limit 9"),
            lines(words.iter().skip(from).take(9)),
        );
        let exact = words.iter().filter(|word| word.0 == length);
        case.expect(&format!("words G length {length} distinct limit 999"), lines(exact));

        let (call, keeps) = random_filter(&mut rng);
        let kept = words.iter().filter(|(_, word)| keeps(word));
        case.expect(&format!("words {call} upto 3 distinct limit 999"), lines(kept.filter(|word| word.0 <= 3)));
        let texts = texts(3);
        let known = words.iter().filter(|(_, word)| word.chars().count() <= UPTO).take(3);
        for (_, text) in known.chain([rng.pick(&texts), rng.pick(&texts), rng.pick(&texts)]) {
            case.expect(&format!("member G \"{text}\""), words.iter().any(|(_, word)| word == text));
        }
    }
    assert!(repeating > 20, "only {repeating} grammars had many trees for their words");
}

#[test]
fn all_the_words_are_counted_or_are_infinitely_many() {
    let (mut rng, mut infinite) = (Rng::new(4), 0);
    for family in [Family::Finite, Family::ContextFree].into_iter().cycle().take(rounds(200)) {
        let model = Model::random(&mut rng, family);
        let mut case = Case::new(model.text());
        // A tree of a finite language needs no non-terminal twice on a path, and there are at most three.
        let [shallow, deep] = [4, 8].map(|depth| model.lengths(90, depth, 1).iter().rposition(|&count| count > 0));
        if family == Family::ContextFree && shallow != deep {
            infinite += 1;
            case.expect("count G distinct", "infinite");
        } else if model.lengths(90, 30, 1)[13..].iter().all(|&count| count == 0) {
            let words = language(&mut case, "G", &model, 12);
            case.expect("count G distinct", words.len());
            case.expect("words G distinct limit 99999", lines(&words));
        }
    }
    assert!(infinite > 20, "only {infinite} languages were infinite");
}

#[test]
fn a_comparison_finds_a_shortest_difference() {
    let (mut rng, mut verdicts) = (Rng::new(5), [0, 0]);
    for family in FAMILIES.into_iter().cycle().take(rounds(150)) {
        let models = [Model::random(&mut rng, family), Model::random(&mut rng, Family::ContextFree)];
        let mut case = Case::new(models[0].text() + &models[1].text().replace("grammar G", "grammar H"));
        // Two letters spell at most four characters, which no grammar spells with more than four letters.
        let [own, other] =
            [("G", &models[0]), ("H", &models[1])].map(|(name, model)| language(&mut case, name, model, UPTO));
        let (call, keeps) = random_filter(&mut rng);
        let filtered = own.iter().filter(|(_, word)| keeps(word)).cloned().collect();
        for (name, other) in [("H", other), (&call, filtered)] {
            let only = |these: &[(usize, String)], those: &[(usize, String)]| {
                these.iter().find(|(length, word)| *length <= 2 && those.iter().all(|that| that.1 != *word)).cloned()
            };
            let sides = [(only(&own, &other), "G"), (only(&other, &own), name)];
            let first = sides.into_iter().filter_map(|(word, side)| Some((word?, side))).min_by_key(|(word, _)| word.0);
            verdicts[usize::from(first.is_some())] += 1;
            let command = format!("compare G, {name} upto 2");
            let Some(((_, word), side)) = first else {
                case.expect(&command, "the same words up to length 2");
                continue;
            };
            let word = if word.is_empty() { "the empty word".into() } else { format!("\"{word}\"") };
            let error = case.session.run(&command).expect_err(&case.text);
            assert!(error.to_string().contains(&format!("`{side}` has {word},")), "{error}\n{}", case.text);
            assert_eq!((error.code(), error.exit_status()), ("E312", 1));
        }
    }
    assert!(verdicts.iter().all(|&times| times > 40), "{verdicts:?}");
}

#[test]
fn a_length_chooses_among_the_trees() {
    let (mut rng, mut sampled) = (Rng::new(6), 0);
    for family in FAMILIES.into_iter().cycle().take(rounds(300)) {
        let model = Model::random(&mut rng, family);
        let Some(trees) = trees(&model) else { continue };
        let (mut case, length) = (Case::new(model.text()), rng.below(UPTO + 1));
        for (option, least) in [("length", length), ("upto", 0)] {
            let chosen: Vec<_> = trees.iter().filter(|tree| (least..=length).contains(&tree.0)).collect();
            case.expect(&format!("count G {option} {length} mod 7"), chosen.len() % 7);
            case.expect(&format!("words G {option} {length} from 1 limit 999"), lines(chosen.iter().copied().skip(1)));
            let command = format!("sample G {option} {length} seed 1 limit 4 as json");
            if chosen.is_empty() {
                assert_eq!(case.session.run(&command).unwrap_err().code(), "E313");
                continue;
            }
            let drawn: serde_json::Value = serde_json::from_str(&case.run(&command)).unwrap();
            for tree in drawn["trees"].as_array().unwrap() {
                sampled += 1;
                assert_eq!(tree["word"], chosen[tree["rank"].as_str().unwrap().parse::<usize>().unwrap()].1);
            }
        }
    }
    assert!(sampled > 200, "only {sampled} trees were drawn");
}
