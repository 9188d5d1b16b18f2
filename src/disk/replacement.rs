//! A temporary file that takes the place of its target once it is complete.

use std::fs::File;
use std::io;
use std::path::PathBuf;

/// If it is dropped before `finish`, the temporary file is removed.
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub struct Replacement {
    temporary: tempfile::TempPath,
    target: PathBuf,
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
impl Replacement {
    /// The temporary file lies beside the target, since a file can be renamed only within one file system.
    pub fn begin(target: PathBuf) -> io::Result<(File, Replacement)> {
        let made =
            tempfile::Builder::new().prefix(".idx-").make_in(super::folder(&target), |path| File::create_new(path))?;
        let (file, temporary) = made.into_parts();
        Ok((file, Replacement { temporary, target }))
    }

    pub fn finish(self) -> io::Result<()> {
        self.temporary.persist(self.target).map_err(|cause| cause.error)
    }
}

/// This target has no disk.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub enum Replacement {}

#[cfg(all(target_family = "wasm", target_os = "unknown"))]
impl Replacement {
    pub fn begin(_target: PathBuf) -> io::Result<(File, Replacement)> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn finish(self) -> io::Result<()> {
        match self {}
    }
}
