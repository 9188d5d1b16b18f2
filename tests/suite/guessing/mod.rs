//! `guess` and `formula`.

mod closed;
mod files;
mod guess;
mod slips;
