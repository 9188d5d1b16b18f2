//! Arithmetic on counts, and counts on their way to the OEIS or a paper.

use crate::support::{Rng, error_code, output};
use idx::{Output, Session};

const OBJECTS: &str = r#"
    recurrence F { f(0) = 0; f(1) = 1; f(n) = f(n - 1) + f(n - 2) }
    recurrence N { u(n) = n }
    grammar Pumped over Nat { S -> ε; S if n > 1 -> S }
    grammar Words { S -> ε | "a" S | "b" S }
    grammar Pascal over (n: nat, k: nat) { P if n + k == 0 -> ε; P -> P[n - 1, k] | P[n - 1, k - 1] }
"#;

fn printed(command: &str) -> String {
    output(&format!("{OBJECTS}{command}")).trim_end().to_string()
}

fn refusal(command: &str) -> String {
    error_code(&format!("{OBJECTS}{command}"))
}

/// The warnings and notes of a command.
fn remarks(command: &str) -> String {
    let (mut session, mut remarks) = (Session::new(), String::new());
    session.run(OBJECTS).unwrap();
    let keep = |output| {
        if let Output::Warning { text, .. } | Output::Note { text, .. } = output {
            remarks += &text;
        }
    };
    session.read_only().run_with(command, keep).unwrap();
    remarks
}

#[test]
fn arithmetic_on_counts_is_exact() {
    for (command, value) in [
        ("count F(10) - 2 * F(9)", "-13"),
        ("F(12) / F(6)", "18"),
        ("F(11) / F(10)", "89/55 ≈ 1.6181818181818181818"),
        ("-F(4) / F(6)", "-3/8 = -0.375"),
        ("N(2) / 3", "2/3 ≈ 0.66666666666666666667"),
        ("N(2) ^ -20", "1/1048576 = 9.5367431640625e-7"),
        ("N(1) - 1 / 10^21", "999999999999999999999/1000000000000000000000 ≈ 1.0000000000000000000"),
        ("-F(10) % 7", "1"),
        ("max(abs(-N(3) / 2), 1) * factorial(N(4)) + binomial(N(5), 2) + min(N(1), 0)", "46"),
        ("count Words - Words / 4 length 3", "6"),
        ("Pascal.P[4, 2] + 1", "7"),
        ("F(10^18 + 1) * F(10^18 - 1) - F(10^18)^2 mod 10^9 + 7", "1"),
        ("N(3) / 2 * 2 mod 4", "3"),
        ("N(1) / 2 mod 7", "4"),
        ("N(1) / 2 mod 1", "0"),
        ("N(0) - 1 / 3 as latex", r"$-\frac{1}{3} \approx -0.33333333333333333333$"),
        ("assert F(10) == F(9) + F(8); assert F(4) / F(3) == 3 / 2; assert F(9) + 1 == 0 mod 7", ""),
    ] {
        assert_eq!(printed(command), value, "{command}");
    }
    assert!(printed("F(1001) / F(1000)").ends_with("≈ 1.6180339887498948482"));
    assert!(printed("N(1) / 4 as json").ends_with(r#""numerator":"1","denominator":"4","decimal":"0.25"}"#));
}

#[test]
fn decimals_agree_with_floating_point() {
    let (mut rng, mut session) = (Rng::new(1), Session::new());
    session.run(OBJECTS).unwrap();
    for _ in 0..200 {
        let (above, below, power) = (rng.range(1, 99_999), rng.range(1, 999), rng.range(-30, 30));
        let text = session.run(&format!("N({above}) / {below} * 10^({power})")).unwrap();
        let decimal: f64 = text.split_whitespace().last().unwrap().parse().unwrap();
        let expected = above as f64 / below as f64 * 10_f64.powi(power as i32);
        assert!((decimal / expected - 1.0).abs() < 1e-14, "{text}");
    }
}

#[test]
fn faulty_arithmetic_is_refused() {
    for (command, code) in [
        ("F(3) / F(0)", "E301"),
        ("F(3) % 0", "E301"),
        ("F(0) ^ -1", "E301"),
        ("F(3) ^ (1 / 2)", "E301"),
        ("0 * Pumped(2)", "E301"),
        ("N(1) / 2 mod 4", "E301"),
        ("F(0..3) + 1", "E204"),
        ("words Words + 1", "E204"),
        ("assert F(1) + 1 == 2, 2", "E204"),
        ("Nope(1) + 1", "E201"),
        ("factorial(F(3), 1)", "E207"),
        ("assert F(4) / 2 == 1", "E306"),
        ("F(3) ^ F(90)", "E505"),
    ] {
        assert_eq!(refusal(command), code, "{command}");
    }
}

#[test]
fn a_b_file_reads_a_triangle_by_rows() {
    assert_eq!(printed("count Pascal(1..2, 0..n) as bfile"), "1 1\n2 1\n3 1\n4 2\n5 1");
    assert_eq!(printed("count Pascal(4, 1..2) as bfile"), "1 4\n2 6");
    assert_eq!(refusal("count Pumped(0..2) as bfile"), "E315");
    assert_eq!(printed("count Pascal(1..2, 0..n) as oeis"), "1, 1, 1, 2, 1");
    assert_eq!(refusal("count Pumped(0..2) as oeis"), "E315");
    assert_eq!(refusal("count Pascal(0..2, 0..2) as oeis"), "E315");
    assert_eq!(printed("recurrence oeis { oeis(n) = -n }; oeis(1..2) as oeis"), "-1, -2");
}

#[test]
fn a_b_file_warns_once_of_long_terms() {
    // F(4787) is the first with 1001 digits.
    assert_eq!(remarks("count F(4780..4786) as bfile"), "");
    let said = remarks("count F(4785..4790) as bfile");
    assert!(said.matches("W120").count() == 1 && said.contains("line 3"), "{said}");
}

#[test]
fn a_path_that_may_mislead_gets_a_note() {
    assert_eq!(remarks("count F(0..40) as oeis"), "");
    assert!(remarks("count F(0..99) as oeis").contains("260 characters, here 41 terms"));
    assert!(remarks("count F(0..5) to \"b000045.txt\"").contains("`as bfile`"));
    assert!(remarks("count F(0..5) to \"terms.tex\"").contains("`as latex`"));
    assert_eq!(remarks("count F(0..5) as tikz to \"terms.tex\"; count F(0..5) to \"best.txt\""), "");
    let mut session = Session::new().read_only();
    assert!(session.run(&format!("{OBJECTS}count F(0..5) to \"terms.tex\"")).unwrap().contains("tikzpicture"));
}

#[test]
fn counts_as_latex_are_a_list_or_a_table() {
    assert_eq!(printed("count Pumped(1..2) as latex"), "\\begin{flushleft}\n  $1$,\n  $\\infty$\n\\end{flushleft}");
    let table = printed("count Pascal(1..2, 0..n) as latex");
    assert!(table.contains("$n \\backslash k$ & $0$ & $1$ & $2$ \\\\ \\hline\n  $1$ & $1$ & $1$ \\\\\n"), "{table}");
}

#[test]
fn a_name_in_latex_has_its_subscript() {
    let rules = output("grammar G { S_1 -> T_a is_zero; T_a -> ε; is_zero -> ε }\nshow G as latex");
    assert!(rules.contains(r"(S_{1}, \top) &\to (T_{a}\,\mathit{is\_zero},"), "{rules}");
}

#[test]
fn the_diagram_of_a_grammar_shows_its_letters_and_keeps_its_children_in_order() {
    let svg = output(r#"grammar G { S -> C "x" A B; A -> "a" D; B -> "b" D; C -> "c" D; D -> "d" } ; show G as svg"#);
    let x = |text: &str| -> f64 {
        let line = svg.lines().find(|line| line.ends_with(&format!(">{text}</text>"))).expect(text);
        line.split('"').nth(1).unwrap().parse().unwrap()
    };
    assert!(x("C") < x("A") && x("A") < x("B"), "{svg}");
    assert!(x("C \"x\" …") < x("… \"x\" A …") && x("\"c\" D") < x("\"a\" D") && x("\"d\"") == x("D"));
}
