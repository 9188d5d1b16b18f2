//! Input from a person: the line editor and its history.

use super::input::Gatherer;
use super::state::Repl;
use super::{completion, highlight};
use crate::check::Scope;
use crate::diagnostic::{Code, Diagnostic};
use crate::terminal::{has_color, tell};
use rustyline::completion::{Completer, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{Behavior, ColorMode, CompletionType, Config, Editor};
use std::borrow::Cow;
use std::path::PathBuf;

const FIRST_PROMPT: &str = "idx> ";
const NEXT_PROMPT: &str = "...> ";
const HISTORY_ENTRIES: usize = 2000;

pub fn converse(repl: &mut Repl) {
    let outcome =
        talk(repl).map_err(|cause| Diagnostic::error(Code::Unreadable, format!("can't read the terminal: {cause}")));
    // A slip that a person has seen and passed is no failure of the program.
    repl.status = repl.reported(outcome).map_or_else(|error| error.exit_status(), |()| 0);
}

fn talk(repl: &mut Repl) -> rustyline::Result<()> {
    let config = Config::builder()
        .max_history_size(HISTORY_ENTRIES)?
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(if has_color(&std::io::stdin()) { ColorMode::Enabled } else { ColorMode::Disabled })
        .behavior(Behavior::PreferTerm);
    let mut editor = Editor::<Assistant, FileHistory>::with_config(config.build())?;
    let mut history = History::open(&mut editor);
    tell(concat!("idx ", env!("CARGO_PKG_VERSION"), ". Type :help for help, :quit or Ctrl-D to leave.\n"));

    // The lines of an input go into the history together, so that it can be recalled and edited whole.
    let (mut gatherer, mut entry) = (Gatherer::default(), String::new());
    while !repl.is_over() {
        let is_continued = !gatherer.pending().is_empty();
        let mut names = repl.interpreter.prelude.clone();
        names.extend(repl.interpreter.scope.clone());
        editor.set_helper(Some(Assistant { names, pending: gatherer.pending().to_string() }));
        let inputs = match editor.readline(if is_continued { NEXT_PROMPT } else { FIRST_PROMPT }) {
            Ok(text) => {
                entry.extend([&text, "\n"]);
                text.split('\n').flat_map(|line| gatherer.push(line)).collect()
            }
            Err(ReadlineError::Eof) if is_continued => Vec::from_iter(gatherer.finish()),
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Interrupted) => {
                gatherer = Gatherer::default();
                Vec::new()
            }
            Err(ReadlineError::Io(cause)) if cause.kind() == std::io::ErrorKind::InvalidData => {
                repl.remark("the terminal sent something that is not UTF-8, so the line is dropped");
                continue;
            }
            Err(cause) => return Err(cause),
        };
        // What follows a failure in a paste might use an older declaration, and print its numbers.
        let pasted = inputs.len() + usize::from(!gatherer.pending().is_empty());
        if gatherer.pending().is_empty() {
            history.add(&mut editor, &std::mem::take(&mut entry), repl);
        }
        let stopped = inputs.into_iter().position(|input| !repl.answer(input) || repl.is_over());
        if stopped.is_some_and(|at| at + 1 < pasted) && !repl.is_over() {
            repl.remark("what followed was not run");
            gatherer = Gatherer::default();
            history.add(&mut editor, &std::mem::take(&mut entry), repl);
        }
    }
    Ok(())
}

/// The file that keeps inputs between starts, as long as it can be written.
struct History(Option<PathBuf>);

impl History {
    fn open(editor: &mut Editor<Assistant, FileHistory>) -> History {
        let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
        let state = state.or_else(|| Some(std::env::home_dir()?.join(".local/state")));
        let path = state.map(|folder| folder.join("idx/history"));
        // There is none before the first start.
        let _ = path.as_ref().map(|path| editor.load_history(path));
        History(path)
    }

    /// Writes at once, so that an input is kept however the process ends.
    fn add(&mut self, editor: &mut Editor<Assistant, FileHistory>, entry: &str, repl: &mut Repl) {
        let is_new = editor.add_history_entry(entry.trim()).unwrap_or(false);
        let Some(path) = self.0.as_ref().filter(|_| is_new) else { return };
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        if let Err(cause) = folder.map_err(ReadlineError::Io).and_then(|()| editor.append_history(path)) {
            repl.remark(format!("the history is not kept in `{}`: {cause}", path.display()));
            self.0 = None;
        }
    }
}

/// What the editor needs to know while a line is typed.
struct Assistant {
    names: Scope,
    /// The earlier lines of the same input.
    pending: String,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (typed, words) = completion::complete(&self.pending, &line[..cursor], &self.names);
        let pair = |word: String| Pair { display: word.clone(), replacement: word };
        Ok((cursor - typed, words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        highlight::paint(&self.pending, line).into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && self.pending.len() + line.len() <= highlight::LONGEST
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}
