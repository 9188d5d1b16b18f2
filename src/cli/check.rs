//! `idx check`.

#[derive(clap::Args)]
pub struct Arguments {}

/// Gives the exit status.
pub fn run(_arguments: &Arguments, _settings: crate::interpreter::Settings) -> u8 {
    2
}
