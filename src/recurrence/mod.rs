//! The mathematics of recurrences, shared by counting, conversion and proof.

pub mod expand;
pub mod lower;
pub mod reduce;
pub mod system;
pub mod terms;
mod var;

pub use var::{Monomial, Polynomial, Ratio, Var};
