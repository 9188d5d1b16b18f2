//! Linear recurrences and differential equations with polynomial coefficients.

pub mod closure;
mod differential;
mod elimination;
mod minimal;
mod refusal;
mod sequence;
pub mod simpler;

pub use sequence::Holonomic;
