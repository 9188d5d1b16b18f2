//! The typed form of structures, grammars, transducers and recurrences.
//!
//! Names are resolved to numbers, and named predicates and operations are expanded. Each rule keeps
//! the span that it came from, also through conversions, so that errors point at the user's text.

mod expr;
mod guard;
mod index;
mod object;
mod operation;
pub mod recurrence;
mod structure;
mod system;

pub use expr::{ArithmeticFault, BinaryOp, Expr};
pub use guard::{Comparison, Guard, Oracle, OracleTest};
pub use index::Index;
pub use object::{Conversion, Kind, Object, Origin};
pub use operation::{Operation, Step};
pub use recurrence::Recurrence;
pub use structure::{Field, Level, Meaning, Member, Structure, Symbol};
pub use system::{Accept, Child, Grammar, Head, HeadId, Item, Loop, Rule, Start, System, Transducer};
