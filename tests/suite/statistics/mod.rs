//! `pointed`, exact moments, and moments for large n.

mod limits;
mod pointed;
mod random;

use crate::support::output;
use num_bigint::BigUint;

const LIBRARY: &str = r#"
import "std/classes"; import "std/partitions"; import "std/paths"; import "std/permutations"; import "std/trees"
import "std/functions"; import "std/sets"
"#;

fn with_library(program: &str) -> String {
    output(&format!("{LIBRARY}{program}"))
}

/// For each row that `by` has printed, the total of this power of the statistic.
fn totals(rows: &str, power: u32) -> String {
    let total = |row: &str| {
        let term = |(count, value): (&str, u64)| count.parse::<BigUint>().unwrap() * value.pow(power);
        row.split(", ").zip(0..).map(term).sum::<BigUint>().to_string()
    };
    Vec::from_iter(rows.lines().map(total)).join(", ") + "\n"
}
