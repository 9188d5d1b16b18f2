//! Arithmetic under `mod`, against the exact value and against theorems.

use crate::support::{Rng, error_code, output, seeds};
use num_bigint::BigInt;
use num_integer::Integer;

const OBJECTS: &str = "recurrence F { f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2) }\nrecurrence N { u(n) = n }\n";

#[test]
fn numbers_too_large_to_hold_have_residues() {
    for (command, value) in [
        ("3^(10^18) mod 1000000007", "246336683"),
        ("(3^(10^18) - 1) / 2 mod 10^9", "0"),
        ("3^(-(10^30)) * 3^(10^30) mod 10^40", "1"),
        ("F(10^18)^N(2) / F(10^18) - F(10^18) mod 1000000007", "0"),
        // Fermat's, Wilson's and Lucas's theorems.
        ("5^(10^9 + 6) mod 10^9 + 7", "1"),
        ("N(1) * factorial(1000002) mod 1000003", "1000002"),
        ("binomial(7 * 101^20 + 5, 3 * 101^20 + 2) mod 101", "47"),
        ("factorial(10^30) + 1 mod 1000000007", "1"),
        ("factorial(10^15) mod 10^18", "0"),
        // Neither an exponent nor an argument is reduced.
        ("2^N(8) mod 7", "4"),
        ("factorial(N(8)) mod 7", "0"),
        ("binomial(N(9), N(2)) mod 4", "0"),
        ("(N(1) / 2 + 1 / 2) mod 4", "1"),
    ] {
        assert_eq!(output(&format!("{OBJECTS}count {command}")).trim_end(), value, "{command}");
    }
    for (command, code) in [
        ("N(1) / 0 mod 1", "E301"),
        ("N(0)^(-1) mod 1", "E301"),
        ("factorial(N(1) - 2) mod 7", "E301"),
        ("3^(10^18) / 2 mod 4", "E505"),
    ] {
        assert_eq!(error_code(&format!("{OBJECTS}count {command}")), code, "{command}");
    }
}

#[test]
fn a_factorial_is_not_held_in_full() {
    let expected = (1..=10_000_000u64).fold(1, |product, factor| product * factor % 1_000_000_007);
    let mut limits = idx::Limits::default();
    limits.max_memory = 100 << 20;
    let program = format!("{OBJECTS}count N(1) * factorial(10^7) mod 1000000007");
    assert_eq!(idx::Session::with_limits(limits).run(&program).unwrap(), format!("{expected}\n"));
}

fn expression(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return format!("{}({})", rng.pick(&["N", "F"]), rng.range(0, 12));
    }
    let [left, right] = [depth - 1, rng.below(depth)].map(|depth| expression(rng, depth));
    let small = format!("N({}) - {}", rng.range(0, 14), rng.range(0, 3));
    match rng.below(10) {
        0 => format!("({left})^({small})"),
        1 => format!("(factorial({small}) + {left})"),
        2 => format!("binomial({left}, {small})"),
        3 => format!("max({left}, -{right})"),
        _ => format!("({left} {} {right})", rng.pick(&["+", "-", "*", "*", "/", "/", "/", "%"])),
    }
}

#[test]
fn a_residue_is_that_of_the_exact_value() {
    let mut session = idx::Session::new();
    session.run(OBJECTS).unwrap();
    let mut outcomes = [0; 3];
    for seed in seeds(500) {
        let rng = &mut Rng::new(seed);
        let written = expression(rng, 3);
        let modulus: BigInt =
            rng.pick(&["1", "2", "4", "7", "12", "360", "1000003", "100000000000000000000"]).parse().unwrap();
        let exact = session.run(&format!("count {written}")).ok().map(|text| {
            let fraction = text.split_whitespace().next().unwrap();
            let (above, below) = fraction.split_once('/').unwrap_or((fraction, "1"));
            let inverse = below.parse::<BigInt>().unwrap().modinv(&modulus)?;
            Some(format!("{}\n", (above.parse::<BigInt>().unwrap() * inverse).mod_floor(&modulus)))
        });
        outcomes[exact.as_ref().map_or(0, |residue| 1 + usize::from(residue.is_some()))] += 1;
        let found = session.run(&format!("count {written} mod {modulus}"));
        assert_eq!(found.ok(), exact.flatten(), "{written} mod {modulus}");
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn a_huge_power_can_be_asserted_and_taken_under_a_huge_modulus() {
    output("assert 3^(10^18) == 246336683 mod 1000000007");
    let modulus = "(10^9000 + 1)";
    output(&format!("assert factorial(1) * (-3)^40001 == (-3)^40001 % {modulus} mod {modulus}"));
}
