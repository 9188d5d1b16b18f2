//! Files as people save them, and text as people paste it.

use crate::program::Folder;
use crate::support;

const TIDY: &str = "\
# Café
grammar Été over Nat {
  É if zero -> \"é\"
  É         -> \"€\" É[n - 1] | \"ß\" É[n - 2]
}
count Été(0..2 * 2)
transducer Say { accept end; say -> \"€\" \"é\" end }
run Say
";
const OUTPUT: &str = "1, 1, 2, 3, 5\n€é\n";

type Encode = fn(&str) -> Vec<u8>;

const ENCODINGS: [(&str, Encode); 7] = [
    ("UTF-8", |text| text.into()),
    ("UTF-8 with a mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16LE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16BE", |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("UTF-16LE with no mark", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16BE with no mark", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("Windows-1252", |text| text.chars().map(|letter| if letter == '€' { 0x80 } else { letter as u8 }).collect()),
];

#[test]
fn every_encoding_and_line_end_runs_imports_and_is_kept_by_fmt() {
    for (name, encode) in ENCODINGS {
        for line_end in ["\n", "\r\n", "\r"] {
            let untidy = encode(&TIDY.trim_end().replace("  ", "\t\u{A0}").replace('\n', line_end));
            let folder = Folder::with([("a.idx", &untidy)]);
            assert_eq!(folder.idx(&["run", "a.idx"]).output, OUTPUT, "{name} {line_end:?}");
            assert_eq!(folder.idx_with_input(&["run", "-"], &untidy).output, OUTPUT, "{name}");
            assert_eq!(folder.idx(&["-e", "import \"a.idx\"; count Été(4)"]).output, "5\n", "{name}");
            assert_eq!(folder.idx(&["fmt", "a.idx"]).status, 0, "{name}");
            assert_eq!(folder.read("a.idx"), encode(&TIDY.replace('\n', line_end)), "{name} {line_end:?}");

            folder.write("a.idx", encode(&TIDY.replace("É[n - 2]", "É[?]").replace('\n', line_end)));
            let errors = folder.idx(&["check", "--message-format", "short", "a.idx"]).errors;
            assert!(errors.starts_with("a.idx:4:37: error: unexpected `?`"), "{name}: {errors}");
        }
    }
}

#[test]
fn pasted_text_is_understood() {
    for pasted in [
        format!("#!/usr/bin/env idx\n{TIDY}"),
        TIDY.replacen("Été", "E\u{301}te\u{301}", 1).replace("\"é\"", "\"e\u{301}\""),
        TIDY.replace("\"€\"", "“€”").replace("\"ß\"", "„ß“"),
        TIDY.replace('-', "–"),
        TIDY.replace("->", "→").replace('-', "−").replace('*', "×").replace("..", "…"),
        TIDY.replace(' ', "\u{202F}").replace("count", "\u{C}count"),
    ] {
        assert_eq!(support::output(&pasted), OUTPUT);
        assert_eq!(support::output(&idx::format(&pasted).unwrap()), OUTPUT);
    }
}

#[test]
fn other_pasted_characters_are_named_with_their_fix() {
    for (plain, pasted, words) in [
        ("zero", "ze\u{200B}ro", ["U+200B", "a zero-width space", "remove it"]),
        ("zero", "ze\u{200D}ro", ["U+200D", "an invisible joiner", "remove it"]),
        ("zero", "ze\u{AD}ro", ["U+00AD", "a soft hyphen", "remove it"]),
        ("count", "\u{FEFF}count", ["U+FEFF", "a byte-order mark", "remove it"]),
        ("n - 1", "n — 1", ["U+2014", "a dash", "write `-`"]),
        ("2 * 2", "2²", ["U+00B2", "a superscript", "write `^2`"]),
        ("2 * 2", "2 · 2", ["U+00B7", "a multiplication sign", "write `*`"]),
        ("n - 1", "n·1", ["U+00B7", "a multiplication sign", "write `*`"]),
        ("É if", "É’ if", ["U+2019", "a curly apostrophe", "write `'`"]),
        ("\nrun", "\u{2028}run", ["U+2028", "an unusual line break", "a plain line end"]),
    ] {
        let message = support::run(&TIDY.replace(plain, pasted)).unwrap_err().to_string();
        assert!(words.iter().all(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn what_can_not_be_read_is_refused_and_left_alone() {
    let mixed = [TIDY.as_bytes(), b"# caf\xE9"].concat();
    let cut = &ENCODINGS[2].1(TIDY)[..21];
    let cases: [(&[u8], &str); 4] = [
        (&mixed, "line 9 of `a.idx` is not valid UTF-8"),
        (cut, "line 2 of `a.idx` is not valid UTF-16LE"),
        (b"\xFF\xFE\0\0#\0\0\0", "is in UTF-32"),
        (b"PK\x03\x04\x14\0\0\0", "is not a text file"),
    ];
    for (bytes, cause) in cases {
        let folder = Folder::with([("a.idx", bytes)]);
        for command in ["run", "check", "fmt"] {
            let ran = folder.idx(&[command, "a.idx"]);
            assert!(ran.status == 1 && ran.errors.contains("E107") && ran.errors.contains(cause), "{}", ran.errors);
        }
        assert_eq!(folder.read("a.idx"), bytes);
    }
}

#[test]
fn a_foreign_code_page_is_named_as_the_likely_cause() {
    let arrow_in_gbk = Folder::with([("a.idx", b"grammar G { S \xA1\xFA eps }")]);
    assert!(arrow_in_gbk.idx(&["check", "a.idx"]).errors.contains("save the file as UTF-8"));
}

#[test]
fn a_file_past_the_size_limit_is_refused() {
    let folder = Folder::with([("a.idx", vec![b' '; (64 << 20) + 1])]);
    let ran = folder.idx(&["check", "a.idx"]);
    assert!(ran.status == 1 && ran.errors.starts_with("error[E106]: `a.idx` is larger than the limit of 64 MiB"));
}

#[test]
fn an_error_in_a_misread_line_names_the_likely_encoding() {
    let errors = |bytes: &[u8]| {
        let folder = Folder::with([("a.idx", [b"grammar G { S ", bytes, b" }"].concat())]);
        let imported = folder.idx(&["-e", "import \"a.idx\""]).errors;
        let errors = folder.idx(&["a.idx"]).errors;
        assert_eq!(imported.matches("Windows-1252").count(), errors.matches("Windows-1252").count());
        errors
    };
    assert!(errors(b"-> \xE5").contains("likely in Greek (Windows-1253), where this line is `grammar G { S -> ε }`"));
    assert!(errors(b"\xA1\xFA \xA6\xC5").contains("likely in GBK"));
    assert!(errors(b"\x81\xA8 \x83\xC3").contains("likely in Shift-JIS"));
    assert!(errors(b"-> \"\x95\x5C\"").contains("GBK or Shift-JIS, that is the likely cause"));
    assert!(!errors(b"-> \"caf\xE9\" T").contains("Windows-1252"));
    assert!(!errors("-> å".as_bytes()).contains("Windows-1252"));
}
