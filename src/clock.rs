//! The clock. On wasm32-unknown-unknown the standard library's panics, so there these types ask JavaScript.
//! Everywhere else they are the standard library's.

pub use web_time::{Instant, SystemTime};
