//! `bijection` matches each letter of the literal run with one tree, and each tree with one letter.

use crate::support::{Rng, error_code, output, seeds};
use crate::{random, support};
use idx::Session;
use idx::num_bigint::BigUint;
use serde_json::Value;

const LIBRARY: &str = "import \"std/machines\"; import \"std/trees\"\n";

/// Longer runs are not compared step by step.
const MOST_STEPS: usize = 200;

#[track_caller]
fn json(session: &mut Session, command: &str) -> Value {
    let text = session.run(&format!("{command} as json")).unwrap_or_else(|error| panic!("{error}"));
    serde_json::from_str(&text).unwrap()
}

#[track_caller]
fn list(session: &mut Session, command: &str, key: &str) -> Vec<Value> {
    json(session, command)[key].as_array().unwrap().clone()
}

fn number(value: &Value) -> usize {
    value.as_str().unwrap().parse().unwrap()
}

fn declaring(program: &str) -> Session {
    let mut session = Session::new();
    session.run(&format!("{LIBRARY}{program}")).unwrap();
    session
}

/// Compares all the pairs with the run of one call and the trees of another. Gives the rank of each letter's tree,
/// or `None` if the run fails or is long.
fn compared(session: &mut Session, call: &str, runner: &str, grammar: &str, program: &str) -> Option<Vec<usize>> {
    let trace = session.run(&format!("trace {runner} limit {MOST_STEPS} as json")).ok()?;
    let trace = serde_json::from_str::<Value>(&trace).ok().filter(|trace| trace["cut"] == false)?;
    let steps = trace["steps"].as_array().unwrap();
    let letters_of = |step: &Value| step["rule"].as_str().unwrap().matches('"').count() / 2;
    let writers: Vec<usize> = (0..steps.len()).flat_map(|at| vec![at; letters_of(&steps[at])]).collect();
    let pairs = list(session, &format!("bijection {call} limit 10^6 with values"), "pairs");
    let trees = list(session, &format!("trees {grammar} limit 10^6 with values"), "trees");
    assert_eq!((pairs.len(), trees.len()), (writers.len(), writers.len()), "{call}\n{program}");
    let word: String = pairs.iter().map(|pair| pair["letter"].as_str().unwrap()).collect();
    assert_eq!(json(session, &format!("run {runner}"))["word"], word, "{call}\n{program}");
    for (position, (pair, &step)) in pairs.iter().zip(&writers).enumerate() {
        let found = (number(&pair["position"]), number(&pair["step"]), &pair["configuration"], &pair["rule"]);
        assert_eq!(found, (position, step, &steps[step]["configuration"], &steps[step]["rule"]), "{call}\n{program}");
        let tree = &trees[number(&pair["rank"])];
        assert_eq!((&pair["nodes"], &pair["word"]), (&tree["nodes"], &tree["word"]), "{call}\n{program}");
    }
    if !pairs.is_empty() {
        // Each tree leads back to the letter that led to it, so no tree is met twice.
        let back = list(session, &format!("bijection {call} tree 0 limit 10^6 with values"), "pairs");
        assert!(pairs.iter().all(|pair| back[number(&pair["rank"])] == *pair), "{call}\n{program}");
    }
    Some(pairs.iter().map(|pair| number(&pair["rank"])).collect())
}

/// How many letters were compared, and how many of those have a rank other than their position.
fn on_transducers(count: u64, shortcuts: &[&str], generate: impl Fn(&mut Rng, &str) -> String) -> (usize, usize) {
    let (mut letters, mut moved) = (0, 0);
    for seed in seeds(count) {
        let program = generate(&mut Rng::new(seed), "A").replace("\"a\" \"a\"", "\"b\" \"c\"");
        let (call, runner) = (format!("G({})", 2 + seed % 2), format!("A({})", 2 + seed % 2));
        let word = support::session(1_000).run(&format!("{program}run {runner}"));
        if word.is_ok_and(|word| word != "ε\n") {
            let mut session = Session::new().forcing(shortcuts);
            session.run(&format!("{program}let G = grammar(A)")).unwrap();
            let ranks = compared(&mut session, &call, &runner, &call, &program).unwrap_or_default();
            letters += ranks.len();
            moved += ranks.iter().enumerate().filter(|(position, rank)| position != *rank).count();
        }
    }
    (letters, moved)
}

fn small_transducer(rng: &mut Rng, name: &str) -> String {
    let cell_symbols = 1 + usize::from(rng.chance(30));
    random::computing_transducer_of(rng, name, 2, cell_symbols)
}

#[test]
fn it_is_a_bijection_on_random_transducers() {
    let (letters, moved) = on_transducers(30, &[], small_transducer);
    assert!(letters > 100 && moved > 20, "{moved} of {letters}");
}

#[test]
fn it_is_a_bijection_for_the_compact_form() {
    let (letters, moved) = on_transducers(20, &["CompactGrammar"], small_transducer);
    assert!(letters > 50 && moved > 10, "{moved} of {letters}");
}

#[test]
fn it_is_a_bijection_over_any_number_of_stacks() {
    let (letters, _) = on_transducers(300, &[], random::wild_transducer);
    assert!(letters > 30, "{letters}");
}

/// The grammar's start index then holds the atoms' different stacks end to end.
#[test]
fn it_is_a_bijection_over_three_stacks() {
    let deeper = |rng: &mut Rng, name: &str| {
        let changes = [
            ("of Nat", "of stack {C, D} of Nat"),
            ("[1]", "[C[1]]"),
            ("[i / 2]", "[D[i / 2]]"),
            ("[i]", "[C[i], D[0]]"),
            ("[dec]", "[dec then push3(D, _)]"),
        ];
        changes.iter().fold(random::computing_transducer_of(rng, name, 2, 1), |text, (old, new)| text.replace(old, new))
    };
    let (letters, moved) = on_transducers(25, &[], deeper);
    assert!(letters > 50 && moved > 10, "{moved} of {letters}");
}

#[test]
fn the_search_of_a_random_grammar_finds_its_trees_in_order() {
    let mut letters = 0;
    for seed in seeds(60) {
        let program = random::finite_grammar(&mut Rng::new(seed), "G");
        let mut session = Session::new();
        let conversion = if seed % 4 == 0 { "t1" } else { "transducer" };
        session.run(&format!("{program}let A = {conversion}(G)")).unwrap();
        let ranks = compared(&mut session, "A(2)", "A(2)", "G(2)", &program).unwrap_or_default();
        assert!(ranks.iter().copied().eq(0..ranks.len()), "{program}");
        letters += ranks.len();
    }
    assert!(letters > 50, "{letters}");
}

/// `t1` keeps a symbol for each letter of the grammar, so its run shows which word each cell has derived.
#[test]
fn a_letter_has_the_tree_that_the_search_has_just_completed() {
    let mut letters = 0;
    for seed in seeds(40) {
        // With two items or more in each alternative, every letter gets its symbol.
        let program = random::finite_grammar(&mut Rng::new(seed), "G").replace("\"a\"", "\"a\" \"a\"");
        let program = program.replace("\"b\"", "\"b\" \"b\"").replace("\"c\"", "\"c\" \"c\"");
        let mut session = Session::new();
        session.run(&program).unwrap();
        let trace = json(&mut session, "trace t1(G)(2) limit 1000");
        let (mut cells, mut words) = (vec![String::new()], Vec::new());
        for rule in trace["steps"].as_array().unwrap().iter().map(|step| step["rule"].as_str().unwrap()) {
            if let Some((_, letter)) = rule.split_once("top2(letter_") {
                cells.last_mut().unwrap().push_str(&letter[..1]);
            } else if rule.contains("push1(") {
                cells.push(cells.last().unwrap().clone());
            } else if rule.ends_with("[pop1]") {
                words.extend(cells.pop().filter(|_| rule.contains("\"a\"")));
            }
        }
        let pairs = list(&mut session, &format!("bijection t1(G)(2) limit {}", words.len()), "pairs");
        assert_eq!(Vec::from_iter(pairs.iter().map(|pair| pair["word"].as_str().unwrap())), words, "{program}");
        letters += words.len();
    }
    assert!(letters > 50, "{letters}");
}

#[test]
fn a_plain_object_stands_for_its_conversion() {
    let mut session = declaring(
        r#"transducer Down over Nat { accept q if zero; q -> "\(n)" "," q[n - 1] }
           grammar Said over Nat { mark m; S if zero -> ε; S -> m * "\(k)" S[n - k] for k in 1..n }
           grammar Weighted over Nat { S if zero -> ε; S -> 2^(n - 1) * "a" S[n - 1] | "b" S[n - 1] }"#,
    );
    for (call, runner, grammar, letters) in [
        ("Fact(3)", "Fact(3)", "grammar(Fact)(3)", 24),
        ("Down(11)", "Down(11)", "grammar(Down)(11)", 22),
        ("Said(3)", "transducer(Said)(3)", "Said(3)", 4),
        ("Weighted(2)", "transducer(Weighted)(2)", "plain(Weighted)(2)", 6),
        ("grammar(transducer(Said))(3)", "transducer(Said)(3)", "grammar(transducer(Said))(3)", 4),
    ] {
        assert_eq!(compared(&mut session, call, runner, grammar, "").map(|ranks| ranks.len()), Some(letters), "{call}");
    }
}

/// The pair of a letter, which its tree must lead back to.
fn round_trip(session: &mut Session, call: &str, position: &str) -> Value {
    let pair = list(session, &format!("bijection {call} letter {position}"), "pairs").remove(0);
    let rank = pair["rank"].as_str().unwrap();
    assert_eq!(list(session, &format!("bijection {call} tree {rank}"), "pairs"), std::slice::from_ref(&pair));
    pair
}

#[test]
fn it_reaches_far_into_a_run() {
    let mut session = support::session(1_000_000);
    // The copy writes a letter for each step, so its count is the number of steps.
    let steps = "transducer Steps(i) over stack {X} of stack {A, B} of Nat {
        start q0[X[A[i]]]
        q0 if top2(A) and not zero -> \"s\" q1[dec]
        q1 -> \"s\" q2[push2(B, A)]
        q0 if top2(B) and not zero -> \"s\" q2[dec]
        q2 -> \"s\" q3[push1(X, X)]
        q3 -> \"s\" q0[pop2]
        q0 if top2(A) and zero -> \"s\" q0[pop1]
        q0 if top2(B) and zero -> \"s\" q0[pop2]
    }";
    session.run(&format!("{LIBRARY}{steps}")).unwrap();
    let pair = round_trip(&mut session, "Fact(28)", "10^30");
    let rank = pair["rank"].as_str().unwrap();
    let tree = list(&mut session, &format!("trees grammar(Fact)(28) from {rank} limit 1"), "trees");
    assert_eq!(pair["nodes"], tree[0]["nodes"]);
    let step = round_trip(&mut session, "Steps(28)", pair["step"].as_str().unwrap());
    assert_eq!((&step["step"], &step["configuration"]), (&pair["step"], &pair["configuration"]));

    let letters: BigUint = (1..=29u8).map(BigUint::from).product();
    let last = round_trip(&mut session, "Fact(28)", &(letters - 1u8).to_string());
    assert_eq!(last["configuration"], "q0[X[A[0]]]");
    session.run(&format!("assert Steps(28) == {} + 1", last["step"].as_str().unwrap())).unwrap();

    let pair = round_trip(&mut declaring(""), "BinaryTrees(60)", "10^30");
    assert_eq!(output(&format!("{LIBRARY}words BinaryTrees(60) from 10^30 limit 1")).trim(), pair["word"]);
}

#[test]
fn a_tree_too_large_to_hold_is_abridged() {
    // The state flips at each leaf, and the tree of a letter holds the run on all the atoms before it.
    let mut session = support::session(1_000_000);
    let program = r#"transducer Flip(d) over stack {M} of Nat {
        start p[M[d]]
        p if zero -> "p" q[pop]
        q if zero -> "q" p[pop]
        p if not zero -> p[dec then push(M, M)]
        q if not zero -> q[dec then push(M, M)]
    }"#;
    session.run(program).unwrap();
    let pair = round_trip(&mut session, "Flip(100)", "2^100 - 1");
    assert_eq!((&pair["letter"], &pair["configuration"]), (&"q".into(), &"q[M[0]]".into()));
    // The run visits a complete binary tree, and this is its last node.
    assert_eq!(pair["step"], ((1u128 << 101) - 2).to_string());
    assert!(pair["abridged"] == true && pair["word"].is_null() && pair["nodes"].as_array().unwrap().len() < 1000);
}

#[test]
fn what_has_no_bijection_is_refused() {
    let declared = format!(
        r#"{LIBRARY}recurrence R {{ u(0) = 1; u(n) = 2 * u(n - 1) }}
           grammar Pumped {{ S -> S | "a" }}
           transducer Stuck over Nat {{ accept q if zero; q -> "a" q[n - 2] }}
           transducer Silent over Nat {{ accept q if zero; q -> q[n - 1] }}
        "#
    );
    for (command, same_as) in [
        ("bijection Fact(2) letter 6", "sample grammar(Silent)(1)"),
        ("bijection Fact(2) tree 6", "sample grammar(Silent)(1)"),
        ("bijection Silent(2) letter 0", "sample grammar(Silent)(1)"),
        ("bijection Silent(2) as svg", "sample grammar(Silent)(1)"),
        ("bijection Stuck(3)", "count Stuck(3)"),
        ("bijection grammar(Stuck)(3)", "count Stuck(3)"),
        ("bijection R(2)", "trace R(2)"),
        ("bijection Fact(0..2)", "trace Fact(0..2)"),
        ("bijection Fact(2) letter 1 tree 1", "trace Fact(2) from 1"),
        ("bijection Fact(2) letter -1", "trace Fact(2) limit -1"),
        ("trace Fact(2) with stacks", "trace Fact(2) from 1"),
        ("trace Fact(2) with values as svg", "trace Fact(2) from 1"),
    ] {
        let [found, expected] = [command, same_as].map(|command| error_code(&format!("{declared}{command}")));
        assert_eq!(found, expected, "{command}");
    }
    assert_eq!(error_code(&format!("{declared}bijection Pumped")), "E305");
    assert_eq!(error_code(&format!("{declared}bijection t2(Silent)(2)")), "E310");
    assert_eq!(output(&format!("{declared}bijection Silent(2)")), "");
}

#[test]
fn an_exponentially_tall_memory_is_refused() {
    // Each of the 2^n leaves of the one tree leaves an untried rule on the stack.
    let program = "grammar Full over Nat { S if zero -> ε; S if not zero -> S[dec] S[dec] }";
    assert_eq!(error_code(&format!("{program}; bijection Full(60)")), "E505");
}

#[test]
fn the_new_words_are_still_names() {
    let program = "grammar bijection(letter) over Nat { start tree[letter]; tree -> ε | stacks; stacks -> ε }
        bijection(1); bijection bijection(1) tree 1";
    assert!(output(program).starts_with("2\nletter 1 of transducer(bijection)(1) is \"a\"\n"));
}

#[test]
fn a_session_gives_the_pairs_as_values() {
    let mut outputs = Vec::new();
    declaring("").evaluate("bijection BinaryTrees(3) tree 2 limit 2", |output| outputs.push(output)).unwrap();
    let [idx::Output::Pairs { pairs, is_cut: true, .. }] = &outputs[..] else { panic!("{outputs:?}") };
    let words = output(&format!("{LIBRARY}words BinaryTrees(3) from 2 limit 2"));
    assert_eq!(Vec::from_iter(pairs.iter().map(|pair| pair.tree.word())), Vec::from_iter(words.lines()));
    assert_eq!((&pairs[1].position, pairs[1].tree.rank(), &*pairs[1].letter), (&3u8.into(), Some(&3u8.into()), "a"));
}

/// The texts of an SVG, in the order in which they are drawn.
fn texts(svg: &str) -> Vec<String> {
    let contents = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>'));
    contents.map(|(_, text)| text.replace("&gt;", ">").replace("&lt;", "<")).collect()
}

/// The texts of each step of a picture, from its number to its rule.
fn drawn_steps(svg: &str) -> Vec<Vec<String>> {
    let texts = texts(svg);
    let before_tree = texts.split(|text| text.starts_with("tree ")).next().unwrap();
    before_tree[1..].chunk_by(|_, next| !next.starts_with("step ")).map(<[String]>::to_vec).collect()
}

#[test]
fn a_picture_shows_the_stacks_at_each_step() {
    let mut session = declaring("");
    let steps = drawn_steps(&session.run("trace Fact(2) with stacks as svg").unwrap());
    assert_eq!(steps.len(), session.run("trace Fact(2)").unwrap().lines().count());
    let rule = "q0 if top2(A) and zero -> \"a\" q0[pop1]";
    assert_eq!(steps[8], ["step 8", "q0", "X", "A[0]", "X", "B[0] A[0]", "X", "B[1] A[1]", rule]);
    assert_eq!(steps[29], ["step 29", "q0", "accept"]);
    assert_eq!(drawn_steps(&session.run("trace Fact(2) with stacks limit 3 as svg").unwrap()), steps[..3]);
}

#[test]
fn the_window_beside_a_tree_is_that_of_the_literal_run() {
    let mut session = declaring("");
    for call in ["Fact(2)", "Hanoi(2)", "Collatz(6)", "transducer(BinaryTrees)(2)"] {
        let steps = drawn_steps(&session.run(&format!("trace {call} with stacks as svg")).unwrap());
        for pair in list(&mut session, &format!("bijection {call}"), "pairs") {
            let svg = session.run(&format!("bijection {call} letter {} as svg", number(&pair["position"]))).unwrap();
            let step = number(&pair["step"]);
            assert_eq!(drawn_steps(&svg), steps[step.saturating_sub(3)..=step + 1], "{call}");
            assert!(texts(&svg).iter().any(|text| pair["nodes"][0]["label"] == **text), "{call}");
        }
    }
}

#[test]
fn a_later_command_is_a_name_before_an_operator() {
    for name in ["bijection", "computing", "finite", "gf"] {
        assert_eq!(output(&format!("grammar {name} {{ S -> eps | eps }}; {name} * 3; {name} - 1")), "6\n1\n");
    }
}

#[test]
fn what_is_shown_names_just_one_thing() {
    let doubling = r#"grammar G over Nat { S if zero -> "a" | "b"; S -> S[n - 1] S[n - 1] }"#;
    let nodes =
        |rank| output(&format!("{doubling}; bijection G(13) tree {rank}")).split_once("\nS[13]").unwrap().1.to_string();
    assert_ne!(nodes(2), nodes(3));
    let restarted = r#"transducer T(i) over stack {A} of Nat { start q[A[i]]; q -> "a" q[pop] }"#;
    assert!(
        output(&format!("{restarted}; bijection T.q[A[1], A[2]] letter 1")).contains("of grammar(T.q[A[1], A[2]])")
    );
    for atoms in 35..40 {
        let start = format!("start q[X[A[{}], A[]]]", vec!["C"; atoms].join(", "));
        let full =
            format!(r#"transducer T over stack {{X}} of stack {{A}} of stack {{C}} {{ {start}; q -> "a" q[pop1] }}"#);
        assert!(!output(&format!("{full}; bijection T")).contains("A[…]"), "{atoms}");
    }
}

#[test]
fn an_overflow_that_the_count_skips_is_named() {
    let doubling = r#"transducer T over (n: nat, v: nat) { accept q if n == 0; q -> "a" q[n - 1, 2 * v] }"#;
    assert_eq!(error_code(&format!("{doubling}; bijection T(70, 1) letter 0")), "E301");
}
