//! `idx explain`.

#[derive(clap::Args)]
pub struct Arguments {}

/// Gives the exit status.
pub fn run(_arguments: &Arguments) -> u8 {
    2
}
