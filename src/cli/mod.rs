//! The `idx` program: its arguments, and which face of the interpreter each call gets.

mod arguments;
mod check;
mod explain;
mod fmt;
mod run;
mod streams;

use crate::budget::tune_allocator;
use crate::threads::stack::on_large_stack;
use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser, error::ErrorKind};
use std::process::ExitCode;
use streams::print;

/// The `idx` program. It reads the process's arguments, and gives its exit status.
///
/// It takes over Ctrl-C, which ends the process where there is no command to stop.
pub fn main() -> ExitCode {
    tune_allocator();
    ExitCode::from(match Arguments::try_parse() {
        Ok(arguments) => on_large_stack(|| dispatch(arguments)),
        Err(message) => show(&message),
    })
}

fn dispatch(Arguments { command, script, options }: Arguments) -> u8 {
    if let Some(threads) = options.threads {
        crate::threads::set(threads.into());
    }
    if !matches!(command, Some(Command::Lsp { .. })) {
        crate::threads::include_caller();
    }
    let settings = options.settings();
    let has_script = !script.files.is_empty() || !script.texts.is_empty();
    match command {
        None if has_script => run::run(&script, settings),
        None => crate::repl::run(&[], settings),
        Some(_) if has_script => usage_error("files and `-e` go after the command"),
        Some(Command::Run(script)) if script.files.is_empty() && script.texts.is_empty() => {
            usage_error("`idx run` needs a file, `-` for standard input, or `-e TEXT`")
        }
        Some(Command::Run(script)) => run::run(&script, settings),
        Some(Command::Repl { files }) => crate::repl::run(&files, settings),
        Some(Command::Check(arguments)) => check::run(&arguments, settings),
        Some(Command::Fmt(arguments)) => fmt::run(&arguments),
        Some(Command::Explain(arguments)) => explain::run(&arguments),
        Some(Command::Lsp { .. }) => crate::lsp::run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "idx", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
        Some(Command::Man) => {
            let mut page = Vec::new();
            clap_mangen::Man::new(Arguments::command())
                .render(&mut page)
                .map_or(1, |()| print(&String::from_utf8_lossy(&page)))
        }
    }
}

fn usage_error(message: &str) -> u8 {
    show(&Arguments::command().error(ErrorKind::MissingRequiredArgument, message))
}

/// Prints the help, the version or what is wrong with the call, and gives the exit status.
fn show(message: &clap::Error) -> u8 {
    // There is nowhere to report a failure to report.
    let _ = message.print();
    if message.use_stderr() { 2 } else { 0 }
}
