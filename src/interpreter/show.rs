//! `show`, and the pictures of counts and runs.

use super::Context;
use super::numbers::Table;
use super::reply::Reply;
use crate::check::Shape;
use crate::check::program::{Command, Format, Options};
use crate::count::Run;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Object, Transducer};
use crate::render::text;

fn not_yet() -> Result<()> {
    Err(Diagnostic::error(Code::NotExportable, "not written yet"))
}

pub fn show(object: &Object, command: &Command, reply: &mut Reply) -> Result<()> {
    match reply.format {
        Format::Text => reply.write(&text::declaration(object, &command.call.definition.identifier())),
        _ => not_yet(),
    }
}

pub fn structure(_context: &mut Context, _name: &str, _shape: &Shape, _options: &Options) -> Result<()> {
    not_yet()
}

/// Each term is its arguments and its digits, or `infinite`.
pub fn plot(_table: &Table, _terms: &[(Vec<i64>, String)], _reply: &mut Reply) -> Result<()> {
    not_yet()
}

pub fn run_picture(_transducer: &Transducer, _run: Run, _command: &Command, _reply: &mut Reply) -> Result<()> {
    not_yet()
}
