//! The formulas of known families, and what is said of the others.

use crate::support::{error_code, output, run, session};

const IMPORTS: &str = "import \"std/languages\"; import \"std/paths\"\n";
const FACTORIALS: &str = include_str!("../../../lang/examples/factorial.idx");

fn declarations(script: &str) -> String {
    String::from_iter(
        script.split_inclusive('\n').filter(|line| !line.starts_with("assert") && !line.starts_with("count")),
    )
}

#[test]
fn the_library_has_its_generating_functions() {
    for (name, expected) in [
        ("AnBnCn", "F = 1 / (1 - x^3)"),
        ("Copies", "F = 1 / (1 - 2*x^2)"),
        ("ThreeCopies", "F = 1 / (1 - 2*x^3)"),
        ("CrossSerial", "F = 1 / (1 - 2*x^2 + x^4)"),
        ("Brackets", "F = (1 - sqrt(1 - 8*x^2)) / (4*x^2)"),
        ("Squares", "F = suminf(k = 0, x^(k^2))"),
        ("sized(Squares)", "F = suminf(k = 0, x^(k^2))"),
        ("flat(PowersOfTwo)", "F = suminf(k = 0, x^(2^k))"),
        ("FibonacciWords", "F = suminf(k = 0, x^fibonacci(k + 2))"),
        ("EqualBlocks", "F = suminf(k = 0, x^(k + 1)/(1 - x^(k + 1)))"),
        ("Christoffel", "F = F1(x, x)\nF1(u, v) = u*v + F1(u, u*v) + F1(u*v, v)\nF = x^2 + 2*x^3 + 2*x^4 + O(x^5)"),
    ] {
        assert_eq!(output(&format!("{IMPORTS}gf {name}")).trim_end(), expected);
    }
    let json = output(&format!("{IMPORTS}gf Squares as json"));
    assert!(json.contains(r#""kind":"system""#) && json.contains(r#""closed":"suminf(k = 0, x^(k^2))""#), "{json}");
}

#[test]
fn the_papers_examples_are_proved_equal() {
    for claim in ["Choice == Fact", "T == Fact", "grammar(T) == Choice", "flat(Choice) == G"] {
        assert_eq!(output(&format!("{}prove {claim}", declarations(FACTORIALS))), "equal for all n\n");
    }
    // Read back, the transducer has no grammar behind it.
    let shown = output(&format!("{}show T", declarations(FACTORIALS)));
    let claim = "recurrence R { u(n) = factorial(n + 1) }\nprove T == R";
    assert_eq!(output(&format!("{shown}{claim}")), "equal for all n\n");
    let stuck = shown.replace("q0 if top2(q2) ", "q0 if top2(q2) and n != 50 ");
    assert_eq!(error_code(&format!("{stuck}{claim}")), "E311");
}

#[test]
fn counts_by_length_reach_far() {
    let totient = |n: u64| (1..=n).filter(|k| num_integer::gcd(*k, n) == 1).count();
    let totients = Vec::from_iter((0..=200).map(|n| if n < 2 { 0 } else { totient(n) }.to_string()));
    assert_eq!(output(&format!("{IMPORTS}lengths Christoffel upto 200")), totients.join(", ") + "\n");
    output(&format!(
        "{IMPORTS}assert Brackets length 2000 == 2^1000 * binomial(2000, 1000) / 1001
        assert Copies length 2000 == 2^1000
        assert Squares upto 1000000 == 1001
        assert sized(PowersOfTwo)(1023..1025) == 0, 1, 0
        assert lengths flat(Squares) upto 4 == 1, 1, 0, 0, 1"
    ));
}

#[test]
fn a_stack_with_few_values_is_written_out() {
    let shallow = r#"grammar G over stack {A, B, Z} { start T[A, B, A, Z]; T -> ε | "(" T[pop] ")" T }"#;
    assert_eq!(output(&format!("{shallow}\ngf G")), "F = (1 - 3*x^2 + x^4) / (1 - 4*x^2 + 3*x^4)\n");
}

#[test]
fn sums_are_compared_as_they_are_written_or_by_their_terms() {
    let other = r#"grammar G over stack {f, z} {
        start S[z]; S -> Q | S[push(f, _)]
        Q if top(f) -> Q[pop] "b" N[pop] N[pop]; N if top(f) -> "b" N[pop]; Q if top(z) -> ε; N if top(z) -> ε
    }"#;
    assert_eq!(output(&format!("{IMPORTS}{other}\nprove G == Squares")), "equal for all n\n");
    for (claim, message) in
        [("Squares == PowersOfTwo", "at n = 0: 1 against 0"), ("DyckPaths == Christoffel", "at n = 0")]
    {
        let error = run(&format!("{IMPORTS}prove {claim}")).unwrap_err();
        assert!(error.code() == "E312" && error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_refusal_names_the_rule_and_the_class() {
    let again = r#"grammar G over stack {A, B, Z} {
        start S[Z]; S -> "a" S[push(A, _)] | "b" S[push(B, _)] | ε
        S if top(A) -> "c" S[pop] S[pop]
    }"#;
    let variable = "grammar G(i) over stack {A} of Nat { start S[A[i], A[1]]; S -> ε | S[pop then k] for k in 0..n }";
    let late = format!(
        r#"grammar G over stack {{I, Z}} {{
        start S[Z]; S -> S[push(I, _)] | D | {} Idle
        D if top(I) -> D[pop] D[pop]; D if top(Z) -> "a"; Idle if top(I) -> Idle[pop]; Idle if top(Z) -> ε
    }}"#,
        "\"a\" ".repeat(250)
    );
    for (grammar, parts) in [
        (again, &["several of its children read the stack", "not a counter", "it pushes after a pop"][..]),
        (variable, &["it reads a `for` variable after a pop"]),
        (&late, &["can't show that the word grows"]),
    ] {
        let error = run(&format!("{grammar}\ngf G")).unwrap_err();
        assert!(error.code() == "E310" && parts.iter().all(|part| error.to_string().contains(part)), "{error}");
    }
    assert_eq!(error_code(&format!("{IMPORTS}show flat(Christoffel)")), "E310");
    assert_eq!(error_code(&format!("{IMPORTS}show sized(Copies)")), "E310");
    assert_eq!(error_code(&format!("{IMPORTS}asymptotics Squares")), "E310");
}

#[test]
fn a_sum_that_gp_can_not_evaluate_is_left_as_equations() {
    let grammar = |first: &str| {
        format!(
            r#"grammar G over stack {{I, Z}} {{ start S[Z]; S -> S[push(I, _)] | T; T -> {first} | D T
            D if top(I) -> D[pop] D[pop]; N if top(I) -> "a" N[pop]; D if top(Z) -> "a"; N if top(Z) -> "a" }}
            gf G"#
        )
    };
    assert_eq!(output(&grammar("D")), "F = suminf(k = 0, x^(2^k)/(1 - x^(2^k)))\n");
    assert!(output(&grammar("N")).starts_with("F = F1("));
}

#[test]
fn an_empty_word_at_the_bottom_does_not_hide_the_growth() {
    let grammar = r#"grammar G over stack {I, Z} { start S[Z]; S -> S[push(I, _)] | A
        A if top(I) -> A[pop] B[pop]; B if top(I) -> A[pop]; A if top(Z) -> ε; B if top(Z) -> "b" }"#;
    assert_eq!(output(&format!("{grammar}\ngf G")), "F = suminf(k = 0, x^fibonacci(k))\n");
}

/// Only a conversion that keeps the counts, and by length the lengths, lets a formula read the transducer behind it.
#[test]
fn a_grammar_is_not_taken_for_a_transducer_with_other_counts() {
    let program =
        format!("{}let P = t5(transducer(grammar(T)))\nassert P(0..3) == 1, 1, 1, 1\n", declarations(FACTORIALS));
    assert_eq!(error_code(&format!("{program}prove P == Choice")), "E312");

    // The stacks of this grammar go only in a way that loses the letters, which `unambiguous` has added.
    let deep = r#"transducer T over stack {A, B} of stack {C, D} of stack {F} of stack {G, H} of Nat {
        start q0[B[C[F[G[1], G[2]]], C[F[G[2], G[2]]]], A[D[F[H[1], H[2]]]]]
        q0 if empty3 -> q0[pop1]
        q0 if top1(A) and n == 0 -> "a" q0[pop3]
        q0 if top1(A) and n != 0 -> "b" q1[dec then pop1]
        q0 if top1(B) and n != 0 -> "b" q1[dec then push4(G, _)]
        q1 if top4(G) and n == 0 -> "a" q1[pop1]
        q1 if top4(G) and n != 0 -> "b" q1[dec then push1(A, _) then dec]
        q1 if top4(H) and n != 0 -> "b" q0[dec then push4(H, _)]
    }
    "#;
    assert_eq!(error_code(&format!("{deep}gf unambiguous(grammar(T))")), "E310");
}

#[test]
fn a_child_after_one_without_a_tree_can_not_run_on_for_ever() {
    let grammar = r#"grammar G(i) over stack {A, B} of Nat {
        start S[A[i], B[0]]; mark m
        S -> D[pop] Endless | m * "a" S[n - 1] | ε
        D if n == 7 -> ε
        Endless -> "e" for k in 0..10^12 if k % 7 > 7
    }
    "#;
    let mut session = session(100_000_000);
    assert_eq!(session.run(&format!("{grammar}count G(3) by m; count G(20000)")).unwrap(), "1, 1, 1, 1\n20001\n");
}

#[test]
fn the_atoms_of_a_start_may_hold_anything() {
    let unrelated = "grammar G(i, j) over stack {A, B} of Nat { start S[A[i], B[j], A[i * j]]; mark held
        S -> held * S[n - 1] | S[pop] | ε }\n";
    let nested = "grammar G(i, j) over stack {A} of stack {X} of stack {P} of Nat {
        start S[A[X[P[i]], X[]], A[X[P[j], P[1]], X[]]]; S -> S[pop1] | S[n - 1] | S[pop3] | ε }\n";
    for grammar in [unrelated, nested] {
        let flat = output(&format!("{grammar}let H = flat(G); show H"));
        assert_eq!(
            output(&format!("{flat}count H(0..2, 0..2)")),
            super::general(&format!("{grammar}count G(0..2, 0..2)")).unwrap()
        );
    }
}
