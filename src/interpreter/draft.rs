//! A file that is written whole or not at all, so that a full disk can't cost the user the old one.

use crate::diagnostic::{Code, Diagnostic, Result};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// It takes the place of its target only when it is kept.
pub struct Draft {
    /// The path as the user wrote it.
    name: String,
    file: BufWriter<File>,
    /// The temporary file and its target. A device or a pipe is written directly.
    replacement: Option<(TempPath, PathBuf)>,
}

impl Draft {
    pub fn create(path: &Path) -> Result<Draft> {
        let name = path.display().to_string();
        // Resolving links first keeps a link a link.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_path_buf());
        let (file, replacement) = open(target).map_err(|cause| failed(&name, &cause))?;
        Ok(Draft { name, file: BufWriter::new(file), replacement })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| failed(&self.name, &cause))
    }

    /// Gives the path as the user wrote it.
    pub fn keep(mut self) -> Result<String> {
        self.file.flush().map_err(|cause| failed(&self.name, &cause))?;
        if let Some((temporary, target)) = self.replacement {
            temporary.persist(target).map_err(|cause| failed(&self.name, &cause.error))?;
        }
        Ok(self.name)
    }
}

pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut draft = Draft::create(path)?;
    draft.write(bytes)?;
    draft.keep().map(drop)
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
