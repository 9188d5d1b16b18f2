//! The engine: it searches a grammar into a circuit, and evaluates the circuit in any semiring.

pub mod circuit;
pub mod code;
pub mod constant;
mod dispatch;
pub mod evaluate;
pub mod intern;
pub mod machine;
mod points;
mod request;
pub mod schedule;
pub mod search;
pub mod store;
pub mod weights;

pub use points::Points;
pub use request::{Count, DigitSink, Fractions, Request, Sink};
