//! Polynomials in the index and in the terms of sequences.

use crate::algebra;
use crate::budget::Budget;
use crate::diagnostic::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// The index n of the term being defined.
    Index,
    /// The variable of a rule's nth `for`.
    Loop(usize),
    /// The term of `sequence` at n - `lag`.
    Term { lag: i64, sequence: usize },
}

pub type Monomial = algebra::Monomial<Var>;
pub type Polynomial = algebra::Polynomial<Var>;
/// Its denominator is a polynomial in the index alone.
pub type Ratio = algebra::Ratio<Var>;

impl Polynomial {
    /// n + `offset`.
    pub fn index_plus(offset: i64) -> Polynomial {
        Polynomial::from(Var::Index) + Polynomial::constant(offset)
    }

    /// The sequence and the lag of each term that it reads, with repeats.
    pub fn reads(&self) -> impl Iterator<Item = (usize, i64)> {
        self.vars().filter_map(|var| match var {
            Var::Term { lag, sequence } => Some((sequence, lag)),
            _ => None,
        })
    }

    /// Whether it has no variable but the index.
    pub fn is_univariate(&self) -> bool {
        self.vars().all(|var| var == Var::Index)
    }

    /// The same expression `steps` indices later: n becomes n + `steps`, inside terms too.
    pub fn shifted(&self, steps: i64, budget: &Budget) -> Result<Polynomial> {
        if steps == 0 {
            return Ok(self.clone());
        }
        let moved = self.rename(|var| match var {
            Var::Term { lag, sequence } => Var::Term { lag: lag - steps, sequence },
            other => other,
        });
        moved.replace(Var::Index, &Polynomial::index_plus(steps), budget)
    }
}

impl Ratio {
    pub fn shifted(&self, steps: i64, budget: &Budget) -> Result<Ratio> {
        let numerator = self.numerator.shifted(steps, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.shifted(steps, budget)? })
    }
}
