//! What a program asks of a file system. `disk` answers from the real one.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::Decoded;
use crate::syntax::ast::Name;
use std::path::{Path, PathBuf};

/// Where the text of a file comes from. An editor answers from its unsaved buffers.
pub trait Files {
    fn read(&self, path: &Path) -> Result<String>;

    fn read_source(&self, path: &Path) -> Result<Decoded> {
        Ok(Decoded { text: self.read(path)?, is_guessed: false })
    }

    fn exists(&self, path: &Path) -> bool {
        path.is_file()
    }

    /// The same for all the paths to one file. One that leads nowhere is its own.
    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_path_buf())
    }
}

/// For the prelude and the library, which are built in and read no file.
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&self, path: &Path) -> Result<String> {
        Err(Diagnostic::error(Code::Unreadable, format!("there is no file `{}`", path.display())))
    }
}

/// What a file is to a program. A later variant gives the file more protection.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    /// A guess names it, and has yet to read it.
    LaterTerms,
    Terms,
    Source,
}

/// The file that a command's `to` names.
pub struct Destination {
    pub path: Name,
    /// The command may write something that `guess` can read.
    pub holds_terms: bool,
}

/// A file that is being written. It replaces an old file of its name only when `keep` is called.
pub trait NewFile {
    fn write(&mut self, bytes: &[u8]) -> Result<()>;
    fn keep(self: Box<Self>) -> Result<()>;
}
