//! The IR and results as text: idx itself, pictures, and other systems' formats.

pub mod diagnostic;
mod naming;
mod phrase;
pub mod picture;
mod tex;
pub mod text;
pub mod tree;
