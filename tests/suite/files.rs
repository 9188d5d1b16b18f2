//! What `to` and `:save` may write over, and what they write through.
#![cfg(unix)]

use crate::program::Folder;

const TERMS: &str = "1, 2, 4, 8, 16\n";
const THREES: &str = "recurrence T { u(n) = 3^n }";

fn folder() -> Folder {
    Folder::with([("t.txt", TERMS), ("lib.idx", "let R = guess \"t.txt\"\n"), ("sub/log", "old\n")])
}

#[test]
fn a_file_that_was_read_is_spared_under_any_name() {
    let folder = folder();
    folder.shell("ln -s t.txt soft.txt && ln t.txt hard.txt && ln lib.idx hard.idx && ln -s . here").expect(0, &[]);
    let absolute = folder.path("t.txt").display().to_string();
    for name in ["t.txt", "./t.txt", "sub/../t.txt", "soft.txt", "hard.txt", "here/t.txt", &absolute] {
        for program in [
            format!("guess \"t.txt\" to {name:?}"),
            format!("guess {name:?}; count 1 + 1 to \"t.txt\""),
            format!("import \"lib.idx\"; count R(0..3) to {name:?}"),
            format!("import \"lib.idx\"; count R(3) + 1 to {name:?}"),
            format!("show Nat to {name:?}; guess \"t.txt\""),
            format!("{THREES}; count T(0..5) as svg to {name:?}; guess \"t.txt\""),
            format!("guess 1, 3, 9, 27, 81 to {name:?}; let R = guess \"t.txt\""),
        ] {
            folder.idx(&["-e", &program]).expect(1, &["E316"]);
            assert_eq!([folder.text("t.txt"), folder.text(name)], [TERMS; 2], "{program}");
        }
    }
    folder.idx(&["lib.idx", "-e", "count 1 + 1 to \"t.txt\""]).expect(1, &["E316"]);
    folder.idx(&["lib.idx", "-e", "count 1 + 1 to \"hard.idx\""]).expect(1, &["E316"]);
}

#[test]
fn a_program_on_standard_input_is_a_source() {
    let program = "count 1 + 1 to \"p.idx\"\n";
    let folder = Folder::with([("p.idx", program)]);
    for line in ["idx run - < p.idx", "idx repl < p.idx"] {
        folder.shell(line).expect(1, &["E316"]);
        assert_eq!(folder.text("p.idx"), program);
    }
}

#[test]
fn the_repl_remembers_what_it_has_read() {
    let folder = folder();
    for reads in ["guess \"t.txt\"", ":load lib.idx"] {
        for writes in ["count T(0..9) to \"t.txt\"", ":save t.txt", ":save! ./t.txt"] {
            folder.idx_with_input(&["repl"], format!("{THREES}\n{reads}\n{writes}\n")).expect(1, &["E316"]);
            assert_eq!(folder.text("t.txt"), TERMS);
        }
    }
}

#[test]
fn a_script_reads_back_what_it_wrote_however_often_it_runs() {
    let folder = folder();
    for reads in ["let R = guess \"t.txt\"", "import \"lib.idx\""] {
        let script = format!("{THREES}\ncount T(0..5) to \"t.txt\"\n{reads}\ncount R(6)\n");
        for _ in 0..2 {
            assert_eq!(folder.idx(&["-e", &script]).expect(0, &[]), "729\n");
        }
        assert_eq!(folder.idx_with_input(&["repl"], script.repeat(2)).expect(0, &[]), "729\n729\n");
    }
}

#[test]
fn an_imported_guess_and_an_open_descriptor_do_not_expose_the_terms() {
    let folder = folder();
    folder.idx(&["-e", "import \"lib.idx\"; count 1 + 1 to \"t.txt\""]).expect(1, &["E316"]);
    if cfg!(unix) {
        folder.shell(r#"idx -e 'guess "t.txt" to "/dev/fd/3"' 3<> t.txt"#).expect(1, &["E316"]);
    }
    assert_eq!(folder.text("t.txt"), TERMS);
}

#[test]
fn a_session_replaces_only_the_terms_that_it_wrote() {
    let folder = folder();
    let path = folder.path("t.txt");
    let script = format!("{THREES}\ncount T(0..5) to {path:?}\nlet R = guess {path:?}\ncount R(6)");
    let mut session = idx::Session::new();
    for _ in 0..2 {
        assert_eq!(session.run(&script).unwrap(), "729\n");
    }
    assert_eq!(session.run(&format!("guess {path:?} to {path:?}")).unwrap_err().code(), "E316");
    folder.write("t.txt", TERMS);
    assert_eq!(session.run(&script).unwrap_err().code(), "E316");
    assert_eq!(folder.text("t.txt"), TERMS);
}

#[test]
fn an_open_stream_is_written_through_in_order() {
    for (path, redirection) in [
        ("/dev/stdout", ""),
        ("/dev/fd/1", ""),
        ("/dev/stderr", "2>&1"),
        ("/dev/fd/7", "7>&1"),
        ("link", ""),
        ("sub/log", ""),
    ] {
        let call = format!("idx -e 'count 1 + 0; count 1 + 1 to \"{path}\"; count 1 + 2' {redirection}");
        for (arrow, kept) in [(">>", "old\n"), (">", "")] {
            let folder = folder();
            folder
                .shell(&format!("ln -s /dev/stdout link; {{ echo 0; {call}; echo 4; }} {arrow} sub/log"))
                .expect(0, &[]);
            assert_eq!(folder.text("sub/log"), format!("{kept}0\n1\n2\n3\n4\n"), "{call} {arrow}");
        }
    }
    let folder = folder();
    assert_eq!(folder.shell("idx -e 'count 1 + 0; count 1 + 1 to \"/dev/stdout\"' | cat").output, "1\n2\n");
    folder.shell(&format!("printf '{THREES}\\n:save /dev/stdout\\n' | idx repl >> sub/log")).expect(0, &[]);
    assert_eq!(folder.text("sub/log"), format!("old\n{THREES}\n"));
    folder.shell("idx -e 'count 1 + 1 to \"/dev/stdin\"' < t.txt").expect(1, &["E316"]);
    assert_eq!(folder.text("t.txt"), TERMS);
}

#[test]
fn a_pipe_stays_a_pipe_and_a_link_a_link() {
    let folder = folder();
    let piped = folder.shell("mkfifo pipe; cat pipe & idx -e 'count 1 + 1 to \"pipe\"'; wait; test -p pipe");
    assert_eq!(piped.expect(0, &[]), "2\n");
    let linked =
        folder.shell("ln -s new sub/link; idx -e 'count 1 + 1 to \"sub/link\"'; test -L sub/link && cat sub/new");
    assert_eq!(linked.expect(0, &[]), "2\n");
}

#[test]
fn a_pipe_without_a_reader_and_a_loop_of_links_are_left_alone() {
    let folder = folder();
    folder.shell("mkfifo pipe; idx --timeout 0.1 -e 'count 1 + 1 to \"pipe\"'").expect(3, &["E503"]);
    folder.shell("ln -s loop loop; idx -e 'count 1 + 1 to \"loop\"'").expect(1, &["E316"]);
    folder.shell("idx -e 'count 1 + 1 to \"/dev/null\"'; test -p pipe -a -L loop -a -c /dev/null").expect(0, &[]);
    // More than a pipe holds at once.
    let long = format!("idx -e '{THREES}; count T(1..99999) mod 7 as bfile to \"pipe\"' & wc -l < pipe");
    assert_eq!(folder.shell(&long).expect(0, &[]).trim(), "99999");
}
