//! Groups and repetition: against a plain reading of what they mean, and in every command.

use crate::support::{Rng, error_code, output, run, seeds};
use num_bigint::BigUint;
use std::collections::BTreeMap;

const HEADS: [&str; 3] = ["S", "A", "B"];
const LONGEST: usize = 4;

/// Each word, with its number of trees.
type Words = BTreeMap<String, BigUint>;

enum Item {
    Letter(&'static str),
    /// At the same index, at n - 1, or at a `for` variable.
    Child(usize, Index),
    Group(Vec<Alternative>, usize, Option<usize>),
}

#[derive(Clone, Copy)]
enum Index {
    Same,
    Less,
    Variable(usize),
}

/// `factor * items for k in 0..n - 1`, where the factor is 2 or n.
struct Alternative {
    factor: Option<&'static str>,
    items: Vec<Item>,
    has_loop: bool,
}

/// A child at the same index is a later head, and each endless repetition writes, so no word has endless trees.
fn alternative(rng: &mut Rng, head: usize, depth: usize, outer: usize, must_write: bool) -> Alternative {
    let has_loop = rng.chance(20);
    let variables = outer + usize::from(has_loop);
    let mut items: Vec<Item> = must_write.then(|| Item::Letter(rng.pick::<&str>(&["a", "b"]))).into_iter().collect();
    for _ in 0..rng.below(3) + usize::from(depth == 0) {
        items.push(match rng.below(6) {
            0 if head + 1 < HEADS.len() => Item::Child(head + 1, Index::Same),
            1 if variables > 0 => Item::Child(rng.below(3), Index::Variable(rng.below(variables))),
            2 => Item::Child(rng.below(3), Index::Less),
            3 | 4 if depth < 2 => {
                let counts = [(1, Some(1)), (0, Some(1)), (0, None), (1, None), (2, None), (2, Some(2)), (0, Some(2))];
                let (least, most) = if rng.chance(3) { (0, Some(0)) } else { *rng.pick(&counts) };
                let body = (0..=rng.below(2)).map(|_| alternative(rng, head, depth + 1, variables, most.is_none()));
                Item::Group(body.collect(), least, most)
            }
            _ => Item::Letter(rng.pick::<&str>(&["a", "b"])),
        });
    }
    Alternative { factor: rng.chance(15).then(|| *rng.pick(&["2", "n"])), items, has_loop }
}

/// The spaces around each operator are random, since they never change the meaning.
fn written(rng: &mut Rng, alternatives: &[Alternative], outer: usize) -> String {
    let mut texts = Vec::new();
    for Alternative { factor, items, has_loop } in alternatives {
        let mut text = factor.map_or(String::new(), |factor| format!("{factor}{}", rng.pick(&["*", " * ", "* "])));
        for item in items {
            text += &match item {
                Item::Letter(letter) => format!("\"{letter}\" "),
                Item::Child(head, Index::Same) => format!("{} ", HEADS[*head]),
                Item::Child(head, Index::Less) => format!("{}[n - 1] ", HEADS[*head]),
                Item::Child(head, Index::Variable(nth)) => format!("{}[k{nth}] ", HEADS[*head]),
                Item::Group(body, least, most) => {
                    let inside = written(rng, body, outer + usize::from(*has_loop));
                    let is_bare = matches!(&body[..], [Alternative { factor: None, has_loop: false, items }]
                        if matches!(items[..], [Item::Letter(_) | Item::Child(..)]));
                    let operator = match (least, most) {
                        (1, Some(1)) if !is_bare => String::new(),
                        (0, Some(1)) => "?".into(),
                        (0, None) => "*".into(),
                        (1, None) => "+".into(),
                        (_, most) => format!("{{{least},{}}}", most.map_or(String::new(), |most| most.to_string())),
                    };
                    let operand = if is_bare { inside } else { format!("({inside})") };
                    format!("{operand}{}{operator}{}", rng.pick(&["", " "]), rng.pick(&["", " "]))
                }
            };
        }
        text += if items.is_empty() { "ε" } else { "" };
        text += &if *has_loop { format!(" for k{outer} in 0..n - 1") } else { String::new() };
        texts.push(text.trim_end().to_string());
    }
    texts.join(" | ")
}

fn add(sum: &mut Words, more: &Words, times: u128) {
    more.iter().filter(|_| times > 0).for_each(|(word, trees)| *sum.entry(word.clone()).or_default() += times * trees);
}

fn product(firsts: &Words, seconds: &Words) -> Words {
    let mut product = Words::new();
    for ((first, trees), (second, more)) in
        firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second)))
    {
        if first.len() + second.len() <= LONGEST {
            *product.entry(format!("{first}{second}")).or_default() += trees * more;
        }
    }
    product
}

/// `known[n][head]` has the words of every child that these alternatives can have.
fn words(alternatives: &[Alternative], n: usize, outer: &[usize], known: &[Vec<Words>]) -> Words {
    let only = |word: &str| Words::from([(word.to_string(), 1u8.into())]);
    let mut sum = Words::new();
    for Alternative { factor, items, has_loop } in alternatives {
        let choices = if *has_loop { (0..n).map(|k| [outer, &[k]].concat()).collect() } else { vec![outer.to_vec()] };
        for variables in choices {
            let of_item = |item: &Item| match *item {
                Item::Letter(letter) => only(letter),
                Item::Child(head, Index::Same) => known[n][head].clone(),
                Item::Child(head, Index::Less) => n.checked_sub(1).map_or(Words::new(), |n| known[n][head].clone()),
                Item::Child(head, Index::Variable(nth)) => known[variables[nth]][head].clone(),
                Item::Group(ref body, least, most) => {
                    let (body, mut power, mut all) = (words(body, n, &variables, known), only(""), Words::new());
                    for copies in 0..=most.unwrap_or(LONGEST) {
                        add(&mut all, &power, u128::from(copies >= least));
                        power = product(&power, &body);
                    }
                    all
                }
            };
            let whole = items.iter().fold(only(""), |before, item| product(&before, &of_item(item)));
            add(&mut sum, &whole, factor.map_or(1, |factor| factor.parse().unwrap_or(n as u128)));
        }
    }
    sum
}

/// Whether an endless repetition reads a variable from outside it, which idx may refuse.
fn carries_variable(alternatives: &[Alternative], outer: usize, forbidden: usize) -> bool {
    alternatives.iter().any(|Alternative { items, has_loop, .. }| {
        let variables = outer + usize::from(*has_loop);
        items.iter().any(|item| match item {
            Item::Child(_, Index::Variable(nth)) => *nth < forbidden,
            Item::Group(body, _, most) => {
                carries_variable(body, variables, if most.is_none() { variables } else { forbidden })
            }
            _ => false,
        })
    })
}

#[test]
fn random_groups_have_one_tree_for_each_way_to_cut_a_word() {
    let (mut compared, mut kept_groups) = (0, 0);
    for seed in seeds(300) {
        let rng = &mut Rng::new(seed);
        let rules: Vec<Vec<Alternative>> =
            (0..3).map(|head| (0..=rng.below(2)).map(|_| alternative(rng, head, 0, 0, false)).collect()).collect();
        let lines = HEADS.iter().zip(&rules).map(|(head, rule)| format!("  {head} -> {}\n", written(rng, rule, 0)));
        let grammar = format!("grammar G over Nat {{\n{}}}\n", lines.collect::<String>());
        let shown = match run(&format!("{grammar}show G")) {
            Err(error) if error.code() == "E209" && rules.iter().any(|rule| carries_variable(rule, 0, 0)) => continue,
            shown => shown.unwrap_or_else(|error| panic!("{error}\n{grammar}")),
        };
        let formatted = idx::format(&grammar).unwrap();
        assert_eq!(idx::format(&formatted).unwrap(), formatted);
        assert_eq!(output(&format!("{formatted}show G")), shown, "{grammar}");
        kept_groups += usize::from(!shown.contains("Group1") && shown.contains(['?', '+', '|']));

        let mut known: Vec<Vec<Words>> = Vec::new();
        for n in 0..3 {
            known.push(vec![Words::new(); 3]);
            (0..3).rev().for_each(|head| known[n][head] = words(&rules[head], n, &[], &known));
            let of_length = |length| {
                known[n][0].iter().filter(|(word, _)| word.len() == length).map(|(_, trees)| trees).sum::<BigUint>()
            };
            let lengths = Vec::from_iter((0..=LONGEST).map(|length| of_length(length).to_string())).join(", ");
            let mut commands = format!("lengths G({n}) upto {LONGEST}");
            let mut expected = format!("{lengths}\n");
            if let Some((word, trees)) = known[n][0].iter().nth(seed as usize % 7) {
                commands += &format!("; parse G({n}) \"{word}\" limit 0");
                expected += &format!("{trees}\n");
                compared += 1;
            }
            for spelling in [&grammar, &shown] {
                assert_eq!(output(&format!("{spelling}{commands}")), expected, "{spelling}{commands}");
            }
        }
    }
    assert!(compared > 200 && kept_groups > 100, "{compared}, {kept_groups}");
}

const JSON: &str = r#"grammar Json {
  start Value
  Value  -> Object | Array | Number | "null"
  Object -> "{" (Pair ("," Pair)*)? "}"
  Pair   -> regex("[ab]") ":" Value
  Array  -> "[" (Value ("," Value)*)? "]"
  Number -> "-"? Digit+ ("." Digit{1,2})?
  Digit  -> "0" | "1"
}
"#;

const PLAIN_JSON: &str = r#"grammar Json {
  Value    -> Object | Array | Number | "null"
  Object   -> "{" "}" | "{" Pair Pairs "}"
  Pairs    -> ε | "," Pair Pairs
  Pair     -> "a" ":" Value | "b" ":" Value
  Array    -> "[" "]" | "[" Value Values "]"
  Values   -> ε | "," Value Values
  Number   -> Digits Fraction | "-" Digits Fraction
  Digits   -> Digit | Digit Digits
  Fraction -> ε | "." Digit | "." Digit Digit
  Digit    -> "0" | "1"
}
"#;

#[test]
fn every_command_takes_groups() {
    for command in [
        "lengths Json upto 12",
        "lengths Json upto 5 by \",\"",
        "words Json upto 4 distinct",
        "member Json \"[1,{a:null}]\"; member Json \"[1,]\"",
        "ambiguous Json upto 6",
        "empty Json",
        "gf Json",
        "count sized(Json)(200) mod 1000000007",
        "lengths avoiding(Json, \"00\") upto 8",
        "lengths simplify(Json) upto 8",
        "lengths normal(Json) upto 8",
    ] {
        assert_eq!(output(&format!("{JSON}{command}")), output(&format!("{PLAIN_JSON}{command}")), "{command}");
    }
    let stars = r#"grammar A { S -> ("a" | "b" "b")* }; grammar B { S -> "a"* ("b"{2} "a"*)* }; prove A == B"#;
    assert_eq!(output(stars), "equal for all n\n");
    let sample = output(&format!("{JSON}sample Json length 30 seed 1"));
    assert_eq!(output(&format!("{PLAIN_JSON}member Json \"{}\"", sample.trim())), "true\n");
    for format in ["json", "latex", "svg", "dot", "tikz", "gp", "python"] {
        assert!(output(&format!("{JSON}show Json as {format}")).contains("Group"), "{format}");
    }
}

#[test]
fn show_and_trees_keep_groups_as_they_are_written() {
    assert_eq!(output(&format!("{JSON}show Json")), JSON);
    assert_eq!(idx::format(JSON).unwrap(), JSON);
    let tree = output("grammar G { S -> (\"a\" | \"b\")+ }; parse G \"a\"");
    assert!(tree.ends_with("S\n└─ (\"a\" | \"b\")+\n   ├─ \"a\"\n   └─ (\"a\" | \"b\")*\n      └─ ε\n"), "{tree}");
}

#[test]
fn a_group_on_a_stack_reads_the_stack_of_its_rule() {
    let grammar =
        r#"grammar G(n) over stack {Z} of Nat { start S[Z[n]]; S if zero -> ε; S -> ("a" | "b" S[n - 1]){1,2} }"#;
    assert_eq!(output(&format!("{grammar}; count G(0..2); count transducer(G)(0..2)")), "3, 20, 462\n".repeat(2));
}

#[test]
fn a_group_of_a_labelled_grammar_shares_the_labels() {
    let tree = |rule| {
        format!("labelled grammar G over Nat {{ S if zero -> ε; S -> {rule} }}; count G(0..6); count G(4) by \"x\"")
    };
    assert_eq!(
        output(&tree(r#"(least label S[k] | label least S[k] "x") S[n - 1 - k] ("x" | "y"){1,2} for k in 0..n - 1"#)),
        output(&tree(
            r#"least label S[k] S[n - 1 - k] T[0] for k in 0..n - 1 | label least S[k] "x" S[n - 1 - k] T[0] for k in 0..n - 1
               T -> "x" | "y" | "x" "x" | "x" "y" | "y" "x" | "y" "y""#
        ))
    );
    assert_eq!(error_code(&tree("label+")), "E220");
    let spaced = r#"labelled grammar G over Nat { S -> label Space[0]*; Space -> " " }; lengths G(1) upto 3"#;
    assert_eq!(output(spaced), "0, 1, 1, 1\n");
}

#[test]
fn a_repetition_carries_a_variable_in_the_index_of_its_children() {
    let grammar = "grammar G over Nat { S -> W[k - 1]* \"!\" for k in 0..n; W -> \"a\" \"\\(n)\" }";
    assert_eq!(output(&format!("{grammar}; words G(2) upto 3")), "!\n!\n!\na0!\na1!\n");
    assert_eq!(error_code("grammar G over Nat { S -> (S[k] | \"a\")* for k in 0..n - 1 }"), "E209");
}

#[test]
fn a_star_after_a_value_is_still_arithmetic() {
    // `A` is a field and a non-terminal, and the structure is declared where the parser does not look.
    for rule in ["A * B", "A* B", "A*B", "A *\n B"] {
        let mut session = idx::Session::new();
        session.run("structure I = (A: nat)").unwrap();
        let program = format!("grammar G over I {{ S -> {rule}; A -> \"a\"; B -> \"b\" }}; count G(5)");
        assert_eq!(session.run(&program).unwrap(), "5\n", "{rule}");
    }
    let counted = |rules: &str| output(&format!("grammar G over Nat {{ mark m; {rules}; A -> \"a\" }}; count G(3)"));
    assert_eq!(counted("S -> k * A for k in 1..n"), "6\n");
    assert_eq!(counted("S -> m *\n 2 *\n (n + 1) * A"), "8\n");
    assert_eq!(counted("S -> (n + 1) * (A | 2 * A)"), "12\n");
}

#[test]
fn formatting_neither_hides_nor_makes_a_warning() {
    let warnings = |program: &str| {
        let mut count = 0;
        idx::Session::new().run_with(program, |_| count += 1).unwrap();
        count
    };
    for (items, expected) in [
        ("A + B", 1),
        ("A[n - 1] * B", 1),
        ("A*B", 1),
        ("A *(B A)", 1),
        ("1*A B", 1),
        ("1*\"a\" A B", 1),
        ("A*\"x\" B", 0),
        ("A*(B|A)+", 0),
        ("B A * for k in 1..n", 0),
        ("2*A B *", 0),
    ] {
        let program = format!("grammar G over Nat {{ S -> {items}; A -> \"a\"; B -> \"b\" }}");
        assert_eq!([&program, &idx::format(&program).unwrap()].map(|text| warnings(text)), [expected; 2], "{items}");
    }
}

#[test]
fn the_formatter_knows_the_fields_that_its_text_declares() {
    for program in [
        "grammar G over Nat {\n  S -> max(1, n) * n\n  n -> \"b\"\n}\n",
        "structure Q = (A: nat)\ngrammar G over Nat {\n  S -> A*\n  A -> \"a\"\n}\n",
        "structure Q = stack {Z} of (A: nat)\ngrammar G over stack {Y} of Q {\n  S -> A * A\n  A -> \"a\"\n}\n",
    ] {
        assert_eq!(idx::format(&program.replace(" * ", "* ")).unwrap(), program);
    }
}

#[test]
fn a_group_of_letters_does_not_hide_a_formula() {
    let path = |up: &str| {
        let rules = format!("S if n + h == 0 -> ε; S -> {up} S[n - 1, h + 1] | \"D\" S[n - 1, h - 1]");
        format!("grammar G(m) over (n: nat, h: nat) {{ start S[m, 0]; {rules} }}; gf G")
    };
    assert_eq!(output(&path(r#"("U" | regex("[VW]")){1,2}"#)), output(&path("12 *")));
    let tree = |colour: &str| {
        let rules = format!("T -> label F[n - 1]; F if zero -> ε; F -> {colour} least T[k] F[n - k] for k in 1..n");
        format!("labelled grammar G over Nat {{ {rules} }}; egf G")
    };
    assert_eq!(output(&tree(r#"("a" | "b")"#)), output(&tree("2 *")));
}

#[test]
fn a_repetition_ends_its_line() {
    let grammar =
        "grammar G over Nat {\n  S -> A B+\n  A -> \"a\"*\n  B -> C*\n  C if false -> \"c\"\n  B -> \"b\"\n}\n";
    assert!(output(&format!("{grammar}show G")).contains("S          -> A B+\n"));
}

#[test]
fn repetitions_past_the_limits_are_refused() {
    assert_eq!(output("grammar G { S -> \"a\"{,10000} }; count G"), "10001\n");
    assert_eq!(error_code("grammar G { S -> \"a\"{10001} }"), "E106");
    assert_eq!(error_code("grammar G over Nat { S -> (S[k] | \"a\"){30} for k in 0..n - 1 }"), "E106");
    assert_eq!(error_code(&format!("grammar G {{ S -> {}\"a\"{} }}", "(".repeat(300), ")*".repeat(300))), "E106");
    let deep = format!("grammar G {{ S -> {}\"a\"{} }}; count G", "(".repeat(199), ")?".repeat(199));
    assert_eq!(output(&deep), "200\n");
}
