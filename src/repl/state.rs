//! What the REPL keeps from one input to the next.

use crate::check::Mode;
use crate::clock::Instant;
use crate::diagnostic::{Diagnostic, Result};
use crate::interpreter::{Host, Interpreter, Settings};
use crate::source::FileId;
use crate::terminal::Terminal;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;

pub struct Loaded {
    pub path: PathBuf,
    /// The texts that its last good load read: the file and its imports.
    pub texts: Option<RangeInclusive<FileId>>,
}

pub struct Repl {
    pub interpreter: Interpreter,
    pub terminal: Terminal,
    /// What `:reload` reads.
    pub loaded: Vec<Loaded>,
    /// What `:save` has written, and so may write over.
    pub saved: Vec<String>,
    /// The number of inputs that have been run, by which messages call them.
    pub inputs: usize,
    pub shows_time: bool,
    pub has_quit: bool,
    /// The exit status of the last failure.
    pub status: u8,
}

impl Repl {
    pub fn new(settings: Settings, is_typed: bool) -> Repl {
        let (interpreter, terminal) = (Interpreter::new(settings), Terminal::new(is_typed));
        let (loaded, saved, inputs, shows_time, has_quit, status) = Default::default();
        Repl { interpreter, terminal, loaded, saved, inputs, shows_time, has_quit, status }
    }

    pub fn is_over(&self) -> bool {
        self.has_quit || self.terminal.is_abandoned()
    }

    /// Does work that reports its own errors, and gives whether it succeeded.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Repl) -> Result<()>) -> bool {
        self.interpreter.cancel.store(false, Relaxed);
        let Err(error) = work(self) else { return true };
        self.status = self.terminal.exit_status(&error);
        false
    }

    pub fn execute(&mut self, text: String, is_timed: bool) -> Result<()> {
        self.inputs += 1;
        let file = self.interpreter.sources.add(format!("input {}", self.inputs), None, text);
        let begun = Instant::now();
        let outcome = self.interpreter.execute(file, Mode::Interactive, &self.terminal);
        if is_timed {
            self.remark(format!("took {:.3} s", begun.elapsed().as_secs_f64()));
        }
        outcome
    }

    pub fn remark(&mut self, message: impl Into<String>) {
        self.terminal.report(&Diagnostic::remark(message), &self.interpreter.sources);
    }

    /// Shows the error, if there is one, and passes it on.
    pub fn reported<T>(&mut self, outcome: Result<T>) -> Result<T> {
        outcome.inspect_err(|error| self.terminal.report(error, &self.interpreter.sources))
    }
}
