//! A proof that some polynomials in the generating functions of two objects are zero, term by term.
//!
//! Suppose that none of these relations has a term before xⁿ. A combination of them then has none either, and its nth term
//! is linear in theirs. So each step gives a linear equation for their nth terms, and together these leave only 0.

use crate::algebra::{Dense, Polynomial, Ratio};
use num_bigint::BigInt;

/// A series that has an equation, by its position among those of its side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    pub position: usize,
    pub side: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    X,
    /// With x·d/dx applied `order` times, and then with x to the power `stride` in place of x.
    Series {
        order: u32,
        stride: usize,
        name: Name,
    },
    Relation(usize),
}

impl From<Name> for Symbol {
    fn from(name: Name) -> Symbol {
        Symbol::Series { order: 0, stride: 1, name }
    }
}

/// Its denominator is a polynomial in x.
pub type Value = Ratio<Symbol>;

pub struct Relations {
    /// The roots of the two sides are exponential generating functions, or else ordinary ones.
    pub is_exponential: bool,
    /// Series whose equations are linear, with the rational functions that solve them. No relation has these names.
    pub solutions: Vec<Vec<(Name, Value)>>,
    pub relations: Vec<Polynomial<Symbol>>,
    /// One for each relation.
    pub steps: Vec<Step>,
    /// That of the linear equations of the steps, in n. It has no integer root from `start` on.
    pub determinant: Dense,
    pub start: usize,
    /// The difference of the roots, without the terms that are not compared.
    pub difference: Member,
}

/// A value in the ideal of the relations.
#[derive(Clone)]
pub struct Member {
    pub value: Value,
    /// The same, with one [`Symbol::Relation`] in each term.
    pub combination: Value,
}

pub struct Step {
    pub reason: Reason,
    pub members: Vec<Member>,
}

/// Why a step holds, and what its members are.
pub enum Reason {
    /// Zero.
    Cancelling,
    /// What the equation of a name makes zero, times a polynomial in x.
    Equation(Name, Polynomial<Symbol>),
    /// A value f, and x·df/dx.
    Derivative,
    /// A value, and the same at this power of x.
    Inflating(usize),
    /// The difference of two sums over divisors, and those of their operands.
    Operands([Name; 2]),
    /// L(h) and h, where the nth term of L(h) is the sum of those of h at the divisors of n. They are made of some sums over
    /// divisors, and of a polynomial.
    Lambert(Vec<LambertPart>, Dense),
}

pub struct LambertPart {
    pub weight: BigInt,
    pub name: Name,
    /// The second operand of the sum over divisors is L of this, plus a polynomial.
    pub preimage: Dense,
}
