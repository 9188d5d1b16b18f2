//! Exact terms at large indices.

use super::undecided;
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number;
use crate::number::cost::{product_cost, words};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use std::collections::VecDeque;

/// The latest position at which the terms are looked at for having ended.
const LATEST_END: usize = 200_000;

/// As many consecutive terms as the order, over a common denominator.
#[derive(Clone)]
pub struct Window<'a> {
    sequence: &'a Holonomic,
    /// That of the first.
    pub position: usize,
    pub numerators: VecDeque<BigInt>,
    pub denominator: BigInt,
}

impl<'a> Window<'a> {
    /// The last of the initial terms.
    pub fn new(sequence: &'a Holonomic) -> Window<'a> {
        let position = sequence.initial.len() - sequence.order();
        let (whole, denominator) = Dense::cleared(&sequence.initial[position..]);
        let numerators = (0..sequence.order()).map(|at| whole.coefficient(at).clone()).collect();
        Window { sequence, position, numerators, denominator }
    }

    pub fn advance_to(&mut self, position: usize, budget: &Budget) -> Result<()> {
        while self.position < position {
            let (index, mut sum) = ((self.position + self.numerators.len()) as i64, BigInt::ZERO);
            let lagged = self.sequence.coefficients[1..].iter().zip(self.numerators.iter().rev());
            for (coefficient, term) in lagged.filter(|(coefficient, _)| !coefficient.is_zero()) {
                let factor = coefficient.at(index);
                budget.spend(100 * (1 + coefficient.degree() as u64) + product_cost(words(&factor), words(term)))?;
                sum -= factor * term;
            }
            let divisor = self.sequence.coefficients[0].at(index);
            budget.spend(100 + 2 * product_cost(words(&divisor), words(&sum)))?;
            let (mut next, remainder) = sum.div_rem(&divisor);
            if !remainder.is_zero() {
                let common = number::gcd(&remainder, &divisor);
                let more = divisor / &common;
                self.numerators.iter_mut().for_each(|numerator| *numerator *= &more);
                (next, self.denominator) = (sum / common, &self.denominator * &more);
            }
            self.numerators.push_back(next);
            self.numerators.pop_front();
            self.position += 1;
        }
        Ok(())
    }
}

/// The position from which all terms are 0. Past the roots of the last coefficient the recurrence also runs
/// backwards, so terms that have not ended by then never do.
pub fn zero_from(sequence: &Holonomic, budget: &Budget) -> Result<Option<usize>> {
    let end = sequence.coefficients[sequence.order()].past_roots(budget)?;
    let mut window = Window::new(sequence);
    if window.numerators.iter().all(BigInt::is_zero) {
        return Ok(Some(sequence.initial.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1)));
    } else if end > LATEST_END {
        return Err(undecided(&format!("its recurrence changes its nature after more than {LATEST_END} terms")));
    }
    while window.position < end {
        window.advance_to(window.position + 1, budget)?;
        if window.numerators.iter().all(BigInt::is_zero) {
            return Ok(Some(window.position));
        }
    }
    Ok(None)
}
