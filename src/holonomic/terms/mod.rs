//! Terms of linear recurrences with polynomial coefficients.
//!
//! A [`RecurrenceSystem`] gives each new term from the terms before it, and the [`Stepper`] follows it a term at a
//! time. That is the plain method. The others reach a far term sooner, and most start from the [`StepMatrix`].
//!
//! | Method | Takes |
//! |---|---|
//! | [`ProductTree`] | matrices from any source |
//! | [`blocks`] | a recurrence that divides, for exact terms |
//! | [`fractions`] | a recurrence whose terms are not whole |
//! | [`ResidueStepper`] | a modulus of one word that shares no factor with a denominator |
//! | [`BlockResidues`] | any modulus |
//! | [`Sieve`] | order 1, with coefficients that split into linear factors |
//! | [`power`] | constant coefficients |
//!
//! Each of these but the two for residues is a shortcut, which its caller asks the budget for. So are the finite
//! `differences` that speed up residues in words.

pub mod blocks;
mod differences;
pub mod fractions;
mod matrix;
mod modular;
pub mod power;
mod residues;
mod sieve;
mod step_matrix;
mod stepper;
mod system;
#[cfg(test)]
mod tests;
mod tree;

pub use differences::Stride;
pub use matrix::Matrix;
pub use modular::BlockResidues;
pub use residues::ResidueStepper;
pub use sieve::Sieve;
pub use step_matrix::StepMatrix;
pub use stepper::{Dividing, Stepper};
pub use system::{RecurrenceSystem, Row};
pub use tree::{Leaves, ProductTree};

use crate::diagnostic::{Code, Diagnostic};

/// Callers keep clear of the roots of the denominators. One that does not gets this, and never a number.
fn zero_denominator() -> Diagnostic {
    Diagnostic::error(Code::Arithmetic, "division by zero")
}
