//! Files are written whole or not at all, so that a full disk can't cost the user the old one.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::interpreter::NewFile;
use crate::source::Sources;
use crate::syntax::ast::Name;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

struct PendingFile {
    /// The path as the user wrote it.
    name: String,
    file: BufWriter<File>,
    /// The temporary file and its target. A device or a pipe is written directly.
    replacement: Option<(TempPath, PathBuf)>,
}

impl NewFile for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| failed(&self.name, &cause))
    }

    fn keep(mut self: Box<Self>) -> Result<()> {
        self.file.flush().map_err(|cause| failed(&self.name, &cause))?;
        let Some((temporary, target)) = self.replacement else { return Ok(()) };
        temporary.persist(target).map_err(|cause| failed(&self.name, &cause.error))
    }
}

/// The file that a command's `to` names. It may not be one of the program's own.
pub fn create_output(name: &Name, sources: &Sources) -> Result<Box<dyn NewFile>> {
    let path = Path::new(&name.text);
    let is_source =
        |target: PathBuf| sources.paths().any(|source| source.canonicalize().is_ok_and(|source| source == target));
    if path.canonicalize().is_ok_and(is_source) {
        return Err(Diagnostic::error(Code::CannotWrite, format!("`{}` is a source file that is loaded", name.text))
            .label(name.span, "writing it would destroy it")
            .help("choose another name"));
    }
    create(path).map_err(|error| error.label(name.span, "this file"))
}

pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = create(path)?;
    file.write(bytes)?;
    file.keep()
}

fn create(path: &Path) -> Result<Box<dyn NewFile>> {
    let name = path.display().to_string();
    // Resolving links first keeps a link a link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_path_buf());
    let (file, replacement) = open(target).map_err(|cause| failed(&name, &cause))?;
    Ok(Box::new(PendingFile { name, file: BufWriter::new(file), replacement }))
}

fn failed(name: &str, cause: &io::Error) -> Diagnostic {
    // The system's own words come from its number; a wrapper would name the temporary file too.
    let plain = cause.raw_os_error().map_or_else(|| cause.kind().into(), io::Error::from_raw_os_error);
    Diagnostic::io(Code::CannotWrite, &format!("can't write `{name}`"), &plain)
}

fn open(target: PathBuf) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = target.metadata().ok();
    if let Some(existing) = &existing {
        // This also refuses a folder, or a file that may not be written.
        let file = File::options().write(true).open(&target)?;
        if !existing.is_file() {
            return Ok((file, None));
        }
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| File::create_new(path);
    let (file, temporary) = tempfile::Builder::new().prefix(".idx-").make_in(folder, create)?.into_parts();
    if let Some(existing) = existing {
        file.set_permissions(existing.permissions())?;
    }
    Ok((file, Some((temporary, target))))
}
