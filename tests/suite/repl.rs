//! The REPL, fed from a pipe and driven on a pseudo-terminal.

use crate::program::{Folder, Ran};

const CATALAN: &str = "grammar Catalan over Nat {
  C if zero -> eps
  C -> \"(\" C[k] \")\" C[n - 1 - k] for k in 0..n - 1
}
";

fn piped(input: &str) -> Ran {
    Folder::default().idx_with_input(&["repl"], input)
}

#[test]
fn a_pipe_gets_answers_and_no_prompt() {
    let outcome = piped(&format!("{CATALAN}\n# a comment\nCatalan(0..4); Catalan(5)\ncount Catalan(6)"));
    assert_eq!(outcome.expect(0, &[]), "1, 1, 2, 5, 14\n42\n132\n");
    assert_eq!(outcome.errors, "");
}

#[test]
fn lines_continue_as_they_do_in_a_file() {
    let program = "structure Line = (x: nat)\n\n{\n  op back = x - 1\n}\n\
        grammar G over stack {A} of Line\n{\n  start S[A[4]]\n  S if x == 0 -> eps\n  S -> \"}\" S[back]\n\n  # or\n  | \"{\" S[x - 2]\n}\n\
        assert G ==\n  5\nassert 1,\n 2 == 1, 2\nlet T =\n  transducer(G)\nassert 1 ==\n  runs T\ncount T mod (\n2\n+ 1\n)\n";
    assert_eq!(piped(program).expect(0, &[]), "2\n");
    assert_eq!(Folder::default().idx(&["-e", program]).expect(0, &[]), "2\n");
}

#[test]
fn it_goes_on_after_an_error_and_exits_with_the_last_failure() {
    let outcome =
        piped(&format!("{CATALAN}count Catlan(3)\ncount Catalan(3\ncount Catalan(4)\n:lod x\n:load x\nCatalan(2)\n"));
    assert_eq!(outcome.expect(2, &["E201", "E104", "E103", "E401"]), "14\n2\n");
    assert!(outcome.errors.contains("did you mean `:load`?"));
    piped("grammar G {\n S -> \"a\"\n").expect(1, &["E104"]);
    assert_eq!(piped(":quit\ncount Nothing\n").expect(0, &[]), "");
}

#[test]
fn a_pipe_may_be_in_any_encoding() {
    let text = "transducer Été { accept p; q -> \"é\" p }\r\nrun Été\r\n";
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
    for bytes in [utf16, latin, format!("\u{FEFF}{text}").into(), text.replace('\n', "").into()] {
        assert_eq!(Folder::default().idx_with_input(&["repl"], bytes).expect(0, &[]), "é\n");
    }
}

#[test]
fn a_new_declaration_replaces_the_old_and_a_failed_one_does_not() {
    let input = "grammar G { S -> \"a\" }\nlet T = transducer(G)\ngrammar G { S -> \"a\" | \"b\" }\n\
        grammar G { S -> c }\ngrammar G { S -> \"c\" }; assert G == 7\ncount G\ncount T\n:list\n";
    assert_eq!(
        piped(input).expect(1, &["E201", "E306"]),
        "2\n1\ngrammar G\ntransducer T = transducer(G)  # of an earlier G\n"
    );
}

#[test]
fn the_library_gives_way_to_the_user() {
    let input = "grammar LatticePaths { S -> \"a\" }\n:load std/paths\ncount LatticePaths\ncount DelannoyPaths(2, 2)\n";
    assert_eq!(piped(input).expect(0, &[]), "1\n13\n");
}

#[test]
fn loading_runs_no_command_and_a_broken_file_changes_nothing() {
    let folder = Folder::default();
    folder.write("my paths.idx", format!("{CATALAN}count Catalan(9)\n"));
    folder.write("broken.idx", "grammar Catalan { S -> \"a\" }\ngrammar H { S -> b }\n");
    let outcome = folder
        .idx_with_input(&["repl", "my paths.idx"], ":load broken.idx\nCatalan(3)\n:load \"my paths.idx\"\n:list\n");
    assert_eq!(outcome.expect(1, &["E201"]), "5\ngrammar Catalan(n)\n");
    folder.idx(&["repl", "missing.idx"]).expect(2, &["E401"]);
}

#[test]
fn help_list_and_time() {
    let outcome =
        piped(":help\n:help sample\n:help e201\n:list std\n:list std/paths\n:time assert 1 == 1\n:help smple\n");
    let printed = outcome.expect(1, &["E201"]);
    for expected in [":reload", "uniformly random", "E201: an unknown name", "std/trees", "grammar LatticePaths"] {
        assert!(printed.contains(expected), "{expected} in {printed}");
    }
    assert_eq!(outcome.errors.matches("took").count(), 1);
    assert_eq!(piped(":time\nassert 1 == 1\nassert 2 == 2\n:time\nassert 3 == 3\n").errors.matches("took").count(), 2);
}

#[test]
fn what_is_saved_loads_back_to_the_same_counts() {
    let folder = Folder::default();
    folder.write("lib/base.idx", "structure Line = (x: nat) { op back = x - 1 }\r\n");
    folder.write(
        "lib/steps.idx",
        "import \"base.idx\"\ngrammar Steps over Line { S if x == 0 -> eps; S -> S[back] | S[x - 2] }",
    );
    let declarations = format!(
        "{CATALAN}let Old = transducer(Catalan)\ngrammar Catalan over Nat {{ C -> \"a\" for k in 0..n }}\n\
         :load lib/steps.idx\n:load std/paths\nlet Kept = DelannoyPaths\nlet Steps = transducer(Steps)\n:reload\n\
         grammar DelannoyPaths {{ S -> \"a\" }}\nstructure Line = (y: int)\nstructure Nat = stack {{A}} of Nat\n\
         grammar Catalan_1(m) over Nat {{ start S[A[m]]; S if zero -> eps; S -> S[n - 1] | S[n - 1] }}\n\
         recurrence R {{ u(n) = n }}\nlet R = grammar(R)\nlet R = transducer(R)\n\
         recurrence Calls {{ u(n) = R(n) + Catalan(n) * R(n + 1) }}\nrecurrence Calls {{ u(n) = Calls(n) + Old(n) }}\n"
    );
    let questions = "Old(0..5); Catalan(0..5); Steps(0..5); Kept(3, 3); DelannoyPaths()\n\
        Catalan_1(0..5); R(0..5); Calls(0..5); LatticePaths(2, 2); show Line; show Nat\n";
    let first = folder.idx_with_input(&["repl"], format!("{declarations}:save work.idx\n{questions}"));
    assert!(
        first
            .expect(0, &[])
            .starts_with("1, 1, 2, 5, 14, 42\n1, 2, 3, 4, 5, 6\n1, 1, 2, 3, 5, 8\n63\n1\n1, 2, 4, 8, 16, 32\n")
    );
    std::fs::remove_dir_all(folder.path("lib")).unwrap();
    folder.idx(&["run", "work.idx"]).expect(0, &[]);
    let second = folder.idx_with_input(&["repl", "work.idx"], format!(":save again.idx\n{questions}"));
    assert_eq!(second.expect(0, &[]), first.output);
    assert_eq!(folder.text("again.idx").matches('{').count(), folder.text("work.idx").matches('{').count());
}

#[test]
fn saving_replaces_other_work_only_when_told_to() {
    let folder = Folder::default();
    let by_hand = format!("# Precious notes.\n{CATALAN}");
    folder.write("mine.idx", &by_hand);
    let input = ":load mine.idx\n:save mine.idx\n:save new.idx\nlet T = transducer(Catalan)\n:save new.idx\n:save no/folder.idx\n";
    folder.idx_with_input(&["repl"], input).expect(1, &["E316", "E316"]);
    assert_eq!(folder.text("mine.idx"), by_hand);
    assert!(folder.text("new.idx").contains("let T"));
    folder.idx_with_input(&["repl"], ":save! mine.idx\n").expect(1, &["E316"]);
    folder.idx_with_input(&["repl", "new.idx"], ":save! mine.idx\n").expect(0, &[]);
    assert_eq!(folder.text("mine.idx"), folder.text("new.idx"));
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[cfg(unix)]
mod terminal {
    use super::{CATALAN, Folder};
    use crate::program::IDX;
    use rexpect::process::WaitStatus;
    use rexpect::session::{PtySession, spawn_command};

    const UP: &str = "\x1b[A";

    struct Screen(PtySession);

    impl Screen {
        fn open(folder: &Folder, has_color: bool) -> Screen {
            let mut command = folder.command(IDX);
            command.env("NO_COLOR", if has_color { "" } else { "1" });
            let mut screen = Screen(spawn_command(command, Some(60_000)).unwrap());
            screen.until("idx> ");
            screen
        }

        fn press(&mut self, keys: &str) -> &mut Screen {
            self.0.send(keys).and_then(|_| self.0.flush()).unwrap();
            self
        }

        /// What appears before `text` does.
        #[track_caller]
        fn until(&mut self, text: &str) -> String {
            // The reader makes a character of each byte.
            let bytes: Vec<u8> = self.0.exp_string(text).unwrap().chars().map(|byte| byte as u8).collect();
            String::from_utf8(bytes).unwrap()
        }

        /// Presses the keys, and gives the answer. The editor turns bracketed paste off while idx works.
        #[track_caller]
        fn ask(&mut self, keys: &str) -> String {
            self.press(keys).until("\x1b[?2004l");
            self.until("\x1b[?2004h").replace("\r\n", "\n").trim().to_string()
        }

        fn paste(&mut self, text: &str) -> String {
            self.ask(&format!("\x1b[200~{text}\x1b[201~\r"))
        }

        fn leave(mut self, keys: &str) {
            self.press(keys).0.exp_eof().unwrap();
            assert!(matches!(self.0.process().wait().unwrap(), WaitStatus::Exited(_, 0)));
        }
    }

    #[test]
    fn a_declaration_is_typed_over_lines_and_recalled_at_the_next_start() {
        let folder = Folder::default();
        let mut screen = Screen::open(&folder, false);
        for line in ["grammar G over Nat {", "S if zero -> eps", "S -> \"1\" S[n - 1]", "| \"2\" S[n - 2]"] {
            assert_eq!(screen.ask(&format!("{line}\r")), "");
            screen.until("...> ");
        }
        assert_eq!(screen.ask("}\r"), "");
        assert!(screen.ask("count H(3)\r").starts_with("error[E201]"));
        screen.leave("\x04");

        let mut screen = Screen::open(&folder, false);
        assert_eq!(screen.ask(&format!("{UP}{UP}\r")), "");
        assert_eq!(screen.ask("G(0..5)\r"), "1, 1, 2, 3, 5, 8");
        screen.leave(":quit\r");
    }

    #[test]
    fn a_paste_runs_up_to_its_first_failure() {
        let folder = Folder::default();
        let mut screen = Screen::open(&folder, false);
        assert_eq!(screen.paste(&format!("{CATALAN}Catalan(3)\n:list\nCatalan(4)")), "5\ngrammar Catalan(n)\n14");
        let answer = screen.paste("grammar Catalan over Nat { C -> x }\nCatalan(9)");
        assert!(answer.starts_with("error[E201]") && answer.ends_with("what followed was not run"), "{answer}");

        // A terminal may also paste as if the keys were typed.
        screen.press("grammar G {\rS -> \"a\" | \"b\"\r}\rG()\rCatalan(10)\r").until("\n2\r\n");
        screen.until("16796");
    }

    #[test]
    fn ctrl_c_stops_work_and_keeps_every_definition() {
        let folder = Folder::default();
        let mut screen = Screen::open(&folder, false);
        screen.paste(CATALAN);
        screen
            .press("grammar Slow over Nat { S -> \"a\" for k in 1..n if k * k % 4 == 1 }; Slow(3 * 10^9)\r")
            .until("working: ");
        screen.press("\x03").until("error[E504]");
        screen.until("idx> ");
        assert_eq!(screen.ask("Slow(10); Catalan(10)\r"), "5\n16796");

        screen.ask("grammar Catalan {\r");
        screen.ask("\x03");
        assert_eq!(screen.ask("Catalan(3)\r"), "5");
    }

    #[test]
    fn tab_completes_commands_names_and_paths() {
        let folder = Folder::default();
        folder.write("work/catalan.idx", CATALAN);
        let mut screen = Screen::open(&folder, false);
        assert_eq!(screen.ask(":lo\t wo\tc\t\r"), "note: `work/catalan.idx` declares `Catalan`");
        assert_eq!(screen.ask("cou\t Cat\t(2..3) as bf\t\r"), "2 2\n3 5");
        screen.ask("import \"std/pat\t\"\r");
        assert_eq!(screen.ask("Delann\t(2, 2)\r"), "13");
    }

    #[test]
    fn reloading_takes_the_place_of_what_a_file_declared() {
        let folder = Folder::default();
        let mut screen = Screen::open(&folder, false);
        folder.write("g.idx", "grammar G { S -> a }");
        assert!(screen.ask(":load g.idx\r").starts_with("error[E201]"));
        folder.write("g.idx", "grammar G { S -> \"a\" }; grammar Gone { S -> eps }");
        screen.ask(":reload\r");
        folder.write("g.idx", "grammar G { S -> \"a\" | }");
        assert!(screen.ask(":reload\r").starts_with("error[E103]"));
        assert_eq!(screen.ask("count G; count Gone\r"), "1\n1");
        folder.write("g.idx", "grammar G { S -> \"a\" | \"b\" }");
        screen.ask(":reload\r");
        assert_eq!(screen.ask("count G\r"), "2");
        assert_eq!(screen.ask(":list\r"), "grammar G");
    }

    #[test]
    fn a_huge_number_is_shortened_only_at_the_prompt() {
        let (folder, powers) = (Folder::default(), "recurrence P { u(0) = 1; u(n) = 10 * u(n - 1) }; P(5000)");
        let mut screen = Screen::open(&folder, false);
        assert_eq!(screen.paste(powers), "10000000000000000000…00000000000000000000 (5001 digits)");
        screen.ask("P(5000) to \"p.txt\"\r");
        let whole = format!("1{}\n", "0".repeat(5000));
        assert_eq!(folder.text("p.txt"), whole);
        assert_eq!(super::piped(powers).output, whole);
    }

    #[test]
    fn input_is_coloured_unless_that_is_turned_off() {
        let folder = Folder::default();
        for has_color in [true, false] {
            let echo = Screen::open(&folder, has_color).press("assert 1 == 1\r").until("\x1b[?2004l");
            assert_eq!(echo.contains("\x1b[35massert\x1b[0m"), has_color, "{echo:?}");
        }
    }
}
