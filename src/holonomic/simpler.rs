//! Looks for a simpler equation than a sequence's recurrence. Each is guessed from terms, and kept only
//! once the recurrence has proved it, so giving up the search loses no more than brevity.

use super::{Ansatz, Derivative, Holonomic, Operator};
use crate::algebra::Dense;
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Ring;
use crate::series::Expansions;

/// The steps that each search may take.
pub(super) const EFFORT: u64 = 1 << 30;

/// The terms that show an equation with twice as many coefficients as one of this order and degree.
pub(super) fn enough_terms(order: usize, degree: usize) -> usize {
    3 * (order + 1) * (degree + 2) + 24
}

impl Holonomic {
    /// The same sequence with a recurrence of lower order, if one is found.
    pub fn shortened(self, budget: &Budget) -> Result<Holonomic> {
        if self.degree() == 0 {
            return Ok(self);
        }
        Ok(budget.attempt(EFFORT, |trial| self.with_lower_order(trial))?.flatten().unwrap_or(self))
    }

    fn with_lower_order(&self, budget: &Budget) -> Result<Option<Holonomic>> {
        // If the recurrence reads only every gth term, then only others that do so are tried.
        let gap = self.recurrence.gap();
        let from = self.initial.len() + self.order();
        let proper = self.proper(budget)?;
        let mut expansions = Expansions::new(&proper, budget);
        let mut residues = |nth, count| expansions.modular(nth, proper.root, count);
        let mut order = self.order() / gap;
        let count = from + gap * enough_terms(order, self.degree());
        // Bisection: there is a relation of `order`, and none of an order below `least`.
        let mut least = 0;
        let mut best = None;
        while least < order {
            let ansatz = Ansatz::new(if best.is_none() { order - 1 } else { (least + order) / 2 }, gap, from);
            match ansatz.believed(&residues(0, count)?, budget)? {
                Some(relation) => {
                    order = relation.order();
                    best = Some((ansatz, relation));
                }
                None => least = ansatz.order + 1,
            }
        }
        let Some((ansatz, relation)) = best else { return Ok(None) };
        let Some(relation) = ansatz.lift(&relation, &mut residues, budget)? else { return Ok(None) };
        if self.first_failure(&relation, from, budget)?.is_some() {
            return Ok(None);
        }
        self.with_relation(&relation, from, budget).map(Some)
    }

    /// With constant coefficients if its series is found to be rational. Their order is then the least, so
    /// each characteristic root occurs in the terms, with its full multiplicity.
    pub fn minimal(self, budget: &Budget) -> Result<Holonomic> {
        match self.algebraic_equation(1, budget)?.as_deref() {
            Some([numerator, denominator]) => {
                self.with_relation(&Operator::of_denominator(denominator), numerator.degree() + 1, budget)
            }
            _ => Ok(self),
        }
    }

    /// For a sequence that ends, such as a row of Pascal's triangle: a recurrence of order 1 that is much shorter
    /// than its terms. Every equation that is not 0 = 0 is checked.
    pub fn with_ratio(&self, budget: &Budget) -> Result<Option<Holonomic>> {
        let Some(start) = self.valuation().map(|first| first + 1) else { return Ok(None) };
        let terms = self.terms(self.initial.len() + 1, budget)?;
        let (whole, _) = Dense::cleared(&terms);
        let residues = |nth, count| Vec::from_iter((0..count).map(|n| prime_field(nth).integer(whole.coefficient(n))));
        let ansatz = Ansatz::new(1, 1, start);
        let relation = ansatz.shortest(&residues(0, terms.len()), budget)?;
        if start + relation.unknowns() + 1 >= terms.len() {
            return Ok(None);
        }
        let Some(relation) = ansatz.lift(&relation, &mut |nth, count| Ok(residues(nth, count)), budget)? else {
            return Ok(None);
        };
        if relation.terms().count() < 2 || (start..terms.len()).any(|n| !relation.residual(&terms, n).is_zero()) {
            return Ok(None);
        }
        let found = self.with_relation(&relation, start, budget)?;
        Ok((found.initial.len() < self.initial.len()).then_some(found))
    }

    /// The differential equation of its series, of the lowest order that is found.
    pub fn shortest_differential(&self, budget: &Budget) -> Result<Operator<Derivative>> {
        let known = self.differential(budget)?;
        let lower = |budget: &Budget| {
            let proper = self.proper(budget)?;
            let terms = enough_terms(known.order(), known.degree());
            let guess = Operator::guess(&mut Expansions::new(&proper, budget), proper.root, known.order(), terms)?;
            let Some(guess) = guess else { return Ok(None) };
            Ok(self.first_failure(&guess.recurrence(budget)?, 0, budget)?.is_none().then_some(guess))
        };
        Ok(budget.attempt(EFFORT, lower)?.flatten().unwrap_or(known))
    }
}
