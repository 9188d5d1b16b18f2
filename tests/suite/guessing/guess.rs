//! Guesses against the recurrences that made their terms, and against sequences that have none.

use crate::program::Folder;
use crate::support::{Rng, error_code, output, run, seeds};
use serde_json::Value;

/// The guess from so many terms of `G` reads back, and predicts 12 more. Gives its text.
#[track_caller]
fn predicts(declaration: &str, first: i64, count: i64) -> String {
    let (last, further) = (first + count - 1, first + count + 11);
    let guessed = output(&format!("{declaration}\nguess G({first}..{last})"));
    let expected = output(&format!("{declaration}\ncount G({first}..{further}) mod 10^30"));
    assert_eq!(output(&format!("{guessed}count Guess({first}..{further}) mod 10^30")), expected, "{declaration}");
    guessed
}

#[test]
fn planted_linear_recurrences_come_back() {
    for seed in seeds(30) {
        let rng = &mut Rng::new(seed);
        let (order, gap, first, irregular) = (rng.range(1, 3), rng.range(1, 2), rng.range(-1, 4), rng.range(1, 3));
        let slope = rng.below(2) as i64;
        let initial = (0..order * gap + irregular).map(|at| format!("u({}) = {}; ", first + at, rng.range(1, 9)));
        let initial: String = initial.collect();
        let mut part = |lag| {
            let sign = rng.pick(&[-1, 1]);
            format!("{sign} * ({} * n + {}) * u(n - {})", slope * rng.range(1, 3), rng.range(2, 5), lag * gap)
        };
        let sum = (1..=order).map(&mut part).collect::<Vec<_>>().join(" + ");
        predicts(&format!("recurrence G {{ {initial}u(n) = {sum} }}"), first, 36);
    }
}

#[test]
fn polynomial_recurrences_come_back() {
    for (equation, count) in [("u(n - 1)^2 + 1", 8), ("u(n - 1) * u(n - 2) + 1", 13), ("u(n - 1)^2 - n", 11)] {
        let guessed = predicts(&format!("recurrence G {{ u(0) = 2; u(1) = 5; u(n) = {equation} }}"), 0, count);
        assert!(guessed.contains(&format!("u(n) = {equation}\n")), "{guessed}");
    }
}

#[test]
fn an_algebraic_equation_needs_fewer_terms_than_its_recurrence() {
    let trees = r#"grammar T { S -> "a" | "a" S | "a" S S S S }"#;
    for sized in ["sized(T)", r#"sized(U)"#] {
        let spread = trees.replace('T', "U").replace("\"a\"", "\"a\" \"a\"");
        let (declaration, count) =
            (format!("{trees}\n{spread}\nlet G = {sized}"), if sized == "sized(T)" { 20 } else { 40 });
        predicts(&declaration, 0, count);
        let ran = Folder::with([("a.idx", format!("{declaration}\nguess G(0..{})", count - 1))]).idx(&["a.idx"]);
        assert!(ran.errors.contains("an algebraic equation of degree 4"), "{}", ran.errors);
    }
}

#[test]
fn sparse_and_slow_sequences_get_no_guess() {
    let is_square = |n: u64| u64::from(n.isqrt().pow(2) == n);
    let sequences: [&dyn Fn(u64) -> u64; 6] = [
        &is_square,
        &|n| 1 - is_square(n),
        &|n| n.isqrt(),
        &|n| u64::from(n.is_power_of_two()),
        &|n| n.count_ones().into(),
        &|n| (1 << n) * is_square(n % 50),
    ];
    for (nth, term) in sequences.iter().enumerate() {
        for count in [24, 35, 48] {
            let list: Vec<String> = (0..count).map(|n| term(n).to_string()).collect();
            assert_eq!(error_code(&format!("guess {}", list.join(", "))), "E340", "{count} terms of {nth}");
        }
    }
}

#[test]
fn a_wrong_last_term_refutes_the_guess() {
    let mut terms: Vec<String> = (0..120u64).map(|n| n.pow(2).to_string()).collect();
    terms[119] += "0";
    assert_eq!(error_code(&format!("guess {}", terms.join(", "))), "E340");
}

#[test]
fn all_that_rests_on_a_guess_says_so() {
    let library = "let R = guess 1, 2, 4, 8, 16\nrecurrence S { s(n) = R(n) + 1 }\nrecurrence T { t(n) = 2 * S(n) }";
    let folder = Folder::with([("a.idx", library)]);
    let commands = ["T(3)", "gf R", "egf S", "count grammar(R)(3)", "show transducer(R)", "prove R == grammar(R)"];
    for command in commands.into_iter().chain(["formula T", "asymptotics S"]) {
        let ran = folder.idx(&["--json", "a.idx", "-e", command]);
        assert_eq!(serde_json::from_str::<Value>(&ran.output).unwrap()["guessed"], true, "{command}");
        assert!(ran.errors.contains("a guess"), "{command}");
    }
    assert!(!folder.idx(&["a.idx", "-e", "formula R"]).errors.contains("is proved"));
    assert!(output(&format!("{library}\nasymptotics R as latex")).starts_with("% This rests on a guess"));
    for command in [
        "T(0..2) as bfile",
        "T(0..2) as latex",
        "T(0..2) as tikz",
        "T(0..2) as dot",
        "T(0..2) as svg",
        "count T(2) + 1 as latex",
    ] {
        let says_so = |library: &str| output(&format!("{library}\n{command}")).contains(" This rests on a guess.");
        assert!(says_so(library) && !says_so("recurrence T { t(n) = n }"), "{command}");
    }
    assert!(output(&format!("{library}\ncount T(2) + 1 as json")).contains("\"guessed\":true"));
    assert_eq!(output(&format!("{library}\nT(0..2)")), "4, 6, 10\n");
    assert!(!output(&format!("{library}\nrecurrence P {{ p(n) = n }}\nP(1) as json")).contains("guessed"));
}

#[test]
fn a_saved_guess_outlives_its_file() {
    let folder = Folder::with([("terms.txt", "2 1\n3 -3\n4 9\n5 -27\n6 81\n")]);
    folder.idx_with_input(&["repl"], "let R = guess \"terms.txt\"\n:save saved.idx\n").expect(0, &[]);
    folder.write("terms.txt", "gone");
    assert_eq!(folder.idx(&["saved.idx", "-e", "R(7)"]).output, "-243\n");
}

#[test]
fn guess_is_still_a_name() {
    let program = "recurrence guess { u(n) = n }\nlet R = guess\nguess(3)\nR(4)\nlet S = guess guess(0..9)\nS(20)";
    assert_eq!(run(program).unwrap(), "3\n4\n20\n");
}
