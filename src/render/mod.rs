//! The IR and results as text: idx itself, pictures, and other systems' formats.

mod callees;
pub mod diagnostic;
mod display;
mod expression;
pub mod formula;
pub mod json;
pub mod latex;
mod naming;
mod phrase;
pub mod picture;
pub mod print;
pub mod program;
mod tex;
pub mod text;
mod tree;
