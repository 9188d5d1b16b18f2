//! Where the text of one answer goes, and in what style.

use crate::answer::{About, Format};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::notation::shortened;
use serde_json::{Value, json};
use std::io;

/// The version of the layout of every JSON result.
const JSON_VERSION: u32 = 1;

/// At a prompt, a number with more digits than this is shortened.
const LONGEST_AT_PROMPT: usize = 1000;

const POLLED_BYTES: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The command's word.
    pub command: &'static str,
    pub format: Format,
    /// There is no `as`, so a notebook may show the answer as it sees fit.
    pub is_format_implied: bool,
    /// Whatever the format, the command prints one JSON object.
    pub json: bool,
    /// A person is reading at a prompt, for whom what is huge is shortened.
    pub is_prompt: bool,
    /// The answer rests on a guess.
    pub is_guessed: bool,
    pub budget: &'a Budget,
}

pub struct Writer<'a> {
    pub style: Style<'a>,
    pub output: &'a mut dyn FnMut(&str) -> Result<()>,
}

impl Writer<'_> {
    pub fn write(&mut self, text: &str) -> Result<()> {
        (self.output)(text)
    }

    pub fn line(&mut self, text: &str) -> Result<()> {
        self.write(text)?;
        self.write("\n")
    }

    /// A file travels without the notes, so it says that it rests on a guess, if its format has comments.
    pub fn caveat(&mut self) -> Result<()> {
        let (open, close) = match self.style.format {
            _ if !self.style.is_guessed => return Ok(()),
            Format::Bfile => ("#", ""),
            Format::Dot => ("//", ""),
            Format::Latex | Format::Tikz => ("%", ""),
            Format::Svg => ("<!--", " -->"),
            _ => return Ok(()),
        };
        self.line(&format!("{open} This rests on a guess. It is not proved.{close}"))
    }

    /// A whole picture or table, with its caveat. That of an SVG goes inside, since viewers look for `<svg` first.
    pub fn document(&mut self, text: &str) -> Result<()> {
        let opening = if self.style.format == Format::Svg { text.find('\n').map_or(0, |end| end + 1) } else { 0 };
        self.write(&text[..opening])?;
        self.caveat()?;
        self.write(&text[opening..])
    }

    pub fn shortens(&self) -> bool {
        self.style.is_prompt && self.style.format == Format::Text
    }

    pub fn number(&mut self, digits: &str) -> Result<()> {
        self.write(&if self.shortens() { shortened(digits, LONGEST_AT_PROMPT) } else { digits.into() })
    }

    /// Writes the command's JSON object, which has these fields after `version` and `command`.
    pub fn json(&mut self, fields: Value) -> Result<()> {
        let mut opening = json!({ "version": JSON_VERSION, "command": self.style.command });
        if self.style.is_guessed {
            opening["guessed"] = true.into();
        }
        let mut text = Polled { bytes: Vec::new(), budget: self.style.budget, stopped: Ok(()) };
        // Only the budget can make this fail.
        let _ = serde_json::to_writer(&mut text, &joined(opening, fields));
        text.stopped.and_then(|()| self.line(&String::from_utf8_lossy(&text.bytes)))
    }

    pub fn json_about(&mut self, about: About, fields: Value) -> Result<()> {
        self.json(joined(json!({ "object": about.object, "arguments": about.arguments }), fields))
    }
}

/// Holds text, and looks at the limits after each [`POLLED_BYTES`] of it.
struct Polled<'a> {
    bytes: Vec<u8>,
    budget: &'a Budget,
    stopped: Result<()>,
}

impl io::Write for Polled<'_> {
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if self.bytes.len() % POLLED_BYTES + more.len() >= POLLED_BYTES {
            self.stopped = self.budget.poll();
        }
        if self.stopped.is_ok() { self.bytes.write(more) } else { Err(io::ErrorKind::Other.into()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn joined(mut first: Value, second: Value) -> Value {
    if let (Some(first), Value::Object(second)) = (first.as_object_mut(), second) {
        first.extend(second);
    }
    first
}
