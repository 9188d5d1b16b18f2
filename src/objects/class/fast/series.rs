//! A series in floating point that knows where its terms are not zero, and a random choice among weighted options.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Semiring;
use crate::number::wide::{Floats, Wide};
use crate::objects::random::Generator;
use num_integer::Integer;

/// A series with at most so many terms is multiplied term by term.
const FEW_TERMS: usize = 64;

#[derive(Default)]
pub struct Series {
    /// Up to the last that is not zero.
    pub terms: Vec<Wide>,
    /// The positions of the first terms that are not zero.
    support: Vec<usize>,
    /// The greatest common divisor of the distances between such terms.
    pub period: usize,
}

impl Series {
    #[inline]
    pub fn at(&self, position: usize) -> Wide {
        self.terms.get(position).copied().unwrap_or_default()
    }

    /// Sets a term that comes after all the others.
    pub fn set(&mut self, position: usize, term: Wide) {
        if term.is_zero() {
            return;
        } else if self.period != 1 && !self.terms.is_empty() {
            self.period = self.period.gcd(&(position + 1 - self.terms.len()));
        }
        self.support.extend((self.support.len() <= FEW_TERMS).then_some(position));
        self.terms.resize(position, Wide::default());
        self.terms.push(term);
    }

    /// The position of the first term that is not zero, or 0 if there is none.
    pub fn valuation(&self) -> usize {
        self.support.first().copied().unwrap_or(0)
    }

    /// The positions of the terms that are not zero, if they are few.
    pub fn few_terms(&self) -> Option<&[usize]> {
        (self.support.len() <= FEW_TERMS).then_some(&self.support)
    }

    /// So many terms from a position on, less any zeros past the last term.
    pub fn block(&self, start: usize, length: usize) -> &[Wide] {
        &self.terms[start.min(self.terms.len())..(start + length).min(self.terms.len())]
    }
}

pub fn sum(terms: impl Iterator<Item = Wide>) -> Wide {
    terms.fold(Wide::default(), |mut sum, term| {
        Floats.add(&mut sum, &term);
        sum
    })
}

/// One of the options, each with its share of `total`, which is the sum of their weights.
pub fn choose<T, Options: Iterator<Item = (T, Wide)>>(
    total: Wide,
    options: impl Fn() -> Options,
    generator: &mut Generator,
    budget: &Budget,
) -> Result<T> {
    // Rounding can leave the shares a little short of the number drawn, which is then drawn again.
    loop {
        let mut left = generator.fraction();
        budget.tick()?;
        for (option, weight) in options() {
            budget.spend(5)?;
            left -= weight.share_of(total);
            if left < 0.0 {
                return Ok(option);
            }
        }
    }
}
