//! The hypotheses of the paper's theorems, as questions about all arguments. `docs/hypotheses.md` has the methods.
//!
//! Both are undecidable, so [`inquiry`] takes turns between a search for a counterexample and the proofs that it has.

mod arguments;
mod attempts;
mod computing;
mod finite;
mod inquiry;
mod nodes;

pub use arguments::{assignment, has_other_domain};
pub use computing::computing;
pub use finite::finite;
pub use inquiry::Verdict;
