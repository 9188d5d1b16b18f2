//! What `guess`, `formula`, `asymptotics` and the closed sums of `gf` print, evaluated by PARI/GP, against `count`.

use crate::random_stacks::{Poppers, loaded};
use crate::support::{Rng, output, run, seeds};
use crate::tool;
use serde_json::Value;

/// Each check prints its label unless it holds. An error of o(1) shrinks from one index to a far later one.
const CHECKS: &str = r#"
default(realprecision, 200);
holds(label, f, from, terms) = if(vecmax(vector(#terms, k, abs(f(from + k - 1) - terms[k]) / (1 + abs(terms[k])))) > 1e-100, print(label));
nears(label, f, places, terms) = {
  my(gaps = vector(2, k, if(f(places[k]) == 0, abs(terms[k]), abs(terms[k] / f(places[k]) - 1))));
  if(gaps[2] > 1e-9 && (gaps[2] > 0.2 || gaps[2] > 0.85 * gaps[1]), print(label, gaps * 1.));
}
"#;

const KNOWN: [&str; 9] = [
    "u(0) = 1; u(1) = 1; u(n) = (n - 3) * u(n - 1) + (n^2 + 1) * u(n - 2)",
    "u(0) = 0; u(1) = 0; u(2) = 1; u(n) = u(n - 1) + u(n - 2) + u(n - 3)",
    "u(0) = 0; u(1) = 1; u(n) = 2 * u(n - 1) - 2 * u(n - 2)",
    "u(0) = 1; u(1) = 0; u(2) = 5; u(n) = 2 * u(n - 3)",
    "u(20) = 1; u(21) = 4; u(n) = u(n - 1) + u(n - 2) + n * (n % 3)",
    "u(0) = 1; u(1) = 1; u(n) = u(n - 1) + (n - 1) * u(n - 2)",
    "u(0) = 1; u(1) = 1; u(n) = n * u(n - 1) + (n^2 + 1) * u(n - 2)",
    "u(0) = 0; u(n) = n * u(n - 1) + factorial(n - 1)",
    "u(0) = 1; u(n) = (n^2 + n - 1) * u(n - 1)",
];

fn random(rng: &mut Rng) -> String {
    let initial: String = (0..2 + rng.below(3)).map(|n| format!("u({n}) = {}; ", rng.range(-3, 9))).collect();
    let linear = |rng: &mut Rng| format!("({} * n + {})", rng.pick(&[-2, 1, 2, 3, 4]), rng.range(-7, 7));
    let right = match rng.below(4) {
        0 => format!("{} * {} * u(n - 1)", linear(rng), linear(rng)),
        1 => format!("{} * u(n - 1) + {} * u(n - 2)", linear(rng), rng.range(-5, 5)),
        _ => {
            let forcing = *rng.pick(&["0", "n^2", "n % 4", "n * (-2)^n", "3^n"]);
            format!("{} * u(n - 1) + {} * u(n - 2) + {forcing}", rng.range(-3, 3), rng.range(-4, 4))
        }
    };
    format!("{initial}u(n) = {right}")
}

pub fn declarations(count: u64) -> impl Iterator<Item = String> {
    let all = KNOWN.map(String::from).into_iter().chain(seeds(count).map(|seed| random(&mut Rng::new(seed))));
    all.map(|equations| format!("recurrence R {{ {equations} }}"))
}

/// `None` if the sequence has no formula of this kind.
pub fn answer(program: &str) -> Option<Value> {
    let outcome = run(&format!("{program} as json")).inspect_err(|error| assert_eq!(error.code(), "E342", "{program}"));
    outcome.ok().map(|json| serde_json::from_str(&json).unwrap())
}

pub fn assert_all_hold(checks: &[String], least: usize) {
    assert!(checks.len() >= least, "only {} checks", checks.len());
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("checks.gp"), format!("{CHECKS}{}\nprint(\"done\")\n", checks.join("\n")))
        .unwrap();
    assert_eq!(tool(folder.path(), "gp", &["-q", "-f", "-s", "100M", "checks.gp"]), "done\n");
}

fn holds(declaration: &str, function: &str, from: i64) -> String {
    let terms = output(&format!("{declaration}\ncount R({from}..{})", from + 50));
    format!("holds({declaration:?}, {function}, {from}, [{}]);", terms.trim())
}

/// Sums, products and partial sums of terms. The first ones have roots of degree 3 and conjugate products.
pub fn with_closed_forms(count: u64) -> impl Iterator<Item = String> {
    const PARTS: [&str; 10] = [
        "@(0) = 1; @(1) = 0; @(2) = 2; @(n) = @(n - 1) + 2 * @(n - 3) + @(n - 2) * 3",
        "@(0) = 1; @(1) = 1; @(n) = (2 * n - 1) * @(n - 1) - (n^2 - 2 * n + 2) * @(n - 2)",
        "@(0) = 0; @(1) = 1; @(n) = @(n - 1) + @(n - 2)",
        "@(0) = 1; @(1) = 2; @(n) = (n + 1) * @(n - 2)",
        "@(0) = 1; @(1) = 0; @(2) = 3; @(n) = -n * @(n - 3)",
        "@(n) = binomial(2 * n, n) / (n + 1)",
        "@(n) = (n - 3) * (-2)^n",
        "@(n) = factorial(n + 2)",
        "@(0) = 1; @(n) = (3 * n - 1) * @(n - 1)",
        "@(0) = 1; @(n) = (n^3 + 2) * @(n - 1)",
    ];
    const FIRST_ORDER: usize = 5;
    seeds(count).map(|seed| {
        let rng = &mut Rng::new(seed);
        let any = PARTS[seed as usize % PARTS.len()].replace('@', "v");
        let term = rng.pick(&PARTS[FIRST_ORDER..]).replace('@', "w");
        let joined = [
            "v(n) - 2 * w(n)",
            "v(n) * w(n)",
            "u(n - 1) + v(n)",
            "(n + 1) * u(n - 1) + w(n)",
            "u(n - 1) + u(n - 2) + w(n)",
            "u(n - 1) + 2 * u(n - 3) + w(n)",
        ];
        format!(
            "recurrence R {{ u(0) = 1; u(1) = 0; u(2) = {}; u(n) = {}; {any}; {term} }}",
            rng.range(0, 2),
            rng.pick(&joined)
        )
    })
}

#[test]
fn gp_evaluates_closed_forms() {
    let check = |declaration: String| {
        let form = answer(&format!("{declaration}\nformula R"))?;
        Some(holds(
            &declaration,
            &format!("n -> {}", form["formula"].as_str().unwrap()),
            form["from"].as_i64().unwrap(),
        ))
    };
    assert_all_hold(&Vec::from_iter(declarations(100).filter_map(check)), 70);
    let found = |declaration: String| check(declaration.clone()).unwrap_or_else(|| panic!("no form for {declaration}"));
    assert_all_hold(&Vec::from_iter(with_closed_forms(50).map(found)), 50);
}

#[test]
fn gp_evaluates_leading_terms() {
    let mut checks = Vec::new();
    for declaration in declarations(60) {
        let Some(answer) = answer(&format!("{declaration}\nasymptotics R")) else { continue };
        let classes = answer["classes"].as_array().unwrap();
        for (residue, class) in classes.iter().filter_map(Value::as_str).enumerate() {
            let places = [200, 4000].map(|n: usize| n.next_multiple_of(classes.len()) + residue);
            let terms = places.map(|n| output(&format!("{declaration}\ncount R({n})")).trim().to_string());
            checks.push(format!("nears({declaration:?}, n -> {class}, {places:?}, [{}]);", terms.join(", ")));
        }
    }
    assert_all_hold(&checks, 60);
}

#[test]
fn gp_continues_guesses() {
    let check = |declaration: String| {
        let program = output(&format!("{declaration}\nlet G = guess R(20..60)\nshow G as gp"));
        format!("{program}\n{}", holds(&declaration, "n -> G(n)", 40))
    };
    for declaration in declarations(0) {
        assert_all_hold(&[check(declaration)], 1);
    }
}

#[test]
fn closed_sums_evaluate_to_the_series() {
    let tribonacci = "grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, _)] | \"a\" S[push(I, _)] | A
        A if top(I) -> A[pop] B[pop]; B if top(I) -> A[pop] C[pop]; C if top(I) -> A[pop]
        A if top(Z) -> \"a\" | \"b\"; B if top(Z) -> \"b\"; C if top(Z) -> ε }\n";
    let random = seeds(120).map(|seed| {
        let rng = &mut Rng::new(seed);
        let grammar = loaded(rng, Poppers::OneTree, &["A"]);
        // Some poppers come back to themselves, which makes geometric series.
        let looping = format!("{0} if top({1}) -> \"c\" {0}\n}}\n", rng.pick(&["U", "V", "W"]), rng.pick(&["A", "Z"]));
        if seed % 2 == 0 { grammar } else { grammar.replace("\n}\n", &format!("\n{looping}")) }
    });
    let mut checks = Vec::new();
    for (nth, grammar) in random.chain([tribonacci.into()]).enumerate() {
        let Ok(json) = run(&format!("{grammar}gf G as json")) else { continue };
        let Some(closed) = serde_json::from_str::<Value>(&json).unwrap()["closed"].as_str().map(String::from) else {
            continue;
        };
        // The terms past x^60 are far below the bound.
        let counts = output(&format!("{grammar}lengths G upto 60"));
        let gap = format!("abs({closed} - subst(Polrev([{}], 't), 't, x))", counts.trim());
        checks.push(format!("foreach([0.001, -0.001], x, if({gap} > 1e-130, print({nth})));"));
    }
    assert_all_hold(&checks, 25);
}
