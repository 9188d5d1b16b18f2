//! The characteristic roots of the greatest modulus, and whether some power makes them all positive.

use super::algebraic::{Algebraic, Embedding, Measure};
use crate::algebra::Dense;
use crate::algebra::factor::Factor;
use crate::algebra::number_field::Element;
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_integer::Integer;
use std::cmp::Ordering;

pub enum Greatest {
    /// For each factor, whether it has such a root; and the least power that makes them all positive.
    Periodic { is_greatest: Vec<bool>, period: usize },
    /// It is proved that no power of one such root, which this factor has, is positive.
    Aperiodic(Dense),
    /// The period would be longer than is looked for.
    Undecided,
}

/// For the factors of a monic polynomial without the root 0.
pub fn greatest_roots(factors: &[Factor], budget: &Budget) -> Result<Greatest> {
    // By Kronecker's theorem, a factor that is not cyclotomic has a root outside the unit circle.
    let mut greatest: Vec<(usize, Algebraic)> = Vec::new();
    for (position, factor) in factors.iter().enumerate().filter(|(_, factor)| factor.period.is_none()) {
        let theta = Element::generator(factor.polynomial.clone());
        let roots =
            Embedding::all(&theta, budget)?.into_iter().map(|each| Ok((position, each.number(theta.clone(), budget)?)));
        greatest.append(&mut roots.collect::<Result<_>>()?);
    }
    // A tie is costly to prove, so the roots that are plainly smaller than another are dropped first.
    let most = greatest
        .iter()
        .map(|(_, root)| root.near.abs())
        .max_by(|one, other| (one - other).sign().unwrap_or(Ordering::Equal));
    greatest
        .retain(|(_, root)| most.as_ref().is_some_and(|most| (&root.near.abs() - most).sign() != Some(Ordering::Less)));
    let mut tied: Vec<(usize, Algebraic)> = Vec::new();
    for root in greatest {
        match tied.first().map_or(Ok(Ordering::Equal), |(_, other)| Measure::Norm.compare(&root.1, other, budget))? {
            Ordering::Less => {}
            Ordering::Equal => tied.push(root),
            Ordering::Greater => tied = vec![root],
        }
    }
    let mut periods = Vec::from_iter(factors.iter().filter_map(|factor| factor.period).filter(|_| tied.is_empty()));
    for (position, root) in &tied {
        periods.push(match root.period(budget)? {
            Some(period) => period,
            None if root.longest_period() <= super::LONGEST_PERIOD => {
                return Ok(Greatest::Aperiodic(factors[*position].polynomial.clone()));
            }
            None => return Ok(Greatest::Undecided),
        });
    }
    let period = periods.into_iter().fold(1usize, |common, own| common.saturating_mul(own / own.gcd(&common)));
    let is_greatest =
        (0..factors.len()).map(|own| tied.is_empty() || tied.iter().any(|(position, _)| *position == own));
    Ok(Greatest::Periodic { is_greatest: is_greatest.collect(), period })
}
