//! Paths in which the exponent of the mark grows with the height, as it does for the area.
//!
//! Let the exponent of each step grow by α·length + β·rise for each unit of height. A passage of length n that falls
//! by δ then has α·n − β·δ more when it starts one higher. So its series is the lower one at x·u^α, times u^(−β·δ).

use super::steps::Step;
use crate::algebra::Dense;
use crate::algebra::linear::Echelon;
use crate::budget::Budget;
use crate::number::{Rational, Rationals};
use crate::series::Marking;
use crate::shape::{Admitted, Reason};
use num_traits::ToPrimitive;

pub struct Dilation {
    /// α and β, times the divisor.
    paces: [i64; 2],
    divisor: i64,
}

/// Whether it applies at heights without end, and its exponent changes with those.
fn grows(step: &Step) -> bool {
    step.mark[1] != 0 && step.heights.contains(&None)
}

impl Dilation {
    /// `None` if no exponent grows. Otherwise each path must end near the axis, so that a passage has a known fall.
    pub fn new(steps: &[Step], budget: &Budget) -> Admitted<Option<Dilation>> {
        let Some(first) = steps.iter().find(|step| grows(step)) else { return Ok(None) };
        let is_in_the_way = |step: &&Step| {
            step.weight.top.degree() > 0
                || step.to.is_none() && step.heights.contains(&None)
                || grows(step) && step.heights[0].is_none()
        };
        if let Some(step) = steps.iter().find(is_in_the_way) {
            return Err(Reason::NoDilation.at(step.span));
        }
        let high = steps.iter().filter(|step| step.heights[1].is_none() && step.lengths[1].is_none());
        let column = |of: &dyn Fn(&Step) -> Rational| Vec::from_iter(high.clone().map(of));
        let mut echelon = Echelon::new(&Rationals, budget);
        let is_kept =
            [echelon.insert(&column(&|step| step.length.into()))?, echelon.insert(&column(&|step| step.rise.into()))?];
        let relation = echelon.relation(&column(&|step| Rational::fraction(-step.mark[1], step.period)))?;
        let mut numbers = relation.ok_or_else(|| Reason::NoDilation.at(first.span))?.into_iter();
        let (paces, divisor) =
            Dense::cleared(&is_kept.map(|kept| kept.then(|| numbers.next()).flatten().unwrap_or_default()));
        let small = |number: &num_bigint::BigInt| number.to_i16().map(i64::from).ok_or(Reason::LargeConstants);
        Ok(Some(Dilation {
            paces: [small(paces.coefficient(0))?, small(paces.coefficient(1))?],
            divisor: small(&divisor)?,
        }))
    }

    /// What turns the series of the passages that fall by `depth` into that of those which start `lift` higher.
    pub fn marking(&self, lift: i64, depth: i64) -> Marking {
        Marking::Power { slope: lift * self.paces[0], offset: -lift * depth * self.paces[1], divisor: self.divisor }
    }
}
