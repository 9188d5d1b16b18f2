//! Polynomials, linear algebra and graphs. Nothing here knows of grammars or recurrences.

pub mod approximant;
mod dense;
pub mod dependency;
pub mod factor;
pub mod graph;
pub mod groebner;
pub mod lift;
pub mod linear;
mod modular;
mod monomial;
pub mod null_space;
pub mod number_field;
mod polynomial;
mod ratio;
pub mod roots;
mod surd;
pub mod univariate;

pub use dense::{Dense, horner};
pub use monomial::{Monomial, Variable};
pub use polynomial::Polynomial;
pub use ratio::Ratio;
pub use surd::Surd;
