//! The command line.

use crate::budget::Engine;
use crate::budget::{Limits, address_space_limit, mapped};
use crate::interpreter::Settings;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

const EXAMPLES: &str = "\
Examples:
  idx repl                                  work at a prompt; `:help` there says more
  idx paths.idx                             run a script
  idx run paths.idx -e 'count Dyck(0..9)'   use a script's declarations
  idx -e 'grammar G over Nat { S if zero -> eps; S -> S[n - 1] | S[n - 2] }; count G(0..9)'
  idx check paths.idx                       report errors and warnings, and run nothing

Exit status: 0 success, 1 an error in the program or a failed assertion,
2 a wrong call or an unreadable file, 3 a limit reached.";

/// Declare indexed grammars, memory transducers and recurrences, count them exactly, and convert each
/// into the others.
#[derive(Parser)]
#[command(name = "idx", version, after_help = EXAMPLES, override_usage = "idx [OPTIONS] [FILE]... [-e TEXT]\n       idx [OPTIONS] <COMMAND>")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub script: Script,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check each file, then run its commands, stopping at the first that fails
    Run(Script),
    /// Load the files' declarations and open the prompt
    Repl {
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Report errors and warnings, and run nothing
    Check(super::check::Arguments),
    /// Format files in place
    Fmt(super::fmt::Arguments),
    /// Say what an error or a warning means, with an example
    Explain(super::explain::Arguments),
    /// Run the language server on standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
        /// Some pass this too. The server ends when its input does
        #[arg(long = "clientProcessId", hide = true, value_name = "PID")]
        client_process_id: Option<u64>,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args, Default)]
pub struct Script {
    /// A script; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Load only the files' declarations, then run this text
    #[arg(short = 'e', long = "eval", value_name = "TEXT", allow_hyphen_values = true)]
    pub texts: Vec<String>,
}

#[derive(Args)]
pub struct Options {
    /// Print one JSON object for each command, with counts as strings
    #[arg(long, global = true)]
    json: bool,
    /// The most memory to use, such as 500M or 8G [default: 2G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
    /// The most steps for each command, such as 1e12 [default: 1e10]
    #[arg(long, global = true, value_name = "N", value_parser = steps)]
    max_steps: Option<u64>,
    /// The most time for each command, in seconds or such as 500ms or 10m [default: none]
    #[arg(long, global = true, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Which evaluators may count
    #[arg(long, global = true, value_enum, default_value_t = EngineName::Auto)]
    engine: EngineName,
    /// The number of threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Clone, Copy, ValueEnum)]
enum EngineName {
    /// The fastest that the rules allow
    Auto,
    /// Only the general engine
    General,
}

impl Options {
    pub fn settings(&self) -> Settings {
        let default = Limits::default();
        // A table that doubles must still fit under `ulimit -v`, beside the stacks and the program.
        let taken = || mapped().map_or(0, |mapped| mapped + (32 << 20)).max(128 << 20);
        let allowed =
            address_space_limit().map_or(usize::MAX, |limit| (limit.saturating_sub(taken()) / 2).max(limit / 8));
        let limits = Limits {
            max_memory: self.max_memory.unwrap_or(default.max_memory.min(allowed)),
            max_steps: self.max_steps.unwrap_or(default.max_steps),
            timeout: self.timeout,
        };
        let engine = match self.engine {
            EngineName::Auto => Engine::Auto,
            EngineName::General => Engine::GENERAL,
        };
        Settings { limits, engine, json: self.json }
    }
}

/// A positive number, perhaps with a unit, times the unit's size.
fn quantity(text: &str, unit_size: impl Fn(&str) -> Option<f64>) -> Option<f64> {
    let number = text.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    let value: f64 = number.trim().replace('_', "").parse().ok()?;
    Some(value * unit_size(&text[number.len()..].to_ascii_lowercase())?).filter(|value| *value > 0.0)
}

fn bytes(text: &str) -> Result<usize, String> {
    let unit = |unit: &str| {
        let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
        ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix).map(|power| 1024f64.powi(power as i32))
    };
    quantity(text, unit).map(|bytes| bytes as usize).ok_or("expected a size, such as 500M or 8G".into())
}

fn steps(text: &str) -> Result<u64, String> {
    quantity(text, |unit| unit.is_empty().then_some(1.0))
        .map(|steps| steps as u64)
        .ok_or("expected a positive number, such as 1e12".into())
}

fn duration(text: &str) -> Result<Duration, String> {
    let units = [("", 1.0), ("ms", 0.001), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
    let seconds = quantity(text, |unit| units.iter().find(|(known, _)| *known == unit).map(|(_, size)| *size));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a time, such as 2, 500ms or 10m".into())
}
