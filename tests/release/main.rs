//! What a release printed, every later one prints.
//!
//! Each file of `cases/` is a transcript of the released program, run among the files of `files/`:
//!
//! ```text
//! === FLAGS           a case; without a file among the flags, the lines below are its program
//! --- STATUS CODES    its exit status and the codes of its errors, then its standard output
//! ```
//!
//! Warnings and the wording of messages may change, JSON may gain keys, and a format with comments may gain
//! those. No recorded case may change; one whose refusal becomes an answer is removed.
//! To add one, write its first part and run this test with `IDX_RECORD` naming a released program.

mod api;
#[path = "../support/program.rs"]
pub mod program;

use program::{Folder, IDX, files_in, repository};
use serde_json::Value;

struct Case<'a> {
    flags: &'a str,
    program: &'a str,
    /// The status and the codes on one line, then the output.
    recorded: Option<&'a str>,
}

fn cases(transcript: &str) -> impl Iterator<Item = Case<'_>> {
    transcript.split("\n===").skip(1).map(|case| {
        let (call, recorded) = case.split_once("\n--- ").map_or((case, None), |(call, rest)| (call, Some(rest)));
        let (flags, program) = call.split_once('\n').unwrap_or((call, ""));
        Case { flags, program: program.trim_end(), recorded }
    })
}

impl Case<'_> {
    fn outcome(&self, idx: &str, folder: &Folder) -> String {
        let program = ["-e", self.program].into_iter().filter(|_| !self.program.is_empty());
        let ran = folder.run(folder.command(idx).args(self.flags.split_whitespace().chain(program)), b"");
        let codes: String =
            ran.codes().iter().filter(|code| code.starts_with('E')).flat_map(|code| [" ", code]).collect();
        format!("{}{codes}\n{}", ran.status, ran.output)
    }
}

/// Whether `now` is `before`, perhaps with more keys.
fn extends(now: &Value, before: &Value) -> bool {
    match (now, before) {
        (Value::Object(now), Value::Object(before)) => {
            before.iter().all(|(key, value)| match (key.as_str(), now.get(key), value) {
                ("text", Some(Value::String(found)), Value::String(value)) => is_kept(found, value),
                (_, found, _) => found.is_some_and(|found| extends(found, value)),
            })
        }
        (Value::Array(now), Value::Array(before)) => {
            now.len() == before.len() && now.iter().zip(before).all(|(now, before)| extends(now, before))
        }
        _ => now == before,
    }
}

/// Whether a text is `before`, perhaps with more keys in its JSON and more lines of comment.
fn is_kept(now: &str, before: &str) -> bool {
    let line_is_kept = |now: &str, before: &str| match (serde_json::from_str(now), serde_json::from_str(before)) {
        (Ok(now @ Value::Object(_)), Ok(before)) => extends(&now, &before),
        _ => now == before,
    };
    let mut missing = before.lines().peekable();
    let mut is_old = |line: &str| missing.next_if(|before| line_is_kept(line, before)).is_some();
    now.lines().all(|line| is_old(line) || line.starts_with("# ") || line.starts_with("% ")) && missing.next().is_none()
}

fn folder() -> Folder {
    let placed = |(inside, extension): (&'static str, &str)| {
        let files = files_in(&format!("tests/release/files/{inside}"), extension);
        files.into_iter().map(move |(name, text)| (format!("{inside}/{name}"), text))
    };
    Folder::with(
        [("examples", "idx"), ("stored", "idx"), ("stored", "txt"), ("stored", "csv")].into_iter().flat_map(placed),
    )
}

fn replay(name: &str) {
    let path = repository().join("tests/release/cases").join(name).with_extension("txt");
    let (transcript, folder) = (std::fs::read_to_string(&path).unwrap(), folder());
    if let Ok(released) = std::env::var("IDX_RECORD") {
        let mut record = transcript.split("\n===").next().unwrap().to_string();
        for case in cases(&transcript) {
            let outcome = case.recorded.map_or_else(|| case.outcome(&released, &folder), String::from);
            record += &format!("\n==={}\n--- {outcome}", format!("{}\n{}", case.flags, case.program).trim_end());
        }
        return std::fs::write(path, record).unwrap();
    }
    assert!(cases(&transcript).count() > 0);
    for case in cases(&transcript) {
        let (now, before) = (case.outcome(IDX, &folder), case.recorded.expect("the case is recorded"));
        assert!(is_kept(&now, before), "idx{}\n{}\ngave\n{now}\nand the release\n{before}", case.flags, case.program);
    }
}

#[test]
fn the_examples_print_the_same() {
    replay("examples");
}

#[test]
fn the_library_keeps_its_words_and_its_samples() {
    replay("library");
}

#[test]
fn formats_and_json_keep_their_layout() {
    replay("formats");
}

#[test]
fn commands_print_the_same() {
    replay("commands");
}

#[test]
fn seeds_keep_their_samples() {
    replay("samples");
}

#[test]
fn factors_stay_arithmetic() {
    replay("factors");
}

#[test]
fn errors_keep_their_codes_and_statuses() {
    replay("errors");
}

#[test]
fn stored_files_open_whole() {
    replay("stored");
}

#[test]
fn later_keywords_stay_usable_as_names() {
    replay("names");
}

#[test]
fn a_changed_value_or_a_lost_key_is_noticed() {
    assert!(is_kept("0\n{\"a\":[1],\"b\":2}\n", "0\n{\"a\":[1]}\n"));
    assert!(is_kept("0\n# a guess\n1 2\n", "0\n1 2\n"));
    for now in ["0\n1 2\n2 3\n", "0\n# 1 2\n"] {
        assert!(!is_kept(now, "0\n1 2\n"), "{now}");
    }
    for now in ["0\n{\"a\":[2]}\n", "0\n{\"b\":[1]}\n", "0\n{\"a\":[1,1]}\n", "1\n{\"a\":[1]}\n", "0\n"] {
        assert!(!is_kept(now, "0\n{\"a\":[1]}\n"), "{now}");
    }
}
