//! All that the interpreter asks of the world outside it.

use crate::answer::Answer;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::{Destination, Files, Input, NewFile};
use crate::render::print::Style;
use crate::source::Sources;
use std::path::Path;

/// The terminal, a `Session` or the editor. Notes come while an answer is being read, hence `&self`.
pub trait Host {
    /// Reading the answer may do most of the command's work, and fail with its error.
    fn answer(&self, answer: Answer, style: Style) -> Result<()>;

    fn report(&self, diagnostic: &Diagnostic, sources: &Sources);

    /// Where imports are read.
    fn files(&self) -> &dyn Files;

    /// The program has this use for a file, so a `to` must spare it.
    fn depends_on(&self, _path: &Path, _input: Input) {}

    /// The file that a command's `to` names. With `None`, the host takes the answer itself.
    fn create(&self, destination: Destination, budget: &Budget) -> Result<Option<Box<dyn NewFile>>>;

    /// A command begins, under this budget.
    fn begin(&self, _budget: &Budget) {}

    /// The command is over, and what it printed must be passed on.
    fn end(&self) -> Result<()> {
        Ok(())
    }
}
