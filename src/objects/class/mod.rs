//! The objects of a class: listings, ranks, samples, and the object of a text.
//!
//! A [`member::Member`] is one object. `exact` finds it from its rank and back, `fast` draws it from counts in
//! floating point, and `words` writes and reads it. Wherever it comes from, it is first settled in its canonical form.

mod cards;
mod exact;
mod fast;
mod member;
mod members;
mod occurrences;
mod weighted;
mod words;

pub use members::Members;
pub use occurrences::{alphabet, by_text, with_text_mark};
pub use weighted::Weighted;
