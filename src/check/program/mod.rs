//! Checked statements: what the interpreter runs.

mod calculation;
mod definition;

pub use calculation::{Calculation, Function, Step};
pub use definition::{Body, Definition, Guess, Source};

use super::shape::Shape;
use crate::answer::{Argument, Format};
use crate::automaton::Pattern;
use crate::ir::{Expr, Selector};
use crate::number::Rational;
use crate::source::Span;
use crate::syntax::ast;
use crate::syntax::verb::Verb;
use num_bigint::BigUint;
use std::ops::RangeInclusive;
use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Instruction {
    /// A `let`: its conversions are made now, so that their errors show here.
    Define(Arc<Definition>, Span),
    Command(Command),
    Guess {
        definition: Arc<Definition>,
        options: Options,
        span: Span,
    },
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
    /// Arithmetic on counts, which is printed or, in an assertion, compared.
    Calculate {
        verb: Verb,
        value: Calculation,
        expected: Option<Calculation>,
        options: Options,
        span: Span,
    },
    Prove {
        sides: [(Arc<Definition>, Span); 2],
        options: Options,
        span: Span,
    },
    /// `prove G.A == H.B`.
    ProveOnStacks {
        sides: Box<[Call; 2]>,
        options: Options,
        span: Span,
    },
    Compare {
        sides: Box<[Call; 2]>,
        options: Options,
        span: Span,
    },
}

impl Instruction {
    pub fn span(&self) -> Span {
        match self {
            Instruction::Command(command) => command.span,
            Instruction::Define(_, span)
            | Instruction::ShowStructure { span, .. }
            | Instruction::Guess { span, .. }
            | Instruction::Assert { span, .. }
            | Instruction::Calculate { span, .. }
            | Instruction::Compare { span, .. }
            | Instruction::ProveOnStacks { span, .. }
            | Instruction::Prove { span, .. } => *span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Command {
    pub verb: Verb,
    /// For `show` it has no arguments.
    pub call: Call,
    /// What `parse` or `member` looks for.
    pub text: Option<String>,
    pub options: Options,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub definition: Arc<Definition>,
    /// In `G.N[index]`, which has no arguments.
    pub place: Option<Place>,
    pub arguments: Vec<Argument>,
    /// The ends of each argument, if some use earlier ones. `arguments` is then the box around the points.
    pub triangle: Option<Vec<[Expr; 2]>>,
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

/// A side of an assertion.
#[derive(Clone, Debug)]
pub enum Side {
    /// `count`, `runs` or `lengths`.
    Call(Box<Command>),
    /// `None` is `infinite`.
    List(Vec<(Option<Rational>, Span)>, Span),
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub modulus: Option<BigUint>,
    /// From `as`, or else from the extension of the path.
    pub format: Format,
    /// Whether the command has no `as`.
    pub is_format_implied: bool,
    pub path: Option<ast::Name>,
    pub from: BigUint,
    pub limit: Option<u64>,
    /// How many terms of an asymptotic expansion are wanted.
    pub terms: Option<usize>,
    pub seed: Option<BigUint>,
    /// From `upto` or `length`.
    pub upto: Option<u32>,
    /// Whether `upto` comes from `length`, so that shorter words are left out.
    pub is_exact: bool,
    pub distinct: bool,
    pub fast: bool,
    pub by: Option<By>,
    /// A statistic gives its mean and its variance in place of its row.
    pub with_moments: bool,
    /// Trees show what their `for`s chose.
    pub with_values: bool,
    /// The picture of a run shows its memory at each step.
    pub with_stacks: bool,
    pub pick: Option<Pick>,
}

/// Where `bijection` starts: at the position of a letter, or at the rank of a tree.
#[derive(Clone, Debug)]
pub enum Pick {
    Letter(BigUint),
    Tree(BigUint),
}

/// The statistic that splits a count.
#[derive(Clone, Debug)]
pub enum By {
    Text(Pattern),
    Mark(ast::Name),
}

impl By {
    pub fn selector(&self) -> Selector {
        match self {
            By::Text(literal) => Selector::Pattern(literal.clone()),
            By::Mark(name) => Selector::Mark(name.text.clone(), name.span),
        }
    }
}

impl Options {
    /// The numbers of letters that a word may have.
    pub fn lengths(&self) -> Option<RangeInclusive<u32>> {
        self.upto.map(|upto| if self.is_exact { upto..=upto } else { 0..=upto })
    }

    pub fn looks_at_words(&self) -> bool {
        self.upto.is_some() || self.distinct
    }
}
