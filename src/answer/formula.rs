//! The equation of a generating function F, as data.

use crate::algebra::expression::Expression;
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
    /// F is the least solution of equations in which series are put into one another.
    Functional { equations: Vec<[Expression; 2]>, terms: Vec<Rational>, closed: Option<Expression> },
    /// Equations of the symbolic method, each with an unknown on its left. The first is F.
    Symbolic { equations: Vec<[Expression; 2]>, terms: Vec<Rational> },
    /// Equations of another kind, and F as an expression in x.
    Solved { function: Box<GeneratingFunction>, closed: Expression },
    /// A system as the rules give it, and what it comes to. Text shows only that.
    Restated { system: Box<GeneratingFunction>, simpler: Box<GeneratingFunction> },
    /// F has a second variable beside x.
    Bivariate(Box<Bivariate>),
}

/// Its formulas call the second variable by its name.
#[derive(Clone)]
pub struct Bivariate {
    pub variable: String,
    /// Those of the irreducible polynomial that F is a root of, for each power of F and then of x. It may have none.
    pub coefficients: Vec<Vec<Expression>>,
    /// That polynomial, or F itself, or an equation for each unknown.
    pub equations: Vec<[Expression; 2]>,
    /// The first coefficients of the powers of x.
    pub terms: Vec<Expression>,
    pub closed: Option<Expression>,
}

impl GeneratingFunction {
    /// F as an expression in x, where its equations do not already say that.
    pub fn closed(&self) -> Option<&Expression> {
        match self {
            GeneratingFunction::Functional { closed, .. } => closed.as_ref(),
            GeneratingFunction::Solved { closed, .. } => Some(closed),
            GeneratingFunction::Bivariate(function) => function.closed.as_ref(),
            GeneratingFunction::Restated { simpler, .. } => simpler.closed(),
            _ => None,
        }
    }

    /// Whether text still shows these equations when there is a closed form. That replaces a system, and a polynomial
    /// that is too long to read.
    pub fn is_shown_when_solved(&self) -> bool {
        const MOST_BITS: u64 = 2000;
        match self {
            GeneratingFunction::Differential { .. } => true,
            GeneratingFunction::Algebraic { coefficients, .. } => {
                coefficients.iter().flat_map(Dense::terms).map(|(_, value)| 20 + value.bits()).sum::<u64>() <= MOST_BITS
            }
            _ => false,
        }
    }

    /// With a closed form beside its equations.
    pub fn solved(self, closed: Expression) -> GeneratingFunction {
        GeneratingFunction::Solved { function: Box::new(self), closed }
    }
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
    Mark,
    /// A derivative of this order of the nth unknown.
    Unknown {
        nth: usize,
        order: usize,
    },
}
