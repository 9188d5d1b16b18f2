//! The finite singularities of a recurrence, and what they allow a hypergeometric solution, after van Hoeij.
//!
//! Take a root α of an end coefficient, and run the recurrence along the points α + k + ε for whole k. The valuation
//! in ε of a solution changes only where an end coefficient vanishes. Its whole change, from far left to far right, is
//! the solution's *growth*. That of a hypergeometric term is its exponent of Γ(n - α).

use super::term::position;
use crate::algebra::Dense;
use crate::algebra::factor::factors;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::number::gcd;
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// Roots that are further apart than this are passed separately, which bounds the growth less well but is quick.
const WIDEST_GAP: i64 = 12;

/// Positions stay far from overflow.
const FARTHEST: i64 = 1 << 48;

/// The factors of the end coefficients that are shifts of one polynomial.
pub struct Singularity {
    /// That polynomial, at position 0. Each of its roots is an α.
    pub anchor: Dense,
    /// Every solution has one of these.
    pub growths: RangeInclusive<i64>,
    /// Each k with a change. The valuation at α + k is at least the sum of the changes up to k.
    from_left: Vec<(i64, i64)>,
    /// It is also at least the growth, less the sum of these changes from k on.
    from_right: Vec<(i64, i64)>,
}

/// A position, and the multiplicity of the factor there in the first coefficient and in the last.
type Root = (i64, [i64; 2]);

/// `None` if a root is too far out.
pub fn singularities(recurrence: &Operator<Shift>, budget: &Budget) -> Result<Option<Vec<Singularity>>> {
    let mut classes = IndexMap::<Dense, BTreeMap<i64, [i64; 2]>>::new();
    for (end, coefficient) in [&recurrence[0], recurrence.last()].into_iter().enumerate() {
        for factor in factors(coefficient, budget)? {
            let Some(at) = position(&factor.polynomial).to_i64().filter(|at| (-FARTHEST..FARTHEST).contains(at)) else {
                return Ok(None);
            };
            classes.entry(factor.polynomial.shifted(at)).or_default().entry(at).or_default()[end] =
                factor.multiplicity as i64;
        }
    }
    let all =
        classes.into_iter().map(|(anchor, roots)| Singularity::new(recurrence, anchor, &Vec::from_iter(roots), budget));
    all.collect::<Result<_>>().map(Some)
}

impl Singularity {
    fn new(recurrence: &Operator<Shift>, anchor: Dense, roots: &[Root], budget: &Budget) -> Result<Singularity> {
        let order = recurrence.order() as i64;
        let (mut least, mut most) = (0, 0);
        let (mut from_left, mut from_right) = (Vec::new(), Vec::new());
        for cluster in roots.chunk_by(|one, next| next.0 - one.0 <= WIDEST_GAP) {
            let (start, end) = (cluster[0].0, cluster[cluster.len() - 1].0);
            let [first, last] = [0, 1].map(|side| cluster.iter().map(|(_, counts)| counts[side]).sum::<i64>());
            let mut steps = Vec::new();
            for at in start..=end {
                budget.spend(20 * (order as u64 + 1) * (recurrence.degree() as u64 + 1).pow(2))?;
                steps.push(recurrence.translated(at).coefficients().to_vec());
            }
            let forwards = least_valuation(&steps, &anchor, first.max(last), budget)?;
            steps.reverse();
            steps.iter_mut().for_each(|step| step.reverse());
            let backwards = least_valuation(&steps, &anchor, first.max(last), budget)?;
            least += forwards - first;
            most += last - backwards;
            from_left.extend(cluster.iter().map(|(at, counts)| (*at, -counts[0])).chain([(end, forwards)]));
            let changes = cluster.iter().map(|(at, counts)| (at - order, counts[1]));
            from_right.extend(changes.chain([(start - order, -backwards)]));
        }
        Ok(Singularity { anchor, growths: least..=most, from_left, from_right })
    }

    /// A lower bound on the valuation at α + k of a solution with this growth, whose valuation is 0 on the far left.
    /// It is given by each k at which it changes, with the change.
    pub fn jumps(&self, growth: i64) -> Vec<(i64, i64)> {
        let bound = |k: i64| {
            let left: i64 = self.from_left.iter().filter(|(at, _)| *at <= k).map(|(_, change)| change).sum();
            let right: i64 = self.from_right.iter().filter(|(at, _)| *at >= k).map(|(_, change)| change).sum();
            left.max(growth - right)
        };
        let (left, right) = (self.from_left.iter().map(|(at, _)| *at), self.from_right.iter().map(|(at, _)| at + 1));
        let places = BTreeSet::from_iter(left.chain(right));
        places.into_iter().map(|k| (k, bound(k) - bound(k - 1))).filter(|(_, change)| *change != 0).collect()
    }
}

/// The power of `anchor`, up to `most`, that divides the product of some steps of a recurrence. Each step is a list of
/// coefficients, and its matrix is the companion matrix times the first of them.
fn least_valuation(steps: &[Vec<Dense>], anchor: &Dense, most: i64, budget: &Budget) -> Result<i64> {
    let modulus = (0..most).try_fold(Dense::one(), |power, _| power.times(anchor, budget))?;
    let mut steps = steps.to_vec();
    steps.iter_mut().try_for_each(|step| shorten(step, &modulus, budget))?;
    let order = steps[0].len() - 1;
    let mut least = most;
    for unit in 0..order {
        let mut state = Vec::from_iter((0..order).map(|at| Dense::constant(i64::from(at == unit))));
        for step in &steps {
            shorten(&mut state, &modulus, budget)?;
            let mut next = vec![Dense::default()];
            for (coefficient, entry) in step[1..].iter().zip(&state) {
                next[0] = &next[0] - &coefficient.times(entry, budget)?;
            }
            for entry in &state[..order - 1] {
                next.push(step[0].times(entry, budget)?);
            }
            state = next;
        }
        for entry in state {
            budget.spend(50 * (entry.degree() * modulus.degree()) as u64)?;
            let quotients = std::iter::successors(Some(entry), |rest| rest.over(anchor));
            least = quotients.take(least as usize + 1).count() as i64 - 1;
        }
        if least == 0 {
            break;
        }
    }
    Ok(least)
}

/// Lowers the degrees modulo a polynomial, and multiplies all entries by one number to keep them whole.
fn shorten(entries: &mut [Dense], modulus: &Dense, budget: &Budget) -> Result<()> {
    let degree = entries.iter().map(Dense::degree).max().unwrap_or(0);
    if degree < 3 * modulus.degree() {
        return Ok(());
    }
    for top in (modulus.degree()..=degree).rev() {
        for entry in entries.iter_mut() {
            budget.spend((top as u64 + 1) * (60 + entry.height() / 64 * (1 + modulus.height() / 64)))?;
            let multiple = modulus.scaled(entry.coefficient(top)).times_power(top - modulus.degree());
            *entry = &entry.scaled(modulus.leading()) - &multiple;
        }
    }
    let content = entries.iter().fold(BigInt::ZERO, |common, entry| gcd(&common, &entry.content()));
    for entry in entries.iter_mut().filter(|entry| !entry.is_zero()) {
        budget.spend((entry.height() / 8).pow(2))?;
        *entry = entry.over(&Dense::constant(content.clone())).expect("the content divides");
    }
    Ok(())
}
