//! Standard output and standard error as a [`Host`], with progress and Ctrl-C.

use crate::answer::Answer;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::disk::Disk;
use crate::disk::{self, Ledger};
use crate::files::{Destination, Files, Input, NewFile};
use crate::interpreter::Host;
use crate::render;
use crate::render::print::{Style, print};
use crate::source::Sources;
use std::cell::Cell;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

const BUFFER_BYTES: usize = 1 << 16;
const TICK: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(1);
const ERASE_LINE: &str = "\r\x1b[K";

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED_STATUS: u8 = 130;

/// Whether diagnostics, and anything else on a terminal, may use colour.
pub fn has_color(stream: &impl IsTerminal) -> bool {
    can_redraw(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn can_redraw(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// The state that the watching thread shares.
#[derive(Default)]
struct Screen {
    unsent: Vec<u8>,
    /// The last text sent to standard output did not end its line.
    line_is_open: bool,
    shows_progress: bool,
    /// That of the running command.
    budget: Option<Budget>,
    /// Why standard output can't be written. The command finds out at its next print.
    failure: Option<io::Error>,
}

impl Screen {
    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            tell(ERASE_LINE);
        }
    }

    fn send(&mut self, more: &[u8]) {
        let Some(&last) = more.last().or(self.unsent.last()) else { return };
        self.erase_progress();
        self.line_is_open = last != b'\n';
        let mut output = io::stdout().lock();
        let sent = output.write_all(&self.unsent).and_then(|()| output.write_all(more)).and_then(|()| output.flush());
        self.failure = self.failure.take().or(sent.err());
        self.unsent.clear();
    }

    fn is_mid_line(&self) -> bool {
        self.line_is_open && io::stdout().is_terminal()
    }

    fn tick(&mut self) {
        self.send(&[]);
        let Some(budget) = self.budget.as_ref().filter(|budget| budget.elapsed() >= PATIENCE) else { return };
        if can_redraw(&io::stderr()) && !self.is_mid_line() {
            tell(&format!("{ERASE_LINE}{}; Ctrl-C stops", budget.progress()));
            self.shows_progress = true;
        }
    }
}

/// Writes to standard error. There is nowhere to report a failure of that.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn lock(screen: &Mutex<Screen>) -> MutexGuard<'_, Screen> {
    screen.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Terminal {
    pub ledger: Ledger,
    screen: Arc<Mutex<Screen>>,
    is_busy: Arc<AtomicBool>,
    is_prompt: bool,
    is_watched: Cell<bool>,
    /// The reader of standard output has gone, as `head` does. That is no fault.
    is_abandoned: Cell<bool>,
}

impl Terminal {
    /// `is_prompt` says that a person is typing at the REPL.
    pub fn new(is_prompt: bool) -> Terminal {
        let is_prompt = is_prompt && io::stdout().is_terminal();
        let (screen, is_busy, is_watched, is_abandoned) = Default::default();
        Terminal { ledger: Ledger::default(), screen, is_busy, is_prompt, is_watched, is_abandoned }
    }

    /// Makes Ctrl-C set `cancel`. Away from a prompt, it ends the process if no command is there to
    /// stop, or if the command has been asked already.
    pub fn catch_interrupts(&self, cancel: Arc<AtomicBool>) {
        let (is_busy, is_prompt) = (self.is_busy.clone(), self.is_prompt);
        // If no handler can be set, Ctrl-C ends the process as it would any other.
        let _ = ctrlc::set_handler(move || {
            if (cancel.swap(true, Relaxed) || !is_busy.load(Relaxed)) && !is_prompt {
                std::process::exit(INTERRUPTED_STATUS.into());
            }
        });
    }

    /// The program comes from standard input, which the shell may have opened on a file.
    pub fn depends_on_standard_input(&self) {
        self.depends_on(Path::new("/dev/stdin"), Input::Source);
    }

    pub fn is_abandoned(&self) -> bool {
        self.is_abandoned.get()
    }

    /// The status with which to exit after this error.
    pub fn exit_status(&self, error: &Diagnostic) -> u8 {
        match error.code {
            Some(Code::CannotWrite) if self.is_abandoned() => 0,
            Some(Code::Interrupted) => INTERRUPTED_STATUS,
            _ => error.exit_status(),
        }
    }

    /// Whether a person is reading at a prompt.
    pub fn is_prompt(&self) -> bool {
        self.is_prompt
    }

    /// Writes a whole text to standard output, at once.
    pub fn print(&self, text: &str) -> Result<()> {
        self.write(text).and_then(|()| self.end())
    }

    fn write(&self, text: &str) -> Result<()> {
        let mut screen = lock(&self.screen);
        if screen.unsent.len() + text.len() > BUFFER_BYTES {
            screen.send(text.as_bytes());
        } else {
            screen.unsent.extend_from_slice(text.as_bytes());
        }
        self.outcome(&mut screen)
    }

    fn outcome(&self, screen: &mut Screen) -> Result<()> {
        let Some(cause) = screen.failure.take() else { return Ok(()) };
        self.is_abandoned.set(self.is_abandoned() || cause.kind() == io::ErrorKind::BrokenPipe);
        Err(Diagnostic::io(Code::CannotWrite, "can't write the output", &cause))
    }
}

/// Passes on what a slow command has printed so far, and shows its progress.
fn watch(screen: &Weak<Mutex<Screen>>) {
    loop {
        std::thread::sleep(TICK);
        let Some(screen) = screen.upgrade() else { return };
        lock(&screen).tick();
    }
}

impl Host for Terminal {
    fn answer(&self, answer: Answer, style: Style) -> Result<()> {
        print(answer, Style { is_prompt: self.is_prompt, ..style }, &mut |text| self.write(text))
    }

    fn files(&self) -> &dyn Files {
        &Disk
    }

    fn depends_on(&self, path: &Path, input: Input) {
        self.ledger.add_input(path, input);
    }

    fn create(&self, destination: Destination, budget: &Budget) -> Result<Option<Box<dyn NewFile>>> {
        disk::create_output(destination, &self.ledger, budget).map(Some)
    }

    fn report(&self, diagnostic: &Diagnostic, sources: &Sources) {
        if self.is_abandoned() && diagnostic.code == Some(Code::CannotWrite) {
            return;
        }
        let mut screen = lock(&self.screen);
        screen.send(&[]);
        screen.erase_progress();
        if screen.is_mid_line() {
            tell("\n");
        }
        tell(&render::diagnostic::human(diagnostic, sources, has_color(&io::stderr())));
    }

    fn begin(&self, budget: &Budget) {
        lock(&self.screen).budget = Some(budget.clone());
        self.is_busy.store(true, Relaxed);
        if !self.is_watched.replace(true) {
            let screen = Arc::downgrade(&self.screen);
            // Without the thread there is no progress, and output waits for the command's end.
            let _ = std::thread::Builder::new().stack_size(1 << 18).spawn(move || watch(&screen));
        }
    }

    fn end(&self) -> Result<()> {
        self.is_busy.store(false, Relaxed);
        let mut screen = lock(&self.screen);
        screen.budget = None;
        screen.send(&[]);
        screen.erase_progress();
        self.outcome(&mut screen)
    }
}
