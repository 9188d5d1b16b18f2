//! Patterns, and finite automata over characters. Nothing here knows of grammars.

mod acyclic;
mod dfa;
mod matcher;
mod pattern;

pub use acyclic::{WordSets, Words};
pub use dfa::{Dfa, State};
pub use matcher::Matcher;
pub use pattern::Pattern;
