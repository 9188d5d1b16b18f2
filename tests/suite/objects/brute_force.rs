//! Every command against brute force, on random grammars.

use super::model::{Family, Model, Tree};
use crate::support::{Forcing, Rng, output, session};
use serde_json::{Value, json};
use std::collections::{BTreeSet, HashSet};

const UPTO: usize = 3;

/// A depth and a stack height that hold every short tree of these grammars, unless those are infinitely many.
const DEPTH: usize = 19;
const HEIGHT: usize = 8;

struct Case {
    session: idx::Session,
    text: String,
}

impl Case {
    /// A third of the cases take each shortcut where it pays, a third always, and a third never.
    fn new(model: &Model) -> Case {
        let session = match model.text().len() % 3 {
            0 => session(20_000_000),
            1 => session(20_000_000).forcing(&["MergedStacks", "Series", "GrowingReach", "Predictable", "Dispatch"]),
            _ => session(20_000_000).general_engine(),
        };
        let mut case = Case { session, text: model.text() };
        case.run(&model.text());
        case
    }

    #[track_caller]
    fn run(&mut self, command: &str) -> String {
        match self.session.run(command) {
            Ok(output) => output,
            Err(error) => panic!("{error}\nfor `{command}` in\n{}", self.text),
        }
    }

    #[track_caller]
    fn json(&mut self, command: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{command} as json"))).unwrap()
    }

    /// Checks that a command shows the trees of these ranks.
    #[track_caller]
    fn expect(&mut self, command: &str, trees: &[Tree], ranks: impl IntoIterator<Item = usize>) -> Value {
        let answer = self.json(command);
        let node = |node: &Value| json!([node["depth"], node["label"]]);
        let shown =
            |tree: &Value| json!([tree["rank"], tree["word"], list(&tree["nodes"]).map(node).collect::<Value>()]);
        let wanted = |rank: usize| json!([rank.to_string(), trees[rank].letters.concat(), trees[rank].nodes]);
        let (shown, wanted): (Value, Value) =
            (list(&answer["trees"]).map(shown).collect(), ranks.into_iter().map(wanted).collect());
        assert_eq!(shown, wanted, "`{command}` in\n{}", self.text);
        answer
    }

    /// `trees`, `words` and `ambiguous`, with these options.
    fn check_listings(&mut self, rng: &mut Rng, options: &str, trees: &[Tree]) {
        let word =
            |tree: &Tree| if tree.letters.is_empty() { "ε\n".to_string() } else { tree.letters.concat() + "\n" };
        assert_eq!(
            self.run(&format!("words G {options} limit 1000")),
            trees.iter().map(word).collect::<String>(),
            "{}",
            self.text
        );
        for from in [0, rng.below(trees.len() + 1), rng.below(trees.len() + 2)] {
            let answer =
                self.expect(&format!("trees G {options} from {from} limit 4"), trees, from..trees.len().min(from + 4));
            assert_eq!(answer["cut"], from + 4 < trees.len(), "{}", self.text);
        }
        let twin =
            |later: usize| Some([trees[..later].iter().position(|tree| tree.letters == trees[later].letters)?, later]);
        self.expect(&format!("ambiguous G {options}"), trees, (0..trees.len()).find_map(twin).into_iter().flatten());
    }
}

fn list(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().unwrap().iter()
}

fn by_length(trees: &[Tree]) -> Vec<Tree> {
    let mut sorted = trees.to_vec();
    sorted.sort_by_key(|tree| tree.letters.len());
    sorted
}

fn spelling(trees: &[Tree], text: &str) -> Vec<usize> {
    (0..trees.len()).filter(|&rank| trees[rank].letters.concat() == text).collect()
}

fn random_text(rng: &mut Rng, trees: &[Tree]) -> String {
    match trees {
        [_, ..] if rng.chance(80) => rng.pick(trees).letters.concat(),
        _ => (0..rng.below(4)).map(|_| *rng.pick(&["a", "b", "é"])).collect(),
    }
}

#[test]
fn finitely_many_trees() {
    let (mut rng, mut rich) = (Rng::new(1), 0);
    for _ in 0..150 {
        let model = Model::random(&mut rng, Family::Finite);
        let Some(trees) = model.trees(usize::MAX, 99, 1) else { continue };
        let mut case = Case::new(&model);
        rich += usize::from(trees.len() > 5);
        assert_eq!(case.run("empty G"), format!("{}\n", trees.is_empty()), "{}", case.text);
        case.check_listings(&mut rng, "", &trees);
        let short: Vec<Tree> = by_length(&trees).into_iter().filter(|tree| tree.letters.len() <= 10).collect();
        case.check_listings(&mut rng, "upto 10", &short);
        let counts: Vec<String> = model.lengths(10, 99, 1).iter().map(u64::to_string).collect();
        assert_eq!(case.run("lengths G upto 10"), counts.join(", ") + "\n", "{}", case.text);

        let text = random_text(&mut rng, &trees);
        let (ranks, from) = (spelling(&trees, &text), rng.below(3));
        let answer = case.expect(
            &format!("parse G \"{text}\" from {from} limit 5"),
            &trees,
            ranks.iter().copied().skip(from).take(5),
        );
        assert_eq!(answer["count"], ranks.len().to_string(), "{}", case.text);

        if trees.is_empty() {
            assert!(case.run("trees G").starts_with("no tree\nfirst dead end: N0["), "{}", case.text);
        } else {
            let drawn = case.json("sample G seed 5 limit 3");
            let ranks = list(&drawn["trees"]).map(|tree| tree["rank"].as_str().unwrap().parse().unwrap());
            case.expect("sample G seed 5 limit 3", &trees, ranks);
        }
        let marked = case.run("words unambiguous(G) limit 1000");
        assert_eq!(
            (marked.lines().count(), marked.lines().collect::<HashSet<_>>().len()),
            (trees.len(), trees.len()),
            "{}",
            case.text
        );
    }
    assert!(rich > 20, "only {rich} grammars had several trees");
}

/// The count of each length, or `None` where more room gives more trees.
fn settled_lengths(model: &Model) -> Vec<Option<u64>> {
    let (less, more) = (model.lengths(UPTO, DEPTH, HEIGHT), model.lengths(UPTO, DEPTH + 6, HEIGHT + 2));
    less.into_iter().zip(more).map(|(less, more)| (less == more && more < u64::MAX).then_some(more)).collect()
}

/// Gives how many grammars had several trees but finitely many of each length, and how many had infinitely many.
fn check_classical(family: Family, seed: u64, cases: usize) -> (usize, usize) {
    let (mut rng, mut finite, mut infinite) = (Rng::new(seed), 0, 0);
    for _ in 0..cases {
        let model = Model::random(&mut rng, family);
        let (mut case, counts) = (Case::new(&model), settled_lengths(&model));
        let has_tree =
            counts.iter().any(|count| *count != Some(0)) || model.lengths(30, 6, 6).iter().any(|&count| count > 0);
        assert_eq!(case.run("empty G"), format!("{}\n", !has_tree), "{}", case.text);

        let texts: Vec<String> =
            counts.iter().map(|count| count.map_or("infinite".into(), |count| count.to_string())).collect();
        let first_infinite = counts.iter().position(Option::is_none);
        // Past a length whose stacks grow for ever, a limit is an answer too.
        let known = match case.session.run(&format!("lengths G upto {UPTO}")) {
            Err(error) if error.exit_status() == 3 && family != Family::ContextFree => {
                first_infinite.expect(&case.text)
            }
            _ => UPTO,
        };
        assert_eq!(case.run(&format!("lengths G upto {known}")), texts[..=known].join(", ") + "\n", "{}", case.text);
        if first_infinite.is_some() {
            infinite += 1;
            let twins = case.json(&format!("ambiguous G upto {UPTO}"));
            assert!(
                twins["ambiguous"] == true && twins["trees"][0]["word"] == twins["trees"][1]["word"],
                "{}",
                case.text
            );
            if family == Family::ContextFree {
                check_cyclic(&mut case, &model);
            }
        } else if let Some(trees) = model.trees(UPTO, DEPTH, HEIGHT) {
            finite += usize::from(trees.len() > 2);
            case.check_listings(&mut rng, &format!("upto {UPTO}"), &by_length(&trees));
            check_parse(&mut case, &random_text(&mut rng, &trees), &trees);
        }
    }
    (finite, infinite)
}

/// The right trees, and each found again at its rank.
fn check_parse(case: &mut Case, text: &str, trees: &[Tree]) {
    if text.chars().count() > UPTO {
        return;
    }
    let (answer, ranks) = (case.json(&format!("parse G \"{text}\" limit 3")), spelling(trees, text));
    assert_eq!(answer["count"], ranks.len().to_string(), "{text} in {}", case.text);
    assert_eq!(list(&answer["trees"]).count(), ranks.len().min(3));
    for (tree, rank) in list(&answer["trees"]).zip(ranks) {
        let labels: Value = list(&tree["nodes"]).map(|node| json!([node["depth"], node["label"]])).collect();
        assert_eq!(labels, json!(trees[rank].nodes), "{text} in {}", case.text);
        let upto = if tree["by_length"] == true { "upto 99" } else { "" };
        let again = case.json(&format!("trees G {upto} from {} limit 1", tree["rank"].as_str().unwrap()));
        assert_eq!(again["trees"][0], *tree, "{text} in {}", case.text);
    }
}

/// With cycles left out, every word is still listed and parsed.
fn check_cyclic(case: &mut Case, model: &Model) {
    let listed = case.json("words G upto 2 limit 3000");
    let Some(trees) = (2..6).map_while(|depth| model.trees(2, depth, 0)).last().filter(|_| listed["cut"] == false)
    else {
        return;
    };
    let words: BTreeSet<&str> = list(&listed["trees"]).map(|tree| tree["word"].as_str().unwrap()).collect();
    assert!(trees.iter().all(|tree| words.contains(tree.letters.concat().as_str())), "{}", case.text);
    for word in words {
        assert_eq!(case.json(&format!("parse G \"{word}\" limit 1"))["trees"][0]["word"], word, "{}", case.text);
    }
}

#[test]
fn context_free_grammars() {
    let (finite, infinite) = check_classical(Family::ContextFree, 2, 120);
    assert!(finite > 15 && infinite > 15, "{finite} and {infinite}");
}

#[test]
fn aho_grammars() {
    let (finite, infinite) = check_classical(Family::Aho, 3, 150);
    assert!(finite > 10 && infinite > 2, "{finite} and {infinite}");
}

#[test]
fn grammars_that_push_and_then_pop() {
    let (_, infinite) = check_classical(Family::PushThenPop, 4, 25);
    assert!(infinite > 5, "{infinite}");
}

#[test]
fn merged_stacks_keep_the_count_of_every_length() {
    let (mut rng, mut forcing, mut rich) = (Rng::new(7), Forcing::default(), 0);
    for _ in 0..80 {
        let model = Model::random(&mut rng, Family::WriteThenPop);
        // Each push writes a letter, so a short word has a low stack.
        let (less, more) = (model.lengths(3, 16, 7), model.lengths(3, 20, 7));
        let program = model.text() + "lengths G upto 3";
        let counted = forcing.run(&["MergedStacks"], &program).unwrap();
        // Brute force stops counting at the largest word.
        let counts = counted.trim_end().split(", ").map(|count| count.parse().unwrap_or(u64::MAX));
        let expected = less.iter().zip(&more).map(|(less, more)| if less == more { *more } else { u64::MAX });
        assert_eq!(counts.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{program}");
        rich += usize::from(more[2..].iter().any(|count| (1..1000).contains(count)));
    }
    forcing.assert_taken(&["MergedStacks"], 80);
    assert!(rich > 20, "only {rich} grammars had words of several letters");
}

#[test]
fn a_pop_that_writes_nothing_closes_no_false_cycle() {
    let copy = r#"grammar Copy over stack {A, B, Z} {
        start S[Z]; S -> "a" R[push(A, _)] | "b" R[push(B, _)]; R -> S | T
        T if top(A) -> T[pop] "a"; T if top(B) -> T[pop] "b"; T if top(Z) -> T[pop]; T if empty -> eps }"#;
    let count = |length: u32| if length > 0 && length.is_multiple_of(2) { 1u64 << (length / 2) } else { 0 };
    let expected = (0..=100).map(|length| count(length).to_string()).collect::<Vec<_>>().join(", ");
    assert_eq!(session(20_000_000).run(&format!("{copy}; lengths Copy upto 100")), Ok(expected + "\n"));
    let silent =
        r#"grammar G over stack {F} { start S[F]; S -> S[push(F, _)] | T; T if empty -> "a"; T if top(F) -> T[pop] }"#;
    assert_eq!(output(&format!("{silent}; lengths G upto 2")), "0, infinite, 0\n");
}

#[test]
fn power_series_agree_with_the_chart() {
    let mut rng = Rng::new(6);
    for _ in 0..60 {
        let commands = "lengths G upto 24\nlengths G upto 24 mod 6\nlengths G upto 24 mod 2^64 + 1";
        let program = Model::random(&mut rng, Family::ContextFree).text() + commands;
        assert_eq!(output(&program), idx::Session::new().general_engine().run(&program).unwrap(), "{program}");
    }
}
