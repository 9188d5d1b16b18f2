//! Files of terms: each is read as the clean one is, or refused with its line and the cause.

use crate::program::{Folder, files_in};
use crate::support::output;

const CATALAN: [u32; 14] = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786, 208012, 742900];

/// The guess, or the error.
fn read(text: &str) -> Result<String, String> {
    let folder = Folder::with([("terms", text)]);
    let outcome = idx::Session::new().run(&format!("guess {:?}", folder.path("terms")));
    outcome.map_err(|error| format!("{error}").replace(&folder.path("").display().to_string(), ""))
}

fn catalan_from(first: i64) -> Result<String, String> {
    Ok(output(&format!("guess {CATALAN:?} from {first}")))
}

/// A line for each term. `N` is its position, `M` that plus 1, `T` the term, and `G` the term with commas.
fn lines(heading: &str, pattern: &str) -> String {
    let line = |(term, n): (&u32, usize)| {
        let grouped = if *term < 1000 { term.to_string() } else { format!("{},{:03}", term / 1000, term % 1000) };
        let fields = [('N', n.to_string()), ('M', (n + 1).to_string()), ('T', term.to_string()), ('G', grouped)];
        fields.iter().fold(pattern.to_string(), |line, (field, value)| line.replace(*field, value))
    };
    heading.to_string() + &CATALAN.iter().zip(0..).map(line).collect::<String>()
}

#[track_caller]
fn is_refused(text: &str, expected: &str) {
    let said = read(text).expect_err(text).replace(" of `terms`", "");
    assert!(said.starts_with("error[E341]") && said.contains(expected), "{text}\n{said}");
}

#[test]
fn saved_files_give_the_clean_guess_or_the_cause() {
    let clean = catalan_from(0);
    for (name, text) in ["txt", "csv", "json"].into_iter().flat_map(|kind| files_in("tests/suite/guessing/terms", kind))
    {
        match name.as_str() {
            "gap.csv" => is_refused(&text, "line 1 has an empty cell"),
            "unknown.txt" => is_refused(&text, "line 1 has `n/a`"),
            "triangle.csv" => is_refused(&text, "line 2 has 2 indices: `n` and `k`"),
            _ => assert_eq!(read(&text), clean, "{name}"),
        }
    }
}

#[test]
fn tables_are_read_by_their_columns() {
    let expected = [catalan_from(0), catalan_from(1)];
    for (heading, pattern, first) in [
        ("", "M T\r", 1),
        ("", "M\t\tT # a comment, with \"a quote\n", 1),
        ("", "M, T, # a comment\n", 1),
        ("", "M T # took 3 s, 5\n", 1),
        ("", "M,T # done; 4\n", 1),
        ("size,N\n", "M,T\n", 1),
        ("n,a(n)\n-,-\n", "M,T\n", 1),
        ("n,a(n),note\n-,-,\n", "M,T,ok\n", 1),
        ("n,count\n", "M,T\n,\n", 1),
        ("[", "M, T; ", 1),
        ("[\n", " [\n  M,\n  T\n ],\n", 1),
        ("", "M,T,\n", 1),
        ("", "M G\n", 1),
        ("", "M;G\n", 1),
        ("", "M\tG\n", 1),
        ("", "M, \"G\"\n", 1),
        ("", "M. T\n", 1),
        ("", "M) T\n", 1),
        ("", "(M, T), ", 1),
        ("{", "{M, T},\n", 1),
        ("", "a[M] := T;\n", 1),
        ("Catalan\n", "c_M = T, ", 1),
        (",0\n", "N,T\n", 0),
        (",n,terms\n", "N,M,T\n", 1),
        ("\"\",\"x\"\n", "\"M\",T\n", 1),
        ("Count,N\n", "T,M\n", 1),
        ("Rows,14\n\nn,count,twice\n", "M,T,TT\n", 1),
        ("x,y,count\n", "7,M,T\n", 1),
        ("note,count\n", "ok,T\n", 0),
        ("n,a(n),note\n", "M,T,\"see #4,\n50% sure\"\n", 1),
        ("n  a(n)  note\n", "M  T  ok\n", 1),
        ("| n | a(n) |\n|---|---|\n", "| M | T |\n", 1),
    ] {
        assert_eq!(read(&lines(heading, pattern)), expected[first], "{heading}{pattern}");
    }
    assert_eq!(read(&lines("", "M T\n").replace("6 42\n", "6 42 # \"\n")), expected[1]);
    assert_eq!(read(&(lines("n", " M") + &lines("\ncount", " T"))), expected[1]);
}

#[test]
fn lists_are_read_however_they_are_wrapped() {
    let clean = catalan_from(0);
    let wrapped = |width: usize, between: &str, end: &str| {
        let line = |terms: &[u32]| Vec::from_iter(terms.iter().map(u32::to_string)).join(between);
        Vec::from_iter(CATALAN.chunks(width).map(line)).join(end)
    };
    for width in [3, 4, 7] {
        for (between, end) in [(",", ",\n"), (", ", "\n"), (" ", "\n"), ("\t", "\n"), (";", ";\n")] {
            let text = format!("The Catalan numbers\n{}", wrapped(width, between, end));
            assert_eq!(read(&text), clean, "{text}");
        }
    }
    for text in [
        wrapped(2, ", ", ",\n"),
        wrapped(1, "", "\n, "),
        wrapped(14, ", ", "").replace(" 132", "132"),
        format!("\"{}\"", wrapped(14, ",", "")),
        format!("Out[3]= {{{}}}", wrapped(5, ", ", ",\n")),
        format!("a = [{}];", wrapped(5, ", ", ", ...\n")),
        format!("a = [{}]", wrapped(1, "", "\n")),
        format!("{{\n\"terms\": [\n{}\n]\n}}", wrapped(1, "", ",\n")),
        format!("a(0) = 1\n{}", wrapped(14, ", ", "")),
        format!("a(0) = 1\na(1) = 1\na(2) = 2\n{}", wrapped(14, ", ", "")),
        format!("a(0) = 1, a(1) = 1, a(2) = 2, and then the rule\n{}", wrapped(14, ", ", "")),
        format!("Walks T(2, 3)\nOffset: 0,3\n{}", wrapped(14, ", ", "")),
        format!(" [1] {}", wrapped(10, " ", "\n[11] ")),
        format!("```\n{}\n```", wrapped(14, " ", "")),
        lines("[", "np.int64(T), ") + "]",
        lines("[", " T.") + "]",
        lines("", "\"G\","),
        CATALAN.map(|term| format!("{:.18e}\n", f64::from(term))).concat(),
        CATALAN.map(|term| format!("{:e}\n", f64::from(term))).concat(),
    ] {
        assert_eq!(read(&text), clean, "{text}");
    }
}

#[test]
fn a_vector_of_r_is_no_table() {
    let terms = "[1] 0 0 0 0\n[5] 1 1 1 1\n[9] 2 2 2 2\n[13] 3 3 3 3\n";
    assert_eq!(read(terms), Ok(output("guess 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3")));
}

#[test]
fn what_would_shift_or_change_the_terms_is_refused() {
    let (column, table) = (lines("count\n", "T\n"), lines("n,count,note\n", "N,T,\n"));
    for (text, expected) in [
        (column.replace("\n42\n", "\n\"\"\n"), "line 7 has an empty cell"),
        (column.replace("\n42\n", "\n#N/A\n"), "line 7 has `#N/A`"),
        (column.replace("\n42\n", "\n...\n"), "line 7 has `...`"),
        (column.replacen("1", "NaN", 1), "line 2 has `NaN`"),
        (column.replace("count", "TBD"), "line 1 has `TBD`"),
        (column.replacen("1", "\"\"", 1), "line 2 has an empty cell"),
        (column.replacen("1", "–1", 1), "line 2 has `–1`"),
        (column.replace("742900", "7.43E+05"), "line 15 has `7.43E+05`, which may have been rounded"),
        (column.replace("742900", "9007199254740992.0"), "may have been rounded"),
        (lines("", "G\n"), "line 9 has `1,430`, which may be one term or several"),
        (lines("", "G, "), "line 1 has `1,430`, which may be one term or several"),
        (lines("", "G;").replace(',', " "), "line 1 has `1 430`"),
        (lines("", "G ").replace(',', "\u{A0}"), "line 1 has `1\u{A0}430`"),
        (lines("", "G\n").replace(',', "."), "line 9 has `1.430`"),
        ("1,000\n2,000\n3,000\n4,000\n5,000\n".into(), "line 1 has `1,000`"),
        (lines(",", "T,"), "line 1 has an empty cell"),
        (lines("", "T\t").replace("\t42\t", "\t\t"), "line 1 has an empty cell"),
        (table.replace("\n5,42,", "\n\n\n5,,"), "line 9 has an empty cell"),
        (table.replace("\n5,42,\n", "\n"), "line 7 has the index 6, where 5 is due"),
        (table.replace("\n0,1,", "\n,1,"), "line 2 has an empty cell"),
        (table.replace("5,42,", "5,42,\"open"), "line 7 has a quote that is not closed"),
        (lines("n,count,note\n", "N,G\n"), "line 10 has `430`"),
        (lines("n,count\n", "N,G\n"), "line 10 has `430`"),
        (lines("n,count\n", "N,\n"), "line 2 has an empty cell"),
        (lines("n,value,ms\n", "N,T/2,T\n"), "line 2 has 3 columns of numbers"),
        (lines("size,value\n", "T,n/a\n"), "line 2 has `n/a`"),
        (lines("id,n,count\n", "M,N0,T\n"), "line 2 has 2 indices: `id` and `n`"),
        (lines("n,a(n),count\n", "N,T,T\n"), "line 2 has 2 columns of terms"),
        (lines("n;a\n", "N;M,000\n"), "line 2 has `1,000`, which may end in decimals"),
        (lines("a,note\n", "T,x\n").replace("\n42,x", "\n,"), "line 7 has an empty cell"),
        (lines("a,note\n,x\n", "T,x\n"), "line 3 follows a row that has no term"),
        (lines("n,count,time\n", "N,T,1.2345678901e-05\n").replace("742900", "7.43E+05"), "may have been rounded"),
        (column.replace("\n42\n", "\n#WERT!\n"), "line 7 has `#WERT!`"),
        (lines("", "T;").replace(";42;", ";#NV;"), "line 1 has `#NV`"),
        (lines("", "N,T,T\n"), "line 1 has 3 columns of numbers"),
        (lines("", "(N, T, T), "), "line 1 has 3 columns of numbers"),
        (lines("a,b,c\n", "T,T,T\n"), "line 2 has 3 columns of numbers: `a`, `b` and `c`"),
        ("0 0 1\n1 0 1\n1 1 1\n2 0 1\n2 1 2\n2 2 1\n".into(), "line 1 has 3 columns of numbers"),
        (lines("", "N ") + &lines("\n", "T "), "line 1 may hold the first terms, or the indices"),
        (lines("", "a(N) = T\n").replace("a(5)", "b(5)"), "line 6 has `b(5) = 42`"),
        (output("recurrence R { u(n) = n }; R(0..9) mod 7 as json"), "holds residues"),
        (output("recurrence R { u(n) = n }; show R as json"), "holds JSON with no counts"),
        (output("import \"std/paths\"; LatticePaths(0..3, 0..3) as json"), "term 1 has 2 indices: `x` and `y`"),
        (output("recurrence R { u(n) = n }; R(0..9) as json; R(0..9) as json"), "line 2 is not part of one JSON"),
    ] {
        is_refused(&text, expected);
    }
}

#[test]
fn a_choice_in_reading_is_told() {
    for (text, expected) in [
        ("1 2 4\n8 16 32\n", "are read one after another"),
        ("1\n2\n\n4\n8\n16\n", "line 3 of `terms` is blank"),
        ("about 1\n2\n4\n8\n16\n32\n", "line 1 of `terms` is read as a heading"),
    ] {
        let ran = Folder::with([("terms", text)]).idx(&["-e", "guess \"terms\""]);
        assert!(ran.status == 0 && ran.errors.contains(expected), "{}", ran.errors);
    }
}

#[test]
fn exported_counts_read_back() {
    let library = "import \"std/paths\"; recurrence R { u(n) = (-1000)^n }; let S = guess 1, 2, 4, 8, 16
        grammar W { S -> ε | \"a\" S | \"b\" \"b\" S }";
    for (counts, first) in [
        ("count R(2..12)", 2),
        ("count S(3..12)", 3),
        ("count LatticePaths(2, 1..12)", 1),
        ("count LatticePaths(1..12, 2)", 1),
        ("lengths W upto 12", 0),
    ] {
        let terms = output(&format!("{library}\n{counts}"));
        let [from_zero, with_offset] =
            [0, first].map(|first| Ok(output(&format!("guess {} from {first}", terms.trim()))));
        for format in ["text", "oeis", "bfile", "csv", "json"] {
            let expected = if matches!(format, "text" | "oeis") { &from_zero } else { &with_offset };
            assert_eq!(&read(&output(&format!("{library}\n{counts} as {format}"))), expected, "{counts} as {format}");
        }
    }
    let wrapped = Folder::default().idx(&["--json", "-e", "import \"std/paths\"; DyckPaths(0..13) as bfile"]);
    assert_eq!(read(&wrapped.output), catalan_from(0));
}

#[test]
fn headings_comments_and_line_ends_are_passed_over() {
    let files = [
        ("\u{FEFF}# A000079\r\n\r\n3 1\r\n4 2\r\n5 4 # four\r\n6 8\r\n7 16\r\n", 3),
        ("n,a(n)\n1,1\n2,2\n3,4\n4,8\n5,16\n", 1),
        ("Powers of 2\n1\n2\n4\n8\n16", 0),
        ("a = [1, 2,\n 4, 8,\n 16, 32]\n", 0),
        ("1 2 4\t8 16", 0),
        ("1, 2, 4, 8, 16, ...", 0),
    ];
    for (text, first) in files {
        let ran = Folder::with([("terms.txt", text)]).idx(&["-e", "guess \"terms.txt\""]);
        assert!(ran.output.contains(&format!("u({first}) = 1\n  u(n) = 2 * u(n - 1)")), "{text}: {}", ran.errors);
    }
    for text in ["", "0 1\n1 2\n3 8\n4 16\n", "0 1\n1 2\n2 4\n3\n", "1, 2, 4.5, 8", "1, 2x\n4, 8, 16, 32, 64"] {
        Folder::with([("terms.txt", text)]).idx(&["-e", "guess \"terms.txt\""]).expect(1, &["E341"]);
    }
}
