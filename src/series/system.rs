//! Systems of equations for power series: each series is one operation on others.

use super::Id;
use super::definite::DefiniteSum;
use crate::algebra::graph::{back_edges, post_order};
use crate::algebra::{Dense, Poly, RationalFunction};
use crate::number::Rational;
use crate::source::Span;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub const ZERO: Id = 0;
pub const ONE: Id = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Polynomial(Dense),
    Sum(Vec<Id>),
    Product(Id, Id),
    /// Times a power of x. A negative one drops the first terms.
    Shift(Id, i64),
    /// The nth term times p(n) / q(n), or 0 where q(n) is.
    Weighted(Id, Dense, Dense),
    /// The product term by term.
    Hadamard(Id, Id),
    /// The nth term is the sum over the divisors d of n of the first at d times the second at n / d.
    /// That is the sum over k of the first, inflated by k, times the kth term of the second.
    Dirichlet(Id, Id),
    /// With the kth powers of x and of the mark in place of those. Unlike a section, it may lie on a cycle.
    Inflated(Id, usize),
    /// This power of the variable that marks a statistic, as a constant series.
    Mark(u32),
    /// The nth term times a polynomial in the mark.
    Marked(Id, Marking),
    /// The operand, with these in place of its first terms. They may fill much of the memory, so copies of a system share them.
    Patch(Id, Arc<[Rational]>),
    Section(Id, Section),
    /// It lies on no cycle.
    DefiniteSum(Arc<DefiniteSum>),
}

/// The sum over u of the term at `step` · u + `first`, times x^(`stride` · u).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Section {
    pub step: i64,
    pub first: i64,
    pub stride: i64,
}

/// A polynomial in the mark u for each n.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Marking {
    /// u to the power (`slope` · n + `offset`) / `divisor`. The term must be 0 where that is no natural number.
    Power { slope: i64, offset: i64, divisor: i64 },
    /// 1 + v + … + vⁿ, where v is this power of u.
    Range(u32),
}

impl Marking {
    /// What turns F(x) into F(x·u^`slope`).
    pub fn dilation(slope: i64) -> Marking {
        Marking::Power { slope, offset: 0, divisor: 1 }
    }

    /// The exponents of its terms.
    pub fn exponents(self, n: usize) -> impl Iterator<Item = u64> {
        let (first, step, count) = match self {
            Marking::Range(step) => (0, step.into(), n as u64 + 1),
            Marking::Power { slope, offset, divisor } => {
                let multiple = i128::from(slope) * n as i128 + i128::from(offset);
                let is_natural = multiple >= 0 && multiple % i128::from(divisor) == 0;
                (u64::try_from(multiple / i128::from(divisor)).unwrap_or(u64::MAX), 0, u64::from(is_natural))
            }
        };
        (0..count).map(move |nth| first + step * nth)
    }
}

impl Op {
    pub fn operands(&self) -> Vec<Id> {
        match *self {
            Op::Polynomial(_) | Op::Mark(_) => Vec::new(),
            Op::Sum(ref parts) => parts.clone(),
            Op::Marked(of, _) => vec![of],
            Op::DefiniteSum(ref sum) => sum.terms().map(|(of, ..)| of).collect(),
            Op::Product(left, right) | Op::Hadamard(left, right) | Op::Dirichlet(left, right) => vec![left, right],
            Op::Shift(of, _) | Op::Weighted(of, ..) | Op::Patch(of, _) | Op::Section(of, _) | Op::Inflated(of, _) => {
                vec![of]
            }
        }
    }

    /// Whether it is an operation of the field of algebraic functions.
    pub fn is_algebraic(&self) -> bool {
        match self {
            Op::Weighted(_, top, bottom) => top.degree() + bottom.degree() == 0,
            Op::Hadamard(..) | Op::Dirichlet(..) | Op::Section(..) | Op::Inflated(..) => false,
            Op::Mark(_) | Op::Marked(..) | Op::DefiniteSum(_) => false,
            _ => true,
        }
    }

    /// The r for which its series is r · (the sum of its operands + its [correction](super::Expansions::correction)),
    /// if it is such an affine operation over the rational functions.
    pub fn multiplier(&self) -> Option<RationalFunction> {
        match self {
            Op::Polynomial(_) | Op::Sum(_) | Op::Patch(..) => Some(Dense::one().into()),
            Op::Shift(_, power) => Some(RationalFunction::monomial(*power)),
            Op::Weighted(_, top, bottom) if self.is_algebraic() => RationalFunction::new(top.clone(), bottom.clone()),
            _ => None,
        }
    }
}

/// A series that counts a non-terminal or a sequence of the user's, or one residue class of its sizes.
#[derive(Clone)]
pub struct Source {
    pub series: Id,
    /// A residue class has none.
    pub name: Option<String>,
    /// Times this power of x, it has each count at its size.
    pub power: i64,
}

#[derive(Clone)]
pub struct SeriesSystem {
    pub ops: Vec<Op>,
    /// The rule or the equation that each series stems from.
    pub spans: Vec<Span>,
    /// What new series stem from.
    pub span: Span,
    pub sources: Vec<Source>,
    known: FxHashMap<Op, Id>,
}

impl SeriesSystem {
    pub fn new(span: Span) -> SeriesSystem {
        let mut system =
            SeriesSystem { ops: Vec::new(), spans: Vec::new(), span, sources: Vec::new(), known: FxHashMap::default() };
        system.add(Op::Sum(Vec::new()));
        system.add(Op::Polynomial(Dense::one()));
        system
    }

    /// A series that is defined later, and so may refer to itself.
    pub fn unknown(&mut self) -> Id {
        self.ops.push(Op::Sum(Vec::new()));
        self.spans.push(self.span);
        self.ops.len() - 1
    }

    pub fn define(&mut self, unknown: Id, value: Id) {
        self.ops[unknown] = Op::Sum(vec![value]);
    }

    /// The series of an operation. Equal operations give the same one, and trivial ones their operand.
    pub fn add(&mut self, mut op: Op) -> Id {
        match &mut op {
            Op::Sum(parts) => parts.retain(|&part| part != ZERO),
            Op::Product(left, right) | Op::Hadamard(left, right) => {
                (*left, *right) = (Id::min(*left, *right), Id::max(*left, *right))
            }
            _ => {}
        }
        match op {
            Op::Sum(ref parts) if parts.len() == 1 => return parts[0],
            Op::Polynomial(ref polynomial) | Op::Weighted(_, ref polynomial, _) if polynomial.is_zero() => return ZERO,
            Op::Product(ZERO, _) | Op::Hadamard(ZERO, _) | Op::Shift(ZERO, _) | Op::Weighted(ZERO, ..) => return ZERO,
            Op::Mark(0) => return ONE,
            Op::Marked(ZERO, _) => return ZERO,
            Op::Marked(same, Marking::Power { slope: 0, offset: 0, .. }) => return same,
            Op::Product(ONE, same) | Op::Shift(same, 0) => return same,
            Op::Weighted(same, ref top, ref bottom) if top.is_one() && bottom.is_one() => return same,
            Op::Patch(same, ref values) if values.is_empty() => return same,
            Op::Section(of, Section { step: 1, first, stride: 1 }) => return self.add(Op::Shift(of, -first)),
            // A division by a polynomial in n stays outermost, where it reads as a differential equation.
            Op::Shift(of, power)
                if let Op::Weighted(inner, top, bottom) = &self.ops[of]
                    && bottom.degree() > 0 =>
            {
                let inner = *inner;
                let top = top.shifted(-power);
                let bottom = bottom.shifted(-power);
                let shifted = self.add(Op::Shift(inner, power));
                return self.add(Op::Weighted(shifted, top, bottom));
            }
            _ => {}
        }
        if let Some(&known) = self.known.get(&op) {
            return known;
        }
        let new = self.unknown();
        self.ops[new] = op.clone();
        *self.known.entry(op).or_insert(new)
    }

    pub fn scaled(&mut self, of: Id, factor: &Rational) -> Id {
        let [top, bottom] = [factor.numerator(), factor.denominator()].map(|part| Dense::constant(part.clone()));
        self.add(Op::Weighted(of, top, bottom))
    }

    /// Times a power of the mark.
    pub fn times_mark(&mut self, of: Id, exponent: u32) -> Id {
        let mark = self.add(Op::Mark(exponent));
        self.add(Op::Product(mark, of))
    }

    /// The polynomial with these terms, each of which is a polynomial in the mark.
    pub fn marked_polynomial(&mut self, rows: &[Poly<Rational>]) -> Id {
        let mut parts = Vec::new();
        for exponent in 0..rows.iter().map(|row| row.coefficients().len()).max().unwrap_or(0) {
            let column = rows.iter().map(|row| row.coefficients().get(exponent).cloned().unwrap_or_default());
            let (whole, divisor) = Dense::cleared(&Vec::from_iter(column));
            let whole = self.add(Op::Polynomial(whole));
            let column = self.add(Op::Weighted(whole, Dense::one(), Dense::constant(divisor)));
            parts.extend((column != ZERO).then(|| self.times_mark(column, exponent as u32)));
        }
        self.add(Op::Sum(parts))
    }

    /// The operation that puts these polynomials in the mark in place of the first terms of a series.
    pub fn patched(&mut self, of: Id, rows: &[Poly<Rational>]) -> Op {
        let constants = rows.iter().map(|row| row.coefficients().first().cloned().unwrap_or_default());
        let patch = Op::Patch(of, constants.collect());
        let marked =
            |row: &Poly<Rational>| [0.into()].into_iter().chain(row.coefficients().iter().skip(1).cloned()).collect();
        match self.marked_polynomial(&Vec::from_iter(rows.iter().map(marked))) {
            ZERO => patch,
            rest => Op::Sum(vec![self.add(patch), rest]),
        }
    }

    /// 1 / (1 - `ratio` · x).
    pub fn geometric(&mut self, ratio: &BigInt) -> Id {
        self.recurrent(&[Dense::one(), Dense::constant(-ratio)], vec![1.into()])
    }

    /// The series with these first terms, after which Σ cⱼ(n) a(n - j) is zero.
    pub fn recurrent(&mut self, coefficients: &[Dense], initial: impl Into<Arc<[Rational]>>) -> Id {
        let own = self.unknown();
        let mut earlier = Vec::new();
        for (lag, coefficient) in coefficients.iter().enumerate().skip(1) {
            let shifted = self.add(Op::Shift(own, lag as i64));
            earlier.push(self.add(Op::Weighted(shifted, -coefficient, Dense::one())));
        }
        let sum = self.add(Op::Sum(earlier));
        let next = self.add(Op::Weighted(sum, Dense::one(), coefficients[0].clone()));
        self.ops[own] = Op::Patch(next, initial.into());
        own
    }

    pub fn successors(&self) -> Vec<Vec<Id>> {
        self.ops.iter().map(Op::operands).collect()
    }

    /// The series that `root` needs, and for each series whether it is in the cut: a set that meets every cycle.
    /// Each series comes after those of its operands that are not in the cut.
    pub fn order_and_cut(&self, root: Id) -> (Vec<Id>, Vec<bool>) {
        let successors = self.successors();
        let order = post_order(&successors, [root]);
        let mut is_cut = vec![false; self.ops.len()];
        back_edges(&successors, &order).into_iter().for_each(|(_, target)| is_cut[target] = true);
        (order, is_cut)
    }
}
