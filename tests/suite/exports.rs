//! `show`, the formats, the files that commands write, and the library.
//! What needs another program to read it is tested in `external`.

use crate::support::{Rng, error_code, output};
use crate::{arithmetic, random, support};
use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;

const AWKWARD: &str = include_str!("../support/awkward.idx");
const MACHINES: &str = "import \"std/machines\"\n";

/// Checks that `show` of `object` gives its counts, or its errors, when read back beside the source.
fn assert_reads_back(source: &str, object: &str) {
    let max_steps = if object == "X" { 100_000 } else { 3_000_000 };
    let mut session = support::session(max_steps);
    let shown = session.run(&format!("{source}\nlet Copy = {object}\nshow Copy")).unwrap();
    let mut reader = support::session(max_steps);
    reader.run(&format!("{source}\n{shown}")).unwrap_or_else(|error| panic!("{error}\nin\n{shown}"));
    for argument in 0..=3 {
        let count =
            |session: &mut idx::Session| session.run(&format!("Copy({argument})")).map_err(|error| error.code());
        assert_eq!(count(&mut reader), count(&mut session), "at {argument} in\n{source}\n{shown}");
    }
}

#[test]
fn random_declarations_read_back() {
    let makers = [
        random::finite_grammar,
        random::cyclic_grammar,
        random::computing_transducer,
        random::wild_transducer,
        arithmetic::grammar,
    ];
    for seed in 0..60 {
        assert_reads_back(&makers[seed % makers.len()](&mut Rng::new(seed as u64), "X"), "X");
    }
}

#[test]
fn conversions_read_back() {
    for seed in 0..5 {
        let grammar = random::finite_grammar(&mut Rng::new(seed), "X");
        ["transducer(X)", "normal(X)", "simplify(X)"].iter().for_each(|object| assert_reads_back(&grammar, object));
        let transducer = random::computing_transducer_of(&mut Rng::new(seed), "X", 2, 1);
        ["grammar(X)", "normal(X)"].iter().for_each(|object| assert_reads_back(&transducer, object));
    }
}

#[test]
fn awkward_names_and_terminals_read_back() {
    for object in ["class", "Catalan", "sigma", "G'", "normal(class)", "grammar(Catalan)", "transducer(G')"] {
        assert_reads_back(AWKWARD, object);
    }
    let shown = output(&format!("{AWKWARD}show class"));
    assert_eq!(output(&format!("{shown}words class(1)")), output(&format!("{AWKWARD}words class(1)")));
}

#[test]
fn names_that_hide_stack_words_read_back_over_more_stacks() {
    let source = "structure S = (empty2: nat, pop1: nat) { pred top2 = empty2 == 0; op pop2 = empty2 - 1, pop1 }
        grammar X(i) over S { start A[i, 0]; A if top2 -> ε; A if not top2 -> A[pop2] A[pop2] | ε }";
    assert_reads_back(source, "transducer(X)");
}

#[test]
fn inherited_members_keep_their_meaning_on_an_empty_stack() {
    let source = "structure Inner = (n: nat) { pred small = not n > 1; op stay = id }
        structure Outer = stack {A} of Inner { pred bare = empty or small; op drop = n - 1 then pop }
        grammar X(i) over stack {Y} of Outer {
          start S[Y[A[i]]]
          S -> T | T[drop] | T[pop1] | T[pop2 then stay]
          T -> ε
          T if small -> ε | ε
          T if not n > 1 -> ε for k in 1..10
          T if bare -> ε for k in 1..100
        }";
    assert_reads_back(source, "X");
    let shown = output(&format!("{source}\nshow X"));
    assert!(["if small ", "if not (n > 1) ", "if bare ", "T[drop]"].iter().all(|part| shown.contains(part)), "{shown}");
}

#[test]
fn the_least_integer_reads_back() {
    assert_reads_back("grammar X over (x: int) { S if x - 1 + -9223372036854775808 < -5 -> ε }", "X");
}

#[test]
fn show_names_members_and_aligns_arrows() {
    let expected = r#"structure DelannoyPaths_index = (x: nat, y: nat) {
  pred origin = x == 0 and y == 0
  op west = x - 1, y
  op south = x, y - 1
}
grammar DelannoyPaths over DelannoyPaths_index {
  start P
  P if origin -> ε
  P           -> "E" P[west] | "N" P[south] | "D" P[west then south]
}
"#;
    assert_eq!(output("import \"std/paths\"\nshow DelannoyPaths"), expected);
    assert_eq!(output(&format!("{expected}show DelannoyPaths")), expected);
}

#[test]
fn show_says_what_a_conversion_assumes_and_that_a_language_is_empty() {
    let shown = output(&format!("{MACHINES}show grammar(Fact)"));
    assert!(shown.starts_with("# grammar_Fact is grammar(Fact).\n# Hypothesis: Fact is a computing transducer.\n"));
    let shown = output("grammar G { S -> S \"a\" }\nshow simplify(G)");
    assert!(shown.contains("# The language is empty.\n"), "{shown}");
    assert_eq!(output(&format!("{shown}count simplify_G")), "0\n");
}

#[test]
fn structures_are_shown_with_all_their_members() {
    assert_eq!(output("show Nat"), "structure Nat = (n: nat) {\n  pred zero = n == 0\n  op dec = max(n - 1, 0)\n}\n");
    assert_eq!(output("show Unit"), "structure Unit = ()\n");
    let deep = "structure Deep = stack {X} of stack {A, B} of Nat {\n  op split = dec then push2(B, A)\n}\n";
    assert_eq!(output(&format!("{deep}show Deep")), deep);
}

fn shown_as_json(program: &str) -> Value {
    let mut value: Value = serde_json::from_str(&output(&format!("{program}\nshow X as json"))).unwrap();
    assert_eq!(value.as_object_mut().unwrap().remove("text").unwrap(), output(&format!("{program}\nshow X")));
    value
}

#[test]
fn the_json_layout_of_a_transducer() {
    let program = r#"transducer X(i) over stack {Y} of stack {A} of Nat {
        start q[Y[A[i]]]
        q if top2(A) and not zero -> "\"" q[n / k then push2(A, _) then pop1] for k in 1..2
    }"#;
    let (n, one) = (json!(["field", "n"]), json!(["int", "1"]));
    let operation = json!([["assign", { "n": ["div", n, ["var", "k"]] }], ["push", 2, ["A", null]], ["pop", 1]]);
    let expected = json!({
        "version": 1, "command": "show", "kind": "transducer", "object": "X", "conversion": null, "parameters": ["i"],
        "structure": { "stacks": [["Y"], ["A"]], "fields": [{ "name": "n", "type": "nat" }] },
        "heads": ["q"],
        "start": { "head": "q", "index": [{ "symbol": "Y", "index": [{ "symbol": "A", "index": [["var", "i"]] }] }] },
        "accept": [{ "head": "q", "guard": ["empty", 1] }],
        "rules": [{
            "head": "q",
            "guard": ["and", ["top", 2, "A"], ["not", ["==", n, ["int", "0"]]]],
            "for": [{ "variable": "k", "low": one, "high": ["int", "2"], "filter": true }],
            "items": [{ "letter": "\"" }, { "head": "q", "operation": operation }],
        }],
    });
    assert_eq!(shown_as_json(program), expected);
}

#[test]
fn the_json_layout_of_a_recurrence() {
    let value = json!(["/", ["^", ["term", "u", "0"], ["int", "2"]], ["neg", ["var", "n"]]]);
    let sequences = json!([{ "name": "u", "initial": { "1": "-7" }, "general": { "shift": "1", "value": value } }]);
    assert_eq!(shown_as_json("recurrence X { u(1) = -7; u(n + 1) = u(n)^2 / -n }")["sequences"], sequences);
}

#[test]
fn latex_follows_the_paper() {
    let latex = output(&format!("{MACHINES}show Fact as latex"));
    assert!(
        latex.contains(r"(q_{0}, \mathcal{P}_{A_{2}} \wedge \mathit{zero}) &\to (q_{0}, \texttt{a}, \mathit{pop}_{1})")
    );
    assert!(latex.contains(r"(q_{1}, \top) &\to (q_{2}, \varepsilon, \mathit{push}_{2}(B_{2}\,A_{2}))"));
}

/// The contents of an SVG's text elements.
fn texts(svg: &str) -> Vec<&str> {
    svg.lines().filter_map(|line| Some(line.strip_suffix("</text>")?.split_once('>')?.1)).collect()
}

#[test]
fn a_state_diagram_merges_parallel_edges() {
    let svg = output(&format!("{MACHINES}show Fact as svg"));
    // The start, five pairs of states, the loop with its two rules, and the condition for accepting.
    assert_eq!(svg.matches("<polygon").count(), 8);
    let dot = output(&format!("{MACHINES}show Fact as dot"));
    assert!(
        dot.contains(r#"n1 -> n1 [label=" top2(A) and zero → \"a\" [pop1] \l top2(B) and zero → [pop2] \l"]"#),
        "{dot}"
    );
    assert_eq!(dot.matches("peripheries=2").count(), 1);
}

#[test]
fn a_layout_is_the_same_every_time() {
    for seed in 0..6 {
        let program = random::computing_transducer(&mut Rng::new(seed), "X") + "show normal(X) as svg";
        assert_eq!(output(&program), output(&program));
    }
}

#[test]
fn a_plot_is_logarithmic_only_where_the_terms_need_it() {
    let is_logarithmic = |call: &str| output(&format!("{MACHINES}count {call} as svg")).contains("<tspan");
    assert!(is_logarithmic("Fact(0..12)") && is_logarithmic("Fact(300..301)"));
    assert!(
        !is_logarithmic("Fact(0..4)") && !is_logarithmic("Collatz(1..100)") && !is_logarithmic("Fact(0..40) mod 7")
    );
}

#[test]
fn a_plot_has_a_curve_for_each_value_of_the_other_ranges() {
    let svg = output("import \"std/paths\"\ncount LatticePaths(1..3, 0..4) as svg");
    assert!(["LatticePaths(x, y)", "y", "x = 1", "x = 3"].iter().all(|text| texts(&svg).contains(text)));
}

#[test]
fn plots_take_zero_negative_and_infinite_terms() {
    let svg = output("recurrence R { u(0) = 0; u(n) = 1 - 1000 * u(n - 1) }\ncount R(0..9) as svg");
    assert!(["0", "1", "-1"].iter().all(|tick| texts(&svg).contains(tick)) && !svg.contains("NaN"));
    let svg = output("grammar G over Nat { S -> ε; S if n > 2 -> S }\ncount G(0..5) as svg\ncount G(3..3) as svg");
    assert!(texts(&svg).contains(&"∞") && !svg.contains("NaN"));
}

#[test]
fn a_picture_of_a_run_follows_the_outer_stack() {
    let svg = output(&format!("{MACHINES}trace Fact(1) as svg"));
    let states: Vec<&str> = texts(&svg).into_iter().filter(|text| text.starts_with('q')).collect();
    assert_eq!(states, ["q0", "q1", "q2", "q3", "q0", "q0", "q0", "q0"]);
    assert_eq!(texts(&svg).iter().filter(|&&text| text == "a").count(), 2);
    let curve = svg.lines().find(|line| line.contains("stroke-width=\"1.8\"")).unwrap().split('"').nth(1).unwrap();
    let ys: Vec<&str> = curve.split(' ').map(|point| point.split_once(',').unwrap().1).collect();
    // The heights 1, 1, 1, 2, 2, 1, 1, 0, at 50 pixels each.
    assert_eq!(ys, ["50", "50", "50", "0", "0", "50", "50", "100"]);
}

#[test]
fn what_cannot_be_exported_faithfully_is_refused() {
    let many: String = (0..600).map(|at| format!("N{at} -> N{}\n", (at + 1) % 600)).collect();
    let loops: String = (0..21).map(|at| format!(" for k{at} in 0..0")).collect();
    for program in [
        format!("{MACHINES}show t3(Fact) as python"),
        format!("{MACHINES}show simplify(t6(Fact)) as gp"),
        format!("{MACHINES}count Fact(3) as svg"),
        format!("grammar G {{ S -> ε{loops} }}\nshow G as python"),
        format!("grammar G {{ {many} }}\nshow G as svg"),
        "recurrence R { u(n) = n }\nshow R as svg".to_string(),
    ] {
        assert_eq!(error_code(&program), "E315", "{program}");
    }
}

#[test]
fn tables_of_counts() {
    assert_eq!(output(&format!("{MACHINES}count Fact(2..3) as bfile")), "2 6\n3 24\n");
    assert_eq!(output("import \"std/paths\"\ncount LatticePaths(2, 1..2) as csv"), "x,y,count\n2,1,3\n2,2,6\n");
}

/// Runs the program `idx` in a folder, and says whether it succeeded.
fn idx_in(folder: &Path, arguments: &[&str]) -> bool {
    Command::new(env!("CARGO_BIN_EXE_idx")).current_dir(folder).args(arguments).output().unwrap().status.success()
}

#[test]
fn the_extension_chooses_the_format() {
    let folder = tempfile::tempdir().unwrap();
    let formats = [
        ("svg", "svg"),
        ("gv", "dot"),
        ("tikz", "tikz"),
        ("tex", "latex"),
        ("py", "python"),
        ("gp", "gp"),
        ("json", "json"),
    ];
    let commands = formats.map(|(extension, format)| ("show Fact", extension, format));
    for (command, extension, format) in
        commands.into_iter().chain([("count Fact(0..3)", "tex", "tikz"), ("Fact(0..3)", "csv", "csv")])
    {
        assert!(idx_in(folder.path(), &["-e", &format!("{MACHINES}{command} to \"out.{extension}\"")]));
        let written = std::fs::read_to_string(folder.path().join(format!("out.{extension}"))).unwrap();
        assert_eq!(written, output(&format!("{MACHINES}{command} as {format}")));
    }
}

#[test]
fn a_command_that_fails_leaves_the_file_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("old.csv"), "kept").unwrap();
    for file in ["old.csv", "new.csv"] {
        let program = format!("grammar G over Nat {{ S if 1 / (n - 3) < 5 -> ε }}\ncount G(0..5) to \"{file}\"");
        assert!(!idx_in(folder.path(), &["-e", &program]));
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("old.csv")).unwrap(), "kept");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn no_loaded_source_is_written_over() {
    let folder = tempfile::tempdir().unwrap();
    let files = [("main.idx", "import \"part.idx\"\n"), ("part.idx", "grammar G { S -> ε }\n")];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    let show_to = |path: &str| idx_in(folder.path(), &["run", "main.idx", "-e", &format!("show G to \"{path}\"")]);
    assert!(show_to("other.idx") && !show_to("main.idx") && !show_to("./sub/../part.idx"));
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("part.idx", folder.path().join("link.idx")).unwrap();
        assert!(!show_to("link.idx"));
    }
    assert!(files.iter().all(|(name, text)| std::fs::read_to_string(folder.path().join(name)).unwrap() == *text));
}

/// The name and the text of each file of the library.
fn library() -> Vec<(String, String)> {
    let read = |entry: std::io::Result<std::fs::DirEntry>| {
        let path = entry.unwrap().path();
        (path.file_stem().unwrap().to_str().unwrap().to_string(), std::fs::read_to_string(&path).unwrap())
    };
    std::fs::read_dir("lang/std").unwrap().map(read).collect()
}

#[test]
fn every_family_of_the_library_is_credited_checked_and_documented() {
    let manual = include_str!("../../docs/library.md");
    let is_number =
        |word: &str| word.len() == 7 && word.strip_prefix('A').is_some_and(|digits| digits.parse::<u32>().is_ok());
    let mut families = 0;
    for (_, text) in library() {
        output(&text);
        for paragraph in text.split("\n\n") {
            let declared = |line| {
                ["grammar ", "labelled grammar ", "transducer ", "recurrence ", "class ", "labelled class "]
                    .iter()
                    .find_map(|kind| str::strip_prefix(line, kind))
            };
            let Some(name) = paragraph.lines().find_map(declared).and_then(|rest| rest.split([' ', '(']).next()) else {
                continue;
            };
            let number = paragraph.split(|c: char| !c.is_alphanumeric()).find(|word| is_number(word)).expect(name);
            assert!(paragraph.contains(&format!("\nassert {name}")), "{name}");
            assert!(
                manual.lines().any(|line| line.starts_with(&format!("| `{name}")) && line.contains(number)),
                "{name}"
            );
            families += 1;
        }
    }
    assert!(families >= 80);
}

#[test]
fn the_whole_library_can_be_imported_at_once_from_anywhere() {
    let imports: String = library().iter().map(|(name, _)| format!("import \"std/{name}\"\n")).collect();
    let program = imports + "assert BinaryTrees(0..30) == DyckPaths(0..30)\nassert Fact(0..30) == Permutations(1..31)";
    assert!(idx_in(tempfile::tempdir().unwrap().path(), &["-e", &program]));
}

#[test]
fn the_textbook_languages_have_the_right_lengths() {
    type Formula = fn(u32) -> u32;
    let by_length: [(&str, Formula); 4] = [
        ("AnBnCn", |length| (length % 3 == 0).into()),
        ("Copies", |length| (1 - length % 2) << (length / 2)),
        ("PowersOfTwo", |length| length.is_power_of_two().into()),
        ("Squares", |length| (length.isqrt().pow(2) == length).into()),
    ];
    for (name, words) in by_length {
        let expected: Vec<String> = (0..=16).map(|length| words(length).to_string()).collect();
        assert_eq!(output(&format!("import \"std/languages\"\nlengths {name} upto 16")), expected.join(", ") + "\n");
    }
}

#[test]
fn the_pictures_in_the_manual_are_what_idx_draws() {
    let folder = tempfile::tempdir().unwrap();
    let pictures = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/pictures");
    assert!(idx_in(folder.path(), &["run", pictures.join("draw.idx").to_str().unwrap()]));
    let drawn: Vec<_> = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(drawn.len() + 1, pictures.read_dir().unwrap().count());
    for name in drawn {
        let read = |folder: &Path| std::fs::read_to_string(folder.join(&name)).unwrap();
        assert!(read(folder.path()) == read(&pictures), "{name:?} is stale: run `idx draw.idx` in docs/pictures");
    }
}
