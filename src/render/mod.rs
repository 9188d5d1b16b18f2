//! Answers and diagnostics as output: text, pictures, and other systems' formats.

mod certificate;
pub mod diagnostic;
mod display;
pub mod json;
pub mod latex;
pub mod picture;
pub mod print;
pub mod program;
mod tex;
mod tree;
