//! What a class says of its generating function: equations to compute with, and equations to read.

mod collections;
mod operations;
mod series;
mod symbolic;

pub use series::{Purpose, series_of_nodes};
pub use symbolic::{marked_system, symbolic_system};
