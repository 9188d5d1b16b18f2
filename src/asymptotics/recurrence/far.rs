//! Exact terms at large indices.

use super::refusal::NoLeadingTerm;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::holonomic::terms::Stepper;
use crate::number::Integers;
use num_bigint::BigInt;
use num_traits::Zero;

/// The search for the end of a sequence goes no further than this position.
const LATEST_END: usize = 200_000;

/// As many consecutive terms as the order, over a common denominator.
#[derive(Clone)]
pub struct Window(Stepper<Integers>);

impl Window {
    /// The last of the initial terms.
    pub fn new(sequence: &Holonomic) -> Window {
        Window(sequence.recurrence.stepper(&sequence.initial))
    }

    /// That of its first term.
    pub fn position(&self) -> usize {
        self.0.index as usize - self.0.state.len()
    }

    pub fn numerators(&self) -> impl Iterator<Item = &BigInt> {
        self.0.state.iter().rev()
    }

    pub fn denominator(&self) -> &BigInt {
        &self.0.denominator
    }

    pub fn advance_to(&mut self, position: usize, budget: &Budget) -> Result<()> {
        self.0.run_over_rationals((position + self.0.state.len()) as i128, budget)
    }
}

/// The position from which all terms are 0. Past the roots of the last coefficient the recurrence also runs
/// backwards, so terms that have not ended by then never do.
pub fn zero_from(sequence: &Holonomic, budget: &Budget) -> Result<Option<usize>> {
    let end = sequence.recurrence.last().past_roots(budget)?;
    let mut window = Window::new(sequence);
    if window.numerators().all(BigInt::is_zero) {
        return Ok(Some(sequence.initial.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1)));
    } else if end > LATEST_END {
        return Err(NoLeadingTerm::LateRoot(LATEST_END).diagnostic());
    }
    while window.position() < end {
        window.advance_to(window.position() + 1, budget)?;
        if window.numerators().all(BigInt::is_zero) {
            return Ok(Some(window.position()));
        }
    }
    Ok(None)
}
