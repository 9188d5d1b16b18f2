//! What a sequence is like for large n.

#[allow(dead_code)]
mod constant;
#[allow(dead_code, unused_imports)]
mod gamma;
mod recurrence;

pub use recurrence::{Greatest, greatest_roots, leading_terms};
