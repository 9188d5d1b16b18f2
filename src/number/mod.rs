//! Big integers. `num-bigint` is the number type; this module makes the huge ones fast.

mod huge;
mod ring;

pub use huge::{decimal, multiply, multiply_signed};
pub use ring::{BigResidues, Exact, Magnitudes, Residues, Semiring};
