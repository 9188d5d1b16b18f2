//! Recurrences as people write them: sums, products, powers, binomials, fractions and calls.
//! `external` holds the same random ones against Python and GP.

use crate::random_equations;
use crate::support::{Forcing, Rng, output, run};

fn count(equations: &str, call: &str) -> String {
    output(&format!("recurrence R {{ {equations} }}; count {call}")).trim_end().to_string()
}

#[test]
fn known_sequences() {
    for (equations, terms) in [
        ("f(0) = 1; f(1) = 1; f(n) = 2 * f(n - 1) + 3 * f(n - 2) + n * 7^n", "1, 1, 103, 1238"),
        (
            "m(0) = 1; m(1) = 1; m(n + 1) = (2 * n + 3) / (n + 3) * m(n) + 3 * n / (n + 3) * m(n - 1)",
            "1, 1, 2, 4, 9, 21, 51",
        ),
        ("a(0) = 1; a(1) = 1; a(n + 1) = sum(a(k) * a(n - k) for k in 0..n) - 1", "1, 1, 1, 2, 5, 14, 41, 123"),
        ("b(0) = 1; b(n + 1) = sum(binomial(n, k) * b(k) for k in 0..n)", "1, 1, 2, 5, 15, 52, 203"),
        ("d(n) = factorial(n) * sum((-1)^k / factorial(k) for k in 0..n)", "1, 0, 1, 2, 9, 44, 265"),
        ("c(n) = -binomial(1 / 2, n + 1) * (-4)^(n + 1) / 2", "1, 1, 2, 5, 14, 42"),
        ("t(n) = (n + 1)^(n - 1)", "1, 1, 3, 16, 125"),
        ("s(n) = product(product(j for j in 1..k) for k in 1..n)", "1, 1, 2, 12, 288"),
        ("s(n) = sum(1 for i in 1..n for j in i + 1..n if (i + j) % 2 == 1)", "0, 0, 1, 2, 4, 6"),
        ("e(n) = f(2 * n); f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2)", "0, 1, 3, 8, 21"),
        ("u(n) = binomial(-2, n) + binomial(n, -1) + binomial(2, n + 3)", "1, -2, 3, -4"),
    ] {
        let last = terms.matches(',').count();
        assert_eq!(count(equations, &format!("R(0..{last})")), terms, "{equations}");
        assert_eq!(count(equations, &format!("R({last})")), terms.rsplit(' ').next().unwrap());
    }
    let rooted = "a(1) = 1; a(n + 1) = sum(s(k) * a(n + 1 - k) for k in 1..n) / n; s(n) = sum(d * a(d) for d in 1..n if n % d == 0)";
    assert_eq!(count(rooted, "R(30)"), "354426847597");
    assert_eq!(count(rooted, "R(30) mod 1000"), "597");
}

#[test]
fn far_terms_need_neither_a_stack_nor_every_step() {
    let forced = "f(0) = 1; f(1) = 1; f(n) = 2 * f(n - 1) + 3 * f(n - 2) + n * 7^n";
    assert_eq!(count(forced, "R(10^18) mod 1000000007"), "321723064");
    assert_eq!(count("u(0) = 0; u(n) = u(n - 1) + min(n, 2)", "R(100000)"), "199999");
    assert_eq!(count("u(0) = 0; u(n) = v(n - 1) + 1; v(n) = u(max(n, 0))", "R(30000)"), "30000");
    assert_eq!(count("u(0) = 0; u(n) = sum(u(n / d) for d in 2..2) + 1", "R(2^60)"), "61");
}

#[test]
fn faults_name_their_cause() {
    for (equations, code, words) in [
        ("u(0) = 1; u(n) = sum(u(k) for k in 0..n)", "E308", "in terms of itself"),
        ("u(n) = u(2 * n)", "E308", "a later term"),
        ("u(n) = v(2 * n - n + 1); v(n) = u(n)", "E308", "ever later terms"),
        ("u(n) = sum(v(k) for k in n..n); v(n) = u(n)", "E308", "which needs"),
        ("u(1) = 1; u(n) = sum(u(k) for k in 0..n - 1)", "E307", "`u(0)` has no value"),
        ("u(0) = 1; u(n) = u(n - 2) + min(n, 1)", "E307", "`u(-1)` has no value"),
        ("u(n) = sum(1 / k for k in 1..n)", "E309", "137 / 60"),
        ("u(n) = sum(1 / k for k in 0..n)", "E301", "k = 0"),
        ("u(n) = sum(1 for k in 0..n if n % k == 0)", "E301", "division by zero"),
        ("u(n) = 2^(n / 2)", "E309", "an exponent"),
        ("u(n) = 0^(4 - n)", "E301", "divides by zero"),
        ("u(n) = factorial(4 - n)", "E301", "negative"),
        ("u(n) = Endless + n", "E301", "infinite"),
        ("u(n) = Endless(n)", "E207", "takes 0 arguments"),
        ("u(n) = Later(n)", "E201", "before it is declared"),
        ("u(n) = sum(k, n)", "E207", "for k in"),
        ("u(n) = sum(n for n in 1..3)", "E202", "of its own"),
        ("u(n) = sum(j for k in 1..n)", "E201", "`j`"),
        ("u(n) = sum(k for k in 1..u(n - 1))", "E213", "only n and"),
        ("u(n) = min(k for k in 1..n)", "E207", "two or more"),
    ] {
        for modulus in ["", "mod 7"] {
            let text = format!(
                "grammar Endless {{ S -> S | eps }}\nrecurrence R {{ {equations} }}\nrecurrence Later {{ u(n) = n }}\nR(5) {modulus}"
            );
            let error = run(&text).unwrap_err();
            assert!(error.code() == code && error.to_string().contains(words), "{equations}: {error}");
        }
    }
}

#[test]
fn a_declared_name_wins_over_a_built_in_one() {
    assert_eq!(count("u(n) = sum(n); sum(n) = 2 * n", "R(4)"), "8");
    let text = "recurrence A { a(n) = factorial(n) }; recurrence factorial { f(n) = 7 }
        recurrence B { b(n) = factorial(n) + A(n) }";
    assert_eq!(output(&format!("{text}; B(4)")), "31\n");
    assert_eq!(output(&format!("{}B(4)", output(&format!("{text}; show B")))), "31\n");
}

#[test]
fn residues_and_printed_forms_agree_with_the_terms() {
    let mut whole = 0;
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let (text, modulus) = (random_equations::recurrence(rng, "R"), *rng.pick(&[1, 6, 64, 1_000_000_007]));
        let shown = output(&format!("{text}show R"));
        for n in [3, 5] {
            let outcome =
                |text: &str, option: &str| run(&format!("{text}count R({n}) {option}")).map_err(|error| error.code());
            let exact = outcome(&text, "");
            assert_eq!(outcome(&shown, ""), exact, "{text}{shown}");
            let residue = exact.map(|term| output(&format!("recurrence T {{ t(n) = {term} }}; T(0) mod {modulus}")));
            whole += usize::from(residue.is_ok());
            assert_eq!(outcome(&text, &format!("mod {modulus}")), residue, "R({n}) mod {modulus} in\n{text}");
        }
    }
    assert!(whole > 150, "{whole}");
}

#[test]
fn sequences_for_powers_and_factorials_keep_the_terms() {
    let mut forcing = Forcing::default();
    for seed in 0..300 {
        let rng = &mut Rng::new(seed);
        let form = |rng: &mut Rng, least| format!("{} * n + {}", rng.range(least, 3), rng.range(least * 3, 3));
        let factor = |rng: &mut Rng| match rng.below(7) {
            0 | 1 => format!("({})^({})", rng.range(-2, 3), form(rng, -1)),
            2 => format!("factorial({})", form(rng, 0)),
            3 => format!("binomial({}, {})", form(rng, -1), form(rng, -1)),
            4 => format!("(({}) % 3)", form(rng, -1)),
            5 => "(n^2 - 3)".to_string(),
            _ => "factorial(3 * n + 1) / (factorial(n + 1) * factorial(2 * n)) * (n + 1)".to_string(),
        };
        let (shift, first) = (rng.range(0, 2), rng.range(-1, 3));
        let right = format!(
            "{} * {} {} {} - u(n + {shift} - 1)",
            factor(rng),
            factor(rng),
            rng.pick(&["*", "+", "+", "/"]),
            factor(rng)
        );
        let text = format!("recurrence R {{ u({first}) = 1; u(n + {shift}) = {right} }}\n");
        let program = format!("{text}count R({first}..12)");
        let mut outcome = |shortcuts: &[&str]| forcing.run(shortcuts, &program).map_err(|error| error.code());
        assert_eq!(outcome(&["Line", "MatrixPower"]), outcome(&[]), "{text}");
    }
    forcing.assert_taken(&["Line"], 40);
}

#[test]
fn closed_forms_are_proved() {
    for (left, right) in [
        ("u(n) = binomial(2 * n, n) / (n + 1)", "u(0) = 1; u(n + 1) = (4 * n + 2) / (n + 2) * u(n)"),
        (
            "u(n) = factorial(2 * n) / (factorial(n) * factorial(n + 1))",
            "u(n) = binomial(2 * n, n) - binomial(2 * n, n + 1)",
        ),
        ("u(n) = factorial(2 * n) / (2^n * factorial(n))", "u(0) = 1; u(n) = (2 * n - 1) * u(n - 1)"),
        ("u(n) = n * 2^(n - 1)", "u(0) = 0; u(1) = 1; u(n) = 4 * u(n - 1) - 4 * u(n - 2)"),
        ("u(n) = n % 2", "u(n) = (1 - (-1)^n) / 2"),
        ("u(n) = binomial(n + 2, 2)", "u(0) = 1; u(n) = u(n - 1) + n + 1"),
    ] {
        let text = format!("recurrence A {{ {left} }}; recurrence B {{ {right} }}; prove A == B");
        assert_eq!(output(&text), "equal for all n\n");
    }
    let late = "recurrence A { u(n) = 2^n + binomial(n, 90) }; recurrence B { u(n) = 2^n }; prove A == B";
    assert!(run(late).unwrap_err().to_string().contains("n = 90"));
    assert_eq!(count("u(n) = n * 3^n + factorial(n)", "grammar(R)(0..4)"), "1, 4, 20, 87, 348");
}
