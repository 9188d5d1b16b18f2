//! The equation of a generating function F, as data.

use crate::algebra::{Dense, Polynomial};
use crate::number::Rational;

#[derive(Clone)]
pub enum GeneratingFunction {
    /// The irreducible polynomial that F is a root of, as the coefficient of each power of F. The terms
    /// tell which root it is.
    Algebraic { coefficients: Vec<Dense>, terms: Vec<Rational>, radical: Option<Radical> },
    /// The coefficient of each derivative of F. The terms fix the solution.
    Differential { coefficients: Vec<Dense>, terms: Vec<Rational> },
    /// An equation for each unknown. The first is F.
    System(Vec<Equation>),
}

/// (`plain` + `factor` · √`radicand`) / `denominator`, where the root starts with a positive number.
#[derive(Clone)]
pub struct Radical {
    pub plain: Dense,
    pub factor: Dense,
    pub radicand: Dense,
    pub denominator: Dense,
}

#[derive(Clone)]
pub struct Equation {
    pub sides: [Polynomial<Symbol>; 2],
    /// The first terms of its unknown.
    pub terms: Vec<Rational>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    X,
    /// A derivative of this order of the nth unknown.
    Unknown {
        nth: usize,
        order: usize,
    },
}
