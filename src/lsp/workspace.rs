//! The editor's open buffers, over the files on disk.

use super::uri;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::disk::Disk;
use crate::files::Files;
use indexmap::IndexMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
struct Buffer {
    /// In canonical form.
    path: Option<PathBuf>,
    text: Arc<str>,
}

#[derive(Clone, Default)]
pub struct Workspace {
    /// By URI, as the editor spells it.
    buffers: IndexMap<String, Buffer>,
    pub roots: Vec<PathBuf>,
}

impl Workspace {
    pub fn set(&mut self, uri: &str, text: &str) {
        // Most editors hide a byte-order mark. A blank in its place keeps the others' columns.
        let text = match text.strip_prefix('\u{FEFF}') {
            Some(rest) => format!(" {rest}").into(),
            None => text.into(),
        };
        let path = uri::to_path(uri).map(|path| uri::canonical(&path));
        self.buffers.insert(uri.to_string(), Buffer { path, text });
    }

    pub fn close(&mut self, uri: &str) {
        self.buffers.shift_remove(uri);
    }

    pub fn open_uris(&self) -> impl Iterator<Item = &String> {
        self.buffers.keys()
    }

    fn buffer_at(&self, path: &Path) -> Option<(&String, &Buffer)> {
        let path = uri::canonical(path);
        self.buffers.iter().find(|(_, buffer)| buffer.path.as_ref() == Some(&path))
    }

    pub fn uri_of(&self, path: &Path) -> String {
        let open = self.buffer_at(path).map(|(uri, _)| uri.clone());
        open.unwrap_or_else(|| uri::from_path(&uri::canonical(path)))
    }

    pub fn text(&self, uri: &str) -> Option<String> {
        let open = self.buffers.get(uri).map(|buffer| buffer.text.to_string());
        open.or_else(|| self.read(&uri::to_path(uri)?).ok())
    }
}

impl Files for Workspace {
    fn read(&self, path: &Path) -> Result<String> {
        match self.buffer_at(path) {
            Some((_, buffer)) => Ok(buffer.text.to_string()),
            // Reading a pipe or a terminal could stop the server for ever.
            None if path.exists() && !path.is_file() => {
                let message = format!("`{}` is not a regular file", path.display());
                Err(Diagnostic::error(Code::Unreadable, message))
            }
            None => Disk.read(path),
        }
    }
}

pub fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "idx")
}
