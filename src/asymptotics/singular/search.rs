//! Finds roughly where the series of a circuit is singular.
//!
//! A series with no negative term is singular at its radius ρ, by Pringsheim's theorem. Up to there each guard is
//! positive, and Newton's method from 0 solves each block with a Jacobian of spectral radius below 1 (Pivoteau, Salvy and
//! Soria). So ρ is found by bisection, and the first step to fail beyond it is the cause. The other singularities of
//! that modulus are ρ times roots of unity.

use super::arithmetic::{Linear, Values};
use super::circuit::{Block, Circuit, Step};
use super::doubles::{Double, Doubles};
use crate::asymptotics::refusal::{is_not_covered, not_covered};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Semiring;
use crate::number::factorials::primes;
use num_integer::Integer;
use std::f64::consts::TAU;

pub type Rough<'a> = Values<'a, Double>;

/// How near to a singularity the circuit is evaluated, as a share of ρ.
pub const NEAR: f64 = 1.0 / (1u64 << 34) as f64;

const MOST_ITERATIONS: usize = 80;

/// The longest period that is looked for.
pub const LONGEST_PERIOD: usize = 128;

/// A singularity is just above `x`.
pub struct Bracket {
    pub x: f64,
    /// The position of the step that fails there.
    pub cause: usize,
}

/// Solves a block by Newton's method, from the values that its cut has. On the positive axis the solution must be the
/// one that its series sums to.
fn solve(rough: &mut Rough, block: &Block, is_positive: bool) -> Result<bool> {
    let circuit = rough.circuit;
    let mut last_change = f64::INFINITY;
    for _ in 0..MOST_ITERATIONS {
        rough.compute_inner(block)?;
        let matrix = rough.linearized(&Doubles, block, &block.cut);
        if is_not_covered(&matrix) {
            return Ok(false);
        }
        let matrix = matrix?;
        if is_positive {
            // A matrix J with no negative entry has a spectral radius below 1 just if (I − J)⁻¹ has no negative entry.
            let row_sums = matrix.solve(block.cut.iter().map(|_| 1.0.into()))?;
            let guards = block.inner.iter().filter_map(|&node| circuit.guard(node)).map(|guard| rough.of[guard]);
            if !row_sums.into_iter().chain(guards).all(|value| value.real > 0.0) {
                return Ok(false);
            }
        }
        let residuals = block.cut.iter().map(|&unknown| rough.residual(unknown)).collect::<Result<Vec<_>>>()?;
        let mut change = 0.0;
        let mut size = 0.0;
        for (&unknown, step) in block.cut.iter().zip(matrix.solve(residuals)?) {
            Doubles.add(&mut rough.of[unknown], &step);
            change += step.abs();
            size += rough.of[unknown].abs();
        }
        // Each step is at most about half the last, until they are only rounding errors.
        let is_noise = change > 0.75 * last_change && change < 1e-7 * size.max(1e-7);
        if block.is_linear || change <= 1e-15 * size || is_noise {
            rough.compute_inner(block)?;
            return Ok(true);
        }
        last_change = change;
    }
    Ok(false)
}

/// Computes the values at another x, from those at a smaller one. It gives the first step that fails.
fn moved(rough: &mut Rough, x: Double) -> Result<Option<usize>> {
    let circuit = rough.circuit;
    let is_positive = x.imaginary == 0.0 && x.real > 0.0;
    rough.x = x;
    rough.budget.spend(20 * circuit.nodes.len() as u64)?;
    for (position, step) in circuit.steps.iter().enumerate() {
        let holds = match step {
            Step::Node(node) => {
                rough.compute(*node)?;
                !is_positive || circuit.guard(*node).is_none_or(|guard| rough.of[guard].real > 0.0)
            }
            Step::Block(block) => solve(rough, block, is_positive)?,
        };
        if !holds {
            return Ok(Some(position));
        }
    }
    Ok(None)
}

/// The values at ρ·(1 − `distance`), turned by this share of a circle.
pub fn inside<'a>(
    circuit: &'a Circuit,
    radius: f64,
    distance: f64,
    turn: f64,
    budget: &'a Budget,
) -> Result<Rough<'a>> {
    let x = Double::polar(radius * (1.0 - distance), TAU * turn);
    let mut rough = Rough::new(circuit, x, budget);
    match moved(&mut rough, x)? {
        None => Ok(rough),
        Some(_) => Err(not_covered("its equations can't be solved near their singularity")),
    }
}

/// The least singularity up to `limit`. The counts suggest that it is near `estimate`.
pub fn least_singularity(circuit: &Circuit, estimate: f64, limit: f64, budget: &Budget) -> Result<Option<Bracket>> {
    let start = Rough::new(circuit, Double::default(), budget);
    let attempt = |from: &Rough, x: f64| {
        let mut rough = Rough { x: from.x, of: from.of.clone(), ..start.clone() };
        moved(&mut rough, x.into()).map(|failure| failure.map_or(Ok(rough), Err))
    };
    // A guard may also fail at a very small x, where it cancels.
    let first_tries = [-8, -4, -2, -1, -16, -32, -64, -128, -256].map(|power| estimate * f64::from(power).exp2());
    let mut low = None;
    for x in first_tries {
        if let Ok(rough) = attempt(&start, x)? {
            low = Some(rough);
            break;
        }
    }
    let mut low = low.ok_or_else(|| not_covered("its equations can't be evaluated near x = 0"))?;
    let mut high: Option<(f64, usize)> = None;
    loop {
        let x = match high {
            Some((high, cause)) if high - low.x.real <= high * NEAR / 256.0 => {
                // By rounding errors, a step that reads a singular one may fail a little before that does.
                let cause = attempt(&low, high * (1.0 + NEAR / 16.0))?.err().unwrap_or(cause);
                return Ok(Some(Bracket { x: low.x.real, cause }));
            }
            Some((high, _)) => high.midpoint(low.x.real),
            None if low.x.real >= limit => return Ok(None),
            None => limit.min(low.x.real * if low.x.real < estimate / 3.0 { 2.0 } else { 1.05 }),
        };
        match attempt(&low, x)? {
            Ok(rough) => low = rough,
            Err(cause) => high = Some((x, cause)),
        }
    }
}

/// A number that falls to 0 where a step is singular: its guard, or the slope that is left of its equations when all
/// its unknowns but the first are eliminated.
pub fn clearance(rough: &Rough, step: &Step) -> Result<f64> {
    match step {
        Step::Node(node) => Ok(rough.circuit.guard(*node).map_or(1.0, |guard| rough.of[guard].abs())),
        Step::Block(block) => Ok(feedback(&rough.linearized(&Doubles, block, &block.cut)?, block, 0)?.recip()),
    }
}

/// The size of the nth entry on the diagonal of the inverse of a block's matrix.
fn feedback(matrix: &Linear<Doubles>, block: &Block, nth: usize) -> Result<f64> {
    Ok(matrix.solve((0..block.cut.len()).map(|at| f64::from(at == nth).into()))?[nth].abs())
}

/// The first unknown of a block is held while the others are solved for. That is best conditioned if it is the one with
/// the most feedback.
pub fn put_heaviest_first(circuit: &mut Circuit, radius: f64, budget: &Budget) -> Result<()> {
    let rough = inside(circuit, radius, NEAR, 0.0, budget)?;
    let heaviest = |step: &Step| {
        let Step::Block(block) = step else { return Ok(0) };
        let matrix = rough.linearized(&Doubles, block, &block.cut)?;
        let all = (0..block.cut.len()).map(|nth| feedback(&matrix, block, nth)).collect::<Result<Vec<_>>>()?;
        Ok((0..all.len()).max_by(|&one, &other| all[one].total_cmp(&all[other])).unwrap_or(0))
    };
    let positions = circuit.steps.iter().map(heaviest).collect::<Result<Vec<_>>>()?;
    for (step, position) in circuit.steps.iter_mut().zip(positions) {
        if let Step::Block(block) = step {
            block.cut.swap(0, position);
        }
    }
    Ok(())
}

/// The steps that are singular at ρ turned by this share of a circle, or too near it to be told apart in double precision.
pub fn singular_steps<'a>(circuit: &'a Circuit, radius: f64, turn: f64, budget: &Budget) -> Result<Vec<&'a Step>> {
    let [near, far] = [NEAR, NEAR * 4096.0].map(|distance| inside(circuit, radius, distance, turn, budget));
    let (near, far) = (near?, far?);
    let mut singular = Vec::new();
    for step in &circuit.steps {
        if clearance(&near, step)? < 0.7 * clearance(&far, step)? {
            singular.push(step);
        }
    }
    Ok(singular)
}

/// A multiple of the order of each root of unity ω at which one of these steps is singular at ρ·ω, as it is at ρ.
///
/// The roots of unity at which one step is singular form a group, so it is enough to try the powers of primes.
pub fn period(
    circuit: &Circuit,
    radius: f64,
    singular: &[&Step],
    may_subtract: bool,
    budget: &Budget,
) -> Result<usize> {
    let clearances = |distance: f64, turn: f64| {
        let rough = inside(circuit, radius, distance, turn, budget)?;
        singular.iter().map(|step| clearance(&rough, step)).collect::<Result<Vec<_>>>()
    };
    let too_long = || not_covered(format!("its period may be more than {LONGEST_PERIOD}"));
    // A series in x^p falls at least as fast as x^p. So with a longer period, the clearance of a step would soon be constant.
    let settled = clearances(1.0 / 3.0, 0.0)?;
    let mut is_short = vec![false; singular.len()];
    for distance in [1.0 / 128.0, 1.0 / 32.0, 1.0 / 6.0_f64] {
        let most = 1.01 * (1.0 - distance).powi(LONGEST_PERIOD as i32);
        for ((is_short, own), settled) in is_short.iter_mut().zip(clearances(distance, 0.0)?).zip(&settled) {
            *is_short |= (own - settled).abs() > most * settled;
        }
    }
    if is_short.contains(&false) {
        return Err(too_long());
    }
    let on_axis = clearances(NEAR, 0.0)?;
    let mut period = 1;
    for prime in primes(LONGEST_PERIOD as u64, budget)? {
        let mut order = prime as usize;
        while clearances(NEAR, (order as f64).recip())?.iter().zip(&on_axis).any(|(own, on_axis)| *own < 4.0 * on_axis)
        {
            period *= prime as usize;
            order *= prime as usize;
            if period > LONGEST_PERIOD {
                return Err(too_long());
            }
        }
    }
    // A closed form has subtractions, so a divisor such as 1 + x² may vanish off the positive axis alone.
    for order in (2..=LONGEST_PERIOD).filter(|_| may_subtract) {
        if !period.is_multiple_of(order) && !singular_steps(circuit, radius, (order as f64).recip(), budget)?.is_empty()
        {
            period = Some(period.lcm(&order)).filter(|&longer| longer <= LONGEST_PERIOD).ok_or_else(too_long)?;
        }
    }
    Ok(period)
}
