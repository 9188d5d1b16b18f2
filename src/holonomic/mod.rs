//! Linear recurrences and differential equations with polynomial coefficients. Nothing here knows of grammars.
//!
//! Either is an [`Operator`]: in the [`Shift`] of a sequence, or in the derivative of its generating function. A
//! [`Holonomic`] sequence is a recurrence with enough initial terms.
//!
//! | File | Its job |
//! |---|---|
//! | `recurrence`, `differential` | the two kinds of operator, and the way from each to the other |
//! | `closure`, `elimination` | new sequences from old ones |
//! | `derivation` | the recurrence of a series that a system of equations defines |
//! | `telescoping` | the recurrence of a definite sum |
//! | `lemmas` | the steps of a derivation, for a certificate |
//! | `guess` | operators that fit some first terms. Nothing else here is unproved |
//! | `simpler`, `algebraic` | shorter equations for a sequence, which are guessed and then proved |
//! | `least` | the recurrence of least order. `divisor` finds it; `right_factors`, `singularities` and `closed` rule out lower orders |
//! | `polygon` | the Newton polygon of a recurrence |
//! | `closed` | closed forms |
//! | `terms` | the stepper, and the methods for a far term |

mod algebraic;
mod closed;
mod closure;
mod derivation;
mod differential;
mod divisor;
mod elimination;
mod guess;
mod least;
pub mod lemmas;
mod operator;
mod polygon;
mod recurrence;
mod refusal;
mod right_factors;
mod sequence;
mod simpler;
mod singularities;
pub mod telescoping;
pub mod terms;
#[cfg(test)]
pub mod tests;

pub use closed::{FactorialForm, NoClosedForm, RuledOut};
pub use guess::Ansatz;
pub use least::Least;
pub use operator::{Derivative, Operator, Shift};
pub use sequence::Holonomic;
