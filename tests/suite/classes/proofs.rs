//! `prove` on classes, and on rules that have symbolic equations.

use crate::random_classes::RandomClass;
use crate::respelt_classes::{respelt, with_object};
use crate::support::{Rng, output, run, seeds, session};

const CAYLEY: &str = "T = Z * Set(T)";
const ROOTED: &str = "T = Z * MSet(T)";
const PARTITIONS: &str = "P = MSet(Seq(Z, card >= 1))";

fn claim(keyword: &str, left: &str, right: &str) -> String {
    format!("{keyword} X {{ {left} }}\n{keyword} Y {{ {right} }}\nprove X == Y")
}

/// A class and another spelling of it, as `C` and `D`.
fn both(class: &RandomClass, other: &RandomClass) -> String {
    format!("{class}{}", other.to_string().replacen("class C", "class D", 1))
}

#[track_caller]
fn assert_equal(program: &str) {
    assert_eq!(output(program), "equal for all n\n", "{program}");
}

#[track_caller]
fn assert_differ_at(program: &str, n: u32) {
    let error = run(program).expect_err(program);
    assert!(
        error.code() == "E312" && error.to_string().contains(&format!("first differ at n = {n}:")),
        "{error}\n{program}"
    );
}

#[test]
fn labelled_identities_are_proved() {
    for (left, right) in [
        ("P = Set(Cycle(Z))", "S = Seq(Z)"),
        ("M = Set(Cycle(T)); T = Z * Set(T)", "S = Seq(T); T = Z * Set(T)"),
        (CAYLEY, "T = Z * F; F = Set(Z * F)"),
        (CAYLEY, "T = Z * F; F = 1 + least T * F"),
        (CAYLEY, "T = Z + Z * T + Z * Set(T, card == 2) + Z * Set(T, card >= 3)"),
        ("B = 1 + least Z * B * B", "S = Seq(Z)"),
        ("T = least Z * Set(T)", "C = Cycle(Z)"),
        ("T = least Z * Seq(T)", "T = Z + Set(T, card == 2)"),
        ("P = Set(Set(Z, card >= 1))", "P = 1 + least Z * Set(Z) * P"),
        ("P = Set(Cycle(Z, card >= 2)) * Set(Z)", "P = Seq(Z)"),
        ("P = Set(Cycle(T)); T = Z * Seq(T)", "S = Seq(T); T = Z + T * T"),
        ("P = Set(Cycle(Z)) * Set(Z, card <= 40)", "P = Seq(Z) * Set(Z, card <= 40)"),
    ] {
        assert_equal(&claim("labelled class", left, right));
    }
}

#[test]
fn unlabelled_identities_are_proved() {
    for (left, right) in [
        (ROOTED, "T = Z * F; F = MSet(Z * F)"),
        (ROOTED, "T = Z + Z * T + Z * MSet(T, card == 2) + Z * MSet(T, card >= 3)"),
        ("A = MSet(T + B); T = Z * MSet(T); B = Z + B * B", "A = MSet(T) * MSet(B); T = Z * MSet(T); B = Z * Seq(B)"),
        ("A = MSet(Z + T); T = Z * PowerSet(T)", "A = Seq(Z) * MSet(T); T = Z * PowerSet(T)"),
        ("T = 1 + Z * MSet(T, card == 3)", "T = 1 + U; U = Z * MSet(U, card <= 3)"),
        ("A = Cycle(T); T = Z + T * T", "A = Cycle(T); T = Z * Seq(T)"),
        ("A = MSet(O); O = Z + Z * Z * O", "A = PowerSet(Cycle(Z))"),
        (PARTITIONS, "A = PowerSet(Z * Seq(Z)) * MSet(Z^2 * Seq(Z^2))"),
        (PARTITIONS, "A = Seq(Z^100) * MSet(Seq(Z, 1 <= card <= 99) + Seq(Z, card >= 101))"),
    ] {
        assert_equal(&claim("class", left, right));
    }
}

#[test]
fn rules_and_classes_mix() {
    let library = ["partitions", "permutations", "sets"];
    let imports = String::from_iter(library.map(|name| format!("import \"std/{name}\"\n")));
    let euler = "a(0) = 1; a(1) = 1; a(n + 1) = sum(binomial(n, k) * a(k) * a(n - k) for k in 0..n) / 2";
    for program in [
        "prove OddPartitions == StrictPartitions".into(),
        "prove SetPartitions == BlockPartitions".into(),
        format!("class C {{ {PARTITIONS} }}\nprove C == IntegerPartitions"),
        "labelled class C { P = Set(Set(Z, card >= 1)) }\nprove C == BlockPartitions".into(),
        format!("recurrence R {{ {euler} }}\nprove R == ZigzagPermutations"),
        "labelled class C { T = Z + Set(T, card >= 3) + Cycle(T, card >= 2) }\nprove grammar(C) == C".into(),
        "labelled class L { P = Set(Cycle(Z)) * Set(Z) * Set(Z) }\nrecurrence R { a(0) = 1; a(n) = n * a(n - 1) + 2^n }\nprove L == R".into(),
        "labelled class L { P = 1 + least Z * P + least Z * P }\nclass U { S = Seq(Z + Z) }\nprove L == U".into(),
    ] {
        assert_equal(&(imports.clone() + &program));
    }
}

#[test]
fn terms_before_the_first_index_do_not_count() {
    let class = "labelled class C { P = 5 + Set(Set(Z, card >= 1)) }\n";
    let bell = |first: &str| format!("{class}recurrence R {{ {first} }}\nprove C == R");
    let step = "a(n + 1) = 1 + sum(binomial(n, k) * a(k) for k in 1..n)";
    assert_eq!(output(&bell(&format!("a(1) = 1; {step}"))), "equal for all n >= 1\n");
    assert_differ_at(&bell(&format!("a(0) = 1; a(1) = 1; {step}")), 0);
}

#[test]
fn a_late_difference_is_found() {
    assert_differ_at(&claim("class", PARTITIONS, "P = MSet(Z * Seq(Z), card <= 39)"), 40);
    assert_differ_at(&claim("class", PARTITIONS, "P = MSet(Z * Seq(Z)) + Z^200"), 200);
    assert_differ_at(&claim("class", PARTITIONS, "P = MSet(Seq(Z, 1 <= card <= 299) + Seq(Z, card >= 301))"), 300);
    assert_differ_at(&claim("labelled class", CAYLEY, "T = Z * Set(T, card <= 100)"), 102);
    assert_differ_at(&claim("labelled class", "P = Seq(Z)", "P = Set(Cycle(Z, card <= 99))"), 100);
}

#[test]
fn a_difference_beyond_the_search_is_no_proof() {
    let error = run(&claim("class", ROOTED, "T = Z * MSet(T) + Z^9000")).unwrap_err();
    assert_eq!(error.code(), "E310");
    assert!(error.to_string().contains("can't tell") && error.to_string().contains("agree for n = 0..255"), "{error}");
}

#[test]
fn the_limit_on_steps_holds() {
    let error = session(200_000).run(&claim("class", ROOTED, "T = Z * MSet(T) + Z^9000")).unwrap_err();
    assert!(error.to_string().contains("limit of 200000 steps"), "{error}");
}

/// A large recursive class may be left undecided, the more so within these few steps.
#[test]
fn most_random_classes_are_proved_equal_to_their_respellings() {
    let mut undecided = Vec::new();
    for seed in seeds(30) {
        let rng = &mut Rng::new(seed);
        let class = RandomClass::new(rng, seed % 2 == 0);
        let other = respelt(rng, &class, 40);
        let program = both(&class, &other) + "prove C == D";
        match session(60_000_000).run(&program) {
            Ok(output) => assert_eq!(output, "equal for all n\n"),
            Err(error) if error.to_string().contains("limit of 60000000 steps") => undecided.push(seed),
            Err(error) => panic!("{error}\n{program}"),
        }
    }
    assert!(5 * undecided.len() <= seeds(30).count(), "{undecided:?}");
}

#[test]
fn random_classes_equal_their_grammars() {
    for seed in seeds(6) {
        let class = RandomClass::new(&mut Rng::new(seed), true);
        assert_equal(&format!("{class}prove grammar(C) == C"));
    }
}

#[test]
fn random_classes_differ_from_respellings_with_a_late_object() {
    for seed in seeds(9) {
        let rng = &mut Rng::new(seed);
        let class = RandomClass::new(rng, seed % 2 == 0);
        let size = [40, 100, 300][seed as usize % 3];
        let other = with_object(&respelt(rng, &class, 40), 0, size);
        assert_differ_at(&(both(&class, &other) + "prove C == D"), size);
    }
}
