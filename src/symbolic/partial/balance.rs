//! An equation without denominators, with its terms collected by the unknowns in them.

use super::calculus::{Atom, EFFORT, atoms, hidden};
use crate::algebra::expression::Expression;
use crate::algebra::{Monomial, Polynomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::symbolic::kernels::Kernels;
use num_traits::Signed;
use std::collections::BTreeMap;

/// `factor` · `own` is the sum of the terms.
pub struct Balance {
    pub(super) own: Atom,
    /// It has no unknown, and is not 0.
    pub(super) factor: Expression,
    /// A product of powers of atoms, and its coefficient.
    pub(super) terms: Vec<(Vec<(Atom, u64)>, Expression)>,
}

impl Balance {
    /// The equation `own` = `right`. `None` if it has no normal form, or `own` cancels.
    pub(super) fn new(own: Atom, right: &Expression, budget: &Budget) -> Result<Option<Balance>> {
        let excess = own.expression().minus(right.clone());
        let atoms = atoms(&excess);
        let excess = hidden(&excess, &atoms);
        let balance = Kernels::within(EFFORT, budget, |kernels| {
            // The nth atom is then the kernel n + 2.
            kernels.form(&Expression::u())?;
            (0..atoms.len()).try_for_each(|nth| kernels.form(&Expression::unknown(nth)).map(drop))?;
            let is_atom = |(kernel, _): &(usize, u64)| (2..2 + atoms.len()).contains(kernel);
            let mut groups: BTreeMap<Monomial<usize>, Polynomial<usize>> = BTreeMap::new();
            for (monomial, value) in kernels.form(&excess)?.numerator.terms() {
                let (unknown, known): (Vec<_>, Vec<_>) = monomial.powers().partition(is_atom);
                groups.entry(Monomial::of(unknown)).or_default().add_term(Monomial::of(known), value.clone());
            }
            let Some(factor) = groups.remove(&2.into()) else { return Ok(None) };
            let common = groups.values().try_fold(factor.clone(), |common, part| common.gcd(part, kernels.budget))?;
            let starts_negative =
                |own: &Polynomial<usize>| own.terms().next().is_some_and(|(_, value)| value.is_negative());
            let common = if starts_negative(&common) == starts_negative(&factor) { common } else { -common };
            let written = |part: Polynomial<usize>| kernels.written(&part.over(&common, kernels.budget)?.into());
            let mut terms = Vec::new();
            for (monomial, coefficient) in groups {
                let powers = monomial.powers().map(|(kernel, exponent)| (atoms[kernel - 2].clone(), exponent));
                terms.push((Vec::from_iter(powers), written(-coefficient)?));
            }
            terms.sort_by_key(|(powers, _)| (powers.len(), Vec::from_iter(powers.iter().map(|(atom, _)| atom.orders))));
            Ok(Some(Balance { own: own.clone(), factor: written(factor)?, terms }))
        })?;
        Ok(balance.flatten())
    }

    fn sum(&self) -> Expression {
        let term = |(powers, coefficient): &(Vec<(Atom, u64)>, Expression)| {
            let powers = powers.iter().map(|(atom, exponent)| atom.expression().power(*exponent as i64));
            Expression::product([coefficient.clone()].into_iter().chain(powers))
        };
        Expression::sum(self.terms.iter().map(term))
    }

    /// The unknown or its derivative, and what that equals.
    pub fn sides(&self) -> [Expression; 2] {
        [self.own.expression(), self.sum().over(self.factor.clone())]
    }

    /// What is 0 at a solution.
    pub fn excess(&self) -> Expression {
        Expression::product([self.factor.clone(), self.own.expression()]).minus(self.sum())
    }

    /// The a of an equation ∂F/∂x = a·F.
    pub(super) fn rate(&self) -> Option<Expression> {
        let [(powers, coefficient)] = &self.terms[..] else { return None };
        let is_homogeneous = self.own.orders == [1, 0] && *powers == [(Atom::new(self.own.nth, [0, 0]), 1)];
        is_homogeneous.then(|| coefficient.clone().over(self.factor.clone()))
    }

    /// The unknown in terms of the others, if the equation is linear in it and has no derivative of it.
    pub(super) fn value(&self) -> Option<Expression> {
        let is_own = |(atom, _): &(Atom, u64)| atom.nth == self.own.nth;
        let is_solved = self.own.orders == [0, 0] && !self.terms.iter().any(|(powers, _)| powers.iter().any(is_own));
        is_solved.then(|| self.sum().over(self.factor.clone()))
    }
}
