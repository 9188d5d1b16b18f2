//! Equations for series in x and y, with partial derivatives. The second variable is the parameter, `Expression::u()`.
//!
//! An unknown has two arguments here, and a derivative names its variable as a second argument. [`solve`] reduces such
//! equations to those in x alone, which `symbolic::solve` takes.

mod balance;
mod calculus;
mod characteristics;
mod solve;

pub use calculus::{at, from_term, graded, monomial, plain, sum_of_rows, unknown, weighted, with_values};
pub use solve::{PartialEquation, PartialSolution, Unsolved, solve};
