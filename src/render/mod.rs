//! The IR and results as text: idx itself, pictures, and other systems' formats.

mod naming;
mod phrase;
pub mod text;
