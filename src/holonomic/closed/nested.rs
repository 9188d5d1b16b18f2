//! Sums of nested sums of hypergeometric terms: the d'Alembertian sequences.

use super::reduction::reduced;
use super::term::Term;
use crate::algebra::number_field::Element;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Semiring};

/// head(n) · Σ t₁(k) · Σ t₂(j) ···, where k runs up to n and j up to k, each from its [`lower_limit`].
/// Each summand is over the rationals or over the field of the head.
#[derive(Clone, Debug)]
pub struct NestedSum {
    pub head: Term,
    /// From the outermost. Each is normalized, so that equal sums look equal.
    pub summands: Vec<Term>,
}

/// A sum of nested sums, of which no two have the same kernel in the head and the same summands. Its values are the
/// sums of the conjugates of each.
#[derive(Clone, Debug, Default)]
pub struct Combination(pub Vec<NestedSum>);

/// Which summands are replaced by their rest from the reduction.
#[derive(Clone, Copy, PartialEq)]
pub enum Reduce {
    /// Those whose sum telescopes.
    Telescoping,
    All,
}

/// The least index from which the outermost summand has a value. A sum has one from where it is first empty.
pub fn lower_limit(summands: &[Term], budget: &Budget) -> Result<usize> {
    summands.iter().rev().try_fold(0usize, |inner, term| Ok(term.past_poles(budget)?.max(inner.saturating_sub(1))))
}

/// The first values of the outermost sum, or ones if there is none.
pub fn partial_sums(summands: &[Term], count: usize, budget: &Budget) -> Result<Vec<Option<Element>>> {
    let zero = Element::default();
    let mut sums = vec![Some(zero.field().constant(1)); count];
    for depth in (0..summands.len()).rev() {
        let lower = lower_limit(&summands[depth..], budget)?;
        let mut total = zero.clone();
        for (n, (sum, value)) in sums.iter_mut().zip(summands[depth].values(count, budget)?).enumerate() {
            if let (Some(inner), Some(value), true) = (&sum, value, n >= lower) {
                total = &total + &inner.times(&value, budget)?;
            }
            *sum = (n + 1 >= lower).then(|| total.clone());
        }
    }
    Ok(sums)
}

impl NestedSum {
    /// As [`Term::embedded`].
    pub fn embedded(&self, root: &Element) -> NestedSum {
        NestedSum {
            head: self.head.embedded(root),
            summands: self.summands.iter().map(|each| each.embedded(root)).collect(),
        }
    }

    /// Of the ways to write the sum of its conjugates, the one that lets similar ones be added.
    fn canonical(mut self, budget: &Budget) -> Result<NestedSum> {
        let kernel = &self.head.kernel;
        if let Some([_, conjugate]) = kernel.field.quadratic_roots(&kernel.field)
            && kernel.base.coordinate(1).is_negative()
        {
            self = self.embedded(&conjugate);
        } else if kernel.has_rational_values() && self.summands.iter().all(|term| term.kernel.is_rational()) {
            self.head = self.head.trace(budget)?;
        }
        Ok(self)
    }
}

impl Combination {
    pub fn add(&mut self, head: Term, summands: &[Term], budget: &Budget) -> Result<()> {
        let head = match self.0.iter().position(|own| own.head.kernel == head.kernel && own.summands == summands) {
            Some(at) => self.0.remove(at).head.plus(&head, budget)?,
            None => head,
        };
        if !head.is_zero() {
            self.0.push(NestedSum { head, summands: summands.to_vec() });
        }
        Ok(())
    }

    /// Each head is multiplied before its conjugates are added up.
    pub fn times(self, factor: &Term, budget: &Budget) -> Result<Combination> {
        let mut product = Combination::default();
        for NestedSum { head, summands } in self.0 {
            let each = NestedSum { head: head.times(factor, budget)?, summands }.canonical(budget)?;
            product.add(each.head, &each.summands, budget)?;
        }
        Ok(product)
    }

    pub fn is_rational(&self) -> bool {
        self.0.iter().all(|each| each.head.kernel.is_rational())
    }

    /// An index from which it has a value, and each of its sums has a summand.
    pub fn past_poles(&self, budget: &Budget) -> Result<usize> {
        self.0.iter().try_fold(0, |past, each| {
            Ok(each.head.past_poles(budget)?.max(lower_limit(&each.summands, budget)?).max(past))
        })
    }

    /// Its first values. `None` where it has none.
    pub fn values(&self, count: usize, budget: &Budget) -> Result<Vec<Option<Rational>>> {
        let mut totals = vec![Some(Rational::default()); budget.reserve_items(count, size_of::<Rational>())?];
        for each in &self.0 {
            let factors =
                each.head.values(count, budget)?.into_iter().zip(partial_sums(&each.summands, count, budget)?);
            for (total, factors) in totals.iter_mut().zip(factors) {
                *total = match (total.take(), factors) {
                    (Some(total), (Some(head), Some(sum))) => {
                        Some(total + &each.head.kernel.field.trace(&head.times(&sum, budget)?, budget)?)
                    }
                    _ => None,
                };
            }
        }
        Ok(totals)
    }

    /// An F for which this is F(n) - F(n - 1), past the poles of both. That holds before the conjugates are added up.
    /// No new sum starts before `first`.
    ///
    /// It sums by parts: if S is the sum of s, then (g(n) - g(n - 1))·S(n) is the difference of g·S, less g(n - 1)·s(n).
    pub fn antidifference(mut self, reduce: Reduce, first: usize, budget: &Budget) -> Result<Combination> {
        let mut total = Combination::default();
        while let Some(deepest) = (0..self.0.len()).max_by_key(|&at| self.0[at].summands.len()) {
            let NestedSum { mut head, summands } = self.0.remove(deepest);
            let [summed, rest] = reduced(&head, budget)?;
            if reduce == Reduce::All || rest.is_zero() {
                if let [outermost, inner @ ..] = &summands[..] {
                    self.add(outermost.times(&summed.shifted(-1, budget)?, budget)?.negated(), inner, budget)?;
                }
                total.add(summed, &summands, budget)?;
                head = rest;
            }
            if let Some([scale, unit]) = head.normalized(budget)? {
                total.add(scale, &[vec![Term { first, ..unit }], summands].concat(), budget)?;
            }
        }
        Ok(total)
    }
}
