//! New holonomic sequences from old ones. Each is written as a linear system of series, and `elimination` finds its
//! recurrence.

use super::elimination::{RationalFactors, eliminate};
use super::{Holonomic, Operator, Shift};
use crate::algebra::{Dense, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::{Expansions, Id, Op, Proper, Section, SeriesSystem};

impl Holonomic {
    /// The sequence of the series that `build` makes of this one's, by linear operations and Hadamard products.
    pub(super) fn mapped(&self, build: &dyn Fn(&mut SeriesSystem, Id) -> Id, budget: &Budget) -> Result<Holonomic> {
        let mut system = SeriesSystem::new(self.span);
        let own = self.series(&mut system);
        let root = build(&mut system, own);
        let proper = Proper::new(&system, root, budget)?;
        let (relation, from) = eliminate(&proper.system, &RationalFactors::default(), proper.root, budget)?;
        let terms = &mut |count| Expansions::new(&proper, budget).exact(proper.root, count);
        Holonomic::new(&relation, from, terms, self.span, budget)
    }

    /// The product term by term.
    pub fn hadamard(&self, other: &Holonomic, budget: &Budget) -> Result<Holonomic> {
        let product = |system: &mut SeriesSystem, own| {
            let other = other.series(system);
            system.add(Op::Hadamard(own, other))
        };
        self.mapped(&product, budget)
    }

    /// The sequence a(n) / n!, or else a(n) · n!.
    pub fn scaled_by_factorial(&self, divides: bool, budget: &Budget) -> Result<Holonomic> {
        let n = Dense::linear(1, 0);
        let recurrence = Operator::from_iter(if divides { [n, Dense::constant(-1)] } else { [Dense::one(), -&n] });
        self.hadamard(&Holonomic { recurrence, initial: [1.into()].into(), span: self.span }, budget)
    }

    /// The first n from `from` on at which its terms fail a relation, if there is one.
    pub fn first_failure(&self, relation: &Operator<Shift>, from: usize, budget: &Budget) -> Result<Option<usize>> {
        Ok(self.residuals(relation, from, budget)?.valuation())
    }

    /// What a relation leaves of its terms, with zeros before `from`.
    pub(super) fn residuals(&self, relation: &Operator<Shift>, from: usize, budget: &Budget) -> Result<Holonomic> {
        let residuals = |system: &mut SeriesSystem, own| {
            let part = |(lag, coefficient): (usize, &Dense)| {
                let shifted = system.add(Op::Shift(own, lag as i64));
                system.add(Op::Weighted(shifted, coefficient.clone(), Dense::one()))
            };
            let parts = relation.terms().map(part).collect();
            let sum = system.add(Op::Sum(parts));
            system.add(Op::Patch(sum, vec![0.into(); from].into()))
        };
        self.mapped(&residuals, budget)
    }

    /// The sequence of the terms at `step` · m + `first`.
    pub fn section(&self, step: usize, first: usize, budget: &Budget) -> Result<Holonomic> {
        let gap = self.recurrence.gap();
        let relation = if gap.is_multiple_of(step) {
            let index = Dense::linear(step, first);
            self.recurrence.coefficients().iter().step_by(step).map(|each| each.composed(&index)).collect()
        } else if self.degree() == 0 {
            Operator::of_characteristic(&factor::of_powers(&self.recurrence.characteristic(), step, budget)?)
        } else {
            let section = Section { step: step as i64, first: first as i64, stride: 1 };
            return self.mapped(&|system, own| system.add(Op::Section(own, section)), budget)?.shortened(budget);
        };
        let terms =
            &mut |count: usize| Ok(self.terms(step * count, budget)?.into_iter().skip(first).step_by(step).collect());
        let from = self.initial.len().div_ceil(step) + self.order() / gap;
        Holonomic::new(&relation, from, terms, self.span, budget)?.shortened(budget)
    }
}
