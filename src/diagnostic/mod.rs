//! Errors, warnings and notes as data. The terminal, JSON and the language server each render them.

mod code;
pub mod explanation;

pub use code::Code;

use crate::source::Span;

pub type Result<T> = std::result::Result<T, Diagnostic>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An edit that mends the fault.
#[derive(Clone, Debug)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, Debug)]
pub struct Details {
    pub severity: Severity,
    /// Only notes have no code.
    pub code: Option<Code>,
    pub message: String,
    /// The length of the message before it was [continued](Diagnostic::continued).
    cause_length: usize,
    /// The first label is the place of the fault; the others are related places.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    pub fix: Option<Fix>,
}

/// Something to tell the user. It is one pointer wide, so a `Result` is cheap in inner loops.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Details>);

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    #[cold]
    fn new(severity: Severity, code: Option<Code>, message: String) -> Diagnostic {
        let cause_length = message.len();
        let details = Details {
            severity,
            code,
            message,
            cause_length,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            fix: None,
        };
        Diagnostic(Box::new(details))
    }

    /// With more at the end of its message.
    pub fn continued(mut self, more: &str) -> Diagnostic {
        self.0.message += more;
        self
    }

    /// The message without its continuation, such as the node at which a rule failed.
    pub fn cause(&self) -> &str {
        &self.message[..self.cause_length]
    }

    pub fn error(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, Some(code), message.into())
    }

    /// An error from the operating system, after what was being done and without its number.
    pub fn io(code: Code, doing: &str, cause: &std::io::Error) -> Diagnostic {
        let cause = cause.to_string().to_lowercase();
        Diagnostic::error(code, format!("{doing}: {}", cause.split(" (os error").next().unwrap_or_default()))
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Warning, Some(code), message.into())
    }

    /// A remark beside a result, such as a cut listing or the seed that was used.
    pub fn remark(message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Note, None, message.into())
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.0.labels.push(Label { span, message: message.into() });
        self
    }

    /// Adds the label only if the diagnostic has no place yet.
    pub fn or_label(self, span: Span, message: impl Into<String>) -> Diagnostic {
        if self.labels.is_empty() { self.label(span, message) } else { self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.0.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Diagnostic {
        self.0.help = Some(help.into());
        self
    }

    /// Offers a replacement, and describes it as the help unless there is one.
    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Diagnostic {
        let replacement = replacement.into();
        self.0.help.get_or_insert_with(|| match replacement.as_str() {
            "" => "remove it".to_string(),
            text => format!("write `{}`", text.trim()),
        });
        self.0.fix = Some(Fix { span, replacement });
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether the work was stopped by a limit or by the user, rather than found wrong.
    pub fn is_limit(&self) -> bool {
        self.exit_status() == 3
    }

    pub fn exit_status(&self) -> u8 {
        self.code.filter(|_| self.is_error()).map_or(0, Code::exit_status)
    }
}

/// `1 field`, `2 fields`.
pub fn plural(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// `` `a`, `b` or `c` ``, cut short if there are many.
pub fn listing<T: AsRef<str>>(words: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    listing_of(&mut words.into_iter().map(|word| format!("`{}`", word.as_ref())), conjunction)
}

fn listing_of(quoted: &mut dyn Iterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 12;
    let mut words: Vec<String> = quoted.take(SHOWN + 1).collect();
    if words.len() > SHOWN {
        return format!("{}, …", words[..SHOWN].join(", "));
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} {conjunction} {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}
