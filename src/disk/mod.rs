//! Files are written whole or not at all, so that a full disk can't cost the user the old one. A device, a pipe
//! or an open stream is written through.

mod ledger;
pub mod read;
mod replacement;
#[cfg(unix)]
mod stream;

pub use ledger::Ledger;
pub use read::Disk;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Destination, NewFile};
use replacement::Replacement;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Past this many, the system takes links to form a loop.
const MOST_LINKS: usize = 40;

struct PendingFile {
    /// The path as the user wrote it.
    path: PathBuf,
    file: BufWriter<File>,
    /// A device or a stream is written through, and so has no temporary file.
    replacement: Option<Replacement>,
}

impl PendingFile {
    fn new(path: &Path, opened: io::Result<(File, Option<Replacement>)>) -> Result<PendingFile> {
        let (file, replacement) = opened.map_err(|cause| failed(path, &cause))?;
        Ok(PendingFile { path: path.to_path_buf(), file: BufWriter::new(file), replacement })
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| failed(&self.path, &cause))
    }

    fn keep(mut self) -> Result<()> {
        self.file.flush().map_err(|cause| failed(&self.path, &cause))?;
        let Some(replacement) = self.replacement else { return Ok(()) };
        replacement.finish().map_err(|cause| failed(&self.path, &cause))
    }
}

/// The file that a command's `to` names.
struct Output {
    file: PendingFile,
    destination: Destination,
    ledger: Ledger,
}

impl NewFile for Output {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write(bytes)
    }

    fn keep(self: Box<Self>) -> Result<()> {
        if self.file.replacement.is_none() {
            return self.file.keep();
        }
        // The command's own work may have read the file since it was opened.
        self.ledger.permit(&self.destination)?;
        self.file.keep().map(|()| self.ledger.add_output(Path::new(&self.destination.path.text)))
    }
}

#[cfg_attr(not(unix), expect(unused_variables, reason = "only a named pipe is waited for"))]
pub fn create_output(destination: Destination, ledger: &Ledger, budget: &Budget) -> Result<Box<dyn NewFile>> {
    let path = Path::new(&destination.path.text);
    ledger.permit(&destination)?;
    let opened = match open_stream(path) {
        Some(stream) => stream.map(|file| (file, None)),
        #[cfg(unix)]
        None if let Some(pipe) = stream::named_pipe(path, budget)? => pipe.map(|file| (file, None)),
        None => open(path),
    };
    let file = PendingFile::new(path, opened).map_err(|error| error.label(destination.path.span, "this file"))?;
    Ok(Box::new(Output { file, destination, ledger: ledger.clone() }))
}

#[cfg(feature = "cli")]
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = PendingFile::new(path, open(path))?;
    file.write(bytes)?;
    file.keep()
}

/// The open stream that a path stands for, as `/dev/stdout` does.
#[cfg_attr(not(unix), expect(unused_variables))]
pub fn open_stream(path: &Path) -> Option<io::Result<File>> {
    cfg_select! {
        unix => stream::open(path),
        _ => None,
    }
}

pub fn failed(path: &Path, cause: &io::Error) -> Diagnostic {
    // The system's own words come from its number; a wrapper would name the temporary file too.
    let plain = cause.raw_os_error().map_or_else(|| cause.kind().into(), io::Error::from_raw_os_error);
    Diagnostic::io(Code::CannotWrite, &format!("can't write `{}`", path.display()), &plain)
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path, and each that its symbolic links lead to in turn.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    std::iter::successors(Some(path.to_path_buf()), |link| Some(folder(link).join(link.read_link().ok()?)))
        .take(MOST_LINKS)
}

fn open(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    let existing = match path.metadata() {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        found => Some(found?),
    };
    if let Some(existing) = &existing {
        // This also refuses a folder, or a file that may not be written.
        let file = File::options().write(true).open(path)?;
        if !existing.is_file() {
            return Ok((file, None));
        }
    }
    // A link stays a link, even if the file that it leads to has yet to be made.
    let target = std::path::absolute(links(path).last().unwrap_or_default())?;
    let (file, replacement) = Replacement::begin(target)?;
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some(replacement)))
}
