//! The one reader of rules beside the engine. It rewrites them, and then says what they are.
//!
//! Small [`passes`] bring different spellings of a family to one normal form. Each declares what it
//! [keeps](Keeps), and a command gets only the passes that keep what it needs. The result is then read as
//!
//! - a [`line`]: one field falls, so the counts obey recurrences;
//! - a [`table`]: the counts can be filled in a row at a time;
//! - a [`system`] of equations for power series;
//!
//! or else it is refused, with the user's rule and a [`Reason`]. The passes take tuples, so [`stacks`] comes first.

mod cases;
pub mod class;
mod counting;
pub mod descent;
mod drift;
pub mod expressions;
pub mod line;
mod obstacle;
mod pass;
pub mod passes;
mod polyhedron;
pub mod premises;
pub mod pumping;
mod reason;
pub mod sampling;
mod spelling;
pub mod stacks;
pub mod symbolic;
pub mod system;
pub mod table;
#[cfg(test)]
mod tests;
mod useful;
pub mod work;

pub use counting::{Found, Spellings, for_statistic};
pub use obstacle::{Admitted, Obstacle, Unable, decline, is_about_size, is_refused, tried, unless_searched_within};
pub use pass::{Keeps, Pass};
pub use reason::Reason;
pub use spelling::{Spelling, respelt};
pub use useful::useful_rules;
