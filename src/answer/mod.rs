//! What a command gives, as data. `render::print` prints an [`Answer`], and `session` turns one into values.
//!
//! An answer that may be huge holds a function, which does the work when it is called and hands on
//! each item as it is found. So nothing is stored that the reader does not keep.

pub mod certificate;
mod format;
pub mod formula;
pub mod moments;
pub mod pair;
pub mod relations;
pub mod tree;

pub use format::Format;

use crate::algebra::expression::{ClosedForm, Expression, Leading};
use crate::diagnostic::Result;
use crate::ir::{Object, Structure};
use crate::number::Rational;
use num_bigint::{BigInt, BigUint};
use tree::Tree;

pub enum Answer<'a> {
    Counts(Table<'a>, Terms<'a>),
    Moments(moments::MomentsTable),
    /// The result of arithmetic on counts.
    Value {
        expression: &'a str,
        modulus: Option<&'a BigUint>,
        value: Rational,
    },
    Trees(About<'a>, Listing<'a>, Derivations<'a>),
    /// The letters that a run writes.
    Word(About<'a>, Vec<std::borrow::Cow<'a, str>>),
    Trace(About<'a>, TraceRows<'a>),
    /// Letters, each with its tree.
    Pairs(About<'a>, pair::Sides, pair::Pairs<'a>),
    /// Yes or no. JSON has it under the command's own word.
    Truth(About<'a>, bool),
    /// Whether a hypothesis holds for all arguments. JSON has that under the command's own word.
    Verdict {
        object: &'a str,
        /// Arguments at which it fails.
        counterexample: Option<Vec<i64>>,
        /// False if smaller arguments are undecided.
        is_least: bool,
        /// The verdict, as one line of text.
        sentence: String,
        /// The proof in a sentence, or what goes wrong at the counterexample.
        reason: String,
    },
    /// How an object would be counted, a line for each reason.
    Plan {
        object: &'a str,
        lines: Vec<String>,
    },
    Object {
        name: &'a str,
        object: &'a Object,
    },
    Structure {
        name: &'a str,
        structure: &'a Structure,
    },
    /// Two objects are equal from this n on.
    Proof {
        from: i64,
        argument: &'a str,
    },
    Certificate(certificate::Certificate<'a>),
    /// Two non-terminals have the same counts on every stack.
    EqualOnStacks {
        argument: &'a str,
    },
    /// Two grammars have the same words, of at most so many letters.
    SameWords {
        upto: Option<u32>,
    },
    GeneratingFunction {
        object: &'a str,
        function: formula::GeneratingFunction,
    },
    ClosedForm {
        object: &'a str,
        form: ClosedForm,
    },
    /// One for each residue of n in turn.
    Asymptotics {
        object: &'a str,
        classes: Vec<Leading>,
        /// The constant of each, where it is known exactly.
        constants: Vec<Option<Expression>>,
        is_proved: bool,
    },
    LimitMoments(moments::LimitMoments),
    /// An assertion holds.
    Holds,
    /// A picture or a program, already in the format that was asked for.
    Document(String),
    /// The command's answer is in this file.
    File {
        path: &'a str,
        format: Format,
    },
}

/// The call that an answer is about.
#[derive(Clone, Copy)]
pub struct About<'a> {
    pub object: &'a str,
    pub arguments: &'a [i64],
}

/// Takes each item in turn. An error stops the work.
pub type Each<'a, Item> = &'a mut dyn FnMut(Item) -> Result<()>;

/// What a list of numbers is about.
pub struct Table<'a> {
    pub name: String,
    pub parameters: Vec<String>,
    pub arguments: Vec<Argument>,
    pub modulus: Option<&'a BigUint>,
    pub rows: Rows,
}

impl Table<'_> {
    /// The positions of the arguments that are ranges.
    pub fn ranges(&self) -> Vec<usize> {
        (0..self.arguments.len()).filter(|&at| self.arguments[at].is_range).collect()
    }
}

/// How the points of a table fill the box of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rows {
    Full,
    /// Each row has ends of its own.
    Ragged,
    /// So it has, and the last argument is no parameter but the value of a statistic.
    Split,
}

/// One value, or a range that is not empty.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub low: i64,
    pub high: i64,
    pub is_range: bool,
}

/// The number at each point of a table, the last argument varying fastest.
pub type Terms<'a> = Box<dyn FnOnce(Intent, Each<(Vec<i64>, Number)>) -> Result<()> + 'a>;

/// What numbers are wanted for. Some are found faster in decimal than they can be put into it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Printing,
    Arithmetic,
}

pub enum Number {
    Binary(BigInt),
    /// Never a whole number.
    Fraction(Rational),
    /// Only for [`Intent::Printing`].
    Decimal(String),
    Infinite,
}

/// Which trees are shown.
pub enum Listing<'a> {
    Words,
    Trees,
    Samples {
        seed: BigUint,
    },
    Parses {
        text: &'a str,
        count: Number,
    },
    /// Two trees of one word, or none.
    Ambiguity,
}

impl Listing<'_> {
    /// Whether only the word of each tree is wanted.
    pub fn shows_words(&self, format: Format) -> bool {
        format == Format::Text && matches!(self, Listing::Words | Listing::Samples { .. })
    }
}

pub type Derivations<'a> = Box<dyn FnOnce(EachTree) -> Result<Ending> + 'a>;
pub type EachTree<'a> = &'a mut dyn FnMut(&dyn Derivation) -> Result<()>;

/// A tree in passing. Its word and its nodes cost something only if they are asked for.
pub trait Derivation {
    /// The number of trees before it, and whether that is in the order by length.
    fn rank(&self) -> Option<(&BigUint, bool)>;
    /// In letters.
    fn length(&self) -> usize;
    fn word(&self) -> Result<String>;
    fn tree(&self) -> Result<Tree>;
}

/// How a listing ends.
pub enum Ending {
    Whole,
    /// There are trees past the limit.
    Cut,
    /// There is no tree. Each rule of this node comes with why it gives none.
    DeadEnd {
        node: String,
        rules: Vec<(String, String)>,
        explanation: String,
    },
    /// No two trees have the same letters, but two spell this text.
    SameText(String),
}

/// The moves of a run, a block at a time, with at most so many atoms shown in each configuration.
/// It gives whether the run ended within the command's limit.
pub type TraceRows<'a> = Box<dyn FnOnce(usize, Each<Vec<TraceRow>>) -> Result<bool> + 'a>;

pub struct TraceRow {
    pub configuration: String,
    /// The rule that is taken, or `accept`; empty where the run fails.
    pub rule: String,
}
