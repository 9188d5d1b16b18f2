//! Warnings are given where they are due, and what they say is true.

use crate::program::{Folder, programs};
use crate::support;
use crate::support::Rng;

#[test]
fn each_slip_gets_its_warning() {
    for (program, code) in [
        ("grammar G { S -> eps; T -> S }", "W101"),
        ("transducer T over Nat { accept q if n < 3; q if n == 1 -> q }", "W101"),
        ("transducer T over stack {A} { start q[A]; accept p; q if empty -> p; q if top(A) -> q[pop] }", "W101"),
        ("grammar G(a, b) over Nat { start S[a]; S -> eps }", "W102"),
        ("grammar G over (x: nat, y: nat) { S if x == 0 -> eps; S -> S[x - 1, y] }", "W102"),
        ("grammar G over stack {A, B} of stack {C} { start S[A[C]]; S -> eps }", "W102"),
        ("grammar G over Nat { S if zero and n > 0 -> eps }", "W103"),
        ("grammar G over Nat { S if n % 2 == 2 or n + 1 == 0 -> eps }", "W103"),
        ("grammar G over (x: int, y: int) { S if x < y and y <= x + 0 -> eps }", "W103"),
        ("grammar G over stack {A, B} { start S[A, B]; S if top(A) and top(B) -> eps }", "W103"),
        ("grammar G over stack {A} of Nat { start S[A[0]]; S if empty and zero -> eps }", "W103"),
        ("transducer T over Nat { accept q if 3 < n < 4; q -> q[n - 1] }", "W103"),
        ("grammar G over Nat { T -> \".\" | T[dec] T[dec] }", "W104"),
        ("grammar G over Nat { S -> A; A if n < 5 -> B[dec]; B -> S | eps }", "W104"),
        ("transducer T over Nat { accept q if n == 1; q -> q[dec] }", "W104"),
        (
            "transducer T over Nat { accept q if zero; q if n % 2 == 0 -> q[n - 2]; q if n % 3 == 0 -> q[n - 3] }",
            "W105",
        ),
        (
            "transducer T over (x: int, y: int) { accept p; q if x > y + 2 -> p; q if y > 100 -> p; q if x < 0 -> p }",
            "W105",
        ),
        ("transducer T over Nat { q if n > 0 -> q[dec] }", "W107"),
        ("grammar G { S -> eps }; assert G == 3 / 2", "W112"),
        ("grammar G { S -> eps }; assert max(-(-4 / 3) - 1, 0) == G", "W112"),
        ("recurrence R { u(n) = n }; assert R(0..2) == 0, 3 / 2, 5 / 2", "W112"),
    ] {
        assert_eq!(Folder::default().idx(&["-e", program]).codes(), [code], "{program}");
    }
}

#[test]
fn what_is_meant_gets_none() {
    let program = "
        grammar Off over Nat { S if false -> eps; S if false and zero -> eps }
        grammar Constant(_n) over (_x: nat) { start S[0]; S -> eps }
        grammar Guarded over Nat { S if zero -> eps; S if not zero -> S[dec] }
        grammar GuardedLater over Nat { S -> A[dec]; A if n > 0 -> S; A -> eps }
        grammar EndedBySibling over Nat { S -> A S[dec] | A[n - 1] S[dec] | eps; A if n > 0 -> eps }
        grammar EndedByRange over Nat { S -> eps | S[dec] for k in 1..n }
        grammar NoCommonIndex over stack {A, B} of Nat { start S[A[1], B[1]]; S if top(A) -> T[dec]; T if top(B) -> S }
        transducer Ends over Nat { accept q if zero; q -> q[dec] }
        transducer Choice over Nat { accept q if zero; q -> q[n - 1] | q[n - 2] }
        transducer OverlapAccepts over Nat { accept q if n == 2; q if n <= 2 -> q[n + 1]; q if n >= 2 -> q[n - 1] }
        transducer Exhausted over stack {A, B} { start q[A, B]; q if not top(A) -> q[pop]; q if not top(B) -> q[pop] }
        assert runs Choice(5 / 2) == (5 - 5 % 2) / 2
        assert 7 / 2 == 3
    ";
    Folder::default().idx(&["-e", program]).expect(0, &[]);
}

#[test]
fn the_examples_and_the_library_get_none() {
    let folder = Folder::with(programs());
    for (path, _) in programs() {
        folder.idx(&["check", &path]).expect(0, &[]);
    }
}

#[test]
fn an_overlap_is_found_among_many_rules_and_many_warnings_hide_no_error() {
    let rules: String = (1..2000).map(|k| format!("q if n == {} -> q[0]\n", k * 7 % 2000)).collect();
    let program = format!("transducer T over Nat {{ accept q if zero\n q if n > 1998 -> q[0]\n{rules}}}");
    let outcome = Folder::default().idx_with_input(&["-"], program);
    outcome.expect(0, &["W105"]);
    assert!(outcome.errors.contains("`q[1999]`"));

    let idle: String = (0..2000).map(|k| format!("S{k} -> eps\n")).collect();
    let outcome = Folder::default().idx_with_input(&["-"], format!("grammar G {{ {idle} }}\ngrammar H {{ S -> a }}"));
    assert_eq!((outcome.status, outcome.codes().len(), outcome.codes().pop()), (1, 101, Some("E201")));
}

const STRUCTURE: &str = "structure Deep = stack {X, Y} of stack {A, B, C} of (x: nat, y: int)\n";

fn random_guard(rng: &mut Rng, depth: usize) -> String {
    const SIDES: [&str; 10] = ["x", "y", "x + 1", "y - 2", "x % 2", "x + y", "0", "1", "2", "-1"];
    match rng.below(if depth == 0 { 2 } else { 6 }) {
        0 => rng.pick(&["top1(X)", "top1(Y)", "top2(A)", "top2(B)", "top2(C)", "empty1", "empty2"]).to_string(),
        1 => {
            format!("{} {} {}", rng.pick(&SIDES[..6]), rng.pick(&["==", "!=", "<", "<=", ">", ">="]), rng.pick(&SIDES))
        }
        2 => format!("not ({})", random_guard(rng, depth - 1)),
        choice => format!(
            "({} {} {})",
            random_guard(rng, depth - 1),
            if choice == 3 { "or" } else { "and" },
            random_guard(rng, depth - 1)
        ),
    }
}

/// Those of some one-line programs that get a warning with this code, each with its number and the message.
fn warned(code: &str, program: impl FnMut(usize) -> String) -> Vec<(usize, String, String)> {
    let programs: Vec<String> = (0..300).map(program).collect();
    let mut found = Vec::new();
    // A file gets only so many warnings.
    for (batch, programs) in programs.chunks(30).enumerate() {
        let text = format!("{STRUCTURE}{}", programs.join("\n"));
        let checked = Folder::default().idx_with_input(&["check", "--message-format", "short", "-"], text);
        for message in checked.errors.lines().filter(|line| line.contains(code)) {
            let at = message.split(':').nth(1).unwrap().parse::<usize>().unwrap() - 2;
            found.push((30 * batch + at, format!("{STRUCTURE}{}", programs[at]), message.to_string()));
        }
    }
    assert!(found.len() > 40, "only {} warnings", found.len());
    found
}

#[test]
fn a_guard_that_is_said_never_to_hold_holds_at_no_small_index() {
    const EVERY_SMALL_INDEX: &str = "start Outer[X[A[0, 0]]]; \
        Outer -> Test[pop1] | Inner | Inner[push1(Y)]; \
        Inner -> Test[pop2] | Tuple | Tuple[push2(B)] | Tuple[push2(C)]; \
        Tuple -> Test[i, j] for i in 0..6 for j in -6..6";
    let mut rng = Rng::new(1);
    let program = |number| {
        let [first, second] = [2, 2].map(|depth| random_guard(&mut rng, depth));
        format!("grammar G{number} over Deep {{ {EVERY_SMALL_INDEX}; Test if {first} and {second} -> eps }}")
    };
    for (number, program, _) in warned("W103", program) {
        assert_eq!(support::output(&format!("{program}\ncount G{number}")), "0\n", "{program}");
    }
}

#[test]
fn both_rules_apply_at_the_index_that_an_overlap_shows() {
    let mut rng = Rng::new(2);
    let program = |number| {
        let [ends, first, second] = [0, 3, 3].map(|depth| random_guard(&mut rng, depth));
        let rules = format!("q if {first} -> end; q if {second} -> end");
        format!("transducer T{number} over Deep {{ accept end; accept q if {ends}; {rules} }}")
    };
    for (number, program, message) in warned("W105", program) {
        let place = message.split('`').nth(1).unwrap();
        assert_eq!(support::output(&format!("{program}\nruns T{number}.{place}")), "2\n", "{program}");
    }
}
