//! Random grammars `G` whose series have two variables: with the mark `u`, or with two parameters. Every count is finite.

use crate::support::Rng;

/// Some rules of one kind, each with a random power of the mark.
fn marked_rules(rng: &mut Rng, exponents: &[&str], guards: &[&str], sides: &[&str]) -> String {
    let rule = |_| format!("  S if {} -> u^({}) * {}\n", rng.pick(guards), rng.pick(exponents), rng.pick(sides));
    (0..2).map(rule).collect()
}

/// A declaration with one parameter, and the command for its series. A test against 15 is past the rows that idx checks.
pub fn marked(rng: &mut Rng) -> (String, &'static str) {
    let constants = ["0", "1", "1", "2"];
    let (fields, start, end, rules, command) = match rng.below(5) {
        0 => {
            let sides = ["S[n - 1]", "S[n - 2]", "S[k] S[n - 1 - k] for k in 0..n - 1", "S[n - k] for k in 1..n"];
            let guards = ["true", "true", "n % 2 == 0", "n > 15", "n != 15"];
            ("n: nat", "m", "n == 0", marked_rules(rng, &["0", "1", "2", "n", "n % 2"], &guards, &sides), "gf")
        }
        1 => {
            let sides = ["S[n - 1]", "n * S[n - 1]", "(n - 1) * S[n - 2]", "binomial(n, k) * S[n - k] for k in 1..n"];
            ("n: nat", "m", "n == 0", marked_rules(rng, &constants, &["true", "true", "n > 1"], &sides), "egf")
        }
        2 => {
            let sides = ["S[n - 1, h + 1]", "S[n - 1, h + 1]", "S[n - 1, h]", "S[n - 2, h]"];
            let guards = ["true", "true", "h == 0", "h % 2 == 0"];
            let rules = marked_rules(rng, &["0", "1", "2", "h"], &guards, &sides) + "  S -> S[n - 1, h - 1]\n";
            ("n: nat, h: nat", "m, 0", *rng.pick(&["n == 0 and h == 0", "n == 0"]), rules, "gf")
        }
        3 => {
            let sides = ["S[n - 1, h + 1]", "h * S[n - 1, h]", "h * S[n - 1, h - 1]", "(h + 1) * S[n - 1, h + 1]"];
            ("n: nat, h: nat", "m, 0", "n == 0", marked_rules(rng, &constants, &["true"], &sides), "egf")
        }
        _ => {
            let next = *rng.pick(&["j", "j - 1"]);
            let test = *rng.pick(&["j % 2 == 0", "j % 3 == 1", "j > 15"]);
            let rule =
                |test| format!("  S -> u^{} * S[n - j, {next}] for j in 1..most if {test}\n", rng.pick(&constants));
            ("n: nat, most: nat", "m, m", "n == 0", [test.into(), format!("not ({test})")].map(rule).concat(), "gf")
        }
    };
    (format!("grammar G(m) over ({fields}) {{\n  start S[{start}]\n  mark u\n  S if {end} -> ε\n{rules}}}\n"), command)
}

/// A declaration with two parameters, and the command for its series.
pub fn pair(rng: &mut Rng) -> (String, &'static str) {
    let steps = ["S[n - 1, k]", "S[n - 1, k - 1]", "S[n, k - 1]", "S[n - 2, k - 1]"];
    let mut rules = String::new();
    let (start, command) = match rng.below(4) {
        // Steps across a grid, runs of steps, and trees.
        0 | 1 => {
            let sums = [
                "S[n - j, k - 1] for j in 1..n",
                "S[n - 1, j] for j in 0..k",
                "S[i, j] S[n - 1 - i, k - j] for i in 0..n - 1 for j in 0..k",
            ];
            for _ in 0..3 {
                let guard = rng.pick(&["true", "true", "true", "true", "k > 1", "k == 0", "n > 2", "n == 17"]);
                let side = if rng.chance(25) { rng.pick(&sums) } else { rng.pick(&steps) };
                rules += &format!("  S if {guard} -> {}{side}\n", rng.pick(&["", "", "", "", "2 * ", "k * "]));
            }
            (*rng.pick(&["a, b", "a, b", "b, a", "a + 1, b", "a + b, b"]), "gf")
        }
        // A triangle whose weights are linear, as those of Stirling's and Euler's are.
        2 => {
            for side in &steps[..2] {
                let weight = rng.pick(&["1", "2", "k", "(k + 1)", "(n - 1)", "(n + k)", "(n - k + 1)"]);
                rules += &format!("  S if k <= n -> {weight} * {side}\n");
            }
            ("a, b", "egf")
        }
        // Paths, in which the second parameter counts down some of the steps.
        _ => {
            let step = |rise| format!("  S -> S[n - 1, h + {rise}, k - {}]\n", rng.pick(&[0, 0, 1, 2]));
            let rules = [1, -1, 0].map(step).concat();
            let head = "grammar G(a, b) over (n: nat, h: nat, k: nat) {\n  start S[a, 0, b]\n";
            return (format!("{head}  S if n == 0 and h == 0 and k == 0 -> ε\n{rules}}}\n"), "gf");
        }
    };
    let end = rng.pick(&["n == 0 and k == 0", "n == 0 and k == 0", "n == 0", "n == 1 and k == 0"]);
    (format!("grammar G(a, b) over (n: nat, k: nat) {{\n  start S[{start}]\n  S if {end} -> ε\n{rules}}}\n"), command)
}
