//! `:help`. In `help.txt` each topic opens with `==` and the words that lead to it, and examples are indented.

use crate::diagnostic::{Code, Diagnostic, Result, explanation};
use crate::syntax::words::closest;

const HELP: &str = include_str!("help.txt");

/// The words and the text of each topic.
fn sections() -> impl Iterator<Item = (std::str::SplitWhitespace<'static>, &'static str)> {
    let sections = HELP.split("\n== ").skip(1).filter_map(|section| section.split_once('\n'));
    sections.map(|(words, text)| (words.split_whitespace(), text))
}

pub fn topics() -> impl Iterator<Item = &'static str> {
    sections().flat_map(|(words, _)| words)
}

/// The overview, a topic, or the meaning of an error's code.
pub fn text(topic: &str) -> Result<String> {
    let topic = topic.trim_start_matches(':');
    if matches!(topic, "" | "help") {
        return Ok(HELP.split("\n== ").next().unwrap_or_default().to_string());
    }
    let singular = topic.strip_suffix('s').unwrap_or(topic);
    let find = |wanted: &str| sections().find_map(|(mut words, text)| words.any(|word| word == wanted).then_some(text));
    let found = find(topic).or_else(|| find(singular)).map(String::from);
    found.or_else(|| explanation::code(topic).map(explanation::explain)).ok_or_else(|| {
        let help = closest(topic, topics())
            .map_or("`:help` lists the topics".into(), |near| format!("did you mean `{near}`?"));
        Diagnostic::error(Code::UnknownName, format!("there is no help on `{topic}`")).help(help)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Conversion;
    use crate::syntax::words::{COMMANDS, DECLARATIONS};

    #[test]
    fn every_command_and_conversion_has_a_topic() {
        let words = COMMANDS.into_iter().chain(DECLARATIONS).chain(Conversion::ALL.map(|(word, _)| word));
        let advertised = text("").unwrap();
        let advertised =
            advertised.split("Topics:").nth(1).unwrap().split([',', ' ', '\n']).filter(|word| !word.is_empty());
        for word in words.chain(super::super::commands::COMMANDS).chain(advertised) {
            assert!(text(word).is_ok(), "{word}");
        }
    }

    #[test]
    fn every_example_runs() {
        let mut session = crate::Session::new().read_only();
        for topic in HELP.split("\n== ") {
            let example: Vec<&str> = topic.lines().filter_map(|line| line.strip_prefix("    ")).collect();
            session.run(&example.join("\n")).unwrap();
        }
    }
}
