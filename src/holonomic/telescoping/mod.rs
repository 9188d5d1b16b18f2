//! Creative telescoping: a linear recurrence for a definite sum S(n) = Σ F(n, k).
//!
//! The summand is a polynomial, times factors that have recurrences of order 1, times at most one other sequence.
//!
//! | File | Its job |
//! |---|---|
//! | `summand` | the recurrence of each factor, and the ratios of the summand that follow from them |
//! | `telescoper` | Zeilberger's identity Σ cⱼ(n)·F(n - j, k) = G(n, k + 1) - G(n, k) |
//! | `boundary` | what the ends of the range leave when that is summed over k, and an operator that removes it |
//!
//! The identity is used only where each factor obeys its recurrence with no zero coefficient, so no pole of the certificate
//! is met. That is all of the range but a few values at each end, which `boundary` adds one by one.

mod boundary;
mod summand;
mod telescoper;

use super::refusal::{NoRecurrence, Reason};
use super::{Holonomic, Operator, Shift};
use crate::budget::Budget;
use crate::series::definite::{DefiniteSum, Form};
use summand::Summand;

pub use telescoper::{Fraction, Telescoper};

pub struct Telescoping {
    /// The sum, with k changed so that a sequence of order 2 or more depends on k alone.
    pub sum: DefiniteSum,
    pub telescoper: Telescoper,
    /// It takes to zero what the telescoper makes of S. Where the ends leave nothing, it is 1.
    pub boundary: Operator<Shift>,
    /// The product of the two operators takes S to zero from this n on.
    from: usize,
}

impl Telescoping {
    /// `sequences` are those of the terms that the sum reads, in their order.
    pub fn new(sum: &DefiniteSum, sequences: &[Holonomic], budget: &Budget) -> Result<Telescoping, NoRecurrence> {
        let mut general = sum.terms().zip(sequences).filter(|(_, sequence)| sequence.order() > 1).map(|(term, _)| term);
        let sum = match (general.next(), general.next()) {
            (_, Some((.., span))) => return Err(NoRecurrence::Refused(span, Reason::SecondSequence)),
            (Some((_, index, _)), None) => {
                sum.substituted([Form::N, Form { n: -index.k * index.n, k: index.k, constant: 0 }], budget)?
            }
            (None, None) => sum.clone(),
        };
        let summand = Summand::new(&sum, sequences, budget)?;
        let telescoper = Telescoper::new(&summand, budget)?;
        let (boundary, from) = boundary::annihilator(&summand, &telescoper, budget)?;
        Ok(Telescoping { sum, telescoper, boundary, from })
    }

    /// A recurrence for the terms of the sum's series, and the index from which it holds.
    pub fn relation(&self, budget: &Budget) -> crate::diagnostic::Result<(Operator<Shift>, usize)> {
        let relation = self.boundary.after(&self.telescoper.operator, budget)?;
        Ok((relation.spaced(self.sum.stride), self.from * self.sum.stride as usize))
    }
}
