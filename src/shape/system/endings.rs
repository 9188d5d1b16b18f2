//! What the steps that apply only near the end of a path add to its series.

use super::heights::Weight;
use super::steps::Step;
use crate::algebra::{DENSE, Dense, Poly};
use crate::budget::Budget;
use crate::number::Semiring;
use crate::shape::Admitted;

/// A polynomial in x whose terms are polynomials in the mark.
pub type Ending = Poly<Dense>;

/// For each state and height, the counts of the lengths below `ending`, less what the steps for long paths
/// give there. Heights near `reach` come out wrong, since the table is cut there.
pub fn endings(
    steps: &[Vec<&Step>],
    order: &[usize],
    ending: i64,
    reach: i64,
    budget: &Budget,
) -> Admitted<Vec<Vec<Ending>>> {
    let table = vec![vec![vec![Dense::default(); ending as usize]; 2 * reach as usize + 1]; steps.len()];
    let mut counts = table.clone();
    let mut rests = table;
    for length in 0..ending {
        for (&state, height) in order.iter().flat_map(|state| (-reach..=reach).map(move |height| (state, height))) {
            budget.spend(50 * steps[state].len() as u64)?;
            let row = (reach + height) as usize;
            let column = length as usize;
            for step in steps[state].iter().filter(|step| step.applies_at(height)) {
                let child = |to: usize| {
                    counts[to].get((reach + step.after(height)) as usize)?.get((length - step.length) as usize)
                };
                let ways = match step.to.map(child) {
                    None => Dense::constant(step.weight.at(height)),
                    Some(Some(count)) if !count.is_zero() => count.scaled(&step.weight.at(height)),
                    Some(_) => continue,
                };
                let exponent = step.exponent(height) as usize;
                budget.spend(50 * (exponent + ways.degree()) as u64)?;
                let ways = ways.times_power(exponent);
                if step.lengths[1].is_none() {
                    DENSE.add(&mut rests[state][row][column], &-&ways);
                }
                if step.fits(length) {
                    DENSE.add(&mut rests[state][row][column], &ways);
                    DENSE.add(&mut counts[state][row][column], &ways);
                }
            }
        }
    }
    Ok(rests.into_iter().map(|rows| rows.into_iter().map(Ending::from).collect()).collect())
}

/// The same paths and the number of their states, where a step that applies only near the end has a constant weight.
/// Any other weight moves to an idle step before it.
pub fn with_plain_endings(steps: &[Step], mut states: usize) -> (Vec<Step>, usize) {
    let mut plain = Vec::new();
    for step in steps {
        if step.weight.top.degree() == 0 || step.lengths[1].is_none() {
            plain.push(step.clone());
            continue;
        }
        let Step { heights, period, phase, .. } = *step;
        let weight = step.weight.clone();
        plain.push(Step { weight, heights, period, phase, ..Step::idle(step.from, states, step.span) });
        plain.push(Step { from: states, weight: Weight::one(), ..step.clone() });
        states += 1;
    }
    (plain, states)
}
