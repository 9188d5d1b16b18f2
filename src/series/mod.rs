//! Formal power series, and systems of equations that define them. Nothing here knows of grammars.
//!
//! A [`SeriesSystem`] is any set of equations. A [`Proper`] one has exactly one solution, whose terms
//! [`LazyTerms`] finds in any arithmetic. If it is algebraic, `algebraic` finds its equation and proves that.

pub mod algebraic;
mod arithmetic;
pub mod bivariate;
pub mod cramer;
pub mod definite;
mod expansion;
pub mod extension;
pub mod marked;
mod proper;
mod rational;
pub mod refusal;
pub mod rows;
mod sections;
mod system;
#[cfg(test)]
mod tests;
mod truncated;

pub use arithmetic::{Arithmetic, not_invertible};
pub use expansion::{Expansions, LazyTerms};
pub use proper::{NEVER, Proper};
pub use rational::rational_function;
pub use system::{Marking, ONE, Op, Section, SeriesSystem, Source, ZERO};
pub use truncated::{exp, first_terms, inflated, powers, product, shown, substituted, substituted_in, valuation};

/// A series: its position in a [`SeriesSystem`].
pub type Id = usize;
