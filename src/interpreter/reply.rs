//! The output of one command: to the console or to a file, as it comes or wrapped in JSON.

use super::Context;
use super::draft::Draft;
use crate::budget::Budget;
use crate::check::program::{Format, Options};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::source::Sources;
use crate::syntax::ast::Name;
use serde_json::{Value, json};
use std::borrow::Cow;
use std::path::{Path, PathBuf};

/// The version of the layout of every JSON result.
const JSON_VERSION: u32 = 1;

/// At a prompt, a number with more digits than this is shortened.
const LONGEST_AT_PROMPT: usize = 1000;

enum Destination {
    Console,
    /// Under `--json`, text in another format becomes a field of the command's object.
    Wrapped(String),
    File(Draft),
}

pub struct Reply<'a> {
    /// The format to print in. Under `--json` it is JSON unless the command asks for something else.
    pub format: Format,
    pub budget: &'a Budget,
    command: &'static str,
    json: bool,
    sources: &'a Sources,
    console: &'a mut dyn super::Console,
    destination: Destination,
}

impl<'a> Reply<'a> {
    pub fn open(context: &'a mut Context, command: &'static str, options: &Options) -> Result<Reply<'a>> {
        let Context { sources, settings, budget, .. } = *context;
        let (format, destination) = match options.path.as_ref().filter(|_| context.console.writes_files()) {
            Some(path) => (options.format, Destination::File(draft(path, sources)?)),
            None if !settings.json => (options.format, Destination::Console),
            None if matches!(options.format, Format::Text | Format::Json) => (Format::Json, Destination::Console),
            None => (options.format, Destination::Wrapped(String::new())),
        };
        let (json, console) = (settings.json, &mut *context.console);
        Ok(Reply { format, budget, command, json, sources, console, destination })
    }

    pub fn write(&mut self, text: &str) -> Result<()> {
        match &mut self.destination {
            Destination::Console => self.console.print(text).map_err(|cause| unwritable(&cause)),
            Destination::Wrapped(held) => self.budget.reserve(text.len()).map(|()| held.push_str(text)),
            Destination::File(draft) => draft.write(text.as_bytes()),
        }
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        self.write(text)?;
        self.write("\n")
    }

    /// Whether what is written goes to a person at a prompt.
    pub fn is_prompt(&self) -> bool {
        matches!(self.destination, Destination::Console) && self.format == Format::Text && self.console.is_prompt()
    }

    /// Writes the digits of a number: all of them, except at a prompt.
    pub fn number(&mut self, digits: &str) -> Result<()> {
        self.write(&if self.is_prompt() { shortened(digits, LONGEST_AT_PROMPT) } else { digits.into() })
    }

    /// Writes the command's JSON object, which has these fields after `version` and `command`.
    pub fn json(&mut self, fields: Value) -> Result<()> {
        let mut object = json!({ "version": JSON_VERSION, "command": self.command });
        if let (Some(object), Value::Object(fields)) = (object.as_object_mut(), fields) {
            object.extend(fields);
        }
        self.line(&object.to_string())
    }

    /// `file:line`
    pub fn place(&self, span: crate::source::Span) -> String {
        let file = self.sources.file(span.file);
        format!("{}:{}", file.name, file.position(span.start).0)
    }

    /// Tells the user something beside the result.
    pub fn note(&mut self, note: &Diagnostic) {
        self.console.report(note, self.sources);
    }

    /// Without this, no file is written.
    pub fn finish(mut self) -> Result<()> {
        let format = self.format.word();
        match std::mem::replace(&mut self.destination, Destination::Console) {
            Destination::Console => Ok(()),
            Destination::Wrapped(text) => self.json(json!({ "format": format, "text": text })),
            Destination::File(draft) => {
                let path = draft.keep()?;
                if self.json { self.json(json!({ "format": format, "path": path })) } else { Ok(()) }
            }
        }
    }
}

/// The ends of a number and how many digits it has, if that is more than `longest`.
pub fn shortened(number: &str, longest: usize) -> Cow<'_, str> {
    const END: usize = 20;
    let digits = number.trim_start_matches('-').len();
    if digits <= longest.max(2 * END) {
        return number.into();
    }
    format!("{}…{} ({digits} digits)", &number[..number.len() - digits + END], &number[number.len() - END..]).into()
}

pub fn unwritable(cause: &std::io::Error) -> Diagnostic {
    Diagnostic::io(Code::CannotWrite, "can't write the output", cause)
}

/// The file that a command's `to` names. It may not be one of the program's own.
fn draft(name: &Name, sources: &Sources) -> Result<Draft> {
    let path = Path::new(&name.text);
    let is_source =
        |target: PathBuf| sources.paths().any(|source| source.canonicalize().is_ok_and(|source| source == target));
    if path.canonicalize().is_ok_and(is_source) {
        return Err(Diagnostic::error(Code::CannotWrite, format!("`{}` is a source file that is loaded", name.text))
            .label(name.span, "writing it would destroy it")
            .help("choose another name"));
    }
    Draft::create(path).map_err(|error| error.label(name.span, "this file"))
}
