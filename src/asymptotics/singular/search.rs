//! Finds roughly where the series of a circuit is singular.
//!
//! A series with no negative term is singular at its radius ρ, by Pringsheim's theorem. Up to there each guard is
//! positive, and Newton's method from 0 solves each block with a Jacobian of spectral radius below 1 (Pivoteau, Salvy and
//! Soria). So ρ is found by bisection, and the first step to fail beyond it is the cause. The other singularities of
//! that modulus are ρ times roots of unity.

use super::arithmetic::Values;
use super::circuit::{Block, Circuit, Step};
use super::doubles::{Double, Doubles};
use crate::asymptotics::refusal::{is_not_covered, not_covered};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::factorials::primes;
use crate::number::{Ring, Semiring};
use std::f64::consts::TAU;

pub type Rough<'a> = Values<'a, Double>;

/// How near to a singularity the circuit is evaluated, as a share of ρ.
pub const NEAR: f64 = 1.0 / (1u64 << 34) as f64;

const MOST_ITERATIONS: usize = 80;

/// The longest period that is looked for.
const LONGEST_PERIOD: usize = 128;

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
        Step::Block(block) => {
            let unit = (0..block.cut.len()).map(|at| Doubles.integer(&i64::from(at == 0).into()));
            Ok(rough.linearized(&Doubles, block, &block.cut)?.solve(unit)?[0].abs().recip())
        }
    }
}

/// A multiple of the order of each root of unity ω at which some step is singular both at ρ and at ρ·ω.
///
/// The roots of unity at which one step is singular form a group, so it is enough to try the powers of primes.
pub fn period(circuit: &Circuit, radius: f64, budget: &Budget) -> Result<usize> {
    let [near, far] = [NEAR, NEAR * 4096.0].map(|distance| inside(circuit, radius, distance, 0.0, budget));
    let (near, far) = (near?, far?);
    let mut singular = Vec::new();
    for step in &circuit.steps {
        let own = clearance(&near, step)?;
        if own < 0.7 * clearance(&far, step)? {
            singular.push((step, own));
        }
    }
    let is_singular = |order: usize| {
        let turned = inside(circuit, radius, NEAR, (order as f64).recip(), budget)?;
        singular.iter().try_fold(false, |found, (step, own)| Ok(found || clearance(&turned, step)? < 4.0 * own))
    };
    let mut period = 1;
    for prime in primes(LONGEST_PERIOD as u64, budget)? {
        let mut order = prime as usize;
        while Result::Ok(is_singular(order)?)? {
            period *= prime as usize;
            order *= prime as usize;
            if period > LONGEST_PERIOD {
                return Err(not_covered(format!("its period is more than {LONGEST_PERIOD}")));
            }
        }
    }
    Ok(period)
}
