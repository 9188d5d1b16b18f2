//! GP checks certificates, and rejects each with one number changed.

use crate::random_classes::RandomClass;
use crate::random_sums::{SEQUENCES, random_sum};
use crate::respelt_classes::respelt;
use crate::support::{Rng, output, seeds, session};
use std::process::Command;

const LIBRARY: &str = "import \"std/paths\"; import \"std/trees\"; import \"std/permutations\"; import \"std/sets\"\n";

fn of_terms(left: &str, right: &str) -> String {
    format!("{SEQUENCES}recurrence X {{ x(n) = {left} }}; recurrence Y {{ y(n) = {right} }}; prove X == Y")
}

fn of_classes(keyword: &str, left: &str, right: &str) -> String {
    format!("{keyword} X {{ {left} }}; {keyword} Y {{ {right} }}; prove X == Y")
}

fn odd_and_strict() -> String {
    of_classes("class", "P = MSet(Z * Seq(Z^2))", "P = PowerSet(Z * Seq(Z))")
}

/// Proofs of every kind that has a certificate, each with a function of the checker that it must call.
pub fn proofs() -> Vec<(String, &'static str)> {
    let apery = "sum(binomial(n, k)^2 * binomial(n + k, k)^2 for k in 0..n)";
    let strehl = "sum(binomial(n, k) * binomial(n + k, k) * sum(binomial(k, j)^3 for j in 0..k) for k in 0..n)";
    let dixon = "sum((-1)^(n + k) * binomial(2 * n, k)^3 for k in 0..2 * n)";
    let proofs = [
        (of_terms("sum(binomial(n - k, k) for k in 0..n)", "Fib(n + 1)"), "telescoping"),
        (of_terms(apery, strehl), "telescoping"),
        (of_terms(dixon, "factorial(3 * n) / factorial(n)^3"), "telescoping"),
        (of_terms("sum(binomial(n + k, k) for k in 2..n)", "binomial(2 * n + 1, n) - n - 2 + 0^n"), "telescoping"),
        (of_terms("sum(binomial(n, k) * Derangements(k) for k in 0..n)", "factorial(n)"), "product"),
        (of_terms("sum(binomial(n, 2 * k) * BinaryTrees(k) for k in 0..n)", "MotzkinPaths(n)"), "algebraic"),
        (of_terms("Fib(n + 2) * Fib(n) - Fib(n + 1)^2", "-(-1)^n"), "recurrence"),
        (of_terms("sum(Fib(k) * Fib(n - k) for k in 0..n)", "((n - 1) * Fib(n) + 2 * n * (Fib(n + 1) - Fib(n))) / 5"), "rational"),
        ("prove DyckPaths == BinaryTrees".into(), "algebraic"),
        (
            "rational recurrence H { h(0) = 0; h(n) = h(n - 1) + 1 / n }
             rational recurrence S { s(n) = sum((-1)^(k + 1) * binomial(n, k) / k for k in 1..n) }; prove S == H"
                .into(),
            "product",
        ),
        (
            "recurrence S { s(0) = 2; s(n) = s(n - 1)^2 - s(n - 1) + 1 }
             recurrence P { u(n) = p(n) + 1; p(0) = 1; p(n) = p(n - 1) * u(n - 1) }; prove S == P"
                .into(),
            "induction",
        ),
        (
            "grammar C over Nat { C if n == 1 -> eps; C -> (n - 1) * C[k] C[n - k] for k in 1..n - 1 }; let D = C; prove C == D".into(),
            "firstTerms",
        ),
        (of_classes("labelled class", "M = Set(Cycle(T)); T = Z * Set(T)", "S = Seq(T); T = Z * Set(T)"), "byCancelling"),
        (of_classes("labelled class", "T = least Z * Set(T)", "C = Cycle(Z)"), "byEquation"),
        (of_classes("labelled class", "P = Set(Cycle(T)); T = Z * Seq(T)", "S = Seq(T); T = Z + T * T"), "byEquation"),
        ("labelled class C { P = Set(Set(Z, card >= 1)) }; prove C == BlockPartitions".into(), "byDerivative"),
        (
            "labelled class C { P = 5 + Set(Set(Z, card >= 1)) }
             recurrence R { a(1) = 1; a(n + 1) = 1 + sum(binomial(n, k) * a(k) for k in 1..n) }; prove C == R"
                .into(),
            "byDerivative",
        ),
        (odd_and_strict(), "solution"),
        (of_classes("class", "A = MSet(Z + T); T = Z * PowerSet(T)", "A = Seq(Z) * MSet(T); T = Z * PowerSet(T)"), "byLambert"),
        (
            of_classes("class", "T = Z * MSet(T)", "T = Z + Z * T + Z * MSet(T, card == 2) + Z * MSet(T, card >= 3)"),
            "byInflating",
        ),
        (of_classes("class", "A = Cycle(T); T = Z + T * T", "A = Cycle(T); T = Z * Seq(T)"), "byOperands"),
    ];
    proofs.map(|(proof, function)| (format!("{LIBRARY}{proof}"), function)).into()
}

/// Whether GP prints `verified`. It reads the script as its input, and so goes on after an error.
fn is_verified(script: &str) -> bool {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, script).unwrap();
    let ran = Command::new("gp").args(["-q", "-f"]).stdin(file.reopen().unwrap()).output();
    let ran = ran.unwrap_or_else(|cause| panic!("these tests need `gp`: {cause}"));
    let is_verified = ran.stdout.ends_with(b"verified\n");
    assert_eq!(is_verified, ran.stderr.is_empty(), "{}\n{script}", String::from_utf8_lossy(&ran.stderr));
    is_verified
}

/// Where each coefficient and each term of the data stands. The index from which a claim is made is neither.
fn numbers(script: &str) -> Vec<std::ops::Range<usize>> {
    let (start, end) = (script.find("certificate() = {").unwrap(), script.find("\n}\n").unwrap());
    let mut places = Vec::new();
    let mut offset = start;
    for line in script[start..end].split_inclusive('\n') {
        let is_data =
            !["\\\\", "equal(", "induction(", "conclusion("].iter().any(|word| line.trim_start().starts_with(word));
        for word in line.split_inclusive(|character: char| !character.is_ascii_alphanumeric()) {
            let digits = word.bytes().take_while(u8::is_ascii_digit).count();
            places.extend((is_data && digits > 0).then_some(offset..offset + digits));
            offset += word.len();
        }
    }
    places
}

#[test]
fn gp_verifies_each_kind_and_no_changed_copy() {
    let rng = &mut Rng::new(1);
    for (proof, function) in proofs() {
        let script = output(&format!("{proof} as gp"));
        assert!(script.contains(&format!("\n  {function}(")) && script.contains("on trust"), "{script}");
        assert!(is_verified(&script), "{script}");
        let places = numbers(&script);
        for _ in 0..40 {
            let place = rng.pick(&places).clone();
            let mut changed = script.clone();
            changed.replace_range(
                place.clone(),
                &(script[place].parse::<num_bigint::BigInt>().unwrap() + 1u8).to_string(),
            );
            assert!(!is_verified(&changed), "{changed}");
        }
    }
}

#[test]
fn gp_verifies_the_recurrences_of_random_sums() {
    for seed in seeds(16) {
        let sum = random_sum(&mut Rng::new(seed));
        let program = format!("{SEQUENCES}recurrence S {{ s(n) = {sum} }}; let R = recurrence(S); prove S == R as gp");
        assert!(is_verified(&output(&program)), "{sum}");
    }
}

/// Such a recurrence says nothing at its pole, and the first side is not zero from there on.
#[test]
fn gp_takes_no_coefficient_with_a_pole() {
    let script = output(&format!("{} as gp", of_terms("sum(binomial(n - k, k) for k in 0..n)", "Fib(n + 1)")));
    let data = "certificate() = {
        equation(U, [1], Shift(U, 1)); equation(A1, [], Times(U, prod(i = 0, 49, n - i))); equation(B1, [], Terms(0));
        recurrence(U, [1, -1], [1]); recurrence(A1, [1, -n / (n - 50)], [0]); recurrence(B1, [1, -n / (n - 50)], [0]);
        equal(A1, B1, 0);";
    assert!(!is_verified(&format!("{data}{}", &script[script.find("\n}\n").unwrap()..])));
}

/// The first terms, the identity and the recurrence of this sum all hold if its range is cut short only from n = 31 on.
#[test]
fn gp_checks_the_ends_of_a_range() {
    let script = output(&format!("{} as gp", of_terms("sum(binomial(n + k, k) * 2^(n - k) for k in 0..n)", "4^n")));
    let shorter = script.replace("Summed(0, n,", "Summed(0, (30 * n + 30) / 31,");
    assert!(is_verified(&script) && shorter != script && !is_verified(&shorter));
}

/// Two large classes may be left undecided within these few steps, or get no certificate.
#[test]
fn gp_verifies_random_classes_against_their_respellings() {
    let mut by_relations = 0;
    for seed in seeds(16) {
        let rng = &mut Rng::new(seed);
        let class = RandomClass::new(rng, seed % 2 == 0);
        let other = respelt(rng, &class, 30).to_string().replacen("class C", "class D", 1);
        let program = format!("{class}{other}prove C == D as gp");
        match session(300_000_000).run(&program) {
            Ok(script) => {
                assert!(is_verified(&script), "{program}");
                by_relations += usize::from(script.contains("\n  conclusion("));
            }
            Err(error) => {
                assert!(error.code() == "E315" || error.to_string().contains("limit of"), "{error}\n{program}")
            }
        }
    }
    assert!(6 * by_relations >= seeds(16).count(), "{by_relations}");
}

/// The first terms stay as they are listed, whichever equation gains a late term.
#[test]
fn gp_rejects_a_late_change_to_an_equation() {
    let script = output(&format!("{} as gp", odd_and_strict()));
    let equations = Vec::from_iter(script.lines().filter(|line| line.starts_with("  equation(")));
    assert!(equations.len() > 10);
    for line in equations {
        let (start, series) = line.strip_suffix(");").unwrap().split_once("], ").unwrap();
        let changed = script.replace(line, &format!("{start}], Plus([{series}, Terms(x^50)]));"));
        assert!(!is_verified(&changed), "{changed}");
    }
}

#[test]
fn gp_needs_every_step_and_the_terms_up_to_the_roots_of_their_determinant() {
    let script = output(&format!("{} as gp", odd_and_strict()));
    let steps = Vec::from_iter(script.lines().filter(|line| line.starts_with("  by")));
    for pair in steps.windows(2) {
        assert!(
            !is_verified(&script.replace(pair[0], "")) && !is_verified(&script.replace(pair[0], pair[1])),
            "{}",
            pair[0]
        );
    }
    assert!(!is_verified(&script.replace("conclusion(A1, B1, 0, ", "conclusion(A1, B1, 0, 2*")));

    // Both sides solve (n - 40) a(n) = 0, so the step says nothing at n = 40.
    let checker = &script[script.find("\n}\n").unwrap()..];
    let with_right_side = |series: &str| {
        let data = format!(
            "equation(A1, [], Terms(x^40)); equation(B1, [], Terms({series})); firstTerms(A1, [0]); firstTerms(B1, [0]);
             relations([A1 - x^40, D(A1) - 40*A1, B1 - {series}, D(B1) - 40*B1, A1 - B1]);
             byEquation(A1, 1, g(1)); byDerivative(g(1), 40*g(1) + g(2));
             byEquation(B1, 1, g(3)); byDerivative(g(3), 40*g(3) + g(4));
             byDerivative(g(5), 40*g(5) + g(2) - g(4)); conclusion(A1, B1, 0, g(5));"
        );
        format!("certificate() = {{{data}{checker}")
    };
    assert!(is_verified(&with_right_side("x^40")) && !is_verified(&with_right_side("2*x^40")));
}
