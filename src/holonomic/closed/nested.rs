//! Sums of nested sums of hypergeometric terms: the d'Alembertian sequences.

use super::reduction::reduced;
use super::term::Term;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;

/// head(n) · Σ t₁(k) · Σ t₂(j) ···, where k runs up to n and j up to k, each from its [`lower_limit`].
/// All but the innermost term are over the rationals.
#[derive(Clone, Debug)]
pub struct NestedSum {
    pub head: Term,
    /// From the outermost. Each is normalized, so that equal sums look equal.
    pub summands: Vec<Term>,
}

/// A sum of nested sums, of which no two have the same kernel in the head and the same summands.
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
pub fn partial_sums(summands: &[Term], count: usize, budget: &Budget) -> Result<Vec<Option<Rational>>> {
    let mut sums = vec![Some(Rational::from(1)); count];
    for depth in (0..summands.len()).rev() {
        let lower = lower_limit(&summands[depth..], budget)?;
        let mut total = Rational::default();
        for (n, (sum, value)) in sums.iter_mut().zip(summands[depth].values(count, budget)?).enumerate() {
            if let (Some(inner), Some(value), true) = (&sum, value, n >= lower) {
                total = multiply_add(inner, &value, total, budget)?;
            }
            *sum = (n + 1 >= lower).then(|| total.clone());
        }
    }
    Ok(sums)
}

fn multiply_add(left: &Rational, right: &Rational, term: Rational, budget: &Budget) -> Result<Rational> {
    budget.spend(500 + ((left.bits() + right.bits() + term.bits()) / 16).pow(2))?;
    Ok(term + &(left * right))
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

    /// The factor is over the rationals.
    pub fn times(mut self, factor: &Term, budget: &Budget) -> Result<Combination> {
        for each in &mut self.0 {
            each.head = each.head.times(factor, budget)?;
        }
        Ok(self)
    }

    /// Whether all its terms are over the rationals.
    pub fn is_rational(&self) -> bool {
        self.0.iter().flat_map(|each| each.summands.iter().chain([&each.head])).all(|term| term.kernel.is_rational())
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
                    (Some(total), (Some(head), Some(sum))) => Some(multiply_add(&head, &sum, total, budget)?),
                    _ => None,
                };
            }
        }
        Ok(totals)
    }

    /// An F for which this is F(n) - F(n - 1), past the poles of both.
    ///
    /// It sums by parts: if S is the sum of s, then (g(n) - g(n - 1))·S(n) is the difference of g·S, less g(n - 1)·s(n).
    pub fn antidifference(mut self, reduce: Reduce, budget: &Budget) -> Result<Combination> {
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
            if let Some((scale, unit)) = head.normalized() {
                total.add(Term::constant(&scale), &[vec![unit], summands].concat(), budget)?;
            }
        }
        Ok(total)
    }
}
