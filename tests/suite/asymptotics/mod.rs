//! `asymptotics`, from recurrences and from equations.

mod close_calls;
mod equations;
mod expansions;
mod library;
mod recurrences;
