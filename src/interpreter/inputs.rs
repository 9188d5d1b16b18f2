//! Tells the host which files a program depends on, so that no `to` destroys one.

use super::guess::locate;
use super::host::Host;
use crate::check::program::Instruction;
use crate::check::{Checked, Guess, Scope, Source};
use crate::files::Input;
use crate::source::{FileId, Sources};

/// Before a text runs: its own file, those that it imports, and the files that its guesses name.
pub fn announce(checked: &Checked, file: FileId, sources: &Sources, host: &dyn Host) {
    let paths = sources.ids().filter(|id| *id >= file).filter_map(|id| sources.file(id).path.as_deref());
    paths.for_each(|path| host.depends_on(path, Input::Source));
    let commands = checked.instructions.iter().filter_map(|instruction| match instruction {
        Instruction::Guess { definition, .. } => definition.guesses().last().map(|(_, guess)| &**guess),
        _ => None,
    });
    files_of(declared(&checked.names).chain(commands), Input::LaterTerms, sources, host);
    // To the user, an import that comes before every command has read its terms before any is run.
    let first_command = checked.instructions.first().map_or(u32::MAX, |first| first.span().start);
    if checked.imported.iter().all(|(path, _)| path.file != file || path.start < first_command) {
        files_of(declared(&checked.names).filter(|guess| guess.span.file != file), Input::Terms, sources, host);
    }
}

/// After it has run. An imported guess reads its file only on first use, but to the user it has read it by now.
pub fn settle(names: &Scope, sources: &Sources, host: &dyn Host) {
    files_of(declared(names), Input::Terms, sources, host);
}

fn declared(names: &Scope) -> impl Iterator<Item = &Guess> {
    names.iter().filter_map(|(_, entry)| entry.declaration.guess.as_deref())
}

fn files_of<'a>(guesses: impl Iterator<Item = &'a Guess>, input: Input, sources: &Sources, host: &dyn Host) {
    for guess in guesses {
        if let Source::File(path) = &guess.source {
            host.depends_on(&locate(path, sources, host.files()), input);
        }
    }
}
