//! Patterns, and finite automata over characters. Nothing here knows of grammars.

mod dfa;
mod pattern;

pub use dfa::{Dfa, State};
pub use pattern::Pattern;
