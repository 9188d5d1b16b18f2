//! Reads files and decodes their text.

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::Files;
use crate::source::Decoded;
use crate::syntax::decode::{MAX_SOURCE_BYTES, decode_source};
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<String> {
        Ok(self.read_source(path)?.text)
    }

    fn read_source(&self, path: &Path) -> Result<Decoded> {
        decode_source(&read_file(path)?, &path.display().to_string())
    }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>> {
    read_bounded(File::open(path), &format!("`{}`", path.display()))
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    read_bounded(Ok(io::stdin()), "standard input")
}

/// One byte more than the limit is enough to tell that a file, or a device, is too long.
fn read_bounded(opened: io::Result<impl Read>, what: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = opened.and_then(|input| input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|cause| Diagnostic::io(Code::Unreadable, &format!("can't read {what}"), &cause))
}
