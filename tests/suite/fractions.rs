//! Rational recurrences: their terms against plain arithmetic, and each command that takes or refuses them.

use crate::support::{Forcing, Rng, output, run, seeds, session};
use idx::num_bigint::BigInt;
use idx::{Count, Output, Session};
use num_integer::Integer;

const KNOWN: &str = "rational recurrence Harmonic { h(0) = 0; h(n) = h(n - 1) + 1 / n }
rational recurrence H { h(n) = sum(1 / k for k in 1..n) }
rational recurrence Bernoulli { b(0) = 1; b(n) = -sum(binomial(n + 1, k) * b(k) for k in 0..n - 1) / (n + 1) }
";

#[track_caller]
fn says(program: &str) -> String {
    output(&format!("{KNOWN}{program}")).trim_end().to_string()
}

#[track_caller]
fn assert_fails(program: &str, code: &str, words: &str) {
    let error = run(&format!("{KNOWN}{program}")).expect_err(program);
    assert!(error.code() == code && error.to_string().contains(words), "{program}\n{error}");
}

/// In lowest terms, with a positive denominator.
#[derive(Clone)]
struct Fraction(BigInt, BigInt);

impl Fraction {
    fn new(above: impl Into<BigInt>, below: impl Into<BigInt>) -> Option<Fraction> {
        let (above, below): (BigInt, BigInt) = (above.into(), below.into());
        let common = above.gcd(&below) * if below < BigInt::ZERO { -1 } else { 1 };
        (below != BigInt::ZERO).then(|| Fraction(above / &common, below / &common))
    }

    fn plus(&self, other: &Fraction) -> Option<Fraction> {
        Fraction::new(&self.0 * &other.1 + &other.0 * &self.1, &self.1 * &other.1)
    }

    fn times(&self, other: &Fraction) -> Option<Fraction> {
        Fraction::new(&self.0 * &other.0, &self.1 * &other.1)
    }

    fn text(&self) -> String {
        if self.1 == 1.into() { self.0.to_string() } else { format!("{}/{}", self.0, self.1) }
    }

    fn residue(&self, modulus: &BigInt) -> Option<String> {
        Some((&self.0 * self.1.modinv(modulus)?).mod_floor(modulus).to_string())
    }
}

fn sum(mut terms: impl Iterator<Item = Option<Fraction>>) -> Option<Fraction> {
    terms.try_fold(Fraction::new(0, 1)?, |sum, term| sum.plus(&term?))
}

/// A summand of an equation, and its value after these terms.
type Part = (String, Box<dyn Fn(&[Fraction]) -> Option<Fraction>>);

fn random_part(rng: &mut Rng, order: usize) -> Part {
    let (a, b, lag) = (rng.range(-3, 3), rng.range(1, 4), 1 + rng.below(order));
    // Now and then a divisor is zero on the way.
    let c = if rng.chance(5) { -rng.range(5, 25) } else { rng.range(0, 3) };
    let part = |text, value: fn([i64; 4], &[Fraction], &Fraction) -> Option<Fraction>| -> Part {
        (text, Box::new(move |u| value([u.len() as i64, a, b, c], u, &u[u.len() - lag])))
    };
    match rng.below(10) {
        0 => part(format!("{a} * u(n - {lag}) / {b}"), |[_, a, b, _], _, earlier| earlier.times(&Fraction::new(a, b)?)),
        1 | 2 => part(format!("({b} * n + {a}) / (n + {c}) * u(n - {lag})"), |[n, a, b, c], _, earlier| {
            earlier.times(&Fraction::new(b * n + a, n + c)?)
        }),
        3 => part(format!("(-1)^n / (n + {c})^2"), |[n, _, _, c], _, _| Fraction::new(1 - n % 2 * 2, (n + c).pow(2))),
        4 => part(format!("{b}^(-n) * u(0)"), |[n, _, b, _], u, _| {
            u[0].times(&Fraction::new(1, BigInt::from(b).pow(n as u32))?)
        }),
        5 => part(format!("{a} / factorial(n)"), |[n, a, ..], _, _| Fraction::new(a, (1..=n).product::<BigInt>())),
        6 => part(format!("Harmonic(n + {b})"), |[n, _, b, _], _, _| sum((1..=n + b).map(|k| Fraction::new(1, k)))),
        7 => part("sum(u(k) / (n - k) for k in 0..n - 1)".into(), |[n, ..], u, _| {
            sum(u.iter().zip(0..).map(|(term, k)| term.times(&Fraction::new(1, n - k)?)))
        }),
        8 => part(format!("sum(u(k) * u(n - 1 - k) for k in 0..n - 1) / {b}"), |[_, _, b, _], u, _| {
            sum(u.iter().zip(u.iter().rev()).map(|(left, right)| left.times(right)))?.times(&Fraction::new(1, b)?)
        }),
        _ => part(format!("u(n - {lag})"), |_, _, earlier| Some(earlier.clone())),
    }
}

/// The declaration of `R`, and its terms up to `last` or to just before one that divides by zero.
fn random_recurrence(rng: &mut Rng, last: usize) -> (String, Vec<Fraction>) {
    let order = 1 + rng.below(2);
    let mut terms = Vec::from_iter((0..order).filter_map(|_| Fraction::new(rng.range(-4, 4), rng.range(1, 4))));
    let initial: String = terms.iter().zip(0..).map(|(term, n)| format!("u({n}) = {}; ", term.text())).collect();
    // Each term needs the one before it, so that no term past a fault has a value.
    let mut parts: Vec<Part> = vec![("u(n - 1)".into(), Box::new(|u| u.last().cloned()))];
    parts.extend((0..1 + rng.below(2)).map(|_| random_part(rng, order)));
    while let Some(term) = sum(parts.iter().map(|(_, value)| value(&terms))).filter(|_| terms.len() <= last) {
        terms.push(term);
    }
    let right = Vec::from_iter(parts.into_iter().map(|(text, _)| text)).join(" + ");
    (format!("{KNOWN}rational recurrence R {{ {initial}u(n) = {right} }}\n"), terms)
}

#[test]
fn every_path_agrees_with_plain_arithmetic() {
    let mut forcing = Forcing::default();
    for seed in seeds(40) {
        let rng = &mut Rng::new(seed);
        let last = 10 + rng.below(20);
        let first = if rng.chance(30) { 0 } else { last - rng.below(4) };
        let (declarations, terms) = random_recurrence(rng, last);
        for modulus in [None, Some(*rng.pick(&["1000003", "1000003", "23", "12", "1", "100000000000000000039"]))] {
            let option = modulus.map(|modulus| format!(" mod {modulus}")).unwrap_or_default();
            let program = format!("{declarations}count R({first}..{last}){option}");
            let shown = |n| match modulus {
                Some(modulus) => Fraction::residue(terms.get(n)?, &modulus.parse().unwrap()),
                None => terms.get(n).map(Fraction::text),
            };
            let expected: Option<Vec<String>> = (first..=last).map(shown).collect();
            let expected = expected.map(|terms| terms.join(", ") + "\n").ok_or("E301");
            let outcomes = [
                run(&program),
                session(u64::MAX).general_engine().run(&program),
                forcing.run(&["DerivedRecurrence", "ProductTree", "Differences"], &program),
                forcing.run(&["Convolution", "Line", "Decimal", "MatrixPower"], &program),
            ];
            for outcome in outcomes {
                assert_eq!(outcome.map_err(|error| error.code()), expected, "{program}");
            }
        }
    }
    forcing.assert_taken(&["DerivedRecurrence", "ProductTree", "Convolution"], 3);
}

#[test]
fn a_derived_recurrence_has_the_same_terms_and_reads_back() {
    for seed in seeds(15) {
        let (declarations, terms) = random_recurrence(&mut Rng::new(1000 + seed), 25);
        if terms.len() > 25 {
            let shown = output(&format!("{declarations}show recurrence(R)"));
            let list = Vec::from_iter(terms.iter().map(Fraction::text)).join(", ");
            output(&format!("{shown}assert recurrence_R(0..25) == {list}"));
        }
    }
}

#[test]
fn far_terms_obey_known_congruences() {
    // Wolstenholme's theorem, and von Staudt and Clausen's denominator.
    says("assert Harmonic(10006) == 0 mod 10007^2; assert H(10006) == 0 mod 10007^2");
    says("assert (Harmonic(10006) / 10007^2) * 10007^2 == Harmonic(10007) - 1 / 10007");
    assert!(says("count Bernoulli(100)").ends_with("/33330"));
    let exact = says("count Harmonic(5000)");
    assert_eq!(session(u64::MAX).general_engine().run(&format!("{KNOWN}count H(5000)")).unwrap().trim_end(), exact);
    assert!(says("plan Harmonic(5000)").contains("product tree"));
}

#[test]
fn a_residue_needs_only_the_terms_own_denominator() {
    says("rational recurrence R { u(0) = 1 / 7; u(n) = 7 * u(n - 1) }; assert R(1..2) == 1, 0 mod 7");
    says("assert Harmonic(2..3) == 3/2, 11/6 mod 7");
    assert_eq!(says("count 7 * Harmonic(7) mod 7"), "1");
    assert_fails("count Harmonic(7) mod 7", "E301", "`Harmonic(7)` has no residue");
    assert_fails("count Harmonic(7) + 1 mod 7", "E301", "no residue");
    assert_fails("assert Harmonic(1) == 1/7 mod 7", "E301", "no residue");
}

#[test]
fn a_plain_recurrence_may_call_one_and_stays_whole() {
    let stirling = "recurrence A { a(n) = factorial(n) * Harmonic(n) }
        recurrence S { s(0) = 0; s(n) = n * s(n - 1) + factorial(n - 1) }\n";
    says(&format!("{stirling}assert A(0..40) == S(0..40); assert A(0..40) == S(0..40) mod 49; prove A == S"));
    assert_fails(&format!("{stirling}show grammar(A)"), "E310", "no grammar");
    says(
        "recurrence A { a(n) = factorial(n) * sum(binomial(n, k)^2 * Harmonic(k) for k in 0..n) }
        assert A(0..3) == 0, 1, 11, 146",
    );
    // The callee never divides, so only its kind says that the sum may not be whole.
    let late = "rational recurrence R { r(100) = 1 / 2; r(0) = 1; r(n) = 1 }
        recurrence A { a(n) = sum(R(k) for k in 0..n) }\n";
    for command in ["count A(100)", "count A(900)", "count A(900) mod 101"] {
        assert_fails(&format!("{late}{command}"), "E309", "`rational recurrence`");
    }
    assert_fails("recurrence A { a(n) = Harmonic(n) }; count A(2) mod 5", "E309", "`rational recurrence`");
    assert_fails("recurrence A { a(0) = 1 / 2; a(n) = a(n - 1) }", "E309", "`rational recurrence`");
    assert_fails("rational recurrence A { a(1 / 2) = 1 }", "E309", "an index");
}

#[test]
fn an_assertion_does_not_round() {
    says("assert Harmonic(3) == 11/6; assert 1, 3/2 == H(1..2)");
    says("assert Bernoulli(1..2) == -2^-1, 1/2 - 1/3; assert Harmonic(4) - Harmonic(3) == 1/4");
    assert_fails("assert Harmonic(1) == 3/2", "E306", "Harmonic(1) is 1, not 3/2");
    assert_fails("assert Harmonic(2) == 1", "E306", "Harmonic(2) is 3/2, not 1");
}

#[test]
fn each_format_shows_a_fraction_or_refuses_it() {
    assert_eq!(says("count Bernoulli(0..1) as csv"), "n,count\n0,1\n1,-1/2");
    assert!(says("count Bernoulli(1) as json").contains(r#""count":"-1/2""#));
    assert!(says("count Bernoulli(0..1) as latex").contains(r"$-\frac{1}{2}$"));
    for plot in ["Harmonic(0..9)", "Bernoulli(0..60)"] {
        let picture = says(&format!("count {plot} as svg"));
        assert!(picture.contains("<svg") && !picture.contains("NaN"));
    }
    for format in ["bfile", "oeis"] {
        assert_fails(&format!("count Harmonic(0..3) as {format}"), "E315", "at n = 2 is a fraction");
    }
    let mut outputs = Vec::new();
    Session::new().evaluate(&format!("{KNOWN}count Bernoulli(0..1)"), |output| outputs.push(output)).unwrap();
    let [Output::Counts { terms, .. }] = &outputs[..] else { panic!("{outputs:?}") };
    let Count::Fraction { numerator, denominator, .. } = &terms[1].count else { panic!("{terms:?}") };
    assert_eq!((&terms[0].count, numerator, denominator), (&Count::Finite(1.into()), &(-1).into(), &2.into()));
}

#[test]
fn a_guess_from_fractions_is_rational() {
    says("let G = guess Harmonic(0..20); prove G == H; assert G(3) == 11/6");
    says("let G = guess 1, 1/2, 1/3, 1/4, 1/5, 1/6, 1/7, 1/8, 1/9, 1/10 from 1; assert G(50) == 1/50");
    // An algebraic series whose first term is a fraction, and a rule that is not linear.
    for equation in ["sum(u(k) * u(n - 1 - k) for k in 0..n - 1) / 5 + u(n - 1)", "u(n - 1)^2 / 2 + 1"] {
        says(&format!(
            "rational recurrence R {{ u(0) = 2 / 3; u(n) = {equation} }}
            let G = guess R(0..11); assert G(0..14) == R(0..14)"
        ));
    }
    let folder = tempfile::tempdir().unwrap();
    for format in ["text", "csv", "json"] {
        let path = folder.path().join(format).display().to_string().replace('\\', "/");
        says(&format!("count Harmonic(0..20) as {format} to \"{path}\""));
        assert!(says(&format!("guess \"{path}\"")).contains("rational recurrence Guess"));
        says(&format!("let G = guess \"{path}\"; prove G == Harmonic; assert 6 * G(3) == 11"));
    }
    // Beside whole terms, a quotient in a list is still rounded.
    let path = folder.path().join("whole").display().to_string().replace('\\', "/");
    std::fs::write(&path, "1, 2, 4, 8, 16, 32, 64, 128, 256, 512").unwrap();
    says(&format!("let G = guess \"{path}\"; assert G(0..2) == 1, 5/2, (9/2) % 5"));
    let notes: String = (1..=9).map(|n| format!("{},1/{n}\n", 1 << n)).collect();
    std::fs::write(&path, format!("count,ratio\n{notes}")).unwrap();
    says(&format!("let G = guess \"{path}\"; assert G(0..2) == 2, 4, 8"));
    for ambiguous in ["1/1,000; 1/2,000; 1/3,000", "1 1/2, 2 1/2, 3 1/2"] {
        std::fs::write(&path, ambiguous).unwrap();
        assert_eq!(crate::support::error_code(&format!("guess \"{path}\"")), "E341");
    }
}

#[test]
fn formulas_and_proofs_take_it() {
    assert_eq!(says("prove H == Harmonic"), "equal for all n");
    assert!(says("gf Harmonic as json").contains("log(1 - x)"));
    assert_eq!(says("egf Bernoulli"), "F = x / (exp(x) - 1)");
    let other =
        "rational recurrence B { b(0) = 1; b(n) = -sum(binomial(n, k) * b(k) / (n - k + 1) for k in 0..n - 1) }";
    assert_eq!(says(&format!("{other}; prove B == Bernoulli")), "equal for all n");
    assert!(says("rational recurrence W { w(0) = 1 / 3; w(n) = w(n - 1) / 2 }; formula W").contains("(1/2)^n/3"));
    assert!(says("asymptotics Harmonic").contains("log(n)"));
    let late = "rational recurrence L { h(0) = 0; h(70) = 1 / 3; h(n) = h(n - 1) + 1 / n }; prove L == H";
    assert_fails(late, "E312", "at n = 70: 1/3 against");
    assert_fails("recurrence N { u(n) = n }; prove N == Harmonic", "E312", "at n = 2: 2 against 3/2");
    let squares = "rational recurrence A { u(0) = 1 / 2; u(n) = u(n - 1)^2 }
        rational recurrence B { u(0) = 1 / 2; u(n) = u(n - 1) / 2 }; prove A == B";
    assert_fails(squares, "E312", "at n = 2: 1/16 against 1/8");
}

#[test]
fn what_needs_whole_numbers_refuses_it() {
    for command in ["count grammar(Harmonic)(1)", "show transducer(H)", "words grammar(recurrence(H))(1)"] {
        assert_fails(command, "E310", "is a rational recurrence");
    }
    assert_fails("words Harmonic(3)", "E204", "may be fractions");
}

#[test]
fn rational_is_still_a_name() {
    let program =
        "grammar rational { rational -> \"a\" | \"b\" }\ncount rational\ncount rational mod 5\ncount rational + 1
        rational recurrence R { rational(0) = 1 / 2; rational(n) = rational(n - 1) }\nshow R";
    let shown = "rational recurrence R {\n  rational(0) = 1 / 2\n  rational(n) = rational(n - 1)\n}\n";
    assert_eq!(output(program), format!("2\n2\n3\n{shown}"));
    assert_eq!(idx::format(&shown.replace(" recurrence", "   recurrence").replace(" / ", "/")).unwrap(), shown);
}
