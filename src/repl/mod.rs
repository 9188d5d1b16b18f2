//! The REPL.

/// Gives the exit status.
pub fn run(_files: &[std::path::PathBuf], _settings: crate::interpreter::Settings) -> u8 {
    2
}
