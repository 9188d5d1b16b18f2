//! The algebraic system of a set of paths, by first passages.
//!
//! Near the axis each height has its own unknown. Far from it all heights are alike, so a path from there
//! is cut where it first comes nearer than it started, and those pieces satisfy quadratic equations.
//! Steps that apply only near the end of a path add a polynomial, which is found by counting.
//! A step to a fixed height ends a passage as the end of the path does, since the rest does not depend on the level.
//! Where steps that take no length can go round a cycle, the remaining length is guessed instead.
//! Where weights depend on the height, a passage is a polynomial in its *lift*: how far its level lies into the far part.
//! Where the exponent of a mark grows with the height, a passage from higher up is a [`Dilation`] of one from low down.

use super::dilation::Dilation;
use super::endings::{Ending, endings, with_plain_endings};
use super::remaining_length::{END, guessing_length};
use super::steps::{self, Step, silent_order};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::number::Rationals;
use crate::series::Proper;
use crate::series::refusal::Improper;
use crate::series::{Id, ONE, Op, SeriesSystem, ZERO};
use crate::shape::{Admitted, Reason};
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

/// The series of each power of the lift.
type Lifted = Vec<Id>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    /// All the paths from a state at a height.
    Paths(usize, i64),
    /// From a state so far beyond a level: the paths that land so, up to there; or those that never land.
    /// It is the coefficient of this power of the lift.
    Passage(usize, Far, i64, Option<Landing>, usize),
}

struct Builder<'a> {
    system: &'a mut SeriesSystem,
    /// For each state, its steps that apply however long the path still is.
    steps: Vec<Vec<&'a Step>>,
    /// For each state and height up to `reach`, what those steps leave out.
    endings: Vec<Vec<Ending>>,
    /// For each state, the greatest degree of its passages in the lift.
    degrees: Vec<usize>,
    reach: i64,
    /// From this distance on, heights of one phase are alike.
    far: i64,
    period: i64,
    is_natural: bool,
    dilation: Option<&'a Dilation>,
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
    let (steps, states) = with_plain_endings(steps, states);
    let steps = &steps[..];
    let most = |of: &dyn Fn(&Step) -> i64| steps.iter().map(of).fold(0, i64::max);
    let dilation = Dilation::new(steps, budget)?;
    // No test tells apart the heights from `tested` on, nor the remaining lengths from `ending` on.
    let tested = match dilation {
        // Each height that is set apart would be one more q-equation.
        Some(_) if is_natural => {
            most(&|step| step.heights[1].map_or(step.heights[0].unwrap_or(0), |high| high + 1)).max(1)
        }
        _ => 1 + most(&|step| step.heights.iter().chain([&step.reset]).flatten().map(|at| at.abs()).fold(0, i64::max)),
    };
    let ending = most(&|step| step.lengths.iter().flatten().map(|limit| limit + 1).fold(step.length, i64::max));
    let period =
        steps.iter().try_fold(1i64, |period, step| Some(period.lcm(&step.period)).filter(|&period| period < 1 << 20));
    let period = period.ok_or(Reason::LargeConstants)?;
    let builder = |system, steps, endings, degrees, reach, far| Builder {
        system,
        steps,
        endings,
        degrees,
        reach,
        far,
        period,
        is_natural,
        dilation: dilation.as_ref(),
        known: FxHashMap::default(),
        pending: Vec::new(),
    };
    let (order, chain) = match silent_order(steps, states) {
        Ok(ordered) => ordered,
        Err(cycle) if dilation.is_some() => return Err(cycle),
        Err(cycle) if steps.iter().all(|step| step.length > 0 || step.rise == 0) => return Err(cycle),
        Err(cycle) if ending > LONGEST_GUESSED => {
            let is_late = |step: &&Step| {
                step.length > LONGEST_GUESSED || step.lengths.iter().any(|&limit| limit >= Some(LONGEST_GUESSED))
            };
            return Err(steps.iter().find(is_late).map_or(cycle, |step| Reason::JumpsAndLongSteps.at(step.span)));
        }
        // An ending can then pass any number of heights, so it is read like the rest of the path.
        Err(cycle) => {
            let guessing = guessing_length(steps, states, ending);
            let reach = tested + period;
            budget.reserve_items(reach, guessing.states.saturating_mul(64))?;
            let row = |state| vec![Ending::from(vec![Dense::constant(u8::from(state == END))]); 2 * reach as usize + 1];
            let endings = (0..guessing.states).map(row).collect();
            let degrees = steps::degrees(&guessing.steps, guessing.states)?;
            let root =
                builder(&mut *system, by_state(&guessing.steps, guessing.states), endings, degrees, reach, tested)
                    .solve(height, budget)?;
            return match Proper::try_new(system, root, budget) {
                Err(Improper::Refused(..)) => Err(cycle),
                proper => Ok(proper.map(|_| root)?),
            };
        }
    };
    // A path takes at most `chain` steps for each unit of length, so it moves at most this far within its ending.
    let drift = (ending + 1).saturating_mul(chain).saturating_mul(most(&|step| step.rise.abs()));
    let degrees = steps::degrees(steps, states)?;
    let varying = steps.iter().find(|step| step.weight.top.degree() > 0);
    // Far endings are polynomials in the height on each phase, and so are constant if they are on this many heights.
    let checked = period * degrees[0] as i64;
    let reach = drift.saturating_mul(2).saturating_add(tested + 2 * period + checked);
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
    if let Some(step) = varying.filter(|_| !(tested + drift..tested + drift + checked).all(is_periodic)) {
        return Err(Reason::VaryingWeight.at(step.span));
    }
    let far = (tested..tested + drift).rev().find(|&distance| !is_periodic(distance)).map_or(tested, |last| last + 1);
    builder(system, steps, endings, degrees, reach, far).solve(height, budget)
}

fn by_state(steps: &[Step], states: usize) -> Vec<Vec<&Step>> {
    let mut by_state = vec![Vec::new(); states];
    steps.iter().for_each(|step| by_state[step.from].push(step));
    by_state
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

    /// How far below `far` the passages start, as the mark sees them. All heights are alike to them but for its
    /// exponents, so that is as far as those stay natural.
    fn lowered(&self) -> i64 {
        let high = || self.steps.iter().flatten().filter(|step| step.heights[1].is_none() && step.mark[1] != 0);
        let is_natural = |periods: &i64| {
            let heights = (0..self.period).map(|phase| self.far + phase - periods * self.period);
            high().all(|step| heights.clone().all(|at| (at - step.phase) % step.period != 0 || step.exponent(at) >= 0))
        };
        let most = if self.dilation.is_some() { self.far / self.period } else { 0 };
        (1..=most).take_while(is_natural).last().unwrap_or(0) * self.period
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
    fn passage(&mut self, state: usize, far: Far, beyond: i64, end: Option<Landing>) -> Lifted {
        let degree = self.degrees[state].checked_sub(end.map_or(0, |(to, _)| self.degrees[to]));
        match (beyond, degree) {
            (0.., Some(degree)) => {
                (0..=degree).map(|power| self.series(Unknown::Passage(state, far, beyond, end, power))).collect()
            }
            _ if end == Some((state, -beyond)) => vec![ONE],
            _ => Vec::new(),
        }
    }

    fn equation(&mut self, unknown: Unknown) -> Id {
        let paths = |builder: &mut Self, state, height| vec![builder.series(Unknown::Paths(state, height))];
        match unknown {
            Unknown::Paths(state, height) if height.abs() < self.far => {
                self.first_steps(state, [height, 0], true, 0, |builder, to, rise| paths(builder, to, height + rise))
            }
            Unknown::Paths(state, height) => {
                let lift = height.abs() - self.far;
                let far = Far { sign: height.signum(), phase: lift % self.period };
                self.first_passages(state, far, [lift, 0], true, 0, |builder, (to, depth)| {
                    paths(builder, to, height - far.sign * depth)
                })
            }
            Unknown::Passage(state, far, 0, end, power) => {
                self.first_steps(state, [self.height(far), far.sign], end.is_none(), power, |builder, to, rise| {
                    builder.passage(to, builder.moved(far, far.sign * rise), far.sign * rise, end)
                })
            }
            Unknown::Passage(state, far, beyond, end, power) => {
                self.first_passages(state, far, [beyond, 1], end.is_none(), power, |builder, (to, depth)| {
                    builder.passage(to, builder.moved(far, -depth), beyond - depth, end)
                })
            }
        }
    }

    /// The sum over each first step of its weight times `rest`; with the paths that end at once, if they may.
    /// It is the coefficient of this power of the lift, which goes up, down or nowhere as `sign` says.
    fn first_steps(
        &mut self,
        state: usize,
        [height, sign]: [i64; 2],
        may_end: bool,
        power: usize,
        rest: impl Fn(&mut Self, usize, i64) -> Lifted,
    ) -> Id {
        let ending = self.endings[state][(self.reach + height) as usize].coefficients();
        let ending = Vec::from_iter(ending.iter().map(|row| row.image(&Rationals).into()));
        let for_mark = if sign > 0 { height - self.lowered() } else { height };
        let mut parts = Vec::from_iter((may_end && power == 0).then(|| self.system.marked_polynomial(&ending)));
        for step in self.steps[state].clone().into_iter().filter(|step| step.applies_at(height)) {
            self.system.span = step.span;
            let rest = match (step.to, step.reset) {
                (Some(to), None) => rest(self, to, step.rise),
                (Some(to), Some(reset)) => Vec::from_iter(may_end.then(|| self.series(Unknown::Paths(to, reset)))),
                (None, _) => Vec::from_iter(may_end.then(|| self.system.geometric(&1.into()))),
            };
            let weights = step.weight.beyond(if sign == 0 { height } else { sign * self.far }, sign);
            for (weight, &rest) in pairs_of_degree(&weights, &rest, power) {
                let shifted = self.system.add(Op::Shift(rest, step.length));
                let marked =
                    self.system.times_mark(shifted, u32::try_from(step.exponent(for_mark)).unwrap_or(u32::MAX));
                parts.push(self.system.scaled(marked, weight));
            }
        }
        self.system.add(Op::Sum(parts))
    }

    /// The sum over each first landing of its paths times `rest`; with the paths that never land, if they may.
    /// It is the coefficient of this power of ℓ, where the lift of the start is `lift[0]` + `lift[1]` · ℓ.
    fn first_passages(
        &mut self,
        state: usize,
        far: Far,
        lift: [i64; 2],
        may_end: bool,
        power: usize,
        rest: impl Fn(&mut Self, Landing) -> Lifted,
    ) -> Id {
        let first = |builder: &mut Self, end| {
            let passage = builder.passage(state, far, 0, end);
            builder.composed(&passage, lift)
        };
        let mut parts = Vec::from_iter(may_end.then(|| first(self, None).get(power).copied()).flatten());
        for landing in self.landings(far.sign) {
            let (mut first, rest) = (first(self, Some(landing)), rest(self, landing));
            if let Some(dilation) = self.dilation.filter(|_| far.sign > 0) {
                // A passage is taken to have its level, and not its start, in the lowest period.
                let level = if lift[1] == 0 { self.lowered() } else { self.moved(far, -lift[0]).phase };
                let marking = dilation.marking(level + lift[0] - far.phase, landing.1);
                first.iter_mut().for_each(|series| *series = self.system.add(Op::Marked(*series, marking)));
            }
            parts.extend(
                pairs_of_degree(&first, &rest, power).map(|(&one, &two)| self.system.add(Op::Product(one, two))),
            );
        }
        self.system.add(Op::Sum(parts))
    }

    /// With `offset` + `slope` · ℓ in place of ℓ.
    fn composed(&mut self, lifted: &[Id], [offset, slope]: [i64; 2]) -> Lifted {
        let coefficient = |power: usize| {
            let part = |(own, &series): (usize, &Id)| {
                let scale = Dense::one().times_power(own).composed(&Dense::linear(slope, offset));
                self.system.scaled(series, &scale.coefficient(power).clone().into())
            };
            let parts = lifted.iter().enumerate().map(part).collect();
            self.system.add(Op::Sum(parts))
        };
        (0..lifted.len()).map(coefficient).collect()
    }
}

/// The pairs of coefficients whose products add up to that of this power in the product of two polynomials.
fn pairs_of_degree<'a, A, B>(left: &'a [A], right: &'a [B], power: usize) -> impl Iterator<Item = (&'a A, &'a B)> {
    (0..=power).filter_map(move |own| left.get(own).zip(right.get(power - own)))
}
