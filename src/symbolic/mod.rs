//! Equations for power series in the terms of the symbolic method, and their closed forms. Nothing here knows of grammars.
//!
//! [`solve`] finds a closed form or the fewest equations, by way of the normal form of `kernels`. [`spelled`] writes
//! the unlabelled collections in those as sums and products. [`terms`] is the plain evaluator that checks them all.

mod algebraic;
mod collections;
mod differential;
mod dilation;
pub mod equality;
mod equation;
mod euler;
mod evaluation;
mod kernels;
mod laurent;
mod normal;
pub mod parameter;
pub mod partial;
mod polya;
mod rational;
mod simplify;
mod solve;
mod spelling;
mod surds;
mod system;
#[cfg(test)]
mod tests;
mod tidy;
mod written;

pub use algebraic::{rational_series, series_system};
pub use differential::{as_differential, with_constant_coefficients};
pub use evaluation::{CHECKED, system_with_u, terms, terms_of};
pub use rational::as_rational;
pub use solve::{Solution, solve};
pub use spelling::spelled;
pub use system::{SymbolicSystem, at, renumbered, substituted, unknowns, with_index};
