//! A proof of equality, with the algebra that another program or a reader needs to check it.

use super::relations::Relations;
use crate::algebra::{Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::holonomic::lemmas::{Lemma, Reasoning};
use crate::ir::Object;
use crate::number::Rational;
use crate::series::{Expansions, Id, NEVER, Op, Proper};
use indexmap::IndexSet;

/// An equation has at most so many operations inside one another.
const DEEPEST: usize = 8;

/// How many terms of a series are listed past those that are given or plainly zero.
const FIRST_TERMS: usize = 8;

pub struct Certificate<'a> {
    pub names: [&'a str; 2],
    pub objects: [&'a Object; 2],
    /// The two are equal from this n on.
    pub from: i64,
    /// The argument in one sentence. Its notes are what was shown beforehand, or left out.
    pub remark: &'a Diagnostic,
    /// `None` for a kind of proof whose algebra idx does not write out.
    pub evidence: Option<Evidence>,
}

pub enum Evidence {
    /// Both have these equations.
    SameEquations(Box<Side>),
    /// The last lemma of each side gives its root the same recurrence.
    Recurrence(Box<[Side; 2]>),
    Induction(Induction),
    Relations(Box<[Side; 2]>, Box<Relations>),
}

/// The equations of an object, and what follows from them.
pub struct Side {
    /// The terms of its root are the counts, unless [`Relations`] say that it is exponential.
    pub proper: Proper,
    pub lemmas: Vec<(Id, Lemma)>,
    /// Those of each named series, from n = 0 on.
    pub first_terms: Vec<Vec<Rational>>,
    /// The series that have an equation of their own, from the root on. The others are parts of those.
    pub named: IndexSet<Id>,
}

impl Side {
    pub fn new(proper: Proper, lemmas: Vec<(Id, Lemma)>, budget: &Budget) -> Result<Side> {
        Side::naming(proper, lemmas, |_, _| false, budget)
    }

    /// It also names each series that passes a test, which is given the operation and those that read it.
    pub fn naming(
        proper: Proper,
        lemmas: Vec<(Id, Lemma)>,
        needs_name: impl Fn(&Op, &[&Op]) -> bool,
        budget: &Budget,
    ) -> Result<Side> {
        let ops = &proper.system.ops;
        let (order, mut is_named) = proper.system.order_and_cut(proper.root);
        is_named[proper.root] = true;
        for (series, lemma) in &lemmas {
            is_named[*series] = true;
            if let Lemma::Recurrence(_, Reasoning::Algebraic(_, parametrization)) = lemma {
                parametrization.elements.keys().for_each(|&unknown| is_named[unknown] = true);
            }
        }
        let mut readers = vec![Vec::new(); ops.len()];
        order.iter().for_each(|&series| ops[series].operands().into_iter().for_each(|of| readers[of].push(series)));
        let mut depths = vec![0; ops.len()];
        for &series in &order {
            let is_whole_side =
                matches!(readers[series][..], [reader] if is_named[reader] && ops[reader] == Op::Sum(vec![series]));
            let is_read_as_sequence = |&reader: &Id| matches!(ops[reader], Op::DefiniteSum(_) | Op::Dirichlet(..));
            let depth = 1 + ops[series].operands().into_iter().map(|of| depths[of]).max().unwrap_or(0);
            is_named[series] |= matches!(ops[series], Op::Patch(..)) && !is_whole_side
                || readers[series].iter().any(is_read_as_sequence)
                || readers[series].len() > 1 && depth > 1
                || depth > DEEPEST
                || needs_name(&ops[series], &Vec::from_iter(readers[series].iter().map(|&reader| &ops[reader])));
            depths[series] = if is_named[series] { 0 } else { depth };
        }
        let named = order.into_iter().rev().filter(|&series| is_named[series]).collect();
        let side = Side { proper, lemmas, first_terms: Vec::new(), named };
        let mut expansions = Expansions::new(&side.proper, budget);
        let terms = |&series: &Id| {
            let valuation = Some(side.proper.valuations[series]).filter(|&power| power != NEVER).unwrap_or(0);
            expansions.exact(series, side.equation(series).0.len().max(valuation) + FIRST_TERMS)
        };
        let first_terms = side.named.iter().map(terms).collect::<Result<_>>()?;
        Ok(Side { first_terms, ..side })
    }

    /// The first terms that the equation of a named series gives outright, and the operation that gives the others.
    pub fn equation(&self, series: Id) -> (&[Rational], Op) {
        let ops = &self.proper.system.ops;
        let own = |series: Id| if self.named.contains(&series) { Op::Sum(vec![series]) } else { ops[series].clone() };
        let whole = match ops[series] {
            Op::Sum(ref parts) if parts.len() == 1 && !self.named.contains(&parts[0]) => parts[0],
            _ => series,
        };
        match &ops[whole] {
            Op::Patch(of, given) => (given, own(*of)),
            op => (&[], op.clone()),
        }
    }
}

/// n, or the term of a sequence at n - `lag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    Index,
    Term { lag: i64, sequence: usize },
}

/// Polynomial recurrences, and polynomials in their terms that stay zero.
pub struct Induction {
    /// Those of the first object, and then those of the second. Each object's value comes first.
    pub sequences: Vec<Sequence>,
    /// The position of the second object's value.
    pub second: usize,
    /// The first index that the equations give.
    pub end: i64,
    /// The invariants are zero from this n on.
    pub start: i64,
    /// The first is the difference of the values at n - 1.
    pub invariants: Vec<Invariant>,
}

pub struct Sequence {
    /// The last terms before `end`, as far back as they are read.
    pub table: Vec<Rational>,
    pub next: Ratio<State>,
}

pub struct Invariant {
    /// It reads only terms before n.
    pub polynomial: Polynomial<State>,
    /// Its value at n + 1 is the sum of these times the invariants at n, over the divisor.
    pub cofactors: Vec<Polynomial<State>>,
    /// A polynomial in n.
    pub divisor: Polynomial<State>,
}
