//! The commands that start with `:`.

use super::input::Input;
use super::state::{Loaded, Repl};
use super::{help, list, save};
use crate::check::Mode;
use crate::diagnostic::{Code, Diagnostic, Result, listing};
use crate::disk;
use crate::disk::Disk;
use crate::files;
use crate::files::Files;
use crate::notation::quoted;
use crate::syntax::words::closest;
use std::io::Write;
use std::path::{Path, PathBuf};

pub const COMMANDS: [&str; 7] = ["help", "list", "load", "reload", "save", "time", "quit"];

/// A path as it is typed after a command: perhaps in quotes, perhaps from `~/`.
pub fn path(typed: &str) -> PathBuf {
    let bare = typed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(typed);
    bare.strip_prefix("~/").zip(std::env::home_dir()).map_or_else(|| bare.into(), |(rest, home)| home.join(rest))
}

fn misuse(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::Syntax, message).help(help)
}

impl Repl {
    /// Gives whether the input succeeded.
    pub fn answer(&mut self, input: Input) -> bool {
        self.attempt(|repl| match input {
            Input::Statements(text) => repl.execute(text, repl.shows_time),
            Input::Command(line) => repl.command(&line),
        })
    }

    /// Runs what follows the `:`.
    fn command(&mut self, line: &str) -> Result<()> {
        let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let outcome = match (word, argument.trim()) {
            ("help" | "h" | "?", topic) => help::text(topic).and_then(|text| self.terminal.print(&text)),
            ("list", "") => self.terminal.print(&list::names(&self.interpreter)),
            ("list", library) => list::library(library.trim_matches('"')).and_then(|text| self.terminal.print(&text)),
            ("load" | "save" | "save!", "") => {
                Err(misuse(format!("`:{word}` needs a file"), format!("write `:{word} work.idx`")))
            }
            ("load", file) => return self.load(&path(file)),
            ("reload", "") => return self.reload(),
            ("save" | "save!", file) => self.save(&path(file), word == "save!"),
            ("time", "") => {
                self.shows_time = !self.shows_time;
                self.remark(if self.shows_time { "timing is on" } else { "timing is off" });
                Ok(())
            }
            ("time", statement) => return self.execute(statement.to_string(), true),
            ("quit" | "q" | "exit", "") => {
                self.has_quit = true;
                Ok(())
            }
            ("reload" | "quit", _) => {
                Err(misuse(format!("`:{word}` takes nothing after it"), format!("write `:{word}`")))
            }
            _ => {
                let all = || format!("the commands are {}", listing(COMMANDS.map(|known| format!(":{known}")), "and"));
                let help = closest(word, COMMANDS).map_or_else(all, |near| format!("did you mean `:{near}`?"));
                Err(misuse(format!("there is no command `:{word}`"), help))
            }
        };
        self.reported(outcome)
    }

    pub(super) fn has_loaded(&self, path: &Path) -> bool {
        self.loaded.iter().any(|loaded| loaded.path == path)
    }

    /// Takes a file's declarations, in place of those that it had before. If it has an error, nothing changes.
    pub(super) fn load(&mut self, path: &Path) -> Result<()> {
        let name = path.display().to_string();
        if name.starts_with("std/") && !path.is_file() {
            return self.execute(format!("import {}", quoted(&name)), false);
        }
        let text = self.reported(Disk.read_source(path))?;
        let file = self.interpreter.sources.add_decoded(&name, Some(path.to_path_buf()), text);
        let position = self.loaded.iter().position(|loaded| loaded.path == path).unwrap_or_else(|| {
            self.loaded.push(Loaded { path: path.to_path_buf(), texts: None });
            self.loaded.len() - 1
        });
        let before = self.interpreter.scope.clone();
        if let Some(stale) = &self.loaded[position].texts {
            self.interpreter.scope.retain(|entry| entry.built_in || !stale.contains(&entry.span.file));
        }
        if let Err(error) = self.interpreter.execute(file, Mode::Library, &self.terminal) {
            self.interpreter.scope = before;
            return Err(error);
        }
        self.loaded[position].texts = self.interpreter.sources.ids().last().map(|last| file..=last);
        if self.terminal.is_prompt() {
            let names = self.interpreter.scope.iter().filter(|(_, entry)| !entry.built_in && entry.span.file >= file);
            let names = listing(names.map(|(name, _)| name), "and");
            self.remark(format!("`{name}` declares {}", if names.is_empty() { "nothing" } else { &names }));
        }
        Ok(())
    }

    fn reload(&mut self) -> Result<()> {
        if self.loaded.is_empty() {
            return self.reported(Err(misuse("no file has been loaded", "`:load FILE` loads one")));
        }
        let paths: Vec<PathBuf> = self.loaded.iter().map(|loaded| loaded.path.clone()).collect();
        paths.iter().map(|path| self.load(path)).fold(Ok(()), Result::and)
    }

    fn save(&mut self, path: &Path, replaces: bool) -> Result<()> {
        let stream = disk::open_stream(path);
        if stream.is_none() {
            self.permit_saving(path, replaces)?;
        }
        let text = save::program(&self.interpreter);
        if text.is_empty() {
            return Err(Diagnostic::error(Code::CannotWrite, "nothing is declared, so there is nothing to save"));
        }
        match stream {
            Some(stream) => stream
                .and_then(|mut stream| stream.write_all(text.as_bytes()))
                .map_err(|cause| disk::failed(path, &cause))?,
            None => disk::replace_file(path, text.as_bytes())?,
        }
        self.saved.push(text);
        self.remark(format!("saved to `{}`", path.display()));
        Ok(())
    }

    /// Unless `replaces`, `:save` writes over nothing but its own earlier work. It never writes over terms.
    fn permit_saving(&self, path: &Path, replaces: bool) -> Result<()> {
        let name = path.display();
        if self.terminal.ledger.uses(path).contains(&files::Input::Terms) {
            let error = Diagnostic::error(Code::CannotWrite, format!("`{name}` holds the terms of a guess"));
            return Err(error.help("choose another name"));
        }
        let holds_other_work = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
            && !Disk.read(path).is_ok_and(|text| self.saved.contains(&text));
        if holds_other_work && !replaces {
            return Err(Diagnostic::error(
                Code::CannotWrite,
                format!("`{name}` exists, and saving would replace all of it"),
            )
            .help(format!("choose another name, or write `:save! {name}`")));
        }
        Ok(())
    }
}
