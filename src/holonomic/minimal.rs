//! Recurrences without needless solutions, for a sequence and for its residue classes.

use super::sequence::{Holonomic, residual};
use super::{closure, simpler};
use crate::algebra::approximant::{Action, shortest};
use crate::algebra::lift::prime_field;
use crate::algebra::{Dense, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Ring;
use crate::series::{Id, Op, Section, SeriesSystem};

impl Holonomic {
    /// With constant coefficients if its series is found to be rational. Their order is then the least, so
    /// each characteristic root occurs in the terms, with its full multiplicity.
    pub fn minimal(self, budget: &Budget) -> Result<Holonomic> {
        let Some([numerator, denominator]) =
            &simpler::polynomial(&self, 1, budget)?.and_then(|parts| <[Dense; 2]>::try_from(parts).ok())
        else {
            return Ok(self);
        };
        let constants = denominator.coefficients().iter().cloned().map(Dense::constant).collect();
        Holonomic::new(constants, numerator.degree() + 1, |count| self.terms(count, budget), self.span, budget)
    }

    /// For a sequence that ends, such as a row of Pascal's triangle: a recurrence of order 1 that is much shorter
    /// than its terms. Every equation that is not 0 = 0 is checked.
    pub fn with_ratio(&self, budget: &Budget) -> Result<Option<Holonomic>> {
        let Some(start) = self.valuation().map(|first| first + 1) else { return Ok(None) };
        let terms = self.terms(self.initial.len() + 1, budget)?;
        let (whole, count) = (&Dense::cleared(&terms).0, terms.len() - start);
        let columns = |nth, count| {
            let column = |from: usize| (from..from + count).map(move |at| whole.coefficient(at));
            Ok([start, start - 1].map(|from| column(from).map(|term| prime_field(nth).integer(term)).collect()).into())
        };
        let seen = shortest(columns(0, count)?, Action::Sequence(start), budget)?;
        let lifted = if seen.unknowns() < count - 1 { seen.lifted(columns, budget)? } else { None };
        let holds = |relation: &Vec<Dense>| {
            !relation.iter().any(Dense::is_zero)
                && (start..terms.len()).all(|n| residual(relation, &terms, n).is_zero())
        };
        let recurrence =
            |relation| Holonomic::new(relation, start, |count| self.terms(count, budget), self.span, budget);
        let found = lifted.filter(holds).map(recurrence).transpose()?;
        Ok(found.filter(|found| found.initial.len() < self.initial.len()))
    }

    /// The sequence of the terms at `step` · m + `first`.
    pub fn section(&self, step: usize, first: usize, budget: &Budget) -> Result<Holonomic> {
        let coefficients = if self.gap().is_multiple_of(step) {
            self.coefficients.iter().step_by(step).map(|each| each.composed(&Dense::linear(step, first))).collect()
        } else if self.degree() == 0 {
            let powers = factor::of_powers(&self.characteristic(), step, budget)?;
            powers.coefficients().iter().rev().cloned().map(Dense::constant).collect()
        } else {
            let section = Section { step: step as i64, first: first as i64, stride: 1 };
            let pick = |system: &mut SeriesSystem, [own]: [Id; 1]| system.add(Op::Section(own, section));
            return simpler::shortest(closure::combined([self], pick, budget)?, budget);
        };
        let terms =
            |count: usize| Ok(self.terms(step * count, budget)?.into_iter().skip(first).step_by(step).collect());
        let from = self.initial.len().div_ceil(step) + self.order() / self.gap();
        simpler::shortest(Holonomic::new(coefficients, from, terms, self.span, budget)?, budget)
    }
}
