//! The mathematics of recurrences, shared by counting, conversion and proof.

pub mod coefficient;
pub mod expand;
mod faults;
pub mod lower;
pub mod memo;
pub mod reduce;
pub mod system;
pub mod terms;
mod value;
mod var;
pub mod written;

pub use faults::{FRACTIONS, no_residue};
pub use var::{Monomial, Polynomial, Ratio, Var};
