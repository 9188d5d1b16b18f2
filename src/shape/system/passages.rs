//! The algebraic system of a set of paths, by first passages.
//!
//! Near the axis each height has its own unknown. Far from it all heights are alike, so a path from there
//! is cut where it first comes nearer than it started, and those pieces satisfy quadratic equations.
//! Steps that apply only near the end of a path add a polynomial, which is found by counting.
//! Where steps that take no length can go round a cycle, the remaining length is guessed instead.

use super::remaining_length::{END, guessing_length};
use super::steps::{Step, silent_order};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::series::Proper;
use crate::series::refusal::Improper;
use crate::series::{Id, ONE, Op, SeriesSystem, ZERO};
use crate::shape::{Admitted, Reason};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// Each length that is guessed multiplies the states, and the unknowns grow with the square of those.
const LONGEST_GUESSED: i64 = 8;

/// A far part of the plane: above the axis or below it, and where in the period a height lies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Far {
    sign: i64,
    phase: i64,
}

/// Where a path first comes nearer to the axis than a level: in which state, and by how much.
type Landing = (usize, i64);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    /// All the paths from a state at a height.
    Paths(usize, i64),
    /// From a state so far beyond a level: the paths that land so, up to there; or those that never land.
    Passage(usize, Far, i64, Option<Landing>),
}

struct Builder<'a> {
    system: &'a mut SeriesSystem,
    /// For each state, its steps that apply however long the path still is.
    steps: Vec<Vec<&'a Step>>,
    /// For each state and height up to `reach`, what those steps leave out.
    endings: Vec<Vec<Dense>>,
    reach: i64,
    /// From this distance on, heights of one phase are alike.
    far: i64,
    period: i64,
    is_natural: bool,
    known: FxHashMap<Unknown, Id>,
    pending: Vec<(Unknown, Id)>,
}

/// The series, by length, of the paths from the first state at a height.
pub fn paths(
    system: &mut SeriesSystem,
    (steps, states): (&[Step], usize),
    height: i64,
    is_natural: bool,
    budget: &Budget,
) -> Admitted<Id> {
    let most = |of: &dyn Fn(&Step) -> i64| steps.iter().map(of).fold(0, i64::max);
    // No test tells apart the heights from `tested` on, nor the remaining lengths from `ending` on.
    let tested = 1 + most(&|step| step.heights.iter().flatten().map(|limit| limit.abs()).fold(0, i64::max));
    let ending = most(&|step| step.lengths.iter().flatten().map(|limit| limit + 1).fold(step.length, i64::max));
    let period =
        steps.iter().try_fold(1i64, |period, step| Some(period.lcm(&step.period)).filter(|&period| period < 1 << 20));
    let period = period.ok_or(Reason::LargeConstants)?;
    let builder = |system, steps, endings, reach, far| Builder {
        system,
        steps,
        endings,
        reach,
        far,
        period,
        is_natural,
        known: FxHashMap::default(),
        pending: Vec::new(),
    };
    let (order, chain) = match silent_order(steps, states) {
        Ok(ordered) => ordered,
        Err(cycle) if ending > LONGEST_GUESSED || steps.iter().all(|step| step.length > 0 || step.rise == 0) => {
            return Err(cycle);
        }
        // An ending can then pass any number of heights, so it is read like the rest of the path.
        Err(cycle) => {
            let guessing = guessing_length(steps, states, ending);
            let reach = tested + period;
            budget.reserve_items(reach, guessing.states.saturating_mul(64))?;
            let row = |state| vec![Dense::constant(u8::from(state == END)); 2 * reach as usize + 1];
            let endings = (0..guessing.states).map(row).collect();
            let root = builder(&mut *system, by_state(&guessing.steps, guessing.states), endings, reach, tested)
                .solve(height, budget)?;
            return match Proper::try_new(system, root, budget) {
                Err(Improper::Refused(..)) => Err(cycle),
                proper => Ok(proper.map(|_| root)?),
            };
        }
    };
    // A path takes at most `chain` steps for each unit of length, so it moves at most this far within its ending.
    let drift = (ending + 1).saturating_mul(chain).saturating_mul(most(&|step| step.rise.abs()));
    let reach = drift.saturating_mul(2).saturating_add(tested + 2 * period);
    let bytes = [reach, ending + 1, states as i64].into_iter().fold(200, i64::saturating_mul);
    budget.reserve(usize::try_from(bytes).unwrap_or(usize::MAX))?;

    let mut steps = by_state(steps, states);
    let endings = endings(&steps, &order, ending, reach, budget)?;
    steps.iter_mut().for_each(|steps| steps.retain(|step| step.lengths[1].is_none()));
    let is_periodic = |distance: i64| {
        let at = |sign: i64, distance: i64| (reach + sign * distance) as usize;
        endings
            .iter()
            .all(|row| [1, -1].into_iter().all(|sign| row[at(sign, distance)] == row[at(sign, distance + period)]))
    };
    let far = (tested..tested + drift).rev().find(|&distance| !is_periodic(distance)).map_or(tested, |last| last + 1);
    builder(system, steps, endings, reach, far).solve(height, budget)
}

fn by_state(steps: &[Step], states: usize) -> Vec<Vec<&Step>> {
    let mut by_state = vec![Vec::new(); states];
    steps.iter().for_each(|step| by_state[step.from].push(step));
    by_state
}

/// For each state and height, the counts of the lengths below `ending`, less what the steps for long paths
/// give there. Heights near `reach` come out wrong, since the table is cut there.
fn endings(
    steps: &[Vec<&Step>],
    order: &[usize],
    ending: i64,
    reach: i64,
    budget: &Budget,
) -> Admitted<Vec<Vec<Dense>>> {
    let table = vec![vec![vec![BigInt::ZERO; ending as usize]; 2 * reach as usize + 1]; steps.len()];
    let mut counts = table.clone();
    let mut rests = table;
    for length in 0..ending {
        for (&state, height) in order.iter().flat_map(|state| (-reach..=reach).map(move |height| (state, height))) {
            budget.spend(50 * steps[state].len() as u64)?;
            let row = (reach + height) as usize;
            let column = length as usize;
            for step in steps[state].iter().filter(|step| step.applies_at(height)) {
                let child = |to: usize| {
                    counts[to].get((reach + height + step.rise) as usize)?.get((length - step.length) as usize)
                };
                let ways = step
                    .to
                    .map_or(Some(step.weight.clone()), |to| child(to).map(|count| count * &step.weight))
                    .unwrap_or_default();
                if step.lengths[1].is_none() {
                    rests[state][row][column] -= &ways;
                }
                if step.fits(length) {
                    rests[state][row][column] += &ways;
                    counts[state][row][column] += ways;
                }
            }
        }
    }
    Ok(rests.into_iter().map(|rows| rows.into_iter().map(Dense::from_iter).collect()).collect())
}

impl Builder<'_> {
    /// Defines the paths from the first state at a height, and all the series that they need.
    fn solve(mut self, height: i64, budget: &Budget) -> Admitted<Id> {
        let root = self.series(Unknown::Paths(0, height));
        let steps = self.steps.iter().map(Vec::len).sum::<usize>() as u64;
        while let Some((unknown, series)) = self.pending.pop() {
            budget.spend(200 * steps)?;
            let value = self.equation(unknown);
            self.system.define(series, value);
        }
        Ok(root)
    }

    fn series(&mut self, unknown: Unknown) -> Id {
        match unknown {
            Unknown::Paths(_, ..0) if self.is_natural => ZERO,
            _ => *self.known.entry(unknown).or_insert_with(|| {
                let series = self.system.unknown();
                self.pending.push((unknown, series));
                series
            }),
        }
    }

    /// A height that is like all those of this part.
    fn height(&self, far: Far) -> i64 {
        far.sign * (self.far + far.phase)
    }

    fn moved(&self, far: Far, away: i64) -> Far {
        Far { phase: (far.phase + away).rem_euclid(self.period), ..far }
    }

    fn landings(&self, sign: i64) -> Vec<Landing> {
        let steps = self.steps.iter().flatten().filter(|step| step.heights[usize::from(sign > 0)].is_none());
        let landings = steps.filter_map(|step| Some((step.to?, -sign * step.rise)));
        let all = landings.flat_map(|(state, depth)| (1..=depth).map(move |depth| (state, depth)));
        Vec::from_iter(all.collect::<std::collections::BTreeSet<_>>())
    }

    /// From `beyond` a level, where `far` is that of the start. A start that is nearer has landed.
    fn passage(&mut self, state: usize, far: Far, beyond: i64, end: Option<Landing>) -> Id {
        match beyond {
            0.. => self.series(Unknown::Passage(state, far, beyond, end)),
            _ if end == Some((state, -beyond)) => ONE,
            _ => ZERO,
        }
    }

    fn equation(&mut self, unknown: Unknown) -> Id {
        match unknown {
            Unknown::Paths(state, height) if height.abs() < self.far => {
                self.first_steps(state, height, true, |builder, to, rise| {
                    builder.series(Unknown::Paths(to, height + rise))
                })
            }
            Unknown::Paths(state, height) => {
                let far = Far { sign: height.signum(), phase: (height.abs() - self.far) % self.period };
                self.first_passages(state, far, true, |builder, (to, depth)| {
                    builder.series(Unknown::Paths(to, height - far.sign * depth))
                })
            }
            Unknown::Passage(state, far, 0, end) => {
                self.first_steps(state, self.height(far), end.is_none(), |builder, to, rise| {
                    builder.passage(to, builder.moved(far, far.sign * rise), far.sign * rise, end)
                })
            }
            Unknown::Passage(state, far, beyond, end) => {
                self.first_passages(state, far, end.is_none(), |builder, (to, depth)| {
                    builder.passage(to, builder.moved(far, -depth), beyond - depth, end)
                })
            }
        }
    }

    /// The sum over each first step of its weight times `rest`; with the paths that end at once, if they may.
    fn first_steps(
        &mut self,
        state: usize,
        height: i64,
        may_end: bool,
        rest: impl Fn(&mut Self, usize, i64) -> Id,
    ) -> Id {
        let ending = Op::Polynomial(self.endings[state][(self.reach + height) as usize].clone());
        let mut parts = Vec::from_iter(may_end.then(|| self.system.add(ending)));
        for step in self.steps[state].clone().into_iter().filter(|step| step.applies_at(height)) {
            self.system.span = step.span;
            let rest = match step.to {
                Some(to) => rest(self, to, step.rise),
                None if may_end => self.system.geometric(&1.into()),
                None => ZERO,
            };
            let shifted = self.system.add(Op::Shift(rest, step.length));
            parts.push(self.system.scaled(shifted, &step.weight.clone().into()));
        }
        self.system.add(Op::Sum(parts))
    }

    /// The sum over each first landing of its paths times `rest`; with the paths that never land, if they may.
    fn first_passages(&mut self, state: usize, far: Far, may_end: bool, rest: impl Fn(&mut Self, Landing) -> Id) -> Id {
        let mut parts = Vec::from_iter(may_end.then(|| self.passage(state, far, 0, None)));
        for landing in self.landings(far.sign) {
            let product = Op::Product(self.passage(state, far, 0, Some(landing)), rest(self, landing));
            parts.push(self.system.add(product));
        }
        self.system.add(Op::Sum(parts))
    }
}
