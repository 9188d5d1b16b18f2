//! `guess`, `asymptotics` and `formula`.

mod asymptotics;
mod close_calls;
mod closed;
mod files;
mod guess;
mod slips;
