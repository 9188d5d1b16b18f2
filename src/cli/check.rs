//! `idx check`.

use super::streams::{print, read};
use crate::check::{self, Mode, Scope, World};
use crate::disk::Disk;
use crate::interpreter::{Host, Settings};
use crate::render::diagnostic::{json, short};
use crate::source::Sources;
use crate::terminal::{Terminal, tell};
use rustc_hash::FxHashSet;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A script; `-` is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// How to write each error or warning
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t = MessageFormat::Human)]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MessageFormat {
    /// With the lines that it points at
    Human,
    /// One line: `file:line:column: error: message [code]`
    Short,
    /// One JSON object on a line of standard output
    Json,
}

/// Checks each file on its own. Gives the exit status.
pub fn run(arguments: &Arguments, settings: Settings) -> u8 {
    let format = if settings.json { MessageFormat::Json } else { arguments.message_format };
    let mut sources = Sources::default();
    let prelude = check::prelude(&mut sources);
    let terminal = Terminal::new(false);
    // Several of the files may import the same faulty one.
    let mut reported = FxHashSet::default();
    let (mut status, mut output) = (0, String::new());
    for path in &arguments.files {
        let diagnostics = match read(path, &mut sources) {
            Ok(file) => {
                let world = World { sources: &mut sources, files: &Disk, prelude: &prelude };
                check::check(world, file, &Scope::default(), Mode::Script).diagnostics
            }
            Err(error) => vec![error],
        };
        for diagnostic in &diagnostics {
            status = status.max(diagnostic.exit_status());
            let line = short(diagnostic, &sources) + "\n";
            match format {
                _ if !reported.insert(line.clone()) => {}
                MessageFormat::Human => terminal.report(diagnostic, &sources),
                MessageFormat::Short => tell(&line),
                MessageFormat::Json => output += &format!("{}\n", json(diagnostic, &sources)),
            }
        }
    }
    status.max(print(&output))
}
