//! idx declares indexed grammars, memory transducers and polynomial recurrences, counts them exactly,
//! and converts each into the others.
//!
//! The library runs programs in the idx language, as the `idx` program does:
//!
//! ```
//! let program = r#"
//!     grammar Catalan over Nat {
//!       C if zero -> ε
//!       C -> "(" C[k] ")" C[n - 1 - k] for k in 0..n - 1
//!     }
//!     count transducer(Catalan)(0..6)
//! "#;
//! assert_eq!(idx::Session::new().run(program)?, "1, 1, 2, 5, 14, 42, 132\n");
//! # Ok::<(), idx::Error>(())
//! ```
//!
//! The memory limit needs [`Allocator`] as the global allocator. The other [`Limits`] always hold.

#![warn(missing_docs)]

mod algebra;
mod budget;
mod check;
mod cli;
mod convert;
mod count;
mod diagnostic;
mod engine;
mod interpreter;
mod ir;
mod lsp;
mod number;
mod objects;
mod prove;
mod recurrence;
mod render;
mod repl;
mod session;
mod source;
mod stack;
mod syntax;
mod terminal;
mod threads;

// Unit tests draw on the integration tests' random programs.
#[cfg(test)]
extern crate self as idx;
#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/support/random.rs"]
pub mod random;
#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/support/mod.rs"]
pub mod support;

pub use budget::{Allocator, Limits};
pub use cli::main;
pub use session::{Error, Session, format};
