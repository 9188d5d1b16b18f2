//! `guess`, `asymptotics` and `formula`.

mod asymptotics;
mod closed;
mod guess;
#[path = "../support/program.rs"]
pub mod program;
#[path = "../support/mod.rs"]
pub mod support;
