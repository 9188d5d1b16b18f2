//! Checked statements: what the interpreter runs.

use super::{Definition, Shape};
use crate::source::Span;
use crate::syntax::ast;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Action {
    /// A `let`: its conversions are made now, so that their errors show here.
    Define(Arc<Definition>, Span),
    Command(Command),
    ShowStructure {
        name: String,
        shape: Arc<Shape>,
        options: Options,
        span: Span,
    },
    Assert {
        sides: [Side; 2],
        modulus: Option<BigUint>,
        span: Span,
    },
    Prove {
        sides: [(Arc<Definition>, Span); 2],
        options: Options,
        span: Span,
    },
}

impl Action {
    pub fn span(&self) -> Span {
        match self {
            Action::Command(command) => command.span,
            Action::Define(_, span)
            | Action::ShowStructure { span, .. }
            | Action::Assert { span, .. }
            | Action::Prove { span, .. } => *span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Command {
    pub verb: Verb,
    /// For `show` it has no arguments.
    pub call: Call,
    /// What `parse` parses.
    pub text: Option<String>,
    pub options: Options,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Count,
    Runs,
    Plan,
    Show,
    Run,
    Trace,
    Words,
    Trees,
    Sample,
    Parse,
    Ambiguous,
    Lengths,
    Empty,
}

impl Verb {
    pub const ALL: [(&str, Verb); 13] = [
        ("count", Verb::Count),
        ("runs", Verb::Runs),
        ("plan", Verb::Plan),
        ("show", Verb::Show),
        ("run", Verb::Run),
        ("trace", Verb::Trace),
        ("words", Verb::Words),
        ("trees", Verb::Trees),
        ("sample", Verb::Sample),
        ("parse", Verb::Parse),
        ("ambiguous", Verb::Ambiguous),
        ("lengths", Verb::Lengths),
        ("empty", Verb::Empty),
    ];

    pub fn word(self) -> &'static str {
        Verb::ALL.iter().find(|(_, verb)| *verb == self).map_or("", |(word, _)| word)
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    pub definition: Arc<Definition>,
    /// In `G.N[index]`, which has no arguments.
    pub place: Option<Place>,
    pub arguments: Vec<Argument>,
    pub span: Span,
}

impl Call {
    pub fn ranges(&self) -> Vec<RangeInclusive<i64>> {
        self.arguments.iter().map(|argument| argument.low..=argument.high).collect()
    }

    /// The arguments of a call without ranges.
    pub fn point(&self) -> Vec<i64> {
        self.arguments.iter().map(|argument| argument.low).collect()
    }
}

/// `.N[index]`. A converted object's heads and structure are known only once it is made.
#[derive(Clone, Debug)]
pub struct Place {
    pub head: ast::Name,
    pub index: Option<Vec<ast::Expr>>,
    pub span: Span,
}

/// One value, or a range that is not empty.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub low: i64,
    pub high: i64,
    pub is_range: bool,
}

/// A side of an assertion.
#[derive(Clone, Debug)]
pub enum Side {
    /// `count` or `runs`.
    Call(Verb, Call),
    /// `None` is `infinite`.
    List(Vec<(Option<BigInt>, Span)>, Span),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub modulus: Option<BigUint>,
    /// From `as`, or else from the extension of the path.
    pub format: Format,
    pub path: Option<ast::Name>,
    pub from: BigUint,
    pub limit: Option<u64>,
    pub seed: Option<BigUint>,
    pub upto: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Bfile,
    Csv,
    Json,
    Tree,
    Svg,
    Dot,
    Tikz,
    Latex,
    Gp,
    Python,
}

impl Format {
    /// Each format's name, and the extensions that choose it. The first that a command has wins.
    pub const ALL: [(&str, Format, &[&str]); 11] = [
        ("text", Format::Text, &["txt", "idx"]),
        ("bfile", Format::Bfile, &["bfile"]),
        ("csv", Format::Csv, &["csv"]),
        ("json", Format::Json, &["json"]),
        ("tree", Format::Tree, &[]),
        ("svg", Format::Svg, &["svg"]),
        ("dot", Format::Dot, &["dot", "gv"]),
        ("latex", Format::Latex, &["tex"]),
        ("tikz", Format::Tikz, &["tikz", "tex"]),
        ("gp", Format::Gp, &["gp"]),
        ("python", Format::Python, &["py"]),
    ];

    pub fn word(self) -> &'static str {
        Format::ALL.iter().find(|(_, format, _)| *format == self).map_or("", |(word, ..)| word)
    }
}
