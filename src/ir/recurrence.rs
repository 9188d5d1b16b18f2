//! Systems of recurrences over the integers.

use super::Origin;
use crate::source::Span;
use num_bigint::BigInt;
use std::collections::BTreeMap;

/// No initial index, shift or offset is larger than this in size, so sums of a few can't overflow.
pub const MOST_INDEX: i64 = 1_000_000_000_000_000_000;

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
    /// Where each initial value was written. A generated sequence has none.
    pub initial_spans: BTreeMap<i64, Span>,
    pub general: Option<Equation>,
}

impl Sequence {
    /// A sequence with no terms yet.
    pub fn new(name: String, span: Span) -> Sequence {
        Sequence { name, meaning: None, span, initial: BTreeMap::new(), initial_spans: BTreeMap::new(), general: None }
    }

    /// The least index, `from` or later, that has no initial value.
    pub fn first_gap(&self, from: i64) -> i64 {
        let given = self.initial.range(from..).zip(from..).take_while(|&((&index, _), expected)| index == expected);
        from + given.count() as i64
    }

    /// The terms that its general equation reads, each as a sequence and how far back it lies.
    pub fn reads(&self) -> Vec<(usize, i64)> {
        let Some(Equation { shift, value, .. }) = &self.general else { return Vec::new() };
        value.reads().map(|(sequence, offset)| (sequence, shift - offset)).collect()
    }

    /// The least index from which every term is given by the general equation, if it has one.
    pub fn settled(&self) -> i64 {
        let after_initial = self.initial.keys().next_back().map_or(i64::MIN, |last| last + 1);
        after_initial.max(self.general.as_ref().map_or(i64::MIN, |equation| equation.shift))
    }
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
    Earlier {
        sequence: usize,
        offset: i64,
    },
    Neg(Box<Term>),
    Add(Box<Term>, Box<Term>),
    Sub(Box<Term>, Box<Term>),
    Mul(Box<Term>, Box<Term>),
    /// It must divide exactly.
    Div(Box<Term>, Box<Term>),
    Pow(Box<Term>, u64),
}

impl Term {
    /// The term and all those inside it, outermost first, then left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            match &term.kind {
                TermKind::Const(_) | TermKind::Index | TermKind::Earlier { .. } => {}
                TermKind::Neg(inner) | TermKind::Pow(inner, _) => pending.push(inner),
                TermKind::Add(left, right)
                | TermKind::Sub(left, right)
                | TermKind::Mul(left, right)
                | TermKind::Div(left, right) => pending.extend([&**right, &**left]),
            }
            Some(term)
        })
    }

    /// The same term with each constant, index and read replaced.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&TermKind) -> TermKind) -> Term {
        let mut mapped = |term: &Term| Box::new(term.map_leaves(replace));
        let kind = match &self.kind {
            TermKind::Neg(inner) => TermKind::Neg(mapped(inner)),
            TermKind::Pow(base, exponent) => TermKind::Pow(mapped(base), *exponent),
            TermKind::Add(left, right) => TermKind::Add(mapped(left), mapped(right)),
            TermKind::Sub(left, right) => TermKind::Sub(mapped(left), mapped(right)),
            TermKind::Mul(left, right) => TermKind::Mul(mapped(left), mapped(right)),
            TermKind::Div(left, right) => TermKind::Div(mapped(left), mapped(right)),
            leaf => replace(leaf),
        };
        Term { kind, span: self.span }
    }

    /// The sequence and the offset of each term that it reads.
    pub fn reads(&self) -> impl Iterator<Item = (usize, i64)> {
        self.parts().filter_map(|part| match part.kind {
            TermKind::Earlier { sequence, offset } => Some((sequence, offset)),
            _ => None,
        })
    }

    pub fn divisions(&self) -> impl Iterator<Item = &Term> {
        self.parts().filter(|part| matches!(part.kind, TermKind::Div(..)))
    }
}
