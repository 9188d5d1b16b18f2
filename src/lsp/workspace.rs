//! The editor's open buffers, over the files on disk.

use super::analysis::Analysis;
use super::uri;
use crate::check::{Disk, Files};
use crate::diagnostic::{Code, Diagnostic, Result};
use indexmap::{IndexMap, IndexSet};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// An editor may be opened on a whole disk, so a search for programs looks at only this many names.
const MOST_ENTRIES: usize = 50_000;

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

    /// Each program that may have one of these names, starting with the given one: its imports,
    /// the open buffers, and the files in its folder or under a root.
    pub fn mentioning(&self, names: &[&str], start: &Analysis) -> Vec<Analysis> {
        let mut uris: IndexSet<String> = start.uris().map(String::from).collect();
        uris.extend(self.buffers.keys().cloned());
        let folder = start.source().path.as_deref().and_then(Path::parent).map(Path::to_path_buf);
        let on_disk = programs_under(folder.into_iter().chain(self.roots.iter().cloned()).collect());
        uris.extend(on_disk.iter().map(|path| self.uri_of(path)));
        // A name outside ASCII has several spellings, so no search of the text rules it out.
        let may_have =
            |text: &String| names.iter().any(|name| !name.is_ascii() || name.contains('\'') || text.contains(name));
        let analyse = |uri: &String| Some(Analysis::new(uri, self.text(uri).filter(may_have)?, self));
        uris.iter().filter_map(analyse).collect()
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

/// The `.idx` files, nearest first, outside hidden folders and those that build tools fill.
fn programs_under(mut folders: VecDeque<PathBuf>) -> Vec<PathBuf> {
    let (mut programs, mut seen) = (Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        let mut entries: Vec<_> = folder.read_dir().into_iter().flatten().flatten().collect();
        entries.sort_by_key(|entry| entry.file_name());
        seen += entries.len();
        for entry in entries {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with('.') || name == "node_modules" || name == "target" {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(entry.path());
            } else if is_program(&entry.path()) {
                programs.push(entry.path());
            }
        }
    }
    programs
}
