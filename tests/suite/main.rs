//! The tests that need only Rust, linked as one program. `cargo test --test suite paths::` runs one module.

mod advice;
mod asymptotics;
mod bijection;
mod bivariate;
mod classes;
mod cli;
mod closed_forms;
mod constructions;
mod conversions;
mod convolutions;
mod corners;
mod divisors;
mod docs;
mod encodings;
mod equations;
mod errors;
mod exports;
mod files;
mod format;
mod formulas;
mod fractions;
mod groups;
mod guessing;
mod hardening;
mod hypotheses;
mod imports;
mod languages;
mod least;
mod lines;
mod lsp;
mod misleading;
mod objects;
mod paths;
mod recurrences;
mod repl;
mod representation;
mod residues;
mod results;
mod shortcuts;
mod spellings;
mod stacks;
mod stages;
mod statistics;
mod succession;
mod summaries;
mod sums;
mod warnings;
mod weights;

// Other test programs and the benchmarks share these. They are public so that what only those use is not dead code.
#[path = "../support/arithmetic.rs"]
pub mod arithmetic;
#[path = "../support/exercise.rs"]
pub mod exercise;
#[path = "../support/large.rs"]
pub mod large;
#[path = "../support/program.rs"]
pub mod program;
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
#[path = "../support/mod.rs"]
pub mod support;
