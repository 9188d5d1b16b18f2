//! What each code means, from the manual's page on errors.

use super::Code;

const PAGE: &str = include_str!("../../docs/errors.md");

/// The code that a user means by `E201`, `e201` or `[E201]`.
pub fn code(written: &str) -> Option<Code> {
    let written = written.trim_matches(['[', ']']);
    Code::ALL.iter().copied().find(|code| code.as_str().eq_ignore_ascii_case(written))
}

/// The heading and the body of each code's section.
fn sections() -> impl Iterator<Item = (&'static str, &'static str)> {
    let sections = PAGE.split("\n### ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(heading, body)| (heading.trim_end(), body.split("\n## ").next().unwrap_or(body).trim_end()))
}

/// A line for each code.
pub fn summary() -> String {
    sections().map(|(heading, _)| format!("{heading}\n")).collect()
}

/// A code's section as plain text: its examples are indented instead of fenced.
pub fn explain(code: Code) -> String {
    let (mut text, mut in_example) = (String::new(), false);
    for (heading, body) in sections().filter(|(heading, _)| heading.starts_with(code.as_str())) {
        for line in std::iter::once(heading).chain(body.lines()) {
            match (line.starts_with("```"), in_example) {
                (true, _) => in_example = !in_example,
                (false, true) => text.extend(["    ", line, "\n"]),
                (false, false) => text += &wrapped(line),
            }
        }
    }
    text
}

/// A paragraph in lines that fit a terminal, each with its end.
fn wrapped(paragraph: &str) -> String {
    const COLUMNS: usize = 80;
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < COLUMNS) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_string()),
        }
    }
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_has_every_code_once_in_order_and_with_an_example() {
        let documented: Vec<Option<Code>> = sections().map(|(heading, _)| code(&heading[..4])).collect();
        assert_eq!(documented, Code::ALL.iter().copied().map(Some).collect::<Vec<_>>());
        for &code in Code::ALL {
            assert!(explain(code).contains("\n    "), "{} has no example", code.as_str());
        }
    }
}
