//! Recurrences: their terms, the conversions to and from them, and `prove`.

use crate::random;
use crate::support::{Rng, error_code, output, run, session};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// `scale * n^degree`, times the term of each sequence at a lag.
struct Summand {
    scale: i64,
    degree: u32,
    reads: Vec<(usize, i64)>,
}

struct Sequence {
    initial: BTreeMap<i64, BigInt>,
    shift: i64,
    summands: Vec<Summand>,
}

/// A random system, with an evaluator that shares nothing with idx.
struct System {
    first: i64,
    sequences: Vec<Sequence>,
}

impl System {
    /// Coefficients and initial values are at least `least`; a summand has at most `degree` terms.
    fn random(rng: &mut Rng, least: i64, degree: i64) -> System {
        let (first, size, order) = (*rng.pick(&[0, 0, 0, 1, 3, -1, -2]), rng.range(1, 3), rng.range(1, 2));
        let sequence = |position: i64| {
            let shift = rng.range(0, 2);
            let mut given: BTreeSet<i64> = (first..(first + order).max(shift)).collect();
            given.extend((rng.chance(20)).then(|| first + rng.range(3, 5)));
            let initial = given.into_iter().map(|index| (index, rng.range(least, 3).into())).collect();
            let summands = (0..rng.range(1, 3)).map(|_| {
                let reads = (0..rng.range(0, degree + 1).min(degree)).map(|_| {
                    let read = rng.range(0, size - 1);
                    (read as usize, rng.range(i64::from(read <= position), order))
                });
                Summand {
                    reads: reads.collect(),
                    scale: *rng.pick(&[1, 1, 2, 11, least]),
                    degree: *rng.pick(&[0, 0, 0, 1, 2]),
                }
            });
            Sequence { initial, shift, summands: summands.collect() }
        };
        System { first, sequences: (0..size).map(sequence).collect() }
    }

    fn declaration(&self, name: &str) -> String {
        let mut text = format!("recurrence {name} {{\n");
        for (position, Sequence { initial, shift, summands }) in self.sequences.iter().enumerate() {
            initial.iter().for_each(|(index, value)| text += &format!("s{position}({index}) = {value}\n"));
            text += &format!("s{position}(n + {shift}) = 0");
            for Summand { scale, degree, reads } in summands {
                text += &format!(" + {scale} * n^{degree}");
                reads.iter().for_each(|(read, lag)| text += &format!(" * s{read}(n + {shift} - {lag})"));
            }
            text += "\n";
        }
        text + "}\n"
    }

    fn terms(&self, count: i64) -> Vec<BigInt> {
        let mut tables = vec![Vec::new(); self.sequences.len()];
        for index in self.first..self.first + count {
            for (position, sequence) in self.sequences.iter().enumerate().rev() {
                let summand = |Summand { scale, degree, reads }: &Summand| {
                    let terms = reads.iter().map(|&(read, lag)| &tables[read][(index - lag - self.first) as usize]);
                    terms.product::<BigInt>() * scale * (index - sequence.shift).pow(*degree)
                };
                let term = sequence.initial.get(&index).cloned();
                let term = term.unwrap_or_else(|| sequence.summands.iter().map(summand).sum());
                tables[position].push(term);
            }
        }
        tables.swap_remove(0)
    }

    /// Checks the first terms of each object made from this system, which is called R.
    fn assert_terms(&self, objects: &[&str], count: i64) {
        let expected: Vec<String> = self.terms(count).iter().map(BigInt::to_string).collect();
        for object in objects {
            let text = format!("{}count {object}({}..{})", self.declaration("R"), self.first, self.first + count - 1);
            assert_eq!(output(&text).trim_end(), expected.join(", "), "{text}");
        }
    }
}

fn systems(seeds: std::ops::Range<u64>, least: i64, degree: i64) -> impl Iterator<Item = System> {
    seeds.map(move |seed| System::random(&mut Rng::new(seed), least, degree))
}

fn message(text: &str) -> String {
    run(text).expect_err(text).to_string()
}

/// The equations that `show` prints for the last object of a program, joined by `; `.
fn equations(text: &str) -> String {
    let shown = output(text);
    let lines = shown.lines().filter_map(|line| line.strip_prefix("  ")).filter(|line| !line.starts_with('#'));
    lines.collect::<Vec<_>>().join("; ")
}

const FACT: &str = r#"
transducer Fact(i) over stack {X} of stack {A, B} of Nat {
  start q0[X[A[i]]]
  q0 if top2(A) and not zero -> q2[dec then push2(B, A)]
  q0 if top2(B) and not zero -> q2[dec]
  q2 -> q0[push1(X, X) then pop2]
  q0 if top2(A) and zero -> "a" q0[pop1]
  q0 if top2(B) and zero -> q0[pop2]
}
"#;

const CATALAN: &str = "recurrence Catalan { c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2) }\n";

#[test]
fn signed_systems_have_the_terms_of_a_plain_loop() {
    systems(0..80, -3, 2).for_each(|system| system.assert_terms(&["R", "simplify(R)"], 9));
}

#[test]
fn residues_match_the_terms() {
    for system in systems(100..140, -3, 2) {
        let residue = (&system.terms(9)[8] % 97 + 97) % 97;
        let text = format!("{}count R({}) mod 97", system.declaration("R"), system.first + 8);
        assert_eq!(output(&text), format!("{residue}\n"), "{text}");
    }
}

#[test]
fn natural_systems_keep_their_terms_round_the_triangle() {
    let stops = ["grammar(R)", "transducer(R)", "recurrence(grammar(R))", "recurrence(grammar(transducer(R)))"];
    systems(200..230, 0, 2).for_each(|system| system.assert_terms(&stops, 8));
}

#[test]
fn a_shown_recurrence_reads_back_in() {
    for system in systems(300..340, -3, 2) {
        let declared = system.declaration("R");
        let shown = output(&format!("{declared}let A = R; let B = simplify(R); show A; show B"));
        let range = format!("{}..{}", system.first, system.first + 7);
        output(&format!("{declared}{shown}assert A({range}) == R({range}); assert B({range}) == R({range})"));
    }
}

#[test]
fn small_systems_are_proved_equal_to_their_round_trip() {
    for system in systems(400..408, 0, 1).chain(systems(420..432, 0, 2)) {
        let text = format!("{}prove R == recurrence(grammar(transducer(R)))", system.declaration("R"));
        let from = if system.first > 0 { format!(" >= {}", system.first) } else { String::new() };
        assert_eq!(output(&text), format!("equal for all n{from}\n"), "{text}");
    }
}

#[test]
fn a_pair_made_to_differ_late_is_refuted_there() {
    for (seed, mut system) in systems(500..520, -3, 1).enumerate() {
        let (original, late) = (system.declaration("R"), 40 + 17 * seed as i64);
        let wrong = system.terms(late + 1).pop().unwrap() + 1;
        system.sequences[0].initial.insert(system.first + late, wrong);
        let text = format!("{original}{}prove R == S", system.declaration("S"));
        assert!(message(&text).contains(&format!("first differ at n = {}:", system.first + late)), "{text}");
    }
}

#[test]
fn random_grammars_have_the_counts_of_their_recurrences() {
    let guards = ["", "", "if zero", "if n > 2", "if n != 3", "if n <= 1 or n == 5", "if n * n > 2 * n + 7"];
    let steps = ["[n - 1]", "[n - 2]", "[n - 1 then dec]", "[min(n, 2 * n - 3) - 1]"];
    let loops = [
        "",
        "",
        "",
        "for k in 1..n",
        "for k in 3..n - 1",
        "for k in n..4",
        "for i in 0..n for j in i + 2..n",
        "for i in 1..n for j in 1..i * i",
    ];
    for seed in 0..80 {
        let mut rng = Rng::new(seed);
        let mut text = format!("grammar G(m) over Nat {{\nstart A[m + {}]\n", rng.range(0, 2));
        for head in ["A", "A", "A", "B", "B", "B"] {
            let child = |rng: &mut Rng| match rng.below(5) {
                0 if head == "A" => "B".to_string(),
                0 | 1 => "\"a\"".to_string(),
                _ => format!("{}{}", rng.pick(&["A", "B"]), rng.pick(&steps)),
            };
            let body = format!("{} {}", child(&mut rng), child(&mut rng));
            text += &format!("{head} {} -> {body} {}\n", rng.pick(&guards), rng.pick(&loops));
        }
        output(&format!("{text}B if n < 2 -> ε\n}}\nassert recurrence(G)(0..10) == G(0..10)"));
    }
}

#[test]
fn whatever_is_read_off_or_proved_agrees_with_counting() {
    let makers =
        [random::computing_transducer, random::wild_transducer, random::finite_grammar, random::cyclic_grammar];
    let (mut read_off, mut proved) = (0, 0);
    for seed in 0..100 {
        let program = makers[seed % makers.len()](&mut Rng::new(seed as u64), "X");
        let within = |steps, commands: &str| session(steps).run(&format!("{program}\n{commands}"));
        // A refusal claims nothing, so there is nothing to compare.
        if within(3_000_000, "show recurrence(X)").is_err() {
            continue;
        }
        let counts = within(200_000, "count X(2..5)");
        if let Ok(counts) = &counts {
            assert_eq!(&output(&format!("{program}\ncount recurrence(X)(2..5)")), counts, "{program}");
            read_off += 1;
        }
        if within(20_000_000, "prove X == recurrence(X)").is_ok() {
            assert!(counts.is_ok(), "{program}");
            proved += 1;
        }
    }
    assert!(read_off > 15 && proved > 15, "{read_off} read off, {proved} proved");
}

#[test]
fn faults_are_errors_at_the_term() {
    for (equations, call, code, term) in [
        ("u(0) = 1; u(n) = u(n - 1) + u(n - 2)", "R(50)", "E307", "u(-1)"),
        ("u(2) = 1; u(n) = u(n - 1)", "R(1)", "E307", "u(1)"),
        ("u(0) = 1; u(n + 2) = u(n)", "R(7)", "E307", "u(1)"),
        ("u(0) = 1; u(1) = 4", "R(2)", "E307", "u(2)"),
        ("u(n) = v(n) + 1; v(n) = u(n)", "R(3)", "E308", "u(0)"),
        ("u(0) = 12; u(n) = u(n - 1) / 2", "R(10^6)", "E309", "u(3)"),
        ("u(0) = 12; u(n) = u(n - 1) / 2", "R(9) mod 7", "E309", "u(3)"),
        ("u(0) = 1; u(n) = u(n - 1) / 2 * 3", "R(9)", "E309", "u(1)"),
        ("u(0) = 1; u(n) = u(n - 1) + 1 / n", "R(9)", "E309", "u(2)"),
        ("u(0) = 0; u(n) = u(n - 1) / (n - 4)", "R(9)", "E301", "u(4)"),
    ] {
        let text = format!("recurrence R {{ {equations} }}\ncount {call}");
        assert_eq!(error_code(&text), code, "{text}");
        assert!(message(&text).contains(term), "{text}\n{}", message(&text));
    }
}

#[test]
fn a_fault_spoils_only_the_terms_that_need_it() {
    assert_eq!(output("recurrence R { u(0) = 1; u(n + 2) = 2 * u(n) }\ncount R(8)"), "16\n");
    assert_eq!(output("recurrence R { u(n) = 12 / (n - 1) }\ncount R(2..5)"), "12, 6, 4, 3\n");
}

#[test]
fn a_modulus_that_shares_a_factor_with_a_divisor_is_safe() {
    assert_eq!(output(&format!("{CATALAN}count Catalan(0..9) mod 6")), "1, 1, 2, 5, 2, 0, 0, 3, 2, 2\n");
}

#[test]
fn wrong_equations_are_refused_when_checked() {
    for (equations, code) in [
        ("", "E213"),
        ("u(n) = u(n + 1)", "E213"),
        ("u(2 * n) = 1", "E213"),
        ("u(n) = u(n / 2)", "E213"),
        ("u(n) = u(n - 1) % 2", "E213"),
        ("u(n) = u", "E213"),
        ("u(n) = n(n - 1)", "E213"),
        ("u(n) = u(3)", "E213"),
        ("2 * u(n) = 1", "E213"),
        ("u(n) = v(n)", "E201"),
        ("u(n) = k", "E201"),
        ("u(0) = 1; u(0) = 2", "E202"),
        ("u(n) = 1; u(n + 1) = 2", "E202"),
        ("u(n, k) = 1", "E207"),
        ("u(0) = n", "E210"),
        ("u(n) = n^-1", "E210"),
        ("u(10^19) = 1", "E210"),
        ("u(0) = 1 / 2", "E309"),
    ] {
        assert_eq!(error_code(&format!("recurrence R {{ {equations} }}")), code, "{equations}");
    }
}

#[test]
fn minus_signs_that_cancel_are_no_obstacle() {
    output(
        "recurrence R { u(0) = 1; u(1) = 2; u(n) = (u(n - 1) - v(n))^2 + 2 * u(n - 1) * v(n); v(n) = n - 2 }
         assert grammar(R)(0..7) == R(0..7)",
    );
}

#[test]
fn constants_and_exponents_cost_few_rules() {
    let declared =
        "recurrence R { u(0) = 0; u(n) = 123456789123456789123456789 * (v(n) + u(n - 1))^1000000; v(n) = n }\n";
    assert!(output(&format!("{declared}show grammar(R)")).lines().count() < 130);
    assert_eq!(output(&format!("{declared}count grammar(R)(1)")), "123456789123456789123456789\n");
}

#[test]
fn each_tree_has_a_word_of_its_own() {
    for system in systems(600..630, 0, 2) {
        let text = format!("{}words grammar(R)({}) limit 300", system.declaration("R"), system.first + 3);
        let words = output(&text);
        assert_eq!(words.lines().collect::<BTreeSet<_>>().len(), words.lines().count(), "{text}");
    }
}

#[test]
fn recurrences_come_out_as_a_person_writes_them() {
    assert_eq!(equations(&format!("{FACT}show recurrence(Fact)")), "u(0) = 1; u(n) = (n + 1) * u(n - 1)");
    for (rules, expected) in [
        ("T if n > 0 -> ε | T[dec] T[dec]", "T(0) = 0; T(n) = T(n - 1)^2 + 1"),
        ("T if zero -> ε; T -> T[n - k] for k in 1..2", "T(0) = 1; T(1) = 1; T(n) = T(n - 1) + T(n - 2)"),
        ("T if zero -> ε; T -> T[n - 1] for k in 1..n", "T(0) = 1; T(n) = n * T(n - 1)"),
        ("T if zero -> ε; T -> T[n - 1] N[3]; N -> ε for k in 0..n", "T(0) = 1; T(n) = 4 * T(n - 1)"),
        ("T -> ε for k in 1..n * (n + 1) / 2", "T(n) = (n^2 + n) / 2"),
        ("T -> ε | Never Up | Loop; Never if false -> ε; Up -> Up[n + 1] | ε; Loop -> Loop", "T(n) = 1"),
    ] {
        assert_eq!(equations(&format!("grammar G over Nat {{ {rules} }}\nshow recurrence(G)")), expected);
    }
}

#[test]
fn a_grammar_without_a_recurrence_is_refused() {
    for declaration in [
        "over Nat { C if zero -> ε; C if n > 0 -> C[n / 2] }",
        "over Nat { C -> ε for k in 1..n if k * k < n }",
        "over Nat { C -> ε | C }",
        "over Nat { C -> ε | C[dec] }",
        "over Nat { C if n < 10^12 -> ε }",
        "over (x: int) { C -> ε | C[x - 1] }",
        "(m) over stack {A} of Nat { start C[A[m]]; C -> ε | C[n - 1 then push(A, A)] C[pop] }",
    ] {
        let code =
            if declaration.contains("ε | C }") || declaration.contains("ε | C[dec]") { "E314" } else { "E310" };
        assert_eq!(error_code(&format!("grammar G {declaration}\nshow recurrence(G)")), code, "{declaration}");
    }
}

#[test]
fn identities_are_proved() {
    for (left, right) in [
        ("s(0) = 2; s(n + 1) = s(n)^2 - s(n) + 1", "s(n) = p(n) + 1; p(0) = 1; p(n + 1) = p(n) * s(n)"),
        ("c(0) = 0; c(n) = c(n - 1) + n^3", "s(n) = t(n)^2; t(0) = 0; t(n) = t(n - 1) + n"),
        (
            "c(n) = g(n)^2 - f(n) * g(n) - f(n)^2; f(0) = 0; g(0) = 1; f(n + 1) = g(n); g(n + 1) = f(n) + g(n)",
            "e(0) = 1; e(n) = -e(n - 1)",
        ),
        (
            "c(0) = 1; c(n + 1) = (4 * n + 2) * c(n) / (n + 2)",
            "c(n) = b(n) / (n + 1); b(0) = 1; b(n) = (4 * n - 2) * b(n - 1) / n",
        ),
        ("f(0) = 3; f(n) = (f(n - 1) - 1)^2 + 1", "f(n) = p(n) + 2; p(0) = 1; p(n + 1) = p(n) * f(n)"),
        // Lucas numbers at powers of 2: it rests on l^2 = 5 f^2 + 4, which is no linear relation.
        (
            "l(0) = 3; l(n) = l(n - 1)^2 - 2",
            "l(0) = 3; l(n) = 5 * f(n - 1)^2 + 2; f(0) = 1; f(n) = f(n - 1) * l(n - 1)",
        ),
        (
            "a(0) = 1; b(0) = 2; c(0) = 0; a(n + 1) = b(n) * c(n) + n; b(n + 1) = a(n)^2 - c(n); c(n + 1) = a(n) * b(n)",
            "a(0) = 1; s(0) = 5; c(0) = 0; a(n + 1) = (s(n) - a(n)) * c(n) / 2 + n
             s(n + 1) = 2 * (a(n)^2 - c(n)) + a(n + 1); c(n + 1) = a(n) * (s(n) - a(n)) / 2",
        ),
        ("p(0) = 0; p(n) = 1 - p(n - 1)^9", "p(0) = 0; p(1) = 1; p(n) = p(n - 2)^7"),
    ] {
        let text = format!("recurrence L {{ {left} }}\nrecurrence R {{ {right} }}\nprove L == R");
        assert_eq!(output(&text), "equal for all n\n", "{text}");
    }
    let shifted = "recurrence Shifted { u(0) = 1; u(n) = (n + 1) * u(n - 1) }";
    assert_eq!(output(&format!("{FACT}{shifted}\nprove Fact == Shifted")), "equal for all n\n");
}

#[test]
fn a_difference_among_huge_terms_is_found_by_residues() {
    let text = "recurrence L { u(0) = 2; u(n) = u(n - 1)^2 + 1 }
        recurrence R { u(n) = v(n) + w(n); v(0) = 2; v(n) = v(n - 1)^2 + 1; w(60) = 1; w(n) = 0 }
        prove L == R";
    assert!(message(text).contains("differ at n = 60"), "{}", message(text));
}

#[test]
fn a_divisor_with_a_far_root_is_no_proof() {
    let text = "recurrence L { u(n) = (n - 10^15) / (n - 10^15) }\nrecurrence R { u(n) = 1 }\nprove L == R";
    assert_eq!(error_code(text), "E301");
}

#[test]
fn a_transducer_that_fails_late_is_no_proof() {
    for faulty in ["q if n > 0 and n != 500 -> \"a\" q[dec]", "q if n > 0 -> \"a\" q[dec]; q if n == 500 -> q[dec]"] {
        for object in ["A", "grammar(A)", "recurrence(A)"] {
            let text = format!(
                "transducer A over Nat {{ start q; accept q if zero; {faulty} }}
                 recurrence Id {{ u(n) = n }}
                 prove {object} == Id"
            );
            assert_eq!(error_code(&text), "E311", "{text}");
        }
    }
}

#[test]
fn an_open_question_stops_at_the_limit_and_says_how_far_it_got() {
    let text = "recurrence L { u(n) = 1 }\nrecurrence R { u(0) = 1; u(10^12) = 2; u(n) = u(n - 1) }\nprove L == R";
    let error = session(20_000_000).run(text).expect_err(text).to_string();
    assert!(error.contains("E502") && error.contains("agree for n = 0.."), "{error}");
}
