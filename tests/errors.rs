//! Wrong programs, with snapshots of all that idx says about them.
//!
//! Each file of `errors/` holds programs separated by blank lines. After changing a message, run this test
//! with `INSTA_UPDATE=always`, and read the difference as a newcomer would.

#[path = "support/program.rs"]
pub mod program;

use program::{Folder, files_in};

#[test]
fn messages_are_as_recorded() {
    for (name, text) in files_in("tests/errors", "idx") {
        let mut record = String::new();
        for program in text.trim_end().split("\n\n") {
            let outcome = Folder::with([("a.idx", program)]).idx(&["--max-steps", "100000", "a.idx"]);
            assert!(!outcome.codes().is_empty(), "nothing is wrong with\n{program}");
            record += &format!("{}{}status {}\n\n", outcome.output, outcome.errors, outcome.status);
        }
        insta::with_settings!({ snapshot_path => "errors", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name.trim_end_matches(".idx"), record);
        });
    }
}
