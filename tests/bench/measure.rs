//! Times whole processes. It needs GNU time, for their peak memory.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const IDX: &str = env!("CARGO_BIN_EXE_idx");

#[derive(Clone)]
pub struct Measured {
    pub output: Vec<u8>,
    pub status: i32,
    /// The median of three runs; of more if they are short, and of one if it is long.
    pub seconds: f64,
    pub mebibytes: f64,
}

pub fn measure(words: &[&str]) -> Measured {
    let mut runs: Vec<Measured> = Vec::new();
    let spent = |runs: &[Measured]| runs.iter().map(|run| run.seconds).sum::<f64>();
    while runs.len().is_multiple_of(2) || spent(&runs) < if runs.len() < 3 { 10.0 } else { 0.3 } {
        let begun = Instant::now();
        let done = Command::new("/usr/bin/time").args(["-f", "%M"]).args(words).stdin(Stdio::null()).output();
        let (done, seconds) = (done.expect("GNU time is not installed"), begun.elapsed().as_secs_f64());
        let kibibytes =
            String::from_utf8_lossy(&done.stderr).split_whitespace().last().and_then(|last| last.parse().ok());
        let mebibytes = kibibytes.unwrap_or(f64::NAN) / 1024.0;
        runs.push(Measured { output: done.stdout, status: done.status.code().unwrap_or(-1), seconds, mebibytes });
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    runs.swap_remove(runs.len() / 2)
}

/// Whether the command line names this row, or names none.
pub fn is_wanted(name: &str) -> bool {
    let mut filters = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).peekable();
    filters.peek().is_none() || filters.any(|filter| name.contains(&filter))
}
