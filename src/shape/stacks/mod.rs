//! Grammars whose indices are stacks. `docs/stacks.md` has the classes that are read here.
//!
//! [`pushdown`] says what each rule does to the outermost stack. From that,
//!
//! - [`flat`] removes the stack, if a bounded number of a tree's branches read each atom;
//! - [`unrolled`] writes it into the names, if it takes few values;
//! - [`counter`] makes it a field, if only its height can vary;
//! - [`poppers`] gives the polynomial by which an atom changes the series of the non-terminals that only pop;
//! - [`loading`] gives the functional equations of a stack that is loaded and then only popped;
//! - [`automaton`] gives the count of a non-terminal that only pops, as a function of its stack;
//! - [`branches`] decides whether the words are finitely many, and [`tally`] lets it do so for a counter.

mod automaton;
mod branches;
mod counter;
mod flat;
mod loading;
mod poppers;
mod pushdown;
mod removal;
mod tally;
mod unrolled;

pub use automaton::PolynomialAutomaton;
pub use branches::stack_growth;
pub use counter::as_counter;
pub use flat::{Flat, flat};
pub use loading::{Branch, Length, LengthMaps, Loading};
pub use poppers::{Call, Role, Series, Unknown};
pub use pushdown::{EMPTY, Node, is_plain_stack};
pub use removal::{REMOVAL_EFFORT, Removal, Rules, tidied, without_stacks};
pub use tally::as_tally;
