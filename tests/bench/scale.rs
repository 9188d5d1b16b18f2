//! Takes large programs through checking, counting, converting and showing, at a tenth of their size
//! and at all of it. It fails if the time grows much faster than the size.
//!
//! Run it with `cargo bench --bench scale`.

#[path = "../support/large.rs"]
mod large;
mod measure;
#[path = "../support/random.rs"]
pub mod random;
#[path = "../support/mod.rs"]
pub mod support;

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
    if is_wanted("random transducers") {
        all_is_well &= random_transducers(path);
    }
    ExitCode::from(u8::from(!all_is_well))
}

/// Makes the grammar of 200 transducers with 2 to 5 states, reads it back, and counts it against the run.
fn random_transducers(path: &str) -> bool {
    let rules = |text: &str| {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        lines.map(|line| line.matches("->").count() + line.matches('|').count()).sum::<usize>()
    };
    let (mut seconds, mut mebibytes, mut share, mut compact, mut wrong) = (0f64, 0f64, 0f64, 0, 0);
    for seed in 0..200 {
        let (states, cell_symbols) = (2 + seed % 4, 1 + seed / 4 % 2);
        let source = random::computing_transducer_of(&mut support::Rng::new(seed as u64), "A", states, cell_symbols);
        std::fs::write(path, format!("{source}show grammar(A)")).expect("the program can't be written");
        let made = measure(&[IDX, "run", path, "--timeout", "60"]);
        let grammar = String::from_utf8_lossy(&made.output);
        (seconds, mebibytes) = (seconds.max(made.seconds), mebibytes.max(made.mebibytes));
        share = share.max(rules(&grammar) as f64 / (20 * rules(&source) + 200) as f64);
        compact += usize::from(grammar.contains("# The field"));
        let letters = |i| support::output(&format!("{source}run A({i})")).matches('a').count().to_string();
        let expected = (0..=2).map(letters).collect::<Vec<_>>().join(", ") + "\n";
        for object in ["grammar_A", "transducer(grammar_A)"] {
            wrong += usize::from(support::run(&format!("{grammar}count {object}(0..2)")).as_ref() != Ok(&expected));
        }
    }
    println!(
        "\n| Random transducers | compact | wrong | most seconds | most MiB | most rules, to 20 r + 200 |\n|--:|--:|--:|--:|--:|--:|"
    );
    println!("| 200 | {compact} | {wrong} | {seconds:.2} | {mebibytes:.0} | {share:.2} |");
    wrong == 0 && seconds <= 1.0 && mebibytes <= 256.0 && share <= 1.0
}
