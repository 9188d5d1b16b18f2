//! The table of commands. The lexer, the checker and completion all read it.

use crate::answer::Format::{self, Bfile, Csv, Dot, Gp, Json, Latex, Oeis, Python, Svg, Text, Tikz, Tree};
use crate::ir::Kind;

/// How a command is written.
#[derive(Clone, Copy)]
pub struct Usage {
    pub word: &'static str,
    /// The one kind of object that it takes, if it does not take all.
    pub kind: Option<Kind>,
    pub operand: Operand,
    pub options: &'static [&'static str],
    pub formats: &'static [Format],
}

/// What follows a command's word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    /// An object without arguments.
    Object,
    /// A call with one value for each parameter.
    Point,
    /// Such a call, then a text in quotes.
    PointAndText,
    /// A call whose arguments may be ranges.
    Ranges,
    /// Two things to compare, or a list of terms. The parser has a rule for each such command.
    Sides,
}

macro_rules! verbs {
    ($($verb:ident: $word:literal, $kind:expr, $operand:ident, $options:expr, $formats:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Verb { $($verb,)* }

        /// The words that start a command.
        pub const COMMANDS: [&str; Verb::ALL.len()] = [$($word,)*];

        impl Verb {
            const ALL: &[Verb] = &[$(Verb::$verb,)*];

            pub fn usage(self) -> Usage {
                match self {
                    $(Verb::$verb => Usage {
                        word: $word,
                        kind: $kind,
                        operand: Operand::$operand,
                        options: &$options,
                        formats: $formats,
                    },)*
                }
            }
        }
    };
}

verbs! {
    Count:     "count",     ANY,        Ranges,       ["mod", "length", "upto", "distinct", "by", "with", "as", "to"],           NUMBERS;
    Runs:      "runs",      TRANSDUCER, Ranges,       ["mod", "as", "to"],                   NUMBERS;
    Assert:    "assert",    ANY,        Sides,        ["mod", "length", "upto", "distinct", "by"],                               PLAIN;
    Show:      "show",      ANY,        Object,       ["as", "to"],                          DECLARATIONS;
    Run:       "run",       TRANSDUCER, Point,        ["as", "to"],                          PLAIN;
    Trace:     "trace",     TRANSDUCER, Point,        ["limit", "with", "as", "to"],         PICTURES;
    Words:     "words",     GRAMMAR,    Point,        ["from", "limit", "upto", "length", "distinct", "as", "to"], PLAIN;
    Trees:     "trees",     GRAMMAR,    Point,        ["from", "limit", "upto", "length", "with", "as", "to"], TREES;
    Sample:    "sample",    GRAMMAR,    Point,        ["seed", "fast", "limit", "length", "upto", "with", "as", "to"],         TREES;
    Parse:     "parse",     GRAMMAR,    PointAndText, ["from", "limit", "with", "as", "to"],         TREES;
    Ambiguous: "ambiguous", GRAMMAR,    Point,        ["upto", "with", "as", "to"],                  TREES;
    Lengths:   "lengths",   GRAMMAR,    Point,        ["upto", "mod", "distinct", "by", "with", "as", "to"],   NUMBERS;
    Empty:     "empty",     GRAMMAR,    Point,        ["as", "to"],                          PLAIN;
    Prove:     "prove",     ANY,        Sides,        ["as", "to"],                          PROOFS;
    Plan:      "plan",      ANY,        Ranges,       ["mod", "as", "to"],                   PLAIN;
    Member:    "member",    GRAMMAR,    PointAndText, ["as", "to"], PLAIN;
    Compare:   "compare",   GRAMMAR,    Sides,        ["upto", "as", "to"], PLAIN;
    Gf:        "gf",        ANY,        Object,       ["by", "as", "to"],                    FORMULAS;
    Egf:       "egf",       ANY,        Object,       ["by", "as", "to"],                    FORMULAS;
    Formula:   "formula",   ANY,        Object,       ["as", "to"],                          FORMULAS;
    Asymptotics: "asymptotics", ANY,    Object,       ["by", "terms", "as", "to"],             FORMULAS;
    Guess:     "guess",     ANY,        Sides,        ["from", "upto", "distinct", "as", "to"], FORMULAS;
    Computing: "computing", TRANSDUCER, Object,       ["as", "to"],                          PLAIN;
    Finite:    "finite",    GRAMMAR,    Object,       ["as", "to"],                          PLAIN;
    Bijection: "bijection", ANY,        Point,        ["letter", "tree", "limit", "with", "as", "to"], PICTURES;
}

const ANY: Option<Kind> = None;
const GRAMMAR: Option<Kind> = Some(Kind::Grammar);
const TRANSDUCER: Option<Kind> = Some(Kind::Transducer);

const PLAIN: &[Format] = &[Text, Json];
const FORMULAS: &[Format] = &[Text, Json, Latex];
const PROOFS: &[Format] = &[Text, Json, Latex, Gp];
const PICTURES: &[Format] = &[Text, Json, Svg, Dot, Tikz];
const NUMBERS: &[Format] = &[Text, Bfile, Oeis, Csv, Json, Svg, Dot, Tikz, Latex];
const TREES: &[Format] = &[Text, Tree, Json, Svg, Dot, Tikz];
const DECLARATIONS: &[Format] = &[Text, Json, Svg, Dot, Latex, Tikz, Gp, Python];

impl Verb {
    pub fn from_word(word: &str) -> Option<Verb> {
        Verb::ALL.iter().copied().find(|verb| verb.word() == word)
    }

    /// Only the commands of version 1, which come first, can't be declared as names. A later one is a name
    /// wherever a statement could start with that name.
    pub fn is_reserved(self) -> bool {
        self as u8 <= Verb::Plan as u8
    }

    /// The commands that show a grammar's objects also show those of a class.
    pub fn takes(self, kind: Kind) -> bool {
        let shows_objects =
            matches!(self, Verb::Words | Verb::Trees | Verb::Sample | Verb::Parse | Verb::Member | Verb::Empty);
        self.usage().kind.is_none_or(|own| own == kind) || kind == Kind::Class && shows_objects
    }

    pub fn word(self) -> &'static str {
        self.usage().word
    }
}

impl Usage {
    /// That of the statement which starts with `word`. A bare call is a `count`.
    pub fn of(word: &str) -> Usage {
        Verb::from_word(word).unwrap_or(Verb::Count).usage()
    }

    /// The one word that its option `with` takes.
    pub fn with(&self) -> &'static [&'static str; 1] {
        match Verb::from_word(self.word) {
            Some(Verb::Trace) => &["stacks"],
            Some(Verb::Count | Verb::Lengths) => &["moments"],
            _ => &["values"],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::Conversion;

    #[test]
    fn the_editors_and_the_reference_know_every_word() {
        let options = Verb::ALL.iter().flat_map(|verb| verb.usage().options.iter().copied());
        let words = COMMANDS.into_iter().chain(options).chain(Conversion::ALL.iter().map(|(word, _)| *word));
        // The paper's stages are listed as one range.
        let words = Vec::from_iter(words.filter(|word| !word.ends_with(char::is_numeric)));
        for (path, before) in [
            ("lang/editors/vim/syntax/idx.vim", ["(", "|", " "]),
            ("lang/editors/vscode/syntaxes/idx.tmLanguage.json", ["(?:", "|", "|"]),
            ("docs/language.md", ["| `", ", `", "| `"]),
        ] {
            // A published crate leaves out the VS Code package.
            let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
            let Ok(text) = std::fs::read_to_string(&path) else {
                assert!(!path.parent().unwrap().exists(), "{}", path.display());
                continue;
            };
            for word in &words {
                let is_whole = |(at, _): (usize, &str)| {
                    before.iter().any(|mark| text[..at].ends_with(mark))
                        && !text[at + word.len()..].starts_with(char::is_alphanumeric)
                };
                assert!(text.match_indices(word).any(is_whole), "`{word}` is not in {}", path.display());
            }
        }
    }
}
