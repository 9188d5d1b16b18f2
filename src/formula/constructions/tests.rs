//! The series of the equations that are read from random rules, against the counts of the general engine.
//!
//! Some rules get a flaw that shows only past the terms that a printed formula is checked on.

use super::{of_shape, symbolic_system};
use crate::budget::Budget;
use crate::check::testing;
use crate::formula::Setting;
use crate::number::Rational;
use crate::support::{Forcing, Rng, seeds};
use crate::symbolic;

/// Whether `G` has equations. If so, their series has its counts up to `last`.
fn is_read(declaration: &str, is_exponential: bool, last: usize) -> bool {
    let budget = &Budget::default();
    let setting = Setting { counter: &crate::count::called, by_length: None, budget };
    let object = testing::object(declaration, "G");
    // With a second field, the reader of systems would only take long to refuse the rules.
    let has_two_fields = object.system().is_some_and(|system| system.structure.fields.len() == 2);
    let read = if has_two_fields { of_shape } else { symbolic_system };
    let Ok(Some(system)) = read(&object, is_exponential, setting) else { return false };
    let terms = symbolic::terms(&system, last + 1, budget).unwrap();
    let mut scale = Rational::from(1);
    let count = |(term, n): (Rational, i64)| {
        scale = &scale * &if is_exponential { n.max(1) } else { 1 }.into();
        (&term * &scale).to_string()
    };
    let found = terms.map(|terms| Vec::from_iter(terms.into_iter().zip(0..).map(count)).join(", "));
    let counts = Forcing::default().run(&[], &format!("{declaration}\ncount G(0..{last})")).ok();
    assert_eq!(found.as_deref(), counts.as_deref().map(str::trim), "{declaration}\n{system:?}");
    true
}

fn check(rounds: u64, least: usize, is_exponential: bool, last: usize, declaration: fn(&mut Rng) -> String) {
    let read = seeds(rounds).filter(|&seed| is_read(&declaration(&mut Rng::new(seed)), is_exponential, last)).count();
    assert!(read >= least, "only {read} were read");
}

/// Mostly true.
fn flaw(rng: &mut Rng, flaws: &[&'static str]) -> &'static str {
    if rng.chance(15) { flaws[rng.below(flaws.len())] } else { "true" }
}

fn partitions(rng: &mut Rng) -> String {
    let is_up = rng.chance(50);
    let sign = if is_up { "+" } else { "-" };
    let start = if is_up {
        *rng.pick(&["1", "1", "2", "3"])
    } else {
        *rng.pick(&["m", "m", "m + 1", "2 * m", "m / 2", "(m + 1) / 2"])
    };
    let is_jump = rng.chance(50);
    let part = if is_jump { "j" } else { "k" };
    let size = rng.pick(&["#", "#", "#", "#", "(2 * # - 1)", "(# + 1)", "2 * #", "# * #"]).replace('#', part);
    let allowed =
        rng.pick(&["true", "true", "# % 2 == 1", "# % 3 != 0", "# != 4", "# > 2", "# != 27"]).replace('#', part);
    let weight = rng.pick(&["", "", "", "2 * ", "# * "]).replace('#', part);
    let [takes, skips, ends] =
        [(); 3].map(|()| flaw(rng, &["n != 26", "n < 28", "n % 2 == 0", "n != k", "n > 2 * k", "k != 25"]));
    let (copies, each) = *rng.pick(&[("", ""), ("", ""), ("c * ", " for c in 1..n"), ("c * ", " for c in 1..2")]);
    let step = if copies.is_empty() { *rng.pick(&[0, 0, 0, 1, 1, 2]) } else { 1 };
    let child = format!("{weight}P[n - {copies}{size}, {part} {sign} {step}]");
    let rules = match (is_jump, is_up) {
        (true, true) => format!("P if {takes} -> {child} for j in k..n if {allowed}{each}"),
        (true, false) => format!("P if {takes} -> {child} for j in 1..k if {allowed}{each}"),
        (false, _) => {
            let fits = if is_up { "k <= n" } else { "n > 0 and k > 0" };
            format!(
                "P if {fits} and {allowed} and {takes} -> {child}{each}; P if {fits} and {skips} -> P[n, k {sign} 1]"
            )
        }
    };
    format!("grammar G(m) over (n: nat, k: nat) {{ start P[m, {start}]; P if n == 0 and {ends} -> ε; {rules} }}")
}

#[test]
fn products_over_part_sizes_have_the_counts_of_their_rules() {
    check(60, 18, false, 32, partitions);
}

fn histories(rng: &mut Rng) -> String {
    let mut rules = Vec::new();
    for step in [-1, 0, 1, 2] {
        let weight = match step {
            -1 => *rng.pick(&["0", "0", "h", "h", "2 * h", "h + 1"]),
            2 => *rng.pick(&["0", "0", "0", "1", "h"]),
            _ => *rng.pick(&["1", "2", "h", "h", "h + 1", "2 * h + 1", "h * h"]),
        };
        let guard = flaw(rng, &["h != 7", "n != 3", "n > 1", "h < n", "h % 2 == 0", "h > 0"]);
        rules.push(format!("S if {guard} -> S[n - 1, h + {step}] for j in 1..{weight}"));
    }
    let (start, end) = (rng.range(0, 2), rng.pick(&["true", "true", "h == 0", "h == 0", "h < 2"]));
    format!(
        "grammar G(m) over (n: nat, h: nat) {{ start S[m, {start}]; S if n == 0 and {end} -> ε; {} }}",
        rules.join("; ")
    )
}

#[test]
fn linear_weights_have_the_counts_of_their_rules() {
    check(60, 12, true, 14, histories);
}

fn labelled(rng: &mut Rng) -> String {
    let heads = ["A", "B", "C"];
    let mut rules = Vec::new();
    for head in heads {
        let least = *rng.pick(&["least ", "least ", ""]);
        let [part, rest, inner] = [(); 3].map(|()| *rng.pick(&heads));
        let rest = if rng.chance(60) { head } else { rest };
        let range = *rng.pick(&["1..n", "1..n", "2..n", "1..n - 1", "1..n if k % 2 == 1", "1..min(n, 3)"]);
        rules.extend(rng.chance(70).then(|| format!("{head} if n == 0 -> ε")));
        rules.push(format!("{head} -> {least}In{head}[k] {rest}[n - k] for k in {range}"));
        rules.push(match rng.below(4) {
            0 => format!("In{head} if n == 1 -> label"),
            1 => format!("In{head} -> least label {part}[n - 1]"),
            _ => format!("In{head} -> label {inner}[n - 1]"),
        });
    }
    format!("labelled grammar G over Nat {{ {} }}", rules.join("; "))
}

#[test]
fn sets_and_cycles_have_the_counts_of_their_rules() {
    check(40, 36, true, 10, labelled);
}

fn binomial_sums(rng: &mut Rng) -> String {
    let binomial = *rng.pick(&["binomial(n - 1, k - 1)", "binomial(n, k)", "binomial(n - 1, k)"]);
    let part = *rng.pick(&["1", "k", "2^k", "(-1)^k", "factorial(k)", "factorial(k - 1)", "a(k - 1)", "k * a(k - 1)"]);
    let filter = *rng.pick(&["true", "true", "k % 2 == 1", "k > 1", "k != 3"]);
    let extra = *rng.pick(&["0", "0", "1", "a(n - 1)", "n * a(n - 1)"]);
    let first = rng.range(1, 2);
    format!(
        "recurrence G {{ a(0) = {first}; a(n) = {extra} + sum({binomial} * {part} * a(n - k) for k in 1..n if {filter}) }}"
    )
}

#[test]
fn binomial_sums_have_the_terms_of_their_equations() {
    check(30, 27, true, 10, binomial_sums);
}
