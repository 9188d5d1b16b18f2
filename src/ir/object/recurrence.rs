//! Systems of recurrences over the integers or the rationals.

use super::{Conversion, Object, Origin, Substitution};
use crate::algebra::graph::reachable;
use crate::ir::{Expr, Loop};
use crate::number::Rational;
use crate::number::divisors::DivisorFunction;
use crate::source::Span;
use indexmap::IndexMap;
use num_bigint::BigInt;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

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
    pub standing: Standing,
    /// Whether its terms may be fractions.
    pub is_rational: bool,
}

/// How far its equations can be trusted.
#[derive(Clone, Debug)]
pub enum Standing {
    /// The user wrote them, or they follow from its origin.
    Stated,
    /// They fit so many terms, of which so many were not needed to find them.
    Guessed { given: usize, confirmed: usize },
    /// It has none yet, and stands in a call for a guess. The interpreter makes that, and `convert::linked` puts it in.
    Awaited(Arc<OnceLock<Object>>),
}

impl Recurrence {
    /// The one sequence whose nth term is this value, which reads no earlier term. It is rational if what it calls is.
    pub fn explicit(name: &str, value: Term) -> Recurrence {
        let (span, is_rational) = (value.span, value.parts().any(Term::calls_rational));
        let general = Some(Equation { shift: 0, value, span });
        let sequences = vec![Sequence { general, ..Sequence::new(if name == "u" { "v" } else { "u" }.into(), span) }];
        Recurrence { name: name.into(), span, sequences, origin: None, standing: Standing::Stated, is_rational }
    }

    /// The least initial index, or 0 if there is none. An earlier term is an error.
    pub fn first_index(&self) -> i64 {
        self.sequences.iter().filter_map(|sequence| sequence.initial.keys().next().copied()).min().unwrap_or(0)
    }

    /// Every part of every general equation.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        self.sequences.iter().flat_map(Sequence::parts)
    }

    /// Whether its terms are whole, and its equations made of constants, n, terms at a fixed distance and arithmetic
    /// alone. The methods that compute in integers ask for this.
    pub fn is_polynomial(&self) -> bool {
        !self.is_rational && self.parts().all(|part| part.kind.is_polynomial())
    }

    /// The objects that it calls, directly or not, each once and after those that it calls in turn.
    pub fn callees(&self) -> Vec<(&str, &Object)> {
        fn visit<'a>(caller: &'a Recurrence, found: &mut IndexMap<usize, (&'a str, &'a Object)>) {
            for part in caller.parts() {
                let TermKind::Call { object, name, .. } = &part.kind else { continue };
                if let (Object::Recurrence(callee), false) = (object, found.contains_key(&object.address())) {
                    visit(callee, found);
                }
                found.entry(object.address()).or_insert((name, object));
            }
        }
        let mut found = IndexMap::new();
        visit(self, &mut found);
        found.into_values().collect()
    }

    /// For each sequence, whether the value's equation leads to it.
    pub fn reached(&self) -> Vec<bool> {
        reachable(self.sequences.len(), [0], |sequence| {
            self.sequences[sequence].parts().filter_map(|part| part.kind.sequence())
        })
    }
}

#[derive(Clone, Debug)]
pub struct Sequence {
    pub name: String,
    /// What a generated sequence stands for. `show` prints it as a comment.
    pub meaning: Option<String>,
    pub span: Span,
    pub initial: BTreeMap<i64, Rational>,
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

    /// Every part of its general equation.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        self.general.iter().flat_map(|equation| equation.value.parts())
    }

    /// The terms that its general equation reads at a fixed distance, each as a sequence and how far back it lies.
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

/// What is still to be done to the object of a call.
#[derive(Clone, Debug, PartialEq)]
pub enum Pending {
    /// Only a filter has patterns.
    Conversion(Conversion, Vec<super::Selector>),
    Substitution(Substitution),
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

/// A part of an equation. Its value is a fraction, but that of a whole right side must be an integer, unless the
/// recurrence is rational.
///
/// In an [`Expr`], `Field(0)` is the equation's n, and `Var(i)` the variable of the ith sum or product
/// around it, outermost first.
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
    Div(Box<Term>, Box<Term>),
    Pow(Box<Term>, u64),
    /// A machine word, such as `k` or `n % 2`.
    Value(Expr),
    /// `sequences[sequence](index)`.
    At {
        sequence: usize,
        index: Expr,
    },
    /// The count of an object that was declared earlier.
    Call {
        object: Object,
        arguments: Vec<Expr>,
        /// What the equation calls it.
        name: String,
        /// What is still to be done to `object`, in order. The checker can't convert, so `convert::linked`
        /// does, before any command sees the recurrence.
        conversions: Vec<Pending>,
    },
    /// The exponent must be whole, and may be negative.
    Power(Box<Term>, Box<Term>),
    Factorial(Box<Term>),
    /// x (x - 1) … (x - k + 1) / k! for any x, and 0 for k < 0.
    Binomial(Box<Term>, Box<Term>),
    /// The arguments must be whole.
    OfDivisors(DivisorFunction, Vec<Term>),
    Sum(Box<Loop>, Box<Term>),
    Product(Box<Loop>, Box<Term>),
}

impl TermKind {
    /// Whether it may stand in a [polynomial](Recurrence::is_polynomial) recurrence.
    pub fn is_polynomial(&self) -> bool {
        use TermKind::*;
        matches!(self, Const(_) | Index | Earlier { .. } | Neg(_) | Add(..) | Sub(..) | Mul(..) | Div(..) | Pow(..))
    }

    /// The sequence that it is a term of.
    pub fn sequence(&self) -> Option<usize> {
        match self {
            TermKind::Earlier { sequence, .. } | TermKind::At { sequence, .. } => Some(*sequence),
            _ => None,
        }
    }
}

impl Term {
    /// The count of an object with one parameter.
    pub fn call(object: Object, argument: Expr, span: Span) -> Term {
        let name = object.name().to_string();
        Term { kind: TermKind::Call { object, arguments: vec![argument], name, conversions: Vec::new() }, span }
    }

    /// The terms directly inside it, from left to right.
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Term> {
        use TermKind::*;
        let mut arguments = &[][..];
        let operands = match &self.kind {
            OfDivisors(_, own) => {
                arguments = own;
                [None, None]
            }
            Const(_) | Index | Earlier { .. } | Value(_) | At { .. } | Call { .. } => [None, None],
            Neg(inner) | Pow(inner, _) | Factorial(inner) | Sum(_, inner) | Product(_, inner) => [Some(inner), None],
            Add(left, right)
            | Sub(left, right)
            | Mul(left, right)
            | Div(left, right)
            | Power(left, right)
            | Binomial(left, right) => [Some(left), Some(right)],
        };
        operands.into_iter().flatten().map(|operand| &**operand).chain(arguments)
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        use TermKind::*;
        let mut arguments = &mut [][..];
        let operands = match &mut self.kind {
            OfDivisors(_, own) => {
                arguments = own;
                [None, None]
            }
            Const(_) | Index | Earlier { .. } | Value(_) | At { .. } | Call { .. } => [None, None],
            Neg(inner) | Pow(inner, _) | Factorial(inner) | Sum(_, inner) | Product(_, inner) => [Some(inner), None],
            Add(left, right)
            | Sub(left, right)
            | Mul(left, right)
            | Div(left, right)
            | Power(left, right)
            | Binomial(left, right) => [Some(left), Some(right)],
        };
        operands.into_iter().flatten().map(|operand| &mut **operand).chain(arguments)
    }

    /// The term and all those inside it, outermost first, then left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.operands().rev());
            Some(term)
        })
    }

    /// The same term with each part that has no operand replaced.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&TermKind) -> TermKind) -> Term {
        let mut whole = self.clone();
        whole.replace_leaves(replace);
        whole
    }

    fn replace_leaves(&mut self, replace: &mut impl FnMut(&TermKind) -> TermKind) {
        if self.operands().next().is_none() {
            self.kind = replace(&self.kind);
        } else {
            self.operands_mut().for_each(|operand| operand.replace_leaves(replace));
        }
    }

    /// The same term with the leaves of each of its expressions replaced.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Term {
        let mut whole = self.clone();
        let mut pending = vec![&mut whole];
        while let Some(part) = pending.pop() {
            match &mut part.kind {
                TermKind::Value(expr) | TermKind::At { index: expr, .. } => *expr = expr.substitute(replace),
                TermKind::Call { arguments, .. } => arguments.iter_mut().for_each(|own| *own = own.substitute(replace)),
                TermKind::Sum(each, _) | TermKind::Product(each, _) => **each = each.substitute(replace),
                _ => {}
            }
            pending.extend(part.operands_mut());
        }
        whole
    }

    /// The fields and the variables that it reads. The equation's n is `Field(0)`.
    pub fn leaves(&self) -> BTreeSet<Expr> {
        let reads_index = self.parts().any(|part| matches!(part.kind, TermKind::Index | TermKind::Earlier { .. }));
        let found = RefCell::new(BTreeSet::from_iter(reads_index.then_some(Expr::Field(0))));
        self.substitute(&|leaf| {
            found.borrow_mut().extend(matches!(leaf, Expr::Field(_) | Expr::Var(_)).then(|| leaf.clone()));
            None
        });
        found.into_inner()
    }

    /// The sequence and the offset of each term that it reads at a fixed distance.
    pub fn reads(&self) -> impl Iterator<Item = (usize, i64)> {
        self.parts().filter_map(|part| match part.kind {
            TermKind::Earlier { sequence, offset } => Some((sequence, offset)),
            _ => None,
        })
    }

    /// Whether it may be a fraction although its operands are whole.
    pub fn may_divide(&self) -> bool {
        match &self.kind {
            TermKind::Power(_, exponent) => exponent.parts().any(|part| match &part.kind {
                TermKind::Value(value) => !matches!(value, Expr::Field(_) | Expr::Const(0..)),
                kind => !matches!(kind, TermKind::Index | TermKind::Add(..) | TermKind::Mul(..) | TermKind::Const(_)),
            }),
            kind => matches!(kind, TermKind::Div(..)) || self.calls_rational(),
        }
    }

    fn calls_rational(&self) -> bool {
        matches!(&self.kind, TermKind::Call { object, .. } if object.is_rational())
    }

    /// Whether it calls this function itself: as a term, or in an index, an argument, a bound or a filter.
    pub fn applies(&self, function: DivisorFunction) -> bool {
        let is_gcd = function == DivisorFunction::Gcd;
        match &self.kind {
            TermKind::OfDivisors(own, _) => *own == function,
            TermKind::Value(word) | TermKind::At { index: word, .. } => is_gcd && word.has_gcd(),
            TermKind::Call { arguments, .. } => is_gcd && arguments.iter().any(Expr::has_gcd),
            TermKind::Sum(each, _) | TermKind::Product(each, _) => {
                is_gcd && (each.low.has_gcd() || each.high.has_gcd() || each.filter.any_expr(&Expr::has_gcd))
            }
            _ => false,
        }
    }

    /// The first part that calls a function of divisors. Whatever reads equations as rules or as series refuses it.
    pub fn divisor_function(&self) -> Option<(&Term, DivisorFunction)> {
        self.parts().find_map(|part| Some((part, DivisorFunction::ALL.into_iter().find(|&own| part.applies(own))?)))
    }

    pub fn divisions(&self) -> impl Iterator<Item = &Term> {
        self.parts().filter(|part| matches!(part.kind, TermKind::Div(..)))
    }
}
