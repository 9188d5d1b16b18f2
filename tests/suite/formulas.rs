//! Generating functions, derived recurrences and their proofs, against the counts of the general engine.

use crate::support;
use crate::support::{Rng, output, seeds, session};
use idx::num_bigint::BigInt;
use serde_json::Value;

pub const PRIME: u64 = 1_000_000_007;

fn run(program: &str) -> Result<String, idx::Error> {
    session(u64::MAX).run(program)
}

pub fn residue(text: &str) -> u64 {
    let (value, prime) = (text.parse::<BigInt>().unwrap(), BigInt::from(PRIME));
    ((value % &prime + &prime) % prime).try_into().unwrap()
}

pub fn product(left: &[u64], right: &[u64]) -> Vec<u64> {
    let term = |n: usize| (0..=n).fold(0, |sum, k| (sum + left[k] * right.get(n - k).unwrap_or(&0)) % PRIME);
    (0..left.len()).map(term).collect()
}

/// Checks the equation of `G`, its recurrence as it reads back, and a proof, on so many terms. Gives the kind.
pub fn check(declaration: &str, terms: usize) -> Result<String, idx::Error> {
    let function: Value = serde_json::from_str(&run(&format!("{declaration}\ngf G as json"))?).unwrap();
    let has_parameter = !declaration.starts_with("grammar G {");
    let call =
        if has_parameter { format!("count G(0..{})", terms - 1) } else { format!("lengths G upto {}", terms - 1) };
    let counts = session(u64::MAX).general_engine().run(&format!("{declaration}\n{call}")).unwrap();
    let series: Vec<u64> = counts.trim().split(", ").map(residue).collect();
    let kind = function["kind"].as_str().unwrap();
    for (shown, count) in function["terms"].as_array().unwrap().iter().zip(counts.trim().split(", ")) {
        assert_eq!(shown, count, "{declaration}");
    }
    if kind == "system" {
        return Ok(kind.into());
    }
    let coefficients = function["coefficients"].as_array().unwrap();
    let (mut sum, mut column) = (vec![0; terms], if kind == "differential" { series.clone() } else { vec![1] });
    column.resize(terms, 0);
    for polynomial in coefficients {
        let polynomial: Vec<u64> =
            polynomial.as_array().unwrap().iter().map(|each| residue(each.as_str().unwrap())).collect();
        sum = sum.iter().zip(product(&column, &polynomial)).map(|(sum, term)| (sum + term) % PRIME).collect();
        column = match kind {
            "differential" => column.iter().zip(0..).skip(1).map(|(term, n)| term * n % PRIME).collect(),
            _ => product(&column, &series),
        };
    }
    assert!(
        coefficients.len() > 1 && sum.len() > terms / 2 && sum.iter().all(|&term| term == 0),
        "{function}\n{declaration}"
    );
    let shown = run(&format!("{declaration}\nlet R = recurrence(G)\nshow R")).unwrap();
    assert_eq!(output(&format!("{shown}count R(0..{})", terms - 1)), counts, "{declaration}\n{shown}");
    assert_eq!(run(&format!("{declaration}\n{shown}prove G == R")).unwrap(), "equal for all n\n", "{declaration}");
    Ok(kind.into())
}

#[test]
fn the_classical_families_have_their_known_formulas() {
    let library = |command: &str| output(&format!("import \"std/trees\"; import \"std/paths\"; {command}"));
    assert_eq!(library("gf BinaryTrees"), "F = (1 - sqrt(1 - 4*x)) / (2*x)\n");
    assert_eq!(library("gf TernaryTrees"), "x*F^3 - F + 1 = 0\nF = 1 + x + 3*x^2 + O(x^3)\n");
    assert_eq!(library("gf MotzkinPaths"), "F = (1 - x - sqrt(1 - 2*x - 3*x^2)) / (2*x^2)\n");
    assert_eq!(library("gf SchroederTrees"), "F = (1 + x - sqrt(1 - 6*x + x^2)) / 4\n");
    assert!(
        library("show recurrence(MotzkinPaths)")
            .contains("((2 * n + 1) * u(n - 1) + (3 * n - 3) * u(n - 2)) / (n + 2)")
    );
    for claim in ["DyckPaths == BinaryTrees", "GesselWalks == GesselWalks", "LatticePaths == LatticePaths"] {
        assert_eq!(library(&format!("prove {claim}")), "equal for all n\n");
    }
}

#[test]
fn spellings_of_every_class_are_covered() {
    let walk =
        |field: &str, rules: &str| format!("grammar G(m) over (h: {field}, n: nat) {{ start P[0, m]; {rules} }}");
    let over_nat = |rules: &str| format!("grammar G over Nat {{ {rules} }}");
    let block = |equations: &str| format!("recurrence G {{ {equations} }}");
    for (kind, declaration) in [
        ("rational", "grammar G { S -> eps | S \"a\" | S \"b\" \"b\" }".to_string()),
        ("algebraic", "grammar G { S -> A A A \"s\" | eps; A -> eps | \"a\" S }".to_string()),
        (
            "algebraic",
            over_nat("T if zero -> eps; T -> T[i] T[j] T[n - 1 - i - j] for i in 0..n - 1 for j in 0..n - 1 - i"),
        ),
        ("algebraic", over_nat("T if zero -> eps; T -> T[i] T[j - i] T[n - 1 - j] for j in 0..n - 1 for i in 0..j")),
        ("algebraic", over_nat("T if n < 3 -> eps; T -> T[i] T[j - i] T[n - 1 - j] for j in 2..n - 1 for i in 0..j")),
        (
            "algebraic",
            over_nat(
                "T if n < 2 -> eps; T if n % 2 == 0 -> T[k] T[n - 1 - k] for k in 0..n - 1 if k != 2; T -> T[n - 1]",
            ),
        ),
        (
            "rational",
            over_nat(
                "S if zero -> eps; S -> S[n - 2 * k] for k in 1..n / 2 | S[n - k] for k in 1..n if k % 3 == 1 for c in 1..k",
            ),
        ),
        ("differential", over_nat("S if zero -> eps; S -> S[n - 1] for k in 1..n if k % 2 == 1 for j in 1..k")),
        ("system", over_nat("C if n == 1 -> eps; C -> C[k] C[n - k] for k in 1..n - 1 for place in 1..n - 1")),
        (
            "algebraic",
            walk(
                "int",
                "P if n == 0 and h == 0 -> eps; P if abs(h) <= n -> P[h + 1, n - 1] | P[h - 1, n - 1] | P[h, n - 1]",
            ),
        ),
        ("algebraic", walk("nat", "P if n == 0 -> eps; P -> P[h + j, n - 1] for j in -1..2")),
        ("algebraic", walk("nat", "P if n == 0 and h % 2 == 1 -> eps; P -> P[h + 1, n - 1] | P[max(h - 1, 0), n - 1]")),
        ("rational", walk("nat", "P if n == 0 -> eps; P if h < 40 -> P[h + 1, n - 1]; P if h > 37 -> P[h - 1, n - 1]")),
        (
            "rational",
            "grammar G(m) over (m: nat, a: nat, b: nat) { start S[m, 2, 5]; S -> A B; A if m >= a -> eps; B if m >= b -> eps }"
                .into(),
        ),
        ("rational", block("f(0) = 1; f(1) = 1; f(n) = 2 * f(n - 1) + 3 * f(n - 2) + n * 7^n")),
        (
            "algebraic",
            block("m(0) = 1; m(1) = 1; m(n + 1) = (2 * n + 3) / (n + 3) * m(n) + 3 * n / (n + 3) * m(n - 1)"),
        ),
        ("algebraic", block("a(0) = 1; a(1) = 1; a(n + 1) = sum(a(k) * a(n - k) for k in 0..n) - 1")),
        ("algebraic", block("a(0) = 1; a(n) = a(n - 1) + binomial(2 * n, n) / (n + 1)")),
        ("differential", block("a(n) = sum(factorial(k) * factorial(n - k) for k in 0..n)")),
        ("rational", block("a(n) = sum(binomial(n, k) * 2^k * (-1)^(n - k) * k for k in 0..n)")),
        ("differential", block("a(0) = 1; a(n) = sum(binomial(n - 1, k - 1) * a(n - k) for k in 1..min(n, 2))")),
    ] {
        assert_eq!(check(&declaration, 60).unwrap_or_else(|error| panic!("{error}")), kind, "{declaration}");
    }
}

/// Checks each random object. A refusal must come of an infinite count.
fn check_all(rounds: u64, kinds: &[&str], declare: impl Fn(&mut Rng) -> String) {
    let mut seen = Vec::new();
    for seed in seeds(rounds) {
        let declaration = declare(&mut Rng::new(seed));
        match check(&declaration, 70) {
            Ok(kind) => seen.push(kind),
            Err(error) => {
                assert_eq!(error.code(), "E314", "{error}\n{declaration}");
                assert!(output(&format!("{declaration}\nlengths G upto 30")).contains("infinite"), "{declaration}");
            }
        }
    }
    assert!(kinds.iter().all(|kind| seen.iter().filter(|seen| seen == kind).count() > 2), "{seen:?}");
}

#[test]
fn context_free_grammars_satisfy_their_equations() {
    check_all(30, &["rational", "algebraic"], |rng| {
        let items = |rng: &mut Rng, count| {
            (0..count).map(|_| *rng.pick(&["S", "A", "A", "\"a\"", "\"b\""])).collect::<Vec<_>>().join(" ")
        };
        let (one, two, three) = (items(rng, 2), items(rng, 3), items(rng, 1));
        format!(
            "grammar G {{ S -> {} | \"c\" {one} | {two}; A -> \"a\" | {three} \"b\" }}",
            rng.pick(&["eps", "\"a\"", "A"])
        )
    });
}

#[test]
fn convolutions_satisfy_their_equations() {
    check_all(24, &["rational", "algebraic"], |rng| {
        let guard = |rng: &mut Rng| *rng.pick(&["true", "n > 2", "n != 3", "n < 5", "n % 2 == 1", "p == 0", "n > p"]);
        let [first, second] = [guard(rng), guard(rng)];
        let (low, lost, flag) = (rng.range(0, 2), rng.range(1, 3), rng.pick(&["p", "0", "0", "0"]));
        format!(
            "grammar G(m) over (p: nat, n: nat) {{ start T[0, {}]; T if n <= {low} -> eps; T if {first} -> T[1 - p, n - {lost}]
             T if {second} -> T[{flag}, k] T[0, n - 1 - k] for k in {low}..n - {} }}",
            rng.pick(&["m", "m", "m + 2"]),
            rng.range(1, 2)
        )
    });
}

#[test]
fn paths_satisfy_their_equations() {
    check_all(24, &["algebraic"], |rng| {
        let end = rng.pick(&["n == 0", "n == 0 and h == 0", "n <= 1 and h == 1", "h == 0"]);
        let step = |rng: &mut Rng, rise: i64| {
            format!(
                "P if {} -> P[n - {}, h + {rise}]",
                rng.pick(&["true", "true", "h != 1", "n > 2"]),
                rng.range(1, 1 + i64::from(rise == 0))
            )
        };
        let steps = [step(rng, 1), step(rng, -1), step(rng, 0)].join("; ");
        let (kind, start) = (rng.pick(&["nat", "nat", "int"]), rng.pick(&["m, 0", "m, 2", "2 * m, 0"]));
        format!("grammar G(m) over (n: nat, h: {kind}) {{ start P[{start}]; P if {end} -> eps; {steps} }}")
    });
}

#[test]
fn counting_up_to_a_bound_is_counting_down() {
    check_all(16, &["rational", "algebraic"], |rng| {
        let (last, first) = (rng.pick(&["m", "2 * m", "m + 1"]), rng.range(0, 2));
        let (reaches, end) = (rng.pick(&["==", ">="]), rng.pick(&["h == 0", "true"]));
        let steps = rng
            .pick(&[
                "P[i + 1, h, m] | P[i + 2, h, m]".into(),
                format!("P[i + k, h, m] for k in 1..{last} - i if k % 2 == 1"),
                "P[i + 1, h + 1, m] | P[i + 1, h - 1, m] | P[i + 2, h, m]".into(),
                "P[i + 1, h + j, m] for j in -1..1".into(),
            ])
            .clone();
        format!(
            "grammar G(m) over (i: nat, h: nat, m: nat) {{
               start P[{first}, 0, m]; P if i {reaches} {last} and {end} -> eps; P if i < {last} -> {steps} }}"
        )
    });
}

#[test]
fn paths_across_a_grid_satisfy_their_equations() {
    check_all(16, &["algebraic"], |rng| {
        let (start, side) = *rng.pick(&[("m, m", "y > x"), ("m, m + 2", "y >= x"), ("m, 2 * m", "y > 2 * x")]);
        let (end, side) = (rng.pick(&["x + y == 0", "x == 0 and y == 0", "x + y <= 1"]), *rng.pick(&[side, "true"]));
        let more = if start == "m, m" { rng.pick(&["| P[x - 1, y - 1]", "| P[x - 1, y then x, y - 1]"]) } else { "" };
        format!(
            "grammar G(m) over (x: nat, y: nat) {{
               start P[{start}]; P if {end} -> eps; P -> P[x - 1, y] {more}; P if {side} -> P[x, y - 1] }}"
        )
    });
    let brackets = "grammar G(m) over (open: nat, closed: nat, m: nat) { start P[0, 0, m]
        P if open == m and closed == m -> eps
        P if open < m -> P[open + 1, closed, m]; P if closed < open -> P[open, closed + 1, m] }";
    assert_eq!(output(&format!("{brackets}; gf G")), "F = (1 - sqrt(1 - 4*x)) / (2*x)\n");
}

#[test]
fn rules_that_see_more_than_the_distance_to_the_bound_are_refused() {
    for rule in [
        "P if i < m and i % 3 == 0 -> P[i + 2, m]",
        "P if i < m and m > 40 -> P[i + 2, m]",
        "P if i < m -> (i + 1) * P[i + 2, m]",
        "P if i < m -> P[i + 2, m] for k in 0..i",
        "P if i < m -> P[2 * i + 1, m]",
        "P if i < m -> Q[i - 1, m]; Q -> P[i + 3, m]",
    ] {
        let rules = format!("P if i == m -> eps; P if i < m -> P[i + 1, m]; {rule}");
        let program = format!("grammar G(m) over (i: nat, m: nat) {{ start P[0, m]; {rules} }}; gf G");
        assert_eq!(support::error_code(&program), "E310", "{rule}");
    }
}

#[test]
fn linear_recurrences_satisfy_their_equations() {
    check_all(20, &["rational", "differential"], |rng| {
        let [a, b] = [0; 2].map(|_| rng.pick(&["1", "2", "-1", "3", "n", "(n - 4)"]));
        let extra = rng.pick(&[
            "0",
            "n^2",
            "2^n",
            "(-1)^n * n",
            "n % 3",
            "sum(u(k) for k in 0..n - 1)",
            "sum(2^k * u(n - k) for k in 1..n)",
        ]);
        format!(
            "recurrence G {{ u(0) = 1; u(1) = {}; u(n) = {a} * u(n - 1) + {b} * u(n - 2) + {extra} + 0^n }}",
            rng.range(-2, 2)
        )
    });
}

#[test]
fn a_late_difference_is_named() {
    for late in [7, 40, 90] {
        for pair in [
            format!("grammar A over Nat {{ T if zero or n == {late} -> eps; T -> T[k] T[n - 1 - k] for k in 0..n - 1 }}; prove A == DyckPaths"),
            format!(
                "grammar A(m) over Walk {{ start P[0, 2 * m]; P if landed -> eps; P -> P[down]; P if height < {} -> P[up] }}
                 prove BinaryTrees == A",
                late - 1
            ),
            format!("recurrence C {{ c(0) = 1; c(n) = (4 * n - 2) * c(n - 1) / (n + 1) }}; recurrence A {{ a(n) = C(n) + binomial(n, {late}) }}; prove A == BinaryTrees"),
        ] {
            let error = run(&format!("import \"std/trees\"; import \"std/paths\"; {pair}")).unwrap_err();
            assert!(error.to_string().contains(&format!("first differ at n = {late}:")), "{error}\n{pair}");
        }
    }
}

#[test]
fn what_is_outside_the_classes_is_refused_at_its_rule() {
    for (code, place, program) in [
        ("E310", "T[dec] T[dec]", "grammar G over Nat { T if not zero -> eps | T[dec] T[dec] }"),
        ("E310", "S[n / 2]", "grammar G over Nat { S if zero -> eps; S if n > 0 -> S[n - 1] | S[n / 2] }"),
        (
            "E310",
            "more than prune",
            "grammar G(m) over (n: nat, h: nat) { start P[m, 0]; P if n == 0 -> eps; P if h <= n -> P[n - 1, h + 1] | P[n - 1, h] }",
        ),
        ("E314", "of length 2", "grammar G { S -> \"a\" A; A -> A | \"b\" }"),
    ] {
        let error = run(&format!("{program}; gf G")).unwrap_err();
        assert!(error.code() == code && error.to_string().contains(place), "{error}");
    }
}

#[test]
fn a_sized_grammar_has_the_words_of_each_length() {
    let grammar = "grammar G(d) over Nat { start S[d]; S -> eps | S \"a\" | \"(\" S[n + 1] A \")\" S A; A if n < 2 -> \"b\" | \"c\" A[n + 1] }\n";
    assert_eq!(
        output(&format!("{grammar}count sized(G)(0, 0..12)")),
        output(&format!("{grammar}lengths G(0) upto 12"))
    );
    let shown = output(&format!("{grammar}show sized(G)"));
    let sorted = |text: String| std::collections::BTreeSet::from_iter(text.lines().map(String::from));
    assert_eq!(
        sorted(output(&format!("{shown}words sized_G(0, 6)"))),
        sorted(output(&format!("{grammar}words G(0) length 6")))
    );
}

#[test]
fn a_polynomial_in_disguise_is_a_coefficient() {
    let disguised = "recurrence G { u(0) = 1; u(n) = p(n) * u(n - 1); p(0) = 1; p(n) = p(n - 1) + 1 }";
    for declaration in [disguised, "import \"std/machines\"; let G = Fact"] {
        assert_eq!(check(declaration, 30).unwrap(), "differential");
    }
}

fn change_for_a_dollar(coins: &[usize]) -> String {
    let product = String::from_iter(coins.iter().map(|value| format!("C{value} ")));
    let rules =
        String::from_iter(coins.iter().map(|&value| format!("C{value} -> ε | {}C{value}\n", "Z ".repeat(value))));
    format!("grammar G {{ S -> {product}\n{rules}Z -> \"z\" }}\ncount recurrence(G)(100)")
}

#[test]
fn a_product_of_six_long_rules_has_a_recurrence() {
    assert_eq!(session(200_000_000).run(&change_for_a_dollar(&[1, 5, 10, 25, 50, 100])).unwrap(), "293\n");
}

#[test]
fn long_products_take_few_steps() {
    let run = |program: String| session(200_000_000).run(&program).unwrap();
    assert_eq!(run(change_for_a_dollar(&[1, 5, 10, 25])), "242\n");
    let colour = |nth: usize| format!("P{nth} -> B[k] P{}[n - k] for k in 0..n\n", nth + 1);
    let colours = String::from_iter((1..16).map(colour));
    let sets = "P16 -> B; B if zero -> ε; B -> least label B[n - 1]";
    assert!(run(format!("labelled grammar G over Nat {{ {colours}{sets} }}\negf G")).starts_with("F' - 16*F = 0"));
}

#[test]
fn a_second_field_without_a_bound_is_refused_in_few_steps() {
    for name in ["Partitions", "SquarePartitions"] {
        let program = format!("import \"std/partitions\"; egf {name}");
        assert_eq!(session(300_000_000).run(&program).unwrap_err().code(), "E310");
    }
}

#[test]
fn a_constant_may_have_any_exponent() {
    let large = num_bigint::BigInt::from(7).pow(400);
    let formula = |equations: &str| run(&format!("recurrence R {{ {equations} }}\nformula R"));
    for (equations, expected) in [
        ("u(0) = 1; u(n) = 7^400 * u(n - 1)", format!("{large}^n")),
        ("u(n) = (7^400)^n", format!("{large}^n")),
        ("u(n) = (14 / 2)^400 * n", format!("{large}*n")),
        ("u(n) = (factorial(3) + 1)^400 * n", format!("{large}*n")),
        ("u(n) = 7^402 * n / 7^2 + (-1)^1001 + 1", format!("{large}*n")),
    ] {
        assert_eq!(formula(equations).unwrap(), format!("a(n) = {expected}\n"), "{equations}");
    }
    assert!(
        formula("u(n) = n^400").unwrap_err().to_string().contains("only a constant may have an exponent above 200")
    );
    assert_eq!(formula("u(n) = n * 7^(10^15)").unwrap_err().code(), "E505");
}
