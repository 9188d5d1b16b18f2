//! Generating functions, against the counts of the general engine. `tests/external` evaluates the closed sums.

use super::{any_class, general, plain_lengths};
use crate::random_stacks;
use crate::support::{Rng, run, seeds, session};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};

const TERMS: usize = 7;
type Series = [u64; TERMS];

/// Reads the printed equations, and unfolds them a bounded number of times, which reaches their least solution.
struct Unfolding<'a> {
    /// The variables and the right side of each function.
    equations: HashMap<&'a str, (Vec<&'a str>, &'a str)>,
    known: HashMap<(&'a str, Vec<Series>, usize), Series>,
}

/// The parts of a text between the separators that are in no brackets.
fn split(text: &str, separator: char) -> Vec<&str> {
    let mut depth = 0;
    let is_cut = |character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == separator
    };
    text.split(is_cut).map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn call(text: &str) -> (&str, Vec<&str>) {
    text.split_once('(').map_or((text, Vec::new()), |(name, rest)| (name, split(&rest[..rest.len() - 1], ',')))
}

fn product(left: Series, right: Series) -> Series {
    std::array::from_fn(|n| (0..=n).fold(0u64, |sum, k| sum.wrapping_add(left[k].wrapping_mul(right[n - k]))))
}

fn monomial(coefficient: u64, power: usize) -> Series {
    std::array::from_fn(|n| if n == power { coefficient } else { 0 })
}

impl<'a> Unfolding<'a> {
    fn sum(&mut self, text: &'a str, values: &HashMap<&str, Series>, depth: usize) -> Series {
        let mut sum = [0u64; TERMS];
        for term in split(text, '+') {
            let mut value = monomial(1, 0);
            for factor in split(term, '*') {
                let parts = split(factor, '^');
                let base = self.atom(parts[0], values, depth);
                (0..parts.get(1).map_or(1, |power| power.parse().unwrap())).for_each(|_| value = product(value, base));
            }
            sum = std::array::from_fn(|n| sum[n].wrapping_add(value[n]));
        }
        sum
    }

    fn atom(&mut self, text: &'a str, values: &HashMap<&str, Series>, depth: usize) -> Series {
        let (name, arguments) = call(text);
        let Some((variables, right)) = self.equations.get(name).cloned().filter(|_| depth > 0) else {
            let number = monomial(name.parse().unwrap_or(0), 0);
            return if name == "x" { monomial(1, 1) } else { values.get(name).copied().unwrap_or(number) };
        };
        let key = (name, Vec::from_iter(arguments.iter().map(|argument| self.sum(argument, values, depth))), depth);
        if !self.known.contains_key(&key) {
            let value = self.sum(right, &variables.into_iter().zip(key.1.iter().copied()).collect(), depth - 1);
            self.known.insert(key.clone(), value);
        }
        self.known[&key]
    }
}

fn solution(function: &Value) -> Vec<String> {
    let lines = function["equations"].as_array().unwrap().split_last().unwrap().1;
    let sides = lines.iter().map(|line| line.as_str().unwrap().split_once(" = ").unwrap());
    let equations = sides.map(|(left, right)| (call(left).0, (call(left).1, right))).collect();
    let series = Unfolding { equations, known: HashMap::new() }.atom("F", &HashMap::new(), 4 * TERMS);
    series.iter().map(u64::to_string).collect()
}

#[test]
fn each_generating_function_gives_the_lengths() {
    let mut kinds = BTreeMap::<String, usize>::new();
    for seed in seeds(72) {
        let grammar = any_class(seed);
        let Some((upto, counts)) = plain_lengths(&grammar, &[TERMS - 1, 3, 2, 1, 0]) else { continue };
        let kind = match session(20_000_000).run(&format!("{grammar}gf G as json")) {
            Err(error) => {
                let infinite = counts.trim().split(", ").position(|count| count == "infinite");
                assert!(
                    error.code() == "E502"
                        || infinite
                            .is_none_or(|length| error.to_string().contains(&format!("trees of length {length}"))),
                    "{grammar}{error}"
                );
                // An algebraic equation may be past the limit. The other classes have no other way to fail.
                assert!(
                    ["E314", "E502"].contains(&error.code()) || error.code() == "E310" && seed % 8 > 2,
                    "{grammar}{error}"
                );
                error.code().to_string()
            }
            Ok(json) => {
                let function: Value = serde_json::from_str(&json).unwrap();
                let kind = function["kind"].as_str().unwrap();
                let found = match kind {
                    "system" => solution(&function)[..=upto].join(", ") + "\n",
                    _ => run(&format!("{grammar}count recurrence(G)(0..{upto})")).unwrap(),
                };
                assert_eq!(found, counts, "{grammar}{function}");
                if kind == "system" && function.get("closed").is_some() { "closed".into() } else { kind.to_string() }
            }
        };
        *kinds.entry(kind).or_default() += 1;
    }
    let least = [("rational", 8), ("algebraic", 2), ("system", 8), ("closed", 3), ("E314", 3)];
    assert!(least.iter().all(|&(kind, least)| kinds.get(kind) >= Some(&least)), "{kinds:?}");
}

#[test]
fn a_recurrence_of_a_stack_over_a_field_gives_its_counts() {
    let mut derived = 0;
    for seed in seeds(40) {
        let grammar = random_stacks::linear_with_field(&mut Rng::new(seed));
        let Ok(shown) = session(20_000_000).run(&format!("{grammar}let R = recurrence(G)\nshow R")) else { continue };
        assert_eq!(
            run(&format!("{shown}count R(0..5)")).unwrap(),
            general(&format!("{grammar}count G(0..5)")).unwrap(),
            "{grammar}"
        );
        derived += 1;
    }
    assert!(derived >= 15, "{derived}");
}
