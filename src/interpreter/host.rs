//! All that the interpreter asks of the world outside it.

use crate::answer::Answer;
use crate::budget::Budget;
use crate::check::Files;
use crate::diagnostic::{Diagnostic, Result};
use crate::render::print::Style;
use crate::source::Sources;
use crate::syntax::ast::Name;

/// The terminal, a `Session` or the editor. Notes come while an answer is being read, hence `&self`.
pub trait Host {
    /// Reading the answer may do most of the command's work, and fail with its error.
    fn answer(&self, answer: Answer, style: Style) -> Result<()>;

    fn report(&self, diagnostic: &Diagnostic, sources: &Sources);

    /// Where imports are read.
    fn files(&self) -> &dyn Files;

    /// The file that a command's `to` names. With `None`, the host takes the answer itself.
    fn create(&self, path: &Name, sources: &Sources) -> Result<Option<Box<dyn NewFile>>>;

    /// A command begins, under this budget.
    fn begin(&self, _budget: &Budget) {}

    /// The command is over, and what it printed must be passed on.
    fn end(&self) -> Result<()> {
        Ok(())
    }
}

/// It takes the place of any old file only when it is kept.
pub trait NewFile {
    fn write(&mut self, bytes: &[u8]) -> Result<()>;
    fn keep(self: Box<Self>) -> Result<()>;
}
