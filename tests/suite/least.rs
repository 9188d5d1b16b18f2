//! The order of `recurrence(X)`, and what is said of it.

use crate::support::{Rng, output, seeds, session};

const LIBRARY: &str = "import \"std/paths\"; import \"std/permutations\"; import \"std/recurrences\"";

/// The order of the recurrence of `G`, and the note on it. Its terms are checked against the general engine.
fn least(declaration: &str) -> (usize, String) {
    let program = format!("{LIBRARY}\n{declaration}\nlet R = recurrence(G)\nshow R");
    let (shown, mut notes) = (output(&program), Vec::new());
    let hear = |output| {
        if let idx::Output::Note { text, .. } = output {
            notes.push(text);
        }
    };
    idx::Session::new().run_with(&program, hear).unwrap();
    let counts = session(u64::MAX).general_engine().run(&format!("{LIBRARY}\n{declaration}\ncount G(0..70)")).unwrap();
    assert_eq!(output(&format!("{shown}count R(0..70)")), counts, "{declaration}");
    let lag = |rest: &str| rest.split_once(')')?.0.parse().ok();
    let lags = shown.match_indices("(n - ").filter(|(at, _)| shown[..*at].ends_with(char::is_alphabetic));
    let order = lags.filter_map(|(at, start)| lag(&shown[at + start.len()..])).max().unwrap_or(0);
    (order, notes.into_iter().find(|note| note.contains("least")).unwrap_or_default())
}

#[track_caller]
fn proved_order(declaration: &str) -> usize {
    let (order, note) = least(declaration);
    assert!(note.contains(&format!("order {order} is proved least among")), "{declaration}\n{note}");
    order
}

#[test]
fn classical_recurrences_are_proved_least() {
    for name in ["MotzkinPaths", "Apery", "Derangements", "Involutions"] {
        assert_eq!(proved_order(&format!("let G = {name}")), 2);
    }
    let franel = "a(0) = 1; a(1) = 2; a(n) = ((7 * n^2 - 7 * n + 2) * a(n - 1) + 8 * (n - 1)^2 * a(n - 2)) / n^2";
    assert_eq!(proved_order(&format!("recurrence G {{ {franel} }}")), 2);
    assert_eq!(proved_order("let G = avoiding(MotzkinPaths, \"UUU\", \"UDU\")"), 13);
}

#[test]
fn hypergeometric_solutions_prove_an_order() {
    assert_eq!(proved_order("rational recurrence G { a(n) = sum(1 / k for k in 1..n) }"), 2);
    assert_eq!(proved_order("recurrence G { a(n) = sum(binomial(n, k)^5 for k in 0..n) }"), 3);
    assert_eq!(proved_order("recurrence G { a(n) = factorial(n) + n % 7 }"), 8);
}

#[test]
fn a_written_recurrence_that_is_too_large_to_search_has_a_note() {
    let initial: String = (0..=150).map(|n| format!("a({n}) = {}; ", u8::from(n % 150 == 0))).collect();
    let (_, note) = least(&format!("recurrence G {{ {initial} a(n) = a(n - 150) + n * (a(n - 1) - a(n - 151)) }}"));
    assert!(note.contains("order 151 is the least that was found, and is not proved least"), "{note}");
}

#[test]
fn a_written_recurrence_loses_a_needless_order() {
    // With other initial terms it gives the derangements.
    assert_eq!(proved_order("recurrence G { a(0) = 1; a(1) = 1; a(n) = (n - 1) * (a(n - 1) + a(n - 2)) }"), 1);
    assert_eq!(proved_order("recurrence G { a(0) = 1; a(1) = 2; a(n) = 3 * a(n - 1) - 2 * a(n - 2) }"), 1);
    assert_eq!(least("recurrence G { a(0) = 1; a(n) = 2 * a(n - 1) + 1 }"), (1, String::new()));
}

#[test]
fn a_rational_series_keeps_constant_coefficients() {
    let (order, note) = least("recurrence G { a(n) = n^2 * 2^n + 3^n }");
    assert_eq!(order, 4);
    assert!(note.contains("constant coefficients; with polynomial ones the least order is 2"), "{note}");
}

#[test]
fn an_order_that_is_not_proved_least_is_not_called_so() {
    let (order, note) = least("recurrence G { a(n) = Apery(n) + Involutions(n) }");
    assert_eq!(order, 4);
    assert!(note.contains("order 4 is the least that was found; it is proved only that none is below 2"), "{note}");
}

#[test]
fn guarded_convolutions_have_their_least_order() {
    let trees = |guards: &[String]| {
        let rules = guards.iter().map(|guard| format!("; T -> \"a\" T[k] T[n - 1 - k] for k in 0..n - 1 if {guard}"));
        format!("grammar G over Nat {{ T if n == 0 -> ε{} }}", String::from_iter(rules))
    };
    assert_eq!(proved_order(&trees(&["k % 3 != 1".into()])), 6);
    assert_eq!(proved_order(&trees(&["k % 2 == 0".into(), "k >= 2".into()])), 16);
    for seed in seeds(3) {
        let rng = &mut Rng::new(seed);
        let guards = [["k % 2 == 0", "k % 2 == 1", "k >= 2", "k != 1"], ["k == 1", "k >= 1", "k <= 1", "k == 2"]];
        let [one, other] = guards.map(|choices| rng.pick(&choices).to_string());
        proved_order(&trees(&["k == 0".into(), one, other]));
    }
}
