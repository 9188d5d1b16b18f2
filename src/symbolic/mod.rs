//! Equations for power series in the terms of the symbolic method, and their closed forms. Nothing here knows of grammars.

mod system;

pub use system::SymbolicSystem;
