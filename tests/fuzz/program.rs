//! The target for `cargo fuzz`. docs/architecture.md says how to run it.

#![no_main]

#[path = "../support/exercise.rs"]
mod exercise;

#[global_allocator]
static ALLOCATOR: idx::Allocator = idx::Allocator;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(&String::from_utf8_lossy(bytes));
});
