//! The target for `cargo fuzz`. docs/architecture.md says how to run it.

#![no_main]

#[path = "../support/exercise.rs"]
mod exercise;

#[global_allocator]
static ALLOCATOR: idx::Allocator = idx::Allocator;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(&String::from_utf8_lossy(bytes));
    // What has an arrow is a program, and would only cost a file.
    if !bytes.contains(&b'>') {
        exercise::exercise_terms(bytes);
    }
});
