//! Polynomials, linear algebra and graphs. Nothing here knows of grammars or recurrences.

pub mod approximant;
mod collection;
mod dense;
pub mod dependency;
mod divisibility;
pub mod expression;
pub mod factor;
pub mod graph;
pub mod groebner;
pub mod lift;
pub mod linear;
pub mod modular;
mod monomial;
pub mod number_field;
mod poly;
mod polynomial;
mod ratio;
mod rational_function;
pub mod roots;
mod surd;
pub mod univariate;

pub use collection::{Arrangement, Collection};
pub use dense::{DENSE, Dense};
pub use monomial::{Monomial, Variable};
pub use poly::{Monic, Poly, PolyRing};
pub use polynomial::Polynomial;
pub use ratio::Ratio;
pub use rational_function::RationalFunction;
pub use surd::Surd;
