//! The commands that show the objects behind a count.

use super::reply::Reply;
use crate::check::program::Command;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;

pub fn answer(_object: &Object, _command: &Command, _reply: &mut Reply) -> Result<()> {
    Err(Diagnostic::error(Code::NoTree, "not written yet"))
}
