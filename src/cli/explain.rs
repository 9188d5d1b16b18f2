//! `idx explain`.

use super::streams::print;
use crate::diagnostic::{Code, explanation};

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as E201; without one, all are listed
    #[arg(value_parser = code)]
    code: Option<Code>,
}

fn code(written: &str) -> Result<Code, &'static str> {
    explanation::code(written)
        .or_else(|| explanation::code(&format!("E{written}")))
        .ok_or("there is no such code; `idx explain` lists them")
}

/// Gives the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    print(&arguments.code.map_or_else(explanation::summary, explanation::explain))
}
