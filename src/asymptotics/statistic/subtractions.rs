//! Removes the subtractions that only take the first terms off a series, as in `Set(x) − 1`.
//!
//! The equations of rules have those wherever a guard excludes a small size. What is left of the series is positive, and
//! is singular in the same way, so the result has the same graph as a system without subtraction. It has other terms.

use super::graph::is_monomial;
use super::marked::with_root;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::symbolic::{self, CHECKED, SymbolicSystem};

/// Any other subtraction stays.
pub fn removed(system: &SymbolicSystem, budget: &Budget) -> Result<SymbolicSystem> {
    let remover = Remover { at_one: symbolic::system_with_u(system, &1.into(), budget)?, budget };
    let right_sides = system.right_sides.iter().map(|side| remover.within(side)).collect::<Result<_>>()?;
    Ok(SymbolicSystem { names: system.names.clone(), right_sides })
}

struct Remover<'a> {
    /// The system with the mark set to 1.
    at_one: SymbolicSystem,
    budget: &'a Budget,
}

/// The monomial in a term of a sum, and its other factors.
fn factored(term: &Expression) -> (Expression, Vec<Expression>) {
    let (number, above, below) = match term {
        Expression::Product(number, above, below) => (number.clone(), above.clone(), below.clone()),
        _ => (1.into(), vec![term.clone()], Vec::new()),
    };
    let (letters, others) = above.into_iter().partition(is_monomial);
    (Expression::Product(number, letters, below), others)
}

fn is_negative(term: &Expression) -> bool {
    matches!(term, Expression::Product(number, ..) if number.is_negative())
}

impl Remover<'_> {
    /// A term m·R·G takes up each negative term m′·R, if m·G plus those m′ is still positive.
    fn within(&self, expression: &Expression) -> Result<Expression> {
        let Expression::Sum(terms) = expression else { return expression.try_map(|part| self.within(part)) };
        let (mut negative, positive): (Vec<_>, Vec<_>) = terms.iter().partition(|term| is_negative(term));
        for (monomial, factors) in positive.iter().map(|term| factored(term)) {
            for position in 0..factors.len() {
                self.budget.spend(100 * (1 + negative.len() as u64))?;
                let mut shared = factors.clone();
                let series = Expression::product([monomial.clone(), shared.remove(position)]);
                let (taken, left): (Vec<_>, Vec<_>) = negative.iter().partition(|term| factored(term).1 == shared);
                let taken = Vec::from_iter(taken.into_iter().map(|term| factored(term).0));
                if !taken.is_empty() && self.exceeds(series, taken)? {
                    negative = left;
                    break;
                }
            }
        }
        let kept = positive.into_iter().chain(negative).map(|term| self.within(term));
        Ok(Expression::sum(kept.collect::<Result<Vec<_>>>()?))
    }

    /// Whether a series stays positive when these negative monomials are added.
    fn exceeds(&self, series: Expression, monomials: Vec<Expression>) -> Result<bool> {
        // A monomial of a higher degree than the terms that are checked would seem to be 0.
        for monomial in &monomials {
            if !self.starts_positive(monomial.clone().negated())? {
                return Ok(false);
            }
        }
        self.starts_positive(Expression::sum(monomials.into_iter().chain([series])))
    }

    /// Whether its first terms are not negative, and are not all 0.
    fn starts_positive(&self, series: Expression) -> Result<bool> {
        let root = symbolic::system_with_u(&SymbolicSystem::single(series), &1.into(), self.budget)?;
        let terms = symbolic::terms(&with_root(&root.right_sides[0], &self.at_one), CHECKED, self.budget)?;
        Ok(terms
            .is_some_and(|terms| !terms.iter().any(|own| own.is_negative()) && terms.iter().any(|own| !own.is_zero())))
    }
}
