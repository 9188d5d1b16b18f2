//! The word of an object, and the object of a text. Two objects of a class never have the same word.
//!
//! The words may not change between releases. `docs/classes.md` describes them.

mod drawing;
mod looks;
mod overlap;
mod plain;
mod reading;
mod spelling;
mod terms;

pub use spelling::Spelling;
pub use terms::Mismatch;
