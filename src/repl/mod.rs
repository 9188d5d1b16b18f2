//! The REPL: statements and `:` commands, from a person at a terminal or from a pipe.

mod commands;
mod completion;
mod help;
mod highlight;
mod input;
mod list;
mod pipe;
mod prompt;
mod save;
mod state;

use crate::interpreter::Settings;
use state::Repl;
use std::io::IsTerminal;
use std::path::PathBuf;

/// Gives the exit status.
pub fn run(files: &[PathBuf], settings: Settings) -> u8 {
    let is_typed = std::io::stdin().is_terminal();
    let mut repl = Repl::new(settings, is_typed);
    repl.terminal.catch_interrupts(repl.interpreter.cancel.clone());
    for path in files {
        // A file with errors can be mended and reloaded; one that can't be read is a wrong call.
        if !repl.attempt(|repl| repl.load(path)) && !repl.has_loaded(path) {
            return repl.status;
        }
    }
    if is_typed {
        prompt::converse(&mut repl)
    } else {
        pipe::follow(&mut repl)
    }
    repl.status
}
