//! The bijection between the objects of one size and their ranks.
//!
//! A seed must give the same samples in every release, so the order may not change. `docs/classes.md` states it.

mod bags;
mod combinations;
mod counts;
mod necklaces;
mod ranks;
mod strings;

pub use combinations::ZERO;
pub use counts::Counts;
pub use ranks::Ranks;
