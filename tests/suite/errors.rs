//! Wrong programs, with snapshots of all that idx says about them.
//!
//! Each file of `errors/` holds programs separated by blank lines. After changing a message, run this test
//! with `INSTA_UPDATE=always`, and read the difference as a newcomer would.

use crate::program::{Folder, files_in};

/// How far a search gets before its limit changes whenever an engine is tuned.
fn without_distances(message: &str) -> String {
    let runs = message.as_bytes().chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit());
    runs.map(|run| if run.len() > 3 && run[0].is_ascii_digit() { "N" } else { str::from_utf8(run).unwrap() }).collect()
}

#[test]
fn messages_are_as_recorded() {
    for (name, text) in files_in("tests/suite/errors", "idx") {
        let mut record = String::new();
        for program in text.trim_end().split("\n\n") {
            let outcome = Folder::with([("a.idx", program)]).idx(&["--max-steps", "100000", "a.idx"]);
            assert!(!outcome.codes().is_empty(), "nothing is wrong with\n{program}");
            let errors = if outcome.status == 3 { without_distances(&outcome.errors) } else { outcome.errors };
            record += &format!("{}{errors}status {}\n\n", outcome.output, outcome.status);
        }
        insta::with_settings!({ snapshot_path => "errors", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name.trim_end_matches(".idx"), record);
        });
    }
}
