//! `gcd`, `phi`, `moebius` and `sigma`, in recurrences and in arithmetic on counts.

use crate::support::{Rng, error_code, output, run, session};

#[test]
fn each_function_agrees_with_its_definition() {
    for (function, definition) in [
        ("phi(n)", "sum(1 for k in 1..n if gcd(k, n) == 1)"),
        ("sigma(n)", "sum(d for d in 1..n if n % d == 0)"),
        ("sigma(n, n % 4)", "sum(d^(n % 4) for d in 1..n if n % d == 0)"),
        ("moebius(n)", "-sum(a(d) for d in 1..n - 1 if n % d == 0)"),
        ("gcd(n, -60, 90)", "sum(phi(d) for d in 1..30 if n % d == 0 and 30 % d == 0)"),
    ] {
        output(&format!(
            "recurrence F {{ a(1) = 1; a(n) = {function} }}; recurrence D {{ a(1) = 1; a(n) = {definition} }}
             assert F(1..150) == D(1..150); assert F(1..150) == D(1..150) mod 12"
        ));
    }
}

#[test]
fn products_of_large_primes_are_factored() {
    let primes = [2u128, 3, 1021, 1031, 65_537, 1_000_003, 2_147_483_647, 3_037_000_493];
    let mut rng = Rng::new(1);
    for _ in 0..60 {
        let mut chosen = vec![*rng.pick(&primes), *rng.pick(&primes)];
        chosen.extend((0..rng.below(4)).map(|_| *rng.pick(&primes[..4])));
        chosen.sort();
        let number: u128 = chosen.iter().product();
        let powers = || chosen.chunk_by(u128::eq).map(|equal| (equal[0], equal.len() as u32));
        let phi: u128 = powers().map(|(prime, times)| prime.pow(times - 1) * (prime - 1)).product();
        let divisors: u32 = powers().map(|(_, times)| times + 1).product();
        output(&format!("assert phi({number}) == {phi}; assert sigma({number}, 0) == {divisors}"));
    }
    assert_eq!(output("count phi(10^40) / 10^39; count moebius(factorial(100))"), "4\n0\n");
}

#[test]
fn under_a_modulus_the_arguments_stay_exact() {
    let growing = "recurrence R { a(0) = 6; a(n) = sigma(a(n - 1)) + gcd(10, 4, a(n - 1)) }";
    let exact = output(&format!("{growing}\ncount R(20) % 7"));
    assert_eq!(output(&format!("{growing}\ncount R(20) mod 7")), exact);
    let residue = output("count 1 + 2^(10^18) + 3^(10^18) + 6^(10^18) mod 1009");
    assert_eq!(output("count sigma(6, 10^18) mod 1009"), residue);
    assert_eq!(output("recurrence R { a(n) = sigma(6, 10^18) }\ncount R(0) mod 1009"), residue);
}

#[test]
fn a_bad_argument_is_an_error_that_says_why() {
    for (call, code, reason) in [
        ("phi(0)", "E301", "below 1"),
        ("moebius(-3)", "E301", "below 1"),
        ("sigma(4, -1)", "E301", "negative exponent"),
        ("sigma(2^127 - 1)", "E301", "too large for idx to factor"),
        ("phi(1, 2)", "E207", "one argument"),
        ("gcd(4)", "E207", "two or more"),
        ("sigma(1, 2, 3)", "E207", "one or two"),
    ] {
        for program in [format!("count {call}"), format!("recurrence R {{ a(n) = {call} }}\ncount R(0)")] {
            let error = run(&program).unwrap_err();
            assert!(error.code() == code && error.to_string().contains(reason), "{error}");
        }
    }
    assert!(run("recurrence R { a(n) = gcd(n / 2, 1) }\ncount R(1)").unwrap_err().to_string().contains("not a whole"));
    assert_eq!(session(1_000_000).run("count phi(2^100000 + 1)").unwrap_err().exit_status(), 3);
}

#[test]
fn a_misplaced_function_is_told_what_to_write() {
    for (program, help) in [
        ("recurrence R { a(n) = sum(1 for k in 1..n if moebius(k) != 0) }", "`moebius(k)^2` is 1"),
        ("recurrence R { a(0) = 1; a(n) = a(phi(n) - 1) }", "`0^((phi(k) - n)^2)` is 1"),
        ("recurrence R { a(n) = sigma(n) % 2 }", "mod m"),
        ("recurrence R { a(n) = sum(1 for k in 1..n if phi(k) == 1); phi(n) = n }", "mod m"),
        ("grammar G over Nat { S -> \"a\" for k in 1..n if gcd(k, n) == 1 }", "only in a recurrence's equation"),
        ("recurrence R { a(n) = phi(n) }\ncount R(0..3)", "give `a(0)` as an initial value"),
    ] {
        let error = run(program).unwrap_err();
        assert!(error.to_string().contains(help), "{error}");
    }
    output(
        "recurrence Squarefree { a(n) = sum(moebius(k)^2 for k in 1..n) }; assert Squarefree(100) == 61
         recurrence Preimages { a(n) = sum(0^((phi(k) - n)^2) for k in 1..100) }; assert Preimages(1..4) == 2, 3, 0, 4",
    );
}

#[test]
fn a_name_of_the_user_wins_and_show_reads_back() {
    assert_eq!(output("recurrence R { phi(0) = 5; phi(n) = phi(n - 1) + sum(gcd for gcd in 1..n) }\nR(2)"), "9\n");
    let program = "recurrence Early { a(n) = sigma(n + 1) + sum(1 for k in 1..n if gcd(k, 6) == 1) }
        recurrence sigma { a(n) = 100 }; recurrence gcd { a(n) = 1000 }; recurrence phi { a(n) = 0 }
        recurrence R { a(n) = sigma(n) + gcd(n) + phi(n) + Early(n) }\n";
    assert_eq!(output(&format!("{program}count R(5); count sigma(5)")), "1114\n100\n");
    let shown = output(&format!("{program}show R"));
    assert!(shown.contains("recurrence phi {"), "{shown}");
    assert_eq!(output(&format!("{shown}count R(5)")), "1114\n");
}

#[test]
fn the_readers_of_formulas_refuse_them_at_the_call() {
    for value in ["phi(n)", "gcd(n, 6)", "gcd(n, 6) % 4", "a(gcd(n - 1, 6))", "sum(k for k in 1..n if gcd(k, 2) == 1)"]
    {
        for command in ["gf R", "show grammar(R)", "formula R"] {
            let error = run(&format!("recurrence R {{ a(1) = 1; a(n) = a(n - 1) + {value} }}\n{command}")).unwrap_err();
            assert!(error.code() == "E310" && error.to_string().contains(" for `"), "{error}");
        }
    }
}

#[test]
fn sigma_is_read_as_a_sum_only_where_it_has_a_value() {
    let euler = "recurrence P { p(0) = 1; p(n) = sum(sigma(k) * p(n - k) for k in 1..n) / n }";
    assert!(output(&format!("{euler}\nplan P(3000)")).starts_with("power series"));
    output(&format!("{euler}\nimport \"std/partitions\"\nassert P(400) == IntegerPartitions(400)"));
    let from_zero = euler.replace("1..n", "0..n").replace("p(n - k)", "p(n - 1 - k)").replace("0..n", "0..n - 1");
    assert_eq!(error_code(&format!("{from_zero}\ncount P(3000) mod 1000003")), "E301");
}
