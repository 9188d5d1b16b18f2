//! `gf` and `egf` of an object with two parameters.

use super::{LIBRARY, ROWS, assert_prints, assert_refused, check, derived};
use crate::random_bivariate;
use crate::support::{Rng, output, seeds};
use serde_json::json;

fn triangle(rules: &str) -> String {
    format!("grammar G over (n: nat, k: nat) {{ {rules} }}\n")
}

/// Paths of n steps, in which k is counted down.
fn paths(rules: &str) -> String {
    format!("grammar G(a, b) over (n: nat, h: nat, k: nat) {{ start S[a, 0, b]; {rules} }}\n")
}

/// Whether there is a formula, and it could be checked against the table.
#[track_caller]
fn holds(declaration: &str, command: &str, object: &str) -> bool {
    derived(&format!("{declaration}\n{command} {object}")).is_some_and(|function| {
        let rows = (0..ROWS).map(|n| format!("count {object}({n}, 0..{})\n", ROWS - n));
        check(&function, &output(&format!("{declaration}\n{}", String::from_iter(rows))), [0, 123_456_789])
    })
}

#[test]
fn classical_tables_have_their_known_series() {
    assert_prints(&[
        ("gf DelannoyPaths", "F = 1 / (1 - x - y - x*y)"),
        ("gf Combinations", "F = 1 / (1 - x - x*y)"),
        ("gf Multisets", "F = (1 - y) / (1 - x - y)"),
        ("gf avoiding(DelannoyPaths, \"EN\")", "F = 1 / (1 - x - y)"),
        ("gf transducer(LatticePaths)", "F = 1 / (1 - x - y)"),
        ("egf SetPartitionsByBlocks", "F = exp(y*exp(x) - y)"),
        ("egf PermutationsByCycles", "F = (1 - x)^(-y)"),
        ("egf PermutationsByDescents", "F = (1 - y)*exp(x - x*y) / (1 - y*exp(x - x*y))"),
        ("egf Functions", "F = 1 / (1 - y*exp(x))"),
        ("egf Surjections", "F = 1 / (1 + y - y*exp(x))"),
        ("gf SetPartitionsByBlocks", "F = (1 + x*y*deriv(F, y)) / (1 - x*y)\nF = 1 + O(x)"),
    ]);
}

#[test]
fn each_way_of_writing_a_table_is_read() {
    let start = "S if n == 0 and k == 0 -> ε";
    for (command, declaration) in [
        ("gf", triangle("S if k == 0 or k == n -> ε; S if 0 < k and k < n -> S[n - 1, k] | S[n - 1, k - 1]")),
        ("gf", triangle(&format!("{start}; S if k <= n -> S[n - 1, k] | S[n, k - 1]"))),
        ("gf", triangle(&format!("{start}; S if k > 0 -> S[n - 1, k - 1] | S[n - k, k]"))),
        ("gf", triangle(&format!("{start}; S -> S[n - 1, k - 1] | 2^k * S[n - 1, k]"))),
        ("egf", triangle(&format!("{start}; S -> S[n - 1, k - 1] | (k + 1) * S[n - 1, k + 1]"))),
        ("egf", triangle(&format!("{start}; S -> k * S[n - 1, k] | (n - 1) * S[n - 2, k - 1]"))),
        ("gf", paths("S if n == 0 and h == 0 and k == 0 -> ε; S -> S[n - 1, h + 1, k - 2 * h] | S[n - 1, h - 1, k]")),
        ("egf", paths("S if n == 0 and h == k -> ε; S -> h * S[n - 1, h, k] | S[n - 1, h + 1, k]")),
    ] {
        assert!(holds(&declaration, command, "G"), "{declaration}");
    }
}

#[test]
fn a_closed_form_may_have_a_root_in_its_first_row() {
    let trees = "grammar G(a, b) over (n: nat, k: nat) { start S[b, a]; S if n == 0 and k == 0 -> ε
        S -> S[n, k - 1] | S[n - 1, k] | S[i, j] S[n - 1 - i, k - j] for i in 0..n - 1 for j in 0..k }";
    assert!(output(&format!("{trees}; gf G")).contains("sqrt") && holds(trees, "gf", "G"));
}

#[test]
fn the_notes_say_what_the_series_is_and_that_it_is_proved() {
    let notes = |command: &str| {
        let mut notes = String::new();
        let collect = |output| {
            if let idx::Output::Note { text, .. } = output {
                notes += &text;
            }
        };
        idx::Session::new().run_with(&format!("{LIBRARY}{command}"), collect).unwrap();
        notes
    };
    let delannoy = notes("gf DelannoyPaths");
    assert!(delannoy.contains("the count at (n, k) times x^n * y^k") && delannoy.contains("proved"), "{delannoy}");
    assert!(notes("egf LatticePaths(a, b)").contains("the count at (a, b) times x^a * y^b / a!"));
}

#[test]
fn json_names_each_unknown_once() {
    let queen = "S if n == 0 and k == 0 -> ε; S -> S[n - j, k - j] for j in 1..k
        S -> S[n - j, k] for j in 1..n; S -> S[n, k - j] for j in 1..k";
    let function = derived(&(triangle(queen) + "egf G")).unwrap();
    assert_eq!((&function["variable"], &function["unknowns"]), (&json!("y"), &json!(["F", "F1", "F2"])));
}

#[test]
fn only_an_infinite_count_is_called_one() {
    assert_refused(&(triangle("S if k == 3 -> S[n, k] | ε") + "gf G"), "E314", "`G(0, 3)`");
    // Each row of these has infinitely many entries.
    let far = triangle("S if n == 0 and k == 0 -> ε; S -> S[n - 20, k] | S[n, k - 30]");
    assert_refused(&(far + "egf G"), "E310", "no series in x and y");
    assert!(holds(&triangle("S if k == 0 -> ε; S -> S[n + 1, k - 1]"), "egf", "G"));
}

#[test]
fn what_is_nearly_a_countdown_is_not_taken_for_one() {
    let steps = "S -> S[n - 1, h + 1, k] | S[n - 1, h - 1, k] | S[n - 1, h, k - 1]";
    for rules in [
        "S if n == 0 and h == 0 -> ε for j in 0..k if j == k",
        "S if n == 0 and h == 0 and k >= 0 -> ε for j in 0..3 if j == k",
        "S if n == 0 and h == 0 and k == 0 -> ε; S if k != 9 -> S[n - 1, h, k]",
    ] {
        let declaration = paths(&format!("{rules}; {steps}"));
        assert!(derived(&format!("{declaration}gf G")).is_none() || holds(&declaration, "gf", "G"), "{declaration}");
    }
}

#[test]
fn the_series_of_random_tables_have_their_counts() {
    let holds_at = |seed: &u64| {
        let (declaration, command) = random_bivariate::pair(&mut Rng::new(*seed));
        holds(&declaration, command, "G")
    };
    let checked = seeds(16).filter(holds_at).count();
    assert!(checked >= 8, "{checked}");
}
