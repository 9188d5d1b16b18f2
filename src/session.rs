//! The library's face: programs in, text out.

use crate::budget::Engine;
use crate::budget::{Budget, Limits, Shortcut};
use crate::check::Mode;
use crate::diagnostic::{Code, Diagnostic};
use crate::interpreter::{Console, Interpreter, Settings};
use crate::render;
use crate::source::Sources;
use crate::stack::on_large_stack;
use crate::syntax::decode::decode;
use std::fmt;

/// Runs idx programs, one after another. Each sees what the earlier ones declared, and may replace it.
///
/// ```
/// let mut session = idx::Session::new();
/// session.run(r#"grammar Stairs over Nat { S if zero -> eps; S -> "1" S[n - 1] | "2" S[n - 2] }"#)?;
/// assert_eq!(session.run("count Stairs(0..6)")?, "1, 1, 2, 3, 5, 8, 13\n");
///
/// let error = session.run("count Stars(3)").unwrap_err();
/// assert_eq!(error.code(), "E201");
/// # Ok::<(), idx::Error>(())
/// ```
pub struct Session {
    interpreter: Interpreter,
    writes_files: bool,
    /// That of the latest command.
    budget: Budget,
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

impl Session {
    /// A session with the prelude and the default limits.
    pub fn new() -> Session {
        Session::with_limits(Limits::default())
    }

    /// A session in which each command keeps to these limits.
    pub fn with_limits(limits: Limits) -> Session {
        let interpreter = Interpreter::new(Settings { limits, ..Settings::default() });
        Session { interpreter, writes_files: true, budget: Budget::default() }
    }

    /// Counts by the general engine alone, as `--engine general` does.
    pub fn general_engine(mut self) -> Session {
        self.interpreter.settings.engine = Engine::GENERAL;
        self
    }

    /// For this crate's tests, and free to change: takes the named shortcuts wherever they are right, and no other.
    #[doc(hidden)]
    pub fn forcing(mut self, names: &[&str]) -> Session {
        let forced = Shortcut::ALL.iter().filter(|(name, _)| names.contains(name)).map(|(_, shortcut)| *shortcut);
        self.interpreter.settings.engine = Engine::Forced(forced.collect());
        self
    }

    /// For this crate's tests, and free to change: each shortcut's name, and whether the latest command took it.
    #[doc(hidden)]
    pub fn shortcuts(&self) -> impl Iterator<Item = (&'static str, bool)> {
        Shortcut::ALL.iter().map(|&(name, shortcut)| (name, self.budget.taken().has(shortcut)))
    }

    /// Writes no file: what a command sends `to` one is returned with the rest of the output.
    pub fn read_only(mut self) -> Session {
        self.writes_files = false;
        self
    }

    /// Checks a program, runs its commands, and gives what they print. Warnings and notes are dropped.
    /// Paths are relative to the current directory. A program that fails declares nothing.
    pub fn run(&mut self, program: &str) -> Result<String, Error> {
        let (output, errors) = Default::default();
        let mut console = Captured { output, errors, writes_files: self.writes_files, budget: &mut self.budget };
        let interpreter = &mut self.interpreter;
        let text = decode(program.as_bytes(), "input").map_err(|error| Error::new(&error, &interpreter.sources))?;
        let file = interpreter.sources.add("input", None, text);
        match on_large_stack(|| interpreter.execute(file, Mode::Script, &mut console)) {
            Ok(()) => Ok(console.output),
            Err(first) => Err(Error { code: first.code.unwrap_or(Code::Syntax), message: console.errors }),
        }
    }
}

/// A program in the standard layout, as `idx fmt` writes it. The error is its first syntax error.
///
/// ```
/// assert_eq!(idx::format("count G( 0 .. 2*5 )")?, "count G(0..2 * 5)\n");
/// # Ok::<(), idx::Error>(())
/// ```
pub fn format(program: &str) -> Result<String, Error> {
    let mut sources = Sources::default();
    let text = decode(program.as_bytes(), "input").map_err(|error| Error::new(&error, &sources))?;
    let file = sources.add("input", None, text);
    on_large_stack(|| crate::syntax::format::format(&sources.file(file).text, file))
        .map_err(|errors| Error::new(&errors[0], &sources))
}

struct Captured<'a> {
    budget: &'a mut Budget,
    output: String,
    errors: String,
    writes_files: bool,
}

impl Console for Captured<'_> {
    fn begin(&mut self, budget: &Budget) {
        self.budget.clone_from(budget);
    }

    fn print(&mut self, text: &str) -> std::io::Result<()> {
        self.output.push_str(text);
        Ok(())
    }

    fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        if diagnostic.is_error() {
            self.errors += &render::diagnostic::human(diagnostic, sources, false);
        }
    }

    fn writes_files(&self) -> bool {
        self.writes_files
    }
}

/// Why a program failed. It is displayed as `idx` would print it, with every error that was found.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    code: Code,
    message: String,
}

impl Error {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Error {
        Error {
            code: diagnostic.code.unwrap_or(Code::Syntax),
            message: render::diagnostic::human(diagnostic, sources, false),
        }
    }

    /// The stable code of the first error, such as `E201`.
    pub fn code(&self) -> &'static str {
        self.code.as_str()
    }

    /// The status with which `idx` would exit: 3 at a limit, otherwise 1.
    pub fn exit_status(&self) -> u8 {
        self.code.exit_status()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.message.trim_end())
    }
}

/// The message too, since this is what `unwrap` and a failing `main` show.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
