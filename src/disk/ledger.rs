//! The files that a session has read, which its commands may not write over.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Destination, Input};
use rustc_hash::FxHashMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

/// Clones share their entries.
#[derive(Clone, Default)]
pub struct Ledger(Arc<Mutex<Entries>>);

#[derive(Default)]
struct Entries {
    /// By absolute paths, since the working directory may change.
    inputs: FxHashMap<PathBuf, Input>,
    /// The files that the session has written, as it left them.
    outputs: FxHashMap<Identity, Stamp>,
}

/// The same for every link to a file, and for every spelling of its path.
#[derive(PartialEq, Eq, Hash)]
pub struct Identity(#[cfg(unix)] (u64, u64), #[cfg(not(unix))] PathBuf);

impl Identity {
    /// Only a regular file has one, since nothing else can be written over.
    pub fn of(path: &Path) -> Option<Identity> {
        cfg_select! {
            unix => Identity::from_metadata(&path.metadata().ok()?),
            _ => path.canonicalize().ok().filter(|path| path.is_file()).map(Identity),
        }
    }

    #[cfg(unix)]
    pub fn from_metadata(file: &Metadata) -> Option<Identity> {
        use std::os::unix::fs::MetadataExt;
        file.is_file().then(|| Identity((file.dev(), file.ino())))
    }
}

/// A file's length and the time of its last change.
type Stamp = (u64, Option<SystemTime>);

fn stamp(path: &Path) -> Option<Stamp> {
    path.metadata().ok().map(|file: Metadata| (file.len(), file.modified().ok()))
}

impl Ledger {
    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add_input(&self, path: &Path, input: Input) {
        if let Some(path) = std::path::absolute(path).ok().filter(|path| path.is_file()) {
            self.entries().inputs.entry(path).and_modify(|known| *known = input.max(*known)).or_insert(input);
        }
    }

    pub fn add_output(&self, path: &Path) {
        self.entries().outputs.extend(Identity::of(path).zip(stamp(path)));
    }

    /// Each use that the session has for a file.
    pub fn uses(&self, path: &Path) -> Vec<Input> {
        let Some(identity) = Identity::of(path) else { return Vec::new() };
        let is_same = |input: &Path| Identity::of(input).as_ref() == Some(&identity);
        self.entries().inputs.iter().filter(|(path, _)| is_same(path)).map(|(_, input)| *input).collect()
    }

    /// A program may write terms and then read them, and may be run twice. So terms can replace those that have
    /// yet to be read, and those that the session wrote itself.
    pub fn permit(&self, destination: &Destination) -> Result<()> {
        let Destination { path: name, holds_terms } = destination;
        let path = Path::new(&name.text);
        let is_own_work =
            || Identity::of(path).is_some_and(|file| self.entries().outputs.get(&file) == stamp(path).as_ref());
        let (what, help) = match self.uses(path).into_iter().max() {
            None => return Ok(()),
            Some(Input::LaterTerms) if *holds_terms => return Ok(()),
            Some(Input::Terms) if *holds_terms && is_own_work() => return Ok(()),
            Some(Input::LaterTerms | Input::Terms) => {
                ("holds the terms of a guess", "choose another name, or delete the file first")
            }
            Some(Input::Source) => ("is a source file that is loaded", "choose another name"),
        };
        let error = Diagnostic::error(Code::CannotWrite, format!("`{}` {what}", name.text));
        Err(error.label(name.span, "writing it would destroy it").help(help))
    }
}
