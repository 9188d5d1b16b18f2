//! `prove G.A == H.B`, against the counts on every short stack.

use super::general;
use crate::random_stacks::{Poppers, poppers};
use crate::support::{Rng, error_code, output, run, seeds, session};

fn grammar(name: &str, symbols: &str, rules: &[String]) -> String {
    format!("grammar {name} over stack {{{symbols}}} {{\nstart U[Z]\nmark m\n{}\n}}\n", rules.join("\n"))
}

/// Every stack of at most this many symbols, shortest first.
fn stacks(most: usize) -> Vec<Vec<&'static str>> {
    let longer = |stacks: &Vec<Vec<_>>| {
        Some(stacks.iter().flat_map(|stack| ["A", "B", "Z"].map(|top| [&[top], &stack[..]].concat())).collect())
    };
    std::iter::successors(Some(vec![Vec::new()]), longer).take(most + 1).flatten().collect()
}

fn at(head: &str, stack: &[&str]) -> String {
    if stack.is_empty() { format!("count {head}\n") } else { format!("count {head}[{}]\n", stack.join(", ")) }
}

#[test]
fn a_verdict_is_that_of_the_counts_on_short_stacks() {
    let (mut equal, mut late) = (0, 0);
    for seed in seeds(90) {
        let rng = &mut Rng::new(seed);
        let rules =
            poppers(rng, [Poppers::Linear, Poppers::OneTree, Poppers::Any][seed as usize % 3], &["A", "B"], false);
        // The other side lacks a rule, has one twice, or has the same in another order.
        let (mut other, changed) = (rules.clone(), rng.below(rules.len()));
        match rng.below(3) {
            0 => other[changed] = other[changed].replacen(" ->", " and false ->", 1),
            1 => other.push(rules[changed].clone()),
            _ => other.reverse(),
        }
        let (both, right) =
            (grammar("G", "A, B, Z", &rules) + &grammar("H", "Z, B, A", &other), *rng.pick(&["H.U", "H.U", "H.V"]));
        let counts =
            |head: &str| general(&(both.clone() + &String::from_iter(stacks(3).iter().map(|stack| at(head, stack)))));
        let (first, second) = (counts("G.U").unwrap(), counts(right).unwrap());
        let shortest =
            first.lines().zip(second.lines()).position(|(one, other)| one != other).map(|nth| stacks(3)[nth].len());
        match session(200_000_000).run(&format!("{both}prove G.U == {right}")) {
            Ok(verdict) => {
                assert!(verdict == "equal for all stacks\n" && shortest.is_none(), "{both}");
                equal += 1;
            }
            Err(error) => {
                assert_eq!(error.code(), "E312", "{both}{error}");
                let text = error.to_string();
                let place = text.split_once("differ on the ").unwrap().1.split(':').next().unwrap();
                let stack = place.strip_prefix("stack ").map_or(Vec::new(), |stack| stack.split(", ").collect());
                assert!(shortest.map_or(stack.len() > 3, |shortest| shortest == stack.len()), "{both}{error}");
                assert_ne!(output(&(both.clone() + &at("G.U", &stack))), output(&(both.clone() + &at(right, &stack))));
                late += usize::from(stack.len() > 1);
            }
        }
    }
    assert!(equal >= 20 && late >= 15, "{equal} equal, {late} differ late");
}

const POWERS: &str = r#"
grammar G over stack {I, Z} {
  start Square[Z]
  N if top(I) -> N[pop] | One[pop]
  One if top(I) -> One[pop]
  One if top(Z) -> ε
  Square -> N N
  Sum if top(I) -> Sum[pop] | 2 * N[pop] | One[pop]
  Tower if top(I) -> Tower[pop] Tower[pop]
  Tower if top(Z) -> "a" | "b"
  Below if top(I) -> Below[pop] Below[pop] | 2 * Below[pop]
  Below if top(Z) -> ε
  Above -> Below | One
  Loop -> Loop | One
}
"#;

#[test]
fn equal_counts_may_have_different_equations() {
    for claim in ["G.Square == G.Sum", "G.Tower == G.Above"] {
        assert_eq!(output(&format!("{POWERS}prove {claim}")), "equal for all stacks\n");
    }
    let error = run(&format!("{POWERS}prove G.N == G.Square")).unwrap_err().to_string();
    assert!(error.contains("differ on the stack I, I, Z: 2 against 4"), "{error}");
    assert!(output(&format!("{POWERS}prove G.N == G.N as json")).contains(r#""equal":true,"stacks":"all""#));
}

#[test]
fn a_late_difference_is_found_among_many_stacks() {
    // Both have a tree for each A. The second has one more beneath thirty A in a row.
    let chain = String::from_iter((0..30).map(|link| format!("C{link} if top(A) -> C{}[pop]\n", link + 1)));
    let rules = format!(
        "U -> U[pop]; U if top(A) -> One[pop]; One -> One[pop]; One if top(B) -> One[pop]; One if empty -> ε\nV -> U | C0\n{chain}C30 if top(Z) -> ε"
    );
    let error = run(&format!("{}prove G.U == G.V", grammar("G", "A, B, Z", &[rules]))).unwrap_err().to_string();
    assert!(error.contains(&format!("differ on the stack {}Z:", "A, ".repeat(30))), "{error}");
}

#[test]
fn other_non_terminals_are_refused() {
    let others = "import \"std/languages\"; import \"std/trees\"; import \"std/machines\"; grammar Deep over stack {A} of Nat { S -> ε }\n";
    for (claim, code) in [
        ("G.Loop == G.One", "E310"),
        ("Squares.S == Squares.Odd", "E310"),
        ("Copies.W == Squares.Odd", "E310"),
        ("Deep.S == Deep.S", "E310"),
        ("BinaryTrees.T == G.N", "E310"),
        ("G.N == Squares", "E204"),
        ("G.N == G.N[Z]", "E204"),
        ("G.N == G.Missing", "E201"),
    ] {
        assert_eq!(error_code(&format!("{others}{POWERS}prove {claim}")), code, "{claim}");
    }
}
