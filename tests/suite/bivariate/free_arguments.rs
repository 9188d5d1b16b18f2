//! Calls with free names among their arguments, such as `Combinations(n, 3)`.

use super::{assert_prints, assert_refused, with_library};
use crate::support::{Rng, seeds};

#[test]
fn each_command_that_wants_one_parameter_takes_such_a_call() {
    assert_prints(&[
        ("gf Combinations(n, 3)", "F = x^3 / (1 - 4*x + 6*x^2 - 4*x^3 + x^4)"),
        ("gf Combinations(4, k)", "F = 1 + 4*x + 6*x^2 + 4*x^3 + x^4"),
        ("gf Fibonacci(2 * n)", "F = x / (1 - 3*x + x^2)"),
        ("formula SetPartitionsByBlocks(n, 3)", "a(n) = 1/2 - 2^n/2 + 3^n/6 for n >= 1"),
        ("formula PermutationsByCycles(n, n - 1)", "a(n) = (n - 1)*n/2"),
        ("formula Combinations(3 * n, n)", "a(n) = (3*n)!/(n!*(2*n)!)"),
        ("prove Combinations(n + 3, 3) == Multisets(4, n)", "equal for all n"),
        ("prove Combinations(2 * n, n) == LatticePaths(n, n)", "equal for all n"),
        ("count recurrence(DelannoyPaths(n, n))(0..5)", "1, 3, 13, 63, 321, 1683"),
        ("count transducer(Combinations(n, 2))(0..5)", "0, 0, 1, 3, 6, 10"),
        ("let C = Combinations(n, 2); words C(3)", "{1,2}\n{1,3}\n{2,3}"),
        ("let C = Combinations(n, 2); recurrence R { u(n) = C(n + 1) }; count R(0..3)", "0, 1, 3, 6"),
    ]);
    assert!(with_library("asymptotics SetPartitionsByBlocks(n, 3)").contains("3^n"));
}

#[test]
fn a_bad_call_says_what_is_wrong() {
    assert_refused("gf Combinations(5, 3)", "E204", "a name such as `n`");
    assert_refused("gf Combinations(n)", "E207", "takes 2 arguments");
    assert_refused("gf Combinations(Fibonacci, 3)", "E204", "a declared name");
    assert_refused("gf Fibonacci(a + b)", "E207", "only one free name");
    assert_refused("gf Combinations(n, -1)", "E302", "can't start");
    assert_refused("formula Combinations", "E310", "`Combinations(n, 3)`");
}

#[test]
fn the_recurrence_of_a_line_through_a_table_has_its_counts() {
    for seed in seeds(12) {
        let rng = &mut Rng::new(seed);
        let table = *rng.pick(&["Combinations", "Multisets", "LatticePaths"]);
        let [[a, b], [c, d]] = [[1, 2], [0, 1]].map(|[low, high]| [rng.range(low, high), rng.range(0, 2)]);
        let counts = String::from_iter((0..20).map(|n| format!("count {table}({}, {})\n", a * n + b, c * n + d)));
        let line = format!("count recurrence({table}({a} * n + {b}, {c} * n + {d}))(0..19)");
        assert_eq!(with_library(&line).replace(", ", "\n"), with_library(&counts), "{line}");
    }
}
