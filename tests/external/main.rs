//! Tests that need other programs, and fail without them: `cargo test --test external`.

#[path = "../support/arithmetic.rs"]
pub mod arithmetic;
mod asymptotics;
mod bivariate;
mod certificates;
mod closed_forms;
mod editors;
mod formulas;
mod install;
#[path = "../suite/weights/model.rs"]
pub mod model;
mod pictures;
#[path = "../support/program.rs"]
pub mod program;
mod programs;
#[path = "../support/random.rs"]
pub mod random;
#[path = "../support/random_bivariate.rs"]
pub mod random_bivariate;
#[path = "../support/random_classes.rs"]
pub mod random_classes;
#[path = "../support/random_equations.rs"]
pub mod random_equations;
#[path = "../support/random_stacks.rs"]
pub mod random_stacks;
#[path = "../support/random_statistics.rs"]
pub mod random_statistics;
#[path = "../support/random_sums.rs"]
pub mod random_sums;
#[path = "../support/respelt_classes.rs"]
pub mod respelt_classes;
mod statistics;
#[path = "../support/mod.rs"]
pub mod support;

use std::path::Path;
use std::process::{Command, Stdio};

const AWKWARD: &str = include_str!("../support/awkward.idx");

/// The standard output of a program, run in `folder`. It must succeed with nothing on standard error.
#[track_caller]
fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let ran = Command::new(program).args(arguments).current_dir(folder).stdin(Stdio::null()).output();
    let ran = ran.unwrap_or_else(|cause| panic!("these tests need `{program}`: {cause}"));
    let (output, errors) = (String::from_utf8_lossy(&ran.stdout), String::from_utf8_lossy(&ran.stderr));
    assert!(ran.status.success() && errors.is_empty(), "`{program}` says\n{output}\n{errors}");
    output.into_owned()
}
