//! Random patterns that can print themselves, and match a text by trying every way.

use crate::support::Rng;
use std::collections::BTreeSet;

pub enum Pattern {
    Text(&'static str),
    /// As it is written, and those of its characters that the tests' grammars have.
    Class(&'static str, &'static str),
    Start,
    End,
    Either(Box<[Pattern; 2]>),
    Both(Box<[Pattern; 2]>),
    /// The operator, and the least and the most times.
    Repeated(Box<Pattern>, (&'static str, usize, usize)),
}

const TEXTS: [&str; 8] = ["a", "b", "a", "b", "ab", "ba", "é", ""];
const CLASSES: [(&str, &str); 5] = [("[ab]", "ab"), ("[bé]", "bé"), (".", "abé"), ("[^a]", "bé"), (r"\\w", "abé")];
const MANY: usize = 20;
const REPEATS: [(&str, usize, usize); 6] =
    [("*", 0, MANY), ("*?", 0, MANY), ("+", 1, MANY), ("?", 0, 1), ("{2}", 2, 2), ("{1,3}", 1, 3)];

impl Pattern {
    pub fn random(rng: &mut Rng, depth: usize, may_be_open: bool) -> Pattern {
        let part = |rng: &mut Rng| Pattern::random(rng, depth - 1, may_be_open);
        match rng.below(if depth == 0 { 3 } else { 10 }) {
            0 if rng.chance(30) => {
                if rng.chance(50) {
                    Pattern::Start
                } else {
                    Pattern::End
                }
            }
            0 | 1 => Pattern::Text(TEXTS[rng.below(TEXTS.len())]),
            2 => {
                let (written, characters) = CLASSES[rng.below(if may_be_open { CLASSES.len() } else { 2 })];
                Pattern::Class(written, characters)
            }
            3 | 4 => Pattern::Either(Box::new([part(rng), part(rng)])),
            5..=7 => Pattern::Both(Box::new([part(rng), part(rng)])),
            _ => Pattern::Repeated(Box::new(part(rng)), *rng.pick(&REPEATS)),
        }
    }

    /// As an argument of `matching`.
    pub fn argument(&self) -> String {
        match self {
            Pattern::Text(text) => format!("\"{text}\""),
            _ => format!("regex(\"{}\")", self.expression()),
        }
    }

    pub fn expression(&self) -> String {
        match self {
            Pattern::Text(written) | Pattern::Class(written, _) => written.to_string(),
            Pattern::Start => "^".into(),
            Pattern::End => "$".into(),
            Pattern::Either(parts) => format!("({}|{})", parts[0].expression(), parts[1].expression()),
            Pattern::Both(parts) => parts[0].expression() + &parts[1].expression(),
            Pattern::Repeated(part, (operator, ..)) => format!("(?:{}){operator}", part.expression()),
        }
    }

    pub fn matches(&self, text: &str) -> bool {
        self.ends(text, [0].into()).contains(&text.len())
    }

    pub fn occurs_in(&self, text: &str) -> bool {
        !self.ends(text, (0..=text.len()).filter(|&at| text.is_char_boundary(at)).collect()).is_empty()
    }

    /// Where a match may end that begins at one of `starts`.
    fn ends(&self, text: &str, starts: BTreeSet<usize>) -> BTreeSet<usize> {
        let each = |end: &dyn Fn(usize) -> Option<usize>| starts.iter().filter_map(|&at| end(at)).collect();
        match self {
            Pattern::Text(piece) => each(&|at| text[at..].starts_with(piece).then_some(at + piece.len())),
            Pattern::Class(_, characters) => {
                each(&|at| Some(at + text[at..].chars().next().filter(|&next| characters.contains(next))?.len_utf8()))
            }
            Pattern::Start => each(&|at| (at == 0).then_some(at)),
            Pattern::End => each(&|at| (at == text.len()).then_some(at)),
            Pattern::Either(parts) => parts.iter().flat_map(|part| part.ends(text, starts.clone())).collect(),
            Pattern::Both(parts) => parts.iter().fold(starts, |starts, part| part.ends(text, starts)),
            Pattern::Repeated(part, (_, least, most)) => {
                let next = |starts: &BTreeSet<usize>| Some(part.ends(text, starts.clone()));
                let rounds = std::iter::successors(Some(starts), next);
                rounds.take(1 + (*most).min(text.len() + least)).skip(*least).flatten().collect()
            }
        }
    }
}
