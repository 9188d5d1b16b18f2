//! Systems of recurrences over the integers.

use super::Origin;
use crate::source::Span;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// A block of sequences. The first is its value.
#[derive(Clone, Debug)]
pub struct Recurrence {
    /// What messages call it: the declared name, or `recurrence(Fact)`.
    pub name: String,
    pub span: Span,
    pub sequences: Vec<Sequence>,
    pub origin: Option<Origin>,
}

impl Recurrence {
    /// The least initial index, or 0 if there is none. An earlier term is an error.
    pub fn first_index(&self) -> i64 {
        self.sequences.iter().filter_map(|sequence| sequence.initial.keys().next().copied()).min().unwrap_or(0)
    }
}

#[derive(Clone, Debug)]
pub struct Sequence {
    pub name: String,
    /// What a generated sequence stands for. `show` prints it as a comment.
    pub meaning: Option<String>,
    pub span: Span,
    pub initial: BTreeMap<i64, BigInt>,
    pub general: Option<Equation>,
}

/// `u(n + shift) = value`, for every n >= 0 at which `u(n + shift)` has no initial value.
#[derive(Clone, Debug)]
pub struct Equation {
    pub shift: i64,
    pub value: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Const(BigInt),
    /// The equation's variable, n.
    Index,
    /// `sequences[sequence](n + offset)`, where `offset` is at most the equation's shift.
    Earlier { sequence: usize, offset: i64 },
    Neg(Box<Term>),
    Add(Box<Term>, Box<Term>),
    Sub(Box<Term>, Box<Term>),
    Mul(Box<Term>, Box<Term>),
    /// It must divide exactly.
    Div(Box<Term>, Box<Term>),
    Pow(Box<Term>, u64),
}
