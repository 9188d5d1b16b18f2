//! Sequences given by one linear recurrence with polynomial coefficients.

use super::{Derivative, Operator, Shift};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Expansions, Id, Proper, SeriesSystem, valuation};
use crate::source::Span;
use std::sync::Arc;

const FARTHEST_ROOT: usize = 1 << 12;

/// The terms a(0), a(1), …: the initial ones, and then those that the recurrence gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Holonomic {
    /// Normalized and primitive. The coefficient of a(n) has no root past the initial terms.
    pub recurrence: Operator<Shift>,
    /// At least as many as the order, and no more than it needs.
    pub initial: Arc<[Rational]>,
    /// The declaration that it stems from.
    pub span: Span,
}

impl Holonomic {
    /// From a relation that holds for every n from `from` on. `terms` gives so many first terms.
    pub fn new(
        relation: &Operator<Shift>,
        from: usize,
        terms: &mut dyn FnMut(usize) -> Result<Vec<Rational>>,
        span: Span,
        budget: &Budget,
    ) -> Result<Holonomic> {
        let relation = relation.normalized();
        let order = relation.order();
        let mut initial = terms(from.max(order).max(relation[0].past_roots(budget)?))?;
        let recurrence = relation.primitive(budget)?;
        while let Some(n) = initial.len().checked_sub(1).filter(|&n| n >= order) {
            budget.spend((order as u64 + 1) * (100 + initial[n].bits() / 32))?;
            if recurrence[0].at(n as i64) == 0.into() || !recurrence.residual(&initial, n).is_zero() {
                break;
            }
            initial.pop();
        }
        Ok(Holonomic { recurrence, initial: initial.into(), span })
    }

    /// The terms of a series of a system, which satisfy a relation from `from` on.
    pub(super) fn of_relation(
        relation: &Operator<Shift>,
        from: usize,
        expansions: &mut Expansions,
        series: Id,
    ) -> Result<Holonomic> {
        let span = expansions.proper.system.spans[series];
        let budget = expansions.budget;
        Holonomic::new(relation, from, &mut |count| expansions.exact(series, count), span, budget)
    }

    /// The same terms, by another relation that they satisfy from `from` on.
    pub(super) fn with_relation(&self, relation: &Operator<Shift>, from: usize, budget: &Budget) -> Result<Holonomic> {
        Holonomic::new(relation, from, &mut |count| self.terms(count, budget), self.span, budget)
    }

    pub fn order(&self) -> usize {
        self.recurrence.order()
    }

    pub fn degree(&self) -> usize {
        self.recurrence.degree()
    }

    /// The index of the first term that is not zero.
    pub fn valuation(&self) -> Option<usize> {
        valuation(&self.initial)
    }

    pub fn terms(&self, count: usize, budget: &Budget) -> Result<Vec<Rational>> {
        self.recurrence.solution(&self.initial, count, budget)
    }

    /// The least index past the initial terms and the roots of a polynomial. `None` if the terms up to there are too
    /// many to hold.
    pub(super) fn past_roots_of(&self, polynomial: &Dense, budget: &Budget) -> Result<Option<usize>> {
        let past = polynomial.past_roots(budget)?.max(self.initial.len());
        Ok((past <= self.initial.len() + FARTHEST_ROOT).then_some(past))
    }

    /// Adds its generating function to a system.
    pub(super) fn series(&self, system: &mut SeriesSystem) -> Id {
        system.recurrent(self.recurrence.coefficients(), self.initial.clone())
    }

    /// The system whose root has these terms.
    pub fn proper(&self, budget: &Budget) -> Result<Proper> {
        let mut system = SeriesSystem::new(self.span);
        let root = self.series(&mut system);
        Proper::new(&system, root, budget)
    }

    /// An equation of its generating function. The recurrence fails only at the initial terms, so it leaves a
    /// polynomial.
    pub fn differential(&self, budget: &Budget) -> Result<Operator<Derivative>> {
        let residuals = Vec::from_iter((0..self.initial.len()).map(|n| self.recurrence.residual(&self.initial, n)));
        let (right_side, _) = Dense::cleared(&residuals);
        self.recurrence.differential(budget)?.homogeneous(&right_side, budget)?.normalized(budget)
    }
}
