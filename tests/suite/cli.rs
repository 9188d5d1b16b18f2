//! The `idx` program: its calls, streams and exit statuses.

use crate::program;
use crate::program::{Folder, examples};
use serde_json::{Value, json};

const STAIRS: &str = "grammar G over Nat { S if zero -> eps; S -> \"1\" S[n - 1] | \"2\" S[n - 2] }\n";
const RUNAWAY: &str = "grammar Up over Nat { S -> eps | S[n + 1] }; count Up(0)";

/// A folder in which `g.idx` declares G and counts it at 5.
fn folder() -> Folder {
    Folder::with([("g.idx", format!("{STAIRS}count G(5)\n"))])
}

#[test]
fn a_script_comes_from_a_file_from_standard_input_or_from_an_argument() {
    let folder = folder();
    let script = folder.text("g.idx");
    for arguments in [&["g.idx"][..], &["run", "g.idx"], &["-"], &["run", "-"], &[], &["-e", &script]] {
        assert_eq!(folder.idx_with_input(arguments, &script).expect(0, &[]), "8\n", "{arguments:?}");
    }
}

#[test]
fn with_a_text_the_files_give_only_their_declarations() {
    assert_eq!(folder().idx(&["run", "g.idx", "-e", "G(0..3)", "-e", "G(6)"]).expect(0, &[]), "1, 1, 2, 3\n13\n");
}

#[test]
fn a_script_is_checked_whole_and_then_stops_at_its_first_failure() {
    assert_eq!(folder().idx(&["g.idx", "-e", "G(1); H(1); G(1, 2)"]).expect(1, &["E201", "E207"]), "");
    assert_eq!(folder().idx(&["g.idx", "-e", "G(2); assert G(2) == 3; G(3)"]).expect(1, &["E306"]), "2\n");
}

#[test]
fn a_wrong_call_has_status_2_and_runs_nothing() {
    let wrong: [&[&str]; 7] = [
        &["run"],
        &["--nonsense"],
        &["--max-memory", "lots", "g.idx"],
        &["--max-steps", "0", "g.idx"],
        &["--timeout", "soon", "g.idx"],
        &["explain", "E999"],
        &["completions", "nosh"],
    ];
    for arguments in wrong {
        let outcome = folder().idx(arguments);
        assert_eq!(outcome.expect(2, &[]), "", "{arguments:?}");
        assert!(outcome.errors.starts_with("error: "), "{arguments:?}");
    }
    for unreadable in ["missing.idx", "."] {
        assert_eq!(folder().idx(&["g.idx", unreadable]).expect(2, &["E401"]), "");
    }
}

#[test]
fn each_limit_has_status_3_and_names_its_flag() {
    for (flag, value, code) in
        [("--max-memory", "20M", "E501"), ("--max-steps", "1e4", "E502"), ("--timeout", "50ms", "E503")]
    {
        let outcome = folder().idx(&["-e", RUNAWAY, flag, value]);
        outcome.expect(3, &[code]);
        // Time may be up before the search has begun.
        let shows_chain = outcome.errors.contains("S[1] → S[2]") || flag == "--timeout";
        assert!(outcome.errors.contains(flag) && shows_chain, "{}", outcome.errors);
    }
}

#[test]
fn json_has_one_object_for_each_command() {
    let outcome = folder().idx(&[
        "--json",
        "g.idx",
        "-e",
        "count G(4..5) mod 7; assert G(2) == 2; G(3) as bfile; G(3) to \"n.txt\"",
    ]);
    let objects: Vec<Value> = outcome.expect(0, &[]).lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let terms = json!([{ "arguments": [4], "count": "5" }, { "arguments": [5], "count": "1" }]);
    let expected = [
        json!({ "version": 1, "command": "count", "object": "G", "parameters": ["n"], "modulus": "7", "terms": terms }),
        json!({ "version": 1, "command": "assert", "holds": true }),
        json!({ "version": 1, "command": "count", "format": "bfile", "text": "3 3\n" }),
        json!({ "version": 1, "command": "count", "format": "text", "path": "n.txt" }),
    ];
    assert_eq!(objects, expected);
}

#[test]
fn a_pipe_gets_no_colour() {
    let outcome = folder().idx(&["-e", "grammar G { S -> eps; T -> eps }; count H"]);
    outcome.expect(1, &["W101", "E201"]);
    assert!(!outcome.errors.contains('\x1b'));
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_colour_unless_it_is_turned_off() {
    let folder = folder();
    for (no_color, has_color) in [("", true), ("1", false)] {
        let mut command = folder.command(program::IDX);
        command.args(["-e", "count H"]).env("NO_COLOR", no_color);
        let shown = rexpect::session::spawn_command(command, Some(60_000)).unwrap().exp_eof().unwrap();
        assert_eq!((shown.contains("E201"), shown.contains('\x1b')), (true, has_color));
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let many = "count G(0..5000) as bfile";
    for call in [format!("idx g.idx -e '{many}'"), format!("yes '{many}' | idx repl g.idx")] {
        let outcome = folder().shell(&format!("{{ {call}; echo status $? >&2; }} | head -1"));
        assert_eq!((outcome.output.as_str(), outcome.errors.as_str()), ("0 1\n", "status 0\n"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    for line in [
        "idx g.idx > /dev/full",
        "idx g.idx -e 'G(3) to \"/dev/full\"'",
        "idx man > /dev/full",
        "echo :help | idx repl > /dev/full",
        "echo :save /dev/full | idx repl g.idx",
    ] {
        let outcome = folder().shell(line);
        outcome.expect(1, &["E316"]);
        assert!(outcome.errors.contains("no space left"), "{line}");
    }
}

#[test]
fn a_file_is_written_whole_or_not_at_all_and_never_over_a_source() {
    let folder = folder();
    folder.write("terms.txt", "old");
    folder
        .idx(&["-e", "grammar H over Nat { S if 6 / (3 - n) > 0 -> eps }; H(0..5) to \"terms.txt\""])
        .expect(1, &["E301"]);
    folder.idx(&["g.idx", "-e", "show G to \"./g.idx\""]).expect(1, &["E316"]);
    assert_eq!((folder.text("terms.txt").as_str(), folder.text("g.idx").starts_with(STAIRS)), ("old", true));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn an_import_is_relative_to_its_file_and_may_not_be_missing_or_circular() {
    let folder = folder();
    folder.write("sub/main.idx", "import \"../g.idx\"\ncount G(6)");
    assert_eq!(folder.idx(&["sub/main.idx"]).expect(0, &[]), "13\n");
    folder.idx(&["-e", "import \"missing.idx\""]).expect(1, &["E212"]);
    folder.write("a.idx", "import \"b.idx\"");
    folder.write("b.idx", "import \"a.idx\"");
    let outcome = folder.idx(&["a.idx"]);
    assert_eq!(outcome.status, 1);
    assert!(outcome.errors.contains("cycle: a.idx → b.idx → a.idx"), "{}", outcome.errors);
}

#[test]
fn it_describes_itself() {
    let described: [(&[&str], &str); 8] = [
        (&["--help"], "Examples:"),
        (&["--version"], env!("CARGO_PKG_VERSION")),
        (&["man"], ".TH idx 1"),
        (&["completions", "bash"], "--max-memory"),
        (&["completions", "zsh"], "#compdef idx"),
        (&["completions", "fish"], "complete -c idx"),
        (&["explain"], "\nW101: "),
        (&["explain", "e205"], "\n    grammar G over stack"),
    ];
    for (arguments, expected) in described {
        assert!(folder().idx(arguments).expect(0, &[]).contains(expected), "{arguments:?}");
    }
}

#[test]
fn the_examples_run_clean() {
    let folder = Folder::with(examples());
    for (name, _) in examples() {
        let outcome = folder.idx(&[&name]);
        if name == "identities.idx" {
            // It ends by showing how `prove` refutes.
            assert_eq!(outcome.expect(1, &["E312"]), "equal for all n\n".repeat(5));
        } else {
            outcome.expect(0, &[]);
        }
    }
}

#[test]
fn the_text_of_a_formula_is_within_the_memory_limit() {
    // Its 5000 initial values take 16 MiB, and their digits 40 MiB.
    let grammar =
        "grammar G over Nat { S if n == 0 -> eps; S if n < 5000 -> n * S[n - 1]; S if n >= 5000 -> S[n - 1] }";
    let outcome = folder().idx(&["--max-memory", "60M", "-e", grammar, "-e", "show recurrence(G)"]);
    assert_eq!(outcome.expect(3, &["E501"]), "");
}
