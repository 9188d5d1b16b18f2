//! The library's face: programs in, values or text out.

#[allow(missing_docs)]
pub mod embedding;
mod error;
mod host;
mod notebook;
mod output;
mod watch;

pub use error::Error;
pub use output::{Count, Move, Node, Output, Pair, Term, Tree};

use crate::budget::{Engine, Limits, Shortcut};
use crate::disk::Ledger;
use crate::interpreter::{Interpreter, Settings};
use crate::source::Sources;
use crate::syntax::decode::decode;
use crate::threads::stack::on_large_stack;
use embedding::{Form, Request, Watch};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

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
    ledger: Ledger,
    watch: Watch,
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
        Session { interpreter, writes_files: true, ledger: Ledger::default(), watch: Watch::default() }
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
        Shortcut::ALL.iter().map(|&(name, shortcut)| (name, self.watch.budget().taken().has(shortcut)))
    }

    /// Writes no file: what a command sends `to` one is returned with the rest of the output.
    pub fn read_only(mut self) -> Session {
        self.writes_files = false;
        self
    }

    /// Checks a program, runs its commands, and gives what they print. Warnings and notes are dropped.
    /// Paths are relative to the current directory. A program that fails declares nothing.
    pub fn run(&mut self, program: &str) -> Result<String, Error> {
        let mut printed = String::new();
        self.run_with(program, |output| match output {
            Output::Text { text, .. } if printed.is_empty() => printed = text,
            Output::Text { text, .. } => printed += &text,
            _ => {}
        })?;
        Ok(printed)
    }

    /// As [`run`](Session::run), but `receive` gets the [`Output::Text`] of each command as that ends, and each
    /// warning and note. So what was printed before an error is not lost. It is called on another thread.
    pub fn run_with(&mut self, program: &str, mut receive: impl FnMut(Output) + Send) -> Result<(), Error> {
        self.execute(program, Form::Text, &mut receive)
    }

    /// As [`run_with`](Session::run_with), but results come as values. They come as text only where `as` asks
    /// for a format, or [`Output`] has no other form for them. A later version may add one.
    ///
    /// ```
    /// use idx::{Count, Output};
    ///
    /// let mut outputs = Vec::new();
    /// idx::Session::new().evaluate(r#"import "std/trees"; count BinaryTrees(4..5)"#, |output| outputs.push(output))?;
    /// let [Output::Counts { terms, .. }] = &outputs[..] else { panic!() };
    /// assert_eq!((&terms[1].arguments, &terms[1].count), (&vec![5], &Count::Finite(42.into())));
    /// # Ok::<(), idx::Error>(())
    /// ```
    pub fn evaluate(&mut self, program: &str, mut receive: impl FnMut(Output) + Send) -> Result<(), Error> {
        self.execute(program, Form::Values, &mut receive)
    }

    /// A handle with which another thread can stop this session's programs.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.watch.cancel.clone())
    }

    fn execute(&mut self, program: &str, form: Form, receive: &mut (dyn FnMut(Output) + Send)) -> Result<(), Error> {
        let watch = &self.watch.clone();
        watch.cancel.store(false, Relaxed);
        embedding::perform(self, Request { program, form, operands: None, watch }, receive).map(drop)
    }
}

/// Stops a [`Session`]'s work from another thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the program that is running fail with `E504`. It keeps its declarations, and later programs run
    /// as usual. If none is running, nothing happens.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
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
