//! A diagnostic for a person at a terminal, for an editor's error list, and as JSON.

use crate::diagnostic::{Diagnostic, Label, Severity};
use crate::source::{FileId, SourceFile, Sources, Span};
use ariadne::{Color, Config, Fmt, Report, ReportKind, Source};
use serde_json::{Value, json};
use std::ops::Range;

/// How many bytes of a long line are shown, and how many of those come before the first label.
const WINDOW: usize = 160;
const LEAD_IN: usize = 40;
const FRAME: Color = Color::Fixed(246);
const RELATED: Color = Color::Blue;

/// The message, the lines that it points at, the notes and the help. Ends in a newline.
pub fn human(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let paint = |text: &str, shade: Color| text.fg(color.then_some(shade)).to_string();
    let accent = match diagnostic.severity {
        Severity::Error => Color::Red,
        Severity::Warning => Color::Yellow,
        Severity::Note => Color::Cyan,
    };
    let code = diagnostic.code.map(|code| format!("[{}]", code.as_str())).unwrap_or_default();
    let heading = paint(&format!("{}{code}:", diagnostic.severity.word()), accent);
    let mut rows = vec![format!("{heading} {}", diagnostic.message)];

    let excerpts = excerpts(&diagnostic.labels, sources);
    let width = excerpts.iter().map(|excerpt| (excerpt.line + 1).to_string().len()).max();
    let gutter = |number: &str, bar: &str| match width {
        Some(width) => paint(&format!(" {number:>width$} {bar}"), FRAME),
        None => " ".to_string(),
    };
    let mut previous: Option<&Excerpt> = None;
    for excerpt in &excerpts {
        match previous {
            Some(previous) if previous.file == excerpt.file => {
                rows.extend((previous.line + 1 != excerpt.line).then(|| gutter("", "┆")));
            }
            _ => {
                let corner = if previous.is_some() { "├─[" } else { "╭─[" };
                let first = diagnostic.labels.iter().find(|label| label.span.file == excerpt.file);
                let place = first.map(|label| place(label.span, sources)).unwrap_or_default();
                rows.push(format!("{} {place} {}", gutter("", corner), paint("]", FRAME)));
            }
        }
        let mut number = (excerpt.line + 1).to_string();
        for row in excerpt.draw(sources.file(excerpt.file), color.then_some(accent)) {
            rows.push(format!("{} {row}", gutter(&std::mem::take(&mut number), "│")));
        }
        previous = Some(excerpt);
    }

    let notes = diagnostic.notes.iter().map(|note| ("note:", note));
    for (word, remark) in notes.chain(diagnostic.help.iter().map(|help| ("help:", help))) {
        for (at, line) in remark.lines().enumerate() {
            let word = if at == 0 { paint(word, Color::Cyan) } else { " ".repeat(word.len()) };
            rows.push(format!("{} {word} {line}", gutter("", "│")));
        }
    }
    rows.extend(width.map(|width| paint(&format!("{}╯", "─".repeat(width + 2)), FRAME)));
    rows.iter().flat_map(|row| [row.trim_end(), "\n"]).collect()
}

/// One line, without its end: `file:line:column: error: message [E201]`.
pub fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span().map(|span| format!("{}: ", place(span, sources)));
    let code = diagnostic.code.map(|code| format!(" [{}]", code.as_str()));
    format!(
        "{}{}: {}{}",
        place.unwrap_or_default(),
        diagnostic.severity.word(),
        diagnostic.message.replace(['\r', '\n'], " "),
        code.unwrap_or_default()
    )
}

/// Every key is always present. Lines and columns count from 1, and an end is exclusive.
pub fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let located = |span: Span, key: &str, text: &str| {
        let file = sources.file(span.file);
        let ((line, column), (end_line, end_column)) = (file.position(span.start), file.position(span.end));
        json!({
            "file": file.name,
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            key: text,
        })
    };
    let labels = diagnostic.labels.iter().map(|label| located(label.span, "message", &label.message));
    json!({
        "version": 1,
        "severity": diagnostic.severity.word(),
        "code": diagnostic.code.map(|code| code.as_str()),
        "message": diagnostic.message,
        "labels": labels.collect::<Vec<_>>(),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "fix": diagnostic.fix.as_ref().map(|fix| located(fix.span, "replacement", &fix.replacement)),
    })
}

fn place(span: Span, sources: &Sources) -> String {
    let file = sources.file(span.file);
    let (line, column) = file.position(span.start);
    format!("{}:{line}:{column}", file.name)
}

/// One line of source, or a stretch of a long one, with the labels that start in it.
///
/// Ariadne is given only these. Given the file, it would index all of it for every diagnostic, walk
/// every line between two labels, and print a line in full however long it is.
struct Excerpt<'a> {
    file: FileId,
    line: usize,
    /// The whole line without its end, and the part of it that is shown, in bytes of the file.
    whole: Range<usize>,
    shown: Range<usize>,
    /// Each with whether it is the place of the fault.
    labels: Vec<(&'a Label, bool)>,
}

/// In the order of the text, starting with the file of the fault.
fn excerpts<'a>(labels: &'a [Label], sources: &Sources) -> Vec<Excerpt<'a>> {
    let mut sorted: Vec<_> = labels.iter().enumerate().map(|(at, label)| (label, at == 0)).collect();
    sorted.sort_by_key(|(label, _)| (label.span.file != labels[0].span.file, label.span));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (label, primary) in sorted {
        let source = sources.file(label.span.file);
        let line = source.line_of(label.span.start);
        let start = source.line_start(line);
        let whole = start..start + source.line(line).len();
        let at = (label.span.start as usize).min(whole.end);
        match excerpts.last_mut() {
            Some(last)
                if (last.file, last.line) == (label.span.file, line)
                    && (at < last.shown.end || last.shown.end == whole.end) =>
            {
                last.labels.push((label, primary));
            }
            _ => {
                let fits = whole.len() <= WINDOW;
                let from = if fits { start } else { at.saturating_sub(LEAD_IN).max(start) };
                let boundary = |offset: usize| source.text.floor_char_boundary(offset);
                let shown = boundary(from)..boundary((from + WINDOW).min(whole.end));
                let labels = vec![(label, primary)];
                excerpts.push(Excerpt { file: label.span.file, line, whole, shown, labels });
            }
        }
    }
    excerpts
}

impl Excerpt<'_> {
    /// The text, then the rows of underlines and messages, all without a gutter.
    fn draw(&self, source: &SourceFile, accent: Option<Color>) -> Vec<String> {
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        let before = cut(self.shown.start > self.whole.start);
        let body: String = source.text[self.shown.clone()].chars().map(printable).collect();
        // The last character gives a label at the end of the line something to point at.
        let text = format!("{before}{body}{}\u{2800}", cut(self.shown.end < self.whole.end));
        let column = |offset: u32| {
            let offset = (offset as usize).clamp(self.shown.start, self.shown.end);
            let passed = &source.text[self.shown.start..source.text.floor_char_boundary(offset)];
            before.chars().count() + passed.chars().count()
        };
        let labels = self.labels.iter().map(|&(label, primary)| {
            let start = column(label.span.start);
            let message = if label.message.is_empty() { "here" } else { &label.message };
            ariadne::Label::new(start..column(label.span.end).max(start + 1))
                .with_message(message.replace('\n', " "))
                .with_color(accent.filter(|_| primary).unwrap_or(RELATED))
        });
        let mut drawn = Vec::new();
        // Labels take their colour from the configuration that is set when they are added.
        Report::build(ReportKind::Error, 0..0)
            .with_config(Config::new().with_color(accent.is_some()))
            .with_labels(labels)
            .finish()
            .write(Source::from(text), &mut drawn)
            .expect("writing to memory succeeds");
        let drawn = String::from_utf8_lossy(&drawn).replace('\u{2800}', "");
        let rows = drawn.lines().filter_map(|row| Some(row.split_once('│')?.1));
        // Ariadne's first row with a gutter is empty.
        let rows = rows.skip(1).map(|row| row.strip_prefix("\x1b[0m").unwrap_or(row));
        rows.map(|row| row.strip_prefix(' ').unwrap_or(row).to_string()).collect()
    }
}

/// Replaces what would move the cursor, break the line, or leave a label nothing to underline.
fn printable(character: char) -> char {
    match character {
        '\t' => character,
        '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' => '\u{FFFD}',
        '\u{2060}'..='\u{2069}' | '\u{2800}' | '\u{FEFF}' => '\u{FFFD}',
        _ if character.is_control() => '\u{FFFD}',
        _ => character,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Code;

    fn at(text: &str, range: Range<usize>) -> (Diagnostic, Sources) {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a.idx", None, text.into()), range.start, range.end);
        (Diagnostic::error(Code::UnknownName, "no such name").label(span, "unknown"), sources)
    }

    #[test]
    fn shows_each_file_with_the_fault_first() {
        let (error, mut sources) = at(&format!("one\r{}σ two\r\n", "\r\n".repeat(9)), 25..28);
        let other = sources.add("b.idx", None, "three".into());
        let error = error
            .label(Span::new(other, 5, 5), "the end")
            .label(Span::new(FileId::default(), 0, 9), "from here")
            .note("first\nsecond")
            .help("mend it");
        let expected = "\
error[E201]: no such name
    ╭─[ a.idx:11:3 ]
  1 │ one
    │ ─┬─
    │  ╰─── from here
    ┆
 11 │ σ two
    │   ─┬─
    │    ╰─── unknown
    ├─[ b.idx:1:6 ]
  1 │ three
    │      ┬
    │      ╰── the end
    │ note: first
    │       second
    │ help: mend it
────╯
";
        assert_eq!(human(&error, &sources, false), expected);
        assert_eq!(short(&error, &sources), "a.idx:11:3: error: no such name [E201]");
        assert_eq!(json(&error, &sources)["labels"][0]["end_column"], 6);
    }

    #[test]
    fn needs_no_label() {
        let sources = Sources::default();
        assert_eq!(human(&Diagnostic::remark("cut"), &sources, false), "note: cut\n");
        let error = Diagnostic::error(Code::Timeout, "too slow").help("wait");
        assert_eq!(human(&error, &sources, false), "error[E503]: too slow\n  help: wait\n");
        assert_eq!(short(&error, &sources), "error: too slow [E503]");
    }

    #[test]
    fn shortens_a_long_line() {
        let (error, sources) = at(&format!("{0}x{0}", "é".repeat(50_000)), 100_000..100_001);
        let shown = human(&error, &sources, false);
        assert!(shown.len() < 500 && shown.contains("a.idx:1:50001"), "{shown}");
        assert!(shown.contains(&format!("…{}xé", "é".repeat(20))) && shown.contains("é…\n"));
    }

    #[test]
    fn every_span_is_drawn_with_and_without_colour() {
        for text in ["", "\n", "a\u{200B}😀\t│\x1b\r\ne\u{301}\u{2028}b\r"] {
            for (start, end) in (0..=text.len()).flat_map(|end| (0..=end).map(move |s| (s, end))) {
                let (error, sources) = at(text, start..end);
                let (plain, coloured) = (human(&error, &sources, false), human(&error, &sources, true));
                assert!(plain.contains("unknown") && !plain.contains('\x1b'), "{plain}");
                assert!(coloured.contains("\x1b[31m"));
                assert_eq!(plain.lines().count(), coloured.lines().count());
            }
        }
    }
}
