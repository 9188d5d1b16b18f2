//! The typed form of structures, grammars, transducers and recurrences.
//!
//! Names are resolved to numbers, and named predicates and operations are expanded. Each rule keeps
//! the span that it came from, also through conversions, so that errors point at the user's text.

mod affine;
mod evaluate;
mod expr;
mod guard;
mod index;
mod loops;
mod names;
mod object;
mod operation;
mod parts;
pub mod solver;
mod structure;
mod template;
pub mod terms;
mod values;
mod weights;

pub use affine::Affine;
pub use expr::{ArithmeticFault, BinaryOp, Expr};
pub use guard::{Comparison, Guard, Oracle, OracleTest};
pub use index::Index;
pub use loops::Loop;
pub use names::Names;
pub use object::class::Class;
pub use object::recurrence::Recurrence;
pub use object::system::{Accept, Child, Grammar, Head, HeadId, Item, Mark, Rule, StandIn, Start, System, Transducer};
pub use object::{Conversion, Kind, Object, Origin, Selector, Substitution, class, recurrence};
pub use operation::{Operation, Step};
pub use parts::{Field, Level, Symbol};
pub use structure::{Meaning, Member, Structure};
pub use template::Template;
pub use values::Values;
pub use weights::{FactorPart, SIZE};
