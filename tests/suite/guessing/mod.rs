//! `guess`, `asymptotics` and `formula`.

mod asymptotics;
mod close_calls;
mod closed;
mod expansions;
mod files;
mod guess;
mod slips;
