//! Generating functions in two variables, against counts past those that idx checks itself.
//!
//! `tests/external` evaluates the closed forms that have infinite sums, products or `lambertw`.

mod expansion;
mod free_arguments;
mod marks;
mod pairs;

use crate::formulas::{PRIME, residue};
use crate::support::{output, run};
use expansion::{Expansion, inverse};
use serde_json::Value;

const LIBRARY: &str = r#"
import "std/classes"; import "std/functions"; import "std/partitions"; import "std/paths"; import "std/permutations"
import "std/recurrences"; import "std/sets"; import "std/trees"
"#;

/// The number of rows that a formula is held against.
const ROWS: usize = 22;

fn with_library(program: &str) -> String {
    output(&format!("{LIBRARY}{program}"))
}

#[track_caller]
fn assert_prints(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(with_library(program).trim(), *expected, "{program}");
    }
}

#[track_caller]
fn assert_refused(program: &str, code: &str, words: &str) {
    let error = run(&format!("{LIBRARY}{program}")).expect_err(program);
    assert!(error.code() == code && error.to_string().contains(words), "{error}");
}

/// The formula as JSON. `None` if idx says that it can derive none.
#[track_caller]
fn derived(program: &str) -> Option<Value> {
    let is_refusal = |error: &idx::Error| error.code() == "E310" && !error.to_string().contains("could not check");
    let outcome =
        run(&format!("{program} as json")).inspect_err(|error| assert!(is_refusal(error), "{error}\n{program}"));
    outcome.ok().map(|json| serde_json::from_str(&json).unwrap())
}

/// Checks the first equation against rows of counts, at a second variable with these terms. Gives whether it could.
#[track_caller]
fn check(function: &Value, rows: &str, [constant, slope]: [u64; 2]) -> bool {
    let mut scale = 1;
    let row = |(row, n): (&str, u64)| {
        scale = scale * if function["command"] == "egf" { inverse(n.max(1)) } else { 1 } % PRIME;
        row.split(", ").map(|count| residue(count) * scale % PRIME).collect()
    };
    let table: Vec<_> = rows.lines().zip(0..).map(row).collect();
    assert_eq!(table.len(), ROWS);
    let value = [constant, slope].into_iter().chain([0; ROWS - 2]).collect();
    let expansion = Expansion { table, variable: function["variable"].as_str().unwrap(), value };
    let Some(excess) = expansion.of(function["equations"][0].as_str().unwrap()) else { return false };
    assert!(excess.iter().all(|term| *term == 0), "{function}");
    excess.len() > ROWS - 6
}
