//! Estimates the size of a far term from how the terms have grown so far.

use crate::algebra::univariate;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::ir::recurrence::{Term, TermKind};
use crate::recurrence::expand::Expansion;
use num_bigint::Sign;

/// Smaller terms cost little to compute, and say little about the trend.
const TELLING_BITS: f64 = 65536.0;

/// The index and the size of the terms, noted each time that they have grown fourfold.
#[derive(Default)]
pub struct Growth {
    marks: Vec<(f64, f64)>,
}

impl Growth {
    /// Notes the size after `steps`. If that shows a steady trend, gives the base-2 logarithm of the
    /// bits to expect `ahead` steps later. It errs on the low side, as for a factorial.
    pub fn forecast(&mut self, steps: i128, bits: u64, ahead: i128) -> Option<f64> {
        let bits = bits.max(1) as f64;
        if self.marks.last().is_some_and(|&(_, marked)| bits < 4.0 * marked) {
            return None;
        }
        self.marks.push((steps as f64, bits));
        let &[early, middle, late] = self.marks.last_chunk().filter(|_| bits >= TELLING_BITS)?;
        let steady_slope = |scale: fn(f64) -> f64| {
            let slope = |from: (f64, f64), to: (f64, f64)| (scale(to.1) - scale(from.1)) / (to.0 - from.0);
            Some(slope(middle, late)).filter(|&recent| recent >= 0.9 * slope(early, middle))
        };
        match steady_slope(f64::log2) {
            Some(doublings) => Some(bits.log2() + doublings * ahead as f64),
            None => steady_slope(|bits| bits).map(|slope| (bits + slope * ahead as f64).log2()),
        }
    }
}

/// Whether a factor that depends on n alone is zero at one of these indices. However the terms have
/// grown until then, they may start again from nothing.
pub fn may_collapse(recurrence: &Recurrence, from: i64, to: i64, budget: &Budget) -> Result<bool> {
    for equation in recurrence.sequences.iter().filter_map(|sequence| sequence.general.as_ref()) {
        let factors = equation.value.parts().flat_map(|part| match &part.kind {
            TermKind::Mul(left, right) => vec![&**left, &**right],
            _ => Vec::new(),
        });
        let is_difference = |part: &Term| matches!(part.kind, TermKind::Sub(..) | TermKind::Neg(_));
        for factor in factors.filter(|factor| factor.reads().next().is_none() && factor.parts().any(is_difference)) {
            let polynomial = Expansion::new(equation.shift, -equation.shift, budget).expand(factor)?.numerator;
            let signs = univariate::signs(&polynomial, from, budget)?;
            if signs.iter().any(|(index, sign)| *sign == Sign::NoSign && *index <= to.into()) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
