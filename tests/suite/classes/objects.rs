//! Listings, ranks, parses and statistics of random classes, against the brute force.

use super::brute::{self, Object, representative};
use crate::program::Folder;
use crate::random_classes::{Kind, RandomClass};
use crate::support::{Forcing, Rng, seeds, session};
use serde_json::Value;
use std::collections::BTreeSet;
use std::sync::{LazyLock, OnceLock};

const CLASSES: u64 = 150;

/// Letters that could be taken for punctuation, for labels, or for each other.
const ALPHABETS: [&[&str]; 5] = [
    &["Z", "Z", "a", "b"],
    &["Z"],
    &["a", "b", "ab", "Z"],
    &["(", ")", ",", "1", "{", "a"],
    &["ε", "'", "\\", " ", "#1:", "a1", "[", "a b", "1"],
];

pub struct Declared(idx::Session, String);

impl Declared {
    pub fn new(declaration: impl ToString) -> Declared {
        let mut declared = Declared(session(10_000_000_000), declaration.to_string());
        declared.run(&declaration.to_string());
        declared
    }

    #[track_caller]
    pub fn run(&mut self, command: &str) -> String {
        self.0.run(command).unwrap_or_else(|error| panic!("{error}\nin\n{}\n{command}", self.1))
    }

    #[track_caller]
    pub fn json(&mut self, command: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{command} as json"))).unwrap()
    }

    #[track_caller]
    pub fn trees(&mut self, command: &str) -> Vec<Value> {
        self.json(command)["trees"].as_array().unwrap().clone()
    }
}

fn word(tree: &Value) -> &str {
    tree["word"].as_str().unwrap()
}

/// The first so many random classes, each with its objects of the first sizes. The tests share the brute force.
pub fn cases(count: u64) -> impl Iterator<Item = (Rng, &'static RandomClass, &'static brute::Graded<Object>)> {
    type Case = (RandomClass, brute::Graded<Object>);
    static CASES: LazyLock<Vec<OnceLock<Case>>> = LazyLock::new(|| seeds(CLASSES).map(|_| OnceLock::new()).collect());
    seeds(count).map(|seed| {
        let (class, objects) = CASES[seed as usize].get_or_init(|| {
            let class = RandomClass::with_letters(&mut Rng::new(seed), seed % 3 == 0, ALPHABETS[seed as usize % 5]);
            let objects = brute::objects(&class, if class.is_labelled { 4 } else { 6 });
            (class, objects)
        });
        (Rng::new(!seed), class, objects)
    })
}

/// The atoms, copies and collections of an object, up to isomorphism.
fn outline(object: &Object) -> String {
    let parts = object.parts().iter().map(outline);
    match object {
        Object::Atom(letter, 0) => format!("{letter:?}"),
        Object::Atom(letter, label) if letter == "Z" => format!("\"{label}\""),
        Object::Atom(letter, label) if letter.ends_with('1') => format!("{:?}", format!("{letter} {label}")),
        Object::Atom(letter, label) => format!("{:?}", format!("{letter}{label}")),
        Object::Copy(copy, 2..) => format!("copy {copy}"),
        Object::Collection(kind, _) => collection_outline(*kind, parts.collect()),
        _ => parts.collect(),
    }
}

fn collection_outline(kind: Kind, parts: Vec<String>) -> String {
    let name = if matches!(kind, Kind::Seq | Kind::Cycle) { kind } else { Kind::Set };
    format!("{name:?}<{}>", representative(kind, parts).join("|"))
}

/// The same of the first of these nodes, which are those of its subtree.
fn drawn_outline(nodes: &[Value]) -> String {
    let depth = nodes[0]["depth"].as_u64().unwrap();
    let parts = nodes[1..].chunk_by(|_, next| next["depth"] != depth + 1).map(drawn_outline);
    match nodes[0]["label"].as_str().unwrap() {
        "" => String::new(),
        letter if nodes[0]["terminal"] == true => format!("{letter:?}"),
        "Seq" => collection_outline(Kind::Seq, parts.collect()),
        "Cycle" => collection_outline(Kind::Cycle, parts.collect()),
        "Set" | "MSet" | "PowerSet" => collection_outline(Kind::Set, parts.collect()),
        copy if copy.starts_with("copy") => copy.to_string(),
        _ => parts.collect(),
    }
}

/// The rest of a list up to its closing bracket, with its sets shuffled, its cycles turned and spaces put in.
fn respelled(word: &mut std::str::Chars, open: char, rng: &mut Rng) -> String {
    let (mut parts, mut is_quoted) = (vec![String::new()], false);
    let mut close = String::new();
    while let Some(next) = word.next() {
        let part = parts.last_mut().unwrap();
        match next {
            '\\' => part.extend([next, word.next().unwrap()]),
            _ if next == '\'' || is_quoted => {
                is_quoted ^= next == '\'';
                part.push(next);
            }
            '[' | '{' | '(' => *part += &format!(" {next}{}", respelled(word, next, rng)),
            ']' | '}' | ')' => {
                close.push(next);
                break;
            }
            ',' => parts.push(String::new()),
            _ => part.push(next),
        }
    }
    let count = parts.len();
    match open {
        '{' => (1..count).for_each(|last| parts.swap(last, rng.below(last + 1))),
        '(' => parts.rotate_left(rng.below(count)),
        _ => {}
    }
    parts.join(", ") + &close
}

#[test]
fn a_listing_has_each_object_once_and_any_spelling_parses_to_its_rank() {
    let (mut listed, mut respellings) = (0, 0);
    for (mut rng, class, objects) in cases(CLASSES) {
        let mut declared = Declared::new(class);
        for (size, objects) in objects.iter().enumerate() {
            assert_eq!(declared.run(&format!("count C({size})")).trim(), objects.len().to_string(), "{class}");
            assert_eq!(declared.run(&format!("empty C({size})")).trim(), objects.is_empty().to_string(), "{class}");
            let words = declared.trees(&format!("words C({size}) limit 10^6"));
            assert_eq!(words.len(), objects.len(), "{class} at {size}");
            assert_eq!(BTreeSet::from_iter(words.iter().map(word)).len(), objects.len(), "{class} at {size}");
            if objects.len() <= 150 {
                let trees = declared.trees(&format!("trees C({size}) limit 150"));
                let drawn = trees.iter().map(|tree| drawn_outline(tree["nodes"].as_array().unwrap()));
                let outlines = [drawn.collect(), objects.iter().map(outline).collect()];
                let [drawn, expected] = outlines.map(|outlines| representative(Kind::Set, outlines));
                assert_eq!(drawn, expected, "{class} at {size}");
                listed += objects.len();
            }
            for _ in 0..words.len().min(6) {
                let rank = rng.below(words.len());
                let tree = declared.trees(&format!("trees C({size}) from {rank} limit 1")).remove(0);
                assert_eq!(word(&tree), word(&words[rank]), "{class} at {size}");
                let drawn = drawn_outline(tree["nodes"].as_array().unwrap());
                let text = match drawn.contains("Set<") || drawn.contains("Cycle<") {
                    true => respelled(&mut word(&tree).chars(), '[', &mut rng),
                    false => word(&tree).to_string(),
                };
                respellings += usize::from(text.replace(' ', "") != word(&tree).replace(' ', ""));
                assert_eq!(declared.trees(&format!("parse C({size}) {text:?}")), [tree], "{class} {text}");
                assert_eq!(declared.run(&format!("member C({}) {text:?}", size + 1)), "false\n");
            }
        }
    }
    assert!(listed > 3000 && respellings > 100, "{listed}, {respellings}");
}

/// A text with a character dropped, doubled or moved is no object, or else it spells one of the listing.
#[test]
fn a_damaged_word_parses_only_to_a_listed_object() {
    let mut outcomes = [0, 0];
    for (mut rng, class, objects) in cases(60) {
        let Some(size) = objects.iter().rposition(|objects| (1..200).contains(&objects.len())) else { continue };
        let mut declared = Declared::new(class);
        let words = declared.trees(&format!("words C({size}) limit 200"));
        for _ in 0..20 {
            let mut text = Vec::from_iter(word(rng.pick(&words)).chars().chain([' ']));
            let [from, to] = [(); 2].map(|()| rng.below(text.len()));
            match rng.below(4) {
                0 => drop(text.remove(from)),
                1 => text[to] = text[from],
                2 => text.insert(to, text[from]),
                _ => text.swap(from, to),
            }
            let text = String::from_iter(text);
            let parsed = declared.trees(&format!("parse C({size}) {text:?}"));
            outcomes[parsed.len()] += 1;
            for tree in parsed {
                let rank: usize = tree["rank"].as_str().unwrap().parse().unwrap();
                assert_eq!(word(&tree), word(&words[rank]), "{class} {text}");
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

fn row(values: impl Iterator<Item = usize>) -> String {
    let values = Vec::from_iter(values);
    let count = |value| values.iter().filter(|&&own| own == value).count().to_string();
    Vec::from_iter((0..=values.iter().copied().max().unwrap_or(0)).map(count)).join(", ") + "\n"
}

#[test]
fn a_statistic_splits_the_objects_by_a_mark_a_letter_or_any_text() {
    let mut forcing = Forcing::default();
    for (mut rng, class, objects) in cases(90) {
        let Some(size) = objects.iter().rposition(|objects| (1..300).contains(&objects.len())) else { continue };
        let mut declared = Declared::new(class);
        let marks = objects[size].iter().map(|object| object.count(&|piece| *piece == Object::Mark));
        assert_eq!(declared.run(&format!("count C({size}) by u")), row(marks), "{class}");
        if !class.to_string().contains("a b") {
            let has_letter = |piece: &Object| matches!(piece, Object::Atom(letter, _) if letter.contains('a'));
            let letters = objects[size].iter().map(|object| object.count(&has_letter));
            assert_eq!(declared.run(&format!("count C({size}) by \"a\"")), row(letters), "{class}");
        }
        let words = declared.trees(&format!("words C({size}) limit 300"));
        let source = Vec::from_iter(word(rng.pick(&words)).chars().chain(['b']));
        for text in source.chunks(1 + rng.below(2)).take(4).map(String::from_iter) {
            let occurrences = |word: &str| word.char_indices().filter(|(at, _)| word[*at..].starts_with(&text)).count();
            let expected = row(words.iter().map(word).map(occurrences));
            for shortcuts in [&["Unlisted"][..], &[]] {
                let program = format!("{class}count C({size}) by {text:?}");
                assert_eq!(forcing.run(shortcuts, &program).unwrap(), expected, "{program}");
            }
        }
    }
    forcing.assert_taken(&["Unlisted"], 20);
}

/// The brute force can't reach these sizes, where necklaces take many stages and ranks have many digits.
#[test]
fn far_ranks_come_back_from_their_words() {
    for seed in seeds(60) {
        let rng = &mut Rng::new(1000 + seed);
        let class = RandomClass::new(rng, seed % 4 == 0);
        let (mut declared, size) = (Declared::new(&class), 15 + rng.below(20));
        let count = declared.run(&format!("count C({size})")).trim().to_string();
        if count == "0" {
            continue;
        }
        let last = declared.trees(&format!("trees C({size}) from {count} - 1"));
        assert_eq!(last.len(), 1, "{class} at {size}");
        for tree in last.into_iter().chain(declared.trees(&format!("sample C({size}) seed {seed} limit 4"))) {
            assert_eq!(declared.trees(&format!("parse C({size}) {:?}", word(&tree))), [tree], "{class}");
        }
    }
}

#[test]
fn objects_that_look_alike_have_different_words() {
    for (equations, size, words) in [
        ("A = Z + Z + 2 * Z", 1, "#1:Z|#2:Z|#1 Z|#2 Z"),
        ("A = Seq(Z) * Seq(Z)", 2, "[][ZZ]|[Z][Z]|[ZZ][]"),
        (r#"A = "a" * "b" + "ab" * "," + "'" * "x y""#, 2, r"a b|ab ','|'\'' 'x y'"),
        ("T = Z + Z * T + Z * T^2", 3, "[Z,[Z,Z]]|[Z,Z,Z]"),
        ("T = 1 + Z * MSet(T, card == 2)", 2, "Z{ε,Z{ε,ε}}"),
        ("mark u; A = MSet(Z + u * Z, card == 2)", 2, "{#1:Z,#1:Z}|{#1:Z,#2:Z}|{#2:Z,#2:Z}"),
        (r#"W = Seq("0" + "1" * "0")"#, 3, "000|010|100"),
        (r#"W = Seq("a" + "a" * "b")"#, 3, "[a,a,a]|[a,ab]|[ab,a]"),
    ] {
        let listing = Declared::new(format!("class C {{ {equations} }}")).run(&format!("words C({size})"));
        assert_eq!(Vec::from_iter(listing.lines()).join("|"), words);
    }
}

#[test]
fn a_text_that_is_no_object_is_told_why() {
    let rooted = "class C { T = Z * PowerSet(T) }";
    let increasing = r#"labelled class C { T = 1 + T * least "a" * T }"#;
    for (declaration, text, reason) in [
        (rooted, "Z{Z{},Z{}}", "at character 7, a `PowerSet` has this part already"),
        (rooted, "Z{Z{}}", "it has 2 atoms"),
        (rooted, "Z{Z{Z{}}", "at character 2, this bracket is not closed"),
        (rooted, "Z{Z{},}", "at character 7, a part is missing"),
        (rooted, "Z{Z(Z{})}", "at character 4, the class has no `(…)` with 1 part here"),
        (rooted, "#1:Z{Z{Z{}}}", "at character 4, this has a tag too many"),
        (increasing, "[[ε,a1,ε],a2,[ε,a3,ε]]", "at character 11, this factor must have the least label"),
        (increasing, "[[ε,a2,ε],a1,[ε,a2,ε]]", "at character 17, the label 2 is used again"),
        (increasing, "[[ε,a2,ε],a1,[ε,a4,ε]]", "at character 17, the labels are 1 to 3"),
        ("class C { A = Z^3 + Z^3 }", "ZZZ", "at character 1, this needs the tag of an alternative"),
        (r#"class C { W = Seq("a" * "b") }"#, "aba", "at character 4, the text ends too soon"),
    ] {
        let ran = Folder::default().idx(&["-e", &format!("{declaration}\nparse C(3) {text:?}")]);
        assert_eq!(ran.expect(0, &[]), "0\n");
        assert!(ran.errors.contains(reason), "{text}: {}", ran.errors);
    }
}

/// Each U has no object, and can come back to itself before any letter is written or read.
#[test]
fn an_equation_without_objects_is_not_followed_for_ever() {
    for (declaration, word, other) in [
        ("labelled class C { T = Z + U; U = least 1 * U }", "1", "[ε,1]"),
        ("labelled class C { mark u; T = Z + U; U = U * least u }", "1", "#2:1"),
        (r#"class C { T = "c" + U; U = Seq("a", card == 0) * U * "b" }"#, "c", "a"),
    ] {
        let program = format!("{declaration}\nwords C(1)\nmember C(1) {word:?}\nmember C(1) {other:?}");
        let ran = Folder::default().idx(&["--max-memory", "200M", "-e", &program]);
        assert_eq!(ran.expect(0, &["W108"]), format!("{word}\ntrue\nfalse\n"), "{declaration}");
    }
}

#[test]
fn a_whole_collection_of_letters_needs_no_brackets() {
    let mut declared = Declared::new(r#"class C { M = MSet("a" + "b") }"#);
    for (size, text, is_member) in
        [(2, "ba", true), (1, "a", true), (0, "", true), (0, "ε", true), (0, "#1:ε", false), (1, "εa", false)]
    {
        assert_eq!(declared.run(&format!("member C({size}) {text:?}")), format!("{is_member}\n"), "{text}");
    }
}

#[test]
fn every_command_stops_at_the_limits() {
    let declaration = r#"class C { N = Cycle(T); T = ("a" + "b") * PowerSet(T) }"#;
    for command in ["words C(900)", "sample C(900) seed 1", "sample C(10^5) fast", r#"count C(60) by "a{b""#] {
        let error = session(1_000_000).run(&format!("{declaration}\n{command}")).unwrap_err();
        assert!(error.to_string().contains("the limit of 1000000 steps"), "{command}: {error}");
    }
}
