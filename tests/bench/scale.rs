//! Takes large programs through checking, counting, converting and showing, at a tenth of their size
//! and at all of it. It fails if the time grows much faster than the size.
//!
//! Run it with `cargo bench --bench scale`.

#[path = "../support/large.rs"]
mod large;
mod measure;

use measure::{IDX, is_wanted, measure};
use std::process::ExitCode;

/// Linear cost gives 10, or more where the larger run no longer fits the caches. Quadratic gives 100.
const MOST_GROWTH: f64 = 30.0;

fn main() -> ExitCode {
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/large.idx");
    let mut all_is_well = true;
    println!("| What is large | Size | seconds | MiB | time × | memory × |\n|---|--:|--:|--:|--:|--:|");
    for large::Large { name, size, program } in large::PROGRAMS.into_iter().filter(|large| is_wanted(large.name)) {
        let [small, large] = [size / 10, size].map(|size| {
            std::fs::write(path, program(size)).expect("the program can't be written");
            measure(&[IDX, "run", path, "--timeout", "60"])
        });
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        let verdict = if small.status != 0 || large.status != 0 || small.output.len() > large.output.len() {
            " failed"
        } else {
            ""
        };
        println!(
            "| {name} | {size} | {:.1} | {:.0} | {time:.0} | {memory:.0} |{verdict}",
            large.seconds, large.mebibytes
        );
        all_is_well &= verdict.is_empty() && time < MOST_GROWTH;
    }
    ExitCode::from(u8::from(!all_is_well))
}
