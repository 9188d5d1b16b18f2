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
//! [`Session::evaluate`] gives numbers, words and trees in place of text.
//!
//! The default feature `cli` holds `main`, with the command line, the REPL and the language server.
//!
//! The memory limit needs [`Allocator`] as the global allocator. The other [`Limits`] always hold.

#![warn(missing_docs)]
// Much of the core serves only the terminal and the editor. The default build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), expect(dead_code))]

mod algebra;
mod answer;
mod asymptotics;
mod automaton;
mod budget;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod clock;
mod convert;
mod count;
mod diagnostic;
mod disk;
mod engine;
mod files;
mod formula;
mod guess;
mod holonomic;
mod hypotheses;
mod interpreter;
mod ir;
mod lazy;
#[cfg(feature = "cli")]
mod lsp;
mod notation;
mod number;
mod objects;
mod prove;
mod recurrence;
mod render;
#[cfg(feature = "cli")]
mod repl;
mod representation;
mod series;
mod session;
mod shape;
mod source;
mod symbolic;
mod syntax;
#[cfg(feature = "cli")]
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
#[path = "../tests/support/random_classes.rs"]
pub mod random_classes;
#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/support/respelt_classes.rs"]
pub mod respelt_classes;
#[cfg(test)]
#[doc(hidden)]
#[path = "../tests/support/mod.rs"]
pub mod support;

pub use budget::{Allocator, Limits};
#[cfg(feature = "cli")]
pub use cli::main;
/// The crate whose numbers a [`Count`] holds.
pub use num_bigint;
#[doc(hidden)]
pub use session::embedding;
pub use session::{Canceller, Count, Error, Move, Node, Output, Pair, Session, Term, Tree, format};
