//! `idx fmt`.

use super::streams::{print, read_bytes};
use crate::diagnostic::{Code, Diagnostic};
use crate::disk::replace_file;
use crate::interpreter::Host;
use crate::source::Sources;
use crate::syntax::decode::Encoding;
use crate::syntax::format::format;
use crate::terminal::Terminal;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A script; `-` formats standard input to standard output
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
}

/// Goes on to the other files after one that fails. Gives the exit status.
pub fn run(arguments: &Arguments) -> u8 {
    let terminal = Terminal::new(false);
    let statuses = arguments.files.iter().map(|path| {
        let mut sources = Sources::default();
        format_file(path, arguments.check, &mut sources).unwrap_or_else(|errors| {
            errors.iter().for_each(|error| terminal.report(error, &sources));
            errors.iter().map(Diagnostic::exit_status).max().unwrap_or(1)
        })
    });
    statuses.max().unwrap_or(0)
}

fn format_file(path: &Path, only_check: bool, sources: &mut Sources) -> Result<u8, Vec<Diagnostic>> {
    let (name, bytes) = read_bytes(path).map_err(|error| vec![error])?;
    let encoding = Encoding::of(&bytes);
    let file = sources.add(&name, None, encoding.decode(&bytes, &name).map_err(|error| vec![error])?);
    let source = sources.file(file);
    let formatted = format(&source.text, file)?;
    let is_changed = formatted != source.text;
    let written = match (only_check, path == Path::new("-")) {
        (true, _) if is_changed => {
            let same = source.text.bytes().zip(formatted.bytes()).take_while(|(old, new)| old == new);
            let line = source.line_of(same.count() as u32) + 1;
            return Ok(print(&format!("{name}:{line}: not formatted\n")).max(1));
        }
        (false, true) => {
            let mut output = io::stdout().lock();
            output.write_all(&encoding.encode(&formatted)).and_then(|()| output.flush())
        }
        (false, false) if is_changed => {
            return replace_file(path, &encoding.encode(&formatted)).map(|()| 0).map_err(|error| vec![error]);
        }
        _ => Ok(()),
    };
    match written {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(vec![Diagnostic::io(Code::CannotWrite, &format!("can't write `{name}`"), &cause)])
        }
        _ => Ok(0),
    }
}
