//! The recurrence of least order, and what is proved of that.
//!
//! Its degree may be far higher than that of the recurrence which a derivation gives, so it is for people to read, and
//! not for counting.

use super::refusal::NoRecurrence;
use super::right_factors::Orders;
use super::{Holonomic, Operator};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::algebraic::{is_algebraic, minimal_polynomial};
use crate::series::{Expansions, Id};

/// The steps for finding a lower order, and for each attempt to rule one out.
const SEARCH_EFFORT: u64 = 1 << 32;
const PROOF_EFFORT: u64 = 1 << 30;

/// The highest degree of an algebraic equation that is sought for its singularities.
const MOST_DEGREE: usize = 8;

pub struct Least {
    /// With the lowest order that was found. Constant coefficients stay constant, and their order is the least.
    pub sequence: Holonomic,
    /// No linear recurrence with polynomial coefficients that holds for large n has a lower order. If the coefficients
    /// are constant, one has this order.
    pub floor: usize,
}

/// The outcome of work that may be given up. It leaves most of the steps to the command itself.
fn attempt<T>(effort: u64, budget: &Budget, work: impl FnOnce(&Budget) -> Result<Option<T>>) -> Result<Option<T>> {
    Ok(budget.attempt(effort.min(budget.remaining_steps() / 2), work)?.flatten())
}

impl Least {
    /// `floor` is a bound that is known already.
    pub fn new(mut sequence: Holonomic, floor: usize, budget: &Budget) -> Result<Least> {
        if sequence.degree() == 0 {
            sequence = sequence.minimal(budget)?;
            // Each distinct root gives one hypergeometric term, and no two of those are similar.
            let characteristic = sequence.recurrence.characteristic();
            let floor = sequence.order() - characteristic.gcd(&characteristic.derivative(), budget)?.degree();
            return Ok(Least { sequence, floor });
        }
        let mut least = Least { sequence, floor };
        least.raise_floor(budget)?;
        while least.lower_order(budget)? {
            least.raise_floor(budget)?;
        }
        if !least.is_proved() {
            let bound = attempt(PROOF_EFFORT, budget, |trial| least.sequence.singularities(trial))?;
            least.floor = least.floor.max(bound.unwrap_or(0));
        }
        Ok(least)
    }

    pub fn of_series(expansions: &mut Expansions, series: Id) -> std::result::Result<Least, NoRecurrence> {
        let budget = expansions.budget;
        if !is_algebraic(expansions.proper, series) {
            return Ok(Least::new(Holonomic::of_series(expansions, series)?, 0, budget)?);
        }
        let polynomial = minimal_polynomial(expansions, series)?;
        if polynomial.len() == 2 {
            return Ok(Least::new(Holonomic::of_algebraic(expansions, series, &polynomial)?, 0, budget)?);
        }
        let equation = Operator::of_algebraic(expansions, series, &polynomial)?;
        let floor = attempt(PROOF_EFFORT, budget, |trial| equation.singularities(&polynomial, trial))?;
        let sequence = Holonomic::of_relation(&equation.recurrence(budget)?, 0, expansions, series)?;
        let mut least = Least { sequence, floor: floor.unwrap_or(0) };
        while least.lower_order(budget)? {}
        least.raise_floor(budget)?;
        Ok(least)
    }

    pub fn is_proved(&self) -> bool {
        self.floor == self.sequence.order()
    }

    /// Says whether it found a lower order.
    fn lower_order(&mut self, budget: &Budget) -> Result<bool> {
        if self.is_proved() {
            return Ok(false);
        }
        // A factor mostly reads the same terms as the recurrence, and one that does is quicker to find.
        let gap = self.sequence.recurrence.gap();
        let search = |trial: &Budget| match self.sequence.by_right_factor(gap, self.floor, trial)? {
            None if gap > 1 => self.sequence.by_right_factor(1, self.floor, trial),
            found => Ok(found),
        };
        Ok(attempt(SEARCH_EFFORT, budget, search)?.map(|shorter| self.sequence = shorter).is_some())
    }

    /// The least recurrence is a right factor of the one at hand.
    fn raise_floor(&mut self, budget: &Budget) -> Result<()> {
        if self.is_proved() {
            return Ok(());
        }
        let Least { sequence, floor } = self;
        let tests = |trial: &Budget| {
            if *floor == 0 && sequence.ends(trial)? {
                return Ok(None);
            }
            *floor = (*floor).max(1);
            let mut orders = Orders::new(&sequence.recurrence, *floor);
            for test in [Orders::test_at_infinity, Orders::test_modulo_primes] {
                test(&mut orders, &sequence.recurrence, trial)?;
                *floor = orders.least();
            }
            Ok(Some(()))
        };
        attempt(PROOF_EFFORT, budget, tests).map(drop)
    }
}

impl Holonomic {
    /// Whether its terms are 0 from some n on. Past the roots of the last coefficient, later terms give earlier ones.
    fn ends(&self, budget: &Budget) -> Result<bool> {
        let count = self.initial.len().max(self.recurrence.last().past_roots(budget)?);
        Ok(self.terms(count, budget)?[count - self.order()..].iter().all(Rational::is_zero))
    }

    /// The bound that they give, if its series is found to be algebraic.
    fn singularities(&self, budget: &Budget) -> Result<Option<usize>> {
        let Some(polynomial) = self.algebraic_equation(MOST_DEGREE, budget)? else { return Ok(None) };
        let proper = self.proper(budget)?;
        let equation = Operator::of_algebraic(&mut Expansions::new(&proper, budget), proper.root, &polynomial)?;
        equation.singularities(&polynomial, budget)
    }
}
