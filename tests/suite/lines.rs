//! Recurrences that divide, and the ordinary grammars beside the fast paths, against the general engine.

use crate::support;
use crate::support::{Forcing, Rng, error_code, output};

const MODULI: [&str; 10] = ["1", "2", "7", "1000", "1009", "1000000007", "2^31 + 11", "2^63", "2^64", "10^30 + 57"];

const MOTZKIN: &str =
    "recurrence M { m(0) = 1; m(1) = 1; m(n) = ((2 * n + 1) * m(n - 1) + (3 * n - 3) * m(n - 2)) / (n + 2) }\n";
const CATALAN: &str = "recurrence C { c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2) }\n";

fn compare(forcing: &mut Forcing, rows: &[&[&str]], program: &str) {
    let outcome = |result: Result<String, idx::Error>| result.map_err(|error| error.code());
    let expected = outcome(forcing.run(&[], program));
    for shortcuts in rows {
        assert_eq!(outcome(forcing.run(shortcuts, program)), expected, "{shortcuts:?} in\n{program}");
    }
}

/// Most are whole at every n.
fn dividing(rng: &mut Rng) -> String {
    let (b, c, k) = (rng.range(-3, 3), rng.range(-2, 3), rng.range(0, 3));
    let square = b * b - 4 * c;
    let inner = match rng.below(10) {
        0 => format!(
            "v(0) = 1; v(1) = {b}; v(n) = ((2 * n + 1) * {b} * v(n - 1) - (n - 1) * {square} * v(n - 2)) / (n + 2)"
        ),
        1 => format!(
            "v(0) = 1; v(1) = {b}; v(n + 1) = (2 * n + 1) / (n + 1) * {b} * v(n) - n / (n + 1) * {square} * v(n - 1)"
        ),
        2 => format!("v(0) = {c}; v(n + 1) = {b} * (4 * n + 2) * v(n) / (n + 2)"),
        3 => format!(
            "v(0) = 1; v(n) = 3 * (3 * n - 1) * (3 * n - 2) * v(n - 1) / ({} * n * (2 * n + 1))",
            rng.pick(&[2, -2])
        ),
        4 => format!("v(n) = binomial({} * n + {k}, n + {b})", rng.range(1, 4)),
        5 => format!("v(-2) = 0; v(n) = factorial(2 * n + {k}) / (factorial(n) * factorial(n + {k})) * ({b})^n"),
        6 => format!("v(0) = 1; v(n) = (n + {k})^2 * ({b} * n + {c}) * v(n - 1)"),
        7 => format!("v(n) = ({}^n - 1) / {}", 2 * k + 3, 2 * k + 2),
        8 => format!("v(0) = 1; v(n) = (n^2 + {k}) * (n + 10^40) * v(n - 1) / (n - 1 + 10^40) * (n - 1 + 10^40)"),
        _ => format!("v(0) = 720; v(n) = (n + {b}) * v(n - 1) / (n - {})", 20 * k - 1),
    };
    let outer = ["u(n) = v(n)", "u(n) = v(n)", "u(0) = 2; u(n) = v(n) - u(n - 1) + n", "u(n) = v(n) * (n^2 + n) / 2"];
    format!("recurrence R {{ {}; {inner} }}\n", rng.pick(&outer))
}

#[test]
fn recurrences_that_divide_keep_their_terms() {
    let rows: [&[&str]; 4] =
        [&["Line"], &["Line", "ProductTree"], &["Line", "PrimeExponents", "Decimal"], &["Line", "Differences"]];
    let mut forcing = Forcing::default();
    for seed in 0..100 {
        let rng = &mut Rng::new(seed);
        let (recurrence, far) = (dividing(rng), rng.range(8, 70));
        let range = format!("R({}..{far})", rng.range(0, far));
        for call in [
            format!("R({far})"),
            format!("R({far}) mod {}", rng.pick(&MODULI)),
            format!("{range} mod {}", rng.pick(&MODULI)),
            range,
        ] {
            compare(&mut forcing, &rows, &format!("{recurrence}count {call}"));
        }
    }
    forcing.assert_taken(&["ProductTree", "PrimeExponents", "Decimal", "Differences"], 20);
}

#[test]
fn far_terms_past_the_checked_ones() {
    for (recurrence, name) in [(MOTZKIN, "M"), (CATALAN, "C")] {
        for call in
            ["(4100)", "(4100..4103) mod 1000", "(2900..3100) mod 3001", "(30000) mod 1000000007", "(4100) mod 2^64"]
        {
            let program = format!("{recurrence}count {name}{call}");
            assert_eq!(
                output(&program),
                support::session(u64::MAX).general_engine().run(&program).unwrap(),
                "{name}{call}"
            );
        }
    }
    let halves = "recurrence R { u(n) = (3^n - 1) / 2 }; recurrence S { u(0) = 0; u(n) = 3 * u(n - 1) + 1 }";
    output(&format!("{halves}; assert R(10^18) == S(10^18) mod 1000"));
    for far in [
        format!("{CATALAN}C(10^12)"),
        format!("{halves}; R(10^18)"),
        "recurrence R { u(n) = factorial(n) }; R(10^8)".into(),
    ] {
        assert!(support::run(&far).unwrap_err().to_string().contains("too large"), "{far}");
    }
}

#[test]
fn terms_that_are_not_whole_are_found() {
    let early = "recurrence R { u(0) = 2^900; u(n) = u(n - 1) * (2 * n + 1) / 2 }";
    assert_eq!(error_code(&format!("{early}; R(10^6) mod 1000000007")), "E309");
    let late = "recurrence R { u(0) = 2^1500; u(n) = u(n - 1) * (2 * n + 1) / 2 }";
    assert_eq!(error_code(&format!("{late}; R(5000)")), "E309");
    assert_eq!(error_code(&format!("{late}; R(5000) mod 10")), "E309");
    assert_eq!(error_code("recurrence R { u(0) = 0; u(n) = u(n - 1) / (n - 4000) }; R(10^6) mod 7"), "E301");
}

fn grammar(rng: &mut Rng, header: &str, guards: &[&str], bodies: &[&str]) -> String {
    let mut text = format!("grammar G{header} {{\n");
    for head in ["A", "B"] {
        text += &format!("{head} if n == {} -> eps\n", rng.range(0, 1));
        for _ in 0..rng.range(1, 3) {
            let body: String =
                rng.pick(bodies).chars().map(|c| if c == '@' { *rng.pick(&['A', 'B']) } else { c }).collect();
            text += &format!("{head} if {} -> {body}\n", rng.pick(guards));
        }
    }
    text + "}\n"
}

const PERIODIC: [&str; 7] = [
    "n > 0",
    "true",
    "n % 2 == 0",
    "n % 3 != 1 and n > 0",
    "n * n % 4 == 1",
    "n > 4 and (n + 1) % 2 == 0",
    "n / 2 > 3",
];

#[test]
fn remainders_in_one_dimension() {
    let bodies = [
        "@[n - 1]",
        "@[n - 2] | @[n - 3]",
        "@[dec]",
        "@[dec then n - 2]",
        "@[max(n - 3, 1)]",
        "@[n - 4] @[2]",
        "@[n - 1] for k in 1..n if k % 2 == 1",
        "@[n - 2] for k in 0..n / 2",
        "@[n - 1] for k in 3..n + n % 2 if (n + k) % 3 != 0 for j in 1..2",
        "@[n - k] for k in 1..4 if (n + k) % 2 == 0",
    ];
    let mut forcing = Forcing::default();
    for seed in 0..100 {
        let rng = &mut Rng::new(seed);
        let header = *rng.pick(&[" over Nat", " over Nat", "(n) over Nat"]);
        let text = grammar(rng, header, &PERIODIC, &bodies);
        let text = if header.starts_with('(') {
            text.replacen("(n) over Nat {", "(m) over Nat { start A[2 * m + 1]", 1)
        } else {
            text
        };
        for call in [format!("G({})", rng.range(9, 40)), format!("G({}..30) mod 1000", rng.range(0, 28))] {
            compare(&mut forcing, &[&["Line", "Period"]], &format!("{text}count {call}"));
        }
    }
    forcing.assert_taken(&["Period"], 100);
    assert!(forcing.run(&["Line", "Period"], &format!("{EVEN}plan G(50)")).unwrap().starts_with("one dimension"));
}

const EVEN: &str = "grammar G over Nat { S if zero -> eps; S -> S[n - 1]; S if n % 2 == 0 -> S[n - 2] }\n";

#[test]
fn uneven_steps() {
    let bodies = [
        "@[n / 2]",
        "@[(n + 1) / 2] | @[n - 1]",
        "@[n / 3] @[n - 2]",
        "B",
        "@[n / d] for d in 2..n if n % d == 0",
        "@[n % 5]",
        "@[9 / (n - 7)]",
        "@[n / 2 - 2] for k in 1..n",
    ];
    let mut forcing = Forcing::default();
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let text = grammar(rng, " over Nat", &PERIODIC, &bodies);
        for call in
            [format!("G({})", rng.range(9, 90)), format!("G({}..30) mod {}", rng.range(0, 28), rng.pick(&MODULI))]
        {
            compare(&mut forcing, &[&["Dense"]], &format!("{text}count {call}"));
        }
    }
    forcing.assert_taken(&["Dense"], 150);
}

#[test]
fn tables_with_remainders_filters_and_wide_moduli() {
    let bodies = [
        "@[n - 1, r] | @[n - 1, (r + n) % 17]",
        "@[n - 1, (3 - 2 * r) % 23]",
        "@[n - 2, r] for k in 1..10^18",
        "@[n - k, r] for k in 0..n if k % 2 == 1",
        "@[k, r] @[n - 1 - k, r] for k in 0..n - 1 if k % 3 != 1 and (k + 1) % 2 == 0",
        "@[n - k, r] for k in n / 99 + 1..n if 2 * k % 3 > 0 for j in 1..k",
        "@[k, r] for k in n - 20..n - 1 if k % 4 == 2",
        "@[n - 1, r] for k in 1..n if k % 2 == 0",
    ];
    let mut forcing = Forcing::default();
    for seed in 0..120 {
        let rng = &mut Rng::new(seed);
        let chosen = if seed % 2 == 0 { &bodies[..3] } else { &bodies[2..] };
        let text = grammar(rng, " over (n: nat, r: nat)", &["n > 0", "n > 1", "n > 0 and r % 9 < 5"], chosen);
        for call in [format!("G({}, 2)", rng.range(9, 25)), format!("G(20..24, 0..1) mod {}", rng.pick(&MODULI[6..]))] {
            compare(&mut forcing, &[&["Table"]], &format!("{text}count {call}"));
        }
    }
    forcing.assert_taken(&["Table"], 150);
}

#[test]
fn ordinary_programs_take_a_fast_path() {
    let programs = include_str!("../bench/speed/ordinary.idx");
    for (call, path) in [
        ("even_steps(10^7) mod 1000000007", "matrix power"),
        ("odd_choices(8000)", "one dimension"),
        ("odd_parts(3000)", "matrix power"),
        ("subset_sums(3000)", "table"),
        ("stern(0..10^6)", "every index"),
        ("forced(10^18) mod 1000000007", "matrix power"),
        ("catalan_ratio(10^6)", "each prime"),
        ("motzkin_ratio(10^5)", "product tree"),
        ("motzkin_ratio(10^8) mod 1000000007", "residues"),
    ] {
        let plan = output(&format!("{programs}plan {call}"));
        assert!(plan.lines().next().unwrap().contains(path), "{call}: {plan}");
    }
}

#[test]
fn plan_does_not_deny_that_a_field_falls() {
    let text = "grammar G over (n: nat, r: nat) { S if n == 0 and r < 500 -> eps; S -> S[n - 1, r * r % 1000] | S[n - 1, (r + 1) % 1000] }";
    let plan = output(&format!("{text}; plan G(3000, 1)"));
    assert!(plan.contains("not affine") && !plan.contains("always falls"), "{plan}");
}
