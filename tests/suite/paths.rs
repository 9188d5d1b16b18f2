//! Every fast path gives the general engine's numbers and errors.

use crate::support;
use crate::support::{Rng, output, seeds};
use std::collections::BTreeMap;

const MODULI: [&str; 7] = ["1", "2", "1000", "1000000007", "2^32 + 15", "2^63", "2^64 + 13"];

/// Compares the engines on commands, and tallies the paths that were taken.
#[derive(Default)]
struct Comparison {
    taken: BTreeMap<String, usize>,
}

impl Comparison {
    fn check(&mut self, declaration: &str, call: &str) {
        let program = format!("{declaration}\ncount {call}");
        // Only a grammar's search may have no end.
        let steps = if declaration.starts_with("grammar G") { 300_000 } else { u64::MAX };
        let expected = support::session(steps).general_engine().run(&program);
        if expected.as_ref().is_err_and(|error| error.exit_status() == 3) {
            return;
        }
        let mut session = support::session(100_000_000);
        let plan =
            session.run(&format!("{declaration}\nplan {call}")).unwrap_or_else(|error| panic!("{error}\n{program}"));
        assert_eq!(session.run(&program), expected, "{plan}{program}");
        let paths = [
            "matrix power",
            "product tree",
            "registers",
            "table",
            "general",
            "each prime",
            "one dimension",
            "a proved recurrence",
            "series",
        ];
        let path = paths.into_iter().find(|path| plan.lines().next().unwrap().contains(path)).unwrap();
        *self.taken.entry(path.to_string()).or_default() += 1;
    }

    fn check_with_modulus(&mut self, rng: &mut Rng, declaration: &str, call: &str) {
        self.check(declaration, call);
        self.check(declaration, &format!("{call} mod {}", rng.pick(&MODULI)));
    }

    #[track_caller]
    fn assert_taken(&self, paths: &[&str], least: usize) {
        assert!(
            paths.iter().all(|path| self.taken.get(*path).is_some_and(|times| *times >= least)),
            "{:?}",
            self.taken
        );
    }
}

struct Vocabulary<'a> {
    header: &'a str,
    endings: &'a [&'a str],
    guards: &'a [&'a str],
    /// `@` is a random non-terminal.
    bodies: &'a [&'a str],
}

fn random_grammar(rng: &mut Rng, vocabulary: &Vocabulary) -> String {
    let heads = &["A", "B", "C"][..1 + rng.below(3)];
    let mut text = format!("grammar G{}\n", vocabulary.header);
    for head in heads {
        text += &format!("{head} if {} -> eps\n", rng.pick(vocabulary.endings));
        for _ in 0..1 + rng.below(3) {
            let body = rng.pick(vocabulary.bodies).chars();
            let body: String =
                body.map(|letter| if letter == '@' { rng.pick(heads).to_string() } else { letter.into() }).collect();
            let guard = if rng.chance(50) { format!("if {}", rng.pick(vocabulary.guards)) } else { String::new() };
            text += &format!("{head} {guard} -> {body}\n");
        }
    }
    text + "}"
}

#[test]
fn linear_grammars_in_one_dimension() {
    let vocabulary = Vocabulary {
        header: " over Nat {",
        endings: &["zero", "n < 3", "n == 2", "true", "n >= 5"],
        guards: &["n > 0", "n >= 4", "n != 3", "n < 7", "2 * n > 9", "not zero and n != 20"],
        bodies: &[
            "@[n - 1]",
            "@[n - 1]",
            "@[n - 2]",
            "@[n - 3]",
            "@[n - 1] for j in 1..n",
            "@[n - 2] for j in 3..2 * n",
            "@[n - k] for k in 1..3",
            "@[n - 1] for j in 1..5",
            "eps for j in 0..n",
            "@[n - 1 then n - 1]",
            "@[n - 1] for i in 1..min(n, 3) for j in 1..i",
            "C[n - 1]; C -> eps",
        ],
    };
    let mut comparison = Comparison::default();
    for mut rng in seeds(60).map(Rng::new) {
        let grammar = random_grammar(&mut rng, &vocabulary);
        let far = rng.range(900, 2500);
        comparison.check_with_modulus(&mut rng, &grammar, &format!("G({far}..{})", far + 2));
        comparison.check(&grammar, "G(0..25)");
    }
    comparison.assert_taken(&["matrix power", "product tree", "registers"], 5);
}

#[test]
fn products_cycles_and_faults_in_one_dimension() {
    let vocabulary = Vocabulary {
        header: "(m) over (n: nat) {\n start A[2 * m + 1]",
        endings: &["n == 0", "n < 2", "true"],
        guards: &["n > 0", "n >= 2", "n != 3", "n % 2 == 0", "10 / (n - 4) < 99", "n * 2^61 > 0"],
        bodies: &[
            "@[n - 1] @[n - 1]",
            "@[n - 1] @[n - 2]",
            "@[n - 1]",
            "@[n - 2]",
            "@[max(n - 1, 0)]",
            "@",
            "@[0] @[n - 1]",
            "@[k] @[n - 1 - k] for k in 0..n - 1",
            "@[n - k] for k in 1..n",
            "@[n / 2] for j in 1..n",
            "@[n - 2 * k] for k in 1..n",
            "@[k] @[n - 2 - k] for k in 0..n - 1 for j in 2..k",
            "@[n - 1] @[n - 9]",
        ],
    };
    let mut comparison = Comparison::default();
    for mut rng in seeds(150).map(Rng::new) {
        let grammar = random_grammar(&mut rng, &vocabulary);
        comparison.check(&grammar, "G(0..4)");
        comparison.check(&grammar, &format!("G(20..22) mod {}", rng.pick(&MODULI)));
    }
    comparison.assert_taken(&["registers", "table", "general"], 20);
}

#[test]
fn tables_in_two_dimensions() {
    let vocabulary = Vocabulary {
        header: " over (x: nat, y: nat) {",
        endings: &["x == 0", "y == 0", "x == 0 and y == 0", "x + y < 3", "x == y"],
        guards: &[
            "x > 0 and y > 0",
            "x >= y",
            "x != 2 * y",
            "abs(x - y) < 4",
            "y % 2 == 0",
            "x > 3 or y == 1",
            "not x < y <= 9",
        ],
        bodies: &[
            "@[x - 1, y]",
            "@[x, y - 1]",
            "@[x - 1, y - 1]",
            "@[x - 2, y]",
            "@[x + 1, y - 1]",
            "@[x - 3, y - 2]",
            "@[x - y - 1, y]",
            "@[x, y - 1] for j in 1..x",
            "@[x - 1, y] for j in x..y",
            "@[x - k, y - 1] for k in 0..x",
            "@[x - k, k - 1] for k in 1..min(x, y)",
            "@[min(x, y), y - 1]",
            "@[0, y - 1]",
            "@[x - k, y] for k in 1..3",
            "@[k, y - 1] @[x - k, 0] for k in 0..x",
            "@[x / 2, y - 1]",
            "@[y, x]",
            "@[2 * x - 30, y - 4]",
            "eps for j in 0..x + y",
            "@[x - 1, y then x, y - 1]",
            "@[9 - x, y - 1]",
            "@[x - k, y - 1] for k in 0..x if k != 2",
        ],
    };
    let mut comparison = Comparison::default();
    for mut rng in seeds(150).map(Rng::new) {
        let grammar = random_grammar(&mut rng, &vocabulary);
        let call = match rng.below(3) {
            0 => "G(0..5, 0..5)".to_string(),
            1 => format!("G({}, 7..9)", rng.range(0, 12)),
            _ => format!("G({}, {})", rng.range(0, 40), rng.range(0, 30)),
        };
        comparison.check_with_modulus(&mut rng, &grammar, &call);
    }
    comparison.assert_taken(&["table", "general"], 40);
}

#[test]
fn tables_with_signed_and_rising_fields() {
    let vocabulary = Vocabulary {
        header: "(m) over (h: int, i: nat, flag: nat, end: nat) {\n start A[0, 0, 0, m]",
        endings: &["i >= end", "i >= end and h == 0", "i == end and h >= flag"],
        guards: &["h >= 0", "flag == 0", "-3 < h < 4", "i % 3 != 1", "h != i"],
        bodies: &[
            "@[h + 1, i + 1, flag, end] for j in i + 1..min(i + 1, end)",
            "@[h - 1, i + 1, 1 - flag, end] for j in 1..min(end - i, 1)",
            "@[h, i + 2, 0, end] for j in i + 1..end",
            "@[-h, i + 1, 1, end] for j in 1..min(end - i, 2)",
            "@[h + k, i + 1, flag, end] for j in 1..min(end - i, 1) for k in -2..2",
            "@[h, i + k, flag, end] for k in 1..end - i",
        ],
    };
    let mut comparison = Comparison::default();
    for mut rng in seeds(50).map(Rng::new) {
        let grammar = random_grammar(&mut rng, &vocabulary);
        let call = if rng.chance(50) { "G(0..6)".to_string() } else { format!("G({})", rng.range(5, 25)) };
        comparison.check_with_modulus(&mut rng, &grammar, &call);
    }
    comparison.assert_taken(&["table"], 40);
}

#[test]
fn small_fields_become_non_terminals() {
    let falling = Vocabulary {
        header: "(m) over (last: nat, n: nat) {\n start A[0, m]",
        endings: &["n == 0", "n == 0 and last != 1"],
        guards: &["last == 0", "last != 2", "n > last"],
        bodies: &[
            "@[0, n - 1]",
            "@[1, n - 2]",
            "@[(last + 1) % 3, n - 1]",
            "@[c, n - 1] for c in 0..2 if c != last",
            "@[last - 1, n - 1]",
        ],
    };
    let rising = Vocabulary {
        header: "(m) over (i: nat, end: nat) {\n start A[0, m]",
        endings: &["i == end", "i >= end"],
        guards: &["i > 2", "i + 3 < end"],
        bodies: &[
            "@[i + 1, end] for j in 1..min(end - i, 1)",
            "@[i + 2, end] for j in i + 1..end",
            "@[i + 1, end] for j in 1..min(end - i, 3)",
        ],
    };
    let mut comparison = Comparison::default();
    for (mut rng, vocabulary) in seeds(24).map(Rng::new).zip([&falling, &rising].into_iter().cycle()) {
        let grammar = random_grammar(&mut rng, vocabulary);
        let call = format!("G({})", rng.range(1000, 2000));
        comparison.check_with_modulus(&mut rng, &grammar, &call);
    }
    comparison.assert_taken(&["matrix power"], 4);
}

#[test]
fn recurrences() {
    let summands = [
        "u(n - 1)",
        "-3 * u(n - 2)",
        "v(n - 1)",
        "2 * v(n - 2)",
        "(n - 7) * u(n - 1)",
        "n^2",
        "5",
        "n * (n + 1) / 2",
        "(n^3 - n) / 6 * v(n - 1)",
        "-v(n - 1)",
        "u(n - 1) / 2",
        "n / 2",
        "u(n - 3)",
        "(u(n - 1) - v(n - 1)) * 2",
        "u(n - 1)^1",
    ];
    let mut comparison = Comparison::default();
    for mut rng in seeds(80).map(Rng::new) {
        let sum = |rng: &mut Rng| (0..1 + rng.below(3)).map(|_| *rng.pick(&summands)).collect::<Vec<_>>().join(" + ");
        let initial =
            format!("u(0) = {}; u(1) = 1; u(2) = -4; v(0) = 2; v(1) = {}; v(2) = 0", rng.range(-3, 3), rng.range(0, 9));
        let same_index = if rng.chance(30) { " + v(n)" } else { "" };
        let recurrence =
            format!("recurrence R {{ {initial}; u(n) = {}{same_index}; v(n) = {} }}", sum(&mut rng), sum(&mut rng));
        let far = rng.range(1000, 2500);
        comparison.check_with_modulus(&mut rng, &recurrence, &format!("R({far}..{})", far + 3));
        comparison.check(&recurrence, "R(0..70)");
    }
    comparison.assert_taken(&["matrix power", "registers", "general"], 5);
}

#[test]
fn non_linear_recurrences_in_decimal_and_round_their_cycles() {
    let mut comparison = Comparison::default();
    for equation in ["u(n - 1)^2 + 1", "u(n - 1)^2 - u(n - 1) + 1", "3 - u(n - 1) * u(n - 2)^2", "n - u(n - 1)^2"] {
        let recurrence = format!("recurrence R {{ u(0) = 2; u(1) = -3; u(n) = {equation} }}");
        comparison.check(&recurrence, "R(10..14)");
        for modulus in ["97", "1009", "10^6 + 3"] {
            comparison.check(&recurrence, &format!("R(9000..9003) mod {modulus}"));
        }
    }
    comparison.assert_taken(&["registers"], 16);
}

const WORKLOADS: &str = include_str!("../bench/speed/workloads.idx");

#[test]
fn the_workloads_take_their_paths_also_when_converted() {
    let calls = [
        ("factorial", 3000, "each prime"),
        ("fibonacci", 2000, "matrix power"),
        ("squares", 17, "registers"),
        ("partitions", 130, "table"),
        ("bell", 90, "table"),
        ("catalan", 120, "table"),
        ("walks", 30, "table"),
    ];
    for (name, size, path) in calls {
        let mut comparison = Comparison::default();
        comparison.check(WORKLOADS, &format!("{name}({size})"));
        comparison.assert_taken(&[path], 1);
        for converted in [format!("transducer({name})"), format!("grammar(transducer({name}))")] {
            let plan =
                output(&format!("{WORKLOADS}\nplan {converted}({size})\nassert {converted}({size}) == {name}({size})"));
            assert!(plan.lines().next().unwrap().contains(path), "{converted}: {plan}");
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_numbers() {
    let commands = "count factorial(9000); count fibonacci(300000); count partitions(0..400); count bell(400); \
                    count catalan(600); count walks(70); count bell(700) mod 2^63; count fibonacci(6000..6100)";
    let run = |threads: &str| {
        let arguments = ["tests/bench/speed/workloads.idx", "-e", commands, "--threads", threads];
        let done = std::process::Command::new(env!("CARGO_BIN_EXE_idx")).args(arguments).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
        done.stdout
    };
    assert!(run("1") == run("3"));
}

#[test]
fn plan_says_what_is_in_the_way() {
    let plan = output("grammar G over Nat { F if n == 1 -> eps; F if n > 1 -> F[n / 2] | F[n - 1] }\nplan G(50)");
    assert!(
        plan.starts_with("general engine") && plan.contains("not a table: a rule's arithmetic is not affine (input:1)"),
        "{plan}"
    );
    let sparse = "grammar G over Nat { S if zero -> eps; S -> S[n - 10^8] | S[n - 10^8 - 1] }";
    assert_eq!(output(&format!("{sparse}\ncount G(10^9 + 5)")), "252\n");
}

#[test]
fn no_path_hides_a_fault_or_an_endless_search() {
    let dead_end = "grammar G over (x: nat, y: nat) { S -> eps; S if 6 / (y - 3) > 0 -> S[x - 9, y] }";
    assert_eq!(support::error_code(&format!("{dead_end}; count G(0, 2..4)")), "E301");
    for rules in [
        "S -> S[n + 1]; S if n < 0 -> eps",
        "S -> eps | Up Never; Up -> eps; Up -> Up[n + 1]; Never -> Never; Never if n < 0 -> eps",
        "S -> eps | S[n + 1] S[n - 9]",
    ] {
        let error =
            support::session(100_000).run(&format!("grammar G over Nat {{ {rules} }}\ncount G(0)")).unwrap_err();
        assert!(error.exit_status() == 3 && error.to_string().contains("[2] → "), "{error}");
    }
}

#[test]
fn no_path_works_out_what_the_answer_does_not_need() {
    let unreached = "grammar G over (x: nat, y: nat) { S -> eps | E B; E if y == 99 -> eps; B -> B[k, y - 1] for k in 0..x if k % 2 == 0 | eps }";
    assert_eq!(support::session(10_000_000).run(&format!("{unreached}; count G(10^9, 10^5)")).unwrap(), "1\n");
    let unused = "grammar P over Nat { S -> E B | eps; E if zero -> eps; E -> E[n - 2]; B if zero -> eps | eps; B -> B[n - 1] B[n - 1] }";
    assert_eq!(output(&format!("{unused}; count P(31); count P(5001)")), "1\n1\n");
    assert_eq!(output("recurrence U { u(0) = 2; u(n) = (18 - n) * u(n - 1)^2 }; count U(40)"), "0\n");
    assert_eq!(output("recurrence U { u(0) = 1; u(n) = (500 - n) * u(n - 1) }; count U(200000)"), "0\n");
}

#[test]
fn a_count_too_large_to_hold_is_refused_on_every_path() {
    for call in ["squares(100)", "squares(10^9)", "fibonacci(10^13)", "factorial(10^10)"] {
        let error = support::run(&format!("{WORKLOADS}\ncount {call}")).unwrap_err();
        assert!(error.code() == "E505" && error.to_string().contains("mod"), "{call}: {error}");
    }
    let error = idx::Session::new().general_engine().run(&format!("{WORKLOADS}\ncount squares(100)")).unwrap_err();
    assert!(error.to_string().contains("roughly 2.2 × 10^29 digits"), "{error}");
    // The Pisano period of 10^9 + 7 is 2 * (10^9 + 8).
    assert_eq!(output(&format!("{WORKLOADS}\ncount fibonacci(10^8 * 2 * (10^9 + 8) + 10) mod 10^9 + 7")), "89\n");
}

#[test]
fn a_branching_rule_matters_only_where_the_run_meets_it() {
    let hanoi = |extra: &str| {
        let rules = "q if zero -> \"m\" q[pop]; q if 0 < n < 100 -> q[dec then push(M, M)]";
        format!("transducer H(d) over stack {{M}} of Nat {{ start q[M[d]]; {rules}; q if n >= 100 -> {extra} }}\n")
    };
    assert_eq!(support::session(100_000).run(&(hanoi("q q") + "count H(64)")).unwrap(), "18446744073709551616\n");
    assert_eq!(support::error_code(&(hanoi("q q") + "count H(100)")), "E303");
    assert_eq!(output(&(hanoi("q[k] for k in 1..9 if k * k == n - 91") + "count H(100)")), "8\n");
}

#[test]
fn a_forecast_looks_only_at_the_terms_that_are_needed() {
    for (program, expected) in [
        ("grammar M over Nat { P if zero -> eps; P -> P[n - 2] for k in 1..n - 1 }; M(10^9 + 1); M(8)", "0\n105"),
        ("recurrence R { u(0) = 2; u(1) = 1; u(n) = u(n - 2)^2 }; R(101); R(10^18 + 1); R(6)", "1\n1\n256"),
        (
            "recurrence R { u(0) = 2; u(1) = 0; u(2) = 3; u(n) = u(n - 3)^2 * c(n); c(0) = 1; c(n) = c(n - 1) }; R(3001)",
            "0",
        ),
        ("recurrence R { u(0) = 2; u(1) = 1; u(n) = u(n - 2)^3 / u(n - 2) }; R(101)", "1"),
        ("recurrence R { u(0) = 2; u(60) = 1; u(n) = u(n - 1)^2 }; R(60..62); R(10^15)", "1, 1, 1\n1"),
        ("recurrence R { u(0) = 0; u(n) = n * u(n - 1) }; R(10^12)", "0"),
    ] {
        assert_eq!(output(program).trim_end(), expected, "{program}");
    }
}

#[test]
fn the_last_index_that_fits_is_as_good_as_any() {
    let recurrence = "recurrence F { u(0) = 1; u(1) = 1; u(n) = u(n - 1) + u(n - 2) }";
    for source in [recurrence, "grammar F over Nat { S if zero -> eps; S -> S[n - 1] | S[n - 2] }"] {
        assert_eq!(output(&format!("{source}; F(2^63 - 1) mod 1000000007")), "814278197\n");
    }
}

#[test]
fn a_rule_that_can_be_in_no_tree_is_not_followed() {
    assert_eq!(output(r#"grammar U over Nat { A -> "x" A[n + 1] }; U(0)"#), "0\n");
    let program = r#"grammar U over Nat { S -> "a" | B[n + 1] A; B -> B[n + 1] | "b"; A -> A }; U(0..1)"#;
    assert_eq!(idx::Session::new().general_engine().run(program).as_deref(), Ok("1, 1\n"));
}

#[test]
fn a_recurrence_with_huge_early_terms_reads_back() {
    let shown = output("recurrence G { u(0) = 2; u(22) = 1; u(n) = u(n - 1)^2 }; show recurrence(grammar(G))");
    assert_eq!(output(&format!("{shown}recurrence_grammar_G(20..23) mod 1000")), "136, 496, 1, 1\n");
    let digits = "7".repeat(400_000);
    assert_eq!(output(&format!("recurrence H {{ u(0) = -{digits} }}; H(0) mod 1000")), "223\n");
}
