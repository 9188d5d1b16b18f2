//! The library's error.

use crate::diagnostic::{Code, Diagnostic};
use crate::render;
use crate::source::Sources;
use std::fmt;

/// Why a program failed. It is displayed as `idx` would print it, with every error that was found.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    code: Code,
    message: Rendered,
}

/// Diagnostics as `idx` would print them: to a file, and to a terminal.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Rendered {
    pub plain: String,
    pub coloured: String,
}

impl Rendered {
    pub fn add(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        self.plain += &render::diagnostic::human(diagnostic, sources, false);
        self.coloured += &render::diagnostic::human(diagnostic, sources, true);
    }

    pub fn of(diagnostic: &Diagnostic, sources: &Sources) -> Rendered {
        let mut rendered = Rendered::default();
        rendered.add(diagnostic, sources);
        rendered
    }
}

impl Error {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Error {
        Error::with_message(diagnostic, Rendered::of(diagnostic, sources))
    }

    pub(super) fn with_message(first: &Diagnostic, message: Rendered) -> Error {
        Error { code: first.code.expect("only notes have no code"), message }
    }

    /// The stable code of the first error, such as `E201`.
    pub fn code(&self) -> &'static str {
        self.code.as_str()
    }

    /// The message with the escape codes that colour it in a terminal.
    pub fn coloured(&self) -> &str {
        self.message.coloured.trim_end()
    }

    /// The status with which `idx` would exit: 3 at a limit, otherwise 1.
    pub fn exit_status(&self) -> u8 {
        self.code.exit_status()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.message.plain.trim_end())
    }
}

/// The message too, since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
