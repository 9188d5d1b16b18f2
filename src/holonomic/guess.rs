//! Operators that fit the first terms of a sequence. Each is found modulo a prime as a Hermite–Padé approximant, and
//! lifted to the integers by more primes. None is proved here.

use super::{Derivative, Operator, Shift};
use crate::algebra::Poly;
use crate::algebra::approximant::{Action, Approximant, believed, shortest};
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Semiring;
use crate::series::algebraic::growing_up_to;
use crate::series::{Expansions, Id};
use std::ops::Range;

/// Gives at least so many first terms modulo the nth prime.
type Terms<'a> = dyn FnMut(usize, usize) -> Result<Vec<u64>> + 'a;

/// The form of a recurrence to look for: it reads `order` earlier terms, `gap` apart, and holds from `start` on.
pub struct Ansatz {
    pub order: usize,
    pub gap: usize,
    pub start: usize,
    /// The indices at which it need not hold.
    pub exempt: Range<usize>,
}

impl Ansatz {
    pub fn new(order: usize, gap: usize, start: usize) -> Ansatz {
        Ansatz { order, gap, start, exempt: 0..0 }
    }

    /// The relation with the fewest coefficients, however few terms bear it out. The residues are those of the terms
    /// from a(0) on, modulo the first prime.
    pub fn shortest(&self, residues: &[u64], budget: &Budget) -> Result<Approximant> {
        shortest(self.columns(residues), Action::Sequence(self.start), budget)
    }

    /// The same, but only if it holds well past the terms that fix it.
    pub fn believed(&self, residues: &[u64], budget: &Budget) -> Result<Option<Approximant>> {
        believed(self.columns(residues), Action::Sequence(self.start), budget)
    }

    /// The number of equations that these residues give, without those that read 0 = 0.
    pub fn equations(&self, residues: &[u64]) -> usize {
        (self.start..residues.len()).filter(|&n| (0..=self.order).any(|lag| self.term(residues, n, lag) != 0)).count()
    }

    /// A relation of this form, over the integers.
    pub fn lift(
        &self,
        relation: &Approximant,
        residues: &mut Terms,
        budget: &Budget,
    ) -> Result<Option<Operator<Shift>>> {
        let lifted = relation.lifted(|nth, count| self.first_columns(residues, nth, count), budget)?;
        Ok(lifted.map(|lifted| self.spaced(lifted).collect()))
    }

    /// The coefficient of each lag in a relation of this form, modulo the nth prime.
    pub fn image(
        &self,
        relation: &Approximant,
        nth: usize,
        residues: &mut Terms,
        budget: &Budget,
    ) -> Result<Vec<Poly<u64>>> {
        let image = relation.image(nth, |nth, count| self.first_columns(residues, nth, count), budget)?;
        Ok(self.spaced(image).collect())
    }

    /// With zeros at the lags that it does not read.
    fn spaced<T: Clone + Default>(&self, coefficients: Vec<T>) -> impl Iterator<Item = T> {
        coefficients.into_iter().flat_map(|each| std::iter::once(each).chain(vec![T::default(); self.gap - 1]))
    }

    fn first_columns(&self, residues: &mut Terms, nth: usize, count: usize) -> Result<Vec<Vec<u64>>> {
        Ok(self.columns(&residues(nth, self.start + count)?[..self.start + count]))
    }

    fn columns(&self, residues: &[u64]) -> Vec<Vec<u64>> {
        let column = |lag| (self.start..residues.len()).map(|n| self.term(residues, n, lag)).collect();
        (0..=self.order).map(column).collect()
    }

    /// What the equation at n reads at its `lag`th place. Terms before a(0) are zero.
    fn term(&self, residues: &[u64], n: usize, lag: usize) -> u64 {
        n.checked_sub(lag * self.gap).filter(|_| !self.exempt.contains(&n)).map_or(0, |at| residues[at])
    }
}

impl Operator<Derivative> {
    /// The equation of lowest order, at most `most_order`, that so many terms of a series suggest.
    pub fn guess(
        expansions: &mut Expansions,
        series: Id,
        most_order: usize,
        terms: usize,
    ) -> Result<Option<Operator<Derivative>>> {
        let budget = expansions.budget;
        let mut derivatives = |order: usize, nth: usize, count: usize| {
            let field = prime_field(nth);
            let mut derivative = expansions.modular(nth, series, count + order)?;
            let mut columns = Vec::new();
            for _ in 0..=order {
                columns.push(derivative[..count].to_vec());
                derivative = derivative.iter().zip(0..).skip(1).map(|(term, n)| field.multiply(term, &n)).collect();
            }
            Ok(columns)
        };
        let mut failed_order = 0;
        for mut order in growing_up_to(most_order.min(terms / 4)) {
            let Some(mut best) = believed(derivatives(order, 0, terms)?, Action::Series, budget)? else {
                failed_order = order;
                continue;
            };
            while let Some(lower) = best.order().checked_sub(1).filter(|&lower| lower > failed_order)
                && let Some(relation) = believed(derivatives(lower, 0, terms)?, Action::Series, budget)?
            {
                order = lower;
                best = relation;
            }
            let lifted = best.lifted(|nth, count| derivatives(order, nth, count), budget)?;
            return lifted.map(|coefficients| Self::from_iter(coefficients).normalized(budget)).transpose();
        }
        Ok(None)
    }
}
