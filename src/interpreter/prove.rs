//! `prove`.

use super::Context;
use crate::check::Definition;
use crate::check::program::Options;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::Span;
use std::sync::Arc;

pub fn prove(_context: &mut Context, _sides: &[(Arc<Definition>, Span); 2], _options: &Options) -> Result<()> {
    Err(Diagnostic::error(Code::NotEqual, "not written yet"))
}
