//! The language server.

/// Gives the exit status.
pub fn run() -> u8 {
    2
}
