//! The input and output that the subcommands share.

use crate::diagnostic::Result;
use crate::disk::read::{read_file, read_standard_input};
use crate::interpreter::Host;
use crate::source::{FileId, Sources};
use crate::syntax::decode::decode_source;
use crate::terminal::Terminal;
use std::path::Path;

/// Reads a file named on the command line; `-` is standard input.
pub fn read(path: &Path, sources: &mut Sources) -> Result<FileId> {
    let (name, bytes) = read_bytes(path)?;
    let text = decode_source(&bytes, &name)?;
    Ok(sources.add_decoded(name, (path != Path::new("-")).then(|| path.to_path_buf()), text))
}

/// What messages call such a file, and its bytes.
pub fn read_bytes(path: &Path) -> Result<(String, Vec<u8>)> {
    match path == Path::new("-") {
        true => Ok(("stdin".to_string(), read_standard_input()?)),
        false => Ok((path.display().to_string(), read_file(path)?)),
    }
}

/// Prints a text, and gives the exit status.
pub fn print(text: &str) -> u8 {
    let terminal = Terminal::new(false);
    let Err(error) = terminal.print(text) else { return 0 };
    terminal.report(&error, &Sources::default());
    terminal.exit_status(&error)
}
