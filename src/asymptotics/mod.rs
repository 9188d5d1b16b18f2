//! What a sequence is like for large n.

mod recurrence;

pub use recurrence::{Greatest, greatest_roots, leading_terms};
