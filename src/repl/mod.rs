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

use crate::check::Mode;
use crate::diagnostic::{Diagnostic, Result};
use crate::interpreter::{Host, Interpreter, Settings};
use crate::terminal::Terminal;
use input::Input;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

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

struct Repl {
    interpreter: Interpreter,
    terminal: Terminal,
    /// What `:reload` reads.
    loaded: Vec<commands::Loaded>,
    /// What `:save` has written, and so may write over.
    saved: Vec<String>,
    /// The number of inputs that have been run, by which messages call them.
    inputs: usize,
    shows_time: bool,
    has_quit: bool,
    /// The exit status of the last failure.
    status: u8,
}

impl Repl {
    fn new(settings: Settings, is_typed: bool) -> Repl {
        let (interpreter, terminal) = (Interpreter::new(settings), Terminal::new(is_typed));
        let (loaded, saved, inputs, shows_time, has_quit, status) = Default::default();
        Repl { interpreter, terminal, loaded, saved, inputs, shows_time, has_quit, status }
    }

    fn is_over(&self) -> bool {
        self.has_quit || self.terminal.is_abandoned()
    }

    /// Gives whether the input succeeded.
    fn answer(&mut self, input: Input) -> bool {
        self.attempt(|repl| match input {
            Input::Statements(text) => repl.execute(text, repl.shows_time),
            Input::Command(line) => repl.command(&line),
        })
    }

    /// Does work that reports its own errors, and gives whether it succeeded.
    fn attempt(&mut self, work: impl FnOnce(&mut Repl) -> Result<()>) -> bool {
        self.interpreter.cancel.store(false, Relaxed);
        let Err(error) = work(self) else { return true };
        self.status = self.terminal.exit_status(&error);
        false
    }

    fn execute(&mut self, text: String, is_timed: bool) -> Result<()> {
        self.inputs += 1;
        let file = self.interpreter.sources.add(format!("input {}", self.inputs), None, text);
        let begun = Instant::now();
        let outcome = self.interpreter.execute(file, Mode::Interactive, &self.terminal);
        if is_timed {
            self.remark(format!("took {:.3} s", begun.elapsed().as_secs_f64()));
        }
        outcome
    }

    fn remark(&mut self, message: impl Into<String>) {
        self.terminal.report(&Diagnostic::remark(message), &self.interpreter.sources);
    }

    /// Shows the error, if there is one, and passes it on.
    fn reported<T>(&mut self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|error| self.terminal.report(error, &self.interpreter.sources))
    }
}
